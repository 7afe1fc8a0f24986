"""A field pack: one zip file that holds a study and everything that it names."""

from __future__ import annotations

import hashlib
import shutil
import tempfile
import zipfile
import zlib
from pathlib import Path, PureWindowsPath

from glidecast.runtime.errors import InputError
from glidecast.runtime.paths import reachable
from glidecast.runtime.storage import data_folder

ENDING = ".glidecast"
STUDY_MEMBER = "study.toml"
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
    """
    try:
        with Path(path).open("rb") as stream:
            folder = data_folder() / "packs" / hashlib.file_digest(stream, "sha256").hexdigest()[:16]
        with zipfile.ZipFile(path) as archive:
            members = _checked_members(archive, path)
            if not all(_is_whole(folder / member.filename, member) for member in members):
                folder.parent.mkdir(parents=True, exist_ok=True)
                with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
                    archive.extractall(Path(scratch) / "pack", members)
                    shutil.rmtree(folder, ignore_errors=True)
                    (Path(scratch) / "pack").rename(folder)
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


def _is_whole(file: Path, member: zipfile.ZipInfo) -> bool:
    """Return whether an unpacked file still matches the pack.

    The study file is compared by its checksum, so that one which was edited in place does not pass for the pack's.
    """
    if not file.is_file() or file.stat().st_size != member.file_size:
        return False
    return member.filename != STUDY_MEMBER or zlib.crc32(file.read_bytes()) == member.CRC
