"""Ionospheric screening: a threat in the form that the kernels read, and the reason for an inflation step.

The method follows Lee, Seo, Park, Pullen and Enge (2011) in outline. It is not GAST D's geometry screening by the
aircraft, which is in `levels_kernel`.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from glidecast.gbas.inflation_kernel import find_inflation, front_errors_m
from glidecast.gbas.levels_kernel import CELLS_PER_UNIT, MAX_GROUND_M, Parameters
from glidecast.gbas.threat_kernel import Threat, find_period, new_screener
from glidecast.gbas.threats import Gradients
from glidecast.orbits.sky_kernel import MAX_IN_VIEW, Observers, Sky
from glidecast.runtime.arrays import Floats, Ints, Records
from glidecast.runtime.lanes_kernel import LANES

# This is the largest σ_vig that can be broadcast. Each inflation step adds to σ_vig or multiplies σ_gnd.
MAX_SIGMA_VIG_MM_KM = 25.5
_SIGMA_VIG_STEP_MM_KM = 0.1
_GROUND_STEP_FACTOR = 1.05
# No station has a σ_gnd smaller than this.
_LEAST_GROUND_M = 0.08
# The memo has room for about four times as many inflation steps as a day's long-term availability has to find. Its
# size must be a power of two.
MEMO_WORDS = 2**18


class IonosphericScreening(NamedTuple):
    """The settings of a station's ionospheric screening."""

    gradients: Gradients
    tolerable_error_m: float
    missing_satellites: int
    step_s: float


class Forcing(NamedTuple):
    """The case that forced an inflation, because it was still unsafe one inflation step lower."""

    approach: int
    subset: tuple[str, ...]  # The names of the satellites in the unsafe subset.
    lacking: tuple[str, ...]  # The station's other satellites.
    pair: tuple[str, ...]  # The two satellites on which a front causes the largest error.
    error_m: float  # That vertical error.


@lru_cache(maxsize=32)
def inflation_steps(nominal_mm_km: float) -> Floats:
    """Return a row for each inflation step, with σ_vig in mm/km and the factor on σ_gnd.

    First σ_vig rises from its nominal value to the largest that can be broadcast. Then the factor rises, until every
    σ_gnd is the largest that can be broadcast.
    """
    top_mm_km = max(nominal_mm_km, MAX_SIGMA_VIG_MM_KM)
    steps = math.ceil((top_mm_km - nominal_mm_km) / _SIGMA_VIG_STEP_MM_KM - 1e-9)
    sigma_vig_mm_km = np.append((nominal_mm_km + _SIGMA_VIG_STEP_MM_KM * np.arange(steps)).round(9), top_mm_km)
    factors = _GROUND_STEP_FACTOR ** np.arange(
        1, math.ceil(math.log(MAX_GROUND_M / _LEAST_GROUND_M, _GROUND_STEP_FACTOR)) + 1
    )
    return np.array([*((value, 1.0) for value in sigma_vig_mm_km), *((top_mm_km, factor) for factor in factors)])


@lru_cache(maxsize=8)
def _subset_table(most_satellites: int, most_missing: int) -> tuple[Ints, Ints]:
    """Return Threat.lanes_using and Threat.subset_counts.

    The subsets are ordered by the highest satellite that they lack, so those of fewer satellites come first.
    """
    lacking, counts = np.zeros(1, np.int64), [1]
    for satellite in range(most_satellites):
        lacking = np.append(lacking, lacking[np.bitwise_count(lacking) < most_missing] | 1 << satellite)
        counts.append(len(lacking))
    rows = np.pad(lacking, (0, -len(lacking) % LANES)).reshape(-1, LANES)
    columns = [(~rows >> satellite & 1) @ (1 << np.arange(LANES)) for satellite in range(most_satellites)]
    return np.column_stack(columns), np.array(counts)


def kernel_threat(
    screening: IonosphericScreening,
    sky: Sky,
    eyes: Records,
    places: Records,
    parameters: Parameters,
    memo_words: int = MEMO_WORDS,
) -> Threat:
    """Return the threat in the form that the kernels read.

    `sky` may be any sky that has this station. `eyes` and `places` describe the decision points of all its approaches.
    """
    at_station = Observers._make(array[:1] for array in sky.station).under_open_sky()
    lanes_using, subset_counts = _subset_table(min(len(sky.sin_mask), MAX_IN_VIEW), screening.missing_satellites)
    return Threat(
        sky=sky._replace(aircraft=at_station),
        eyes=eyes,
        places=places,
        gradients=np.array(screening.gradients, float),
        inflation_steps=inflation_steps(parameters.nominal.sigma_vig_mm_km),
        parameters=parameters,
        tolerable_error_m=float(screening.tolerable_error_m),
        missing_satellites=screening.missing_satellites,
        step_s=float(screening.step_s),
        lanes_using=lanes_using,
        subset_counts=subset_counts,
        memo=np.zeros(memo_words, np.int64),
    )


def always_safe_step(threat: Threat) -> int:
    """Return an inflation step at which every possible subset is safe, or the number of steps if there is none.

    By the Cauchy-Schwarz inequality, a front's error |s₁|·ε₁ + |s₂|·ε₂ is at most σ_vert·√2·max(ε/σ). A subset that an
    aircraft may use has σ_vert ≤ VAL/K_ffmd. So all subsets are safe once ε/σ is small enough at every elevation.
    """
    parameters, cells = threat.parameters, np.linspace(0, int(CELLS_PER_UNIT), 30).astype(int)
    curve = {name: parameters.curves[name][:, cells, 0] for name in ("ground_m", "air_m2", "obliquity2")}
    gradient_mm_km = np.interp(np.degrees(np.arcsin(cells / CELLS_PER_UNIT)), *threat.gradients.T)
    tried = np.arange(0, len(threat.inflation_steps), 2)
    sigma_vig_mm_km, factor = threat.inflation_steps[tried].T[:, :, None, None]
    ground_m = np.minimum(curve["ground_m"] * factor, MAX_GROUND_M)
    # ε/σ is largest, against the limit, at the decision point that is farthest from the station or has the highest VAL.
    distance_m, val_m = threat.places["ionosphere_m"].max(), threat.places["val_m"].max()
    variance_m2 = ground_m**2 + curve["air_m2"] + curve["obliquity2"] * (distance_m * sigma_vig_mm_km) ** 2
    largest_ratio = (gradient_mm_km * distance_m / np.sqrt(variance_m2)).max(axis=(1, 2))
    k_ffmd = min(multipliers.k_ffmd for multipliers in parameters.by_receivers)
    # The factor 1.01 is a margin for the elevations between those that were tried.
    safe = tried[math.sqrt(2) * largest_ratio * val_m / k_ffmd * 1.01 <= threat.tolerable_error_m]
    return int(safe[0]) if len(safe) else len(threat.inflation_steps)


def forcing_at(threat: Threat, elapsed_s: float, names: Sequence[str]) -> Forcing | None:
    """Return what forced the values that are broadcast at this time, or None where the nominal ones are safe.

    `names` are those of the constellation's satellites.
    """
    screener = new_screener(threat)
    assert screener
    period = screener.periods[find_period(screener, elapsed_s)]
    count = int(period["count"])
    found = find_inflation(screener, period, (1 << count) - 1)
    if found.inflation_step == 0:
        return None
    by_instant_m = np.zeros((screener.descriptions.shape[2], count))
    front_errors_m(screener, period, found, by_instant_m)
    errors_m = max(by_instant_m, key=lambda row: np.sort(row)[-2:].sum())
    seen, pair = np.array(names)[period["satellites"][:count]], errors_m.argsort()[-2:]
    used = np.array([found.subset >> index & 1 for index in range(count)], bool)
    return Forcing(
        approach=found.approach,
        subset=tuple(seen[used].tolist()),
        lacking=tuple(seen[~used].tolist()),
        pair=tuple(sorted(seen[pair].tolist())),
        error_m=float(errors_m[pair].sum()),
    )
