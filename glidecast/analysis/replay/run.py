"""A replay, in one call."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

import numpy as np

from glidecast.analysis.replay.heard_processing import HeardProcessor
from glidecast.analysis.replay.processing import Processor, Solved
from glidecast.analysis.replay.result import ReplayResult
from glidecast.analysis.survey.against_study import distance_from_study_m
from glidecast.gbas.service_types import Mitigation, ServiceModel
from glidecast.geo.frames import enu_axes, position_of
from glidecast.orbits.tracks import fit_tracks
from glidecast.orbits.wording import listed, when
from glidecast.receiver.arcs import SMOOTHING_S
from glidecast.receiver.ranging import gps_histories
from glidecast.runtime.arrays import Bools, Floats
from glidecast.runtime.doubts import Doubt, merged
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor, slices
from glidecast.scene.gbas import BROADCAST_RANGE_M
from glidecast.scene.ground import FINE_AZIMUTHS, Ground, load_ground
from glidecast.scene.recordings import Files, file_list, recording_table
from glidecast.scene.replay import Replayed, load_replay
from glidecast.study.edits import with_values
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model
from glidecast.study.tables.conditions import Aircraft
from glidecast.study.tables.recordings import SiteRecording
from glidecast.study.tables.station import Station

# With no study: a surveyor's receivers are no GAD C station, and a rover on the ground has more multipath than aloft.
FOR_SURVEYORS = Study(station=Station(gad="B"), aircraft=Aircraft(aad="B", amd="A"))
_EPOCHS_A_CHUNK = 1800

Place = tuple[float, float, float]


def replay(
    base: Files,
    rover: str | Path,
    orbits: Files = (),
    study: Study | None = None,
    *,
    base_at: Place | Sequence[Place] = (),
    truth: Place | str | Path | None = None,
    approach: str | None = None,
    monitor: Monitor | None = None,
) -> ReplayResult:
    """Run recordings through GAST C processing, and set each error beside its protection level.

    - `base`: a reference receiver's file, or those of up to four; `rover`: the file that stands for the aircraft.
    - `orbits`: RINEX navigation files. By default those beside the recordings, or else the study's.
    - `study`: gives the error models, the mask and the approach. Without one they are GAD B, AAD B and AMD A, and the
      vertical is straight up.
    - `base_at`: each base's latitude, longitude and height above sea level. By default, its header's.
    - `truth`: the rover's true place, likewise; or the file of its track.
    - `approach`: its name in the study; by default the first.
    - `monitor`: a Monitor, for progress and cancelling.

    Returns a ReplayResult. Raises InputError if a file cannot be used or no epoch can be solved, and Cancelled if the
    monitor is cancelled.
    """
    bases, (moving, track) = base_tables(base, orbits, base_at), rover_and_track(rover, orbits, truth)
    return replay_recordings(bases, moving, track, study or FOR_SURVEYORS, approach, monitor or Monitor())


def base_tables(base: Files, orbits: Files, base_at: Place | Sequence[Place]) -> list[SiteRecording]:
    """Return the reference receivers as a study would list them."""
    files, places = file_list(base), np.reshape(base_at, (-1, 3)).tolist()
    if places and len(places) != len(files):
        raise InputError(
            f"There are {len(places)} positions for {len(files)} reference receivers",
            mend="Give one position for each receiver, or none",
        )
    return [recording_table([file], orbits, at) for file, at in zip_longest(files, places)]


def rover_and_track(
    rover: str | Path, orbits: Files, truth: Place | str | Path | None
) -> tuple[SiteRecording, str | Path | None]:
    """Return the rover as a study would list it, and the file of its track if that is its truth."""
    if isinstance(truth, str | Path):
        return recording_table(file_list(rover), orbits, None), truth
    return recording_table(file_list(rover), orbits, truth), None


def replay_recordings(
    bases: Sequence[SiteRecording], rover: SiteRecording, track: str | Path | None, study: Study, approach: str | None,
    monitor: Monitor,
) -> ReplayResult:  # fmt: skip
    replayed = load_replay(bases, rover, track, study.orbits.sources, monitor)
    return solve_replay(replayed, rover.files[0], study, approach, monitor)[0]


def solve_replay(
    replayed: Replayed, rover_file: str, study: Study, approach: str | None, monitor: Monitor
) -> tuple[ReplayResult, Floats]:
    """Return the result, and the rover's ECEF position in metres at each epoch."""
    processor, warnings = _processor(replayed, study, approach, monitor)
    parts = monitor.map("Replaying", processor.solve, slices(len(replayed.seconds), _EPOCHS_A_CHUNK))
    solved = Solved(*map(np.concatenate, zip(*parts, strict=True)))
    if np.isnan(solved.vpl_m).all():
        raise InputError(
            f"None of the {len(replayed.seconds):,} shared epochs has four satellites with an ephemeris that "
            f"the rover and the station have tracked without a break for {SMOOTHING_S:g} s",
            file=rover_file,
            mend="Record for longer, with an epoch at least every 30 s, and check that the orbits cover that time",
        )  # fmt: skip
    error_m = solved.position_m - (np.nan if replayed.truth_m is None else replayed.truth_m)
    model = processor.model
    result = ReplayResult(
        gps_s=replayed.seconds,
        satellites=solved.satellites,
        vpl_m=solved.vpl_m,
        lpl_m=solved.lpl_m,
        val_m=solved.val_m,
        lal_m=solved.lal_m,
        error_enu_m=error_m @ enu_axes(*position_of(np.nanmedian(solved.position_m, axis=0))[:2]).T,
        vertical_error_m=np.abs(error_m @ processor.vertical),
        lateral_error_m=np.abs(error_m @ processor.axes[1]),
        predicted_vpl_m=solved.predicted_vpl_m,
        predicted_satellites=solved.predicted.sum(axis=1),
        not_tracked=_not_tracked(replayed, processor.tracks.satellites, solved.predicted),
        receivers=len(replayed.antennas_m),
        largest_b_m=solved.largest_b_m,
        assumptions={
            **{key: getattr(model, key) for key in ("gad", "aad", "amd", "sigma_vig_mm_km", "k_ffmd")},
            **{key: getattr(processor, key) for key in ("mask_deg", "course_deg", "gpa_deg")},
        },
        warnings=[],
    )
    warnings = [*_outcome_warnings(result), *replayed.warnings, *warnings]
    return replace(result, warnings=merged(warnings)), solved.position_m


def _processor(replayed: Replayed, study: Study, name: str | None, monitor: Monitor) -> tuple[Processor, list[Doubt]]:
    warnings, station, count = [], replayed.station, len(replayed.antennas_m)
    approach = study.approach_named(name) if study.approaches or name else None
    is_near = distance_from_study_m(study, station) <= BROADCAST_RANGE_M
    ground = load_ground(study, monitor, (station[:2],)) if is_near and (approach or study.terrain.files) else None
    if not is_near:
        sentence = (
            "The recordings are not of the study's airport. Only its error models and its approach's angles count."
        )
        warnings.append(Doubt(Code.RECORDING_ELSEWHERE, sentence))
    if service_model(study).mitigation is not Mitigation.SCREENING or (
        study.ionosphere.gradients and not replayed.heard
    ):
        warnings.append(
            Doubt(Code.RECORDING_NOTE, "A replay uses GAST C, and does not screen for an ionospheric threat.")
        )
    first_gps_s, last_gps_s = map(float, replayed.seconds[[0, -1]])
    satellites = list(gps_histories(replayed.sources))
    processor = (HeardProcessor if replayed.heard else Processor)(
        replayed,
        gast_c_model(study, count),
        study.terrain.mask_deg,
        approach.course_deg if approach else 0.0,
        approach.gpa_deg if approach else 0.0,
        ground.path(approach) if ground and approach else None,
        fit_tracks(replayed.sources, satellites, first_gps_s, max(last_gps_s - first_gps_s, 1.0), monitor=monitor),
        _horizons_deg(replayed, study, ground, monitor) if ground else np.zeros((count + 1, 1)),
    )
    return processor, warnings


def gast_c_model(study: Study, receivers: int) -> ServiceModel:
    """Return the model of GAST C for this many receivers. A single receiver gets the multipliers of two."""
    changes = {("service", "type"): "C", ("station", "antenna"): [], ("station", "receivers"): max(receivers, 2)}
    return replace(service_model(with_values(study, changes)), receivers=receivers)  # type: ignore[arg-type]


def _horizons_deg(replayed: Replayed, study: Study, ground: Ground, monitor: Monitor) -> Floats:
    """Return the study's horizons in degrees at each reference antenna, and last at a rover that stands still.

    A horizon that was surveyed at the same place is included.
    """
    truth_m = replayed.truth_m
    is_still = truth_m is not None and bool(np.ptp(truth_m, axis=0).max() < 1)
    rows_deg = []
    for ecef_m in [*replayed.antennas_m, truth_m[0] if truth_m is not None and is_still else None]:
        row_deg: Floats = np.zeros(1)
        if ecef_m is not None:
            place = position_of(ecef_m)
            place = place._replace(height_m=float(np.fmax(place.height_m, ground.heights_at(*place[:2]) + 0.5)))
            near = (mast for mast in study.station.masts if mast.stands_at(*place[:2]))
            row_deg = ground.station_horizon_deg(next(near, Station()), place, monitor)
        rows_deg.append(np.repeat(row_deg, FINE_AZIMUTHS // len(row_deg)))
    return np.array(rows_deg)


def _not_tracked(replayed: Replayed, satellites: Sequence[str], predicted: Bools) -> dict[str, int]:
    counts, tracked = {}, [receiver.tracked_seconds for receiver in (*replayed.bases, replayed.rover)]
    tracked[:0] = [replayed.heard.corrected_seconds(replayed.seconds)] if replayed.heard else []
    for name, wanted in zip(satellites, predicted.T, strict=True):
        seconds = replayed.seconds[wanted]
        *bases, rover = (np.isin(seconds, own.get(name, ())) for own in tracked)
        counts[name] = int(np.count_nonzero(~rover | (np.sum(bases, axis=0) < min(len(bases), 2))))
    return {name: count for name, count in counts.items() if count}


def _outcome_warnings(result: ReplayResult) -> list[Doubt]:
    warnings = []
    if result.epochs_over_level:
        sentence = (
            f"The error exceeds its protection level at {result.epochs_over_level:,} of {result.judged_epochs:,} "
            f"epochs, first at {when(float(result.gps_s[result.over_level][0]))}, and reaches "
            f"{result.largest_share:.2f} times it. Check the true positions; if they are right, these error models do "
            "not bound these receivers."
        )
        warnings.append(Doubt(Code.ERROR_OVER_LEVEL, sentence))
    if result.receivers == 1:
        sentence = "With one reference receiver there is no H1: the levels do not bound a fault of that receiver."
        warnings.append(Doubt(Code.NO_H1, sentence))
    if lost := [name for name, count in result.not_tracked.items() if count > result.solved_epochs / 20]:
        sentence = (
            f"These satellites are predicted to be in view, but were often not tracked: {listed(lost)}. A prediction "
            "for this place is optimistic."
        )
        warnings.append(Doubt(Code.RECORDING_NOTE, sentence))
    waiting = (result.predicted_satellites - result.satellites)[result.solved].sum() - sum(result.not_tracked.values())
    if waiting > result.solved_epochs / 2:
        sentence = (
            f"On average {waiting / result.solved_epochs:.1f} satellites are tracked but not used, since their "
            "smoothing has restarted or they have no ephemeris. A prediction counts them."
        )
        warnings.append(Doubt(Code.RECORDING_NOTE, sentence))
    return warnings
