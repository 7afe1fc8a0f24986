import csv
import shutil

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest

import glidecast
from glidecast.analysis.sweeps.axes import setting_axis
from glidecast.gbas.digits import long_term_text
from tests.support import real_file
from tests.support.studies import WEEK_384, changed, valley_study
from ui.tabs.sweep.scenarios import KeepDialog


@pytest.fixture
def tab(driver, tmp_path):
    driver.open(valley_study(tmp_path, service__type="D", time__duration_s=21_600))
    return driver.tab("Compare")


def compare(driver, tab, *picks):
    for picker, (key, text) in zip(tab.pickers, picks, strict=False):
        picker.choice.setCurrentIndex(picker.choice.findData(key))
        picker.choice.activated.emit(picker.choice.currentIndex())
        if text is not None:
            picker.values.selectAll()
            QTest.keyClicks(picker.values, text)
    driver.click(tab.run_button)
    driver.settle()


def keep(driver, button, name):
    driver.click(button)
    dialog = driver.dialog(KeepDialog)
    QTest.keyClicks(dialog.name, name)
    driver.click(dialog.accept_button)
    driver.settle()
    return dialog


def names(tab):
    return [row[0] for row in tab.table.rows.rows]


def test_a_kept_scenario_stays_as_it_was_and_can_be_applied_unticked_deleted_and_brought_back(driver, tab):
    before = driver.study
    keep(driver, tab.scenarios.keep_button, "<b>first")
    driver.bench.document.set_values("Edit", {("terrain", "mask_deg"): 20.0})
    assert tab.stale and not tab.export_button.isEnabled()
    assert tab.scenarios.differences.toPlainText() == "Terrain: Mask angle = 5"
    compare(driver, tab)
    assert names(tab) == ["Present study", "<b>first"] and tab.plots.currentWidget() is tab.traces
    for row, study in zip(tab.table.rows.rows, (changed(before, terrain__mask_deg=20), before), strict=True):
        assert row[2] == long_term_text(glidecast.predict_point(study).long_term_availability)
    driver.click(tab.traces, tab.traces.frames()[1].center())
    assert tab.table.currentIndex().row() == 1

    driver.click(tab.scenarios.apply_button)
    driver.settle()
    assert driver.study.terrain.mask_deg == 5
    assert tab.traces.names == ["Present study", "<b>first"]  # Also where their figures are equal.
    ticks = tab.scenarios.list
    driver.click(ticks.viewport(), QPoint(10, ticks.visualItemRect(ticks.item(0)).center().y()))
    driver.settle()
    assert names(tab) == ["Present study"]
    driver.click(tab.scenarios.delete_button)
    assert not driver.study.scenarios and not tab.scenarios.delete_button.isEnabled()
    driver.bench.document.undo_stack.undo()
    assert ticks.item(0).text() == "<b>first"


def test_a_name_that_is_taken_keeps_the_dialog_open(driver, tab):
    keep(driver, tab.scenarios.keep_button, "one")
    assert "has this name" in keep(driver, tab.scenarios.keep_button, "one").problem.text()
    assert len(driver.study.scenarios) == 1


def test_a_pair_of_settings_is_plotted_chosen_kept_and_exported(driver, tab, tmp_path, choose_file):
    compare(driver, tab, ("service.type", None), ("terrain.mask_deg", "5:25:5"))
    assert len(tab.result.rows) == 20 and tab.plots.currentWidget() is tab.chart
    row = tab.result.rows[9]
    at = tab.chart.pane.getViewBox().mapViewToScene(QPointF(25, 100 * row.long_term_availability))
    driver.click(tab.chart.viewport(), tab.chart.mapFromScene(at))
    assert tab.table.rows.rows[tab.table.currentIndex().row()][:2] == ["D", "25°"]
    keep(driver, tab.keep_button, "masked")
    assert glidecast.with_scenario(driver.study, "masked").terrain.mask_deg == 25 and not tab.stale

    path = choose_file(tmp_path / "rows.csv")
    driver.click(tab.export_button)
    driver.settle()
    with path.open() as stream:
        assert float(list(csv.DictReader(stream))[9]["long_term_availability"]) == row.long_term_availability


@pytest.mark.parametrize(("name", "rows"), [("equipment", 3), ("filter", 2), ("mask", 4), ("latitude", 4)])
def test_ready_sweeps_run_as_they_are_offered(driver, tab, name, rows):
    compare(driver, tab, (name, None))
    assert len(names(tab)) == rows
    driver.click_row(tab.table, rows - 1)
    assert tab.keep_button.isEnabled() == (name in ("equipment", "filter"))


def test_files_are_chosen_for_the_constellation_and_for_a_setting(driver, tab, tmp_path, choose_file):
    choose_file(shutil.copy(real_file(WEEK_384), tmp_path / "week, 384.alm"))
    for key, expected in (("constellation", ["baseline", "real"]), ("orbits.sources", ["gps-24", "week, 384.alm"])):
        compare(driver, tab, (key, None))
        driver.click(tab.pickers[0].browse_button)
        QTest.keyClick(tab.pickers[0].values, Qt.Key.Key_Return)
        driver.settle()
        assert names(tab) == expected
        assert tab.result.rows[1].satellites.mean > tab.result.rows[0].satellites.mean + 1


def test_the_values_offered_for_every_setting_are_valid(driver, tab):
    picker = tab.pickers[0]
    keys = [key for index in range(picker.choice.count()) if "." in (key := picker.choice.itemData(index) or "")]
    assert len(keys) > 40
    for key in keys:
        picker.choose(key)
        for choice in setting_axis(driver.study, key, picker.pick.text).choices if picker.pick.text else ():
            glidecast.with_settings(driver.study, choice.settings)


def test_bad_values_are_explained_and_rows_with_no_level_are_drawn(driver, tab):
    compare(driver, tab, ("terrain.mask_deg", "5, 95"))
    assert tab.result is None and "out of range" in tab._veils[0].text
    compare(driver, tab, ("terrain.mask_deg", "80:89:1"), ("service.k_d", "1:9:1"))
    tab.figure.setCurrentText("Mean VPL")
    tab.figure.activated.emit(tab.figure.currentIndex())
    for view in tab.view.buttons:
        driver.click(view)
        assert not tab.plots.grab().isNull()
    assert {row[6] for row in tab.table.rows.rows} == {"none"}


def test_a_sweep_can_be_cancelled(driver, tab):
    tab.pickers[0].choose("terrain.mask_deg")
    tab.pickers[0].values.setText("1:80:0.05")
    driver.click(tab.run_button)
    assert tab.run_button.text() == "Cancel"
    driver.click(tab.run_button)
    driver.settle()
    assert tab.result is None and tab.run_button.text() == "Compare"
