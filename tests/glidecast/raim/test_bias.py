import numpy as np
import pytest

from glidecast.raim.bias_kernel import critical_biases_m, smallest_biases_m
from glidecast.raim.operations import OPERATIONS
from glidecast.raim.sight_kernel import Geometries
from tests.support import plain_raim as plain

LPV = OPERATIONS["lpv-200"]


def sky(seed, p_sat=(1.43e-5, 1e-4)):
    return plain.random_ranges(seed, (6, 5), (1.0, 1.1), p_sat)


def smallest_m(ranges, operation, probabilities=(np.nan,)):
    return smallest_biases_m(Geometries(ranges[None], np.array([len(ranges)])), operation, np.array(probabilities))[0]


@pytest.mark.parametrize("operation", [LPV, LPV._replace(hal_m=7.0, val_m=12.0)])
def test_each_satellite_against_quadrature_of_the_appendix(operation):
    ranges = sky(1)
    found_m = critical_biases_m(ranges, operation)
    for index in (0, 4, 9):
        expected_m = [
            plain.critical_bias_m(ranges, index, limit_m, 1e-7, vertical)
            for limit_m, vertical in ((operation.hal_m, False), (operation.val_m, True))
        ]
        assert found_m[index] == pytest.approx(expected_m, rel=1e-5)


def test_against_monte_carlo_also_with_the_mean_beyond_the_limit():
    ranges, rng = sky(2, (0.1, 0.1)), np.random.default_rng(0)
    s = plain.matrices(ranges)[0]
    noise_m = s @ (rng.normal(size=(400_000, len(ranges))) / np.sqrt(ranges["weight"])).T
    for risk in (0.02, 0.08):
        biases_m = critical_biases_m(ranges, LPV._replace(hal_m=4.0, val_m=8.0, integrity_risk=risk))[3]
        assert (biases_m > 0).all()
        for axes, limit_m, bias_m in zip(([0, 1], [2]), (4.0, 8.0), biases_m, strict=True):
            sound, faulty = (
                np.mean(np.linalg.norm(noise_m[axes] + size_m * s[axes, 3:4], axis=0) > limit_m)
                for size_m in (0, bias_m)
            )
            assert 0.9 * sound + 0.1 * faulty == pytest.approx(risk, rel=0.03)


@pytest.mark.parametrize("operation", [LPV, LPV._replace(hal_m=15.0, val_m=25.0), OPERATIONS["rnp-0.3"]])
def test_the_short_cuts_find_the_smallest(operation):
    for seed in range(20):
        expected_m = [critical_biases_m(sky(seed, p), operation).min() for p in ((1.43e-5, 1e-4), (1e-6, 1e-6))]
        assert smallest_m(sky(seed), operation, (np.nan, 1e-6)) == pytest.approx(expected_m, rel=1e-5)


def test_no_fault_needed_no_fault_enough_and_no_position():
    assert smallest_m(sky(0), LPV._replace(val_m=3.0)) == 0
    assert np.isinf(smallest_m(sky(0, (5e-8, 5e-8)), LPV))
    assert np.isnan(smallest_m(sky(0)[:3], LPV))
    assert np.isnan(critical_biases_m(sky(0)[:3], LPV)).all()
