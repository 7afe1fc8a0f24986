"""The portable archive, the wheel, and pip from git."""

import json
import os
import shutil
import sys
from pathlib import Path

import pytest

from tests.support.installs import ROOT, assert_same_prediction, assert_whole_manual, built, call


def test_the_portable_archive_runs_where_it_is_unpacked(user, expected):
    folder = user.home / "Mes outils à moi"
    folder.mkdir()
    call("tar", "-xf", built("*.tar.gz"), "-C", folder)
    assert_same_prediction(user.run_json(folder / "glidecast/glidecast", "point", "linzhi.toml"), expected)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_pip_installs_it_into_a_new_environment(source, tmp_path, study, expected):
    programs = tmp_path / "venv/bin"
    call(sys.executable, "-m", "venv", programs.parent)
    wanted = built("*.whl") if source == "wheel" else f"git+{ROOT.as_uri()}"
    call(programs / "pip", "install", "--no-compile", "-c", ROOT / "packaging/constraints.txt", wanted, cwd=tmp_path)
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": "", "GLIDECAST_CACHE": str(tmp_path / "cache")}}
    assert_same_prediction(json.loads(call(programs / "glidecast", "point", study, "--json", **outside)), expected)
    call(programs / "glidecast", "report", study, "--out", "report.pdf", **outside)
    assert "LinZhi" in call("pdftotext", tmp_path / "report.pdf", "-")
    ask = "import resources; print(resources.manual_folder(), end='')"
    manual = Path(call(programs / "python", "-c", ask, **outside))
    assert manual.is_relative_to(tmp_path)
    assert_whole_manual(manual)
    shutil.rmtree(programs.parent)  # Pytest would keep its 800 MB.
