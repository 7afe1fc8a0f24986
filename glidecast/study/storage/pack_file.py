"""A field pack: one zip file that holds a study and everything that it names."""

from __future__ import annotations

import hashlib
import shutil
import zipfile
import zlib
from itertools import count
from pathlib import Path, PureWindowsPath

from glidecast.runtime.errors import InputError
from glidecast.runtime.paths import reachable
from glidecast.runtime.storage import data_folder, replacing

ENDING = ".glidecast"
STUDY_MEMBER = "study.toml"
DATA_FOLDER = "files"
_SET_ASIDE = "set-aside"
MAX_MEMBERS = 10_000
MAX_UNPACKED_BYTES = 8_000_000_000


def is_pack(path: str | Path) -> bool:
    """Return whether the file is a field pack. Only its start is read, so a pack that is cut off is recognised too."""
    try:
        if not reachable(path).is_file():
            return False
        with reachable(path).open("rb") as stream:
            head = stream.read(30 + len(STUDY_MEMBER))
    except OSError:
        return False
    return head.startswith(b"PK\x03\x04") and head.endswith(STUDY_MEMBER.encode())


def unpack_study(path: str | Path) -> Path:
    """Return the path of a pack's study file.

    The pack is unpacked once, into the user's data folder, where saved copies of the study can refer to its files.
    Each later opening checks every file there against the pack.
    """
    try:
        with Path(path).open("rb") as stream:
            folder = data_folder() / "packs" / hashlib.file_digest(stream, "sha256").hexdigest()[:16]
        with zipfile.ZipFile(path) as archive:
            _restore(archive, _checked_members(archive, path), folder)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError) as error:
        raise InputError(f"The pack is damaged or cut off ({error})", file=path, mend="Copy it again") from error
    except OSError as error:
        raise InputError(
            f"The pack cannot be unpacked: {error.strerror or error}",
            file=path,
            mend=f"Free some space in {data_folder()}",
        ) from error
    return folder / STUDY_MEMBER


def _checked_members(archive: zipfile.ZipFile, path: str | Path) -> list[zipfile.ZipInfo]:
    members = [member for member in archive.infolist() if not member.is_dir()]
    if len(members) > MAX_MEMBERS or sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The pack holds more than the limit of {MAX_MEMBERS:,} files or {MAX_UNPACKED_BYTES / 1e9:g} GB",
            file=path,
            mend="Pack the study again with a shorter horizon range",
        )
    for member in members:
        name = PureWindowsPath(member.filename)  # It knows both kinds of separator.
        if name.anchor or ".." in name.parts:
            raise InputError(f"{member.filename!r} points outside the pack", file=path, mend="Pack the study again")
    return members


def _restore(archive: zipfile.ZipFile, members: list[zipfile.ZipInfo], folder: Path) -> None:
    """Make the folder hold exactly what the pack holds.

    A file that was changed or added there may be somebody's work, so it is set aside and not deleted. Added files
    matter among the study's data, where a notice or a raster's companion file would be read with the rest.
    """
    wanted = {folder / member.filename: member for member in members}
    for file in [file for file in (folder / DATA_FOLDER).rglob("*") if file.is_file() and file not in wanted]:
        _set_aside(file, folder)
    for file, member in wanted.items():
        if not _is_whole(file, member):
            file.parent.mkdir(parents=True, exist_ok=True)
            if file.exists():
                _set_aside(file, folder)
            try:
                with archive.open(member) as packed, replacing(file) as scratch, scratch.open("wb") as unpacked:
                    shutil.copyfileobj(packed, unpacked)
            except InputError as error:
                raise (error.__cause__ or error) from None  # The caller says which disk is full.


def _set_aside(file: Path, folder: Path) -> None:
    (folder / _SET_ASIDE).mkdir(exist_ok=True)
    names = (folder / _SET_ASIDE / f"{number}-{file.name}" for number in count(1))
    file.rename(next(name for name in names if not name.exists()))


def _is_whole(file: Path, member: zipfile.ZipInfo) -> bool:
    """Return whether an unpacked file still has the size and the checksum that the pack gives for it."""
    if not file.is_file() or file.stat().st_size != member.file_size:
        return False
    checksum = 0
    with file.open("rb") as stream:
        while block := stream.read(2**22):
            checksum = zlib.crc32(block, checksum)
    return checksum == member.CRC
