"""The default tool: choose things, and drag them by their handles."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QMenu

from glidecast.study.changes import gestures
from glidecast.study.changes.gestures import Place
from glidecast.study.edits import with_values, without_item
from glidecast.study.schema import Study
from glidecast.study.validation import Key
from models.document import Document
from models.focus import Focus
from models.rows import tool_tip
from ui import theme
from ui.map.ink import INK
from ui.map.obstacle_layer import is_at
from ui.map.study_layer import antennas_show, drawable_paths, places_on
from ui.map.view import MapView, Tool
from ui.map.viewport import Viewport
from ui.plots.canvas import pen

_REACH_PX = 11.0


class Handle(NamedTuple):
    key: Key
    place: Place
    shape: Literal["", "square", "diamond"]  # None is drawn for what has its own symbol.
    action: str  # For the undo history and the tool tip.
    move: Callable[[Study, Place], Study]


def _mover(key: Key) -> Callable[[Study, Place], Study]:
    return lambda study, place: gestures.moved(study, key, place)


def _gesture(function: Callable[..., Study], *indices: int) -> Callable[[Study, Place], Study]:
    return lambda study, place: function(study, *indices, place)


def handles(study: Study, approach_index: int, selection: Key) -> Iterator[Handle]:
    """Yield everything that can be dragged. Where several handles lie together, the earlier one is taken."""
    if study.station.place:
        yield Handle(("station",), study.station.place, "", "Move station", _mover(("station",)))
    for index, antenna in enumerate(study.station.antennas):
        own: Key = ("station", "antenna", index)
        yield Handle(own, (antenna.lat_deg, antenna.lon_deg), "", "Move antenna", _mover(own))
    for index, mast in enumerate(study.broadcasts):
        yield Handle(("broadcast", index), mast.place, "", "Move broadcast antenna", _mover(("broadcast", index)))
    for index, point in enumerate(study.points):
        yield Handle(("point", index), (point.lat_deg, point.lon_deg), "", "Move point", _mover(("point", index)))
    for index, path in drawable_paths(study).items():
        key: Key = ("approach", index)
        if path.approach.locked:  # A drag over it pans the map.
            continue
        yield Handle(key, path.threshold[:2], "square", "Move threshold", _mover(key))
        if index != approach_index:
            continue
        fixes_m = path.fixes_to_go_m
        middle, start = places_on(path, 0.45 * fixes_m[-1], fixes_m[-1]).each()
        yield Handle(key, start[:2], "square", "Change length", _gesture(gestures.stretched, index))
        yield Handle(key, middle[:2], "diamond", "Change course", _gesture(gestures.aimed, index))
        middles = places_on(path, *(fixes_m[:-1] + fixes_m[1:]) / 2).each()
        for number, (leg, middle) in enumerate(zip(path.approach.legs, middles, strict=True)):
            leg_key = (*key, "leg", number)
            yield Handle(leg_key, (leg.lat_deg, leg.lon_deg), "square", "Move leg", _mover(leg_key))
            yield Handle(leg_key, middle[:2], "diamond", "Bend leg", _gesture(gestures.bent, index, number))
    if selection[:1] == ("obstacle",) and len(selection) == 2:
        index = int(selection[1])
        for corner, place in enumerate(study.obstacles[index].outline):
            yield Handle(selection, place, "square", "Move corner", _gesture(gestures.with_corner, index, corner))


def add_lock_action(menu: QMenu, document: Document, index: int) -> None:
    locked = document.study.approaches[index].locked
    text = "Unlock approach" if locked else "Lock approach"
    menu.addAction(text, lambda: document.set_values(text, {("approach", index, "locked"): not locked}))


class SelectTool(Tool):
    hint = "Drag the station, a point or a handle, or use the arrow keys and Space. Drag to pan, and scroll to zoom."
    cursor = Qt.CursorShape.ArrowCursor

    def __init__(self, view: MapView, document: Document, focus: Focus) -> None:
        self._view, self._document, self._focus = view, document, focus
        self._held: Handle | None = None
        self._offset = QPointF()
        self._known: tuple[tuple[Study, int, Key], list[Handle]] | None = None

    def handles(self) -> list[Handle]:
        state = (self._document.study, self._focus.approach_index, self._focus.selection)
        if self._known is None or self._known[0] != state:
            self._known = state, list(handles(*state))
        return self._known[1]

    @property
    def half_done(self) -> bool:
        return self._held is not None

    def grab(self, at: QPointF) -> bool:
        self._held = self._handle_at(at)
        if self._held:
            self._offset = self._view.viewport.point(*self._held.place) - at
            self._focus.select(self._held.key)
        return self._held is not None

    def drag(self, place: Place, at: QPointF) -> None:
        if held := self._held:
            target = self._view.viewport.place_at(at + self._offset)
            self._document.preview(lambda study: held.move(study, target))

    def release(self) -> None:
        if self._held:
            self._document.end_gesture(self._held.action)
        self._held = None

    def cancel(self) -> None:
        self._held = None
        self._document.cancel_gesture()

    def click(self, place: Place, at: QPointF) -> None:
        if key := self._key_at(at):
            self._focus.select(key)

    def double_click(self, place: Place, at: QPointF) -> None:
        key = self._key_at(at)
        if key and "leg" in key:
            self._split(key)
        elif not key:
            self._view.zoom(2, at)

    def hover(self, place: Place, at: QPointF) -> None:
        handle = self._handle_at(at)
        self._view.setCursor(Qt.CursorShape.SizeAllCursor if handle else self.cursor)
        self._view.setToolTip(tool_tip(handle.action) if handle else "")

    def extend_menu(self, menu: QMenu, at: QPointF) -> None:
        key, edit = self._key_at(at), self._document.edit
        if not key or len(key) < 2:
            return
        self._focus.select(key)
        menu.addSeparator()
        if key[0] == "approach":
            add_lock_action(menu, self._document, int(key[1]))
        if "leg" in key:
            menu.addAction("Add a fix in this leg", partial(self._split, key))
            straight = {(*key, "turn_deg"): None}
            menu.addAction("Straighten leg", lambda: edit("Straighten leg", lambda study: with_values(study, straight)))
        menu.addAction(f"Delete {key[-2]}", lambda: edit(f"Delete {key[-2]}", lambda study: without_item(study, key)))

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        for handle in self.handles():
            at, selected = viewport.point(*handle.place), handle.key == self._focus.selection
            painter.setPen(pen(INK, 1.2))
            painter.setBrush(theme.SKY if selected else QColor("white"))
            if handle.shape == "square":
                painter.drawRect(QRectF(at.x() - 3.5, at.y() - 3.5, 7, 7))
            elif handle.shape == "diamond":
                painter.drawPolygon([at + QPointF(*corner) for corner in ((0, -6), (6, 0), (0, 6), (-6, 0))])
            elif selected:
                painter.setPen(pen(theme.BLUE, 2))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawEllipse(at, 15, 15)

    def _split(self, key: Key) -> None:
        self._document.edit("Add fix", lambda study: gestures.with_leg_split(study, int(key[1]), int(key[3])))

    def _handle_at(self, at: QPointF) -> Handle | None:
        viewport = self._view.viewport

        def distance_px(handle: Handle) -> float:
            """What is selected wins a near tie, so that a threshold under the station can be reached."""
            return math.hypot(*(viewport.point(*handle.place) - at).toTuple()) - 3 * (
                handle.key == self._focus.selection
            )

        apart = antennas_show(self._document.study.station, viewport)  # Or else a drag takes the whole station.
        nearest = min(
            (handle for handle in self.handles() if apart or "antenna" not in handle.key), key=distance_px, default=None
        )
        if nearest and distance_px(nearest) <= _REACH_PX:
            return nearest
        for index, obstacle in enumerate(() if "Obstacles" in self._view.hidden else self._document.study.obstacles):
            if is_at(obstacle, viewport, at, _REACH_PX):
                start = viewport.place_at(at)
                shift = partial(gestures.with_obstacle_shifted, index=index, start=start)
                return Handle(("obstacle", index), start, "", "Move obstacle", lambda study, end: shift(study, end=end))  # noqa: B023
        return None

    def _key_at(self, at: QPointF) -> Key | None:
        """Return the key of the handle at this pixel, or else of the final or the leg that passes through it."""
        if handle := self._handle_at(at):
            return handle.key
        viewport = self._view.viewport
        place = viewport.place_at(at)
        for index, path in drawable_paths(self._document.study).items():
            to_go_m = min(path.abeam_m(*place), path.length_m)
            if (viewport.point(*path.at(to_go_m).at(0)[:2]) - at).manhattanLength() <= _REACH_PX:
                leg = int(np.count_nonzero(path.fixes_to_go_m >= to_go_m)) - 1
                return ("approach", index, "leg", leg) if leg < len(path.approach.legs) else ("approach", index)
        return None
