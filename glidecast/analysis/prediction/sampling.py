"""What a time step, or a short span, can hide."""

from __future__ import annotations

import numpy as np

from glidecast.gbas.epochs_kernel import Problem
from glidecast.gbas.solving import solve_flights
from glidecast.runtime.arrays import Bools
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor, Part, slices
from glidecast.scene.constellation import Constellation
from glidecast.scene.gbas import Scene
from glidecast.scene.route import FINE_STEP_S
from glidecast.study.tables.conditions import Time

# A longer step is always warned of; a shorter one, when it is found to have hidden an outage.
LONG_STEP_S = 60.0
_SHORT_SPAN_S = 7200.0
_CHECKED_PER_PART = 20_000


def long_step(step_s: float) -> Doubt:
    return Doubt(
        Code.STEP_LONG, f"With steps of {step_s:g} s, outages shorter than that can be missed. Shorten the time step."
    )


def span_warnings(time: Time) -> list[Doubt]:
    if time.duration_s >= _SHORT_SPAN_S:
        return []
    return [
        Doubt(
            Code.SPAN_SHORT, "The study's span is too short for a reliable long-term availability. Use a day or more."
        )
    ]


def long_term_warnings(scene: Scene) -> list[Doubt]:
    """Return what is to be said with any long-term availability of this scene."""
    warnings = span_warnings(scene.study.time)
    if dated := sorted({outage.satellite for outage in scene.constellation.outages if outage.end is not None}):
        sentence = (
            f"Long-term figures leave out the dated outages of {', '.join(dated)}, because those do not happen every "
            "day. The forecast counts them."
        )
        warnings.append(Doubt(Code.NOTICES_LEFT_OUT, sentence))
    return warnings


def missed_outage_warnings(
    problem: Problem, lost: Bools, every_s: float, constellation: Constellation, monitor: Monitor
) -> list[Doubt]:
    """Return a warning if an outage lies hidden between two available epochs.

    `lost` says which of a point's epochs are unavailable. The epochs are `every_s` seconds apart.
    """
    if every_s <= FINE_STEP_S:
        return []
    stage = "Looking for outages between the time steps"
    starts_s = np.arange(0.0, (len(lost) - 1) * every_s, FINE_STEP_S)
    before = (starts_s // every_s).astype(int)
    starts_s = starts_s[~(lost[before] | lost[before + 1])]
    for part in slices(len(starts_s), _CHECKED_PER_PART):
        progress = Part(monitor, stage, part.start / len(starts_s), part.stop / len(starts_s))
        missed_s = starts_s[part][solve_flights(problem, starts_s[part], progress).status.any(axis=1)]
        if len(missed_s):
            sentence = (
                f"Steps of {every_s:g} s miss a shorter outage at "
                f"{constellation.time_at(missed_s[0]):%Y-%m-%d %H:%M:%S} UTC, and perhaps others. Take shorter steps."
            )
            return [Doubt(Code.STEP_LONG, sentence)]
    return []
