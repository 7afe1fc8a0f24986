"""Real studies in which it is easy for a verdict to say more than was checked.

The ignored survey is in test_surveys.py, and screening between two epochs in gbas/test_screening_periods.py.
"""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

import glidecast
from glidecast.gbas.solving import solve_flights
from glidecast.scene.flights import load_flights
from glidecast.study.edits import with_item, with_values
from glidecast.study.runways import runways_of
from tests.support import plain
from tests.support.commands import run_json
from tests.support.studies import (
    changed,
    check_of,
    codes,
    reference_study,
    verdict_case,
    verdict_case_file,
    verdict_of,
    with_waiver,
)

G04_OUT = {"satellite": "G04", "start": "1993-07-01T00:00:00Z", "end": "1993-07-01T06:00:00Z"}
ONE_PLACE = {"world__south_deg": -20, "world__north_deg": -20, "world__west_deg": -40, "world__east_deg": -40}
ANALYSES = {
    "point": glidecast.predict_point,
    "approach": glidecast.predict_approach,
    "repeated": glidecast.predict_repeated,
    "verdict": verdict_of,
    "forecast": lambda study: glidecast.forecast(study, 0.5),
    "sweep": lambda study: glidecast.sweep(study, {"station.gad": ["C"]}).rows[0],
    "world": lambda study: glidecast.world_availability(changed(study, **ONE_PLACE)),
}


def cleared(study):
    """Return the study without its obstacles check, which the mountains around Innsbruck fail at 200 ft."""
    return with_waiver(study, "obstacles")


def voiding(result):
    return [warning.code for warning in result.warning_details if warning.voids]


def test_gast_d_under_a_threat_beyond_its_monitors_cannot_be_judged():
    summary = run_json("assess", verdict_case_file(1))
    assert (summary["outcome"], summary["meets"]) == ("cannot_be_judged", False)
    assert (summary["approaches"][0]["outcome"], summary["approaches"][0]["meets"]) == ("cannot_be_judged", False)
    assert summary["assumptions"]["threat"] == "brazil"
    assert not any(row["meets"] for row in summary["constellations"])
    screened = verdict_of(verdict_case(1, service__type="C")).long_term_availability
    assert summary["fallback"] == {"service": "C", "long_term_availability": screened, "is_valid": True}
    assert screened < 0.84
    for check in summary["checks"]:
        assert {"id", "approach", "outcome", "value", "limit", "unit", "sentence"} <= set(check)


@pytest.mark.parametrize("analysis", ANALYSES)
def test_every_analysis_is_invalid_where_it_leaves_the_threat_out(analysis):
    study = verdict_case(1, time__duration_s=600)
    assert voiding(ANALYSES[analysis](study)) == ["threat_not_applied"]
    assert voiding(ANALYSES[analysis](changed(study, ionosphere__threat="conus"))) == []


@pytest.mark.parametrize("analysis", [name for name in ANALYSES if name != "world"])
@pytest.mark.parametrize(
    ("case", "settings", "code"),
    [
        (2, {"station__lat_deg": 47.2595}, "survey_elsewhere"),
        (5, {"approach__decision_height_m": 0}, "under_service_minimum"),
    ],
)
def test_every_analysis_is_invalid_with_an_ignored_survey_or_too_low_a_decision_height(analysis, case, settings, code):
    assert code in voiding(ANALYSES[analysis](verdict_case(case, time__duration_s=600, **settings)))


def test_a_remedy_that_switches_the_threat_off_is_not_enough():
    study = verdict_case(
        1, service__type="C", time__duration_s=600, siting__positions=20, requirement__availability=0.99
    )
    remedies = glidecast.assess(study, remedies=True).remedies
    dropping = [one for one in remedies if one.set.get("service.type") in ("D", "D1")]
    assert not any(one.meets for one in dropping)
    assert all(one.outcome in ("cannot_be_judged", "fails") for one in dropping)
    assert remedies[0].meets and remedies[0].set["service.type"] == "E"


def test_a_satellite_that_is_hidden_in_the_turn_is_missed_on_the_final():
    study = verdict_case(3, orbits__outages="none")
    final = verdict_of(study).long_term_availability
    assert final == pytest.approx(0.997, abs=0.001)
    assert final == pytest.approx(
        verdict_of(changed(study, requirement__segment="all")).long_term_availability, abs=3e-4
    )
    flights = glidecast.predict_repeated(study)
    assert flights.unavailable_approaches == pytest.approx((1 - final) * flights.approaches, abs=1.5)
    assert verdict_of(with_values(study, {("approach", 0, "leg"): []})).long_term_availability > final + 0.001


def test_two_good_hours_are_not_a_day():
    result = verdict_of(cleared(verdict_case(5, time__duration_s=7200, time__start="1993-07-01T22:00:00Z")))
    check = check_of(result, "availability")
    assert (result.outcome, check.outcome) == ("provisional", "marginal") and check.value > 0.999
    day = verdict_of(cleared(verdict_case(5)))
    assert day.outcome == "fails" and day.long_term_availability == pytest.approx(0.9969, abs=1e-4)


def test_a_dated_outage_belongs_to_the_forecast():
    study = verdict_case(5)
    planned = with_item(study, ("orbits", "planned_outage"), G04_OUT)
    result = verdict_of(planned)
    assert result.worst.hours_lost_a_year == pytest.approx(27, abs=0.5) and "notices_left_out" in codes(result)
    assert result.worst.longest_outage_s == 0
    expected = glidecast.predict_point(study).long_term_availability
    for other in (glidecast.predict_point(planned), ANALYSES["sweep"](planned)):
        assert other.long_term_availability == pytest.approx(expected, abs=2e-5)
        assert "notices_left_out" in codes(other)
    assert any(outage.by_notice for outage in glidecast.forecast(planned, 6).outages)


def test_an_outage_with_no_end_counts_in_the_verdict():
    study = verdict_case(5)
    lasting = verdict_of(with_item(study, ("orbits", "planned_outage"), {**G04_OUT, "end": None}))
    excluded = verdict_of(changed(study, orbits__exclude=["G04"]))
    assert 1 - lasting.long_term_availability == pytest.approx(1 - excluded.long_term_availability, rel=0.02)
    assert "notices_left_out" not in codes(lasting)


def longest_outage_s(start, duration_s=86_160):
    study = verdict_case(
        5, terrain__mask_deg=15, orbits__outages="none", time__start=start, time__duration_s=duration_s
    )
    return verdict_of(study).worst.longest_outage_s


@pytest.mark.parametrize("clock", ["00:00:00", "06:00:00"])
def test_the_longest_outage_does_not_depend_on_the_start(clock):
    assert longest_outage_s(f"1993-07-01T{clock}Z") == pytest.approx(593, abs=1)


def test_an_outage_that_the_start_cuts_in_two_keeps_its_length():
    assert longest_outage_s("1993-07-01T10:57:25Z") == pytest.approx(593, abs=1)


def test_the_longest_outage_is_given_with_the_worst_satellite_out_too():
    worst = verdict_of(verdict_case(5)).worst
    assert worst.longest_outage_s == 0 and worst.longest_outage_one_out_s == pytest.approx(25 * 60, abs=60)
    without = verdict_of(verdict_case(5, orbits__exclude=[worst.worst_satellite])).worst
    assert without.longest_outage_s == worst.longest_outage_one_out_s


@pytest.mark.parametrize(
    ("settings", "outcome"), [({"terrain__range_m": 1000}, "marginal"), ({"terrain__files": []}, "not_checked")]
)
def test_leaving_the_mountains_out_is_provisional(settings, outcome):
    result = verdict_of(cleared(verdict_case(5, **settings)))
    assert result.long_term_availability == pytest.approx(0.9992, abs=1e-4)
    assert (result.outcome, check_of(result, "terrain").outcome) == ("provisional", outcome)


def test_the_broadcast_is_not_checked_where_gast_ds_runway_is_not_found():
    study = verdict_case(6, broadcast__eirp_w=5, time__duration_s=600)
    check = check_of(verdict_of(study), "broadcast")
    assert check.outcome == "fail" and "over its runway" in check.sentence
    cross = [pavement for pavement in runways_of(study).pavements if "16" not in pavement.name]
    study = with_values(study, {("runway",): cross})
    result = verdict_of(study)
    assert (check_of(result, "broadcast").outcome, result.worst.covered) == ("not_checked", None)
    coverage = glidecast.coverage(study)
    assert not coverage.covered and "runway_not_found" in codes(coverage)


def test_a_transmitter_beside_the_receivers_fails_the_siting_check():
    result = verdict_of(verdict_case(7))
    assert (result.outcome, check_of(result, "siting").outcome) == ("fails", "fail")
    assert result.summary()["broken_rules"] == ["transmitter"]


def test_a_new_airport_with_no_threat_is_provisional_and_fails_with_the_one_that_is_offered():
    study = glidecast.new_airport_study(glidecast.find_airport("NFFN"))
    result = verdict_of(study)
    check = check_of(result, "ionosphere")
    assert (result.outcome, check.outcome) == ("provisional", "not_checked")
    assert verdict_of(glidecast.with_settings(study, check.offer.set)).outcome == "fails"


def test_an_invalid_result_has_one_outcome_everywhere_in_the_json(tmp_path):
    glidecast.save_study(cleared(verdict_case(5)), file := tmp_path / "cleared.toml")
    summary = run_json("assess", file, "--set=station.height_m=540", "--set=time.duration_s=600")
    assert "under_terrain" in [one["code"] for one in summary["warning_details"] if one["severity"] == "void"]
    assert {one["outcome"] for one in (summary, *summary["approaches"])} == {"cannot_be_judged"}
    assert not any(one["meets"] for one in (summary, *summary["approaches"], *summary["constellations"]))


def test_the_forecast_lists_a_short_outage_to_the_second_and_the_notam_has_it():
    study = verdict_case(3, terrain__mask_deg=7, requirement__segment="all")
    result = glidecast.forecast(study, 2, start="2026-12-25T18:00:00Z")
    moment = datetime(2026, 12, 25, 19, 2, 20, tzinfo=UTC)
    (outage,) = [one for one in result.outages if one.start <= moment < one.end]
    assert f"B) {outage.start:%y%m%d%H%M}" in result.draft_notam
    second = timedelta(seconds=1)
    times = (outage.start - second, outage.start, outage.end - second, outage.end)
    # The station's screenings count from the study's start, so single flights are flown from the same one.
    scene, (route,) = load_flights(changed(study, time__start=result.start), glidecast.Monitor())
    starts_s = np.array([(time - result.start).total_seconds() for time in times])
    lost = solve_flights(scene.flight_problem(route), starts_s, glidecast.Monitor()).status.any(axis=1)
    assert lost.tolist() == [False, True, True, False]


def test_the_forecast_flies_the_segment_that_the_verdict_judges():
    study = verdict_case(3)
    final, whole = (
        glidecast.forecast(changed(study, requirement__segment=part), 1).lanes[0] for part in ("final", "all")
    )
    assert final.flight_s == pytest.approx((3241 - 750) / 77, abs=2)
    assert whole.flight_s == glidecast.predict_approach(study).route.period_s > 3 * final.flight_s


@pytest.mark.parametrize("gad", "ABC")
@pytest.mark.parametrize(("sources", "systems"), [(["glonass-24"], "R"), (["gps-24", "glonass-24"], "G,R")])
def test_glonass_has_its_own_ground_curves(gad, sources, systems):
    study = reference_study("linzhi-open-c", orbits__sources=sources, service__systems=systems, station__gad=gad)
    result = glidecast.predict_point(changed(study, time__step_s=300))
    vpl_m = plain.levels(plain.geometry_like(result, result.elapsed_s))[0]
    np.testing.assert_allclose(result.vpl_m, vpl_m, rtol=0.002)


def test_gast_c_ends_at_200_ft():
    result = verdict_of(verdict_case(7, approach__decision_height_m=0, broadcast__lat_deg=47.2575))
    check = check_of(result, "decision_height")
    assert (result.outcome, check.outcome) == ("fails", "fail") and "GAST C ends at 200 ft" in check.sentence


@pytest.mark.parametrize("antennas", [False, True])
def test_a_typed_k_ffmd_counts_even_if_it_is_the_default_for_four_receivers(antennas, tmp_path):
    study = reference_study("linzhi-open-c", station__receivers=2, service__ephemeris_p=0, time__duration_s=3600)
    study = changed(study, service__k_md=1, service__k_b=1)  # H0 then decides every level.
    study = glidecast.with_default_antennas(study) if antennas else study
    glidecast.save_study(changed(study, service__k_ffmd=5.847), tmp_path / "typed.toml")
    typed = glidecast.load_study(tmp_path / "typed.toml")
    for predict in (glidecast.predict_point, glidecast.predict_approach):
        assert np.median(predict(typed).vpl_m / predict(study).vpl_m) == pytest.approx(5.847 / 5.762, rel=1e-5)
