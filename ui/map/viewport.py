"""The conversion between positions and pixels. The map is true to scale at its centre, wherever that is."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPolygonF

from glidecast.geo.frames import metres_per_degree, wrap_lon_deg
from glidecast.study.changes.gestures import Place
from glidecast.terrain.grid import Box
from ui.plots.canvas import polygon

_M_PER_PX = (0.1, 3000.0)
# Qt draws slowly, or not at all, far outside the window.
_FAR_PX = 1e6


@dataclass(frozen=True)
class Viewport:
    lat_deg: float = 0.0
    lon_deg: float = 0.0
    m_per_px: float = 50.0
    width_px: int = 1
    height_px: int = 1

    @cached_property
    def _px_per_deg(self) -> tuple[float, float]:
        north_m, east_m = metres_per_degree(self.lat_deg)
        return north_m / self.m_per_px, east_m / self.m_per_px

    @property
    def box(self) -> Box:
        return Box(*self.place_at(QPointF(0, self.height_px)), *self.place_at(QPointF(self.width_px, 0)))

    def polygon(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> QPolygonF:
        x = self.width_px / 2 + wrap_lon_deg(np.subtract(lon_deg, self.lon_deg)) * self._px_per_deg[1]
        y = self.height_px / 2 - np.subtract(lat_deg, self.lat_deg) * self._px_per_deg[0]
        return polygon(x.clip(-_FAR_PX, _FAR_PX), y.clip(-_FAR_PX, _FAR_PX))

    def point(self, lat_deg: float, lon_deg: float) -> QPointF:
        east_deg = (lon_deg - self.lon_deg + 180) % 360 - 180
        north_px = (lat_deg - self.lat_deg) * self._px_per_deg[0]
        return QPointF(self.width_px / 2 + east_deg * self._px_per_deg[1], self.height_px / 2 - north_px)

    def rect(self, box: Box) -> QRectF:
        size = QPointF((box.east - box.west) * self._px_per_deg[1], (box.north - box.south) * self._px_per_deg[0])
        centre = self.point(*box.centre)
        return QRectF(centre - size / 2, centre + size / 2)

    def place_at(self, point: QPointF) -> Place:
        """Return the latitude and longitude at a pixel, in degrees. The longitude may run past ±180°."""
        return (
            self.lat_deg - (point.y() - self.height_px / 2) / self._px_per_deg[0],
            self.lon_deg + (point.x() - self.width_px / 2) / self._px_per_deg[1],
        )

    def holding(self, place: Place, at: QPointF, zoom: float = 1.0) -> Viewport:
        """Return a viewport that is zoomed, and moved so that the place lies at this pixel."""
        view = replace(self, m_per_px=min(max(self.m_per_px / zoom, _M_PER_PX[0]), _M_PER_PX[1]))
        view = replace(view, lat_deg=min(max(view.lat_deg + place[0] - view.place_at(at)[0], -88), 88))
        return replace(view, lon_deg=float(wrap_lon_deg(view.lon_deg + place[1] - view.place_at(at)[1])))

    def showing(self, box: Box, margin: float = 1.0) -> Viewport:
        north_m, east_m = metres_per_degree(box.centre[0])
        down_m, across_m = (box.north - box.south) * north_m, (box.east - box.west) * east_m
        m_per_px = max(margin * down_m / self.height_px, margin * across_m / self.width_px, 1e-3)
        middle = QPointF(self.width_px / 2, self.height_px / 2)
        return self.holding(box.centre, middle, self.m_per_px / m_per_px)
