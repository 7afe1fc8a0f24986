"""Designs side by side, in the same words in the window, on the command line and in the report."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from models import units
from ui.wording import checks as checks_wording
from ui.wording import siting as siting_wording

if TYPE_CHECKING:
    from glidecast.analysis.assessment.design_comparison import ComparedDesign, DesignComparison

CABLE_NOTE = (
    "Cables are straight lines from a shelter at the centre of the reference antennas, so real trenches will be longer."
)
_OUTCOMES = {"fails": "Fails", "cannot_be_judged": "Cannot be judged", "provisional": "Provisional", "meets": "Meets"}


class Line(NamedTuple):
    """One subject of the comparison."""

    title: str
    cells: list[str]  # There is one for each design.
    details: list[str]  # These are the findings behind the cells of a check.


def lines(comparison: DesignComparison) -> list[Line]:
    """Return the figures of the designs, and then their checks."""
    designs = comparison.designs
    found = [Line(title, list(map(text, designs)), []) for title, text in _FIGURES.items()]
    for check_id in comparison.check_ids:
        checks = [compared.check(check_id) for compared in designs]
        title = next(check.title for check in checks if check)
        cells = [checks_wording.OUTCOMES[check.outcome] if check else "" for check in checks]
        names: dict[str, list[str]] = {}
        for compared, check in zip(designs, checks, strict=True):
            names.setdefault(check.finding if check else "", []).append(compared.design.name)
        details = [f"{', '.join(alike)}: {finding}" for finding, alike in names.items() if finding]
        found.append(Line(f"Check: {title}", cells, details))
    return found


def table(comparison: DesignComparison) -> list[tuple[str, ...]]:
    """Return the comparison as rows of text, starting with the headings."""
    headings = ("Subject", *(compared.design.name for compared in comparison.designs))
    return [headings, *((line.title, *line.cells) for line in lines(comparison))]


def _masts(heights_m: list[float]) -> str:
    texts = [units.height(height_m, 1) for height_m in heights_m]
    return f"{len(texts)} × {texts[0]}" if len(set(texts)) == 1 else " and ".join(texts)


def _cables(compared: ComparedDesign, role: str) -> str:
    return units.height(sum(cable.length_m for cable in compared.cables if cable.role == role))


def _crossings(compared: ComparedDesign) -> str:
    return ", ".join(dict.fromkeys(runway for cable in compared.cables for runway in cable.crosses)) or "none"


_FIGURES: dict[str, Callable[[ComparedDesign], str]] = {
    "Verdict": lambda compared: _OUTCOMES[compared.outcome.value],
    "Availability": lambda compared: siting_wording.score(compared.design.long_term_availability),
    "Broadcast coverage": lambda compared: "every approach" if compared.design.covered else "NOT every approach",
    "Weakest field": lambda compared: f"{compared.design.min_dbuv_m:.1f} dBµV/m",
    "Reference masts": lambda compared: _masts([antenna.mast_m for antenna in compared.design.station.antennas]),
    "Broadcast masts": lambda compared: _masts([antenna.above_ground_m for antenna in compared.design.broadcasts]),
    "Reference cables, in all": lambda compared: _cables(compared, "reference"),
    "Broadcast cables, in all": lambda compared: _cables(compared, "broadcast"),
    "Runways that cables cross": _crossings,
    "Distance from a runway": lambda compared: units.height(round(compared.design.runway_distance_m, -1)),
}
