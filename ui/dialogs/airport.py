"""A new study from the runway list, and the choice of what to download."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QItemSelectionModel, QModelIndex, QTimer
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QGroupBox, QLineEdit, QWidget

from glidecast.exchange.downloads.settings import (
    ADDRESSES,
    DownloadSettings,
    load_download_settings,
    save_download_settings,
)
from glidecast.gbas.threats import THREATS, UNCHECKED_THREATS
from glidecast.geo.frames import bearing_and_distance
from glidecast.orbits.built_in import FLOWN_DATE
from glidecast.runtime.errors import InputError
from glidecast.study.airport.airports import Airport, Runway, airports_like, find_airport, new_airport_study
from glidecast.study.airport.realistic import with_realistic_conditions
from glidecast.study.edits import with_values
from glidecast.study.tables.ionosphere import OWN_DATA, proposed_threat
from models import units
from models.choices import choice_title
from models.rows import Column
from ui.dialogs.base import Dialog
from ui.widgets.controls import STRETCH, Table, button, column, holder, label, row

if TYPE_CHECKING:
    from glidecast.study.schema import Study

_PARTS = {
    "terrain": "Terrain around the airport (Copernicus GLO-30, about 40 MB a tile)",
    "airfield": "The airfield's boundary, taxiways, buildings, roads and water (OpenStreetMap)",
    "almanac": "The current GPS almanac",
    "notices": "Recent notices of GPS satellite outages (NANUs)",
    "outages": "The Satellite Outage File (past and planned outages)",
}
_SAME_AIRPORT_M = 50_000.0
_Flag = QItemSelectionModel.SelectionFlag
_ADDRESS_TITLES = ("Terrain", "Almanac", "Newest NANU", "Earlier NANUs", "Outage file", "Overpass server")


class DownloadChoice(QGroupBox):
    def __init__(self, checked: bool) -> None:
        super().__init__("Download (uses the network once; the study then works offline)")
        self.boxes = {part: QCheckBox(text) for part, text in _PARTS.items()}
        self._settings = load_download_settings()
        self.addresses = {key: QLineEdit(getattr(self._settings, key)) for key in ADDRESSES}
        form = QFormLayout()
        form.setVerticalSpacing(3)
        for title, field in zip(_ADDRESS_TITLES, self.addresses.values(), strict=True):
            field.setCursorPosition(0)
            form.addRow(title, field)
        details = holder(form)
        details.hide()
        for box in self.boxes.values():
            box.setChecked(checked)
        more = button("Web addresses", lambda: self._toggle(details))
        *first, last = self.boxes.values()
        self.setLayout(column(*first, row(last, STRETCH, more), details, margin=8, spacing=3))

    def _toggle(self, details: QWidget) -> None:
        """Show or hide the addresses. The dialog grows and shrinks with them, so that nothing else is squeezed."""
        dialog, is_opening = self.window(), details.isHidden()
        height_px = dialog.height() + details.sizeHint().height() * (1 if is_opening else -1)
        details.setVisible(is_opening)
        for layout in filter(None, (self.layout(), dialog.layout())):
            layout.activate()
        dialog.resize(dialog.width(), height_px)

    def chosen(self) -> list[str]:
        """Return the parts to download. Changed addresses are saved for next time, and a blank address is reset."""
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


class _RunwayDialog(Dialog):
    """A dialog in which the user finds an airport by its code and chooses some of its runway ends."""

    def __init__(self, parent: QWidget, title: str, accept_text: str, *more: QWidget) -> None:
        super().__init__(parent, title, accept_text)
        self.airport: Airport | None = None
        self.code, self.name = QLineEdit(placeholderText="such as LOWI, or a name"), label(bold=True)
        self.code.setMaximumWidth(190)
        columns = [
            Column("Runway"),
            Column("True course", "{:.1f}°"),
            Column("Length", units.height),
            Column("Elevation", units.height),
        ]
        self.runways = Table("Runways", columns, "Type an ICAO code or a name.")
        self.runways.setSelectionMode(Table.SelectionMode.ExtendedSelection)
        hint = label("Each chosen runway end gets an approach. Click one, or Ctrl+click several.", wrap=True)
        note = label(
            "The positions in the runway list have not been surveyed. Check them against the AIP before you place "
            "equipment.",
            wrap=True,
            faint=True,
        )
        self.matches = Table("Airports that match", [Column("Code"), Column("Did you mean")])
        self.matches.hide()
        self.matches.clicked.connect(self._take_match)
        self.matches.activated.connect(self._take_match)
        top = row(label("Airport"), self.code, (self.name, 1))
        self.lay_out(top, hint, (self.matches, 1), (self.runways, 1), note, *more)
        self.resize(560, 550 if more else 380)
        self.code.textChanged.connect(self._look_up)

    def chosen(self) -> tuple[Airport, list[Runway]]:
        airport = self.airport or find_airport(self.code.text())
        rows = sorted(index.row() for index in self.runways.selectionModel().selectedRows())
        if self.airport and not rows:
            raise InputError("No runway end is chosen", mend="Click one or more runway ends")
        return airport, [airport.runways[index] for index in rows] or list(airport.runways)

    def is_proposed(self, runway: Runway) -> bool:
        return True

    def accept(self) -> None:
        """Accept the dialog. While airports that match are listed, take the current one instead."""
        if self.matches.isHidden():
            super().accept()
        else:
            self._take_match(self.matches.currentIndex())

    def _take_match(self, index: QModelIndex) -> None:
        if self.matches.rows.rows:
            code = self.matches.rows.rows[max(index.row(), 0)][0]
            QTimer.singleShot(0, self, lambda: self.code.setText(code))

    def _look_up(self, code: str) -> None:
        self.airport, matches = None, []
        self.say("")
        try:
            self.airport = find_airport(code) if len(code.strip()) >= 4 else None
        except InputError as error:
            matches = airports_like(code.strip().upper()[:60])[:20]
            self.say("" if matches else str(error))
        self.matches.set_rows([(match.code, match.name) for match in matches])
        self.matches.setVisible(bool(matches))
        self.runways.setVisible(not matches)
        runways = self.airport.runways if self.airport else ()
        self.name.setText(self.airport.name if self.airport else "")
        self.runways.set_rows([(end.name, end.course_deg, end.length_m, end.elevation_m) for end in runways])
        selection = self.runways.selectionModel()
        selection.clearSelection()
        for index, runway in enumerate(runways):
            if self.is_proposed(runway):
                selection.select(self.runways.rows.index(index, 0), _Flag.Select | _Flag.Rows)


def _threat_text(name: str) -> str:
    """Return the name of a threat model with its steepest gradient."""
    if not THREATS[name]:
        return "No threat"
    return f"{choice_title('threat', name)} (up to {max(gradient for _, gradient in THREATS[name]):g} mm/km)"


def _threat_advice(name: str) -> str:
    unchecked = (
        f"The values of the {choice_title('threat', name)} model have not been checked against a published source. "
    )
    return (
        f"Glidecast proposes the model of the most similar region. {unchecked * (name in UNCHECKED_THREATS)}{OWN_DATA}"
    )


class AirportDialog(_RunwayDialog):
    def __init__(self, parent: QWidget, take: Callable[[Study, list[str]], object]) -> None:
        downloads = DownloadChoice(checked=False)
        threat = QComboBox()
        for name in THREATS:
            threat.addItem(_threat_text(name), name)
        threat.setAccessibleName("Ionospheric threat")
        advice = label(_threat_advice(threat.currentData()), wrap=True, faint=True)
        threat.currentIndexChanged.connect(lambda _: advice.setText(_threat_advice(threat.currentData())))
        ionosphere = holder(column(row(label("Ionospheric threat"), threat, STRETCH), advice, spacing=2))
        conditions = label(
            f"The study uses GPS as it was flown on {FLOWN_DATE}, unless you download the current almanac. It also "
            "uses the recorded satellite outages and the airborne multipath designator AMD A.",
            wrap=True,
            faint=True,
        )
        super().__init__(parent, "New study from an airport", "Create", ionosphere, conditions, downloads)
        self._take, self.downloads, self.threat, self.advice = take, downloads, threat, advice
        self.code.textChanged.connect(self._propose)

    def _propose(self) -> None:
        if self.airport:
            proposal = proposed_threat(self.airport.runways[0].lat_deg, self.airport.runways[0].lon_deg)
            self.threat.setCurrentIndex(self.threat.findData(proposal))

    def apply(self) -> None:
        study = with_values(new_airport_study(*self.chosen()), {("ionosphere", "threat"): self.threat.currentData()})
        self._take(with_realistic_conditions(study), self.downloads.chosen())


class RunwayEndDialog(_RunwayDialog):
    def __init__(self, parent: QWidget, study: Study, take: Callable[[Airport, list[Runway]], object]) -> None:
        super().__init__(parent, "Add runway ends", "Add")
        self._study, self._take = study, take
        self.code.setText(next((approach.airport for approach in study.approaches if approach.airport), ""))

    def is_proposed(self, runway: Runway) -> bool:
        return all(runway.name != approach.runway for approach in self._study.approaches)

    def apply(self) -> None:
        airport, runways = self.chosen()
        for first in self._study.approaches[:1]:
            apart_m = bearing_and_distance(first.lat_deg, first.lon_deg, runways[0].lat_deg, runways[0].lon_deg)[1]
            if apart_m > _SAME_AIRPORT_M:
                raise InputError(
                    f"{airport.code} is {apart_m / 1000:,.0f} km from this study's airport",
                    mend="Start another study with New from Airport",
                )
        self._take(airport, runways)
