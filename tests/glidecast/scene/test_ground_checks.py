"""What stands near the antenna, where its horizon was surveyed, and whether its height can be right."""

import numpy as np
import pytest

import glidecast
from glidecast.geo.frames import metres_per_degree
from glidecast.study.edits import with_item
from tests.support.studies import changed, codes, innsbruck_study, valley_study, write_dem

WALL = [(0, 0), (60, 0), (61, 25), (120, 25), (121, 0)]


def with_hangar(folder, cell_m):
    """Level ground around the valley's station, and a block 30 m high from 60 m to 120 m east of it."""
    north_m, east_m = metres_per_degree(47.002)
    offsets_m = np.arange(-300, 301, cell_m)
    block = (np.abs(offsets_m) <= 60)[:, None] & (offsets_m >= 60) & (offsets_m <= 120)
    step = cell_m / north_m, cell_m / east_m
    dsm = write_dem(folder / "dsm.tif", 500 + 30.0 * block, 47.002 + 300 / north_m, 11.125 - 300 / east_m, step)
    study = valley_study(folder, station__above_ground_m=2)
    return changed(study, terrain__files=[*study.terrain.files, dsm])


@pytest.mark.parametrize("cell_m", [2, 10])
def test_a_hangar_within_100_m_counts_in_a_fine_surface_model(tmp_path, cell_m):
    study = with_hangar(tmp_path, cell_m)
    horizon = glidecast.compute_horizon(study)
    assert horizon.elevation_deg[90] == pytest.approx(np.degrees(np.arctan(28 / 60)), abs=0.05)
    assert "near_ground" not in codes(horizon)
    assert glidecast.compute_horizon(study, (47.002, 11.125, 502)).elevation_deg[90] == horizon.elevation_deg[90]


def test_on_a_coarse_one_it_is_warned_of(tmp_path):
    study = with_hangar(tmp_path, 30)
    assert glidecast.compute_horizon(study).elevation_deg[90] < 16
    assert "near_ground" in codes(glidecast.predict_point(study))
    assert "near_ground" not in codes(glidecast.predict_point(valley_study(tmp_path)))


def test_a_survey_stays_where_it_was_measured(tmp_path):
    study = valley_study(tmp_path, station__horizon=WALL)
    nudged, moved = (changed(study, station__lon_deg=lon_deg) for lon_deg in (11.12505, 11.14))
    assert glidecast.compute_horizon(nudged).elevation_deg[90] == 25
    away, bare = (glidecast.predict_point(one) for one in (moved, changed(moved, station__horizon=None)))
    assert np.array_equal(away.vpl_m, bare.vpl_m, equal_nan=True)
    assert set(codes(away)) - set(codes(bare)) == {"survey_elsewhere"}
    assert changed(moved, station__lon_deg=11.125) == study
    for again in (changed(moved, station__horizon=WALL), changed(moved, station__surveyed_at=None)):
        assert glidecast.compute_horizon(again).elevation_deg[90] == 25


def test_in_an_old_study_the_surveys_place_is_the_stored_one_and_saving_keeps_it(tmp_path):
    (tmp_path / "wall.csv").write_text("azimuth,elevation\n" + "".join(f"{a},{e}\n" for a, e in WALL))
    text = 'format = 1\n\n[station]\nlat_deg = 47.0 # Here.\nlon_deg = 11.0\nhorizon_file = "wall.csv"\n'
    (file := tmp_path / "old.toml").write_text(text)
    study = glidecast.load_study(file)
    assert study.station.surveyed_at == (47, 11)
    assert glidecast.save_study(study, file) == text
    assert "lat_deg = 47.01 # Here." in glidecast.save_study(changed(study, station__lat_deg=47.01), file)
    glidecast.pack_study(glidecast.load_study(file), tmp_path / "moved.glidecast")
    for name in ("old.toml", "moved.glidecast"):
        assert "survey_elsewhere" in codes(glidecast.compute_horizon(glidecast.load_study(tmp_path / name)))


def test_an_ellipsoid_height_for_the_station_is_noticed():
    (doubt,) = (one for one in glidecast.predict_point(innsbruck_study(station__height_m=624.4)).warnings if one.voids)
    assert (doubt.code, doubt.setting) == ("station_ellipsoid", "station.height_m")
    assert "48.4 m" in doubt
    assert "station_ellipsoid" in codes(
        glidecast.compute_horizon(innsbruck_study(station__height_m=624.4, terrain__files=[]))
    )
    for right in ({"station__height_m": 576}, {"station__above_ground_m": 50}, {"station__height_m": 596}):
        assert "station_ellipsoid" not in codes(glidecast.compute_horizon(innsbruck_study(**right)))


def test_it_is_noticed_too_where_the_geoid_lies_under_the_ellipsoid():
    linzhi = {"lat_deg": 29.2955, "lon_deg": 94.3222}
    approach = glidecast.Approach(**linzhi, height_m=2950, course_deg=52.6)
    study = glidecast.Study(station={**linzhi, "height_m": 2952 - 32.56}, approaches=[approach])
    assert "station_ellipsoid" in codes(glidecast.compute_horizon(study))


def test_a_path_through_an_obstacle_cannot_be_flown(tmp_path):
    outline = [(46.9999, 11.16), (47.0001, 11.16), (47.0001, 11.1602), (46.9999, 11.1602)]
    low, high = (
        with_item(valley_study(tmp_path), ("obstacle",), {"outline": outline, "above_ground_m": height_m})
        for height_m in (120, 150)
    )
    assert ["path_under_terrain" in codes(glidecast.predict_approach(one)) for one in (low, high)] == [False, True]
