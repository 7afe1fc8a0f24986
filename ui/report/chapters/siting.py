"""The chapter on the search for a site."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import glidecast
from glidecast.geo.notation import format_position
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.work import Monitor, Part, parts_by_cost
from glidecast.study.schema import Study
from glidecast.study.tables.siting import ADVISORY
from glidecast.terrain.grid import Box
from services.analyses import SITING, Analysis
from ui.map.siting_layer import GroundLayer, SitesLayer
from ui.map.view import STUDY_Z, MapView
from ui.report import figures
from ui.report.blocks import Block, Figure, Grid, Text
from ui.report.chapter import Chapter, OtherAvailability, Request, Work, has_table
from ui.report.design import adopted_design, design_statement, reason_for_the_choice
from ui.wording import designs as designs_wording
from ui.wording import siting as siting_wording


class SitingChapter(Chapter):
    order, cost, needs_station, is_in_verdict = 20, 20.0, False, True

    def __init__(self, request: Request, monitor: Monitor) -> None:
        for_search, for_comparison = parts_by_cost(monitor, (4.0 * (SITING not in request.results), 1.0))
        result = request.results.get(SITING) or glidecast.search_sites(request.study, monitor=for_search)
        self.comparison = glidecast.compare_designs(request.study, result.designs, monitor=for_comparison)
        self.result: glidecast.SitingResult = result
        request.results[SITING] = result  # The siting sheet may be of its first design.
        self._study, self._adopted = request.study, adopted_design(request.study, result)
        # The search stays current when a design is adopted, but the station that it scored is then a former one.
        self._former = result.present if result.study.station != request.study.station else None
        sites = [Box.around(site.lat_deg, site.lon_deg).grown(1200) for site in result.sites]
        box = result.map.grid.lattice.box if result.evaluated else Box.union(sites) if sites else None
        self._base = box and figures.base_of(request.study, box, 1.05, Part(monitor, "", 1, 1))

    @staticmethod
    def is_usual(study: Study, study_text: str) -> bool:
        return has_table(study, study_text, "siting") and bool(study.approaches)

    @classmethod
    def work(cls, request: Request, analysis: Analysis) -> list[Work]:
        search = request.results.get(SITING)
        if search is None:
            return [Work("a new site search, which can take minutes")]
        return [Work("the site search", is_at_hand=True), *[Work("the verdict on each design")] * bool(search.designs)]

    def summary(self) -> str:
        return f"Siting: {siting_wording.outcome(self.result)} {_first_choice(self.result)}"

    def availabilities(self) -> Sequence[OtherAvailability]:
        if not (sites := [*self.result.designs, *self.result.candidates]):
            return ()
        meaning = (
            "The verdict's figure, with the station at each listed site or design. These figures are rounded down, so "
            "their last digit can be one lower than the verdict's."
        )
        lowest = siting_wording.score(min(site.long_term_availability for site in sites))
        return [OtherAvailability("Sites and designs of the search", lowest, meaning)]

    def warnings(self) -> Sequence[tuple[str, Doubt]]:
        return [("Siting", warning) for warning in self.result.warnings]

    def blocks(self) -> Iterator[Block]:
        result = self.result
        yield Text("Siting", "heading")
        choice = f"{self._adopted.name} was adopted." if self._adopted else _first_choice(result)
        yield Text(f"{siting_wording.outcome(result)} {choice} {ADVISORY}")
        if self._base:
            caption = (
                "The map shows the designs by their letters, the ranked sites by their numbers, and the long-term "
                "availability with the station at each position that meets the rules."
            )
            yield Figure([_map(self._study, result, self._base)], caption)
        if result.designs:
            yield from self._designs()
        yield from self._ranking()

    def _designs(self) -> Iterator[Block]:
        result, study = self.result, self._study
        yield Text("The designs side by side", "subheading")
        yield Text(design_statement(study, result))
        if self._adopted:
            yield Text(reason_for_the_choice(study, result))
        (subject, *_), *rows = designs_wording.table(self.comparison)
        yield Grid([(subject, *map(self._name, result.designs)), *rows], caption="The designs of the search, compared")
        yield Text(designs_wording.CABLE_NOTE, "note")
        for design in result.designs:
            if not design.covered or design.outside_boundary:
                yield Text(f"{self._name(design)}: {design.why} {siting_wording.design(design)}", "reason")

    def _ranking(self) -> Iterator[Block]:
        result = self.result
        yield Text("The ranking", "subheading")
        columns = [column for column in siting_wording.COLUMNS if column.in_report]
        rows = [
            [self._name(site) if (text := column.text(site, result)) == site.name else text for column in columns]
            for site in (*result.designs, *result.sites)
        ]
        yield Text(
            "A design is a complete station. A site is a single position, which is ranked separately."
            + " The former station is the one that the study had when it was searched." * bool(self._former)
        )
        yield Grid(
            [[column.title for column in columns], *rows],
            caption="The designs and the sites, ranked",
        )
        note = " ".join(f"{column.title}: {column.help}" for column in columns[2:6])
        yield Text(note.replace("present station", "former station") if self._former else note, "note")
        if ranked := [(self._name(site), site.why) for site in (*result.designs, *result.candidates)]:
            yield Grid([("Design or site", "Reason for its rank"), *ranked], caption="The reason for each rank")
            yield Text(siting_wording.TIE_RULE, "note")
        if rejections := [(rule.phrase, f"{count:,}") for rule, count in result.map.rejections.items()]:
            yield Grid([("Rule broken", "Positions rejected"), *rejections], caption="Why positions were rejected")
        if result.candidates and (masts := result.candidates[0].masts):
            yield Grid(
                [("Taller mast", "Availability", "Gain (points)", "Rules"), *map(siting_wording.mast_row, masts)],
                caption=f"What a taller mast would gain at site {result.candidates[0].name}",
            )

    def _name(self, site: glidecast.Candidate) -> str:
        return "Former station" if site is self._former else site.name + " (adopted)" * (site is self._adopted)


def _first_choice(search: glidecast.SitingResult) -> str:
    if not (ranked := [*search.designs, *search.candidates]):
        return "No site meets every rule."
    first = ranked[0]
    return (
        f"The search's first choice is {first.name}, at {format_position(first.lat_deg, first.lon_deg)}, which gives "
        f"{siting_wording.score(first.long_term_availability)}."
    )


def _map(study: Study, result: glidecast.SitingResult, base: figures.MapBase) -> MapView:
    view, ground = figures.study_map(study, base), GroundLayer()
    ground.visible, ground.areas = True, result.study.siting.areas
    ground.show_map(result.map, "availability")
    sites = SitesLayer(ground)
    sites.sites = (*result.designs, *result.sites)
    view.add_layer(ground)
    view.add_layer(sites, STUDY_Z + 1)
    return view
