"""Obstacles of every shape, and lists of them, in horizons, the broadcast and field packs."""

import math

import numpy as np
import pytest
import shapely

import glidecast
from glidecast.geo.frames import Position, travel
from glidecast.runtime.caching import clear_caches
from glidecast.scene.ground import load_ground
from glidecast.scene.radio_paths import profiles_to
from glidecast.terrain.obstacles import Block, Blocks, block_horizon_deg
from tests.support.commands import run_json
from tests.support.studies import codes, valley_study

EYE = (47.002, 11.125)  # The valley's station, at 503 m.


def at(bearing_deg, distance_m):
    return tuple(map(float, travel(*EYE, bearing_deg, distance_m)))


def with_obstacles(study, *tables):
    return study.model_copy(update={"obstacles": tuple(glidecast.Obstacle(**one) for one in tables)})


def write_list(file, far=6000):
    rows = [f"far {n},{30 + n / 1000},11.1,900" for n in range(far)] + ["mast,{},{},603".format(*at(90, 502))]
    file.write_text("\n".join(["Obstacle,Lat,Lon,Elevation (m)", *(row + " " * 20 for row in rows), ""]))
    return file


def test_points_and_lines_hide_what_trigonometry_says(tmp_path):
    study = with_obstacles(
        valley_study(tmp_path),
        {"name": "silo", "outline": [at(90, 110)], "top_m": 553, "radius_m": 10},
        {"name": "wall", "outline": [at(260, 50.771), at(280, 50.771)], "above_ground_m": 28, "radius_m": 0.01},
        {"name": "thin", "outline": [at(100.3, 1000)], "top_m": 1003, "radius_m": 0.1},
    )  # fmt: skip
    elevation_deg = glidecast.compute_horizon(study, (*EYE, 503)).elevation_deg
    assert elevation_deg[[90, 270, 100]] == pytest.approx(math.degrees(math.atan(0.5)), abs=0.02)
    assert elevation_deg[[84, 97, 258, 282]].max() < 10


@pytest.mark.parametrize("seed", range(3))
def test_walls_and_crossings_agree_with_plain_geometry(seed):
    random = np.random.default_rng(seed)
    outlines = [EYE + random.uniform(-0.01, 0.01, 2) + random.uniform(-0.002, 0.002, (3, 2)) for _ in range(30)]
    outlines = [one for one in outlines if not shapely.Polygon(one).intersects(shapely.Point(EYE))]
    blocks = Blocks(Block("", tuple(map(tuple, one)), random.uniform(20, 90)) for one in outlines)
    ends = np.array([at(azimuth_deg, 3000) for azimuth_deg in range(0, 360, 3)])
    line, block, first, _ = blocks.crossings(EYE, *ends.T)
    rays, shapes = [shapely.LineString([EYE, end]) for end in ends], [shapely.Polygon(one) for one in outlines]
    assert set(zip(line, block, strict=True)) == set(
        zip(*shapely.STRtree(shapes).query(rays, "intersects"), strict=True)
    )
    expected_deg = np.full(len(ends), -90.0)
    np.maximum.at(expected_deg, line, np.degrees(np.arctan2(blocks.tops_m[block], 3000 * first)))
    met = Blocks(blocks[index] for index in set(block))
    assert np.percentile(np.abs(block_horizon_deg(met, Position(*EYE, 0.0), 120) - expected_deg), 95) < 0.05


def test_a_list_is_cut_to_range_named_by_the_study_and_packed(tmp_path, monkeypatch):
    monkeypatch.setenv("GLIDECAST_CACHE", str(tmp_path / "cache"))
    glidecast.save_study(valley_study(tmp_path), tmp_path / "s.toml")
    summary = run_json("import", tmp_path / "s.toml", write_list(tmp_path / "country.csv"))
    assert summary["files"][0]["description"] == "6,001 obstacles, of which 1 were kept"
    study, stages = glidecast.load_study(tmp_path / "s.toml"), []
    assert not study.obstacles and (tmp_path / "s.toml").stat().st_size < 1000
    ground = load_ground(study, glidecast.Monitor(lambda stage, _: stages.append(stage)))
    assert "Reading obstacles" in stages
    assert profiles_to(ground, EYE, *np.array([at(90, 1000)]).T)[0].tops_m.max() == 603
    (kept,) = (tmp_path / "cache/derived").glob("*.json")
    kept.write_text(kept.read_text().replace("603", "999"))
    clear_caches()
    packed = glidecast.load_study(glidecast.pack_study(study, tmp_path / "s.glidecast").path)
    (tmp_path / "country.csv").unlink()
    assert glidecast.compute_horizon(packed).elevation_deg[90] == pytest.approx(math.degrees(math.atan(0.2)), abs=0.02)


def test_tops_that_do_not_fit_the_ground_are_questioned(tmp_path):
    study = with_obstacles(valley_study(tmp_path), {"outline": [at(90, 300)], "top_m": 45})
    assert "455 m too low" in " ".join(glidecast.predict_point(study).warnings)
    level = study.model_copy(update={"obstacles": with_obstacles(study, {"outline": [EYE], "top_m": 545}).obstacles})
    assert "inside_obstacle" in codes(glidecast.predict_point(level))


def test_every_shape_comes_back_from_a_map(tmp_path):
    study = with_obstacles(
        valley_study(tmp_path),
        {"name": "a", "outline": [(47.0, 11.1)], "top_m": 553, "radius_m": 10},
        {"name": "b", "outline": [(47.0, 11.1), (47.001, 11.1), (47.0, 11.101)], "is_line": True},
    )
    for name in ("a.geojson", "a.kml"):
        glidecast.export_places(study, tmp_path / name)
        assert glidecast.read_any(tmp_path / name).places.areas == study.obstacles
