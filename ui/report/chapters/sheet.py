"""The siting sheet, from which the station is staked out."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter

import glidecast
from glidecast.analysis.prediction.panorama import Panorama
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.work import Monitor, Part
from glidecast.scene.airfield import Airfield
from glidecast.scene.ground import load_ground
from glidecast.study.schema import Study
from glidecast.terrain.grid import Box
from services.analyses import SITING, Analysis
from services.panoramas import view_from
from ui import theme
from ui.map.surfaces_layer import SurfacesKey, SurfacesLayer
from ui.map.view import FURNITURE_Z
from ui.map.viewport import Viewport
from ui.plots.canvas import pen
from ui.plots.panorama import PanoramaPlot
from ui.report import figures
from ui.report.blocks import Block, Figure, Grid, Text
from ui.report.chapter import Chapter, Request, Work
from ui.wording import siting as siting_wording
from ui.wording.checks import listed

# Antennas whose skylines differ by less than this share one panorama.
_SAME_SKYLINE_DEG = 1.0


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

    @classmethod
    def work(cls, request: Request, analysis: Analysis) -> list[Work]:
        return [Work("the siting sheet")]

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
        yield Grid(places, caption="Where each antenna is staked out")
        yield Grid(
            heights,
            failed=[number for number, stake in enumerate(staked.stakes, 1) if stake.reasons],
            caption="Each antenna's height, and its clearance under the runway's surfaces",
        )
        # The sheet is used on site without the report, so it repeats the warnings about its runways.
        yield from (Text(warning, "warning") for warning in self._airfield.warnings)
        yield Text(siting_wording.SHEET_NOTE, "note")
        for title, *alike in alike_panoramas(self._panoramas, staked.study.terrain.mask_deg):
            plot = PanoramaPlot()
            plot.show_panorama(self._panoramas[title], staked.study.terrain.mask_deg)
            caption = f"This is the panorama from {title}. Compare it with the real view."
            if alike:
                caption += (
                    f" From {listed(alike)}, the skyline above the mask is within {_SAME_SKYLINE_DEG:g}° of this one."
                )
            yield Figure([figures.sized(plot, 190)], caption)


def alike_panoramas(panoramas: Mapping[str, Panorama], mask_deg: float) -> list[list[str]]:
    """Return the titles in groups. Above the mask, each skyline is almost that of the first of its group."""
    skylines_deg = {
        title: np.fmax(view.terrain_deg, view.built_deg).clip(mask_deg) for title, view in panoramas.items()
    }
    groups: list[list[str]] = []
    for title, skyline_deg in skylines_deg.items():
        for group in groups:
            if np.abs(skylines_deg[group[0]] - skyline_deg).max() < _SAME_SKYLINE_DEG:
                group.append(title)
                break
        else:
            groups.append([title])
    return groups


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
