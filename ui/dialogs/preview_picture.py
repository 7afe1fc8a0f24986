"""A picture of what a file would add: its places beside the study's on a plain map, or its horizon."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from glidecast.formats.places.place_set import Places
from glidecast.geo.frames import bearing_and_distance
from glidecast.geo.notation import format_position
from glidecast.study.flight_path import FlightPath
from glidecast.study.schema import Study
from glidecast.terrain.grid import Box
from glidecast.terrain.obstacles import resampled_horizon_deg
from ui import theme
from ui.map.ink import INK, draw_legend, draw_readout
from ui.map.study_layer import StudyLayer, study_box
from ui.map.viewport import Viewport
from ui.plots.canvas import Canvas, pen, polygon
from ui.widgets.controls import CENTRED

_GROUND = QColor("#e9ede4")
_SAME_MAP_M = 150_000.0


class PreviewPicture(Canvas):
    def __init__(self, study: Study) -> None:
        super().__init__("Preview")
        self._study, self._own = study, StudyLayer(study)
        self.places: Places | None = None
        self.setMinimumSize(280, 220)

    def show_places(self, places: Places | None) -> None:
        self.places = places
        self.update()

    def draw(self, painter: QPainter) -> None:
        places = self.places
        lines = _lines(places) if places else []
        if places and places.horizon:
            self._draw_horizon(painter, places)
        elif lines:
            self._draw_map(painter, lines)
        else:
            painter.setPen(theme.faint_ink())
            painter.drawText(
                self.rect(), CENTRED, "Nothing in the file is in range" if places else "Nothing has been read"
            )

    def _draw_map(self, painter: QPainter, lines: list[list[tuple[float, float]]]) -> None:
        lat_deg, lon_deg = np.array([corner for line in lines for corner in line]).T
        box, own = Box.around(lat_deg, lon_deg).grown(300), study_box(self._study)
        where = f"Around {format_position(*box.centre)}"
        if own and (apart_m := float(bearing_and_distance(*own.centre, *box.centre)[1])) < _SAME_MAP_M:
            box = Box.union([box, own.near(box.centre[1])])
        elif own:
            where = f"{apart_m / 1000:,.0f} km from the study, at {format_position(*box.centre)}"
        viewport = replace(Viewport(), width_px=self.width(), height_px=self.height()).showing(box, 1.35)
        painter.fillRect(self.rect(), _GROUND)
        self._own.paint(painter, viewport)
        painter.setPen(pen(theme.RED, 2))
        for line in (line for line in lines if line[1:]):
            painter.drawPolyline(viewport.polygon(*np.array(line).T))
        dots = pen(theme.RED, 7 if len(lines) < 200 else 3)
        dots.setCapStyle(Qt.PenCapStyle.RoundCap)
        painter.setPen(dots)
        painter.drawPoints(viewport.polygon(*np.array([line[-1] for line in lines]).T))
        draw_legend(
            painter, f"{viewport.m_per_px * self.width() / 1000:,.1f} km across, north up", [(theme.RED, "in the file")]
        )
        draw_readout(painter, viewport, where)

    def _draw_horizon(self, painter: QPainter, places: Places) -> None:
        elevation_deg = resampled_horizon_deg(places.horizon, 720)
        top_deg = max(5 * np.ceil(elevation_deg.max() / 5), 5)
        frame = QRectF(self.rect()).adjusted(36, 26, -14, -40)
        x = frame.left() + frame.width() * np.array([0, *np.arange(720) / 720, 1, 1])
        y = frame.bottom() - frame.height() * np.array([0, *elevation_deg, elevation_deg[0], 0]).clip(0) / top_deg
        painter.setPen(pen(INK))
        painter.setBrush(theme.faded(theme.RED, 0.35))
        painter.drawPolygon(polygon(x, y))
        painter.setPen(theme.ink())
        painter.drawText(QPointF(6, 16), "Elevation")
        painter.drawText(
            QRectF(frame.left(), frame.bottom() + 18, frame.width(), 20), CENTRED, "Azimuth from true north"
        )
        for share in (0.0, 0.5, 1.0):
            painter.drawText(
                QRectF(0, frame.bottom() - share * frame.height() - 9, 36, 18), CENTRED, f"{share * top_deg:g}°"
            )
        for quarter in range(5):
            room = QRectF(frame.left() + quarter * frame.width() / 4 - 20, frame.bottom(), 40, 20)
            painter.drawText(room, CENTRED, f"{90 * quarter}°")


def _lines(places: Places) -> list[list[tuple[float, float]]]:
    """Return the corners of each place, in degrees. A point is returned as a line with one corner."""
    lines = [[(point.lat_deg, point.lon_deg)] for point in places.points]
    lines += [[*area.outline, *(area.outline[:1] if area.shape == "area" else ())] for area in places.areas]
    lines += [list(feature.outline) for feature in places.ground]
    for approach in places.approaches:
        final = FlightPath(approach.model_copy(update={"legs": ()}), 0.0).at([approach.length_m, 0.0])
        lines.append([*((leg.lat_deg, leg.lon_deg) for leg in approach.legs), *(at[:2] for at in final.each())])
    return lines
