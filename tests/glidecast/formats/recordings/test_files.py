"""Expected values are those of the recordings' publishers, and of a separate implementation."""

import bz2
import gzip
import io
import zipfile
import zlib
from collections import Counter

import hatanaka
import ncompress
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import glidecast
from glidecast.formats.recordings import collector, stream
from glidecast.formats.recordings.files import read_recording
from glidecast.receiver.recording import L1_HZ, LIGHT_M_S
from glidecast.receiver.simulator import Simulated, observe
from tests.support.commands import run_json
from tests.support.recordings import FIELD, GALWAY_BASE, GALWAY_ROVER, above_sea, recording, simulate


@pytest.mark.parametrize(
    ("name", "epochs", "interval_s", "systems"),
    [
        ("delf0010.21d.gz", 105, 30, {"G": 14, "R": 10}),
        ("KMS300DNK_R_20221591000_01H_30S_MO.crx.gz", 19, 30, {"G": 10, "R": 9, "E": 9, "C": 15, "J": 1, "S": 7}),
        ("ac660270.18o.Z", 23, 15, {"G": 13, "R": 11}),
        ("07590920.05o.gz", 120, 30, {"G": 11}),
        ("ubx_20080526.ubx", 242, 1, {"G": 9, "S": 2}),
        ("F9T-L2-5min.ubx.gz", 299, 1, {"G": 12}),
        (GALWAY_BASE, 321, 3, {}),
        (GALWAY_ROVER, 1205, 1, {"G": 15}),
        ("ublox-zed-f9p-nmea.log.gz", 29, 1, {"G": 9}),
        ("telit-he910.log.gz", 187, 1, {"G": 7}),
    ],
)
def test_inspect_knows_every_format(name, epochs, interval_s, systems):
    found = run_json("inspect", recording(name))
    assert (found["kind"], found["epochs"], found["interval_s"]) == ("recording", epochs, interval_s)
    assert systems.items() <= Counter(one[0] for one in found["satellites"]).items()


@pytest.mark.parametrize(
    ("name", "place", "entries", "cn0_db_hz"),
    [
        ("ublox-zed-f9p-nmea.log.gz", (-45.877567, 170.500111, 16.3), 261, 24.16),
        ("bundg_zeus_9.log.gz", (52.849060, 5.311163, 41.8), 1309, 36.64),
    ],
)
def test_sky_reports_and_the_median_fix(name, place, entries, cn0_db_hz):
    found = read_recording(recording(name))
    strengths = np.concatenate([own["cn0_db_hz"] for one, own in found.sightings.items() if one[0] == "G"])
    assert len(strengths) == pytest.approx(entries, rel=0.03)
    assert strengths.mean() == pytest.approx(cn0_db_hz, abs=0.1)
    assert found.position[:2] == pytest.approx(place[:2], abs=5e-6)
    assert found.position.height_m == pytest.approx(above_sea(*place)[2], abs=0.1)


def test_an_altitude_with_no_geoid_separation_is_above_sea_level():
    assert read_recording(recording("telit-he910.log.gz")).position.height_m == pytest.approx(107, abs=0.6)


def test_what_was_skipped_is_said():
    assert "broken frames: 4" in read_recording(recording(GALWAY_BASE)).warnings[0]
    assert "before the time that its header gives" in read_recording(recording("3034265G.21O.gz")).warnings[0]
    assert not read_recording(recording("07590920.05o.gz")).warnings, "event records are no damage"


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return simulate(tmp_path_factory.mktemp("small"), duration_s=1200, step_s=30).read_bytes()


def read(tmp_path, content):
    (file := tmp_path / str(zlib.crc32(content))).write_bytes(content)
    return read_recording(file)


def assert_same(one, other):
    assert np.array_equal(one.gps_s, other.gps_s) and one.position == other.position
    assert {name: own.tobytes() for name, own in one.ranges.items()} == {
        name: own.tobytes() for name, own in other.ranges.items()
    }


def test_the_numbers_are_those_that_were_written(tmp_path, small):
    found, truth = read(tmp_path, small), observe(Simulated(FIELD, duration_s=1200, step_s=30))
    assert np.array_equal(found.gps_s, truth.gps_s) and found.simulated
    assert found.position == pytest.approx(FIELD, abs=1e-3)
    for name, own in found.ranges.items():
        row = int(name[1:]) - 1
        assert own["code_m"] == pytest.approx(truth.code_m[row, own["epoch"]], abs=6e-4, rel=0)
        assert own["l1_m"] == pytest.approx(truth.l1_cycles[row, own["epoch"]] * LIGHT_M_S / L1_HZ, abs=2e-4, rel=0)
    assert sum(map(len, found.ranges.values())) == np.isfinite(truth.code_m).sum()


def zipped(content):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("day/site.obs", content)
    return packed.getvalue()


SAVED_AS = {
    "crlf": lambda text: text.replace(b"\n", b"\r\n"),
    "cr": lambda text: text.replace(b"\n", b"\r"),
    "doubled returns": lambda text: text.replace(b"\n", b"\r\r\n"),
    "bom": lambda text: b"\xef\xbb\xbf" + text,
    "utf-16": lambda text: text.decode().encode("utf-16"),
    "no last line end": bytes.rstrip,
    "padded": lambda text: b"".join(line.ljust(80) + b"\n" for line in text.splitlines()) + b"\n\n\x1a",
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "compress": ncompress.compress,
    "zip": zipped,
    "hatanaka": hatanaka.rnx2crx,
    "hatanaka, crlf, compress": lambda text: ncompress.compress(hatanaka.rnx2crx(text).replace(b"\n", b"\r\n")),
    "twice in one file": lambda text: text + text,
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_it_reads_the_same_however_it_was_saved(tmp_path, small, form):
    found = read(tmp_path, SAVED_AS[form](small))
    assert_same(found, read(tmp_path, small))
    assert not found.warnings


@pytest.mark.parametrize("name", ["07590920.05o.gz", "ac660270.18o.Z", "ubx_20080526.ubx"])
def test_it_reads_the_same_in_small_blocks(name, monkeypatch, tmp_path):
    whole, stored = read_recording(recording(name)), stream.Stream._stored

    def in_pieces(self):
        for block in stored(self):
            yield from (block[first : first + 997] for first in range(0, len(block), 997))

    monkeypatch.setattr(stream.Stream, "_stored", in_pieces)
    assert_same(read(tmp_path, recording(name).read_bytes()), whole)


def test_an_event_can_change_the_order_of_the_fields(tmp_path, small):
    head, mark, rest = small.partition(b"> 1993 07 01 00 10")
    lines = [one if one[:1] != b"G" else one[:3] + one[19:35] + one[3:19] + one[35:] for one in rest.splitlines()]
    event = b">" + b" " * 30 + b"4  1\n" + b"G    4 L1C C1C L2W S1C".ljust(60) + b"SYS / # / OBS TYPES\n"
    assert_same(read(tmp_path, head + event + mark + b"\n".join(lines)), read(tmp_path, small))


@pytest.mark.parametrize("pack", [bytes, gzip.compress, hatanaka.rnx2crx], ids=lambda pack: pack.__name__)
def test_a_cut_file_gives_what_is_whole_and_says_so(tmp_path, small, pack):
    packed, whole = pack(small), read(tmp_path, small)
    found = read(tmp_path, packed[: len(packed) * 3 // 4 + 7])
    assert 20 < len(found.gps_s) < 40 and found.warnings
    for name, own in found.ranges.items():
        assert own.tobytes() == whole.ranges[name][: len(own)].tobytes()


def test_a_lost_line_in_version_2_gives_no_satellite_anothers_numbers(tmp_path):
    lines = gzip.decompress(recording("07590920.05o.gz").read_bytes()).splitlines(True)
    whole, found = read(tmp_path, b"".join(lines)), read(tmp_path, b"".join(lines[:19] + lines[20:]))
    assert np.array_equal(found.gps_s, whole.gps_s[1:]) and "line 18" in found.warnings[0]


def test_limits_are_refused(tmp_path, small, monkeypatch):
    with (tmp_path / "huge.rnx").open("wb") as huge:
        huge.write(small)
        huge.truncate(stream.MAX_RECORDING_BYTES + 1)
    with pytest.raises(glidecast.InputError, match="limit of 4000 MB"):
        glidecast.read_any(tmp_path / "huge.rnx")
    with pytest.raises(glidecast.InputError, match="far too long"):
        read(tmp_path, gzip.compress(small + b"0" * 5_000_000, 1))
    monkeypatch.setattr(collector, "MAX_EPOCHS", 10)
    with pytest.raises(glidecast.InputError, match="limit of 10 epochs"):
        read(tmp_path, small)


@pytest.fixture(scope="module", params=["rinex 3", "hatanaka", "gzip", "rinex 2", "ubx", "nmea"])
def sample(request, tmp_path_factory):
    """A small file's content, and a folder that has its orbits."""
    folder = tmp_path_factory.mktemp("damaged")
    real = {"rinex 2": "07590920.05o.gz", "ubx": "F9T-L2-5min.ubx.gz", "nmea": "ublox-zed-f9p-nmea.log.gz"}
    if request.param in real:
        (folder / "orbits.gz").write_bytes(recording("07590920.05n.gz").read_bytes())
        return gzip.decompress(recording(real[request.param]).read_bytes())[:16_000], folder
    text = simulate(folder, duration_s=780).read_bytes()
    return SAVED_AS.get(request.param, bytes)(text), folder


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(
        st.tuples(
            st.floats(0, 1), st.integers(0, 300), st.binary(max_size=4) | st.sampled_from([b"\n", b" ", b"9", b"-"])
        ),
        min_size=1,
        max_size=4,
    )
)
def test_damage_gives_a_result_or_a_clear_error(sample, edits):
    content, folder = sample
    for share, gone, new in edits:
        at = int(share * len(content))
        content = content[:at] + new + content[at + (gone if gone > 150 else len(new)) :]
    (file := folder / f"damaged{zlib.crc32(content)}").write_bytes(content)
    try:
        assert glidecast.survey(file).summary()["epochs"] > 0
    except glidecast.InputError as error:
        assert error.file and error.mend
    file.unlink()
