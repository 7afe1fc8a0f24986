"""A search's sites in words, the same in the window and on the command line."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from models import units
from ui import wording

if TYPE_CHECKING:
    from glidecast.analysis.siting import Candidate, SitingResult
    from glidecast.analysis.siting.candidates import Mast
    from glidecast.analysis.siting.designs import Design
    from glidecast.analysis.siting.sheet import SitingSheet

# Sites are compared over the same span, so one decimal more holds than in other figures.
DECIMALS = 3
TIE_RULE = (
    "Tied sites differ by less than the score's accuracy. Among them, one that needs no aeronautical study goes first, "
    "then the one nearer a runway, for airport land and short cables, then the one nearer the thresholds."
)


class Column(NamedTuple):
    title: str
    help: str
    text: Callable[[Candidate, SitingResult], str]


def score(availability: float) -> str:
    return wording.percent(availability, DECIMALS)


def gain(fraction: float) -> str:
    """In points of a per cent."""
    return f"{100 * fraction:+z.{DECIMALS}f}"


def mast_row(mast: Mast) -> tuple[str, str, str, str]:
    return f"+{mast.extra_m:g} m", score(mast.long_term_availability), gain(mast.gain), mast.broken.phrase or "met"


def outcome(result: SitingResult) -> str:
    if not result.is_complete:
        return "These are the best sites so far. The search is not finished."
    if not result.evaluated:
        legal = len(result.candidates)
        return f"{legal:,} of {legal + len(result.rejected):,} surveyed sites meet the rules."
    return (
        f"{result.legal:,} of {result.evaluated:,} positions meet the rules "
        f"({result.map.grid.spacing_m:,.0f} m apart, antenna {result.antenna_height_m:g} m high)."
    )


def rank(site: Candidate) -> str:
    """Tied sites share the first rank of their tie."""
    if site.source == "design":
        return site.name[-1]
    return f"{site.tie}=" if site.tie else str(site.rank or "")


def why(site: Candidate) -> str:
    if site.broken:
        return f"Breaks a rule: {site.broken.phrase}."
    return site.why or "The study's own station."


def design(one: Design) -> str:
    masts = " and ".join(f"{antenna.above_ground_m:g} m" for antenna in one.broadcasts)
    covers = "covers every approach" if one.covered else "is NOT shown to cover every approach"
    return (
        f"{len(one.station.antennas)} reference antennas. The broadcast, from {masts}, {covers} "
        f"(weakest field {one.min_dbuv_m:.1f} dBµV/m)."
    )


def sheet_tables(sheet: SitingSheet) -> tuple[list[tuple[str, ...]], list[tuple[str, ...]]]:
    """Positions, and heights and clearances; each with its header."""
    places: list[tuple[str, ...]] = [("Antenna", "Latitude, longitude", "In DMS", "UTM zone", "Easting, northing")]
    heights: list[tuple[str, ...]] = [("Antenna", "Ground", "Mast", "Runway", "Along", "From centreline", "Clearance")]
    for one in sheet.stakes:
        degrees, grid = f"{one.lat_deg:.7f}, {one.lon_deg:.7f}", f"{one.easting_m:.2f}, {one.northing_m:.2f}"
        places.append((one.name, degrees, f"{one.lat_dms} {one.lon_dms}", one.utm_zone, grid))
        side = f"{abs(one.right_of_centreline_m):,.1f} m {'left' if one.right_of_centreline_m < 0 else 'right'}"
        clearance = "under no surface"
        if one.clearance_m is not None:
            clearance = f"{abs(one.clearance_m):,.1f} m {'ABOVE' if one.clearance_m < 0 else 'under'} the {one.surface}"
        lengths = (wording.metres(length_m, 1) for length_m in (one.ground_m, one.above_ground_m))
        along = wording.metres(one.along_m, 1)
        heights.append(
            (one.name, *lengths, one.runway, along, side, f"REJECTED: {one.reasons}" if one.reasons else clearance)
        )
    return places, heights


SHEET_NOTE = (
    "Positions are in WGS-84. The ground's height is the terrain's, above sea level: level it on site. Along and left "
    "or right are from the runway's first end. Keep new buildings out of 400 m around a reference antenna, and under "
    "3° from there to 3 km; for a broadcast antenna, 300 m and 0.9°."
)


def _gain(site: Candidate, result: SitingResult) -> str:
    present = result.present
    if present is None or site.source == "present":
        return ""
    return gain(site.long_term_availability - present.long_term_availability)


def _lost(site: Candidate, _: SitingResult) -> str:
    return f"{site.unavailable_approaches:,} of {site.approaches:,}" if site.paths else "not flown"


COLUMNS = (
    Column("#", "The rank of a legal site; = marks a tie. Designs have letters.", lambda site, _: rank(site)),
    Column("Site", "Sites of the grid are numbered; surveyed sites keep their names.", lambda site, _: site.name),
    Column(
        "Availability", "Long-term, of the whole of the worst approach. It is the figure that the verdict gives.",
        lambda site, _: score(site.long_term_availability),
    ),
    Column("Gain", "Over the present station, in points of a per cent.", _gain),
    Column("Worst", "The approach with the lowest availability.", lambda site, _: site.worst_approach),
    Column(
        "Margin", "The least VAL − VPL at a decision point, with no random outage.",
        lambda site, _: wording.metres(site.vpl_margin_m),
    ),
    Column("Lost", "Unavailable approaches, of those flown back to back along the whole path.", _lost),
    Column("Rules", "The rules that the site breaks.", lambda site, _: site.broken.phrase or "met"),
    Column("Distance", "To the farthest threshold.", lambda site, _: units.distance(site.threshold_distance_m)),
    Column("Position", "Latitude and longitude.", lambda site, _: f"{site.lat_deg:.5f}, {site.lon_deg:.5f}"),
    Column("Height", "Of the antenna, above sea level.", lambda site, _: units.height(site.height_m, 1)),
    Column("Why", f"Why it ranks where it does. {TIE_RULE}", lambda site, _: why(site)),
)  # fmt: skip
