"""The planes, their outline and the height loss, against figures published by ENRI and ICAO."""

import math

import numpy as np
import pytest
import shapely

from glidecast.clearance.heights import ClearanceHeights, counted_height_m, height_loss_m, start_of_climb_m
from glidecast.clearance.planes import AIRCRAFT_SIZES, Operation, planes_from_constants, standard_planes
from glidecast.clearance.surfaces import Surfaces
from glidecast.geo.frames import FOOT_M

CAT_1, CAT_2 = Operation
ENRI = standard_planes(CAT_1, 3.0, 3000, 2.5)


def test_the_constants_are_enris_to_their_printed_digits():
    assert [(round(a, 6), round(b, 6), round(c, 2)) for a, b, c in ENRI] == [
        (0.0285, 0, -8.01), (0.027681, 0.1825, -16.72), (0.023948, 0.210054, -21.51), (-0.025, 0, -22.5),
    ]  # fmt: skip


@pytest.mark.parametrize("corner_m", [(10807.32, 96.25), (5438.34, 910.59), (-12900, 3001.28)])
def test_the_corners_at_300_m_are_enris_to_their_printed_digits(corner_m):
    edge_m = Surfaces(ENRI, 300, 300, 20_000, 450).right_edge_m
    assert np.abs(edge_m - corner_m).max(axis=1).min() < 0.005


def test_the_height_loss_is_that_of_icaos_example():
    assert [height_loss_m(operation, "C", 1650, 3.5) for operation in (CAT_2, CAT_1)] == [28, 52]


def test_the_height_loss_grows_only_above_900_m_and_3_2_degrees():
    assert [height_loss_m(CAT_1, category, 900, 3.2) for category in AIRCRAFT_SIZES] == [40, 43, 46, 49, 49]
    assert [height_loss_m(CAT_2, category, 900, 3.2) for category in AIRCRAFT_SIZES] == [13, 18, 22, 26, 26]
    assert (height_loss_m(CAT_1, "C", 901, 3.2), height_loss_m(CAT_1, "C", 0, 3.21)) == (48, 47)


def test_a_steep_path_keeps_x_and_y_and_moves_w_and_z():
    steep, standard = (standard_planes(CAT_1, angle_deg, 3000, 2.5) for angle_deg in (4.5, 3.5))
    assert (steep.X, steep.Y) == (standard.X, standard.Y)
    assert pytest.approx((0.0423, 0, -6.45)) == steep.W and steep.climb_origin_m == pytest.approx(-1400)


def test_the_crossing_height_lifts_the_planes_and_a_large_aircraft_lowers_them():
    higher = standard_planes(CAT_1, 3.0, 3000, 2.5, 18)
    assert [plane.c - enri.c for plane, enri in zip(higher, ENRI, strict=True)] == pytest.approx([3, 3, 3, 0])
    large, outwards_m = standard_planes(CAT_1, 3.0, 3000, 2.5, aircraft=AIRCRAFT_SIZES["DL"]), 10 + 2 / 0.1825
    lowered_m = [enri.c - plane.c for plane, enri in zip(large, ENRI, strict=True)]
    assert lowered_m == pytest.approx([2, 0.1825 * outwards_m, 0.210054 * outwards_m, 0], abs=1e-4)


def test_the_distance_to_the_garp_is_interpolated_and_clamped():
    slopes = [standard_planes(CAT_2, 3.0, garp_m, 2.5).X.b for garp_m in (500, 2000, 3400, 3800, 4500, 9000)]
    assert slopes[:2] + slopes[3:] == pytest.approx([0.2179, 0.2179, 0.2383, 0.24, 0.24])
    assert 0.2347 < slopes[2] < 0.2383


@pytest.mark.parametrize("seed", range(12))
def test_the_outline_and_the_facets_are_where_the_heights_say(seed):
    random = np.random.default_rng(seed)
    angle_deg, length_m = random.uniform(2.5, 7), random.choice([300, 3000, 9500, 30_000])
    planes = standard_planes(CAT_1, angle_deg, random.uniform(1500, 5000), random.choice([2, 5]), random.uniform(0, 40))
    start_m = 15 + length_m * math.tan(math.radians(angle_deg))
    surfaces = Surfaces(planes, 300, max(300, start_m - 150), length_m, start_m, random.choice([0, 3000, math.inf]))
    x_m, y_m = random.uniform(-20_000, 32_000, 40_000), random.normal(0, 2000, 40_000)
    outline = shapely.Polygon(surfaces.outline_m)
    assert np.array_equal(shapely.contains_xy(outline, x_m, y_m), ~np.isnan(surfaces.heights_m(x_m, y_m)))
    assert sum(shapely.Polygon(facet.corners_m).area for facet in surfaces.facets) == pytest.approx(outline.area)
    for facet in surfaces.facets:
        x_m, y_m, z_m = facet.corners_m.mean(axis=0, keepdims=True).T
        assert surfaces.heights_m(x_m, y_m) == pytest.approx(z_m)


def test_an_aircraft_that_climbs_from_the_equivalent_height_just_reaches_the_obstacle():
    (height_m,) = counted_height_m(ENRI, 3.0, np.array([-4000.0]), np.array([200.0]))
    assert height_m + 0.025 * (start_of_climb_m(ENRI, 3.0, height_m) + 4000) == pytest.approx(200)
    assert counted_height_m(ENRI, 3.0, np.array([1000.0]), np.array([50.0])) == 50


@pytest.mark.parametrize(
    ("heights_m", "from_ft", "lowest_ft"),
    [
        ((46, 22), 200, 200), ((60.96, 22), 200, 200), ((61, 22), 200, 210), ((108.7, 90), 200, 360),
        ((70, 45), 50, 50), ((70, 45.1), 50, 150), ((80, 58), 50, 270), ((80, 57), 50, 190),
    ],
)  # fmt: skip
def test_the_lowest_decision_height_is_rounded_up_to_10_ft_under_its_own_rule(heights_m, from_ft, lowest_ft):
    assert ClearanceHeights(*heights_m).lowest_decision_height_m(from_ft * FOOT_M) == pytest.approx(lowest_ft * FOOT_M)


@pytest.mark.parametrize("operation", Operation)
@pytest.mark.parametrize("angle_deg", [2.5, 3.5, 6])
def test_the_constants_of_any_usual_approach_can_be_typed(operation, angle_deg):
    for garp_m, climb_percent, tch_m in ((2000, 2, 10), (4500, 5, 20)):
        planes = standard_planes(operation, angle_deg, garp_m, climb_percent, tch_m, AIRCRAFT_SIZES["DL"])
        assert planes_from_constants(np.ravel(planes).tolist()) == planes
