import numpy as np
import pytest

from glidecast.formats.orbits.files import read_orbits
from glidecast.geo.time_scales import DAY_S
from glidecast.orbits.built_in import built_in
from tests.support import real_file
from tests.support.orbit_samples import distance_m, position_m


@pytest.mark.parametrize(
    ("name", "last", "radius_km", "inclination_deg"),
    [("gps-24", "G24", 26559.7, 55), ("gps-27", "G27", 26559.7, 55), ("galileo-24", "E24", 29599.8, 56),
     ("galileo-27", "E27", 29599.8, 56), ("glonass-24", "R24", 25508, 64.8)],
)  # fmt: skip
def test_the_nominal_size_and_tilt(name, last, radius_km, inclination_deg):
    source = read_orbits(name)
    ecef_m, healthy = source.states(source.epoch_gps_s + np.arange(0, DAY_S, 60))
    assert source.satellites[-1] == last
    assert healthy.all()
    np.testing.assert_allclose(np.linalg.norm(ecef_m, axis=-1), radius_km * 1000)
    highest_deg = np.degrees(np.arcsin(ecef_m[..., 2].max(axis=1) / radius_km / 1000))
    np.testing.assert_allclose(highest_deg, inclination_deg, atol=0.01)
    assert source.span_warnings(source.epoch_gps_s + 1e9, source.epoch_gps_s + 1e9 + DAY_S) == []


@pytest.mark.parametrize(
    ("name", "hours", "minutes"), [("gps-24", 11, 58), ("glonass-24", 11, 16), ("galileo-24", 14, 5)]
)
def test_an_orbit_takes_the_published_time_to_the_minute(name, hours, minutes):
    source = built_in(name)
    north = source.states(source.epoch_gps_s + np.arange(0, 2 * DAY_S, 2)).ecef_m[0, :, 2] > 0
    first_s, second_s, *_ = 2 * np.flatnonzero(north[1:] & ~north[:-1])
    assert round((second_s - first_s) / 60) == 60 * hours + minutes


def test_slot_a1_is_where_the_performance_standard_puts_it():
    source = built_in("gps-24")
    x_m, y_m, z_m = position_m(source, "G01", source.epoch_gps_s)[0]
    argument, inclination = np.radians([268.126, 55])
    from_node_deg = np.degrees(np.arctan2(np.cos(inclination) * np.sin(argument), np.cos(argument)))
    assert np.degrees(np.arctan2(y_m, x_m)) == pytest.approx(272.847 - 279.06 + from_node_deg)
    assert z_m == pytest.approx(26_559_700 * np.sin(argument) * np.sin(inclination))


def test_the_expanded_constellation_moves_three_slots_only():
    at = np.array([built_in("gps-24").epoch_gps_s])
    moved_m = distance_m(built_in("gps-24").states(at).ecef_m, built_in("gps-27").states(at).ecef_m[:24])
    assert list(np.flatnonzero(moved_m > 1) + 1) == [5, 14, 22]  # B1, D2 and F2.


@pytest.mark.parametrize(("name", "file"), [("gps-24", "maast_almmops.txt"), ("galileo-24", "maast_alm_gal_ed259.txt")])
def test_spacing_equals_that_of_stanfords_standard_almanacs(name, file):
    def separations_m(source, elapsed_s):
        ecef_m = source.states(np.array([source.epoch_gps_s + elapsed_s])).ecef_m
        return np.sort(distance_m(ecef_m, ecef_m.swapaxes(0, 1)).ravel())

    ours, theirs = built_in(name), read_orbits(real_file(f"orbits/standard/{file}"))
    # Compared when the first satellites of both are equally far along their orbits.
    our_first, their_first = ours.elements[0], theirs.elements[0]
    ahead_rad = their_first.perigee_rad + their_first.mean_anomaly_rad - our_first.mean_anomaly_rad
    ahead_s = ahead_rad / np.sqrt(3.986005e14 / our_first.semi_major_axis_m**3)
    np.testing.assert_allclose(separations_m(ours, ahead_s), separations_m(theirs, 0), atol=50e3)
