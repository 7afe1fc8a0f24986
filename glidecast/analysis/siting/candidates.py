"""One listed site, judged in full by the same predictions that the study would give with its station there."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np

from glidecast.analysis.prediction.approach import predict_repeated
from glidecast.analysis.prediction.sampling import long_term_warnings
from glidecast.analysis.siting.rules import NEEDS_STUDY, Rules
from glidecast.gbas.long_term import in_the_long_term
from glidecast.gbas.starts import judge_starts
from glidecast.geo.frames import Position, bearing_and_distance
from glidecast.runtime.arrays import Floats
from glidecast.runtime.doubts import Doubt, Warned, merged, warnings_summary
from glidecast.runtime.work import Monitor, Part, shares_of
from glidecast.scene.flights import availabilities, load_flights
from glidecast.scene.ground import load_ground
from glidecast.study.airport.antennas import taller_by
from glidecast.study.airport.surveys import with_surveys_kept
from glidecast.study.edits import with_values
from glidecast.study.flight_path import Positions
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model
from glidecast.study.settings_text import with_settings
from glidecast.study.tables.siting import Rule
from glidecast.study.tables.station import Station
from glidecast.study.validation import Key

Source = Literal["grid", "surveyed", "present", "design"]

Judged = TypeVar("Judged", bound="Candidate")

# What belongs to the station's place, not to its equipment.
_PLACE_KEYS = ("lat_deg", "lon_deg", "height_m", "above_ground_m", "horizon_file", "horizon", "surveyed_at")
_MAST_SHARES = (0.25, 0.5, 1.0)
_MAX_FLOWN_S = 86_400.0
# The margin to the VAL is only shown, so few flights serve.
_MARGIN_STEP_S = 300.0


class PathCheck(NamedTuple):
    """One approach flown back to back, in steps of a second."""

    approach: str
    approaches: int
    unavailable_approaches: int


class Mast(NamedTuple):
    """The same site with its antenna higher."""

    extra_m: float
    long_term_availability: float
    gain: float
    broken: Rule

    def summary(self) -> dict[str, Any]:
        figures = {name: value for name, value in self._asdict().items() if name != "broken"}
        return {**figures, "reasons": [rule.key for rule in self.broken]}


@dataclass(frozen=True, eq=False)
class Candidate(Warned):
    """One place for the station, judged in full. A SitingResult lists them.

    - `name`; `source`: "grid", "surveyed" or "present"; `rank`: from 1 among the legal sites, else None.
    - `lat_deg`, `lon_deg`, `height_m` (above sea level) and `above_ground_m`, of the antenna.
    - `long_term_availability`: a fraction. It is the verdict's figure, that of the whole of `worst_approach`.
    - `vpl_margin_m`: the least VAL − VPL; `threshold_distance_m`: to the farthest threshold.
    - `tie`: the first rank of the sites whose scores cannot be told from its own, or None; `why`: its rank, in words.
    - `gad`: the designator that was measured there, or None.
    - `broken`: the rules that it breaks, as flags; false if none.
    - `approaches`, `unavailable_approaches`: of whole flights; `masts`: its figures with a taller mast.
    - `applied_to(study)`: the study with its station here.
    - `warnings`: a list of strings; `warning_details`: the same, as Doubts.
    """

    name: str
    source: Source
    station: Station  # Only its place and survey count.
    lat_deg: float
    lon_deg: float
    height_m: float  # Of the antenna, above sea level.
    above_ground_m: float | None  # None where the ground is unknown.
    long_term_availability: float  # Of the whole of the worst approach.
    worst_approach: str
    vpl_margin_m: float | None  # The least VAL − VPL at any decision point; None if there is never a level.
    threshold_distance_m: float  # To the farthest threshold.
    broken: Rule
    horizon_deg: Floats  # At even azimuths from north.
    warnings: tuple[Doubt, ...]
    rank: int | None = None  # Among the legal sites.
    paths: tuple[PathCheck, ...] = ()
    masts: tuple[Mast, ...] = ()
    runway_distance_m: float = 0.0  # To the nearest centreline.
    needs_study: bool = False  # It is above the horizontal or the conical surface.
    tie: int | None = None  # The first rank among the sites that it is tied with; None if there are none.
    why: str = ""  # Why it ranks where it does.
    gad: str | None = None  # The site's own, in place of the station's.

    @property
    def position(self) -> Position:
        """The position of the antenna."""
        return Position(self.lat_deg, self.lon_deg, self.height_m)

    @property
    def surveyed_horizon(self) -> bool:
        return self.station.survey_counts

    @property
    def approaches(self) -> int | None:
        """The number of flights in the check of the whole paths, or None if the site had no such check."""
        return sum(path.approaches for path in self.paths) if self.paths else None

    @property
    def unavailable_approaches(self) -> int | None:
        return sum(path.unavailable_approaches for path in self.paths) if self.paths else None

    def applied_to(self, study: Study) -> Study:
        """Return the study with its station here. A survey of the old place stays in the study, as a site."""
        return with_station_at(study, self.station, self.gad)

    def figures(self) -> dict[str, Any]:
        """Return the figures that fit into one row of a table, by name."""
        reasons = " ".join(rule.key for rule in self.broken)
        return {name: reasons if name == "reasons" else getattr(self, name) for name in FIGURES}

    def summary(self) -> dict[str, Any]:
        return {
            **self.figures(),
            "reasons": [rule.key for rule in self.broken],
            "paths": [path._asdict() for path in self.paths],
            "masts": [mast.summary() for mast in self.masts],
            **warnings_summary(self.warnings),
        }


FIGURES = (
    "rank", "name", "source", "lat_deg", "lon_deg", "height_m", "above_ground_m", "long_term_availability",
    "worst_approach", "vpl_margin_m", "threshold_distance_m", "surveyed_horizon", "approaches",
    "unavailable_approaches", "reasons", "tie", "why", "runway_distance_m", "needs_study", "gad",
)  # fmt: skip


def with_station_at(study: Study, place: Station, gad: str | None = None) -> Study:
    """Return the study with its station at this place. A survey of the old place stays in the study, as a site.

    If the place has no antennas of its own, the station keeps its number of receivers, and they all stand there.
    """
    changes: dict[Key, Any] = {("station", key): getattr(place, key) for key in _PLACE_KEYS}
    if gad:
        changes["station", "gad"] = gad
    if not place.antennas:
        changes["station", "receivers"] = study.station.receiver_count
    bare = with_values(study, {("station", "antenna"): [], ("station", "lat_deg"): None, ("station", "lon_deg"): None})
    changes |= {("station", "antenna"): place.antennas, ("station", "first_guess"): place.first_guess}
    return with_surveys_kept(study, with_values(bare, changes))


def judge(
    study: Study, name: str, source: Source, place: Station, monitor: Monitor, gad: str | None = None
) -> Candidate:
    """Return the Candidate for one place of the station, with its availability and the rules that it breaks."""
    there, rest = with_station_at(study, place, gad), Part(monitor, "", 1, 1)
    scene, routes = load_flights(there, Part(monitor, "", 0, 0))
    by_approach = availabilities(scene, routes, monitor)
    antenna, rules = scene.antenna, Rules(there, scene.ground)
    mast_m = antenna.height_m - float(rules.ground_m(*Positions.of(antenna)[:2])[0])
    margins_m = []
    for flight in (in_the_long_term(scene.flight_problem(route)) for route in routes):
        flown = judge_starts(flight, np.arange(0.0, study.time.duration_s, _MARGIN_STEP_S), rest)
        margins_m.append(flight.places["val_m"][-1] - flown.outcomes["vpl_m"])
    margin_m = float(np.fmin.reduce(margins_m, axis=None))
    warnings = [*(warning for route in routes for warning in scene.warnings_on(route)), *long_term_warnings(scene)]
    needs_study = rules.station_needs_study()
    return Candidate(
        name, source, place, *antenna,
        above_ground_m=None if math.isnan(mast_m) else round(mast_m, 6),
        long_term_availability=min(by_approach),
        worst_approach=there.approaches[int(np.argmin(by_approach))].name,
        vpl_margin_m=None if math.isnan(margin_m) else margin_m,
        threshold_distance_m=_to_thresholds_m(study, antenna),
        broken=rules.broken_by(there.station),
        horizon_deg=scene.station_horizon_deg,
        warnings=tuple(merged([*warnings, NEEDS_STUDY] if needs_study else warnings)),
        runway_distance_m=float(rules.airfield.distance_m(*antenna[:2])),
        needs_study=needs_study,
        gad=gad,
    )  # fmt: skip


def with_path_checks(study: Study, site: Judged, monitor: Monitor) -> Judged:
    """Return the site with the results of flying each approach back to back.

    The flights cover the study's span, but at least one flight and at most a day.
    """
    there = site.applied_to(study)
    ground, speed_m_s = load_ground(there, monitor), service_model(there).speed_m_s
    flight_s = max(ground.path(approach).length_m for approach in there.approaches) / speed_m_s
    # A decision height under the crossing height lies past the threshold.
    duration_s = max(min(study.time.duration_s, _MAX_FLOWN_S), flight_s + 120)
    there = with_values(there, {("time", "step_s"): 1.0, ("time", "duration_s"): duration_s})
    parts = shares_of(monitor, "", there.approaches)
    flown = {approach.name: predict_repeated(there, approach.name, monitor=part) for approach, part in parts}
    warnings = [*site.warnings, *(warning for result in flown.values() for warning in result.warnings)]
    paths = tuple(PathCheck(name, result.approaches, result.unavailable_approaches) for name, result in flown.items())
    return replace(site, paths=paths, warnings=tuple(merged(warnings)))


def with_masts(study: Study, site: Candidate, monitor: Monitor) -> Candidate:
    """Return the site with its figures for taller masts. A surveyed horizon stays as it was measured at any height."""
    masts = []
    extras_m = [study.siting.taller_mast_m * share for share in _MAST_SHARES if study.siting.taller_mast_m]
    for extra_m, part in shares_of(monitor, "", extras_m):
        place = with_settings(site.applied_to(study), taller_by(site.station, extra_m)).station
        taller = judge(study, site.name, site.source, place, part, site.gad)
        gain = taller.long_term_availability - site.long_term_availability
        masts.append(Mast(extra_m, taller.long_term_availability, gain, taller.broken))
    return replace(site, masts=tuple(masts))


def _to_thresholds_m(study: Study, antenna: Position) -> float:
    thresholds_deg = np.transpose([(approach.lat_deg, approach.lon_deg) for approach in study.approaches])
    return float(bearing_and_distance(antenna.lat_deg, antenna.lon_deg, *thresholds_deg)[1].max())
