"""The tables of a study that stand on the map: approaches, points and obstacles."""

from __future__ import annotations

import zlib
from pathlib import PurePath
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from glidecast.clearance.planes import MISSED_CLIMBS_PERCENT, planes_from_constants
from glidecast.radio.channels import MAX_RPDS
from glidecast.study.assumed_values import caution_for
from glidecast.study.fields import (
    LOWER,
    ONE_OR_MANY,
    Count,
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
from glidecast.study.tables.commissioning import FasHex, Identifier, RouteLetter

HEIGHT_RANGE_M = (-500.0, 20_000.0)
DEFAULT_ANTENNA_HEIGHT_M = 2.0
DEFAULT_RADIUS_M = 2.0
MAX_CORNERS = 1000
HIGHEST_USUAL_TCH_M = 25.0
GEOMETRY_KEYS = ("lat_deg", "lon_deg", "height_m", "course_deg", "gpa_deg", "tch_m", "length_m")

# These settings of an approach change its obstacle clearance, and no other result.
CLEARANCE_KEYS = ("missed_climb_percent", "missed_turn_m", "fpap_m", "oas_constants", "oas_constants_cat2")
# These go into its FAS block, and change no prediction.
FAS_KEYS = (
    "rpds", "path_id", "route", "course_width_m", "fpap_lat_deg", "fpap_lon_deg", "length_offset_m", "tch_unit",
    "performance_designator", "operation_type", "sbas_provider", "fas_block",
)  # fmt: skip

_NOTATION = "in WGS-84. Write decimal degrees; degrees, minutes and seconds; or AIP style, such as"


def latitude_setting(of: str, default: Any = ...) -> Any:
    help = f"The latitude of {of}, {_NOTATION} 471541.8N."
    return setting(default, "Latitude", help, unit="°", within=(-90, 90), kind="lat", unset="not placed")


def longitude_setting(of: str, default: Any = ...) -> Any:
    help = f"The longitude of {of}, {_NOTATION} 0112125.2E."
    return setting(default, "Longitude", help, unit="°", within=(-180, 180), kind="lon", unset="not placed")


def height_setting(of: str, unset: str) -> Any:
    help = f"The height of {of} above mean sea level."
    return setting(None, "Height", help, unit="m", quantity="height", within=HEIGHT_RANGE_M, unset=unset)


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

    name: Name = setting("approach", "Name", "The name of the approach. No other approach of the study may have it.")
    lat_deg: Latitude = latitude_setting("the landing threshold")
    lon_deg: Longitude = longitude_setting("the landing threshold")
    height_m: Number | None = height_setting("the landing threshold", "follows terrain")
    course_deg: Number = setting(
        ..., "Course", "The landing course from true north, not magnetic.", unit="°", within=(0, 360)
    )
    gpa_deg: Number = setting(
        3.0, "Glide path angle", "The angle of the glide path above the horizontal (GPA).", unit="°", within=(1, 15)
    )
    tch_m: Number = setting(
        15.0,
        "Crossing height",
        "The glide path's height over the threshold (TCH).",
        unit="m",
        quantity="height",
        within=(0, 300),
    )
    length_m: Number = setting(
        9500.0, "Final length", "How far before the threshold the final segment starts.",
        unit="m", quantity="distance", within=(100, 100_000),
    )  # fmt: skip
    decision_height_m: Number | None = setting(
        None, "Decision height", "The height above the threshold down to which the approach is judged.",
        unit="m", quantity="height", within=(0, 3000), unset="by service type",
    )  # fmt: skip
    runway_length_m: Number | None = setting(
        None, "Runway length", "The distance from the threshold to the far end of the runway.",
        unit="m", quantity="height", within=(50, 10_000), unset="not known",
    )  # fmt: skip
    missed_climb_percent: Number = setting(
        2.5, "Climb gradient",
        "The climb gradient of the missed approach: 2, 2.5, 3, 4 or 5 %. Every aircraft is expected to reach 2.5 %.",
        unit="%", within=(2, 5),
    )  # fmt: skip
    missed_turn_m: Number | None = setting(
        None, "Turn distance",
        "How far past the threshold the missed approach turns. No obstacle beyond that is assessed.",
        unit="m", quantity="distance", within=(0, 50_000), unset="straight ahead",
    )  # fmt: skip
    fpap_m: Number | None = setting(
        None, "Alignment point",
        "The distance from the threshold to the flight path alignment point (FPAP). It sets the width of the "
        "obstacle assessment surfaces.",
        unit="m", quantity="height", within=(50, 20_000), unset="the runway's end",
    )  # fmt: skip
    oas_constants: tuple[float, ...] = setting(
        (), "OAS constants",
        "The twelve Category I constants from ICAO's Doc 8168 OAS software: A, B and C of the planes W, X, Y and Z, "
        "in that order. They are used as they stand, for every aircraft category.",
        unset="computed",
    )  # fmt: skip
    oas_constants_cat2: tuple[float, ...] = setting(
        (), "OAS constants, Cat II", "The twelve constants of the Category II surfaces, in the same order.",
        unset="computed",
    )  # fmt: skip
    airport: Name | None = setting(None, "Airport", "The airport's ICAO code.", unset="none")
    runway: Name | None = setting(None, "Runway", "The runway's designator, such as 26 or 17R.", unset="none")
    rpds: Count | None = setting(
        None, "Selector (RPDS)",
        "The reference path data selector. With the frequency it gives the channel. No other approach may have it.",
        within=(0, MAX_RPDS), unset="proposed",
    )  # fmt: skip
    path_id: Identifier | None = setting(
        None, "Path identifier", "The name that the pilot sees, such as G26A. No other approach may have it.",
        unset="proposed",
    )  # fmt: skip
    route: RouteLetter | None = setting(
        None, "Route indicator", "The letter that tells approaches to the same runway end apart.", unset="proposed"
    )
    course_width_m: Number | None = setting(
        None, "Course width", "The distance to one side of the threshold at which the guidance reaches full scale.",
        unit="m", quantity="height", within=(80, 143.75), unset="105 m",
    )  # fmt: skip
    fpap_lat_deg: Latitude | None = setting(
        None, "Alignment point latitude", "The latitude of the flight path alignment point (FPAP) in the FAS block.",
        unit="°", within=(-90, 90), kind="lat", unset="on the course",
    )  # fmt: skip
    fpap_lon_deg: Longitude | None = setting(
        None, "Alignment point longitude", "The longitude of the flight path alignment point (FPAP) in the FAS block.",
        unit="°", within=(-180, 180), kind="lon", unset="on the course",
    )  # fmt: skip
    length_offset_m: Number | None = setting(
        None, "Length offset", "The distance from the far end of the runway to the alignment point.",
        unit="m", quantity="height", within=(0, 2032), unset="proposed",
    )  # fmt: skip
    tch_unit: Annotated[Literal["m", "ft"], LOWER] | None = setting(
        None, "Crossing height unit", "The FAS block sends the crossing height in steps of 0.05 m or of 0.1 ft.",
        unset="proposed",
    )  # fmt: skip
    performance_designator: Count | None = setting(
        None, "Performance designator", "The kind of approach in the FAS block: 1 for GAST C, or 2 for GAST D too.",
        within=(0, 7), unset="proposed",
    )  # fmt: skip
    operation_type: Count | None = setting(
        None, "Operation type", "The kind of operation in the FAS block. It is 0 for a straight-in approach.",
        within=(0, 15), unset="proposed",
    )  # fmt: skip
    sbas_provider: Count | None = setting(
        None, "SBAS provider", "The provider in the FAS block. It is 14 for a block that serves only GBAS.",
        within=(0, 15), unset="proposed",
    )  # fmt: skip
    fas_block: FasHex | None = setting(
        None, "Published FAS block", "The block that was imported, as hex in file order. It is exported unchanged.",
        unset="none",
    )  # fmt: skip
    caution: str | None = setting(
        None, "Caution", "A remark about this approach's data. It is shown as a warning with every result.",
        unset="none",
    )  # fmt: skip
    locked: Flag = setting(False, "Locked", "While this is on, the window does not change the track or the heights.")
    published: Name | None = setting(
        None, "Published", "A checksum of the imported track and heights. It shows whether they were edited since.",
        unset="no",
    )  # fmt: skip
    legs: tuple[Leg, ...] = Field((), alias="leg", title="Legs", max_length=200)

    @field_validator("missed_climb_percent")
    @classmethod
    def _check_climb(cls, percent: float) -> float:
        if percent not in MISSED_CLIMBS_PERCENT:
            raise ValueError(f"There are no surfaces for a climb of {percent:g} %. Use 2, 2.5, 3, 4 or 5")
        return percent

    @field_validator("oas_constants", "oas_constants_cat2")
    @classmethod
    def _check_constants(cls, constants: tuple[float, ...]) -> tuple[float, ...]:
        if constants:
            planes_from_constants(constants)
        return constants

    @model_validator(mode="after")
    def _check_alignment_point(self) -> Self:
        if (self.fpap_lat_deg is None) != (self.fpap_lon_deg is None):
            raise ValueError("The alignment point needs both its latitude and its longitude. Give both, or neither")
        return self

    @property
    def checksum(self) -> str:
        """Return a checksum of the track and its heights. The operator's decision height is not part of it."""
        numbers = [getattr(self, key) for key in GEOMETRY_KEYS]
        numbers += [value for leg in self.legs for value in (leg.lat_deg, leg.lon_deg, leg.height_m, leg.turn_deg)]
        text = " ".join("" if number is None else f"{number + 0.0:.7f}" for number in numbers)
        return f"{zlib.crc32(text.encode()):08x}"

    @property
    def is_edited(self) -> bool:
        return self.published not in (None, self.checksum)

    @property
    def doubts(self) -> str:
        """Return the sentences about the approach's data that go with every result. It is empty if there are none."""
        said = ["It has been edited, and is no longer the published procedure."] if self.is_edited else []
        if self.tch_m > HIGHEST_USUAL_TCH_M:
            said.append(
                f"Its crossing height of {self.tch_m:g} m is unusual; if feet are meant, write {self.tch_m:g} ft."
            )
        are_default = (getattr(self, key) == Approach.model_fields[key].default for key in ("gpa_deg", "tch_m"))
        return " ".join([*said, *filter(None, [caution_for(self.caution, *are_default)])])

    def as_published(self) -> Approach:
        """Return the approach locked, and marked as an unedited published procedure."""
        return self.model_copy(update={"locked": True, "published": self.checksum})


class Point(Table):
    """A fixed position of the aircraft, for the single-point prediction.

    It is immutable, and is made from the keys of the study file's [[point]]: `lat_deg`, `lon_deg`, `height_m` (above
    sea level) and the name of its `approach`. Raises ValueError for a value out of range.
    """

    name: Name = setting("point", "Name", "The name of the point. No other point of the study may have it.")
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

    name: Name = setting("obstacle", "Name", "The name of the obstacle. No other obstacle of the study may have it.")
    outline: Annotated[tuple[tuple[Latitude, Longitude], ...], Field(min_length=1, max_length=MAX_CORNERS)] = setting(
        ..., "Outline", "Pairs of latitude and longitude: one for a point, two for a line, more for an area.",
        kind="pairs",
    )  # fmt: skip
    above_ground_m: Number = setting(
        10.0, "Above ground",
        "The height of its top above the highest ground under its corners. It is used where no top is given.",
        unit="m", quantity="height", within=(0, 1000), unset="10 m, or by its top",
    )  # fmt: skip
    top_m: Number | None = setting(
        None, "Top", "The height of its top above mean sea level.",
        unit="m", quantity="height", within=(-500, 9000), unset="follows terrain",
    )  # fmt: skip
    radius_m: Number | None = setting(
        None, "Radius", "The radius of a point, or half the width of a line.",
        unit="m", quantity="height", within=(0.01, 5000), unset=f"{DEFAULT_RADIUS_M:g} m",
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
    mixed: Flag = setting(False, "Mixed map", "The file holds other places too, and only its obstacles are used.")
    crs: str | None = setting(
        None, "Coordinate system", "The file's coordinate system, such as EPSG:32632.", unset="as in the file"
    )
    height_unit: Literal["m", "ft"] | None = setting(
        None, "Height unit", "The unit of any height that does not state its own.", unset="as in the file"
    )
    height_datum: Literal["sea_level", "ellipsoid", "ground"] | None = setting(
        None, "Height datum", "The datum of any height that does not state its own.", unset="as in the file"
    )
    columns: Annotated[tuple[str, ...], ONE_OR_MANY] = setting(
        (), "Columns", 'What the columns hold, such as "Elev=top".', kind="names", unset="by their headings"
    )
    units: Annotated[tuple[str, ...], ONE_OR_MANY] = setting(
        (), "Units", 'The units of columns, such as "Elev=ft".', kind="names", unset="by their headings"
    )

    @property
    def title(self) -> str:
        return PurePath(self.file).name


def approach_key(approach: Approach, key: str = "") -> str:
    """Return the dotted key of an approach, or of one of its settings."""
    return f"approach.{approach.name}.{key}" if key else f"approach.{approach.name}"
