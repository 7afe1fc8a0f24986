"""The one way in for any file. It knows a file by its content, and reads it."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Literal

from glidecast.formats.orbits.files import is_orbits, parse_orbits
from glidecast.formats.orbits.notices import NoticeSet, is_notice, read_notices
from glidecast.formats.places.files import parse_places
from glidecast.formats.places.place_set import Places
from glidecast.formats.recordings.files import read_if_recording
from glidecast.formats.terrain.paths import file_head
from glidecast.formats.terrain.rasters import HGT_NAME, HGT_SIZES, Facts, PictureError, open_rasters
from glidecast.orbits.source import OrbitSource
from glidecast.receiver.measurement import Measurement
from glidecast.receiver.recording import Recording
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError, MissingCrsError
from glidecast.runtime.packed_files import MAX_FILE_BYTES, unpack
from glidecast.runtime.text_files import decode, read_bytes, require_file
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.study.file import is_study, load_study, parse_study
from glidecast.study.pack_file import is_pack
from glidecast.study.schema import Study
from glidecast.terrain.gdal import UnreadableRasterError
from glidecast.terrain.raster import Raster

Kind = Literal["orbits", "terrain", "procedures", "notices", "horizon", "points", "study", "overlay", "recording"]

# TIFF, DTED, PNG, JPEG, a VRT, and an ESRI ASCII grid.
_RASTER_HEAD = re.compile(
    rb"II[*+]\0|MM\0[*+]|UHL1|\x89PNG|\xff\xd8\xff|(?s:.{0,200})<VRTDataset|\W{0,9}(?i:n(cols|rows))\s"
)


@dataclass(frozen=True)
class Contents:
    """What a file holds. The field that goes with its kind is set."""

    kind: Kind
    file: Path
    format: str
    warnings: tuple[Doubt, ...] = ()
    study: Study | None = None
    orbits: OrbitSource | None = None
    notices: NoticeSet | None = None
    places: Places | None = None
    rasters: tuple[Raster, ...] = ()  # Empty for terrain that needs to be told its CRS.
    recording: Recording | Measurement | None = None  # The second is a saved survey.


def read_any(
    path: str | Path, facts: Facts | None = None, near: datetime | None = None, monitor: Monitor | None = None
) -> Contents:
    """Read any file that Glidecast knows, by its content.

    - `path`: a file, or a folder of notices.
    - `facts`: the CRS, height unit and height datum, for a raster that lacks them.
    - `near`: a time in UTC that settles the era of an almanac's week.
    - `monitor`: a Monitor, for progress and cancelling.

    Returns the contents, for describe: `kind`, `format`, `warnings`, and one of `orbits`, `rasters`, `places`,
    `notices`, `recording` and `study`. Raises InputError if the file is unknown or damaged.
    """
    file = Path(path)
    if file.is_dir():
        return _notices(file)
    if is_pack(file):
        return Contents("study", file, "Glidecast field pack", study=load_study(file))
    head = file_head(require_file(file))
    if not _RASTER_HEAD.match(head) and (recording := read_if_recording(file, monitor)):
        return Contents("recording", file, recording.format, recording.warnings, recording=recording)
    if _RASTER_HEAD.match(head) or HGT_NAME.match(file.name) or file.stat().st_size in HGT_SIZES:
        return _raster(file, facts)
    refusal = InputError(
        "This is no kind of file that Glidecast reads",
        file=file,
        place="line 1",
        mend="Give a study, terrain, orbits, notices, procedures, places or a recording; the manual lists the formats",
    )
    try:
        if contents := _other(file, near, monitor):
            return contents
    except InputError as error:
        if not head.startswith((b"PK", b"\x1f\x8b")) and file.stat().st_size <= MAX_FILE_BYTES:
            raise
        refusal = error  # Rasters may be larger, and their archives hold more.
    try:
        return _raster(file, facts)
    except UnreadableRasterError:
        raise refusal from None


def _other(file: Path, near: datetime | None, monitor: Monitor | None) -> Contents | None:
    content = read_bytes(file)
    try:
        text = decode(unpack(content, file))
    except InputError:  # An archive of several files, such as a workbook.
        text = ""
    if is_study(text):
        return Contents("study", file, "Glidecast study", study=parse_study(text, file))
    if is_notice(text):
        return _notices(file)
    if is_orbits(text):
        orbits = parse_orbits(text, file, near)
        return Contents("orbits", file, orbits.format, orbits.warnings, orbits=orbits)
    if _RASTER_HEAD.match(text[:300].encode()):
        return None
    places = parse_places(content, file, monitor)
    return Contents(places.kind, file, places.format, places.warnings, places=places) if places else None


def _notices(file: Path) -> Contents:
    notices = read_notices([file])
    if not notices.notices:
        raise InputError("The folder holds no NANU or NAGU", file=file, mend="For anything else, name the files in it")
    series = " and ".join(sorted({notice.series for notice in notices.notices}))
    return Contents("notices", file, series, notices.warnings, notices=notices)


def _raster(file: Path, facts: Facts | None) -> Contents:
    try:
        rasters = open_rasters(file, facts)
    except PictureError:
        return Contents("overlay", file, "picture")
    except MissingCrsError as error:
        if facts and facts.crs:
            raise
        return Contents(
            "terrain", file, "raster with no usable CRS", (Doubt(Code.TERRAIN_UNSTATED, str(error), "terrain.crs"),)
        )
    return Contents("terrain", file, rasters[0].format, rasters=rasters)
