"""The kernel against plain NumPy on seeded random studies, and against closed forms."""

import math

import numpy as np
import pytest

import glidecast
from glidecast.gbas import error_models
from glidecast.gbas.alert_limits import lateral_limit_m, vertical_limit_m
from glidecast.orbits.outages import set_probabilities
from tests.support import plain
from tests.support.studies import changed, reference_study, valley_study


def random_study(seed):
    random = np.random.default_rng(seed)
    lat_deg, lon_deg, height_m = random.uniform(-80, 80), random.uniform(-179, 179), random.uniform(0, 3000)
    kind = ["C", "D", "D1", "E"][seed % 4]

    def pick(*options):
        return options[random.integers(len(options))]

    def near(spread_deg):
        return {"lat_deg": lat_deg + random.normal(0, spread_deg), "lon_deg": lon_deg + random.normal(0, spread_deg)}

    return glidecast.Study(
        time={"start": f"20{random.integers(10, 40)}-03-01T05:00:00Z", "step_s": 173},
        orbits={"sources": ["galileo-27", "gps-24"] if kind == "E" else [pick("gps-24", "gps-27")]},
        terrain={"mask_deg": random.uniform(0, 40 if kind == "E" else 25)},
        station={**near(0.01), "height_m": height_m, "gad": pick(*"ABC"), "receivers": pick(2, 3, 4)},
        aircraft={"aad": pick(*"AB"), "amd": pick(*"AB")},
        service={
            "type": kind,
            "b_model": pick("threshold", "sigma"),
            "h1_exponent": pick(1, 2),
            "k_b": random.uniform(1, 12),
            "sigma_vig_mm_km": random.uniform(1, 7),
            "ephemeris_p": pick(0, 0.00015, 0.001),
            "dual_frequency": pick(True, False),
            "fasval_m": random.uniform(3, 10),
        },
        approach=[
            {**near(0), "height_m": height_m, "course_deg": random.uniform(0, 360), "gpa_deg": random.uniform(2, 6)}
        ],
        point=[{**near(0.02), "height_m": height_m + random.uniform(10, 400)}],
    )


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


@pytest.mark.parametrize("seed", [0, 1, 2, 5])
def test_long_term_availability_matches_plain_numpy(seed):
    study = changed(random_study(seed), time__duration_s=15000)
    result = glidecast.predict_point(study)
    geometry = plain.geometry_like(result, np.arange(0.0, 15000, 300))
    expected = plain.long_term_availability(geometry, study.orbits.outage_probabilities)
    assert result.long_term_availability == pytest.approx(expected, abs=2e-5)


def test_long_term_availability_of_two_constellations_matches_sampling():
    study = reference_study("linzhi-open-e", terrain__mask_deg=35, time__duration_s=6000)
    result = glidecast.predict_point(study)
    geometry = plain.geometry_like(result, np.arange(0.0, 6000, 300))
    random, samples = np.random.default_rng(0), 60_000
    epochs = random.integers(20, size=samples)
    counts = random.choice(7, (samples, 2, 1), p=study.orbits.outage_probabilities)
    out = (random.random((samples, 2, 24)).argsort(axis=2) < counts).reshape(samples, 48)
    share = np.mean(plain.levels(geometry, epochs, geometry.usable[epochs] & ~out)[2] == plain.AVAILABLE)
    assert 0.3 < share < 0.999
    assert result.long_term_availability == pytest.approx(share, abs=4 * math.sqrt(share * (1 - share) / samples))


def test_with_no_random_outages_long_term_is_the_plain_share():
    result = glidecast.predict_point(reference_study("linzhi-mask15-d", orbits__outages="none", time__step_s=300))
    assert result.long_term_availability == pytest.approx(result.availability) != 1


def test_outage_sets_have_a_total_probability_of_one():
    chances = set_probabilities((0.72, 0.17, 0.064, 0.026, 0.013, 0.0044, 0.0026), 24, 8)
    assert sum(chance * math.comb(8, lost) for lost, chance in enumerate(chances)) == pytest.approx(1)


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
