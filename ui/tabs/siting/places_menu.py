"""The menu that says where to search: areas, drawn or imported, and surveyed sites."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QFileDialog, QMenu, QWidget

from glidecast.formats.places.point_tables import Sites, read_sites
from glidecast.geo.frames import wrap_lon_deg
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.paths import full_path
from glidecast.runtime.work import Monitor
from glidecast.study.changes.gestures import Place
from glidecast.study.edits import free_name, with_item, with_values, without_item
from glidecast.study.schema import Study
from glidecast.study.tables.siting import Area, AreaKind, Group
from ui import wording
from ui.map.airfield_layer import is_feature
from ui.map.drawing_tools import OutlineTool, SiteTool
from ui.workbench import Workbench

_AREAS = ("siting", "area")
_SURVEYED = ("siting", "candidates_file")
_KINDS: tuple[AreaKind, ...] = ("allowed", "forbidden")
_MARKS = {"water": "water", "land": "dry land"}
_MAX_LISTED = 30


def _is_listed(area: Area) -> bool:
    """Return whether the menu offers to remove this area by itself."""
    return area.group in _MARKS or not is_feature(area)


def _without_maps(study: Study) -> Study:
    """Return the study without its airfield maps, and without the obstacles that they list."""
    lists = [table for table in study.obstacle_lists if table.file not in study.siting.maps]
    return with_values(study, {("siting", "maps"): None, ("obstacle_list",): lists})


class PlacesMenu(QMenu):
    def __init__(self, bench: Workbench, parent: QWidget) -> None:
        super().__init__(parent)
        self._bench = bench
        self.aboutToShow.connect(self._fill)

    def _fill(self) -> None:
        document, siting = self._bench.document, self._bench.document.study.siting
        self.clear()
        self.addAction("Download the airfield's map…", self._bench.download_wanted.emit)
        self.addAction("Import an OpenStreetMap file…", self._bench.import_wanted.emit)
        self.addSeparator()
        for kind in _KINDS:
            self.addAction(f"Draw {kind} area", partial(self.draw_area, kind))
        self.addAction("Mark water", partial(self.draw_area, "shown", "water"))
        self.addAction("Mark dry land", partial(self.draw_area, "shown", "land"))
        for kind in _KINDS:
            self.addAction(f"Import {kind} areas…", partial(self.import_areas, kind))
        self.addAction("Import surveyed sites…", self._import_sites)
        tool = SiteTool(self._bench.map, document, self._bench.focus)
        self.addAction("Add sites by clicking", partial(self._bench.map.set_tool, tool))
        self.addSeparator()
        features = [area for area in siting.areas if is_feature(area) and area.kind != "allowed"]
        for group, count in Counter(area.group for area in features if area.group not in ("boundary", *_MARKS)).items():
            forbidden = all(area.kind == "forbidden" for area in features if area.group == group)
            action = self.addAction(f"Forbid {wording.counted(count, group.replace('other', 'other feature'))}")
            action.setCheckable(True)
            action.setChecked(forbidden)
            action.triggered.connect(partial(self._set_kind, group, "shown" if forbidden else "forbidden"))
        self.addSeparator()
        for index, area in [pair for pair in enumerate(siting.areas) if _is_listed(pair[1])][:_MAX_LISTED]:
            remove = partial(document.edit, "Remove area", partial(without_item, key=(*_AREAS, index)))
            self.addAction(f"Remove {area.name[:40].replace('&', '&&')}", remove)
        if siting.areas[1:] or features:
            self.addAction("Remove all areas", partial(document.set_values, "Remove areas", {_AREAS: None}))
        if siting.maps:
            self.addAction("Remove the airfield's map", partial(document.edit, "Remove map", _without_maps))
        if siting.sites:
            self.addAction(
                "Remove clicked sites", partial(document.set_values, "Remove sites", {("siting", "site"): None})
            )
        if siting.candidates_file:
            self.addAction("Remove surveyed sites", partial(document.set_values, "Remove sites", {_SURVEYED: None}))

    def _set_kind(self, group: str, kind: AreaKind, *_: object) -> None:
        areas = [
            area.model_copy(update={"kind": kind})
            if area.group == group and is_feature(area) and area.kind != "allowed"
            else area
            for area in self._bench.document.study.siting.areas
        ]
        self._bench.document.set_values(
            f"{'Forbid' if kind == 'forbidden' else 'Allow'} {group} areas", {_AREAS: areas}
        )

    def draw_area(self, kind: AreaKind, group: Group = "other") -> None:
        document, title = self._bench.document, _MARKS.get(group, f"{kind} area")

        def add(corners: list[Place]) -> None:
            name = free_name(title, (area.name for area in document.study.siting.areas))
            outline = [(round(lat_deg, 7), round(float(wrap_lon_deg(lon_deg)), 7)) for lat_deg, lon_deg in corners]
            area = {"name": name, "kind": kind, "group": group, "outline": outline}
            document.edit(f"Draw {title}", lambda study: with_item(study, _AREAS, area))

        self._bench.map.set_tool(OutlineTool(self._bench.map, add))

    def import_areas(self, kind: AreaKind) -> None:
        bench = self._bench

        def read(_: Monitor) -> tuple[list[Area], list[Doubt]]:
            from glidecast.exchange.areas import read_areas

            return read_areas(path, kind)

        def add(found: tuple[list[Area], list[Doubt]]) -> None:
            if bench.document.set_values("Import areas", {_AREAS: [*bench.document.study.siting.areas, *found[0]]}):
                self._tell(wording.counted(len(found[0]), f"{kind} area"), found[1])

        if path := self._ask(f"Import {kind} areas", "Map files (*.geojson *.json *.kml *.kmz *.osm *.gz)"):
            bench.run(read, add)

    def _import_sites(self) -> None:
        def add(table: Sites) -> None:
            if self._bench.document.set_values("Import surveyed sites", {_SURVEYED: str(full_path(path))}):
                self._tell(wording.counted(len(table.sites), "surveyed site"), table.warnings)

        if path := self._ask("Import surveyed sites", "Tables (*.csv *.txt *.xlsx)"):
            self._bench.run(lambda _: read_sites(path), add)

    def _ask(self, title: str, filters: str) -> str:
        return QFileDialog.getOpenFileName(self.parentWidget(), title, "", f"{filters};;All files (*)")[0]

    def _tell(self, added: str, warnings: Sequence[Doubt]) -> None:
        self._bench.notify(
            " ".join([f"Added {added} to the next search.", *warnings]), "warning" if warnings else "info"
        )
