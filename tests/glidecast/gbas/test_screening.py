"""Screening against an ionospheric threat, and that every analysis applies it."""

from dataclasses import replace

import numpy as np
import pytest

import glidecast
from glidecast.gbas.solving import solve_flights
from glidecast.gbas.status import Status
from glidecast.geo.magnetic import magnetic_latitude_deg
from glidecast.study.edits import with_values
from glidecast.study.tables.ionosphere import proposed_threat
from tests.support import plain
from tests.support.commands import run, run_json
from tests.support.plain_station import first_safe_inflation, is_unsafe
from tests.support.studies import REFERENCE, changed, codes, random_study, threat_study

RIO = REFERENCE / "threat" / "rio-brazil.toml"


def of_an_instant(result):
    """Return the result with a station that screens so often that each screening is of one instant."""
    problem = result.problem
    problem = problem._replace(threat=problem.threat._replace(step_s=0.01, memo=np.zeros_like(problem.threat.memo)))
    return replace(result, problem=problem, solved=solve_flights(problem, result.starts_s, glidecast.Monitor()))


@pytest.mark.parametrize("name", ["rio-brazil", "memphis-conus"])
def test_agrees_with_a_separate_implementation(name):
    broadcast = glidecast.predict_point(threat_study(name))
    _, sigma_vig, factor, vpl_m = np.genfromtxt(REFERENCE / "threat" / f"{name}.csv", delimiter=",", skip_header=1).T
    assert (broadcast.sigma_vig_mm_km > sigma_vig - 0.01).all() and (broadcast.ground_factor > factor - 1e-3).all()
    instant = of_an_instant(broadcast)
    same = np.isclose(instant.sigma_vig_mm_km, sigma_vig, atol=0.01)
    same &= np.isclose(instant.ground_factor, factor, atol=1e-3)
    assert same.mean() >= 0.98
    np.testing.assert_allclose(instant.vpl_m[same], vpl_m[same], rtol=0.005)


@pytest.mark.parametrize("seed", range(0, 24, 4))
def test_no_subset_of_any_approach_is_unsafe_at_the_chosen_inflation_step(seed):
    threat = ["conus", "brazil", [[10, 200], [60, 600]]][seed % 3]
    study = changed(random_study(seed), time__step_s=3600, ionosphere__threat=threat, terrain__mask_deg=5 + seed / 3)
    first = study.approaches[0]
    other = first.model_copy(update={"name": "other", "lat_deg": first.lat_deg + 0.02, "course_deg": 10.0})
    study = with_values(study, {("approach",): [first, other], ("ionosphere", "missing_satellites"): 1 + seed // 12})
    results = [glidecast.predict_point(study, approach=approach.name) for approach in study.approaches]
    geometries = [plain.geometry_like(result, result.elapsed_s) for result in results]
    chosen = list(zip(results[0].sigma_vig_mm_km, results[0].ground_factor, strict=True))
    assert not [epoch for epoch, values in enumerate(chosen) for g in geometries if is_unsafe(g, epoch, values)]
    lowest = [first_safe_inflation(geometries, epoch) for epoch in range(0, len(chosen), 4)]
    instant = of_an_instant(results[0])
    needed = np.column_stack([instant.sigma_vig_mm_km, instant.ground_factor])
    assert np.isclose(lowest, needed[::4]).all(axis=1).sum() >= len(lowest) - 1
    assert (results[0].sigma_vig_mm_km == results[1].sigma_vig_mm_km).all()


def test_long_term_availability_screens_again_for_each_outage():
    study = threat_study(time__step_s=10, time__duration_s=4 * 3600, orbits__outages=[0.9, 0.1])
    whole = glidecast.predict_point(study)
    without = [
        glidecast.predict_point(changed(study, orbits__exclude=[name])).availability
        for name in whole.scene.constellation.tracks.satellites
    ]
    expected = 0.9 * whole.availability + 0.1 * np.mean(without)
    assert whole.long_term_availability == pytest.approx(expected, abs=0.005 * (1 - expected))
    assert abs(whole.availability - expected) > 0.001


def test_values_hold_between_screenings():
    result = glidecast.predict_point(threat_study("memphis-conus", time__step_s=1, time__duration_s=7200))
    changes = np.flatnonzero(np.diff(result.sigma_vig_mm_km)) + 1
    others = changes[changes % 60 != 0]
    assert len(changes) > 10 * len(others) > 0
    assert all(np.ptp(result.satellites[at - 15 : at + 15]) for at in others)


def test_rio_loses_over_half_its_day_and_the_verdict_names_the_ionosphere():
    study = threat_study(time__duration_s=6 * 3600)
    day = glidecast.predict_point(threat_study())
    assert day.availability < of_an_instant(day).availability == pytest.approx(0.42, abs=0.005)
    assert day.availability > 0.40
    (approach,) = glidecast.assess(study).summary()["approaches"]
    assert not approach["meets"] and approach["losses"]["ionosphere"] > 0.3
    assert sum(approach["losses"].values()) == pytest.approx(1 - approach["long_term_availability"])
    assert glidecast.predict_repeated(changed(study, time__step_s=5)).approach_available.mean() < 0.7


def test_an_epoch_names_the_subset_and_the_pair():
    result = glidecast.predict_point(threat_study(time__duration_s=600))
    forcing = glidecast.epoch_detail(result, 3).forcing
    assert set(forcing.pair) < set(forcing.subset) and forcing.error_m > 28.8
    sentence = glidecast.explain_epoch(result, 3)
    assert all(name in sentence for name in forcing.subset) and "Screening raised" in sentence


def test_a_threat_that_no_inflation_step_screens_out_is_an_outage():
    study = threat_study(time__duration_s=600, service__fasval_m=100)
    result = glidecast.predict_point(study)
    assert (result.status_code == Status.UNSAFE).all() and result.long_term_availability < 0.01


def test_the_outputs_gain_their_columns_only_with_a_threat(tmp_path):
    short = ["--set", "time.duration_s=1800", "--csv", tmp_path / "out.csv"]
    assert run_json("point", RIO, *short)["sigma_vig_mm_km"]["max"] == 25.5
    assert (
        (tmp_path / "out.csv").read_text("utf-8-sig").splitlines()[0].endswith("status,sigma_vig_mm_km,ground_factor")
    )
    assert "ground_factor" not in run_json("point", RIO, *short, "--set", "ionosphere.threat=none")
    assert (tmp_path / "out.csv").read_text("utf-8-sig").splitlines()[0].endswith("status")


def test_cautions():
    def found(name="rio-brazil", **settings):
        return codes(glidecast.predict_point(threat_study(name, time__duration_s=600, **settings)))

    assert "no_threat" in found(ionosphere__threat="none")
    assert "no_threat" not in found() + found("memphis-conus", ionosphere__threat="none")
    assert {"no_threat", "threat_not_applied"} & set(found(service__type="D")) == {"threat_not_applied"}


def test_other_service_types_are_not_screened():
    study = threat_study(time__duration_s=3600, service__type="D")
    nominal = glidecast.predict_point(changed(study, ionosphere__threat="none"))
    np.testing.assert_array_equal(glidecast.predict_point(study).vpl_m, nominal.vpl_m)


def test_the_proposed_threat_goes_by_magnetic_latitude():
    assert abs(magnetic_latitude_deg(-12.05, -75.3)) < 4  # Huancayo's observatory is on the magnetic equator.
    places = [(-22.8, -43.25), (29.3, 94.3), (37.46, 126.44), (35.04, -89.98)]
    assert [proposed_threat(*place) for place in places] == ["brazil", "asia_pacific", "korea", "conus"]


@pytest.mark.parametrize("threat", ["mars", "[[15, 300], [15, 400]]", "[[300, 15]]", "[[15]]"])
def test_a_bad_threat_is_refused(threat):
    done = run("point", RIO, "--set", f"ionosphere.threat={threat}")
    assert done.status == 2 and "threat" in done.err


def test_the_forecast_is_screened():
    study = threat_study(time__duration_s=7200)
    forecast = glidecast.forecast(study, hours=2, start=study.time.start)
    nominal = glidecast.forecast(changed(study, ionosphere__threat="none"), hours=2, start=study.time.start)
    assert forecast.summary()["outages"] and not nominal.summary()["outages"]


def test_world_availability_is_screened():
    box = {"south_deg": -20, "north_deg": -20, "west_deg": -40, "east_deg": -40}
    settings = [part for key, value in box.items() for part in ("--set", f"world.{key}={value}")]
    screened, nominal = (
        run_json("world", "availability", RIO, *settings, "--set", f"ionosphere.threat={threat}")
        for threat in ("brazil", "none")
    )
    assert screened["availability"]["mean"] < 0.9 and nominal["availability"]["mean"] > 0.99


def test_the_distance_sweep_falls_with_distance_under_a_threat():
    later = "--set", "time.start=1993-07-01T06:00:00Z"  # The first hour is almost wholly lost at any distance.
    rows = run_json("sweep", RIO, "--ready", "distance", "--set", "time.duration_s=3600", *later)["rows"]
    figures = {(row["threat"], row["distance_km"]): row["long_term_availability"] for row in rows}
    assert figures["brazil", 6] < figures["brazil", 0.5] - 0.1 < figures["none", 6]
    assert figures["none", 6] == pytest.approx(figures["none", 0.5], abs=0.002)
