"""The kernel against plain NumPy on seeded random studies, and against closed forms."""

import math

import numpy as np
import pytest

import glidecast
from glidecast.gbas import error_models
from glidecast.gbas.alert_limits import lateral_limit_m, vertical_limit_m
from tests.support import plain
from tests.support.studies import random_study, reference_study, valley_study


def assert_matches_plain(result):
    geometry = plain.geometry_like(result, result.elapsed_s)
    vpl_m, lpl_m, status = plain.levels(geometry)
    agree = (status == result.status_code) & (geometry.usable.sum(axis=1) == result.satellites)
    for ours_m, theirs_m in ((result.vpl_m, vpl_m), (result.lpl_m, lpl_m)):
        agree &= np.isclose(ours_m, theirs_m, rtol=5e-4, equal_nan=True) | (theirs_m > 300) & (ours_m > 250)
    assert agree.mean() >= 0.995


@pytest.mark.parametrize("seed", range(40))
def test_levels_match_plain_numpy(seed):
    assert_matches_plain(glidecast.predict_point(random_study(seed)))


@pytest.mark.parametrize("kind", ["C", "D"])
def test_levels_under_terrain_match_plain_numpy(tmp_path, kind):
    result = glidecast.predict_point(valley_study(tmp_path, service__type=kind))
    assert result.satellites.mean() < 7
    assert_matches_plain(result)


def test_no_level_is_ever_zero():
    result = glidecast.predict_point(reference_study("linzhi-open-d", terrain__mask_deg=35))
    missing = np.isin(result.status, ["too_few", "fallback"])
    assert {"too_few", "fallback", "available"} <= set(result.status)
    assert np.isnan(result.vpl_m[missing]).all()
    assert (result.vpl_m[~missing] > 1).all()
    assert (result.satellites[result.status == "too_few"] < 4).all()


def test_an_empty_sky_is_an_answer():
    summary = glidecast.predict_point(reference_study("linzhi-open-c", terrain__mask_deg=89)).summary()
    assert summary["availability"] == summary["long_term_availability"] == 0
    assert summary["vpl_m"] == {"min": None, "mean": None, "max": None}


def test_alert_limits_at_the_corners_of_wangs_table():
    range_m = np.array([0, 60.96, 408.432, 900]) / math.sin(math.radians(3))
    assert vertical_limit_m(10, 3, range_m) == pytest.approx([10, 10, 43.345, 43.35], abs=1e-3)
    assert lateral_limit_m(40, np.array([0, 875, 7500, 9000])) == pytest.approx([40, 40, 69.15, 69.15])


def test_obliquity_is_the_secant_of_the_zenith_angle_at_350_km():
    zenith = math.asin(6378.1363 / 6728.1363 * math.cos(math.radians(10)))
    assert error_models.obliquity_squared(np.array(10.0)) == pytest.approx(math.cos(zenith) ** -2)
