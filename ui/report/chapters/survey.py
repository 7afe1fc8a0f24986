"""The chapter on the sites that were surveyed with a receiver."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import glidecast
from glidecast.runtime.work import Monitor
from glidecast.study.schema import Study
from services.analyses import SURVEY
from ui.plots.survey import GadChart, HorizonChart
from ui.plots.survey_sky import TrackPlot, fitting_colouring
from ui.report import figures
from ui.report.blocks import WIDTH_PX, Block, Figure, Grid, Text
from ui.report.chapter import Chapter, Request
from ui.wording import survey as words

_SKY_PX = 340


class SurveyChapter(Chapter):
    order, cost, needs_station, is_in_verdict = 30, 2.0, False, True

    def __init__(self, request: Request, monitor: Monitor) -> None:
        surveys = request.results.get(SURVEY)
        self.results: Sequence[glidecast.SurveyResult] = (surveys and surveys.every_site) or glidecast.compare_surveys(
            study=request.study, monitor=monitor
        )

    @staticmethod
    def is_usual(study: Study, study_text: str) -> bool:
        return bool(study.recordings)

    @staticmethod
    def applies(request: Request) -> bool:
        return bool(request.study.recordings)

    def summary(self) -> str:
        return " ".join(f"{result.name}: {words.headline(result)}." for result in self.results)

    def blocks(self) -> Iterator[Block]:
        results = self.results
        yield Text("Site surveys", "heading")
        failed = [
            number
            for number, result in enumerate(results, 1)
            if result.gad == "none"
            or result.suitability.outcome == "unsuitable"
            or any(warning.voids for warning in result.warnings)
        ]
        yield Grid([words.SITE_COLUMNS, *map(words.site_row, results)], failed=failed, caption="The surveyed sites")
        yield Text(words.AVAILABILITY_NOTE, "note")
        for result in results:
            yield Text(result.name, "subheading")
            yield Text(f"{words.headline(result)}. {words.findings(result)}")
            yield Text(f"{words.overview(result)} {words.what_was_read(result)}".strip())
            sky, errors, horizons = TrackPlot(), GadChart(), HorizonChart()
            sky.show_survey(result, fitting_colouring(result))
            errors.show_survey(result)
            horizons.show_survey(result)
            yield Figure(
                [figures.sized(sky, _SKY_PX, _SKY_PX), figures.sized(errors, _SKY_PX, WIDTH_PX - _SKY_PX)],
                f"The sky plot shows the satellites' tracks, coloured by {sky.colouring.title.lower()}. The chart "
                "compares the smoothed error with the GAD curves.",
            )
            yield Grid(
                [words.BIN_COLUMNS, *words.bin_rows(result)],
                caption=f"The measured error at {result.name}, by elevation",
            )
            yield Figure(
                [figures.sized(horizons, 170)],
                "This is the measured horizon. In the hatched sectors it differs from the terrain's horizon.",
            )
            if sectors := words.sector_rows(result):
                yield Grid(
                    [words.SECTOR_COLUMNS, *sectors],
                    caption=f"The sectors in which the horizon at {result.name} differs from the terrain's",
                )
            yield from (Text(warning, "warning") for warning in result.warnings)
