"""The panorama in a window of its own, which follows the study."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QDialog, QWidget

from glidecast.analysis.prediction.panorama import Panorama
from glidecast.geo.notation import format_position
from glidecast.runtime.errors import InputError
from models import units
from services.panoramas import eyes_of, view_from
from ui.plots.panorama import PanoramaPlot
from ui.widgets.controls import STRETCH, Veil, button, column, label, row
from ui.widgets.exporting import export_picture
from ui.wording.messages import for_the_window
from ui.workbench import Workbench

_AIRCRAFT = "the aircraft at the cursor"


class PanoramaWindow(QDialog):
    def __init__(self, parent: QWidget, bench: Workbench) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Panorama")
        self._bench, self._service = bench, bench.new_service("panorama")
        self._asked: object = None
        self.eye, self.place, self.plot = QComboBox(), label(faint=True), PanoramaPlot()
        self.eye.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.place.setMinimumWidth(1)
        self._veil = Veil(self.plot)
        export = button("Export…", partial(export_picture, self.plot))
        hint = label("Drag to turn, and use the wheel to zoom. The vertical scale is exaggerated.", faint=True)
        self.setLayout(
            column(
                row(label("Seen from"), self.eye, (self.place, 1), export), (self.plot, 1), row(hint, STRETCH), margin=8
            )
        )
        self.resize(min(1200, parent.width() - 40), 420)
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._follow)
        for signal in (bench.document.changed, bench.cursor.changed, self.eye.activated):
            signal.connect(lambda *_: self._soon.start())
        self._service.result.connect(self._show)
        self._service.failed.connect(self._fail)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow()

    def _follow(self) -> None:
        if not self.isVisible():
            return
        study, moment = self._bench.document.study, self._bench.cursor.moment
        masts, chosen = eyes_of(study), self.eye.currentText()
        if [*masts, _AIRCRAFT] != [self.eye.itemText(at) for at in range(self.eye.count())]:
            self.eye.clear()
            self.eye.addItems([*masts, _AIRCRAFT])
            self.eye.setCurrentText(chosen)
        eye = masts.get(self.eye.currentText()) or (moment.detail.aircraft if moment else None)
        self.plot.elapsed_s = self._bench.focus.cursor_s
        self.plot.update()
        if eye is None:
            self._asked = None
            self._fail(
                InputError("The aircraft has no position yet", mend="It gets one when the study has a prediction")
            )
        elif (study, eye) != self._asked:
            self._asked = study, eye
            self._veil.set_state(True)
            self._service.submit(partial(view_from, study, eye))

    def _show(self, panorama: Panorama) -> None:
        self.place.setText(
            f"{format_position(*panorama.eye[:2])}, {units.height(panorama.eye.height_m, 1)} above sea level"
        )
        self.plot.show_panorama(panorama, self._bench.document.study.terrain.mask_deg)
        self._veil.set_state(False)

    def _fail(self, error: InputError) -> None:
        self.plot.problem = for_the_window(error)
        self.plot.show_panorama(None)
        self.place.setText("")
        self._veil.set_state(False)
