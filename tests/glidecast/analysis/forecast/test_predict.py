import re
from datetime import UTC, datetime, timedelta

import pytest

import glidecast
from glidecast.analysis.forecast.predict import forecast
from glidecast.study.edits import with_item
from tests.support import real_file
from tests.support.notice_samples import at
from tests.support.studies import changed, reference_study, valley_study

ALMANAC_2022 = "orbits/yuma/2022-02_wk150.txt"
MINUTE = timedelta(minutes=1)


@pytest.fixture
def valley(tmp_path):
    return valley_study(tmp_path, service__type="D", terrain__mask_deg=15, time__start=at(3))


def day_55(hour, minute=0):
    return datetime(2022, 2, 24, hour, minute, tzinfo=UTC)


def with_notices(*numbers):
    """A place and a mask with which PRN 32 is missed both morning and evening of its outage."""
    return reference_study(
        "linzhi-open-d", terrain__mask_deg=25, orbits__sources=[str(real_file(ALMANAC_2022))],
        orbits__notices=[str(real_file(f"notices/{number}.nnu")) for number in numbers],
        station__lon_deg=11.0, approach__lon_deg=11.0,
    )  # fmt: skip


def lost_starts(result):
    return {result.start + MINUTE * int(index) for index in result.lanes[0].status_code.nonzero()[0]}


def test_the_summary_of_a_real_notice_replaces_its_forecast():
    none, announced, summed_up = (
        forecast(with_notices(*numbers), 24, start=day_55(0)) for numbers in ((), (2022006,), (2022006, 2022007))
    )
    by_forecast, by_summary = lost_starts(announced) - lost_starts(none), lost_starts(summed_up) - lost_starts(none)
    # A flight takes a little over two minutes, so one begun just before the outage meets it.
    assert all(day_55(9, 27) <= start <= day_55(21, 30) for start in by_forecast)
    assert all(day_55(9, 43) <= start <= day_55(14, 48) for start in by_summary)
    assert by_summary and by_summary < by_forecast and max(by_forecast) > day_55(14, 48)
    for result, notice in ((announced, "NANU 2022006"), (summed_up, "NANU 2022007")):
        blamed = [outage for outage in result.outages if outage.by_notice]
        assert blamed and all(re.search(f"G32 (is lost )?to {notice}", outage.cause) for outage in blamed)
    assert not any("2022006" in outage.cause for outage in summed_up.outages)
    assert not any(outage.by_notice for outage in none.outages)
    assert any("no notices" in warning for warning in none.warnings)


def test_it_starts_at_the_almanacs_epoch_the_studys_start_or_now():
    study = with_notices()
    result = forecast(study)
    # GPS week 2198, 589,824 s, less 18 leap seconds.
    assert result.start == datetime(1980, 1, 6, tzinfo=UTC) + timedelta(weeks=2198, seconds=589_824 - 18)
    assert result.end - result.start == timedelta(hours=72)
    assert forecast(changed(study, time__start=day_55(3)), 1).start == day_55(3)
    before = datetime.now(UTC)
    now = forecast(changed(study, time__start=day_55(3)), 1, start="now")
    assert before - MINUTE <= now.start <= datetime.now(UTC)
    assert any("days from that date" in warning for warning in now.warnings)


@pytest.mark.parametrize("service", ["C", "D", "D1", "E"])
def test_windows_begin_and_end_where_single_flights_change(valley, service):
    study = changed(valley, service__type=service)
    result = forecast(study, 12, every_s=30)
    assert [(lane.service, lane.fallback) for lane in result.lanes] == [(service, False)] + (
        [("C", True)] if service == "D" else []
    )
    for lane in result.lanes:
        assert lane.outages
        for outage in lane.outages[:6]:
            for time in (outage.start, outage.end - MINUTE / 2, outage.start - MINUTE / 2, outage.end):
                flown = changed(study, service__type=lane.service, time__step_s=1, time__start=time)
                within = any(one.start <= time < one.end for one in lane.outages)
                assert glidecast.predict_approach(flown).available != within or not result.start <= time < result.end


def test_an_outage_that_begins_during_the_last_flight_counts(tmp_path):
    study = valley_study(tmp_path, time__start=at(3), terrain__files=[])
    for number in range(1, 25):
        outage = {"satellite": f"G{number}", "start": at(3, 1) + timedelta(seconds=10)}
        study = with_item(study, ("orbits", "planned_outage"), outage)
    (outage,) = forecast(study, 1, every_s=10).outages
    # The flight takes 41 s, so those begun from 30 s before the hour are still on their way.
    assert (outage.start, outage.end) == (at(3, 1) - timedelta(seconds=30), at(3, 1))
    assert outage.status == "too_few" and outage.by_notice and "a planned outage" in outage.cause


def test_every_approach_is_forecast_unless_some_are_named(valley):
    other = {"name": "09", "lat_deg": 47.0, "lon_deg": 11.11, "course_deg": 90, "length_m": 3000}
    study = with_item(valley, ("approach",), other)
    whole, one = forecast(study, 6), forecast(study, 6, approaches=["09"])
    assert [lane.title for lane in whole.lanes][1:3] == ["27, GAST C (fallback)", "09, GAST D"]
    assert [outage[:5] for outage in one.outages] == [outage[:5] for outage in whole.outages if outage.approach == "09"]


def test_the_draft_notam_covers_every_flight_of_every_window_and_says_that_it_is_a_draft(valley):
    result = forecast(changed(valley, approach__airport="xxxx", approach__runway="27"), 24, start=at(3) + MINUTE / 3)
    head, *items, remarks = result.draft_notam.split("\n\n")
    assert head.startswith("DRAFT") and "cannot be relied on" in head and "nominal" in remarks
    periods = []
    for item in items:
        assert item.startswith("DRAFT\nQ) [FIR]/QPIAU/I/NBO/A/000/999/4700N01108E005\n")
        match = re.search(r"\nA\) XXXX B\) (\d{10}) C\) (\d{10})(?: EST)?\nE\) GLS APCH RWY 27 GAST (\w) ", item)
        start, end = (datetime.strptime(text + "Z", "%y%m%d%H%M%z") for text in match.groups()[:2])
        periods.append((match[3], start, end))
        if "GAST C PREDICTED AVBL" in item:
            assert not any(one.start < end and start < one.end for one in result.lanes[1].outages)
    for lane in result.lanes:
        for outage in lane.outages:
            over = outage.end + timedelta(seconds=lane.flight_s)
            assert any(one == lane.service and start <= outage.start and over <= end for one, start, end in periods)
    assert "GAST C PREDICTED AVBL" in result.draft_notam and "GAST C ALSO AFFECTED" in result.draft_notam


def test_an_outage_that_outlasts_the_span_has_an_estimated_end(valley):
    result = forecast(changed(valley, terrain__mask_deg=80, service__type="C"), 0.51)
    assert [(one.start, one.end) for one in result.outages] == [(result.start, result.end)]
    assert " EST\n" in result.draft_notam and result.lanes[0].availability == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"hours": 0}, "out of range"),
        ({"hours": float("nan")}, "out of range"),
        ({"every_s": 61}, "1 to 60"),
        ({"hours": 8000, "every_s": 1}, "the limit"),
        ({"start": "soon"}, "not a time"),
        ({"approaches": ["08"]}, "27"),
    ],
)
def test_bad_spans_are_refused(valley, arguments, words):
    with pytest.raises(glidecast.InputError, match=words):
        forecast(valley, **arguments)


def test_a_cluster_gives_the_same_outages(valley, cluster):
    study = with_item(valley, ("orbits", "planned_outage"), {"satellite": "G05", "start": at(3, 6)})
    assert forecast(study, 24, scheduler=cluster.address).summary() == forecast(study, 24).summary()


def test_it_can_be_cancelled(valley):
    monitor = glidecast.Monitor(lambda _, fraction: fraction > 0.2 and monitor.cancel())
    with pytest.raises(glidecast.Cancelled):
        forecast(valley, monitor=monitor)
