"""Recordings of a GNSS receiver made ready: their files joined, their orbits found and their positions settled."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from glidecast.formats.recordings.files import is_survey_file, navigation_beside, read_recording
from glidecast.formats.recordings.saved_survey import read_saved_survey, save_survey
from glidecast.geo.frames import Position, position_of
from glidecast.geo.geoid import undulation_m
from glidecast.geo.time_scales import DAY_S, gps_s_to_utc
from glidecast.orbits.broadcast import EXPIRY_S
from glidecast.orbits.built_in import BUILT_IN_NAMES
from glidecast.orbits.source import OrbitSource
from glidecast.receiver.measurement import Measurement, measure
from glidecast.receiver.ranging import gps_histories, own_fixes_m
from glidecast.receiver.recording import Recording, is_same_receiver, joined, spread_m
from glidecast.runtime.caching import Cache, file_stamp
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.paths import full_path
from glidecast.runtime.warning_codes import Code, Severity
from glidecast.runtime.work import Monitor
from glidecast.scene.constellation import load_source
from glidecast.study.tables.recordings import SiteRecording
from glidecast.study.validation import validate

Files = str | Path | Sequence[str | Path]

MAX_SPAN_S = 31 * DAY_S
# The uncorrected position fixes of an antenna that stands still are within this distance of each other and of its true
# place.
STILL_M = 100.0

_MEASUREMENTS: Cache[Measurement] = Cache(100)


def file_list(files: Files) -> list[str]:
    """Return the full paths of the files, each once. Built-in orbits keep their names, so that they are recognised."""
    names = [files] if isinstance(files, str | Path) else files
    return list(dict.fromkeys(str(name if name in BUILT_IN_NAMES else full_path(name)) for name in names))


def by_site(files: Sequence[str], monitor: Monitor) -> list[list[str]]:
    """Return the files in groups, one for each receiver and place. A saved survey is always a group of its own."""
    sites: list[tuple[list[str], list[Recording]]] = []
    for file in files:
        if len(files) == 1 or is_survey_file(Path(file)):
            sites.append(([file], []))
            continue
        recording = read_recording(file, monitor)
        for names, parts in sites:
            if parts and all(is_same_receiver(recording, part) for part in parts):
                names.append(file)
                parts.append(recording)
                break
        else:
            sites.append(([file], [recording]))
    return [names for names, _ in sites]


def site_name(files: Sequence[str]) -> str:
    """Return a name for a recording, taken from the name of its first file."""
    return Path(next(iter(files), "")).name.partition(".")[0][:200] or "recording"


def recording_table(files: Sequence[str], orbits: Files, at: Sequence[float] | None, name: str = "") -> SiteRecording:
    """Return a recording as a study would list it. Raises InputError if a value is wrong.

    `at` is its latitude and longitude in degrees and its height in metres above sea level, if they are known.
    """
    place = dict(zip(("lat_deg", "lon_deg", "height_m"), map(float, () if at is None else at), strict=False))
    table = {"name": name or site_name(files), "files": list(files), "orbits": file_list(orbits), **place}
    try:
        return validate({"recording": [table]}).recordings[0]
    except InputError as error:
        key = error.place.rpartition(".")[2]
        raise InputError(error.problem, place=key, mend=error.mend, setting=error.setting) from None


def load_recording(table: SiteRecording, monitor: Monitor) -> Recording:
    """Read a recording's files and return them joined. Raises InputError if they are not of one receiver and place."""
    parts = [read_recording(file, monitor) for file in table.files]
    for file, part in zip(table.files, parts, strict=True):
        if not is_same_receiver(parts[0], part):
            raise InputError(
                f"This file is not of the same place and receiver as {parts[0].name}",
                file=file,
                mend="Give it as a separate recording",
            )
    return joined(parts)


def load_measurement(table: SiteRecording, study_orbits: Sequence[str], monitor: Monitor) -> Measurement:
    """Return what a recording shows of its site, such as its horizon and its multipath. The result is cached."""
    # Its folder is part of the key, since a navigation file may have been put beside it.
    beside = [folder.stat().st_mtime_ns for folder in [Path(table.files[0]).parent] if folder.is_dir()]
    stamps = tuple(map(file_stamp, (*table.files, *table.orbits, *study_orbits)))
    key = (stamps, *beside, table.lat_deg, table.lon_deg, table.height_m, table.height_datum)
    return replace(_MEASUREMENTS.get(key, lambda: _measure(table, study_orbits, monitor), monitor), name=table.name)


def save_measurement(found: Measurement, path: str | Path) -> None:
    """Write a measurement to a file that load_measurement reads in place of the recording."""
    save_survey(found, path)


def _measure(table: SiteRecording, study_orbits: Sequence[str], monitor: Monitor) -> Measurement:
    """Read a saved survey, or measure a recording. Raises InputError if that has no orbits or no position."""
    first = Path(table.files[0])
    if len(table.files) == 1 and is_survey_file(first):
        saved = read_saved_survey(first)
        return replace(saved, position=_as_told(table, saved.position) or saved.position)
    recording = load_recording(table, monitor)
    sources = find_orbits(recording, table.files, table.orbits, study_orbits)
    if not sources and not recording.reports:
        raise no_orbits(recording, first)
    recording = with_position(recording, sources, table)
    if recording.position is None:
        raise InputError(
            "The recording gives no position for its antenna",
            file=first,
            mend="Give its latitude, longitude and height",
        )
    warnings = [*recording_warnings(recording), *_orbit_warnings(recording, sources)]
    if recording.moved_m > STILL_M:
        sentence = (
            f"{first.name}: the antenna moves by about {recording.moved_m:,.0f} m, so this is not a survey of one site."
        )
        warnings.insert(0, Doubt(Code.RECORDING_MOVES, sentence))
    return measure(replace(recording, warnings=tuple(warnings)), sources, monitor)


def _as_told(table: SiteRecording, own: Position | None) -> Position | None:
    """Return the position that the table gives, completed from the file's `own`.

    Returns None if the table gives no part of a position, or if the position is still incomplete.
    """
    told = (table.lat_deg, table.lon_deg, table.height_m)
    whole = [own[index] if value is None and own else value for index, value in enumerate(told)]
    if told == (None,) * 3 or None in whole:
        return None
    position = Position(*whole)  # type: ignore[arg-type]
    if table.height_m is None or table.height_datum == "sea_level":
        return position
    return position._replace(height_m=table.height_m - float(undulation_m(position.lat_deg, position.lon_deg)))


def recording_warnings(recording: Recording) -> list[Doubt]:
    """Return a recording's own warnings, and one more if it is simulated."""
    simulated = Doubt(Code.RECORDING_SIMULATED, "The recording is simulated. It is not a measurement of a real site.")
    return [*recording.warnings, simulated] if recording.simulated else list(recording.warnings)


def find_orbits(
    recording: Recording, files: Sequence[str | Path], given: Sequence[str], study_orbits: Sequence[str]
) -> list[OrbitSource]:
    """Return the orbits for the days of a recording, or an empty list if there are none.

    The `given` orbits come first, and raise an InputError if they are of other days. Next come the navigation files
    beside the recording's `files`, and last the study's own orbits.
    """
    first_gps_s, last_gps_s = float(recording.gps_s[0]), float(recording.gps_s[-1])
    if last_gps_s - first_gps_s > MAX_SPAN_S:
        raise InputError(
            f"The recording spans more than the limit of {MAX_SPAN_S / DAY_S:g} days",
            file=files[0], mend="Give the files of one visit",
        )  # fmt: skip

    def load(name: str | Path) -> OrbitSource:
        return load_source(str(name), gps_s_to_utc(first_gps_s))

    def fits(source: OrbitSource) -> bool:
        is_real = source.name not in BUILT_IN_NAMES
        return is_real and not any(warning.voids for warning in source.span_warnings(first_gps_s, last_gps_s))

    for name in given:
        if not fits(load(name)):
            raise InputError(
                f"These orbits are not of the satellites of {gps_s_to_utc(first_gps_s):%Y-%m-%d}, when "
                f"{recording.name} was recorded",
                file=name, mend="Give a navigation file of that day",
            )  # fmt: skip
    if given:
        return [load(name) for name in given]
    folders = {Path(file).parent: Path(file) for file in reversed(files)}
    beside = [found for file in folders.values() for found in navigation_beside(file, first_gps_s, last_gps_s)]
    return list(filter(fits, map(load, beside))) or list(filter(fits, map(load, study_orbits)))


def no_orbits(recording: Recording, file: str | Path) -> InputError:
    """Return the error for a recording for whose day no orbits were found."""
    return InputError(
        f"There are no orbits for {gps_s_to_utc(float(np.median(recording.gps_s))):%Y-%m-%d}, the recording's day",
        file=file,
        mend="Put that day's RINEX navigation file beside it, or give it as its orbits",
    )


def with_position(recording: Recording, sources: Sequence[OrbitSource], table: SiteRecording) -> Recording:
    """Return the recording with its antenna's position settled: the table's, or else the file's own.

    Positions are also computed from the recorded ranges. They show whether the antenna moves, and whether its stated
    position is far off. They replace a position that is missing, or that is the file's own and far off.
    """
    fixes_m, given = own_fixes_m(recording, sources), _as_told(table, recording.position)
    if given:
        recording = replace(recording, position=given, position_source="given")
    if len(fixes_m) < 3:
        return recording
    centre_m, own = np.median(fixes_m, axis=0), recording.position
    recording = replace(recording, moved_m=max(recording.moved_m, spread_m(fixes_m)))
    off_m = float(np.linalg.norm(own.ecef_m() - centre_m)) if own else np.inf
    if off_m <= STILL_M or (own and recording.moved_m > STILL_M):
        return recording
    if given:
        sentence = f"the position given is {off_m:,.0f} m from where its ranges put the antenna. Check it."
        warning = Doubt(Code.RECORDING_POSITION, f"{recording.name}: {sentence}", severity=Severity.VOID)
        return replace(recording, warnings=(*recording.warnings, warning))
    fault = f"its own position is {off_m:,.0f} m off" if own else "it gives no position"
    warning = Doubt(
        Code.RECORDING_POSITION, f"{recording.name}: {fault}, so one was computed. It is accurate to about 10 m."
    )
    return replace(
        recording, position=position_of(centre_m), position_source="ranges", warnings=(*recording.warnings, warning)
    )


def _orbit_warnings(recording: Recording, sources: Sequence[OrbitSource]) -> list[Doubt]:
    """Return the warnings of the orbit files, and one if over 1 % of the GPS observations have no current ephemeris.

    An ephemeris is the set of orbit parameters that a satellite broadcasts. It is valid for only a few hours.
    """
    warnings = [warning for source in sources for warning in source.warnings]
    expired = total = 0
    for name, histories in gps_histories(sources).items():
        if name in recording.sightings:
            times_gps_s = np.sort(np.concatenate([history.records.reference_gps_s for history in histories]))
            gps_s = recording.gps_s[recording.sightings[name]["epoch"]]
            nearest = np.searchsorted((times_gps_s[1:] + times_gps_s[:-1]) / 2, gps_s)
            expired += int(np.count_nonzero(np.abs(times_gps_s[nearest] - gps_s) > EXPIRY_S))
            total += len(gps_s)
    if expired > total / 100:
        sentence = (
            f"The orbits are incomplete: {expired:,} of {total:,} GPS observations have no ephemeris within "
            f"{EXPIRY_S / 3600:g} h. Older ephemerides are used for the directions of those satellites."
        )
        warnings.append(Doubt(Code.ORBITS_AGEING, sentence, "recording.orbits"))
    return warnings
