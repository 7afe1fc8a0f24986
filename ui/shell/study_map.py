"""The map of the open study: its layers, kept in step with the document and the results."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from ui.map.furniture import Furniture
from ui.map.relief_layer import LiveRelief
from ui.map.select_tool import SelectTool
from ui.map.study_layer import StudyLayer, study_box
from ui.map.view import FURNITURE_Z, RELIEF_Z, STUDY_Z

if TYPE_CHECKING:
    from ui.workbench import Workbench

_EMPTY = (
    "Drop a DEM, a procedure file or a study here, or use File > Import.\n"
    "File > New from Airport starts with any runway in the world."
)


class StudyMap(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.map)
        self._bench = bench
        self._shown: tuple[object, ...] = ()
        view, document, focus = bench.map, bench.document, bench.focus
        self.relief = LiveRelief(view, bench.new_service("relief"))
        self.layer = StudyLayer(document.study)
        self.furniture = Furniture(self.relief.pictures, self.layer)
        self.select = SelectTool(view, document, focus)
        view.add_layer(self.relief.pictures, RELIEF_Z)
        view.add_layer(self.layer, STUDY_Z)
        view.add_layer(self.furniture, FURNITURE_Z)
        view.default_tool = self.select
        view.set_tool()
        document.replaced.connect(self._start_afresh)
        bench.files_changed.connect(lambda: self.relief.set_terrain(document.study.terrain, again=True))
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

    def _start_afresh(self) -> None:
        self._bench.map.set_tool()
        self._bench.map.forget_place()
        self.relief.set_terrain(self._bench.document.study.terrain, again=True)

    def _show_study(self) -> None:
        view, study, focus, layer = self._bench.map, self._bench.document.study, self._bench.focus, self.layer
        layer.study, layer.selection = study, focus.selection
        layer.approach_index, layer.point = focus.approach_index, focus.point
        self.relief.set_terrain(study.terrain)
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
