"""The search: apply the rules to a grid, score the legal sites, and judge the best of them in full."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from glidecast.analysis.siting.areas import Plane, check_places, lay_grid
from glidecast.analysis.siting.candidates import (
    Candidate,
    Judged,
    Source,
    judge,
    with_masts,
    with_path_checks,
    with_station_at,
)
from glidecast.analysis.siting.designs import Design, design_stations, design_warnings, offered_outside
from glidecast.analysis.siting.ranking import ranked
from glidecast.analysis.siting.result import SiteMap, SitingResult
from glidecast.analysis.siting.rules import Rules
from glidecast.analysis.siting.scoring import Scorer, load_sampled_flights, part_of
from glidecast.analysis.siting.search_warnings import of_the_best_site, outcome_warnings
from glidecast.analysis.siting.shortlist import Scored, best_first, distinct, refined
from glidecast.runtime import phrases
from glidecast.runtime.doubts import Doubt, merged
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor, Part, parts_by_cost, slices
from glidecast.scene.gbas import screening_of
from glidecast.scene.ground import load_ground
from glidecast.scene.ground_checks import ground_warnings
from glidecast.scene.sites import load_sites
from glidecast.scene.threat_checks import equatorial_warnings
from glidecast.study.flight_path import Positions
from glidecast.study.schema import Study
from glidecast.study.tables.siting import Rule
from glidecast.study.tables.station import Station

_SEPARATION_STEPS = 3
# Ground whose best site loses this many times as much as the best so far cannot win, and nor can any beyond it.
_HOPELESS = 1.5
_RULES_CHUNK, _SITES_AT_ONCE = 200, 4
# The stages' shares of the progress: rules, map, shortlist, sites, designs, whole paths and taller masts.
_COSTS = (4.0, 42.0, 4.0, 22.0, 14.0, 4.0, 10.0)
# The grid's scores are rough, so more of its best are judged in full than are listed.
_JUDGED_PER_LISTED = 2
# Of the positions that lack only a line of sight, which a design does not need, so many are scored.
_MOST_UNSIGHTED = 160
_POSITIONS_OUTSIDE = 2000

Item = TypeVar("Item")
_Place = tuple[str, Source, Station, str | None]  # The last is its own GAD.


def search_sites(study: Study, *, monitor: Monitor | None = None, scheduler: str | None = None) -> SitingResult:
    """Rank places for the station, and design complete ones, by the `study`'s [siting] table.

    - `monitor`: a Monitor, for progress and cancelling.
    - `scheduler`: the address of a Dask cluster to run on, in place of threads.

    Returns a SitingResult. Raises InputError if the study or one of its files cannot be used, and Cancelled if the
    monitor is cancelled.
    """
    result = deque(search_in_steps(study, monitor or Monitor(), scheduler), maxlen=1).pop()
    assert isinstance(result, SitingResult)
    return result


def search_in_steps(study: Study, monitor: Monitor, scheduler: str | None = None) -> Iterator[SiteMap | SitingResult]:
    """Yield the map again and again as it fills in, then the best results so far, and last the complete result."""
    search = Search(study, monitor, scheduler)
    for_rules, for_map, for_shortlist, for_sites, for_designs, for_paths, for_masts = parts_by_cost(monitor, _COSTS)
    yield search.apply_rules(for_rules)
    yield from search.fill_map(for_map)
    places = search.shortlist(for_shortlist) + search.surveyed
    for first in range(0, len(places), _SITES_AT_ONCE):
        batch = places[first : first + _SITES_AT_ONCE]
        search.judge_sites(batch, Part(for_sites, "", first / len(places), (first + len(batch)) / len(places)))
        yield search.result()
    search.judge_present(Part(for_designs, "", 0, 0))
    if not search.design(Part(for_designs, "", 0, 0.9)):
        search.design_outside(Part(for_designs, "", 0.9, 1))
    yield search.result()
    search.fly_whole_paths(for_paths)
    search.try_taller_masts(for_masts)
    yield replace(search.result(), is_complete=True)


class Search:
    """The stages of one search, in the order in which they are run, and what they have found so far."""

    def __init__(self, study: Study, monitor: Monitor, scheduler: str | None = None) -> None:
        check_places(study)
        self._study, self._scheduler, self._mast_m = study, scheduler, study.siting.mast_m(study.station)
        preparing, self._unplaced = Part(monitor, "", 0, 0), with_station_at(study, Station())
        grid = self._grid = lay_grid(study)
        box = grid.lattice.box
        self._ground = load_ground(self._unplaced, preparing, ((box.south, box.west), (box.north, box.east)))
        self.surveyed, self._warnings = _surveyed(study, preparing)
        self._flights, self._of_every_site = load_sampled_flights(self._unplaced, self._ground, preparing)
        self._rules = Rules(self._unplaced, self._ground)
        heights_m = self._rules.ground_m(grid.lat_deg, grid.lon_deg) + self._mast_m
        self._antennas = Positions(grid.lat_deg, grid.lon_deg, heights_m)
        self._sites: list[Candidate] = []  # All that were judged in full.
        self._legal: list[Candidate] = []  # Those that are listed, best first.
        self._present: list[Candidate] = []
        self._designs: list[Design] | None = None

    def apply_rules(self, monitor: Monitor) -> SiteMap:
        """Return the map with the rules alone."""
        broken, unknown = np.zeros(len(self._grid.cells), np.int32), np.full(len(self._grid.cells), np.nan)
        for part in slices(len(broken), _RULES_CHUNK):
            monitor.report("Applying the siting rules", part.start / len(broken))
            broken[part] = self._rules.broken_on_a_grid(part_of(self._antennas, part))
        self._map = SiteMap(self._grid, self._antennas.height_m, broken, unknown, unknown, self._rules.outlines())
        usable = (broken == 0) | (broken == Rule.BROADCAST.value)
        self._scorer = Scorer(self._flights, part_of(self._antennas, usable), self._scheduler)
        return self._map

    def fill_map(self, monitor: Monitor) -> Iterator[SiteMap]:
        """Yield the map with more and more scores."""
        legal = np.flatnonzero(self._map.broken == 0)
        for scores in self._scorer.scores_in_steps(part_of(self._antennas, legal), monitor):
            filled = np.full((2, len(self._map.broken)), np.nan)
            filled[:, legal] = scores
            self._map = replace(self._map, long_term_availability=filled[0], vpl_margin_m=filled[1])
            yield self._map

    def score_what_could_win(self, monitor: Monitor) -> None:
        """Fill the map only as far out as a site could be the best. Under a threat, the loss grows with distance."""
        scored = np.zeros(len(self._map.broken), bool)
        for site_map in self.fill_map(monitor):
            loss = 1 - site_map.long_term_availability
            if screening_of(self._study) and np.nanmin(loss[~scored]) > _HOPELESS * np.nanmin(loss):
                return
            scored = ~np.isnan(loss)

    def shortlist(self, monitor: Monitor) -> list[_Place]:
        """Return the distinct best of the grid, each moved to the best ground near it."""
        study, scored, spacing_m = self._study, self._scored(), self._grid.spacing_m
        apart_m = study.siting.separation_m
        if apart_m is None:
            apart_m = (_SEPARATION_STEPS - 0.01) * spacing_m
        count = study.siting.listed + 2 if screening_of(study) else _JUDGED_PER_LISTED * study.siting.listed
        seeds = scored.part(distinct(Plane.of(study), scored.antennas, best_first(scored, self._rules), apart_m, count))
        best = refined(self._scorer, self._rules, seeds, spacing_m, apart_m, self._mast_m, monitor)
        return [
            ("", "grid", Station(lat_deg=site.lat_deg, lon_deg=site.lon_deg, above_ground_m=self._mast_m), None)
            for site in best.antennas.each()
        ]

    def judge_sites(self, places: Sequence[_Place], monitor: Monitor) -> None:
        study = self._study
        self._sites += _each(
            "Judging sites", lambda place, own: judge(study, *place[:3], own, place[3]), places, monitor
        )
        legal = ranked(study, [site for site in self._sites if not site.broken], study.siting.listed)
        self._legal = [replace(site, name=site.name or f"Grid {site.rank}") for site in legal]

    def judge_present(self, monitor: Monitor) -> None:
        """Judge the study's own station. If its height is unknown, warn and go on with the search for a better one."""
        station = self._study.station
        if not station.placed:
            return
        ground = load_ground(self._study, monitor)
        try:
            ground.antenna(station)
        except InputError as error:
            sentence = f"The present station is not scored. {error.problem}."
            self._warnings.append(Doubt(Code.SITE_DOUBTFUL, sentence, "station.height_m"))
        else:
            self._present = [
                judge(self._study, "Present station", "present", station, Part(monitor, "Judging sites", 0, 1))
            ]

    def design(self, monitor: Monitor) -> list[Design]:
        self._designs = []
        if self._study.siting.designs:
            pool = self._design_ground(Part(monitor, "", 0, 0.2))
            if len(pool.availability):
                self._designs = design_stations(self._study, self._rules, pool, self._mast_m, Part(monitor, "", 0.2, 1))
        return self._designs

    def design_outside(self, monitor: Monitor) -> None:
        """Look for one design on the land around the airport, if the search was confined to a boundary."""
        study, siting = self._study, self._study.siting
        if not (siting.designs and siting.grid and self._rules.is_bounded):
            return
        changes = {
            "areas": tuple(area for area in siting.areas if area.kind != "allowed"), "inside_boundary": False,
            "positions": min(siting.positions, _POSITIONS_OUTSIDE), "designs": 2, "sites": (), "candidates_file": None,
        }  # fmt: skip
        for_rules, for_map, for_designs = parts_by_cost(monitor, (1.0, 6.0, 3.0))
        wider = Search(study.model_copy(update={"siting": siting.model_copy(update=changes)}), monitor, self._scheduler)
        if (wider.apply_rules(for_rules).broken == 0).any():
            wider.score_what_could_win(for_map)
        self._designs = [offered_outside(study, design, for_designs) for design in wider.design(for_designs)[:1]]

    def fly_whole_paths(self, monitor: Monitor) -> None:
        listed, designs = self._present + self._legal[: self._study.siting.listed], self._designs or []
        fly = partial(with_path_checks, self._study)
        self._replace_first(_each("Flying the whole paths", fly, listed, Part(monitor, "", 0, 0.8)))
        self._designs = _each("Flying the whole paths", fly, designs, Part(monitor, "", 0.8, 1))

    def try_taller_masts(self, monitor: Monitor) -> None:
        count = 1 if screening_of(self._study) else self._study.siting.listed  # A screened score is slow.
        sites = self._present + self._legal[:count]
        self._replace_first(_each("Trying taller masts", partial(with_masts, self._study), sites, monitor))

    def result(self) -> SitingResult:
        """Return what has been found so far."""
        study, candidates, designs = self._study, tuple(self._legal), self._designs
        warnings = [
            *outcome_warnings(study, self._map, self._ground, candidates),
            *(design_warnings(study, designs) if designs is not None and (candidates or designs) else []),
            *ground_warnings(self._unplaced, self._ground),
            *self._rules.warnings(),
            *self._warnings,
            *self._of_every_site,
            *([] if candidates else equatorial_warnings(study, Plane.of(study))),
            *(of_the_best_site(candidates[0]) if candidates else []),
        ]
        rejected = sorted((site for site in self._sites if site.broken), key=lambda site: -site.long_term_availability)
        return SitingResult(
            study=study,
            antenna_height_m=self._mast_m,
            map=_with_exact_scores(self._map, self._sites),
            candidates=candidates,
            rejected=tuple(rejected),
            present=next(iter(self._present), None),
            warnings=merged(warnings),
            designs=tuple(designs or ()),
            is_complete=False,
        )

    def _replace_first(self, sites: Sequence[Candidate]) -> None:
        """Put these in the place of the present station and of the first legal sites."""
        count = len(self._present)
        self._present, self._legal[: len(sites) - count] = list(sites[:count]), sites[count:]

    def _scored(self) -> Scored:
        return Scored(self._antennas, self._map.long_term_availability).part(
            ~np.isnan(self._map.long_term_availability)
        )

    def _design_ground(self, monitor: Monitor) -> Scored:
        """Return the legal positions and the judged sites, and some positions that lack only a line of sight."""
        scored, usable = self._scored(), [site for site in self._sites if not site.broken & ~Rule.BROADCAST]
        unsighted = np.flatnonzero(self._map.broken == Rule.BROADCAST.value)
        near, far = np.split(unsighted, [_MOST_UNSIGHTED // 2])  # The grid's positions go outwards.
        far = far[:: 2 * len(far) // _MOST_UNSIGHTED + 1] if self._map.complete else far[:0]
        antennas = part_of(self._antennas, np.append(near, far))
        rows = [np.array([*scored.antennas, scored.availability]).T]
        rows += [np.array([[*site.position, site.long_term_availability]]) for site in usable]
        rows.append(np.array([*antennas, self._scorer.availability(antennas, monitor)]).T)
        *places, availability = np.vstack(rows).T
        return Scored(Positions(*places), availability)


def _with_exact_scores(site_map: SiteMap, sites: Sequence[Candidate]) -> SiteMap:
    """Return the map with the exact scores of the listed sites of the grid, so that the map and the list agree."""
    scores = site_map.long_term_availability.copy()
    for site in (site for site in sites if site.source == "grid"):
        scores[(site_map.grid.lat_deg == site.lat_deg) & (site_map.grid.lon_deg == site.lon_deg)] = (
            site.long_term_availability
        )
    return replace(site_map, long_term_availability=scores)


def _surveyed(study: Study, monitor: Monitor) -> tuple[list[_Place], list[Doubt]]:
    file = study.siting.candidates_file
    mast_m, clicked = study.siting.mast_m(study.station), study.siting.sites
    ground = load_ground(study, monitor, tuple((site.lat_deg, site.lon_deg) for site in clicked)) if clicked else None
    off = [
        site
        for site in clicked
        if site.height_m is None
        and ground
        and ground.surface
        and np.isnan(ground.heights_at(site.lat_deg, site.lon_deg))
    ]
    left_out = [
        Doubt(Code.SITE_DOUBTFUL, f"Site {site.name!r} is left out: there is no terrain under it.") for site in off
    ]
    own: list[_Place] = [(site.name, "surveyed", site.station(mast_m), site.gad) for site in clicked if site not in off]
    if file is None:
        if not (study.siting.grid or clicked):
            raise InputError(
                "With no grid and no surveyed sites there is nothing to rank",
                place="siting.grid",
                setting="siting.grid",
                mend=phrases.GRID_OR_SITES,
            )
        return own, left_out
    sites, warnings = load_sites(study, file, Plane.of(study).require_near, monitor)
    return [*own, *((name, "surveyed", place, None) for name, place in sites)], left_out + warnings


def _each(
    stage: str, function: Callable[[Item, Monitor], Judged], items: Sequence[Item], monitor: Monitor
) -> list[Judged]:
    """Return the function of each item. The items share the threads, which keeps them busier than one item could."""
    threads = max(monitor.threads // max(len(items), 1), 1)
    return monitor.map(stage, lambda item: function(item, Monitor(lambda *_: monitor.check(), threads)), items)
