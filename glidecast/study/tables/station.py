"""The ground station and its antennas."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from glidecast.geo.frames import bearing_and_distance, wrap_lon_deg
from glidecast.study.fields import UPPER, Count, FileName, Flag, Latitude, Longitude, Name, Number, Table, setting
from glidecast.study.tables.places import DEFAULT_ANTENNA_HEIGHT_M, height_setting, latitude_setting, longitude_setting

SURVEY_REACH_M = 10.0
MAX_ANTENNA_SPREAD_M = 10_000.0
_Azimuth = Annotated[Number, Field(ge=0, le=360)]
_Elevation = Annotated[Number, Field(ge=-90, le=90)]


class Mast(Table):
    """Where an antenna stands, and the horizon that was surveyed there."""

    lat_deg: Latitude | None = latitude_setting("the reference antennas' centre", None)
    lon_deg: Longitude | None = longitude_setting("the reference antennas' centre", None)
    height_m: Number | None = height_setting("the antenna", "follows terrain")
    above_ground_m: Number | None = setting(
        None, "Above ground", "The antenna's height over the terrain, in place of a height above sea level.",
        unit="m", within=(0, 500), unset=f"{DEFAULT_ANTENNA_HEIGHT_M:g} m",
    )  # fmt: skip
    horizon_file: FileName | None = setting(
        None, "Horizon file", "A surveyed horizon. Where it is higher than the terrain's, it counts.",
        kind="file", unset="none",
    )  # fmt: skip
    horizon: tuple[tuple[_Azimuth, _Elevation], ...] = setting(
        (), "Surveyed horizon",
        "Pairs of azimuth and elevation in degrees, linear between. It counts like a horizon file.",
        kind="pairs", unset="none",
    )  # fmt: skip
    surveyed_at: tuple[Latitude, Longitude] | None = setting(
        None, "Surveyed at",
        "The latitude and longitude at which the horizon was measured. It counts only while the antenna is within "
        f"{SURVEY_REACH_M:g} m of there.",
        unset="the antenna's place",
    )  # fmt: skip

    @property
    def placed(self) -> bool:
        return self.place is not None

    @property
    def place(self) -> tuple[float, float] | None:
        """Its latitude and longitude, if it has them."""
        return None if self.lat_deg is None or self.lon_deg is None else (self.lat_deg, self.lon_deg)

    @property
    def title(self) -> str:
        """For messages."""
        return "the station"

    @property
    def key(self) -> str:
        return "station"

    @property
    def mast_m(self) -> float:
        """Its height over the ground, where it has no height_m."""
        return DEFAULT_ANTENNA_HEIGHT_M if self.above_ground_m is None else self.above_ground_m

    def stands_at(self, lat_deg: float, lon_deg: float) -> bool:
        """Near enough to share a survey."""
        return self.place is not None and bool(bearing_and_distance(*self.place, lat_deg, lon_deg)[1] <= SURVEY_REACH_M)

    @property
    def has_survey(self) -> bool:
        return bool(self.horizon or self.horizon_file)

    @property
    def from_survey_m(self) -> float:
        """How far the antenna is from where its horizon was surveyed."""
        if self.place is None or self.surveyed_at in (None, self.place):
            return 0.0
        return float(bearing_and_distance(*self.place, *self.surveyed_at)[1])

    @property
    def survey_counts(self) -> bool:
        return self.has_survey and self.from_survey_m <= SURVEY_REACH_M

    @model_validator(mode="before")
    @classmethod
    def _remember_the_surveys_place(cls, content: Any) -> Any:
        """A survey that names no place is of the antenna's, and stays there when the antenna moves."""
        if not isinstance(content, dict):
            return content
        if not (content.get("horizon") or content.get("horizon_file")):
            return {key: value for key, value in content.items() if key != "surveyed_at"}
        place = content.get("lat_deg"), content.get("lon_deg")
        return content if content.get("surveyed_at") or None in place else {**content, "surveyed_at": place}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.lat_deg is None) != (self.lon_deg is None):
            missing = "lat_deg" if self.lat_deg is None else "lon_deg"
            raise ValueError(f"{missing} is missing. Give both lat_deg and lon_deg")
        if self.height_m is not None and self.above_ground_m is not None:
            raise ValueError("height_m and above_ground_m are both given. Keep one of them")
        return self


class Antenna(Mast):
    """One of two to four reference antennas. They replace the station's receivers, height and horizon.

    It is immutable, and is made from the keys of the study file's [[station.antenna]]: `lat_deg`, `lon_deg`, and either
    `height_m` (above sea level) or `above_ground_m`. Raises ValueError for a value out of range.
    """

    lat_deg: Latitude = latitude_setting("the antenna")
    lon_deg: Longitude = longitude_setting("the antenna")
    name: Name = setting("antenna", "Name", "Unique among the station's antennas.")

    @property
    def title(self) -> str:
        return f"antenna {self.name!r}"

    @property
    def key(self) -> str:
        return f"station.antenna.{self.name}"


class Station(Mast):
    """The GBAS ground station.

    It is immutable, and is made from the keys of the study file's [station]: `lat_deg`, `lon_deg`, and either
    `height_m` (above sea level) or `above_ground_m`. `antennas` are its
    reference antennas, if it lists them. `place` is its latitude and longitude, or None. Raises ValueError
    for a value out of range.
    """

    gad: Annotated[Literal["A", "B", "C"], UPPER] = setting(
        "C", "Accuracy (GAD)", "Ground accuracy designator; C is the best."
    )
    receivers: Count = setting(4, "Receivers", "The number of reference receivers.", within=(2, 4))
    first_guess: Flag = setting(
        False, "First guess", "Glidecast chose its place, and says so with every result until it is moved."
    )
    antennas: tuple[Antenna, ...] = Field((), alias="antenna", title="Antennas")

    @property
    def place(self) -> tuple[float, float] | None:
        """Its latitude and longitude, if it has them. With antennas it is their centroid."""
        if not self.antennas:
            return super().place
        lat_deg, lon_deg = np.array([(one.lat_deg, one.lon_deg) for one in self.antennas]).T
        centre_deg = wrap_lon_deg(wrap_lon_deg(lon_deg, lon_deg[0]).mean())
        return round(float(lat_deg.mean()), 10), round(float(centre_deg), 10)

    @property
    def masts(self) -> tuple[Mast, ...]:
        """Its antennas; or itself, as the ideal station whose receivers all stand in one place."""
        return self.antennas or (self,)

    @property
    def masts_by_key(self) -> dict[tuple[str | int, ...], Mast]:
        return {("station", "antenna", index): one for index, one in enumerate(self.antennas)} or {("station",): self}

    @property
    def receiver_count(self) -> int:
        return len(self.antennas) or self.receivers

    @model_validator(mode="before")
    @classmethod
    def _number_the_antennas(cls, content: Any) -> Any:
        key = next((key for key in ("antenna", "antennas") if isinstance(content, dict) and key in content), None)
        if key is None or not isinstance(content[key], list | tuple):
            return content
        named = [
            {"name": f"RR{number}", **one} if isinstance(one, dict) else one
            for number, one in enumerate(content[key], 1)
        ]
        return {**content, key: named}

    @model_validator(mode="after")
    def _check_antennas(self) -> Self:
        if len(self.antennas) not in (0, 2, 3, 4):
            raise ValueError(
                f"The station lists {len(self.antennas)} of [[station.antenna]]. Give two to four, or none"
            )
        if len({one.name for one in self.antennas}) < len(self.antennas):
            raise ValueError("Two antennas have one name. Give each its own")
        for one in self.antennas[1:]:
            first = self.antennas[0]
            apart_m = float(bearing_and_distance(first.lat_deg, first.lon_deg, one.lat_deg, one.lon_deg)[1])
            if apart_m > MAX_ANTENNA_SPREAD_M:
                raise ValueError(
                    f"Antennas {first.name!r} and {one.name!r} are {apart_m / 1000:,.1f} km apart; the limit is "
                    f"{MAX_ANTENNA_SPREAD_M / 1000:g} km. Check their positions"
                )
        return self
