"""The chooser for a file that holds many airports and procedures."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSortFilterProxyModel, QStringListModel, Qt
from PySide6.QtWidgets import QAbstractItemView, QComboBox, QLineEdit, QListView, QWidget

from glidecast.runtime.errors import InputError
from models.rows import Column
from ui.dialogs.base import Dialog
from ui.widgets.controls import Table, column, holder, label, row
from ui.wording.messages import for_the_window

if TYPE_CHECKING:
    from glidecast.formats.procedures.catalogue import Catalogue, ProcedureEntry


class ProcedureDialog(Dialog):
    """`take` is given the airport, the procedures' ids, and a transition if one was chosen."""

    def __init__(
        self, parent: QWidget, catalogue: Catalogue, take: Callable[[str, list[str], str | None], object]
    ) -> None:
        super().__init__(parent, f"Procedures in {Path(catalogue.file).name}", "Add")
        self._catalogue, self._take = catalogue, take
        self._airport = ""
        self.entries: tuple[ProcedureEntry, ...] = ()
        names = QStringListModel([f"{code}  {name}" for code, name in catalogue.airports()], self)
        self._matches = QSortFilterProxyModel(self, filterCaseSensitivity=Qt.CaseSensitivity.CaseInsensitive)
        self._matches.setSourceModel(names)
        self.search, self.airports = QLineEdit(placeholderText="Airport code or name"), QListView(uniformItemSizes=True)
        self.airports.setModel(self._matches)
        self.airports.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.procedures = Table(
            "Procedures", [Column("Identifier"), Column("Runway"), Column("Procedure")], "Choose an airport."
        )
        self.procedures.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.transition = QComboBox()
        left = holder(column(self.search, self.airports))
        left.setVisible(names.rowCount() > 1)
        self._title = label(bold=True)
        right = column(self._title, self.procedures, row(label("Transition"), (self.transition, 1)))
        self.lay_out((row((left, 2), (right, 3), spacing=10), 1))
        self.resize(760 if names.rowCount() > 1 else 520, 460)
        self.search.textChanged.connect(self._filter)
        self.airports.selectionModel().currentChanged.connect(lambda index, _: self._show_airport(index.data() or ""))
        self.procedures.selectionModel().selectionChanged.connect(self._list_transitions)
        self.procedures.doubleClicked.connect(self.accept)
        self._filter("")

    def apply(self) -> None:
        chosen = self._chosen()
        if not chosen:
            raise InputError("Choose one or more procedures")
        self._take(self._airport, [entry.id for entry in chosen], self.transition.currentData())

    def _chosen(self) -> list[ProcedureEntry]:
        return [self.entries[index.row()] for index in self.procedures.selectionModel().selectedRows()]

    def _filter(self, text: str) -> None:
        self._matches.setFilterFixedString(text.strip())
        self.airports.setCurrentIndex(self._matches.index(0, 0))

    def _show_airport(self, text: str) -> None:
        self.procedures.clearSelection()
        self._airport = text.partition(" ")[0]
        self._title.setText(text)
        try:
            self.entries = self._catalogue.procedures(self._airport) if text else ()
        except InputError as error:
            self.entries = ()
            self.say(for_the_window(error))
        self.procedures.set_rows([(entry.id, entry.runway, entry.title) for entry in self.entries])
        self._list_transitions()

    def _list_transitions(self) -> None:
        chosen = self._chosen()
        self.transition.clear()
        self.transition.setEnabled(len(chosen) == 1 and bool(chosen[0].transitions))
        if len(chosen) == 1:
            for name in ("", *chosen[0].transitions):
                self.transition.addItem(name or "none", name)
            self.transition.setCurrentIndex(self.transition.findData(chosen[0].default_transition))
