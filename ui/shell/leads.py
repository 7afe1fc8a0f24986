"""Where a click on a check of the verdict leads."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, cast

from glidecast.analysis.assessment.outcome import Check, Lead
from glidecast.runtime.errors import InputError
from glidecast.study.schema import Study
from glidecast.study.settings_text import find_key
from glidecast.study.validation import Key
from services.analyses import AIRPORT, BROADCAST, INSPECTION, OBSTACLES, SITING, SURVEY, Analysis
from ui.panels.checks import Way
from ui.panels.properties import PropertyEditor
from ui.shell.importing import Importer
from ui.tabs.base import Tab
from ui.workbench import Workbench

if TYPE_CHECKING:
    from ui.tabs.siting import SitingTab


class Leads:
    def __init__(
        self,
        bench: Workbench,
        importer: Importer,
        open_tab: Callable[[Analysis], Tab],
        open_properties: Callable[[], PropertyEditor],
    ) -> None:
        self._bench, self._importer, self._open_tab, self._open_properties = bench, importer, open_tab, open_properties

    def ways_of(self, check: Check) -> list[Way]:
        """Return the ways to where this check can be settled, with the likeliest first."""
        setting: list[Way] = [("Show setting", partial(self._show_setting, check))] if check.setting else []
        search: Way = ("Search for a site", lambda: self._siting().run_button.setFocus())
        ways: dict[Lead, list[Way]] = {
            Lead.REMEDIES: [("Find remedies", self._find_remedies)],
            Lead.TERRAIN: [("Import terrain…", self._importer.ask_import), ("Download…", self._importer.ask_download)],
            Lead.PATH: [("Show profile", partial(self._show_approach, check, OBSTACLES))],
            Lead.OBSTACLES: [("Show obstacles", partial(self._show_approach, check, OBSTACLES))],
            Lead.SITING: [search],
            Lead.BOUNDARY: [
                ("Download map…", self._bench.download_wanted.emit),
                ("Draw boundary", lambda: self._siting().places.draw_area("allowed")),
                ("Import boundary…", lambda: self._siting().places.import_areas("allowed")),
            ],
            Lead.BROADCAST: [("Open Broadcast", partial(self._show_approach, check, BROADCAST)), search],
            Lead.INSPECTION: [("Show the flight", self._show_flight)],
            Lead.SURVEY: [("Open Survey", partial(self._open_tab, SURVEY))],
        }
        return ways.get(check.lead, setting)

    def _siting(self) -> SitingTab:
        from ui.tabs.siting import SitingTab

        return cast(SitingTab, self._open_tab(SITING))

    def _show_flight(self) -> None:
        from ui.tabs.inspection import InspectionTab

        cast(InspectionTab, self._open_tab(INSPECTION)).show_flight()

    def _find_remedies(self) -> None:
        from ui.tabs.airport import AirportTab

        cast(AirportTab, self._open_tab(AIRPORT)).find_remedies()

    def _show_approach(self, check: Check, analysis: Analysis) -> None:
        names = [approach.name for approach in self._bench.document.study.approaches]
        if check.approach in names:
            self._bench.focus.select(("approach", names.index(check.approach)))
        self._open_tab(analysis)

    def _show_setting(self, check: Check) -> None:
        table, name = _place_of(self._bench.document.study, check.setting or "")
        if table == ("runway",):
            self._bench.notify("The study has no runways of its own. Choose Edit > Edit Runways to list them.")
            return
        self._bench.focus.select(table)
        self._open_properties().show_setting(name)


def _place_of(study: Study, dotted: str) -> tuple[Key, str]:
    """Return the table that holds a setting, and the setting's name. The name is empty where a table is meant."""
    with suppress(InputError):
        key = find_key(study, f"{dotted}.name")
        return key[:-1], ""
    with suppress(InputError):
        key = find_key(study, dotted)
        return (key[:-1], str(key[-1])) if key[1:] else (key, "")
    return (dotted.partition(".")[0].partition("[")[0],), ""
