"""Elevation files, with every fault that real ones are known to have."""

import gzip
import zipfile

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pyproj import Transformer

import glidecast
from glidecast.formats.terrain.rasters import open_rasters
from glidecast.geo.geoid import undulation_m
from glidecast.scene.ground import load_ground
from glidecast.scene.ground_checks import threshold_warnings
from tests.support import real_file
from tests.support.studies import ARC_SECOND_DEG, write_dem

STEP_DEG = 3 * ARC_SECOND_DEG
RAMP_M = (1000 + 3 * np.arange(60)[:, None] + 7 * np.arange(80)).astype("int16")
MIDDLE = (47.1 - 30 * STEP_DEG, 11 + 40 * STEP_DEG)


def ground_of(*files, at=MIDDLE, **terrain):
    study = glidecast.Study(terrain={"files": [str(file) for file in files], **terrain})
    return load_ground(study, glidecast.Monitor(), (at,))


def height_m(*files, at=MIDDLE, **terrain):
    return float(ground_of(*files, at=at, **terrain).heights_at(*at))


@pytest.mark.parametrize(("marker", "nodata"), [(-32768, -32768), (-32768, None), (32767, None), (-9999, None), (7, 7)])
def test_voids_and_spikes_are_filled_and_counted_not_blended(tmp_path, marker, nodata):
    heights_m = RAMP_M.copy()
    heights_m[29:32, 39:42] = marker
    ground = ground_of(write_dem(tmp_path / "a.tif", heights_m, nodata=nodata))
    assert ground.surface.filled_cells == 9
    assert ground.surface.grids[0].heights_m == pytest.approx(RAMP_M, abs=10)  # One cell's rise.
    assert np.count_nonzero(ground.surface.grids[0].heights_m != RAMP_M) <= 9


def test_a_void_in_a_projected_file_is_not_blended_either(tmp_path):
    heights_m = np.full((60, 80), 700, "int16")
    heights_m[29:32, 39:42] = -32768
    ground = ground_of(write_dem(tmp_path / "a.tif", heights_m, 5218000, 652000, 50, "EPSG:32632"))
    assert np.nanmin(ground.surface.grids[0].heights_m) == pytest.approx(700)
    assert ground.surface.filled_cells >= 9


def test_negative_heights_stored_unsigned(tmp_path):
    assert height_m(write_dem(tmp_path / "a.tif", np.full((60, 80), -11, "int16").view("uint16"))) == -11


def test_pixel_is_point_is_not_shifted_twice(tmp_path):
    dem = write_dem(tmp_path / "a.tif", RAMP_M, edit=lambda dataset: dataset.update_tags(AREA_OR_POINT="Point"))
    assert height_m(dem) == pytest.approx(RAMP_M[30, 40], abs=0.01)


def test_feet_whether_tagged_or_told(tmp_path):
    tagged = write_dem(tmp_path / "a.tif", RAMP_M, edit=lambda dataset: dataset.set_band_unit(1, "US survey foot"))
    compound = write_dem(tmp_path / "b.tif", RAMP_M, crs="EPSG:4269+6360")
    expected_m = pytest.approx(RAMP_M[30, 40] * 0.3048, abs=0.01)
    assert height_m(tagged, height_unit="m") == expected_m
    assert height_m(compound) == expected_m
    assert height_m(write_dem(tmp_path / "c.tif", RAMP_M), height_unit="ft") == expected_m


def test_untagged_feet_higher_than_any_mountain_are_refused(tmp_path):
    with pytest.raises(glidecast.InputError, match='height_unit = "ft"'):
        ground_of(write_dem(tmp_path / "a.tif", RAMP_M * 8))


def test_ellipsoid_heights_whether_stated_or_told(tmp_path):
    expected_m = pytest.approx(RAMP_M[30, 40] - undulation_m(*MIDDLE), abs=0.02)
    assert height_m(write_dem(tmp_path / "a.tif", RAMP_M, crs="EPSG:4979")) == expected_m
    assert height_m(write_dem(tmp_path / "b.tif", RAMP_M), height_datum="ellipsoid") == expected_m


def test_facts_can_be_told_for_one_file_of_several(tmp_path):
    feet, metres = write_dem(tmp_path / "a.tif", RAMP_M), write_dem(tmp_path / "b.tif", RAMP_M, west=11.1)
    ground = ground_of(feet, metres, file_facts=[{"file": feet, "height_unit": "ft"}])
    assert ground.heights_at(MIDDLE[0], [MIDDLE[1], MIDDLE[1] + 0.1]) == pytest.approx([417.58, 1370], abs=0.01)


def test_band_scale_and_offset(tmp_path):
    def scale(dataset):
        dataset.scales, dataset.offsets = [0.1], [200]

    assert height_m(write_dem(tmp_path / "a.tif", RAMP_M, edit=scale)) == pytest.approx(337, abs=0.01)


def test_cells_that_are_not_square(tmp_path):
    dem = write_dem(tmp_path / "a.tif", RAMP_M, step=(STEP_DEG, 2 * STEP_DEG))
    assert height_m(dem) == pytest.approx(RAMP_M[30, 20], abs=0.01)


@pytest.mark.parametrize("crs", ["EPSG:31287", "EPSG:32632", "EPSG:3857", "EPSG:4312"])
def test_any_crs_puts_heights_where_proj_does(tmp_path, crs):
    x, y = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform(*MIDDLE[::-1])
    step = STEP_DEG if crs == "EPSG:4312" else 40.0
    dem = write_dem(tmp_path / "a.tif", RAMP_M, y + 20.5 * step, x - 33.25 * step, step, crs)
    assert height_m(dem) == pytest.approx(1000 + 3 * 20.5 + 7 * 33.25, abs=0.05)


def test_a_file_without_a_crs_asks_for_one(tmp_path):
    dem = write_dem(tmp_path / "a.asc", RAMP_M, crs=None, driver="AAIGrid")
    with pytest.raises(glidecast.InputError, match=r"a\.asc.*no coordinate system.*terrain\.crs"):
        ground_of(dem)
    with pytest.raises(glidecast.InputError, match="not a known coordinate system"):
        ground_of(dem, crs="EPSG:1")
    assert height_m(dem, crs="EPSG:4326") == pytest.approx(RAMP_M[30, 40], abs=0.01)


@pytest.mark.parametrize("lon_deg", [179.99, -179.99])
def test_tiles_on_both_sides_of_the_180th_meridian(tmp_path, lon_deg):
    west = write_dem(tmp_path / "w.tif", np.full((60, 80), 100, "int16"), west=180 - 79 * STEP_DEG)
    east = write_dem(tmp_path / "e.tif", np.full((60, 80), 300, "int16"), west=-180)
    ground = ground_of(west, east, at=(MIDDLE[0], lon_deg))
    assert ground.heights_at(MIDDLE[0], [179.97, -179.97]) == pytest.approx([100, 300])
    assert (ground.surface.filled_cells, ground.surface.grids[0].lattice.columns) == (0, 159)
    study = glidecast.Study(terrain={"files": [west, east]})
    assert glidecast.compute_horizon(study, (MIDDLE[0], 179.98, 110.0)).elevation_deg[90] > 5


def test_the_finer_file_wins_in_any_order_and_the_coarser_fills_its_voids(tmp_path):
    fine_m = np.full((90, 90), 900, "int16")
    fine_m[:30] = -32768
    fine = write_dem(tmp_path / "f.tif", fine_m, MIDDLE[0] + 60 * ARC_SECOND_DEG, 11.02, ARC_SECOND_DEG)
    coarse = write_dem(tmp_path / "c.tif", np.full((60, 80), 500, "int16"))
    for files in ((fine, coarse), (coarse, fine)):
        ground = ground_of(*files)
        assert ground.heights_at([MIDDLE[0], 47.088, 47.055], MIDDLE[1]) == pytest.approx([900, 500, 500])
        assert np.isfinite(ground.heights_at(MIDDLE[0], np.linspace(11, 11.06, 999))).all()
        assert ground.surface.filled_cells == 0


def hgt_bytes():
    return (np.arange(1201)[:, None] - 20 + 0 * np.arange(1201)).astype(">i2").tobytes()


def test_hgt_plain_zipped_and_gzipped(tmp_path):
    (tmp_path / "S47W011.hgt").write_bytes(hgt_bytes())
    (tmp_path / "S47W011.hgt.gz").write_bytes(gzip.compress(hgt_bytes()))
    with zipfile.ZipFile(tmp_path / "tiles.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("tiles/S47W011.hgt", "tiles/S47W012.hgt"):
            archive.writestr(name, hgt_bytes())
        archive.writestr("README.txt", "tiles")
    for name in ("S47W011.hgt", "S47W011.hgt.gz", "tiles.zip"):
        assert height_m(tmp_path / name, at=(-46.01, -10.5), range_m=500) == pytest.approx(-8, abs=0.01)
    assert len(open_rasters(tmp_path / "tiles.zip")) == 2


@pytest.mark.parametrize(("name", "size", "said"), [("N47E011.hgt", 99_000, "cut off"), ("tile.hgt", None, "N47E011")])
def test_a_cut_or_renamed_hgt_tile_is_explained(tmp_path, name, size, said):
    (tmp_path / name).write_bytes(hgt_bytes()[:size])
    with pytest.raises(glidecast.InputError, match=said):
        open_rasters(tmp_path / name)


def test_usgs_dem_and_vrt(tmp_path):
    dem = write_dem(tmp_path / "a.tif", RAMP_M)
    for name, driver in (("a.dem", "USGSDEM"), ("a.vrt", "VRT")):
        rasterio.shutil.copy(dem, tmp_path / name, driver=driver)
        assert height_m(tmp_path / name) == pytest.approx(RAMP_M[30, 40], abs=0.01)


def vrt(source, srs="EPSG:4326"):
    return f"""<VRTDataset rasterXSize="80" rasterYSize="60"><SRS>{srs}</SRS>
        <GeoTransform>11, 0.001, 0, 47.1, 0, -0.001</GeoTransform><VRTRasterBand dataType="Int16" band="1">
        <SimpleSource><SourceFilename relativeToVRT="1">{source}</SourceFilename></SimpleSource>
        </VRTRasterBand></VRTDataset>"""


def test_no_raster_reaches_the_network(tmp_path, server):
    address = f"{server.url}/a.tif"
    write_dem(tmp_path / "a.tif", RAMP_M)
    files = {
        "plain.vrt": vrt(address),
        "curl.vrt": vrt(f"/vsicurl/{address}"),
        "prefixed.vrt": vrt(f"WMS:{address}"),
        "srs.vrt": vrt("a.tif", address),
        "nested.vrt": vrt("curl.vrt"),
        "loop.vrt": vrt("loop.vrt"),
        "service.xml": f'<GDAL_WMS><Service name="TiledWMS"><ServerUrl>{address}</ServerUrl></Service></GDAL_WMS>',
        "wrapped.vrt": vrt("service.xml"),
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "packed.gz").write_bytes(gzip.compress(files["plain.vrt"].encode()))
    for name in (*files, "packed.gz"):
        with pytest.raises(glidecast.InputError):
            ground_of(tmp_path / name)
    assert server.requests == []


@pytest.mark.parametrize("driver", ["GTiff", "AAIGrid"])
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=30)
@given(share=st.floats(0, 1), noise=st.binary(max_size=6), cut=st.booleans())
def test_a_damaged_raster_is_read_or_refused(tmp_path, driver, share, noise, cut):
    path = tmp_path / "a.dat"
    path.unlink(missing_ok=True)
    write_dem(path, RAMP_M, driver=driver)
    content = path.read_bytes()
    at = int(share**3 * len(content))
    path.write_bytes(content[:at] + (b"" if cut else noise + content[at + len(noise) :]))
    try:
        assert ground_of(path).surface.grids
        assert not cut or at > len(content) - 20
    except glidecast.InputError as error:
        assert "a.dat" in str(error)


def test_a_picture_is_not_terrain(tmp_path):
    dem = write_dem(tmp_path / "a.tif", RAMP_M.astype("uint8"), edit=lambda d: d.write_colormap(1, {0: (1, 2, 3)}))
    with pytest.raises(glidecast.InputError, match="picture"):
        ground_of(dem)


def test_reno_tiles_join_without_a_seam():
    tiles = [real_file(f"terrain/{name}.hgt") for name in ("N38W120", "N38W121", "N39W120", "N39W121")]
    ground = ground_of(*tiles, at=(38.894, -119.995))
    assert ground.surface.filled_cells == 0
    assert ground.surface.reach(38.894, -119.995, 50_000)[0] == 50_000
    assert ground.heights_at(38.894, -119.995) == pytest.approx(1909, abs=10)  # KTVL's published elevation.


@pytest.mark.parametrize(
    ("name", "at", "voids"), [("N43E007.hgt.zip", (43.5, 7.5), 1595), ("S29W072.hgt.zip", (-28.5, -71.5), 21)]
)
def test_the_voids_of_real_tiles_are_counted(name, at, voids):
    assert ground_of(real_file(f"terrain/{name}"), at=at, range_m=70_000).surface.filled_cells == voids


def test_a_national_grid_agrees_with_the_dem_around_it():
    fine = real_file("terrain/avaAlr.tif")
    at = open_rasters(fine)[0].box.centre
    assert height_m(fine, at=at) == pytest.approx(height_m(real_file("terrain/innsbruck_dem.tif"), at=at), abs=25)


def threshold_check(file, at, typed_m, **terrain):
    approach = glidecast.Approach(lat_deg=at[0], lon_deg=at[1], height_m=typed_m, course_deg=0)
    ground = ground_of(file, at=at, range_m=2000, **terrain)
    return " ".join(threshold_warnings(ground, ground.path(approach)))


def test_real_untagged_feet_are_caught_at_the_threshold():
    dem = real_file("terrain/meras_100m_dem.tif")
    at = open_rasters(dem)[0].box.centre
    true_m = height_m(dem, at=at, height_unit="ft")
    assert 'height_unit = "ft"' in threshold_check(dem, at, true_m + 1)
    assert threshold_check(dem, at, true_m + 1, height_unit="ft") == ""


def test_real_ellipsoid_heights_are_caught_at_the_threshold():
    dem, sea_level = real_file("terrain/fairbanks_dem_ellipsoid.tif"), real_file("terrain/fairbanks_tile_0.tif")
    at = open_rasters(dem)[0].box.cut(open_rasters(sea_level)[0].box).centre
    true_m = height_m(sea_level, at=at)
    assert 'height_datum = "ellipsoid"' in threshold_check(dem, at, true_m)
    assert threshold_check(dem, at, true_m, height_datum="ellipsoid") == ""


@pytest.mark.parametrize(("typed_m", "said"), [(1370 / 0.3048, "in feet"), (1419, "ellipsoid"), (1200, "Check its")])
def test_a_wrong_threshold_height_gets_its_likely_cause(tmp_path, typed_m, said):
    assert said in threshold_check(write_dem(tmp_path / "a.tif", RAMP_M), MIDDLE, typed_m)


@pytest.mark.parametrize("padding", [0, -500])
def test_an_unflagged_collar_does_not_hide_the_terrain_under_it(tmp_path, padding):
    clipped_m = np.pad(np.full((40, 40), 900, "int16"), 25, constant_values=padding)
    fine = write_dem(tmp_path / "f.tif", clipped_m, MIDDLE[0] + 45 * ARC_SECOND_DEG, 11.02, ARC_SECOND_DEG)
    ground = ground_of(fine, write_dem(tmp_path / "c.tif", np.full((60, 80), 800, "int16")))
    assert ground.heights_at(MIDDLE[0], [11.022, 11.033]) == pytest.approx([800, 900])
    assert "padded" in ground.surface.rasters[0].warnings[0]


def test_the_sea_is_no_collar(tmp_path):
    island_m = np.maximum(600 - 30 * np.hypot(*(np.mgrid[:60, :60] - 30)), 0).astype("int16")
    assert ground_of(write_dem(tmp_path / "a.tif", island_m)).surface.filled_cells == 0
    with rasterio.open(f"zip://{real_file('terrain/N43E007.hgt.zip')}!N43E007.hgt") as coast:
        rasterio.shutil.copy(coast, tmp_path / "coast.tif")
    assert open_rasters(tmp_path / "coast.tif")[0].collar is None


def test_a_changed_sidecar_is_read_again(tmp_path):
    dem = write_dem(tmp_path / "a.asc", RAMP_M, driver="AAIGrid")
    before_m = height_m(dem)
    (tmp_path / "a.asc.aux.xml").write_text(
        '<PAMDataset><PAMRasterBand band="1"><Scale>2</Scale></PAMRasterBand></PAMDataset>'
    )
    assert height_m(dem) == pytest.approx(2 * before_m)


@pytest.mark.parametrize(
    ("heights", "unit", "told", "said"),
    [(RAMP_M, "", None, "does not state its height unit"), (RAMP_M, "m", "ft", "does not apply"),
     ((RAMP_M // 8).astype("uint8"), "m", None, "0 to 255")],
)  # fmt: skip
def test_a_doubtful_unit_reaches_the_result(tmp_path, heights, unit, told, said):
    dem = write_dem(tmp_path / "a.tif", heights, edit=lambda dataset: dataset.set_band_unit(1, unit))
    study = glidecast.Study(terrain={"files": [dem], "height_unit": told})
    assert said in glidecast.compute_horizon(study, (*MIDDLE, 2000.0)).warnings[0]
