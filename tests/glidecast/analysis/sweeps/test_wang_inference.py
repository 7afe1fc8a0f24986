"""The inference in docs/validation.md about why the mean VPLs of Wang et al. (2014) are lower than ours."""

import numpy as np
import pytest

import glidecast
from tests.support import ROOT, plain
from tests.support.studies import changed


def mean_vpls_m(scenario):
    """Return a day's mean VPL under open sky: Glidecast's, by equation 9, and with σ²_gnd used as a σ."""
    study = glidecast.with_scenario(glidecast.load_study(ROOT / "resources" / "examples" / "linzhi.toml"), scenario)
    study = changed(study, terrain__files=[], station__height_m=2952, aircraft__filter_start_s=0, time__step_s=10)
    result = glidecast.predict_repeated(study)
    by_equation_m, variance_as_sigma_m = [], []
    for step, offset_s in enumerate(result.route.offsets_s):
        geometry = plain.geometry_like(result, result.starts_s + offset_s, step)
        by_equation_m.append(plain.levels(geometry)[0])
        geometry.variance = geometry.variance - geometry.ground + geometry.ground**2
        geometry.ground = geometry.ground**2
        variance_as_sigma_m.append(plain.levels(geometry)[0])
    return np.mean(result.vpl_m), np.mean(by_equation_m), np.mean(variance_as_sigma_m)


@pytest.mark.parametrize(
    ("scenario", "paper_m", "stated_m"),  # The paper's figures are those of its Table 7.
    [("GAST C case 2", 3.55, (4.01, 3.43)), ("GAST D case 2", 4.21, (4.37, 4.16))],
)
def test_the_ground_variance_used_as_a_sigma_gives_about_the_mean_vpl_of_the_paper(scenario, paper_m, stated_m):
    ours_m, by_equation_m, variance_as_sigma_m = mean_vpls_m(scenario)
    assert ours_m == pytest.approx(by_equation_m, rel=0.002)
    assert (by_equation_m, variance_as_sigma_m) == pytest.approx(stated_m, abs=0.01)
    assert abs(variance_as_sigma_m - paper_m) < abs(by_equation_m - paper_m) / 2
