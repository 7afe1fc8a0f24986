"""The row of tabs. Each is made when it is first shown, so that the window starts quickly."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QTabBar

from ui.tabs.base import Tab
from ui.widgets.controls import column, holder
from ui.workbench import Workbench


def _point(bench: Workbench) -> Tab:
    from ui.tabs.live import PointTab

    return PointTab(bench)


def _flight(bench: Workbench) -> Tab:
    from ui.tabs.live import FlightTab

    return FlightTab(bench)


def _airport(bench: Workbench) -> Tab:
    from ui.tabs.airport import AirportTab

    return AirportTab(bench)


def _siting(bench: Workbench) -> Tab:
    from ui.tabs.siting import SitingTab

    return SitingTab(bench)


def _broadcast(bench: Workbench) -> Tab:
    from ui.tabs.broadcast import BroadcastTab

    return BroadcastTab(bench)


def _survey(bench: Workbench) -> Tab:
    from ui.tabs.survey import SurveyTab

    return SurveyTab(bench)


def _sweep(bench: Workbench) -> Tab:
    from ui.tabs.sweep import SweepTab

    return SweepTab(bench)


def _forecast(bench: Workbench) -> Tab:
    from ui.tabs.forecast import ForecastTab

    return ForecastTab(bench)


def _world(bench: Workbench) -> Tab:
    from ui.tabs.world import WorldTab

    return WorldTab(bench)


def _raim(bench: Workbench) -> Tab:
    from ui.tabs.raim import RaimTab

    return RaimTab(bench)


_TABS: dict[str, Callable[[Workbench], Tab]] = {
    "Single point": _point,
    "Flight path": _flight,
    "Airport": _airport,
    "Siting": _siting,
    "Broadcast": _broadcast,
    "What matters": _sweep,
    "Forecast": _forecast,
    "World": _world,
    "RAIM": _raim,
    "Survey": _survey,
}


class TabStack(QStackedWidget):
    """Its bar stands apart, across the top of the window, where it never moves."""

    tab_shown = Signal()

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._made: dict[int, Tab] = {}
        self.current: Tab | None = None
        self._bar = QTabBar(documentMode=True, expanding=False, drawBase=False)
        self._bar.setAccessibleName("Analyses")
        for title in _TABS:
            self._bar.addTab(title)
            self.addWidget(holder(column()))
        self._bar.currentChanged.connect(self.setCurrentIndex)
        self.currentChanged.connect(self._bar.setCurrentIndex)
        self.currentChanged.connect(self._switch)

    def tabBar(self) -> QTabBar:
        return self._bar

    @property
    def titles(self) -> list[str]:
        return list(_TABS)

    @property
    def title(self) -> str:
        return self.titles[self.currentIndex()]

    def open(self, title: str) -> Tab:
        self.setCurrentIndex(self.titles.index(title))
        self.fill()
        return self._made[self.currentIndex()]

    def fill(self) -> None:
        """Make the tab on show, if that has not been done."""
        if self.current is None:
            self._switch(self.currentIndex())

    def _switch(self, index: int) -> None:
        if index < 0:
            return
        if self.current:
            self.current.set_active(False)
        if index not in self._made:
            self._made[index] = _TABS[self.titles[index]](self._bench)
            self.widget(index).layout().addWidget(self._made[index])  # type: ignore[union-attr]
        for number in range(self.count()):  # A hidden tab must not hold the window open to its own size.
            policy = QSizePolicy.Policy.Preferred if number == index else QSizePolicy.Policy.Ignored
            self.widget(number).setSizePolicy(policy, policy)  # type: ignore[union-attr]
        self.current = self._made[index]
        self.current.set_active(True)
        self.tab_shown.emit()
