"""Draws an approach with its alert limits for the primer, from the limits that Glidecast applies."""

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
from glidecast.runtime.arrays import Floats  # noqa: E402
from ui import theme  # noqa: E402
from ui.plots.canvas import pen, polygon  # noqa: E402

_WIDTH_PX, _HEIGHT_PX, _THRESHOLD_PX, _PX_PER_M = 760, 520, 640, 0.12
_GROUND_PX, _PX_PER_HEIGHT_M, _PLAN_PX, _PX_PER_SIDE_M = 335, 1.05, 455, 0.75
_INK = QColor("#15181d")
_APPROACH = glidecast.Approach(lat_deg=0.0, lon_deg=0.0, height_m=0.0, course_deg=90.0, length_m=5000.0)
# The two aircraft are illustrations: each has a distance to the threshold, a VPL, a colour and a caption.
_AIRCRAFT = (
    (3600.0, 15.0, theme.GREEN, "A VPL of 15 m is within the VAL here: available"),
    (1300.0, 15.0, theme.RED, "The same VPL exceeds the VAL here: an outage"),
)


def _write(painter: QPainter, x_px: float, y_px: float, text: str, bold: bool = False) -> None:
    """Write a line of text that starts at this place."""
    painter.setPen(_INK)
    painter.setFont(theme.font(1.0, bold))
    painter.drawText(QRectF(x_px, y_px - 10, 600, 20), Qt.AlignmentFlag.AlignVCenter, text)


def _along_px(to_go_m: Floats | float) -> Floats:
    return _THRESHOLD_PX - np.asarray(to_go_m) * _PX_PER_M


def _path_px(to_go_m: Floats | float) -> Floats:
    height_m = _APPROACH.tch_m + np.asarray(to_go_m) * np.tan(np.radians(_APPROACH.gpa_deg))
    return np.asarray(_GROUND_PX - height_m * _PX_PER_HEIGHT_M)


def _draw_band(painter: QPainter, x_px: Floats, middle_px: Floats, half_width_px: Floats) -> None:
    """Draw the path, with a band that reaches to the alert limit on both sides of it."""
    painter.setPen(pen(theme.SKY))
    painter.setBrush(theme.faded(theme.SKY, 0.3))
    edges_px = np.concatenate([middle_px - half_width_px, (middle_px + half_width_px)[::-1]])
    painter.drawPolygon(polygon(np.concatenate([x_px, x_px[::-1]]), edges_px))
    painter.setPen(pen(theme.BLUE, 2))
    painter.drawPolyline(polygon(x_px, middle_px))
    painter.setPen(pen(theme.BLUE, 1, Qt.PenStyle.DashLine))
    end_px = float(middle_px[-1]) if middle_px[0] == middle_px[-1] else float(_path_px(0))
    painter.drawLine(QPointF(x_px[-1], middle_px[-1]), QPointF(_THRESHOLD_PX, end_px))


def _draw_runway(painter: QPainter, y_px: float) -> None:
    painter.setPen(pen(_INK, 5))
    painter.drawLine(QPointF(_THRESHOLD_PX, y_px), QPointF(_WIDTH_PX - 20, y_px))
    _write(painter, _THRESHOLD_PX + 25, y_px + 16, "Runway")


def _draw_profile(painter: QPainter, to_go_m: Floats, val_m: Floats) -> None:
    _write(painter, 440, 18, "From the side, with heights exaggerated", bold=True)
    painter.setPen(pen(theme.EARTH, 2))
    painter.drawLine(QPointF(20, _GROUND_PX), QPointF(_WIDTH_PX - 20, _GROUND_PX))
    _draw_runway(painter, _GROUND_PX)
    x_px, y_px = _along_px(to_go_m), _path_px(to_go_m)
    _draw_band(painter, x_px, y_px, val_m * _PX_PER_HEIGHT_M)
    _write(painter, 30, y_px[0] + 62, f"VAL {val_m[0]:.0f} m")
    _write(painter, x_px[-1] - 20, y_px[-1] + 32, f"VAL {val_m[-1]:.0f} m")
    _write(painter, x_px[-1] + 12, y_px[-1] - 10, "Decision height, 200 ft")
    for aircraft_to_go_m, vpl_m, colour, caption in _AIRCRAFT:
        centre = QPointF(float(_along_px(aircraft_to_go_m)), float(_path_px(aircraft_to_go_m)))
        reach, cap = QPointF(0, vpl_m * _PX_PER_HEIGHT_M), QPointF(5, 0)
        painter.setPen(pen(colour, 3))
        painter.drawLine(centre - reach, centre + reach)
        for end in (centre - reach, centre + reach):
            painter.drawLine(end - cap, end + cap)
        painter.setPen(pen(theme.GREY))
        painter.drawLine(centre - reach - QPointF(0, 4), centre - QPointF(0, 55))
        _write(painter, centre.x() - 50, centre.y() - 66, caption)


def _draw_plan(painter: QPainter, to_go_m: Floats, lal_m: Floats) -> None:
    _write(painter, 440, 388, "From above, with widths exaggerated", bold=True)
    x_px = _along_px(to_go_m)
    _draw_band(painter, x_px, np.full_like(x_px, _PLAN_PX), lal_m * _PX_PER_SIDE_M)
    _draw_runway(painter, _PLAN_PX)
    _write(painter, x_px[0] + 8, _PLAN_PX - 16, f"LAL {lal_m[0]:.0f} m, at {to_go_m[0] / 1000:.0f} km from the runway")
    _write(painter, x_px[-1] - 75, _PLAN_PX - 16, f"LAL {lal_m[-1]:.0f} m")


def main() -> None:
    application = QApplication([])
    study = glidecast.Study(station=glidecast.Station(lat_deg=0.002, lon_deg=0.003), approaches=(_APPROACH,))
    flight = glidecast.predict_approach(study)
    image = QImage(_WIDTH_PX, _HEIGHT_PX, QImage.Format.Format_RGB32)
    image.fill(QColor("white"))
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        _draw_profile(painter, flight.to_go_m, np.asarray(flight.val_m))
        _draw_plan(painter, flight.to_go_m, np.asarray(flight.lal_m))
    image.save(str(ROOT / "docs" / "images" / "alert-limits.png"))
    application.quit()


if __name__ == "__main__":
    main()
