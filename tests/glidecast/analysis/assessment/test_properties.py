"""Seeded tests of the rules behind the verdict, and its availability against plain NumPy on real almanacs."""

from datetime import timedelta

import numpy as np
import pytest

import glidecast
from glidecast.analysis.prediction.result import runs
from glidecast.analysis.siting.candidates import with_station_at
from glidecast.gbas.solving import solve_flights
from glidecast.scene.flights import load_flights
from glidecast.study.edits import with_values
from glidecast.study.tables.station import Station
from tests.support import plain, plain_station, real_file
from tests.support.studies import WEEK_384, changed, green_study, verdict_case, verdict_of

APRIL_2024 = "orbits/yuma/2024-04_wk261.txt"
TREES = [(0, 0), (89, 0), (90, 35), (270, 35), (271, 0)]


def north_of(study, distance_m):
    return study.station.place[0] + distance_m / 111_200


OMISSIONS = {
    "terrain": lambda study, _: changed(study, terrain__files=[]),
    "threat": lambda study, _: changed(study, ionosphere__threat="none"),
    "broadcast": lambda study, _: with_values(study, {("broadcast",): []}),
    "runway": lambda study, _: with_values(study, {("runway",): []}),
    "span": lambda study, random: changed(study, time__duration_s=int(random.integers(600, 86_160))),
}
IGNORING_A_SURVEY = {
    "move": lambda study, random: changed(study, station__lat_deg=north_of(study, random.uniform(11, 600))),
    "lay out": lambda study, _: glidecast.with_default_antennas(study),
    "adopt": lambda study, random: with_station_at(
        study, Station(lat_deg=north_of(study, random.uniform(11, 600)), lon_deg=study.station.lon_deg)
    ),
}
# Each of these turns the green airport red, and is hidden by the omission of the same name.
FAULTS = {
    "terrain": {},
    "threat": {"ionosphere__threat": "brazil"},
    "broadcast": {"requirement__min_field_uv_m": 50_000},
    "runway": {"station__lat_deg": 47.0005, "station__lon_deg": 11.02},
    "span": {"terrain__mask_deg": 22},
    **{name: {"station__horizon": TREES} for name in IGNORING_A_SURVEY},
}


@pytest.mark.parametrize(("seed", "fault"), list(enumerate([*FAULTS, "threat"])))
def test_leaving_something_out_never_makes_an_outcome_green(tmp_path, seed, fault):
    random, edits, service = np.random.default_rng(seed), OMISSIONS | IGNORING_A_SURVEY, "DC"[seed % 2]
    ridge_m = random.uniform(1500, 2000) * (fault == "terrain")
    study = green_study(tmp_path, lambda lat_deg, _: ridge_m * (np.abs(np.abs(lat_deg - 47) - 0.02) < 0.003))
    study = changed(study, service__type=service, orbits__outages="none", **FAULTS[fault])
    assert not verdict_of(study).meets
    study = edits[fault](study, random)
    assert verdict_of(study).outcome != "meets"
    for further in random.permutation(list(OMISSIONS))[:2]:
        study = OMISSIONS[further](study, random)
        assert verdict_of(study).outcome != "meets"


def from_hour(study, hour):
    """Return the study starting this long after its almanac's epoch, with its scene and its judged route."""
    start = load_flights(study, glidecast.Monitor())[0].constellation.start + timedelta(hours=hour)
    study = changed(study, time__start=start)
    scene, (route,) = load_flights(study, glidecast.Monitor())
    return study, scene, route


@pytest.mark.parametrize("seed", range(6))
def test_the_verdict_repeated_flights_and_the_forecast_agree_on_a_curved_path_over_real_terrain(seed):
    random, span_s = np.random.default_rng(seed), 14_400
    study = verdict_case(
        3, orbits__outages="none", time__duration_s=span_s, requirement__segment=["all", "final"][seed % 2],
        service__type="CCD"[seed % 3], ionosphere__threat=["conus", "none", "conus"][seed % 3],
        terrain__mask_deg=[25, 32, 30][seed % 3], aircraft__filter_start_s=[200, 200, 60][seed // 2],
    )  # fmt: skip
    study, scene, route = from_hour(study, int(random.integers(24)))
    worst, result = verdict_of(study).worst, glidecast.forecast(study, span_s / 3600)
    forecast_lost = np.zeros(span_s, bool)
    for outage in result.lanes[0].outages:
        forecast_lost[(outage.start - result.start).seconds : (outage.end - result.start).seconds] = True
    assert 0 < forecast_lost.mean() < 1
    assert 1 - worst.long_term_availability == pytest.approx(forecast_lost.mean(), abs=1e-9)
    assert worst.longest_outage_s == max(seconds for _, seconds in runs(forecast_lost))

    # Here every second of every flight is solved, and not only those at which it can fail first.
    every_flight = solve_flights(scene.flight_problem(route), np.arange(0.0, span_s, 7), glidecast.Monitor())
    assert np.array_equal(every_flight.status.any(axis=1), forecast_lost[::7])
    if study.requirement.segment == "all":
        repeated = glidecast.predict_repeated(study)
        assert np.array_equal(~repeated.approach_available, forecast_lost[repeated.starts_s.astype(int)])


@pytest.mark.parametrize("filter_start_s", [200, 30])
def test_satellite_history_matches_plain_numpy_with_a_lead_in(filter_start_s):
    _, scene, route = from_hour(verdict_case(3, aircraft__filter_start_s=filter_start_s), 0)
    starts_s = np.arange(0.0, 86_400, 601)
    expected = np.transpose([g.usable.sum(axis=1) for g in plain.flights(scene, route, starts_s)])
    found = solve_flights(scene.flight_problem(route), starts_s, glidecast.Monitor()).satellites
    assert route.lead_in and (np.diff(expected) < 0).any()
    assert (np.diff(expected) > 0).any() or filter_start_s > route.period_s - route.lead_in.offsets_s[0]
    assert (found == expected).mean() > 0.999


def unavailabilities(almanac, hour, every_s, **settings):
    """Return the verdict's unavailability of the final after the turn, and that of plain NumPy."""
    study, scene, route = from_hour(verdict_case(3, orbits__sources=[str(real_file(almanac))], **settings), hour)
    fly = plain_station.screened_whole_approach_availability
    fly = fly if study.ionosphere.gradients else plain.whole_approach_availability
    starts_s = np.arange(every_s // 2, study.time.duration_s, float(every_s))
    return 1 - verdict_of(study).long_term_availability, 1 - fly(scene, route, starts_s, study.orbits.outages)


@pytest.mark.parametrize(("almanac", "hour"), [(WEEK_384, 6), (APRIL_2024, 3)])
def test_a_whole_approach_agrees_with_plain_numpy_on_real_almanacs(almanac, hour):
    found, expected = unavailabilities(
        almanac, hour, 10, ionosphere__threat="none", terrain__mask_deg=22, orbits__outages=[0.6, 0.3, 0.1],
        time__duration_s=1800,
    )  # fmt: skip
    assert 1e-3 < expected < 0.9 and found == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(
    ("almanac", "threat", "mask_deg", "outages", "span_s"),
    [
        (WEEK_384, "brazil", 8, [0.7, 0.3], 7200),
        (APRIL_2024, "conus", 12, [0.6, 0.3, 0.1], 1800),
    ],
)
def test_a_screened_whole_approach_agrees_with_plain_numpy_on_real_almanacs(almanac, threat, mask_deg, outages, span_s):
    found, expected = unavailabilities(
        almanac, 6, 10, ionosphere__threat=threat, terrain__mask_deg=mask_deg, orbits__outages=outages,
        time__duration_s=span_s,
    )  # fmt: skip
    assert 5e-4 < expected < 0.9 and found == pytest.approx(expected, rel=0.02)
