"""Coverage of a study: along its approaches, on a map, and in its verdict."""

import json

import numpy as np
import pytest
import rasterio

import glidecast
from glidecast.analysis.coverage.reach import strongest_at
from glidecast.geo.frames import bearing_and_distance
from glidecast.radio.field import EARTH_RADIUS_M, Sender, reflection_db
from glidecast.scene.airfield import Airfield
from glidecast.scene.graded_ground import graded_ground
from glidecast.scene.ground import load_ground
from glidecast.study.edits import with_item
from glidecast.study.flight_path import Positions
from tests.support.commands import run, run_json
from tests.support.sites import LEVEL_M, airfield, box_deg, offsets_m, place_deg, ridge_m, with_broadcasts
from tests.support.studies import REFERENCE, changed, codes, innsbruck_study

BESIDE, BEHIND = (500, -300), (500, 900)


def quick_field(study, lat_deg, lon_deg, height_m):
    monitor, places = glidecast.Monitor(), Positions(lat_deg, lon_deg, height_m)
    ground = graded_ground(Airfield(study, load_ground(study, monitor)))
    return strongest_at(ground, study.broadcasts, places, monitor, exact=False).field


def test_agrees_with_a_separate_implementation_at_innsbruck_where_diffraction_decides():
    """The reference reflects from level ground, so it holds only where its loss is that by diffraction."""
    study = with_item(innsbruck_study(), ("broadcast",), {"lat_deg": 47.258, "lon_deg": 11.348})
    *places, expected = np.loadtxt(REFERENCE / "broadcast" / "innsbruck.csv", delimiter=",", skiprows=1).T
    field, range_m = quick_field(study, *places), bearing_and_distance(47.258, 11.348, *places[:2])[1]
    foot_m = load_ground(study, glidecast.Monitor()).heights_at(47.258, 11.348)
    level_db = reflection_db(range_m, places[2] - foot_m - range_m**2 / (2 * EARTH_RADIUS_M), Sender(10, 50, 113))
    decides = field.diffraction_db > np.maximum(level_db, 0)
    assert decides.sum() >= 27 and field.dbuv_m[decides] == pytest.approx(expected[decides], abs=0.15)


def test_a_ridge_is_named_as_the_cause_and_a_second_antenna_mends_it(tmp_path):
    study = with_broadcasts(airfield(tmp_path, ridge_m, siting__water_from_terrain=False), BEHIND, eirp_w=5)
    (approach,) = glidecast.coverage(study).approaches
    dip = approach.dips[0]
    assert not approach.covered and dip.fails and dip.cause == "terrain"
    assert offsets_m(*dip.terrain[:2])[1] == pytest.approx(600, abs=120) and dip.terrain.height_m > LEVEL_M + 200
    lat_deg, lon_deg = place_deg(900, -300)
    verdict = glidecast.assess(
        changed(study, requirement__availability=0, station__lat_deg=lat_deg, station__lon_deg=lon_deg)
    )
    assert not verdict.meets and verdict.worst.covered is False and "does not cover approach 09" in verdict.reasons[0]
    both = glidecast.coverage(with_broadcasts(study, BEHIND, BESIDE, eirp_w=5))
    assert both.covered and both.approaches[0].volume_share > approach.volume_share


def test_only_gast_d_needs_the_runway_and_there_the_field_can_be_too_strong():
    study = with_broadcasts(airfield(), (1000, 0), eirp_w=2000, above_ground_m=4)
    assert glidecast.coverage(study).covered
    (approach,) = glidecast.coverage(changed(study, service__type="D")).approaches
    assert not approach.covered and approach.dips[0].cause == "too_strong" and "over its runway" in approach.reason


def test_earlier_legs_count_only_where_the_requirement_judges_them():
    lat_deg, lon_deg = place_deg(-90_000, 0)
    leg = {"lat_deg": lat_deg, "lon_deg": lon_deg, "height_m": LEVEL_M + 200}
    study = with_item(with_broadcasts(airfield(), BESIDE), ("approach", 0, "leg"), leg)
    assert glidecast.coverage(study).covered
    assert not glidecast.coverage(changed(study, requirement__segment="all")).covered


def test_a_thin_obstacle_counts():
    study, place = with_broadcasts(airfield(), BESIDE), (*place_deg(500, -3000), LEVEL_M + 200)
    walled = with_item(study, ("obstacle",), {"outline": box_deg(300, -416, 700, -414), "above_ground_m": 60})
    assert glidecast.coverage(walled, place).field_dbuv_m < glidecast.coverage(study, place).field_dbuv_m - 15


def test_unknown_terrain_is_never_covered(tmp_path):
    study = with_broadcasts(airfield(tmp_path, lambda x, _: 0 * x, approach__length_m=9000), BESIDE)
    result = glidecast.coverage(study)
    assert not result.covered and result.warnings[0].voids and "coverage_off_terrain" in codes(result)


def test_a_broadcast_antenna_must_keep_the_rules_and_frees_the_station_from_its_line_of_sight(tmp_path):
    lat_deg, lon_deg = place_deg(500, 1200)
    study = airfield(
        tmp_path, ridge_m, siting__water_from_terrain=False, station__lat_deg=lat_deg, station__lon_deg=lon_deg
    )
    assert glidecast.assess(study).summary()["broken_rules"] == ["broadcast"]
    assert not glidecast.assess(with_broadcasts(study, BESIDE)).broken
    assert "'VDB' breaks a siting rule" in " ".join(glidecast.assess(with_broadcasts(study, (500, -160))).reasons)


def test_the_map_agrees_with_single_profiles_and_is_exported(tmp_path):
    study = with_broadcasts(airfield(tmp_path, lambda x, y: 150 * np.sin(x / 700) * np.sin(y / 900) ** 2), BESIDE)
    field = glidecast.coverage_map(study, 650, "sea", cells=120)
    row, column = (index[::23] for index in np.nonzero(np.isfinite(field.field_dbuv_m)))
    lattice = field.lattice
    places = lattice.north_deg - row * lattice.lat_step_deg, lattice.west_deg + column * lattice.lon_step_deg
    errors_db = np.abs(field.field_dbuv_m[row, column] - quick_field(study, *places, np.full(len(row), 650.0)).dbuv_m)
    assert np.quantile(errors_db, 0.95) < 0.5 and len(row) > 300
    for name in ("map.tif", "map.geojson", "map.kml"):
        field.export(tmp_path / name)
    with rasterio.open(tmp_path / "map.tif") as raster:
        sampled = next(raster.sample([(places[1][50], places[0][50])]))[0]
    assert sampled == pytest.approx(field.field_dbuv_m[row[50], column[50]], abs=1e-3)
    features = json.loads((tmp_path / "map.geojson").read_text())["features"]
    assert len(features) == (tmp_path / "map.kml").read_text().count("<Polygon>") > 1


def test_the_command(tmp_path):
    glidecast.save_study(with_broadcasts(airfield(), BESIDE), file := tmp_path / "study.toml")
    summary = run_json(
        "coverage", file, "--at", "47.0,10.95,900", "--csv", tmp_path / "a.csv", "--export", tmp_path / "a.tif"
    )
    assert summary["field_dbuv_m"] > 60 and (tmp_path / "a.tif").exists() and (tmp_path / "a.csv").exists()
    assert {"name", "covered", "min_dbuv_m", "volume_share"} <= set(summary["approaches"][0])
    for place, problem in (("47,11", "is not a position"), ("47,10.95,3", "under the ground"), ("11,47,900", "300 km")):
        assert problem in run("coverage", file, "--at", place).err
    glidecast.save_study(airfield(), file)
    assert "no broadcast antenna" in run("coverage", file).err
