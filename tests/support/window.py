"""Driving the real window with real mouse and key events."""

import time

from PySide6.QtCore import QEvent, QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox, QDialog, QLineEdit

from models.properties import VALUE
from services.analyses import ANALYSES, Stage
from ui.dialogs.preview import PreviewDialog
from ui.dialogs.waiver import WaiverDialog
from ui.shell.window import Window

LEFT = Qt.MouseButton.LeftButton


def pump(duration_s=0.0):
    """Run the event loop, letting the service threads work."""
    end_s = time.monotonic() + duration_s
    while True:
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        if time.monotonic() >= end_s:
            return
        time.sleep(0.002)


class Driver:
    def __init__(self, size=(1366, 768)):
        self.window = Window()
        self.bench = self.window.bench
        if size:
            self.window.resize(*size)
            self.window.reset_layout()
        self.window.show()
        self.window.activateWindow()
        self.wait(lambda: self.window.tabs.current)
        self.settle()

    @property
    def study(self):
        return self.bench.document.study

    @property
    def figures(self):
        """Those of the point or the flights on show, by name."""
        return self.window.tabs.current.figures.figures

    def follow(self, check, text):
        """Click a link of a check in the Verdict panel. The panel and the check's row are opened first if need be."""
        if not self.window.verdict.isVisible():
            self.click(self.window.verdict_link)
            self.settle()
        row = self.window.verdict.checks.rows[check]
        if not row.links[text].isVisible():
            self.click(row.header)
        pump(0.02)
        link = row.links[text]
        self.window.verdict.scroller.ensureWidgetVisible(link)
        assert link.visibleRegion().boundingRect() == link.rect() and link.width() >= link.sizeHint().width()
        self.click(link)

    def waive(self, check, reason, approach=None):
        self.follow(check, "Waive…")
        dialog = self.dialog(WaiverDialog)
        if approach:
            self.choose(dialog.approach, f"Approach {approach}")
        QTest.keyClicks(dialog.reason, reason)
        self.click(dialog.accept_button)
        self.settle()

    def close(self):
        for dialog in self.window.findChildren(QDialog):
            dialog.reject()
        self.bench.document.undo_stack.setClean()
        assert self.window.close()
        self.window.deleteLater()
        pump()

    def wait(self, condition, timeout_s=240):
        """The time allows for kernels being compiled."""
        end_s = time.monotonic() + timeout_s
        while not condition():
            assert time.monotonic() < end_s, "the window did not get there"
            pump(0.003)

    def settle(self):
        """Until nothing is being computed or drawn."""
        for _ in range(2):
            pump(0.003)
            self.wait(lambda: not any(s.busy for s in self.bench.services) and not self.window.study_map.relief.busy)

    def open(self, study):
        self.bench.document.replace(study)
        self.settle()

    def tab(self, title):
        """Click the stage of the tab with this title, and then the tab."""
        chooser, index = self.window.tabs.chooser, [analysis.title for analysis in ANALYSES].index(title)
        if not chooser.bar.isTabVisible(index):
            self.click(chooser.stages.buttons[list(Stage).index(ANALYSES[index].stage)])
        self.click(chooser.bar, chooser.bar.tabRect(index).center())
        self.settle()
        return self.window.tabs.current

    def act(self, name):
        """Press the action's toolbar button, or else choose it from its menu."""
        action = self.window.menus.actions[name]
        if widget := self.window.menus.toolbar.widgetForAction(action):
            self.click(widget)
        else:
            action.trigger()

    def click(self, widget, at=None):
        QTest.mouseClick(widget, LEFT, pos=QPointF(widget.rect().center() if at is None else at).toPoint())

    def hover(self, widget, at):
        """Under X the real pointer moves, and the server takes a moment to say so."""
        QTest.mouseMove(widget, at)
        pump(0.1 if QApplication.platformName() == "xcb" else 0)

    def click_row(self, table, row, column=0):
        index = table.model().index(row, column)
        table.scrollTo(index)
        self.click(table.viewport(), table.visualRect(index).center())

    def pixel(self, place):
        at = self.bench.map.viewport.point(*place[:2]).toPoint()
        assert self.bench.map.rect().contains(at), f"{place} is not on the map"
        return at

    def click_map(self, place):
        QTest.mouseMove(self.bench.map, self.pixel(place))
        self.click(self.bench.map, self.pixel(place))

    def drag(self, widget, start, end, steps=4, release=True):
        start, end = QPointF(start), QPointF(end)
        QTest.mousePress(widget, LEFT, pos=start.toPoint())
        for step in range(1, steps + 1):
            QTest.mouseMove(widget, (start + (end - start) * step / steps).toPoint())
            pump()
        if release:
            QTest.mouseRelease(widget, LEFT, pos=end.toPoint())

    def drag_map(self, start, end, **options):
        self.drag(self.bench.map, self.pixel(start), self.pixel(end), **options)

    def drop(self, *paths, preview=False):
        """Unless `preview`, a table is accepted as it was read."""
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        rest = (Qt.DropAction.CopyAction, data, LEFT, Qt.KeyboardModifier.NoModifier)
        QApplication.sendEvent(self.window, QDragEnterEvent(QPointF(600, 200), *rest))
        QApplication.sendEvent(self.window, QDropEvent(QPointF(600, 200), *rest))
        self.settle()
        while not preview and (shown := [one for one in self.window.findChildren(PreviewDialog) if one.isVisible()]):
            assert shown[0].accept_button.isEnabled(), shown[0].problem.text()
            self.click(shown[0].accept_button)
            self.settle()

    def select(self, *key):
        """Click an item of the study tree."""
        tree = self.window.tree
        index = tree.tree.index_of(key)
        tree.scrollTo(index)
        self.click(tree.viewport(), tree.visualRect(index).center())

    def type_setting(self, name, text):
        """Click a value of the property editor and type over it."""
        editor = self.window.properties
        self.click_row(editor.table, editor.model.row_of(name), VALUE)
        field = editor.table.indexWidget(editor.table.currentIndex())
        if isinstance(field, QComboBox):
            field.setCurrentIndex(field.findText(text))
            field.activated.emit(field.currentIndex())
        else:
            assert isinstance(field, QLineEdit)
            field.selectAll()
            field.insert(text)
            QTest.keyClick(field, Qt.Key.Key_Return)
        pump(0.003)

    def choose(self, box, text):
        """Open a combo box, and press Enter on one of its items."""
        self.click(box)
        box.view().setCurrentIndex(box.model().index(box.findText(text), 0))
        QTest.keyClick(box.view(), Qt.Key.Key_Return)
        self.settle()

    def dialog(self, kind):
        return next(dialog for dialog in self.window.findChildren(kind) if dialog.isVisible())

    def screenshot(self, path):
        pump(0.05)
        self.window.grab().save(str(path))
