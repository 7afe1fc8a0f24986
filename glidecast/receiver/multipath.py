"""A site's multipath and noise, from code minus carrier, and the ground accuracy designator (GAD) that they support."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from glidecast.gbas.error_models import one_receiver_m
from glidecast.receiver.arcs import TAG_SLACK_S, clock_jumps_m, restarts, smoothed
from glidecast.receiver.recording import L1_HZ, L2_HZ, Recording
from glidecast.runtime.arrays import Floats, Records

BIN_EDGES_DEG = (5.0, 10.0, 15.0, 20.0, 30.0, 45.0, 60.0, 90.0)
SECTOR_WIDTH_DEG = 45
GADS = ("A", "B", "C")  # The last is the best.
SHORTEST_ARC_S = 600.0
# A bin is judged only if satellites spent this long in it.
LEAST_IN_BIN_S = 600.0
# The filter settles in this time, and its values are independent this far apart.
_SETTLING_S = 200.0
_LARGEST_IONOSPHERE_STEP_M = 0.25
# With L1 alone, the ionosphere is taken for a parabola over about this long.
_PIECE_S = 1800.0
# The probability that the true σ lies beyond one of its bounds.
_TAIL = 0.05

Gad = Literal["A", "B", "C", "none"]


class Residuals(NamedTuple):
    """One satellite's errors, an entry for each of its ranges; NaN outside the arcs that count."""

    raw_m: Floats
    smoothed_m: Floats


class Bin(NamedTuple):
    """A band of elevation. A figure is None where there is nothing to take it from."""

    from_deg: float
    to_deg: float
    samples: int  # Of smoothed error; of signal strength where there is none.
    seconds: float  # That smoothed errors cover, summed over the satellites.
    cn0_db_hz: float | None
    sigma_m: float | None
    ratios: tuple[float, ...] | None  # To the curve of each of GADS.

    @property
    def is_judged(self) -> bool:
        return self.ratios is not None and self.seconds >= LEAST_IN_BIN_S

    def bounds(self) -> tuple[float, float]:
        """Return the two factors on the measured σ between which the true σ lies. Each holds 19 times in 20."""
        from scipy.special import chdtri  # It is slow to import. The installers leave out scipy.stats.

        # For n independent samples, n s² / σ² has a χ² distribution with n degrees of freedom, so σ / s = √(n / χ²).
        freedom = max(self.seconds / _SETTLING_S, 1.5)
        low, high = (math.sqrt(freedom / chdtri(freedom, exceeded)) for exceeded in (_TAIL, 1 - _TAIL))
        return low, high


class Sector(NamedTuple):
    """The part of a band of elevation that lies between two azimuths."""

    from_azimuth_deg: float
    to_azimuth_deg: float
    band: Bin

    @property
    def title(self) -> str:
        return (
            f"azimuth {self.from_azimuth_deg:g}° to {self.to_azimuth_deg:g}° and "
            f"elevation {self.band.from_deg:g}° to {self.band.to_deg:g}°"
        )

    def ratio(self, gad: str) -> float:
        """Return the ratio of the sector's error to the curve of a GAD."""
        assert self.band.ratios
        return self.band.ratios[GADS.index(gad)]

    def clearly_exceeds(self, gad: str) -> bool:
        """Return whether the error is above the curve of a GAD by more than chance can explain."""
        return self.band.is_judged and self.ratio(gad) * self.band.bounds()[0] > 1


def has_two_frequencies(recording: Recording) -> bool:
    """Return whether more than a quarter of the recording's ranges have an L2 carrier."""
    with_l2 = sum(np.count_nonzero(~np.isnan(ranges["l2_m"])) for ranges in recording.ranges.values())
    return bool(with_l2 > sum(map(len, recording.ranges.values())) / 4)


def residuals(recording: Recording) -> dict[str, Residuals]:
    """Return each satellite's multipath and noise in metres, before and after smoothing."""
    jumps_m, two_frequencies = clock_jumps_m(recording), has_two_frequencies(recording)
    return {name: _residuals(recording, own, jumps_m, two_frequencies) for name, own in recording.ranges.items()}


def _residuals(recording: Recording, ranges: Records, jumps_m: Floats, two_frequencies: bool) -> Residuals:
    """Return one satellite's code minus carrier in metres, without the ionosphere and without each arc's mean."""
    found = Residuals(*np.full((2, len(ranges)), np.nan))
    rows = np.flatnonzero(~np.isnan(ranges["l1_m"] + (ranges["l2_m"] if two_frequencies else 0.0)))
    if len(rows) < 2:
        return found
    records = ranges[rows]
    gps_s, errors_m = recording.gps_s[records["epoch"]], records["code_m"] - records["l1_m"] - jumps_m[records["epoch"]]
    if two_frequencies:
        # The ionosphere delays the code and advances the carrier. The two carriers differ by a multiple of it.
        apart_m = records["l1_m"] - records["l2_m"]
        errors_m -= 2 * apart_m / ((L1_HZ / L2_HZ) ** 2 - 1)
    begins = restarts(recording, records, errors_m)
    if two_frequencies:
        begins |= records["l2_slip"] | np.append(True, np.abs(np.diff(apart_m)) > _LARGEST_IONOSPHERE_STEP_M)
    firsts = np.append(np.flatnonzero(begins), len(rows))
    long = gps_s[firsts[1:] - 1] - gps_s[firsts[:-1]] >= SHORTEST_ARC_S - TAG_SLACK_S
    for arc in map(slice, firsts[:-1][long], firsts[1:][long]):
        own_m = errors_m[arc] - errors_m[arc].mean()
        found.raw_m[rows[arc]] = own_m if two_frequencies else _without_parabolas(gps_s[arc], own_m)
    filtered = smoothed(gps_s, found.raw_m[rows], begins)
    found.smoothed_m[rows] = np.where(filtered.ages_s >= _SETTLING_S - TAG_SLACK_S, filtered.values, np.nan)
    return found


def _without_parabolas(gps_s: Floats, errors_m: Floats) -> Floats:
    """Return the errors in metres after a parabola, which stands for the ionosphere, is removed from each piece."""
    left_m = []
    pieces = max(round((gps_s[-1] - gps_s[0]) / _PIECE_S), 1)
    for times_s, values_m in zip(np.array_split(gps_s, pieces), np.array_split(errors_m, pieces), strict=True):
        powers = np.vander((times_s - times_s.mean()) / _PIECE_S, 3)
        left_m.append(values_m - powers @ np.linalg.lstsq(powers, values_m)[0])
    return np.concatenate(left_m)


def rms(values: Floats) -> float | None:
    """Return the root mean square of the known values, or None if there are none."""
    known = values[~np.isnan(values)]
    return float(np.sqrt(np.mean(known**2))) if len(known) else None


def by_elevation(errors: tuple[Floats, Floats], strengths: tuple[Floats, Floats], interval_s: float) -> tuple[Bin, ...]:
    """Return a bin for each band of elevation.

    Each argument pairs elevations with values: smoothed errors in metres, and C/N0.
    """
    bins = []
    for from_deg, to_deg in pairwise(BIN_EDGES_DEG):
        (at_deg, errors_m), (_, cn0_db_hz) = (_within(*pair, from_deg, to_deg) for pair in (errors, strengths))
        ratios = tuple(rms(errors_m / one_receiver_m(at_deg, gad)) or 0.0 for gad in GADS) if len(at_deg) else None
        mean_db_hz = float(cn0_db_hz.mean(dtype=float)) if len(cn0_db_hz) else None
        samples = len(errors_m) or len(cn0_db_hz)
        bins.append(Bin(from_deg, to_deg, samples, len(errors_m) * interval_s, mean_db_hz, rms(errors_m), ratios))
    return tuple(bins)


def by_sector(azimuth_deg: Floats, elevation_deg: Floats, errors_m: Floats, interval_s: float) -> tuple[Sector, ...]:
    """Return the sectors of the sky that have smoothed errors. The three arrays have an entry for each range."""
    sectors = []
    no_strengths = np.empty(0), np.empty(0)
    for from_deg in range(0, 360, SECTOR_WIDTH_DEG):
        inside = (azimuth_deg >= from_deg) & (azimuth_deg < from_deg + SECTOR_WIDTH_DEG)
        bands = by_elevation((elevation_deg[inside], errors_m[inside]), no_strengths, interval_s)
        sectors += [Sector(from_deg, from_deg + SECTOR_WIDTH_DEG, band) for band in bands if band.ratios]
    return tuple(sectors)


def worst_sector(sectors: Iterable[Sector], gad: str) -> Sector | None:
    """Return the sector with the largest ratio to the curve of a GAD, among those that have enough samples."""
    judged = (sector for sector in sectors if sector.band.is_judged)
    return max(judged, key=lambda sector: sector.ratio(gad), default=None)


def sector_gad(sectors: Sequence[Sector]) -> Gad | None:
    """Return the best GAD whose curve no sector clearly exceeds, or None if no sector has enough samples."""
    return best_gad(worst_ratios(tuple(sector.band for sector in sectors), 0))


def _within(elevation_deg: Floats, values: Floats, from_deg: float, to_deg: float) -> tuple[Floats, Floats]:
    """Return the elevations and the known values that lie in one band of elevation."""
    inside = (elevation_deg >= from_deg) & ((elevation_deg < to_deg) | (to_deg == 90)) & ~np.isnan(values)
    return elevation_deg[inside], values[inside]


def worst_ratios(bins: tuple[Bin, ...], bound: int | None = None) -> Mapping[str, float]:
    """Return the worst ratio of σ to the curve of each GAD, or nothing if no bin can be judged.

    `bound` is 0 for the least that the ratios can be, and 1 for the most.
    """
    rows = [np.array(band.ratios) * (1.0 if bound is None else band.bounds()[bound]) for band in bins if band.is_judged]
    return dict(zip(GADS, np.max(rows, axis=0).tolist(), strict=True)) if rows else {}


def best_gad(ratios: Mapping[str, float]) -> Gad | None:
    """Return the best GAD whose ratio is at most 1, "none" if there is no such GAD, or None if there are no ratios."""
    best: tuple[Gad, ...] = ("C", "B", "A")
    return next((gad for gad in best if ratios[gad] <= 1), "none") if ratios else None
