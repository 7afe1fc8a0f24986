import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from glidecast.formats.places.files import parse_pasted_fas, parse_places, read_places
from glidecast.formats.procedures.fas import approach_hex, crc32q, decode_block, encode_block
from glidecast.geo.notation import parse_angle_deg
from glidecast.runtime.errors import InputError
from glidecast.study.tables.places import Approach
from tests.support import real_file
from tests.support.places import ANNEX_FILE, ANNEX_WIRE

APPROACH = Approach(lat_deg=47.2616, lon_deg=11.357, height_m=577.0, course_deg=261.05, airport="LOWI", runway="26")


def test_the_check_value_of_crc32q():
    assert crc32q(b"123456789") == 0x3010BF7F


@pytest.mark.parametrize(("text", "order"), [(ANNEX_WIRE, "wire"), (ANNEX_FILE, "file")])
def test_the_example_of_annex_10(text, order):
    (block,) = parse_pasted_fas(text).blocks
    assert (block.system, block.order, block.faults) == ("GBAS", order, ())
    assert (block.airport, block.runway, block.route_indicator, block.reference_path) == ("LFBO", "15R", "C", "GTBS")
    assert (block.ltp_lat_deg, block.ltp_lon_deg) == pytest.approx((43.6441075, 1.34594), abs=1e-9)
    assert (block.fpap_delta_lat_deg, block.fpap_delta_lon_deg) == pytest.approx((-0.025145, 0.026175), abs=1e-9)
    assert (block.ltp_ellipsoid_height_m, block.tch_m, block.gpa_deg, block.course_width_m) == (197.3, 17.05, 3, 105)
    assert encode_block(block, order) == bytes.fromhex(text)


@pytest.mark.parametrize(
    "text",
    [
        ANNEX_FILE.replace(" ", "").lower(),
        ", ".join(f"0x{byte}" for byte in ANNEX_WIRE.split()),
        ANNEX_FILE.replace(" ", ":"),
        ANNEX_FILE.replace(" ", "\n"),
        f"Toulouse RWY 15\nData block: {ANNEX_FILE[:48]}\n{ANNEX_FILE[48:]}\nCRC value 4DA8A5A2",
        f"RWY 15 {ANNEX_FILE}\n4DA8A5A2",
    ],
    ids=range(6),
)
def test_any_spacing_and_labels(text):
    assert parse_places(text.encode(), "block.txt").approaches == parse_pasted_fas(ANNEX_FILE).approaches


def test_several_blocks_in_one_text():
    places = parse_pasted_fas(f"{ANNEX_FILE}\n{approach_hex(APPROACH, 'SBAS')} {ANNEX_WIRE}")
    assert [approach.name for approach in places.approaches] == ["LFBO 15R C", "LOWI 26", "LFBO 15R C (2)"]


@pytest.mark.parametrize("text", [f"29 {ANNEX_FILE} 64 C8", f"94 {ANNEX_WIRE} 26 13"])
def test_a_type_4_data_set_has_its_alert_limits(text):
    (block,) = parse_pasted_fas(text).blocks
    assert (block.fasval_m, block.faslal_m, block.faults) == (10, 40, ())


def test_a_data_set_that_says_do_not_use():
    assert "not to use the approach" in parse_pasted_fas(f"29 {ANNEX_FILE} 64 FF").approaches[0].caution


@pytest.mark.parametrize(("text", "crc"), [(ANNEX_FILE, "4DA8A5A2"), (ANNEX_WIRE, "B215A545")])
def test_a_crc_mismatch_is_named_with_both_values(text, crc):
    places = parse_pasted_fas(text[:-2] + "00")
    for message in (places.approaches[0].caution, places.warnings[0]):
        assert f"CRC mismatch: the data state {crc[:-2]}00, but their fields give {crc}" in message


def test_no_flipped_bit_passes():
    for bit in range(38 * 8):
        flipped = (int(ANNEX_FILE.replace(" ", ""), 16) ^ 1 << bit).to_bytes(38)
        assert "CRC mismatch" in decode_block(flipped, "file").faults[0]


@pytest.mark.parametrize("text", [ANNEX_FILE[:-3], ANNEX_FILE[:-1], f"{ANNEX_FILE}\n{ANNEX_WIRE[:-9]}"], ids=range(3))
def test_a_cut_block_is_refused_with_its_length(text):
    with pytest.raises(InputError, match=r"line \d: These 7\d hex digits"):
        parse_places(text.encode(), "block.txt")


def test_the_published_block_of_krakow():
    path = real_file("procedures/fas_blocks.json")
    places, entries = read_places(path), json.loads(path.read_text(encoding="utf-8"))
    assert [block.crc for block in places.blocks] == [entry["crc"] for entry in entries]
    assert not places.warnings
    block, fields = places.blocks[0], entries[0]["fields"]
    assert block.ltp_lat_deg == pytest.approx(parse_angle_deg(fields["ltp_lat"], "lat"), abs=1e-9)
    assert block.fpap_delta_lon_deg * 3600 == pytest.approx(fields["delta_fpap_lon_s"])
    assert (block.tch_m, block.hal_m, block.val_m) == (fields["tch"] * 0.3048, fields["hal_m"], fields["val_m"])
    assert places.approaches[0].height_m == pytest.approx(241, abs=1.5)  # The airport's elevation is 791 ft.


@given(
    st.floats(-80, 80), st.floats(-180, 180), st.floats(0, 359.9), st.sampled_from([15.0, 16.764]),
    st.sampled_from(["GBAS", "SBAS"]), st.sampled_from(["file", "wire"]),
)  # fmt: skip
def test_an_exported_approach_reads_back(lat_deg, lon_deg, course_deg, tch_m, system, order):
    changes = {
        "lat_deg": lat_deg,
        "lon_deg": lon_deg,
        "course_deg": course_deg,
        "tch_m": tch_m,
        "runway_length_m": 2000.0,
    }
    places = parse_pasted_fas(approach_hex(APPROACH.model_copy(update=changes), system, order))
    (read,), (block,) = places.approaches, places.blocks
    assert (block.system, block.order, read.caution, read.tch_m, read.runway) == (system, order, None, tch_m, "26")
    assert (read.lat_deg, read.lon_deg) == pytest.approx((lat_deg, lon_deg), abs=1e-7)
    assert (read.course_deg - course_deg + 180) % 360 == pytest.approx(180, abs=0.001)
    assert read.height_m == pytest.approx(577, abs=0.06)
    assert read.runway_length_m == pytest.approx(2000, abs=8)


@pytest.mark.parametrize(
    ("change", "message"),
    [({"airport": None}, "airport's code"), ({"runway": "north"}, "designator"), ({"height_m": None}, "height"),
     ({"height_m": 9000.0}, "ellipsoid height is .* beyond")],
)  # fmt: skip
def test_what_cannot_be_exported(change, message):
    with pytest.raises(InputError, match=message):
        approach_hex(APPROACH.model_copy(update=change))
