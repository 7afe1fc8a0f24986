import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Transformer

from glidecast.geo import frames
from glidecast.geo.geoid import undulation_m

TO_ECEF = Transformer.from_crs("EPSG:4979", "EPSG:4978")


@given(st.floats(-89.9, 89.9), st.floats(-179.9, 179.9), st.floats(-500, 20_000))
def test_ecef_matches_proj_and_turns_back(lat_deg, lon_deg, height_m):
    ecef_m = frames.geodetic_to_ecef_m(lat_deg, lon_deg, height_m)
    assert ecef_m == pytest.approx(TO_ECEF.transform(lat_deg, lon_deg, height_m), abs=1e-6)
    assert frames.geodetic_to_ecef_m(*frames.ecef_to_geodetic(ecef_m)) == pytest.approx(ecef_m, abs=1e-3)


@pytest.mark.parametrize(
    ("lat_deg", "lon_deg", "expected_m"), [(29.2955, 94.3222, -32.56), (47.26, 11.344, 48.45), (58.355, -134.576, 3.2)]
)
def test_geoid_matches_egm96(lat_deg, lon_deg, expected_m):
    assert undulation_m(lat_deg, lon_deg) == pytest.approx(expected_m, abs=0.02)


def test_the_approach_frame_points_ahead_left_and_up():
    assert frames.approach_axes(0, 0, 90) == pytest.approx(np.array([[0, 1, 0], [0, 0, 1], [1, 0, 0]]))
