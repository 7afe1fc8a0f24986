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
    Judged,
    Source,
    judge,
    with_masts,
    with_path_checks,
    with_station_at,
)
from glidecast.analysis.siting.designs import design_stations, design_warnings
from glidecast.analysis.siting.ranking import ranked
from glidecast.analysis.siting.result import SiteMap, SitingResult
from glidecast.analysis.siting.rules import Rules
from glidecast.analysis.siting.scoring import Airport, load_airport, part_of, rough_scores
from glidecast.analysis.siting.shortlist import Scored, best_first, distinct, refined
from glidecast.geo.frames import Position
from glidecast.runtime.doubts import Doubt, merged
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor, Part, slices
from glidecast.scene.gbas import screening_of
from glidecast.scene.ground import Ground, load_ground
from glidecast.scene.ground_checks import ground_warnings
from glidecast.scene.sites import load_sites
from glidecast.scene.threat_checks import equatorial_warnings
from glidecast.study.flight_path import Positions
from glidecast.study.schema import Study
from glidecast.study.siting import Rule
from glidecast.study.station import Station

_SEPARATION_STEPS = 3
_RULES_CHUNK = 200
# The grid's scores are rough, so more of its best are judged in full than are listed.
_JUDGED_PER_LISTED = 2
# Of the positions that lack only a line of sight, which a design does not need, so many are scored.
_MOST_UNSIGHTED = 160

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

    legal_cells = site_map.broken == 0
    antennas = Positions(grid.lat_deg, grid.lon_deg, site_map.height_m)
    scored = Scored(antennas, site_map.long_term_availability).part(legal_cells)
    places: list[_Place] = [
        ("", "grid", Station(lat_deg=one.lat_deg, lon_deg=one.lon_deg, above_ground_m=mast_m), None)
        for one in _shortlist(airport, rules, scored, grid.spacing_m, mast_m, monitor)
    ]
    sites = _each(
        "Judging sites", lambda place, inner: judge(study, *place[:3], inner, place[3]), places + surveyed, monitor
    )
    legal = ranked(study, [site for site in sites if not site.broken], siting.listed)
    legal = [replace(site, name=site.name or f"Grid {site.rank}") for site in legal]
    designs = []
    if siting.designs:
        pool = _design_ground(airport, rules, site_map, scored, sites, monitor, scheduler)
        designs = design_stations(study, rules, pool, mast_m, monitor) if len(pool.availability) else []
    present = _present(study, warnings, monitor)
    checked = _each(
        "Whole paths",
        lambda site, inner: with_path_checks(study, site, inner),
        present + legal[: siting.listed],
        monitor,
    )
    with_taller = len(present) + (1 if screening_of(study) else siting.listed)  # A screened score is slow.
    checked[:with_taller] = _each(
        "Taller masts", lambda site, inner: with_masts(study, site, inner), checked[:with_taller], monitor
    )
    designs = _each("Whole paths", lambda site, inner: with_path_checks(study, site, inner), designs, monitor)
    candidates = (*checked[len(present) :], *legal[siting.listed :])
    warnings = [
        *_outcome_warnings(study, site_map, ground, candidates),
        *(design_warnings(study, designs) if candidates or designs else []),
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
            if warning.code != Code.AERONAUTICAL_STUDY
        ),
    ]
    site_map = _with_exact_scores(site_map, sites)
    rejected = tuple(sorted((site for site in sites if site.broken), key=lambda site: -site.long_term_availability))
    own = checked[0] if present else None
    yield SitingResult(study, mast_m, site_map, candidates, rejected, own, merged(warnings), tuple(designs))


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
    """So that the map and the list agree, where a listed site is a position of the grid."""
    scores = site_map.long_term_availability.copy()
    for site in (site for site in sites if site.source == "grid"):
        scores[(site_map.grid.lat_deg == site.lat_deg) & (site_map.grid.lon_deg == site.lon_deg)] = (
            site.long_term_availability
        )
    return replace(site_map, long_term_availability=scores)


def _shortlist(
    airport: Airport, rules: Rules, scored: Scored, spacing_m: float, mast_m: float, monitor: Monitor
) -> list[Position]:
    study = airport.study
    apart_m = study.siting.separation_m
    if apart_m is None:
        apart_m = (_SEPARATION_STEPS - 0.01) * spacing_m
    count = study.siting.listed + 2 if screening_of(study) else _JUDGED_PER_LISTED * study.siting.listed
    seeds = scored.part(distinct(Plane.of(study), scored.antennas, best_first(scored, rules), apart_m, count))
    return refined(airport, rules, seeds, spacing_m, apart_m, mast_m, monitor).antennas.each()


def _design_ground(
    airport: Airport, rules: Rules, site_map: SiteMap, scored: Scored, sites: Sequence[Candidate], monitor: Monitor,
    scheduler: str | None,
) -> Scored:  # fmt: skip
    """The legal positions and the judged sites, and those positions that lack only a line of sight."""
    usable = [site for site in sites if not site.broken & ~Rule.BROADCAST]
    rows = [np.array([*scored.antennas, scored.availability]).T]
    rows += [np.array([[*site.position, site.long_term_availability]]) for site in usable]
    unsighted = np.flatnonzero(site_map.broken == Rule.BROADCAST.value)
    if len(unsighted):
        near, far = np.split(unsighted, [_MOST_UNSIGHTED // 2])  # The grid's positions go outwards.
        unsighted = np.append(near, far[:: 2 * len(far) // _MOST_UNSIGHTED + 1])
        antennas = part_of(Positions(site_map.grid.lat_deg, site_map.grid.lon_deg, site_map.height_m), unsighted)
        scores = deque(rough_scores(airport, antennas, monitor, scheduler), maxlen=1).pop()[0]
        rows.append(np.array([*antennas, scores]).T)
    *places, availability = np.vstack(rows).T
    return Scored(Positions(*places), availability)


def _surveyed(study: Study, monitor: Monitor) -> tuple[list[_Place], list[Doubt]]:
    file = study.siting.candidates_file
    mast_m, clicked = study.siting.mast_m(study.station), study.siting.sites
    ground = load_ground(study, monitor, tuple((one.lat_deg, one.lon_deg) for one in clicked)) if clicked else None
    off = [
        one
        for one in clicked
        if one.height_m is None and ground and ground.surface and np.isnan(ground.heights_at(one.lat_deg, one.lon_deg))
    ]
    left_out = [
        Doubt(Code.SITE_DOUBTFUL, f"Site {one.name!r} is left out: there is no terrain under it.") for one in off
    ]
    own: list[_Place] = [(one.name, "surveyed", one.station(mast_m), one.gad) for one in clicked if one not in off]
    if file is None:
        if not (study.siting.grid or clicked):
            raise InputError(
                "With no grid and no surveyed sites there is nothing to rank",
                place="siting.grid",
                mend="Turn it on, or give siting.candidates_file",
            )
        return own, left_out
    sites, warnings = load_sites(study, file, Plane.of(study).require_near, monitor)
    return [*own, *((name, "surveyed", place, None) for name, place in sites)], left_out + warnings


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
    stage: str, function: Callable[[Item, Monitor], Judged], items: Sequence[Item], monitor: Monitor
) -> list[Judged]:
    sites = []
    for done, item in enumerate(items):
        monitor.report(stage, done / len(items))
        sites.append(function(item, Part(monitor, stage, done / len(items), done / len(items))))
    return sites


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
    if any(site.gad not in (None, study.station.gad) for site in candidates):
        sentence = (
            f"Some sites are judged with their measured GAD, and the others with the station's {study.station.gad}."
        )
        warnings.append(Doubt(Code.SITE_DOUBTFUL, sentence, "siting.site"))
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
