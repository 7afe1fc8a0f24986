import math

import numpy as np
import pytest
from scipy import optimize, stats

from glidecast.raim.operations import FLOOR
from glidecast.raim.residual_kernel import ResidualTest, threshold_tables
from glidecast.raim.risk_kernel import each_fault, integrity_risks
from glidecast.raim.sight_kernel import Geometries
from glidecast.raim.status import FaultKind
from glidecast.raim.worst_fault import worst_direction_m
from tests.support import plain_raim as plain

FALSE_ALERT = 3.33e-7
TEST = ResidualTest(*threshold_tables(FALSE_ALERT), 1e-4, 1e-7, 0.0, False, False)
SEARCH_TOLERANCE = 1e-3


def members(fault):
    return np.flatnonzero(fault["satellites"] >> np.arange(62) & 1)


def test_every_hypothesis_with_its_prior_and_slope():
    ranges = plain.random_ranges(5)
    found = {tuple(members(fault)): (fault["prior"], fault["slope_m"]) for fault in each_fault(ranges, TEST, None)[1]}
    expected = {tuple(sorted(faulty)): (p, plain.slope_m(ranges, faulty)) for faulty, p in plain.hypotheses(ranges)}
    assert found.keys() == expected.keys()
    for faulty, figures in expected.items():
        assert found[faulty] == pytest.approx(figures, rel=1e-6, abs=0)


@pytest.mark.parametrize("faulty", [[2], [0, 9], [7, 8, 9, 10, 11, 12], [3, 7, 8, 9, 10, 11, 12]])
def test_no_search_finds_a_worse_direction(faulty):
    ranges, rng = plain.random_ranges(6), np.random.default_rng(0)
    s, _, q, _ = plain.matrices(ranges)
    s, q = s[:2, faulty], q[np.ix_(faulty, faulty)]

    def slope_m(biases_m):
        return np.linalg.norm(s @ biases_m) / np.sqrt(biases_m @ q @ biases_m)

    searched_m = max(-optimize.minimize(lambda f: -slope_m(f), rng.normal(size=len(faulty))).fun for _ in range(4))
    worst_m = worst_direction_m(ranges, np.array(faulty))
    kernel_m = next(
        fault["slope_m"] for fault in each_fault(ranges, TEST, None)[1] if members(fault).tolist() == faulty
    )
    assert worst_m @ q @ worst_m == pytest.approx(1)
    assert [slope_m(worst_m), kernel_m] == pytest.approx([searched_m] * 2, rel=1e-5)


@pytest.mark.parametrize("seed", range(2))
def test_missed_detection_against_quadrature_and_search(seed):
    ranges = plain.random_ranges(seed, (8, 6))
    risk, faults = each_fault(ranges, TEST, None)
    for wanted in (1.0, 1e-4, 1e-9, 1e-15):
        fault = faults[np.abs(np.log(faults["p_md"] / wanted)).argmin()]
        expected = plain.worst_missed_detection(ranges, fault["slope_m"], risk["limit_m"], FALSE_ALERT)
        assert fault["p_md"] == pytest.approx(expected, rel=SEARCH_TOLERANCE, abs=0)


@pytest.mark.parametrize("limit_m", [None, 25.0, 120.0])
def test_bounding_negligible_faults_only_adds_a_little(limit_m):
    for seed in range(10):
        ranges = plain.random_ranges(seed, (8, 7))
        exact, faults = each_fault(ranges, TEST, limit_m)
        quick = integrity_risks(Geometries(ranges[None], np.array([len(ranges)])), TEST, limit_m)[0]
        assert exact["phmi"] * (1 - 1e-9) <= quick["phmi"] <= exact["phmi"] * 1.002
        worst = [faults["p_md"][faults["kind"] == kind].max() for kind in FaultKind]
        assert quick["p_md"] == pytest.approx(worst, rel=SEARCH_TOLERANCE, abs=0)


def test_the_whole_against_monte_carlo():
    # Rings of satellites give a round error, for which the paper's alignment of the ellipse changes nothing.
    azimuth_deg = [0, 90, 180, 270, 30, 150, 270, 10, 130, 250, 70, 190, 310]
    directions = plain.directions_of(azimuth_deg, [15] * 4 + [65] * 3 + [25] * 3 + [50] * 3)
    systems = np.repeat([0, 1], [7, 6])
    ranges = plain.ranges_of(directions, systems, 1 + systems, p_sat=0.004, p_const=0.01 * systems)
    false_alert, limit_m, trials = 0.01, 2.6, 2_000_000
    risk, faults = each_fault(ranges, ResidualTest(*threshold_tables(false_alert), *TEST[2:]), limit_m)
    biases_m = np.zeros((len(faults) + 1, len(ranges)))
    for row, fault in zip(biases_m, faults, strict=False):
        row[members(fault)] = worst_direction_m(ranges, members(fault)) * fault["shift"]

    rng, (s, _, q, freedom) = np.random.default_rng(3), plain.matrices(ranges)
    # The sum takes the prior of no fault as 1, so the priors add to a little more.
    priors = np.append(faults["prior"], 1.0)
    drawn = rng.choice(len(priors), trials, p=priors / priors.sum())
    errors_m = biases_m[drawn] + rng.normal(size=(trials, len(ranges))) / np.sqrt(ranges["weight"])
    quiet = np.einsum("ti,ti->t", errors_m @ q, errors_m) < stats.chi2.isf(false_alert, freedom)
    misleading = np.count_nonzero(quiet & (np.hypot(*(s[:2] @ errors_m.T)) > limit_m))
    assert misleading > 1500
    assert abs(misleading - risk["phmi"] * trials / priors.sum()) < 3.5 * math.sqrt(misleading)


def test_a_risk_is_never_zero():
    risk, _ = each_fault(plain.random_ranges(0, (10, 8)), TEST, 20_000.0)
    assert risk["phmi"] == FLOOR
    assert (risk["p_md"] == FLOOR).all()


def test_undetectable_faults_leave_no_hpl_and_count_whole_against_a_fixed_limit():
    five = plain.random_ranges(0, (5,))
    assert np.isnan(each_fault(five, TEST, None)[0]["phmi"])
    risk, _ = each_fault(five, TEST, 20_000.0)
    assert risk["phmi"] == pytest.approx(10 * 1e-10, rel=1e-3, abs=0)
    assert np.isnan(each_fault(five[:4], TEST, 556.0)[0]["phmi"])
