import pytest

from glidecast.receiver.multipath import Bin


@pytest.mark.parametrize(("freedom", "upper", "lower"), [(3, 7.8147, 0.35185), (10, 18.307, 3.9403)])
def test_the_bounds_on_sigma_agree_with_a_printed_table_of_chi_squared(freedom, upper, lower):
    band = Bin(5, 10, samples=1, seconds=200.0 * freedom, cn0_db_hz=None, sigma_m=1.0, ratios=None)
    assert band.bounds() == pytest.approx(((freedom / upper) ** 0.5, (freedom / lower) ** 0.5), rel=1e-4)
