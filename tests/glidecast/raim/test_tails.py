"""Every comparison is relative: abs=0 keeps pytest from passing any two tiny numbers."""

import numpy as np
import pytest
from scipy import stats

from glidecast.raim.residual_kernel import threshold_tables
from glidecast.raim.tails_kernel import Scatter, detectable_shift, outside, tail_inverse, undetected
from tests.support import plain_raim as plain


@pytest.mark.parametrize("probability", [0.5, 0.1, 1e-4, 1e-9, 1e-16])
def test_normal_quantile_against_scipy(probability):
    assert tail_inverse(probability) == pytest.approx(stats.norm.isf(probability), abs=1e-9)


@pytest.mark.parametrize(("offset", "limit"), [(0, 0.3), (0, 6.5), (0, 12), (2, 8), (5, 5), (7, 5), (180, 186)])
def test_a_round_error_against_the_non_central_chi_squared(offset, limit):
    expected = stats.ncx2.sf(limit**2, 2, offset**2) if offset else np.exp(-(limit**2) / 2)
    assert outside(Scatter(3.0, 3.0, 0.0), 3.0 * offset, 3.0 * limit) == pytest.approx(expected, rel=1e-5, abs=0)


def test_leaning_ellipses_against_quadrature_of_the_appendix():
    rng, smallest = np.random.default_rng(1), 1.0
    for _ in range(60):
        along_m, across_m, lean = 10 ** rng.uniform(-0.7, 0.7), 1.0, rng.uniform(-3, 3)
        spread_m = np.hypot(along_m, lean)
        limit_m = spread_m * 10 ** rng.uniform(0, 1.7)
        offset_m = abs(limit_m - spread_m * rng.uniform(-2, 8))
        expected = plain.outside_circle([offset_m, 0], [[spread_m**2, lean], [lean, 1]], limit_m)
        assert outside(Scatter(along_m, across_m, lean), offset_m, limit_m) == pytest.approx(expected, rel=2e-5, abs=0)
        smallest = min(smallest, expected)
    assert smallest < 1e-10


@pytest.mark.parametrize("freedom", [1, 2, 11, 40])
@pytest.mark.parametrize("false_alert", [0.1, 3.33e-7, 1e-12])
def test_missed_detection_against_scipy(freedom, false_alert):
    roots, central = (table[freedom] for table in threshold_tables(false_alert))
    for shift in (0.5, roots, roots + 6, roots + 9):
        expected = stats.ncx2.cdf(stats.chi2.isf(false_alert, freedom), freedom, shift**2)
        assert undetected(central, shift) == pytest.approx(expected, rel=1e-8, abs=0)
    for p_md in (0.5, 1e-4, 1e-12):
        assert detectable_shift(central, roots, p_md) == pytest.approx(plain.root_lambda(freedom, false_alert, p_md))
