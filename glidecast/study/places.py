"""The tables of a study that stand on the map: station, approaches, points and obstacles."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from glidecast.geo.frames import bearing_and_distance
from glidecast.study.fields import UPPER, Count, FileName, Flag, Latitude, Longitude, Name, Number, Table, setting

HEIGHT_RANGE_M = (-500.0, 20_000.0)
DEFAULT_ANTENNA_HEIGHT_M = 2.0
SURVEY_REACH_M = 10.0

_NOTATION = "WGS-84. Decimal degrees, degrees, minutes and seconds, or AIP style such as"


def _latitude(of: str, default: Any = ...) -> Any:
    help = f"Of {of}, {_NOTATION} 471541.8N."
    return setting(default, "Latitude", help, unit="°", within=(-90, 90), kind="lat", unset="not placed")


def _longitude(of: str, default: Any = ...) -> Any:
    help = f"Of {of}, {_NOTATION} 0112125.2E."
    return setting(default, "Longitude", help, unit="°", within=(-180, 180), kind="lon", unset="not placed")


def _height(of: str, unset: str) -> Any:
    help = f"Of {of}, above mean sea level."
    return setting(None, "Height", help, unit="m", within=HEIGHT_RANGE_M, unset=unset)


_Azimuth = Annotated[Number, Field(ge=0, le=360)]
_Elevation = Annotated[Number, Field(ge=-90, le=90)]


class Station(Table):
    """The GBAS ground station.

    It is immutable, and is made from the keys of the study file's [station]: `lat_deg`, `lon_deg`, and either
    `height_m` (above sea level) or `above_ground_m`. `place` is its latitude and longitude, or None. Raises ValueError
    for a value out of range.
    """

    lat_deg: Latitude | None = _latitude("the reference antennas' centre", None)
    lon_deg: Longitude | None = _longitude("the reference antennas' centre", None)
    height_m: Number | None = _height("the antenna", "follows terrain")
    above_ground_m: Number | None = setting(
        None, "Above ground", "The antenna's height over the terrain, in place of a height above sea level.",
        unit="m", within=(0, 500), unset=f"{DEFAULT_ANTENNA_HEIGHT_M:g} m",
    )  # fmt: skip
    gad: Annotated[Literal["A", "B", "C"], UPPER] = setting(
        "C", "Accuracy (GAD)", "Ground accuracy designator; C is the best."
    )
    receivers: Count = setting(4, "Receivers", "The number of reference receivers.", within=(2, 4))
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
    first_guess: Flag = setting(
        False, "First guess", "Glidecast chose its place, and says so with every result until it is moved."
    )

    @property
    def placed(self) -> bool:
        return self.lat_deg is not None

    @property
    def place(self) -> tuple[float, float] | None:
        """Its latitude and longitude, if it has them."""
        return None if self.lat_deg is None or self.lon_deg is None else (self.lat_deg, self.lon_deg)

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


class Leg(Table):
    """A leg before the final segment. It ends where the next leg, or the final segment, starts.

    It is immutable, and is made from the keys of the study file's [[approach.leg]]: `lat_deg`, `lon_deg` and `height_m`
    (above sea level) of its start, and `turn_deg`, positive to the right. Raises ValueError for a value out of range.
    """

    name: Name | None = setting(None, "Name", "The fix at which the leg starts.", unset="none")
    lat_deg: Latitude = _latitude("the leg's start")
    lon_deg: Longitude = _longitude("the leg's start")
    height_m: Number | None = _height("the aircraft at the leg's start", "follows glide path")
    turn_deg: Number = setting(
        0.0, "Turn", "The change of track along a circular arc: positive to the right, 0 for a straight leg.",
        unit="°", within=(-340, 340),
    )  # fmt: skip


class Approach(Table):
    """One approach: a straight final segment, and any legs before it.

    It is immutable, and is made from the keys of the study file's [[approach]], with `legs` for its Legs. `lat_deg`,
    `lon_deg` and `height_m` (above sea level) are the threshold's, and `course_deg` is from true north. Raises
    ValueError for a value out of range.
    """

    name: Name = setting("approach", "Name", "Unique among the study's approaches.")
    lat_deg: Latitude = _latitude("the landing threshold")
    lon_deg: Longitude = _longitude("the landing threshold")
    height_m: Number | None = _height("the landing threshold", "follows terrain")
    course_deg: Number = setting(
        ..., "Course", "The landing course from true north, not magnetic.", unit="°", within=(0, 360)
    )
    gpa_deg: Number = setting(3.0, "Glide path angle", "GPA.", unit="°", within=(1, 15))
    tch_m: Number = setting(
        15.0,
        "Crossing height",
        "The glide path's height over the threshold (TCH).",
        unit="m",
        within=(0, 300),
    )
    length_m: Number = setting(
        9500.0, "Final length", "How far before the threshold the final segment starts.",
        unit="m", within=(100, 100_000),
    )  # fmt: skip
    decision_height_m: Number | None = setting(
        None, "Decision height", "Over the threshold. The approach is judged down to here.",
        unit="m", within=(0, 3000), unset="by service type",
    )  # fmt: skip
    runway_length_m: Number | None = setting(
        None, "Runway length", "From the threshold, as drawn on the map.",
        unit="m", within=(50, 10_000), unset="not known",
    )  # fmt: skip
    airport: Name | None = setting(None, "Airport", "Its ICAO code.", unset="none")
    runway: Name | None = setting(None, "Runway", "Its designator, such as 26 or 17R.", unset="none")
    caution: str | None = setting(
        None, "Caution", "A doubt about this approach's data. It is shown as a warning with every result.",
        unset="none",
    )  # fmt: skip
    legs: tuple[Leg, ...] = Field((), alias="leg", title="Legs", max_length=200)


class Point(Table):
    """A fixed position of the aircraft, for the single-point prediction.

    It is immutable, and is made from the keys of the study file's [[point]]: `lat_deg`, `lon_deg`, `height_m` (above
    sea level) and the name of its `approach`. Raises ValueError for a value out of range.
    """

    name: Name = setting("point", "Name", "Unique among the study's points.")
    lat_deg: Latitude = _latitude("the aircraft")
    lon_deg: Longitude = _longitude("the aircraft")
    height_m: Number | None = _height("the aircraft", "follows glide path")
    approach: Name | None = setting(
        None, "Approach", "The approach whose axes and alert limits apply.", unset="the first"
    )


class Obstacle(Table):
    """A building or other object with a flat top that hides the sky.

    It is immutable, and is made from the keys of the study file's [[obstacle]]: `outline`, pairs of latitude and
    longitude in degrees, and `above_ground_m`. Raises ValueError for a value out of range.
    """

    name: Name = setting("obstacle", "Name", "Unique among the study's obstacles.")
    outline: Annotated[tuple[tuple[Latitude, Longitude], ...], Field(min_length=3, max_length=1000)] = setting(
        ..., "Outline", "Its corners as pairs of latitude and longitude.", kind="pairs"
    )
    above_ground_m: Number = setting(
        10.0,
        "Above ground",
        "Its top, over the highest ground under its corners.",
        unit="m",
        within=(0, 1000),
    )


def approach_key(approach: Approach, key: str = "") -> str:
    """The dotted key of an approach, or of one of its settings."""
    return f"approach.{approach.name}.{key}" if key else f"approach.{approach.name}"
