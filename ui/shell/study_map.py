"""The map of the open study: its layers, kept in step with the document and the results."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication, QMenu

from glidecast.geo.frames import Position, wrap_lon_deg
from glidecast.runtime.work import Monitor
from glidecast.study.changes.gestures import Place, moved
from glidecast.study.schema import Study
from ui.map.furniture import Furniture
from ui.map.obstacle_layer import ListedObstacles
from ui.map.relief_layer import LiveRelief
from ui.map.ruler import Ruler
from ui.map.select_tool import SelectTool
from ui.map.study_layer import StudyLayer, study_box
from ui.map.surfaces_layer import SurfacesKey, SurfacesLayer
from ui.map.view import ANALYSIS_Z, FURNITURE_Z, RELIEF_Z, STUDY_Z

if TYPE_CHECKING:
    from glidecast.scene.airfield import Airfield
    from ui.workbench import Workbench

_EMPTY = (
    "Drag a terrain file, a procedure file or a study here, or use File > Import.\n"
    "File > New from Airport starts with any runway in the world."
)


def _airfield(study: Study, monitor: Monitor) -> Airfield:
    from glidecast.scene.airfield import Airfield
    from glidecast.scene.ground import load_ground

    return Airfield(study, load_ground(study, monitor))


class StudyMap(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.map)
        self._bench = bench
        self._shown: tuple[object, ...] = ()
        view, document, focus = bench.map, bench.document, bench.focus
        self.relief = LiveRelief(view, bench.new_service("relief"))
        self.layer = StudyLayer(document.study)
        self.furniture = Furniture(self.relief.pictures, self.layer)
        self.relief.pictures.hidden = self.layer.hidden = view.hidden
        self.ruler = Ruler(view, self._ground_m, self._antennas)
        view.menu_wanted.connect(self._extend_menu)
        self.select = SelectTool(view, document, focus)
        view.add_layer(self.relief.pictures, RELIEF_Z)
        self.listed = ListedObstacles()
        view.add_layer(self.listed, STUDY_Z - 1, "Obstacles")
        view.add_layer(self.layer, STUDY_Z)
        view.add_layer(self.furniture, FURNITURE_Z)
        self.surfaces = SurfacesLayer()
        self.surfaces_key = SurfacesKey(self.surfaces)
        self._surfaces_of: object = None
        self._surveyor = bench.new_service("surfaces", report=True)
        self._surveyor.result.connect(self._take_airfield)
        view.add_layer(self.surfaces, ANALYSIS_Z + 1)
        view.add_layer(self.surfaces_key, FURNITURE_Z)
        view.hovered.connect(self._hover)
        document.changed.connect(self._survey)
        view.default_tool = self.select
        view.set_tool()
        document.replaced.connect(self._start_afresh)
        bench.live.layout_changed.connect(self._show_lists)
        bench.files_changed.connect(lambda: self.relief.set_study(document.study, again=True))
        for signal in (document.changed, focus.selection_changed, focus.subject_changed, self.relief.changed):
            signal.connect(self._show_study)
        for signal in (bench.live.flight_changed, bench.cursor.changed, focus.axis_changed, bench.staleness_changed):
            signal.connect(self._show_results)
        self._show_study()

    def show_study(self) -> None:
        """Zoom to the study's places, or else to its terrain."""
        if box := study_box(self._bench.document.study):
            self._bench.map.show_box(box, 1.3)
        else:
            self.show_terrain()

    def show_terrain(self) -> None:
        relief = self.relief.pictures.relief
        if relief and relief.extent:
            self._bench.map.show_box(relief.extent, 1.02)

    def show_layer(self, name: str, wanted: bool) -> None:
        hidden = self._bench.map.hidden
        (hidden.discard if wanted else hidden.add)(name)
        self._survey()
        self._bench.map.update()

    def _ground_m(self, place: Place) -> float:
        layout = self._bench.live.layout
        return float(layout.ground.heights_at(*place)) if layout and layout.ground else math.nan

    def _antennas(self) -> dict[str, Position]:
        layout, masts = self._bench.live.layout, self._bench.document.study.station.masts_by_key
        heights_m = layout.heights_m if layout else {}
        return {
            mast.title: Position(*mast.place, heights_m[key])
            for key, mast in masts.items()
            if mast.place and key in heights_m
        }

    def _extend_menu(self, menu: QMenu, place: Place) -> None:
        def measure() -> None:
            view.set_tool(self.ruler)
            self.ruler.click(place, view.viewport.point(*place))

        view, document = self._bench.map, self._bench.document
        text = f"{place[0]:.6f}, {float(wrap_lon_deg(place[1])):.6f}"
        menu.addSeparator()
        menu.addAction(f"Copy coordinates ({text})", lambda: QApplication.clipboard().setText(text))
        menu.addAction(
            "Put the station here",
            lambda: document.edit("Place station", lambda study: moved(study, ("station",), place)),
        )
        menu.addAction("Measure from here", measure)

    def _survey(self) -> None:
        study = self._bench.document.study
        wanted = "Obstacle Surfaces" not in self._bench.map.hidden and bool(study.approaches)
        inputs = (study.approaches, study.runways, study.siting, study.terrain) if wanted else None
        if inputs != self._surfaces_of:
            self._surfaces_of = inputs
            self._surveyor.cancel()
            self._take_airfield(None)
            if wanted:
                self._surveyor.submit(partial(_airfield, study))

    def _take_airfield(self, airfield: Airfield | None) -> None:
        self.surfaces.show_airfield(airfield, f"{self._bench.document.study.siting.surfaces.upper()} surfaces")
        self._bench.map.update()

    def _show_lists(self) -> None:
        layout = self._bench.live.layout
        self.listed.lists = layout.ground.listed if layout and layout.ground else ()
        self._bench.map.update()

    def _hover(self, place: Place | None) -> None:
        self.surfaces.pointer = place
        if self.surfaces.airfield:
            self._bench.map.update()

    def _start_afresh(self) -> None:
        self._bench.map.set_tool()
        self._bench.map.forget_place()
        self.relief.set_study(self._bench.document.study, again=True)

    def _show_study(self) -> None:
        view, study, focus, layer = self._bench.map, self._bench.document.study, self._bench.focus, self.layer
        layer.study, layer.selection = study, focus.selection
        layer.approach_index, layer.point = focus.approach_index, focus.point
        self.relief.set_study(study)
        if not view.placed and (box := study_box(study)):
            view.show_box(box, 1.3)
        self.furniture.notice = "" if view.placed else "Reading the terrain…" if study.terrain.files else _EMPTY
        view.update()

    def _show_results(self) -> None:
        bench, layer = self._bench, self.layer
        result, moment, lateral = bench.live.flight.result, bench.cursor.moment, bench.focus.lateral
        if result is not None and result.route.path.approach.name != bench.focus.approach:
            result = None
        index = result.epoch_at(bench.focus.cursor_s or 0.0) // result.steps if result else 0
        aircraft = moment.detail.aircraft[:2] if moment else None
        shown = (result, index, lateral, bench.live.flight.stale, aircraft)
        if shown == self._shown:
            return
        self._shown = shown
        layer.show_margins(result.flight(index) if result else None, lateral)
        layer.margins_stale, layer.aircraft = bench.live.flight.stale, aircraft
        if moment:
            layer.aircraft_to_go_m = float(moment.result.route.to_go_m[moment.epoch % moment.result.steps])
        bench.map.update()
