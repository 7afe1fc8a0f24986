"""The airfield on the map: runways to scale, and taxiways, aprons, roads and buildings."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QTransform

from glidecast.geo.frames import metres_per_degree, wrap_lon_deg
from glidecast.study.runways import runways_of
from glidecast.study.schema import Study
from glidecast.study.tables.pavement import Pavement
from glidecast.study.tables.siting import Area
from glidecast.study.validation import Key
from ui import theme
from ui.map.ink import INK
from ui.map.viewport import Viewport
from ui.plots.canvas import pen, polygon

FORBIDDEN = QColor("#8c1d40")
_PAVEMENT = QColor("#3b4048")
_GROUPS = {
    "water": "#5b9bd0",
    "land": "#c9d2aa",
    "taxiway": "#70767f",
    "apron": "#8b9199",
    "road": "#fbf7ee",
    "building": "#6b5b4e",
    "other": "#9aa0a8",
}
_LEAST_RUNWAY_PX, _NAMED_FROM_PX = 4.0, 60.0


def draw_airfield(painter: QPainter, viewport: Viewport, study: Study, selection: Key) -> list[tuple[QPointF, str]]:
    """Draw the airfield and return the runways' labels. The Siting tab draws the areas that only limit a search."""
    if areas := study.siting.areas:
        _draw_features(painter, viewport, areas)
    labels = []
    for index, runway in enumerate(runways_of(study).pavements):
        first, second = (viewport.point(*end[:2]) for end in runway.ends)
        line = viewport.polygon(*np.transpose([end[:2] for end in runway.ends]))
        colour = theme.BLUE if selection == ("runway", index) else _PAVEMENT
        painter.setPen(pen(colour, max(runway.width_m / viewport.m_per_px, _LEAST_RUNWAY_PX)))
        painter.drawPolyline(line)
        painter.setPen(pen(QColor("white"), 1, Qt.PenStyle.DashLine))
        painter.drawPolyline(line)
        if (second - first).manhattanLength() > _NAMED_FROM_PX:
            labels.append((first + (second - first) * _label_share(runways_of(study).pavements, index), runway.name))
    return labels


@lru_cache(maxsize=64)
def _label_share(runways: tuple[Pavement, ...], index: int) -> float:
    """Return how far along a runway its name stands, as a share of its length. It keeps away from any that cross it."""
    ends_deg = np.array([[end[:2] for end in runway.ends] for runway in runways])
    origin_deg = ends_deg[index, 0]
    north_m, east_m = metres_per_degree(origin_deg[0])
    ends_m = (ends_deg[..., 0] - origin_deg[0]) * north_m + 1j * wrap_lon_deg(ends_deg[..., 1] - origin_deg[1]) * east_m
    # As complex numbers divided by its own far end, the places on this runway are the numbers from 0 to 1.
    first, second = (ends_m / ends_m[index, 1]).T
    crosses = first.imag * second.imag < -1e-6
    crossings = first[crosses] + (second - first)[crosses] * first.imag[crosses] / (first - second).imag[crosses]
    shares = ((0.6, 0.75, 0.45)[index % 3], *((0.9, 0.3) if index % 2 else (0.12, 0.8)))
    return max(shares, key=lambda share: np.abs(crossings.real - share).min(initial=0.3))


def is_feature(area: Area) -> bool:
    return area.kind == "shown" or area.group not in ("other", "boundary") or bool(area.width_m)


def outline_path(viewport: Viewport, rings: Sequence[Sequence[tuple[float, float]]]) -> QPainterPath:
    """Return the path, in pixels, of an outline with its holes."""
    path = QPainterPath()
    for ring in rings:
        path.addPolygon(viewport.polygon(*np.array(ring).T))
        path.closeSubpath()
    return path


def _draw_features(painter: QPainter, viewport: Viewport, areas: tuple[Area, ...]) -> None:
    origin = areas[0].outline[0]
    if abs(origin[0] - viewport.lat_deg) > 2:
        return
    stretch = metres_per_degree(viewport.lat_deg)[1] / metres_per_degree(origin[0])[1]
    at = viewport.point(*origin)
    painter.save()
    painter.setTransform(QTransform(stretch / viewport.m_per_px, 0, 0, 1 / viewport.m_per_px, at.x(), at.y()), True)
    for area, path in _paths_m(_Same(areas)):
        colour = theme.faded(FORBIDDEN if area.kind == "forbidden" else QColor(_GROUPS.get(area.group, INK)), 0.6)
        if area.width_m or area.group == "boundary":
            painter.strokePath(path, pen(colour, max(area.width_m or 0, viewport.m_per_px)))
        else:
            painter.fillPath(path, colour)
    painter.restore()


class _Same:
    """A cache's key that is quick: thousands of areas are too slow to hash at every repaint."""

    def __init__(self, areas: tuple[Area, ...]) -> None:
        self.areas = areas

    def __hash__(self) -> int:
        return len(self.areas)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and self.areas == other.areas


@lru_cache(maxsize=2)
def _paths_m(key: _Same) -> list[tuple[Area, QPainterPath]]:
    """Return each feature with its path, in metres east and south of the first area's first corner."""
    origin, paths = key.areas[0].outline[0], []
    north_m, east_m = metres_per_degree(origin[0])
    for area in filter(is_feature, key.areas):
        path = QPainterPath()
        for ring in (area.outline, *area.holes):
            lat_deg, lon_deg = (np.array(ring) - origin).T
            path.addPolygon(polygon(wrap_lon_deg(lon_deg) * east_m, -lat_deg * north_m))
            if not area.width_m:
                path.closeSubpath()
        paths.append((area, path))
    return paths
