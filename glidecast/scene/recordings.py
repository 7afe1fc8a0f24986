"""Recordings made ready: their files read and joined, their orbits found, and their positions settled."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from glidecast.formats.recordings.files import is_survey_file, navigation_beside, read_recording
from glidecast.formats.recordings.saved_survey import read_saved_survey, save_survey
from glidecast.geo.frames import Position, position_of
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
# Uncorrected fixes of an antenna that stands still lie closer together than this, and closer to its true place.
STILL_M = 100.0

_MEASUREMENTS: Cache[Measurement] = Cache(100)


def file_list(files: Files) -> list[str]:
    """Built-in orbits keep their names, so that they can be refused by them."""
    names = [files] if isinstance(files, str | Path) else files
    return list(dict.fromkeys(str(name if name in BUILT_IN_NAMES else full_path(name)) for name in names))


def by_site(files: Sequence[str], monitor: Monitor) -> list[list[str]]:
    """The files of each receiver. A saved survey stands alone."""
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
    return Path(next(iter(files), "")).name.partition(".")[0][:200] or "recording"


def recording_table(files: Sequence[str], orbits: Files, at: Sequence[float] | None, name: str = "") -> SiteRecording:
    """As a study would list it. `at` is a latitude, a longitude and a height above sea level."""
    place = dict(zip(("lat_deg", "lon_deg", "height_m"), map(float, () if at is None else at), strict=False))
    table = {"name": name or site_name(files), "files": list(files), "orbits": file_list(orbits), **place}
    try:
        return validate({"recording": [table]}).recordings[0]
    except InputError as error:
        raise InputError(error.problem, place=error.place.rpartition(".")[2], mend=error.mend) from None


def load_recording(table: SiteRecording, monitor: Monitor) -> Recording:
    """Its files, joined."""
    parts = [read_recording(file, monitor) for file in table.files]
    for file, part in zip(table.files, parts, strict=True):
        if not is_same_receiver(parts[0], part):
            raise InputError(
                f"This is not of the same place and receiver as {parts[0].name}", file=file, mend="Give it on its own"
            )
    return joined(parts)


def load_measurement(table: SiteRecording, study_orbits: Sequence[str], monitor: Monitor) -> Measurement:
    # Its folder is part of the key, since a navigation file may have been put beside it.
    beside = [folder.stat().st_mtime_ns for folder in [Path(table.files[0]).parent] if folder.is_dir()]
    stamps = tuple(map(file_stamp, (*table.files, *table.orbits, *study_orbits)))
    key = (stamps, *beside, table.lat_deg, table.lon_deg, table.height_m)
    return replace(_MEASUREMENTS.get(key, lambda: _measure(table, study_orbits, monitor), monitor), name=table.name)


def save_measurement(found: Measurement, path: str | Path) -> None:
    """As a file that load_measurement reads in place of the recording."""
    save_survey(found, path)


def _measure(table: SiteRecording, study_orbits: Sequence[str], monitor: Monitor) -> Measurement:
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
            f"{first.name}: the antenna moves by about {recording.moved_m:,.0f} m, so this is no survey of a site."
        )
        warnings.insert(0, Doubt(Code.RECORDING_MOVES, sentence))
    return measure(replace(recording, warnings=tuple(warnings)), sources, monitor)


def _as_told(table: SiteRecording, own: Position | None) -> Position | None:
    """The position that the table gives, with the file's own for what it leaves out."""
    told = (table.lat_deg, table.lon_deg, table.height_m)
    whole = [own[index] if value is None and own else value for index, value in enumerate(told)]
    return Position(*whole) if told != (None,) * 3 and None not in whole else None  # type: ignore[arg-type]


def recording_warnings(recording: Recording) -> list[Doubt]:
    simulated = Doubt(Code.RECORDING_SIMULATED, "The recording is simulated. It is no measurement of a real site.")
    return [*recording.warnings, simulated] if recording.simulated else list(recording.warnings)


def find_orbits(
    recording: Recording, files: Sequence[str | Path], given: Sequence[str], study_orbits: Sequence[str]
) -> list[OrbitSource]:
    """Those given; or else the navigation files beside its `files`; or else the study's, if they are of its days."""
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
        return is_real and not any(doubt.voids for doubt in source.span_warnings(first_gps_s, last_gps_s))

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
    return InputError(
        f"There are no orbits for {gps_s_to_utc(float(np.median(recording.gps_s))):%Y-%m-%d}, the recording's day",
        file=file,
        mend="Put that day's RINEX navigation file beside it, or give it as its orbits",
    )


def with_position(recording: Recording, sources: Sequence[OrbitSource], table: SiteRecording) -> Recording:
    """The table's, or else its own. Its ranges show whether that is far off, and whether the antenna moves."""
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
        doubt = Doubt(Code.RECORDING_POSITION, f"{recording.name}: {sentence}", severity=Severity.VOID)
        return replace(recording, warnings=(*recording.warnings, doubt))
    fault = f"its own position is {off_m:,.0f} m off" if own else "it gives no position"
    doubt = Doubt(Code.RECORDING_POSITION, f"{recording.name}: {fault}, so one was computed. It is good to about 10 m.")
    return replace(
        recording, position=position_of(centre_m), position_source="ranges", warnings=(*recording.warnings, doubt)
    )


def _orbit_warnings(recording: Recording, sources: Sequence[OrbitSource]) -> list[Doubt]:
    warnings = [doubt for source in sources for doubt in source.warnings]
    expired = total = 0
    for name, histories in gps_histories(sources).items():
        if name in recording.sightings:
            times_gps_s = np.sort(np.concatenate([one.records.reference_gps_s for one in histories]))
            gps_s = recording.gps_s[recording.sightings[name]["epoch"]]
            nearest = np.searchsorted((times_gps_s[1:] + times_gps_s[:-1]) / 2, gps_s)
            expired += int(np.count_nonzero(np.abs(times_gps_s[nearest] - gps_s) > EXPIRY_S))
            total += len(gps_s)
    if expired > total / 100:
        sentence = (
            f"The orbits are incomplete: {expired:,} of {total:,} GPS observations have no ephemeris within "
            f"{EXPIRY_S / 3600:g} h. Older ones serve for their directions."
        )
        warnings.append(Doubt(Code.ORBITS_AGEING, sentence, "recording.orbits"))
    return warnings
