"""A search's sites in words, the same in the window and on the command line."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from ui import wording

if TYPE_CHECKING:
    from glidecast.analysis.siting import Candidate, SitingResult
    from glidecast.analysis.siting.candidates import Mast

# Sites are compared over the same span, so one decimal more holds than in other figures.
DECIMALS = 3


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
    if not result.evaluated:
        legal = len(result.candidates)
        return f"{legal:,} of {legal + len(result.rejected):,} surveyed sites meet the rules."
    return (
        f"{result.legal:,} of {result.evaluated:,} positions meet the rules "
        f"({result.map.grid.spacing_m:,.0f} m apart, antenna {result.antenna_height_m:g} m high)."
    )


def _gain(site: Candidate, result: SitingResult) -> str:
    present = result.present
    if present is None or site.source == "present":
        return ""
    return gain(site.long_term_availability - present.long_term_availability)


def _lost(site: Candidate, _: SitingResult) -> str:
    return f"{site.unavailable_approaches:,} of {site.approaches:,}" if site.paths else "not flown"


COLUMNS = (
    Column("#", "The rank among the sites that meet the rules.", lambda site, _: str(site.rank or "")),
    Column("Site", "Sites of the grid are numbered; surveyed sites keep their names.", lambda site, _: site.name),
    Column(
        "Availability", "Long-term, at the decision point of the worst approach.",
        lambda site, _: score(site.long_term_availability),
    ),
    Column("Gain", "Over the present station, in points of a per cent.", _gain),
    Column(
        "Margin", "The least VAL − VPL at a decision point, with no random outage. It breaks ties.",
        lambda site, _: wording.metres(site.vpl_margin_m),
    ),
    Column("Lost", "Unavailable approaches, of those flown back to back along the whole path.", _lost),
    Column("Rules", "The rules that the site breaks.", lambda site, _: site.broken.phrase or "met"),
    Column("Distance", "To the farthest threshold.", lambda site, _: f"{site.threshold_distance_m / 1000:.2f} km"),
    Column("Position", "Latitude and longitude.", lambda site, _: f"{site.lat_deg:.5f}, {site.lon_deg:.5f}"),
    Column("Height", "Of the antenna, above sea level.", lambda site, _: wording.metres(site.height_m, 1)),
    Column("Worst", "The approach with the lowest availability.", lambda site, _: site.worst_approach),
)  # fmt: skip
