import shutil

import pytest

import glidecast
from glidecast.study.changes.scenarios import scenario_differences, with_kept_scenario
from glidecast.study.edits import with_values, without_item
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


def antennas(count, north_deg=0.0, **first):
    places = [{"lat_deg": 47.001234567891 + north_deg + 0.001 * number, "lon_deg": 11.0} for number in range(count)]
    return [place | (first if not number else {}) for number, place in enumerate(places)]


def design(study, count, north_deg=0.0, **first):
    """Return the study with this many reference antennas, and half as many broadcast antennas."""
    masts = [{"name": f"VDB {number}", "lat_deg": 47 + north_deg, "lon_deg": 11.01} for number in range(count // 2)]
    return with_values(study, {("station", "antenna"): antennas(count, north_deg, **first), ("broadcast",): masts})


def applied(study, name):
    return glidecast.with_scenario(study, name).model_copy(update={"scenarios": ()})


@pytest.fixture
def airport():
    approaches = [
        {"name": name, "lat_deg": 47.0, "lon_deg": lon_deg, "height_m": 500.0, "course_deg": course_deg}
        for name, lon_deg, course_deg in (("09", 10.98, 90), ("27", 11.02, 270))
    ]
    return glidecast.Study(station={"lat_deg": 47.002, "lon_deg": 11.0}, approaches=approaches)


@pytest.mark.parametrize(("kept", "present"), [(4, 4), (4, 2), (2, 4), (0, 3), (3, 0)])
def test_a_scenario_restores_its_own_antennas(airport, kept, present, tmp_path):
    design_b = design(airport, kept, horizon=[[0, 7.5], [180, 2]])
    study = design(with_kept_scenario(design_b, "B"), present, north_deg=0.01)
    assert {"station.antenna", "broadcast"} <= scenario_differences(study, "B").keys()
    glidecast.save_study(study, tmp_path / "study.toml")
    reopened = glidecast.load_study(tmp_path / "study.toml")
    assert reopened == study and hash(reopened) == hash(study)
    assert applied(reopened, "B") == design_b
    assert not scenario_differences(glidecast.with_scenario(reopened, "B"), "B")


def test_a_scenario_restores_outages_legs_and_obstacles(airport):
    lists = {
        ("orbits", "planned_outage"): [{"satellite": "G04", "start": "2026-08-17T00:00:00.5Z"}],
        ("approach", 1, "leg"): [{"name": 'it\'s "FIX"', "lat_deg": 47.1, "lon_deg": 11.3, "turn_deg": 30.0}],
        ("obstacle",): [{"outline": [(47.003, 11.0)], "top_m": 520.0}],
    }
    full = with_values(airport, lists)
    assert applied(with_values(with_kept_scenario(full, "full"), dict.fromkeys(lists)), "full") == full
    assert applied(with_values(with_kept_scenario(airport, "bare"), lists), "bare") == airport


def test_a_scenario_follows_an_approach_that_is_renamed_or_removed(airport):
    study = with_values(with_kept_scenario(airport, "kept"), {("approach", 1, "name"): "West"})
    assert applied(changed(study, approach__West__gpa_deg=4), "kept").approach_named("West").gpa_deg == 3
    for index in (0, 1):
        assert applied(without_item(study, ("approach", index)), "kept").approaches == (study.approaches[1 - index],)


def test_a_change_to_one_antenna_is_kept_with_the_others(airport):
    study = design(airport, 3)
    taller = {"station.antenna[3].above_ground_m": 12.0}
    assert applied(design(with_kept_scenario(study, "tall", taller), 2), "tall") == glidecast.with_settings(
        study, taller
    )


def test_a_scenario_that_names_no_list_leaves_the_lists_to_the_study(airport):
    study = with_values(design(airport, 4), {("scenario",): [{"name": "old", "set": {"station.gad": "B"}}]})
    assert applied(study, "old") == changed(design(airport, 4), station__gad="B")


def test_a_list_written_by_hand_is_applied_and_a_wrong_one_is_refused(tmp_path):
    (tmp_path / "study.toml").write_text("""
        [[scenario]]
        name = "two"
        set = { "station.antenna.RR2.horizon_file" = "east.csv", "station.antenna" = [
            { lat_deg = 47, lon_deg = 11, horizon_file = "west.csv" }, { lat_deg = 47, lon_deg = 11.002 }] }
        [[scenario]]
        name = "wrong"
        set = { "station.antenna" = "[{ lat_deg = 47" }
    """)
    study = glidecast.load_study(tmp_path / "study.toml")
    files = [antenna.horizon_file for antenna in applied(study, "two").station.antennas]
    assert files == [str(tmp_path / "west.csv"), str(tmp_path / "east.csv")]
    assert scenario_differences(study, "two") == {"station.antenna": "2 (the study has none)"}
    with pytest.raises(glidecast.InputError, match="not a list of tables"):
        applied(study, "wrong")


def test_the_files_of_a_scenarios_lists_move_with_the_folder_and_are_packed(tmp_path):
    (here := tmp_path / "here").mkdir()
    (here / "trees.csv").write_text("azimuth_deg,elevation_deg\n0,20\n120,20\n240,20\n")
    study = valley_study(here, time__duration_s=7200, time__step_s=60, orbits__outages="none")
    lat_deg, lon_deg = study.station.place
    (here / "masts.csv").write_text(f"obstacle,lat,lon,height_agl_m\nmast,{lat_deg + 0.001},{lon_deg},30\n")
    lists = {
        ("station", "antenna"): [
            {"lat_deg": lat_deg, "lon_deg": lon_deg + east_deg, "horizon_file": str(here / "trees.csv")}
            for east_deg in (0, 0.002)
        ],
        ("obstacle_list",): [{"file": str(here / "masts.csv")}],
        ("terrain", "file_facts"): [{"file": study.terrain.files[0], "height_unit": "m"}],
    }
    study = with_values(with_kept_scenario(with_values(study, lists), "B"), dict.fromkeys(lists))
    expected = [row.vpl_m.mean for row in glidecast.compare_scenarios(study).rows]
    assert expected[1] > 1.1 * expected[0]
    assert str(tmp_path) not in glidecast.save_study(study, here / "study.toml")
    moved = glidecast.load_study(here.rename(tmp_path / "there") / "study.toml")
    glidecast.pack_study(moved, tmp_path / "field.glidecast")
    shutil.rmtree(tmp_path / "there")
    packed = glidecast.load_study(tmp_path / "field.glidecast")
    assert [row.vpl_m.mean for row in glidecast.compare_scenarios(packed).rows] == pytest.approx(expected, rel=1e-4)
    variant = applied(packed, "B")
    assert len(variant.obstacle_lists) == 1 and variant.terrain.file_facts[0].file == variant.terrain.files[0]


def test_a_kept_row_starts_from_its_scenario_as_the_sweep_does(airport):
    study = design(with_kept_scenario(design(airport, 4), "B"), 2, north_deg=0.01)
    moved = {"station.lat_deg": 47.004}
    kept = with_kept_scenario(study, "row", moved, dict(study.scenario_named("B").set))
    assert applied(kept, "row") == glidecast.with_settings(design(airport, 4), moved)


def test_an_approach_that_replaces_others_does_not_get_their_kept_settings(airport):
    published = {"name": "GLS 09", "lat_deg": 47.0001, "lon_deg": 10.98, "course_deg": 91.0, "gpa_deg": 3.5}
    study = with_values(with_kept_scenario(airport, "kept"), {("approach",): [published]})
    assert applied(study, "kept").approaches == study.approaches
