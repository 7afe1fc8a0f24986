"""The figures of the point or the flights on show, with a line that says how they differ from the verdict's."""

from __future__ import annotations

import html
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QLabel

from glidecast.analysis.prediction.result import Prediction, Spread
from glidecast.gbas.continuity import LATERAL_EXPOSURE_S, VERTICAL_EXPOSURE_S, continuity_risk
from glidecast.gbas.digits import long_term_text
from services.live import Answer
from ui import theme, wording

if TYPE_CHECKING:
    from glidecast.analysis.prediction.approach import RepeatedResult
    from glidecast.analysis.prediction.point import PointResult

_INVALID = "✖ These figures are invalid; the Verdict panel says why."


class FigureRow(QLabel):
    """A label that grows to hold the figures. It shrinks only with a new width, so the plots stay still in a drag."""

    def __init__(self) -> None:
        super().__init__()
        self.figures: dict[str, str] = {}  # By their names.
        self._width_px = 0
        self.setAccessibleName("Figures")
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.setWordWrap(True)
        self.setMinimumWidth(1)
        self.setFont(theme.font(0.88))

    def show_point(self, answer: Answer[Any], lateral: bool) -> None:
        result: PointResult = answer.result  # type: ignore[assignment]
        long_term, critical = answer.long_term_availability, "…"
        if answer.critical is not None:
            most = int(answer.critical[:, int(lateral)].max())
            exposure_s = LATERAL_EXPOSURE_S if lateral else VERTICAL_EXPOSURE_S
            risk = continuity_risk(most, exposure_s)
            critical = f"up to {most}, continuity risk {risk:.1e} per {exposure_s:g} s" if most else "none"
        share = wording.percent(result.availability, 1 if answer.coarse else 3)
        self.figures = {
            "Long-term availability": "…"
            if long_term is None
            else long_term_text(long_term, result.scene.study.requirement.availability),
            "With no random outage": "≈ " * answer.coarse + share,
            "Outages": wording.outages(result),
            **_levels(result, lateral),
            "Critical satellites": critical,
        }
        self._show("This is one point; the verdict judges whole approaches.", result)

    def show_flights(self, answer: Answer[Any], index: int, lateral: bool) -> None:
        result: RepeatedResult = answer.result  # type: ignore[assignment]
        time = result.scene.constellation.time_at(result.starts_s[index])
        self.figures = {
            "Flights lost": f"{'≈ ' * answer.coarse}{result.unavailable_approaches:,} of {result.approaches:,}",
            f"The flight that starts at {time:%H:%M:%S}": "available"
            if result.approach_available[index]
            else "NOT available",
            **_levels(result, lateral),
        }
        self._show("This covers all legs and, unlike the verdict, no random outages.", result)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FontChange or (
            event.type() == QEvent.Type.Resize and self.width() != self._width_px
        ):
            self._width_px = self.width()
            self.setMinimumHeight(0)
            self._fit()
        return super().event(event)

    def _show(self, scope: str, result: Prediction) -> None:
        if any(warning.voids for warning in result.warnings):
            scope = f'<b style="color: {theme.RED.name()}">{_INVALID}</b> {scope}'
        parts = (f"{_on_one_line(name)}&nbsp;<b>{_on_one_line(value)}</b>" for name, value in self.figures.items())
        self.setText(f"<i>{scope}</i> {'&nbsp;· '.join(parts)}")
        self._fit()

    def _fit(self) -> None:
        self.setFixedHeight(max(self.heightForWidth(self.width()), self.minimumHeight()))


def _on_one_line(text: str) -> str:
    """Return markup that keeps the text on one line. Qt would still break it at an ordinary hyphen."""
    return f"<nobr>{html.escape(text)}</nobr>".replace("Long-term", "Long\u2011term")


def _levels(result: Prediction, lateral: bool) -> dict[str, str]:
    """Return the figures that a point and a path have in common, over the whole span."""
    axis, satellites = "L" if lateral else "V", result.satellites
    return {
        "Closest to the limit": wording.tightest_level(result, lateral),
        f"Mean {axis}PL": wording.metres(Spread.of(result.level_m(lateral)).mean),
        "Usable satellites": f"{satellites.min()} to {satellites.max()}, mean {satellites.mean():.2f}",
    }
