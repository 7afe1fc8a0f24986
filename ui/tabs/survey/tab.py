"""The Survey tab, with its two pages and the button that adds recordings."""

from __future__ import annotations

from PySide6.QtWidgets import QStackedWidget

from ui.tabs.base import Tab
from ui.tabs.survey.replay_page import ReplayPage
from ui.tabs.survey.sites_page import SitesPage, Surveys
from ui.widgets.controls import Switch, button, column, row
from ui.workbench import Workbench

_TIPS = ("See the horizon and the multipath of each site.", "Compare real errors with their protection levels.")


class SurveyTab(Tab):
    with_map = False

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.sites, self.replay = SitesPage(bench), ReplayPage(bench)
        self.page, self._pages = Switch(["Sites", "Replay"], _TIPS), QStackedWidget()
        self._pages.addWidget(self.sites)
        self._pages.addWidget(self.replay)
        self.add_button = button(
            "Add recordings…",
            bench.import_wanted.emit,
            "import",
            "Choose receiver recordings. You can also drag them onto the window.",
        )
        self.setLayout(column(row(self.add_button, None, self.page), (self._pages, 1), margin=6, spacing=4))
        self.page.chosen.connect(self._pages.setCurrentIndex)

    def set_active(self, active: bool) -> None:
        self.sites.set_active(active)

    def final_result(self) -> Surveys | None:
        return self.sites.final_result()
