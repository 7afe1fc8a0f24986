"""The field strength that a flight measured: against its limits on each approach, and against the prediction."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from glidecast.analysis.coverage.reach import (
    MAX_RANGE_M,
    Targets,
    check_antennas,
    limits_dbuv_m,
    strongest_at,
    targets_of,
)
from glidecast.geo.frames import bearing_and_distance, enu_axes, geodetic_to_ecef_m
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.runs import true_runs
from glidecast.runtime.warning_codes import Code, Severity
from glidecast.runtime.work import Monitor
from glidecast.scene.airfield import Airfield
from glidecast.scene.commissioning import Flown
from glidecast.scene.graded_ground import graded_ground
from glidecast.scene.ground import Ground
from glidecast.study.flight_path import FlightPath, Positions
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model

# An approach has been inspected only if no stretch of it that is longer than this is without a sample.
LONGEST_GAP_M = 600.0
# The field is predicted at no more than this many samples, which are spread evenly over the flight.
MAX_PREDICTED = 4000
# A sample is on the path within these distances, each of which grows by a share of the distance to the threshold.
_ASIDE_M, _ASIDE_SHARE, _ABOVE_M, _ABOVE_SHARE = 100.0, 0.03, 30.0, 0.015
_RUNWAY_ASIDE_M, _RUNWAY_ABOVE_M = 45.0, 12.0
_PAST_THE_END_M = 2.0
# Samples that are further apart than this belong to different runs.
_BREAK_M = 3000.0


class FlownApproach(NamedTuple):
    """The samples that lie on the part of an approach that the requirement judges, with its runway if that counts."""

    name: str
    samples: Ints
    to_go_m: Floats  # Of each of them; negative past the threshold.
    field_dbuv_m: Floats
    gaps_m: tuple[tuple[float, float], ...]  # The stretches that were not flown, as distances to go.
    lacks_runway: bool  # Whether the service type needs the runway, which the study does not know.


class Stretch(NamedTuple):
    """Consecutive samples whose field is under the least that is allowed, or over the greatest."""

    first: int  # The index of its first sample.
    samples: int
    from_m: float  # Along the track.
    to_m: float
    lat_deg: float  # Of its worst sample.
    lon_deg: float
    height_m: float
    worst_dbuv_m: float
    is_too_strong: bool
    approaches: tuple[str, ...]  # Those on whose judged part it lies.

    def summary(self) -> dict[str, Any]:
        return {key: value for key, value in self._asdict().items() if key != "first"}


@dataclass(frozen=True, eq=False)
class FieldInspection:
    """A flight's measurements. Arrays have an entry for each sample.

    - `samples`: their number; `places`; `along_m`: the distance flown; `measured_dbuv_m`.
    - `predicted_dbuv_m`: NaN where it is not known; `mean_error_db`, `rms_error_db`: of measured less predicted.
    - `under_limit`: the number of samples under the least field; `stretches`: where a limit is broken.
    """

    places: Positions
    along_m: Floats
    starts_run: Bools
    measured_dbuv_m: Floats
    predicted_dbuv_m: Floats
    is_predictable: Bools  # False where the terrain is not known. Other samples may only have been passed over.
    limits_dbuv_m: tuple[float, float]
    approaches: tuple[FlownApproach, ...]
    warnings: tuple[Doubt, ...]

    @property
    def samples(self) -> int:
        return len(self.along_m)

    @property
    def errors_db(self) -> Floats:
        return np.asarray((self.measured_dbuv_m - self.predicted_dbuv_m)[~np.isnan(self.predicted_dbuv_m)])

    @property
    def mean_error_db(self) -> float | None:
        return float(self.errors_db.mean()) if len(self.errors_db) else None

    @property
    def rms_error_db(self) -> float | None:
        return float(np.sqrt(np.mean(self.errors_db**2))) if len(self.errors_db) else None

    @property
    def under_limit(self) -> int:
        return int(np.count_nonzero(self.measured_dbuv_m < self.limits_dbuv_m[0]))

    @cached_property
    def stretches(self) -> list[Stretch]:
        """Return those on a judged segment first, each group in the order in which it was flown."""
        (least, most), found = self.limits_dbuv_m, []
        judged = {own.name: np.isin(np.arange(self.samples), own.samples) for own in self.approaches}
        breaks = np.flatnonzero(self.starts_run)
        for is_too_strong, is_out in enumerate((self.measured_dbuv_m < least, self.measured_dbuv_m > most)):
            for start, stop in true_runs(is_out).tolist():
                edges = [start, *breaks[(breaks > start) & (breaks < stop)].tolist(), stop]
                for first, end in pairwise(edges):
                    levels = self.measured_dbuv_m[first:end]
                    worst = first + int(levels.argmax() if is_too_strong else levels.argmin())
                    found.append(
                        Stretch(
                            first, end - first, float(self.along_m[first]), float(self.along_m[end - 1]),
                            *self.places.at(worst), float(self.measured_dbuv_m[worst]), bool(is_too_strong),
                            tuple(name for name, is_on in judged.items() if is_on[first:end].any()),
                        )
                    )  # fmt: skip
        return sorted(found, key=lambda stretch: (not stretch.approaches, stretch.first))

    def summary(self) -> dict[str, Any]:
        return {
            **{key: getattr(self, key) for key in ("samples", "mean_error_db", "rms_error_db", "under_limit")},
            "predicted_samples": len(self.errors_db),
            "stretches": [stretch.summary() for stretch in self.stretches],
            "approaches": [
                {
                    "name": own.name,
                    "samples": len(own.samples),
                    "min_dbuv_m": float(own.field_dbuv_m.min()) if len(own.samples) else None,
                    "not_flown_m": own.gaps_m,
                }
                for own in self.approaches
            ],
        }

    def write_csv(self, path: str | Path) -> None:
        header = ("lat_deg", "lon_deg", "height_m", "along_m", "measured_dbuv_m", "predicted_dbuv_m")
        columns = (*self.places, self.along_m, self.measured_dbuv_m, self.predicted_dbuv_m)
        rounded = (column.round(7 if number < 2 else 2).tolist() for number, column in enumerate(columns))
        write_csv(path, header, zip(*rounded, strict=True))


def inspect_field(study: Study, ground: Ground, flown: Flown, monitor: Monitor) -> FieldInspection:
    lat_deg, lon_deg, _ = flown.places
    steps_m = bearing_and_distance(lat_deg, lon_deg, np.roll(lat_deg, 1), np.roll(lon_deg, 1))[1]
    starts_run = (steps_m > _BREAK_M) | (np.diff(flown.file_index, prepend=-1) != 0)
    airfield = Airfield(study, ground)
    predicted_dbuv_m, is_predictable, warnings = _predicted_dbuv_m(
        study, graded_ground(airfield), flown.places, monitor
    )
    if flown.has_dbm and study.commissioning.antenna_factor_db is None:
        sentence = "The levels are in dBm and no antenna factor is given, so −72 dBm was taken as 215 µV/m."
        warnings.append(Doubt(Code.INPUT_ASSUMED, sentence, "commissioning.antenna_factor_db"))
    return FieldInspection(
        places=flown.places,
        along_m=np.cumsum(np.where(starts_run, 0.0, steps_m)),
        starts_run=starts_run,
        measured_dbuv_m=flown.field_dbuv_m,
        predicted_dbuv_m=predicted_dbuv_m,
        is_predictable=is_predictable,
        limits_dbuv_m=limits_dbuv_m(study.requirement),
        approaches=tuple(flown_approach(study, airfield, index, flown) for index in range(len(study.approaches))),
        warnings=(*flown.warnings, *warnings),
    )


def flown_approach(study: Study, airfield: Airfield, index: int, flown: Flown) -> FlownApproach:
    """Return the samples on the judged part of the study's approach of this index."""
    approach = study.approaches[index]
    path = airfield.ground.path(approach)
    targets = as_flown(targets_of(study, path, airfield), path)
    needs_runway = service_model(study).needs_runway_coverage
    parts = [~targets.on_runway] + [targets.on_runway] * bool(needs_runway and targets.on_runway.any())
    samples, to_go_m, gaps_m = [], [], list[tuple[float, float]]()
    for part in parts:
        on_part, own_m = _samples_on(targets, part, flown.places)
        ends_m = np.sort([targets.to_go_m[part].max(), targets.to_go_m[part].min(), *own_m.tolist()])[::-1]
        is_gap = (-np.diff(ends_m) > LONGEST_GAP_M) | (not len(own_m))
        gaps_m += zip(ends_m[:-1][is_gap].round().tolist(), ends_m[1:][is_gap].round().tolist(), strict=True)
        samples.append(on_part)
        to_go_m.append(own_m)
    every = np.concatenate(samples)
    lacks_runway = needs_runway and len(parts) == 1
    return FlownApproach(
        approach.name, every, np.concatenate(to_go_m), flown.field_dbuv_m[every], tuple(gaps_m), lacks_runway
    )


def as_flown(targets: Targets, path: FlightPath) -> Targets:
    """Return the targets at their true heights. With no terrain, a prediction moves them to its assumed ground."""
    shift_m = path.at(targets.to_go_m[0]).height_m[0] - targets.places.height_m[0]
    return targets._replace(places=targets.places._replace(height_m=targets.places.height_m + shift_m))


def _samples_on(targets: Targets, part: Bools, places: Positions) -> tuple[Ints, Floats]:
    """Return the indices of the samples that lie on a line of targets, and their distances to go."""
    from scipy.spatial import KDTree  # It is slow to import, and most verdicts have no flight to judge.

    line, line_to_go_m = Positions(*(values[part] for values in targets.places)), targets.to_go_m[part]
    origin_m, axes = geodetic_to_ecef_m(*line.at(-1)[:2], 0.0), enu_axes(*line.at(-1)[:2])
    line_m, own_m = ((geodetic_to_ecef_m(*each[:2], 0.0) - origin_m) @ axes.T for each in (line, places))
    nearest = KDTree(line_m).query(own_m)[1]
    ahead = np.gradient(line_m, axis=0)
    ahead /= np.linalg.norm(ahead, axis=1, keepdims=True).clip(1e-9)
    offset_m = own_m - line_m[nearest]
    along_m = np.einsum("ij,ij->i", offset_m, ahead[nearest])
    aside_m = np.linalg.norm(offset_m - along_m[:, None] * ahead[nearest], axis=1)
    to_go_m = line_to_go_m[nearest] - along_m
    above_m = np.abs(places.height_m - np.interp(-to_go_m, -line_to_go_m, line.height_m))
    if targets.on_runway[part].any():
        is_near = (aside_m <= _RUNWAY_ASIDE_M) & (above_m <= _RUNWAY_ABOVE_M)
    else:
        is_near = (aside_m <= _ASIDE_M + _ASIDE_SHARE * to_go_m) & (above_m <= _ABOVE_M + _ABOVE_SHARE * to_go_m)
    is_within = (to_go_m >= line_to_go_m.min() - _PAST_THE_END_M) & (to_go_m <= line_to_go_m.max() + _PAST_THE_END_M)
    on_line = np.flatnonzero(is_near & is_within)
    return on_line, to_go_m[on_line]


def _predicted_dbuv_m(
    study: Study, ground: Ground, places: Positions, monitor: Monitor
) -> tuple[Floats, Bools, list[Doubt]]:
    """Return the predicted field at the samples, whether each could have one, and any warnings."""
    predicted_dbuv_m, warnings = np.full(len(places.lat_deg), np.nan), []
    if not study.broadcasts:
        sentence = "The study has no broadcast antenna, so there is no prediction to compare the measurements with."
        return (
            predicted_dbuv_m,
            ~np.isnan(predicted_dbuv_m),
            [Doubt(Code.BROADCAST_NOT_COMPARED, sentence, "broadcast")],
        )
    check_antennas(study, ground)
    ranges_m = np.max([bearing_and_distance(*antenna.place, *places[:2])[1] for antenna in study.broadcasts], axis=0)
    if not len(in_range := np.flatnonzero(ranges_m < MAX_RANGE_M)):
        raise InputError(
            f"The nearest measurement is {ranges_m.min() / 1000:,.0f} km from the broadcast antenna",
            place="commissioning.field_files",
            mend="Check that the flight is of this airport, and that latitude and longitude are not swapped",
        )
    chosen = in_range[:: math.ceil(len(in_range) / MAX_PREDICTED)]
    found = strongest_at(ground, study.broadcasts, Positions(*(values[chosen] for values in places)), monitor)
    predicted_dbuv_m[chosen[found.known]] = found.field.dbuv_m[found.known]
    if len(chosen) < len(in_range):
        sentence = f"The field was predicted at {len(chosen):,} of the samples. All were held against the limits."
        warnings.append(Doubt(Code.BROADCAST_NOT_COMPARED, sentence, severity=Severity.NOTE))
    if unknown := len(ranges_m) - len(in_range) + int(np.count_nonzero(~found.known)):
        sentence = f"Samples beyond the terrain or the antenna's range have no prediction: {unknown:,}."
        warnings.append(Doubt(Code.BROADCAST_NOT_COMPARED, sentence, "terrain.files"))
    if ground.surface is None:
        warnings.append(Doubt(Code.NO_TERRAIN, "There is no terrain, so the ground is taken as level."))
    is_predictable = ranges_m < MAX_RANGE_M
    is_predictable[chosen] = found.known
    return predicted_dbuv_m, is_predictable, warnings
