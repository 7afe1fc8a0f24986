"""What each input of a study is, who published it, and of what date and resolution it is.

Only what a file says about itself, or what the author has stated, is given. Nothing is guessed from a file's name.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path, PurePath
from typing import NamedTuple

from glidecast.exchange.input_files import files_behind, input_files, sha256
from glidecast.formats.orbits.notices import read_notices
from glidecast.formats.terrain.rasters import facts_for, open_rasters
from glidecast.geo.time_scales import gps_s_to_utc
from glidecast.orbits.built_in import BUILT_IN_NAMES, FLOWN_DATE, GPS_FLOWN
from glidecast.runtime.caching import file_stamp
from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor
from glidecast.scene.constellation import load_source, load_sources
from glidecast.scene.recordings import load_measurement
from glidecast.study.fields import Table, settings_of
from glidecast.study.schema import Study
from glidecast.study.storage.file_names import input_names
from glidecast.study.tables.report import NOT_STATED, Report, StatedInput
from glidecast.terrain.gdal import COPYRIGHT_TAG, open_dataset

NO_RESOLUTION = "does not apply"
_MAX_TAG_CHARACTERS = 200


class InputRecord(NamedTuple):
    name: str
    what: str
    publisher: str = NOT_STATED
    date: str = NOT_STATED
    resolution: str = NOT_STATED
    sha256: str | None = None  # What is built into Glidecast has none.
    size_bytes: int | None = None


def stamps_of(study: Study, almanacs: Sequence[Path]) -> dict[str, Hashable]:
    """Return the present state of each input file, and of each folder of them, by its name."""
    names = (*input_names(study), *map(str, (*input_files(study), *almanacs)))
    return {name: file_stamp(name) for name in names}


def require_unchanged(stamps: Mapping[str, Hashable]) -> None:
    """Raise InputError if one of the files has changed since its stamp was taken."""
    for name, stamp in stamps.items():
        if file_stamp(name) != stamp:
            raise InputError(
                "This input changed while the report was being made, so the figures and the checksums might not "
                "belong together. No report was written",
                file=name,
                mend="Make the report again",
            )


def listed_names(study: Study, almanacs: Sequence[Path]) -> list[str]:
    """Return the names under which the report lists the files that the author can make statements on."""
    files = short_names(list(dict.fromkeys([*input_files(study), *almanacs])))
    return list(dict.fromkeys([*(record.name for record in _procedure_files(study)), *files.values()]))


def short_names(files: Sequence[Path]) -> dict[Path, str]:
    """Return the name of each file without the author's folders, except the last where two files have one name."""
    counts = Counter(file.name for file in files)
    return {file: file.name if counts[file.name] == 1 else f"{file.parent.name}/{file.name}" for file in files}


def statement_on(report: Report, name: str, names: Sequence[str]) -> StatedInput | None:
    """Return what the author has stated about the input of this name, which is one of the study's `names`.

    A field pack converts terrain and obstacles, so a statement also holds for the same name with another ending.
    """
    exact = (stated for stated in report.inputs if stated.name == name)
    converted = (
        stated
        for stated in report.inputs
        if stated.name not in names
        and PurePath(name).suffix in (".tif", ".zip", ".csv")
        and PurePath(stated.name).stem == PurePath(name).stem
    )
    return next(exact, None) or next(converted, None)


def input_records(study: Study, almanacs: Sequence[Path], monitor: Monitor) -> list[InputRecord]:
    """Return a record of each file of the study, of the further almanacs, and of what was imported or is built in."""
    files = list(dict.fromkeys([*input_files(study), *almanacs]))
    names, uses = short_names(files), dict(_uses(study, study))
    records = list(_procedure_files(study))
    for file in filter(Path.is_file, files):
        record = InputRecord(names[file], uses.get(file, "A file of a scenario"))
        with suppress(InputError):  # A file that no result needs may be unreadable. It is still listed.
            record = _described(record, file, study, file in almanacs, monitor)
        records.append(record._replace(sha256=sha256(file, monitor), size_bytes=file.stat().st_size))
    listed = [record.name for record in records]
    records = [_as_stated(record, statement_on(study.report, record.name, listed)) for record in records]
    return [*records, *(_built_in(name) for name in dict.fromkeys(study.orbits.sources) if name in BUILT_IN_NAMES)]


def _procedure_files(study: Study) -> Iterator[InputRecord]:
    origins = filter(None, map(study.report.origin_of, study.approaches))
    for origin in {(origin.file_name, origin.sha256): origin for origin in origins}.values():
        yield InputRecord(
            origin.file_name, "Procedures, copied into the study when they were imported",
            origin.publisher or NOT_STATED, f"cycle {origin.cycle}" if origin.cycle else NOT_STATED,
            NO_RESOLUTION, origin.sha256,
        )  # fmt: skip


def _built_in(name: str) -> InputRecord:
    if name == GPS_FLOWN:
        what = "GPS as flown, built into Glidecast"
        return InputRecord(name, what, "US Space Force, through CelesTrak", str(FLOWN_DATE), NO_RESOLUTION)
    return InputRecord(name, "Nominal constellation, built into Glidecast", NOT_STATED, "undated", NO_RESOLUTION)


def _uses(study: Study, table: Table, owner: str = "") -> Iterator[tuple[Path, str]]:
    """Yield each file with the titles of the table and of the setting that name it."""
    for declared in settings_of(type(table)).values():
        value = getattr(table, declared.attribute)
        values = value if isinstance(value, tuple) else (value,)
        if declared.is_table and declared.key not in ("file_facts", "area", "report"):
            for item in values:
                yield from _uses(study, item, declared.title)
        elif declared.kind in ("file", "files"):
            use = owner if declared.key in ("file", "files") else f"{owner}: {declared.title.lower()}"
            for name in filter(None, values):
                for file in files_behind(study, name):
                    is_named = file == Path(name) or Path(name).is_dir()
                    yield file, use if is_named else f"{use}, read with {Path(name).name}"


def _described(record: InputRecord, file: Path, study: Study, is_almanac: bool, monitor: Monitor) -> InputRecord:
    """Return the record with what the file says about itself."""
    name, orbits = str(file), study.orbits
    if name in study.terrain.files:
        return _terrain(record, name, study)
    if name in orbits.sources or is_almanac:
        # The study's start settles the year of its own almanacs.
        source = load_source(name, load_sources(orbits, study.time.start)[1] if name in orbits.sources else None)
        what = f"Orbits of {len(source.satellites)} satellites ({source.format})"
        epoch = gps_s_to_utc(source.epoch_gps_s)
        return record._replace(what=what, date=f"{epoch:%Y-%m-%d %H:%M} UTC", resolution=NO_RESOLUTION)
    if name == orbits.outage_file or any(file.is_relative_to(notices) for notices in orbits.notices):
        found = read_notices([file])
        dates = [f"{outages.issued:%Y-%m-%d}" for outages in found.outage_files]
        numbers = sorted(notice.name for notice in found.notices)
        date = " to ".join(dict.fromkeys(numbers[:1] + numbers[-1:])) or max(dates, default=NOT_STATED)
        return record._replace(what="Satellite outages", date=date, resolution=NO_RESOLUTION)
    for recording in study.recordings:
        if name in recording.files:
            measured = load_measurement(recording, orbits.sources, monitor)
            days = (f"{gps_s_to_utc(gps_s):%Y-%m-%d}" for gps_s in (measured.first_gps_s, measured.last_gps_s))
            date, interval = " to ".join(dict.fromkeys(days)), f"every {measured.interval_s:g} s"
            return record._replace(what=f"Recording {recording.name!r}", date=date, resolution=interval)
    return record


def _terrain(record: InputRecord, name: str, study: Study) -> InputRecord:
    rasters = open_rasters(name, facts_for(study.terrain, name))
    with open_dataset(rasters[0].gdal_path, name) as dataset:
        notice = " ".join(dataset.tags().get(COPYRIGHT_TAG, "").split())
    if len(notice) > _MAX_TAG_CHARACTERS:
        notice = notice[:_MAX_TAG_CHARACTERS].rpartition(" ")[0] + " …"
    cells_m = sorted(raster.lattice.cell_m for raster in rasters)
    cells = " to ".join(dict.fromkeys(f"{float(f'{cell_m:.2g}'):g}" for cell_m in (cells_m[0], cells_m[-1])))
    return record._replace(
        what=f"Terrain ({rasters[0].format})" + (", generated and not surveyed" if rasters[0].modelled else ""),
        publisher=f"Its copyright notice: {notice}" if notice else NOT_STATED,
        resolution=f"cells of about {cells} m",
    )


def _as_stated(record: InputRecord, stated: StatedInput | None) -> InputRecord:
    if stated is None:
        return record

    def text(told: str | None, own: str) -> str:
        if not told:
            return own
        beside = "" if own in (NOT_STATED, NO_RESOLUTION, told) else f"; the file gives {own}"
        return f"{told} (stated by the author{beside})"

    return record._replace(
        publisher=text(stated.publisher, record.publisher),
        date=text(stated.date, record.date),
        resolution=text(stated.resolution, record.resolution),
    )
