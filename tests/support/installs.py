"""Running an installed Glidecast as someone who has nothing else."""

import json
import os
import subprocess
import warnings
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import pytest
import rasterio
from rasterio.enums import Resampling
from rasterio.shutil import copy
from rasterio.vrt import WarpedVRT

from services.examples import write_example

ROOT = Path(__file__).parents[2]
TIMEOUT_S = 600


def call(*command, **options):
    """Its output. It must succeed."""
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=TIMEOUT_S, **options)
    assert done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"
    return done.stdout


def built(pattern):
    files = list((ROOT / "dist").glob(pattern))
    assert len(files) == 1, "Run packaging/build first"
    return files[0]


def write_projected_study(folder):
    """The LinZhi example with its terrain in UTM, and a longer step."""
    study, terrain = write_example("linzhi", folder)
    with rasterio.open(terrain) as source, WarpedVRT(source, crs="EPSG:32646", resampling=Resampling.bilinear) as utm:
        copy(utm, folder / "utm.tif", driver="GTiff")
    terrain.unlink()
    text = study.read_text(encoding="utf-8").replace(terrain.name, "utm.tif")
    text = text.replace("step_s = 1\n", "step_s = 60\n")
    study.write_text(text, encoding="utf-8")
    return study


def assert_same_prediction(found, expected):
    for key in ("epochs", "availability", "long_term_availability", "vpl_m", "lpl_m", "satellites"):
        assert found[key] == pytest.approx(expected[key], rel=1e-6)
    assert (found["outages"], found["warnings"]) == (expected["outages"], expected["warnings"])


def assert_whole_manual(folder):
    pages = [ROOT / "README.md", *(file for file in (ROOT / "docs").rglob("*") if file.is_file())]
    assert [page for page in pages if (folder / page.relative_to(ROOT)).read_bytes() != page.read_bytes()] == []


class User:
    """Their PATH is an empty folder, so there is no Python on it."""

    def __init__(self, name, home):
        self.name, self.home = name, home
        self.folder = home / "Mes études"
        (home / "bin").mkdir()

    def command(self, *words, **variables):
        variables = {"HOME": self.home, "PATH": self.home / "bin", "LANG": "C.UTF-8", **variables}
        become = ["setpriv", f"--reuid={self.name}", f"--regid={self.name}", "--clear-groups"]
        return [*_offline(), *become, "env", "-i", *(f"{name}={value}" for name, value in variables.items()), *words]

    def run(self, *words, cwd=None, **variables):
        return call(*self.command(*words, **variables), cwd=cwd or self.folder)

    def run_json(self, *words):
        return json.loads(self.run(*words, "--json"))

    def kernels(self):
        """When each file of compiled code was written."""
        return {file: file.stat().st_mtime_ns for file in (self.home / ".cache/glidecast/kernels").rglob("*.nb?")}


@contextmanager
def x_server():
    """The name of a new display."""
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "2732x1536x24", "-noreset", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield f":{int(server.stdout.readline())}"
        finally:
            server.terminate()


def words_on_screen(display, picture):
    call("import", "-display", display, "-window", "root", picture)
    return call("tesseract", picture, "-", "--psm", "11", env=os.environ | {"OMP_THREAD_LIMIT": "1"})


@cache
def _offline():
    """Some containers forbid a network of one's own."""
    if subprocess.run(["unshare", "--net", "true"], capture_output=True).returncode == 0:
        return ["unshare", "--net"]
    warnings.warn("The network cannot be taken away here, so working offline is not proved", stacklevel=1)
    return []
