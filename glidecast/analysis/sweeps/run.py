"""A study predicted for every value of some settings, or for each of its scenarios."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, product
from typing import Any

from glidecast.analysis.sweeps.axes import MAX_ROWS, SCENARIO, Axis, Choice, scenario_axis, setting_axis
from glidecast.analysis.sweeps.ready import ready_axes
from glidecast.analysis.sweeps.result import SweepResult, SweepRow, gathered_warnings
from glidecast.analysis.sweeps.variants import predict_variants, variant_of
from glidecast.runtime import phrases
from glidecast.runtime.doubts import Doubt, merged
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.study.schema import Study
from glidecast.study.settings_text import find_key


def sweep(
    study: Study,
    vary: Mapping[str, str | Iterable[Any]] | Sequence[Axis] = (),
    *,
    ready: str | Sequence[str] = (),
    almanac: str | None = None,
    point: str | None = None,
    approach: str | None = None,
    monitor: Monitor | None = None,
    scheduler: str | None = None,
) -> SweepResult:
    """Predict the `study` for each combination of some settings' values, at a point and along its approach.

    - `vary`: values by dotted key, such as {"terrain.mask_deg": [2, 5]}, in the settings' own units. Text such as
      "2:10:0.5" is a range.
    - `ready`: the names of ready sweeps, such as "equipment".
    - `almanac`: real orbits for the ready sweep "constellation".
    - `point`, `approach`: names that choose the place, as in predict_point.
    - `monitor`: a Monitor, for progress and cancelling.
    - `scheduler`: the address of a Dask cluster to run on, in place of threads.

    Returns a SweepResult. Raises InputError if the study or one of its files cannot be used, and Cancelled if the
    monitor is cancelled.
    """
    axes = [
        axis for name in ([ready] if isinstance(ready, str) else ready) for axis in ready_axes(study, name, almanac)
    ]
    axes += [setting_axis(study, *item) for item in vary.items()] if isinstance(vary, Mapping) else vary
    _check(study, axes)
    variants = [
        variant_of(study, _label(axes, choices), choices, point, approach)
        for choices in product(*(axis.choices for axis in axes))
    ]
    rows = predict_variants(variants, monitor or Monitor(), scheduler)
    return SweepResult(tuple(axes), tuple(rows), merged(gathered_warnings(rows) + _idle_warnings(axes, rows)))


def compare_scenarios(
    study: Study,
    names: Sequence[str] | None = None,
    *,
    point: str | None = None,
    approach: str | None = None,
    monitor: Monitor | None = None,
    scheduler: str | None = None,
) -> SweepResult:
    """Predict the `study` as it stands, and then its scenarios.

    - `names`: of the scenarios; by default all.
    - `point`, `approach`: names that choose the place, as in predict_point.
    - `monitor`: a Monitor, for progress and cancelling.
    - `scheduler`: the address of a Dask cluster to run on, in place of threads.

    Returns a SweepResult with a row for each. Raises InputError if the study or one of its files cannot be used, and
    Cancelled if the monitor is cancelled.
    """
    axes = [scenario_axis(study, names)]
    return sweep(study, axes, point=point, approach=approach, monitor=monitor, scheduler=scheduler)


def _check(study: Study, axes: Sequence[Axis]) -> None:
    if not axes:
        raise InputError("There is nothing to vary", mend=phrases.NAME_A_SETTING)
    if (rows := math.prod(len(axis.choices) for axis in axes)) > MAX_ROWS:
        raise InputError(f"The sweep has {rows:,} rows; the limit is {MAX_ROWS:,}", mend="Give fewer values")
    for first, other in combinations([axis for axis in axes if axis.key != SCENARIO], 2):
        if first.key == other.key or _keys(study, first) & _keys(study, other):
            raise InputError(phrases.VARIED_TWICE % (first.key, other.key), setting=other.key, mend="Keep one of them")


def _keys(study: Study, axis: Axis) -> set[object]:
    keys: set[object] = {find_key(study, key) for choice in axis.choices for key in choice.settings}
    return keys | {("terrain", "files") for choice in axis.choices if choice.open_sky}


def _label(axes: Sequence[Axis], choices: Sequence[Choice]) -> str:
    """Return the label of a row. The window finds the keys in it by phrases.ROW_LABELS."""
    return "; ".join(f"{axis.key} = {choice.label}" for axis, choice in zip(axes, choices, strict=True))


def _idle_warnings(axes: Sequence[Axis], rows: Sequence[SweepRow]) -> list[Doubt]:
    """Return a warning for each axis that changes no figure.

    Equal rows would otherwise suggest that the setting does not matter, even where it is not used at all.
    """
    warnings = []
    for index, axis in enumerate(axes):
        alike: dict[tuple[int, ...], set[str]] = {}
        for row in rows:
            others = tuple(id(choice) for at, choice in enumerate(row.choices) if at != index)
            alike.setdefault(others, set()).add(repr(row.figures()))
        if len(axis.choices) > 1 and all(len(figures) == 1 for figures in alike.values()):
            warnings.append(
                Doubt(
                    Code.SWEEP_IDLE,
                    f"{phrases.CHANGES_NOTHING % axis.key} to this service type, point and approach.",
                    axis.key,
                )
            )
    return warnings
