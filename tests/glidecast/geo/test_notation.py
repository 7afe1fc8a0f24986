from contextlib import suppress
from math import isfinite

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from glidecast.geo.notation import (
    format_position,
    parse_angle_deg,
    parse_degrees,
    parse_length_m,
    parse_number,
    parse_position_deg,
)
from glidecast.runtime.errors import InputError

LAT_DEG, LON_DEG = 47 + 15 / 60 + 41.8 / 3600, 11 + 21 / 60 + 25.2 / 3600


@pytest.mark.parametrize(
    "text",
    ["47.2616111", "47,2616111°", "47°15'41.8\"N", "N 47º 15´ 41,8´´", "47°15′41.8″ n", "47 15 41.8", "47:15:41.8",
     "47-15-41.8N", "471541.8N", "N47154180", "4715.69667N", "47° 15.69667'", "47d15m41.8sN", "４７.２６１６１１１"],
)  # fmt: skip
def test_a_latitude_in_any_style(text):
    assert parse_angle_deg(text, "lat") == pytest.approx(LAT_DEG, abs=1e-7)


@pytest.mark.parametrize(
    ("text", "expected"), [("−0°30'", -0.5), ("0003000W", -0.5), ("W 119 45", -119.75), ("5E-05", 5e-5), ("5E", 5)]
)
def test_signs_of_longitudes(text, expected):
    assert parse_angle_deg(text, "lon") == pytest.approx(expected)


@pytest.mark.parametrize("text", ["", "91", "471541", "47E", "-47S", "47 60 00", "47.5 30", "nan", "1.2.3", "NS47"])
def test_what_is_no_latitude_is_refused(text):
    with pytest.raises(InputError):
        parse_angle_deg(text, "lat")


@pytest.mark.parametrize(
    "text", ["47.2616111, 11.357", "47,2616111; 11,357", "471541.8N 0112125.2E", "11°21'25.2\"E 47°15'41.8\"N"]
)
def test_positions(text):
    assert parse_position_deg(text) == pytest.approx((LAT_DEG, LON_DEG), abs=1e-7)


def test_a_formatted_position_reads_back():
    assert parse_position_deg(format_position(-33.39, -70.785)) == (-33.39, -70.785)


@pytest.mark.parametrize(
    ("text", "mark", "expected"),
    [("1,5", "", 1.5), ("1.234", "", 1.234), ("1,234.5", "", 1234.5), ("1.234,5", "", 1234.5), ("1 234,5", "", 1234.5),
     ("1'234", "", 1234), ("1,234", ",", 1.234), ("1,234", ".", 1234), ("0,125", "", 0.125), ("−1.5e2", "", -150),
     ("1,234,567", "", 1234567)],
)  # fmt: skip
def test_numbers(text, mark, expected):
    assert parse_number(text, mark) == expected


@pytest.mark.parametrize(("text", "mark"), [("1,234", ""), ("1.234", ",")])
def test_a_mark_that_may_be_for_thousands_is_refused(text, mark):
    with pytest.raises(InputError, match="thousands or decimals"):
        parse_length_m(text, mark)


def test_two_numbers_are_not_joined():
    with pytest.raises(InputError):
        parse_number("12 5")


def test_lengths_and_their_units():
    assert [parse_length_m(text) for text in ("580", "1000 ft", "1,5km", "2 NM")] == [580, 304.8, 1500, 3704]
    assert (parse_length_m("1000", unit="ft"), parse_length_m("1000 m", unit="ft")) == (304.8, 1000)


def test_other_angles():
    assert [parse_degrees(text) for text in ("270°", "12,345", "-0°30'", "1e-3")] == [270, 12.345, -0.5, 0.001]


@settings(max_examples=300)
@given(st.text("0123456789 .,-+°'\"NSEWemft٣²", max_size=14))
def test_any_text_gives_a_finite_number_or_our_error(text):
    for parse in (parse_number, parse_length_m, parse_degrees, lambda text: parse_angle_deg(text, "lon")):
        with suppress(InputError):
            assert isfinite(parse(text))
