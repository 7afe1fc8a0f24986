"""Each rule that recognises a file has a file for which it is the first rule to answer."""

import shutil
import sqlite3
import zipfile
from contextlib import closing

import numpy as np
import pytest
import rasterio
import rasterio.shutil

from glidecast.formats import recognise
from glidecast.formats.places.request import PlacesRequest
from glidecast.formats.terrain.rasters import Facts
from glidecast.runtime.errors import InputError
from services.examples import provide_files
from tests.support import ROOT
from tests.support.studies import write_dem

CASES = {
    "is_a_folder": ("empty", "no NANU"),
    "is_a_field_pack": ("pack.glidecast", "study"),
    "is_a_format_that_is_not_read": ("chart.pdf", "a PDF"),
    "is_a_recording": ("simulated-meadow.rnx.gz", "recording"),
    "is_a_file_of_commissioning": ("simulated-broadcast.hex", "broadcast"),
    "is_a_set_of_map_tiles": ("map.mbtiles", "no tiles"),
    "is_an_archive_of_rasters": ("dem.zip", "terrain"),
    "starts_like_a_raster": ("dem.tif", "terrain"),
    "is_an_hgt_tile": ("N47E011.hgt", "terrain"),
    "is_a_table_of_grid_heights": ("grid.csv", "terrain"),
    "is_text_a_table_or_a_map": ("points.csv", "points"),
    "is_any_other_raster": ("dem.img", "terrain"),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    (folder / "empty").mkdir()
    shutil.copy(ROOT / "tests/samples/format-1.glidecast", folder / "pack.glidecast")
    (folder / "chart.pdf").write_text("%PDF-1.7")
    with closing(sqlite3.connect(folder / "map.mbtiles")) as database:
        database.execute("CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data)")
        database.execute("CREATE TABLE metadata (name, value)")
    dem = write_dem(folder / "dem.tif", np.ones((5, 5)), 5_237_000, 678_000, 10, "EPSG:32632")
    with zipfile.ZipFile(folder / "dem.zip", "w") as archive:
        archive.write(dem, "dem.tif")
    rasterio.shutil.copy(dem, folder / "dem.img", driver="HFA")
    np.full((1201, 1201), 600, ">i2").tofile(folder / "N47E011.hgt")
    rows = [f"{678_000 + 10 * east},{5_237_000 + 10 * north},600\n" for north in range(20) for east in range(20)]
    (folder / "grid.csv").write_text("x,y,z\n" + "".join(rows))
    (folder / "points.csv").write_text("name,lat,lon\nA,47,11\n")
    return folder


def first_rule_to_answer(path):
    """Return the rule, and the kind of file that it read or the problem for which it refused the file."""
    file = recognise.UnknownFile(path, Facts(), None, PlacesRequest())
    for rule in recognise.FILE_RULES:
        try:
            if contents := rule(file):
                return rule, contents.kind
        except InputError as error:
            return rule, error.problem
    return None, ""


@pytest.mark.parametrize("rule", recognise.FILE_RULES)
def test_each_rule_for_the_kind_of_a_file(folder, rule):
    name, expected = CASES[rule.__name__]
    if not (folder / name).exists():
        provide_files(name, folder)
    first, answer = first_rule_to_answer(folder / name)
    assert first is rule and expected in answer
