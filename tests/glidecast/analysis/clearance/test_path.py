"""What is found along a path: its clearance, its turns, its gradients and its corners."""

import math
import subprocess
import sys

import numpy as np
import pytest

import glidecast
from glidecast.analysis.clearance.turns import arc_turn, leg_turn
from glidecast.geo.frames import bearing_and_distance
from glidecast.study.edits import with_values
from tests.support import ROOT, plain_clearance
from tests.support.studies import changed, place_at, plain_study, with_obstacle

FINAL_M = 6000
START_HEIGHT_M = 832.18  # Of the final, above sea level.


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return plain_study(tmp_path_factory.mktemp("plain"), approach__length_m=FINAL_M)


def with_legs(study, *legs):
    """Each leg is the x and y of its start, its height above sea level, and its turn."""
    tables = [
        {
            **dict(zip(("lat_deg", "lon_deg"), place_at(study, x_m, y_m), strict=True)),
            "height_m": high,
            "turn_deg": turn,
        }
        for x_m, y_m, high, turn in legs
    ]
    return with_values(study, {("approach", 0, "leg"): tables})


def arc(radius_m):
    """Return a quarter turn to the right that ends along the final."""
    return FINAL_M + radius_m, radius_m, None, 90


def findings(study):
    return glidecast.approach_clearance(study).path


@pytest.mark.parametrize("radius_m", [1250, 1350, 4000])
def test_the_bank_angle_follows_from_the_radius_and_the_speed(plain, radius_m):
    study = with_legs(plain, arc(radius_m))
    found, leg = findings(study), study.approaches[0].legs[0]
    bank_deg = math.degrees(math.atan(77**2 / 9.80665 / radius_m))
    assert found.max_bank_deg == pytest.approx(bank_deg, abs=0.02) and found.can_be_flown == (bank_deg < 25)
    while_drawn = arc_turn(study, (leg.lat_deg, leg.lon_deg), place_at(plain, FINAL_M), 90)
    for turn in (leg_turn(study, study.approaches[0], 0), while_drawn):
        assert turn == pytest.approx((radius_m, bank_deg), rel=1e-3)
    assert findings(changed(study, aircraft__speed_m_s=60)).can_be_flown


@pytest.mark.parametrize(
    ("legs", "words"),
    [
        ([(9000, 0, START_HEIGHT_M, 0)], None),
        ([(9000, 0, START_HEIGHT_M - 20, 0)], "climbs by 20 m along leg 1"),
        ([(9000, 0, START_HEIGHT_M + 295, 0)], None),
        ([(9000, 0, START_HEIGHT_M + 306, 0)], "descends at 10.2 %"),
        ([(9000, 790, None, 0)], None),
        ([(9000, -860, None, 0)], "corner of 16.0°"),
        ([(9000, 3000, None, 0), (9000, 0, None, 0)], None),
        ([(8000, 300, None, 0), (9000, 0, None, 0)], "corner of 163° after leg 1"),
    ],
)
def test_the_limits_of_the_legs(plain, legs, words):
    found = findings(with_legs(plain, *legs))
    assert [words in sentence for sentence in found.broken_limits] == [True] * bool(words)
    assert found.can_be_flown == (words is None)


def test_an_unedited_published_procedure_only_gets_notes_but_must_not_be_blocked(plain):
    study = with_legs(plain, arc(800))
    published = study.model_copy(update={"approaches": (study.approaches[0].as_published(),)})
    assert findings(published).can_be_flown and findings(published).broken_limits
    assert not findings(changed(published, approach__tch_m=16)).can_be_flown
    assert not findings(with_obstacle(published, [(3000, 0)], 200)).can_be_flown


@pytest.mark.parametrize(("y_m", "is_blocked"), [(0, True), (0.4, True), (0.7, False)])
def test_even_the_thinnest_mast_blocks_the_path(plain, y_m, is_blocked):
    found = findings(with_obstacle(plain, [(1002.5, y_m)], 77.6, radius_m=0.5))
    assert bool(found.blocked) == is_blocked
    assert not is_blocked or found.least[:2] == pytest.approx((-10, 1002), abs=0.15)


@pytest.mark.parametrize(("aside_m", "counts"), [(0, True), (550, True), (-550, True), (562, False), (-562, False)])
def test_an_obstacle_within_0_3_nm_of_an_arc_gives_the_least_clearance(plain, aside_m, counts):
    radius_m = (3000 + aside_m) / math.sqrt(2)
    mast_m = FINAL_M + radius_m, 3000 - radius_m
    found = findings(with_obstacle(with_legs(plain, (9000, 3000, START_HEIGHT_M, 90)), [mast_m], 232.18))
    assert found.is_low == counts and found.least.clearance_m == pytest.approx(100 if counts else 332.18, abs=0.1)
    assert not counts or found.least.to_go_m == pytest.approx(FINAL_M + 750 * math.pi, abs=5)


def test_the_outside_of_a_corner_belongs_to_the_corridor(plain):
    study = with_legs(plain, (9000, 3000, START_HEIGHT_M, 0), (9000, 0, START_HEIGHT_M, 0))
    assert [findings(with_obstacle(study, [(9000 + d, -d)], 300)).is_low for d in (380, 410)] == [True, False]


def test_a_leg_that_lies_wholly_inside_an_area_is_blocked_by_it(plain):
    area_m = [(5000, -4000), (5000, 4000), (14_000, 4000), (14_000, -4000)]
    found = findings(with_obstacle(with_legs(plain, (9000, 0, 900, 0)), area_m, 350))
    assert found.beside_legs.clearance_m == pytest.approx(START_HEIGHT_M - 850, abs=0.1) and found.blocked


@pytest.mark.parametrize("turn_deg", [0, 90, -200])
def test_the_clearance_beside_a_leg_agrees_with_brute_force(tmp_path, turn_deg):
    random = np.random.default_rng(abs(turn_deg))
    study = plain_study(tmp_path, lambda lat, lon: random.exponential(25, lat.shape) * (lon < 10.93))
    study = with_legs(changed(study, approach__length_m=FINAL_M), (10_000, 1000, 1000, turn_deg))
    found = glidecast.approach_clearance(changed(study, clearance__terrain_margin_m=10))
    path = found.procedure.path
    places = path.at(np.linspace(path.length_m, FINAL_M, 400))
    lat_deg, lon_deg, height_m = plain_clearance.posts(study.terrain.files[0])
    high = (height_m > 560) & (np.hypot(lat_deg - 47, lon_deg - 10.9) < 0.08)
    distance_m = bearing_and_distance(lat_deg[high, None], lon_deg[high, None], *places[:2])[1]
    nearest = distance_m.argmin(axis=1)
    beside = (distance_m.min(axis=1) <= 555.6) & (nearest > 0)
    beside &= (nearest < 399) | (plain_clearance.x_and_y_m(path.approach, lat_deg[high], lon_deg[high])[0] > FINAL_M)
    expected_m = (places.height_m[nearest] - height_m[high] - 10)[beside].min()
    assert found.path.beside_legs.clearance_m == pytest.approx(expected_m, abs=0.5)
    section = found.cross_section(8000)
    assert np.nanmin(section.surface_m) == section.path_m - 150


def test_the_bank_angle_of_a_drawn_leg_needs_no_slow_library():
    code = (
        "import sys, glidecast, ui.wording.clearance\n"
        "from glidecast.analysis.clearance.turns import leg_turn\n"
        "leg = {'lat_deg': 47.02, 'lon_deg': 10.85, 'turn_deg': -40}\n"
        "study = glidecast.Study(approach=[{'lat_deg': 47, 'lon_deg': 11, 'course_deg': 90, 'leg': [leg]}])\n"
        "assert leg_turn(study, study.approaches[0], 0).bank_deg > 0\n"
        "assert not {'numba', 'scipy', 'rasterio', 'pyproj'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=ROOT)
