"""The status bar: what the tool does, what is being computed, and where the pointer is."""

from __future__ import annotations

import math

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QStatusBar

from glidecast.geo.frames import wrap_lon_deg
from glidecast.geo.notation import format_position
from glidecast.study.changes.gestures import Place
from models import units
from ui.map.relief_layer import ReliefPictures
from ui.widgets.controls import icon_button, label, progress_bar
from ui.wording.progress import activity
from ui.workbench import Workbench


class StatusBar(QStatusBar):
    def __init__(self, bench: Workbench, pictures: ReliefPictures) -> None:
        super().__init__()
        self._bench, self._pictures = bench, pictures
        self.hint, self.stage, self.position = label(faint=True), label(), label()
        self.hint.setMinimumWidth(1)
        self.hint.setIndent(4)
        self.progress = progress_bar()
        self.cancel = icon_button("close", "Cancel this calculation", self._cancel)
        self.addWidget(self.hint, 1)
        for widget in (self.stage, self.progress, self.cancel, self.position):
            self.addPermanentWidget(widget)
        self._fit()
        bench.map.tool_changed.connect(self._show_hint)
        bench.map.hovered.connect(self._show_position)
        bench.activity_changed.connect(self._show_activity)
        self._show_hint()
        self._show_activity()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._fit()

    def _fit(self) -> None:
        """Fix the bar's height, so that it stays the same whatever comes and goes in it."""
        self.setFixedHeight(max(self.fontMetrics().height() + 8, 26))

    def _show_hint(self) -> None:
        self.hint.setText("" if self._bench.map.isHidden() and self.isVisible() else self._bench.map.tool.hint)

    def _show_position(self, place: Place | None) -> None:
        text, relief = "", self._pictures.relief
        if place and self._bench.map.placed and abs(place[0]) <= 90:
            text = format_position(place[0], float(wrap_lon_deg(place[1])))
            height_m = float(relief.heights.heights_at(*place)) if relief and relief.heights else math.nan
            if relief and not math.isnan(height_m):
                text += f",  {units.height(height_m)}" + (" (modelled)" if relief.modelled else "")
        self.position.setText(text)

    def _show_activity(self) -> None:
        """The bar stays with one job until that ends, so that it never jumps back."""
        progress = next(iter(self._bench.stages.values()), None)
        for widget in (self.stage, self.progress, self.cancel):
            widget.setVisible(progress is not None)
        if progress:
            self.stage.setText(activity(progress))
            self.progress.setValue(round(1000 * progress.fraction))

    def _cancel(self) -> None:
        if service := next(iter(self._bench.stages), None):
            service.cancel()
