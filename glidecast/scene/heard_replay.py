"""A rover's recording and a station's own broadcast, made ready for a replay."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from glidecast.orbits.source import OrbitSource
from glidecast.orbits.wording import when
from glidecast.radio.messages.layouts import UNHEALTHY_GCID
from glidecast.radio.messages.logs import Z_COUNT_PERIOD_S, BroadcastLog, StationLog
from glidecast.receiver.corrections import SmoothedRanges
from glidecast.receiver.heard import LONGEST_AGE_S, HeardCorrections
from glidecast.receiver.ranging import gps_histories, improved_m, lines_of_sight
from glidecast.runtime.arrays import Floats, Ints
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.scene.recordings import recording_warnings, with_position
from glidecast.scene.replay import MAX_BASELINE_M, Replayed, ephemerides_for, read_with_ranges, true_positions_m
from glidecast.study.tables.recordings import SiteRecording

_TRIAL_EPOCHS = 24
# A broadcast with no date is placed only where its corrections fit the rover's ranges this well, and clearly best.
_WORST_MISFIT_M, _CLEARLY_WORSE = 3.0, 1.5
_ADD_TIMES = "Put the date and the time in UTC before each block, as in 2026-08-17T06:30:00Z"


def load_heard_replay(
    log: BroadcastLog, station: StationLog, rover_table: SiteRecording, track: str | Path | None,
    study_orbits: Sequence[str], monitor: Monitor,
) -> Replayed:  # fmt: skip
    """Return the rover's recording with the station's corrections. Raises InputError if they do not belong together."""
    heard = HeardCorrections(station)
    if station.position is None or not len(heard.times_gps_s):
        lacking = "Type 2 message with its place" if station.position is None else "whole Type 1 message for GPS L1"
        mend = "A replay needs both its Type 1 and its Type 2 messages"
        raise InputError(f"The recording has no {lacking} from station {station.gbas_id}", file=log.file, mend=mend)
    (recording,), reference_m = read_with_ranges([rover_table], monitor), station.position.ecef_m()
    sources = ephemerides_for(recording, [rover_table], study_orbits)
    recording = with_position(recording, sources, rover_table)
    if recording.position and (apart_m := np.linalg.norm(recording.position.ecef_m() - reference_m)) > MAX_BASELINE_M:
        problem = f"The rover is {apart_m / 1000:,.0f} km from station {station.gbas_id}"
        raise InputError(problem, file=log.file, mend="Check the files, and the choice of the station")
    rover, warnings = SmoothedRanges(recording), list(log.warnings)
    if not station.is_dated:
        heard = _placed_in_time(heard, rover, sources, reference_m, log.file, monitor)
        sentence = (
            f"The broadcast has no date. It was taken to start at {when(float(heard.times_gps_s[0]))}, because its "
            "corrections then fit the rover's ranges best."
        )
        warnings.append(Doubt(Code.INPUT_ASSUMED, sentence))
    seconds = _shared_seconds(heard, rover)
    if not heard.are_fresh(seconds).any():
        raise InputError(
            f"The broadcast shares no epoch with the rover: it starts at {when(float(heard.times_gps_s[0]))}, and the "
            f"rover at {when(recording.gps_s[0])}",
            file=log.file, mend="Give recordings of the same time",
        )  # fmt: skip
    warnings += [warning for warning in recording_warnings(recording) if warning.code != Code.RECORDING_MOVES]
    warnings += _station_warnings(heard, seconds)
    truth_m = true_positions_m(recording, track, seconds, warnings)
    if truth_m is not None and track is None and recording.position_source == "header":
        sentence = (
            f"The position of {recording.name} comes from the file's header, and can be metres off. Any such offset "
            "appears here as an error. Give its surveyed position."
        )
        warnings.append(Doubt(Code.RECORDING_POSITION, sentence))
    antennas_m = np.tile(reference_m, (heard.receivers, 1))
    return Replayed(seconds, (), antennas_m, rover, truth_m, tuple(sources), tuple(warnings), heard)


def _shared_seconds(heard: HeardCorrections, rover: SmoothedRanges) -> Ints:
    """Return the rover's seconds from the first message to the last. Those in a gap of the broadcast stay unsolved."""
    first_gps_s, last_gps_s = heard.times_gps_s[[0, -1]]
    return np.asarray(rover.seconds[(rover.seconds >= first_gps_s) & (rover.seconds < last_gps_s + 1)])


def _station_warnings(heard: HeardCorrections, seconds: Ints) -> list[Doubt]:
    warnings = []
    if stale := int(np.count_nonzero(~heard.are_fresh(seconds))):
        sentence = f"At {stale:,} of {len(seconds):,} epochs the newest corrections are over {LONGEST_AGE_S:g} s old."
        warnings.append(Doubt(Code.BROADCAST_NOT_USABLE, f"{sentence} Those epochs are not solved."))
    if unhealthy := int(np.count_nonzero(heard.constant("gcid", seconds) == UNHEALTHY_GCID)):
        sentence = f"The station declares itself unhealthy at {unhealthy:,} epochs, when no aircraft would use it."
        warnings.append(Doubt(Code.BROADCAST_NOT_USABLE, sentence))
    return warnings


def _placed_in_time(
    heard: HeardCorrections, rover: SmoothedRanges, sources: Sequence[OrbitSource], reference_m: Floats, file: Path,
    monitor: Monitor,
) -> HeardCorrections:  # fmt: skip
    """Return the corrections moved by the number of 20-minute periods with which they fit the rover's ranges."""
    first = math.ceil((rover.seconds[0] - heard.times_gps_s[-1]) / Z_COUNT_PERIOD_S)
    last = math.floor((rover.seconds[-1] - heard.times_gps_s[0]) / Z_COUNT_PERIOD_S)
    misfits_m = {}
    for period in range(first, last + 1):
        monitor.report("Finding the broadcast's time", (period - first) / (last + 1 - first))
        misfits_m[period] = _misfit_m(replace(heard, offset_s=period * Z_COUNT_PERIOD_S), rover, sources, reference_m)
    best_m, second_m, *_ = [*sorted(misfits_m.values()), math.inf, math.inf]
    if best_m > _WORST_MISFIT_M or second_m < _CLEARLY_WORSE * best_m:
        how = "at no time" if best_m > _WORST_MISFIT_M else "equally well at several times"
        problem = f"The broadcast has no date, and its corrections fit the rover's ranges {how}"
        raise InputError(problem, file=file, mend=_ADD_TIMES)
    return replace(heard, offset_s=min(misfits_m, key=misfits_m.__getitem__) * Z_COUNT_PERIOD_S)


def _misfit_m(
    heard: HeardCorrections, rover: SmoothedRanges, sources: Sequence[OrbitSource], reference_m: Floats
) -> float:
    """Return the median scatter of the corrected ranges about their solution, or infinity if nothing is solved."""
    seconds = _shared_seconds(heard, rover)
    seconds = seconds[heard.are_fresh(seconds)]
    if not len(seconds):
        return math.inf
    seconds = seconds[np.unique(np.linspace(0, len(seconds) - 1, _TRIAL_EPOCHS).astype(int))]
    histories = {name: own for name, own in gps_histories(sources).items() if name in rover.tracked_seconds}
    sent = heard.at(seconds, list(histories))
    signals = rover.signals(seconds, histories, sent.issues)
    signals = signals._replace(range_m=signals.range_m + sent.corrections.correction_m)
    used, position_m = ~np.isnan(signals.range_m), np.tile(reference_m, (len(seconds), 1))
    for _ in range(3):
        position_m = improved_m(signals, used * 1.0, position_m)
    # Four ranges fit any corrections, so only those beyond four tell anything.
    telling = (used.sum(axis=1) > 4) & ~np.isnan(position_m[:, 0])
    if not telling.any():
        return math.inf
    misfit_m = (signals.range_m - lines_of_sight(signals.satellite_m, position_m[:, None])[1])[telling]
    counts = used[telling].sum(axis=1)
    return float(np.median(np.sqrt(np.nanvar(misfit_m, axis=1) * counts / (counts - 4))))
