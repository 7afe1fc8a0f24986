"""The sheet for the tower, and what every export of a forecast carries."""

import csv
import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import docx
import pytest
from PySide6.QtTest import QTest

import glidecast
from glidecast.analysis.forecast.lanes import ForecastOutage
from glidecast.analysis.forecast.result import DatedOrbits
from glidecast.study.edits import with_item
from tests.support import real_file
from tests.support.commands import run, run_json
from tests.support.notice_samples import at
from tests.support.reports import pdf_text
from tests.support.studies import WEEK_384, changed, valley_study
from ui.report.tower import write_tower_sheet
from ui.report.tower_dialog import TowerSheetDialog
from ui.widgets.exporting import picture_svg

INVALID = "This forecast cannot be relied on."


@pytest.fixture
def study(tmp_path, qapp):
    study = valley_study(tmp_path, time__start=at(3), report__time_zone="Europe/Vienna", report__fir="lovv")
    return with_item(study, ("orbits", "planned_outage"), {"satellite": "G05", "start": at(3, 0), "end": at(3, 6)})


def with_outages(study, starts):
    """Return a forecast of 40 days with an outage of ten minutes from each of these times."""
    result = glidecast.forecast(study, 0.1)
    outages = [
        ForecastOutage("27", "C", start, start + timedelta(minutes=10), "over_limit", False, "") for start in starts
    ]
    lane = replace(result.lanes[0], outages=tuple(outages), flight_s=50.0)
    almanac = DatedOrbits("week.alm", result.start - timedelta(days=2.5))
    return replace(result, lanes=(lane,), end=result.start + timedelta(days=40), dated_orbits=(almanac,))


def test_the_sheet_has_utc_and_local_time_the_notices_and_the_almanacs_age(study, tmp_path):
    # Summer time begins in Vienna at 01:00 UTC on Sunday 30 March 2031.
    starts = [datetime(2031, 3, 3, 23, 30, tzinfo=UTC), datetime(2031, 3, 30, 0, 55, tzinfo=UTC)]
    write_tower_sheet(with_outages(study, starts), study, tmp_path / "a.pdf")
    (page,) = (" ".join(page.split()) for page in pdf_text(tmp_path / "a.pdf").split("\f")[:-1])
    assert "GBAS outage forecast: Valley" in page
    assert "Mon 03 Mar 23:30 to 23:41 UTC Tue 04 Mar 00:30 to 00:41 CET 11 min" in page
    assert "Sun 30 Mar 00:55 to 01:06 UTC Sun 30 Mar 01:55 CET to 03:06 CEST" in page
    assert "G05 is out from 2031-03-03 00:00 UTC until 2031-03-03 06:00 UTC (a planned outage)" in page
    assert "2.5 days old at the start" in page


def test_many_outages_still_take_one_page_and_none_is_left_out(study, tmp_path):
    starts = [at(3) + timedelta(days=day, minutes=40 * turn) for day in range(10) for turn in range(20)]
    for name in ("a.pdf", "a.docx"):
        write_tower_sheet(with_outages(study, starts), study, tmp_path / name)
    (page,) = pdf_text(tmp_path / "a.pdf").split("\f")[:-1]
    assert sum(map(int, re.findall(r"in (\d+)\s", page))) == len(starts) and "To fit the page" in page
    assert docx.Document(tmp_path / "a.docx").tables[0].cell(1, 1).text == "Mon 03 Mar 00:00 to 12:51 UTC"


def test_the_notam_comes_first_with_its_q_line_and_then_the_notices(study):
    south_west = changed(study, terrain__files=None, station__lat_deg=-32.997, station__lon_deg=-70.79)
    result = with_outages(changed(south_west, approach__lat_deg=-32.999, approach__lon_deg=-70.785), [at(3, 1)])
    head, item, remarks = result.draft_notam.split("\n\n")
    assert "cannot be relied on" in head and "Warning" not in head
    assert item.split("\n")[1] == "Q) LOVV/QPIAU/I/NBO/A/000/999/3300S07047W005"
    assert "Predicted for Valley" in remarks and "Notice applied: G05 is out" in remarks and "Warning:" in remarks


def test_the_command_writes_the_sheet_and_says_whose_time_it_uses(study, tmp_path):
    glidecast.save_study(changed(study, report__time_zone=None), file := tmp_path / "a.toml")
    assert run("forecast", file, "--sheet", tmp_path / "a.txt").status == 2
    arguments = ("--hours", 1, "--start", "2020-01-01", "--sheet", tmp_path / "a.html")
    assert run_json("forecast", file, *arguments)["airport"] == "Valley"
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "time zone is not stated" in page and "has already passed" in page and "No outage is predicted" not in page


def test_every_export_has_the_airports_present_name_and_the_invalidity(driver, study, tmp_path, choose_file):
    driver.open(changed(study, orbits__sources=[str(real_file(WEEK_384))], terrain__files=None, report__time_zone=None))
    tab = driver.tab("Forecast")
    tab.hours.setValue(0.1)
    driver.click(tab.run_button)
    driver.settle()
    driver.bench.document.set_values("Rename", {("name",): "Renamed"})
    assert not tab.stale and not tab.result.outages
    sheet, *others = tab.export_button.menu().actions()
    for action, name in zip(others, ("a.csv", "a.txt", "a.svg"), strict=True):
        choose_file(tmp_path / name)
        action.trigger()
        driver.settle()
    choose_file(tmp_path / "a.html")
    sheet.trigger()
    dialog = driver.dialog(TowerSheetDialog)
    QTest.keyClicks(dialog.zone, "Asia/Tokyo")
    dialog.zone.completer().popup().hide()
    driver.click(dialog.accept_button)
    tab.lanes.rows.write_csv(tmp_path / "lanes.csv")
    for name in ("a.csv", "a.txt", "a.svg", "a.html", "lanes.csv"):
        text = (tmp_path / name).read_text(encoding="utf-8")
        assert "Renamed" in text and INVALID[:-1] in text, name
    assert "JST" in (tmp_path / "a.html").read_text(encoding="utf-8") and b"Renamed" in picture_svg(tab.timeline)
    with (tmp_path / "a.csv").open(encoding="utf-8") as stream:
        (row,) = csv.DictReader(stream)
    assert list(row)[:8] == ["approach", "service", "start", "end", "duration_s", "status", "by_notice", "cause"]
    assert row["start"] == "" and "days from that date" in row["warning"]
