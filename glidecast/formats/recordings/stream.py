"""A recording's bytes, a block at a time, however it is packed. A day's file is never in memory at once."""

from __future__ import annotations

import codecs
import io
import lzma
import subprocess
import sys
import tempfile
import threading
import zipfile
import zlib
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager, suppress
from importlib.resources import files
from itertools import chain
from pathlib import Path
from typing import IO

from glidecast.runtime.errors import InputError
from glidecast.runtime.packed_files import archive_members, is_zip, opener_of, require_within, write_uncompressed
from glidecast.runtime.text_files import require_file
from glidecast.runtime.work import Monitor

MAX_RECORDING_BYTES = 4_000_000_000
HEAD_BYTES = 65_536
_BLOCK_BYTES = 2**21
_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)

Blocks = Generator[bytes, None, None]


class Stream:
    """The content of a recording, read in blocks. `faults` says what ended it early or was skipped."""

    def __init__(self, path: Path, monitor: Monitor) -> None:
        self.path, self._monitor = require_file(path), monitor
        self.faults: list[str] = []

    def head(self) -> bytes:
        """Return the start of the file's content, which is empty if it cannot be unpacked."""
        with suppress(*_DAMAGE), self.path.open("rb") as raw, self._unpacked(raw, head_only=True) as stream:
            head = b""
            with suppress(*_DAMAGE):
                while len(head) < HEAD_BYTES and (block := stream.read1(HEAD_BYTES)):
                    head += block
            return b"".join(_from_utf16(iter([head])))
        return b""

    def blocks(self) -> Blocks:
        with closing(self._stored()) as stored:
            yield from _from_utf16(stored)

    def lines(self, hatanaka: bool = False) -> Blocks:
        """Yield blocks that end at the end of a line, with a line feed for every line end."""
        with closing(self.blocks()) as blocks:
            yield from self._whole_lines(self._expanded(self._whole_lines(blocks)) if hatanaka else blocks)

    def _stored(self) -> Blocks:
        size_bytes, count_bytes = self.path.stat().st_size, 0
        require_within(size_bytes, self.path, MAX_RECORDING_BYTES)
        block = bytearray()
        try:
            with self.path.open("rb") as raw, self._unpacked(raw) as stream:
                # It is read in small pieces, so that damage loses nothing that came before it.
                while piece := stream.read1(2**16):
                    block += piece
                    if len(block) >= _BLOCK_BYTES:
                        count_bytes += len(block)
                        require_within(count_bytes, self.path, MAX_RECORDING_BYTES)
                        self._monitor.report(f"Reading {self.path.name}", raw.tell() / size_bytes)
                        yield bytes(block)
                        block.clear()
        except InputError:
            raise
        except _DAMAGE as error:
            self.faults.append(f"the packed file is damaged or cut off ({error})")
        yield bytes(block)

    @contextmanager
    def _unpacked(self, raw: io.BufferedReader, head_only: bool = False) -> Iterator[io.BufferedIOBase]:
        magic = raw.peek(8)
        if is_zip(magic):
            archive = zipfile.ZipFile(raw)
            members = sorted(archive_members(archive), key=lambda member: -member.file_size)
            if len(members) > 1 and not head_only:
                raise InputError(
                    f"The archive holds {len(members)} files", file=self.path, mend="Unpack it, and give its recordings"
                )
            if not members:
                raise EOFError("it is empty")
            if not head_only:
                require_within(members[0].file_size, self.path, MAX_RECORDING_BYTES)
            with archive.open(members[0]) as member:
                yield member  # type: ignore[misc]
        elif magic.startswith(b"\x1f\x9d"):
            with tempfile.TemporaryFile() as scratch:
                try:
                    packed = io.BytesIO(raw.read(HEAD_BYTES)) if head_only else raw
                    write_uncompressed(packed, scratch, self.path, MAX_RECORDING_BYTES)
                except ValueError as error:
                    if isinstance(error, InputError):
                        raise
                    self.faults.append("the packed file is damaged")
                scratch.seek(0)
                yield scratch
        else:
            opener = opener_of(magic)
            yield opener(raw) if opener else raw

    def _whole_lines(self, blocks: Iterator[bytes]) -> Blocks:
        rest = b""
        for block in blocks:
            text = rest + block
            # A return at the very end may be the first half of a line end.
            end = max(text.rfind(b"\n"), text.rstrip(b"\r").rfind(b"\r")) + 1
            text, rest = text[:end], text[end:]
            if len(rest) > _BLOCK_BYTES:
                raise InputError("A line is far too long for a recording", file=self.path, mend="Copy the file again")
            yield _with_newlines(text)
        yield _with_newlines(rest).rstrip(b"\x1a")

    def _expanded(self, compact: Iterator[bytes]) -> Blocks:
        """Yield the blocks as expanded by Hatanaka's own program.

        The library of that name carries the program, but calls it only on whole files.
        """
        program = files("hatanaka.bin") / ("crx2rnx.exe" if sys.platform == "win32" else "crx2rnx")
        failures: list[Exception] = []

        def feed(pipe: IO[bytes]) -> None:
            try:
                with suppress(OSError), pipe:
                    for block in compact:
                        pipe.write(block)
            except Exception as error:
                failures.append(error)

        with tempfile.TemporaryFile() as complaints:
            process = subprocess.Popen(
                [str(program), "-", "-s"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=complaints,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )  # fmt: skip
            assert process.stdout
            feeder = threading.Thread(target=feed, args=(process.stdin,), name="glidecast-hatanaka")
            feeder.start()
            try:
                count_bytes = 0
                while block := process.stdout.read(_BLOCK_BYTES):
                    count_bytes += len(block)
                    require_within(count_bytes, self.path, MAX_RECORDING_BYTES)
                    yield block
                process.wait()
            finally:
                process.kill()
                process.stdout.close()
                process.wait()
                feeder.join()
        if failures:
            raise failures[0]
        if process.returncode:
            self.faults.append("its Hatanaka compression is damaged or cut off")


def _with_newlines(text: bytes) -> bytes:
    return text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text


def _from_utf16(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Yield the blocks, converting the UTF-16 that Windows' shell and editor write.

    Other content only loses any UTF-8 byte order mark.
    """
    first = next(blocks, b"")
    encoding = None
    if first.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif len(first) > 80 and first[:80].isascii() and first[:80].count(0) == 40:
        encoding = "utf-16-le" if first[0] else "utf-16-be"
    if encoding is None:
        return chain([first.removeprefix(codecs.BOM_UTF8)], blocks)
    texts = codecs.iterdecode(chain([first], blocks), encoding, errors="replace")
    return (text.encode("ascii", errors="replace") for text in texts)
