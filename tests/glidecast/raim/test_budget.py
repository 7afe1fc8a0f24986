"""Against the tables of Martineau, Macabiau and Mabilleau (2009)."""

import numpy as np
import pytest

from glidecast.raim.budget import System, range_budget
from glidecast.raim.operations import OPERATIONS, required_missed_detection
from glidecast.raim.signals import E1, E5B, L1, L5, ionosphere_free_m, smoothed_noise_m, tracking_noise_m

ELEVATIONS_DEG = np.array([5, 10, 15, 20, 30, 50, 60, 90.0])
PRINTED_M = 0.011


def test_tracking_noise_of_table_2():
    assert [tracking_noise_m(signal) for signal in (L1, L5, E1)] == pytest.approx([2.00, 0.53, 0.86], abs=PRINTED_M)
    # The paper prints 0.59; a separate implementation of its formula gives this too.
    assert tracking_noise_m(E5B) == pytest.approx(0.52, abs=0.005)


@pytest.mark.parametrize("signal", [L1, E1])
def test_a_spectrum_has_unit_power(signal):
    frequency_hz = np.linspace(-2e9, 2e9, 200_001)
    assert np.trapezoid(signal.density_s(frequency_hz), frequency_hz) == pytest.approx(1, abs=1e-3)


def test_ionosphere_free_factors_and_table_3():
    factors = [ionosphere_free_m(system, *errors) for system in "GE" for errors in ((1, 0), (0, 1))]
    assert factors == pytest.approx([2.261, 1.261, 2.422, 1.422], abs=5e-4)
    assert [smoothed_noise_m("G"), smoothed_noise_m("E")] == pytest.approx([0.32, 0.16], abs=0.005)


@pytest.mark.parametrize(
    ("letter", "table_m"),
    [
        ("G", [1.92, 1.41, 1.20, 1.11, 1.02, 0.99, 0.98, 0.98]),  # At 10° the paper prints Galileo's 1.43.
        ("E", [1.96, 1.43, 1.20, 1.09, 1.00, 0.96, 0.95, 0.95]),
    ],
)
def test_range_errors_of_table_4(letter, table_m):
    budget = range_budget(System(letter, 5, 0.85, 0, 0), True, ELEVATIONS_DEG, 9.0)
    assert budget.total_m == pytest.approx(table_m, abs=PRINTED_M)


def test_missed_detection_of_table_6():
    found = [required_missed_detection(risk, 17, 1.43e-5, 1.3e-8) for risk in (2e-7, 1e-7)]
    assert np.ravel(found) == pytest.approx([8.23e-4, 6.56e-4, 4.12e-4, 2.43e-4], rel=0.003)
    assert required_missed_detection(1e-7, 17, 1.43e-5)[1] == pytest.approx(2.97e-4, rel=0.002)


def test_no_probability_will_do_when_multiple_faults_take_the_risk():
    assert required_missed_detection(1e-7, 17, 1e-4)[1] is None
    assert required_missed_detection(1e-7, 0, 1e-4) == (None, None)


def test_false_alerts_of_table_7():
    per_test = [operation.false_alert_per_test(120) for operation in OPERATIONS.values()]
    assert per_test == pytest.approx([3.33e-7, 1.6e-5, 1.6e-5], rel=0.002)
