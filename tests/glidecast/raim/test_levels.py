import math

import numpy as np
import pytest
from scipy import optimize, stats

from glidecast.raim.araim_kernel import Separation, araim_levels
from glidecast.raim.geometry_kernel import new_faults
from glidecast.raim.levels_kernel import Detector, protect
from glidecast.raim.operations import OPERATIONS
from glidecast.raim.residual_kernel import ResidualTest, threshold_tables
from glidecast.raim.sight_kernel import Geometries
from glidecast.raim.status import RaimStatus
from tests.support import plain_raim as plain

FALSE_ALERT = 3.33e-7
TEST = ResidualTest(*threshold_tables(FALSE_ALERT), 1e-4, 1e-7, math.inf, False, True)
# Blanch et al., ION GNSS 2012, the numerical example: east, north, up, constellation, C_int and C_acc.
BLANCH = np.array(
    [
        [0.0225, 0.9951, -0.0966, 0, 3.8865, 3.5740],
        [0.6750, -0.6900, -0.2612, 0, 1.4377, 1.1252],
        [0.0723, -0.6601, -0.7477, 0, 0.8604, 0.5479],
        [-0.9398, 0.2553, -0.2269, 0, 1.6383, 1.3258],
        [-0.5907, -0.7539, -0.2877, 0, 1.3229, 1.0104],
        [-0.3236, -0.0354, -0.9455, 1, 0.8434, 0.5309],
        [-0.6748, 0.4356, -0.5957, 1, 0.8963, 0.5838],
        [0.0938, -0.7004, -0.7075, 1, 0.8669, 0.5544],
        [0.5571, 0.3088, -0.7709, 1, 0.8573, 0.5448],
        [0.6622, 0.6958, -0.2780, 1, 1.3616, 1.0491],
    ]
)
EXAMPLE = plain.ranges_of(-BLANCH[:, :3], *BLANCH[:, 3:].T, p_sat=1e-4, p_const=1e-4)


def solve(ranges, test=TEST, exclusion=False, operation=OPERATIONS["rnp-0.3"]):
    return protect(Geometries(ranges[None], np.array([len(ranges)])), Detector(test, exclusion, operation))[0]


def araim(ranges, test):
    return araim_levels(ranges, (1 << len(ranges)) - 1, test, new_faults(len(ranges)), np.empty((2, len(ranges), 3)))


def test_araim_reproduces_the_published_example():
    levels = araim(EXAMPLE, Separation())
    assert levels.modes == 57
    # The publication solves to 0.05 m from above, and prints one decimal.
    assert [levels.vpl_m, levels.hpl_m, levels.emt_m] == pytest.approx([19.7, 14.9, 11.8], abs=0.06)
    assert levels.accuracy_m == pytest.approx(1.47, abs=0.005)


def test_araim_vpl_against_the_equation_solved_by_scipy():
    ranges = plain.random_ranges(4, (6, 6), (1.0, 1.2), (1e-4, 1e-4), (1e-4, 1e-4))
    whole, modes = plain.matrices(ranges)[0][2], []
    for faulty, prior in [([], 2.0), *plain.hypotheses(ranges)]:
        row = np.zeros(len(ranges))
        kept = np.setdiff1d(range(len(ranges)), faulty)
        row[kept] = plain.matrices(ranges[kept])[0][2]
        spread_m = np.sqrt([row**2 @ (1 / ranges["weight"]), (row - whole) ** 2 @ ranges["accuracy_m2"]])
        modes.append((prior, *spread_m, 0.5 * np.abs(row).sum()))
    prior, sigma_m, separation_m, bias_m = np.transpose(modes)
    shift_m = stats.norm.isf(3.9e-6 / (2 * (len(modes) - 1))) * separation_m + bias_m
    allowed = 9.8e-8 * (1 - (1e-8 + math.comb(12, 3) * 1e-12 + 2e-4 * 6e-4**2 / 2) / 1e-7)
    vpl_m = optimize.brentq(lambda level_m: prior @ stats.norm.sf((level_m - shift_m) / sigma_m) - allowed, 0, 1e4)
    levels = araim(ranges, Separation(combined_faults=True))
    assert (levels.modes, levels.vpl_m) == (len(modes) - 1, pytest.approx(vpl_m, rel=1e-5))


def test_araim_also_judges_its_monitor_threshold():
    lpv = OPERATIONS["lpv-200"]
    assert solve(EXAMPLE, Separation(), operation=lpv)["status"] == RaimStatus.AVAILABLE
    assert solve(EXAMPLE, Separation(), operation=lpv._replace(emt_m=10))["status"] == RaimStatus.INACCURATE
    assert solve(EXAMPLE, Separation(), operation=lpv._replace(val_m=19))["status"] == RaimStatus.OVER_LIMIT


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("most", "dual_over"), [(1, math.inf), (2, 0.0), (99, 0.0)])
def test_equations_9_and_10_against_the_eigenproblem(seed, most, dual_over):
    ranges = plain.random_ranges(seed)
    _, covariance, _, freedom = plain.matrices(ranges)
    sets = [faulty for faulty, _ in plain.hypotheses(ranges) if len(faulty) <= most]
    slopes_m = np.max([[plain.slope_m(ranges, faulty, axes) for axes in ((0, 1), (2,))] for faulty in sets], axis=0)
    bias_m = slopes_m * plain.root_lambda(freedom, FALSE_ALERT, 1e-4)
    noise_m = stats.norm.isf(5e-5) * np.sqrt([covariance[0, 0] + covariance[1, 1], covariance[2, 2]])
    for with_noise in (False, True):
        found = solve(ranges, TEST._replace(dual_over=dual_over, constellations=most > 2, with_noise=with_noise))
        assert [found["hpl_m"], found["vpl_m"]] == pytest.approx(bias_m + with_noise * noise_m, rel=1e-7)


def test_the_derived_missed_detection_probability_is_martineaus():
    ranges = plain.random_ranges(0, (8, 9), (1, 1), (1.43e-5, 1.43e-5))
    derived, printed = (solve(ranges, TEST._replace(p_md=p_md))["vpl_m"] for p_md in (math.nan, 2.97e-4))
    assert derived == pytest.approx(printed, rel=1e-4)


@pytest.mark.parametrize("test", [TEST, Separation()])
def test_exclusion_is_the_worst_of_the_sets_that_lack_one_satellite(test):
    ranges = plain.random_ranges(2, (7, 7))
    each_m = [solve(np.delete(ranges, index), test)["hpl_m"] for index in range(len(ranges))]
    assert solve(ranges, test, exclusion=True)["hpl_m"] == pytest.approx(max(each_m))


@pytest.mark.parametrize("test", [TEST, Separation()])
@pytest.mark.parametrize(("counts", "exclusion"), [((0,), False), ((4,), False), ((5,), True), ((4, 1), False)])
def test_too_few_satellites_give_no_level(test, counts, exclusion):
    found = solve(plain.random_ranges(0, counts), test, exclusion)
    assert found["status"] == RaimStatus.TOO_FEW
    assert np.isnan([found["hpl_m"], found["vpl_m"]]).all()


@pytest.mark.parametrize("test", [TEST, Separation()])
def test_a_fault_that_no_test_can_see_gives_no_level(test):
    # Satellites at one elevation cannot tell height from clock, so nothing checks the one overhead.
    directions = plain.directions_of([0, 60, 120, 180, 240, 300, 0], [30] * 6 + [90])
    found = solve(plain.ranges_of(directions, 0, 1.0), test)
    assert found["status"] == RaimStatus.UNDETECTABLE
    assert np.isnan([found["hpl_m"], found["vpl_m"]]).all()


def test_likely_faults_that_are_not_monitored_give_no_level():
    alone = plain.random_ranges(0, (9,), p_const=(1e-4,))
    assert solve(alone, Separation())["status"] == RaimStatus.UNDETECTABLE
    assert solve(alone, TEST._replace(constellations=True))["status"] == RaimStatus.UNDETECTABLE
    assert solve(plain.random_ranges(0), TEST._replace(p_md=math.nan))["status"] == RaimStatus.UNDETECTABLE
