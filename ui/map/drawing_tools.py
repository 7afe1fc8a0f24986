"""The tools that add things to the map. Each shows its result before the click, and Escape leaves it."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter

from glidecast.study.changes import gestures
from glidecast.study.changes.gestures import Place
from glidecast.study.schema import Study
from models.document import Document
from models.focus import Focus
from ui import theme
from ui.map.ink import INK
from ui.map.view import MapView, Tool
from ui.map.viewport import Viewport
from ui.plots.canvas import pen


class _EditingTool(Tool):
    def __init__(self, view: MapView, document: Document, focus: Focus) -> None:
        self._view, self._document, self._focus = view, document, focus

    def cancel(self) -> None:
        self._document.cancel_gesture()


class PathTool(_EditingTool):
    hint = "Click the landing threshold, and then a point on the final approach. Press Esc to cancel."
    _threshold: Place | None = None

    @property
    def half_done(self) -> bool:
        return self._threshold is not None

    def click(self, place: Place, at: QPointF) -> None:
        if self._threshold is None:
            self._threshold = place
            return
        self.hover(place, at)
        if self._document.in_gesture:
            self._document.end_gesture("Draw glide path")
            self._view.set_tool()
            self._focus.select(("approach", len(self._document.study.approaches) - 1))

    def hover(self, place: Place, at: QPointF) -> None:
        threshold = self._threshold
        if threshold and self._document.preview(lambda study: gestures.with_approach(study, threshold, place)):
            self._focus.set_approach(len(self._document.study.approaches) - 1)
        elif threshold:  # Too near the threshold to make a final.
            self._document.cancel_gesture()

    def cancel(self) -> None:
        self._threshold = None
        super().cancel()

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        if self._threshold:
            painter.setPen(pen(INK, 1.5))
            painter.setBrush(theme.SKY)
            painter.drawEllipse(viewport.point(*self._threshold), 4, 4)


class LegTool(_EditingTool):
    hint = "Click where each earlier leg starts, working outward from the final approach. Press Esc to finish."

    def __init__(self, view: MapView, document: Document, focus: Focus, curved: bool) -> None:
        super().__init__(view, document, focus)
        self._curved = curved

    def click(self, place: Place, at: QPointF) -> None:
        index = self._focus.approach_index
        self._document.edit("Add leg", lambda study: gestures.with_earlier_leg(study, index, place, self._curved))

    def double_click(self, place: Place, at: QPointF) -> None:
        self._view.set_tool()

    def hover(self, place: Place, at: QPointF) -> None:
        index = self._focus.approach_index
        if self._document.study.approaches:
            self._document.preview(lambda study: gestures.with_earlier_leg(study, index, place, self._curved))


class StationTool(_EditingTool):
    hint = "Click where the ground station stands. Press Esc to cancel."

    def click(self, place: Place, at: QPointF) -> None:
        if self._document.edit("Place station", lambda study: gestures.moved(study, ("station",), place)):
            self._view.set_tool()
            self._focus.select(("station",))


class BroadcastTool(_EditingTool):
    hint = "Click where the broadcast antenna stands. Press Esc to cancel."

    def click(self, place: Place, at: QPointF) -> None:
        if self._document.edit("Add broadcast antenna", lambda study: gestures.with_broadcast(study, place)):
            self._view.set_tool()
            self._focus.select(("broadcast", len(self._document.study.broadcasts) - 1))


class SiteTool(_EditingTool):
    hint = "Click each place that the next search should rank. Press Esc to finish."

    def click(self, place: Place, at: QPointF) -> None:
        self._document.edit("Add site", lambda study: gestures.with_site(study, place))


class PointTool(_EditingTool):
    hint = "Click where the aircraft stays for the prediction. Its height follows the glide path. Press Esc to cancel."

    def click(self, place: Place, at: QPointF) -> None:
        if self._document.edit("Add point", lambda study: gestures.with_point(study, place, self._focus.approach)):
            self._view.set_tool()
            self._focus.select(("point", len(self._document.study.points) - 1))


class OutlineTool(Tool):
    """A tool that draws a polygon and passes its corners to `done`."""

    hint = "Click each corner. To finish, click the first again, double-click or press Enter. Press Esc to cancel."

    def __init__(self, view: MapView, done: Callable[[list[Place]], object]) -> None:
        self._view, self._done = view, done
        self._corners: list[Place] = []
        self._pointer: Place | None = None

    @property
    def half_done(self) -> bool:
        return bool(self._corners)

    def click(self, place: Place, at: QPointF) -> None:
        if len(self._corners) > 2 and (self._view.viewport.point(*self._corners[0]) - at).manhattanLength() < 8:
            self.accept()
        else:
            self._corners.append(place)

    def double_click(self, place: Place, at: QPointF) -> None:
        if not self._corners or (self._view.viewport.point(*self._corners[-1]) - at).manhattanLength() > 3:
            self._corners.append(place)
        self.accept()

    def hover(self, place: Place, at: QPointF) -> None:
        self._pointer = place
        self._view.update()

    def accept(self) -> None:
        if len(corners := self._corners) > 2:
            self._view.set_tool()
            self._done(corners)

    def cancel(self) -> None:
        self._corners, self._pointer = [], None

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        points = [viewport.point(*place) for place in (*self._corners, self._pointer) if place]
        painter.setPen(pen(INK, 1.5, Qt.PenStyle.DashLine))
        painter.setBrush(theme.faded(theme.PURPLE, 0.35))
        painter.drawPolygon(points)
        painter.setPen(pen(INK))
        for point in points[: len(self._corners)]:
            painter.drawEllipse(point, 3, 3)


def obstacle_tool(view: MapView, document: Document, focus: Focus) -> OutlineTool:
    def add(corners: list[Place]) -> None:
        def change(study: Study) -> Study:
            return gestures.with_obstacle(study, corners)

        if document.edit("Draw obstacle", change):
            focus.select(("obstacle", len(document.study.obstacles) - 1))

    return OutlineTool(view, add)
