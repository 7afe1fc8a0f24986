"""The tree of the study's parts."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QContextMenuEvent, QKeyEvent
from PySide6.QtWidgets import QFrame, QMenu, QStyledItemDelegate, QStyleOptionViewItem, QTreeView

from glidecast.study.edits import without_item
from glidecast.study.settings_text import with_scenario
from glidecast.study.validation import Key
from models.rows import Index
from models.study_tree import StudyTree
from ui import theme
from ui.map.select_tool import add_lock_action
from ui.map.study_layer import study_box
from ui.workbench import Workbench

_ICONS = {
    "": "file-document-outline", "service": "shield-check-outline", "station": "radio-tower",
    "approach": "airplane-landing", "point": "map-marker-outline", "terrain": "terrain", "orbits": "satellite-variant",
    "requirement": "flag-checkered", "ionosphere": "weather-sunny-alert",
    "time": "clock-outline", "aircraft": "airplane", "siting": "map-search-outline", "world": "earth",
    "raim": "shield-airplane-outline", "obstacle": "office-building-outline", "scenario": "source-branch",
    "report": "file-document-outline",
    "obstacle_list": "format-list-bulleted", "waiver": "file-sign", "clearance": "image-filter-hdr",
    "commissioning": "clipboard-check-outline",
    "runway": "road-variant", "broadcast": "broadcast", "recording": "record-rec", "item": "circle-small",
}  # fmt: skip


def delete_selection(bench: Workbench) -> None:
    key = bench.focus.selection
    if key and isinstance(key[-1], int):
        what = str(key[-2]).replace("_", " ").removesuffix("s")
        bench.document.edit(f"Delete {what}", lambda study: without_item(study, key))


def apply_scenario(bench: Workbench, name: str) -> None:
    bench.document.edit("Apply scenario", lambda study: with_scenario(study, name))


class _IconDelegate(QStyledItemDelegate):
    def __init__(self, tree: StudyTree) -> None:
        super().__init__(tree)
        self._tree = tree
        self._icons = {key: theme.icon(name) for key, name in _ICONS.items()}

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        option.features |= QStyleOptionViewItem.ViewItemFeature.HasDecoration
        option.icon = self._icons["item" if index.parent().isValid() else str((*self._tree.key_at(index), "")[0])]


class StudyTreeView(QTreeView):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._by_keyboard = False
        self.offers: dict[Key, list[QAction]] = {}  # For the context menus of these parts.
        self.tree = StudyTree(bench.document)
        self.setModel(self.tree)
        self.setItemDelegate(_IconDelegate(self.tree))
        self.setHeaderHidden(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setIndentation(14)
        self.setAccessibleName("Study")
        self.tree.layoutChanged.connect(self._reopen)
        bench.focus.selection_changed.connect(self._follow_focus)
        self.doubleClicked.connect(lambda index: self._activate(self.tree.key_at(index)))
        self.pressed.connect(lambda index: bench.focus.select(self.tree.key_at(index)))
        self._reopen()

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        if current.isValid() and self._by_keyboard:
            self._bench.focus.select(self.tree.key_at(current))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # The current item also changes while the model is rebuilt, which is no choice of the user's.
        self._by_keyboard = True
        super().keyPressEvent(event)
        self._by_keyboard = False

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        by_key = event.reason() == QContextMenuEvent.Reason.Keyboard
        index = self.currentIndex() if by_key else self.indexAt(event.pos())
        key = self.tree.key_at(index) if index.isValid() else ()
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions(self.offers.get(key, []))
        if key and isinstance(key[-1], int):
            if key[0] in ("scenario", "approach"):
                menu.addAction("Apply" if key[0] == "scenario" else "Show on the map", lambda: self._activate(key))
            if key[0] == "approach":
                add_lock_action(menu, self._bench.document, int(key[1]))
            menu.addAction("Delete", lambda: delete_selection(self._bench))
        if menu.isEmpty():
            menu.deleteLater()
        else:
            self._bench.focus.select(key)
            menu.popup(event.globalPos())

    def _activate(self, key: Key) -> None:
        study = self._bench.document.study
        if key[:1] == ("scenario",) and len(key) == 2:
            apply_scenario(self._bench, study.scenarios[int(key[1])].name)
        elif key[:1] == ("approach",) and len(key) > 1 and (box := study_box(study, int(key[1]))):
            self._bench.map.show_box(box)

    def _reopen(self) -> None:
        for key in ("station", "approach", "point", "obstacle", "recording"):
            self.expand(self.tree.index_of((key,)))
        self._follow_focus()

    def _follow_focus(self) -> None:
        self.setCurrentIndex(self.tree.index_of(self._bench.focus.selection))
