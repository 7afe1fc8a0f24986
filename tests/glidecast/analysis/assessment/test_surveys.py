"""A survey is never dropped in silence, and a real recording decides whether a site supports its GAD."""

import pytest

import glidecast
from glidecast.analysis.siting.candidates import with_station_at
from glidecast.study.airport.surveys import surveyed_places
from glidecast.study.edits import with_item, with_values, without_item
from glidecast.study.tables.station import Station
from tests.support import real_file
from tests.support.recordings import ESBJERG, ESBJERG_ORBITS, FIELD, beside, recording, simulate
from tests.support.studies import changed, check_of, codes, verdict_case, verdict_of, with_waiver

TREES = [(0, 0), (89, 0), (90, 35), (270, 35), (271, 0)]


def survey_outcome(study):
    return check_of(verdict_of(study), "survey").outcome


def carried_over(study):
    return glidecast.with_settings(study, check_of(verdict_of(study), "survey").offer.set)


def moved(study, north_m):
    return changed(study, station__lat_deg=study.station.place[0] + north_m / 111_200)


def designed(study):
    """Return the study with a design adopted 60 m from its station."""
    places = glidecast.with_default_antennas(moved(changed(study, station__horizon=[]), -60)).station.antennas
    return with_station_at(study, Station(antenna=places))


EDITS = {
    "moved": lambda study: changed(study, station__lat_deg=47.2595),
    "laid out": glidecast.with_default_antennas,
    "site adopted": lambda study: with_station_at(study, Station(lat_deg=47.2592, lon_deg=11.3535)),
    "design adopted": designed,
}


@pytest.mark.parametrize("edit", EDITS)
def test_a_surveyed_tree_line_is_not_lost_and_can_be_carried_over(edit, tmp_path):
    study = with_waiver(verdict_case(2), "obstacles")  # Innsbruck's mountains do not allow 200 ft.
    surveyed, edited = verdict_of(study), EDITS[edit](study)
    assert surveyed.outcome == "fails" and surveyed.long_term_availability == pytest.approx(0.9839, abs=2e-4)
    glidecast.save_study(edited, tmp_path / "edited.toml")
    edited = changed(glidecast.load_study(tmp_path / "edited.toml"), siting__check_runway=False)
    result = verdict_of(edited)
    assert result.long_term_availability > 0.999
    assert (result.outcome, check_of(result, "availability").outcome) == ("cannot_be_judged", "invalid")
    again = verdict_of(carried_over(edited))
    assert (again.outcome, check_of(again, "survey").outcome) == ("fails", "pass")
    assert again.long_term_availability == pytest.approx(surveyed.long_term_availability, abs=0.003)


def test_a_survey_counts_within_10_m_and_is_ignored_as_far_as_300_m():
    study = verdict_case(2, time__duration_s=600)
    outcomes = [survey_outcome(moved(study, north_m)) for north_m in (-9, -11, -295, -305)]
    assert outcomes == ["pass", "invalid", "invalid", "not_checked"]


def test_a_horizon_file_is_carried_over_too(tmp_path):
    (tmp_path / "trees.csv").write_text("azimuth_deg,elevation_deg\n" + "\n".join(f"{a},{e}" for a, e in TREES))
    study = verdict_case(
        2, time__duration_s=600, station__horizon=[], station__horizon_file=str(tmp_path / "trees.csv")
    )
    antennas = carried_over(glidecast.with_default_antennas(study)).station.antennas
    assert all(one.survey_counts and one.horizon_file == study.station.horizon_file for one in antennas)


def with_one_antenna_surveyed(receivers):
    study = verdict_case(2, time__duration_s=600, station__horizon=[], station__receivers=receivers)
    return with_values(glidecast.with_default_antennas(study), {("station", "antenna", 0, "horizon"): TREES})


def test_an_antenna_with_no_survey_beside_one_that_has_is_not_checked():
    result = verdict_of(with_one_antenna_surveyed(3))
    check = check_of(result, "survey")
    assert check.outcome == "not_checked" and "'RR2'" in check.sentence and "'RR3'" in check.sentence
    assert result.figures_are_valid


def test_laying_the_antennas_out_again_keeps_their_surveys():
    assert surveyed_places(glidecast.with_default_antennas(with_one_antenna_surveyed(4)))


def test_removing_one_of_two_antennas_keeps_the_survey_of_the_other():
    assert surveyed_places(without_item(with_one_antenna_surveyed(2), ("station", "antenna", 1)))


def airport_at(place, files, orbits=()):
    approach = {**beside(180, 400, place)._asdict(), "name": "09", "course_deg": 90, "length_m": 2500}
    study = glidecast.Study(time={"duration_s": 600}, station=place._asdict(), approach=[approach])
    table = {"name": "Day", "files": [str(file) for file in files], "orbits": [str(file) for file in orbits]}
    return with_item(study, ("recording",), table)


@pytest.fixture(scope="module")
def esbjerg():
    """Return a study that has Esbjerg's recording at its station, and that recording's survey."""
    found = glidecast.survey(recording(ESBJERG), orbits=real_file(ESBJERG_ORBITS))
    return airport_at(found.measurement.position, [recording(ESBJERG)], [real_file(ESBJERG_ORBITS)]), found


def test_a_recording_is_ignored_until_its_horizon_is_given_and_then_decides_by_the_gad(esbjerg):
    study, found = esbjerg
    assert verdict_of(study).outcome == "cannot_be_judged" and survey_outcome(study) == "invalid"
    given = glidecast.with_survey(study, found)
    check = check_of(verdict_of(given), "survey")
    assert (check.outcome, check.limit) == ("fail", 1) and check.value == pytest.approx(1.64, abs=0.01)
    lower = verdict_of(changed(given, station__gad="B"))
    assert check_of(lower, "survey").outcome == "pass"
    assert not any("Record a day" in work for work in lower.still_to_do)


def test_moving_11_m_and_carrying_the_survey_over_does_not_clear_a_poor_site(esbjerg):
    study = carried_over(moved(glidecast.with_survey(*esbjerg), 11))
    check = check_of(verdict_of(study), "survey")
    assert check.outcome == "not_checked" and "unsuitable for GAD C" in check.sentence


def test_one_antennas_recording_does_not_stand_for_the_others(esbjerg):
    study, found = esbjerg
    place = found.measurement.position
    study = changed(study, station__gad="B", station__height_m=None)
    study = with_values(study, {("station", "antenna"): [place._asdict(), beside(90, 120, place)._asdict()]})
    study = glidecast.with_survey(study, found, "RR1")
    result = verdict_of(study)
    assert check_of(result, "survey").outcome == "not_checked" and result.figures_are_valid
    result = verdict_of(with_values(study, {("station", "antenna", 1, "horizon"): [(0, 3), (180, 3)]}))
    assert check_of(result, "survey").outcome == "pass"
    assert any("Record a day" in work for work in result.still_to_do)


def test_an_obstruction_over_the_limit_in_a_recording_is_marginal(esbjerg, monkeypatch):
    study, found = changed(glidecast.with_survey(*esbjerg), station__gad="B"), esbjerg[1].measurement
    monkeypatch.setattr(
        "glidecast.receiver.suitability.MARGINAL_OBSTRUCTION_DEG", found.horizon.obstruction_deg.max() - 1
    )
    assert survey_outcome(study) == "marginal"


def test_a_simulated_recording_confirms_nothing(tmp_path):
    file = simulate(tmp_path)
    found = glidecast.survey(file)
    assert found.summary()["suitability"]["outcome"] == "suitable"
    check = check_of(verdict_of(glidecast.with_survey(airport_at(FIELD, [file]), found)), "survey")
    assert check.outcome == "not_checked" and "simulated" in check.sentence


def test_a_recording_that_cannot_be_read_is_not_checked(tmp_path):
    (tmp_path / "day.rnx").write_text("This is no recording.")
    result = verdict_of(airport_at(FIELD, [tmp_path / "day.rnx"]))
    assert check_of(result, "survey").outcome == "not_checked" and "survey_elsewhere" not in codes(result)
