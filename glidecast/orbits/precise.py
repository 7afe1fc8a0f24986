"""Orbits given as a table of positions."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from glidecast.orbits.ephemerides import can_orbit, from_states
from glidecast.orbits.source import OrbitSource, States
from glidecast.orbits.wording import how_long, listed, when
from glidecast.runtime.arrays import Floats, Ints
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code

MIN_EPOCHS = 4
MAX_STEP_S = 1800.0
# A day's file ends a step before midnight, so a study of that day needs a little more than the file holds.
MAX_EXTRAPOLATION_S = 1800.0
# Tracks are sampled somewhat beyond the ends of a study.
_SAMPLING_MARGIN_S = 600.0
_LEAP_SECONDS_S = 60.0


@dataclass(frozen=True, eq=False, kw_only=True)
class PreciseOrbits(OrbitSource):
    times_gps_s: Floats  # Rising.
    ecef_m: Floats  # (satellites, times, 3); NaN where the table has no position.

    def states(self, gps_s: Floats) -> States:
        from scipy.interpolate import make_interp_spline  # Slow to import.

        ecef_m = np.full((len(self.satellites), len(gps_s), 3), np.nan)
        for row, table_m in enumerate(self.ecef_m):
            for run in self._runs(row):
                times_gps_s = self.times_gps_s[run]
                # The degree is odd, and no more than the run can carry.
                spline = make_interp_spline(times_gps_s, table_m[run], k=min(9, len(run) // 2 * 2 - 1))
                inside = (gps_s >= times_gps_s[0]) & (gps_s <= times_gps_s[-1])
                ecef_m[row, inside] = spline(gps_s[inside])
                for end, outwards in ((0, -1), (-1, 1)):
                    beyond_s = outwards * (gps_s - times_gps_s[end])
                    near = (beyond_s > 0) & (beyond_s <= MAX_EXTRAPOLATION_S + _SAMPLING_MARGIN_S)
                    if times_gps_s[end] == self.times_gps_s[end] and near.any():
                        edge_gps_s = times_gps_s[[end]]
                        state = spline(edge_gps_s), spline(edge_gps_s, 1)
                        if can_orbit(*state).all():
                            ecef_m[row, near] = from_states(edge_gps_s, *state).ecef_m(gps_s[near])
        return States(ecef_m, ~np.isnan(ecef_m[..., 0]))

    def span_warnings(self, first_gps_s: float, last_gps_s: float) -> list[Doubt]:
        start_gps_s, end_gps_s = self.times_gps_s[0], self.times_gps_s[-1]
        covers = f"covers {when(start_gps_s)} to {when(end_gps_s)}"
        covered = [self._covered_s(row, first_gps_s, last_gps_s) for row in range(len(self.satellites))]
        if not any(covered):
            raise InputError(
                f"The file {covers}, and has no positions for the time asked for, from {when(first_gps_s)}",
                file=self.name, mend="Choose a time that it covers, or use an almanac",
            )  # fmt: skip
        warnings = []
        for beyond_s, side in (
            (start_gps_s - first_gps_s, "before its start"),
            (last_gps_s - end_gps_s, "past its end"),
        ):
            if beyond_s > MAX_EXTRAPOLATION_S + _LEAP_SECONDS_S:
                warnings.append(
                    Doubt(
                        Code.ORBITS_RUN_OUT,
                        f"{self.name} {covers}, but is used {how_long(beyond_s)} {side}. Only "
                        f"{how_long(MAX_EXTRAPOLATION_S)} are extrapolated. Beyond that its satellites are missing, "
                        "which understates availability. Shorten the study, or use an almanac.",
                    )
                )
            elif beyond_s > 0:
                warnings.append(
                    Doubt(
                        Code.ORBITS_AGEING, f"{self.name} {covers}. The {how_long(beyond_s)} {side} are extrapolated."
                    )
                )
        wanted_s = min(last_gps_s, end_gps_s) - max(first_gps_s, start_gps_s)
        if gappy := [
            satellite
            for satellite, spans_s in zip(self.satellites, covered, strict=True)
            if not spans_s or sum(spans_s) < wanted_s - 1e-3
        ]:
            warnings.append(
                Doubt(
                    Code.ORBITS_GAP,
                    f"{self.name} has gaps for {listed(gappy)}. A satellite is not used during its gaps.",
                )
            )
        return warnings

    def _covered_s(self, row: int, first_gps_s: float, last_gps_s: float) -> list[float]:
        """Return the seconds of the span that each of a satellite's runs covers, for the runs that touch it."""
        ends_gps_s = (self.times_gps_s[run[[0, -1]]] for run in self._runs(row))
        overlaps_s = (min(last_gps_s, end) - max(first_gps_s, start) for start, end in ends_gps_s)
        return [overlap_s for overlap_s in overlaps_s if overlap_s >= -_LEAP_SECONDS_S]

    def _runs(self, row: int) -> list[Ints]:
        """Return the indices of each unbroken run of a satellite's positions that is long enough to interpolate."""
        known = np.flatnonzero(~np.isnan(self.ecef_m[row, :, 0]))
        breaks = (np.diff(known) > 1) | (np.diff(self.times_gps_s[known]) > MAX_STEP_S)
        return [run for run in np.split(known, np.flatnonzero(breaks) + 1) if len(run) >= MIN_EPOCHS]
