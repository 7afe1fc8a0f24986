"""The report's chapter on the sites that were surveyed with a receiver."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ui.report import figures
from ui.report.blocks import WIDTH_PX, Block, Figure, Grid, Text
from ui.tabs.survey.charts import GadChart, HorizonChart
from ui.tabs.survey.sky import TrackPlot, fitting_colouring
from ui.wording import survey as words

if TYPE_CHECKING:
    from glidecast import SurveyResult

_SKY_PX = 340


def surveys(results: Sequence[SurveyResult]) -> Iterator[Block]:
    yield Text("Site surveys", "heading")
    failed = [
        number
        for number, result in enumerate(results, 1)
        if result.gad == "none" or result.suitability.outcome == "unsuitable" or any(w.voids for w in result.warnings)
    ]
    yield Grid([words.SITE_COLUMNS, *map(words.site_row, results)], failed=failed)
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
            f"The tracks, coloured by {sky.colouring.title.lower()}; and the smoothed error over the GAD curves.",
        )
        yield Grid([words.BIN_COLUMNS, *words.bin_rows(result)])
        yield Figure([figures.sized(horizons, 170)], "The horizon. Hatched sectors differ from the terrain's.")
        if sectors := words.sector_rows(result):
            yield Grid([words.SECTOR_COLUMNS, *sectors])
        yield from (Text(doubt, "warning") for doubt in result.warnings)
