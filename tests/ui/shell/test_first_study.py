"""docs/first-study.md, step by step and offline. Only the span and the search are made smaller."""

import shutil
import subprocess

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import glidecast
from tests.support import real_file
from ui.dialogs.airport import AirportDialog
from ui.report.dialog import ReportDialog


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
def test_from_a_code_to_a_verdict_a_design_and_a_report(driver, tmp_path, choose_file):
    window, terrain = driver.window, real_file("terrain/innsbruck_dem.tif")
    window.show_start_page()
    driver.click(window.cover.buttons["New from airport"])
    dialog = driver.dialog(AirportDialog)
    QTest.keyClicks(dialog.code, "LOWI")
    driver.click_row(dialog.runways, 1)
    driver.click(dialog.accept_button)
    search = {("siting", "positions"): 200, ("siting", "listed"): 2, ("siting", "designs"): 1}
    driver.bench.document.set_values("Smaller", {("time", "duration_s"): 1800, **search})
    driver.drop(terrain)
    assert window.verdict.airport.worst.text().startswith("Approach 26: ")

    guess = driver.study.station.place
    driver.drag_map(guess, (guess[0] - 0.004, guess[1]))
    assert driver.study.station.place != guess
    window.activateWindow()  # As a desktop does once a dialog has closed.
    driver.wait(window.isActiveWindow)
    QTest.keyClick(driver.bench.map, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert driver.study.station.place == guess

    tab = driver.tab("Siting")
    driver.click(tab.run_button)
    driver.settle()
    driver.click_row(tab.table, 0)
    assert (tab.detail.name.text(), tab.detail.move_button.text()) == ("Design A", "Adopt design")
    driver.click(tab.detail.move_button)
    driver.tab("Airport")
    assert (len(driver.study.station.antennas), len(driver.study.broadcasts)) == (4, 1)
    assert not driver.bench.airport.result.broken

    saved = choose_file(tmp_path / "lowi.toml")
    driver.act("Save")
    assert glidecast.load_study(saved) == driver.study
    report = choose_file(tmp_path / "lowi.pdf")
    driver.act("Export Report")
    driver.click(driver.dialog(ReportDialog).accept_button)
    driver.settle()
    text = subprocess.run(["pdftotext", report, "-"], capture_output=True, text=True, check=True).stdout
    assert window.verdict.airport.headline.text() in text and "Siting sheet" in text
