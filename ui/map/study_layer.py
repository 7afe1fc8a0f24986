"""The study on the map: runways, paths coloured by their margin, the station, points, obstacles and the aircraft."""

from __future__ import annotations

import math
from collections.abc import Container
from functools import lru_cache
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPolygonF

from glidecast.geo.frames import Position
from glidecast.runtime.errors import InputError
from glidecast.study.changes.gestures import plan_path
from glidecast.study.flight_path import FlightPath, Positions
from glidecast.study.schema import Study
from glidecast.study.tables.station import Station
from glidecast.study.validation import Key
from glidecast.terrain.grid import Box
from ui import theme
from ui.map.airfield_layer import draw_airfield
from ui.map.ink import HALO, INK
from ui.map.obstacle_layer import draw_obstacles
from ui.map.viewport import Viewport
from ui.plots.canvas import haloed_text, pen

if TYPE_CHECKING:
    from glidecast.analysis.prediction.approach import ApproachResult
    from glidecast.runtime.arrays import Floats

# The largest level, as a share of its limit, of each class of margin; its colour; and its name.
MARGINS = (
    (0.5, QColor("#0060a8"), "over 50 %"),
    (0.75, theme.SKY, "25 to 50 %"),
    (1.0, theme.YELLOW, "0 to 25 %"),
    (math.inf, QColor("#d53e00"), "unavailable"),
)
_UNKNOWN = QColor("#f4f5f7")
_ANTENNAS_FROM_PX = 16.0
_AIRCRAFT = [(0, -10), (1.6, -7), (1.6, -3), (10, 2), (10, 4), (1.6, 2), (1.3, 6.5), (4, 8.5), (4, 10), (0, 9)]


def draw_margin_line(painter: QPainter, line: QPolygonF, margin: int | None, width_px: float = 4.5) -> None:
    """Draw a stretch of path in the colour of its margin. An unavailable stretch is dashed as well as red."""
    painter.setPen(pen(_UNKNOWN if margin is None else MARGINS[margin][1], width_px))
    painter.drawPolyline(line)
    if margin == len(MARGINS) - 1:
        dashes = pen(QColor("white"), width_px)
        dashes.setDashPattern([0.5, 1.5])
        painter.setPen(dashes)
        painter.drawPolyline(line)


@lru_cache(maxsize=256)
def _track(path: FlightPath) -> Positions:
    return path.at(path.stations_m(max(path.length_m / 300, 60.0) if path.approach.legs else path.length_m))


@lru_cache(maxsize=256)
def places_on(path: FlightPath, *to_go_m: float) -> Positions:
    """Return the positions at these distances to go. They are cached, since every repaint asks for the same ones."""
    return path.at(to_go_m)


def drawable_paths(study: Study) -> dict[int, FlightPath]:
    """Return the path of each approach, by its index. An approach with an impossible leg gives only its final."""
    paths = {}
    for index, approach in enumerate(study.approaches):
        paths[index] = plan_path(study, index)
        try:
            _track(paths[index])
        except InputError:
            paths[index] = FlightPath(approach.model_copy(update={"legs": ()}), approach.height_m or 0.0)
    return paths


def study_box(study: Study, approach_index: int | None = None) -> Box | None:
    """Return the box around one approach, or around everything in the study that has a position."""
    places = []
    for index, path in drawable_paths(study).items():
        if approach_index in (None, index):
            places += [*_track(path).each(), path.at(-(path.approach.runway_length_m or 0.0)).at(0)]
    if approach_index is None:
        others = [
            study.station.place,
            *(antenna.place for antenna in study.broadcasts),
            *((point.lat_deg, point.lon_deg) for point in study.points),
        ]
        places += [Position(*place, 0.0) for place in others if place]
    return Box.around(*Positions.of(*places)[:2]).grown(700) if places else None


def antennas_show(station: Station, viewport: Viewport) -> bool:
    """Return whether the antennas are far enough from the station's own symbol to be told apart from it."""
    if station.place is None or not station.antennas:
        return False
    centre = viewport.point(*station.place)
    offsets = (viewport.point(antenna.lat_deg, antenna.lon_deg) - centre for antenna in station.antennas)
    return max(math.hypot(*offset.toTuple()) for offset in offsets) > _ANTENNAS_FROM_PX


def _draw_antennas(
    painter: QPainter, viewport: Viewport, station: Station, centre: QPointF
) -> list[tuple[QPointF, str]]:
    """Draw the reference antennas and return their labels."""
    marks = [(viewport.point(antenna.lat_deg, antenna.lon_deg), antenna.name) for antenna in station.antennas]
    for at, _ in marks:
        painter.setPen(pen(theme.faded(INK, 0.6), 1, Qt.PenStyle.DotLine))
        painter.drawLine(centre, at)
        painter.setPen(pen(INK, 1.2))
        painter.setBrush(theme.GREEN)
        painter.drawEllipse(at, 4.5, 4.5)
    return marks if antennas_show(station, viewport) else []


def draw_broadcast(painter: QPainter, at: QPointF) -> None:
    painter.setPen(pen(INK, 1.3))
    painter.setBrush(theme.PURPLE)
    painter.drawPolygon([at + QPointF(*corner) for corner in ((0, -8), (7, 0), (0, 8), (-7, 0))])


class StudyLayer:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.approach_index = 0
        self.point: str | None = None
        self.selection: Key = ()
        self.hidden: Container[str] = ()  # Of the map's layers, by name.
        self.aircraft: tuple[float, float] | None = None  # Its place.
        self.aircraft_to_go_m = 0.0
        self.margins_title = ""
        self.margins_stale = False
        self._margins: tuple[Floats, list[int]] | None = None
        self._labels: list[QRectF] = []

    def show_margins(self, flight: ApproachResult | None, lateral: bool = False) -> None:
        """Colour the approach in focus as it is on this flight."""
        self._margins, self.margins_title = None, ""
        if flight is not None:
            share = np.where(flight.status_code, np.inf, flight.share_of_limit(lateral)[0])
            classes = np.searchsorted([limit for limit, *_ in MARGINS], share).tolist()
            step_m = flight.scene.model.speed_m_s * flight.step_s
            self._margins = np.append(flight.to_go_m, flight.to_go_m[-1] - min(step_m, 80)), classes
            time = flight.scene.constellation.time_at(flight.starts_s[0])
            self.margins_title = f"Margin to {'LAL' if lateral else 'VAL'} at {time:%H:%M}"

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        study, paths = self.study, drawable_paths(self.study)
        labels = [] if "Airfield" in self.hidden else draw_airfield(painter, viewport, study, self.selection)
        labels += [] if "Obstacles" in self.hidden else draw_obstacles(painter, viewport, study, self.selection)
        for index in sorted(paths, key=lambda index: index == self.approach_index):
            self._draw_approach(painter, viewport, paths[index], index == self.approach_index)
            approach = study.approaches[index]
            legs = approach.legs if index == self.approach_index else ()
            labels = [(viewport.point(leg.lat_deg, leg.lon_deg), leg.name) for leg in legs if leg.name] + labels
            labels.insert(0, (viewport.point(approach.lat_deg, approach.lon_deg), approach.name))
        for point in study.points:
            at = viewport.point(point.lat_deg, point.lon_deg)
            painter.setPen(pen(INK, 1.5))
            painter.setBrush(theme.ORANGE if point.name == self.point else QColor("white"))
            painter.drawEllipse(at, 5.5, 5.5)
            labels.append((at, point.name))
        for antenna in study.broadcasts:
            at = viewport.point(*antenna.place)
            draw_broadcast(painter, at)
            labels.insert(0, (at, antenna.name))
        if study.station.place:
            at = viewport.point(*study.station.place)
            labels[:0] = _draw_antennas(painter, viewport, study.station, at)
            painter.setPen(pen(INK, 1.5))
            painter.setBrush(theme.GREEN)
            painter.drawPolygon([at + QPointF(0, -11), at + QPointF(9, 6), at + QPointF(-9, 6)])
            labels.insert(0, (at, "Station"))
        if self.aircraft and self.approach_index in paths:
            self._draw_aircraft(painter, viewport, paths[self.approach_index], viewport.point(*self.aircraft))
        painter.setFont(theme.font(0.95, bold=True))
        frame = QRectF(0, 0, viewport.width_px, viewport.height_px)
        labels = [entry for entry in labels if frame.contains(entry[0]) and "Labels" not in self.hidden][:60]
        self._labels = [QRectF(at.x() - 5, at.y() - 5, 10, 10) for at, _ in labels]
        for at, text in labels:
            self._draw_label(painter, at, text)

    def _draw_approach(self, painter: QPainter, viewport: Viewport, path: FlightPath, in_focus: bool) -> None:
        track = viewport.polygon(*_track(path)[:2])
        painter.setPen(pen(theme.faded(INK, 1.0 if in_focus else 0.6), 7 if in_focus else 4))
        painter.drawPolyline(track)
        draw_margin_line(painter, track, None, 4.5 if in_focus else 2)
        if in_focus and self._margins:
            painter.setOpacity(0.55 if self.margins_stale else 1.0)
            to_go_m, classes = self._margins
            line, first = viewport.polygon(*places_on(path, *np.minimum(to_go_m, path.length_m).tolist())[:2]), 0
            for margin, run in groupby(classes):
                count = len(list(run))
                draw_margin_line(painter, QPolygonF(line.mid(first, count + 1)), margin)
                first += count
            painter.setOpacity(1.0)

    def _draw_aircraft(self, painter: QPainter, viewport: Viewport, path: FlightPath, at: QPointF) -> None:
        here, ahead = (
            viewport.point(*position[:2])
            for position in places_on(path, self.aircraft_to_go_m, self.aircraft_to_go_m - 20).each()
        )
        painter.save()
        painter.translate(at)
        painter.rotate(math.degrees(math.atan2(ahead.x() - here.x(), here.y() - ahead.y())))
        painter.scale(1.2, 1.2)
        painter.setPen(pen(INK))
        painter.setBrush(theme.ORANGE)
        painter.drawPolygon([QPointF(x, y) for x, y in _AIRCRAFT] + [QPointF(-x, y) for x, y in _AIRCRAFT[::-1]])
        painter.restore()

    def _draw_label(self, painter: QPainter, at: QPointF, text: str) -> None:
        """Draw a label at the first corner of its point that is free. If none is free, the label is left out."""
        metrics = painter.fontMetrics()
        text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, 180)
        width, height = metrics.horizontalAdvance(text), metrics.height()
        for dx, dy in ((10, 5), (-10 - width, -7 - height), (10, -7 - height), (-10 - width, 5)):
            room = QRectF(at.x() + dx, at.y() + dy, width, height)
            if not any(room.intersects(taken) for taken in self._labels):
                self._labels.append(room)
                haloed_text(painter, room.topLeft() + QPointF(0, metrics.ascent()), text, INK, HALO)
                return
