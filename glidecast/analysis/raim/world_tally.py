"""Figures of many samples, gathered by place over the world grid under open sky."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from glidecast.analysis.prediction.result import Spread
from glidecast.analysis.raim.equipment import Equipment
from glidecast.analysis.world.grid import Span, WorldGrid
from glidecast.orbits.sky_kernel import observers
from glidecast.raim.sight_kernel import Geometries, Receiver, observe
from glidecast.runtime.arrays import Floats
from glidecast.runtime.chunks import run_chunks
from glidecast.runtime.work import Monitor, slices
from glidecast.study.schema import Study

Given = TypeVar("Given")


class Tally(NamedTuple):
    """One figure at each place, over the epochs at which it is finite. `low` and `high` are NaN where it never is."""

    low: Floats
    high: Floats
    total: Floats
    samples: Floats

    @property
    def mean(self) -> Floats:
        return np.asarray(self.total / np.where(self.samples, self.samples, np.nan))

    @property
    def spread(self) -> Spread:
        if not self.samples.any():
            return Spread(None, None, None)
        mean = self.total.sum() / self.samples.sum()
        return Spread(float(np.nanmin(self.low)), float(mean), float(np.nanmax(self.high)))


@dataclass(frozen=True)
class _Task(Generic[Given]):
    receiver: Receiver
    step_s: float
    figures: Callable[[Geometries, Given], Sequence[Floats]]
    given: Given


def tally_world(
    stage: str,
    study: Study,
    equipment: Equipment,
    figures: Callable[[Geometries, Given], Sequence[Floats]],
    given: Given,
    samples_per_chunk: int,
    monitor: Monitor,
    scheduler: str | None,
) -> list[Tally]:
    """Return a Tally of the satellites in view, and one for each array that `figures` computes from the samples."""
    grid, span = WorldGrid.of(study.world), Span.of(study)
    parts = list(
        product(slices(grid.places, max(samples_per_chunk // span.epochs, 1)), slices(span.epochs, samples_per_chunk))
    )
    chunks = [(grid.lat_deg[places], grid.lon_deg[places], epochs) for places, epochs in parts]
    task = _Task(equipment.receiver, span.step_s, figures, given)
    tallies: list[Tally] = []
    for index, answers in run_chunks(stage, _tally_chunk, task, chunks, monitor, scheduler):
        tallies = tallies or [Tally(*np.full((2, grid.places), np.nan), *np.zeros((2, grid.places))) for _ in answers]
        for tally, answer in zip(tallies, answers, strict=True):
            for join, whole, part in zip((np.fmin, np.fmax, np.add, np.add), tally, answer, strict=True):
                whole[parts[index][0]] = join(whole[parts[index][0]], part)
    return tallies


def _tally_chunk(task: _Task[Given], chunk: tuple[Floats, Floats, slice]) -> list[Tally]:
    lat_deg, lon_deg, epochs = chunk
    sites = observers(lat_deg, lon_deg, np.zeros(len(lat_deg)), np.full((len(lat_deg), 1), -90.0))
    times_s = np.tile(np.arange(epochs.start, epochs.stop) * task.step_s, (len(lat_deg), 1))
    geometries = observe(task.receiver, sites, times_s)
    values = np.array([geometries.counts, *task.figures(geometries, task.given)], float).reshape(-1, *times_s.shape)
    known = np.isfinite(values)
    values[~known] = np.nan
    columns = np.fmin.reduce(values, 2), np.fmax.reduce(values, 2), np.nansum(values, 2), known.sum(2)
    return [Tally(*by_place) for by_place in zip(*columns, strict=True)]
