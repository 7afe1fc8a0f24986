"""docs/first-study.md, step by step and offline: from an airport's code to green. Only the search is made smaller."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import glidecast
from glidecast.study.edits import with_item
from glidecast.terrain.grid import Box
from services.analyses import SITING
from tests.support import real_file
from tests.support.commands import run, run_json
from ui.dialogs.airport import AirportDialog
from ui.report.dialog import ReportDialog

BOUNDARY = [(47.2650, 11.3280), (47.2670, 11.3600), (47.2570, 11.3620), (47.2535, 11.3290)]
SMALLER_SEARCH = {"siting.positions": 150, "siting.listed": 2, "siting.designs": 1}
# What Glidecast cannot settle with this terrain file.
WAIVERS = {
    "terrain": "The valley runs on to the east, with no higher ground in line.",
    "siting": "The antennas' heights were levelled on site.",
}


def picture(driver, name):
    """Set GLIDECAST_PICTURES to a folder to see each step."""
    if folder := os.environ.get("GLIDECAST_PICTURES"):
        driver.screenshot(Path(folder) / f"{name}.png")


def unsettled(driver):
    return {check.id for check in driver.bench.airport.current.checks if not check.outcome.is_settled}


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
def test_the_checks_lead_from_a_code_to_green_and_a_report(driver, tmp_path, choose_file):
    window, summary = driver.window, driver.window.verdict.airport
    window.show_start_page()
    driver.click(window.cover.buttons["New from airport"])
    dialog = driver.dialog(AirportDialog)
    QTest.keyClicks(dialog.code, "LOWI")
    driver.click_row(dialog.runways, 1)
    driver.click(dialog.accept_button)
    driver.bench.document.edit("Smaller", lambda study: glidecast.with_settings(study, SMALLER_SEARCH))
    driver.settle()
    picture(driver, "1-new")
    assert {"terrain", "ground", "siting", "broadcast", "obstacles"} <= unsettled(driver)

    driver.drop(real_file("terrain/innsbruck_dem.tif"))
    picture(driver, "2-terrain")
    assert summary.worst.text().startswith("Approach 26 is available ") and summary.sign == "fails"

    driver.follow("ground", "Draw boundary")
    driver.bench.map.show_box(Box.around(*zip(*BOUNDARY, strict=True)), 1.5)
    for corner in BOUNDARY:
        driver.click_map(corner)
    QTest.keyClick(driver.bench.map, Qt.Key.Key_Return)
    driver.settle()
    assert "ground" not in unsettled(driver) and window.verdict.isVisible()

    driver.follow("siting", "Search for a site")
    tab = window.tabs.current
    driver.click(tab.run_button)
    driver.settle()
    driver.click_row(tab.table, 0)
    assert (tab.detail.name.text(), tab.detail.move_button.text()) == ("Design A", "Adopt design")
    driver.click(tab.detail.move_button)
    driver.settle()
    picture(driver, "3-design")
    assert (len(driver.study.station.antennas), len(driver.study.broadcasts)) == (4, 1)
    assert {"availability", "obstacles"} <= unsettled(driver) <= {"availability", "obstacles", *WAIVERS}

    driver.follow("obstacles", "Show obstacles")
    tab = window.tabs.current
    driver.click(tab.page.buttons[2])
    driver.settle()
    offers = [row[0] for row in tab.minima.offers.rows.rows]
    driver.click(tab.minima.apply_buttons[next(row for row, title in enumerate(offers) if "climb of 5 %" in title)])
    driver.click(tab.page.buttons[0])
    driver.settle()
    picture(driver, "3-obstacles")
    assert "obstacles" not in unsettled(driver)

    driver.follow("availability", "Find remedies")
    driver.settle()
    picture(driver, "4-remedies")
    tab = window.tabs.current
    remedy = next(index for index, row in enumerate(tab.remedies.rows.rows) if row[0].startswith("GAST D ("))
    assert tab.remedies.rows.text(remedy, 2).startswith("Yes")
    driver.click(tab.remedy_buttons[remedy][0])
    driver.settle()
    picture(driver, "5-provisional")
    assert "broadcast" in unsettled(driver)  # GAST D needs the broadcast over the runway too.
    driver.select("broadcast", 0)
    driver.type_setting("above_ground_m", "4")
    driver.settle()
    left = sorted(unsettled(driver))
    assert summary.headline.text().startswith(f"Meets 99.9 % so far: {len(left)} check")

    for check in left:
        assert summary.sign == "provisional"
        driver.waive(check, WAIVERS[check])
    driver.click(tab.page.buttons[0])
    picture(driver, "6-green")
    assert (summary.sign, summary.headline.text()) == ("meets", "Meets 99.9 %")

    saved = choose_file(tmp_path / "lowi.toml")
    driver.act("Save")
    assert glidecast.load_study(saved) == driver.study
    report = choose_file(tmp_path / "lowi.pdf")
    driver.act("Export Report")
    dialog = driver.dialog(ReportDialog)
    dialog.boxes[SITING].setChecked(False)
    driver.click(dialog.accept_button)
    driver.settle()
    text = subprocess.run(["pdftotext", report, "-"], capture_output=True, text=True, check=True).stdout
    assert all(words in " ".join(text.split()) for words in ("✔ Meets 99.9 %", WAIVERS["terrain"], "Siting sheet"))


def test_the_commands_lead_from_a_code_to_green(tmp_path):
    first, designed = tmp_path / "lowi.toml", tmp_path / "designed.toml"
    run_json("airport", "LOWI", "--runway", "26", "--realistic", "--out", first)
    run_json("import", first, real_file("terrain/innsbruck_dem.tif"))
    assert "Next: Download or import the airfield's map" in run("assess", first).out
    study = glidecast.with_settings(glidecast.load_study(first), SMALLER_SEARCH)
    glidecast.save_study(with_item(study, ("siting", "area"), {"kind": "allowed", "outline": BOUNDARY}), first)
    run_json("site", first, "--adopt", designed)

    remedy = run_json("assess", designed, "--remedies")["remedies"][0]
    options = [word for key, value in remedy["set"].items() for word in ("--set", f"{key}={value}")]
    text = run("assess", designed, *options).out
    assert "Meets 99.9 % so far: " in text and 'check = "obstacles"' in run("assess", designed).out
    with designed.open("a", encoding="utf-8") as file:
        file.writelines(f'\n[[waiver]]\ncheck = "{check}"\nreason = "{why}"\n' for check, why in WAIVERS.items())
    assert run_json("assess", designed, *options, "--set", "broadcast.above_ground_m=4")["outcome"] == "meets"
