"""Other programs' settings, a damaged cache and a Python that is too new."""

import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest

from glidecast.runtime import machine_code
from glidecast.runtime.compiling import compiled
from tests.support import ROOT
from tests.support.studies import write_dem


def test_another_programs_proj_and_gdal_change_nothing(tmp_path):
    with closing(sqlite3.connect(tmp_path / "proj.db")) as database:
        database.execute("CREATE TABLE metadata (key, value)")
    dem = write_dem(tmp_path / "a.tif", np.ones((5, 5)), 5_237_000, 678_000, 10, "EPSG:32632")
    foreign = dict.fromkeys(("PROJ_LIB", "PROJ_DATA", "GDAL_DATA"), str(tmp_path))
    foreign |= {"PROJ_NETWORK": "ON", "GDAL_SKIP": "GTiff", "GDAL_GEOREF_SOURCES": "PAM"}
    code = "import glidecast, sys; print(glidecast.describe(glidecast.read_any(sys.argv[1]))['description'])"
    code += "; import pyproj; print(pyproj.network.is_network_enabled())"
    done = subprocess.run([sys.executable, "-c", code, dem], env=os.environ | foreign, capture_output=True, text=True)
    assert ("around 47.26" in done.stdout, done.stdout.split()[-1], done.stderr) == (True, "False", "")


def double(number):
    return 2 * number


@pytest.mark.parametrize("damage", [lambda _: b"", lambda code: code[:1000], lambda code: code[:-50] + bytes(50)])
def test_a_damaged_kernel_is_compiled_again(tmp_path, monkeypatch, damage):
    monkeypatch.setattr(machine_code, "_folders", lambda _: [tmp_path])
    assert compiled(double)(2) == 4
    (file,) = tmp_path.glob("*.nbc")
    file.write_bytes(damage(file.read_bytes()))
    again, later = compiled(double), compiled(double)
    assert (again(3), later(4)) == (6, 8)
    assert (len(again.stats.cache_hits), len(later.stats.cache_hits)) == (0, 1)


@pytest.mark.skipif(sys.platform == "win32", reason="./run is a shell script")
def test_a_python_that_the_pins_do_not_support_is_refused(tmp_path):
    for name in ("run", "pyproject.toml", "packaging/constraints.txt"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    python = tmp_path / "python3.16"
    pretend = "import sys; sys.version_info = (3, 16, 0); exec(sys.argv[1])"
    python.write_text(f'#!/bin/sh\nexec "{sys.executable}" -c "{pretend}" "$2"\n')
    python.chmod(0o755)
    done = subprocess.run([tmp_path / "run"], env=os.environ | {"PYTHON": str(python)}, capture_output=True, text=True)
    assert done.returncode == 1 and "3.11, 3.12, 3.13 or 3.14" in done.stderr
