"""The colours of a search's grid, and the legend that explains them."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
from PySide6.QtGui import QColor, QImage

from glidecast.runtime.arrays import Floats, Ints
from glidecast.study.tables.siting import Rule
from ui import theme, wording
from ui.map.airfield_layer import FORBIDDEN
from ui.map.relief_layer import image_of
from ui.wording import siting as siting_wording

if TYPE_CHECKING:
    from glidecast.analysis.siting import SiteMap

# A view shows either a single rule or a summary of all positions.
View = Rule | Literal["availability", "margin", "rules"]

RULE_COLOURS = {
    Rule.NO_TERRAIN: QColor("#3b4048"),
    Rule.NOT_ALLOWED: theme.GREEN,
    Rule.FORBIDDEN: FORBIDDEN,
    Rule.OBSTACLE: QColor("#5a3d8a"),
    Rule.DISTANCE: QColor("#0060a8"),
    Rule.STRIP: theme.RED,
    Rule.APPROACH_SURFACE: theme.YELLOW,
    Rule.SIDE_SURFACE: theme.ORANGE,
    Rule.SLOPE: theme.PURPLE,
    Rule.BROADCAST: theme.SKY,
    Rule.END_SAFETY_AREA: QColor("#7a3b00"),
    Rule.APPROACH_LIGHTS: QColor("#ff8fb1"),
    Rule.TAKEOFF_SURFACE: QColor("#b5c400"),
    Rule.WATER: QColor("#1f6fd0"),
    Rule.OUTSIDE_BOUNDARY: theme.GREEN,
    Rule.TAXIWAY: QColor("#30343b"),
    Rule.APRON: QColor("#7f8792"),
    Rule.ROAD: QColor("#f3e9c6"),
    Rule.BUILDING: QColor("#4a3322"),
}
# These are viridis colours, the best first. Their lightness falls evenly, so they suit any colour vision.
_CLASSES = [QColor(name) for name in ("#fde725", "#7ad151", "#22a884", "#2a788e", "#414487", "#440154")]
_CLASS_RANKS = (0.95, 0.85, 0.7, 0.5, 0.25, 0.0)
_REJECTED = QColor(70, 74, 82, 95)
_WAITING = QColor(255, 255, 255, 150)


class Shading(NamedTuple):
    image: QImage  # It has one pixel for each post of the lattice.
    title: str
    legend: list[tuple[QColor, str]]


def shade(site_map: SiteMap, view: View) -> Shading:
    if view == "availability":
        title = "Estimated availability"
        classes, legend = _by_score(site_map.long_term_availability, site_map.broken, siting_wording.score)
    elif view == "margin":
        title = "VPL margin"
        classes, legend = _by_score(site_map.vpl_margin_m, site_map.broken, wording.metres)
    else:
        title = "First rule broken" if view == "rules" else "Rejected"
        rules = [rule for rule in site_map.rejections if view in ("rules", rule)]
        classes = np.full(len(site_map.broken), len(rules))
        for index, rule in reversed(list(enumerate(rules))):
            classes[site_map.broken & rule.value != 0] = index
        legend = [(theme.faded(RULE_COLOURS[rule], 0.7), rule.phrase) for rule in rules]
    palette = np.array([*(colour.getRgb() for colour, _ in legend), (0, 0, 0, 0)], np.uint8)
    if view in ("availability", "margin"):  # Water is left blue.
        classes[site_map.broken & Rule.WATER.value != 0] = len(legend)
    cells = np.nan_to_num(site_map.raster(classes), nan=len(legend)).astype(int)
    shown = [entry for index, entry in enumerate(legend) if np.any(classes == index)]
    return Shading(image_of(palette[cells]), title, shown)


def _by_score(scores: Floats, broken: Ints, text: Callable[[float], str]) -> tuple[Ints, list[tuple[QColor, str]]]:
    """Return each position's class, and the legend.

    The classes are narrowest at the top, because the user chooses among the best sites.
    """
    known = np.isfinite(scores)
    bounds: list[float] = np.quantile(scores[known], _CLASS_RANKS, method="lower").tolist() if known.any() else []
    # Bounds that read the same are one class.
    lows = list({text(low): low for low in bounds}.values())
    legend = [(theme.faded(colour, 0.9), f"at least {text(low)}") for colour, low in zip(_CLASSES, lows, strict=False)]
    classes = np.where(known, np.searchsorted(np.negative(lows), -scores), len(legend) + (broken != 0))
    return classes, [*legend, (_WAITING, "not scored"), (_REJECTED, "breaks a rule")]
