"""The epoch under the time cursor, in full."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QObject, Signal

from services.worker import Service

if TYPE_CHECKING:
    from glidecast.analysis.prediction.epoch import EpochDetail
    from glidecast.analysis.prediction.result import Prediction


class Moment(NamedTuple):
    result: Prediction
    epoch: int
    detail: EpochDetail
    sentence: str


class CursorDetail(QObject):
    changed = Signal()

    def __init__(self, service: Service) -> None:
        super().__init__(service)
        self.moment: Moment | None = None
        self._service = service
        self._asked: tuple[Prediction, int] | None = None
        service.result.connect(self._take)
        service.outdated.connect(self._take)

    def request(self, result: Prediction | None, elapsed_s: float | None) -> None:
        if result is None or elapsed_s is None:
            self._asked = None
            self._service.cancel()
            self._take(None)
        elif (asked := (result, result.epoch_at(elapsed_s))) != self._asked:
            self._asked = asked
            self._service.submit(lambda _: _moment(*asked), patient=True)

    def _take(self, moment: Moment | None) -> None:
        self.moment = moment
        self.changed.emit()


def _moment(result: Prediction, epoch: int) -> Moment:
    from glidecast.analysis.prediction.epoch import epoch_detail
    from glidecast.analysis.prediction.explain import explain_epoch

    detail = epoch_detail(result, epoch)
    return Moment(result, epoch, detail, explain_epoch(result, epoch, detail))
