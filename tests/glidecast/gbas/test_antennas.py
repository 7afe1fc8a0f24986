"""A station of separate reference antennas."""

import numpy as np
import pytest
from scipy.stats import norm

import glidecast
from glidecast.gbas.service_types import preset
from glidecast.geo.frames import bearing_and_distance
from glidecast.study.airport.antennas import pattern_deg, pattern_warnings, with_default_antennas
from glidecast.study.edits import with_values
from tests.support.plain_station import antenna_vpl_m
from tests.support.studies import changed, random_study, threat_study, valley_study


def with_antennas(study, antennas):
    return with_values(study, {("station", "antenna"): antennas})


def wall(azimuth_deg):
    """25° high, and 140° wide."""
    return sorted(((azimuth_deg + turn) % 360, high) for turn, high in [(-71, 0), (-70, 25), (70, 25), (71, 0)])


@pytest.mark.parametrize("receivers", [2, 3, 4])
def test_the_k_values_follow_from_the_integrity_allocation(receivers):
    risk, model = 2.5e-8 / (receivers + 1), preset("C", receivers)
    assert model.k_ffmd == pytest.approx(norm.isf(risk / 2), abs=1e-3)
    assert model.k_md == pytest.approx(norm.isf(risk * receivers / 1e-5), abs=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_identical_antennas_give_the_ideal_stations_figures(seed):
    study = random_study(seed)
    place = {key: getattr(study.station, key) for key in ("lat_deg", "lon_deg", "height_m")}
    ideal, real = map(glidecast.predict_point, (study, with_antennas(study, [place] * study.station.receivers)))
    np.testing.assert_allclose(real.vpl_m, ideal.vpl_m, rtol=1e-6)
    np.testing.assert_array_equal(real.status_code, ideal.status_code)


@pytest.mark.parametrize(("count", "b_model", "k_b"), [(4, "threshold", 40), (4, "sigma", 5.6), (3, "sigma", 9)])
def test_each_satellite_has_its_own_m_and_h1_is_the_worst_antennas(count, b_model, k_b):
    study = threat_study(
        ionosphere__threat="none", time__step_s=300, service__b_model=b_model, service__k_b=min(k_b, 20)
    )
    study = with_default_antennas(changed(study, station__receivers=count))
    study = with_values(study, {("station", "antenna", at, "horizon"): wall(50 * at) for at in range(count)})
    result = glidecast.predict_point(study)
    vpl_m, counts = antenna_vpl_m(result)
    assert set(range(2, count + 1)) <= set(counts.flat)
    assert np.isclose(result.vpl_m, vpl_m, rtol=2e-3).mean() >= 0.99
    detail = glidecast.epoch_detail(result, 40)
    assert [satellite.receivers for satellite in detail.satellites if satellite.sigma_m > 0] == counts[40][
        counts[40] > 0
    ].tolist()


def test_each_antenna_has_its_own_terrain(tmp_path):
    study = with_default_antennas(valley_study(tmp_path))
    study = with_values(study, {("station", "antenna", 0, "lat_deg"): 47.009})
    horizons_deg = glidecast.predict_point(study).scene.antenna_horizons_deg
    assert horizons_deg[0, 0] > horizons_deg[1:, 0].max() + 2


@pytest.mark.parametrize("receivers", [2, 3, 4])
def test_the_default_pattern_keeps_the_advice_and_the_stations_place(receivers, tmp_path):
    study = threat_study(station__receivers=receivers)
    laid = with_default_antennas(study)
    assert len(laid.station.antennas) == receivers and not pattern_warnings(laid.station)
    assert bearing_and_distance(*laid.station.place, *study.station.place)[1] < 0.1
    glidecast.save_study(laid, tmp_path / "study.toml")
    assert glidecast.load_study(tmp_path / "study.toml") == laid


@pytest.mark.parametrize(
    ("pattern_m", "code"),
    [([(0, 0), (60, 0), (0, 150)], "antennas_close"), ([(0, 0), (120, 3), (240, 0), (360, -3)], "antennas_in_line")],
)
def test_a_poor_pattern_is_warned_of(pattern_m, code):
    study = threat_study(time__duration_s=600)
    places = pattern_deg(study.station.place, 30, np.array(pattern_m, float)).tolist()
    study = with_antennas(study, [{"lat_deg": lat, "lon_deg": lon, "height_m": 7} for lat, lon in places])
    found = {warning.code for warning in glidecast.predict_point(study).warning_details}
    assert found & {"antennas_close", "antennas_in_line"} == {code}


@pytest.mark.parametrize("count", [1, 5])
def test_a_station_has_two_to_four(count):
    with pytest.raises(glidecast.InputError, match="two to four"):
        with_antennas(threat_study(), [{"lat_deg": -22.8, "lon_deg": -43.2}] * count)
