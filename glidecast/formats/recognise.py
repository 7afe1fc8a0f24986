"""The one way in for any file. It knows a file by its content, and reads it."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import Literal

from glidecast.formats.orbits.files import is_orbits, parse_orbits
from glidecast.formats.orbits.notices import NoticeSet, is_notice, read_notices
from glidecast.formats.orbits.sof import SOF_FORMAT
from glidecast.formats.places.files import parse_places
from glidecast.formats.places.place_set import Places
from glidecast.formats.places.request import Request
from glidecast.formats.recordings.files import read_if_recording
from glidecast.formats.tables.cells import OLD_OFFICE
from glidecast.formats.tables.choices import NO_CHOICES, TableChoices
from glidecast.formats.terrain.grid_tables import is_grid_table
from glidecast.formats.terrain.map_tiles import is_map_tiles, tile_set
from glidecast.formats.terrain.paths import RASTER_NAME, file_head, member_names
from glidecast.formats.terrain.rasters import HGT_NAME, HGT_SIZES, Facts, PictureError, open_rasters
from glidecast.formats.unread import known_format, likely_format
from glidecast.orbits.source import OrbitSource
from glidecast.receiver.measurement import Measurement
from glidecast.receiver.recording import Recording
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError, MissingCrsError
from glidecast.runtime.packed_files import MAX_FILE_BYTES, unpack
from glidecast.runtime.paths import reachable
from glidecast.runtime.text_files import decode, read_bytes, require_file
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.study.file import is_study, load_study, parse_study
from glidecast.study.pack_file import is_pack
from glidecast.study.schema import Study
from glidecast.terrain.gdal import UnreadableRasterError
from glidecast.terrain.raster import Raster

Kind = Literal[
    "orbits", "terrain", "procedures", "notices", "horizon", "points", "obstacles", "study", "overlay", "recording"
]

# TIFF, DTED, PNG, JPEG, a point cloud, Surfer, a VRT, and an ESRI or GRASS ASCII grid.
_RASTER_HEAD = re.compile(
    rb"II[*+]\0|MM\0[*+]|UHL1|\x89PNG|\xff\xd8\xff|LASF|DS(AA|BB|RB)|(?s:.{0,200})<VRTDataset|"
    rb"\W{0,9}(?i:n(cols|rows)\s|north:)"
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
    choices: TableChoices = NO_CHOICES  # With which its places were read.


def read_any(
    path: str | Path,
    facts: Facts | None = None,
    near: datetime | None = None,
    monitor: Monitor | None = None,
    choices: TableChoices | None = None,
) -> Contents:
    """Read any file that Glidecast knows, by its content.

    - `path`: a file, or a folder of notices.
    - `facts`: the CRS, height unit and height datum, for a raster that lacks them.
    - `near`: a time in UTC that settles the era of an almanac's week.
    - `monitor`: a Monitor, for progress and cancelling.
    - `choices`: a TableChoices, for a table or a map that is unclear or is taken wrongly.

    Returns the contents, for describe: `kind`, `format`, `warnings`, and one of `orbits`, `rasters`, `places`,
    `notices`, `recording` and `study`. Raises InputError if the file is unknown or damaged.
    """
    return read_as_asked(Path(path), facts, near, Request(choices or NO_CHOICES, monitor=monitor or Monitor()))


def chosen_facts(choices: TableChoices, facts: Facts | None) -> Facts:
    """What is chosen for a table serves a raster too."""
    datum = None if choices.height_datum == "ground" else choices.height_datum
    pairs = zip((choices.crs, choices.height_unit, datum), facts or Facts(), strict=True)
    return Facts(*(chosen or other for chosen, other in pairs))


def read_as_asked(file: Path, facts: Facts | None, near: datetime | None, request: Request) -> Contents:
    """As read_any. The request also cuts obstacles to a range, and tells afterwards how the columns were taken."""
    file = reachable(file)
    choices, facts = request.choices, chosen_facts(request.choices, facts)
    if file.is_dir():
        if refusal := likely_format(file, b"", (one.name for one in islice(file.glob("*.gdbtable"), 1))):
            raise refusal
        return _notices(file)
    if is_pack(file):
        return Contents("study", file, "Glidecast field pack", study=load_study(file))
    head = file_head(require_file(file))
    if refusal := known_format(file, head):
        raise refusal
    if not _RASTER_HEAD.match(head) and (recording := read_if_recording(file, request.monitor)):
        return Contents("recording", file, recording.format, recording.warnings, recording=recording)
    if head.startswith(b"SQLite") and is_map_tiles(file):
        tile_set(file)
        return Contents("overlay", file, "MBTiles")
    members = member_names(file)
    is_raster = _RASTER_HEAD.match(head) or HGT_NAME.match(file.name) or file.stat().st_size in HGT_SIZES
    holds_rasters = any(map(RASTER_NAME.match, members)) and not any(n.lower().endswith(".kml") for n in members)
    if is_raster or holds_rasters or (not choices.kind and not choices.columns and is_grid_table(file)):
        return _raster(file, facts, request.monitor)
    refusal = likely_format(file, head, members)
    try:
        if contents := _other(file, near, request):
            return contents
    except InputError as error:
        is_packed = head.startswith((b"PK", b"\x1f\x8b"))
        if request.layout or request.kind or (not is_packed and file.stat().st_size <= MAX_FILE_BYTES):
            raise refusal if refusal and head.startswith(OLD_OFFICE) else error from None
        refusal = refusal or error  # Rasters may be larger, and their archives hold more.
    try:
        return _raster(file, facts, request.monitor)
    except UnreadableRasterError:
        raise refusal or InputError(
            "This is no kind of file that Glidecast reads", file=file, place="line 1",
            mend="Give a study, terrain, orbits, notices, places or a recording; the manual lists the formats",
        ) from None  # fmt: skip


def _other(file: Path, near: datetime | None, request: Request) -> Contents | None:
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
    del text  # A long list is decoded again, and should not be held twice.
    choices = request.choices
    places = parse_places(content, file, request=request)
    return (
        Contents(places.kind, file, places.format, places.warnings, places=places, choices=choices) if places else None
    )


def _notices(file: Path) -> Contents:
    notices = read_notices([file])
    if not (notices.notices or notices.outage_files):
        raise InputError("The folder holds no NANU or NAGU", file=file, mend="For anything else, name the files in it")
    formats = {notice.series for notice in notices.notices} | {SOF_FORMAT for _ in notices.outage_files}
    return Contents("notices", file, " and ".join(sorted(formats)), notices.warnings, notices=notices)


def _raster(file: Path, facts: Facts | None, monitor: Monitor) -> Contents:
    try:
        rasters = open_rasters(file, facts, monitor)
    except PictureError:
        return Contents("overlay", file, "picture")
    except MissingCrsError as error:
        if facts and facts.crs:
            raise
        return Contents(
            "terrain", file, "raster with no usable CRS", (Doubt(Code.TERRAIN_UNSTATED, str(error), "terrain.crs"),)
        )
    return Contents("terrain", file, rasters[0].format, rasters=rasters)
