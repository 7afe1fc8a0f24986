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
from services.analyses import SITING
from ui.map.siting_layer import GroundLayer, SitesLayer
from ui.map.view import STUDY_Z, MapView
from ui.report import figures
from ui.report.blocks import Block, Figure, Grid, Text
from ui.report.chapter import Chapter, Request, has_table
from ui.wording import designs as designs_wording
from ui.wording import siting as siting_wording


class SitingChapter(Chapter):
    order, cost, needs_station = 20, 20.0, False

    def __init__(self, request: Request, monitor: Monitor) -> None:
        for_search, for_comparison = parts_by_cost(monitor, (4.0 * (SITING not in request.results), 1.0))
        result = request.results.get(SITING) or glidecast.search_sites(request.study, monitor=for_search)
        self.comparison = glidecast.compare_designs(request.study, result.designs, monitor=for_comparison)
        self.result: glidecast.SitingResult = result
        request.results[SITING] = result  # The siting sheet may be of its first design.
        sites = [Box.around(site.lat_deg, site.lon_deg).grown(1200) for site in result.sites]
        box = result.map.grid.lattice.box if result.evaluated else Box.union(sites) if sites else None
        self._base = box and figures.base_of(request.study, box, 1.05, Part(monitor, "", 1, 1))

    @staticmethod
    def is_usual(study: Study, study_text: str) -> bool:
        return has_table(study, study_text, "siting") and bool(study.approaches)

    def summary(self) -> str:
        return f"Siting: {siting_wording.outcome(self.result)} {_best_site(self.result)}"

    def warnings(self) -> Sequence[tuple[str, Doubt]]:
        return [("Siting", warning) for warning in self.result.warnings]

    def blocks(self) -> Iterator[Block]:
        result, base = self.result, self._base
        yield Text("Siting", "heading")
        yield Text(f"{siting_wording.outcome(result)} {_best_site(result)} {ADVISORY}")
        if base:
            caption = (
                "The map shows the ranked sites, and the long-term availability with the station at each position "
                "that meets the rules."
            )
            yield Figure([_map(result, base)], caption)
        for design in result.designs:
            score = siting_wording.score(design.long_term_availability)
            yield Text(
                f"{design.name}: {score}. {design.why} {siting_wording.design(design)}",
                "body" if design.covered and not design.outside_boundary else "reason",
            )
        if result.designs:
            yield Grid(designs_wording.table(self.comparison))
            yield Text(designs_wording.CABLE_NOTE, "note")
        columns = [column for column in siting_wording.COLUMNS if column.in_report]
        yield Grid(
            [
                [column.title for column in columns],
                *([column.text(site, result) for column in columns] for site in result.sites),
            ]
        )
        yield Text(" ".join(f"{column.title}: {column.help}" for column in columns[2:6]), "note")
        if result.candidates:
            yield Grid([("Site", "Reason for its rank"), *((site.name, site.why) for site in result.candidates)])
            yield Text(siting_wording.TIE_RULE, "note")
        if rejections := result.map.rejections:
            yield Grid(
                [
                    ("Rule broken", "Positions rejected"),
                    *((rule.phrase, f"{count:,}") for rule, count in rejections.items()),
                ]
            )
        if result.candidates and (masts := result.candidates[0].masts):
            yield Grid(
                [
                    ("Taller mast at the best site", "Availability", "Gain (points)", "Rules"),
                    *map(siting_wording.mast_row, masts),
                ]
            )


def _best_site(siting: glidecast.SitingResult) -> str:
    if not siting.candidates:
        return "No site meets every rule."
    best, present = siting.candidates[0], siting.present
    place = format_position(best.lat_deg, best.lon_deg)
    text = f"The best site, at {place}, gives {siting_wording.score(best.long_term_availability)}"
    if present is None:
        return text + "."
    broken = f", and breaks rules ({present.broken.phrase})" if present.broken else ""
    return f"{text}; the present station gives {siting_wording.score(present.long_term_availability)}{broken}."


def _map(result: glidecast.SitingResult, base: figures.MapBase) -> MapView:
    view, ground = figures.study_map(result.study, base), GroundLayer()
    ground.visible, ground.areas = True, result.study.siting.areas
    ground.show_map(result.map, "availability")
    sites = SitesLayer(ground)
    sites.sites = (*result.designs, *result.sites)
    view.add_layer(ground)
    view.add_layer(sites, STUDY_Z + 1)
    return view
