"""The one place where users' files become bytes and text: packing, encodings, line ends and size limits."""

from __future__ import annotations

import codecs
import gzip
import io
import zipfile
import zlib
from pathlib import Path
from typing import IO

from glidecast.errors import InputError, MissingFileError

MAX_FILE_BYTES = 200_000_000

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def require_file(path: str | Path) -> Path:
    """The path, if it is an ordinary file with something in it."""
    path = Path(path)
    try:
        if not path.exists():
            raise MissingFileError("The file is not there", file=path, mend="Check its name and folder")
        if not path.is_file():
            raise InputError("This is not an ordinary file", file=path, mend="Name a file, not a folder")
        if path.stat().st_size == 0:
            raise InputError("The file is empty", file=path, mend="Copy or download it again")
    except OSError as error:
        raise _unreadable(path, error) from error
    return path


def read_bytes(path: str | Path, max_bytes: int = MAX_FILE_BYTES) -> bytes:
    """The file's bytes as they are on the disk."""
    path = require_file(path)
    try:
        if path.stat().st_size > max_bytes:
            raise _too_large(path, max_bytes)
        return path.read_bytes()
    except OSError as error:
        raise _unreadable(path, error) from error


def unpack(content: bytes, path: str | Path, max_bytes: int = MAX_FILE_BYTES) -> bytes:
    """The content of a gzip file or of a zip archive of one file; anything else as it is."""
    try:
        if content.startswith(b"\x1f\x8b"):
            return read_limited(gzip.open(io.BytesIO(content)), path, max_bytes)  # type: ignore[arg-type]
        if content.startswith(b"PK\x03\x04"):
            archive = zipfile.ZipFile(io.BytesIO(content))
            members = archive_members(archive)
            if len(members) != 1:
                raise InputError(f"The archive holds {len(members)} files", file=path, mend="Unpack it and choose one")
            return read_limited(archive.open(members[0]), path, max_bytes)
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError) as error:
        raise InputError(
            f"The packed file is damaged or cut off ({error})", file=path, mend="Copy or download it again"
        ) from error
    return content


def archive_members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """The files of an archive, without folders and the litter of file managers."""
    return [
        member
        for member in archive.infolist()
        if not member.is_dir()
        and not member.filename.startswith("__MACOSX/")
        and not Path(member.filename).name.startswith(".")
    ]


def read_limited(stream: IO[bytes], path: str | Path, max_bytes: int) -> bytes:
    with stream:
        content = stream.read(max_bytes + 1)
    if len(content) > max_bytes:
        raise _too_large(path, max_bytes)
    return content


def decode(content: bytes) -> str:
    """Text with "\\n" line ends, from UTF-8, UTF-16, UTF-32 or a legacy code page."""
    text = content.decode(_encoding(content), errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def read_text(path: str | Path, max_bytes: int = MAX_FILE_BYTES) -> str:
    return decode(unpack(read_bytes(path, max_bytes), path, max_bytes))


def _encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:400]
    if head[1::2].count(0) > len(head) / 4:
        return "utf-16-le"
    if head[0::2].count(0) > len(head) / 4:
        return "utf-16-be"
    try:
        content.decode()
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def _too_large(path: str | Path, max_bytes: int) -> InputError:
    return InputError(
        f"The file holds more than the limit of {max_bytes / 1e6:g} MB",
        file=path,
        mend="Check that it is the right file, or cut out the part that you need",
    )


def _unreadable(path: Path, error: OSError) -> InputError:
    return InputError(f"Cannot read the file: {error.strerror}", file=path, mend="Check its name and rights")
