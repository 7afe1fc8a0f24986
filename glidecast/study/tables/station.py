"""The ground station and its antennas."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from glidecast.geo.frames import bearing_and_distance, wrap_lon_deg
from glidecast.runtime import phrases
from glidecast.study.fields import UPPER, Count, FileName, Flag, Latitude, Longitude, Name, Number, Table, setting
from glidecast.study.tables.commissioning import Identifier
from glidecast.study.tables.places import DEFAULT_ANTENNA_HEIGHT_M, height_setting, latitude_setting, longitude_setting

SURVEY_REACH_M = 10.0
MAX_ANTENNA_SPREAD_M = 10_000.0
# These settings of a station go into its messages, and change no prediction.
MESSAGE_KEYS = ("gbas_id", "max_use_km", "magnetic_variation_deg", "refractivity")
_Azimuth = Annotated[Number, Field(ge=0, le=360)]
_Elevation = Annotated[Number, Field(ge=-90, le=90)]


class Mast(Table):
    """Where an antenna stands, and the horizon that was surveyed there."""

    lat_deg: Latitude | None = latitude_setting("the reference antennas' centre", None)
    lon_deg: Longitude | None = longitude_setting("the reference antennas' centre", None)
    height_m: Number | None = height_setting("the antenna", "follows terrain")
    above_ground_m: Number | None = setting(
        None, "Above ground",
        "The antenna stands this high above the terrain. Give either this or a height above sea level.",
        unit="m", quantity="height", within=(0, 500), unset=f"{DEFAULT_ANTENNA_HEIGHT_M:g} m",
    )  # fmt: skip
    horizon_file: FileName | None = setting(
        None, "Horizon file",
        "This file holds a horizon that was surveyed at the antenna. It is used wherever it is higher than the "
        "horizon of the terrain.",
        kind="file", unset="none",
    )  # fmt: skip
    horizon: tuple[tuple[_Azimuth, _Elevation], ...] = setting(
        (), "Surveyed horizon",
        "Give a surveyed horizon as pairs of azimuth and elevation in degrees, which are joined by straight lines. It "
        "is used wherever it is higher than the horizon of the terrain.",
        kind="pairs", unset="none",
    )  # fmt: skip
    surveyed_at: tuple[Latitude, Longitude] | None = setting(
        None, "Surveyed at",
        "The horizon was surveyed at this latitude and longitude. It is used only while the antenna is within "
        f"{SURVEY_REACH_M:g} m of that place.",
        unset="the antenna's place",
    )  # fmt: skip

    @property
    def placed(self) -> bool:
        return self.place is not None

    @property
    def place(self) -> tuple[float, float] | None:
        """The latitude and longitude in degrees, or None if the antenna is not placed yet."""
        return None if self.lat_deg is None or self.lon_deg is None else (self.lat_deg, self.lon_deg)

    @property
    def title(self) -> str:
        """The words by which a message names this antenna."""
        return "the station"

    @property
    def key(self) -> str:
        """The dotted key of this antenna's table."""
        return "station"

    @property
    def mast_m(self) -> float:
        """The antenna's height above the ground in metres. It applies only where `height_m` is not given."""
        return DEFAULT_ANTENNA_HEIGHT_M if self.above_ground_m is None else self.above_ground_m

    def stands_at(self, lat_deg: float, lon_deg: float) -> bool:
        """Return whether the antenna is so near this place that a horizon surveyed there holds for it."""
        return self.place is not None and bool(bearing_and_distance(*self.place, lat_deg, lon_deg)[1] <= SURVEY_REACH_M)

    @property
    def has_survey(self) -> bool:
        return bool(self.horizon or self.horizon_file)

    @property
    def from_survey_m(self) -> float:
        """The distance in metres from the antenna to the place where its horizon was surveyed."""
        if self.place is None or self.surveyed_at in (None, self.place):
            return 0.0
        return float(bearing_and_distance(*self.place, *self.surveyed_at)[1])

    @property
    def survey_counts(self) -> bool:
        """Whether the antenna has a surveyed horizon, and still stands where that was surveyed."""
        return self.has_survey and self.from_survey_m <= SURVEY_REACH_M

    @model_validator(mode="before")
    @classmethod
    def _remember_the_surveys_place(cls, content: Any) -> Any:
        """Give a survey that names no place the antenna's place, so that it stays there when the antenna moves."""
        if not isinstance(content, dict):
            return content
        if not (content.get("horizon") or content.get("horizon_file")):
            return {key: value for key, value in content.items() if key != "surveyed_at"}
        place = content.get("lat_deg"), content.get("lon_deg")
        return content if content.get("surveyed_at") or None in place else {**content, "surveyed_at": place}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.lat_deg is None) != (self.lon_deg is None):
            missing = "latitude" if self.lat_deg is None else "longitude"
            raise ValueError(f"The {missing} is missing. {phrases.GIVE_BOTH_COORDINATES}")
        if self.height_m is not None and self.above_ground_m is not None:
            raise ValueError(f"{phrases.TWO_HEIGHTS}. Keep one of them")
        return self


class Antenna(Mast):
    """One of two to four reference antennas. They replace the station's receivers, height and horizon.

    It is immutable, and is made from the keys of the study file's [[station.antenna]]: `lat_deg`, `lon_deg`, and either
    `height_m` (above sea level) or `above_ground_m`. Raises ValueError for a value out of range.
    """

    lat_deg: Latitude = latitude_setting("the antenna")
    lon_deg: Longitude = longitude_setting("the antenna")
    name: Name = setting("antenna", "Name", "Each reference antenna must have a name of its own.")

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
        "C", "Accuracy (GAD)",
        "The ground accuracy designator (GAD) sets the noise and multipath error of the reference receivers. C is the "
        "best, and A is the worst.",
    )  # fmt: skip
    receivers: Count = setting(
        4, "Receivers",
        "The station has this many reference receivers. If its antennas are listed, their number is used instead.",
        within=(2, 4),
    )  # fmt: skip
    first_guess: Flag = setting(
        False, "First guess",
        "This is on while the station stands where Glidecast first put it. Every result then has a warning, until you "
        "move the station.",
    )  # fmt: skip
    gbas_id: Identifier | None = setting(
        None, "GBAS ID", "The three or four letters or digits that name the station in its messages.",
        unset="the airport's code",
    )  # fmt: skip
    max_use_km: Number | None = setting(
        None, "Maximum use distance", "An aircraft uses the station's corrections only within this distance.",
        unit="km", within=(2, 510), unset="holds every approach",
    )  # fmt: skip
    magnetic_variation_deg: Number | None = setting(
        None, "Magnetic variation", "The published variation at the station. It is positive to the east.",
        unit="°", within=(-180, 180), unset="true bearings",
    )  # fmt: skip
    refractivity: Number | None = setting(
        None, "Refractivity", "The refractivity of the air at the station, from which an aircraft corrects its ranges.",
        within=(16, 781), unset="by the station's height",
    )  # fmt: skip
    antennas: tuple[Antenna, ...] = Field((), alias="antenna", title="Antennas")

    @property
    def place(self) -> tuple[float, float] | None:
        """The latitude and longitude in degrees, or None. If antennas are listed, this is their centroid."""
        if not self.antennas:
            return super().place
        lat_deg, lon_deg = np.array([(antenna.lat_deg, antenna.lon_deg) for antenna in self.antennas]).T
        centre_deg = wrap_lon_deg(wrap_lon_deg(lon_deg, lon_deg[0]).mean())
        return round(float(lat_deg.mean()), 10), round(float(centre_deg), 10)

    @property
    def masts(self) -> tuple[Mast, ...]:
        """The listed antennas. With none, it is the station itself, whose receivers then all stand in one place."""
        return self.antennas or (self,)

    @property
    def masts_by_key(self) -> dict[tuple[str | int, ...], Mast]:
        return {("station", "antenna", index): antenna for index, antenna in enumerate(self.antennas)} or {
            ("station",): self
        }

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
            {"name": f"RR{number}", **antenna} if isinstance(antenna, dict) else antenna
            for number, antenna in enumerate(content[key], 1)
        ]
        return {**content, key: named}

    @model_validator(mode="after")
    def _check_antennas(self) -> Self:
        if len(self.antennas) not in (0, 2, 3, 4):
            raise ValueError(
                f"A station cannot have {len(self.antennas)} as its number of reference antennas. "
                f"{phrases.LIST_ANTENNAS}"
            )
        if len({antenna.name for antenna in self.antennas}) < len(self.antennas):
            raise ValueError("Two antennas have the same name. Give each its own name")
        for antenna in self.antennas[1:]:
            first = self.antennas[0]
            apart_m = float(bearing_and_distance(first.lat_deg, first.lon_deg, antenna.lat_deg, antenna.lon_deg)[1])
            if apart_m > MAX_ANTENNA_SPREAD_M:
                raise ValueError(
                    f"Antennas {first.name!r} and {antenna.name!r} are {apart_m / 1000:,.1f} km apart; the limit is "
                    f"{MAX_ANTENNA_SPREAD_M / 1000:g} km. Check their positions"
                )
        return self
