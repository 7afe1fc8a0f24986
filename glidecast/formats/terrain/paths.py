"""From a user's raster file to the names that GDAL may open: archives are looked into, and VRTs checked."""

from __future__ import annotations

import gzip
import os
import re
import zipfile
import zlib
from contextlib import suppress
from functools import partial
from pathlib import Path

from glidecast.formats.terrain.point_clouds import POINT_CLOUD_START, write_highest_returns
from glidecast.runtime.caching import file_stamp
from glidecast.runtime.derived_files import derived_file
from glidecast.runtime.errors import InputError
from glidecast.runtime.packed_files import archive_members
from glidecast.runtime.paths import full_path, unmarked
from glidecast.runtime.text_files import read_bytes, require_file
from glidecast.runtime.work import Monitor
from glidecast.terrain.gdal import open_dataset

MAX_UNPACKED_BYTES = 4_000_000_000
MAX_MEMBERS = 2000
_MAX_GZIP_BYTES = 500_000_000
_MAX_VRT_BYTES = 20_000_000
_MAX_VRT_DEPTH = 4
RASTER_NAME = re.compile(r"(?i).*\.(tiff?|hgt|dt[012]|asc|dem|bil|flt|img|grd)$")
_SIDECAR = re.compile(r"(?i).*\.(prj|xml|txt|pdf|html?|md|hdr|..w|wld|ovr|msk|aux|json|kml|shp|shx|dbf|cpg|num|stx)$")


def gdal_paths(file: str | Path, monitor: Monitor | None = None) -> list[str]:
    """Return the names by which GDAL opens the file: one name, or one for each possible raster in a zip archive."""
    path = full_path(require_file(file))
    head = file_head(path)
    if head.startswith(b"PK\x03\x04"):
        return _zip_paths(path)
    if head.startswith(b"\x1f\x8b"):
        _check_gzip(path)
        return [f"/vsigzip/{Path(unmarked(path)).as_posix()}"]
    if head.startswith(POINT_CLOUD_START):
        return [
            str(
                derived_file(
                    file_stamp(path), ".tif", partial(write_highest_returns, path, monitor=monitor or Monitor())
                )
            )
        ]
    if b"\0" not in head[:100]:
        from glidecast.formats.terrain.grid_tables import is_grid_table, write_grid_table  # Slow to load.

        if is_grid_table(path):
            return [str(derived_file(file_stamp(path), ".tif", partial(write_grid_table, path)))]
    _check_references(path, set())
    return [unmarked(path)]  # GDAL marks long names itself.


def member_names(path: Path) -> list[str]:
    """Return the names of the files in a zip archive. The list is empty for any other file."""
    with suppress(OSError, ValueError, RuntimeError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return [member.filename for member in archive_members(archive)]
    return []


def sidecars(path: Path) -> list[Path]:
    """Return the files beside a raster that place or describe it."""
    endings = (".prj", ".tfw", ".tifw", ".pgw", ".jgw", ".wld", ".hdr")
    names = [*(path.with_suffix(ending) for ending in endings if path.name), Path(f"{path}.aux.xml")]
    return [name for name in names if os.path.isfile(name)]  # noqa: PTH113 (Path.is_file can raise)


def file_head(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            return stream.read(4096)
    except OSError as error:
        raise InputError(
            f"The file cannot be read: {error.strerror}",
            file=path,
            mend="Check that you have permission to write there",
        ) from error


def _refuse_packed(head: bytes, path: Path) -> None:
    if head.startswith(POINT_CLOUD_START):
        raise InputError("A point cloud cannot be read from inside an archive", file=path, mend="Unpack it first")
    if b"<VRTDataset" in head:
        raise InputError("A VRT cannot be read from inside an archive", file=path, mend="Unpack it first")


def _check_gzip(path: Path) -> None:
    size = 0
    try:
        with gzip.open(path) as stream:
            while (block := stream.read(2**22)) and size <= _MAX_GZIP_BYTES:
                if not size:
                    _refuse_packed(block[:4096], path)
                size += len(block)
    except (OSError, EOFError, zlib.error) as error:
        raise _damaged(path, error) from error
    if size > _MAX_GZIP_BYTES:
        raise InputError(
            f"The file unpacks to more than the limit of {_MAX_GZIP_BYTES / 1e6:g} MB",
            file=path,
            mend="Unpack it first",
        )


def _zip_paths(path: Path) -> list[str]:
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive_members(archive)
            if len(members) > MAX_MEMBERS or sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"The archive holds more than the limit of {MAX_MEMBERS} files or {MAX_UNPACKED_BYTES / 1e9:g} GB",
                    file=path,
                    mend="Unpack the tiles that you need",
                )
            for member in members:
                with archive.open(member) as stream:
                    _refuse_packed(stream.read(4096), path)
    except (OSError, EOFError, RuntimeError, ValueError, zlib.error, zipfile.BadZipFile) as error:
        if isinstance(error, InputError):
            raise
        raise _damaged(path, error) from error
    names = [member.filename for member in members if not _SIDECAR.match(member.filename)]
    # Beside rasters there are often lists, previews and papers.
    names = [name for name in names if RASTER_NAME.match(name)] or names
    return [f"/vsizip/{{{Path(unmarked(path)).as_posix()}}}/{name}" for name in names if ".." not in name.split("/")]


def _check_references(path: Path, above: set[Path], checked: set[Path] | None = None) -> None:
    """Refuse a VRT that refers, directly or through others, to anything except files on this machine."""
    checked = set() if checked is None else checked
    if path in checked:
        return
    for sidecar in (Path(f"{path}{ending}") for ending in (".ovr", ".msk", ".OVR", ".MSK")):
        if sidecar.is_file() and file_head(sidecar)[:2] not in (b"II", b"MM"):
            raise InputError("This companion of a raster is not a TIFF", file=sidecar, mend="Remove that file")
    if b"<VRTDataset" in file_head(path):
        if path in above or len(above) >= _MAX_VRT_DEPTH:
            raise InputError("The VRT refers to itself, or through too many others", file=path, mend="Rebuild the VRT")
        for source in vrt_sources(path):
            _check_references(source, above | {path}, checked)
            _require_local_driver(source)
    checked.add(path)


def _require_local_driver(source: Path) -> None:
    with open_dataset(str(source), source):
        pass


def vrt_sources(path: Path) -> list[Path]:
    """Return the files that a VRT refers to. The list is empty for any other raster."""
    from xml.etree.ElementTree import ParseError

    from defusedxml import ElementTree

    if b"<VRTDataset" not in file_head(path):
        return []
    try:
        root = ElementTree.fromstring(read_bytes(path, _MAX_VRT_BYTES), forbid_dtd=True)
    except (ParseError, ValueError, LookupError) as error:
        raise InputError(f"The VRT cannot be read: {error}", file=path, mend="Rebuild it with gdalbuildvrt") from error
    sources = []
    for element in root.iter():
        attributes = {key.lower(): value for key, value in element.attrib.items()}
        tag = element.tag.rpartition("}")[2].lower()
        # GDAL reads an attribute and a child element alike, and fetches a CRS that is given as an address.
        texts = [element.text or "", *attributes.values()]
        plain = "subclass" not in attributes or attributes["subclass"] == "VRTSourcedRasterBand"
        if tag != "mdi" and any(re.search(r"(?i)^\s*(\w+://|/vsi|[/\\]{2})", text) for text in texts):
            raise InputError(
                "The VRT refers to a network address or a packed file, and only plain local files are read",
                file=path,
                mend="Copy its sources to this machine and rebuild it",
            )
        if not plain or tag in ("subclass", "ooi") or {"sourcefilename", "sourcedataset"} & set(attributes):
            raise InputError("Only a plain mosaic VRT is read", file=path, mend="Convert it to GeoTIFF")
        if tag in ("sourcefilename", "sourcedataset"):
            name = element.text or ""
            relative = attributes.get("relativetovrt", "0").strip() == "1"
            if re.match(r"\s*[\w-]{2,}:|\s*<", name) or not (relative or Path(name).is_absolute()):
                raise InputError(
                    f"The VRT's source {name[:80]!r} is not a plain file name relative to it",
                    file=path,
                    mend="Rebuild it with gdalbuildvrt",
                )
            sources.append(full_path(require_file(path.parent / name)))
    return list(dict.fromkeys(sources))


def _damaged(path: Path, error: Exception) -> InputError:
    return InputError(f"The packed file is damaged or cut off ({error})", file=path, mend="Copy or download it again")
