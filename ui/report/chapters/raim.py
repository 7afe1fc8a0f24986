"""The chapter on what an aircraft can do with no ground station."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import glidecast
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.work import Monitor, Part
from glidecast.study.schema import Study
from services.analyses import RAIM
from ui import wording
from ui.plots.raim import RaimLevelsChart
from ui.report import figures
from ui.report.blocks import Block, Figure, Grid, Text, listing
from ui.report.chapter import Chapter, OtherAvailability, Request, has_table
from ui.wording import raim as raim_wording


class RaimChapter(Chapter):
    order, cost, needs_station = 90, 2.0, False

    def __init__(self, request: Request, monitor: Monitor) -> None:
        study, answer = request.study, request.results.get(RAIM)
        levels = answer.levels if answer else glidecast.predict_raim(study, monitor=Part(monitor, "", 0, 0.5))
        self.result: glidecast.RaimResult = levels
        self._method = study.raim.method
        rest = Part(monitor, "", 0.5, 1)
        self.comparison = glidecast.compare_services(study, monitor=rest) if request.has_verdict else None

    @staticmethod
    def is_usual(study: Study, study_text: str) -> bool:
        return has_table(study, study_text, "raim")

    def summary(self) -> str:
        model = self.result.equipment.model
        return (
            f"With no ground station: {model.name} for {model.operation.name} {raim_wording.place(self.result)} is "
            f"available {raim_wording.availability(self.result)}."
        )

    def availabilities(self) -> Sequence[OtherAvailability]:
        model, is_invalid = self.result.equipment.model, any(warning.voids for warning in self.result.warnings)
        meaning = f"What an aircraft has with no ground station, for {model.operation.name}. It is not a GBAS figure."
        figure = "invalid" if is_invalid else wording.percent(self.result.availability)
        return [OtherAvailability(model.name, figure, meaning, needs_valid_verdict=False)]

    def warnings(self) -> Sequence[tuple[str, Doubt]]:
        compared = self.comparison.warnings if self.comparison else ()
        return [
            *(("RAIM", warning) for warning in self.result.warnings),
            *(("In the comparison of GBAS, RAIM and ARAIM", warning) for warning in compared),
        ]

    def blocks(self) -> Iterator[Block]:
        result = self.result
        model = result.equipment.model
        source = "Blanch et al. (2012)" if self._method == "araim" else "Bang et al. (2017)"
        yield Text("RAIM", "heading")
        yield Text(
            f"{model.name} for {model.operation.name} ({raim_wording.own_limits(result)}) on "
            f"{result.equipment.signals}, {raim_wording.place(result)}, is available "
            f"{raim_wording.availability(result)}. The method is that of {source}."
        )
        chart = RaimLevelsChart()
        chart.show_result(result)
        chart.show_cursor(result.elapsed_s[result.worst_epoch])
        yield Figure(
            [figures.sized(chart, 280)],
            "The chart shows the protection levels against their alert limits. "
            f"At {raim_wording.epoch_sentence(result, result.worst_epoch)}",
        )
        yield from listing(
            raim_wording.outage_rows(result), len(result.outages), "There is no outage.", f"The outages of {model.name}"
        )
        if comparison := self.comparison:
            yield Text(f"Approach {comparison.approach} with and without a ground station", "subheading")
            yield Grid(raim_wording.comparison_rows(comparison), caption="GBAS, RAIM and ARAIM compared")
            yield Text(" ".join(raim_wording.comparison_notes(comparison)), "note")
