"""The tab itself. It follows every edit while it is on show."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QComboBox,
    QFileDialog,
    QSizePolicy,
    QSplitter,
    QStackedWidget,
    QWidget,
)

from glidecast.radio.messages.bits import BitOrder, reordered
from glidecast.runtime.errors import InputError
from glidecast.runtime.paths import full_path
from glidecast.runtime.work import Monitor
from glidecast.study.dependencies import ResultKind
from glidecast.study.schema import Study
from models.document import allowed
from models.rows import Column
from services.following import Followed
from ui import theme
from ui.tabs.base import Tab
from ui.tabs.configuration.entry_table import EntryTable
from ui.widgets.controls import STRETCH, Switch, Table, Veil, button, column, holder, label, row
from ui.widgets.exporting import ask_and_write
from ui.widgets.warnings import Alert, WarningList
from ui.wording import commissioning as words
from ui.wording.messages import for_the_window
from ui.workbench import Workbench

if TYPE_CHECKING:
    from glidecast import Configuration
    from glidecast.exchange.messages.entries import Entry
    from glidecast.radio.frequencies import FrequencyUse

_PAGES = {
    "Approaches": "The channel of each approach, and every field of its FAS block.",
    "Station": "The station's name, and every field of its Type 2 message.",
    "Frequencies": "The station's frequency and slots, and the frequencies that are free.",
}
_FORMS: dict[str, tuple[bool, BitOrder]] = {
    "GBAS, file order (as in an AIP)": (False, "file"),
    "GBAS, wire order (as in ICAO Annex 10)": (False, "wire"),
    "SBAS, file order": (True, "file"),
    "SBAS, wire order": (True, "wire"),
}
_SAVED_AS = "Sheet to print (*.html);;Messages as hex (*.hex);;Messages in binary (*.bin);;Table of the fields (*.csv)"
_IDLE = "Place the station on the map, or import a recording of a station's broadcast."
_MOST_ROWS_IN_SIGHT = 5


def _configure(study: Study, monitor: Monitor) -> Configuration:
    from glidecast.analysis.commissioning.configuration import draft_configuration

    return draft_configuration(study, monitor)


def _check_navaids(files: Sequence[str], monitor: Monitor) -> None:
    from glidecast.scene.commissioning import load_navaids

    load_navaids(files, monitor)


class ConfigurationTab(Tab):
    with_map = False

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._active = False
        self._uses: list[FrequencyUse] = []
        self.followed: Followed[Configuration] = Followed(
            bench.new_service("configuration"), partial(bench.fingerprint, ResultKind.COMMISSIONING)
        )
        self.page, self._pages = Switch(list(_PAGES), list(_PAGES.values())), QStackedWidget()
        self.headline = label(bold=True, wrap=True)
        self.save_button = button(
            "Save…", self._save, "export-variant", "Save a sheet to print, or the messages as hex or in binary."
        )
        self.alert = Alert()
        self.warnings = WarningList(self.alert)
        for page in (self._approaches_page(), self._station_page(), self._frequencies_page()):
            self._pages.addWidget(page)
        self._pages.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        side = holder(column((self.warnings, 1), label(words.SOURCES, wrap=True, faint=True, scale=0.88)))
        side.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(self._pages)
        splitter.addWidget(side)
        splitter.setSizes([7400, 2600])
        body = holder(column(self.headline, (splitter, 1), spacing=4))
        self._veil = Veil(body)
        # The list of navaids can be changed while the veil says that it cannot be read.
        self.navaids_button = button(
            "Add navaids…", self._ask_navaids, "import", "Choose ARINC 424, X-Plane's earth_nav.dat, or a table."
        )
        self.remove_button = button("Remove navaids", partial(self._set_navaids, ()))
        header = row(self.page, STRETCH, self.navaids_button, self.remove_button, self.save_button)
        self.setLayout(column(header, self.alert, (body, 1), margin=6, spacing=4))

        self.page.chosen.connect(self.turn_page)
        self.followed.answered.connect(self._show_answer)
        self.followed.changed.connect(self._show_state)
        bench.document.replaced.connect(self.followed.forget)
        bench.document.changed.connect(self._follow)
        bench.files_changed.connect(self._follow)
        bench.focus.subject_changed.connect(self._show_block)

    def _approaches_page(self) -> QWidget:
        self.approaches = EntryTable("Channels", self._change, "The study has no approach.")
        self.fields, self.block_title = EntryTable("FAS block", self._change), label(bold=True)
        self.block_title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.form = QComboBox()
        self.form.setAccessibleName("System and bit order")
        self.form.addItems(list(_FORMS))
        self.block_hex, self.station_hex = (label(wrap=True) for _ in range(2))
        for text in (self.block_hex, self.station_hex):
            font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
            font.setPointSizeF(theme.font(0.88).pointSizeF())
            text.setFont(font)
        self.copy_button = button(
            "Copy", lambda: QApplication.clipboard().setText(self.block_hex.text()), "content-copy"
        )
        self.approaches.chosen.connect(self.bench.focus.set_approach)
        self.form.activated.connect(lambda _: self._show_block())
        title = row((self.block_title, 1), self.form, self.copy_button)
        return holder(column(self.approaches, title, self.block_hex, (self.fields, 1), spacing=4))

    def _station_page(self) -> QWidget:
        self.station = EntryTable("Type 2 message", self._change)
        self.station_title = label(bold=True)
        return holder(column(self.station_title, self.station_hex, (self.station, 1), spacing=4))

    def _frequencies_page(self) -> QWidget:
        self.tuning = EntryTable("Frequency and slots", self._change, "Add a broadcast antenna in the Broadcast tab.")
        self.frequency_headline = label(bold=True, wrap=True)
        self.frequencies = Table("Frequencies", [Column(title) for title in words.FREQUENCY_COLUMNS])
        self.frequencies.setFont(theme.font(0.92))
        self.frequencies.elides_last_column = True
        self.only_free = QCheckBox("Only the free ones")
        self.use_button = button("Use this frequency", self._use_frequency, tip="Give it to every broadcast antenna.")
        self.only_free.toggled.connect(lambda _: self._show_frequencies())
        self.frequencies.chosen.connect(lambda _: self._show_state())
        rules = label(words.RULES, wrap=True, faint=True, scale=0.88)
        choices = row(self.only_free, STRETCH, self.use_button)
        return holder(column(self.tuning, self.frequency_headline, choices, (self.frequencies, 1), rules, spacing=4))

    @property
    def result(self) -> Configuration | None:
        return self.followed.result

    def final_result(self) -> Configuration | None:
        return self.followed.final

    def set_active(self, active: bool) -> None:
        self._active = active
        self._follow()

    def turn_page(self, index: int) -> None:
        self.page.set_index(index)
        self._pages.setCurrentIndex(index)
        self._show_state()

    def _follow(self) -> None:
        study = self.bench.document.study
        for table in (self.approaches, self.fields, self.station, self.tuning):
            table.note.hide()
        if not study.station.placed:
            self.followed.forget()
        elif self._active:
            self.followed.follow(partial(_configure, study))
        else:
            self.followed.pause()
        self._show_state()

    def _show_state(self) -> None:
        study, followed = self.bench.document.study, self.followed
        error = None if followed.stale else followed.error
        waiting = for_the_window(error) if error else "Computing…" if study.station.placed else _IDLE
        self._veil.set_state(followed.stale, "" if self.result else waiting)
        self.save_button.setEnabled(followed.current is not None)
        self.navaids_button.setVisible(self.page.index() == 2)
        self.remove_button.setVisible(
            bool(study.commissioning.navaid_files) and (self.page.index() == 2 or bool(error))
        )
        use = self._chosen_use()
        self.use_button.setEnabled(bool(use and use.is_free and study.broadcasts and not followed.stale))

    def _show_answer(self) -> None:
        result = self.result
        self.warnings.show_warnings(result.warnings if result else [])
        if result is None:
            return
        from glidecast.analysis.commissioning.configuration import APPROACH_COLUMNS

        self.headline.setText(words.configuration_headline(result))
        cells = {
            (number, at): approach.entries[key]
            for number, approach in enumerate(result.approaches)
            for at, key in ((1, "rpds"), (2, "path_id"))
        }
        self.approaches.show_entries(APPROACH_COLUMNS, result.approach_rows(), cells)
        self._show_fields(self.station, list(result.station_entries.values()))
        self._show_fields(self.tuning, result.spectrum.entries)
        for table in (self.approaches, self.tuning):
            # There is room for at least three rows, so that a refusal fits under its cell.
            rows_px = (
                min(max(len(table.rows.rows), 3), _MOST_ROWS_IN_SIGHT) * table.verticalHeader().defaultSectionSize()
            )
            table.setFixedHeight(table.horizontalHeader().sizeHint().height() + rows_px + 4)
        type_2 = reordered(result.plan.blocks[0].encode(), "wire")
        self.station_title.setText(f"Type 2 message in wire order, CRC {type_2[-4:].hex().upper()}")
        self.station_hex.setText(type_2.hex(" ").upper())
        self._show_block()
        self._show_frequencies()

    def _show_fields(self, table: EntryTable, entries: Sequence[Entry]) -> None:
        from glidecast.analysis.commissioning.configuration import FIELD_COLUMNS

        assert self.result
        cells = {(number, 1): entry for number, entry in enumerate(entries)}
        table.show_entries(FIELD_COLUMNS, [self.result.field_row(entry) for entry in entries], cells)

    def _show_block(self) -> None:
        if self.result is None:
            return
        index = min(self.bench.focus.approach_index, len(self.result.approaches) - 1)
        approach = self.result.approaches[index] if index >= 0 else None
        is_sbas, order = _FORMS[self.form.currentText()]
        data = approach and (approach.sbas if is_sbas else approach.data)
        content = reordered(data.block, order) if data else b""
        self.block_title.setText(f"FAS block of {approach.name}" if approach else "")
        self.block_hex.setText(content.hex(" ").upper())
        self.copy_button.setEnabled(bool(content))
        self._show_fields(self.fields, list(approach.entries.values()) if approach else [])
        if self.approaches.currentIndex().row() != index:
            self.approaches.selectRow(index)

    def _show_frequencies(self) -> None:
        if self.result is None:
            return
        uses = self.result.frequencies
        self._uses = [use for use in uses or () if use.is_free or not self.only_free.isChecked()]
        self.frequency_headline.setText(words.frequency_headline(self.result))
        self.frequencies.empty_text = "None is free." if uses else "Press Add navaids, and choose a list."
        self.frequencies.set_rows([(f"{use.frequency_mhz:.3f}", words.frequency_state(use)) for use in self._uses])
        self._show_state()

    def _chosen_use(self) -> FrequencyUse | None:
        return next(iter(self._uses[index:] if (index := self.frequencies.currentIndex().row()) >= 0 else ()), None)

    def _use_frequency(self) -> None:
        if use := self._chosen_use():
            indices = range(len(self.bench.document.study.broadcasts))
            self.bench.document.set_values(
                "Change frequency", {("broadcast", index, "frequency_mhz"): use.frequency_mhz for index in indices}
            )

    def _change(self, entry: Entry, text: str) -> None:
        from glidecast.exchange.messages.editing import with_entry

        study, shown = self.bench.document.study, self.result.plan.study if self.result else Study()
        if any(
            [table.name for table in getattr(study, key)] != [table.name for table in getattr(shown, key)]
            for key in ("approaches", "broadcasts")
        ):
            raise InputError("The study has changed since this table was shown", mend="Type the value again")
        changed = allowed(study, with_entry(study, entry, text))
        self.bench.document.edit(f"Change {entry.title}", lambda _: changed)

    def _ask_navaids(self) -> None:
        if chosen := QFileDialog.getOpenFileNames(self, "Lists of navaids")[0]:
            files = [str(full_path(Path(file))) for file in chosen]
            self.bench.run(
                partial(_check_navaids, files),
                lambda _: self._set_navaids([*self.bench.document.study.commissioning.navaid_files, *files]),
            )

    def _set_navaids(self, files: Sequence[str]) -> None:
        description = "Add navaids" if files else "Remove navaids"
        self.bench.document.set_values(description, {("commissioning", "navaid_files"): list(dict.fromkeys(files))})

    def _save(self) -> None:
        if result := self.followed.current:
            ask_and_write(self, "Save the configuration", f"{result.gbas_id} configuration", _SAVED_AS, result.save)
