"""The [siting] table, and the rules that a site can break."""

from __future__ import annotations

from enum import IntFlag, auto
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from glidecast.data.openstreetmap import OSM_CREDIT
from glidecast.runtime import phrases
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code
from glidecast.study.fields import (
    LOWER,
    ONE_OR_MANY,
    UPPER,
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
from glidecast.study.tables.places import DEFAULT_ANTENNA_HEIGHT_M, height_setting, latitude_setting, longitude_setting
from glidecast.study.tables.station import Mast, Station

ADVISORY = Doubt(Code.RULES_ADVISORY, "The siting rules are advisory defaults, not a certification.")

BY_THE_SURFACES = "by the surfaces"
MAX_AREAS, MAX_CORNERS = 10_000, 5000

AreaKind = Literal["allowed", "forbidden", "shown"]
Group = Literal["taxiway", "apron", "road", "building", "boundary", "other", "water", "land"]
_Corners = Annotated[tuple[tuple[Latitude, Longitude], ...], Field(min_length=2, max_length=MAX_CORNERS)]


class Rule(IntFlag):
    """The siting rules that a site can break.

    The values are written into exported rasters, so new rules go at the end.
    """

    NO_TERRAIN = auto()
    NOT_ALLOWED = auto()
    FORBIDDEN = auto()
    OBSTACLE = auto()
    DISTANCE = auto()
    STRIP = auto()
    APPROACH_SURFACE = auto()
    SIDE_SURFACE = auto()
    SLOPE = auto()
    BROADCAST = auto()
    END_SAFETY_AREA = auto()
    APPROACH_LIGHTS = auto()
    TAKEOFF_SURFACE = auto()
    TRANSMITTER = auto()
    WATER = auto()
    OUTSIDE_BOUNDARY = auto()
    TAXIWAY = auto()
    APRON = auto()
    ROAD = auto()
    BUILDING = auto()

    @property
    def key(self) -> str:
        """The name of a single rule, as it is written in CSV and JSON."""
        return str(self.name).lower()

    @property
    def phrase(self) -> str:
        """Words that say what is wrong with a site that breaks these rules."""
        return "; ".join(_PHRASES[rule] for rule in self)


_PHRASES = {
    Rule.NO_TERRAIN: "no terrain data",
    Rule.NOT_ALLOWED: "outside the allowed areas",
    Rule.FORBIDDEN: "in a forbidden area",
    Rule.OBSTACLE: "inside an obstacle",
    Rule.DISTANCE: "too far from a threshold",
    Rule.STRIP: "on the runway strip",
    Rule.APPROACH_SURFACE: "above the approach surface",
    Rule.SIDE_SURFACE: "above the transitional surface",
    Rule.SLOPE: "ground too steep",
    Rule.BROADCAST: "no line of sight to the approach",
    Rule.END_SAFETY_AREA: "in the end safety area",
    Rule.APPROACH_LIGHTS: "among the approach lights",
    Rule.TAKEOFF_SURFACE: "above the take-off surface",
    Rule.TRANSMITTER: "so near a reference antenna that it can overload the receiver",
    Rule.WATER: "in water",
    Rule.OUTSIDE_BOUNDARY: "outside the airport's boundary",
    Rule.TAXIWAY: "on or beside a taxiway",
    Rule.APRON: "on an apron",
    Rule.ROAD: "on a road",
    Rule.BUILDING: "on a building",
}
# The verdict's check of the ground answers for these, and its check of the siting rules for all the others.
GROUND_RULES = Rule.WATER | Rule.OUTSIDE_BOUNDARY | Rule.TAXIWAY | Rule.APRON | Rule.ROAD | Rule.BUILDING


class Area(Table):
    """Ground on which the station may, or may not, stand."""

    name: Name = setting("area", "Name", "This name is shown on the map.")
    kind: Annotated[AreaKind, LOWER] = setting(
        "forbidden", "Kind",
        "If there are allowed areas, sites are searched only inside them. No site may be in a forbidden area, even "
        "inside an allowed one. An area that is shown is only drawn on the map.",
    )  # fmt: skip
    outline: _Corners = setting(
        ..., "Outline", "Give the corners of the area as pairs of latitude and longitude.", kind="pairs"
    )
    holes: tuple[_Corners, ...] = setting(
        (), "Holes", "These outlines are cut out of the area.", kind="pairs", unset="none"
    )
    width_m: Number | None = setting(
        None, "Width",
        "If you give a width, the outline is the centreline of a strip this wide, such as a taxiway or a road.",
        unit="m", quantity="height", within=(0.5, 2000), unset="not a line",
    )  # fmt: skip
    group: Annotated[Group, LOWER] = setting(
        "other", "Group",
        "This says what the area is. A whole group can be forbidden at once. Whatever its kind, an area of the group "
        "water is never built on, and one of the group land is dry, even where the terrain or a map shows water.",
    )  # fmt: skip
    credit: Name | None = setting(
        None, "Credit", "If the area comes from a map that must be credited, this is shown with it.", unset="none"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if any(len(ring) < 3 for ring in (*self.holes, *([] if self.width_m else [self.outline]))):
            raise ValueError(f"An outline has fewer than 3 corners. Add corners. {phrases.GIVE_LINE_WIDTH}")
        return self


class Site(Mast):
    """A possible place for the station, which is ranked together with the positions of the grid."""

    lat_deg: Latitude = latitude_setting("the site")
    lon_deg: Longitude = longitude_setting("the site")
    name: Name = setting("site", "Name", "This name is shown in the table of sites.")
    height_m: Number | None = height_setting("the antenna", "follows terrain")
    above_ground_m: Number | None = setting(
        None, "Above ground", "The antenna at this site stands this high above the terrain.",
        unit="m", quantity="height", within=(0, 500), unset="as in the search",
    )  # fmt: skip
    gad: Annotated[Literal["A", "B", "C"], UPPER] | None = setting(
        None, "Accuracy (GAD)",
        "This is the ground accuracy designator (GAD) that the multipath at this site allows. C is the best.",
        unset="as the station",
    )  # fmt: skip

    @property
    def title(self) -> str:
        return f"site {self.name!r}"

    def station(self, mast_m: float) -> Station:
        """Return a station at this site. Its mast is `mast_m` metres high, unless the site gives its own height."""
        own = {key: getattr(self, key) for key in Mast.model_fields}
        return Station(
            **own | ({"above_ground_m": mast_m} if self.height_m is None and self.above_ground_m is None else {})
        )


class Siting(TypedTable):
    """The search for a place for the station."""

    antenna_height_m: Number | None = setting(
        None, "Antenna height",
        "The antenna stands this high above the ground at every site that does not give its own height. If you leave "
        f"this out, it is the station's height above the ground, or else {DEFAULT_ANTENNA_HEIGHT_M:g} m.",
        unit="m", quantity="height", within=(0, 100), unset="as the station",
    )  # fmt: skip
    grid: Flag = setting(
        True, "Search a grid",
        "If this is on, a grid of positions around the airport is searched. If it is off, only the surveyed sites are "
        "ranked.",
    )  # fmt: skip
    positions: Count = setting(
        5000, "Grid positions", "The grid is made fine enough to put this many positions in the search area.",
        within=(10, 200_000),
    )  # fmt: skip
    radius_m: Number = setting(
        5000.0, "Search radius",
        "Sites are searched within this distance of each threshold. It applies only when the study has no allowed "
        "area.",
        unit="m", quantity="distance", within=(100, 20_000),
    )  # fmt: skip
    listed: Count = setting(10, "Sites listed", "This many of the grid's best sites are listed.", within=(1, 100))
    designs: Count = setting(
        3, "Designs", "This many complete stations are proposed, each with its reference and broadcast antennas.",
        within=(0, 10),
    )  # fmt: skip
    separation_m: Number | None = setting(
        None, "Separation", "The listed sites of the grid are at least this far apart.",
        unit="m", quantity="height", within=(0, 20_000), unset="three grid steps",
    )  # fmt: skip
    candidates_file: FileName | None = setting(
        None, "Surveyed sites",
        "The sites in this table are ranked too. It needs columns for the name, latitude and longitude. It may also "
        "give the height above sea level or above the ground, and a horizon file.",
        kind="file", unset="none",
    )  # fmt: skip
    taller_mast_m: Number = setting(
        20.0, "Taller mast",
        "Each listed site is also scored with a mast that is taller by this height, by half of it and by a quarter of "
        "it.",
        unit="m", quantity="height", within=(0, 200),
    )  # fmt: skip
    check_distance: Flag = setting(
        True, "Rule: distance", "If this is on, a site is rejected when it is too far from any of the thresholds."
    )
    max_distance_m: Number | None = setting(
        None, "Greatest distance",
        "The antenna must be within this distance of every threshold. GAST C has no limit, and the other service "
        "types allow 5 km.",
        unit="m", quantity="distance", within=(100, 50_000), unset="by service type", unchecked=True,
    )  # fmt: skip
    check_runway: Flag = setting(
        True, "Rule: runway",
        "If this is on, a site is rejected when it is on the runway strip, or when its antenna rises above a surface "
        "beside the strip or beyond its ends.",
    )  # fmt: skip
    surfaces: Annotated[Literal["icao", "faa"], LOWER] = setting(
        "icao", "Surfaces",
        "The obstacle limitation surfaces are those of ICAO Annex 14 or of the FAA's Part 77, for precision runways. "
        "A figure that you give for the strip or for a surface replaces the standard's own.",
        unchecked=True,
    )  # fmt: skip
    strip_half_width_m: Number = setting(
        140.0, "Strip half-width", "The runway strip reaches this far to each side of the centreline.",
        unit="m", quantity="height", within=(0, 1000), unset=BY_THE_SURFACES, unchecked=True,
    )  # fmt: skip
    strip_end_m: Number = setting(
        60.0, "Strip end", "The runway strip reaches this far beyond each end of the runway.",
        unit="m", quantity="height", within=(0, 3000), unset=BY_THE_SURFACES, unchecked=True,
    )  # fmt: skip
    side_run: Number = setting(
        7.0, "Transitional surface, 1 in",
        "The transitional surface, beside the strip, rises by 1 m in this many metres.",
        within=(1, 100), unset=BY_THE_SURFACES, unchecked=True,
    )  # fmt: skip
    approach_run: Number = setting(
        50.0, "Approach surface, 1 in",
        "The approach surface, beyond each end of the strip, rises by 1 m in this many metres. A figure that you give "
        "holds for its whole length. The standard's own figure is that of its first section.",
        within=(5, 1000), unset=BY_THE_SURFACES, unchecked=True,
    )  # fmt: skip
    end_safety_m: Number | None = setting(
        None, "End safety area", "The runway end safety area reaches this far beyond each end of the pavement.",
        unit="m", quantity="height", within=(0, 3000), unset=BY_THE_SURFACES, unchecked=True,
    )  # fmt: skip
    approach_lights_m: Number | None = setting(
        None, "Approach lights",
        "The ground is kept free for approach lights over this distance before each threshold.",
        unit="m", quantity="height", within=(0, 3000), unset=BY_THE_SURFACES, unchecked=True,
    )  # fmt: skip
    assumed_runway_m: Number = setting(
        3000.0, "Assumed runway", "A runway is taken to be this long if its approach does not give its length.",
        unit="m", quantity="height", within=(50, 10_000),
    )  # fmt: skip
    check_slope: Flag = setting(True, "Rule: slope", "If this is on, a site is rejected when its ground is too steep.")
    max_slope_deg: Number = setting(
        10.0, "Steepest ground",
        "The ground at a site must not be steeper than this. The slope is measured across 60 m around the site.",
        unit="°", within=(0, 89),
    )  # fmt: skip
    check_broadcast: Flag = setting(
        True, "Rule: line of sight",
        "If this is on, a site is rejected when a data broadcast from it has no line of sight to every final "
        "approach. The rule does not apply once the broadcast has its own antenna.",
    )  # fmt: skip
    broadcast_height_m: Number | None = setting(
        None, "Broadcast antenna",
        "The line of sight is tested from a broadcast antenna at this height above the ground.",
        unit="m", quantity="height", within=(0, 200), unset="as the antenna",
    )  # fmt: skip
    maps: Annotated[tuple[FileName, ...], ONE_OR_MANY, Field(max_length=20)] = setting(
        (), "Airfield maps",
        "These are files of OpenStreetMap data. Sites are searched inside the airport's boundary in them, and off "
        "their water, taxiways, aprons, roads and buildings.",
        kind="files", unset="none",
    )  # fmt: skip
    inside_boundary: Flag = setting(
        True, "Rule: boundary",
        "If this is on and there is no allowed area, sites are searched only inside the boundary that a map gives.",
    )  # fmt: skip
    water_from_terrain: Flag = setting(
        True, "Water from terrain",
        "If this is on, a large and exactly level area of the terrain is taken as water, unless a runway lies on it "
        "or a map shows that it is land.",
    )  # fmt: skip
    areas: tuple[Area, ...] = Field((), alias="area", title="Areas", max_length=MAX_AREAS)
    sites: tuple[Site, ...] = Field((), alias="site", title="Sites", max_length=200)

    @property
    def credits(self) -> list[str]:
        """The credits that must go with whatever shows the study's maps and areas."""
        own = (area.credit for area in self.areas if area.credit)
        return list(dict.fromkeys([*[OSM_CREDIT] * bool(self.maps), *own]))

    def mast_m(self, station: Station) -> float:
        """Return the height of the antenna above the ground, in metres, for a site that gives none."""
        heights_m = (self.antenna_height_m, station.masts[0].above_ground_m, DEFAULT_ANTENNA_HEIGHT_M)
        return next(height_m for height_m in heights_m if height_m is not None)
