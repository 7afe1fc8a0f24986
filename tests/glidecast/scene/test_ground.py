import numpy as np
import pytest

import glidecast
from glidecast.geo.frames import metres_per_degree
from glidecast.study.edits import with_item
from tests.support.studies import ARC_SECOND_DEG, valley_study, write_dem


def test_an_obstacle_stands_on_the_highest_ground_under_its_corners(tmp_path):
    """The ground rises 1 m in 10 to the north. The wall is 200 m north of the antenna, and the block 100 m deep."""
    north_m = metres_per_degree(47.0)[0]
    heights_m = 500 + 0.1 * north_m * (0.1 - np.arange(241) * 3 * ARC_SECOND_DEG)[:, None] + np.zeros(361)
    study = valley_study(tmp_path, terrain__files=[write_dem(tmp_path / "slope.tif", heights_m)], station__lat_deg=47.0)
    near_deg, far_deg = 47 + 200 / north_m, 47 + 300 / north_m
    outline = [(near_deg, 11.124), (near_deg, 11.126), (far_deg, 11.126), (far_deg, 11.124)]
    study = with_item(study, ("obstacle",), {"outline": outline, "above_ground_m": 40})
    top_m, eye_m = 500 + 30 + 40, 500 + 3
    expected_deg = np.degrees(np.arctan2(top_m - eye_m, 200))
    assert glidecast.compute_horizon(study).elevation_deg[0] == pytest.approx(expected_deg, abs=0.01)
