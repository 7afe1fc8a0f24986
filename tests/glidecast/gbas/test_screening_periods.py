"""What the station broadcasts must be safe at every moment until it screens again.

The errors and levels here come from plain NumPy, which shares no code with the kernels.
"""

from datetime import timedelta

import numpy as np
import pytest

import glidecast
from glidecast.study.edits import with_values
from tests.support import plain_station
from tests.support.studies import changed, random_study, threat_study, verdict_case

# The time step and the screening step, in seconds.
STEPS_S = [(1, 60), (7, 900), (0.7, 1), (13, 300), (2.3, 37.5), (900, 7), (61, 119.9), (3, 61), (5, 450)]
EPOCHS = 200


def screened_study(seed):
    """Return a random GAST C study. In turn it has an ideal station, separate antennas, or two constellations."""
    random, study = np.random.default_rng(seed), random_study(4 * seed)
    step_s, screening_step_s = STEPS_S[seed % len(STEPS_S)]
    study = changed(
        study, time__step_s=step_s, time__duration_s=EPOCHS * step_s, ionosphere__screening_step_s=screening_step_s,
        time__start=study.time.start + timedelta(seconds=int(random.integers(86_400))), service__fasval_m=10,
        ionosphere__threat=["conus", "brazil", [[10, 200], [60, 600]], "asia_pacific"][seed % 4],
        terrain__mask_deg=random.uniform(5, 12),
    )  # fmt: skip
    kind = (seed + seed // len(STEPS_S)) % 3
    if kind == 1:
        study = glidecast.with_default_antennas(changed(study, station__receivers=4))
        horizons = [[(azimuth, random.uniform(0, 25)) for azimuth in range(0, 360, 45)] for _ in range(4)]
        study = with_values(study, {("station", "antenna", at, "horizon"): row for at, row in enumerate(horizons)})
    if kind == 2:
        other, letters = [("galileo-24", "G,E"), ("glonass-24", "G,R")][seed % 2]
        study = changed(study, orbits__sources=["gps-24", other], service__systems=letters, terrain__mask_deg=25)
    first = study.approaches[0]
    other = first.model_copy(update={"name": "other", "lat_deg": first.lat_deg + 0.02, "course_deg": 10.0})
    return with_values(study, {("approach",): [first, other]})


def dangers(study):
    """Return, by approach and epoch, how near the worst subset is to being unsafe; and the first approach's result."""
    results = [glidecast.predict_point(study, approach=approach.name) for approach in study.approaches]
    broadcast = np.column_stack([results[0].sigma_vig_mm_km, results[0].ground_factor])
    found = []
    for result in results:
        g = plain_station.station_geometry(result.scene, result.route, result.elapsed_s)
        found.append([plain_station.danger(g, epoch, values) for epoch, values in enumerate(broadcast)])
    return np.array(found), results[0]


@pytest.mark.parametrize("seed", range(len(STEPS_S)))
def test_no_subset_can_be_misled_at_any_time_step_or_screening_step(seed):
    found, result = dangers(screened_study(seed))
    assert (result.sigma_vig_mm_km > result.scene.model.sigma_vig_mm_km).any()
    assert found.max() <= 0


def test_no_subset_can_be_misled_around_a_satellite_that_rises_or_sets_between_screenings():
    found, result = dangers(threat_study(time__step_s=4.5, time__duration_s=7200, ionosphere__screening_step_s=900))
    changes = np.diff(result.satellites)
    assert (changes > 0).any() and (changes < 0).any()
    assert -0.01 < found.max() <= 0


def test_rio_is_safe_between_screenings_and_a_slower_station_never_scores_better():
    study = verdict_case(4, time__step_s=7)
    each_epoch, each_minute, slow = (
        glidecast.predict_point(changed(study, ionosphere__screening_step_s=step_s)) for step_s in (1, 60, 300)
    )
    assert slow.availability < each_minute.availability < each_epoch.availability <= 0.608
    # The last epoch before each screening is the one at which the values are oldest.
    oldest = np.flatnonzero((each_minute.status_code == 0) & (each_minute.elapsed_s % 60 >= 53))
    g = plain_station.station_geometry(each_minute.scene, each_minute.route, each_minute.elapsed_s[oldest])
    broadcast = np.column_stack([each_minute.sigma_vig_mm_km, each_minute.ground_factor])[oldest]
    assert len(oldest) > 700
    assert not [epoch for epoch, values in enumerate(broadcast) if plain_station.is_unsafe(g, epoch, values)]


def test_a_subset_that_is_almost_singular_at_a_screening_cannot_be_misled_between_two():
    """Four of the six satellites have a level of 177 m at the third screening, and of 7 m a minute later."""
    study = changed(
        random_study(92), time__step_s=1, time__duration_s=240, terrain__mask_deg=10, ionosphere__threat="conus",
        service__fasval_m=10, service__ephemeris_p=0.00015,
    )  # fmt: skip
    found, result = dangers(changed(study, time__start=study.time.start + timedelta(seconds=72_540)))
    assert found[0, result.status_code == 0].max() <= 0


def test_an_aircraft_that_sees_far_fewer_satellites_than_the_station_is_not_misled():
    """A wall beside the decision point hides satellites from the aircraft, and almost none from the station."""
    study = threat_study("memphis-conus", time__step_s=60)
    lat_deg, lon_deg = glidecast.predict_point(study, approach="final").route.positions.at(0)[:2]
    wall = [(lat_deg - 0.002, lon_deg - 0.003), (lat_deg - 0.002, lon_deg + 0.003)]
    study = with_values(study, {("obstacle",): [{"outline": wall, "is_line": True, "above_ground_m": 300}]})
    result = glidecast.predict_point(study, approach="final")
    g = plain_station.station_geometry(result.scene, result.route, result.elapsed_s)
    errors_m = []
    for epoch in np.flatnonzero(result.status_code == 0):
        seen, values = np.flatnonzero(g.usable[epoch]), (result.sigma_vig_mm_km[epoch], result.ground_factor[epoch])
        errors_m.append(plain_station.errors_and_levels_m(g, epoch, seen, np.ones((1, len(seen)), bool), values)[0][0])
    errors_m = np.array(errors_m)
    assert errors_m.max() <= 28.8, f"{(errors_m > 28.8).sum()} of {len(errors_m)} available epochs are unsafe"
