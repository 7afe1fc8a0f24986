"""Any recording, by its content; and the navigation files that lie beside it."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date
from itertools import islice
from pathlib import Path

from glidecast.formats.orbits.rinex_nav import is_rinex_nav
from glidecast.formats.recordings.logs import is_ubx, read_log
from glidecast.formats.recordings.nmea import is_nmea
from glidecast.formats.recordings.rinex import is_hatanaka, is_rinex_observations, read_rinex
from glidecast.formats.recordings.saved_survey import is_saved_survey, read_saved_survey
from glidecast.formats.recordings.stream import Stream
from glidecast.geo.time_scales import full_year, gps_s_to_utc
from glidecast.receiver.measurement import Measurement
from glidecast.receiver.recording import Recording
from glidecast.runtime.caching import Cache, file_stamp
from glidecast.runtime.errors import InputError
from glidecast.runtime.paths import full_path, reachable
from glidecast.runtime.work import Monitor

_RECORDINGS: Cache[Recording] = Cache(5)
_MAX_FILES_BESIDE = 2000
_RECORD_DATE = re.compile(rb"(?m)^[A-Z]?[ \d]\d +(\d{2}|\d{4}) +(\d\d?) +(\d\d?) +\d\d? +\d\d? +\d")


def is_survey_file(path: Path) -> bool:
    return is_saved_survey(Stream(path, Monitor()).head())


def read_if_recording(path: Path, monitor: Monitor | None) -> Recording | Measurement | None:
    head = Stream(path, Monitor()).head()
    if is_saved_survey(head):
        saved = read_saved_survey(path)
        return replace(saved, format=f"saved survey of {saved.format}")
    return read_recording(path, monitor) if is_rinex_observations(head) or is_ubx(head) or is_nmea(head) else None


def read_recording(path: str | Path, monitor: Monitor | None = None) -> Recording:
    """Return the recording in a file.

    The last few are cached, since a file is read on import and again for a survey.
    """
    return _RECORDINGS.get(file_stamp(full_path(path)), lambda: _read(reachable(path), monitor or Monitor()), monitor)


def _read(path: Path, monitor: Monitor) -> Recording:
    stream = Stream(path, monitor)
    head = stream.head()
    stream.faults.clear()
    if is_rinex_observations(head):
        return read_rinex(stream, is_hatanaka(head))
    if is_ubx(head) or is_nmea(head):
        return read_log(stream)
    if is_saved_survey(head):
        raise InputError(
            "This file holds a survey's results, and no ranges", file=path, mend="Give the recording itself"
        )
    if is_rinex_nav(head.decode("latin-1")):
        raise InputError("This file holds orbits, not a recording", file=path, mend="Give the observation file")
    raise InputError(
        "This is not a recording, or its start is damaged", file=path, place="line 1",
        mend="Give RINEX observations, UBX or NMEA. Convert another maker's format to RINEX with that maker's tool",
    )  # fmt: skip


def navigation_beside(path: Path, first_gps_s: float, last_gps_s: float) -> list[Path]:
    """Return the navigation files in the recording's folder that cover its days. The most similar names come first."""
    days = range(gps_s_to_utc(first_gps_s).toordinal(), gps_s_to_utc(last_gps_s).toordinal() + 1)
    found = []
    with suppress(OSError):
        for file in sorted(islice(path.parent.iterdir(), _MAX_FILES_BESIDE)):
            with suppress(InputError, ValueError):
                head = Stream(file, Monitor()).head()
                if is_rinex_nav(head.decode("latin-1")) and any(day in days for day in _days(head)):
                    found.append(file)
    return sorted(found, key=lambda file: file.name.partition(".")[0] != path.name.partition(".")[0])


def _days(head: bytes) -> set[int]:
    """Return the days to which a fair share of the first records belong. A few are always left over from other days."""
    dates = [
        date(full_year(int(year)), int(month), int(day))
        for year, month, day in _RECORD_DATE.findall(head.partition(b"END OF HEADER")[2])
    ]
    return {date.toordinal() for date in set(dates) if dates.count(date) >= len(dates) / 10}
