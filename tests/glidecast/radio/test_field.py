"""Field strength, against ITU's validation profiles and closed forms."""

import csv

import numpy as np
import pytest

from glidecast.radio.field import Profiles, Sender, field_at, reflection_db
from tests.support import plain_parabolic, plain_radio, real_file


def over(distances_km, ground_m, cover_m, receiver_m, sender, radius_m=1e12):
    arrays = (np.array([values], float) for values in (distances_km, ground_m, ground_m + cover_m))
    profile = Profiles(*arrays, np.array([0]), np.array([len(ground_m) - 2]), 1000 * distances_km[-1:], ground_m[-1:])
    return field_at(profile, ground_m[-1:] + receiver_m, sender, radius_m)


@pytest.mark.parametrize("case", range(5))
def test_itus_validation_profiles(case):
    row = list(csv.DictReader(real_file("radio/expected.csv").read_text().splitlines()))[case]
    profile = np.loadtxt(real_file("radio/" + row["profile"]), delimiter=",", skiprows=1).T
    sender = Sender(float(row["transmitter_above_ground_m"]), 50, float(row["frequency_mhz"]))
    field = over(*profile, float(row["receiver_above_ground_m"]), sender, 1000 * float(row["earth_radius_km"]))
    assert field.diffraction_db[0] == pytest.approx(float(row["diffraction_db"]), abs=0.01)


@pytest.mark.parametrize("seed", range(40))
def test_agrees_with_a_plain_version_on_rough_ground(seed):
    random = np.random.default_rng(seed)
    distances_km = np.arange(random.integers(5, 900)) * 0.03
    ground_m = 500 + random.normal(0, random.choice([0.1, 1, 8]), len(distances_km)).cumsum()
    mast_m, receiver_m = random.uniform(2, 30), random.choice([3.7, 60, 400])
    found = over(distances_km, ground_m, 0, receiver_m, Sender(mast_m, 50, 113), 8_494_667).diffraction_db[0]
    expected = plain_radio.diffraction_db(distances_km, ground_m, mast_m, receiver_m, 0.113, 8494.667)
    assert found == pytest.approx(expected, abs=1e-6)


def test_free_space_across_a_deep_valley():
    """The foot of the cliff reflects nothing to the receiver. 30 W give 30 V/m at a metre."""
    ground_m = np.array([3000.0, *[0.0] * 100])
    field = over(np.linspace(0, 4, 101), ground_m, 0, 10, Sender(10, 30, 113))
    assert field.dbuv_m[0] == pytest.approx(20 * np.log10(30e6 / 5000), abs=0.01)


def test_two_rays_have_the_plane_earth_law_and_their_null():
    sender, wavelength_m = Sender(10, 50, 113), 299.792458 / 113
    range_m = np.array([3000.0, 10_000.0])
    expected_db = -20 * np.log10(4 * np.pi * 10 * 3.7 / (wavelength_m * range_m))
    assert reflection_db(range_m, np.full(2, 3.7), sender) == pytest.approx(expected_db, abs=0.15)
    angles = np.radians(np.arange(2, 12, 0.01))
    losses_db = reflection_db(20_000 * np.cos(angles), 20_000 * np.sin(angles), sender)
    assert np.sin(angles[losses_db.argmax()]) == pytest.approx(wavelength_m / 20, rel=0.01)


def test_by_default_the_air_bends_the_rays_as_over_four_thirds_of_the_earth():
    """The receiver is beyond the radio horizon of a level plain, where the Earth's radius decides the loss."""
    distances_km, ground_m = np.linspace(0, 40, 401), np.zeros(401)
    rows = (np.array([values]) for values in (distances_km, ground_m, ground_m))
    profile = Profiles(*rows, np.array([0]), np.array([399]), np.array([40_000.0]), np.zeros(1))
    found_db = field_at(profile, np.array([20.0]), Sender(10, 50, 113)).diffraction_db[0]
    bent_db, straight_db = (
        plain_radio.diffraction_db(distances_km, ground_m, 10, 20, 0.113, radius_km) for radius_km in (8494.667, 6371)
    )
    assert found_db == pytest.approx(bent_db, abs=0.01) and straight_db > bent_db + 1


@pytest.mark.parametrize("slope", [-0.01, -0.001, 0, 0.001, 0.01])
@pytest.mark.parametrize(("mast_m", "expected_dbuv_m"), [(3, 47.0), (6, 53.0), (10, 57.4)])
def test_a_tilted_plane_gives_the_field_of_two_rays(slope, mast_m, expected_dbuv_m):
    distances_km = np.linspace(0, 3, 101)
    field = over(distances_km, 500 + 1000 * slope * distances_km, 0, 3.7, Sender(mast_m, 50, 113), 8_494_667)
    assert field.dbuv_m[0] == pytest.approx(expected_dbuv_m, abs=0.3)


def test_the_ray_is_reflected_by_the_ground_near_the_mast_and_not_by_a_valley_far_off():
    """The ground falls by 2 % for 1.5 km, and the first null is that of two rays over this slope."""
    distances_km, sender = np.linspace(0, 9, 301), Sender(10, 50, 113)
    ground_m = np.where(distances_km < 1.5, -20 * distances_km, -400.0)
    heights_m = np.arange(700.0, 1400, 2)
    losses_db = [over(distances_km, ground_m, 0, 400 + height_m, sender).reflection_db[0] for height_m in heights_m]
    null = np.arcsin(plain_parabolic.WAVELENGTH_M / 20) - np.arctan(0.02)
    assert heights_m[np.argmax(losses_db)] == pytest.approx(9000 * np.tan(null), abs=6) and max(losses_db) > 20


@pytest.mark.parametrize("seed", range(30))
def test_tilting_rough_ground_changes_neither_loss(seed):
    random = np.random.default_rng(seed)
    distances_km = np.arange(random.integers(20, 400)) * 0.03
    ground_m = 500 + random.normal(0, random.choice([0.1, 1, 4]), len(distances_km)).cumsum()
    sender, receiver_m = Sender(random.uniform(2, 15), 50, 113), random.choice([3.7, 20, 60])
    level, tilted = (
        over(distances_km, ground_m + rise_m_km * distances_km, 0, receiver_m, sender, 8_494_667)
        for rise_m_km in (0, random.uniform(-10, 10))
    )
    assert tilted.diffraction_db == pytest.approx(level.diffraction_db, abs=1e-6)
    assert tilted.dbuv_m == pytest.approx(level.dbuv_m, abs=0.1)
