"""Terrain as it is delivered: archives with other layers, tables, point clouds and projected grids."""

import math
from pathlib import Path

import laspy
import numpy as np
import pyproj
import pytest

import glidecast
from glidecast.formats.terrain.rasters import Facts
from glidecast.geo.frames import travel
from glidecast.runtime.errors import InputError
from glidecast.scene.ground import load_ground
from glidecast.terrain import surface
from tests.support import case_file
from tests.support.commands import run_json
from tests.support.places import zipped
from tests.support.studies import write_dem

TO_DEGREES = pyproj.Transformer.from_crs(32632, 4326).transform


def described(file, crs=None):
    summary = glidecast.describe(glidecast.read_any(file, Facts(crs)))
    return summary["kind"], summary["rows"], summary["columns"], *summary["height_m"].values()


def ground_at(files, *places):
    return load_ground(glidecast.Study(terrain={"files": list(map(str, files))}), glidecast.Monitor(), places)


def test_only_an_archives_heights_are_terrain(tmp_path):
    def archive(**members):
        rasters = {
            name: Path(write_dem(tmp_path / "a.tif", np.full((5, 5), high, "f4"))).read_bytes()
            for name, high in members.items()
        }
        files = {f"{name}.tif": one for name, one in rasters.items()} | {"tiles.csv": b"a,b\n1,2\n"}
        (tmp_path / "a.zip").write_bytes(zipped(files))
        return tmp_path / "a.zip"

    assert described(archive(tile_HEM=2, tile_DEM=500)) == ("terrain", 5, 5, 500, 500)
    assert described(archive(xyz_unknown=2, a_dsm=600)) == ("terrain", 5, 5, 600, 600)
    with pytest.raises(InputError, match="cover the same ground"):
        described(archive(one=2, two=500))


@pytest.mark.parametrize("side", [2, 3])
def test_the_smallest_rasters(tmp_path, side):
    assert described(write_dem(tmp_path / "a.tif", np.full((side, side), 500.0))) == ("terrain", side, side, 500, 500)


@pytest.mark.parametrize(
    ("header", "row", "crs"),
    [
        ("X Y Z", lambda i, j: f"{688280 + 10 * j} {5263750 - 10 * i}", "EPSG:32632"),
        ("lon,lat,elevation", lambda i, j: f"11.50{j},47.49{9 - i}", None),
        ("lat;lon;elevation", lambda i, j: f"47,49{9 - i};11,50{j}", None),
    ],
)
def test_a_table_on_a_grid_is_terrain(tmp_path, header, row, crs):
    rows = [
        f"{row(i, j)}{header[len(header.split()[0]) if crs else 3]}{500 + i + 2 * j}"
        for i in range(5)
        for j in range(5)
    ]
    (tmp_path / "a.xyz").write_text("\n".join([header, *rows, ""]))
    assert described(tmp_path / "a.xyz", crs) == ("terrain", 5, 5, 500, 512)
    if not crs:
        assert ground_at([tmp_path / "a.xyz"], (47.498, 11.503)).heights_at(47.498, 11.503) == pytest.approx(507)


def test_a_surfer_grid(tmp_path):
    (tmp_path / "a.grd").write_text("DSAA\n2 2\n688280 688290\n5263710 5263720\n500 503\n500 501\n502 503\n")
    assert described(tmp_path / "a.grd", "EPSG:32632") == ("terrain", 2, 2, 500, 503)


@pytest.mark.parametrize("name", ["a.las", "a.laz"])
def test_a_point_cloud_gives_its_highest_returns_without_noise(tmp_path, name):
    header = laspy.LasHeader(version="1.4", point_format=6)
    header.offsets = [677000, 5236000, 0]
    header.add_crs(pyproj.CRS(32632))
    cloud, (x, y) = laspy.LasData(header), np.random.default_rng(1).uniform(0, 100, (2, 30_000))
    cloud.x, cloud.y = 677000 + np.append(x, [50.5, 20]), 5236000 + np.append(y, [50.5, 20])
    cloud.z, cloud.classification = np.array([*[580] * len(x), 625, 900]), np.array([*[2] * len(x), 6, 18])
    cloud.write(tmp_path / name)
    assert described(tmp_path / name)[3:] == (580, 625)
    mast = TO_DEGREES(677050.5, 5236050.5)
    assert ground_at([tmp_path / name], mast).heights_at(*mast) == pytest.approx(625, abs=0.3)
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:-9000])
    with pytest.raises(InputError, match="cut off"):
        described(tmp_path / name)


@pytest.mark.parametrize(("seed", "most_cells"), [(0, 24e6), (1, 24e6), (2, 3000), (3, 300)])
def test_resampling_never_lowers_a_tower(tmp_path, monkeypatch, seed, most_cells):
    monkeypatch.setattr(surface, "MAX_GRID_CELLS", most_cells)
    random, heights_m = np.random.default_rng(seed), np.full((61, 61), 500, "f4")
    west, north = random.uniform(600_000, 700_000), random.uniform(5.2e6, 5.3e6)
    heights_m[20, 44] = 600
    tower = TO_DEGREES(west + 44 * 50, north - 20 * 50)
    eye = tuple(map(float, travel(*tower, 270, 1500)))
    ground = ground_at([write_dem(tmp_path / "a.tif", heights_m, north, west, 50, "EPSG:32632")], eye)
    assert ground.heights_at(*tower) == pytest.approx(600, abs=0.3)


def test_a_summit_stands_as_high_as_trigonometry_says():
    summary = run_json("horizon", case_file("files/09_summit_utm.toml"))
    assert summary["elevation_deg"][90] == pytest.approx(math.degrees(math.atan(98 / 500)), abs=0.1)


@pytest.mark.parametrize(("label", "south_deg", "west_deg"), [("N42E007", 42, 7), ("N38E045", 38, 45)])
def test_generated_sea_hides_no_land(tmp_path, label, south_deg, west_deg):
    sea = write_dem(tmp_path / f"sea_{label}.tif", np.zeros((121, 121), "i2"), south_deg + 1, west_deg, 1 / 120)
    land = write_dem(tmp_path / "land.tif", np.full((11, 11), 900, "i2"), south_deg + 1, west_deg, 0.1)
    place = south_deg + 0.5, west_deg + 0.5
    assert ground_at([sea, land], place).heights_at(*place) == 900
