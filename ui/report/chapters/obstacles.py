"""The chapter on whether each approach can be flown, and how low its obstacles allow."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import glidecast
from glidecast.analysis.assessment.outcome import CheckOutcome
from glidecast.analysis.clearance.result import ApproachClearance
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.work import Monitor, Part
from services.analyses import Analysis
from ui.map.clearance_layer import ClearanceLayer, ClearanceMarks, surfaces_box
from ui.map.view import STUDY_Z
from ui.plots.clearance import ClearanceProfile, CrossSectionChart
from ui.report import figures
from ui.report.blocks import WIDTH_PX, Block, Figure, Grid, Text
from ui.report.chapter import Chapter, Request, Work
from ui.wording import clearance as words

_SECTION_PX = 210
_LISTED_PENETRATIONS = 5


class ObstaclesChapter(Chapter):
    order, cost, is_in_verdict = 10, 2.0, True

    def __init__(self, request: Request, monitor: Monitor) -> None:
        self._study = request.study
        self.result = glidecast.assess_clearance(request.study, monitor=monitor)
        self._bases = {
            clearance.name: figures.base_of(request.study, box, 1.1, Part(monitor, "", 1, 1))
            for clearance in self.result.approaches
            if clearance.penetration_count and (box := surfaces_box(clearance))
        }

    @staticmethod
    def applies(request: Request) -> bool:
        return bool(request.study.approaches)

    @classmethod
    def work(cls, request: Request, analysis: Analysis) -> list[Work]:
        """The clearance is not named, because it is part of the verdict, and comes from the same cache."""
        return [] if request.has_verdict else [Work("the obstacle clearance")]

    def summary(self) -> str:
        return f"Obstacle clearance: {words.study_headline(self.result)}. {words.SHORT_CAVEAT}"

    def warnings(self) -> Sequence[tuple[str, Doubt]]:
        return [("", warning) for warning in self.result.warnings]

    def blocks(self) -> Iterator[Block]:
        yield Text("Obstacle clearance", "heading")
        yield Text(f"{words.study_headline(self.result)}. {words.CAVEAT}")
        for clearance in self.result.approaches:
            yield Text(f"Obstacle clearance of approach {clearance.name}", "subheading")
            outcome, answer = words.answer(clearance)
            is_bad = outcome in (CheckOutcome.FAIL, CheckOutcome.INVALID)
            yield Text(" ".join([f"{answer}.", *words.findings(clearance)]), "reason" if is_bad else "body")
            if clearance.och_m is not None:
                yield Grid(
                    [words.CATEGORY_COLUMNS, words.category_row(clearance)],
                    caption=f"The OCH of approach {clearance.name} for each aircraft category",
                )
            if clearance.options:
                yield Text(" ".join(f"{words.option_line(option)}." for option in clearance.options))
            if clearance.ground.surface or clearance.penetration_count:
                yield _charts(clearance)
            yield from self._penetrations(clearance)

    def _penetrations(self, clearance: ApproachClearance) -> Iterator[Block]:
        if (base := self._bases.get(clearance.name)) is None:
            return
        view, layer = figures.study_map(self._study, base), ClearanceLayer()
        layer.show_clearance(clearance)
        view.add_layer(layer)
        view.add_layer(ClearanceMarks(layer), STUDY_Z + 1)
        yield Figure([view], f"The surfaces of approach {clearance.name}, and what penetrates them.")
        worst = clearance.penetrations[:_LISTED_PENETRATIONS]
        yield Grid(
            [words.PENETRATION_COLUMNS, *map(words.penetration_row, worst)],
            caption=f"What penetrates the surfaces of approach {clearance.name}",
        )
        if clearance.penetration_count > len(worst):
            count = f"These are the worst {len(worst)} of {clearance.penetration_count:,} penetrations."
            yield Text(f"{count} The clearance command exports them all.", "note")


def _charts(clearance: ApproachClearance) -> Figure:
    profile, section, to_go_m = ClearanceProfile(), CrossSectionChart(), clearance.telling_to_go_m
    profile.show_clearance(clearance)
    profile.show_cursor(to_go_m)
    section.show_section(clearance.cross_section(to_go_m))
    return Figure(
        [figures.sized(profile, 220, WIDTH_PX - _SECTION_PX), figures.sized(section, 220, _SECTION_PX)],
        "Left: the profile, with the highest ground across the width of the surfaces. Something penetrates them where "
        f"it is hatched. Right: {words.section_title(to_go_m).lower()}. Heights are above sea level.",
    )
