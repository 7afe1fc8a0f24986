"""The losses along a path, counted in flights."""

from __future__ import annotations

from datetime import datetime
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from glidecast.analysis.prediction.result import runs
from glidecast.gbas.status import Status

if TYPE_CHECKING:
    from glidecast.analysis.prediction.approach import RepeatedResult


class LostFlights(NamedTuple):
    """Unavailable flights that follow one another."""

    start: datetime  # When the first of them begins.
    flights: int
    status: Status  # At `first_epoch`.
    first_epoch: int  # The first unavailable epoch of the first flight.


def lost_flights(result: RepeatedResult) -> list[LostFlights]:
    """Return each run of unavailable flights, in order of time."""
    lost = []
    for first, count in runs(~result.approach_available):
        epoch = first * result.steps + int(np.argmax(result.solved.status[first] != 0))
        start = result.scene.constellation.time_at(result.starts_s[first])
        lost.append(LostFlights(start, count, Status(result.status_code[epoch]), epoch))
    return lost
