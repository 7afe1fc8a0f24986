"""The GPS Satellite Outage File (SOF), an XML list of past, current and predicted outages."""

from __future__ import annotations

import re
from calendar import isleap
from datetime import UTC, datetime, timedelta
from pathlib import Path
from xml.etree.ElementTree import Element

from glidecast.formats.xml_tree import parse_tree, place_of, root_name
from glidecast.orbits.outage_record import TEN_YEARS, OutageFile, OutageRecord
from glidecast.orbits.outages import SatelliteOutage
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.packed_files import require_within
from glidecast.runtime.text_files import read_text
from glidecast.runtime.warning_codes import Code

SOF_FORMAT = "Satellite Outage File"
SOF_ROOT = "GPSISFILE"
MAX_SOF_BYTES = 10_000_000
MAX_UNFINISHED_RECORDS = 200
MAX_LEFT_OUT_RECORDS = 10

_HEADER_TAGS = ("CREATION", "REFERENCE")
_RECORD_TAGS = ("HISTORICAL", "CURRENT", "PREDICTED")
_MEND = "Download the file again"


def is_sof(text: str) -> bool:
    return root_name(text) == SOF_ROOT.lower()


def read_sof(path: str | Path) -> OutageFile:
    return parse_sof(read_text(path, MAX_SOF_BYTES), path)


def parse_sof(text: str, file: str | Path) -> OutageFile:
    """Return the file's records. A few that cannot be used are left out, each with a warning; more are an error."""
    require_within(len(text), file, MAX_SOF_BYTES)
    root = parse_tree(text, file) if is_sof(text) else None
    if root is None or (root.get("FILEID", "SOF"), root.get("SYSID", "GPS")) != ("SOF", "GPS"):
        raise InputError(
            f"This is not a GPS {SOF_FORMAT}", file=file, place="line 1",
            mend="Give the file current_sof.sof of the US Coast Guard Navigation Center",
        )  # fmt: skip
    name, issued = Path(file).name, _issued(root, file)
    records, warnings = [], []
    for element in root.iterfind(".//*"):
        try:
            if element.tag not in _HEADER_TAGS:
                records.append(_record(element, file))
        except InputError as error:
            sentence = f"{name}, {error.place}: a record is ignored, so an outage may be missing. {error.problem}."
            warnings.append(Doubt(Code.INPUT_LEFT_OUT, sentence, "orbits.notices"))
            if len(warnings) > MAX_LEFT_OUT_RECORDS:
                error.problem += f". More than {MAX_LEFT_OUT_RECORDS} records cannot be used"
                raise
    if not records:
        raise InputError("The file holds no usable outage record", file=file, place=place_of(root), mend=_MEND)
    if sum(not record.is_past for record in records) > MAX_UNFINISHED_RECORDS:
        problem = f"The file has more than the limit of {MAX_UNFINISHED_RECORDS} current and predicted outages"
        raise InputError(problem, file=file, mend=_MEND)
    return OutageFile(name, issued, tuple(records), tuple(warnings))


def _issued(root: Element, file: str | Path) -> datetime:
    """Return the time up to which the file is complete."""
    for tag in reversed(_HEADER_TAGS):
        if (element := root.find(tag)) is not None:
            return _time(element, "", file)
    raise InputError("The file has no CREATION or REFERENCE time", file=file, place=place_of(root), mend=_MEND)


def _record(element: Element, file: str | Path) -> OutageRecord:
    if element.tag not in _RECORD_TAGS:
        raise _error(f"{element.tag[:20]!r} is not a known kind of record", element, file)
    satellite, is_past = f"G{_number(element, 'SVID', 1, 32, file):02d}", element.tag == "HISTORICAL"
    has_end = is_past or any(key.startswith("END_") and value.strip() for key, value in element.items())
    start, end = _time(element, "START_", file), _time(element, "END_", file) if has_end else None
    if end and end < start:
        raise _error(f"The outage of {satellite} ends before it starts", element, file)
    if end and end - start > TEN_YEARS:
        problem = f"The outage of {satellite} from {start:%Y-%m-%d} to {end:%Y-%m-%d} is longer than ten years"
        raise _error(problem, element, file)
    reference = element.get("REFERENCE", "").strip()
    nanu = int(reference) if element.get("NAME") == "NANU" and re.fullmatch("[0-9]{7}", reference) else None
    source = f"NANU {nanu}" if nanu else f"the {SOF_FORMAT}"
    return OutageRecord(SatelliteOutage(satellite, start, end, source), nanu, is_past, element.get("TYPE", ""))


def _time(element: Element, prefix: str, file: str | Path) -> datetime:
    year = _number(element, f"{prefix}YEAR", 1978, 2199, file)
    return datetime(year, 1, 1, tzinfo=UTC) + timedelta(
        days=_number(element, f"{prefix}DOY", 1, 365 + isleap(year), file) - 1,
        hours=_number(element, f"{prefix}HR", 0, 23, file),
        minutes=_number(element, f"{prefix}MIN", 0, 59, file),
        seconds=_number(element, f"{prefix}SEC", 0, 60, file),
    )


def _number(element: Element, key: str, low: int, high: int, file: str | Path) -> int:
    text = element.get(key, "").strip()
    if not (re.fullmatch("[0-9]{1,4}", text) and low <= int(text) <= high):
        raise _error(f"{key} is {text[:20]!r}, but a number from {low} to {high} is expected", element, file)
    return int(text)


def _error(problem: str, element: Element, file: str | Path) -> InputError:
    return InputError(problem, file=file, place=place_of(element), mend=_MEND)
