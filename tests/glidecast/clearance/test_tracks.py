"""The approach's frame against geodesics, and tracks and turns against plain geometry."""

import numpy as np
import pytest

from glidecast.clearance.frame import Frame
from glidecast.clearance.tracks import Track, Turn
from glidecast.geo.frames import NAUTICAL_MILE_M, travel


@pytest.mark.parametrize("threshold", [(47.26, 11.36, 261.0), (-17.0, 179.99, 20.0), (78.2, 15.5, 100.0)])
def test_the_frame_agrees_with_geodesics_to_5_cm_within_20_km(threshold):
    frame, off_course_deg = Frame(*threshold), np.arange(0.0, 360, 15)
    lat_deg, lon_deg = travel(*threshold[:2], threshold[2] + off_course_deg, 20_000)
    expected_m = 20_000 * np.array([-np.cos(np.radians(off_course_deg)), np.sin(np.radians(off_course_deg))])
    np.testing.assert_allclose(frame.of_places_m(lat_deg, lon_deg), expected_m, atol=0.05)
    each = np.arange(len(lat_deg))
    np.testing.assert_allclose(frame.of_posts_m(lat_deg, lon_deg, each, each), expected_m, atol=0.05)
    np.testing.assert_allclose(frame.of_places_m(*frame.places_deg(*expected_m)), expected_m, atol=0.01)


def test_the_far_side_of_the_earth_is_not_under_the_approach():
    assert abs(Frame(0, 10, 90).of_places_m(0, -170)[1]) > 1e6


@pytest.mark.parametrize("turn_deg", [0, 30, -90, 180, -300])
def test_a_track_runs_from_its_start_to_its_end_and_its_offsets_come_back(turn_deg):
    track = Track(9000 + 2000j, 4000 - 1000j, turn_deg)
    ends_m = track.points_m(np.array([0, track.length_m]), 0.0)
    np.testing.assert_allclose(ends_m, [[9000, 4000], [2000, -1000]], atol=1e-6)
    offsets_m = np.linspace(0, track.length_m, 9), np.linspace(-500, 500, 9)
    np.testing.assert_allclose(track.offsets_m(*track.points_m(*offsets_m)), offsets_m, atol=1e-6)


def test_a_right_turn_from_the_right_joins_the_final_without_a_corner():
    final = Track(5000 + 0j, 0j)
    assert Track(8000 + 3000j, final.start, 90).corner_deg(final) == pytest.approx(0, abs=1e-9)
    assert Track(8000 + 3000j, final.start).corner_deg(final) == pytest.approx(45)
    assert final.offsets_m(np.array(1000.0), np.array(70.0)) == pytest.approx((4000, 70))


def test_a_rate_one_turn_at_170_kt_needs_25_degrees_of_bank():
    speed_m_s = 170 * NAUTICAL_MILE_M / 3600
    assert Turn.at_speed(speed_m_s / np.radians(3), speed_m_s).bank_deg == pytest.approx(25, abs=0.05)
