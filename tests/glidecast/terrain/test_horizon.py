"""Horizons against closed forms and a plain ray march."""

import math

import numpy as np
import pytest
from scipy import ndimage

import glidecast
from glidecast.geo.frames import Position, look_angles_deg, metres_per_degree, travel
from glidecast.scene.ground import load_ground
from glidecast.study.edits import with_item
from glidecast.study.flight_path import Positions
from glidecast.terrain import surface
from glidecast.terrain.modelled import SUMMITS_M, linzhi_valley
from tests.support import ray_march
from tests.support.studies import ARC_SECOND_DEG, changed, reference_study, valley_study, write_dem

STEP_DEG = 3 * ARC_SECOND_DEG


def terrain_study(*files, range_m=50_000):
    return glidecast.Study(terrain={"files": list(files), "range_m": range_m})


def rough_heights_m(seed, shape=(300, 400)):
    noise = np.random.default_rng(seed).standard_normal(shape)
    return (1500 + 9000 * ndimage.gaussian_filter(noise, 8) + 25 * noise).astype(np.float32)


@pytest.mark.parametrize(("seed", "north_deg"), [(0, 47.1), (1, -33.0), (2, 0.1), (3, 69.7), (4, -77.0)])
def test_the_skipping_ray_finds_what_a_dense_march_finds(tmp_path, seed, north_deg):
    study = terrain_study(write_dem(tmp_path / "a.tif", rough_heights_m(seed), north_deg), range_m=14_000)
    random = np.random.default_rng(seed)
    for above_m in (2, 300, 4000):
        place = north_deg - random.uniform(0.02, 0.22), 11 + random.uniform(0.02, 0.3)
        ground = load_ground(study, glidecast.Monitor(), (place,))
        eye = Position(*place, float(ground.heights_at(*place)) + above_m)
        expected_deg = ray_march.march(*ray_march.prepare(ground.surface.grids[0], eye, 14_000), 0.25)
        for floor_deg in (-89.0, 4.0):
            found_deg = ground.horizons_deg(Positions.of(eye), glidecast.Monitor(), floor_deg)[0]
            assert found_deg == pytest.approx(np.maximum(expected_deg, floor_deg), abs=0.05)


def test_the_sea_horizon_dips_as_geometry_says(tmp_path):
    study = terrain_study(write_dem(tmp_path / "sea.tif", np.zeros((200, 200), "int16"), 1.0, 0.0, 0.01))
    horizon = glidecast.compute_horizon(study, (0.0, 1.0, 100.0))
    assert horizon.elevation_deg[90] == pytest.approx(-math.degrees(math.acos(6378137 / 6378237)), abs=1e-4)


def test_a_far_peak_stands_where_ecef_geometry_puts_it(tmp_path):
    lat_deg, lon_deg = map(float, travel(60.0, 10.0, 57.0, 48_000))
    heights_m = np.zeros((1001, 1001), "int16")
    heights_m[10:12, 990:992] = 4000
    dem = write_dem(tmp_path / "peak.tif", heights_m, lat_deg + 10.5 * STEP_DEG, lon_deg - 990.5 * STEP_DEG)
    elevation_deg = glidecast.compute_horizon(terrain_study(dem), (60.0, 10.0, 5.0)).elevation_deg
    expected_deg = look_angles_deg(Position(60.0, 10.0, 5.0), Position(lat_deg, lon_deg, 4000.0).ecef_m())[1]
    assert (elevation_deg.argmax(), elevation_deg.max()) == (57, pytest.approx(expected_deg, abs=0.02))


def test_nested_grids_see_what_one_grid_sees(tmp_path, monkeypatch):
    smooth_m = ndimage.gaussian_filter(rough_heights_m(7), 3)
    study, eye = terrain_study(write_dem(tmp_path / "a.tif", smooth_m)), (46.98, 11.16, float(smooth_m[144, 192]) + 5)
    whole_deg = glidecast.compute_horizon(study, eye).elevation_deg
    monkeypatch.setattr(surface, "MAX_GRID_CELLS", 40_000)
    assert len(load_ground(study, glidecast.Monitor(), (eye[:2],)).surface.grids) == 2
    error_deg = np.abs(glidecast.compute_horizon(study, eye).elevation_deg - whole_deg)
    assert np.median(error_deg) < 1e-9  # Ridges within the inner grid.
    assert error_deg.max() < 0.25  # The outer grid has a third of the resolution.


def test_a_building_hides_what_trigonometry_says():
    study = reference_study("linzhi-open-c")
    north_m, east_m = metres_per_degree(29.2955)
    outline = [(29.2955 + y / north_m, 94.3222 + x / east_m) for x, y in ((50, -50), (50, 50), (80, 50), (80, -50))]
    study = with_item(study, ("obstacle",), {"outline": outline, "above_ground_m": 27})
    elevation_deg = glidecast.compute_horizon(study).elevation_deg
    assert elevation_deg[[90, 120]] == pytest.approx(np.degrees(np.arctan([25 / 50, 25 / 57.735])), abs=0.01)
    assert not elevation_deg[136:].any()
    inside = glidecast.predict_point(changed(study, station__lon_deg=94.3222 + 60 / east_m))
    assert (inside.availability, "inside obstacle" in inside.warnings[0]) == (0, True)


def test_a_survey_counts_where_it_is_higher_than_the_terrain(tmp_path):
    study = valley_study(tmp_path)
    (tmp_path / "survey.csv").write_text("azimuth,elevation\n0,2\n60,2\n90,32\n120,2\n180,2\n270,2\n")
    surveyed = changed(study, station__horizon_file=str(tmp_path / "survey.csv"))
    terrain_deg, both_deg = (glidecast.compute_horizon(variant).elevation_deg for variant in (study, surveyed))
    assert both_deg[[0, 80, 90]] == pytest.approx([terrain_deg[0], 22, 32])
    assert glidecast.predict_point(surveyed).satellites.mean() < glidecast.predict_point(study).satellites.mean()


def test_the_modelled_valley_has_the_papers_floor_and_summits():
    grid = linzhi_valley()
    peaks_m = grid.heights_m[grid.heights_m == ndimage.maximum_filter(grid.heights_m, 9)]
    assert all(summit_m in peaks_m for *_, summit_m in SUMMITS_M)
    assert (grid.heights_m.min(), grid.heights_m.max()) == (2950, 4672)
    along = travel(29.2955, 94.3222, 52.6, np.arange(-9500, 3000, 250))
    assert grid.heights_at(*along) == pytest.approx(2950)
    for side_deg in (90, -90):
        assert grid.heights_at(*travel(*along, 52.6 + side_deg, 3500)).max() > 3500
