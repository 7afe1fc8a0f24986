"""The tab itself: its four pages, and the way to add and remove their files."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtWidgets import QSizePolicy, QStackedWidget

from ui.tabs.base import Tab
from ui.tabs.inspection.flight_page import FlightPage
from ui.tabs.inspection.message_pages import MessagePages
from ui.tabs.inspection.replay_page import BroadcastReplayPage
from ui.widgets.controls import STRETCH, Switch, button, column, row
from ui.workbench import Workbench

if TYPE_CHECKING:
    from glidecast import ReplayResult, Verification
    from glidecast.analysis.commissioning.comparison import ComparedField

MESSAGES, SIGMAS, REPLAY, FLIGHT = range(4)
_PAGES = {
    "Messages": "Each field that the station broadcasts, beside the planned one.",
    "σ values": "The broadcast σ_vig and σ_gnd, beside the predicted ones.",
    "Replay": "A rover's real error, beside the protection level from the station's own messages.",
    "Flight": "The measured field strength over the predicted one, and the plan for the flight.",
}


class Inspected(NamedTuple):
    """What the tab shows of a recorded broadcast, for reports and lessons."""

    page: str
    verification: Verification
    chosen: ComparedField | None
    replay: ReplayResult | None

    @property
    def chosen_error_m(self) -> float | None:
        """Return how far the chosen field is from its planned value, if it is a length."""
        planned, found = (self.chosen.planned, self.chosen.found) if self.chosen else (None, None)
        if self.chosen and isinstance(planned, int | float) and isinstance(found, int | float):
            return abs(found - planned) if self.chosen.field.endswith("_m") else None
        return None


class InspectionTab(Tab):
    with_map = False
    has_map_legend = True

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._active = False
        self.heard, self.flight = MessagePages(bench), FlightPage(bench)
        self.replay = BroadcastReplayPage(bench, lambda: self.heard.gbas_id)
        self.page, self._pages = Switch(list(_PAGES), list(_PAGES.values())), QStackedWidget()
        for page in (self.heard.messages, self.heard.sigmas, self.replay, self.flight):
            self._pages.addWidget(page)
        self._pages.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.import_button = button("Import…", bench.import_wanted.emit, "import", "Or drop the files on the window.")
        self.remove_button = button("Remove", self._remove, tip="Take this page's files out of the study.")
        buttons = (self.heard.station_choice, self.import_button, self.remove_button, self.flight.plan_button)
        self.setLayout(column(row(self.page, STRETCH, *buttons), (self._pages, 1), margin=6, spacing=4))

        self._files = self._study_files()
        self.page.chosen.connect(self.turn_page)
        self.heard.followed.answered.connect(self._show_buttons)
        self.heard.stations.activated.connect(lambda _: self.replay.show_state())
        bench.document.changed.connect(self._follow)
        has_only_flight = self._files[FLIGHT] and not self._files[MESSAGES]
        self.turn_page(FLIGHT if has_only_flight else MESSAGES)

    def final_result(self) -> Inspected | None:
        verification = self.heard.followed.final
        if verification is None:
            return None
        return Inspected(list(_PAGES)[self.page.index()], verification, self.heard.chosen, self.replay.final_result())

    def set_active(self, active: bool) -> None:
        self._active = self.heard.active = active
        self.heard.follow()
        self.flight.set_active(active and self.page.index() == FLIGHT)

    def show_flight(self) -> None:
        self.turn_page(FLIGHT)

    def turn_page(self, index: int) -> None:
        self.page.set_index(index)
        self._pages.setCurrentIndex(index)
        self.with_map = index == FLIGHT
        self._show_buttons()
        if self._active:
            self.bench.tab_changed.emit()
        self.flight.set_active(self._active and index == FLIGHT)

    def _study_files(self) -> dict[int, tuple[object, ...]]:
        study = self.bench.document.study
        return {
            REPLAY: tuple(recording.files for recording in study.recordings),
            FLIGHT: study.commissioning.field_files,
            MESSAGES: tuple(filter(None, [study.commissioning.broadcast_file])),
        }

    def _follow(self) -> None:
        """Follow an edit. A file that was added brings its page into view."""
        before, self._files = self._files, self._study_files()
        if before[MESSAGES] != self._files[MESSAGES]:
            self.heard.gbas_id = None
        added = [page for page, files in self._files.items() if set(files) - set(before[page])]
        if added and (added != [REPLAY] or self._files[MESSAGES]):
            self.turn_page(added[-1])
        self.heard.follow()
        self.flight.follow()
        self._show_buttons()

    def _show_buttons(self) -> None:
        is_flight = self.page.index() == FLIGHT
        self.heard.station_choice.setVisible(self.heard.stations.count() > 1 and not is_flight)
        self.flight.plan_button.setVisible(is_flight)
        self.remove_button.setVisible(bool(self._files[FLIGHT if is_flight else MESSAGES]))
        self.remove_button.setText("Remove flight" if is_flight else "Remove broadcast")

    def _remove(self) -> None:
        key = "field_files" if self.page.index() == FLIGHT else "broadcast_file"
        self.bench.document.set_values(self.remove_button.text(), {("commissioning", key): None})
