"""Every file that a study's results depend on."""

from __future__ import annotations

import hashlib
from contextlib import suppress
from pathlib import Path

from glidecast.formats.places.maps.shapefiles import shapefile_companions
from glidecast.formats.places.point_tables import read_sites
from glidecast.formats.terrain.paths import sidecars, vrt_sources
from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor
from glidecast.study.schema import Study
from glidecast.study.storage.file_names import input_names


def input_files(study: Study) -> list[Path]:
    return list(dict.fromkeys(file for name in input_names(study) for file in files_behind(study, name)))


def files_behind(study: Study, name: str) -> list[Path]:
    """Return the files behind one name in the study: a file with those that are read with it, or a folder's files."""
    path = Path(name)
    if path.is_dir():
        return sorted(file for file in path.rglob("*") if file.is_file() and not file.name.startswith("."))
    others = sidecars(path) + shapefile_companions(path)
    with suppress(InputError):
        others += [file for source in vrt_sources(path) for file in files_behind(study, str(source))]
        if name == study.siting.candidates_file:
            others += [Path(site.horizon_file) for site in read_sites(path).sites if site.horizon_file]
    return list(dict.fromkeys([path, *others]))


def sha256(file: Path, monitor: Monitor) -> str:
    digest = hashlib.sha256()
    try:
        with file.open("rb") as stream:
            while block := stream.read(2**22):
                monitor.check()
                digest.update(block)
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror}", file=file, mend="Check its name") from error
    return digest.hexdigest()
