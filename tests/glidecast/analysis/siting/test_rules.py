"""Each rule against geometry worked out by hand."""

import numpy as np
import pytest

from glidecast.analysis.siting.areas import Plane
from glidecast.analysis.siting.broadcast import is_hidden
from glidecast.analysis.siting.rules import Rules
from glidecast.runtime.work import Monitor
from glidecast.scene.ground import load_ground
from glidecast.study.edits import with_item
from glidecast.study.flight_path import Positions
from glidecast.study.tables.siting import Rule
from tests.support.sites import LEVEL_M, airfield, box_deg, place_deg
from tests.support.studies import changed

LEGAL = Rule(0)


def rules_of(study):
    return Rules(study, load_ground(study, Monitor()))


def broken(study, east_m, north_m, over_threshold_m=2.0):
    antenna = Positions.of((*place_deg(east_m, north_m), LEVEL_M + over_threshold_m))
    return Rule(int(rules_of(study).broken(antenna)[0]))


@pytest.mark.parametrize(
    ("east_m", "north_m", "height_m", "expected"),
    [
        (1000, 139, 0.1, Rule.STRIP),
        (-59, 0, 0.1, Rule.STRIP),
        (2059, -100, 0.1, Rule.STRIP),
        (1000, 210, 9.9, LEGAL),  # 70 m from the strip, 1:7 is 10 m high.
        (1000, -210, 10.1, Rule.SIDE_SURFACE),
        (-560, 180, 9.9, LEGAL),  # 500 m from the strip, 1:50 is 10 m high.
        (-560, 180, 10.1, Rule.APPROACH_SURFACE),
        (2560, 180, 10.1, Rule.APPROACH_SURFACE),
        (-560, 214, 10.1, Rule.APPROACH_SURFACE),  # There it is 140 + 75 m wide.
        (-560, 285, 19.9, LEGAL),
        (-560, 285, 20.1, Rule.SIDE_SURFACE),
    ],
)
def test_strip_and_surfaces(east_m, north_m, height_m, expected):
    assert broken(airfield(), east_m, north_m, height_m) == expected


def test_rules_can_be_edited_and_turned_off():
    assert broken(airfield(siting__strip_half_width_m=75), 1000, 139) == LEGAL
    assert broken(airfield(siting__side_run=10), 1000, 210, 8) == Rule.SIDE_SURFACE
    assert broken(airfield(siting__check_runway=False), 1000, 0) == LEGAL


def test_an_unknown_runway_length_is_assumed_aloud_unless_the_other_end_is_known():
    study = airfield(approach__runway_length_m=None)
    assert broken(study, 3050, 0) == Rule.STRIP
    assert "3,000 m long" in rules_of(study).warnings()[0]
    lat_deg, lon_deg = place_deg(1500, 0)
    other = {"name": "27", "lat_deg": lat_deg, "lon_deg": lon_deg, "height_m": LEVEL_M, "course_deg": 270}
    study = with_item(study, ("approach",), other)
    assert (broken(study, 1550, 0), broken(study, 3050, 300), rules_of(study).warnings()) == (Rule.STRIP, LEGAL, [])


@pytest.mark.parametrize(("service", "expected"), [("C", LEGAL), *((one, Rule.DISTANCE) for one in ("D", "D1", "E"))])
def test_five_kilometres_to_every_threshold(service, expected):
    lat_deg, lon_deg = place_deg(0, 1000)
    study = with_item(
        airfield(service__type=service), ("approach",), {"lat_deg": lat_deg, "lon_deg": lon_deg, "course_deg": 90}
    )
    assert broken(study, 0, -3990) == LEGAL
    assert broken(study, 0, -4010) == expected
    assert broken(changed(study, siting__max_distance_m=3000), 0, -2010) == Rule.DISTANCE


def test_slope_of_a_plane(tmp_path):
    gradient = np.tan(np.radians(8.0)) / np.sqrt(2)
    study = airfield(
        tmp_path, lambda x, y: gradient * (x + y), siting__check_runway=False, siting__check_broadcast=False
    )
    assert broken(changed(study, siting__max_slope_deg=7.9), 500, 500) == Rule.SLOPE
    assert broken(changed(study, siting__max_slope_deg=8.1), 500, 500) == LEGAL
    assert broken(study, 0, 9000) == Rule.NO_TERRAIN


def test_line_of_sight_over_a_ridge_with_four_thirds_of_the_earths_radius(tmp_path):
    """Its level top starts about 2,700 m from the threshold; the antenna stands 5,000 m from that, in line."""
    study = airfield(tmp_path, lambda x, _: 60.0 * (np.abs(x - 2900) < 200), siting__check_runway=False)
    study = changed(study, siting__water_from_terrain=False)  # The plain behind the ridge is exactly level.
    grid = load_ground(study, Monitor()).surface.grids[0]
    east_m = np.arange(2600.0, 2800.0)
    edge_m = east_m[np.argmax(grid.heights_at(47.0, 11 + east_m / 76_056) > LEVEL_M + 59.99)]

    def grazing_m(earth_factor):
        bulge_m = edge_m * (5000 - edge_m) / (2 * earth_factor * 6_371_000)
        return 15 + (60 + bulge_m - 15) * 5000 / edge_m

    assert grazing_m(1) - grazing_m(4 / 3) > 0.2
    assert broken(study, 5000, 0, grazing_m(4 / 3) + 0.1) == LEGAL
    assert broken(study, 5000, 0, grazing_m(4 / 3) - 0.1) == Rule.BROADCAST
    assert broken(changed(study, siting__broadcast_height_m=110), 5000, 0) == LEGAL


def test_line_of_sight_on_rough_ground_agrees_with_dense_sampling(tmp_path):
    random = np.random.default_rng(6)
    study = airfield(tmp_path, lambda x, _: random.uniform(0, 12, x.shape))
    ground = load_ground(study, Monitor())
    east_m, north_m = random.uniform(-2000, 2000, (2, 200))
    lat_deg, lon_deg = np.transpose([place_deg(*place_m) for place_m in zip(east_m, north_m, strict=True)])
    antennas = Positions(lat_deg, lon_deg, ground.heights_at(lat_deg, lon_deg) + 4)
    target = Positions.of((47.0, 11.0, LEVEL_M + 25))
    share = np.linspace(0, 1, 20_001)[:, None]
    line = [start + (end - start) * share for start, end in zip(antennas, target, strict=True)]
    bulge_m = (east_m**2 + north_m**2) * share * (1 - share) / (2 * 4 / 3 * 6_371_000)
    expected = (ground.heights_at(*line[:2]) + bulge_m > line[2]).any(axis=0)
    assert 20 < expected.sum() < 180
    assert is_hidden(ground, Plane.of(study), antennas, target).tolist() == expected.tolist()


def test_the_whole_final_approach_must_be_seen(tmp_path):
    """The hill hides only its outer part."""
    study = airfield(tmp_path, lambda x, y: 300.0 * (np.hypot(x + 1300, y - 500) < 120))
    assert broken(study, 0, 1000) == Rule.BROADCAST
    assert broken(changed(study, approach__length_m=1500), 0, 1000) == LEGAL


def test_obstacles_hold_no_site_and_block_the_broadcast():
    study = with_item(airfield(), ("obstacle",), {"outline": box_deg(-50, 500, 50, 520), "above_ground_m": 12})
    assert Rule.OBSTACLE in broken(study, 0, 510)
    assert broken(study, 0, 1000, 7) == Rule.BROADCAST  # Halfway to the crossing height of 15 m, the line is at 11 m.
    assert broken(study, 0, 1000, 10) == LEGAL


def test_a_forbidden_area_goes_before_an_allowed_one():
    study = with_item(airfield(), ("siting", "area"), {"kind": "allowed", "outline": box_deg(0, 300, 1000, 900)})
    study = with_item(study, ("siting", "area"), {"kind": "forbidden", "outline": box_deg(0, 300, 500, 900)})
    assert [broken(study, east_m, 600) for east_m in (250, 750, 1250)] == [Rule.FORBIDDEN, LEGAL, Rule.NOT_ALLOWED]
