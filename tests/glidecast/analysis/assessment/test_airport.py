import numpy as np
import pytest

import glidecast
from glidecast.study.edits import with_item
from tests.support import plain
from tests.support.commands import run, run_json
from tests.support.studies import changed, check_of, codes, reference_study, valley_study, verdict_of, with_waiver

OPPOSITE = {"name": "09", "lat_deg": 47.0, "lon_deg": 11.1, "height_m": 500, "course_deg": 90, "length_m": 4000}


@pytest.mark.parametrize("seed", range(4))
def test_a_whole_approach_agrees_with_flying_every_outage_set_from_every_start(tmp_path, seed):
    random, chances = np.random.default_rng(seed), (0.5, 0.3, 0.2)
    study = valley_study(
        tmp_path, time__start=f"2026-03-01T{random.integers(24):02d}:00:00Z", time__duration_s=5400, time__step_s=1,
        orbits__outages=list(chances), service__type="CD"[seed % 2], aircraft__filter_start_s=(200, 0)[seed // 2],
        approach__length_m=2200 - 900 * (seed % 2), terrain__mask_deg=int(random.integers(8, 16)), service__fasval_m=6,
    )  # fmt: skip
    flown = glidecast.predict_approach(study)
    expected = plain.whole_approach_availability(flown.scene, flown.route, np.arange(5.0, 5400, 10), chances)
    assert 0.02 < expected < 0.99
    assert 1 - glidecast.assess(study).worst.long_term_availability == pytest.approx(1 - expected, rel=0.02)


def test_with_no_random_outages_it_is_the_share_of_flights():
    study = reference_study("linzhi-mask15-d", orbits__outages="none", time__step_s=1)
    worst, lane = glidecast.assess(study).worst, glidecast.forecast(study, 24, every_s=7).lanes[0]
    assert 1 - worst.long_term_availability == pytest.approx(1 - lane.availability, rel=0.01)
    repeated = glidecast.predict_repeated(study)
    assert (1 - worst.long_term_availability) * repeated.approaches == pytest.approx(
        repeated.unavailable_approaches, abs=3
    )


def test_losses_are_found_by_adding_the_causes_in_turn(tmp_path):
    study = valley_study(tmp_path, station__height_m=503)
    worst, open_sky = (glidecast.assess(one).worst for one in (study, changed(study, terrain__files=[])))
    assert sum(worst.losses) == pytest.approx(1 - worst.long_term_availability, abs=1e-12)
    assert open_sky.losses == (pytest.approx(worst.losses.open_sky), 0, 0, 0)
    assert worst.losses.aircraft_terrain > 0 < worst.losses.station_terrain
    at_decision = glidecast.predict_point(study).long_term_availability
    assert worst.long_term_availability < worst.decision_point_availability == pytest.approx(at_decision, abs=1e-4)


def test_each_horizons_loss_goes_to_the_station_or_the_aircraft_that_has_it():
    study = reference_study("linzhi-open-c", time__duration_s=21_600)
    at_station = glidecast.assess(changed(study, station__horizon=[(0, 20), (180, 20)])).worst.losses
    assert at_station.station_terrain > 0.005 and at_station.aircraft_terrain == 0
    beside_the_path = glidecast.predict_approach(study).route.positions.at(0)
    tower = {"outline": [(beside_the_path.lat_deg - 0.003, beside_the_path.lon_deg)], "radius_m": 250, "top_m": 4000}
    at_aircraft = glidecast.assess(with_item(study, ("obstacle",), tower)).worst.losses
    assert at_aircraft.aircraft_terrain > 0.001 > 100 * at_aircraft.station_terrain


@pytest.fixture
def easy(tmp_path):
    study = valley_study(tmp_path, requirement__availability=0.5, time__duration_s=21_600)
    return with_waiver(with_item(study, ("approach",), OPPOSITE), "obstacles")


def test_an_airport_meets_only_when_its_worst_approach_does(easy):
    result = glidecast.assess(easy)
    worse, better = (one.long_term_availability for one in result.approaches)
    assert result.meets
    assert not result.reasons
    assert worse < better
    between = glidecast.assess(changed(easy, requirement__availability=(worse + better) / 2))
    assert [one.meets for one in between.approaches] == [False, True]
    assert not between.meets
    assert [result.worst.name in reason for reason in between.reasons] == [True]


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"station__lat_deg": 47.0}, "on the runway strip"),
        ({"station__height_m": 551}, "above the ellipsoid"),
        ({"approach__course_deg": 180}, "cannot be flown"),
        ({"requirement__longest_outage_s": 5, "terrain__mask_deg": 22, "requirement__availability": 0}, "at a stretch"),
    ],
)
def test_availability_alone_is_not_enough(easy, settings, reason):
    result = glidecast.assess(changed(easy, **settings))
    assert not result.meets
    assert any(reason in text for text in result.reasons)


def test_legs_are_judged_only_on_request_but_must_always_be_flyable(easy):
    plain_final = {one.name: one.long_term_availability for one in glidecast.assess(easy).approaches}["27"]
    close = with_item(easy, ("approach", 0, "leg"), {"lat_deg": 47.01, "lon_deg": 11.22, "height_m": 760})
    final, whole = (
        {one.name: one.long_term_availability for one in glidecast.assess(study).approaches}["27"]
        for study in (close, changed(close, requirement__segment="all"))
    )
    assert whole < final < plain_final, "the final misses satellites that were hidden on the leg"
    forgetful = [changed(study, aircraft__filter_start_s=0) for study in (easy, close)]
    assert len({check_of(verdict_of(study), "availability", "27").value for study in forgetful}) == 1
    buried = glidecast.assess(changed(close, approach__leg__lat_deg=47.04))
    assert (buried.meets, buried.worst.name, buried.worst.can_be_flown) == (False, "27", False)


def test_it_says_what_it_assumed_and_when_there_is_no_terrain():
    result = glidecast.assess(reference_study("linzhi-open-c", time__duration_s=7200))
    assert "gps-24" in result.assumptions.constellation
    assert (result.assumptions.outages, result.assumptions.sigma_vig_mm_km) == ("standard", 4)
    assert "no_terrain" in codes(result)


def test_a_remedys_figure_is_what_assess_gives_once_it_is_applied(tmp_path):
    study = valley_study(
        tmp_path, time__duration_s=10_800, station__gad="B", station__receivers=2, station__lat_deg=47.0,
        siting__positions=150, siting__radius_m=900, requirement__availability=0.992, approach__length_m=2500,
    )  # fmt: skip
    glidecast.save_study(study, file := tmp_path / "valley.toml")
    summary = run_json("assess", file, "--remedies")
    remedies = summary["remedies"]
    assert not summary["meets"]
    assert remedies[0]["meets"], "the station is on the runway, so only a pair can do"
    assert {"station.lat_deg", "approach.27.decision_height_m"} <= set(remedies[0]["set"])
    assert {"station.gad", "station.receivers", "approach.27.decision_height_m"} <= {
        key for one in remedies for key in one["set"]
    }
    merits = [(one["meets"], one["long_term_availability"]) for one in remedies]
    assert merits == sorted(merits, reverse=True)
    for remedy in remedies:
        applied = run_json("assess", file, *(f"--set={key}={value}" for key, value in remedy["set"].items()))
        assert applied["meets"] == remedy["meets"]
        assert applied["approaches"][0]["long_term_availability"] == remedy["long_term_availability"]


def test_the_command_leads_with_the_verdict(easy, tmp_path):
    glidecast.save_study(easy, file := tmp_path / "valley.toml")
    assert run("assess", file).out.startswith("Valley: Meets 50 %")
    failing = run("assess", file, "--set", "requirement.availability=99.999 %", "--csv", tmp_path / "a.csv")
    assert failing.status == 0
    assert failing.out.startswith("Valley: Does not meet 99.999 %")
    assert (tmp_path / "a.csv").read_text().count("\n") == 3
    assert "remedies" not in run_json("assess", file)
    assert "0 to 1" in run("assess", file, "--set", "requirement.availability=99.9").err
