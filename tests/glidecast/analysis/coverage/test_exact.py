"""The field low over a study's ground: which method gives it, the smooth runway, and what the user is told."""

import csv

import numpy as np
import pytest

import glidecast
from glidecast.analysis.coverage import exact
from glidecast.analysis.coverage.exact import Method
from glidecast.analysis.coverage.masts import MastFields
from glidecast.analysis.coverage.reach import strongest_at
from glidecast.analysis.coverage.run import cover_approaches, quick_coverage
from glidecast.runtime.caching import clear_caches
from glidecast.scene.airfield import Airfield
from glidecast.scene.graded_ground import graded_ground
from glidecast.scene.ground import load_ground
from glidecast.scene.radio_paths import level_m
from glidecast.study.edits import with_item, with_values
from glidecast.study.flight_path import Positions
from tests.support import real_file
from tests.support.commands import run, run_json
from tests.support.sites import LEVEL_M, THRESHOLD_DEG, airfield, box_deg, place_deg, with_broadcasts
from tests.support.studies import ARC_SECOND_DEG, changed, codes, write_dem

MONITOR = glidecast.Monitor()


def graded(study):
    return graded_ground(Airfield(study, load_ground(study, MONITOR)))


def places(*rows_m):
    return Positions(*np.array([(*place_deg(east_m, north_m), height_m) for east_m, north_m, height_m in rows_m]).T)


def centreline_m(study, *east_m):
    return level_m(graded(study), *places(*((along_m, 0, 0) for along_m in east_m))[:2])


def covered(study):
    return cover_approaches(study, load_ground(study, MONITOR), MONITOR)[0]


def with_runway(study, first_m=(), second_m=(), **keys):
    ends = [[*place_deg(0, 0), *first_m], [*place_deg(2000, 0), *second_m]]
    return with_values(study, {("runway",): [{"name": "09/27", "ends": ends, **keys}]})


def broadcast_check(study):
    lat_deg, lon_deg = place_deg(900, -300)
    verdict = glidecast.assess(changed(study, station__lat_deg=lat_deg, station__lon_deg=lon_deg))
    return next(check for check in verdict.checks if check.id == "broadcast")


@pytest.mark.parametrize(("eastward", "northward"), [(0, 0), (-0.001, 0), (0.01, 0), (-0.006, 0.008)])
def test_a_tilted_plane_gives_the_same_field_at_a_place_and_over_the_runway(tmp_path, eastward, northward):
    """The mast stands 3 km from the runway's far end."""
    study = airfield(tmp_path, lambda x, y: eastward * x + northward * y, service__type="D")
    study = with_broadcasts(study, (-970, 423), above_ground_m=3)
    result = glidecast.coverage(study, (*place_deg(2000, 0), LEVEL_M + 2000 * eastward + 3.7))
    assert result.field_dbuv_m == pytest.approx(47.0, abs=0.1) and result.field_method == Method.PARABOLIC
    assert result.approaches[0].min_dbuv_m == pytest.approx(47.0, abs=0.1)
    assert result.approaches[0].dips[0].cause == "reflection"
    assert quick_coverage(study, MONITOR).approaches[0].min_dbuv_m == pytest.approx(47.0, abs=0.15)


def test_reno_agrees_with_a_separate_parabolic_equation_and_is_not_covered():
    content = {
        "terrain": {"files": [str(real_file("terrain/N39W120.hgt"))]},
        "service": {"type": "D"},
        "approach": [
            {"name": "16R", "lat_deg": 39.51106, "lon_deg": -119.769, "height_m": 1345.7, "course_deg": 180.0,
             "runway_length_m": 3049.0},
        ],
        "broadcast": [{"lat_deg": 39.5185509, "lon_deg": -119.7808283, "above_ground_m": 3.0}],
    }  # fmt: skip
    study = glidecast.Study.model_validate(content)
    approach, unsmoothed = covered(study), load_ground(study, MONITOR)
    assert not approach.covered and "parabolic equation" in approach.reason
    lat_deg, lon_deg, _ = np.array(approach.targets.places)[:, approach.targets.on_runway]
    over_terrain = Positions(lat_deg, lon_deg, unsmoothed.heights_at(lat_deg, lon_deg) + 3.7)
    found = strongest_at(unsmoothed, study.broadcasts, over_terrain, MONITOR)
    assert found.field.dbuv_m.min() == pytest.approx(44.9, abs=0.3)


def test_the_parabolic_equation_is_for_low_and_near_places():
    study = with_broadcasts(airfield(), (0, -300))
    rows_m = [(7900, -300, 510), (8100, -300, 510), (3000, 0, 599), (3000, 0, 601), (0, -240, 590)]
    found = strongest_at(graded(study), study.broadcasts, places(*rows_m), MONITOR)
    assert found.method.tolist() == [Method.PARABOLIC, Method.QUICK, Method.PARABOLIC, Method.QUICK, Method.QUICK]


@pytest.mark.parametrize(("slope", "method"), [(0.22, Method.PARABOLIC), (0.6, Method.QUICK_ON_STEEP_GROUND)])
def test_ground_steeper_than_15_degrees_keeps_the_quick_method(tmp_path, slope, method):
    study = airfield(tmp_path, lambda x, y: -slope * (200 - np.abs(y - 550)).clip(0), service__type="D")
    result = glidecast.coverage(with_broadcasts(study, (1000, 1500), above_ground_m=3))
    assert result.approaches[0].method == method
    assert ("coverage_steep" in codes(result)) == (method == Method.QUICK_ON_STEEP_GROUND)


def test_a_quick_figure_low_over_the_ground_needs_10_db_to_pass(tmp_path):
    study = airfield(tmp_path, lambda x, y: -0.6 * (200 - np.abs(y - 550)).clip(0), service__type="D")
    margin_db = covered(with_broadcasts(study, (1000, 1500), above_ground_m=3, eirp_w=1)).margin_db
    marginal, passed = (
        broadcast_check(
            with_broadcasts(study, (1000, 1500), above_ground_m=3, eirp_w=10 ** ((spare_db - margin_db) / 10))
        )
        for spare_db in (8, 11)
    )
    assert (marginal.outcome, passed.outcome) == ("marginal", "pass")
    assert "too steep" in marginal.sentence and "from the quick method" in passed.sentence


def test_the_verdict_judges_by_the_exact_figure_where_the_quick_one_is_higher(tmp_path):
    study = airfield(tmp_path, lambda x, y: 10 * (1 - ((x - 500) / 1500) ** 2) - 80 / 9, service__type="D")
    study = with_broadcasts(study, (-970, 423), above_ground_m=6)
    quick, check = quick_coverage(study, MONITOR), broadcast_check(study)
    assert quick.approaches[0].margin_db > 0 and quick.approaches[0].is_provisional and not quick.covered
    assert (
        check.outcome == "fail" and check.value == pytest.approx(44.5, abs=1) and "parabolic equation" in check.sentence
    )


def test_with_no_terrain_each_path_keeps_its_height_above_its_own_threshold():
    study = with_broadcasts(airfield(service__type="D"), (1000, -300))
    lat_deg, lon_deg = place_deg(2000, 0)
    opposite = {"name": "27", "lat_deg": lat_deg, "lon_deg": lon_deg, "course_deg": 270.0, "height_m": LEVEL_M - 15}
    study = with_item(study, ("approach",), study.approaches[0].model_copy(update=opposite))
    first, second = cover_approaches(study, load_ground(study, MONITOR), MONITOR)
    assert second.field_dbuv_m == pytest.approx(first.field_dbuv_m, abs=0.1)


def test_a_building_that_shades_the_runway_is_named():
    study = with_broadcasts(airfield(service__type="D"), (1000, -900), above_ground_m=4, eirp_w=2)
    walled = with_item(study, ("obstacle",), {"outline": box_deg(990, -860, 1020, -830), "above_ground_m": 25})
    dip = covered(walled).dips[0]
    assert covered(study).covered and dip.fails and dip.method == Method.PARABOLIC
    assert dip.phrase.startswith("an obstacle with its top at 525 m")


def test_a_march_is_repeated_only_when_its_own_inputs_change(monkeypatch):
    marched, solve = [], exact.parabolic_loss_db
    monkeypatch.setattr(exact, "parabolic_loss_db", lambda *given: marched.append(given) or solve(*given))
    clear_caches()
    study = with_broadcasts(airfield(service__type="D"), (500, -300))
    before = covered(study)
    marched.clear()
    elsewhere = with_item(study, ("obstacle",), {"outline": box_deg(0, -900, 50, -850), "above_ground_m": 25})
    stronger = covered(changed(elsewhere, broadcast__eirp_w=500, station__gad="B", requirement__field_margin_db=3))
    assert not marched and stronger.field_dbuv_m == pytest.approx(before.field_dbuv_m + 10)
    for change in ({"broadcast__above_ground_m": 5}, {"broadcast__frequency_mhz": 108.5}):
        assert covered(changed(study, **change)).min_dbuv_m < before.min_dbuv_m - 0.2


def test_one_march_back_to_the_mast_gives_the_field_of_every_height(tmp_path):
    study = airfield(tmp_path, lambda x, y: 4 * np.sin(x / 300) * np.sin(y / 200))
    antennas = [with_broadcasts(study, (300, -800), above_ground_m=mast_m).broadcasts[0] for mast_m in (3, 8, 20)]
    ground, targets = graded(study), places(*((east_m, 0, 504) for east_m in range(0, 2001, 250)))
    fields = MastFields(ground, antennas, targets, MONITOR)
    for mast, antenna in enumerate(antennas):
        expected = strongest_at(ground, [antenna], targets, MONITOR).field.dbuv_m
        assert fields.reaches(mast, expected.min() - 0.5) and not fields.reaches(mast, expected.min() + 0.5)


def test_coarse_terrain_is_smoothed_along_the_strip_and_tied_to_the_ends(tmp_path):
    study = airfield(tmp_path, lambda x, y: 3 + 1.5 * np.sin(2 * np.pi * x / 150) + 0 * y)
    study = with_runway(study, [500], [508])
    along_m = np.arange(0, 2001, 25)
    assert centreline_m(study, 0, 2000) == pytest.approx([500, 508], abs=0.02)
    assert np.abs(np.diff(centreline_m(study, *along_m[8:-8]), 2)).max() < 0.1
    far_off = places(*((east_m, 400, 0) for east_m in along_m))[:2]
    assert level_m(graded(study), *far_off) == pytest.approx(graded(study).heights_at(*far_off))
    approach = covered(with_broadcasts(study, (500, -300)))
    assert approach.targets.places.height_m[approach.targets.on_runway][[0, -1]] == pytest.approx(
        [503.7, 511.7], abs=0.02
    )


def test_crossing_runways_meet_without_a_bump(tmp_path):
    study = with_runway(airfield(tmp_path, lambda x, y: 0 * x), [500], [500])
    ends = [[*place_deg(800, -700), 503], [*place_deg(1200, 700), 503]]
    heights_m = centreline_m(with_item(study, ("runway",), {"name": "02/20", "ends": ends}), *range(0, 2001, 10))
    assert heights_m[[0, 100, 200]] == pytest.approx([500, 501.5, 500], abs=0.02)
    assert np.abs(np.diff(heights_m)).max() < 0.04


def test_fine_terrain_is_left_as_it_is(tmp_path):
    step_deg, columns = ARC_SECOND_DEG / 4, np.arange(600)
    heights_m = np.tile(LEVEL_M + np.sin(columns / 5), (200, 1)).astype(np.float32)
    file = write_dem(tmp_path / "fine.tif", heights_m, THRESHOLD_DEG[0] + 100 * step_deg, 11 - 100 * step_deg, step_deg)
    assert not graded(with_runway(changed(airfield(), terrain__files=[file]), [500], [508])).strips


@pytest.mark.parametrize("has_terrain", [True, False])
def test_a_surveyed_profile_replaces_the_terrain(tmp_path, has_terrain):
    study = airfield(tmp_path, (lambda x, y: np.sin(x / 40) + 0 * y) if has_terrain else None, service__type="D")
    study = with_broadcasts(study, (0, -200), above_ground_m=6)
    even, humped = (with_runway(study, profile=[[0, 500], [1000, top_m], [2000, 500]]) for top_m in (500, 508))
    assert centreline_m(humped, 0, 500, 1000, 1750) == pytest.approx([500, 504, 508, 502], abs=0.02)
    assert covered(humped).min_dbuv_m < covered(even).min_dbuv_m - 3
    glidecast.save_study(humped, tmp_path / "a.toml")
    assert glidecast.load_study(tmp_path / "a.toml").runways == humped.runways


def test_a_profile_in_feet_makes_the_check_invalid(tmp_path):
    study = with_broadcasts(airfield(tmp_path, lambda x, y: 0 * x, service__type="D"), (500, -600))
    study = with_runway(study, profile=[[0, 1640], [2000, 1645]])
    check = broadcast_check(study)
    assert check.outcome == "invalid" and "1,145 m above the terrain" in check.next_step


@pytest.mark.parametrize(
    ("profile", "problem"),
    [
        ([[0, 500]], "only one point"),
        ([[0, 500], [6560, 500]], "the runway is 2,000 m long"),
        ([[900, 500], [100, 500]], "by increasing distance"),
        ([[0, 500], [100, 5000]], "slopes by more than 20 %"),
        ([[0, 50_000], [100, 50_000]], "in metres above sea level"),
    ],
)
def test_a_bad_profile_is_refused(profile, problem):
    with pytest.raises(glidecast.InputError, match=problem):
        with_runway(airfield(), profile=profile)


def test_the_command_says_which_method_gave_each_figure(tmp_path):
    glidecast.save_study(with_broadcasts(airfield(service__type="D"), (500, -300)), file := tmp_path / "a.toml")
    summary = run_json("coverage", file, "--at", "47.0,10.95,900", "--csv", tmp_path / "a.csv")
    assert (summary["method"], summary["approaches"][0]["method"]) == ("quick", "parabolic_equation")
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines()))
    assert (rows[0]["method"], rows[-1]["method"]) == ("quick", "parabolic_equation")
    assert "dBµV/m, by the parabolic equation" in run("coverage", file, "--at", "47.0,10.95,510").out
