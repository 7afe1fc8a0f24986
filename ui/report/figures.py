"""The window's own plots and map, set up off screen at the size of a page."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeVar

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QApplication, QWidget

from glidecast.runtime.work import Monitor
from glidecast.study.schema import Study
from glidecast.terrain.grid import Box
from services.relief import Relief, draw_relief
from services.report import Finding
from ui.map.furniture import Furniture
from ui.map.relief_layer import ReliefPictures
from ui.map.study_layer import StudyLayer, study_box
from ui.map.view import FURNITURE_Z, RELIEF_Z, STUDY_Z, MapView
from ui.map.viewport import Viewport
from ui.plots.levels import LevelsChart
from ui.plots.sky import SkyPlot
from ui.report.blocks import WIDTH_PX
from ui.tabs.siting.layer import GroundLayer, SitesLayer

if TYPE_CHECKING:
    from glidecast.analysis.siting import SitingResult

Widget = TypeVar("Widget", bound=QWidget)
MapBase = tuple[Viewport, Relief]

_MAP_HEIGHT_PX = 400
_MAP_SHARPNESS = 2


def map_base(study: Study, siting: SitingResult | None, monitor: Monitor) -> MapBase | None:
    """The view and relief of the study's map, or of its siting map. It touches no widget, so a worker can call it."""
    box = study_box(study)
    if siting:
        sites = [Box.around(site.lat_deg, site.lon_deg).grown(1200) for site in siting.sites]
        box = siting.map.grid.lattice.box if siting.evaluated else Box.union(sites) if sites else box
    return box and base_of(study, box, 1.05 if siting else 1.4, monitor)


def base_of(study: Study, box: Box, margin: float, monitor: Monitor) -> MapBase:
    viewport = Viewport(width_px=WIDTH_PX, height_px=_MAP_HEIGHT_PX).showing(box, margin)
    size = (WIDTH_PX * _MAP_SHARPNESS, _MAP_HEIGHT_PX * _MAP_SHARPNESS)
    return viewport, list(draw_relief(study.terrain, viewport.box, size, monitor))[-1]


def sized(widget: Widget, height_px: int, width_px: int = WIDTH_PX) -> Widget:
    """Laid out as if shown."""
    widget.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    widget.setFixedSize(width_px, height_px)
    widget.show()
    widget.grab()  # Axes learn their sizes as they are first drawn.
    for _ in range(3):
        QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
    return widget


def study_map(
    study: Study, base: MapBase, flights: Finding | None = None, siting: SitingResult | None = None
) -> MapView:
    view, pictures, layer = MapView(), ReliefPictures(base[1]), StudyLayer(study)
    if flights:
        layer.show_margins(flights.result.flight(flights.epoch // flights.result.steps))
    view.add_layer(pictures, RELIEF_Z)
    view.add_layer(layer, STUDY_Z)
    view.add_layer(Furniture(pictures, layer), FURNITURE_Z)
    if siting:
        ground = GroundLayer()
        ground.visible, ground.areas = True, study.siting.areas
        ground.show_map(siting.map, "availability")
        sites = SitesLayer(ground)
        sites.sites = (*siting.designs, *siting.sites)
        view.add_layer(ground)
        view.add_layer(sites, STUDY_Z + 1)
    sized(view, _MAP_HEIGHT_PX).set_viewport(base[0])
    return view


def sky(finding: Finding, width_px: int, height_px: int) -> SkyPlot:
    plot = SkyPlot()
    plot.show_epoch(finding.detail, ("modelled terrain" if finding.result.scene.ground.modelled else ""))
    return sized(plot, height_px, width_px)


def levels(finding: Finding, width_px: int, height_px: int) -> LevelsChart:
    """Of a point over time, or of the telling flight along its path."""
    result = finding.result
    along_path = hasattr(result, "flight")
    chart = LevelsChart(along_path)
    shown = result.flight(finding.epoch // result.steps) if along_path else result
    chart.show_result(shown, False, shown.compute_critical_satellites())
    chart.show_cursor(result.elapsed_s[finding.epoch])
    return sized(chart, height_px, width_px)
