"""The one place where users' files become bytes and text: encodings, line ends and size limits."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from glidecast.runtime.errors import InputError, MissingFileError
from glidecast.runtime.packed_files import MAX_FILE_BYTES, require_within, unpack
from glidecast.runtime.paths import reachable

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A degree sign after a digit or an opening bracket tells the code page better than any statistic of a short file.
_DEGREE_SIGNS = (
    (rb"\x81\x8b", "cp932"),
    (rb"\xa1\xe3", "gb18030"),
    (rb"\xa1\xc6", "cp949"),
    (rb"\xa2X", "cp950"),
    (rb"\xf8(?![a-z])", "cp850"),
    (rb"\xa1(?![\x80-\xff])", "mac_roman"),
)
_LATIN_CODE_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")
_OTHER_CODE_PAGES = ("cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949", "cp950")
_USUAL_SIGNS = "°º´‘’“”–—±µ×€£§©·\xa0"
_USUAL_LETTERS = "äöüßéèàáíóúñçãâêôøåæłź"
_USUAL_HANGUL = (
    "가각간강개거건격결경계고곡공과관광교구국군권그금기길김나남내너년노높는능다단달당대더데도동되된두들등라래량러력련로록료"
    "류르를름리림립마만말망매면명모목무문물미민바박반발방배백번법변보복본봉부북분불비사산삼상생서석선설성세소속송수순스습"
    "시식신실심아악안애야양어업없에여역연영예오온와완외요용우운울원월위유은을음의이인일임입있자작장재저적전점접정제조종주"
    "준중지진집차착참창천철청체초최추축출충측치카코타탑태터통트파판평포표프하학한할함합항해행향험현형호화확환활회후"
)
_SAMPLE_BYTES = 20_000


def require_file(path: str | Path) -> Path:
    """Return the path, if it is an ordinary file with something in it."""
    path = reachable(path)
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
    """Return the file's bytes as they are on the disk."""
    path = require_file(path)
    try:
        require_within(path.stat().st_size, path, max_bytes)
        return path.read_bytes()
    except OSError as error:
        raise _unreadable(path, error) from error


def decode(content: bytes) -> str:
    """Return the text, with line feeds as line ends, from UTF-8, UTF-16, UTF-32 or a legacy code page."""
    text = content.decode(_encoding(content), errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def read_text(path: str | Path, max_bytes: int = MAX_FILE_BYTES) -> str:
    return decode(unpack(read_bytes(path, max_bytes), path, max_bytes))


def lines_of(text: str) -> Iterator[str]:
    """Yield the lines with their ends one by one, so that a long text is not held twice."""
    start = 0
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        yield text[start:end]
        start = end


def _encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:400]
    if head[1::2].count(0) > len(head) / 4:
        return "utf-16-le"
    if head[0::2].count(0) > len(head) / 4:
        return "utf-16-be"
    if content.isascii():
        return "utf-8"
    # A cut or a stray byte does not stop a file being UTF-8: in a code page, few bytes pair up as UTF-8's do.
    text = content.decode(errors="replace")
    broken = text.count("\ufffd") - content.count("\ufffd".encode())
    others = len(text) - len(text.encode("ascii", errors="ignore")) - broken
    return "utf-8" if others >= 2 * broken else _code_page(content)


def _code_page(content: bytes) -> str:
    """Return the likeliest legacy code page. They all agree on digits and signs, so a wrong guess spoils only names."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding=.((?:iso-8859-[1-9]|iso-8859-15|windows-125[0-8]))\b", content, re.I)
    if declared:
        return declared[1].decode()
    lines = content[: 100 * _SAMPLE_BYTES].splitlines()
    sample = b"\n".join(line for line in lines if not line.isascii())[:_SAMPLE_BYTES]
    for sign, code_page in _DEGREE_SIGNS:
        if re.search(rb"[\d(\[] ?" + sign, sample):
            return code_page
    oddities = {page: _oddities(sample.decode(page, errors="replace")) for page in _LATIN_CODE_PAGES}
    latin = min(oddities, key=oddities.__getitem__)
    if not re.search(rb"[\x80-\xff]{4}|(?:[\x81-\x9f][\x40-\xfc]){2}", sample) or b"\0" in content[:_SAMPLE_BYTES]:
        return latin
    if chinese_or_korean := _chinese_or_korean(sample):
        return chinese_or_korean
    from charset_normalizer import from_bytes  # Slow to import, and needed only for other scripts.

    guess = from_bytes(sample, cp_isolation=[latin, *_OTHER_CODE_PAGES]).best()
    return guess.encoding if guess else latin


def _chinese_or_korean(sample: bytes) -> str:
    """Return the Chinese or the Korean code page.

    The two use the same pairs of bytes, and a few names are too few for statistics. But Chinese, read as Korean, gives
    syllables that are seldom written.
    """
    try:
        pairs = [character.encode("gb2312") for character in sample.decode("gb2312") if not character.isascii()]
    except UnicodeError:
        return ""
    common = [pair for pair in pairs if 0xB0 <= pair[0] <= 0xD7]
    if len(common) < 0.8 * sum(pair[0] >= 0xB0 for pair in pairs) or not common:
        return ""
    if sum(pair[0] > 0xC8 for pair in common) > 0.1 * len(common):  # Hangul ends there; a third of Chinese lies beyond.
        return "gb18030"
    usual = sum(pair.decode("cp949", errors="replace") in _USUAL_HANGUL for pair in common)
    has_words = re.search(rb"[\xa1-\xfe] [\xb0-\xfe]", sample)
    return "cp949" if usual > 0.6 * len(common) or has_words or len(set(common)) > 12 else "gb18030"


def _oddities(text: str) -> float:
    """Return how many characters would be out of place in a text in Latin letters."""
    count = 0.0
    for before, character, after in zip(f" {text}", text, f"{text[1:]} ", strict=False):
        if character.isascii():
            continue
        if character.isalpha() and character != "º":
            count += (character.isupper() and before.islower()) or not (before.isalpha() or after.isalpha())
            count += 0 if character.lower() in _USUAL_LETTERS else 0.3
        else:
            count += character not in _USUAL_SIGNS or (
                before.isalpha() and after.isalpha() and character not in "’\xa0"
            )
    return count


def _unreadable(path: Path, error: OSError) -> InputError:
    return InputError(
        f"The file cannot be read: {error.strerror}",
        file=path,
        mend="Check its name, and that you have permission to read it",
    )
