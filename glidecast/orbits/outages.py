"""Satellites out of service: at known times, and at random."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from math import comb

SLOTS = 24
MAX_PROBABILITIES = 13
# The probability that 0, 1, 2, ... satellites of a constellation are out.
OUTAGE_MODELS: dict[str, tuple[float, ...]] = {
    "standard": (0.72, 0.17, 0.064, 0.026, 0.013, 0.0044, 0.0026),
    # The shares of time in the ten years to 21 August 2020, by the GPS Satellite Outage File.
    "recorded": (0.6457, 0.2957, 0.0568, 0.0018),
    "ifor": (0.95, 0.03, 0.012, 0.0048, 0.0032),
    "none": (1.0,),
}


@dataclass(frozen=True)
class SatelliteOutage:
    """A time, in UTC, in which a satellite must not be used. An `end` of None means until further notice."""

    satellite: str
    start: datetime
    end: datetime | None
    source: str  # For people, such as "NANU 2022007".

    def covers(self, time: datetime) -> bool:
        return self.start <= time and (self.end is None or time < self.end)


def set_probabilities(probabilities: Sequence[float], in_service: int, in_view: int) -> list[float]:
    """Return, for each j from 0, the probability that a given set of j satellites in view is out and no other in view.

    This is Shively's method. The tables describe 24 slots, so a thinner constellation is taken to be that many of 24.
    """
    in_service = max(in_service, SLOTS)
    # P(j) = Σ_k P(k out)·C(N − n, k − j)/C(N, k), with N satellites in service and n of them in view.
    return [
        sum(
            probability * comb(in_service - in_view, out - lost) / comb(in_service, out)
            for out, probability in enumerate(probabilities)
            if lost <= out
        )
        for lost in range(min(in_view, len(probabilities) - 1) + 1)
    ]
