"""The figures of a sweep's rows, the same in the window and on the command line."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from glidecast.gbas.digits import long_term_text
from ui import wording

if TYPE_CHECKING:
    from glidecast.analysis.sweeps.result import SweepRow


class SweepFigure(NamedTuple):
    title: str
    heading: str  # Short, for a column.
    unit: str
    value: Callable[[SweepRow], float | None]
    text: Callable[[SweepRow], str]


def _share(title: str, heading: str, fraction: Callable[[SweepRow], float]) -> SweepFigure:
    return SweepFigure(title, heading, "%", lambda row: 100 * fraction(row), lambda row: wording.percent(fraction(row)))


def _length(title: str, heading: str, length_m: Callable[[SweepRow], float | None]) -> SweepFigure:
    return SweepFigure(title, heading, "m", length_m, lambda row: wording.metres(length_m(row)))


def _lost_percent(row: SweepRow) -> float | None:
    return 100 * row.repeated.unavailable_approaches / row.repeated.approaches if row.repeated else None


def _lost_text(row: SweepRow) -> str:
    return f"{row.repeated.unavailable_approaches:,} of {row.repeated.approaches:,}" if row.repeated else "none flown"


FIGURES = (
    _share("Long-term availability", "Long-term", lambda row: row.long_term_availability)._replace(
        text=lambda row: long_term_text(row.long_term_availability)
    ),
    _share("Availability with no random outage", "No random outage", lambda row: row.availability),
    SweepFigure("Flights lost", "Flights lost", "%", _lost_percent, _lost_text),
    _length("Mean VPL", "Mean VPL", lambda row: row.vpl_m.mean),
    _length("Highest VPL", "Max VPL", lambda row: row.vpl_m.max),
    SweepFigure(
        "Mean usable satellites",
        "Satellites",
        "",
        lambda row: row.satellites.mean,
        lambda row: f"{row.satellites.mean:.2f}",
    ),
    SweepFigure(
        "Fallback epochs",
        "Fallback epochs",
        "",
        lambda row: row.fallback_epochs,
        lambda row: f"{row.fallback_epochs:,}",
    ),
    _length("Mean VPL on the path", "Path VPL", lambda row: row.repeated.vpl_m.mean if row.repeated else None),
)


def place_text(row: SweepRow) -> str:
    return f"at {row.point}, and on approach {row.approach} flown back to back"
