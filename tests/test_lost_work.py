"""Files and commands never lose work, and say truly what went wrong."""

import copy
import json
import os
import shutil
import subprocess
import sys
import textwrap
import time

import numpy as np
import pytest

import glidecast
from glidecast import InputError
from glidecast.formats.places.files import read_places
from glidecast.formats.places.obstacles import gathering
from glidecast.formats.places.request import PlacesRequest
from glidecast.formats.tables.choices import NO_CHOICES
from glidecast.runtime.storage import replacing
from glidecast.study.assumed_values import caution_left
from glidecast.study.edits import with_values
from glidecast.study.storage.pack_file import unpack_study
from glidecast.terrain.grid import Box
from services.searches import load_search
from tests.support import ROOT
from tests.support.commands import run
from tests.support.outlines import rings
from tests.support.sites import airfield
from tests.support.studies import valley_study, write_dem

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs the signals and limits of POSIX")


def python(code):
    command = [sys.executable, "-c", textwrap.dedent(code)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120, check=False)


def with_rings(count, corners=4000):
    return with_values(airfield(), {("siting", "area"): rings(count, corners)})


def test_a_quarter_of_a_million_corners_are_saved_and_open_again(tmp_path):
    study = with_rings(60)
    glidecast.save_study(study, tmp_path / "a.toml", like="# My note.\n")
    assert glidecast.load_study(tmp_path / "a.toml") == study
    assert (tmp_path / "a.toml").stat().st_size < 300_000 and "# My note." in (tmp_path / "a.toml").read_text()


def test_obstacles_and_the_horizons_of_sites_go_into_files_too(tmp_path):
    obstacles = [{"name": ring["name"], "outline": ring["outline"], "above_ground_m": 10.0} for ring in rings(7, 900)]
    horizon = [[azimuth / 10, 2.0] for azimuth in range(3000)]
    sites = [{"name": name, "lat_deg": 47.0, "lon_deg": 11.0, "horizon": horizon} for name in "ab"]
    study = with_values(airfield(), {("obstacle",): obstacles, ("siting", "site"): sites})
    glidecast.save_study(study, tmp_path / "跑道 1.toml")
    assert glidecast.load_study(tmp_path / "跑道 1.toml") == study and len(list(tmp_path.glob("*.json"))) == 2


def test_an_outline_file_is_removed_only_when_no_study_beside_it_needs_it(tmp_path):
    glidecast.save_study(with_rings(3, 2600), tmp_path / "a.toml")
    shutil.copy(tmp_path / "a.toml", tmp_path / "copy.toml")
    for count, files in ((4, 2), (2, 2), (0, 1)):
        glidecast.save_study(with_rings(count, 2600), tmp_path / "a.toml")
        assert len(list(tmp_path.glob("*.json"))) == files
    assert glidecast.load_study(tmp_path / "copy.toml") == with_rings(3, 2600)
    assert "outline_files" not in (tmp_path / "a.toml").read_text()


def test_a_missing_or_changed_outline_file_is_refused_by_its_name(tmp_path):
    glidecast.save_study(with_rings(2, 2600), tmp_path / "a.toml")
    (file,) = tmp_path.glob("*.json")
    file.write_text(file.read_text().replace("47.01", "47.02"))
    with pytest.raises(InputError, match=f"{file.name} is damaged"):
        glidecast.load_study(tmp_path / "a.toml")
    file.unlink()
    with pytest.raises(InputError, match=f"areas are in {file.name}, which cannot be read"):
        glidecast.load_study(tmp_path / "a.toml")


def test_a_study_that_could_not_be_opened_is_not_saved(tmp_path, monkeypatch):
    before = glidecast.save_study(airfield(), tmp_path / "a.toml")
    monkeypatch.setattr("glidecast.study.storage.file.MAX_STUDY_BYTES", 2000)
    with pytest.raises(InputError, match="cannot be opened"):
        glidecast.save_study(with_rings(1, 200), tmp_path / "a.toml")
    assert (tmp_path / "a.toml").read_text() == before


def test_adopting_keeps_the_comments_and_the_study_that_it_replaces(tmp_path):
    glidecast.save_study(airfield(siting__designs=1, siting__positions=20), tmp_path / "a.toml", like="# Mine.\n")
    other = glidecast.save_study(glidecast.Study(name="Other"), tmp_path / "b.toml", like="# Theirs.\n")
    done = run("site", tmp_path / "a.toml", "--adopt", tmp_path / "b.toml")
    assert f"kept as {tmp_path / 'b.backup-1.toml'}" in done.out
    assert (tmp_path / "b.backup-1.toml").read_text() == other
    assert "# Mine." in (text := (tmp_path / "b.toml").read_text()) and "# Theirs." not in text


def test_an_import_does_not_wipe_what_was_saved_while_it_ran(tmp_path, monkeypatch):
    def save_meanwhile(*_):
        glidecast.save_study(glidecast.Study(name="Newer"), tmp_path / "a.toml")
        return False

    glidecast.save_study(airfield(), tmp_path / "a.toml")
    (tmp_path / "points.csv").write_text("name,lat,lon\np,47.0,11.0\n")
    monkeypatch.setattr("glidecast.exchange.importing.is_elsewhere", save_meanwhile)
    assert "Another program wrote this file" in run("import", tmp_path / "a.toml", tmp_path / "points.csv").err
    assert glidecast.load_study(tmp_path / "a.toml").name == "Newer"


def test_every_unpacked_file_is_checked_and_a_changed_one_is_set_aside(tmp_path):
    glidecast.pack_study(valley_study(tmp_path), tmp_path / "a.glidecast")
    folder = unpack_study(tmp_path / "a.glidecast").parent
    (terrain,) = folder.rglob("*.tif")
    whole = terrain.read_bytes()
    terrain.write_bytes(whole[::-1])
    terrain.with_suffix(".tif.aux.xml").write_text("<PAMDataset/>")
    (folder / "mine.toml").write_text("")
    glidecast.load_study(tmp_path / "a.glidecast")
    assert terrain.read_bytes() == whole and list(terrain.parent.iterdir()) == [terrain]
    assert (folder / "mine.toml").exists() and len(list((folder / "set-aside").iterdir())) == 2


@posix_only
def test_a_full_temporary_folder_is_not_blamed_on_the_terrain(tmp_path):
    study = valley_study(tmp_path)
    write_dem(tmp_path / "valley.tif", np.random.default_rng(1).uniform(500, 510, (241, 361)).astype(np.float32))
    glidecast.save_study(study, tmp_path / "a.toml")
    done = python(f"""
        import resource, main
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))
        main.main(["pack", {str(tmp_path / "a.toml")!r}])
    """)
    assert "The disk of the temporary folder is full" in done.stderr and "raster" not in done.stderr
    assert sorted(file.name for file in tmp_path.iterdir()) == ["a.toml", "valley.tif"]


def test_any_missing_key_or_wrong_type_in_an_old_search_is_called_damage(tmp_path):
    def paths(node, path=()):
        for key in node if isinstance(node, dict) else range(min(len(node), 1)):
            yield (*path, key)
            if isinstance(node[key], dict | list) and key not in ("study", "station", "broadcasts", "made_from"):
                yield from paths(node[key], (*path, key))

    shutil.copytree(ROOT / "tests" / "samples" / "search-1", tmp_path, dirs_exist_ok=True)
    whole, accepted = json.loads((tmp_path / "study.siting.json").read_text()), []
    for path in paths(whole):
        for is_removed in (False, True)[: 1 + isinstance(path[-1], str)]:
            owner = content = copy.deepcopy(whole)
            for key in path[:-1]:
                owner = owner[key]
            owner[path[-1]] = {"wrong": [1]}
            if is_removed:
                del owner[path[-1]]
            (tmp_path / "study.siting.json").write_text(json.dumps(content))
            try:
                load_search(tmp_path / "study.toml")
                accepted.append((*path, is_removed))
            except InputError as error:
                assert "The saved search is damaged" in str(error)
    assert not accepted


def test_too_many_obstacles_are_refused_before_any_is_made(tmp_path, monkeypatch):
    monkeypatch.setattr(gathering, "MAX_IN_RANGE", 500)
    monkeypatch.setattr(gathering.Gatherer, "add", lambda *_: pytest.fail("an obstacle was made"))
    rows = "".join(f"mast,47.{number:04d},11.0,20\n" for number in range(501))
    (tmp_path / "obstacles.csv").write_text(f"name,lat,lon,height_agl_m\n{rows}")
    with pytest.raises(InputError, match="More than 500 obstacles are in range"):
        read_places(tmp_path / "obstacles.csv", request=PlacesRequest(NO_CHOICES, Box(46, 10, 48, 12)))


@posix_only
@pytest.mark.parametrize(("command", "library"), [(["point"], "typer"), (["point"], "numpy"), ([], "PySide6")])
def test_ctrl_c_while_the_libraries_load_leaves_no_traceback(tmp_path, command, library):
    glidecast.save_study(valley_study(tmp_path), tmp_path / "a.toml")
    done = python(f"""
        import os, signal, sys, main

        class Interrupter:
            def find_spec(self, name, *_):
                if name.startswith({library!r} + "."):
                    sys.meta_path.remove(self)
                    os.kill(os.getpid(), signal.SIGINT)

        sys.meta_path.insert(0, Interrupter())
        sys.argv = {["glidecast", *command, str(tmp_path / "a.toml")]!r}
        sys.exit(main.program())
    """)
    assert done.returncode in (130, -2) and not (done.stderr + done.stdout).strip(), done


@posix_only
def test_the_next_save_removes_what_a_killed_one_left_and_nothing_else(tmp_path):
    killed = python(f"""
        import os, signal
        from glidecast.runtime.storage import replacing
        with replacing({str(tmp_path / "a.toml")!r}):
            os.kill(os.getpid(), signal.SIGKILL)
    """)
    assert killed.returncode == -9 and len(list(tmp_path.iterdir())) == 1
    for name, age_s in ((".0123456789ab.part.toml", 7200), (".ba9876543210.part.csv", 5), (".mine.part.toml", 7200)):
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (time.time() - age_s,) * 2)
    with replacing(tmp_path / "b.csv") as being_written:
        glidecast.save_study(airfield(), tmp_path / "a.toml")
        assert being_written.exists()
    left = {file.name for file in tmp_path.iterdir()}
    assert left == {
        "a.toml",
        "b.csv",
        ".ba9876543210.part.csv",
        ".mine.part.toml",
    }


@pytest.mark.parametrize(
    "caution",
    [
        "The glide path is a default.",
        "The glide path is a default: enter the published one.",
        "Its table gives no glide path angle or crossing height: the default is assumed.",
        "A glide path of 3° and a crossing height of 15.2 m are assumed.",
        "No crossing height is published; 15 m is assumed. No glide path angle is published; 3.1° is assumed.",
    ],
)
def test_each_given_value_takes_its_own_part_out_of_a_caution(caution):
    after_angle, after_height = caution_left(caution, True, False), caution_left(caution, False, True)
    assert "crossing height" in after_angle and "glide path" not in after_angle
    assert "glide path" in after_height and "crossing height" not in after_height
    assert caution_left(after_angle, False, True) is caution_left(after_height, True, False) is None


def test_an_angle_written_into_the_file_is_not_called_a_default():
    approach = glidecast.Approach(
        lat_deg=47, lon_deg=11, course_deg=90, gpa_deg=3.5, caution="The glide path is a default."
    )
    assert approach.doubts == "The crossing height is a default."
