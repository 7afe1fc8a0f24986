from datetime import UTC, datetime

import numpy as np
import pytest

import glidecast
from glidecast.geo.time_scales import gps_s_to_utc
from glidecast.orbits.almanac import EARTH_RATE_RAD_S
from glidecast.runtime.errors import InputError
from glidecast.scene.constellation import require_forecastable
from glidecast.study.edits import with_values
from tests.support import real_file
from tests.support.orbit_samples import distance_m
from tests.support.studies import reference_study

FLOWN = glidecast.read_orbits("gps-flown")
SIDEREAL_DAY_S = 2 * np.pi / EARTH_RATE_RAD_S
ONE_DAY_S = np.arange(0, SIDEREAL_DAY_S, 300)
# The nearest almanac at hand is 109 days older, and some satellites were manoeuvred in between.
FEBRUARY_2022 = "orbits/yuma/2022-02_wk150.txt"
ORBIT_M_PER_DEG = np.radians(26_560_000)


def flown_study(**changes):
    return reference_study("linzhi-mask15-d", **{"orbits__sources": ["gps-flown"], "time__step_s": 60, **changes})


def mean_in_view(source):
    """Above 5°, over one day and between 60° south and 60° north, on a round Earth."""
    lat, lon = np.meshgrid(np.radians(np.arange(-60, 61, 20)), np.radians(np.arange(0, 360, 30)))
    up = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], -1).reshape(-1, 3)
    sight_m = source.states(source.epoch_gps_s + ONE_DAY_S).ecef_m[:, :, None] - 6_371_000 * up
    return ((sight_m * up).sum(-1) / np.linalg.norm(sight_m, axis=-1) > np.sin(np.radians(5))).sum(0).mean()


def test_it_has_the_satellites_that_were_in_service():
    assert FLOWN.satellites == tuple(f"G{prn:02d}" for prn in range(1, 33) if prn != 28)
    assert gps_s_to_utc(FLOWN.epoch_gps_s) == datetime(2022, 6, 15, tzinfo=UTC)
    per_satellite = mean_in_view(glidecast.read_orbits("gps-24")) / 24
    assert mean_in_view(FLOWN) == pytest.approx(31 * per_satellite, abs=0.03)


def test_it_agrees_with_an_almanac_of_the_same_year():
    almanac = glidecast.read_orbits(real_file(FEBRUARY_2022))
    assert almanac.satellites == FLOWN.satellites
    times_s = FLOWN.epoch_gps_s + ONE_DAY_S
    apart_deg = distance_m(almanac.states(times_s).ecef_m, FLOWN.states(times_s).ecef_m).max(1) / ORBIT_M_PER_DEG
    assert np.median(apart_deg) < 1.5 and apart_deg.max() < 10
    assert mean_in_view(FLOWN) == pytest.approx(mean_in_view(almanac), abs=0.02)


@pytest.mark.parametrize("days", [-10_000, 1, 1653, 20_000])
def test_its_day_repeats_however_far_from_its_date(days):
    first_s = FLOWN.epoch_gps_s + ONE_DAY_S
    later_s = first_s + days * SIDEREAL_DAY_S
    assert distance_m(FLOWN.states(first_s).ecef_m, FLOWN.states(later_s).ecef_m).max() < 1
    assert FLOWN.span_warnings(later_s[0], later_s[-1]) == []


def test_a_study_starts_on_its_date_and_gets_the_same_figures_years_later():
    own, later = (glidecast.predict_point(flown_study(time__start=start)) for start in (None, "2036-03-01T07:00:00Z"))
    assert own.scene.constellation.start == datetime(2022, 6, 15, tzinfo=UTC)
    assert later.scene.constellation.description == "31 GPS satellites as flown on 2022-06-15 (gps-flown)"
    assert later.scene.constellation.warnings == ()
    assert later.long_term_availability == pytest.approx(own.long_term_availability, abs=5e-4)


def test_a_planned_outage_does_not_describe_it():
    outage = {"satellite": "G05", "start": "2022-06-15T03:00:00Z"}
    study = with_values(flown_study(time__start=None), {("orbits", "planned_outage"): [outage]})
    for predict in (glidecast.predict_point, glidecast.predict_raim):
        (warning,) = (found for found in predict(study).warnings if found.code == "notices_doubtful")
        assert "2022-06-15" in warning


def test_a_forecast_refuses_it_and_says_what_to_do():
    require_forecastable(flown_study(orbits__sources=["gps-24"]).orbits)
    with pytest.raises(InputError, match=r"gps-flown.*2022-06-15.*Download"):
        require_forecastable(flown_study(orbits__sources=["galileo-24", "gps-flown"]).orbits)


def test_a_pack_names_it_and_needs_no_file(tmp_path):
    pack = glidecast.pack_study(flown_study(), tmp_path / "a.glidecast")
    assert len(pack.files) == 1
    assert glidecast.load_study(pack.path).orbits.sources == ("gps-flown",)
