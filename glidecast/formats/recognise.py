"""The one way in for any file. It knows a file by its content, and reads it."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Literal

from glidecast.formats.broadcast.files import CommissioningFile, read_if_commissioning
from glidecast.formats.orbits.files import is_orbits, parse_orbits
from glidecast.formats.orbits.notices import NoticeSet, is_notice, read_notices
from glidecast.formats.orbits.sof import SOF_FORMAT
from glidecast.formats.places.files import parse_places
from glidecast.formats.places.place_set import Places
from glidecast.formats.places.request import PlacesRequest
from glidecast.formats.recordings.files import read_if_recording
from glidecast.formats.rules import first_answer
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
from glidecast.study.schema import Study
from glidecast.study.storage.file import is_study, load_study, parse_study
from glidecast.study.storage.pack_file import is_pack
from glidecast.terrain.gdal import UnreadableRasterError
from glidecast.terrain.raster import Raster

Kind = Literal[
    "orbits", "terrain", "procedures", "notices", "horizon", "points", "obstacles", "study", "overlay", "recording",
    "broadcast", "navaids", "field_strength",
]  # fmt: skip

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
    choices: TableChoices = NO_CHOICES  # Its places were read with these choices.
    commissioning: CommissioningFile | None = None  # A recorded broadcast, navaids, or a flight's measurements.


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
    return read_as_asked(Path(path), facts, near, PlacesRequest(choices or NO_CHOICES, monitor=monitor or Monitor()))


def chosen_facts(choices: TableChoices, facts: Facts | None) -> Facts:
    """Return the facts for a raster, with the CRS, unit and datum of the user's choices taking precedence."""
    datum = None if choices.height_datum == "ground" else choices.height_datum
    pairs = zip((choices.crs, choices.height_unit, datum), facts or Facts(), strict=True)
    return Facts(*(chosen or other for chosen, other in pairs))


@dataclass
class UnknownFile:
    """A file or folder whose kind is not yet known. Its rules return what it holds, or refuse it."""

    path: Path
    facts: Facts
    near: datetime | None
    request: PlacesRequest
    failure: InputError | None = None  # Why it could not be read as text or as a table.

    @cached_property
    def head(self) -> bytes:
        return file_head(require_file(self.path))

    @cached_property
    def members(self) -> list[str]:
        return list(member_names(self.path))

    @cached_property
    def refusal(self) -> InputError | None:
        """Return the error that names its likely format, if that is a format that Glidecast does not read."""
        return likely_format(self.path, self.head, self.members)

    def as_raster(self) -> Contents:
        return _raster(self.path, self.facts, self.request.monitor)


def is_a_folder(file: UnknownFile) -> Contents | None:
    if not file.path.is_dir():
        return None
    if refusal := likely_format(file.path, b"", (table.name for table in islice(file.path.glob("*.gdbtable"), 1))):
        raise refusal
    return _notices(file.path)


def is_a_field_pack(file: UnknownFile) -> Contents | None:
    if not is_pack(file.path):
        return None
    return Contents("study", file.path, "Glidecast field pack", study=load_study(file.path))


def is_a_format_that_is_not_read(file: UnknownFile) -> Contents | None:
    if refusal := known_format(file.path, file.head):
        raise refusal
    return None


def is_a_recording(file: UnknownFile) -> Contents | None:
    if _RASTER_HEAD.match(file.head) or not (recording := read_if_recording(file.path, file.request.monitor)):
        return None
    return Contents("recording", file.path, recording.format, recording.warnings, recording=recording)


def is_a_file_of_commissioning(file: UnknownFile) -> Contents | None:
    request = file.request
    if _RASTER_HEAD.match(file.head) or not (
        read := read_if_commissioning(file.path, request.choices, request.monitor)
    ):
        return None
    return Contents(read.kind, file.path, read.format, read.warnings, commissioning=read.found)


def is_a_set_of_map_tiles(file: UnknownFile) -> Contents | None:
    if not (file.head.startswith(b"SQLite") and is_map_tiles(file.path)):
        return None
    tile_set(file.path)  # This refuses tiles that cannot be drawn.
    return Contents("overlay", file.path, "MBTiles")


def is_an_archive_of_rasters(file: UnknownFile) -> Contents | None:
    """Read an archive that holds rasters, unless it is a KMZ, whose pictures are only icons."""
    is_kmz = any(name.lower().endswith(".kml") for name in file.members)
    return file.as_raster() if any(map(RASTER_NAME.match, file.members)) and not is_kmz else None


def starts_like_a_raster(file: UnknownFile) -> Contents | None:
    return file.as_raster() if _RASTER_HEAD.match(file.head) else None


def is_an_hgt_tile(file: UnknownFile) -> Contents | None:
    """Read an HGT tile. It has no header, so it is known by its name or its size."""
    return file.as_raster() if HGT_NAME.match(file.path.name) or file.path.stat().st_size in HGT_SIZES else None


def is_a_table_of_grid_heights(file: UnknownFile) -> Contents | None:
    choices = file.request.choices
    return file.as_raster() if not choices.kind and not choices.columns and is_grid_table(file.path) else None


def is_text_a_table_or_a_map(file: UnknownFile) -> Contents | None:
    """Read a study, notices, orbits or places. If a large or packed file fails here, it may still be a raster."""
    try:
        return _other(file.path, file.near, file.request)
    except InputError as error:
        may_be_raster = file.head.startswith((b"PK", b"\x1f\x8b")) or file.path.stat().st_size > MAX_FILE_BYTES
        if file.request.layout or file.request.kind or not may_be_raster:
            raise file.refusal if file.head.startswith(OLD_OFFICE) and file.refusal else error from None
        file.failure = error
        return None


def is_any_other_raster(file: UnknownFile) -> Contents | None:
    try:
        return file.as_raster()
    except UnreadableRasterError:
        return None


FILE_RULES = (
    is_a_folder,
    is_a_field_pack,
    is_a_format_that_is_not_read,
    is_a_recording,
    is_a_file_of_commissioning,
    is_a_set_of_map_tiles,
    is_an_archive_of_rasters,
    starts_like_a_raster,
    is_an_hgt_tile,
    is_a_table_of_grid_heights,
    is_text_a_table_or_a_map,
    is_any_other_raster,
)


def read_as_asked(file: Path, facts: Facts | None, near: datetime | None, request: PlacesRequest) -> Contents:
    """Return what a file holds, as read_any does.

    The request can also limit obstacles to a range. Afterwards it tells how the columns were understood.
    """
    unknown = UnknownFile(reachable(file), chosen_facts(request.choices, facts), near, request)
    if contents := first_answer(FILE_RULES, unknown):
        return contents
    raise unknown.refusal or unknown.failure or InputError(
        "This is not a kind of file that Glidecast reads", file=unknown.path, place="line 1",
        mend="Give a study, terrain, orbits, notices, places or a recording; the manual lists the formats",
    )  # fmt: skip


def _other(file: Path, near: datetime | None, request: PlacesRequest) -> Contents | None:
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
        raise InputError(
            "The folder holds no NANU or NAGU",
            file=file,
            mend="To read other kinds of data, name the files in the folder",
        )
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
