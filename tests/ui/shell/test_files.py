"""Opening, saving and recovering studies in the window; and starting it."""

import os
import shutil
import subprocess
import sys
import textwrap

import numpy as np
import pytest
from PySide6.QtCore import QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox, QPushButton

import glidecast
from models.properties import VALUE
from services.analyses import FORECAST
from tests.support import ROOT
from tests.support.studies import valley_heights_m, valley_study, write_dem
from tests.support.window import Driver
from ui.qt_check import advice


@pytest.fixture
def saved(driver, tmp_path):
    path = tmp_path / "valley.toml"
    glidecast.save_study(valley_study(tmp_path), path, like="# My note.\n")
    driver.drop(path)
    return path


def answer_prompt(driver, choice):
    QTimer.singleShot(0, lambda: driver.click(driver.dialog(QMessageBox).button(choice)))


def press(driver, text):
    driver.click(next(one for one in driver.bench.messages.findChildren(QPushButton) if one.text() == text))
    driver.settle()


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[station]\nlat_dg = 1", "lat_deg"),
        ("[time]\nstep_s = -1", "out of range"),
        ("format = 9", "newer"),
        ('name = "', "cut off"),
    ],
)
def test_a_bad_study_gets_a_message_and_the_open_one_stays(driver, saved, tmp_path, text, said):
    before = driver.study
    (tmp_path / "bad.toml").write_text(text)
    driver.drop(tmp_path / "bad.toml")
    assert said in driver.bench.messages.text
    assert "bad.toml" in driver.bench.messages.text
    assert (driver.study, driver.bench.shown.final) == (before, True)


def test_unsaved_work_is_asked_about_and_saving_keeps_comments(driver, saved):
    driver.click(driver.window.menus.service_type.buttons[1])
    assert driver.window.isWindowModified()
    answer_prompt(driver, QMessageBox.StandardButton.Cancel)
    assert not driver.window.close()
    answer_prompt(driver, QMessageBox.StandardButton.Save)
    driver.act("New")
    assert not driver.study.approaches
    assert glidecast.load_study(saved).service.type == "D"
    assert "# My note." in saved.read_text()
    driver.window.menus.recent.aboutToShow.emit()
    driver.window.menus.recent.actions()[0].trigger()
    assert driver.study.service.type == "D"


def test_a_failed_save_says_so_and_the_work_stays_unsaved(driver, saved, tmp_path, choose_file):
    driver.click(driver.window.menus.service_type.buttons[1])
    choose_file(tmp_path / "absent" / "a.toml")
    driver.act("Save As")
    assert "Cannot write" in driver.bench.messages.text
    assert (driver.bench.document.modified, driver.bench.document.path) == (True, saved)


def test_a_moved_dem_is_found_again(driver, saved, tmp_path, choose_file):
    before = driver.figures
    (tmp_path / "moved").mkdir()
    choose_file(shutil.move(tmp_path / "valley.tif", tmp_path / "moved"))
    driver.drop(saved)
    assert "valley.tif: The file is not there" in driver.window.verdict.problem.text()
    driver.click(driver.window.verdict.mend)
    driver.settle()
    assert driver.window.verdict.airport.isVisible()
    assert driver.figures == before


def test_the_layout_and_the_last_study_are_remembered(qtbot, tmp_path):
    glidecast.save_study(valley_study(tmp_path), tmp_path / "a.toml")
    first = Driver()
    first.drop(tmp_path / "a.toml")
    first.window.docks["Properties"].close()
    first.close()
    second = Driver(size=None)
    second.window.show_start_page()
    second.click(second.window.cover.recent[0])
    second.settle()
    assert (second.window.docks["Properties"].isHidden(), second.study.name) == (True, "Valley")
    second.close()


def test_names_with_markup_stay_text(driver, saved):
    driver.select("approach", 0)
    driver.type_setting("name", "<b>27</b> & 跑道")
    driver.tab("Flight path")
    verdict = driver.window.verdict
    for label in (verdict.airport.worst, verdict.checks.rows["obstacles"].words):
        assert label.textFormat().name == "PlainText" and "<b>27</b>" in label.text()
    assert "&lt;b&gt;" in driver.window.tree.tree.itemFromIndex(driver.window.tree.currentIndex()).toolTip()


def python(code, *prefix, **environment):
    env = {key: value for key, value in {**os.environ, **environment}.items() if value is not None}
    command = [*prefix, sys.executable, "-X", "faulthandler", "-c", textwrap.dedent(code)]
    return subprocess.run(command, env=env, cwd=ROOT, capture_output=True, text=True, timeout=300, check=False)


def test_work_is_offered_again_after_a_crash(driver, saved):
    crashed = python(f"""
        import os, pathlib
        from PySide6.QtWidgets import QApplication
        from tests.support.window import Driver
        application = QApplication([])
        driver = Driver()
        driver.window.files.open(pathlib.Path({str(saved)!r}))
        driver.bench.document.set_values("Mask", {{("terrain", "mask_deg"): 11}})
        driver.wait(lambda: list(pathlib.Path(os.environ["GLIDECAST_HOME"]).glob("autosave/[!.]*.json")))
        os._exit(9)
    """)
    assert crashed.returncode == 9, crashed.stderr
    driver.window.files.offer_recovery()
    assert "valley.toml" in driver.bench.messages.text
    press(driver, "Recover")
    document = driver.bench.document
    assert (driver.study.terrain.mask_deg, document.path, document.modified) == (11, saved, True)
    assert driver.window.files.autosave.abandoned() == []


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="needs xvfb-run")
def test_the_first_start_leads_to_the_example_under_x_and_exits_cleanly():
    done = python(
        """
        import sys, threading
        from PySide6.QtCore import QTimer
        import main, ui.shell.window

        assert not {"numba", "scipy", "rasterio", "pyproj", "shapely", "pyqtgraph"} & set(sys.modules)
        show = ui.shell.window.Window.show

        def show_and_watch(window):
            def check():
                if window.bench.live.point.critical is not None:
                    print(window.windowTitle(), window.verdict.warnings.warnings[0])
                    window.bench.predict()
                    window.close()
            show(window)
            QTimer.singleShot(200, window.cover.buttons["Example"].click)
            timer = QTimer(window, interval=50)
            timer.timeout.connect(check)
            timer.start()

        ui.shell.window.Window.show = show_and_watch
        status = main.main([])
        assert threading.active_count() == 1, threading.enumerate()
        sys.exit(status)
        """,
        "xvfb-run",
        "-a",
        QT_QPA_PLATFORM=None,
    )
    assert (done.returncode, "Traceback" in done.stdout + done.stderr) == (0, False), done.stdout + done.stderr
    assert "Valley airport (modelled terrain)" in done.stdout
    assert "Modelled terrain:" in done.stdout


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_with_no_display_the_example_is_printed_and_the_reason_given():
    done = python("import main; main.main([])", DISPLAY=None, WAYLAND_DISPLAY=None, QT_QPA_PLATFORM=None)
    assert "there is no display" in done.stdout
    assert "Long-term availability" in done.stdout


@pytest.mark.parametrize(
    ("library", "package"),
    [
        ("libxcb-cursor.so.0", "libxcb-cursor0"),
        ("libEGL.so.1", "libegl1"),
        ("libxkbcommon-x11.so.0", "libxkbcommon-x11-0"),
    ],
)
def test_a_missing_system_library_names_its_package(library, package):
    assert f"apt-get install {package} " in advice(f"{library}: cannot open shared object file")


def test_a_field_pack_is_made_and_opens_as_an_untitled_copy(driver, saved, tmp_path, choose_file):
    before = driver.figures
    pack = choose_file(tmp_path / "field.glidecast")
    driver.act("Pack for the Field")
    driver.settle()
    (tmp_path / "valley.tif").unlink()
    driver.drop(pack)
    assert (driver.figures, driver.bench.document.path) == (before, None)
    assert driver.bench.shown.final
    assert "# My note." in driver.bench.document.text


def test_terrain_of_another_place_brings_the_map_there(driver, saved, tmp_path):
    driver.drop(write_dem(tmp_path / "far.tif", valley_heights_m(), -33.0, 150.0))
    assert driver.bench.map.viewport.box.centre == pytest.approx((-33.1, 150.15), abs=0.01)
    assert driver.window.study_map.relief.pictures.relief.detail is not None


def test_a_value_typed_but_not_entered_is_saved(driver, saved):
    driver.select("approach", 0)
    editor = driver.window.properties
    driver.click_row(editor.table, editor.model.row_of("tch_m"), VALUE)
    QTest.keyClicks(editor.table.indexWidget(editor.table.currentIndex()), "3.5")
    driver.act("Save")
    assert glidecast.load_study(saved).approaches[0].tch_m == 3.5


def test_undo_with_a_path_half_drawn_takes_back_only_that(driver, saved):
    driver.click(driver.window.menus.service_type.buttons[1])
    driver.act("Draw Path")
    driver.click_map((47.003, 11.17))
    driver.act("Undo")
    assert (driver.study.service.type, driver.bench.map.tool) == ("D", driver.bench.map.default_tool)


def test_a_file_changed_elsewhere_outdates_every_result(driver, saved, tmp_path):
    tab = driver.tab("Forecast")
    driver.click(tab.run_button)
    driver.settle()
    before = driver.bench.live.point.result.satellites.mean()
    assert driver.bench.final_results().get(FORECAST) is tab.result is not None
    driver.bench.note_absence(True)
    write_dem(tmp_path / "valley.tif", np.full((241, 361), 500, "int16"))
    driver.bench.note_absence(False)
    driver.settle()
    assert (tab.stale, driver.bench.final_results().get(FORECAST)) == (True, None)
    assert driver.bench.live.point.result.satellites.mean() > before + 1


def test_a_question_outlasts_the_messages_that_cover_it(driver, saved, tmp_path):
    driver.bench.notify("Recover?", "warning", [("Yes", list), ("No", list)])
    driver.drop(tmp_path / "absent.tif")
    driver.click(driver.window.menus.service_type.buttons[1])
    assert driver.bench.messages.text == "Recover?"
