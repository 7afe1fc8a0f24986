"""Draws the obstacle assessment surfaces for the manual, from the same geometry that Glidecast assesses."""

import os
import sys
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT))
os.environ["QT_QPA_PLATFORM"] = "offscreen"

from PySide6.QtCore import QPointF, QRectF, Qt  # noqa: E402
from PySide6.QtGui import QColor, QImage, QPainter  # noqa: E402
from PySide6.QtWidgets import QApplication  # noqa: E402

import glidecast  # noqa: E402
from ui import theme  # noqa: E402
from ui.plots.canvas import pen, polygon  # noqa: E402

_WIDTH_PX, _HEIGHT_PX, _PX_PER_M, _THRESHOLD_PX = 760, 480, 0.03, 320
_PLAN_PX, _GROUND_PX, _PX_PER_HEIGHT_M = 135, 430, 0.28
_COLOURS = {"W": theme.SKY, "X": theme.GREEN, "Y": theme.YELLOW, "Z": theme.ORANGE, "level": theme.GREY}


def _write(painter: QPainter, x_px: float, y_px: float, text: str, bold: bool = False) -> None:
    painter.setPen(QColor("#15181d"))
    painter.setFont(theme.font(1.0, bold))
    painter.drawText(QRectF(x_px - 250, y_px - 10, 500, 20), Qt.AlignmentFlag.AlignCenter, text)


def _along_px(to_go_m: np.ndarray) -> np.ndarray:
    return _THRESHOLD_PX - np.asarray(to_go_m) * _PX_PER_M


def _height_px(height_m: np.ndarray) -> np.ndarray:
    return _GROUND_PX - np.asarray(height_m) * _PX_PER_HEIGHT_M


def _draw_plan(painter: QPainter, clearance: glidecast.ApproachClearance) -> None:
    _write(painter, 130, 20, "From above, to scale", bold=True)
    for facet in clearance.shapes[0].facets:
        to_go_m, aside_m = clearance.procedure.frame.of_places_m(*facet.corners_deg.T)
        painter.setPen(pen(theme.GREY))
        painter.setBrush(theme.faded(_COLOURS[facet.plane], 0.55))
        painter.drawPolygon(polygon(_along_px(to_go_m), _PLAN_PX + aside_m * _PX_PER_M))
    for to_go_m, aside_m, name in ((6500, 560, "X"), (-1500, 1050, "Y"), (-9000, 0, "Z")):
        for side in {-aside_m, aside_m}:
            _write(painter, float(_along_px(np.array(to_go_m))), _PLAN_PX + side * _PX_PER_M, name, bold=True)
    _write(painter, 22, _PLAN_PX, "W", bold=True)
    painter.setPen(pen(QColor("#15181d"), 3))
    painter.drawLine(QPointF(_THRESHOLD_PX, _PLAN_PX), QPointF(_THRESHOLD_PX + 3000 * _PX_PER_M, _PLAN_PX))
    _write(painter, _THRESHOLD_PX + 125, _PLAN_PX, "Runway")


def _draw_profile(painter: QPainter, clearance: glidecast.ApproachClearance) -> None:
    profile, controlling = clearance.profile, clearance.controlling
    assert controlling and clearance.och_m
    _write(painter, 190, 262, "From the side, with heights exaggerated", bold=True)
    painter.setPen(pen(theme.EARTH, 2))
    painter.drawLine(QPointF(20, _GROUND_PX), QPointF(_WIDTH_PX - 20, _GROUND_PX))
    for to_go_m, height_m, line in (
        (profile.to_go_m, profile.surface_m, pen(theme.PURPLE, 2)),
        (profile.to_go_m, profile.path_m, pen(theme.BLUE, 2)),
        (*profile.missed_m.T, pen(theme.BLUE, 2, Qt.PenStyle.DashLine)),
    ):
        known = np.isfinite(height_m)
        painter.setPen(line)
        painter.drawPolyline(polygon(_along_px(to_go_m[known]), _height_px(height_m[known])))
    x_px, top_px = float(_along_px(np.array(controlling.x_m))), float(_height_px(np.array(controlling.z_m)))
    painter.setPen(pen(theme.RED, 5))
    painter.drawLine(QPointF(x_px, _GROUND_PX), QPointF(x_px, top_px))
    och_px = QPointF(float(_along_px(profile.missed_m[0, 0])), float(_height_px(np.array(clearance.och_m))))
    painter.setPen(pen(theme.BLUE))
    painter.setBrush(theme.BLUE)
    painter.drawEllipse(och_px, 4, 4)
    _write(painter, och_px.x() + 8, och_px.y() - 18, "OCH", bold=True)
    _write(painter, 130, 300, "Glide path")
    _write(painter, 100, 392, "W", bold=True)
    _write(painter, 660, 384, "Z", bold=True)
    _write(painter, 470, 325, "Missed approach")
    _write(painter, x_px, _GROUND_PX + 14, "Controlling obstacle")
    _write(painter, _THRESHOLD_PX, _GROUND_PX + 14, "Threshold")


def main() -> None:
    application = QApplication([])
    approach = glidecast.Approach(lat_deg=0.0, lon_deg=0.0, height_m=0.0, course_deg=90.0, runway_length_m=3000.0)
    hill = glidecast.Obstacle(outline=((0.0, 0.06),), top_m=270.0)
    clearance = glidecast.approach_clearance(glidecast.Study(approaches=(approach,), obstacles=(hill,)))
    image = QImage(_WIDTH_PX, _HEIGHT_PX - 20, QImage.Format.Format_RGB32)
    image.fill(QColor("white"))
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        _draw_plan(painter, clearance)
        _draw_profile(painter, clearance)
    image.save(str(ROOT / "docs" / "images" / "surfaces.png"))
    application.quit()


if __name__ == "__main__":
    main()
