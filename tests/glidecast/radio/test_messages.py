"""Message blocks against ICAO's example and another implementation's; channels against published ones."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from glidecast.radio.channels import FREQUENCIES_MHZ, channel_of, frequency_and_rpds
from glidecast.radio.frequencies import Navaid, Neighbour, frequency_uses
from glidecast.radio.messages import layouts
from glidecast.radio.messages.bits import crc32q, crcs_hold, reordered
from glidecast.radio.messages.blocks import FasData, MessageBlock, StationData, measurement_message, measurements
from glidecast.runtime.errors import InputError
from tests.support.broadcasts import ANNEX_TYPE_1, sample_blocks


def codes(layout, values):
    return {field.key: field.code(values[field.key]) for field in layout if field.key in values}


def encoded_from_values(block):
    """The block again, made only from the values that a user reads."""
    values = block.values()
    head, source = {
        1: (layouts.TYPE_1_HEAD, layouts.TYPE_1_SOURCE),
        11: (layouts.TYPE_11_HEAD, layouts.TYPE_11_SOURCE),
    }[block.type]
    message = measurement_message(block.type, codes(head, values), [codes(source, own) for own in values["sources"]])
    return MessageBlock(block.gbas_id, block.type, message).encode()


def test_the_example_of_annex_10():
    content = reordered(bytes.fromhex(ANNEX_TYPE_1), "wire")
    block = MessageBlock.decode(content)
    values = block.values()
    assert (block.gbas_id, block.type, values["z_count_s"], values["flag"]) == ("BELL", 1, 100, 3)
    assert values["sources"] == [
        {"source": 122, "iod": 2, "correction_m": 1.0, "rate_m_s": -0.2, "sigma_gnd_m": 1.96, "b1_m": 0.1, "b2_m": 0.15,
         "b3_m": -0.25, "b4_m": None}
    ]  # fmt: skip
    assert layouts.GBAS_ID.code("BELL") == 0x08530C and encoded_from_values(block) == content


def test_types_1_and_11_of_another_implementation():
    blocks = sample_blocks()
    first, fifth = (MessageBlock.decode(blocks[line]).values() for line in (0, 4))
    assert [first[key] for key in ("z_count_s", "flag", "ephemeris_p", "ephemeris_crc")] == [123.4, 1, 1e-4, 0x1234]
    assert list(first["sources"][0].values()) == [7, 23, -123.45, 3.456, 1.24, -6.35, None, 0, 6.35]
    assert (fifth["z_count_s"], fifth["ephemeris_p"]) == (543.2, 2e-4)
    assert list(fifth["sources"][0].values()) == [12, -327.67, 32.767, 1.2, 2.4]
    assert [encoded_from_values(MessageBlock.decode(blocks[line])) for line in (0, 4)] == [blocks[0], blocks[4]]
    assert [MessageBlock.decode(block).encode() for block in blocks] == blocks


def test_type_2_of_another_implementation():
    block = MessageBlock.decode(sample_blocks()[1])
    assert list(block.values().values()) == [
        4, "C", 4, -12.25, 0.5, 397, 8500, 7, 55.75, -37.5, -123.45, 17, 200, 1.25, 2.5, 3.75, 4.5, 1.2, 2.3, 0.8, 1.7,
        0.4, "ADH",
    ]  # fmt: skip
    later_blocks = {2: StationData.decode(block.message).later_blocks[2]}
    assert StationData(codes(layouts.WHOLE_TYPE_2, block.values()), later_blocks).encode() == block.message


def test_type_4_of_another_implementation():
    block = MessageBlock.decode(sample_blocks()[2])
    (values,) = block.values()["approaches"]
    assert values.items() >= {
        "airport": "UUEE", "runway": "24L", "route": "A", "rpds": 42, "path_id": "G24A", "lat_deg": 55.75,
        "lon_deg": -37.5, "ellipsoid_height_m": 212.3, "fpap_delta_lat_deg": -0.001, "fpap_delta_lon_deg": 0.002,
        "tch_m": 15.25, "gpa_deg": 3, "course_width_m": 106.25, "length_offset_m": 80, "fasval_m": 10, "faslal_m": 40,
    }.items()  # fmt: skip
    assert FasData.of_codes(codes(layouts.FAS + layouts.GBAS_LIMITS, values)).content == block.message


@given(st.lists(st.binary(min_size=11, max_size=11), max_size=18))
def test_the_fast_layout_of_a_source_is_the_declared_one(sources):
    message = measurement_message(1, {}, [{}] * len(sources))[:7] + b"".join(sources)
    fast = np.frombuffer(b"".join(sources), layouts.SOURCE_CODES).tolist()
    assert [[*row[:5], *row[5]] for row in fast] == [list(own.values()) for own in measurements(1, message)[1]]


@given(st.lists(st.tuples(st.binary(min_size=1, max_size=60), st.booleans()), min_size=1, max_size=8))
def test_many_crcs_at_once_agree_with_one_at_a_time(cases):
    parts = [body + (crc32q(body) ^ (not is_sound)).to_bytes(4) for body, is_sound in cases]
    lengths = np.array([len(part) for part in parts])
    holds = crcs_hold(np.frombuffer(b"".join(parts), np.uint8), np.cumsum(lengths) - lengths, lengths)
    assert holds.tolist() == [is_sound for _, is_sound in cases]


def test_rounding_is_to_the_safe_side_and_never_gives_a_reserved_code():
    sigma_vig, fasval = (
        next(field for field in layouts.TYPE_2 if field.key == "sigma_vig_mm_km"),
        layouts.GBAS_LIMITS[0],
    )
    assert [sigma_vig.code(value) for value in (4.0, 4.01, 0.3)] == [40, 41, 3]
    assert [fasval.code(value) for value in (10.0, 10.09, 0.3)] == [100, 100, 3]
    with pytest.raises(InputError, match=r"from 0 m to 25\.4 m"):
        fasval.code(25.5)


@pytest.mark.parametrize(
    ("channel", "frequency_mhz", "rpds"),
    [(20672, 114.525, 1), (22727, 114.525, 6), (20242, 114.05, 0), (28557, 116.425, 20)],
)
def test_the_published_channels_of_newark_zurich_and_frankfurt(channel, frequency_mhz, rpds):
    assert channel_of(frequency_mhz, rpds) == channel and frequency_and_rpds(channel) == (frequency_mhz, rpds)


def test_only_assignable_frequencies_have_a_channel():
    assert (FREQUENCIES_MHZ[0], FREQUENCIES_MHZ[-1], len(FREQUENCIES_MHZ)) == (108.025, 117.95, 398)
    assert [channel_of(*case) for case in ((110.9137, 1), (108.0, 1), (117.975, 1), (113.0, 49))] == [None] * 4
    assert channel_of(108.025, 0) == 20_001 and channel_of(117.95, 47) <= 39_999


def blocked(navaid, distance_km, slots=""):
    return [use.frequency_mhz for use in frequency_uses([Neighbour(navaid, distance_km * 1000)], slots) if use.blockers]


def test_a_navaid_in_range_blocks_1_mhz_each_side_and_a_far_one_only_its_own():
    vor = Navaid("ABC", "VOR", 0, 0, 113.0, 74_000.0)
    assert (blocked(vor, 116)[0], blocked(vor, 116)[-1], len(blocked(vor, 116))) == (112.025, 113.975, 79)
    assert (blocked(vor, 118), blocked(vor, 360), blocked(vor, 361)) == ([113.0], [113.0], [])
    assert len(blocked(vor._replace(range_m=None), 280)) == 79


def test_a_far_station_shares_its_frequency_only_in_slots_that_are_known_to_differ():
    other = Navaid("G01A", "GBAS", 0, 0, 113.0, slots="AE")
    assert [blocked(other, 200, slots) for slots in ("BF", "EF", "")] == [[], [113.0], [113.0]]
    assert blocked(other._replace(slots=""), 200, "BF") == [113.0] and len(blocked(other, 50, "BF")) == 79
