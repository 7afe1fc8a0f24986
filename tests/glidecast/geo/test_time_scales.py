from datetime import UTC, datetime, timedelta, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from glidecast.geo.time_scales import GPS_EPOCH, WEEK_S, format_utc, gps_s_to_utc, parse_utc, utc_to_gps_s
from glidecast.runtime.errors import InputError


@pytest.mark.parametrize(
    ("utc", "week"),
    [("1980-01-06T00:00:00Z", 0), ("1999-08-21T23:59:47Z", 1024), ("2019-04-06T23:59:42Z", 2048)],
)
def test_the_published_moments_of_week_rollover(utc, week):
    assert utc_to_gps_s(parse_utc(utc)) == week * WEEK_S
    assert format_utc(gps_s_to_utc(week * WEEK_S)) == utc


@pytest.mark.parametrize(
    ("utc", "leap_s"),
    [("1981-06-30T23:59:59", 0), ("1981-07-01", 1), ("1993-07-01", 9), ("2010-07-01", 15), ("2012-10-31", 16),
     ("2016-12-31T23:59:59", 17), ("2017-01-01", 18)],
)  # fmt: skip
def test_gps_is_ahead_of_utc_as_in_iers_bulletin_c(utc, leap_s):
    time = parse_utc(utc)
    assert utc_to_gps_s(time) - (time - GPS_EPOCH).total_seconds() == leap_s
    assert gps_s_to_utc(utc_to_gps_s(time)) == time


@given(st.integers(0, 4_000_000_000))
def test_whole_seconds_come_back(seconds):
    time = GPS_EPOCH + timedelta(seconds=seconds)
    assert gps_s_to_utc(utc_to_gps_s(time)) == time


@pytest.mark.parametrize(
    "text", ["2026-08-17T06:30:00Z", " 2026-08-17 06:30 utc", "2026-08-17t06:30z", "2026-08-17T08:30+02:00"]
)
def test_ways_to_write_a_time(text):
    assert parse_utc(text) == datetime(2026, 8, 17, 6, 30, tzinfo=UTC)


@pytest.mark.parametrize("text", ["", "17/08/2026", "2026-02-30", "1979-12-31", "2200-01-01", "0001-01-01T00:00+05:00"])
def test_what_is_no_usable_time_is_refused(text):
    with pytest.raises(InputError):
        parse_utc(text)


def test_times_are_shown_in_utc_with_milliseconds_only_when_there_are_any():
    time = datetime(2026, 8, 17, 8, 30, 0, 250_000, tzinfo=timezone(timedelta(hours=2)))
    assert format_utc(time) == "2026-08-17T06:30:00.250Z"
