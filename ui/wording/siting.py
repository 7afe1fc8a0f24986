"""A search's sites in words, the same in the window and on the command line."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, cast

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
    "Sites are tied if their availabilities differ by less than the search can resolve. Among tied sites, those that "
    "need no aeronautical study come first. Next come those nearer a runway, which are more likely to be on airport "
    "land and need shorter cables, and then those nearer the thresholds."
)


class SiteColumn(NamedTuple):
    title: str
    help: str
    text: Callable[[Candidate, SitingResult], str]
    in_tab: bool = True  # The tab gives the chosen site's place and the reason for its rank beside its table.
    in_report: bool = True  # A page has no room for every column.


def score(availability: float) -> str:
    return wording.percent(availability, DECIMALS)


def gain(fraction: float) -> str:
    """Return a change of availability in percentage points, with its sign."""
    return f"{100 * fraction:+z.{DECIMALS}f}"


def mast_row(mast: Mast) -> tuple[str, str, str, str]:
    return f"+{mast.extra_m:g} m", score(mast.long_term_availability), gain(mast.gain), mast.broken.phrase or "met"


def outcome(result: SitingResult) -> str:
    if not result.is_complete:
        return "These are the best sites so far. The search is not finished."
    if not result.evaluated:
        legal = len(result.candidates)
        return f"{legal:,} of {legal + len(result.rejected):,} surveyed sites meet the rules."
    is_outside = any(design.outside_boundary for design in result.designs)
    return "No design fits inside the boundary. " * is_outside + (
        f"{result.legal:,} of {result.evaluated:,} positions meet the rules "
        f"({result.map.grid.spacing_m:,.0f} m apart, antenna {result.antenna_height_m:g} m high)."
    )


def rank(site: Candidate) -> str:
    """Return a site's rank, or a design's letter. Tied sites share the first rank of their tie."""
    if site.source == "design":
        return site.name[-1]
    return f"{site.tie}=" if site.tie else str(site.rank or "")


def why(site: Candidate) -> str:
    if site.broken and not (site.source == "design" and cast("Design", site).outside_boundary):
        return f"This site breaks a rule: {site.broken.phrase}."
    return site.why or "This is the study's own station."


def why_in_brief(site: Candidate, result: SitingResult) -> str:
    """Return the reason for a rank in a few words, which fit into a column."""
    designed = cast("Design", site) if site.source == "design" else None
    if designed and (designed.outside_boundary or not designed.covered):
        return "none fits inside" if designed.outside_boundary else "coverage not shown"
    if site.rank is None:
        return site.broken.phrase or "meets the rules"
    first = result.designs[0] if designed else result.candidates[0]
    if site.rank == 1:
        return "tied; easiest to build" if site.tie else "first choice"
    is_lower = site.long_term_availability < first.long_term_availability and site.tie != 1
    return "lower availability" if is_lower else "harder to build"


def place(site: Candidate) -> str:
    return (
        f"It is at {site.lat_deg:.5f}, {site.lon_deg:.5f}, {units.height(site.height_m, 1)} above sea level and "
        f"{units.distance(site.threshold_distance_m)} from the farthest threshold."
    )


def design(designed: Design) -> str:
    masts = " and ".join(f"{antenna.above_ground_m:g} m" for antenna in designed.broadcasts)
    covers = "covers every approach" if designed.covered else "is NOT shown to cover every approach"
    return (
        f"It has {len(designed.station.antennas)} reference antennas. The broadcast, from {masts} above the ground, "
        f"{covers} "
        f"(weakest field {designed.min_dbuv_m:.1f} dBµV/m)."
    )


def sheet_tables(sheet: SitingSheet) -> tuple[list[tuple[str, ...]], list[tuple[str, ...]]]:
    """Return the table of positions and the table of heights and clearances. Each starts with its headings."""
    places: list[tuple[str, ...]] = [("Antenna", "Latitude, longitude", "In DMS", "UTM zone", "Easting, northing")]
    heights: list[tuple[str, ...]] = [
        ("Antenna", "Ground elevation", "Mast height", "Runway", "Along runway", "From centreline", "Clearance")
    ]
    for stake in sheet.stakes:
        degrees, grid = f"{stake.lat_deg:.7f}, {stake.lon_deg:.7f}", f"{stake.easting_m:.2f}, {stake.northing_m:.2f}"
        places.append((stake.name, degrees, f"{stake.lat_dms} {stake.lon_dms}", stake.utm_zone, grid))
        side = f"{abs(stake.right_of_centreline_m):,.1f} m {'left' if stake.right_of_centreline_m < 0 else 'right'}"
        clearance = "under no surface"
        if stake.clearance_m is not None:
            clearance = (
                f"{abs(stake.clearance_m):,.1f} m {'ABOVE' if stake.clearance_m < 0 else 'under'} the {stake.surface}"
            )
        lengths = (wording.metres(length_m, 1) for length_m in (stake.ground_m, stake.above_ground_m))
        along = wording.metres(stake.along_m, 1)
        heights.append(
            (
                stake.name,
                *lengths,
                stake.runway,
                along,
                side,
                f"REJECTED: {stake.reasons}" if stake.reasons else clearance,
            )
        )
    return places, heights


SHEET_NOTE = (
    "Positions are in WGS-84. The ground's elevation above sea level comes from the terrain data, so measure it on "
    "site. Distances along the runway, and left or right of it, are as seen from its first end. Keep new buildings "
    "at least 400 m from a reference antenna, and below 3° of elevation from there out to 3 km. For a broadcast "
    "antenna, use 300 m and 0.9°."
)


def _gain(site: Candidate, result: SitingResult) -> str:
    present = result.present
    if present is None or site.source == "present":
        return ""
    return gain(site.long_term_availability - present.long_term_availability)


def _lost(site: Candidate, _: SitingResult) -> str:
    return f"{site.unavailable_approaches:,} of {site.approaches:,}" if site.paths else "not flown"


COLUMNS = (
    SiteColumn("#", "The site's rank. The sign = marks a tie, and designs have letters.", lambda site, _: rank(site)),
    SiteColumn("Site", "Sites of the grid are numbered; surveyed sites keep their names.", lambda site, _: site.name),
    SiteColumn(
        "Availability",
        "The long-term availability of the worst approach, as the verdict gives it.",
        lambda site, _: score(site.long_term_availability),
    ),
    SiteColumn("Gain (points)", "The gain in availability over the present station, in percentage points.", _gain),
    SiteColumn(
        "Worst approach",
        "The approach with the lowest availability.",
        lambda site, _: site.worst_approach,
        in_report=False,
    ),
    SiteColumn(
        "VPL margin",
        "The smallest VAL − VPL at a decision point, with no random satellite outage.",
        lambda site, _: wording.metres(site.vpl_margin_m),
    ),
    SiteColumn("Flights lost", "The unavailable flights, of those flown back to back along the whole path.", _lost),
    SiteColumn(
        "Rules", "The siting rules that the site breaks.", lambda site, _: site.broken.phrase or "met", in_tab=False
    ),
    SiteColumn(
        "Distance",
        "The distance to the farthest threshold.",
        lambda site, _: units.distance(site.threshold_distance_m),
        in_tab=False,
        in_report=False,
    ),
    SiteColumn(
        "Position",
        "The latitude and longitude.",
        lambda site, _: f"{site.lat_deg:.5f}, {site.lon_deg:.5f}",
        in_tab=False,
    ),
    SiteColumn(
        "Height",
        "The antenna's height above sea level.",
        lambda site, _: units.height(site.height_m, 1),
        in_tab=False,
        in_report=False,
    ),
    SiteColumn(
        "Why", f"The reason for the site's rank. {TIE_RULE}", lambda site, _: why(site), in_tab=False, in_report=False
    ),
)
# The tab gives the whole sentence beside its table.
BRIEF_WHY = SiteColumn("Why", f"Click a row to read the whole reason for its rank. {TIE_RULE}", why_in_brief)
