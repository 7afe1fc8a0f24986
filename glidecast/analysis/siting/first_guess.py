"""Check a first guess at the station's place against the terrain, the obstacles, the map and the areas."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from glidecast.analysis.siting.rules import Rules
from glidecast.runtime.arrays import Bools, Floats
from glidecast.runtime.work import Monitor
from glidecast.scene.ground import load_ground
from glidecast.study.airport.antennas import default_places_deg
from glidecast.study.airport.first_guess import at_nearest_legal_place, is_movable
from glidecast.study.flight_path import Positions
from glidecast.study.schema import Study
from glidecast.study.tables.siting import Rule


def with_first_guess_on_terrain(study: Study, monitor: Monitor | None = None) -> Study:
    """Move a first guess that breaks a siting rule on the study's real ground to the nearest place that breaks none.

    The line of sight is left out. Among mountains no low mast has it, and a broadcast antenna is the remedy.
    Raises InputError if the terrain cannot be read or does not reach a threshold.
    """
    if not is_movable(study):
        return study
    rules = Rules(study, load_ground(study, monitor or Monitor()))

    def is_legal(excused: Rule, lat_deg: Floats, lon_deg: Floats, mast_m: float) -> Bools:
        tops = Positions(lat_deg, lon_deg, rules.ground_m(lat_deg, lon_deg) + mast_m)
        legal: Bools = rules.broken(tops, with_sight=False) & ~excused.value == 0
        return legal

    def is_roomy(lat_deg: Floats, lon_deg: Floats, mast_m: float) -> Bools:
        legal = is_legal(Rule(0), lat_deg, lon_deg, mast_m)
        legal[legal.copy()] = ~rules.is_cramped(lat_deg[legal], lon_deg[legal])
        return legal

    masts = study.station.masts
    lat_deg, lon_deg = np.array([mast.place for mast in masts]).T
    if is_legal(Rule(0), lat_deg, lon_deg, max(mast.mast_m for mast in masts)).all():
        return study
    tests: list[Callable[[Floats, Floats, float], Bools]] = [] if rules.land.is_unknown else [is_roomy]
    tests.append(partial(is_legal, Rule(0)))
    # Even if there is no room inside the boundary, the station must not stay in water or on a taxiway.
    tests += [partial(is_legal, Rule.OUTSIDE_BOUNDARY)] if rules.land.boundary else []
    tried = (at_nearest_legal_place(study, default_places_deg(study), test) for test in tests)
    return next((moved for moved in tried if moved is not study), study)
