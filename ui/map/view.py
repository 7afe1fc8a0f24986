"""The map widget: it pans and zooms, draws its layers in order, and hands the mouse to the present tool."""

from __future__ import annotations

from dataclasses import replace
from typing import Protocol

from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent, QPainter, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QMenu

from glidecast.study.changes.gestures import Place
from glidecast.terrain.grid import Box
from ui.map.ink import HALO, INK
from ui.map.viewport import Viewport
from ui.plots.canvas import Canvas, pen
from ui.widgets.exporting import picture_menu

# Layers with a higher z are drawn later.
RELIEF_Z, ANALYSIS_Z, STUDY_Z, FURNITURE_Z = 0, 10, 20, 30
LAYER_NAMES = (
    "Terrain", "Background", "Overlay", "Airfield", "Obstacles", "Obstacle Surfaces", "Obstacle Clearance",
    "Siting Map", "Broadcast Map", "Flight Inspection",
    "Labels", "Legend",
)  # fmt: skip
HIDDEN_AT_FIRST = ("Obstacle Surfaces",)
_ARROWS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, -1), Qt.Key.Key_Down: (0, 1)}
_CLICK_PX = 4


class Layer(Protocol):
    def paint(self, painter: QPainter, viewport: Viewport) -> None: ...


class Tool:
    """What the left button does. By default a drag pans the map, and a press that does not move is a click."""

    hint = ""
    cursor = Qt.CursorShape.CrossCursor

    @property
    def half_done(self) -> bool:
        """Return whether the tool holds clicks or a drag that are not yet in the undo history."""
        return False

    def grab(self, at: QPointF) -> bool:
        """Return whether the tool takes this press, and the drag that follows, for itself."""
        return False

    def drag(self, place: Place, at: QPointF) -> None: ...

    def release(self) -> None: ...

    def click(self, place: Place, at: QPointF) -> None: ...

    def double_click(self, place: Place, at: QPointF) -> None:
        self.click(place, at)

    def hover(self, place: Place, at: QPointF) -> None: ...

    def accept(self) -> None:
        """Respond to the Enter key."""

    def cancel(self) -> None:
        """Undo whatever is half done."""

    def extend_menu(self, menu: QMenu, at: QPointF) -> None: ...

    def paint(self, painter: QPainter, viewport: Viewport) -> None: ...


class MapView(Canvas):
    moved = Signal()
    hovered = Signal(object)  # A Place, or None.
    tool_changed = Signal()
    menu_wanted = Signal(object, object)  # A context menu to add to, and its Place.

    def __init__(self) -> None:
        super().__init__("Map")
        self.viewport = Viewport()
        self.placed = False  # Whether it has been told what to show.
        self.default_tool = self.tool = Tool()
        self.hidden = set(HIDDEN_AT_FIRST)  # Of LAYER_NAMES.
        self.crosshair: Place | None = None  # The keyboard's pointer, while that is in use.
        self._layers: list[tuple[int, Layer, str]] = []
        self._press: tuple[QPointF, Place] | None = None
        self._grabbed = self._dragging = self._carrying = False
        self._fitted: tuple[Box, float] | None = None
        self.setMinimumSize(240, 140)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def add_layer(self, layer: Layer, z: int = ANALYSIS_Z, name: str = "") -> None:
        """Add a layer to the map. If its name is one of LAYER_NAMES, the user can hide it."""
        self._layers = sorted([*self._layers, (z, layer, name)], key=lambda entry: entry[0])
        self.update()

    def set_tool(self, tool: Tool | None = None) -> None:
        """Give the mouse to this tool, or to the default tool if it is None."""
        old, self.tool = self.tool, tool or self.default_tool
        self._press, self._grabbed, self._carrying = None, False, False
        old.cancel()
        self.setCursor(self.tool.cursor)
        if tool:
            self.setFocus()
        self.tool_changed.emit()
        self.update()

    def show_box(self, box: Box, margin: float = 1.15) -> None:
        """Fit the map to a box. The box stays in view when the map is resized, until the user moves the map."""
        self.placed = True
        self.set_viewport(self.viewport.showing(box, margin))
        self._fitted = (box, margin)

    def forget_place(self) -> None:
        """Forget what the map shows, so that the next study or terrain decides it."""
        self.placed, self._fitted, self.crosshair = False, None, None

    def set_viewport(self, viewport: Viewport) -> None:
        self._fitted = None
        if viewport != self.viewport:
            self.viewport = viewport
            self.moved.emit()
            self.update()

    def zoom(self, factor: float, at: QPointF | None = None) -> None:
        at = QPointF(self.rect().center()) if at is None else at
        self.set_viewport(self.viewport.holding(self.viewport.place_at(at), at, factor))

    def draw(self, painter: QPainter) -> None:
        for layer in (*(layer for _, layer, name in self._layers if name not in self.hidden), self.tool):
            painter.save()
            layer.paint(painter, self.viewport)
            painter.restore()
        if self.crosshair:
            at = self.viewport.point(*self.crosshair)
            for colour, width in ((HALO, 4.0), (INK, 1.5)):
                painter.setPen(pen(colour, width))
                for arm in (QPointF(*arrow) for arrow in _ARROWS.values()):
                    painter.drawLine(at + arm * 4, at + arm * 14)

    def go_to(self, place: Place) -> None:
        """Centre the map there, with the crosshair on it."""
        self.placed, self.crosshair = True, place
        self.set_viewport(self.viewport.holding(place, QPointF(self.width() / 2, self.height() / 2)))
        self._point_at(place)

    def resizeEvent(self, event: QResizeEvent) -> None:
        fitted = self._fitted
        self.set_viewport(replace(self.viewport, width_px=max(self.width(), 1), height_px=max(self.height(), 1)))
        if fitted:
            self.show_box(*fitted)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(1.0022 ** event.angleDelta().y(), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.crosshair = None
        if event.button() in (Qt.MouseButton.LeftButton, Qt.MouseButton.MiddleButton) and not self._press:
            self._press, self._dragging = (event.position(), self.viewport.place_at(event.position())), False
            self._grabbed = event.button() == Qt.MouseButton.LeftButton and self.tool.grab(event.position())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        if self._press:
            self._dragging = self._dragging or (at - self._press[0]).manhattanLength() > _CLICK_PX
            if self._dragging and self._grabbed:
                self.tool.drag(self.viewport.place_at(at), at)
            elif self._dragging:
                self.set_viewport(self.viewport.holding(self._press[1], at))
        else:
            self.tool.hover(self.viewport.place_at(at), at)
        self.hovered.emit(self.viewport.place_at(at))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.RightButton or not self._press:
            return
        self._press = None
        if self._grabbed:
            self.tool.release()
        elif not self._dragging and event.button() == Qt.MouseButton.LeftButton:
            self.tool.click(self.viewport.place_at(event.position()), event.position())
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.tool.double_click(self.viewport.place_at(event.position()), event.position())
            self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self.hovered.emit(None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """The arrows move a crosshair, finely with Shift. Space clicks there, or picks up and puts down."""
        key = Qt.Key(event.key())
        if key == Qt.Key.Key_Escape:
            self.crosshair = None
            self.set_tool()
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.tool.accept()
        elif key in _ARROWS:
            step_px = 1 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 10
            at = self._crosshair_px() + QPointF(*_ARROWS[key]) * step_px
            place = self.viewport.place_at(at)
            inside = QPointF(min(max(at.x(), 20), self.width() - 20), min(max(at.y(), 20), self.height() - 20))
            if inside != at:
                self.set_viewport(self.viewport.holding(place, inside))
            self._point_at(place)
        elif key == Qt.Key.Key_Space:
            self._press_space()
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.tool is not self.default_tool or self._press:
            self.set_tool()
            return
        by_key = event.reason() == QContextMenuEvent.Reason.Keyboard
        menu, at = picture_menu(self), self._crosshair_px() if by_key else QPointF(event.pos())
        if self.placed:
            self.menu_wanted.emit(menu, self.viewport.place_at(at))
        self.tool.extend_menu(menu, at)
        menu.popup(self.mapToGlobal(at.toPoint()))

    def _crosshair_px(self) -> QPointF:
        at = self.viewport.point(*self.crosshair) if self.crosshair else None
        return at if at is not None and self.rect().contains(at.toPoint()) else QPointF(self.rect().center())

    def _point_at(self, place: Place) -> None:
        self.crosshair = place
        (self.tool.drag if self._carrying else self.tool.hover)(place, self.viewport.point(*place))
        self.hovered.emit(place)
        self.update()

    def _press_space(self) -> None:
        at = self._crosshair_px()
        self.crosshair = self.viewport.place_at(at)
        if self._carrying:
            self._carrying = False
            self.tool.release()
        elif self.tool.grab(at):
            self._carrying = True
        else:
            self.tool.click(self.crosshair, at)
        self.update()
