"""The library leaves another program's GDAL and PROJ variables in place, and is not misled by them."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
import rasterio

from glidecast.runtime.foreign_settings import without_foreign_settings
from tests.support import ROOT
from tests.support.studies import write_dem

READ_EVERYTHING = """
import os, sys
before = dict(os.environ)
import glidecast
assert dict(os.environ) == before
from glidecast.terrain.gdal import write_geotiff
import numpy as np
for file in sys.argv[2:]:
    contents = glidecast.read_any(file, choices=glidecast.TableChoices(crs="EPSG:27700" if "csv" in file else None))
    print(glidecast.describe(contents), [raster.transform for raster in contents.rasters])
lattice = contents.rasters[0].lattice
write_geotiff(sys.argv[1], lattice, {"height": np.ones((lattice.rows, lattice.columns))})
print(glidecast.describe(glidecast.read_any(sys.argv[1])))
assert {name: os.environ.get(name) for name in before} == before
"""
HOST_USES_RASTERIO = "import rasterio\nwith rasterio.Env(): pass\n"


def run(code, *arguments, variables):
    command = [sys.executable, "-c", code, *arguments]
    done = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True, cwd=ROOT)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.mark.parametrize("first", ["", HOST_USES_RASTERIO], ids=["alone", "after the host"])
def test_another_programs_variables_stay_and_change_no_reading(tmp_path, first):
    with closing(sqlite3.connect(tmp_path / "proj.db")) as database:
        database.execute("CREATE TABLE metadata (key, value)")
    dem = write_dem(tmp_path / "a.tif", np.ones((5, 5)), 5_237_000, 678_000, 10, "EPSG:32632")
    with rasterio.open(dem, "r+") as raster:
        raster.update_tags(AREA_OR_POINT="Point")
    (tmp_path / "b.asc").write_text("ncols 2\nnrows 2\nxllcorner 11\nyllcorner 47\ncellsize 0.01\n1.5 2.5\n3.5 9.75\n")
    (tmp_path / "b.prj").write_text(rasterio.CRS.from_epsg(4326).to_wkt())
    (tmp_path / "c.csv").write_text("name,easting,northing\nA,507000,176000\n")
    files = [tmp_path / name for name in ("written.tif", "c.csv", "b.asc", "a.tif")]
    foreign = dict.fromkeys(("PROJ_LIB", "PROJ_DATA", "GDAL_DATA"), str(tmp_path)) | {
        "PROJ_AUX_DB": str(tmp_path / "proj.db"),
        "PROJ_ONLY_BEST_DEFAULT": "ON",
        "GDAL_SKIP": "GTiff",
        "GDAL_GEOREF_SOURCES": "PAM",
        "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
        "GTIFF_POINT_GEO_IGNORE": "YES",
        "AAIGRID_DATATYPE": "Int32",
        "CPL_DEBUG": "OFF",
    }
    if first:  # The host has then removed that driver from GDAL, and Glidecast could only refuse the file.
        del foreign["GDAL_SKIP"]
    expected = run(READ_EVERYTHING, *files, variables={})
    assert "around 47.26" in expected
    assert run(first + READ_EVERYTHING, *files, variables=foreign) == expected


def test_the_program_clears_the_variables():
    code = "import main, os; main.main = lambda: print(os.environ.get('GDAL_SKIP')); main.program()"
    assert run(code, variables={"GDAL_SKIP": "GTiff"}) == "None\n"


def test_the_variables_return_when_the_last_block_ends_even_by_an_error(monkeypatch):
    monkeypatch.setenv("GDAL_SKIP", "GTiff")
    with pytest.raises(KeyError), without_foreign_settings():
        with without_foreign_settings():
            pass
        os.environ["GDAL_SKIP"]
    assert os.environ["GDAL_SKIP"] == "GTiff"
