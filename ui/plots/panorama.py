"""The shaded skyline by azimuth and elevation, with the satellites' tracks over it."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QKeyEvent, QLinearGradient, QMouseEvent, QPainter, QWheelEvent

from glidecast.analysis.prediction.panorama import LOWEST_DEG, Panorama
from glidecast.runtime.arrays import Floats
from ui import theme
from ui.plots.canvas import Canvas, haloed_text, pen, polygon
from ui.widgets.controls import CENTRED

_NEAR_RGB, _HAZE_RGB, _HAZE_M = np.array([128, 132, 92]), np.array([176, 194, 216]), 14_000.0
_INK, _HALO = QColor("#15181d"), QColor(255, 255, 255, 215)
_COMPASS = {0: "N", 90: "E", 180: "S", 270: "W"}


class PanoramaPlot(Canvas):
    """A drag or the arrows turn it; the wheel, + and − zoom."""

    def __init__(self) -> None:
        super().__init__("Panorama")
        self.panorama: Panorama | None = None
        self.problem = "Drawing the panorama…"
        self.left_deg, self.span_deg = 0.0, 360.0
        self.elapsed_s: float | None = None  # The satellites are named where they stand then.
        self._mask_deg = 0.0
        self._image = QImage()
        self._held_px = 0.0
        self._frame, self._top_deg = QRectF(), 90.0  # As last drawn.
        self.setMinimumSize(360, 150)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def show_panorama(self, panorama: Panorama | None, mask_deg: float = 0.0) -> None:
        self.panorama, self._mask_deg = panorama, mask_deg
        if panorama:
            haze = 1 - np.exp(-np.nan_to_num(panorama.distance_m) / _HAZE_M)[..., None]
            rgb = (_NEAR_RGB * (0.35 + 1.05 * panorama.light[..., None])) * (1 - haze) + _HAZE_RGB * haze
            rgba = np.dstack([rgb.clip(0, 255), 255 * np.isfinite(panorama.distance_m)]).astype(np.uint8)
            self._image = QImage(rgba.tobytes(), rgba.shape[1], rgba.shape[0], QImage.Format.Format_RGBA8888).copy()
        self.update()

    def draw(self, painter: QPainter) -> None:
        view = self.panorama
        if view is None:
            painter.setPen(theme.faint_ink())
            painter.drawText(self.rect(), CENTRED, self.problem)
            return
        line_px = painter.fontMetrics().height()
        self._frame = frame = QRectF(self.rect()).adjusted(3 * line_px, line_px + 6, -14, -2 * line_px - 4)
        self._top_deg = min(max(5 * np.ceil(1.3 * max(view.terrain_deg.max(), view.built_deg.max()) / 5), 20), 90)
        sky = QLinearGradient(frame.topLeft(), frame.bottomLeft())
        sky.setStops([(0.0, QColor("#cfe4f7")), (1.0, QColor("#f6f9fc"))])
        painter.fillRect(frame, sky)
        painter.save()
        painter.setClipRect(frame)
        for turn_deg in (0, 360)[: 1 + int(self.left_deg + self.span_deg > 360)]:
            self._draw_turn(painter, view, turn_deg)
        painter.restore()
        self._draw_axes(painter, view)

    def _x(self, azimuth_deg: Floats | float) -> Floats:
        return np.asarray(self._frame.left() + self._frame.width() * (azimuth_deg - self.left_deg) / self.span_deg)

    def _y(self, elevation_deg: Floats | float) -> Floats:
        share = (np.asarray(elevation_deg) - LOWEST_DEG) / (self._top_deg - LOWEST_DEG)
        return np.asarray(self._frame.bottom() - self._frame.height() * np.maximum(share, -0.1))

    def _point(self, azimuth_deg: float, elevation_deg: float) -> QPointF:
        return QPointF(float(self._x(azimuth_deg)), float(self._y(elevation_deg)))

    def _draw_turn(self, painter: QPainter, view: Panorama, turn_deg: float) -> None:
        """Draw one turn of the compass. Tracks come first, so that the ground hides them as it hides the satellites."""
        painter.setPen(pen(theme.faded(theme.BLUE, 0.5)))
        for azimuth_deg, elevation_deg in zip(view.tracks_deg[0].T, view.tracks_deg[1].T, strict=True):
            shown = np.flatnonzero((elevation_deg > LOWEST_DEG) & (elevation_deg < min(self._top_deg + 3, 80)))
            for run in np.split(shown, np.flatnonzero(np.diff(shown) > 1) + 1) if len(shown) else ():
                along_deg = np.unwrap(azimuth_deg[run], period=360)
                for shift_deg in {0, -360 * int(along_deg.max() > 360), 360 * int(along_deg.min() < 0)}:
                    painter.drawPolyline(
                        polygon(self._x(along_deg + turn_deg + shift_deg), self._y(elevation_deg[run]))
                    )
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(
            QRectF(self._point(turn_deg, view.top_deg), self._point(turn_deg + 360, LOWEST_DEG)), self._image
        )
        x = self._x(turn_deg + np.linspace(0, 360, len(view.terrain_deg) + 1))
        painter.setPen(pen(QColor("#4d4636")))
        painter.drawPolyline(polygon(x, self._y(np.resize(view.terrain_deg, len(x)))))
        if view.built_deg.max() > LOWEST_DEG:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.faded(theme.PURPLE, 0.55))
            y = self._y(np.array([-90, *np.resize(view.built_deg, len(x)), -90]))
            painter.drawPolygon(polygon(np.array([x[0], *x, x[-1]]), y))
        if self.elapsed_s is not None and self.elapsed_s <= view.elapsed_s[-1] + 120:
            now = int(np.abs(view.elapsed_s - self.elapsed_s).argmin())
            skyline_deg = np.maximum(view.terrain_deg, view.built_deg)
            for name, azimuth, elevation in zip(
                view.satellites, *(angles_deg[now] for angles_deg in view.tracks_deg), strict=True
            ):
                if elevation > 0:
                    at, is_seen = (
                        self._point(azimuth + turn_deg, elevation),
                        elevation > skyline_deg[int(azimuth / 360 * len(skyline_deg))],
                    )
                    painter.setPen(pen(_INK if is_seen else theme.RED, 1.4))
                    painter.setBrush(theme.GREEN if is_seen else QColor("white"))
                    painter.drawEllipse(at, 4, 4)
                    haloed_text(painter, at + QPointF(7, 4), name, _INK, _HALO)

    def _draw_axes(self, painter: QPainter, view: Panorama) -> None:
        frame, line_px = self._frame, painter.fontMetrics().height()
        step = next(
            (step for step in (1, 2, 5, 10, 15, 30, 45) if step / self.span_deg * frame.width() > 3.6 * line_px), 90
        )
        for azimuth in range(int(np.ceil(self.left_deg / step)) * step, int(self.left_deg + self.span_deg) + 1, step):
            x = float(self._x(azimuth))
            painter.setPen(pen(theme.faded(_INK, 0.12)))
            painter.drawLine(QPointF(x, frame.top()), QPointF(x, frame.bottom()))
            painter.setPen(theme.ink())
            painter.drawText(
                QRectF(x - 40, frame.bottom() + 2, 80, line_px),
                CENTRED,
                _COMPASS.get(azimuth % 360, f"{azimuth % 360}°"),
            )
        for elevation in range(0, int(self._top_deg) + 1, 5 if frame.height() / self._top_deg > line_px / 4 else 10):
            y = float(self._y(elevation))
            painter.setPen(pen(theme.faded(_INK, 0.12)))
            painter.drawLine(QPointF(frame.left(), y), QPointF(frame.right(), y))
            painter.setPen(theme.ink())
            painter.drawText(
                QRectF(0, y - line_px / 2, frame.left() - 4, line_px), Qt.AlignmentFlag.AlignRight, f"{elevation}°"
            )
        painter.setPen(pen(theme.RED, 1, Qt.PenStyle.DashLine))
        painter.drawLine(
            QPointF(frame.left(), float(self._y(self._mask_deg))),
            QPointF(frame.right(), float(self._y(self._mask_deg))),
        )
        painter.setPen(theme.ink())
        painter.drawText(
            QRectF(frame.left(), frame.bottom() + line_px + 2, frame.width(), line_px),
            CENTRED,
            "Azimuth from true north",
        )
        painter.drawText(QPointF(4, line_px - 1), "Elevation")
        keys = [("satellite tracks", theme.BLUE), (f"mask angle {self._mask_deg:g}°", theme.RED)]
        keys += [("obstacles and surveyed horizon", theme.PURPLE)] if view.built_deg.max() > LOWEST_DEG else []
        keys += [("modelled terrain", theme.EARTH)] if view.modelled else []
        x = frame.right()
        for name, colour in reversed(keys):
            x -= painter.fontMetrics().horizontalAdvance(name)
            painter.drawText(QPointF(x, line_px - 1), name)
            painter.fillRect(QRectF(x - 18, line_px / 2, 14, 4), colour)
            x -= 30

    def turn(self, by_deg: float, zoom: float = 1.0, about: float = 0.5) -> None:
        """Turn and zoom the view. `about` is the place that a zoom leaves still, as a share of the width."""
        span_deg = min(max(self.span_deg / zoom, 20.0), 360.0)
        self.left_deg, self.span_deg = (self.left_deg + by_deg + about * (self.span_deg - span_deg)) % 360, span_deg
        self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.turn(0, 1.002 ** event.angleDelta().y(), event.position().x() / self.width())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._held_px = event.position().x()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.turn((self._held_px - event.position().x()) / self.width() * self.span_deg)
        self._held_px = event.position().x()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        keys = Qt.Key
        moves = {
            keys.Key_Left: (-0.1, 1),
            keys.Key_Right: (0.1, 1),
            keys.Key_Plus: (0, 1.5),
            keys.Key_Minus: (0, 1 / 1.5),
        }
        if move := moves.get(keys(event.key())):
            self.turn(move[0] * self.span_deg, move[1])
        else:
            super().keyPressEvent(event)
