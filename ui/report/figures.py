"""The window's own plots and map, set up off screen at the size of a page."""

from __future__ import annotations

from typing import Any, TypeVar

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QApplication, QWidget

from glidecast.runtime.work import Monitor
from glidecast.study.schema import Study
from glidecast.terrain.grid import Box
from services.relief import Relief, draw_relief
from ui.map.furniture import Furniture
from ui.map.relief_layer import ReliefPictures
from ui.map.study_layer import StudyLayer
from ui.map.view import FURNITURE_Z, RELIEF_Z, STUDY_Z, MapView
from ui.map.viewport import Viewport
from ui.report.blocks import WIDTH_PX

Widget = TypeVar("Widget", bound=QWidget)
MapBase = tuple[Viewport, Relief]

_MAP_HEIGHT_PX = 400
_MAP_SHARPNESS = 2


def base_of(study: Study, box: Box, margin: float, monitor: Monitor) -> MapBase:
    """Return the view and the relief for a map of this box. It touches no widget, so a worker can call it."""
    viewport = Viewport(width_px=WIDTH_PX, height_px=_MAP_HEIGHT_PX).showing(box, margin)
    size = (WIDTH_PX * _MAP_SHARPNESS, _MAP_HEIGHT_PX * _MAP_SHARPNESS)
    return viewport, list(draw_relief(study.terrain, viewport.box, size, monitor, study))[-1]


def sized(widget: Widget, height_px: int, width_px: int = WIDTH_PX) -> Widget:
    """Return the widget, laid out at this size as if it were on the screen."""
    widget.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    widget.setFixedSize(width_px, height_px)
    widget.show()
    widget.grab()  # Axes learn their sizes as they are first drawn.
    for _ in range(3):
        QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
    return widget


def study_map(study: Study, base: MapBase, flight: Any = None) -> MapView:
    """Return the map of the study, to which a chapter may add layers. A flight colours its approach by its margin."""
    view, pictures, layer = MapView(), ReliefPictures(base[1]), StudyLayer(study)
    if flight:
        layer.show_margins(flight)
    view.add_layer(pictures, RELIEF_Z)
    view.add_layer(layer, STUDY_Z)
    view.add_layer(Furniture(pictures, layer), FURNITURE_Z)
    sized(view, _MAP_HEIGHT_PX).set_viewport(base[0])
    return view
