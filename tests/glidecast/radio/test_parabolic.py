"""The parabolic equation, against closed forms and a solution by finite differences."""

import numpy as np
import pytest

import glidecast
from glidecast.radio.parabolic import STEP_M, Radials, Receivers, parabolic_loss_db
from tests.support.plain_parabolic import finite_difference_loss_db, knife_edge_loss_db, two_rays_loss_db

ALONG_M = STEP_M * np.arange(802)
LEVEL, NO_CURVATURE_M = np.zeros(len(ALONG_M)), 1e15
FREE_AT_3_KM_DBUV_M = 20 * np.log10(np.sqrt(30 * 50) / 3000 * 1e6)


def loss_db(ground_m, mast_m, range_m, height_m, obstacles_m=LEVEL, radius_m=8_494_667, monitor=None):
    range_m, height_m = np.broadcast_arrays(np.array(range_m, float, ndmin=1), np.array(height_m, float))
    radials = Radials(ground_m[None], obstacles_m[None], np.array([mast_m], float))
    receivers = Receivers(np.zeros(len(range_m), int), range_m, height_m)
    return parabolic_loss_db(radials, receivers, 113, monitor or glidecast.Monitor(), radius_m)


def rough_ground_m(random, bump_m):
    return np.interp(ALONG_M, ALONG_M[::6], random.normal(0, bump_m, len(ALONG_M[::6])).cumsum())


@pytest.mark.parametrize("mast_m", [0.5, 3, 10, 30])
@pytest.mark.parametrize("height_m", [0.5, 3.7, 99])
def test_a_plane_gives_two_rays_at_every_range(mast_m, height_m):
    tolerance_db = 0.4 if mast_m == height_m == 0.5 else 0.15  # There the loss is over 50 dB from the start.
    for range_m in (253, 500, 704.9, 1705.1, 3000, 8000):
        found_db = loss_db(LEVEL, mast_m, range_m, height_m, radius_m=NO_CURVATURE_M)
        assert found_db == pytest.approx(two_rays_loss_db(range_m, mast_m, height_m), abs=tolerance_db)


@pytest.mark.parametrize(
    ("crest_m", "mast_m", "expected_dbuv_m"),
    [(0, 3, 47.0), (0, 6, 53.0), (0, 10, 57.4), (5, 6, 48.8), (5, 10, 53.3), (10, 6, 44.5), (10, 10, 49.1)],
)
def test_a_plane_and_two_crests_agree_with_a_separate_implementation(crest_m, mast_m, expected_dbuv_m):
    ground_m = 4 * crest_m * ALONG_M * (3000 - ALONG_M) / 3000**2
    assert FREE_AT_3_KM_DBUV_M - loss_db(ground_m, mast_m, 3000, 3.7) == pytest.approx(expected_dbuv_m, abs=1)


@pytest.mark.parametrize(("edge_at_m", "edge_m"), [(100, 8), (500, 15), (1000, 40), (2900, 20), (1500, 150)])
def test_a_wall_is_a_knife_edge(edge_at_m, edge_m):
    heights_m, wall_m = np.array([3.7, 30, 80]), edge_m * np.equal(ALONG_M, edge_at_m)
    found_db = loss_db(LEVEL, 6, 3000, heights_m, wall_m, NO_CURVATURE_M)
    assert found_db == pytest.approx(knife_edge_loss_db(edge_at_m, edge_m, 3000, 6, heights_m), abs=0.8)


@pytest.mark.parametrize(("seed", "bump_m"), [(0, 0.3), (1, 1), (2, 2)])
def test_rough_ground_agrees_with_finite_differences(seed, bump_m):
    ground_m, heights_m = rough_ground_m(np.random.default_rng(seed), bump_m), np.array([3.7, 40])
    expected_db = finite_difference_loss_db(ALONG_M[:201], ground_m[:201], 6, heights_m)
    assert loss_db(ground_m, 6, 2000, heights_m) == pytest.approx(expected_db, abs=0.3)


def test_the_earth_has_four_thirds_of_its_radius():
    expected_db = finite_difference_loss_db(ALONG_M[:801], LEVEL[:801], 10, 3.7, step_m=4, air_m=800)
    radials, receivers = (
        Radials(LEVEL[None], LEVEL[None], np.array([10.0])),
        Receivers(*map(np.array, ([0], [8e3], [3.7]))),
    )
    assert parabolic_loss_db(radials, receivers, 113, glidecast.Monitor()) == pytest.approx(expected_db, abs=0.04)
    assert loss_db(LEVEL, 10, 8000, 3.7, radius_m=6_371_000) > expected_db + 0.08


@pytest.mark.parametrize("seed", range(10))
def test_tilting_the_whole_scene_changes_nothing(seed):
    random = np.random.default_rng(seed)
    ground_m, obstacles_m = rough_ground_m(random, 1), 12.0 * (random.random(len(ALONG_M)) < 0.005)
    places = random.uniform(2, 20), random.uniform(300, 5000, 5), random.uniform(1, 99, 5), obstacles_m
    tilted_m = ground_m + random.uniform(-0.05, 0.05) * ALONG_M + random.uniform(0, 4000)
    assert loss_db(tilted_m, *places) == pytest.approx(loss_db(ground_m, *places), abs=0.01)


def test_radials_that_are_marched_together_do_not_affect_each_other():
    random = np.random.default_rng(0)
    grounds_m, masts_m = np.array([rough_ground_m(random, 1) for _ in range(7)]), random.uniform(2, 20, 7)
    receivers = Receivers(random.integers(0, 6, 15), random.uniform(300, 4000, 15), random.uniform(1, 99, 15))
    together_db = parabolic_loss_db(Radials(grounds_m, 0 * grounds_m, masts_m), receivers, 113, glidecast.Monitor())
    alone_db = [loss_db(grounds_m[row], masts_m[row], *place)[0] for row, *place in zip(*receivers, strict=True)]
    assert together_db == pytest.approx(alone_db, abs=0.1)


def test_a_march_is_cancelled():
    (monitor := glidecast.Monitor()).cancel()
    with pytest.raises(glidecast.Cancelled):
        loss_db(LEVEL, 6, 3000, 3.7, monitor=monitor)
