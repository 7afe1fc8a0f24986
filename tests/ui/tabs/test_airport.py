"""The verdict on the airport, in the panel and in its tab."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPushButton

import glidecast
from glidecast.study.edits import with_item
from tests.support import real_file
from tests.support.studies import WEEK_384, changed, valley_study, with_waiver
from tests.support.window import LEFT
from ui.dialogs.airport import AirportDialog, RunwayEndDialog
from ui.dialogs.procedures import ProcedureDialog

OPPOSITE = {"name": "09", "lat_deg": 47.0, "lon_deg": 11.1, "height_m": 500, "course_deg": 90, "length_m": 4000}


@pytest.fixture
def easy(driver, tmp_path):
    study = valley_study(tmp_path, requirement__availability=0.5, time__duration_s=10_800, time__step_s=10)
    study = with_waiver(study, "obstacles", reason="The valley is made up.")
    driver.open(with_item(changed(study, siting__positions=100, siting__radius_m=800), ("approach",), OPPOSITE))
    return driver


def require(driver, tab, text):
    tab.required.lineEdit().selectAll()
    QTest.keyClicks(tab.required, text)
    QTest.keyClick(tab.required, Qt.Key.Key_Return)


def test_the_rows_follow_the_requirement(easy):
    summary, tab = easy.window.verdict.airport, easy.tab("Airport")
    expected = glidecast.assess(easy.study)
    assert summary.sign == expected.outcome == "provisional"
    assert summary.headline.text().startswith("Meets 50 % so far: ")
    assert "24-slot standard GPS" in easy.window.verdict.assumptions.text()
    compared = tab.side_by_side.text().replace("\xa0", " ")
    assert all(words in compared for words in ("This study", "As flown (2022-06-15)", "Guaranteed min"))
    assert tab.approaches.rows.text(0, 5).endswith(f"({expected.worst.worst_satellite})")
    assert tab.approaches.rows.text(0, 6) == f"{expected.worst.continuity_risk:.1e}"
    assert [row[0:3:2] for row in tab.approaches.rows.rows] == [
        (one.name, one.long_term_availability) for one in expected.approaches
    ]
    assert "terrain at the aircraft" in tab.approaches.rows.text(0, 7)
    require(easy, tab, "99.999")
    easy.settle()
    assert (summary.sign, summary.headline.text()) == ("fails", "Does not meet 99.999 %")
    assert expected.least_available.name in summary.worst.text()
    assert tab.approaches.rows.text(0, 1) == "FAILS"
    require(easy, tab, "150")
    assert "0 to 100 %" in easy.bench.messages.text
    assert easy.study.requirement.availability == 0.99999


def test_a_siting_rule_is_named_while_the_station_is_dragged(easy):
    summary = easy.window.verdict.airport
    easy.bench.map.zoom(3)
    easy.drag_map(easy.study.station.place, (47.0, 11.122), release=False)
    easy.wait(lambda: "on the runway strip" in summary.alert.text())
    assert summary.sign != "meets"
    QTest.mouseRelease(easy.bench.map, LEFT, pos=easy.pixel((47.0, 11.122)))
    easy.settle()
    assert (summary.sign, summary.headline.text()) == ("fails", "Does not meet: 1 check fails")
    assert "on the runway strip" in easy.window.verdict.checks.rows["siting"].words.text()


def test_another_approach_that_runs_through_a_hill_turns_the_verdict(easy):
    easy.bench.document.edit(
        "", lambda study: with_item(study, ("approach", 1, "leg"), {"lat_deg": 47.04, "lon_deg": 11.04})
    )
    easy.settle()
    summary = easy.window.verdict.airport
    assert easy.bench.focus.approach == "27"
    assert summary.sign == "fails"
    assert "cannot be flown" in easy.window.verdict.checks.rows["path"].words.text()


def test_a_remedy_is_applied_as_one_step_or_kept_as_a_scenario(easy):
    tab = easy.tab("Airport")
    require(easy, tab, "99.99 %")
    before = easy.study
    easy.settle()
    easy.follow("availability", "Find remedies")
    easy.settle()
    assert all(enough.startswith(("Yes", "No. Approach")) for _, _, enough, _ in tab.remedies.rows.rows)
    best, (apply, keep) = tab.result.trials[0].remedy, tab.remedy_buttons[0]
    easy.click(keep)
    assert glidecast.with_scenario(easy.study, best.title).service == glidecast.with_settings(before, best.set).service
    easy.click(apply)
    easy.settle()
    assert easy.bench.airport.result.long_term_availability == best.long_term_availability
    assert not apply.isEnabled()
    easy.act("Undo")
    easy.act("Undo")
    assert easy.study == before


def test_an_old_almanac_makes_the_verdict_and_the_forecast_invalid(easy):
    old = {("orbits", "sources"): [str(real_file(WEEK_384))], ("time", "start"): "2026-12-21T00:00:00Z"}
    easy.bench.document.set_values("", old)
    easy.settle()
    summary = easy.window.verdict.airport
    assert (summary.sign, summary.headline.text()) == ("cannot_be_judged", "Cannot be judged")
    rows = easy.window.verdict.checks.rows
    assert "days from that date" in next(iter(rows.values())).words.text()
    assert "availability" not in rows and "%" not in summary.worst.text()
    assert "days from that date" not in easy.window.verdict.warnings.text()
    assert easy.tab("Airport").approaches.rows.text(0, 2) == "invalid"
    assert [one.code for one in easy.window.verdict.warnings.warnings].count("terrain_edge") <= 1
    for title in ("Forecast", "RAIM"):
        tab = easy.tab(title)
        if tab.result is None:
            easy.click(tab.run_button)
            easy.settle()
        assert tab.alert.isVisible()
        assert "days from that date" in tab.alert.text()
    forecast = easy.tab("Forecast")
    assert "cannot be relied on" in forecast.outcome.text()
    assert "No outage is predicted" not in forecast.outcome.text() + forecast.result.draft_notam


def start_at(driver, code, row=None):
    driver.act("New from Airport")
    dialog = driver.dialog(AirportDialog)
    QTest.keyClicks(dialog.code, code)
    if row is not None:
        driver.click_row(dialog.runways, row)
    driver.click(dialog.accept_button)
    return [approach.name for approach in driver.study.approaches]


def test_a_new_study_has_every_runway_end_by_default(driver):
    assert start_at(driver, "LOWI") == ["08", "26"]
    assert driver.study.name == "LOWI Innsbruck Airport"


def test_a_runway_end_is_added_later(driver):
    assert start_at(driver, "LOWI", row=1) == ["26"]
    driver.act("Add Runway End")
    driver.click(driver.dialog(RunwayEndDialog).accept_button)
    assert [(one.name, bool(one.caution)) for one in driver.study.approaches] == [("26", True), ("08", True)]
    assert "runway" not in driver.study.name


def test_a_published_procedure_offers_to_replace_the_placeholder_on_its_renumbered_runway(driver):
    reno = glidecast.new_airport_study(glidecast.find_airport("KRNO"), ["34L", "34R"])
    driver.open(with_item(changed(reno, time__duration_s=3600), ("point",), {"lat_deg": 39.46, "lon_deg": -119.77}))
    driver.drop(real_file("procedures/KRNO_2604.txt"))
    dialog = driver.dialog(ProcedureDialog)
    driver.click_row(dialog.procedures, [row[0] for row in dialog.procedures.rows.rows].index("I35L"))
    driver.click(dialog.accept_button)
    assert "34L (now I35L)" in driver.bench.messages.text
    driver.click(next(one for one in driver.bench.messages.findChildren(QPushButton) if one.text() == "Replace them"))
    assert [approach.name for approach in driver.study.approaches] == ["34R", "I35L"]
    assert driver.study.points[0].approach == "I35L"
