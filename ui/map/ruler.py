"""The ruler: distance, bearing and elevation angle between two places."""

from __future__ import annotations

import math
from collections.abc import Callable

from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from glidecast.geo.frames import Position, bearing_and_distance, look_angles_deg
from glidecast.study.changes.gestures import Place
from models import units
from ui.map.ink import HALO, INK, draw_readout
from ui.map.view import MapView, Tool
from ui.map.viewport import Viewport
from ui.plots.canvas import pen

_REACH_PX = 11.0


class Ruler(Tool):
    """A tool that measures from the ground, or from an antenna that is clicked, to another place on the ground."""

    hint = "Click where to measure from, such as an antenna, and then where to measure to. Press Esc to finish."

    def __init__(
        self, view: MapView, ground_m: Callable[[Place], float], antennas: Callable[[], dict[str, Position]]
    ) -> None:
        """`ground_m` gives NaN where the terrain is not known."""
        self._view, self._ground_m, self._antennas = view, ground_m, antennas
        self._start: tuple[Position, str] | None = None
        self._end: Position | None = None
        self._is_fixed = False

    def click(self, place: Place, at: QPointF) -> None:
        if self._start and not self._is_fixed:
            self.hover(place, at)
            self._is_fixed = True
            return
        self.cancel()
        off_px = {
            name: (self._view.viewport.point(*position[:2]) - at).manhattanLength()
            for name, position in self._antennas().items()
        }
        name = min(off_px, key=off_px.__getitem__, default="")
        on_antenna = name and off_px[name] <= _REACH_PX
        self._start = (
            (self._antennas()[name], name) if on_antenna else (Position(*place, self._ground_m(place)), "the ground")
        )

    def hover(self, place: Place, at: QPointF) -> None:
        if self._start and not self._is_fixed:
            self._end = Position(*place, self._ground_m(place))
            self._view.update()

    def cancel(self) -> None:
        self._start, self._end, self._is_fixed = None, None, False

    @property
    def readings(self) -> tuple[str, str]:
        """Return two lines of text: the distance with the bearing, and the elevation angle with the rise."""
        if not (self._start and self._end):
            return "", ""
        (start, name), end = self._start, self._end
        bearing_deg, distance_m = map(float, bearing_and_distance(*start[:2], *end[:2]))
        plan = f"{units.length(distance_m)}, bearing {bearing_deg:05.1f}° true"
        if math.isnan(end.height_m - start.height_m) or distance_m < 0.01:
            return plan, "No elevation angle: the terrain is not known at both ends" if distance_m >= 0.01 else ""
        elevation_deg, rise_m = float(look_angles_deg(start, end.ecef_m())[1]), end.height_m - start.height_m
        rise = f"{units.height(abs(rise_m))} {'higher' if rise_m >= 0 else 'lower'}"
        return plan, f"Elevation angle {elevation_deg:.2f}° from {name}; {rise}"

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        ends = [viewport.point(*position[:2]) for position in (self._start and self._start[0], self._end) if position]
        for colour, width in ((HALO, 4.0), (INK, 1.5)):
            painter.setPen(pen(colour, width))
            painter.drawPolyline(ends)
            for end in ends:
                painter.drawEllipse(end, 3, 3)
        for line, text in zip((2, 1), self.readings, strict=True):
            draw_readout(painter, viewport, text, line)
