import numpy as np
import pytest
import rasterio

from glidecast.exchange.downloads.settings import DownloadError
from glidecast.exchange.downloads.terrain import KNOWN_LAND, Tile, download_terrain, tiles_around
from glidecast.formats.terrain.rasters import open_rasters
from glidecast.runtime.errors import Cancelled, InputError
from glidecast.runtime.work import Monitor
from glidecast.terrain.grid import Box
from glidecast.terrain.surface import build_surface, plan_surface

COAST, SEA = Tile(43, 7), Tile(42, 7)
PLACE = (43.0, 7.5, 5000)  # On the edge between the two.
MID_OCEAN = (-40.5, -120.5, 5000)


def geotiff(tile):
    transform = rasterio.Affine(1 / 64, 0, tile.west_deg, 0, -1 / 64, tile.south_deg + 1)
    layout = {"width": 64, "height": 64, "count": 1, "dtype": "float32", "blockxsize": 16, "blockysize": 16}
    with rasterio.MemoryFile() as memory:
        with memory.open(driver="GTiff", crs="EPSG:4326", transform=transform, tiled=True, **layout) as raster:
            raster.write(np.full((64, 64), 700, np.float32), 1)
        return memory.read()


def serve(server, tile, answer=None):
    server.answers[f"/{tile.name}.tif"] = answer or geotiff(tile)


@pytest.mark.parametrize(
    ("place", "labels"),
    [
        ((47.26, 11.35, 10e3), "N47E011"),
        ((47.26, 11.35, 40e3), "N46E010 N46E011 N47E010 N47E011"),
        ((-16.5, 179.95, 10e3), "S17E179 S17W180"),
        ((0.0, -0.5, 10e3), "S01W001 N00W001"),
    ],
)
def test_tiles_are_named_for_their_south_west_corner(place, labels):
    assert [tile.label for tile in tiles_around(*place)] == labels.split()
    assert Tile(47, 11).name == "Copernicus_DSM_COG_10_N47_00_E011_00_DEM"


@pytest.mark.parametrize("place", [(47, 11, 1e6), (90, 0, 5e4), (91, 0, 1), (float("nan"), 0, 1), (0, 0, -1)])
def test_too_many_tiles_and_impossible_places_are_refused(place):
    with pytest.raises(InputError):
        tiles_around(*place)


def test_a_coast_gives_land_and_sea_and_then_works_offline(server):
    serve(server, COAST, [500, geotiff(COAST)])
    progress = []
    download = download_terrain(*PLACE, server.settings(), Monitor(lambda _, fraction: progress.append(fraction)))
    sea, land = download.paths
    assert land.read_bytes() == geotiff(COAST)
    with rasterio.open(sea) as raster:
        assert not raster.read(1).any() and raster.nodata is None
        assert tuple(raster.bounds) == pytest.approx((7, 42, 8, 43), abs=0.001)
    assert download.messages == (
        "These tiles were taken as open sea at height 0, since the server has no tile there: N42E007.",
    )
    assert "Copernicus WorldDEM-30 © DLR" in download.credit
    assert progress == sorted(progress) and progress[-1] == 1
    server.stop()
    assert download_terrain(*PLACE, server.settings()) == download


def test_open_sea_is_believed_of_a_server_that_has_land(server, cached):
    serve(server, KNOWN_LAND)
    assert "S41W121" in download_terrain(*MID_OCEAN, server.settings()).messages[0]
    assert cached() == ["sea_S41W121.tif"]


@pytest.mark.parametrize("known_land", [404, 403, 500, b"<html>Welcome</html>"])
def test_a_server_without_terrain_does_not_pass_for_the_sea(server, cached, known_land):
    serve(server, KNOWN_LAND, known_land)
    with pytest.raises(DownloadError):
        download_terrain(*MID_OCEAN, server.settings())
    assert cached() == []


def test_a_cached_tile_does_not_vouch_for_a_wrong_address(server, cached):
    serve(server, COAST)
    download_terrain(43.5, 7.5, 5000, server.settings())
    for url in ("/wrong/{tile}.tif", "/no-name.tif"):
        with pytest.raises(DownloadError):
            download_terrain(*PLACE, server.settings(terrain_url=server.url + url))
    assert cached() == [f"{COAST.name}.tif"]


def test_a_missing_tile_with_an_airport_is_not_sea(server, cached):
    serve(server, KNOWN_LAND)
    with pytest.raises(DownloadError, match="no tile N46E011"):
        download_terrain(46.5, 11.5, 5000, server.settings())
    download = download_terrain(47.0, 11.5, 5000, server.settings())
    assert "N46E011" in download.messages[0] and "unknown" in download.messages[0]
    assert cached() == [f"{KNOWN_LAND.name}.tif"]


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (b"<html>Error</html>", "web page"),
        (b"no image", "not a complete GeoTIFF"),
        (("cut", geotiff(COAST)), "cut off"),
        (("unannounced", geotiff(COAST)[:-100]), "not a complete GeoTIFF"),
        (("unannounced", geotiff(COAST)[:100]), "not (a complete|the terrain)"),
        (geotiff(SEA), "not the terrain of N43E007"),
        (403, "answered 403"),
    ],
    ids=range(7),
)
def test_a_bad_tile_never_enters_the_cache(server, cached, answer, message):
    serve(server, COAST, answer)
    with pytest.raises(DownloadError, match=message):
        download_terrain(*PLACE, server.settings())
    assert cached() == []


def test_cancelling_keeps_the_whole_tiles_only(server, cached):
    serve(server, SEA)
    serve(server, COAST, ("stall", geotiff(COAST)))
    monitor = Monitor(lambda _, fraction: monitor.cancel() if fraction > 0.6 else None)
    with pytest.raises(Cancelled):
        download_terrain(*PLACE, server.settings(timeout_s=3600), monitor)
    assert cached() == [f"{SEA.name}.tif"]


def test_land_and_sea_make_one_surface_without_a_gap(server):
    serve(server, COAST)
    rasters = [raster for path in download_terrain(*PLACE, server.settings()).paths for raster in open_rasters(path)]
    surface = build_surface(plan_surface(rasters, Box(42.9, 7.4, 43.1, 7.6), PLACE[:2]), Monitor())
    heights_m = surface.heights_at(np.linspace(42.95, 43.05, 500), 7.5)
    assert not np.isnan(heights_m).any()
    assert heights_m[[0, -1]] == pytest.approx([0, 700])


def test_withheld_land_comes_from_the_coarser_model_and_is_never_sea(server, private_home):
    khoy, settings = Tile(38, 45), server.settings(terrain_url=server.url + "/dem-30m/{tile}.tif")
    server.answers[f"/dem-30m/{KNOWN_LAND.name}.tif"] = geotiff(KNOWN_LAND)
    with pytest.raises(DownloadError, match="withholds tile N38E045"):
        download_terrain(38.5, 45.5, 1000, settings)
    (private_home / "downloads/terrain/sea_N38E045.tif").write_bytes(geotiff(khoy))
    server.answers["/dem-90m/Copernicus_DSM_COG_30_N38_00_E045_00_DEM.tif"] = geotiff(khoy)
    download = download_terrain(38.5, 45.5, 1000, settings)
    assert "COG_30" in download.paths[0].name and "GLO-90" in download.messages[0]


def test_a_damaged_tile_is_fetched_again(server):
    serve(server, COAST)
    (path,) = download_terrain(43.5, 7.5, 1000, server.settings()).paths
    path.write_bytes(path.read_bytes()[:5000])
    download_terrain(43.5, 7.5, 1000, server.settings())
    assert path.read_bytes() == geotiff(COAST)
