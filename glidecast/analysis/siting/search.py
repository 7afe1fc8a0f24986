"""The search: apply the rules to a grid, score the legal sites, and judge the best of them in full."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from glidecast.analysis.siting.areas import Plane, SearchGrid, check_places, lay_grid
from glidecast.analysis.siting.candidates import (
    Candidate,
    Source,
    judge,
    ranking,
    with_masts,
    with_path_checks,
    with_station_at,
)
from glidecast.analysis.siting.result import SiteMap, SitingResult
from glidecast.analysis.siting.rules import Rules
from glidecast.analysis.siting.scoring import Airport, load_airport, part_of, rough_scores
from glidecast.runtime.doubts import Doubt, merged
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor, Part, slices
from glidecast.scene.gbas import equatorial_warnings
from glidecast.scene.ground import Ground, load_ground
from glidecast.scene.ground_checks import ground_warnings
from glidecast.scene.sites import load_sites
from glidecast.study.flight_path import Positions
from glidecast.study.schema import Study
from glidecast.study.station import Station

_SEPARATION_STEPS = 3
_RULES_CHUNK = 200
# The grid's scores are rough, so more of its best are judged in full than are listed.
_JUDGED_PER_LISTED = 2

Item = TypeVar("Item")
_Place = tuple[str, Source, Station]


def search_sites(study: Study, *, monitor: Monitor | None = None, scheduler: str | None = None) -> SitingResult:
    """Rank places for the station, by the `study`'s [siting] table.

    - `monitor`: a Monitor, for progress and cancelling.
    - `scheduler`: the address of a Dask cluster to run on, in place of threads.

    Returns a SitingResult. Raises InputError if the study or one of its files cannot be used, and Cancelled if the
    monitor is cancelled.
    """
    result = deque(search_in_steps(study, monitor or Monitor(), scheduler), maxlen=1).pop()
    assert isinstance(result, SitingResult)
    return result


def search_in_steps(study: Study, monitor: Monitor, scheduler: str | None = None) -> Iterator[SiteMap | SitingResult]:
    """The map, again and again as it fills in; last, the result."""
    check_places(study)
    siting, mast_m = study.siting, study.siting.mast_m(study.station)
    grid, unplaced = lay_grid(study), with_station_at(study, Station())
    box = grid.lattice.box
    ground = load_ground(unplaced, monitor, ((box.south, box.west), (box.north, box.east)))
    surveyed, warnings = _surveyed(study, monitor)
    airport, airport_warnings = load_airport(unplaced, ground, monitor)
    rules = Rules(unplaced, ground)
    for site_map in _maps(airport, rules, grid, mast_m, monitor, scheduler):
        yield site_map

    places: list[_Place] = [
        ("", "grid", Station(lat_deg=float(grid.lat_deg[at]), lon_deg=float(grid.lon_deg[at]), above_ground_m=mast_m))
        for at in _distinct_best(study, site_map)
    ]
    sites = _ranked(
        _each("Judging sites", lambda place, inner: judge(study, *place, inner), places + surveyed, monitor)
    )
    surplus = [site for site in sites if site.source == "grid"][siting.listed :]
    legal = [site for site in sites if not site.broken and site not in surplus]
    legal = [replace(site, rank=rank, name=site.name or f"Grid {rank}") for rank, site in enumerate(legal, 1)]
    present = _present(study, warnings, monitor)
    checked = _each(
        "Whole paths",
        lambda site, inner: with_path_checks(study, site, inner),
        present + legal[: siting.listed],
        monitor,
    )
    checked = _each("Taller masts", lambda site, inner: with_masts(study, site, inner), checked, monitor)
    candidates = (*checked[len(present) :], *legal[siting.listed :])
    warnings = [
        *_outcome_warnings(study, site_map, ground, candidates),
        *ground_warnings(unplaced, ground),
        *rules.warnings(),
        *warnings,
        *airport_warnings,
        *([] if candidates else equatorial_warnings(study, Plane.of(study))),
        *(
            warning.reworded(warning.replace("the station", "the best site"))
            if warning.code == Code.TERRAIN_EDGE
            else warning
            for site in candidates[:1]
            for warning in site.warnings
        ),
    ]
    site_map = _with_exact_scores(site_map, sites)
    rejected = tuple(site for site in sites if site.broken)
    yield SitingResult(study, mast_m, site_map, candidates, rejected, checked[0] if present else None, merged(warnings))


def _maps(
    airport: Airport, rules: Rules, grid: SearchGrid, mast_m: float, monitor: Monitor, scheduler: str | None
) -> Iterator[SiteMap]:
    """First with the rules alone, then with more and more scores."""
    antennas = Positions(grid.lat_deg, grid.lon_deg, rules.ground_m(grid.lat_deg, grid.lon_deg) + mast_m)
    broken = np.zeros(len(grid.cells), np.int16)
    for part in slices(len(broken), _RULES_CHUNK):
        monitor.report("Siting rules", part.start / len(broken))
        broken[part] = rules.broken(part_of(antennas, part))
    unknown = np.full(len(broken), np.nan)
    empty = SiteMap(grid, antennas.height_m, broken, unknown, unknown, rules.outlines())
    yield empty
    legal = np.flatnonzero(broken == 0)
    if not len(legal):
        return
    for scores in rough_scores(airport, part_of(antennas, legal), monitor, scheduler):
        filled = np.full((2, len(broken)), np.nan)
        filled[:, legal] = scores
        yield replace(empty, long_term_availability=filled[0], vpl_margin_m=filled[1])


def _with_exact_scores(site_map: SiteMap, sites: Sequence[Candidate]) -> SiteMap:
    """So that the map and the list agree."""
    scores = site_map.long_term_availability.copy()
    for site in (site for site in sites if site.source == "grid"):
        scores[site_map.index_at(site.lat_deg, site.lon_deg)] = site.long_term_availability
    return replace(site_map, long_term_availability=scores)


def _distinct_best(study: Study, site_map: SiteMap) -> list[int]:
    """The best position, then the best that is far enough from it, and so on."""
    grid, separation_m = site_map.grid, study.siting.separation_m
    if separation_m is None:
        separation_m = (_SEPARATION_STEPS - 0.01) * grid.spacing_m
    legal = np.flatnonzero(site_map.broken == 0)
    left = legal[ranking(site_map.long_term_availability[legal], site_map.vpl_margin_m[legal])]
    x_m, y_m = Plane.of(study).metres(grid.lat_deg, grid.lon_deg)
    chosen: list[int] = []
    while len(left) and len(chosen) < _JUDGED_PER_LISTED * study.siting.listed:
        best, left = left[0], left[1:]
        chosen.append(int(best))
        left = left[np.hypot(x_m[left] - x_m[best], y_m[left] - y_m[best]) >= separation_m]
    return chosen


def _surveyed(study: Study, monitor: Monitor) -> tuple[list[_Place], list[Doubt]]:
    file = study.siting.candidates_file
    if file is None:
        if not study.siting.grid:
            raise InputError(
                "With no grid and no surveyed sites there is nothing to rank",
                place="siting.grid",
                mend="Turn it on, or give siting.candidates_file",
            )
        return [], []
    sites, warnings = load_sites(study, file, Plane.of(study).require_near, monitor)
    return [(name, "surveyed", place) for name, place in sites], warnings


def _present(study: Study, warnings: list[Doubt], monitor: Monitor) -> list[Candidate]:
    """None if the station has no place; one that has no height must not stop the search for a better."""
    station = study.station
    if not station.placed:
        return []
    ground = load_ground(study, monitor)
    try:
        ground.antenna(station)
    except InputError as error:
        warnings.append(
            Doubt(Code.SITE_DOUBTFUL, f"The present station is not scored. {error.problem}.", "station.height_m")
        )
        return []
    return [judge(study, "Present station", "present", station, Part(monitor, "Judging sites", 1, 1))]


def _each(
    stage: str, function: Callable[[Item, Monitor], Candidate], items: Sequence[Item], monitor: Monitor
) -> list[Candidate]:
    sites = []
    for done, item in enumerate(items):
        monitor.report(stage, done / len(items))
        sites.append(function(item, Part(monitor, stage, done / len(items), done / len(items))))
    return sites


def _ranked(sites: list[Candidate]) -> list[Candidate]:
    availability = np.array([site.long_term_availability for site in sites])
    return [sites[index] for index in ranking(availability, np.array([site.vpl_margin_m for site in sites], float))]


def _outcome_warnings(study: Study, site_map: SiteMap, ground: Ground, candidates: Sequence[Candidate]) -> list[Doubt]:
    warnings, positions = [], len(site_map.broken)
    if not candidates:
        counts = sorted(site_map.rejections.items(), key=lambda pair: -pair[1])
        reasons = "; ".join(f"{rule.phrase}: {count:,}" for rule, count in counts)
        detail = f" Of the {positions:,} positions, {reasons}." if reasons else ""
        warnings.append(Doubt(Code.NO_LEGAL_SITE, f"No site meets every rule.{detail}"))
    if study.siting.grid and positions < study.siting.positions:
        warnings.append(
            Doubt(
                Code.SITING_GRID,
                f"The allowed ground is so small, or so scattered, that the grid has only {positions:,} positions, "
                f"{site_map.grid.spacing_m:,.1f} m apart.",
            )
        )
    if ground.surface is None:
        warnings.append(
            Doubt(Code.NO_TERRAIN, "With no terrain, sites differ only by distance, obstacles and surveyed horizons.")
        )
    if len({site.surveyed_horizon for site in candidates}) == 2:
        warnings.append(
            Doubt(
                Code.SITE_DOUBTFUL,
                "Only some sites have a surveyed horizon. The others may look better than they are: "
                "coarse terrain says nothing of what stands within 100 m.",
            )
        )
    for site in candidates[1:]:
        warnings += [one.prefixed(f"Site {site.name!r}") for one in site.warnings if one.code == Code.STATION_ELLIPSOID]
    for site in candidates:
        if site.above_ground_m is not None and not -0.05 <= site.above_ground_m <= 60 and site.source == "surveyed":
            warnings.append(
                Doubt(
                    Code.SITE_DOUBTFUL,
                    f"Site {site.name!r} is {site.above_ground_m:+,.1f} m from the terrain. Check its height.",
                )
            )
    return warnings
