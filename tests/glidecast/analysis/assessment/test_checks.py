"""Every outcome of every check, each reached by a small change to an airport that is green."""

import numpy as np
import pytest
import rasterio

import glidecast
from glidecast.analysis.assessment.outcome import outcome_of
from glidecast.gbas.service_types import SERVICE_TYPES, Mitigation, preset
from glidecast.study.edits import with_item, with_values, without_item
from glidecast.study.runways import runways_of
from glidecast.terrain.gdal import MODELLED_TAG
from tests.support.studies import changed, check_of, codes, green_study, verdict_of, with_waiver

AROUND_THE_STATION = [[47.0025, 11.004], [47.0025, 11.006], [47.0033, 11.006], [47.0033, 11.004]]
OPPOSITE = {"name": "27", "lat_deg": 47.0, "lon_deg": 11.026, "height_m": 500, "course_deg": 270, "length_m": 2500}
GENTLE_CLIMB = {"missed_climb_percent": 2}


@pytest.fixture(scope="module")
def green(tmp_path_factory):
    """It has GAST E on two frequencies, which needs no screening and so is quick to judge."""
    return changed(green_study(tmp_path_factory.mktemp("plain")), service__type="E", aircraft__filter_start_s=0)


def test_an_airport_is_green_only_when_every_check_is_settled(green):
    result = verdict_of(green)
    passing = {"availability", "continuity", "terrain", "ionosphere", "path", "ground", "siting", "broadcast"}
    assert {check.id: check.outcome for check in result.checks} == dict.fromkeys([*passing, "obstacles"], "pass")
    assert (result.outcome, result.meets, result.reasons, result.worst.outcome) == ("meets", True, [], "meets")
    assert len(result.still_to_do) == 3
    beyond_the_terrain = changed(green, approach__missed_climb_percent=2)
    assert verdict_of(with_waiver(beyond_the_terrain, "obstacles")).outcome == "meets"
    unwaived = verdict_of(beyond_the_terrain)
    assert (unwaived.outcome, unwaived.meets, unwaived.checks[0].id) == ("provisional", True, "obstacles")
    assert outcome_of([]) == "provisional"


C, D = {"service__type": "C"}, {"service__type": "D"}
OUTCOMES = [
    ("availability", "fail", {"requirement__availability": 0.99999}),
    ("availability", "marginal", {"time__duration_s": 86_159}),
    ("availability", "pass", {"time__duration_s": 86_160}),
    ("availability", "invalid", {"station__height_m": 450}),
    ("longest_outage", "pass", {"requirement__longest_outage_s": 7200}),
    ("longest_outage", "fail", {"requirement__longest_outage_s": 5, "terrain__mask_deg": 20}),
    ("longest_outage", "marginal", {"requirement__longest_outage_s": 7200, "time__duration_s": 7200}),
    ("longest_outage", "invalid", {"requirement__longest_outage_s": 7200, "station__height_m": 450}),
    ("continuity", "fail", {"requirement__continuity_risk": 1e-10}),
    ("continuity", "marginal", {"time__duration_s": 7200}),
    ("continuity", "invalid", {"station__height_m": 450}),
    ("ionosphere", "pass", {"ionosphere__threat": "none"}),
    ("ionosphere", "pass", C),
    ("ionosphere", "not_checked", {**C, "ionosphere__threat": "none"}),
    ("ionosphere", "not_checked", {**D, "ionosphere__threat": "none"}),
    ("ionosphere", "pass", {**D, "ionosphere__threat": [[15, 500]]}),
    ("ionosphere", "invalid", {**D, "ionosphere__threat": [[15, 100], [65, 501]]}),
    ("ionosphere", "invalid", {"service__type": "D1"}),
    ("ionosphere", "invalid", {"service__dual_frequency": False}),
    ("terrain", "not_checked", {"terrain__files": []}),
    ("terrain", "marginal", {"terrain__mask_deg": 1}),
    ("decision_height", "pass", {**C, "approach__decision_height_m": 60.96}),
    ("decision_height", "fail", {**C, "approach__decision_height_m": 30}),
    ("path", "not_checked", {"terrain__files": []}),
    ("path", "not_checked", {"approach__length_m": 15_000}),
    ("path", "invalid", {"approach__height_m": 400}),
    ("obstacles", "pass", C),
    ("obstacles", "pass", {"approach__missed_turn_m": 3000, "approach__missed_climb_percent": 2}),
    ("obstacles", "fail", {**C, "clearance__terrain_margin_m": 20}),
    ("obstacles", "fail", {"clearance__terrain_margin_m": 24}),
    ("obstacles", "fail", {**C, "approach__gpa_deg": 6, "approach__missed_climb_percent": 5}),
    ("obstacles", "marginal", {"approach__missed_climb_percent": 2}),
    ("obstacles", "not_checked", {"terrain__files": []}),
    ("obstacles", "invalid", {"approach__height_m": 400}),
    ("obstacles", "invalid", {"approach__gpa_deg": 2.4}),
    ("siting", "fail", {"station__lat_deg": 47.0005}),
    ("siting", "fail", {"requirement__transmitter_distance_m": 300}),
    ("siting", "marginal", {"station__first_guess": True}),
    ("siting", "marginal", {"station__lat_deg": 47.0016}),
    ("siting", "invalid", {"station__height_m": 600, "station__lat_deg": 47.002}),
    ("siting", "not_checked", {"siting__check_runway": False, "station__lat_deg": 47.0005}),
    ("siting", "not_checked", {"siting__check_slope": False}),
    ("siting", "not_checked", {"siting__check_distance": False}),
    ("ground", "fail", {"station__lat_deg": 47.011}),
    ("ground", "fail", {"broadcast__lat_deg": 47.011}),
    ("broadcast", "fail", {"requirement__min_field_uv_m": 50_000}),
    ("broadcast", "marginal", {"requirement__field_margin_db": 40}),
    ("broadcast", "invalid", {"approach__length_m": 15_000}),
    ("broadcast", "invalid", {"approach__height_m": 400}),
]


@pytest.mark.parametrize(("name", "outcome", "settings"), OUTCOMES)
def test_a_setting_gives_a_check_this_outcome(green, name, outcome, settings):
    result = verdict_of(changed(green, **settings))
    check = check_of(result, name)
    assert check.outcome == outcome
    assert (result.outcome == "meets") == (outcome == "pass")
    assert result.meets <= (outcome not in ("fail", "invalid"))
    assert check.sentence.endswith(".") and bool(check.next_step) == (outcome != "pass")
    if check.offer:
        offered = check_of(verdict_of(glidecast.with_settings(changed(green, **settings), check.offer.set)), name)
        assert offered.outcome == "pass"


def test_an_availability_that_passes_by_less_than_the_method_resolves_is_marginal(green):
    found = verdict_of(green).long_term_availability
    outcomes = [
        check_of(verdict_of(changed(green, requirement__availability=found - share * (1 - found))), "availability")
        for share in (-0.001, 0.01, 0.03)
    ]
    assert [check.outcome for check in outcomes] == ["fail", "marginal", "pass"]


def test_continuity_is_not_checked_where_the_approach_is_never_available(green):
    result = verdict_of(changed(green, terrain__mask_deg=80, requirement__availability=0))
    assert check_of(result, "continuity").outcome == "not_checked" and result.worst.continuity_risk is None


def test_a_failure_that_rests_on_invalid_figures_is_invalid(green):
    result = verdict_of(changed(green, service__type="D1", requirement__availability=0.999999))
    assert (result.outcome, result.failures, result.figures_are_valid) == ("cannot_be_judged", (), False)
    assert result.checks[0].id == "ionosphere" and result.reasons == [result.checks[0].sentence]


def test_a_failure_goes_before_an_invalid_check(green):
    assert verdict_of(changed(green, service__type="D1", station__lat_deg=47.0005)).outcome == "fails"


@pytest.mark.parametrize(
    ("name", "table"), [("broadcast", ("broadcast",)), ("ground", ("siting", "area")), ("siting", ("runway",))]
)
def test_a_check_whose_input_is_missing_is_not_checked(green, name, table):
    result = verdict_of(with_values(green, {table: []}))
    assert check_of(result, name).outcome == "not_checked" and result.outcome == "provisional"


@pytest.mark.parametrize("group", ["taxiway", "apron", "road", "building"])
def test_an_antenna_on_occupied_ground_fails_even_if_that_ground_is_only_shown(green, group):
    study = with_item(green, ("siting", "area"), {"kind": "shown", "group": group, "outline": AROUND_THE_STATION})
    check = check_of(verdict_of(study), "ground")
    assert check.outcome == "fail" and group in check.sentence


def test_a_path_through_an_obstacle_fails_that_approach_alone(green):
    tower = {"name": "tower", "outline": [[47.0, 10.98]], "radius_m": 30, "top_m": 620}
    turning_before_it = OPPOSITE | {"missed_turn_m": 3000}
    result = verdict_of(with_item(with_item(green, ("approach",), turning_before_it), ("obstacle",), tower))
    assert [(one.name, one.can_be_flown) for one in result.approaches] == [("09", False), ("27", True)]
    assert [check_of(result, "path", name).outcome for name in ("09", "27")] == ["fail", "pass"]
    assert result.outcome == "fails" and result.approaches[1].meets


@pytest.mark.parametrize(
    ("length_m", "lat_deg", "outcome", "published"),
    [(3500, 47.002, "pass", "pass"), (2500, 47.002, "marginal", "pass"), (3500, 47.01, "fail", "pass")],
)
def test_drawn_legs_are_checked_and_published_ones_get_notes(green, length_m, lat_deg, outcome, published):
    study = changed(green, approach__length_m=length_m)
    study = with_item(study, ("approach", 0, "leg"), {"lat_deg": lat_deg, "lon_deg": 10.94})
    result = verdict_of(study)
    assert (check_of(result, "path").outcome, result.worst.can_be_flown) == (outcome, outcome != "fail")
    check = check_of(verdict_of(with_values(study, {("approach",): [study.approaches[0].as_published()]})), "path")
    assert check.outcome == published and ("only a note" in check.sentence) == (outcome != "pass")


def test_a_ridge_beyond_the_range_is_marginal_until_the_range_reaches_it(tmp_path):
    study = green_study(tmp_path, lambda lat_deg, _: 600 * (np.abs(lat_deg - 47.04) < 0.003))
    check = check_of(verdict_of(changed(study, service__type="E", terrain__range_m=2000)), "terrain")
    assert check.outcome == "marginal" and "north" in check.sentence
    longer = glidecast.with_settings(changed(study, service__type="E"), check.offer.set)
    assert check_of(verdict_of(longer), "terrain").outcome == "pass"


def test_a_bank_beside_the_antenna_that_the_horizon_leaves_out_is_marginal(tmp_path):
    def bank_m(lat_deg, lon_deg):
        return 12.0 * (np.hypot(lat_deg - 47.00333, lon_deg - 11.005) < 0.0002)

    result = verdict_of(changed(green_study(tmp_path, bank_m), service__type="E", station__lat_deg=47.0025))
    assert "near_ground" in codes(result) and check_of(result, "terrain").outcome == "marginal"


def test_the_siting_check_gives_every_reservation_that_a_waiver_would_accept(green):
    study = with_waiver(changed(green, siting__check_slope=False, station__lat_deg=47.0016), "siting")
    sentence = check_of(verdict_of(study), "siting").sentence
    assert "slope rule is switched off" in sentence and "heights may be" in sentence


def test_leaving_out_the_cross_runway_does_not_clear_a_station_that_stands_on_it():
    study = changed(glidecast.new_airport_study(glidecast.find_airport("KRNO"), "16R"), time__duration_s=600)
    pavements = runways_of(study).pavements
    (cross,) = [pavement for pavement in pavements if "25" in pavement.name or "26" in pavement.name]
    east = max(cross.ends, key=lambda end: end[1])
    on_it = changed(study, station__lat_deg=east[0], station__lon_deg=east[1] - 0.001)
    without = [pavement for pavement in pavements if pavement is not cross]
    assert check_of(verdict_of(with_values(on_it, {("runway",): pavements})), "siting").outcome == "fail"
    check = check_of(verdict_of(with_values(on_it, {("runway",): without})), "siting")
    assert check.outcome == "not_checked" and cross.name in check.sentence
    assert "leaves out" not in check_of(verdict_of(with_values(study, {("runway",): without})), "siting").sentence


def test_a_runway_whose_position_is_not_known_leaves_the_siting_not_checked_until_it_has_an_approach():
    """The bundled list has no position for runway 04/22 at Carp."""
    sentences = [
        check_of(verdict_of(changed(study, time__duration_s=600)), "siting").sentence
        for runways in (["10"], ["10", "04"])
        for study in [glidecast.new_airport_study(glidecast.find_airport("CYRP"), runways)]
    ]
    assert ["is not known" in sentence for sentence in sentences] == [True, False]


def test_modelled_terrain_leaves_the_terrain_the_path_and_the_obstacles_not_checked(tmp_path):
    study = changed(green_study(tmp_path), service__type="E")
    with rasterio.open(study.terrain.files[0], "r+") as dataset:
        dataset.update_tags(**{MODELLED_TAG: "yes"})
    result = verdict_of(study)
    assert {check_of(result, name).outcome for name in ("terrain", "path", "obstacles")} == {"not_checked"}


def test_an_antenna_above_the_horizontal_surface_is_marginal(green):
    result = verdict_of(changed(green, station__lat_deg=47.008, station__above_ground_m=50))
    check = check_of(result, "siting")
    assert check.outcome == "marginal" and "aeronautical study" in check.sentence


def test_each_service_type_declares_its_traits():
    traits = {
        name: (one.mitigation, one.lowest_decision_height_m, one.needs_runway_coverage, one.max_station_distance_m)
        for name in SERVICE_TYPES
        for one in [preset(name)]
    }
    assert traits == {
        "C": (Mitigation.SCREENING, 60, False, None),
        "D": (Mitigation.MONITORS, 0, True, 5000),
        "D1": (Mitigation.NONE, 0, True, 5000),
        "E": (Mitigation.TWO_FREQUENCIES, 0, True, 5000),
    }
    assert preset("E", dual_frequency=False).mitigation is Mitigation.NONE
    assert [preset(name).falls_back_to for name in SERVICE_TYPES] == [None, "C", None, None]


@pytest.mark.parametrize("service", SERVICE_TYPES)
def test_the_checks_follow_the_traits(green, service):
    model = preset(service)
    study = changed(
        green, service__type=service, ionosphere__threat="none", time__duration_s=600, station__lon_deg=11.07,
        approach__decision_height_m=15,
    )  # fmt: skip
    result = verdict_of(with_values(study, {("runway",): []}))
    assert ("distance" in result.summary()["broken_rules"]) == bool(model.max_station_distance_m)
    assert (check_of(result, "broadcast").outcome == "not_checked") == model.needs_runway_coverage
    assert bool(check_of(result, "decision_height")) == bool(model.lowest_decision_height_m)


# Waivers


@pytest.fixture
def both_ends(green):
    """The surfaces of so gentle a climb reach beyond the terrain, which leaves the obstacles of both marginal."""
    return with_item(changed(green, approach__missed_climb_percent=2), ("approach",), OPPOSITE | GENTLE_CLIMB)


def obstacle_outcomes(study):
    return {check.approach: check.outcome for check in verdict_of(study).checks if check.id == "obstacles"}


def test_a_waiver_for_one_approach_leaves_the_other_open(both_ends):
    study = with_waiver(both_ends, "obstacles", "27", "The chart gives 200 ft.")
    result = verdict_of(study)
    assert {one.name: one.outcome for one in result.approaches} == {"09": "provisional", "27": "meets"}
    assert result.outcome == "provisional"
    check = check_of(result, "obstacles", "27")
    assert (check.outcome, check.found) == ("waived", "marginal")
    assert check.sentence.startswith(check.finding) and check.sentence.endswith("The chart gives 200 ft.")
    general = verdict_of(with_waiver(study, "obstacles", reason="For all."))
    assert general.outcome == "meets" and check_of(general, "obstacles", "27").waiver == "The chart gives 200 ft."


@pytest.mark.parametrize(
    ("accepted", "outcome"), [("fail", "waived"), ("not_checked", "waived"), ("marginal", "not_checked")]
)
def test_a_waiver_does_not_cover_a_result_worse_than_the_one_that_was_accepted(both_ends, accepted, outcome):
    waiver = {"check": "obstacles", "reason": "The chart gives 200 ft.", "outcome": accepted}
    result = verdict_of(with_item(changed(both_ends, terrain__files=[]), ("waiver",), waiver))
    assert check_of(result, "obstacles", "27").outcome == outcome
    assert any("worse than the one that was accepted" in note for note in result.warnings) == (outcome != "waived")


def test_a_waiver_follows_its_approach_and_goes_with_it(both_ends):
    renamed = with_values(with_waiver(both_ends, "obstacles", "27"), {("approach", 1, "name"): "West"})
    assert obstacle_outcomes(renamed) == {"09": "marginal", "West": "waived"}
    replaced = with_item(
        without_item(renamed, ("approach", 1)), ("approach",), {**OPPOSITE, **GENTLE_CLIMB, "name": "West"}
    )
    assert obstacle_outcomes(replaced) == {"09": "marginal", "West": "marginal"}


@pytest.mark.parametrize(
    ("waiver", "words"),
    [
        (("obstacle", None, "A reason."), "The nearest is 'obstacles'"),
        (("obstacles", "36", "A reason."), "not in the study"),
        (("obstacles", None, " \n"), "needs a reason"),
    ],
)
def test_a_bad_waiver_is_refused(green, waiver, words):
    with pytest.raises(glidecast.InputError, match=words):
        glidecast.assess(with_waiver(green, *waiver))


def test_a_waiver_is_saved_and_reopened(both_ends, tmp_path):
    study = with_waiver(both_ends, "obstacles", "27", 'The chart says "200 ft".\nIt is dated März 2026.')
    glidecast.save_study(study, tmp_path / "a.toml")
    reopened = glidecast.load_study(tmp_path / "a.toml")
    assert reopened.waivers == study.waivers and obstacle_outcomes(reopened)["27"] == "waived"


@pytest.mark.parametrize("waiver", [("terrain", None), ("survey", None), ("ground", "09")])
def test_a_waiver_that_changes_nothing_is_noted(green, waiver):
    result = verdict_of(with_waiver(green, *waiver))
    assert codes(result).count("waiver_idle") == 1
    assert not any(check.waiver for check in result.checks)


def test_a_waiver_for_one_approach_does_not_settle_a_check_of_the_airport(green):
    study = with_waiver(changed(green, station__first_guess=True), "siting", "09")
    assert verdict_of(study).worst.outcome == "provisional"


def test_waiving_a_guard_makes_the_figures_count_again(green):
    study = with_waiver(changed(green, service__type="D1"), "ionosphere")
    result = verdict_of(study)
    assert (result.outcome, result.figures_are_valid) == ("meets", True)
    assert verdict_of(changed(study, requirement__availability=0.999999)).outcome == "fails"


def test_waiving_the_availability_does_not_make_invalid_figures_valid(green):
    result = verdict_of(with_waiver(changed(green, service__type="D1"), "availability"))
    assert (result.outcome, result.figures_are_valid) == ("cannot_be_judged", False)
    assert not result.constellations[0].meets
