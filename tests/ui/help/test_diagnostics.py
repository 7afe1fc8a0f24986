"""An unexpected error, the file that reports it, and the notices in About."""

import sys

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton

import glidecast
from glidecast.runtime import diagnostics
from tests.support.studies import changed, valley_study
from ui.help.about import AboutDialog
from ui.help.notices import NoticesDialog


def press(driver, parent, text):
    driver.click(next(button for button in parent.findChildren(QPushButton) if button.text().startswith(text)))


def test_an_unexpected_error_is_shown_keeps_the_work_and_is_reported_without_the_study(
    driver, tmp_path, monkeypatch, caplog, choose_file, private_home
):
    def fail(*_):
        raise KeyError(driver.study.name)

    driver.open(changed(valley_study(tmp_path), name="Secret airfield"))
    driver.type_setting("fasval_m", "12")
    monkeypatch.setattr(sys, "excepthook", driver.window.survive)
    driver.window.menus.actions["Zoom Out"].triggered.connect(fail)
    driver.act("Zoom Out")
    driver.settle()
    assert "failed unexpectedly (KeyError" in driver.bench.messages.text and driver.study.service.fasval_m == 12
    (kept,) = private_home.glob("autosave/[!.]*.json")
    assert "fasval_m = 12" in kept.read_text(encoding="utf-8")
    choose_file(tmp_path / "report.txt")
    press(driver, driver.bench.messages, "Save Diagnostics")
    versions, error, log = (tmp_path / "report.txt").read_text(encoding="utf-8").split("\n\n")
    assert f"Glidecast {glidecast.__version__}" in versions and "PySide6 6." in versions
    assert "KeyError" in error and error.endswith(" in fail") and error.partition("=\n")[2] in log
    assert not [word for word in ("Secret", str(tmp_path), __file__) if word in versions + error + log]
    caplog.clear()


def test_the_log_keeps_its_end_and_stays_small(private_home):
    for number in range(400):
        diagnostics.log(f"{number} {'x' * 1000}")
    assert (private_home / "glidecast.log").stat().st_size < 202_000
    assert " 399 x" in diagnostics.diagnostics() and "Last error\n==========\nNone." in diagnostics.diagnostics()


def test_about_leads_to_the_terms_of_qt_the_icons_and_the_data(driver):
    driver.act("About Glidecast")
    press(driver, driver.dialog(AboutDialog), "Notices")
    dialog = driver.dialog(NoticesDialog)
    assert all(word in dialog.text.toPlainText() for word in ("LGPL 3", "Material Design", "OurAirports", "GSHHS"))
    (item,) = dialog.names.findItems("common/LGPL-3.txt", Qt.MatchFlag.MatchExactly)
    driver.click_row(dialog.names, dialog.names.row(item))
    assert "GNU LESSER GENERAL PUBLIC LICENSE" in dialog.text.toPlainText()
