import csv

import pytest
from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import glidecast
from glidecast.analysis.forecast.predict import forecast
from glidecast.study.edits import with_item
from tests.support import real_file
from tests.support.notice_samples import at
from tests.support.studies import WEEK_384, valley_study


@pytest.fixture
def tab(driver, tmp_path):
    study = valley_study(tmp_path, service__type="D", terrain__mask_deg=15, time__start=at(3))
    driver.open(with_item(study, ("orbits", "planned_outage"), {"satellite": "G05", "start": at(3, 6)}))
    tab = driver.tab("Forecast")
    tab.hours.setValue(12)
    press(driver, tab)
    return tab


def press(driver, tab):
    driver.click(tab.run_button)
    driver.settle()


def click_timeline(driver, tab, lane, time):
    place = tab.timeline.pane.getViewBox().mapViewToScene(QPointF(time.timestamp(), lane))
    driver.click(tab.timeline.viewport(), tab.timeline.mapFromScene(place))


def test_the_timeline_and_the_table_show_the_forecast_and_follow_each_other(driver, tab):
    outages = forecast(driver.study, 12).outages
    assert [row[:4] for row in tab.outages.rows.rows] == [outage[:4] for outage in outages]
    longest = max((one for one in outages if one.service == "C"), key=lambda one: one.duration_s)
    click_timeline(driver, tab, 1, longest.start + (longest.end - longest.start) / 2)
    assert tab.outages.currentIndex().row() == outages.index(longest) and tab.cause.text() == longest.cause
    click_timeline(driver, tab, 2, at(3, 9))
    assert "G05 is out from 2031-03-03 06:00:00 until further notice" in tab.cause.text()
    driver.click_row(tab.outages, 0)
    assert tab.cause.text() == outages[0].cause


def test_the_draft_and_the_table_are_exported_only_while_current(driver, tab, tmp_path, choose_file):
    driver.click(tab.view.buttons[2])
    driver.click(tab.copy_button)
    assert QApplication.clipboard().text().startswith("DRAFT - NOT FOR OPERATIONAL USE")
    for action, name in zip(tab.export_button.menu().actions()[1:], ("out.csv", "draft.txt", "line.png"), strict=True):
        choose_file(tmp_path / name)
        action.trigger()
        driver.settle()
    assert (tmp_path / "draft.txt").read_text(encoding="utf-8") == tab.notam.toPlainText()
    assert (tmp_path / "line.png").read_bytes().startswith(b"\x89PNG")
    with (tmp_path / "out.csv").open(encoding="utf-8") as stream:
        assert [row["cause"] for row in csv.DictReader(stream)] == [one.cause for one in tab.result.outages]
    tab.hours.setValue(13)
    assert tab.stale and not tab.export_button.isEnabled() and not tab.copy_button.isEnabled()


def test_a_typed_start_is_taken_and_a_bad_one_explained(driver, tab):
    for text in ("2031-03-05 06:00", "soon"):
        tab.start.lineEdit().selectAll()
        QTest.keyClicks(tab.start.lineEdit(), text)
        press(driver, tab)
        assert tab.result is None if text == "soon" else tab.result.start == at(5, 6)
    assert "is not a time" in tab._veils[0].text


def test_a_clear_forecast_and_an_empty_study_say_so(driver, tab):
    driver.open(
        glidecast.with_settings(driver.study, {"terrain.files": [], "terrain.mask_deg": 5, "service.type": "C"})
    )
    press(driver, tab)
    assert "cannot be relied on" in tab.outcome.text() and "nominal" in tab.alert.text()
    real = {"orbits.sources": [str(real_file(WEEK_384))], "time.start": None}
    driver.open(glidecast.with_settings(driver.study, real))
    press(driver, tab)
    assert tab.outcome.text().startswith("This span has already passed") and "No outage was found" in tab.outcome.text()
    assert "nothing to notify" in tab.notam.toPlainText()
    driver.open(glidecast.Study())
    press(driver, tab)
    assert "no approach" in tab._veils[0].text
