"""The chapters on the station's configuration, and on its inspection."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import glidecast
from glidecast.analysis.assessment.outcome import CheckOutcome
from glidecast.analysis.commissioning.configuration import draft_configuration
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor, Part
from glidecast.study.schema import Study
from glidecast.terrain.grid import Box
from services.analyses import CONFIGURATION, INSPECTION
from ui.map.broadcast_layer import FieldLayer
from ui.map.flight_layer import FlightLayer
from ui.map.view import STUDY_Z
from ui.plots.inspection import FlightChart, SigmaElevationChart, SigmaTimeChart
from ui.plots.survey import ReplayChart
from ui.report import figures
from ui.report.blocks import MAX_LISTED_ROWS, WIDTH_PX, Block, Figure, Grid, Style, Text, listing
from ui.report.chapter import Chapter, Request
from ui.wording import commissioning as words
from ui.wording.survey import replay_headline

if TYPE_CHECKING:
    from glidecast.analysis.commissioning.comparison import Comparison
    from glidecast.analysis.commissioning.flight import FieldInspection

_BY_ELEVATION_PX = 270
_STYLES: dict[CheckOutcome, Style] = {CheckOutcome.PASS: "pass", CheckOutcome.FAIL: "failure"}


class ConfigurationChapter(Chapter):
    order, cost = 54, 0.3

    def __init__(self, request: Request, monitor: Monitor) -> None:
        known = request.results.get(CONFIGURATION)
        self.result: glidecast.Configuration = known or draft_configuration(request.study, Part(monitor, "", 0, 0))

    @staticmethod
    def is_usual(study: Study, study_text: str) -> bool:
        has_names = any(approach.rpds is not None or approach.path_id for approach in study.approaches)
        return bool(study.station.gbas_id or has_names or study.commissioning.navaid_files)

    @staticmethod
    def hindrance(study: Study) -> Doubt | None:
        try:
            draft_configuration(study, Monitor())
        except InputError as error:
            return Doubt(Code.CONFIGURATION_CONFLICT, f"The configuration is left out. {error}")
        return None

    def summary(self) -> str:
        return f"{words.configuration_headline(self.result)}."

    def blocks(self) -> Iterator[Block]:
        result = self.result
        channels, *sections = result.sections()
        yield Text("The station's configuration", "heading")
        yield Text(self.summary())
        yield Grid(channels.rows)
        yield from (Text(warning, "warning") for warning in result.warnings)
        yield Text("Frequencies", "subheading")
        yield Text(words.frequency_headline(result))
        if bands := words.frequency_bands(result):
            yield Grid([words.FREQUENCY_COLUMNS, *bands])
            yield Text(words.RULES, "note")
        for section in sections:
            yield Text(section.heading, "subheading")
            yield Grid(section.rows)
            yield Text(section.bits, "note")
        yield Text(words.SOURCES, "note")


class InspectionChapter(Chapter):
    order = 56

    def __init__(self, request: Request, monitor: Monitor) -> None:
        study, shown, quiet = request.study, request.results.get(INSPECTION), Part(monitor, "", 0, 0)
        self.study, self.replay = study, shown and shown.replay
        self.result = glidecast.verify(
            study, station=shown and shown.verification.comparison.station.gbas_id, monitor=quiet
        )
        if field := self.result.field:
            self._base = figures.base_of(study, Box.around(*field.places[:2]).grown(1000.0), 1.15, quiet)
            self._field_map = (
                glidecast.coverage_map(study, monitor=quiet) if study.broadcasts and study.approaches else None
            )

    @staticmethod
    def applies(request: Request) -> bool:
        table = request.study.commissioning
        return bool(request.has_verdict and (table.broadcast_file or table.field_files))

    def summary(self) -> str:
        answers = [words.comparison_answer(self.result.comparison)] if self.result.comparison else []
        answers += [words.flight_answer(self.result.field)] if self.result.field else []
        return " ".join(f"{text}." for _, text in answers)

    def warnings(self) -> Sequence[tuple[str, Doubt]]:
        return [("Inspection", warning) for warning in self.result.warnings]

    def blocks(self) -> Iterator[Block]:
        yield Text("The station's inspection", "heading")
        if self.result.comparison:
            yield from self._messages(self.result.comparison)
        if self.result.field:
            yield from self._flight(self.result.field)

    def _messages(self, comparison: Comparison) -> Iterator[Block]:
        outcome, text = words.comparison_answer(comparison)
        yield Text(text, _STYLES.get(outcome, "provisional"))
        yield Text(words.what_was_heard(comparison))
        if differences := comparison.differences:
            rows = [words.DIFFERENCE_COLUMNS, *map(words.difference_row, differences)]
            yield Grid(rows, failed=range(1, len(comparison.mistakes) + 1))
        if sigmas := self.result.sigmas:
            width_px, by_time = _BY_ELEVATION_PX * (sigmas.ground_ratio is not None), SigmaTimeChart()
            by_time.show_sigmas(sigmas)
            charts: list[SigmaTimeChart | SigmaElevationChart] = [figures.sized(by_time, 250, WIDTH_PX - width_px)]
            if width_px:
                charts.append(by_elevation := SigmaElevationChart())
                by_elevation.show_sigmas(sigmas)
                figures.sized(by_elevation, 250, width_px)
            yield Figure(charts, words.sigma_sentence(sigmas))
        if self.replay:
            chart = ReplayChart()
            chart.show_replay(self.replay)
            yield Figure(
                [figures.sized(chart, 280)], f"A rover against this broadcast. {replay_headline(self.replay)}."
            )
            yield from (Text(warning, "warning") for warning in self.replay.warnings)

    def _flight(self, field: FieldInspection) -> Iterator[Block]:
        outcome, text = words.flight_answer(field)
        yield Text(text, _STYLES.get(outcome, "provisional"))
        yield Text(words.flight_figures(field))
        rows = words.flown_rows(field)
        yield Grid([words.FLOWN_COLUMNS, *rows], failed=[at for at, row in enumerate(rows, 1) if row[1] == "fails"])
        view, shading, track, chart = (
            figures.study_map(self.study, self._base),
            FieldLayer(),
            FlightLayer(),
            FlightChart(),
        )
        shading.show_map(self._field_map)
        track.show_flight(field)
        shading.visible = track.visible = True
        track.map_title = self._field_map.title if self._field_map else ""
        view.add_layer(shading)
        view.add_layer(track, STUDY_Z + 1)
        shaded = f" Shading: {track.map_title}." if track.map_title else ""
        yield Figure(
            [view], f"The track, coloured by its measured field. A cross marks a stretch out of its limits.{shaded}"
        )
        chart.show_flight(field)
        yield Figure([figures.sized(chart, 200)], "The measured and the predicted field along the track.")
        stretches = field.stretches
        listed = [words.STRETCH_COLUMNS, *map(words.stretch_row, stretches[:MAX_LISTED_ROWS])]
        yield from listing(listed, len(stretches), "No sample is out of its limits.")
