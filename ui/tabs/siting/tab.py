"""The Siting tab, with the search, its ranked table and its exports."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QRectF, Qt
from PySide6.QtWidgets import QComboBox, QMenu, QPushButton, QSizePolicy, QSplitter

from glidecast.runtime.work import Monitor
from glidecast.study.airport.surveys import with_surveys_kept
from glidecast.study.changes.gestures import Place
from glidecast.study.dependencies import ResultKind, bare_station, broadcast_masts, inputs_of
from glidecast.study.edits import with_values
from glidecast.study.schema import Study
from glidecast.study.tables.siting import ADVISORY
from glidecast.study.validation import Key
from glidecast.terrain.grid import Box
from models.rows import Column
from services.searches import Recalled, load_search, recorded_search, save_search
from services.worker import Job
from ui import theme
from ui.map.siting_layer import GroundLayer, SitesLayer
from ui.map.siting_shading import View
from ui.map.view import ANALYSIS_Z, STUDY_Z
from ui.panels.sheet import export_siting_sheet
from ui.tabs.base import JobTab
from ui.tabs.siting.comparison import ComparisonDialog
from ui.tabs.siting.detail import SiteDetail
from ui.tabs.siting.places_menu import PlacesMenu
from ui.widgets.controls import Table, Veil, button, column, holder, label, row, small_button
from ui.widgets.exporting import ask_save_path
from ui.widgets.warnings import WarningList
from ui.wording import siting as siting_wording
from ui.workbench import Workbench

if TYPE_CHECKING:
    from glidecast.analysis.assessment.design_comparison import DesignComparison
    from glidecast.analysis.siting import Candidate, SiteMap, SitingResult
    from glidecast.analysis.siting.designs import Design

_REDRAW_S = 0.15
_VIEWS: dict[str, View] = {"Availability": "availability", "VPL margin": "margin", "All rules": "rules"}
_EXPORTS = {
    "Heat map as GeoTIFF…": "GeoTIFF (*.tif *.tiff)",
    "Sites and rules as GeoJSON…": "GeoJSON (*.geojson)",
    "Sites and rules as KML…": "KML (*.kml);;KMZ (*.kmz)",
    "Table as CSV…": "CSV (*.csv)",
}
_COLUMNS = [*(site_column for site_column in siting_wording.COLUMNS if site_column.in_tab), siting_wording.BRIEF_WHY]


def _search(study: Study, monitor: Monitor) -> Iterator[SiteMap | SitingResult]:
    from glidecast.analysis.siting import SiteMap

    next_s = 0.0
    for step in recorded_search(study, monitor):
        if not isinstance(step, SiteMap) or step.complete or time.monotonic() >= next_s:
            next_s = time.monotonic() + _REDRAW_S
            yield step


def _comparison(study: Study, designs: Sequence[Design], monitor: Monitor) -> DesignComparison:
    from glidecast.analysis.assessment.design_comparison import compare_designs

    return compare_designs(study, designs, monitor=monitor)


def _adopted(site: Candidate, study: Study) -> Study:
    """Return the study with this site or design. It keeps its frequencies, which may have changed since the search."""
    adopted, own = site.applied_to(study), study.broadcasts
    frequencies: dict[Key, float] = {
        ("broadcast", index, "frequency_mhz"): own[min(index, len(own) - 1)].frequency_mhz
        for index in range(len(adopted.broadcasts) if own else 0)
    }
    return with_values(adopted, frequencies)


def _rows(found: SitingResult | None) -> tuple[Candidate, ...]:
    return (*found.designs, *found.sites) if found else ()


def _menu_button(text: str, icon: str, menu: QMenu) -> QPushButton:
    widget = QPushButton(theme.icon(icon), text, autoDefault=False)
    widget.setMenu(menu)
    return widget


class SitingTab(JobTab):
    depends_on = ResultKind.SITING
    has_map_legend = True
    run_text = "Search"
    idle_text = (
        "Press Search to rank the ground at the airport and to get a few complete station designs.\n"
        "Use Places to get the airfield's map, to draw or import areas, or to add surveyed sites. "
        "Use Rules to edit the antenna's height and the siting rules."
    )

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.found: SitingResult | None = None  # While the search runs, this holds the best sites so far.
        self.ground = GroundLayer()
        self.markers = SitesLayer(self.ground)
        self._views = dict(_VIEWS)
        self.view = QComboBox(minimumContentsLength=14)
        self.view.setAccessibleName("Shown on the map")
        self.view.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.view.addItems(list(_VIEWS))
        exports = QMenu(self)
        for text, filters in _EXPORTS.items():
            exports.addAction(text, partial(self._export, filters))
        exports.addAction("Siting sheet of the chosen row…", self._export_sheet)
        self.rules_button = button(
            "Rules", lambda: bench.focus.select(("siting",)), "tune", "Edit the siting rules in Properties."
        )
        self.places = PlacesMenu(bench, self)
        self.places_button = _menu_button("Places", "vector-polygon", self.places)
        self.export_button = _menu_button("Export", "export-variant", exports)
        for widget in (label("Map"), self.view, self.rules_button, self.places_button, self.export_button):
            self.controls.addWidget(widget)

        self.outcome, self.warnings = label(wrap=True), WarningList(self.alert)
        self.table = Table("Sites", [Column(site_column.title, help=site_column.help) for site_column in _COLUMNS])
        self.table.setFont(theme.font(0.92))
        self.table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.detail = SiteDetail(self._move_station)
        self._detail_veil = Veil(self.detail)
        for view in (self.table, self.warnings):
            view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        splitter = QSplitter(childrenCollapsible=False)
        tip = "Show the designs side by side, each with the verdict that it would get."
        self.compare_button = small_button("Compare designs", tip, self._compare)
        heading = row((self.outcome, 1), self.compare_button)
        splitter.addWidget(holder(column(heading, (self.table, 4), (self.warnings, 1), spacing=4)))
        splitter.addWidget(self.detail)
        splitter.setSizes([6900, 3100])
        body = holder(column(splitter))
        self.setLayout(column(self.controls, self.alert, (body, 1), margin=6, spacing=4))

        bench.map.add_layer(self.ground, ANALYSIS_Z, "Siting Map")
        bench.map.add_layer(self.markers, STUDY_Z + 1, "Siting Map")
        bench.map.hovered.connect(self._hover)
        self.view.activated.connect(lambda: self._shade(self.ground.map))
        self.table.chosen.connect(self._choose)
        self.veil_results(body)
        self._kept: object = None
        self._keeper = bench.new_service("searches", report=True)
        self._keeper.result.connect(self._take_recalled)
        bench.document.replaced.connect(self._recall)
        bench.document.state_changed.connect(self._keep)
        self.followed.answered.connect(self._keep)
        self._recall()

    def set_active(self, active: bool) -> None:
        self.ground.visible = active
        self.bench.map.update()

    def job(self, study: Study) -> Job:
        return partial(_search, study)

    @property
    def stale(self) -> bool:
        """Return whether the search is out of date.

        Adding or removing the broadcast's own antenna changes the rules, but adopting one of the search's designs does
        not count as such a change.
        """
        found, own = self.found, broadcast_masts(self.bench.document.study.broadcasts)
        designed = [broadcast_masts(design.broadcasts) for design in found.designs] if found else []
        if found and bool(own) != bool(found.study.broadcasts) and own not in designed:
            return True
        if not (found and super().stale and self.followed.fingerprint):
            return super().stale
        # Leaving a surveyed place keeps its survey as a site, which the search has scored as the former station.
        moved = found.study.model_copy(update={"station": self.bench.document.study.station})
        searched = found.study.model_copy(update={"siting": with_surveys_kept(found.study, moved).siting})
        return self.followed.fingerprint._replace(settings=inputs_of(self.depends_on, searched)) != self.fingerprint()

    def show_result(self, result: Any) -> None:
        self.found = result if hasattr(result, "candidates") else None
        site_map: SiteMap | None = self.found.map if self.found else result
        old = self.ground.map
        if site_map and not (old and old.broken is site_map.broken):
            self._list_views(site_map)
            if len(site_map.broken) and not (old and old.grid.lattice == site_map.grid.lattice):
                self._zoom_to(site_map)
        self._shade(site_map)
        found = self.found
        self.markers.sites, self.markers.chosen = _rows(found), None
        self.outcome.setText(siting_wording.outcome(found) if found else "")
        self.warnings.show_warnings([])
        self._fill_table()
        if found:
            self._choose(int(bool(found.present and found.sites[1:] and not found.designs)))

    def show_state(self) -> None:
        super().show_state()
        study, chosen = self.bench.document.study, self.markers.chosen
        self.ground.areas, self.ground.stale = study.siting.areas, self.stale
        self.view.setEnabled(self.ground.shading is not None)
        self.export_button.setEnabled(bool(self.found and self.found.is_complete and not self.stale))
        self.compare_button.setEnabled(bool(self.export_button.isEnabled() and self.found and self.found.designs))
        self.detail.move_button.setEnabled(bool(chosen and not self.stale and _adopted(chosen, study) != study))
        waiting = (
            "The best sites are listed here as they are judged." if self.service.busy else "The search was cancelled."
        )
        self.table.empty_text = "No site meets every rule." if self.found and self.found.is_complete else waiting
        self.table.viewport().update()
        self._detail_veil.set_state(text="" if chosen else "The chosen site's horizon shows here.")
        self.markers.own_sites = study.siting.sites
        self.markers.station = study.station.place or (None, None)
        self._fill_table(self._station_has_moved)
        self.detail.chart.name_station("Former" if self._station_has_moved else "Present")
        self.bench.map.update()

    @property
    def _station_has_moved(self) -> bool:
        return self.found is not None and bare_station(self.found.study.station) != bare_station(
            self.bench.document.study.station
        )

    def _fill_table(self, moved: bool = False) -> None:
        found, rows = self.found, []
        for site in _rows(found):
            assert found
            shown = replace(site, name="Former station") if moved and site is found.present else site
            rows.append([site_column.text(shown, found) for site_column in _COLUMNS])
        if rows != self.table.rows.rows:
            self.table.set_rows(rows)

    def _choose(self, index: int) -> None:
        found, view = self.found, self.bench.map
        if found is None:
            return
        site: Candidate | None = _rows(found)[index] if _rows(found) else None
        self.markers.chosen, warnings = site, list(found.warnings)
        if site:
            self.table.selectRow(index)
            self.detail.show_site(site, found)
            if site.rank != 1 or site.source == "design":  # The result has the best site's warnings already.
                warnings += [warning.prefixed(site.name) for warning in site.warnings if warning not in warnings]
            if site.source == "design":
                view.show_box(Box.around(site.lat_deg, site.lon_deg).grown(700))
            elif not QRectF(view.rect()).contains(view.viewport.point(site.lat_deg, site.lon_deg)):
                view.set_viewport(view.viewport.holding((site.lat_deg, site.lon_deg), QRectF(view.rect()).center()))
        self.warnings.show_warnings([*warnings, ADVISORY])
        self.show_state()

    def _move_station(self) -> None:
        if site := self.markers.chosen:
            self._adopt(site)

    def _adopt(self, site: Candidate) -> None:
        description = "Adopt design" if site.source == "design" else "Move station to site"
        self.bench.document.edit(description, partial(_adopted, site))

    def _compare(self) -> None:
        def show(comparison: DesignComparison) -> None:
            if self.found is found and not self.stale:
                ComparisonDialog(self, comparison, self._adopt).open()

        if found := self.found:
            self.bench.run(partial(_comparison, self.bench.document.study, found.designs), show)

    def _list_views(self, site_map: SiteMap) -> None:
        """List the views of the map, with one for each rule that rejects any ground."""
        before = self._views[self.view.currentText()]
        counts = site_map.rejections
        self._views = _VIEWS | {f"{rule.phrase.capitalize()} ({count:,})": rule for rule, count in counts.items()}
        self.view.clear()
        self.view.addItems(list(self._views))
        self.view.view().setMinimumWidth(self.view.view().sizeHintForColumn(0) + 24)
        if site_map.broken.all() and before in ("availability", "margin"):
            before = "rules"
        self.view.setCurrentIndex(next((at for at, view in enumerate(self._views.values()) if view == before), 0))

    def _shade(self, site_map: SiteMap | None) -> None:
        self.ground.show_map(site_map, self._views[self.view.currentText()])
        self.bench.map.update()

    def _zoom_to(self, site_map: SiteMap) -> None:
        """Zoom to the ground that meets the rules, or to the whole grid if there is none."""
        grid, shown = site_map.grid, (site_map.broken == 0) | site_map.broken.all()
        self.bench.map.show_box(Box.around(grid.lat_deg[shown], grid.lon_deg[shown]).grown(2 * grid.spacing_m), 1.05)

    def _hover(self, place: Place | None) -> None:
        before, self.markers.pointer = self.markers.pointer_text, place
        if self.ground.visible and self.markers.pointer_text != before:
            self.bench.map.update()

    def _export_sheet(self) -> None:
        if site := self.markers.chosen:
            export_siting_sheet(self, self.bench, _adopted(site, self.bench.document.study))

    def _keep(self) -> None:
        """Save the finished search beside the study's file, once both exist."""
        found, path = self.found, self.bench.document.path
        if found and found.is_complete and path and (found, path) != self._kept:
            self._kept = found, path
            self._keeper.submit(lambda _: save_search(found, path))

    def _recall(self) -> None:
        if path := self.bench.document.path:
            serial = self.bench.document.serial
            self._keeper.submit(lambda _: (serial, load_search(path)))

    def _take_recalled(self, recalled: tuple[int, Recalled | None] | None) -> None:
        document = self.bench.document
        if (
            recalled
            and recalled[1]
            and recalled[0] == document.serial
            and self.result is None
            and not self.service.busy
        ):
            found, same_files = recalled[1]
            self._kept = found, document.path
            fingerprint = self.fingerprint()._replace(settings=inputs_of(self.depends_on, found.study))
            self.followed.adopt(found, fingerprint if same_files else None)

    def _export(self, filters: str) -> None:
        if (found := self.found) and (path := ask_save_path(self, "Export the search", "sites", filters)):
            self.bench.run(lambda _: found.export(path), lambda _: self.bench.notify(f"Wrote {path}."))
