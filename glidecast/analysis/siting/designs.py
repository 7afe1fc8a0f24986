"""Complete stations: reference antennas on legal ground around a good site, and a broadcast that covers."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields, replace
from functools import reduce
from itertools import product
from operator import or_
from typing import Any

import numpy as np

from glidecast.analysis.coverage.run import cover_approaches, coverage_doubts
from glidecast.analysis.siting.areas import Plane, areas_of
from glidecast.analysis.siting.candidates import Candidate, judge, with_station_at
from glidecast.analysis.siting.ranking import ranked
from glidecast.analysis.siting.rules import Rules
from glidecast.analysis.siting.shortlist import Scored, best_first, distinct
from glidecast.analysis.siting.transmitters import HEADROOM_M, MASTS_M, Place, Transmitters
from glidecast.geo.frames import Position
from glidecast.runtime.arrays import Floats
from glidecast.runtime.doubts import Doubt, merged
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor, Part, shares_of
from glidecast.scene.ground import load_ground
from glidecast.scene.ground_checks import height_error_m
from glidecast.study.airport.antennas import PATTERNS_M
from glidecast.study.edits import with_values
from glidecast.study.flight_path import Positions
from glidecast.study.schema import Study
from glidecast.study.tables.broadcast import Broadcast
from glidecast.study.tables.siting import Rule
from glidecast.study.tables.station import Station

STAGE = "Designing stations"
# The centres of two designs are this far apart at least.
APART_M = 400.0
# Ground this near a centreline is likely to be the airport's own.
ON_AIRFIELD_M = 350.0
# A design off the airfield goes first if it saves this share of the lost time, or alone meets the requirement.
_WORTH_LEAVING = 0.1
# So many sites are tried as the centre of a design. Within a boundary, many of the best have too little room.
_SEEDS, _BOUNDED_SEEDS = 40, 200
_ROOM = "its antennas need about 300 m by 50 m"
# A pattern is tried along the runway first, and on the site itself; then turned and shifted.
_TURNS_DEG = (0.0, 180.0, 30.0, 150.0, 60.0, 120.0, 90.0)
_SHIFTS_M = np.array(sorted(product(np.arange(-150.0, 151.0, 25.0), repeat=2), key=lambda shift: math.hypot(*shift)))
_SHIFT_PER_TURN_M = 100.0


@dataclass(frozen=True, eq=False)
class Design(Candidate):
    """A complete station. It is a Candidate whose position is its reference antennas' centroid.

    - `station.antennas`: the reference antennas; `broadcasts`: one broadcast antenna, or two.
    - `covered`: whether they cover every approach, over known terrain; `min_dbuv_m`: the weakest field on any.
    - `outside_boundary`: whether it is offered outside the boundary or the allowed areas, because none fits inside.
    - `applied_to(study)`: the study with this station and its broadcast, in place of its own.
    """

    broadcasts: tuple[Broadcast, ...] = ()
    covered: bool = False
    min_dbuv_m: float | None = None
    outside_boundary: bool = False

    def applied_to(self, study: Study) -> Study:
        """Return the study with this station and its broadcast. The study keeps its own frequency and slots."""
        own = {"frequency_mhz": study.broadcasts[0].frequency_mhz} if study.broadcasts else {}
        slots = dict(enumerate(antenna.slots for antenna in study.broadcasts))
        broadcasts = [
            antenna.model_copy(update={**own, "slots": slots.get(at)}) for at, antenna in enumerate(self.broadcasts)
        ]
        return with_values(with_station_at(study, self.station), {("broadcast",): broadcasts})

    def summary(self) -> dict[str, Any]:
        placed = {"name", "lat_deg", "lon_deg", "above_ground_m"}
        return {
            **super().summary(),
            "antennas": [antenna.model_dump(include=placed) for antenna in self.station.antennas],
            "broadcast": [antenna.model_dump() for antenna in self.broadcasts],
            "covered": self.covered,
            "min_dbuv_m": self.min_dbuv_m,
            "outside_boundary": self.outside_boundary,
        }


def design_stations(study: Study, rules: Rules, scored: Scored, mast_m: float, monitor: Monitor) -> list[Design]:
    """Return complete stations, first those whose broadcast covers.

    One is on the airfield itself, if any fits there.
    """
    stations = _stations(study, rules, scored, mast_m, Part(monitor, "", 0, 0))
    transmitters, designs = Transmitters(study, rules, Monitor(lambda *_: monitor.check(), monitor.threads)), []
    for station, part in shares_of(monitor, STAGE, stations):
        part.report(STAGE)
        broadcasts = transmitters.for_station([(antenna.lat_deg, antenna.lon_deg) for antenna in station.antennas])
        if broadcasts:
            designs.append(_judged(with_values(study, {("broadcast",): broadcasts}), station, part))
    ordered = ranked(study, [design for design in designs if design.covered])
    if not rules.land.boundary or not rules.is_bounded:  # Within a known boundary, all the land is the airport's.
        ordered = _airfield_first(study, ordered)
    ordered += [
        replace(design, why=f"{_why_not_covered(design)} {design.why}")
        for design in ranked(study, [design for design in designs if not design.covered])
    ]
    return [
        replace(design, rank=rank, tie=None, name=f"Design {chr(64 + rank)}") for rank, design in enumerate(ordered, 1)
    ]


def _airfield_first(study: Study, designs: list[Design]) -> list[Design]:
    """Return the designs with one on the airfield first, unless another is clearly better.

    Land outside the fence must be bought, cabled and guarded.
    """
    own = next(
        (design for design in designs if design.runway_distance_m <= ON_AIRFIELD_M and not design.needs_study), None
    )
    if own is None or own is designs[0]:
        return designs
    best, required = max(design.long_term_availability for design in designs), study.requirement.availability
    saved = (best - own.long_term_availability) / max(1 - own.long_term_availability, 1e-9)
    if saved > _WORTH_LEAVING or best >= required > own.long_term_availability:
        return designs
    why = (
        f"This design is on the airfield, {_where(own)}. No other design saves over {math.ceil(saved * 100)} % of its "
        "lost time."
    )
    others = [design for design in designs if design is not own]
    return [
        replace(own, why=why),
        *(
            replace(design, why=f"This design gains too little over the first. It is {_where(design)}.")
            for design in others
        ),
    ]


def _why_not_covered(design: Design) -> str:
    if any(warning.code == Code.COVERAGE_OFF_TERRAIN for warning in design.warnings):
        return "The terrain is not known under every approach, so coverage cannot be judged."
    if any(warning.code == Code.RUNWAY_NOT_FOUND for warning in design.warnings):
        return "The runway of an approach is not known, so the coverage over it cannot be judged."
    return (
        f"No mast up to {MASTS_M[-1]:g} m on the ground that was tried covers every approach, and no pair of masts "
        "does."
    )


def _where(design: Design) -> str:
    study = ", and needs an aeronautical study" if design.needs_study else ""
    return f"{round(design.runway_distance_m, -1):,.0f} m from a runway{study}"


def design_warnings(study: Study, designs: list[Design]) -> list[Doubt]:
    sentences = []
    if any(design.outside_boundary for design in designs):
        sentences.append(
            f"No complete station fits inside {_limits(study)}: {_ROOM}. The design that is offered stands outside, "
            "on land that would have to be acquired."
        )
    if designs and not any(design.covered for design in designs):
        sentences.append("No design's broadcast is known to cover every approach.")
    if study.siting.designs and not designs:
        sentences.append(f"No complete station fits on the legal ground: {_ROOM}.")
    return [Doubt(Code.NO_DESIGN, sentence) for sentence in sentences]


def offered_outside(study: Study, design: Design, monitor: Monitor) -> Design:
    """Return a design that was found without the study's boundary, marked with the rules that it breaks with it."""
    there = design.applied_to(study)
    breaches = Rules(there, load_ground(there, monitor)).breaches()
    broken = reduce(or_, (rules for _, rules in breaches), Rule(0)) & (Rule.NOT_ALLOWED | Rule.OUTSIDE_BOUNDARY)
    if not broken:
        return design
    why = f"No design fits inside {_limits(study)}. This is the best that was found outside, {_where(design)}."
    why += "" if design.covered else f" {_why_not_covered(design)}"
    return replace(design, broken=design.broken | broken, outside_boundary=True, why=why)


def _limits(study: Study) -> str:
    return "the allowed areas" if areas_of(study, "allowed") else "the airport's boundary"


def _stations(study: Study, rules: Rules, scored: Scored, mast_m: float, monitor: Monitor) -> list[Station]:
    plane, wanted = Plane.of(study), study.siting.designs
    on_airfield = scored.part(rules.airfield.distance_m(*scored.antennas[:2]) <= ON_AIRFIELD_M - 50)
    patterns: list[Floats] = []
    pools = ((on_airfield, min(wanted - 1, 1)), (scored, wanted))
    # Cramped ground is used only if no design fits anywhere else.
    for may_be_cramped, (pool, count) in product((False, True), pools):
        if may_be_cramped and (patterns or rules.land.is_unknown) and pool is on_airfield:
            break
        orders = best_first(pool, rules)[::-1] if pool is scored else best_first(pool, rules)[:1]
        for seed in distinct(plane, pool.antennas, orders, APART_M / 3, _BOUNDED_SEEDS if rules.is_bounded else _SEEDS):
            monitor.check()
            if len(patterns) >= count:
                break
            pattern_m = _fitted_m(study, rules, pool.antennas.at(seed)[:2], mast_m, may_be_cramped)
            if pattern_m is not None and all(
                np.hypot(*(pattern_m - other).mean(axis=0)) >= APART_M for other in patterns
            ):
                patterns.append(pattern_m)
    places = [np.round(plane.degrees(*pattern_m.T), 7).T.tolist() for pattern_m in patterns]
    return [
        Station.model_validate(
            {"antenna": [{"lat_deg": lat, "lon_deg": lon, "above_ground_m": mast_m} for lat, lon in antennas_deg]}
        )
        for antennas_deg in places
    ]


def _fitted_m(study: Study, rules: Rules, site: Place, mast_m: float, may_be_cramped: bool) -> Floats | None:
    """Return the pattern of antennas nearest to the site that is all on legal ground, or None if there is none.

    It has a row for each antenna, in metres east and north on the study's Plane.
    """
    plane, runways = Plane.of(study), rules.airfield.own_runways
    course_deg = min(runways, key=lambda runway: float(runway.distance_m(*site))).course_deg if runways else 90.0
    along_m, right_m = np.transpose(PATTERNS_M[study.station.receiver_count])
    course = np.radians(course_deg + np.array(_TURNS_DEG))[:, None]
    east_m, north_m = (
        along_m * np.sin(course) + right_m * np.cos(course),
        along_m * np.cos(course) - right_m * np.sin(course),
    )
    tried_m = np.stack([east_m, north_m], axis=-1)[:, None] + _SHIFTS_M[:, None] + plane.metres(*site)
    lat_deg, lon_deg = np.round(plane.degrees(*tried_m.reshape(-1, 2).T), 7)
    top_m, turned = rules.ground_m(lat_deg, lon_deg) + mast_m, np.array(_TURNS_DEG)[:, None] % 180 > 0
    # The verdict calls a clearance marginal that the terrain's error could use up, so a larger one is tried first.
    for headroom_m in (HEADROOM_M + height_error_m(rules.airfield.ground, Position(*site, 0.0)), HEADROOM_M):
        tops = Positions(lat_deg, lon_deg, top_m + headroom_m)
        barred = (rules.broken(tops, with_sight=False) != 0) | rules.under_finals(lat_deg, lon_deg)
        barred |= rules.in_obstacle(tops._replace(height_m=top_m))
        legal = ~barred.reshape(tried_m.shape[:3]).any(axis=2)
        if legal.any() and not (may_be_cramped or rules.land.is_unknown):
            places_deg = (degrees.reshape(tried_m.shape[:3])[legal].ravel() for degrees in (lat_deg, lon_deg))
            legal[legal.copy()] = ~rules.is_cramped(*places_deg).reshape(-1, len(along_m)).any(axis=1)
        if legal.any():
            break
    cost_m = np.where(legal, np.hypot(*_SHIFTS_M.T) + _SHIFT_PER_TURN_M * turned, np.inf)
    return tried_m[np.unravel_index(cost_m.argmin(), cost_m.shape)] if legal.any() else None


def _judged(study: Study, station: Station, monitor: Monitor) -> Design:
    site = judge(study, "", "design", station, monitor)
    there, rest = site.applied_to(study), Part(monitor, "", 1, 1)
    approaches = cover_approaches(there, load_ground(there, rest), rest)
    figures = {field.name: getattr(site, field.name) for field in fields(site)}
    figures["warnings"] = tuple(merged([*site.warnings, *coverage_doubts(approaches)]))
    return Design(
        **figures,
        broadcasts=study.broadcasts,
        covered=all(approach.covered for approach in approaches),
        min_dbuv_m=min(approach.min_dbuv_m for approach in approaches),
    )
