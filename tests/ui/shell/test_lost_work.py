"""The window never loses work, and never lets the work of one study reach another."""

import gc
import json
import shutil
import threading
import weakref

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QMessageBox

import glidecast
import services.importing
from glidecast.study.edits import with_values
from services.analyses import SITING
from tests.support.outlines import rings
from tests.support.sites import airfield, place_deg, ridge_m, with_broadcasts
from tests.support.studies import changed
from tests.support.window import pump
from ui.panels.theodolite import TheodoliteDialog


def small_study(folder=None, rise_m=None, **settings):
    lat_deg, lon_deg = place_deg(900, -300)
    return airfield(folder, rise_m, station__lat_deg=lat_deg, station__lon_deg=lon_deg, **settings)


@pytest.fixture
def file(driver, tmp_path):
    glidecast.save_study(small_study(), tmp_path / "a.toml")
    driver.drop(tmp_path / "a.toml")
    return tmp_path / "a.toml"


def change_outside(file, mask_deg=11):
    glidecast.save_study(changed(glidecast.load_study(file), terrain__mask_deg=mask_deg), file)


def choose_gast_d(driver):
    driver.click(driver.window.menus.service_type.buttons[1])


def press(driver, parent, text):
    buttons = parent.findChildren(QAbstractButton)
    driver.click(next(button for button in buttons if button.text().replace("&", "") == text and button.isVisible()))


def answer(driver, text):
    QTimer.singleShot(0, lambda: press(driver, driver.dialog(QMessageBox), text))


def versions(study):
    return study.service.type, study.terrain.mask_deg


def test_a_study_without_edits_follows_its_file_and_undo_goes_back(driver, file):
    for mask_deg in (11, 12):
        change_outside(file, mask_deg)
        driver.wait(lambda: driver.study.terrain.mask_deg == mask_deg, 10)  # noqa: B023
    with file.open("a") as stream:
        stream.write("# Written in an editor.\n")
    driver.wait(lambda: "in an editor" in driver.bench.document.text, 10)
    assert not driver.window.isWindowModified()
    driver.act("Undo")
    assert driver.study.terrain.mask_deg == 11 and driver.window.isWindowModified()


def test_saving_at_once_with_no_edits_takes_the_outside_change(driver, file):
    change_outside(file)
    driver.act("Save")
    assert driver.study.terrain.mask_deg == glidecast.load_study(file).terrain.mask_deg == 11


@pytest.mark.parametrize(
    ("choice", "in_window", "on_disk"),
    [
        ("Cancel", ("D", 5), {"a": ("C", 11)}),
        ("Reload", ("C", 11), {"a": ("C", 11)}),
        ("Save As…", ("D", 5), {"a": ("C", 11), "mine": ("D", 5)}),
        ("Overwrite", ("D", 5), {"a": ("D", 5), "a.backup-1": ("C", 11)}),
    ],
)
def test_save_asks_when_both_have_changed_and_no_answer_loses_a_version(
    driver, file, choose_file, choice, in_window, on_disk
):
    choose_gast_d(driver)
    change_outside(file)
    choose_file(file.with_name("mine.toml"))
    answer(driver, choice)
    driver.act("Save")
    assert versions(driver.study) == in_window
    assert {found.stem: versions(glidecast.load_study(found)) for found in file.parent.glob("*.toml")} == on_disk
    assert driver.window.isWindowModified() == (choice == "Cancel")
    if choice == "Reload":
        driver.act("Undo")
        assert versions(driver.study) == ("D", 5)


def test_edits_are_kept_while_the_window_tells_of_an_outside_change(driver, file):
    choose_gast_d(driver)
    change_outside(file)
    driver.wait(lambda: "Another program has changed a.toml" in driver.bench.messages.text, 10)
    assert versions(driver.study) == ("D", 5)
    press(driver, driver.bench.messages, "Reload")
    assert versions(driver.study) == ("C", 11)


def test_a_file_that_is_half_edited_is_neither_read_nor_wiped(driver, file):
    file.write_text('name = "half')
    driver.wait(lambda: "cannot be read now" in driver.bench.messages.text, 10)
    answer(driver, "Cancel")
    driver.act("Save")
    assert driver.study == small_study() and file.read_text() == 'name = "half'


def test_opening_the_open_file_and_saving_first_shows_what_was_saved(driver, file):
    choose_gast_d(driver)
    answer(driver, "Save")
    driver.drop(file)
    assert driver.study.service.type == "D" and driver.bench.document.outside_change() is None


def test_large_outlines_are_recovered_and_do_not_wipe_a_file_that_changed_since(driver, file, private_home):
    driver.bench.document.set_values("Import areas", {("siting", "area"): rings(3, 4000)})
    work = driver.study
    driver.window.files.autosave_now()
    driver.settle()
    shutil.copy(next(private_home.glob("autosave/[!.]*.json")), private_home / "autosave" / "crashed.json")
    driver.window.files.offer_recovery()
    answer(driver, "Discard")
    driver.act("New")
    change_outside(file)
    press(driver, driver.bench.messages, "Recover")
    assert driver.study == work
    answer(driver, "Overwrite")
    driver.act("Save")
    assert glidecast.load_study(file) == work
    assert glidecast.load_study(file.with_name("a.backup-1.toml")).terrain.mask_deg == 11


def test_large_outlines_travel_with_save_as_and_a_pack(driver, file, tmp_path, choose_file):
    driver.bench.document.set_values("Import areas", {("siting", "area"): rings(3, 4000)})
    areas = driver.study.siting.areas
    (tmp_path / "other").mkdir()
    copy = choose_file(tmp_path / "other" / "b.toml")
    driver.act("Save As")
    pack = choose_file(tmp_path / "field.glidecast")
    driver.act("Pack for the Field")
    driver.settle()
    assert glidecast.load_study(copy).siting.areas == areas
    driver.act("New")
    shutil.rmtree(copy.parent)
    driver.drop(pack)
    assert driver.study.siting.areas == areas


def test_a_search_on_terrain_that_was_replaced_does_not_come_back_as_current(driver, tmp_path, choose_file):
    study = small_study(tmp_path, ridge_m, siting__positions=20, siting__listed=1, siting__taller_mast_m=0)
    glidecast.save_study(study, tmp_path / "a.toml")
    driver.drop(tmp_path / "a.toml")
    tab = driver.tab("Siting")
    driver.click(tab.run_button)
    driver.settle()
    driver.drop(tmp_path / "a.toml")
    assert tab.found and not tab.stale
    airfield(tmp_path, lambda east_m, north_m: 2 * ridge_m(east_m, north_m))
    driver.act("Read Files Again")
    choose_file(tmp_path / "b.toml")
    driver.act("Save As")
    driver.settle()
    driver.drop(tmp_path / "b.toml")
    assert tab.found and tab.stale and SITING not in driver.bench.final_results()

    saved = json.loads((tmp_path / "b.siting.json").read_text())
    saved["candidates"][0]["long_term_availability"] -= 0.01
    (tmp_path / "b.siting.json").write_text(json.dumps(saved))
    driver.drop(tmp_path / "b.toml")
    assert tab.found is None and "The saved search is damaged" in driver.bench.messages.text


def test_an_import_ends_with_the_study_that_started_it(driver, file, tmp_path, choose_file, monkeypatch):
    may_go_on, read_files = threading.Event(), services.importing.read_files
    monkeypatch.setattr(services.importing, "read_files", lambda *given: may_go_on.wait(20) and read_files(*given))
    point = {"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": [11.0, 47.001, 600]}}
    choose_file(tmp_path / "point.geojson").write_text(json.dumps(point))
    driver.act("Import")
    glidecast.save_study(other := small_study(terrain__mask_deg=7), tmp_path / "b.toml")
    choose_file(tmp_path / "b.toml")
    driver.act("Open")
    may_go_on.set()
    pump(0.5)
    driver.settle()
    assert driver.study == other and "That was cancelled" in driver.bench.messages.text


def test_dialogs_and_questions_end_with_their_study(driver, tmp_path):
    driver.open(glidecast.with_default_antennas(small_study()))
    driver.bench.notify("Replace the approaches?", "info", [("Replace them", print), ("Keep both", print)])
    driver.act("Theodolite Readings")
    dialog = driver.dialog(TheodoliteDialog)
    driver.choose(dialog.mast, dialog.mast.itemText(3))
    driver.bench.document.edit("Import", lambda _: small_study())
    driver.click(dialog.accept_button)
    assert "no longer has" in dialog.problem.text()
    driver.open(small_study())
    assert not driver.window.findChildren(TheodoliteDialog) and not driver.bench.messages.text


def test_the_garbage_of_a_large_result_is_collected(driver):
    class Circle:
        pass

    collector = driver.window._collector
    collector._timer.timeout.emit()
    circle = Circle()
    circle.own, circle.parts = circle, [[] for _ in range(50_000)]
    collector._timer.timeout.emit()
    left = weakref.ref(circle)
    del circle
    gc.collect()
    assert left() is None


def test_the_rows_of_a_removed_broadcast_are_gone(driver, tmp_path):
    driver.open(with_broadcasts(small_study(tmp_path, ridge_m), (500, -300)))
    tab = driver.tab("Broadcast")
    place = tab.dips.viewport().mapTo(driver.window, tab.dips.visualRect(tab.dips.model().index(0, 0)).center())
    driver.bench.document.edit("Remove", lambda study: with_values(study, {("broadcast",): []}))
    driver.settle()
    assert driver.window.childAt(place) is not tab.dips.viewport()
    driver.click_row(tab.dips, 0)
    QTest.keyClick(tab.dips, Qt.Key.Key_Down)
    assert not tab.dips.rows.rows and not tab.approaches.rows.rows
