"""What sampling in time must not hide: the decision point, short outages, and the time between two outages."""

from datetime import timedelta

import pytest

import glidecast
from glidecast.study.edits import with_values
from tests.support import real_file
from tests.support.studies import WEEK_384, changed, codes, innsbruck_study, reference_study


def clocks(outages):
    return [(f"{outage.start:%H:%M:%S}", f"{outage.end:%H:%M:%S}") for outage in outages]


@pytest.mark.parametrize("step_s", [0.7, 1, 13, 600])
def test_a_flight_ends_at_its_decision_point_whatever_the_step(step_s):
    study = reference_study("linzhi-open-c", time__step_s=step_s, time__duration_s=3600)
    flown, held = glidecast.predict_repeated(study), glidecast.predict_point(study, approach=study.approaches[0].name)
    assert flown.route.positions.at(-1) == pytest.approx(held.route.positions.at(0))
    assert flown.val_m[-1] == pytest.approx(held.val_m)
    assert flown.elapsed_s[flown.steps - 1] == pytest.approx((9500 - held.route.to_go_m[0]) / 77, abs=0.01)
    assert glidecast.predict_raim(study, path=True).elapsed_s == pytest.approx(flown.elapsed_s)


def test_an_outage_at_the_decision_point_alone_loses_flights():
    study = innsbruck_study(service__sigma_vig_mm_km=18.6)
    assert clocks(glidecast.predict_point(study).outages) == [("02:45:41", "02:55:46")]
    assert glidecast.predict_repeated(study).unavailable_approaches == 6
    # A flight reaches the decision point 112 s after it begins.
    assert clocks(glidecast.forecast(study, 6).outages) == [("02:43:49", "02:53:54")]
    assert glidecast.sweep(study, {"station.gad": ["C"]}).rows[0].repeated.unavailable_approaches == 6
    assert glidecast.assess(study).worst.longest_outage_s == pytest.approx(605, abs=1)


@pytest.fixture
def two_outages():
    study = innsbruck_study(
        time__start="2026-08-17T00:00:00Z", time__duration_s=7200, terrain__mask_deg=15,
        orbits__sources=[str(real_file(WEEK_384))],
    )  # fmt: skip
    outages = [
        {"satellite": satellite, "start": f"2026-08-17T01:0{minute}:10Z", "end": f"2026-08-17T01:0{minute}:40Z"}
        for minute in (0, 5)
        for satellite in ("G05", "G16", "G18")
    ]
    return with_values(study, {("orbits", "planned_outage"): outages})


def test_two_outages_of_one_satellite_stay_separate(two_outages):
    point = glidecast.predict_point(two_outages)
    assert clocks(point.outages) == [("01:00:10", "01:00:40"), ("01:05:10", "01:05:40")]
    forecast = glidecast.forecast(two_outages, 2, every_s=1)
    assert clocks(forecast.outages) == [("00:58:19", "01:00:40"), ("01:03:19", "01:05:40")]
    for satellites in (point.satellites, glidecast.predict_raim(two_outages).satellites):
        assert satellites[3620] + 3 == satellites[3650] == satellites[3920] + 3


@pytest.mark.parametrize(("step_s", "warned"), [(1, False), (10, False), (20, False), (60, True), (300, True)])
def test_a_step_that_hides_an_outage_is_warned_of(two_outages, step_s, warned):
    study = changed(two_outages, time__step_s=step_s)
    for result in (glidecast.predict_point(study), glidecast.predict_raim(study)):
        assert ("step_long" in codes(result)) == warned


def test_a_forecast_finds_an_outage_that_falls_between_its_even_starts():
    """This limit leaves an outage of under a minute, at the decision point alone."""
    study = innsbruck_study(
        service__sigma_vig_mm_km=18.6, service__fasval_m=10.1879, time__start="1993-07-01T02:30:00Z"
    )
    (outage,) = glidecast.forecast(study, 1, every_s=1).outages
    assert 10 < outage.duration_s < 55
    between = glidecast.forecast(study, 1, start=outage.end - timedelta(minutes=10, seconds=-2))
    assert not between.lanes[0].status_code.any()
    assert clocks(between.outages) == clocks([outage])
