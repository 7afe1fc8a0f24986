"""The report's chapters on the station itself: its broadcast, and the sheet to stake it out from."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter

import glidecast
from glidecast.analysis.prediction.panorama import Panorama
from glidecast.runtime.work import Monitor
from glidecast.scene.airfield import Airfield
from glidecast.scene.ground import load_ground
from glidecast.terrain.grid import Box
from services.panoramas import view_from
from services.report import Findings
from ui import theme
from ui.map.surfaces_layer import SurfacesKey, SurfacesLayer
from ui.map.view import FURNITURE_Z, STUDY_Z
from ui.map.viewport import Viewport
from ui.plots.canvas import pen
from ui.plots.panorama import PanoramaPlot
from ui.report import figures
from ui.report.blocks import WIDTH_PX, Block, Figure, Grid, Text
from ui.tabs.broadcast.charts import FieldChart, SectionChart
from ui.tabs.broadcast.layer import FieldKey, FieldLayer
from ui.wording import coverage as words
from ui.wording import siting as siting_wording

if TYPE_CHECKING:
    from glidecast import CoverageResult, FieldMap, SitingSheet

_SECTION_PX = 260


class Plans(NamedTuple):
    field: tuple[FieldMap, figures.MapBase] | None
    sheet: tuple[Airfield, figures.MapBase, dict[str, Panorama]] | None


def plans(findings: Findings, monitor: Monitor) -> Plans:
    """It touches no widget, so a worker can call it."""
    study, field, sheet = findings.study, None, None
    if findings.coverage:
        mapped = glidecast.coverage_map(study, monitor=monitor)
        field = mapped, figures.base_of(study, mapped.lattice.box, 1.0, monitor)
    if staked := findings.sheet:
        box = Box.around(*np.array([(one.lat_deg, one.lon_deg) for one in staked.stakes]).T).grown(450)
        airfield = Airfield(staked.study, load_ground(staked.study, monitor))
        views = {mast.title: view_from(staked.study, mast, monitor) for mast in staked.study.station.masts}
        sheet = airfield, figures.base_of(staked.study, box, 1.0, monitor), views
    return Plans(field, sheet)


def broadcast(result: CoverageResult, plan: tuple[FieldMap, figures.MapBase] | None) -> Iterator[Block]:
    yield Text("The data broadcast", "heading")
    antennas = "; ".join(
        f"{one.name}, {one.above_ground_m:g} m high, {one.eirp_w:g} W at {one.frequency_mhz:g} MHz"
        for one in result.study.broadcasts
    )
    yield Text(f"{words.headline(result)}. From {antennas}.")
    failed = [number for number, one in enumerate(result.approaches, 1) if not one.covered]
    yield Grid([words.APPROACH_COLUMNS, *map(words.approach_row, result.approaches)], failed=failed)
    if plan:
        view, layer = figures.study_map(result.study, plan[1]), FieldLayer()
        layer.show_map(plan[0])
        layer.visible, key = True, FieldKey(layer)
        key.edges = [dip.terrain[:2] for one in result.approaches for dip in one.dips if dip.terrain]
        view.add_layer(layer)
        view.add_layer(key, STUDY_Z + 1)
        yield Figure([view], f"{plan[0].title}. Red triangles mark the terrain that causes a dip.")
    for one in result.approaches:
        chart, section = FieldChart(), SectionChart()
        chart.show_coverage(one, one.dips[0])
        section.show_dip(one, one.dips[0])
        widgets = figures.sized(chart, 200, WIDTH_PX - _SECTION_PX), figures.sized(section, 200, _SECTION_PX)
        yield Figure(
            widgets, f"The field along {one.name} and its runway, and the ground on the way to its worst place."
        )
        failed = [number for number, dip in enumerate(one.dips, 1) if dip.fails]
        yield Grid([(f"Dips of {one.name}", *words.DIP_COLUMNS[1:]), *map(words.dip_row, one.dips)], failed=failed)


class _ZonesLayer:
    def __init__(self, staked: SitingSheet) -> None:
        self._zones = staked.zones

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for zone in self._zones:
            painter.setPen(
                pen(theme.GREEN.darker(130), 1, Qt.PenStyle.DotLine if zone.cone_deg else Qt.PenStyle.DashLine)
            )
            painter.drawPolygon(viewport.polygon(*zone.corners_deg.T))


def sheet(findings: Findings, plan: tuple[Airfield, figures.MapBase, dict[str, Panorama]]) -> Iterator[Block]:
    staked = findings.sheet
    assert staked
    yield Text("Siting sheet", "heading")
    if staked.study != findings.study:
        yield Text(
            "This is the search's Design A. It is not adopted: the other chapters are of the study's own station."
        )
    view, surfaces = figures.study_map(staked.study, plan[1]), SurfacesLayer()
    surfaces.show_airfield(plan[0], f"{staked.study.siting.surfaces.upper()} surfaces")
    view.add_layer(surfaces)
    view.add_layer(_ZonesLayer(staked))
    view.add_layer(SurfacesKey(surfaces), FURNITURE_Z)
    yield Figure(
        [view], "The plan, to the scale of its bar. The green dashed circles are to be kept clear of new buildings."
    )
    places, heights = siting_wording.sheet_tables(staked)
    yield Grid(places)
    yield Grid(heights, failed=[number for number, one in enumerate(staked.stakes, 1) if one.reasons])
    # The sheet goes into the field alone, so doubts about its runways go with it.
    yield from (Text(doubt, "warning") for doubt in plan[0].warnings)
    yield Text(siting_wording.SHEET_NOTE, "note")
    for title, panorama in plan[2].items():
        plot = PanoramaPlot()
        plot.show_panorama(panorama, staked.study.terrain.mask_deg)
        yield Figure([figures.sized(plot, 190)], f"The panorama from {title}. Hold it against the real view.")
