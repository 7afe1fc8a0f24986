"""The search, against made-up ground whose best site is known, and against the verdict."""

from itertools import combinations

import numpy as np
import pytest

import glidecast
from glidecast.analysis.assessment.airport import judge_airport
from glidecast.analysis.siting import SiteMap, search_in_steps, search_sites
from glidecast.analysis.siting.candidates import with_station_at
from glidecast.study.edits import with_item
from glidecast.study.tables.siting import Rule
from glidecast.study.tables.station import Station
from tests.support import case_file
from tests.support.sites import LEVEL_M, NO_RULES, airfield, box_deg, offsets_m, place_deg
from tests.support.studies import changed, reference_study, valley_study

TWO_SYSTEMS = {"service__type": "E", "orbits__sources": ["gps-24", "galileo-24"], "time__duration_s": 3600}
SMALL = {
    "siting__positions": 80,
    "siting__radius_m": 1500,
    "siting__listed": 3,
    "time__duration_s": 21600,
    "siting__designs": 0,
}


def verdict_score(study, lat_deg, lon_deg, **station):
    place = {f"station__{key}": value for key, value in {"lat_deg": lat_deg, "lon_deg": lon_deg, **station}.items()}
    there = changed(study, station__horizon=None, **place)
    return judge_airport(there, glidecast.Monitor()).long_term_availability


def map_and_verdict_scores(study, site_map, every):
    legal = np.flatnonzero(site_map.broken == 0)[::every]
    places = zip(*(values[legal].tolist() for values in (*site_map.grid[2:4], site_map.height_m)), strict=True)
    expected = [verdict_score(study, lat_deg, lon_deg, height_m=height_m) for lat_deg, lon_deg, height_m in places]
    assert len(set(expected)) > 2
    return site_map.long_term_availability[legal], np.array(expected)


@pytest.mark.parametrize("service", ["C", "D", "D1", "E"])
def test_a_score_is_that_of_the_verdict_with_the_station_there(tmp_path, service):
    study = valley_study(tmp_path, service__type=service, station__horizon=[[0, 40], [180, 40]], **SMALL)
    other = {"name": "09", "lat_deg": 47.0, "lon_deg": 11.11, "course_deg": 90, "length_m": 3000}
    study = with_item(with_item(study, ("approach",), other), ("obstacle",), {
        "outline": [(47.003, 11.12), (47.003, 11.14), (47.004, 11.14), (47.004, 11.12)], "above_ground_m": 90,
    })  # fmt: skip
    result = search_sites(study)
    found, expected = map_and_verdict_scores(study, result.map, 4)
    assert 1 - found == pytest.approx(1 - expected, rel=0.05)
    for site in result.candidates:
        expected = verdict_score(study, site.lat_deg, site.lon_deg, height_m=site.height_m)
        assert site.long_term_availability == pytest.approx(expected, abs=1e-12)
        assert site.above_ground_m == 3
    best = max(site.long_term_availability for site in result.candidates)
    assert 1 - best < 1.05 * (1 - np.nanmax(result.map.long_term_availability))
    # The survey of 40° counts at the present station, and nowhere else.
    own = judge_airport(study, glidecast.Monitor()).long_term_availability
    assert result.present.long_term_availability == own < 0.7 < result.candidates[0].long_term_availability
    assert result.candidates[0].applied_to(study).station.horizon == ()


def test_with_two_constellations_the_map_is_close_and_the_list_exact(tmp_path):
    study = valley_study(tmp_path, **{**SMALL, **TWO_SYSTEMS, **NO_RULES}, service__fasval_m=7)
    result = search_sites(study)
    found, expected = map_and_verdict_scores(study, result.map, 10)
    assert 1 - found == pytest.approx(1 - expected, rel=0.1, abs=3e-5)
    best = result.candidates[0]
    assert best.long_term_availability == verdict_score(study, best.lat_deg, best.lon_deg)


def test_the_one_knoll_that_looks_over_a_crater_rim_is_best(tmp_path):
    """It has 3 % of the search area, and lies on the side far from the aircraft."""

    def rise_m(east_m, north_m):
        rim = np.abs(np.hypot(east_m - 2500, north_m - 3000) - 1300) < 100
        return 400.0 * (rim | (np.hypot(east_m - 2900, north_m - 3400) < 160))

    study = airfield(tmp_path, rise_m, siting__positions=200, siting__separation_m=400, **NO_RULES)
    study = changed(study, siting__water_from_terrain=False)  # The crater's floor is exactly level.
    study = with_item(study, ("siting", "area"), {"kind": "allowed", "outline": box_deg(1700, 2200, 3300, 3800)})
    best, second, _ = search_sites(study).candidates
    assert np.hypot(*np.subtract(offsets_m(best.lat_deg, best.lon_deg), (2900, 3400))) < 160
    assert best.height_m > LEVEL_M + 300 > second.height_m
    assert 1 - second.long_term_availability > 5 * (1 - best.long_term_availability)


def test_listed_sites_are_distinct():
    result = search_sites(airfield(siting__separation_m=1000, siting__listed=4))
    places_m = [offsets_m(site.lat_deg, site.lon_deg) for site in result.candidates]
    assert len(places_m) == 4
    assert min(np.hypot(*np.subtract(one, other)) for one, other in combinations(places_m, 2)) > 999


def test_the_whole_path_check_and_the_masts_are_plain_predictions(tmp_path):
    study = valley_study(tmp_path, service__type="D", terrain__mask_deg=14, **SMALL)
    result = search_sites(study)
    site = result.candidates[-1]
    flown = glidecast.predict_repeated(changed(site.applied_to(study), time__step_s=1))
    assert (site.approaches, site.unavailable_approaches) == (flown.approaches, flown.unavailable_approaches)
    assert flown.unavailable_approaches > 0
    assert [mast.extra_m for mast in site.masts] == [5, 10, 20]
    assert site.masts[-1].long_term_availability == verdict_score(study, site.lat_deg, site.lon_deg, above_ground_m=23)


def test_a_mast_that_clears_a_wall_gains_and_one_that_breaks_a_surface_says_so():
    lat_deg, lon_deg = place_deg(1000, 250)
    study = airfield(station__lat_deg=lat_deg, station__lon_deg=lon_deg)
    study = with_item(study, ("obstacle",), {"outline": box_deg(900, 255, 1100, 270), "above_ground_m": 10})
    low, middle, high = search_sites(study).present.masts
    assert 0 < low.gain < middle.gain
    assert (middle.broken, high.broken) == (Rule(0), Rule.SIDE_SURFACE)


def test_no_legal_site_is_an_answer_with_reasons():
    study = with_item(airfield(), ("siting", "area"), {"kind": "allowed", "outline": box_deg(0, -100, 2000, 100)})
    result = search_sites(study)
    assert (result.candidates, result.legal) == ((), 0)
    assert result.summary()["rejections"] == {"strip": result.evaluated}
    assert result.warnings[0].startswith("No site meets every rule.") and "on the runway strip" in result.warnings[0]


def test_surveyed_sites_are_ranked_with_their_own_horizons(tmp_path):
    (tmp_path / "trees.csv").write_text("azimuth,elevation\n" + "".join(f"{at},25\n" for at in range(0, 360, 30)))
    rows = [("Trees", -800, 300, "trees.csv"), ("Meadow", 1000, 900, ""), ("Runway", 500, 0, ""), ("Off", 0, 9000, "")]
    lines = ["{},{},{},4,{}\n".format(name, *place_deg(east_m, north_m), file) for name, east_m, north_m, file in rows]
    (tmp_path / "sites.csv").write_text("name,lat,lon,above ground,horizon file\n" + "".join(lines))
    study = airfield(
        tmp_path, lambda x, _: 0 * x, siting__candidates_file=str(tmp_path / "sites.csv"), siting__grid=False
    )
    result = search_sites(study)
    assert [(site.rank, site.name) for site in result.candidates] == [(1, "Meadow"), (2, "Trees")]
    trees = result.candidates[1]
    assert (trees.height_m, trees.horizon_deg.min()) == (LEVEL_M + 4, 25)
    assert trees.long_term_availability == verdict_score(
        study, trees.lat_deg, trees.lon_deg, above_ground_m=4, horizon_file=str(tmp_path / "trees.csv")
    )
    assert [(site.name, site.broken) for site in result.rejected] == [("Runway", Rule.STRIP)]
    assert any("'Off' is left out" in warning for warning in result.warnings)
    mixed = search_sites(changed(study, siting__grid=True))
    assert [site.source for site in mixed.candidates].count("surveyed") == 2 < len(mixed.candidates)


def test_under_a_threat_the_map_is_an_estimate_and_the_list_exact():
    study = changed(
        glidecast.load_study(case_file("0.2.0/verdict/reno_real_workload.toml")),
        **SMALL | {"orbits__outages": "recorded", "siting__radius_m": 2500, "siting__taller_mast_m": 0},
    )
    study = with_station_at(study, Station())
    result = search_sites(study)
    found, expected = map_and_verdict_scores(study, result.map, 5)
    ratios = (1 - found) / (1 - expected)
    assert np.median(np.abs(ratios - 1)) < 0.15 and np.abs(ratios - 1).max() < 0.5
    best = result.candidates[0]
    assert best.long_term_availability == verdict_score(study, best.lat_deg, best.lon_deg) >= expected.max() - 1e-5


def test_the_map_fills_in_the_best_so_far_follow_and_progress_only_moves_forward():
    fractions = []
    monitor = glidecast.Monitor(lambda _, fraction: fractions.append(fraction))
    steps = list(search_in_steps(airfield(siting__positions=450), monitor))
    maps, results = ([step for step in steps if isinstance(step, SiteMap) == wanted] for wanted in (True, False))
    scored = [np.isfinite(site_map.long_term_availability).sum() for site_map in maps]
    assert scored[0] == 0 < scored[1] < scored[-1] == results[-1].legal
    assert results[0].candidates and [result.is_complete for result in results] == [False] * len(results[1:]) + [True]
    assert np.diff(fractions).min() > -1e-9 and fractions[-1] == pytest.approx(1)
    with pytest.raises(glidecast.Cancelled):
        for _ in search_in_steps(airfield(), monitor):
            monitor.cancel()


def test_a_search_across_the_180th_meridian():
    result = search_sites(airfield(approach__lon_deg=179.995))
    assert result.map.grid.lon_deg.min() < -179.97 and result.map.grid.lon_deg.max() > 179.99
    assert result.legal == search_sites(airfield()).legal
    assert all(result.map.index_at(site.lat_deg, site.lon_deg) is not None for site in result.candidates)


@pytest.mark.parametrize(
    ("outline_deg", "problem"),
    [([(11, 47), (11.01, 47), (11, 47.01)], "swapped"), ([(47, 11), (47.01, 11), (47.02, 11)], "encloses no ground")],
)
def test_a_senseless_area_is_refused(outline_deg, problem):
    with pytest.raises(glidecast.InputError, match=problem):
        search_sites(with_item(airfield(), ("siting", "area"), {"kind": "allowed", "outline": outline_deg}))


def test_the_default_grid_at_innsbruck_covers_five_kilometres_and_beats_the_present_station():
    study = reference_study("innsbruck-terrain-c", time__duration_s=14400, siting__listed=1)
    result = search_sites(study)
    assert result.evaluated >= 2000
    assert result.evaluated * result.map.grid.spacing_m**2 == pytest.approx(np.pi * 5000**2, rel=0.01)
    best = result.candidates[0]
    assert best.long_term_availability == verdict_score(study, best.lat_deg, best.lon_deg, above_ground_m=2)
    assert best.long_term_availability > result.present.long_term_availability


@pytest.mark.parametrize("settings", [{}, TWO_SYSTEMS])
def test_a_cluster_gives_the_same_answer(tmp_path, cluster, settings):
    study = valley_study(tmp_path, **{**SMALL, **settings})
    local, remote = search_sites(study), search_sites(study, scheduler=cluster.address)
    assert remote.summary() == local.summary()
    np.testing.assert_allclose(remote.map.long_term_availability, local.map.long_term_availability, atol=1e-12)
