"""The menus and the toolbar."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolBar, QToolButton

from glidecast.gbas.service_types import SERVICE_TYPES, preset
from glidecast.geo.time_scales import format_utc
from glidecast.study.airport.antennas import with_default_antennas
from glidecast.study.runways import runways_of
from glidecast.terrain.grid import Box
from models import units
from models.document import locked_refusal
from services.analyses import ANALYSES
from services.examples import example_titles
from ui import theme
from ui.dialogs.coordinates import ApproachDialog, GoToDialog
from ui.dialogs.entry import OutageDialog
from ui.map.drawing_tools import BroadcastTool, LegTool, PathTool, PointTool, StationTool, obstacle_tool
from ui.map.view import LAYER_NAMES, Tool
from ui.panels.study_tree import apply_scenario, delete_selection
from ui.report.export import ReportExport
from ui.shell import outputs
from ui.shell.frame import Frame
from ui.widgets.controls import Switch, holder, label, row
from ui.widgets.exporting import export_picture

if TYPE_CHECKING:
    from ui.panels.panorama import PanoramaWindow

_Key = QKeySequence.StandardKey


class Menus(QObject):
    def __init__(self, window: Frame) -> None:
        super().__init__(window)
        self._window, self._bench = window, window.bench
        self.actions: dict[str, QAction] = {}  # The key is the action's text, with no & and no ellipsis.
        self.panorama: PanoramaWindow | None = None
        self._tools: dict[QAction, Tool] = {}
        titles = ("&File", "&Edit", "&View", "&Analyse", "&Learn", "&Help")
        file, edit, view, analyse, self.learn, self.help = map(window.menuBar().addMenu, titles)
        self._fill_file(file)
        self._fill_edit(edit)
        self._fill_view(view)
        self._fill_analyse(analyse)
        self._make_toolbars()
        window.resized.connect(self._fit_toolbar)
        window.tree.offers = {
            ("approach",): [
                self.actions[name] for name in ("Add Runway End", "Add Approach by Coordinates", "Draw Path")
            ],
            ("station",): [self.actions[name] for name in ("Lay Out Antennas", "Theodolite Readings", "Panorama")],
        }
        window.tabs.tab_shown.connect(self._show_map_options)
        self._bench.map.tool_changed.connect(self._show_state)
        self._bench.document.changed.connect(self._show_state)
        self._bench.focus.selection_changed.connect(self._show_state)
        self._bench.focus.axis_changed.connect(self._show_state)
        self._show_state()

    def add(
        self,
        menu: QMenu,
        text: str,
        run: Callable[[], object],
        keys: str | _Key = "",
        icon: str = "",
        checked: bool | None = None,
    ) -> QAction:
        action = menu.addAction(text)
        if keys:
            action.setShortcuts(
                QKeySequence.keyBindings(keys) if isinstance(keys, _Key) else QKeySequence.listFromString(keys)
            )
        if icon:
            action.setIcon(theme.icon(icon))
        if checked is not None:
            action.setCheckable(True)
            action.setChecked(checked)
        name = text.replace("&", "").rstrip("…")
        action.setToolTip(f"{name} ({action.shortcut().toString()})" if keys else name)
        action.triggered.connect(self._bench.finish_typing)
        action.triggered.connect(lambda: run())
        self.actions[name] = action
        return action

    def _listing(self, menu: QMenu, title: str, entries: Callable[[], list[tuple[str, Callable[[], object]]]]) -> QMenu:
        """Add and return a submenu that is filled each time it opens."""

        def fill() -> None:
            submenu.clear()
            for text, run in entries():
                submenu.addAction(text.replace("&", "&&")).triggered.connect(lambda _=False, run=run: run())
            if submenu.isEmpty():
                submenu.addAction("None").setEnabled(False)

        submenu = menu.addMenu(title)
        submenu.aboutToShow.connect(fill)
        return submenu

    def _fill_file(self, menu: QMenu) -> None:
        window, files, importer = self._window, self._window.files, self._window.importer
        self.add(menu, "Start Page", lambda: None, icon="home-outline")  # The window connects it.
        self.add(menu, "&New", files.new, "Ctrl+N", "file-outline")
        self.add(menu, "New from &Airport…", importer.ask_airport, "Ctrl+Shift+N", "airport")
        self.add(menu, "&Open…", importer.ask_open, "Ctrl+O", "folder-open-outline")
        self.recent = self._listing(
            menu, "Open &Recent", lambda: [(str(path), partial(files.open, path)) for path in files.recent]
        )
        self._listing(
            menu,
            "Open E&xample",
            lambda: [(title, partial(files.open_example, name)) for name, title in example_titles().items()],
        )
        menu.addSeparator()
        self.add(menu, "&Save", files.save, "Ctrl+S", "content-save-outline")
        self.add(menu, "Save As…", files.save_as, "Ctrl+Shift+S")
        menu.addSeparator()
        self.add(menu, "&Import…", importer.ask_import, "Ctrl+I", "import")
        more = menu.addMenu("Import Other")
        self.add(more, "Paste FAS Data Block…", importer.ask_fas_block)
        self.add(more, "Paste Notices…", importer.ask_notices)
        self.add(more, "Folder of Notices…", importer.ask_notice_folder)
        self.add(more, "Chart or Image as Overlay…", importer.ask_overlay)
        self.add(menu, "&Download…", importer.ask_download, icon="cloud-download-outline")
        menu.addSeparator()
        self.add(menu, "Export Report…", ReportExport(window, self._bench).ask, "Ctrl+E", "file-pdf-box")
        self.add(
            menu,
            "&Pack for the Field…",
            partial(outputs.pack_for_the_field, window, self._bench),
            icon="briefcase-outline",
        )
        more = menu.addMenu("&Export Other")
        self.add(more, "Paths and Points…", partial(outputs.export_places, window, self._bench))
        self.add(more, "Siting Sheet…", partial(outputs.export_sheet, window, self._bench))
        self.add(more, "FAS Data Block…", partial(outputs.show_fas_block, self._bench))
        self.add(more, "Map as Picture…", partial(export_picture, self._bench.map))
        more.addAction("Right-click any plot or table to export it").setEnabled(False)
        menu.addSeparator()
        self.add(menu, "&Quit", window.close, "Ctrl+Q")

    def _fill_edit(self, menu: QMenu) -> None:
        bench = self._bench
        stack, parts = bench.document.undo_stack, (bench.map, bench.document, bench.focus)
        undo = self.add(menu, "&Undo", partial(self._step, stack.undo), "Ctrl+Z", "undo")
        redo = self.add(menu, "&Redo", partial(self._step, stack.redo), "Ctrl+Shift+Z; Ctrl+Y", "redo")
        for action, can, named in (
            (undo, stack.canUndoChanged, stack.undoTextChanged),
            (redo, stack.canRedoChanged, stack.redoTextChanged),
        ):
            action.setEnabled(False)
            can.connect(action.setEnabled)
            named.connect(partial(_name_step, action, action.text()))
        menu.addSeparator()
        self._tool_group = QActionGroup(self, exclusionPolicy=QActionGroup.ExclusionPolicy.ExclusiveOptional)
        for text, key, icon, tool in (
            ("Select", "V", "cursor-default-outline", bench.map.default_tool),
            ("Draw Path", "G", "airplane-landing", PathTool(*parts)),
            ("Straight Leg", "L", "vector-polyline-plus", LegTool(*parts, curved=False)),
            ("Curved Leg", "C", "vector-curve", LegTool(*parts, curved=True)),
            ("Station", "S", "radio-tower", StationTool(*parts)),
            ("Point", "P", "map-marker-plus-outline", PointTool(*parts)),
            ("Obstacle", "O", "office-building-outline", obstacle_tool(*parts)),
            ("Ruler", "R", "ruler", self._window.study_map.ruler),
        ):
            action = self.add(menu, text, partial(self._take_tool, tool), key, icon, checked=False)
            self._tool_group.addAction(action)
            self._tools[action] = tool
        menu.addSeparator()
        self.add(menu, "Lay Out Antennas", self._lay_out_antennas)
        self.add(menu, "Add Broadcast Antenna", partial(self._take_tool, BroadcastTool(*parts)))
        self.add(menu, "Edit Runways", self._edit_runways)
        self.add(menu, "Add Runway End…", self._window.importer.ask_runway_ends)
        self.add(
            menu,
            "Add Approach by Coordinates…",
            lambda: ApproachDialog(self._window, bench.document, bench.focus, bench.map).open(),
        )
        self.add(menu, "Theodolite Readings…", self._ask_readings, "Ctrl+T", "angle-acute")
        self.add(menu, "Add Satellite Outage…", self._ask_outage)
        self.add(menu, "&Delete", partial(delete_selection, bench), "Del", "delete-outline")

    def _fill_view(self, menu: QMenu) -> None:
        window, view, study_map = self._window, self._bench.map, self._window.study_map
        self.add(menu, "Zoom &In", partial(view.zoom, 1.5), "Ctrl++; Ctrl+=", "magnify-plus-outline")
        self.add(menu, "Zoom &Out", partial(view.zoom, 1 / 1.5), "Ctrl+-", "magnify-minus-outline")
        self.add(menu, "Zoom to &Study", study_map.show_study, "Ctrl+0", "fit-to-screen-outline")
        self.add(menu, "Zoom to &Terrain", study_map.show_terrain, "Ctrl+Shift+0")
        self.add(menu, "&Go to Coordinates…", lambda: GoToDialog(window, view).open(), "Ctrl+G", "crosshairs-gps")
        self.layers = menu.addMenu(theme.icon("layers-outline"), "&Layers")
        for name in LAYER_NAMES:
            action = self.add(self.layers, name, lambda: None, checked=name not in view.hidden)
            action.toggled.connect(partial(study_map.show_layer, name))
        self.add(menu, "&Panorama…", self._show_panorama, "Ctrl+P", "panorama-variant-outline")
        menu.addSeparator()
        focus = self._bench.focus
        self.add(menu, "Lateral Levels", lambda: focus.set_lateral(not focus.lateral), "Ctrl+L", checked=False)
        menu.addSeparator()
        menu.addActions([dock.toggleViewAction() for dock in window.docks.values()])
        self.add(menu, "Reset Layout", window.reset_layout)
        self.add(
            menu,
            "&Feet, Nautical Miles and Knots",
            lambda: window.set_units(not units.is_aviation()),
            checked=units.is_aviation(),
        )
        self.add(
            menu, "Presentation &Mode", lambda: window.set_presenting(not window.is_presenting), "F9", checked=False
        )
        looks, group = menu.addMenu("Look"), QActionGroup(self)
        for look, text in (("system", "As the Desktop"), ("light", "Light"), ("dark", "Dark")):
            group.addAction(self.add(looks, text, partial(window.set_look, look), checked=look == window.look))

    def _fill_analyse(self, menu: QMenu) -> None:
        tabs, bench = self._window.tabs, self._bench
        for stage, analyses in groupby(ANALYSES, key=lambda analysis: analysis.stage):
            menu.addSection(stage.title)
            for analysis in analyses:
                self.add(menu, analysis.title, partial(tabs.open, analysis), analysis.shortcut)
        menu.addSeparator()
        self.scenarios = self._listing(
            menu,
            "Apply &Scenario",
            lambda: [
                (scenario.name, partial(apply_scenario, bench, scenario.name))
                for scenario in bench.document.study.scenarios
            ],
        )
        self.add(menu, "Read Files Again", bench.read_files_again, "F5", "refresh")

    def _make_toolbars(self) -> None:
        """Make the toolbar of the tools, and below it the toolbar of the tabs."""
        self.toolbar, analyses = (
            QToolBar(name, self._window, movable=False, iconSize=QSize(20, 20)) for name in ("Tools", "Analyses")
        )
        for group in (
            ("Open", "Save", "Import"),
            ("Undo", "Redo"),
            tuple(self._tools),
            ("Zoom to Study", self.layers.menuAction()),
        ):
            for entry in group:
                self.toolbar.addAction(action := self.actions[entry] if isinstance(entry, str) else entry)
                widget = self.toolbar.widgetForAction(action)
                widget.setAccessibleName(action.text().replace("&", ""))
                widget.setProperty("popupMode", QToolButton.ToolButtonPopupMode.InstantPopup)
            self.toolbar.addSeparator()
        self.service_type = Switch(
            SERVICE_TYPES, [f"{model.name}: {model.purpose}" for model in map(preset, SERVICE_TYPES)]
        )
        self.service_type.chosen.connect(self._choose_service)
        tabs = self._window.tabs.chooser
        line = holder(row((tabs, 1), label("GAST", bold=True), self.service_type))
        line.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        line.setContentsMargins(4, 0, 4, 2)
        analyses.addWidget(line)
        for toolbar in (self.toolbar, analyses):
            toolbar.setObjectName(toolbar.windowTitle())
            toolbar.toggleViewAction().setEnabled(False)
            self._window.addToolBar(toolbar)
        if inside := analyses.layout():
            inside.setContentsMargins(0, 0, 0, 0)
        self._window.insertToolBarBreak(analyses)

    def _fit_toolbar(self) -> None:
        """Show the tools' names beside their icons if there is room for them."""
        named = [self.toolbar.widgetForAction(action) for action in (*self._tools, self.layers.menuAction())]
        needed_px = 250 + sum(
            self._window.fontMetrics().horizontalAdvance(tool.accessibleName()) + 42 for tool in named
        )
        styles = Qt.ToolButtonStyle
        for widget in named:
            fits = needed_px <= self._window.width()
            widget.setProperty(
                "toolButtonStyle", styles.ToolButtonTextBesideIcon if fits else styles.ToolButtonIconOnly
            )

    def _choose_service(self, index: int) -> None:
        self._bench.document.set_values("Change GAST", {("service", "type"): SERVICE_TYPES[index]})

    def _step(self, undo_or_redo: Callable[[], None]) -> None:
        """Undo or redo a step. If something is half drawn, only that drawing is cancelled."""
        half_done = self._bench.map.tool.half_done
        self._bench.map.set_tool()
        if not half_done:
            undo_or_redo()

    def _take_tool(self, tool: Tool) -> None:
        if self._bench.map.isHidden():
            self._window.tabs.setCurrentIndex(0)
        approaches = self._bench.document.study.approaches
        if isinstance(tool, LegTool) and approaches[self._bench.focus.approach_index].locked:
            self._bench.report(locked_refusal(approaches[self._bench.focus.approach_index]))
            self._show_state()
        elif self._bench.map.placed:
            self._window.set_cover(None)
            self._bench.map.set_tool(tool)
        else:
            self._bench.notify("The map has no location yet. Import terrain or a procedure, or start from an airport.")
            self._show_state()

    def _lay_out_antennas(self) -> None:
        bench = self._bench
        if bench.document.edit("Lay out antennas", with_default_antennas):
            places_deg = [(antenna.lat_deg, antenna.lon_deg) for antenna in bench.document.study.station.antennas]
            bench.map.show_box(Box.around(*zip(*places_deg, strict=True)).grown(400))
            bench.focus.select(("station",))
            self._window.importer.check_first_guess()

    def _edit_runways(self) -> None:
        """Copy the runways that the map shows into the study, so that they can be edited."""
        document = self._bench.document
        if document.set_values("List runways", {("runway",): runways_of(document.study).pavements}):
            self._bench.focus.select(("runway", 0))

    def _ask_outage(self) -> None:
        moment = self._bench.cursor.moment
        OutageDialog(self._window, self._bench.document, format_utc(moment.detail.time) if moment else "").open()

    def _ask_readings(self) -> None:
        from ui.panels.theodolite import TheodoliteDialog

        TheodoliteDialog(self._window, self._bench).open()

    def _show_panorama(self) -> None:
        from ui.panels.panorama import PanoramaWindow

        self.panorama = self.panorama or PanoramaWindow(self._window, self._bench)
        self.panorama.show()
        self.panorama.raise_()

    def _show_map_options(self) -> None:
        tab = self._window.tabs.current
        self._window.study_map.surfaces_key.with_legend = not (tab and tab.has_map_legend)
        self._bench.map.update()

    def _show_state(self) -> None:
        study, focus = self._bench.document.study, self._bench.focus
        for action, tool in self._tools.items():
            action.setChecked(tool is self._bench.map.tool)
        for name in ("Straight Leg", "Curved Leg", "Point", "FAS Data Block", "Edit Runways"):
            self.actions[name].setEnabled(bool(study.approaches))
        for name in ("Lay Out Antennas", "Theodolite Readings", "Panorama"):
            self.actions[name].setEnabled(study.station.placed)
        self.actions["Delete"].setEnabled(bool(focus.selection) and isinstance(focus.selection[-1], int))
        self.actions["Lateral Levels"].setChecked(focus.lateral)
        self.service_type.set_index(SERVICE_TYPES.index(study.service.type))


def _name_step(action: QAction, verb: str, step: str) -> None:
    action.setText(f"{verb} {step[:1].lower()}{step[1:]}".strip())
