"""Packed files: gzip, bzip2, xz, Unix compress and zip, each within a limit of size."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from glidecast.runtime.errors import InputError

_OPENERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{b"BZh%d1AY&" % level: bz2.open for level in range(1, 10)},
}
MAX_FILE_BYTES = 400_000_000


def unpack(content: bytes, path: str | Path, max_bytes: int = MAX_FILE_BYTES) -> bytes:
    """Return the content of a compressed file, or of a zip archive of one file. Anything else is returned unchanged."""
    with _unpacking(path):
        if opener := opener_of(content):
            return read_limited(opener(io.BytesIO(content)), path, max_bytes)
        if content.startswith(b"\x1f\x9d"):
            write_uncompressed(io.BytesIO(content), whole := io.BytesIO(), path, max_bytes)
            return whole.getvalue()
        if is_zip(content):
            archive = zipfile.ZipFile(io.BytesIO(content))
            members = archive_members(archive)
            if len(members) != 1:
                raise InputError(f"The archive holds {len(members)} files", file=path, mend="Unpack it and choose one")
            return read_limited(archive.open(members[0]), path, max_bytes)
    return content


def is_zip(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def member_sizes(content: bytes, path: str | Path) -> dict[str, int]:
    """Return the names of a zip archive's files, and their unpacked sizes in bytes."""
    with _unpacking(path):
        return {member.filename: member.file_size for member in archive_members(zipfile.ZipFile(io.BytesIO(content)))}


def read_member(content: bytes, name: str, path: str | Path, max_bytes: int = MAX_FILE_BYTES) -> bytes:
    """Return one file of a zip archive. Nothing is written to the disk, so its name can do no harm."""
    with _unpacking(path):
        return read_limited(zipfile.ZipFile(io.BytesIO(content)).open(name), path, max_bytes)


def require_within(size_bytes: int, path: str | Path, max_bytes: int) -> None:
    if size_bytes > max_bytes:
        raise _too_large(path, max_bytes)


def archive_members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """Return the files of an archive, without folders and without the hidden files that file managers add."""
    return [
        member
        for member in archive.infolist()
        if member.filename
        and not member.is_dir()
        and not member.filename.startswith("__MACOSX/")
        and not Path(member.filename).name.startswith(".")
    ]


def read_limited(stream: IO[bytes], path: str | Path, max_bytes: int) -> bytes:
    with stream:
        content = stream.read(max_bytes + 1)
    require_within(len(content), path, max_bytes)
    return content


@contextmanager
def _unpacking(path: str | Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        raise InputError(
            f"The packed file is damaged or cut off ({error})", file=path, mend="Copy or download it again"
        ) from error


def _too_large(path: str | Path, max_bytes: int) -> InputError:
    return InputError(
        f"The file holds more than the limit of {max_bytes / 1e6:g} MB",
        file=path,
        mend="Check that it is the right file, or cut out the part that you need",
    )


def opener_of(head: bytes) -> Callable[[IO[bytes]], Any] | None:
    """Return the function that unpacks a stream of gzip, bzip2 or xz, or None for any other content."""
    return next((opener for magic, opener in _OPENERS.items() if head.startswith(magic)), None)


def write_uncompressed(packed: IO[bytes], target: IO[bytes], path: str | Path, max_bytes: int) -> None:
    """Unpack a file made by Unix compress (.Z). Raises ValueError where it is damaged."""
    import ncompress

    class Limited(io.RawIOBase):
        def write(self, block: Any) -> int:
            # The library ends the process if this raises, so the rest of the input is skipped instead.
            if target.tell() > max_bytes:
                packed.seek(0, io.SEEK_END)
            else:
                target.write(block)
            return len(block)

    ncompress.decompress(packed, Limited())
    require_within(target.tell(), path, max_bytes)
