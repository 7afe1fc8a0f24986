import numpy as np
import pytest

import glidecast
from tests.support.commands import run_json
from tests.support.recordings import FIELD, beside, simulate
from ui.dialogs.moving import MoveDialog

WALL_DEG = np.array([6.0, 30.0, 6.0, 8.0])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recordings")
    simulate(folder, "meadow.rnx", beside(0, 200))
    simulate(folder, "hangar.rnx", beside(90, 300), horizon_deg=WALL_DEG, gad="B", share_of_gad=0.8, seed=1)
    return folder


@pytest.fixture
def study():
    return glidecast.Study(
        station=FIELD._asdict(), approaches=[{**beside(0, 600)._asdict(), "course_deg": 80}], time={"step_s": 120}
    )


def test_dropped_recordings_are_compared_and_one_click_gives_one_away(driver, folder, study, choose_file, tmp_path):
    driver.open(study)
    driver.drop(folder / "meadow.rnx", folder / "hangar.rnx")
    page = driver.window.tabs.current.sites
    assert [row[0] for row in page.table.rows.rows] == ["meadow", "hangar"]
    assert page.headline.text() == "hangar: The site is unsuitable for GAD C"
    assert "The worst sector is at azimuth" in page.findings.text() and "reaches 30°" in page.findings.text()
    assert [row[5:7] for row in page.table.rows.rows] == [("C (firm)", "yes, for GAD C"), ("B (firm)", "not for GAD C")]
    assert page.sky.unknown_cells[10, 0] and not page.sky.unknown_cells[15, 60], "only the pole's hole is unknown"
    assert page.table.geometry().bottom() < page.headline.parentWidget().geometry().top()
    driver.click(page.with_gad, page.with_gad.rect().topLeft() + page.with_gad.rect().center() / 3)
    driver.click(page.give_button)
    driver.click(driver.dialog(MoveDialog).accept_button)
    driver.settle()
    assert driver.study.station.gad == "B" and max(one[1] for one in driver.study.station.horizon) == pytest.approx(
        30, abs=1
    )
    assert page.headline.text().endswith("for GAD B"), "it is judged for the station's new GAD"
    driver.click_row(page.table, 0)
    assert page.headline.text() == "meadow: The site is suitable for GAD B"
    choose_file(tmp_path / "meadow.survey.json")
    driver.click(page.save_button)
    assert glidecast.survey(tmp_path / "meadow.survey.json").gad == "C"
    driver.act("Undo")
    assert driver.study.station == study.station


def test_one_that_cannot_be_surveyed_says_why_and_its_orbits_mend_it(driver, folder, tmp_path):
    (tmp_path / "alone.rnx").write_bytes((folder / "meadow.rnx").read_bytes()[:60_000])
    driver.drop(tmp_path / "alone.rnx")
    page = driver.window.tabs.current.sites
    assert page.table.rows.rows[0][1] == "cannot be surveyed" and not page.give_button.isEnabled()
    driver.drop(folder / "orbits.rnx")
    assert page.result.measurement.orbits == "orbits.rnx"
    driver.click(page.give_button)
    assert "Record a whole day" in driver.bench.messages.text


def test_a_replay_shows_an_error_over_its_level(driver, folder):
    driver.drop(folder / "meadow.rnx", folder / "hangar.rnx")
    tab = driver.window.tabs.current
    driver.click(tab.page.buttons[1])
    page = tab.replay
    assert (page.base_names, page.rover.currentText()) == (["meadow"], "hangar")
    driver.select("station")
    driver.type_setting("gad", "A")
    driver.click(page.run_button)
    driver.settle()
    assert page.headline.text().startswith("✔") and not len(page.chart.over.spans)
    driver.select("recording", 1)
    driver.type_setting("height_m", "600")
    assert page.stale
    driver.click(page.run_button)
    driver.settle()
    driver.click(page.axis.buttons[1])
    assert page.headline.text().startswith("✖") and len(page.chart.over.spans), "on either axis"
    driver.click(page.axis.buttons[0])
    assert len(page.stanford.exceeding.data) > 100


def test_the_report_has_a_survey_section(folder, study, tmp_path, qapp):
    glidecast.save_study(study, file := tmp_path / "study.toml")
    run_json("import", file, folder / "hangar.rnx")
    assert "survey" in run_json("report", file, "--out", tmp_path / "report.html")["sections"]
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Site surveys" in text and "supports GAD B" in text and "simulated" in text
    assert "The site is unsuitable for GAD C. The worst sector is at azimuth" in text
