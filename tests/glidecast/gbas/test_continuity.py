import numpy as np
import pytest

from glidecast.gbas.continuity import LATERAL_EXPOSURE_S, continuity_risk


def test_each_critical_satellite_costs_its_outage_rate_over_the_exposure():
    assert continuity_risk(1) == pytest.approx(4.28e-7, rel=1e-3)
    assert continuity_risk(np.array([0, 3]), LATERAL_EXPOSURE_S) == pytest.approx([0, 6 * 4.28e-7], rel=1e-3)
    assert continuity_risk(2, exposure_s=36, mtbo_h=100) == pytest.approx(2e-4)
