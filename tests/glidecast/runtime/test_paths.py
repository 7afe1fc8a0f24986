"""Names of files as Windows needs them. Those that need Windows itself run under Wine; see tests/packaging."""

import os
import sys
import threading
from pathlib import Path

import pytest

import glidecast
from glidecast.runtime import storage
from glidecast.runtime.paths import reachable, unmarked, windows_name
from tests.support.commands import run_json
from tests.support.studies import changed, valley_study

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows or Wine")
DEEP = "\\".join(["Dossier à moi"] * 20)


@pytest.mark.parametrize(
    ("name", "full"),
    [
        ("Z:/studies/../a.toml", r"Z:\a.toml"),
        (r"\\server\share\a.toml", r"\\server\share\a.toml"),
        (rf"Z:\{DEEP}\x\..\a.toml", rf"\\?\Z:\{DEEP}\a.toml"),
        (rf"\\server\share\{DEEP}", rf"\\?\UNC\server\share\{DEEP}"),
        (r"\\?\C:\short.toml", r"C:\short.toml"),
    ],
)
def test_a_drive_keeps_its_letter_and_only_a_long_name_is_marked(name, full):
    assert windows_name(name) == full == windows_name(full) == windows_name(unmarked(full))


def test_a_study_works_far_deeper_than_260_characters(tmp_path):
    folder = tmp_path.joinpath(*DEEP.split("\\"))
    reachable(folder).mkdir(parents=True)
    study = valley_study(tmp_path, time__step_s=600)
    terrain = Path(study.terrain.files[0]).replace(reachable(folder / "valley.tif"))
    glidecast.save_study(changed(study, terrain__files=[unmarked(terrain)]), folder / "a.toml")
    assert '"valley.tif"' in reachable(folder / "a.toml").read_text()
    found = run_json("point", folder / "a.toml", "--csv", folder / "a.csv")
    run_json("pack", folder / "a.toml")
    assert run_json("point", folder / "a.glidecast")["vpl_m"] == pytest.approx(found["vpl_m"])
    assert run_json("inspect", folder / "valley.tif")["kind"] == "terrain"


def test_a_file_that_is_open_elsewhere_is_waited_for_and_then_named(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    (tmp_path / "a.csv").write_text("old")
    monkeypatch.setattr(storage, "_WAITS_S", (0, 0))
    monkeypatch.setattr(Path, "replace", refuse)
    with monkeypatch.context() as patch, pytest.raises(glidecast.InputError, match=r"a\.csv: .* Excel, has it open"):
        patch.setattr(storage.sys, "platform", "win32")
        patch.setattr(storage, "real_path", Path)
        storage.write_text(tmp_path / "a.csv", "new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a.csv", "old")]


def test_a_file_that_is_open_for_a_moment_is_replaced(tmp_path):
    (tmp_path / "a.csv").write_text("old")
    closer = threading.Timer(0.1, (tmp_path / "a.csv").open().close)
    closer.start()
    storage.write_text(tmp_path / "a.csv", "new")
    closer.join()
    assert (tmp_path / "a.csv").read_text() == "new"


def test_terrain_that_has_been_used_can_be_replaced(tmp_path):
    study = valley_study(tmp_path, time__step_s=600)
    glidecast.predict_point(study)
    storage.write_text(study.terrain.files[0], "other")
    assert os.listdir(tmp_path) == ["valley.tif"]  # noqa: PTH208


@on_windows
def test_a_file_on_another_share_is_refused_on_saving_not_on_reopening(tmp_path):
    study = changed(glidecast.Study(), terrain__files=[r"\\server\share\dem.tif"])
    with pytest.raises(glidecast.InputError, match="map its share to a drive letter"):
        glidecast.save_study(study, tmp_path / "a.toml")


def test_patterns_count_in_lists_of_files_and_nowhere_else(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    valley_study(tmp_path)
    run_json("import", "a.toml", "*.tif", "--set", "terrain.height_unit=m")
    assert [Path(name).name for name in glidecast.load_study("a.toml").terrain.files] == ["valley.tif"]
    run_json("airport", "LOWI", "--out", "name=b.toml")
    run_json("pack", "name=b.toml", "--set", "name=*", "--out", "b.glidecast")
    assert glidecast.load_study("b.glidecast").name == "*"
