"""A new study from the runway list, and the choice of what to download."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QCheckBox, QFormLayout, QGroupBox, QLineEdit, QWidget

from glidecast.exchange.downloads.settings import (
    ADDRESSES,
    DownloadSettings,
    load_download_settings,
    save_download_settings,
)
from glidecast.runtime.errors import InputError
from glidecast.study.airports import Airport, find_airport, new_airport_study
from models.rows import Column
from ui.dialogs.base import Dialog
from ui.widgets.controls import STRETCH, Table, button, column, holder, label, row

if TYPE_CHECKING:
    from glidecast.study.schema import Study

_PARTS = {
    "terrain": "Terrain around the airport (Copernicus GLO-30, about 40 MB a tile)",
    "almanac": "The current GPS almanac",
    "notices": "Recent NANUs",
}
_ADDRESS_TITLES = ("Terrain", "Almanac", "Newest NANU", "Earlier NANUs")


class DownloadChoice(QGroupBox):
    def __init__(self, checked: bool) -> None:
        super().__init__("Download (uses the network once; the study then works offline)")
        self.boxes = {part: QCheckBox(text) for part, text in _PARTS.items()}
        self._settings = load_download_settings()
        self.addresses = {key: QLineEdit(getattr(self._settings, key)) for key in ADDRESSES}
        form = QFormLayout()
        for title, field in zip(_ADDRESS_TITLES, self.addresses.values(), strict=True):
            field.setCursorPosition(0)
            form.addRow(title, field)
        details = holder(form)
        details.hide()
        for box in self.boxes.values():
            box.setChecked(checked)
        more = button("Addresses", lambda: details.setVisible(details.isHidden()))
        *first, last = self.boxes.values()
        self.setLayout(column(*first, row(last, STRETCH, more), details, margin=8, spacing=3))

    def chosen(self) -> list[str]:
        """The parts. Changed addresses are kept for next time, and a blank one is reset."""
        typed = {key: field.text().strip() or getattr(DownloadSettings(), key) for key, field in self.addresses.items()}
        if (settings := replace(self._settings, **typed)) != self._settings:  # type: ignore[arg-type]
            save_download_settings(settings)
        return [part for part, box in self.boxes.items() if box.isChecked()]


class DownloadDialog(Dialog):
    def __init__(self, parent: QWidget, take: Callable[[list[str]], object]) -> None:
        super().__init__(parent, "Download for this study", "Download")
        self._take, self.downloads = take, DownloadChoice(checked=True)
        self.lay_out(self.downloads)

    def apply(self) -> None:
        self._take(self.downloads.chosen())


class AirportDialog(Dialog):
    def __init__(self, parent: QWidget, take: Callable[[Study, list[str]], object]) -> None:
        super().__init__(parent, "New study from an airport", "Create")
        self._take = take
        self.airport: Airport | None = None
        self.code, self.name = QLineEdit(placeholderText="such as LOWI"), label(bold=True)
        self.code.setMaximumWidth(130)
        columns = [
            Column("Runway"),
            Column("True course", "{:.1f}°"),
            Column("Length", "{:,.0f} m"),
            Column("Elevation", "{:,.0f} m"),
        ]
        self.runways = Table("Runways", columns, "Type an ICAO code.")
        self.downloads = DownloadChoice(checked=False)
        note = label(
            "The list's positions are unsurveyed. Check them against the AIP before you place equipment.",
            wrap=True,
            faint=True,
        )
        self.lay_out(row(label("ICAO code"), self.code, (self.name, 1)), (self.runways, 1), note, self.downloads)
        self.resize(560, 440)
        self.code.textChanged.connect(self._look_up)

    def apply(self) -> None:
        airport = self.airport or find_airport(self.code.text())
        runway = airport.runways[max(self.runways.currentIndex().row(), 0)]
        self._take(new_airport_study(airport, runway), self.downloads.chosen())

    def _look_up(self, code: str) -> None:
        self.airport = None
        self.say("")
        try:
            self.airport = find_airport(code) if len(code.strip()) >= 4 else None
        except InputError as error:
            self.say(str(error))
        runways = self.airport.runways if self.airport else ()
        self.name.setText(self.airport.name if self.airport else "")
        self.runways.set_rows([(one.name, one.course_deg, one.length_m, one.elevation_m) for one in runways])
        if self.airport:
            self.runways.selectRow(runways.index(self.airport.runway_named()))
