"""The closed forms behind the D value, against the two smoothing filters run on simulated errors."""

import numpy as np
import pytest
from scipy.signal import lfilter

from glidecast.gbas.problem import kernel_parameters
from glidecast.gbas.service_types import preset

STEP_S = 0.5
SAMPLES = 4_000_000
SETTLED = 4000
# The variances scatter by about 1 % over this span, and sampling at 2 Hz adds as much.
VARIANCE_TOLERANCE = 0.03


def smoothed(code_minus_carrier_m, time_constant_s):
    """A Hatch filter."""
    gain = STEP_S / time_constant_s
    return lfilter([gain], [1, gain - 1], code_minus_carrier_m)[SETTLED:]


@pytest.mark.parametrize(("error", "correlation_s"), [("noise", 0), ("multipath", 7), ("ground", 6)])
def test_variance_factors_are_those_of_simulated_filters(error, correlation_s):
    white = np.random.default_rng(correlation_s).standard_normal(SAMPLES)
    raw_m = lfilter([1], [1, -np.exp(-STEP_S / correlation_s)], white) if correlation_s else white
    short_m, long_m = smoothed(raw_m, 30), smoothed(raw_m, 100)
    model = preset("D1")
    assert getattr(model.factors, error) == pytest.approx(short_m.var() / long_m.var(), rel=VARIANCE_TOLERANCE)
    assert getattr(model.d_factors, error) == pytest.approx(
        (short_m - long_m).var() / long_m.var(), rel=VARIANCE_TOLERANCE
    )


@pytest.mark.parametrize("service", ["D", "D1"])
def test_the_ionospheric_part_is_that_of_filters_flown_through_a_gradient(service):
    model = preset(service)
    delay_m = model.sigma_vig_mm_km * 1e-6 * model.speed_m_s * STEP_S * np.arange(2 * SETTLED)
    # The ionosphere delays the code and advances the carrier alike.
    difference_m = smoothed(2 * delay_m, 30)[-1] - smoothed(2 * delay_m, 100)[-1]
    assert kernel_parameters(model).d_ionosphere_m2 == pytest.approx(difference_m**2, rel=1e-6)
