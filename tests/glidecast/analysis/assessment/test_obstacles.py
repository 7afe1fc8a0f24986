"""Paths that cannot be flown, decision heights that the obstacles do not allow, and what is offered for them."""

import pytest

import glidecast
from glidecast.analysis.assessment.minima import minima_in_steps
from glidecast.geo.frames import FOOT_M
from glidecast.study.edits import with_values
from glidecast.study.service_model import service_model
from tests.support import case_file
from tests.support.studies import (
    changed,
    check_of,
    green_study,
    place_at,
    verdict_of,
    with_obstacle,
    with_waiver,
)

QUICK = {"time__duration_s": 1800, "siting__positions": 20}


def ground_case(name, **settings):
    return changed(glidecast.load_study(case_file(f"0.2.0/ground/{name}.toml")), **QUICK, **settings)


def tower_case(x_m, y_m, above_path_m):
    """Return the tower's case with the tower moved, and with no missed approach among the mountains to hide it."""
    study = ground_case("tower_through_path", approach__missed_turn_m=0)
    top_m = 577.3 + 15 + x_m * 0.052408 + above_path_m
    return with_values(
        study, {("obstacle", 0, "outline"): [place_at(study, x_m, y_m)], ("obstacle", 0, "top_m"): top_m}
    )


def test_a_tower_through_the_path_below_the_decision_height_fails_the_path():
    result = verdict_of(ground_case("tower_through_path"))
    check = check_of(result, "path")
    assert (check.outcome, result.worst.can_be_flown, result.meets) == ("fail", False, False)
    assert check.value == pytest.approx(-10, abs=0.5) and "'tower'" in check.sentence


def test_no_decision_height_fixes_a_path_through_a_tower():
    study = changed(tower_case(1200, 0, 10), requirement__availability=0.5)
    result = glidecast.assess(study, remedies=True)
    assert not any(remedy.meets for remedy in result.remedies) and check_of(result, "obstacles").offer is None
    assert check_of(verdict_of(changed(study, approach__decision_height_m=300)), "path").outcome == "fail"
    assert glidecast.find_minima(study).offers == ()


@pytest.mark.parametrize(("y_m", "above_path_m"), [(0, -1), (8, 30)])
def test_a_tower_that_the_path_just_misses_fails_the_obstacles_with_the_och(y_m, above_path_m):
    study = tower_case(3000, y_m, above_path_m)
    result = verdict_of(study)
    check = check_of(result, "obstacles")
    assert (check_of(result, "path").outcome, check.outcome, check.lead) == ("pass", "fail", "obstacles")
    assert check.value == pytest.approx(172.2 + above_path_m + 46, abs=0.1) and check.limit == 60.96
    assert "'tower'" in check.sentence and "planning estimate" in check.sentence and "turns at" in check.sentence
    assert check_of(verdict_of(glidecast.with_settings(study, check.offer.set)), "obstacles").outcome == "pass"


def test_a_hillside_beside_the_path_fails_the_obstacles():
    result = verdict_of(ground_case("tahoe_36"))
    check = check_of(result, "obstacles")
    assert (check.outcome, result.meets) == ("fail", False) and check.value > 400
    assert "no obstacle data" in check.sentence


def test_an_impossible_turn_fails_the_path_with_its_bank_angle():
    result = verdict_of(ground_case("impossible_turn"))
    check = check_of(result, "path")
    assert (check.outcome, result.worst.can_be_flown) == ("fail", False)
    assert "65.6° of bank" in check.sentence and "climbs" in check.sentence


@pytest.fixture(scope="module")
def mast(tmp_path_factory):
    """A green airport but for a mast under the missed approach, which needs 286 ft or a climb of 5 %."""
    study = changed(green_study(tmp_path_factory.mktemp("plain")), **QUICK, terrain__mask_deg=12)
    return with_obstacle(study, [(-4500, 0)], 151)


def test_a_known_obstacle_fails_even_without_terrain(mast):
    assert check_of(verdict_of(changed(mast, terrain__files=[])), "obstacles").outcome == "fail"


def test_the_service_types_lowest_height_is_not_offered_under_the_och(mast):
    check = check_of(verdict_of(changed(mast, approach__decision_height_m=20)), "decision_height")
    assert check.offer.set == {"approach.09.decision_height_m": pytest.approx(290 * FOOT_M)}


@pytest.mark.parametrize("service", "CD")
def test_no_remedy_takes_a_decision_height_under_the_och(mast, service):
    study = changed(mast, service__type=service, requirement__availability=0.9)
    remedies = glidecast.assess(study, remedies=True).remedies
    moved = []
    for remedy in remedies:
        applied = glidecast.with_settings(study, remedy.set)
        if service_model(applied, applied.approaches[0]).decision_height_m != service_model(study).decision_height_m:
            moved.append(remedy.title)
            assert glidecast.approach_clearance(applied).allows_decision_height, remedy.title
    assert "A decision height of 290 ft, as the obstacles allow" in moved
    assert any(title.startswith("GAST") and title.endswith("with a decision height of 290 ft") for title in moved)
    assert any(remedy.meets and set(remedy.set) == {"approach.09.missed_climb_percent"} for remedy in remedies)


def test_another_service_type_keeps_the_height_for_which_the_obstacles_were_waived(mast):
    study = with_waiver(changed(mast, requirement__availability=0.9), "obstacles")
    others = [remedy for remedy in glidecast.assess(study, remedies=True).remedies if "service.type" in remedy.set]
    assert {remedy.set["approach.09.decision_height_m"] for remedy in others} == {60.96}


@pytest.mark.parametrize("tower", [None, ((2000, 0), 58), ((-4500, 0), 400)])
def test_each_offer_is_allowed_and_has_the_verdicts_availability(mast, tower):
    study = with_obstacle(with_values(mast, {("obstacle",): []}), [tower[0]], tower[1]) if tower else mast
    first, *_, minima = minima_in_steps(study, None, glidecast.Monitor())
    assert [offer.set for offer in first.offers] == [offer.set for offer in minima.offers] and not first.is_complete
    assert minima.offers[0].kind == "decision_height" and len(minima.offers) > 1 and minima.is_complete
    for offer in minima.offers:
        result = verdict_of(glidecast.with_settings(study, offer.set))
        check = check_of(result, "obstacles")
        assert (check.outcome, check.value) == ("pass", offer.och_m)
        assert offer.och_m <= offer.decision_height_m and round(offer.decision_height_m / FOOT_M, 2) % 10 == 0
        assert (offer.long_term_availability, offer.is_valid) == (result.long_term_availability, True)
    assert len(minima.curve) >= 7 and list(minima.curve) == sorted(minima.curve)
    assert all(figure.is_allowed == (figure.decision_height_m >= minima.och_m) for figure in minima.curve)
    assert minima.curve[0].long_term_availability == verdict_of(study).long_term_availability


def test_the_offers_need_no_station_and_invalid_figures_are_marked(mast):
    minima = glidecast.find_minima(with_values(mast, {("station",): {}}))
    assert minima.offers and not minima.curve and "station" in minima.problem
    assert {offer.long_term_availability for offer in minima.offers} == {None}
    invalid = glidecast.find_minima(changed(mast, service__type="D1"))
    assert not invalid.is_valid and not any(offer.is_valid for offer in invalid.offers)
