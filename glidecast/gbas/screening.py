"""A threat put into the form that the kernels read, and the reason for a rung in plain terms."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from glidecast.gbas.levels_kernel import MAX_GROUND_M, Parameters
from glidecast.gbas.threat_kernel import Threat, climb, last_screening_s, new_screener, prepare, solve_subset
from glidecast.gbas.threats import Gradients
from glidecast.orbits.sky_kernel import Observers, Sky
from glidecast.runtime.arrays import Floats, Records

# The most that can be broadcast, and the steps towards it.
MAX_SIGMA_VIG_MM_KM = 25.5
_SIGMA_VIG_STEP_MM_KM = 0.1
_GROUND_STEP = 1.05
# No station's σ_gnd is smaller.
_LEAST_GROUND_M = 0.08
# About four times the rungs that a day's long-term availability needs.
MEMO_WORDS = 2**19


class Screening(NamedTuple):
    gradients: Gradients
    tolerable_error_m: float
    missing_satellites: int
    step_s: float


class Forcing(NamedTuple):
    """What was still unsafe one rung lower."""

    approach: int
    subset: tuple[str, ...]
    lacking: tuple[str, ...]  # Of the station's satellites.
    pair: tuple[str, ...]  # The two on which a front does most.
    error_m: float


@lru_cache(maxsize=32)
def ladder(nominal_mm_km: float) -> Floats:
    """Rows of σ_vig and the factor on σ_gnd. At the top, every σ_gnd is the largest that can be broadcast."""
    top_mm_km = max(nominal_mm_km, MAX_SIGMA_VIG_MM_KM)
    steps = math.ceil((top_mm_km - nominal_mm_km) / _SIGMA_VIG_STEP_MM_KM - 1e-9)
    sigma_vig_mm_km = np.append((nominal_mm_km + _SIGMA_VIG_STEP_MM_KM * np.arange(steps)).round(9), top_mm_km)
    factors = _GROUND_STEP ** np.arange(1, math.ceil(math.log(MAX_GROUND_M / _LEAST_GROUND_M, _GROUND_STEP)) + 1)
    return np.array([*((value, 1.0) for value in sigma_vig_mm_km), *((top_mm_km, factor) for factor in factors)])


def kernel_threat(
    screening: Screening, sky: Sky, eyes: Records, places: Records, parameters: Parameters, memo_words: int = MEMO_WORDS
) -> Threat:
    """`sky` is any of this station's; `eyes` and `places` are the decision points of all its approaches."""
    at_station = Observers._make(array[:1] for array in sky.station).under_open_sky()
    return Threat(
        sky._replace(aircraft=at_station, filter_start_s=0.0),
        eyes,
        places,
        np.array(screening.gradients, float),
        ladder(parameters.nominal.sigma_vig_mm_km),
        parameters,
        float(screening.tolerable_error_m),
        screening.missing_satellites,
        float(screening.step_s),
        np.zeros(memo_words, np.int64),
    )


def forcing_at(threat: Threat, elapsed_s: float, names: Sequence[str]) -> Forcing | None:
    """None where the nominal values are safe. `names` are those of the constellation's satellites."""
    screener = new_screener(threat)
    assert screener
    count = prepare(screener, last_screening_s(screener, elapsed_s))
    rung, approach, subset = climb(screener, count, (1 << count) - 1)
    if rung == 0:
        return None
    error_m = solve_subset(screener, count, approach, subset, rung - 1)
    seen = np.array(names)[screener.sights["satellite"][approach, :count]]
    used = np.array([subset >> index & 1 for index in range(count)], bool)
    errors_m = np.where(used, np.abs(screener.ranges["s_vert"][:count]) * screener.fronts_m[approach, :count], -1)
    pair = sorted(seen[errors_m.argsort()[-2:]].tolist())
    return Forcing(approach, tuple(seen[used].tolist()), tuple(seen[~used].tolist()), tuple(pair), error_m)
