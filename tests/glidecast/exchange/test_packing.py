"""A field pack gives the same figures with nothing else at hand."""

import shutil
import zipfile

import numpy as np
import pytest
from scipy import ndimage

import glidecast
from glidecast.study.edits import with_item
from tests.support import real_file
from tests.support.commands import run, run_json
from tests.support.studies import WEEK_384, changed, reference_study, valley_study, write_dem


def figures(study):
    return glidecast.predict_point(study).summary(), glidecast.predict_repeated(study).summary()


def assert_packs_the_same(study, source, target):
    """The originals are gone by the time that the pack is opened."""
    before = figures(study)
    pack = glidecast.pack_study(study, target)
    shutil.rmtree(source)
    assert pack.warnings == []
    for theirs, ours in zip(before, figures(glidecast.load_study(target)), strict=True):
        for key in ("vpl_m", "lpl_m", "satellites"):
            assert ours[key] == pytest.approx(theirs[key], rel=1e-9)
        assert (ours["outages"], len(ours["warnings"])) == (theirs["outages"], len(theirs["warnings"]))
    return pack


@pytest.fixture
def source(tmp_path):
    (tmp_path / "source").mkdir()
    return tmp_path / "source"


def test_real_terrain_orbits_notices_and_a_survey(source, tmp_path):
    shutil.copytree(real_file("notices"), source / "notices", copy_function=shutil.copyfile)
    (source / "notices").chmod(0o755)
    (source / "survey.csv").write_text("az,el\n0,3\n90,25\n180,3\n270,3\n")
    dem, fine, far, almanac = (
        shutil.copyfile(real_file(name), source / name.rpartition("/")[2])
        for name in ("terrain/innsbruck_dem.tif", "terrain/avaAlr.tif", "terrain/N39W120.hgt", WEEK_384)
    )
    study = reference_study(
        "innsbruck-terrain-c", terrain__files=[str(dem), str(fine), str(far)], terrain__range_m=4000, time__step_s=10,
        orbits__sources=[str(almanac)], orbits__notices=[str(source / "notices")], service__type="D",
        station__horizon_file=str(source / "survey.csv"),
    )  # fmt: skip
    pack = assert_packs_the_same(study, source, tmp_path / "a.glidecast")
    assert not any("N39W120" in name for name in pack.files)


def test_a_large_projected_raster_in_feet_is_cropped(source, tmp_path):
    noise = ndimage.gaussian_filter(np.random.default_rng(0).standard_normal((1500, 1500)), 12)
    heights_ft = (1500 + np.abs(noise) * 60_000).astype("int16")
    dem = write_dem(source / "big.asc", heights_ft, 5_280_000, 590_000, 100, None, driver="AAIGrid")
    study = changed(
        valley_study(source, time__step_s=10, approach__height_m=None, terrain__range_m=5000),
        terrain__files=[dem], terrain__crs="EPSG:32632", terrain__height_unit="ft",
    )  # fmt: skip
    assert_packs_the_same(study, source, tmp_path / "a.glidecast")
    (raster,) = glidecast.read_any(glidecast.load_study(tmp_path / "a.glidecast").terrain.files[0]).rasters
    assert raster.rows * raster.columns < 1500**2 / 3


def test_the_commands_pack_and_open_it_with_its_scenarios(source, tmp_path):
    flat = write_dem(source / "flat.tif", np.full((241, 361), 500, "int16"))
    study = with_item(valley_study(source), ("scenario",), {"name": "flat", "set": {"terrain.files": [flat]}})
    glidecast.save_study(study, source / "a.toml")
    before = run_json("point", source / "a.toml", "--scenario", "flat")
    pack = run_json("pack", source / "a.toml", "--out", tmp_path / "a.glidecast")["file"]
    shutil.rmtree(source)
    assert run_json("point", pack, "--scenario", "flat") == before
    assert run_json("inspect", pack)["kind"] == "study"
    with pytest.raises(glidecast.InputError, match="field pack"):
        glidecast.save_study(study, pack)


def test_a_cut_off_pack_and_one_that_points_outside_are_refused(source, tmp_path):
    glidecast.pack_study(valley_study(source), tmp_path / "a.glidecast")
    (tmp_path / "cut.glidecast").write_bytes((tmp_path / "a.glidecast").read_bytes()[:-200])
    with zipfile.ZipFile(tmp_path / "a.glidecast", "a") as archive:
        archive.writestr("../../escaped.txt", "text")
    assert "cut off" in run("point", tmp_path / "cut.glidecast").err
    assert "outside the pack" in run("point", tmp_path / "a.glidecast").err
