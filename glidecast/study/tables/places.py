"""The tables of a study that stand on the map: approaches, points and obstacles."""

from __future__ import annotations

import zlib
from pathlib import PurePath
from typing import Annotated, Any, Literal

from pydantic import Field

from glidecast.study.fields import (
    ONE_OR_MANY,
    FileName,
    Flag,
    Latitude,
    Longitude,
    Name,
    Number,
    Table,
    TypedTable,
    setting,
)

HEIGHT_RANGE_M = (-500.0, 20_000.0)
DEFAULT_ANTENNA_HEIGHT_M = 2.0
DEFAULT_RADIUS_M = 2.0
MAX_CORNERS = 1000
HIGHEST_USUAL_TCH_M = 25.0
GEOMETRY_KEYS = ("lat_deg", "lon_deg", "height_m", "course_deg", "gpa_deg", "tch_m", "length_m")

_NOTATION = "WGS-84. Decimal degrees, degrees, minutes and seconds, or AIP style such as"


def latitude_setting(of: str, default: Any = ...) -> Any:
    help = f"Of {of}, {_NOTATION} 471541.8N."
    return setting(default, "Latitude", help, unit="°", within=(-90, 90), kind="lat", unset="not placed")


def longitude_setting(of: str, default: Any = ...) -> Any:
    help = f"Of {of}, {_NOTATION} 0112125.2E."
    return setting(default, "Longitude", help, unit="°", within=(-180, 180), kind="lon", unset="not placed")


def height_setting(of: str, unset: str) -> Any:
    help = f"Of {of}, above mean sea level."
    return setting(None, "Height", help, unit="m", within=HEIGHT_RANGE_M, unset=unset)


class Leg(Table):
    """A leg before the final segment. It ends where the next leg, or the final segment, starts.

    It is immutable, and is made from the keys of the study file's [[approach.leg]]: `lat_deg`, `lon_deg` and `height_m`
    (above sea level) of its start, and `turn_deg`, positive to the right. Raises ValueError for a value out of range.
    """

    name: Name | None = setting(None, "Name", "The fix at which the leg starts.", unset="none")
    lat_deg: Latitude = latitude_setting("the leg's start")
    lon_deg: Longitude = longitude_setting("the leg's start")
    height_m: Number | None = height_setting("the aircraft at the leg's start", "follows glide path")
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
    lat_deg: Latitude = latitude_setting("the landing threshold")
    lon_deg: Longitude = longitude_setting("the landing threshold")
    height_m: Number | None = height_setting("the landing threshold", "follows terrain")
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
    locked: Flag = setting(False, "Locked", "The window changes its track and heights only once this is off.")
    published: Name | None = setting(
        None, "Published", "A checksum of its track and heights as they were imported. It tells whether it was edited.",
        unset="no",
    )  # fmt: skip
    legs: tuple[Leg, ...] = Field((), alias="leg", title="Legs", max_length=200)

    @property
    def checksum(self) -> str:
        """Of what is flown. The decision height is the operator's, and is no part of it."""
        numbers = [getattr(self, key) for key in GEOMETRY_KEYS]
        numbers += [value for leg in self.legs for value in (leg.lat_deg, leg.lon_deg, leg.height_m, leg.turn_deg)]
        return f"{zlib.crc32(' '.join('' if one is None else f'{one + 0.0:.7f}' for one in numbers).encode()):08x}"

    @property
    def is_edited(self) -> bool:
        return self.published not in (None, self.checksum)

    @property
    def doubts(self) -> str:
        """All that is to be said about its data with every result, or ""."""
        said = ["It has been edited, and is no longer the published procedure."] if self.is_edited else []
        if self.tch_m > HIGHEST_USUAL_TCH_M:
            said.append(
                f"Its crossing height of {self.tch_m:g} m is unusual; if feet are meant, write {self.tch_m:g} ft."
            )
        return " ".join([*said, *filter(None, [self.caution])])

    def as_published(self) -> Approach:
        return self.model_copy(update={"locked": True, "published": self.checksum})


class Point(Table):
    """A fixed position of the aircraft, for the single-point prediction.

    It is immutable, and is made from the keys of the study file's [[point]]: `lat_deg`, `lon_deg`, `height_m` (above
    sea level) and the name of its `approach`. Raises ValueError for a value out of range.
    """

    name: Name = setting("point", "Name", "Unique among the study's points.")
    lat_deg: Latitude = latitude_setting("the aircraft")
    lon_deg: Longitude = longitude_setting("the aircraft")
    height_m: Number | None = height_setting("the aircraft", "follows glide path")
    approach: Name | None = setting(
        None, "Approach", "The approach whose axes and alert limits apply.", unset="the first"
    )


class Obstacle(TypedTable):
    """A mast, a wall, a building or another object with a flat top that hides the sky.

    It is immutable, and is made from the keys of the study file's [[obstacle]]: `outline`, pairs of latitude and
    longitude in degrees; `top_m` above sea level or `above_ground_m`; and for a point or a line `radius_m`. Its `shape`
    is "point", "line" or "area". Raises ValueError for a value out of range.
    """

    name: Name = setting("obstacle", "Name", "Unique among the study's obstacles.")
    outline: Annotated[tuple[tuple[Latitude, Longitude], ...], Field(min_length=1, max_length=MAX_CORNERS)] = setting(
        ..., "Outline", "Pairs of latitude and longitude: one for a point, two for a line, more for an area.",
        kind="pairs",
    )  # fmt: skip
    above_ground_m: Number = setting(
        10.0, "Above ground", "Its top, over the highest ground under its corners. It counts where no top is given.",
        unit="m", within=(0, 1000), unset="10 m, or by its top",
    )  # fmt: skip
    top_m: Number | None = setting(
        None, "Top", "Above mean sea level.", unit="m", within=(-500, 9000), unset="follows terrain"
    )
    radius_m: Number | None = setting(
        None, "Radius", "Of a point; of a line, half its width.", unit="m", within=(0.01, 5000),
        unset=f"{DEFAULT_RADIUS_M:g} m",
    )  # fmt: skip
    is_line: Flag = setting(False, "Open line", "The outline is a wall or a row of trees, and encloses nothing.")

    @property
    def shape(self) -> Literal["point", "line", "area"]:
        return "point" if len(self.outline) == 1 else "line" if self.is_line or len(self.outline) == 2 else "area"

    @property
    def has_height(self) -> bool:
        """Return whether `above_ground_m` means something. Beside a top, it does so only if it was given."""
        return self.top_m is None or self.typed("above_ground_m") is not None

    def deciding(self) -> dict[str, Any]:
        """With no top, a height that is left out means the same as its default."""
        return {} if self.top_m is None else super().deciding()


class ObstacleList(Table):
    """A file of many obstacles. Those within the terrain's range count."""

    file: FileName = setting(..., "File", "A table, a layer of a GIS, a drawing or AIXM.", kind="file")
    mixed: Flag = setting(False, "Mixed map", "The file has other places too: take only what is an obstacle.")
    crs: str | None = setting(None, "Coordinate system", "Such as EPSG:32632.", unset="as in the file")
    height_unit: Literal["m", "ft"] | None = setting(
        None, "Height unit", "Of heights that state none.", unset="as in the file"
    )
    height_datum: Literal["sea_level", "ellipsoid", "ground"] | None = setting(
        None, "Height datum", "Of heights that state none.", unset="as in the file"
    )
    columns: Annotated[tuple[str, ...], ONE_OR_MANY] = setting(
        (), "Columns", 'What columns hold, such as "Elev=top".', kind="names", unset="by their headings"
    )
    units: Annotated[tuple[str, ...], ONE_OR_MANY] = setting(
        (), "Units", 'The units of columns, such as "Elev=ft".', kind="names", unset="by their headings"
    )

    @property
    def title(self) -> str:
        return PurePath(self.file).name


def approach_key(approach: Approach, key: str = "") -> str:
    """The dotted key of an approach, or of one of its settings."""
    return f"approach.{approach.name}.{key}" if key else f"approach.{approach.name}"
