import csv

import numpy as np
import pytest
import rasterio

from glidecast.analysis.world.grid import Layer, Span, WorldGrid, WorldMap
from glidecast.runtime.errors import InputError
from glidecast.study.tables.world import World
from tests.support.world import world_study

PACIFIC = World(grid_deg=10, south_deg=-20, north_deg=5, west_deg=160, east_deg=-160)


def test_the_default_grid_has_martineaus_2520_places_and_no_meridian_twice():
    grid = WorldGrid.of(World())
    assert grid.places == len(set(zip(grid.lat_deg, grid.lon_deg % 360, strict=True))) == 2520
    assert (grid.lat_deg.min(), grid.lat_deg.max()) == (-85, 85)


def test_a_grid_crosses_the_180th_meridian():
    grid = WorldGrid.of(PACIFIC)
    assert grid.lon_deg[:5].tolist() == [160, 170, 180, -170, -160]
    assert grid.lat_deg[::5].tolist() == [0, -10, -20]
    assert [grid.place_at(-11, lon_deg) for lon_deg in (154, 156, -171, 189, -154)] == [None, 5, 8, 8, None]
    assert grid.place_at(6, 170) is None


def test_half_of_the_globe_lies_within_30_degrees_of_the_equator():
    grid = WorldGrid.of(World(grid_deg=20, south_deg=-80, north_deg=80))
    assert grid.area_weights[np.abs(grid.lat_deg) < 30].sum() == pytest.approx(0.5)


def test_exports_put_each_value_at_its_place(tmp_path):
    grid = WorldGrid.of(PACIFIC)
    values = np.where(grid.lat_deg == 0, np.nan, grid.lat_deg * 1000 + grid.lon_deg)
    maps = WorldMap(grid, (Layer("count", "Count", "", np.arange(15)), Layer("code_m", "Code", "m", values)))
    maps.write_csv(tmp_path / "map.csv")
    maps.write_geotiff(tmp_path / "map.tif")
    rows = list(csv.DictReader((tmp_path / "map.csv").read_text().splitlines()))
    assert rows[0]["code_m"] == ""
    assert rows[8] == {"lat_deg": "-10.0", "lon_deg": "-170.0", "count": "8", "code_m": "-10170.0"}
    with rasterio.open(tmp_path / "map.tif") as dataset:
        assert (dataset.descriptions, dataset.crs.to_epsg()) == (("count", "code_m"), 4326)
        assert dataset.xy(2, 1) == (170, -20)
        assert dataset.read(2)[2, 1] == -20_000 + 170


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"world__grid_deg": 0.1}, "places; the limit"),
        ({"world__south_deg": 50, "world__north_deg": 40}, "Swap"),
        ({"world__grid_deg": 0.25, "time__duration_s": 3e7, "time__step_s": 60}, "samples; the limit"),
    ],
)
def test_impossible_grids_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        Span.of(world_study(**settings))
