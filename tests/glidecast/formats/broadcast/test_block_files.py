"""Recordings of message blocks, in each form and with each kind of damage."""

import gzip
import json
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import glidecast
from glidecast.formats.broadcast import block_files
from glidecast.formats.recordings import stream
from glidecast.geo.time_scales import parse_utc, utc_to_gps_s
from glidecast.radio.messages.bits import reordered
from glidecast.radio.messages.blocks import MessageBlock
from glidecast.runtime.caching import clear_caches
from glidecast.runtime.errors import InputError
from tests.support import real_file
from tests.support.broadcasts import ANNEX_TYPE_1, as_hex, planned_blocks, station_study, type_1

STUDY = station_study()
BLOCKS = [*planned_blocks(STUDY), *(type_1(5 * half) for half in range(20))]
WIRE = [reordered(block, "wire") for block in BLOCKS]
FORMS = {
    "hex in wire order": as_hex(BLOCKS).encode(),
    "hex in file order": as_hex(BLOCKS, "file").lower().encode(),
    "binary in wire order": b"".join(WIRE),
    "binary in file order": b"".join(BLOCKS),
    "packed": gzip.compress(b"".join(WIRE)),
    "spaced, from Windows": "\r\n".join(block.hex(" ") for block in WIRE).encode("utf-16"),
    "a dump of 16 bytes a line": b"".join(WIRE).hex("\n", -16).encode(),
    "with 0x and commas": "\n".join(", ".join(f"0x{byte:02X}" for byte in block) for block in WIRE).encode(),
    "a table with seconds": b"time,block\n"
    + "".join(f"{at // 2},{block.hex()}\n" for at, block in enumerate(WIRE)).encode(),
    "with POSIX times": "".join(f"{1786948200 + at // 2} {block.hex(' ')}\n" for at, block in enumerate(WIRE)).encode(),
    "with times of day": "".join(f"[06:30:{at / 2:04.1f}] {block.hex()}\n" for at, block in enumerate(WIRE)).encode(),
    "with a comment": "# Empfänger 1\n\n".encode() + as_hex(BLOCKS).encode(),
}  # fmt: skip


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("blocks") / "recording"

    def read(content):
        clear_caches()
        path.write_bytes(content)
        return glidecast.read_any(path).commissioning.log

    return read


def test_the_sample_blocks_are_described_with_the_studys_keys():
    facts = glidecast.describe(glidecast.read_any(real_file("broadcast/blocks.hex")))
    assert (facts["kind"], facts["gbas_id"], facts["crc_failures"], facts["warnings"]) == ("broadcast", "UUEE", 0, [])
    assert facts["counts"] == dict.fromkeys(("1", "2", "4", "5", "11", "101"), 1) and facts["sigma_vig_mm_km"] == 0.5
    station, (approach,) = glidecast.Station(**facts["station"]), facts["approaches"]
    assert (station.place, station.receivers, station.max_use_km, station.refractivity) == ((55.75, -37.5), 4, 200, 397)
    assert approach["height_m"] - station.height_m == pytest.approx(212.3 + 123.45, abs=0.01)
    assert [approach[key] for key in ("rpds", "path_id", "course_width_m", "length_offset_m")] == [
        42,
        "G24A",
        106.25,
        80,
    ]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("piece_bytes", [2**21, 300])
def test_every_form_gives_the_same_however_it_is_cut_into_pieces(read, form, piece_bytes, monkeypatch):
    whole_pieces = stream.Stream._stored

    def small_pieces(self):
        for piece in whole_pieces(self):
            yield from (piece[first : first + piece_bytes] for first in range(0, len(piece), piece_bytes))

    monkeypatch.setattr(stream.Stream, "_stored", small_pieces)
    log = read(FORMS[form])
    (station,) = log.stations
    assert (station.counts, log.crc_failures) == ({1: 20, 2: 1, 4: 1}, 0) and len(log.warnings) == ("table" in form)
    assert station.time_s.tolist() == [half / 2 for half in range(20)] and not station.is_dated
    assert station.sources_of(np.array([19]))[1]["correction"].tolist() == [37 * number - 95 for number in range(8)]


@pytest.mark.parametrize("is_hex", [True, False])
def test_damaged_blocks_are_counted_and_a_cut_file_gives_what_is_whole(read, is_hex):
    blocks = [bytearray(block) for block in BLOCKS]
    for index, byte in ((4, 0), (8, 5), (9, 30), (10, 31), (15, -1)):
        blocks[index][byte] ^= 0x10
    blocks[-1] = blocks[-1][:40]
    log = read(as_hex(map(bytes, blocks)).encode()[:-2] if is_hex else b"".join(blocks))
    assert (log.crc_failures, log.station().counts[1]) == (5, 14)
    assert list(log.warnings) == [
        "Blocks that fail their CRC were skipped: 5 of 21.",
        "The file ends in the middle of a block, which was left out.",
    ]  # fmt: skip


def test_a_file_of_only_damaged_blocks_says_so(read):
    with pytest.raises(InputError, match="no whole message block; damaged ones: 1"):
        read(ANNEX_TYPE_1.replace("BAD", "BAE").encode())


def test_a_sound_block_that_does_not_fit_its_type_is_skipped_and_a_test_block_is_marked(read):
    odd = [MessageBlock("LOWI", kind, b"\x7f" * 21).encode() for kind in (1, 2, 4)]
    log = read(b"".join([*BLOCKS, *odd, MessageBlock.decode(BLOCKS[-1])._replace(identifier=0xFF).encode()]))
    assert log.station().counts == {1: 21, 2: 1, 4: 1}
    assert "do not fit their message type were skipped: 3" in log.warnings[0] and "1 blocks as test" in log.warnings[1]


def test_several_stations_are_told_apart(read):
    other = station_study(station__gbas_id="EDM", station__lat_deg=48.35, station__gad="B")
    theirs = [*planned_blocks(other), *(type_1(5 * half, "EDM", 5) for half in range(30))]
    log = read(b"".join(block for pair in zip(BLOCKS, theirs, strict=False) for block in pair) + b"".join(theirs[22:]))
    assert [(own.gbas_id, own.counts[1], own.nominal.value("gad")) for own in log.stations] == [
        ("EDM", 30, "B"),
        ("LOWI", 20, "C"),
    ]
    assert log.station("lowi") is log.station(near=(47.0, 11.0)) is log.station(likely_id="LOWI") is log.stations[1]
    assert glidecast.verify(STUDY, log.file).differences == []
    with pytest.raises(InputError, match="Use one of: EDM, LOWI"):
        log.station("LOWW")


def test_times_come_from_the_z_count_across_its_restart_and_from_the_lines_across_a_gap(read):
    start_gps_s = utc_to_gps_s(parse_utc("2026-08-17T06:19:41Z"))
    blocks = [
        reordered(type_1(round((start_gps_s + elapsed_s) % 1200 * 10)), "wire") for elapsed_s in (0, 0.5, 1, 7201.5)
    ]
    assert read(b"".join(blocks)).station().time_s.tolist() == [1199, 1199.5, 1200, 1200.5]
    # The logger's clock is a little late.
    clocks = ("06:19:41.3", "06:19:41.8", "06:19:42.3", "08:19:42.8")
    dated = read(
        "".join(f"2026-08-17 {clock};{block.hex()}\n" for clock, block in zip(clocks, blocks, strict=True)).encode()
    )
    assert (dated.station().time_s - start_gps_s).tolist() == [0, 0.5, 1, 7201.5] and dated.station().is_dated
    wrong = read("".join(f"2026-08-17T06:27:00Z {block.hex()}\n" for block in blocks).encode())
    assert not wrong.station().is_dated and "do not fit the Z-counts" in wrong.warnings[0]


@pytest.mark.parametrize(
    ("limit", "message"), [("MAX_BROADCAST_BYTES", "larger|more than|limit"), ("MAX_TYPE_1_MESSAGES", "10 Type 1")]
)
def test_the_limits_of_size(read, monkeypatch, limit, message):
    monkeypatch.setattr(block_files, limit, 10)
    with pytest.raises(InputError, match=message):
        read(FORMS["binary in wire order"])


def test_a_file_of_overlapping_headers_is_refused_quickly(tmp_path):
    (tmp_path / "odd.bin").write_bytes(BLOCKS[0] + bytes(70_000) + (BLOCKS[0][:5] + b"\xfe") * 300_000)
    with pytest.raises(InputError, match="far too often"):
        glidecast.read_broadcast(tmp_path / "odd.bin")


DAMAGE = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 60), st.binary(max_size=12)), min_size=1, max_size=6)


@given(st.sampled_from(sorted(FORMS)), DAMAGE, st.floats(0.05, 1))
def test_any_damage_gives_a_result_or_a_clear_error_and_never_a_block_that_was_not_sent(read, form, damage, kept):
    content = FORMS[form]
    for share, removed, added in damage:
        at = int(share * len(content))
        content = content[:at] + added + content[at + removed :]
    clear_caches()
    path = read(FORMS[form]).file
    path.write_bytes(content[: int(kept * len(content))])
    try:
        log = glidecast.read_broadcast(path)
    except InputError as error:
        assert error.file and error.mend
        return
    assert [station.gbas_id for station in log.stations] == ["LOWI"] and log.station().block_count <= len(BLOCKS)
    assert (
        json.dumps(glidecast.verify(STUDY, path).summary(), allow_nan=False)
        and glidecast.verify(STUDY, path).differences == []
    )


@given(st.integers(0, 1), st.lists(st.tuples(st.integers(0, 81), st.integers(0, 255)), min_size=1, max_size=8))
def test_any_content_under_a_sound_crc_gives_a_result_or_a_clear_error(read, which, changes):
    block = MessageBlock.decode(BLOCKS[which])
    message = bytearray(block.message)
    for at, byte in changes:
        message[at % len(message)] = byte
    log = read(b"".join([*BLOCKS[1 - which :: 2], block._replace(message=bytes(message)).encode(), *BLOCKS[2:4]]))
    assert json.dumps(glidecast.describe(glidecast.read_any(log.file)), allow_nan=False)
    assert json.dumps(glidecast.verify(STUDY, log.file).summary(), allow_nan=False)
    with suppress(InputError):
        assert json.dumps(glidecast.configure(glidecast.with_broadcast(STUDY, log)).summary(), allow_nan=False)
