"""The tabs, grouped by the stages of a project. Each is made when first shown, so that the window starts quickly."""

from __future__ import annotations

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QTabBar, QWidget

from models.rows import tool_tip
from services.analyses import ANALYSES, Analysis, Stage, load_declared
from ui.tabs.base import Tab
from ui.widgets.controls import Switch, column, holder, label, row
from ui.workbench import Workbench

_STAGES = list(Stage)


class TabChooser(QWidget):
    """The stages side by side, and beside them the tabs of the chosen stage."""

    chosen = Signal(int)  # The index of an analysis in ANALYSES.

    def __init__(self) -> None:
        super().__init__()
        self.stages = Switch([stage.title for stage in Stage], [stage.purpose for stage in Stage])
        self.stages.setAccessibleName("Stage of the project")
        self.bar = QTabBar(documentMode=True, expanding=False, drawBase=False)
        self.bar.setAccessibleName("Analyses")
        self._last_shown: dict[Stage, int] = {}  # A stage opens with the tab at which it was left.
        for index, analysis in enumerate(ANALYSES):
            self.bar.addTab(analysis.title)
            self.bar.setTabToolTip(index, tool_tip(f"{analysis.question} ({analysis.shortcut})"))
            self._last_shown.setdefault(analysis.stage, index)
        self.setLayout(row(self.stages, label("›", faint=True, scale=1.3), (self.bar, 1), spacing=8))
        self.show_analysis(0)
        self.stages.chosen.connect(lambda index: self.chosen.emit(self._last_shown[_STAGES[index]]))
        self.bar.currentChanged.connect(self.chosen)

    def show_analysis(self, index: int) -> None:
        stage = ANALYSES[index].stage
        self._last_shown[stage] = index
        self.stages.set_index(_STAGES.index(stage))
        with QSignalBlocker(self.bar):
            self.bar.setTabVisible(index, True)
            self.bar.setCurrentIndex(index)
            for other, analysis in enumerate(ANALYSES):
                self.bar.setTabVisible(other, analysis.stage is stage)
        self.bar.setIconSize(self.bar.iconSize())  # Qt lays the bar out again only if the last tab above changed.


class TabStack(QStackedWidget):
    """The tabs themselves. Their `chooser` stands apart, across the top of the window, where it never moves."""

    tab_shown = Signal()

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._made: dict[Analysis, Tab] = {}
        self.current: Tab | None = None
        self.chooser = TabChooser()
        for _ in ANALYSES:
            self.addWidget(holder(column()))
        self.chooser.chosen.connect(self.setCurrentIndex)
        self.currentChanged.connect(self._switch)

    @property
    def analysis(self) -> Analysis:
        """Return the analysis whose tab is on show."""
        return ANALYSES[self.currentIndex()]

    def open(self, analysis: Analysis) -> Tab:
        self.setCurrentIndex(ANALYSES.index(analysis))
        self.fill()
        return self._made[analysis]

    def fill(self) -> None:
        """Make the tab on show, if that has not been done."""
        if self.current is None:
            self._switch(self.currentIndex())

    def leave_room(self, height_px: int) -> None:
        """Keep this much room free under the tabs."""
        if height_px != self.contentsMargins().bottom():
            self.setContentsMargins(0, 0, 0, height_px)

    def _switch(self, index: int) -> None:
        if index < 0:
            return
        analysis = ANALYSES[index]
        self.chooser.show_analysis(index)
        if self.current:
            self.current.set_active(False)
        if analysis not in self._made:
            self._made[analysis] = tab = load_declared("ui.tabs", analysis.tab)(self._bench)
            self.widget(index).layout().addWidget(tab)  # type: ignore[union-attr]
            self._bench.offer_result(analysis, tab.final_result)
        for number in range(self.count()):  # A hidden tab must not hold the window open to its own size.
            policy = QSizePolicy.Policy.Preferred if number == index else QSizePolicy.Policy.Ignored
            self.widget(number).setSizePolicy(policy, policy)  # type: ignore[union-attr]
        self.current = self._made[analysis]
        self.current.set_active(True)
        self.tab_shown.emit()
