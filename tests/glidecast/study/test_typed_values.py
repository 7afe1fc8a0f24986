"""A typed value counts and is saved, even where it equals the setting's default."""

import pytest

import glidecast
from glidecast.study.edits import with_values
from glidecast.study.settings_text import read_assignments
from glidecast.study.surfaces import standard_of
from tests.support.commands import run_json
from tests.support.studies import changed

DEFAULTS = {"strip_half_width_m": 140.0, "strip_end_m": 60.0, "side_run": 7.0, "approach_run": 50.0}
FAA = glidecast.Study(siting={"surfaces": "faa"})


@pytest.mark.parametrize(("key", "default"), DEFAULTS.items())
def test_a_typed_default_is_a_change_that_is_saved_and_can_be_reset(key, default, tmp_path):
    (file := tmp_path / "study.toml").write_text('[siting]\nsurfaces = "faa"\n')
    typed = with_values(FAA, read_assignments(FAA, [f"siting.{key}={default:g}"]))
    assert typed != FAA and getattr(FAA.siting, key) == getattr(typed.siting, key) == default
    edited = changed(typed, siting__listed=3)
    glidecast.save_study(edited, file)
    assert f"{key} = {default}" in file.read_text() and glidecast.load_study(file) == edited
    for study in (FAA, typed):
        for options in ({}, {"exclude_defaults": True}):
            assert glidecast.Study.model_validate(study.model_dump(by_alias=True, **options)) == study
    glidecast.save_study(glidecast.with_settings(typed, {f"siting.{key}": None}), file)
    assert key not in file.read_text() and glidecast.load_study(file) == FAA


def test_typed_defaults_replace_the_faas_figures():
    own, left_out = standard_of(glidecast.Study(siting={"surfaces": "faa", **DEFAULTS}).siting), standard_of(FAA.siting)
    assert (own.strip_half_m, own.strip_end_m, own.approach) == (140, 60, ((pytest.approx(15_240), 0.02),))
    assert (left_out.strip_half_m, left_out.strip_end_m) == pytest.approx((152.4, 60.96))
    assert standard_of(changed(FAA, siting__listed=3).siting) == left_out


def test_the_typed_strip_decides_the_verdict(tmp_path):
    """The station stands 150 m from the centreline, and level with it."""
    study = glidecast.Study(
        station={"lat_deg": 0.01, "lon_deg": 150 / 111_319.5, "height_m": 0.5},
        approaches=[{"lat_deg": 0, "lon_deg": 0, "height_m": 0, "course_deg": 0, "runway_length_m": 3000}],
        siting={"surfaces": "faa"}, orbits={"outages": "none"}, time={"duration_s": 1800, "step_s": 60},
    )  # fmt: skip
    glidecast.save_study(study, file := tmp_path / "study.toml")
    assert "strip" in " ".join(run_json("assess", file)["reasons"])
    assert "strip" not in " ".join(run_json("assess", file, "--set", "siting.strip_half_width_m=140")["reasons"])


@pytest.mark.parametrize("height", [{}, {"above_ground_m": 10.0}])
def test_an_obstacles_height_beside_its_top_counts_only_if_typed(height, tmp_path):
    study = glidecast.Study(obstacles=[{"outline": [(47.0, 11.0)], "top_m": 600.0, **height}])
    edited = changed(study, obstacle__radius_m=5)
    assert (edited.obstacles[0].has_height, edited.obstacles[0].above_ground_m) == (bool(height), 10)
    glidecast.save_study(edited, tmp_path / "study.toml")
    assert glidecast.load_study(tmp_path / "study.toml") == edited
    for name in ("places.geojson", "places.kml"):
        run_json("export", tmp_path / "study.toml", "--out", tmp_path / name)
        assert ("above_ground_m" in run_json("inspect", tmp_path / name)["obstacles"][0]) == bool(height)
