"""Everything that a recording shows about its site. The result is small, and no longer needs the recording."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from glidecast.geo.frames import Position
from glidecast.orbits.source import OrbitSource
from glidecast.orbits.wording import how_long, listed
from glidecast.receiver.arcs import LONGEST_STEP_S
from glidecast.receiver.directions import Directions, from_orbits, from_reports
from glidecast.receiver.horizon import MeasuredHorizon, hidden_samples, measure_horizon
from glidecast.receiver.multipath import (
    GADS,
    SHORTEST_ARC_S,
    Bin,
    Gad,
    Residuals,
    Sector,
    best_gad,
    by_elevation,
    by_sector,
    has_two_frequencies,
    residuals,
    rms,
    sector_gad,
    worst_ratios,
)
from glidecast.receiver.recording import PositionSource, Recording
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor

# A satellite moves a quarter of a degree in this time.
_SAMPLE_EVERY_S = 30.0
_DRAWN_EVERY_S, _MOST_DRAWN = 120.0, 30_000
_MULTIPATH_FROM_DEG = 10.0
# The satellites' tracks repeat daily, so a shorter recording has not met every reflector.
WHOLE_DAY_S, _ENOUGH_S = 20 * 3600.0, 6 * 3600.0
# Epochs further apart than this are smoothed noticeably less than a station's.
OVERSTATED_FROM_S = 5.0

Confidence = Literal["firm", "borderline", "provisional"]


class DrawnPasses(NamedTuple):
    """The thinned samples of the satellites' passes, for drawing. A missing value is NaN."""

    azimuth_deg: Floats
    elevation_deg: Floats
    tracked: Bools  # It is false where the satellite passed without being tracked.
    cn0_db_hz: Floats
    multipath_m: Floats


@dataclass(frozen=True, eq=False)
class Measurement:
    """The horizon and the multipath of a site, as one recording shows them."""

    name: str
    format: str
    epochs: int
    interval_s: float
    first_gps_s: float
    last_gps_s: float
    position: Position
    position_source: PositionSource
    satellites: tuple[str, ...]
    orbits: str  # Where the directions came from, in words.
    horizon: MeasuredHorizon
    multipath_l1_rms_m: float | None
    two_frequencies: bool
    bins: tuple[Bin, ...]
    tracks: DrawnPasses
    warnings: tuple[Doubt, ...]
    sectors: tuple[Sector, ...] | None = None  # This is None for a saved survey that does not hold them.

    @property
    def recorded_s(self) -> float:
        """Return the recorded time in seconds, not counting gaps."""
        return self.epochs * self.interval_s

    @property
    def gad(self) -> Gad | None:
        """Return the best GAD that the site supports, or None if multipath could not be measured."""
        return best_gad(worst_ratios(self.bins))

    @property
    def gad_range(self) -> tuple[Gad | None, Gad | None]:
        """Return the worst and the best GAD that the samples allow. One bad sector is enough to lower the worst."""
        worst, best = best_gad(worst_ratios(self.bins, 1)), best_gad(worst_ratios(self.bins, 0))
        if worst and (in_every_sector := sector_gad(self.sectors or ())):
            worst = min(worst, in_every_sector, key=("none", *GADS).index)
        return worst, best

    @property
    def gad_confidence(self) -> Confidence | None:
        """Return how far the GAD can be trusted, or None if there is no GAD."""
        if self.gad is None:
            return None
        if self.recorded_s < _ENOUGH_S or not self.two_frequencies or sum(band.is_judged for band in self.bins) < 5:
            return "provisional"
        return "firm" if len(set(self.gad_range)) == 1 else "borderline"


def measure(recording: Recording, sources: Sequence[OrbitSource], monitor: Monitor) -> Measurement:
    """Return what a recording shows about its site.

    The recording must have a position. With no orbits, its own reports say where the satellites were.
    """
    assert recording.position
    monitor.report("Satellites' tracks")
    sampled = _sampled_epochs(recording.gps_s)
    gps_s, known = recording.gps_s[sampled], {name for source in sources for name in source.satellites}
    satellites = sorted(recording.sightings.keys() & (known if sources else recording.reports.keys()))
    if not satellites:
        raise InputError(
            "The orbits hold none of the satellites that were tracked",
            file=recording.name,
            mend="Give orbits that include those satellites",
        )
    if sources:
        sky = from_orbits(sources, satellites, recording.position, gps_s, monitor)
    else:
        sky = from_reports(recording.reports, satellites, gps_s)
    tracked = np.array([np.isin(sampled, recording.sightings[name]["epoch"], kind="table") for name in satellites])
    _require_above_ground(recording, sky, tracked)
    hidden = hidden_samples(sky, tracked, gps_s)

    monitor.report("Multipath")
    errors = residuals(recording)

    def elevations_deg(name: str, epochs: Ints) -> Floats:
        return sky.elevations_at(name, gps_s, recording.gps_s[epochs])

    at_deg = _chained([elevations_deg(name, own["epoch"]) for name, own in recording.ranges.items()])
    azimuth_deg = _chained(
        [sky.azimuths_at(name, gps_s, recording.gps_s[own["epoch"]]) for name, own in recording.ranges.items()]
    )
    raw_m, smoothed_m = (
        _chained([getattr(residuals, kind) for residuals in errors.values()]) for kind in Residuals._fields
    )
    of_gps = {name: own for name, own in recording.sightings.items() if name[0] == "G"} or recording.sightings
    strengths = (
        _chained([elevations_deg(name, own["epoch"]) for name, own in of_gps.items()]),
        _chained([own["cn0_db_hz"] for own in of_gps.values()]),
    )
    measurement = Measurement(
        name=recording.name,
        format=recording.format,
        epochs=len(recording.gps_s),
        interval_s=recording.interval_s,
        first_gps_s=float(recording.gps_s[0]),
        last_gps_s=float(recording.gps_s[-1]),
        position=recording.position,
        position_source=recording.position_source,
        satellites=tuple(recording.satellites),
        orbits=", ".join(source.name for source in sources) or "the log's own sky reports",
        horizon=measure_horizon(sky, tracked, hidden, in_whole_degrees=not sources),
        multipath_l1_rms_m=rms(raw_m[at_deg >= _MULTIPATH_FROM_DEG]),
        two_frequencies=has_two_frequencies(recording),
        bins=by_elevation((at_deg, smoothed_m), strengths, recording.interval_s),
        tracks=_drawn(recording, sampled, sky, tracked, hidden, errors),
        warnings=(),
        sectors=by_sector(azimuth_deg, at_deg, smoothed_m, recording.interval_s),
    )
    warnings = [*recording.warnings, *_limits(measurement, recording)]
    if unplaced := sorted(recording.sightings.keys() - set(satellites)):
        sentence = f"These satellites were left out, because their positions are not known: {listed(unplaced)}."
        warnings.append(Doubt(Code.ORBITS_GAP, sentence, "recording.orbits"))
    return replace(measurement, warnings=tuple(warnings))


def _sampled_epochs(gps_s: Floats) -> Ints:
    """Return the first epoch of each half minute, and the last epoch of all."""
    firsts = np.unique((gps_s - gps_s[0] + 0.5) // _SAMPLE_EVERY_S, return_index=True)[1]
    return np.union1d(firsts, [len(gps_s) - 1])


def _chained(arrays: list[Floats]) -> Floats:
    return np.concatenate([np.empty(0), *arrays])


def _require_above_ground(recording: Recording, sky: Directions, tracked: Bools) -> None:
    """Raise InputError if the orbits put many of the tracked satellites under the ground."""
    share = int((tracked & (sky.elevation_deg < -5)).sum()) / max(int(tracked.sum()), 1)
    if share > 0.03:
        raise InputError(
            f"According to these orbits and this position, the satellites were under the ground in {share:.0%} of the "
            "samples in which they were tracked",
            file=recording.name,
            mend="Check the position, and check that the orbits are for the day of the recording",
        )


def _drawn(
    recording: Recording, sampled: Ints, sky: Directions, tracked: Bools, hidden: Bools, errors: dict[str, Residuals]
) -> DrawnPasses:
    """Return the samples of the satellites' passes, thinned for drawing."""
    cn0_db_hz, multipath_m = np.full((2, *tracked.shape), np.nan, np.float32)
    for row, name in enumerate(sky.satellites):
        own = recording.sightings[name]
        cn0_db_hz[row, tracked[row]] = own["cn0_db_hz"][np.searchsorted(own["epoch"], sampled[tracked[row]])]
        if name in errors:
            # Multipath swings through zero, so its size over the minutes around is drawn.
            counted = ~np.isnan(errors[name].raw_m)
            columns = np.searchsorted(sampled, recording.ranges[name]["epoch"][counted], side="right") - 1
            sums = [np.bincount(columns, values, len(sampled)) for values in (errors[name].raw_m[counted] ** 2, None)]
            squares_m2, counts = (np.convolve(total, np.ones(7))[3:-3] for total in sums)
            multipath_m[row] = np.where(sums[1] > 0, np.sqrt(squares_m2 / np.maximum(counts, 1)), np.nan)
    shown = (tracked | hidden) & (sky.elevation_deg > 0)
    step_s = max(_SAMPLE_EVERY_S, recording.interval_s)
    every = max(_DRAWN_EVERY_S / step_s, int(shown.sum()) / _MOST_DRAWN, 1.0)
    shown[:, np.arange(len(sampled)) % int(np.ceil(every)) > 0] = False
    return DrawnPasses(
        sky.azimuth_deg[shown], sky.elevation_deg[shown], tracked[shown], cn0_db_hz[shown], multipath_m[shown]
    )


def _limits(found: Measurement, recording: Recording) -> list[Doubt]:
    """Return warnings and notes on what this recording can and cannot show."""
    limits, notes = [], []
    if found.recorded_s < WHOLE_DAY_S:
        limits.append(
            f"In {how_long(found.recorded_s)} the satellites cross only part of the sky. The horizon is known in "
            f"{found.horizon.known_share:.0%} of directions, and an obstruction elsewhere would be missed. "
            "Record a whole day."
        )
    if not recording.ranges:
        limits.append("The file has no GPS ranges, so it shows signal strength, but no multipath and no GAD.")
    elif found.interval_s > LONGEST_STEP_S:
        limits.append(
            f"The epochs are {found.interval_s:g} s apart, which is too far to measure multipath or to give a GAD. "
            "Record one epoch every second."
        )
    elif found.gad is None:
        limits.append(f"Too few satellites were tracked for {SHORTEST_ARC_S / 60:g} min without a break to give a GAD.")
    else:
        if found.recorded_s < _ENOUGH_S:
            limits.append("The GAD is provisional, because such a short recording shows few of the site's reflections.")
        if not found.two_frequencies:
            limits.append(
                "With L1 alone, slow multipath is removed together with the ionosphere's delay, so the GAD may be "
                "better than the site deserves."
            )
        if unjudged := [f"{band.from_deg:g} to {band.to_deg:g}°" for band in found.bins if not band.is_judged]:
            limits.append(f"The GAD is not judged at {listed(unjudged)} of elevation, where samples are too few.")
        if found.interval_s > OVERSTATED_FROM_S:
            notes.append(
                f"Epochs {found.interval_s:g} s apart are smoothed less than those of a station. At 30 s the error "
                "comes out 20 to 50 % too high, so the site may be better than this result."
            )
        notes.append(
            "The GAD is an estimate, not an overbound. An error that stays the same through a satellite's whole pass "
            "cannot be seen."
        )
    if found.horizon.cut_off_deg:
        notes.append(
            f"The receiver tracks nothing under {found.horizon.cut_off_deg:g}°. That is its own elevation mask, and "
            "not an obstruction."
        )
    return [
        *(Doubt(Code.RECORDING_LIMITED, limit) for limit in limits),
        *(Doubt(Code.RECORDING_NOTE, note) for note in notes),
    ]
