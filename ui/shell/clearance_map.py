"""When the map shows the obstacle clearance. It is computed only then, so that it slows no other drag."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import QObject

from services.clearance import find_clearance
from ui.map.drawing_tools import LegTool, PathTool
from ui.map.surfaces_layer import SurfacesLayer
from ui.map.view import ANALYSIS_Z, FURNITURE_Z
from ui.tabs.stack import TabStack
from ui.workbench import Workbench

_LAYER_NAME = "Obstacle Clearance"


class ClearanceMap(QObject):
    """It is shown on the Obstacles tab, while a path is drawn, and while an approach or an obstacle is selected."""

    def __init__(self, bench: Workbench, tabs: TabStack, limitation_surfaces: SurfacesLayer) -> None:
        super().__init__(bench.map)
        self._bench, self._tabs, self._limitation_surfaces = bench, tabs, limitation_surfaces
        self.layer, self.marks = bench.clearance_layer, bench.clearance_marks
        bench.map.add_layer(self.layer, ANALYSIS_Z + 2, _LAYER_NAME)
        bench.map.add_layer(self.marks, FURNITURE_Z + 1, _LAYER_NAME)
        bench.clearance.answered.connect(lambda: self.layer.show_clearance(bench.clearance.result))
        bench.clearance.changed.connect(self._show)
        bench.document.replaced.connect(bench.clearance.forget)
        for signal in (
            bench.document.changed, bench.files_changed, bench.focus.selection_changed, bench.focus.subject_changed,
            bench.map.tool_changed, tabs.tab_shown,
        ):  # fmt: skip
            signal.connect(self._follow)

    @property
    def _is_wanted(self) -> bool:
        bench, tab = self._bench, self._tabs.current
        if tab and tab.shows_clearance:
            return True
        is_editing = bench.focus.selection[:1] in (("approach",), ("obstacle",)) and bool(bench.focus.selection[1:])
        is_drawing = isinstance(bench.map.tool, LegTool) or (
            isinstance(bench.map.tool, PathTool) and bench.document.in_gesture
        )
        return (is_editing or is_drawing) and bool(tab and tab.with_map)

    def _follow(self) -> None:
        bench, document = self._bench, self._bench.document
        self.layer.visible = self._is_wanted and bool(document.study.approaches)
        if self.layer.visible:
            bench.clearance.follow(partial(find_clearance, document.study, bench.focus.approach), document.in_gesture)
        else:
            bench.clearance.pause()
        self._show()

    def _show(self) -> None:
        bench, study, tab = self._bench, self._bench.document.study, self._tabs.current
        self.layer.stale = bench.clearance.stale and not bench.document.in_gesture
        self.marks.flown = (study, study.approaches[bench.focus.approach_index]) if study.approaches else None
        self.marks.with_legend = not (self._limitation_surfaces.airfield or (tab and tab.has_map_legend))
        bench.map.update()
