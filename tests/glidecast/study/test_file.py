"""The study file: reading, refusing, editing and saving."""

import os
import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

import glidecast
from glidecast.study import edits
from glidecast.study.fields import settings_of
from glidecast.study.settings_text import format_value, parse_value
from glidecast.study.storage.file import parse_study, study_text
from tests.support import ROOT
from tests.support.studies import changed

SAMPLE = ROOT / "tests" / "samples" / "format-1.toml"
TEXT = SAMPLE.read_text()


def test_format_1_opens_whole():
    study, folder = glidecast.load_study(SAMPLE), SAMPLE.parent.resolve()
    assert study.orbits.sources == ("gps-24", str(folder / "almanacs" / "galileo.xml"))
    assert (study.orbits.outages, study.orbits.planned_outages[0].end.hour) == ((0.9, 0.08, 0.02), 9)
    assert study.terrain.file_facts[0].file == study.terrain.files[1]
    assert (study.station.lat_deg, study.station.horizon[1]) == (pytest.approx(47.259), (90, 4))
    assert (study.approaches[0].legs[0].turn_deg, study.points[0].approach) == (20, "26")
    assert (study.obstacles[0].above_ground_m, study.service.fasval_m) == (14, 9.5)
    assert (study.siting.areas[0].kind, study.world.phase, study.raim.method) == ("forbidden", "rollout", "araim")
    better = glidecast.with_scenario(study, "Better station")
    assert (better.station.gad, better.terrain.files) == ("C", study.terrain.files[:1])


def test_the_least_study_predicts_at_the_decision_point(tmp_path):
    text = "[station]\nlat_deg=47\nlon_deg=11\n[[approach]]\nlat_deg=47\nlon_deg=11\ncourse_deg=80"
    result = glidecast.predict_point(parse_study(text, tmp_path / "least.toml"))
    assert (result.name, result.epochs, result.val_m) == ("decision point", 86400, pytest.approx(10, abs=0.01))
    assert "sea level" in result.warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("gpa_deg", "gpa_dg", r"line 79, approach\[1\].gpa_dg: Unknown key 'gpa_dg'.*'gpa_deg'"),
        ("[station]", "[statoin]", "Unknown key 'statoin'.*'station'"),
        ("course_deg", "corse_deg", "nearest known key here is 'course_deg'"),
        ("range_m", "receivers", r"belongs under \[station\]"),
        ("receivers = 3", "receivers = 7", "line 38, station.receivers: 7 is out of range.*2 to 4"),
        ("receivers = 3", "receivers = true", "not a whole number"),
        ("step_s = 30", "step_s = nan", "not a finite number"),
        ("lat_deg = 47.29", "lat_deg = 97.29", r"approach\[1\].leg\[1\].lat_deg.*out of range"),
        ('gad = "B"', 'gad = "X"', "Use one of: A, B, C"),
        ("format = 1", "format = 2\nnovelty = 1", "newer than this version.*Upgrade"),
        ("course_deg = 261.05", "", "course_deg: This value is missing"),
        ("mask_deg = 6.0", "mask_deg = 6,0", "line 23.*not valid TOML"),
        ("0.9, 0.08", "0.8, 0.08", "sum to 0.9"),
        ('approach = "26"', 'approach = "08"', "not in the study. Use one of: 26"),
        ("above_ground_m = 3.5", "above_ground_m = 3.5\nheight_m = 5", "Keep one"),
        ("[[point]]", "[point]", r"Start it with \[\[point\]\]"),
        ("43200\nstep_s = 30", "30000000\nstep_s = 1", "limit is 10,000,000"),
        ("chart.tif", "https://example.invalid/chart.tif", "network address"),
        ("chart.tif", "/vsicurl/chart.tif", "network address"),
    ],
)
def test_a_mistake_is_refused_with_its_place_and_mend(tmp_path, old, new, said):
    with pytest.raises(glidecast.InputError, match=r"bad\.toml.*" + said):
        parse_study(TEXT.replace(old, new, 1), tmp_path / "bad.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_any_usual_encoding_reads_the_same(tmp_path, encoding):
    text = TEXT.replace("Innsbruck", "Zürich")
    (tmp_path / "a.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert glidecast.load_study(tmp_path / "a.toml") == parse_study(text, tmp_path / "a.toml")


@given(st.integers(0, len(TEXT)), st.integers(0, 40), st.text('[]"=.,-e19 \n{}', max_size=4))
def test_a_damaged_study_opens_or_is_refused(at, cut, inserted):
    try:
        assert parse_study(TEXT[:at] + inserted + TEXT[at + cut :], SAMPLE).format == 1
    except glidecast.InputError as error:
        assert str(error).startswith(str(SAMPLE))


def test_saving_changes_only_what_changed(tmp_path):
    path = shutil.copy(SAMPLE, tmp_path)
    study = glidecast.load_study(path)
    assert glidecast.save_study(study, path) == TEXT
    saved = glidecast.save_study(changed(study, terrain__mask_deg=7, approach__gpa_deg=3.5), path)
    assert saved == TEXT.replace("6.0 #", "7.0 #").replace("3.77", "3.5")


def test_saving_elsewhere_keeps_files_and_comments(tmp_path):
    study = edits.with_values(glidecast.load_study(SAMPLE), {("approach", 0, "name"): 'a "b" <c>'})
    study = edits.with_item(study, ("approach",), {"name": "08", "lat_deg": 47.0, "lon_deg": 11.0, "course_deg": 81}, 0)
    study = edits.with_item(study, ("approach", 0, "leg"), {"lat_deg": 47.0, "lon_deg": 10.8})
    study = edits.without_item(changed(study, station__height_m=590), ("obstacle", 0))
    saved = glidecast.save_study(study, tmp_path / "new.toml", TEXT)
    assert glidecast.load_study(tmp_path / "new.toml") == study
    assert "6.0 # The receiver's own." in saved
    assert "# From the AIP." in saved
    assert study.points[0].approach == 'a "b" <c>'


def test_a_fresh_file_holds_the_whole_study():
    study = glidecast.load_study(SAMPLE)
    assert parse_study(study_text(study), SAMPLE) == study


def test_a_failed_save_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = shutil.copy(SAMPLE, tmp_path)
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(glidecast.InputError, match="No space left"):
        glidecast.save_study(glidecast.Study(), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == [TEXT]


def test_every_value_reads_back_from_its_text():
    study = glidecast.load_study(SAMPLE)
    tables = [(name,) for name in ("time", "orbits", "terrain", "station", "aircraft", "service")]
    for key in [*tables, ("approach", 0), ("obstacle", 0), ("scenario", 0)]:
        for name, declared in settings_of(type(edits.value_at(study, key))).items():
            if not declared.is_table:
                text = format_value(declared, edits.value_at(study, (*key, name)))
                again = edits.with_values(study, {(*key, name): parse_value(declared, text)})
                assert format_value(declared, edits.value_at(again, (*key, name))) == text


def test_settings_are_found_by_dotted_keys():
    study = glidecast.with_settings(glidecast.load_study(SAMPLE), {"approach.26.tch_m": "50 ft", "station.gad": "a"})
    assert (study.approaches[0].tch_m, study.station.gad) == (15.24, "A")
    assert glidecast.with_settings(study, {"approach[1].leg[1].turn_deg": 5}).approaches[0].legs[0].turn_deg == 5
    with pytest.raises(glidecast.InputError, match="nearest known key here is 'mask_deg'"):
        glidecast.with_settings(study, {"terrain.mask": 4})
