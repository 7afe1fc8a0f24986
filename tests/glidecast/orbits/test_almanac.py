from datetime import UTC, datetime

import numpy as np
import pytest

from glidecast.geo.time_scales import WEEK_S, parse_utc, utc_to_gps_s
from glidecast.orbits.almanac import eccentric_anomaly_rad, full_week


@pytest.mark.parametrize(
    ("week", "near", "bits", "expected"),
    [(19, "2000-01-06", 10, 1043), (19, "2019-08-20", 10, 2067), (1023, "2019-04-08", 10, 2047),
     (0, "2019-04-05", 10, 2048), (1000, "1980-02-01", 10, 1000), (1930, "2040-01-01", 10, 1930),
     (1, "2019-08-06", 2, 2065)],
)  # fmt: skip
def test_a_week_is_placed_in_the_nearest_era(week, near, bits, expected):
    assert full_week(week, 0, parse_utc(near), bits) == expected


@pytest.mark.parametrize(("weeks_ahead", "eras_back"), [(-500, 0), (0, 0), (1, 0), (3, 1)])
def test_without_a_date_the_latest_era_not_over_a_week_ahead_is_taken(weeks_ahead, eras_back):
    week = int(utc_to_gps_s(datetime.now(UTC)) // WEEK_S) + weeks_ahead
    assert full_week(week % 1024, 0, None) == week - 1024 * eras_back


def test_keplers_equation_agrees_with_vallados_example():
    anomaly = eccentric_anomaly_rad(np.radians([235.4]), np.array([0.4]))
    assert np.degrees(anomaly[0]) == pytest.approx(220.512074767522, abs=1e-9)
