"""The main window's frame: where the panels stand."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from PySide6.QtCore import QSettings, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QIcon, QKeyEvent, QPaintEvent
from PySide6.QtWidgets import QDockWidget, QMainWindow, QSplitter, QWidget

from glidecast.runtime.storage import data_folder
from models.properties import PropertyModel
from resources import resource
from ui import theme
from ui.panels.epoch import EpochPanel
from ui.panels.properties import PropertyEditor
from ui.panels.status import StatusBar
from ui.panels.study_tree import StudyTreeView
from ui.panels.verdict import VerdictPanel
from ui.shell.files import Files
from ui.shell.importing import Importer
from ui.shell.memory import Collector
from ui.shell.study_map import StudyMap
from ui.tabs.stack import TabStack
from ui.widgets.controls import column, holder
from ui.workbench import Workbench

_LEFT, _RIGHT = Qt.DockWidgetArea.LeftDockWidgetArea, Qt.DockWidgetArea.RightDockWidgetArea


class Frame(QMainWindow):
    first_drawn = Signal()  # The plots' library loads only after this, so that the window shows sooner.
    closing = Signal()  # Before the layout is stored.

    def __init__(self) -> None:
        super().__init__()
        self._collector = Collector(self)
        self._drawn = False
        self.settings = QSettings(str(data_folder() / "settings.ini"), QSettings.Format.IniFormat, self)
        self.set_look(self.settings.value("look", "system"))
        self.setWindowIcon(QIcon(str(resource("icons/glidecast.svg"))))
        self.setAcceptDrops(True)
        self.bench = bench = Workbench(self)
        self.files = Files(self, bench, self.settings)
        self.study_map = StudyMap(bench)
        self.importer = Importer(self, bench, self.files, self.study_map)
        self.tree = StudyTreeView(bench)
        self.properties = PropertyEditor(PropertyModel(bench.document))
        self.verdict, self.epoch = VerdictPanel(bench), EpochPanel(bench)
        self.tabs = TabStack(bench)
        self.status = StatusBar(bench, self.study_map.relief.pictures)
        self.setStatusBar(self.status)

        self._splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._splitter.addWidget(bench.map)
        self._splitter.addWidget(self.tabs)
        self.setCentralWidget(holder(column(bench.messages, (self._splitter, 1), spacing=0)))
        self._splitter.setMinimumWidth(520)
        self.tabs.setMinimumHeight(350)
        self.docks = {
            title: self.add_dock(title, widget, area)
            for title, widget, area in (
                ("Study", self.tree, _LEFT), ("Properties", self.properties, _LEFT),
                ("Verdict", self.verdict, _RIGHT), ("At the cursor", self.epoch, _RIGHT),
            )
        }  # fmt: skip
        self._put_away: list[QDockWidget] = []

        bench.document.state_changed.connect(self._show_title)
        bench.document.changed.connect(self._show_title)
        bench.focus.selection_changed.connect(lambda: self.properties.model.show_table(bench.focus.selection))
        bench.live.layout_changed.connect(self._show_heights)
        bench.tab_wanted.connect(self.tabs.open)
        self.first_drawn.connect(self.tabs.fill)
        self.tabs.tab_shown.connect(self._make_room)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_desktop)
        self._show_title()

    def add_dock(self, title: str, widget: QWidget, area: Qt.DockWidgetArea) -> QDockWidget:
        dock = QDockWidget(title, self)
        dock.setObjectName(title)
        dock.setWidget(widget)
        self.addDockWidget(area, dock)
        return dock

    def set_look(self, look: Any) -> None:
        self.look: theme.Look = look if look in ("light", "dark") else "system"
        self.settings.setValue("look", self.look)
        theme.apply_look(self.look)

    def reset_layout(self) -> None:
        for title, dock in self.docks.items():
            dock.setFloating(False)
            self.addDockWidget(_LEFT if title in ("Study", "Properties") else _RIGHT, dock)
            dock.show()
        docks, width_px = list(self.docks.values()), max(self.width() // 5, 280)
        self.resizeDocks(docks, [width_px, width_px, width_px + 25, width_px + 25], Qt.Orientation.Horizontal)
        self.resizeDocks(docks, [self.height() * share // 100 for share in (42, 58, 52, 48)], Qt.Orientation.Vertical)
        self._splitter.setSizes([4600, 5400] if self.height() < 850 else [5500, 4500])
        self._make_room()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._drawn:
            self._drawn = True
            QTimer.singleShot(0, self, self.first_drawn.emit)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        event.acceptProposedAction()
        self.importer.take([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.bench.map.set_tool()
        else:
            super().keyPressEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.bench.map.set_tool()
        if not self.files.may_discard():
            event.ignore()
            return
        self.closing.emit()
        self.tabs.setCurrentIndex(0)
        self.settings.setValue("geometry", self.saveGeometry())
        self.settings.setValue("docks", self.saveState())
        self.settings.setValue("splitter", self._splitter.saveState())
        self.settings.sync()
        self.hide()
        self.files.close()
        self.bench.shut_down()
        self._collector.stop()

    def restore_layout(self) -> None:
        if self.settings.contains("docks") and self.restoreGeometry(self.settings.value("geometry")):
            self.restoreState(self.settings.value("docks"))
            self._splitter.restoreState(self.settings.value("splitter"))
        else:
            self.resize(self.screen().availableSize().boundedTo(QSize(1600, 960)))
            self.reset_layout()

    def _make_room(self) -> None:
        """Some tabs have no use for the map, or for the live verdict."""
        tab = self.tabs.current
        if tab is None:
            return
        self.bench.map.setVisible(tab.with_map)
        self.bench.map.set_tool()
        beside = [self.docks["Verdict"], self.docks["At the cursor"]]
        if tab.with_verdict:
            for dock in self._put_away:
                dock.show()
            self._put_away = []
        else:
            self._put_away += [dock for dock in beside if not dock.isHidden()]
            for dock in beside:
                dock.hide()

    def _show_title(self) -> None:
        document = self.bench.document
        self.setWindowTitle(f"{document.title.replace('[*]', '[*][*]')}[*] – Glidecast")
        self.setWindowModified(document.modified)

    def _show_heights(self) -> None:
        layout = self.bench.live.layout
        self.properties.model.show_heights(layout.heights_m if layout else {})

    def _follow_desktop(self) -> None:
        theme.apply_look(self.look)
