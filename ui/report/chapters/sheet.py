"""The siting sheet, from which the station is staked out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter

import glidecast
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.work import Monitor, Part
from glidecast.scene.airfield import Airfield
from glidecast.scene.ground import load_ground
from glidecast.study.schema import Study
from glidecast.terrain.grid import Box
from services.analyses import SITING
from services.panoramas import view_from
from ui import theme
from ui.map.surfaces_layer import SurfacesKey, SurfacesLayer
from ui.map.view import FURNITURE_Z
from ui.map.viewport import Viewport
from ui.plots.canvas import pen
from ui.plots.panorama import PanoramaPlot
from ui.report import figures
from ui.report.blocks import Block, Figure, Grid, Text
from ui.report.chapter import Chapter, Request
from ui.wording import siting as siting_wording


class SheetChapter(Chapter):
    order = 40

    def __init__(self, request: Request, monitor: Monitor) -> None:
        study, quiet = _staked_study(request), Part(monitor, "", 0, 0)
        assert study is not None
        self.sheet = glidecast.siting_sheet(study, monitor=quiet)
        self._is_adopted, study = self.sheet.study == request.study, self.sheet.study
        box = Box.around(*np.array([(stake.lat_deg, stake.lon_deg) for stake in self.sheet.stakes]).T).grown(450)
        self._airfield = Airfield(study, load_ground(study, quiet))
        self._panoramas = {mast.title: view_from(study, mast, quiet) for mast in study.station.masts}
        self._base = figures.base_of(study, box, 1.0, quiet)

    @staticmethod
    def applies(request: Request) -> bool:
        return _staked_study(request) is not None

    def warnings(self) -> Sequence[tuple[str, Doubt]]:
        return [("Siting sheet", warning) for warning in self.sheet.warnings]

    def blocks(self) -> Iterator[Block]:
        staked = self.sheet
        yield Text("Siting sheet", "heading")
        if not self._is_adopted:
            yield Text(
                "This sheet shows Design A of the site search. That design has not been adopted, so the other "
                "chapters describe the study's own station."
            )
        view, surfaces = figures.study_map(staked.study, self._base), SurfacesLayer()
        surfaces.show_airfield(self._airfield, f"{staked.study.siting.surfaces.upper()} surfaces")
        view.add_layer(surfaces)
        view.add_layer(_ZonesLayer(staked))
        view.add_layer(SurfacesKey(surfaces), FURNITURE_Z)
        yield Figure(
            [view], "The plan is drawn to the scale of its bar. Keep the green dashed circles clear of new buildings."
        )
        places, heights = siting_wording.sheet_tables(staked)
        yield Grid(places)
        yield Grid(heights, failed=[number for number, stake in enumerate(staked.stakes, 1) if stake.reasons])
        # The sheet is used on site without the report, so it repeats the warnings about its runways.
        yield from (Text(warning, "warning") for warning in self._airfield.warnings)
        yield Text(siting_wording.SHEET_NOTE, "note")
        for title, panorama in self._panoramas.items():
            plot = PanoramaPlot()
            plot.show_panorama(panorama, staked.study.terrain.mask_deg)
            yield Figure(
                [figures.sized(plot, 190)], f"This is the panorama from {title}. Compare it with the real view."
            )


def _staked_study(request: Request) -> Study | None:
    """Return the study itself if it has antennas, or else the study with the search's first design, if there is one."""
    study, search = request.study, request.results.get(SITING)
    if request.has_verdict and (study.station.antennas or study.broadcasts):
        return study
    return search.designs[0].applied_to(study) if search and search.designs else None


class _ZonesLayer:
    def __init__(self, staked: glidecast.SitingSheet) -> None:
        self._zones = staked.zones

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for zone in self._zones:
            painter.setPen(
                pen(theme.GREEN.darker(130), 1, Qt.PenStyle.DotLine if zone.cone_deg else Qt.PenStyle.DashLine)
            )
            painter.drawPolygon(viewport.polygon(*zone.corners_deg.T))
