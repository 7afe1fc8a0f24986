import glidecast
from glidecast.study.scenarios import scenario_differences, with_kept_scenario
from tests.support.studies import changed, valley_study


def test_a_kept_scenario_survives_edits_saving_and_moving_the_folder(tmp_path):
    (tmp_path / "here").mkdir()
    study = valley_study(
        tmp_path / "here", station__horizon=[[0, 5.5], [90, 12]], time__start="2026-08-17T00:00:00Z",
        orbits__outages=[0.9, 0.1], orbits__exclude=["G01"],
    )  # fmt: skip
    edited = changed(
        with_kept_scenario(study, "first"), station__height_m=510, station__horizon=[], aircraft__speed_m_s=60,
        approach__gpa_deg=4, terrain__files=[], time__start=None, service__systems=["E"],
    )  # fmt: skip
    glidecast.save_study(edited, tmp_path / "here" / "study.toml")
    assert glidecast.load_study(tmp_path / "here" / "study.toml") == edited
    moved = glidecast.load_study((tmp_path / "here").rename(tmp_path / "there") / "study.toml")
    restored = glidecast.with_scenario(moved, "first").model_copy(update={"scenarios": ()})
    assert restored == changed(study, terrain__files=[str(tmp_path / "there" / "valley.tif")])


def test_differences_are_only_what_the_study_has_otherwise(tmp_path):
    study = with_kept_scenario(valley_study(tmp_path), "steep", {"approach.27.gpa_deg": 4})
    assert scenario_differences(study, "steep") == {"approach.27.gpa_deg": "4"}
    assert scenario_differences(changed(study, approach__gpa_deg=4, aircraft__speed_m_s=60), "steep") == {
        "aircraft.speed_m_s": "by service type"
    }
