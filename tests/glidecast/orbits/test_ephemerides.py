import numpy as np
import pytest
from scipy.integrate import solve_ivp

from glidecast.orbits.ephemerides import from_states
from tests.support.orbit_samples import distance_m


def glonass_icd_motion(_, state):
    """The Earth-fixed equations of motion of the GLONASS interface control document, without Sun and Moon."""
    position_m, velocity_m_s, spin = state[:3], state[3:], np.array([0, 0, 7.2921151467e-5])
    radius_m = np.linalg.norm(position_m)
    bulge = (
        1.5 * 1.08262575e-3 * (6378136 / radius_m) ** 2 * (np.array([1, 1, 3]) - 5 * (position_m[2] / radius_m) ** 2)
    )
    gravity = -3.986004418e14 / radius_m**3 * position_m * (1 + bulge)
    return [*velocity_m_s, *(gravity - 2 * np.cross(spin, velocity_m_s) - np.cross(spin, np.cross(spin, position_m)))]


@pytest.mark.parametrize(
    "state",
    [(7.0e6, -12.2e6, 21.28e6, 783.5, 2804.3, 1352.5), (25.5e6, 0, 0, 0, -177, 3577), (42.164e6, 0, 0, 0, 0, 0)],
    ids=["high latitude", "at the node", "geostationary"],
)
def test_a_state_moves_as_its_numerical_integration(state):
    times_s = np.array([0, 900, 6 * 3600, 86400.0])
    truth_m = solve_ivp(glonass_icd_motion, (0, 86400), state, "DOP853", times_s, rtol=1e-12).y[:3].T
    record = from_states(np.zeros(1), np.array([state[:3]]), np.array([state[3:]], dtype=float))
    assert (distance_m(record.ecef_m(times_s), truth_m) < [0.01, 0.5, 50, 200]).all()
