"""The Verdict panel, and the same verdict in the report and on the command line."""

import html
import re
import shlex
import shutil

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import glidecast
from glidecast.study.changes.waiving import with_waiver
from glidecast.study.edits import with_item
from tests.support import real_file
from tests.support.commands import run, run_json
from tests.support.studies import WEEK_384, changed, threat_study, valley_heights_m, valley_study, write_dem
from tests.support.window import pump
from ui import theme
from ui.dialogs.airport import AirportDialog, DownloadDialog
from ui.dialogs.waiver import WaiverDialog
from ui.widgets.signs import SIGNS

OPPOSITE = {"name": "09", "lat_deg": 47.0, "lon_deg": 11.1, "height_m": 500, "course_deg": 90, "length_m": 4000}
REASON = "<b>From</b> the chart."


@pytest.fixture
def study(tmp_path):
    study = valley_study(tmp_path, requirement__availability=0.5, time__duration_s=7200, time__step_s=10)
    return with_waiver(with_item(study, ("approach",), OPPOSITE), "obstacles", None, "The valley is made up.")


def all_waived(study):
    for check in {check.id for check in glidecast.assess(study).checks if not check.outcome.is_settled}:
        study = with_waiver(study, check, None, REASON)
    return study


def with_survey_left_behind(study):
    return changed(study, station__horizon="[[0, 20], [180, 20]]", station__surveyed_at="[47.0021, 11.125]")


def test_only_meets_is_green_and_each_sign_has_its_own_shape():
    assert [sign for sign, (_, colour) in SIGNS.items() if colour == theme.GREEN] == ["meets"]
    assert len({shape for shape, _ in SIGNS.values()}) == len(SIGNS)


def test_open_checks_are_counted_by_subject(driver, study):
    driver.open(study)
    checks = [check for check in driver.bench.airport.current.checks if not check.outcome.is_settled]
    subjects = list(dict.fromkeys(check.id for check in checks))
    assert len(checks) > len(subjects)
    assert driver.window.verdict.airport.headline.text() == f"Meets 50 % so far: {len(subjects)} checks open"
    rows = driver.window.verdict.checks.rows
    assert list(rows) == [*subjects, "obstacles", "passed"]
    assert rows["broadcast"].words.text().count("no broadcast antenna") == 1


def test_a_check_is_waived_for_one_approach_or_all_and_the_waiver_is_withdrawn(driver, study):
    driver.open(study)
    checks, stack = driver.window.verdict.checks, driver.bench.document.undo_stack
    driver.follow("broadcast", "Waive…")
    dialog = driver.dialog(WaiverDialog)
    driver.click(dialog.accept_button)
    assert "needs a reason" in dialog.problem.text() and driver.study == study
    dialog.reject()
    driver.waive("broadcast", REASON, approach="09")
    assert [(waiver.approach, waiver.reason) for waiver in driver.study.waivers[1:]] == [("09", REASON)]
    assert checks.rows["broadcast"].header.accessibleName().endswith("Not checked")
    driver.waive("broadcast", "Also from the chart.")
    row = checks.rows["broadcast"]
    assert row.header.accessibleName().endswith("Waived") and row.words.isVisible() and stack.count() == 2
    assert REASON in row.words.text() and "no broadcast antenna" in row.words.text()
    driver.follow("broadcast", "Withdraw waiver")
    assert (driver.study, stack.count()) == (study, 3)


def test_green_goes_the_moment_that_it_is_not_current(driver, study):
    driver.open(all_waived(study))
    summary = driver.window.verdict.airport
    assert summary.sign == "meets" and "50 % waived" in summary.headline.text()
    driver.follow("broadcast", "Withdraw waiver")
    assert summary.sign == "waiting"
    driver.settle()
    assert summary.sign == "provisional"


def test_invalid_figures_fold_under_their_cause_whose_offer_is_one_step(driver, study):
    driver.open(before := with_survey_left_behind(study))
    verdict = driver.window.verdict
    assert verdict.airport.sign == "cannot_be_judged" and not re.search(r"\d", verdict.airport.worst.text())
    assert next(iter(verdict.checks.rows)) == "survey" and "availability" not in verdict.checks.rows
    assert "availability and continuity invalid" in verdict.checks.rows["survey"].words.text()
    assert "These figures are invalid" in driver.window.tabs.current.figures.text()
    driver.follow("survey", "Carry the survey over")
    driver.settle()
    assert driver.bench.airport.current.figures_are_valid
    driver.act("Undo")
    assert driver.study == before


@pytest.mark.parametrize("width_px", [1366, 1024])
def test_a_check_leads_to_its_place_and_the_verdict_stays_reachable(driver, study, width_px):
    window = driver.window
    window.resize(width_px, 768)
    window.reset_layout()
    driver.open(study)
    driver.follow("ionosphere", "Show setting")
    assert window.properties.model.settings[window.properties.table.currentIndex().row()].key == "threat"
    driver.follow("broadcast", "Open Broadcast")
    driver.settle()
    assert window.tabs.analysis.title == "Broadcast" and window.verdict.isVisible() != window.verdict_link.isVisible()
    driver.follow("ground", "Draw boundary")
    driver.settle()
    assert window.tabs.analysis.title == "Siting" and driver.bench.map.tool is not driver.bench.map.default_tool
    driver.tab("Forecast")
    assert "checks open" in window.verdict_link.words
    driver.click(window.verdict_link)
    driver.settle()
    assert window.verdict.isVisible() and window.size().toTuple() == (width_px, 768)


def test_the_keyboard_opens_a_check_and_takes_its_offer(driver, study):
    driver.open(study)
    window, row = driver.window, driver.window.verdict.checks.rows["ionosphere"]
    window.verdict.scroller.setFocus()
    for _ in range(20):
        if not row.header.hasFocus():
            QTest.keyClick(window.focusWidget(), Qt.Key.Key_Tab)
    was_open = row.is_open
    QTest.keyClick(window.focusWidget(), Qt.Key.Key_Space)
    assert row.is_open != was_open
    QTest.keyClick(window.focusWidget(), Qt.Key.Key_Tab)
    QTest.keyClick(window.focusWidget(), Qt.Key.Key_Return)
    driver.settle()
    assert driver.study.ionosphere.threat == "conus" and window.verdict.isAncestorOf(window.focusWidget())


@pytest.mark.parametrize(
    ("edit", "style", "start"),
    [
        (all_waived, "pass", "✔ Meets"),
        (lambda study: study, "provisional", "△ Meets 50 % so far"),
        (with_survey_left_behind, "unjudged", "? Cannot be judged. No availability"),
        (lambda study: changed(study, requirement__availability=1), "failure", "✖ Does not meet 100 %"),
    ],
)
def test_the_report_has_each_outcomes_sign_and_style(study, tmp_path, qapp, edit, style, start):
    glidecast.save_study(edit(study), tmp_path / "a.toml")
    run_json("report", tmp_path / "a.toml", "--out", tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    (found,) = re.findall(r'<p class="(pass|provisional|unjudged|failure)">([^<]*)', page)
    assert found[0] == style and found[1].startswith(start)
    assert "The OCH is a planning estimate" in page and "<b>" not in page
    assert (f"Reason for the waiver: {REASON}" in html.unescape(page)) == (style == "pass")


def test_the_commands_offer_can_be_pasted(study, tmp_path):
    glidecast.save_study(with_survey_left_behind(study), tmp_path / "a.toml")
    text = run("assess", tmp_path / "a.toml").out
    assert not re.search(r"\d\.\d+ %", text)
    options = shlex.split(re.search("Carry the survey over: (.*)", text)[1])
    assert run_json("assess", tmp_path / "a.toml", *options)["outcome"] != "cannot_be_judged"


def test_a_remedy_with_an_unhandled_threat_shows_no_figure_and_gast_d_shows_its_fallback(tmp_path):
    study = threat_study(service__type="C", time__duration_s=1800, siting__positions=20, siting__radius_m=500)
    glidecast.save_study(changed(study, requirement__availability=0.99999), tmp_path / "a.toml")
    assert (
        "GAST D (Categories II and III): invalid\n    Enough? No."
        in run("assess", tmp_path / "a.toml", "--remedies").out
    )
    text = run("assess", tmp_path / "a.toml", "--set", "service.type=D").out
    assert re.search(r"GAST D falls back to GAST C\. Screened against this threat, GAST C is available \d", text)


def test_almanacs_add_rows_and_a_plot_in_the_window_the_command_and_the_report(driver, study, tmp_path, choose_file):
    folder = tmp_path / "almanacs"
    folder.mkdir()
    for name in (WEEK_384, "orbits/yuma/2024-04_wk261.txt"):
        shutil.copy(real_file(name), folder)
    glidecast.save_study(study, file := tmp_path / "a.toml")
    expected = [
        row["long_term_availability"] for row in run_json("assess", file, "--almanacs", folder)["constellations"]
    ]
    assert len(expected) == 5 and run("assess", file, "--almanacs", tmp_path / "absent").status == 2
    run_json("report", file, "--almanacs", folder, "--out", tmp_path / "a.html")
    assert 'alt="Availability by almanac"' in (tmp_path / "a.html").read_text(encoding="utf-8")

    driver.open(study)
    tab = driver.tab("Airport")
    driver.click(tab.page.buttons[2])
    page = tab.constellations
    for almanac in sorted(folder.iterdir()):
        assert not page.chart.isVisible()
        choose_file(almanac)
        driver.click(page.add_button)
        driver.settle()
    assert page.chart.isVisible() and list(page.chart.points.getData()[1] / 100) == pytest.approx(expected[3:])
    driver.click(page.remove_button)
    driver.settle()
    assert len(page.table.rows.rows) == 3 and not page.chart.isVisible()


def test_losses_along_a_path_are_counted_in_flights(driver, study, tmp_path):
    glidecast.save_study(study := changed(study, terrain__mask_deg=25), tmp_path / "a.toml")
    lost = glidecast.predict_repeated(study).unavailable_approaches
    text = run("approach", tmp_path / "a.toml", "--repeat").out
    assert sum(map(int, re.findall(r"UTC +(\d+) flight", text))) == lost > 0
    driver.open(study)
    tab = driver.tab("Flight path")
    assert sum(row[1] for row in tab.outages.rows.rows) == lost
    driver.click_row(tab.outages, 0)
    assert "NOT available" in driver.figures.values()


def test_terrain_moves_a_first_guess_in_the_same_step_and_says_so(driver, study, tmp_path):
    heights_m = valley_heights_m()
    heights_m[116:119, 148:153] += 40  # A knoll under the station lifts it into the runway's surfaces.
    knoll = write_dem(tmp_path / "knoll.tif", heights_m)
    driver.open(guess := changed(study, terrain__files=None, station__first_guess=True))
    driver.drop(knoll)
    assert driver.study.station.place != guess.station.place
    assert "so it was moved by" in driver.bench.messages.text and "Read knoll.tif" in driver.bench.messages.text
    place = driver.study.station.place
    driver.act("Undo")
    assert driver.study == guess
    glidecast.save_study(guess, tmp_path / "a.toml")
    assert "so it was moved by" in run("import", tmp_path / "a.toml", knoll).out
    assert glidecast.load_study(tmp_path / "a.toml").station.place == place


def test_gps_as_flown_is_dated_and_has_no_forecast(driver, study, tmp_path):
    driver.open(study := changed(study, orbits__sources="gps-flown"))
    tree = driver.window.tree.tree
    assert tree.index_of(("orbits", "sources", 0)).data() == "gps-flown (2022-06-15)"
    tab = driver.tab("Forecast")
    assert "needs a current almanac" in tab.hindrance.text() and not tab.run_button.isEnabled()
    driver.click(tab.download_button)
    driver.dialog(DownloadDialog).reject()
    glidecast.save_study(study, tmp_path / "a.toml")
    summary = run_json("report", tmp_path / "a.toml", "--out", tmp_path / "a.html", "--with", "forecast")
    assert summary["sections"] == [] and "The forecast is left out" in " ".join(summary["warnings"])


def test_the_dialog_says_which_threats_are_unchecked(driver):
    driver.act("New from Airport")
    dialog = driver.dialog(AirportDialog)
    QTest.keyClicks(dialog.code, "EDDF")
    pump()
    assert "the Germany model have not been checked" in dialog.advice.text()
    driver.choose(dialog.threat, "CONUS (up to 425 mm/km)")
    assert "not been checked" not in dialog.advice.text()
