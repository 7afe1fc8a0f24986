"""A replay of one of the study's recordings against the station's own broadcast."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor
from glidecast.study.dependencies import ResultKind
from glidecast.study.schema import Study
from glidecast.study.tables.recordings import SiteRecording
from services.worker import Job
from ui.tabs.survey.replay_page import ReplayPage
from ui.workbench import Workbench

if TYPE_CHECKING:
    from glidecast import ReplayResult


def _replay(
    study: Study, gbas_id: str | None, rover: SiteRecording, track: str, approach: str | None, monitor: Monitor
) -> ReplayResult:
    from glidecast.analysis.replay.from_broadcast import replay_heard

    assert study.commissioning.broadcast_file
    return replay_heard(study.commissioning.broadcast_file, gbas_id, rover, track or None, study, approach, monitor)


class BroadcastReplayPage(ReplayPage):
    depends_on = ResultKind.COMMISSIONING
    has_bases = False
    idle_text = (
        "Import the station's broadcast, and a rover's recording of the same time. Press Replay to compare the rover's "
        "real error with the protection level that the station's own messages give."
    )

    def __init__(self, bench: Workbench, chosen_station: Callable[[], str | None]) -> None:
        self._chosen_station = chosen_station
        super().__init__(bench)

    def choices(self) -> tuple[object, ...]:
        return self.bench.focus.approach, self._chosen_station(), self.rover.currentText(), self.track

    def job(self, study: Study) -> Job:
        rover = next((table for table in study.recordings if table.name == self.rover.currentText()), None)
        if rover is None or not study.commissioning.broadcast_file:
            lacking = "a rover's recording" if rover is None else "the station's broadcast"
            raise InputError(f"This replay needs {lacking}", mend="Press Import, or drop the file on the window")
        return partial(_replay, study, self._chosen_station(), rover, self.track, self.bench.focus.approach)
