"""The recordings of a replay made ready: their orbits found, and every antenna's place settled.

A replay runs real recordings through the GBAS calculation. The bases are the station's reference receivers, and the
rover is the receiver that stands in for the aircraft.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from pathlib import Path

import numpy as np

from glidecast.formats.recordings.truth import read_track
from glidecast.geo.frames import Position, position_of
from glidecast.orbits.source import OrbitSource
from glidecast.orbits.wording import when
from glidecast.receiver.corrections import SmoothedRanges
from glidecast.receiver.heard import HeardCorrections
from glidecast.receiver.ranging import gps_histories
from glidecast.receiver.recording import Recording
from glidecast.runtime.arrays import Floats, Ints
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code, Severity
from glidecast.runtime.work import Monitor
from glidecast.scene.recordings import (
    STILL_M,
    find_orbits,
    load_recording,
    no_orbits,
    recording_warnings,
    with_position,
)
from glidecast.study.tables.recordings import SiteRecording
from glidecast.study.tables.station import MAX_ANTENNA_SPREAD_M

MAX_BASES = 4
MAX_BASELINE_M = 200_000.0
_NO_TRUTH = "so protection levels are computed, but errors are not. Give its true position, or its track."


@dataclass(frozen=True, eq=False)
class Replayed:
    """The recordings of a replay. Positions are in metres, in Earth-centred, Earth-fixed (ECEF) coordinates."""

    seconds: Ints  # The seconds of GPS time at which both the rover and a reference receiver recorded.
    bases: tuple[SmoothedRanges, ...]
    antennas_m: Floats  # A row for each reference receiver. Those of a broadcast all stand at its reference point.
    rover: SmoothedRanges
    truth_m: Floats | None  # The rover's true position at each second, or NaN where it is not known.
    sources: tuple[OrbitSource, ...]
    warnings: tuple[Doubt, ...]
    heard: HeardCorrections | None = None  # A station's own messages. There are no bases then.

    @property
    def station(self) -> Position:
        """The centroid of the reference antennas."""
        return position_of(self.antennas_m.mean(axis=0))


def load_replay(
    base_tables: Sequence[SiteRecording], rover_table: SiteRecording, track: str | Path | None,
    study_orbits: Sequence[str], monitor: Monitor,
) -> Replayed:  # fmt: skip
    """Read the recordings and return them ready for a replay. Raises InputError if they do not belong together.

    `track` is a file of the rover's true positions, for a rover that moves.
    """
    tables = [*base_tables, rover_table]
    *bases, rover = [table.files[0] for table in tables]
    _require_few(bases)
    if rover in bases:
        raise InputError(
            "The rover is also a reference receiver, so it has no error",
            file=rover,
            mend="Give another recording as the rover",
        )
    recordings = read_with_ranges(tables, monitor)
    receivers = [SmoothedRanges(recording) for recording in recordings]
    seconds = np.intersect1d(receivers[-1].seconds, reduce(np.union1d, (base.seconds for base in receivers[:-1])))
    for file, recording, receiver in zip(bases, recordings, receivers, strict=False):
        if not np.isin(receiver.seconds, seconds).any():
            raise InputError(
                f"This recording shares no epoch with the rover: it starts at {when(recording.gps_s[0])}, and the "
                "rover at "
                f"{when(recordings[-1].gps_s[0])}",
                file=file,
                mend="Give recordings of the same time",
            )
    sources = ephemerides_for(recordings[-1], tables, study_orbits)
    recordings = [with_position(recording, sources, table) for recording, table in zip(recordings, tables, strict=True)]
    warnings = [warning for recording in recordings[:-1] for warning in recording_warnings(recording)]
    warnings += [warning for warning in recording_warnings(recordings[-1]) if warning.code != Code.RECORDING_MOVES]
    truth_m = true_positions_m(recordings[-1], track, seconds, warnings)
    antennas_m = _antennas_m(bases, recordings, truth_m is not None, track is None, warnings)
    return Replayed(seconds, tuple(receivers[:-1]), antennas_m, receivers[-1], truth_m, tuple(sources), tuple(warnings))


def load_bases(
    tables: Sequence[SiteRecording], study_orbits: Sequence[str], monitor: Monitor
) -> tuple[list[SmoothedRanges], Floats, list[OrbitSource], list[Doubt]]:
    """Return the ranges of a station's reference receivers, their ECEF positions, their orbits and any warnings."""
    files = [table.files[0] for table in tables]
    _require_few(files)
    recordings = read_with_ranges(tables, monitor)
    sources = ephemerides_for(recordings[0], tables, study_orbits)
    recordings = [with_position(recording, sources, table) for recording, table in zip(recordings, tables, strict=True)]
    warnings = [warning for recording in recordings for warning in recording_warnings(recording)]
    antennas_m = _antennas_m(files, recordings, True, False, warnings)
    return [SmoothedRanges(recording) for recording in recordings], antennas_m, sources, warnings


def read_with_ranges(tables: Sequence[SiteRecording], monitor: Monitor) -> list[Recording]:
    """Return the recordings. Raises InputError for one that has no GPS code and carrier."""
    recordings = monitor.map("Reading recordings", lambda table: load_recording(table, monitor), tables)
    for file, recording in zip((table.files[0] for table in tables), recordings, strict=True):
        if not any((~np.isnan(own["l1_m"])).any() for own in recording.ranges.values()):
            raise InputError(
                "The file has no GPS code and carrier measurements", file=file, mend="Give RINEX, or UBX with raw data"
            )
    return recordings


def ephemerides_for(
    recording: Recording, tables: Sequence[SiteRecording], study_orbits: Sequence[str]
) -> list[OrbitSource]:
    """Return the broadcast orbits of a recording's days: those of the tables, or beside their files, or the study's."""
    files = [table.files[0] for table in tables]
    orbits = list(dict.fromkeys(name for table in tables for name in table.orbits))
    sources = find_orbits(recording, files, orbits, study_orbits)
    if not sources:
        raise no_orbits(recording, files[-1])
    if not gps_histories(sources):
        raise InputError(
            "A replay needs the broadcast ephemerides of GPS, with their clocks",
            file=sources[0].name, mend="Give a RINEX navigation file of that day",
        )  # fmt: skip
    return sources


def _require_few(bases: Sequence[str]) -> None:
    if not 1 <= len(bases) <= MAX_BASES:
        raise InputError(
            f"There are {len(bases)} reference receivers", mend=f"Give 1 to {MAX_BASES} different receivers"
        )


def true_positions_m(rover: Recording, truth: str | Path | None, seconds: Ints, warnings: list[Doubt]) -> Floats | None:
    """Return the rover's true ECEF position in metres at each second, or None if it is not known.

    `truth` is the file of its track, if there is one. Warnings are added to `warnings`.
    """
    if truth:
        track = read_track(truth)
        truth_m = track.at(seconds.astype(float))
        missing = int(np.isnan(truth_m[:, 0]).sum())
        if missing == len(seconds):
            raise InputError(
                f"The track starts at {when(track.gps_s[0])}, and has no position at any epoch of the replay",
                file=truth, mend="Check its dates, and whether its times are GPS time or UTC",
            )  # fmt: skip
        warnings += track.warnings
        if missing:
            sentence = (
                f"The track has no position for {missing:,} of {len(seconds):,} epochs. Their errors are unknown."
            )
            warnings.append(Doubt(Code.RECORDING_LIMITED, sentence))
        return truth_m
    if rover.moved_m > STILL_M:
        moves = f"The rover moves by about {rover.moved_m:,.0f} m"
        if rover.position_source != "given":
            warnings.append(Doubt(Code.RECORDING_LIMITED, f"{moves}, {_NO_TRUTH}"))
            return None
        warnings.append(
            Doubt(Code.RECORDING_MOVES, f"{moves}, but one position is given as its truth. Give its track.")
        )
    if rover.position is None or rover.position_source not in ("header", "given"):
        warnings.append(Doubt(Code.RECORDING_LIMITED, f"The rover's true position is not known, {_NO_TRUTH}"))
        return None
    return np.tile(rover.position.ecef_m(), (len(seconds), 1))


def _antennas_m(
    files: Sequence[str], recordings: Sequence[Recording], has_truth: bool, rover_is_truth: bool, warnings: list[Doubt]
) -> Floats:
    """Return the ECEF position in metres of each reference antenna. Raises InputError if they cannot be one station.

    `files` are those of the bases, and `recordings` end with the rover's. `rover_is_truth` says that the rover's own
    position serves as its true one. Warnings are added to `warnings`.
    """
    rows_m = []
    for file, base in zip(files, recordings, strict=False):
        if base.position is None or base.moved_m > STILL_M:
            problem = "has no position" if base.position is None else f"moves by about {base.moved_m:,.0f} m"
            raise InputError(
                f"The reference receiver {problem}",
                file=file,
                mend="Give a receiver that stands still, and its position",
            )
        rows_m.append(base.position.ecef_m())
        if base.position_source in ("fixes", "ranges") and (has_truth or len(files) > 1):
            sentence = (
                f"{base.name}: its position is only the receiver's own estimate, which is some metres off. Give its "
                "surveyed position."
            )
            warnings.append(Doubt(Code.RECORDING_POSITION, sentence, severity=Severity.VOID))
    antennas_m = np.array(rows_m)
    if np.linalg.norm(antennas_m - antennas_m[0], axis=1).max() > MAX_ANTENNA_SPREAD_M:
        raise InputError(
            f"The reference receivers are over {MAX_ANTENNA_SPREAD_M / 1000:g} km apart",
            mend="Give the receivers of one station",
        )
    rover = recordings[-1].position
    if rover and (baseline_m := np.linalg.norm(rover.ecef_m() - antennas_m[0])) > MAX_BASELINE_M:
        raise InputError(
            f"The rover is {baseline_m / 1000:,.0f} km from the station", mend="Check the files and their positions"
        )
    from_headers = [
        recording.name
        for recording in recordings[: len(files) + rover_is_truth]
        if recording.position_source == "header"
    ]
    if has_truth and from_headers:
        sentence = (
            f"The position of {' and '.join(from_headers)} comes from the file's header, and can be metres off. Any "
            "such offset appears here as an error. Give surveyed positions."
        )
        warnings.append(Doubt(Code.RECORDING_POSITION, sentence))
    return antennas_m
