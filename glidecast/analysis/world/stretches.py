"""A long span's orbits, fitted a stretch at a time so that memory does not grow with the days."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np

from glidecast.analysis.world.grid import Span
from glidecast.gbas.service_types import ServiceModel
from glidecast.geo.time_scales import utc_to_gps_s
from glidecast.orbits.outages import SatelliteOutage
from glidecast.orbits.pieces import Pieces
from glidecast.orbits.source import OrbitSource
from glidecast.orbits.tracks import MAX_PIECE_S, fit_tracks
from glidecast.runtime.arrays import Floats
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.work import Monitor, slices
from glidecast.scene.constellation import Constellation, health_warnings, known_outages
from glidecast.scene.gbas import load_service
from glidecast.study.schema import Study

MAX_STRETCH_S = 10 * 86400.0
# One place's epochs in a stretch are never split, so that sums do not depend on the order in which chunks finish.
MAX_STRETCH_EPOCHS = 20_000


class Stretch(NamedTuple):
    pieces: Pieces
    times_s: Floats  # From the start of its own pieces.


@dataclass(frozen=True, eq=False)
class LongSpan:
    """The service and its satellites over a world run's span."""

    study: Study
    span: Span
    model: ServiceModel
    start: datetime
    sources: tuple[OrbitSource, ...]
    satellites: tuple[str, ...]
    outages: tuple[SatelliteOutage, ...]
    warnings: list[Doubt]  # The list is complete only after all the stretches have been fitted.

    def stretches(self) -> Iterator[Stretch]:
        step_s, start_gps_s = self.span.step_s, utc_to_gps_s(self.start)
        for part in slices(self.span.epochs, min(math.ceil(MAX_STRETCH_S / step_s), MAX_STRETCH_EPOCHS)):
            times_s = np.arange(part.stop - part.start) * step_s
            duration_s = max(float(times_s[-1]), min(step_s, MAX_PIECE_S))
            first_gps_s = start_gps_s + part.start * step_s
            tracks = fit_tracks(
                self.sources, self.satellites, first_gps_s, duration_s, self.study.orbits.exclude, self.outages
            )
            self.warnings.extend(warning for warning in health_warnings(tracks) if warning not in self.warnings)
            yield Stretch(tracks.pieces, times_s)


def load_long_span(study: Study, monitor: Monitor) -> LongSpan:
    span, duration_s = Span.of(study), study.time.duration_s
    first_s = min(duration_s, MAX_STRETCH_S)
    model, first, warnings = load_service(study, monitor, first_s)
    satellites = first.tracks.satellites
    sources = tuple(source for source in first.sources if set(source.satellites) & set(satellites))
    _, of_the_first = _over(study, first, sources, first_s)
    outages, of_the_whole = _over(study, first, sources, duration_s)
    warnings = of_the_whole + [warning for warning in warnings if warning not in of_the_first]
    return LongSpan(study, span, model, first.start, sources, satellites, outages, warnings)


def _over(
    study: Study, first: Constellation, sources: tuple[OrbitSource, ...], duration_s: float
) -> tuple[tuple[SatelliteOutage, ...], list[Doubt]]:
    """Return the outages within a span of this length, and the warnings that depend on its length."""
    start_gps_s = utc_to_gps_s(first.start)
    warnings = [text for source in sources for text in source.span_warnings(start_gps_s, start_gps_s + duration_s)]
    return known_outages(study.orbits, first.start, duration_s, warnings), warnings
