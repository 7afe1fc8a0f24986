import copy
import json
import pickle

import glidecast
from glidecast.runtime.doubts import Doubt, merged
from glidecast.runtime.warning_codes import Code, Severity
from glidecast.study.fields import settings_of
from glidecast.study.validation import table_at
from tests.support.commands import run_json
from tests.support.studies import valley_study


def test_a_doubt_is_a_string_that_keeps_its_details():
    doubt = Doubt(Code.UNDER_TERRAIN, "It is low.", "station.height_m", Severity.CAUTION)
    assert json.dumps([doubt]) == '["It is low."]'
    for same in (pickle.loads(pickle.dumps(doubt)), copy.deepcopy(doubt), doubt.reworded("It is low.")):
        assert same.summary() == {
            "code": "under_terrain", "severity": "caution", "sentence": "It is low.", "setting": "station.height_m",
        }  # fmt: skip


def test_every_code_is_about_a_setting_that_exists():
    for code in (code for code in Code if code.setting):
        *tables, key = code.setting.split(".")
        assert key in settings_of(table_at(tuple(tables))), code


def test_merging_puts_the_gravest_first_and_keeps_the_nearest_edge():
    far, near = (Doubt(Code.TERRAIN_EDGE, f"{reach_m} m", reach_m=reach_m) for reach_m in (9000, 800))
    note, void = Doubt(Code.SATELLITES_OUT, "note"), Doubt(Code.ORBITS_OLD, "void")
    assert merged([note, far, void, near, note]) == [void, near, note]


def test_details_stand_beside_the_sentences_in_python_and_json(tmp_path):
    study = valley_study(tmp_path, station__height_m=380)
    glidecast.save_study(study, tmp_path / "low.toml")
    result, summary = glidecast.predict_point(study), run_json("point", tmp_path / "low.toml")
    assert [one.summary() for one in result.warning_details] == summary["warning_details"]
    assert [one["sentence"] for one in summary["warning_details"]] == summary["warnings"] == result.warnings
    assert [(one.code, one.setting) for one in result.warning_details if one.severity == "void"] == [
        ("under_terrain", "station.height_m")
    ]
