import gzip

import pytest

from glidecast.runtime.errors import InputError, MissingFileError
from glidecast.runtime.packed_files import read_member, unpack
from glidecast.runtime.text_files import decode, read_text
from tests.support.places import zipped


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *(("Süd 47°15'\n", name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(("name;Höhe\nSüd;47°15'\n", name) for name in ("cp1252", "mac_roman", "cp850")),
        *(("name;Höhe\nZürich Süd;47\nGenève;46\n", name) for name in ("cp1252", "mac_roman", "cp850")),
        ("Tromsø;69°41'\n", "cp1252"),
        ("Tromsø;69.7\n", "cp1252"),
        ("Łódź;51.7\nWrocław;51.1\n", "cp1250"),
        ("Северная мачта;55.7\nЮжная площадка у полосы;55.6\n", "cp1251"),
        ("林芝;29°18'\n", "gb18030"),
        ("羽田;35°33'\n", "cp932"),
        ('<?xml version="1.0" encoding="ISO-8859-2"?><a>Šumava</a>', "iso-8859-2"),
    ],
)
def test_text_reads_the_same_in_any_encoding(text, encoding):
    assert decode(text.encode(encoding)) == text


def test_line_ends_and_the_dos_end_mark():
    assert decode(b"a\r\nb\rc\n\x1a") == "a\nb\nc\n"


@pytest.mark.parametrize("damage", [b"\xc2", b"\xe9 and on"])
def test_utf8_with_a_cut_character_or_a_stray_byte_stays_utf8(damage):
    assert decode("47°15 Süd ".encode() + damage).startswith("47°15 Süd")


@pytest.mark.parametrize(
    "pack", [gzip.compress, lambda content: zipped({"../a.txt": content, "__MACOSX/._a": b"", "sub/": b""})]
)
def test_packed_files_are_read_within_the_limit(tmp_path, pack):
    path = tmp_path / "packed"
    path.write_bytes(pack(b"x" * 5000))
    assert read_text(path) == "x" * 5000
    assert list(tmp_path.iterdir()) == [path]
    with pytest.raises(InputError, match="limit"):
        read_text(path, max_bytes=1000)
    with pytest.raises(InputError, match="cut off"):
        unpack(path.read_bytes()[:-12], path)


def test_an_archive_of_several_files_is_read_by_member():
    content = zipped({"a": b"1", "b": b"2"})
    assert read_member(content, "b", "two.zip") == b"2"
    with pytest.raises(InputError, match="2 files"):
        unpack(content, "two.zip")


def test_missing_and_empty_files_and_folders(tmp_path):
    with pytest.raises(MissingFileError):
        read_text(tmp_path / "none")
    (tmp_path / "empty").touch()
    with pytest.raises(InputError, match="empty"):
        read_text(tmp_path / "empty")
    with pytest.raises(InputError, match="folder"):
        read_text(tmp_path)
