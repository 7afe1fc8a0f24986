"""The [siting] table, and the rules that a site can break."""

from __future__ import annotations

from enum import IntFlag, auto
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code
from glidecast.study.fields import (
    LOWER,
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
Group = Literal["taxiway", "apron", "road", "building", "boundary", "other"]
_Corners = Annotated[tuple[tuple[Latitude, Longitude], ...], Field(min_length=2, max_length=MAX_CORNERS)]


class Rule(IntFlag):
    """The values are written into exported rasters, so new rules go at the end."""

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

    @property
    def key(self) -> str:
        """Of a single rule, as in CSV and JSON."""
        return str(self.name).lower()

    @property
    def phrase(self) -> str:
        """What is wrong with a site that breaks these rules."""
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
}


class Area(Table):
    """Ground on which the station may, or may not, stand."""

    name: Name = setting("area", "Name", "Shown on the map.")
    kind: Annotated[AreaKind, LOWER] = setting(
        "forbidden",
        "Kind",
        "If there are allowed areas, only they are searched. A forbidden area goes before them. One that is shown is "
        "only drawn.",
    )
    outline: _Corners = setting(..., "Outline", "The area's corners as pairs of latitude and longitude.", kind="pairs")
    holes: tuple[_Corners, ...] = setting((), "Holes", "Outlines that are cut out of it.", kind="pairs", unset="none")
    width_m: Number | None = setting(
        None, "Width", "With a width, the outline is the centre of a line, such as a taxiway or a road.",
        unit="m", within=(0.5, 2000), unset="no line",
    )  # fmt: skip
    group: Annotated[Group, LOWER] = setting("other", "Group", "What it is. A whole group can be forbidden at once.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if any(len(ring) < 3 for ring in (*self.holes, *([] if self.width_m else [self.outline]))):
            raise ValueError("An outline has fewer than 3 corners. Give it more, or give a line its width_m")
        return self


class Site(Mast):
    """A place for the station that is ranked with the grid's."""

    lat_deg: Latitude = latitude_setting("the site")
    lon_deg: Longitude = longitude_setting("the site")
    name: Name = setting("site", "Name", "Shown in the table of sites.")
    height_m: Number | None = height_setting("the antenna", "follows terrain")
    above_ground_m: Number | None = setting(
        None, "Above ground", "The antenna's height over the terrain.", unit="m", within=(0, 500), unset="as the search"
    )
    gad: Annotated[Literal["A", "B", "C"], UPPER] | None = setting(
        None, "Accuracy (GAD)", "The designator that this site's multipath allows.", unset="as the station"
    )

    @property
    def title(self) -> str:
        return f"site {self.name!r}"

    def station(self, mast_m: float) -> Station:
        """A station here, `mast_m` high unless the site says otherwise."""
        own = {key: getattr(self, key) for key in Mast.model_fields}
        return Station(
            **own | ({"above_ground_m": mast_m} if self.height_m is None and self.above_ground_m is None else {})
        )


class Siting(TypedTable):
    """The search for a place for the station."""

    antenna_height_m: Number | None = setting(
        None, "Antenna height",
        "Over the ground, at every site that does not give its own. "
        f"If unset, it is the station's above_ground_m, or else {DEFAULT_ANTENNA_HEIGHT_M:g} m.",
        unit="m", within=(0, 100), unset="as the station",
    )  # fmt: skip
    grid: Flag = setting(True, "Search a grid", "Without the grid, only the surveyed sites are ranked.")
    positions: Count = setting(
        5000, "Grid positions", "The grid is made fine enough to put this many in the search area.",
        within=(10, 200_000),
    )  # fmt: skip
    radius_m: Number = setting(
        5000.0, "Search radius", "Around each threshold. It applies when there is no allowed area.",
        unit="m", within=(100, 20_000),
    )  # fmt: skip
    listed: Count = setting(10, "Sites listed", "How many of the grid's best sites are listed.", within=(1, 100))
    designs: Count = setting(
        3, "Designs", "How many complete stations are proposed, each with its reference and broadcast antennas.",
        within=(0, 10),
    )  # fmt: skip
    separation_m: Number | None = setting(
        None, "Separation", "The least distance between listed sites of the grid.",
        unit="m", within=(0, 20_000), unset="three grid steps",
    )  # fmt: skip
    candidates_file: FileName | None = setting(
        None, "Surveyed sites",
        "A table with name, lat and lon, and if known height or above_ground, and horizon_file.",
        kind="file", unset="none",
    )  # fmt: skip
    taller_mast_m: Number = setting(
        20.0, "Taller mast", "Listed sites are also scored this much higher, and by a half and a quarter of it.",
        unit="m", within=(0, 200),
    )  # fmt: skip
    check_distance: Flag = setting(True, "Rule: distance", "Reject sites too far from any of the thresholds.")
    max_distance_m: Number | None = setting(
        None, "Greatest distance", "From the antenna to every threshold. GAST C has none, the others 5 km.",
        unit="m", within=(100, 50_000), unset="by service type", unchecked=True,
    )  # fmt: skip
    check_runway: Flag = setting(
        True, "Rule: runway", "Reject sites on the runway strip, or above the surfaces beside it and off its ends."
    )
    surfaces: Annotated[Literal["icao", "faa"], LOWER] = setting(
        "icao", "Surfaces",
        "Those of ICAO Annex 14 or of the FAA's Part 77, for precision runways. A figure that you give for the strip "
        "or for a surface replaces the standard's own.",
        unchecked=True,
    )  # fmt: skip
    strip_half_width_m: Number = setting(
        140.0, "Strip half-width", "From the runway's centreline.",
        unit="m", within=(0, 1000), unset=BY_THE_SURFACES, unchecked=True,
    )  # fmt: skip
    strip_end_m: Number = setting(
        60.0, "Strip end", "How far the strip runs past each end of the runway.",
        unit="m", within=(0, 3000), unset=BY_THE_SURFACES, unchecked=True,
    )  # fmt: skip
    side_run: Number = setting(
        7.0, "Transitional surface, 1 in", "The surface beside the strip rises 1 m in this many.",
        within=(1, 100), unset=BY_THE_SURFACES, unchecked=True,
    )  # fmt: skip
    approach_run: Number = setting(
        50.0, "Approach surface, 1 in",
        "The surface off each end of the strip rises 1 m in this many. A figure that you give holds for its whole "
        "length. The standard's own figure is that of its first section.",
        within=(5, 1000), unset=BY_THE_SURFACES, unchecked=True,
    )  # fmt: skip
    end_safety_m: Number | None = setting(
        None, "End safety area", "How far it runs past each end of the pavement.",
        unit="m", within=(0, 3000), unset=BY_THE_SURFACES, unchecked=True,
    )  # fmt: skip
    approach_lights_m: Number | None = setting(
        None, "Approach lights", "How far before each threshold the ground is kept for them.",
        unit="m", within=(0, 3000), unset=BY_THE_SURFACES, unchecked=True,
    )  # fmt: skip
    assumed_runway_m: Number = setting(
        3000.0, "Assumed runway", "The length of a runway whose approach gives none.", unit="m", within=(50, 10_000)
    )
    check_slope: Flag = setting(True, "Rule: slope", "Reject sites on steep ground.")
    max_slope_deg: Number = setting(
        10.0, "Steepest ground", "Measured across 60 m around the site.", unit="°", within=(0, 89)
    )
    check_broadcast: Flag = setting(
        True,
        "Rule: line of sight",
        "Reject sites from which the data broadcast cannot see every final approach. It does not apply once the "
        "broadcast has its own antenna.",
    )
    broadcast_height_m: Number | None = setting(
        None, "Broadcast antenna", "The height of the data broadcast's antenna over the ground.",
        unit="m", within=(0, 200), unset="as the antenna",
    )  # fmt: skip
    areas: tuple[Area, ...] = Field((), alias="area", title="Areas", max_length=MAX_AREAS)
    sites: tuple[Site, ...] = Field((), alias="site", title="Sites", max_length=200)

    def mast_m(self, station: Station) -> float:
        """The antenna's height over the ground."""
        heights_m = (self.antenna_height_m, station.masts[0].above_ground_m, DEFAULT_ANTENNA_HEIGHT_M)
        return next(height_m for height_m in heights_m if height_m is not None)
