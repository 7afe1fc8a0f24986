"""Nothing moves under the pointer, nothing published moves by accident, and the keyboard reaches everything."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QDialog,
    QHeaderView,
    QLabel,
    QMessageBox,
    QScrollBar,
    QWidget,
)

import glidecast
from glidecast.geo.frames import bearing_and_distance, travel, wrap_lon_deg
from glidecast.study.flight_path import FlightPath
from models.properties import VALUE
from services.analyses import ANALYSES
from services.lessons.file import shipped_lessons_folder
from tests.support import real_file
from tests.support.commands import run_json
from tests.support.studies import changed, valley_study
from tests.support.window import pump
from ui.dialogs.airport import AirportDialog
from ui.dialogs.coordinates import ApproachDialog

Key = Qt.Key


def place_of(widget):
    return widget.mapTo(widget.window(), QPoint()), widget.size()


def corner_deg(approach):
    """By how much the track jumps where the last leg meets the final."""
    before, at, after = FlightPath(approach, 500.0).at([approach.length_m + step for step in (1, 0, -1)]).each()
    tracks_deg = [bearing_and_distance(*start[:2], *end[:2])[0] for start, end in ((before, at), (at, after))]
    return abs(wrap_lon_deg(tracks_deg[0] - tracks_deg[1]))


def unnamed(parent):
    def is_named(widget):
        buddies = (one.buddy() for one in parent.findChildren(QLabel))
        return widget.accessibleName() or (isinstance(widget, QAbstractButton) and widget.text()) or widget in buddies

    stops = (one for one in parent.findChildren(QWidget) if one.focusPolicy() & Qt.FocusPolicy.TabFocus)
    own = (
        one
        for one in stops
        if one.isVisible() and not one.focusProxy() and not isinstance(one, QScrollBar | QHeaderView)
    )
    return [
        f"{one} in {one.parent().parent()}"
        for one in own
        if not is_named(one) and not isinstance(one.parent(), QComboBox)
    ]


def test_every_tab_keeps_the_bar_and_the_map_in_place_fits_a_projector_and_names_its_controls(driver, tmp_path):
    window = driver.window
    driver.open(valley_study(tmp_path))
    window.resize(1024, 720)
    window.reset_layout()
    driver.settle()
    bar, height_px, faults = place_of(window.tabs.chooser), driver.bench.map.height(), []
    for title in (analysis.title for analysis in ANALYSES):
        tab = driver.tab(title)
        assert place_of(window.tabs.chooser) == bar and window.size().toTuple() == (1024, 720), title
        assert not tab.with_map or driver.bench.map.height() == height_px, title
        faults += unnamed(window)
    assert not faults and window.menus.service_type.isVisible()
    for name in ("New from Airport", "Download", "Go to Coordinates", "Add Satellite Outage", "Export Report",
                 "Theodolite Readings", "Paste Notices", "Glossary"):  # fmt: skip
        driver.act(name)
        pump(0.01)
        dialog = driver.dialog(QDialog)
        assert not unnamed(dialog), name
        dialog.reject()


def test_a_message_comes_and_goes_without_moving_the_map(driver, tmp_path):
    driver.open(valley_study(tmp_path))
    before = place_of(driver.bench.map), driver.bench.map.viewport
    driver.bench.notify("A long message. " * 20)
    pump(0.02)
    assert driver.bench.messages.isVisible() and (place_of(driver.bench.map), driver.bench.map.viewport) == before
    driver.click(driver.window.menus.service_type.buttons[1])
    assert driver.bench.messages.isHidden() and (place_of(driver.bench.map), driver.bench.map.viewport) == before


def test_a_lesson_fits_a_projector_and_ends_with_its_study(driver):
    driver.window.resize(1024, 720)
    driver.window.learn.open_lesson(shipped_lessons_folder() / "1-levels.toml")
    driver.settle()
    assert driver.window.size().toTuple() == (1024, 720) and driver.window.learn.tutor.dock.isVisible()
    driver.act("New")
    driver.settle()
    assert driver.window.learn.tutor.dock.isHidden()


def test_a_published_procedure_is_locked_and_then_marked_as_edited(driver, tmp_path):
    contents = glidecast.read_any(real_file("procedures/KRNO_2604.txt"))
    glidecast.save_study(glidecast.Study(time={"step_s": 600}), tmp_path / "s.toml")
    run_json("import", tmp_path / "s.toml", contents.file, "--procedure", "H17LY")
    driver.open(glidecast.load_study(tmp_path / "s.toml"))
    published, view = driver.study.approaches[0], driver.bench.map
    threshold, before = (published.lat_deg, published.lon_deg), view.viewport
    driver.bench.document.set_values("Out of the way", {("station", "lat_deg"): 39.45})
    driver.select("approach", 0)
    driver.drag(view, driver.pixel(threshold), driver.pixel(threshold) + QPoint(8, 0))
    driver.type_setting("gpa_deg", "3.5")
    assert driver.study.approaches[0] == published and view.viewport != before
    assert "is locked" in driver.window.properties.note.text()
    driver.type_setting("locked", "no")
    assert not driver.study.approaches[0].is_edited
    driver.drag(view, driver.pixel(threshold), driver.pixel(threshold) + QPoint(8, 0))
    assert driver.window.tree.currentIndex().data() == "H17LY (edited)"
    glidecast.save_study(driver.study, tmp_path / "s.toml")
    run_json("report", tmp_path / "s.toml", "--out", tmp_path / "r.html")
    assert "no longer the published procedure" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_curved_leg_stays_tangent_and_takes_a_radius(driver, tmp_path):
    driver.open(valley_study(tmp_path))
    for _ in range(2):
        driver.act("Zoom Out")
    south, north = (46.992, 11.21), (47.008, 11.21)
    driver.act("Curved Leg")
    driver.click_map(south)
    QTest.keyClick(driver.bench.map, Key.Key_Escape)
    left_deg = driver.study.approaches[0].legs[0].turn_deg
    driver.drag_map(south, north)
    assert left_deg * driver.study.approaches[0].legs[0].turn_deg < 0 and corner_deg(driver.study.approaches[0]) < 0.1
    driver.type_setting("arc_radius_m", "2 NM")
    driver.type_setting("turn_deg", "90")
    approach = driver.study.approaches[0]
    assert FlightPath(approach, 500.0).length_m - 4000 == pytest.approx(3704 * 3.14159 / 2, abs=2)
    driver.select("approach", 0)
    driver.type_setting("course_deg", "275")
    assert corner_deg(driver.study.approaches[0]) < 0.1


def test_escape_and_another_study_put_the_horizons_pencil_away(driver, tmp_path):
    epoch = driver.window.epoch
    for leave in (lambda: QTest.keyClick(epoch.sky, Key.Key_Escape), lambda: driver.open(valley_study(tmp_path))):
        driver.click(epoch.draw_horizon)
        assert epoch.sky.drawing
        leave()
        assert not epoch.sky.drawing and not epoch.draw_horizon.isChecked()


def test_a_study_is_made_with_the_keyboard_alone(driver):
    window, view = driver.window, driver.bench.map
    driver.act("Add Approach by Coordinates")
    dialog = driver.dialog(ApproachDialog)
    for field, text in zip(dialog.fields.values(), ("471541.8N 0112125.2E", "261", "1894 ft", ""), strict=True):
        QTest.keyClicks(field, text)
    QTest.keyClick(dialog, Key.Key_Return)
    driver.settle()
    assert driver.study.approaches[0].height_m == pytest.approx(577.29, abs=0.01)
    before = driver.study.station.place
    view.go_to(tuple(map(float, travel(*before, 180, 3 * view.viewport.m_per_px))))
    driver.select("station")
    for key in (Key.Key_Space, Key.Key_Down, Key.Key_Down, Key.Key_Space):
        QTest.keyClick(view, key)
    assert bearing_and_distance(*before, *driver.study.station.place)[1] == pytest.approx(
        20 * view.viewport.m_per_px, rel=0.02
    )
    driver.act("Draw Path")
    for key in (Key.Key_Space, *[Key.Key_Left] * 8, Key.Key_Space):
        QTest.keyClick(view, key)
    assert driver.study.approaches[1].course_deg == pytest.approx(90, abs=0.1)
    assert "drawn by hand" in driver.study.approaches[1].caution
    table = window.properties.table
    window.activateWindow()
    table.setFocus()
    table.setCurrentIndex(table.model().index(table.model().row_of("gpa_deg"), 0))
    QTest.keyClick(table, Key.Key_Return)
    QTest.keyClicks(table.indexWidget(table.currentIndex()), "4")
    QTest.keyClick(table.indexWidget(table.currentIndex()), Key.Key_Return)
    driver.settle()
    assert driver.study.approaches[1].gpa_deg == 4
    QTest.keyClick(table, Key.Key_Backspace)
    assert driver.study.approaches[1].gpa_deg == 3
    QTest.keyClick(table, Key.Key_Tab)
    assert QApplication.focusWidget() is not table
    driver.settle()
    cursor_s = driver.bench.focus.cursor_s
    QTest.keyClick(window.tabs.current.chart, Key.Key_Right, Qt.KeyboardModifier.ShiftModifier)
    assert driver.bench.focus.cursor_s == cursor_s + 1


def test_a_refusal_stands_at_its_cell_in_the_windows_words_and_goes_with_the_next_edit(driver, tmp_path):
    study = valley_study(tmp_path)
    driver.open(
        study.model_copy(update={"approaches": (*study.approaches, changed(study, approach__name="09").approaches[0])})
    )
    editor = driver.window.properties
    driver.select("approach", 1)
    driver.type_setting("name", "27")
    assert "2 approaches are named '27'" in editor.note.text()
    assert editor.note.y() == editor.table.visualRect(editor.model.index(0, VALUE)).bottom() + 1
    driver.type_setting("tch_m", "50")
    assert "If you meant feet, type 50 ft" in editor.note.text()
    driver.settle()
    assert "crossing height of 50 m is unusual" in driver.window.verdict.warnings.text()
    driver.click(driver.window.menus.service_type.buttons[1])
    assert editor.note.isHidden()


def test_the_start_page_and_an_airport_found_by_its_name(driver):
    driver.window.show_start_page()
    assert not driver.window.tree.isEnabled()
    driver.click(driver.window.cover.buttons["New from airport"])
    dialog = driver.dialog(AirportDialog)
    QTest.keyClicks(dialog.code, "Reno")
    assert dialog.problem.isHidden()
    driver.click_row(dialog.matches, [code for code, _ in dialog.matches.rows.rows].index("KRNO"))
    pump(0.02)
    dialog.threat.setCurrentText("No threat")
    driver.click(dialog.accept_button)
    assert driver.study.approaches[0].airport == "KRNO" and driver.window.cover is None
    assert driver.window.tree.isEnabled()


def test_everyday_settings_come_first_but_a_changed_constant_is_never_hidden(driver):
    editor = driver.window.properties
    assert [one.key for one in editor.model.settings] == ["type", "fasval_m", "faslal_m", "sigma_vig_mm_km"]
    driver.bench.document.set_values("Change", {("service", "k_b"): 7.0})
    assert editor.model.settings[-1].key == "k_b"
    driver.click(editor.more, QPoint(8, editor.more.height() // 2))
    assert "k_ffmd" in [one.key for one in editor.model.settings]


def test_files_of_another_place_say_first_that_the_study_would_close(driver, tmp_path, monkeypatch):
    driver.bench.document.replace(glidecast.new_airport_study(glidecast.find_airport("KRNO")), modified=True)
    asked = []
    monkeypatch.setattr(QMessageBox, "exec", lambda box: asked.append(box.text()) or QMessageBox.StandardButton.Cancel)
    driver.drop(valley_study(tmp_path).terrain.files[0])
    assert "closes this study" in asked[0] and driver.study.approaches
