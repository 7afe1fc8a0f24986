"""The main window's frame: where the panels stand."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, QObject, QSettings, QSize, Qt, QTimer, Signal
from PySide6.QtGui import (
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QGuiApplication,
    QIcon,
    QKeyEvent,
    QPaintEvent,
    QResizeEvent,
)
from PySide6.QtWidgets import QDialog, QDockWidget, QMainWindow, QMenu, QSplitter, QToolBar, QWidget

from glidecast.runtime.storage import data_folder
from models import units
from models.properties import PropertyModel
from resources import resource
from services.analyses import AIRPORT, Analysis
from ui import theme
from ui.dialogs.base import Dialog
from ui.panels.epoch import EpochPanel
from ui.panels.properties import PropertyEditor
from ui.panels.status import StatusBar
from ui.panels.study_tree import StudyTreeView
from ui.panels.verdict import VerdictPanel
from ui.shell.clearance_map import ClearanceMap
from ui.shell.files import Files
from ui.shell.importing import Importer
from ui.shell.leads import Leads
from ui.shell.memory import GarbageCollector
from ui.shell.study_map import StudyMap
from ui.tabs.base import Tab
from ui.tabs.stack import TabStack
from ui.widgets.folds import Link
from ui.widgets.signs import sign_icon
from ui.workbench import Workbench

_LEFT, _RIGHT = Qt.DockWidgetArea.LeftDockWidgetArea, Qt.DockWidgetArea.RightDockWidgetArea
_LARGEST, _FRAME = QSize(1600, 960), QSize(16, 48)
_PRESENTING = 1.4
# A tab that does not usually have the verdict beside it needs at least this width.
_LEAST_TAB_PX = 720


class Frame(QMainWindow):
    first_drawn = Signal()  # The plots' library loads only after this, so that the window shows sooner.
    resized = Signal()  # It is also emitted when the size of the text changes.
    closing = Signal()  # It is emitted before the layout is stored.

    def __init__(self) -> None:
        super().__init__()
        self._collector = GarbageCollector(self)
        self._drawn = False
        self.cover: QWidget | None = None  # A widget that covers everything but the menus, such as the start page.
        self.is_presenting = False
        self.settings = QSettings(str(data_folder() / "settings.ini"), QSettings.Format.IniFormat, self)
        self.set_look(self.settings.value("look", "system"))
        units.use_aviation_units(self.settings.value("units") == "aviation")
        self.setWindowIcon(QIcon(str(resource("icons/glidecast.svg"))))
        self.setAcceptDrops(True)
        self.bench = bench = Workbench(self)
        self.files = Files(self, bench, self.settings)
        self.study_map = StudyMap(bench)
        self.importer = Importer(self, bench, self.files, self.study_map)
        self.tree = StudyTreeView(bench)
        self.properties = PropertyEditor(PropertyModel(bench.document))
        leads = Leads(bench, self.importer, self._open_beside_verdict, self._open_properties)
        self.verdict, self.epoch = VerdictPanel(bench, leads.ways_of), EpochPanel(bench)
        self.tabs = TabStack(bench)
        self.clearance_map = ClearanceMap(bench, self.tabs, self.study_map.surfaces)
        self.status = StatusBar(bench, self.study_map.relief.pictures)
        self.verdict_link = Link("", self.show_verdict)  # It stands in for the panel while that is put away.
        self.status.insertPermanentWidget(1, self.verdict_link)
        self.setStatusBar(self.status)

        self._splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._splitter.addWidget(bench.map)
        self._splitter.addWidget(self.tabs)
        self.setCentralWidget(self._splitter)
        self._splitter.setMinimumWidth(440)
        self.tabs.setMinimumHeight(300)
        self._splitter.installEventFilter(self)
        bench.messages.setParent(self)
        bench.messages.shown.connect(self._place_overlays)
        bench.messages.gone.connect(self._place_overlays)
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
        bench.document.replaced.connect(self._close_dialogs)
        bench.focus.selection_changed.connect(lambda: self.properties.model.show_table(bench.focus.selection))
        bench.live.layout_changed.connect(self._show_heights)
        for signal in (bench.document.changed, bench.document.replaced, self.tabs.currentChanged):
            signal.connect(lambda *_: self.set_cover(None) if self.cover else None)
        for clicked in (self.tabs.chooser.bar.tabBarClicked, self.tabs.chooser.stages.chosen):
            clicked.connect(lambda _: bench.messages.outlive())
        bench.tab_wanted.connect(self.tabs.open)
        self.first_drawn.connect(self.tabs.fill)
        self.tabs.tab_shown.connect(self._make_room)
        bench.tab_changed.connect(self.tabs.tab_shown)
        self.verdict.airport.changed.connect(self._show_verdict_link)
        self.docks["Verdict"].visibilityChanged.connect(self._show_verdict_link)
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

    def set_units(self, aviation: bool) -> None:
        units.use_aviation_units(aviation)
        self.settings.setValue("units", "aviation" if aviation else "metric")
        self.properties.model.show_table(self.bench.focus.selection)
        for widget in self.findChildren(QWidget):
            getattr(widget, "show_units", widget.update)()
        self.bench.units_changed.emit()
        self.bench.live.layout_changed.emit()

    def set_presenting(self, wanted: bool) -> None:
        """Switch large text for a projector on or off."""
        if wanted != self.is_presenting:
            self.is_presenting = wanted
            theme.scale_text(_PRESENTING if wanted else 1 / _PRESENTING)
            self.resized.emit()
            QTimer.singleShot(0, self, self._fit_docks)

    def set_cover(self, cover: QWidget | None) -> None:
        """Cover the window with this widget, or uncover it. What is covered cannot be reached, even by the keyboard."""
        if self.cover:
            self.cover.hide()
            self.cover.deleteLater()
        self.cover = cover
        for widget in (self._splitter, *self.findChildren(QDockWidget), *self.findChildren(QToolBar)):
            widget.setEnabled(cover is None)
        if cover:
            cover.show()
            cover.setFocus()
        self._place_overlays()

    def show_verdict(self) -> None:
        """Show the panel beside the present tab, or beside the Airport tab if there is no room for that."""
        if not self._has_room_for_verdict():
            self.tabs.open(AIRPORT)
        self.docks["Verdict"].show()
        self.verdict.scroller.setFocus()

    def reset_layout(self) -> None:
        for title, dock in self.docks.items():
            dock.setFloating(False)
            self.addDockWidget(_LEFT if title in ("Study", "Properties") else _RIGHT, dock)
            dock.show()
        docks = list(self.docks.values())
        self._fit_docks()
        self.resizeDocks(docks, [self.height() * share // 100 for share in (42, 58, 52, 48)], Qt.Orientation.Vertical)
        self._splitter.setSizes([4350, 5650] if self.height() < 850 else [5500, 4500])
        self._make_room()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.resized.emit()
        self._place_overlays()
        # Qt narrows the docks with the window, but does not widen them again.
        is_narrow = any(0 < dock.width() < self._dock_px() - 20 for dock in self.docks.values() if dock.isVisible())
        if event.size().width() > event.oldSize().width() > 0 and is_narrow:
            QTimer.singleShot(0, self, self._fit_docks)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.Move):
            self._place_overlays()
        return False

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
            if self.cover and self.bench.document.serial:  # Go back to the study that is open.
                self.set_cover(None)
        else:
            super().keyPressEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.bench.map.set_tool()
        if not self.files.may_discard():
            event.ignore()
            return
        self.closing.emit()
        self.set_presenting(False)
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
            # The title bar needs room too, and its size is not known before the window shows.
            room = self.screen().availableSize() - _FRAME
            self.resize(room.boundedTo(_LARGEST))
            self.reset_layout()
            if room.boundedTo(_LARGEST) != _LARGEST and QGuiApplication.platformName() != "offscreen":
                self.setWindowState(Qt.WindowState.WindowMaximized)

    def _dock_px(self) -> int:
        usual_px = 280 * (_PRESENTING if self.is_presenting else 1)
        return round(min(max(self.width() / 5, usual_px), self.width() * 0.245))

    def _fit_docks(self) -> None:
        width_px = self._dock_px()
        widths_px = [width_px, width_px, width_px + 25, width_px + 25]
        self.resizeDocks(list(self.docks.values()), widths_px, Qt.Orientation.Horizontal)

    def _place_overlays(self) -> None:
        """Place the cover and the message bar.

        A message takes its room from the bottom of the tab, so it covers nothing and the map stays where it is.
        """
        room, messages = self._splitter.geometry(), self.bench.messages
        if self.cover:
            room = self.rect().adjusted(0, self.menuBar().height(), 0, 0)
        height_px = 0 if messages.isHidden() else messages.fit(room.width())
        if self.cover:
            self.cover.setGeometry(room.adjusted(0, 0, 0, -height_px))
            self.cover.raise_()
        self.tabs.leave_room(0 if self.cover else height_px)
        messages.setGeometry(room.left(), room.bottom() + 1 - height_px, room.width(), height_px)
        messages.raise_()

    def _close_dialogs(self) -> None:
        """Close the dialogs and menus that were opened for the previous study, before they act on this one."""
        for dialog in self.findChildren(QDialog):
            is_over = not dialog.is_applying if isinstance(dialog, Dialog) else dialog.isModal()
            if dialog.isVisible() and is_over:
                dialog.reject()
        for menu in self.findChildren(QMenu):
            menu.hide()

    def _make_room(self) -> None:
        """Show or hide the map and the side panels, as the current tab needs them."""
        tab = self.tabs.current
        if tab is None:
            return
        self.bench.map.setVisible(tab.with_map)
        self.bench.map.set_tool()
        self._place_overlays()
        for dock, wanted in ((self.docks["Verdict"], tab.with_verdict), (self.docks["At the cursor"], tab.with_sky)):
            if wanted and dock in self._put_away:
                self._put_away.remove(dock)
                dock.show()
            elif not wanted and not dock.isHidden():
                self._put_away += [] if dock in self._put_away else [dock]
                dock.hide()
        self._show_verdict_link()

    def _has_room_for_verdict(self) -> bool:
        tab = self.tabs.current
        if tab is None or tab.with_verdict:
            return True
        return self.width() - 2 * self._dock_px() - 40 >= max(tab.minimumSizeHint().width(), _LEAST_TAB_PX)

    def _open_beside_verdict(self, analysis: Analysis) -> Tab:
        """Open the tab that a check leads to. The verdict stays in sight if there is room for both."""
        tab = self.tabs.open(analysis)
        if self._has_room_for_verdict():
            self.docks["Verdict"].show()
        return tab

    def _open_properties(self) -> PropertyEditor:
        self.docks["Properties"].show()
        self.docks["Properties"].raise_()
        return self.properties

    def _show_verdict_link(self) -> None:
        summary = self.verdict.airport
        self.verdict_link.setVisible(self.docks["Verdict"].isHidden() and bool(self.bench.document.study.approaches))
        self.verdict_link.setIcon(sign_icon(summary.sign))
        self.verdict_link.set_words(f"Verdict: {summary.headline.text()}")

    def _show_title(self) -> None:
        document = self.bench.document
        self.setWindowTitle(f"{document.title.replace('[*]', '[*][*]')}[*] – Glidecast")
        self.setWindowModified(document.modified)

    def _show_heights(self) -> None:
        layout = self.bench.live.layout
        self.properties.model.show_heights(layout.heights_m if layout else {})

    def _follow_desktop(self) -> None:
        theme.apply_look(self.look)
