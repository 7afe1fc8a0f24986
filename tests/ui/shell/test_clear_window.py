"""What the window says is the same everywhere, can be read, and asks before it surprises."""

import pytest
from PySide6.QtCore import QPoint, QRect
from PySide6.QtWidgets import QDialog, QTextBrowser

import glidecast
import services.worker
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code
from glidecast.study.airport.placeholders import placeholders_under
from glidecast.study.edits import with_item, with_values
from models.choices import choice_title
from models.properties import VALUE
from tests.support.commands import run_json
from tests.support.recordings import FIELD, beside, simulate
from tests.support.sites import airfield, ridge_m
from tests.support.studies import valley_study
from tests.support.window import pump
from ui.dialogs.moving import MoveDialog


def shown(driver, name):
    model = driver.window.properties.model
    return model.index(model.row_of(name), VALUE).data()


def box_of(driver, widget):
    return QRect(widget.mapTo(driver.window, QPoint()), widget.size())


def test_the_bar_of_a_search_runs_once_and_sites_are_listed_before_the_end(driver, tmp_path, monkeypatch):
    monkeypatch.setattr(services.worker, "_QUIET_S", 0)
    monkeypatch.setattr(services.worker, "_PROGRESS_EVERY_S", 0)
    monkeypatch.setattr("services.progress._LEAST_S", 0.001)
    driver.open(airfield(tmp_path, ridge_m, siting__designs=1))
    tab, seen = driver.tab("Siting"), []
    tab.service.progress.connect(
        lambda _: seen.append((tab.progress.value(), tab.status.text(), len(tab.table.rows.rows)))
    )
    driver.click(tab.run_button)
    driver.settle()
    values, texts, rows = zip(*seen, strict=True)
    assert list(values) == sorted(values) and values[0] < 100 < 900 < values[-1]
    assert any(text.startswith("About") for text in texts) and not any("in this step" in text for text in texts)
    assert any(count and value < 900 for value, count in zip(values, rows, strict=True))


def test_a_good_point_under_a_failed_verdict_says_that_it_is_only_a_point(driver, tmp_path):
    driver.open(valley_study(tmp_path, requirement__availability=1.0))
    tab = driver.tab("Single point")
    assert driver.window.verdict.airport.headline.text().startswith("Does not meet")
    assert tab.figures.text().startswith("<i>This is one point; the verdict judges whole approaches.")
    assert next(iter(driver.figures)) == "Long-term availability"


def test_the_requirement_is_shown_and_typed_in_per_cent(driver):
    driver.select("requirement")
    assert shown(driver, "availability") == "99.9 %"
    for typed, stored in (("99.5", 0.995), ("0.9999", 0.9999), ("99 %", 0.99), ("100", 1)):
        driver.type_setting("availability", typed)
        assert driver.study.requirement.availability == stored
    driver.type_setting("availability", "101")
    assert "0 % to 100 %" in driver.window.properties.note.text() and shown(driver, "availability") == "100 %"


@pytest.mark.parametrize("angle", ["3", "3.2"])
def test_a_typed_glide_path_is_no_longer_called_a_default(driver, angle):
    airport = glidecast.find_airport("LOWI")
    driver.open(with_values(glidecast.new_airport_study(airport, airport.runways[:1]), {("time", "step_s"): 600}))
    listed = driver.study.approaches[0]
    assert "The glide path is a default" in listed.doubts
    driver.select("approach", 0)
    driver.type_setting("gpa_deg", angle)
    assert "The crossing height is a default" in driver.study.approaches[0].doubts
    driver.type_setting("tch_m", "50 ft")
    driver.settle()
    warnings = " ".join(driver.bench.shown.result.warnings)
    assert "unsurveyed" in warnings and "is a default" not in warnings
    assert placeholders_under(driver.study, [listed.model_copy(update={"name": "published", "caution": None})])


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recording")
    simulate(folder, "far.rnx", beside(90, 6000))
    return folder / "far.rnx"


@pytest.fixture
def page(driver, recording):
    approach = {**beside(0, 600)._asdict(), "course_deg": 80}
    driver.open(glidecast.Study(station=FIELD._asdict(), approaches=[approach], time={"step_s": 600}))
    driver.drop(recording)
    return driver.window.tabs.current.sites


def test_a_horizon_moves_the_station_only_when_the_user_agrees(driver, page):
    before = driver.study
    driver.click(page.give_button)
    dialog = driver.dialog(MoveDialog)
    assert "6.00 km from the station" in dialog.question.text() and driver.study == before
    driver.click(dialog.keep_button)
    driver.settle()
    assert driver.study.station == before.station and driver.study.siting.sites[0].horizon
    driver.click(page.give_button)
    driver.click(driver.dialog(MoveDialog).accept_button)
    assert driver.study.station.horizon and driver.study.station.stands_at(*driver.study.siting.sites[0].place)


def test_a_recording_takes_an_ellipsoid_height(driver, page, recording):
    place = page.result.measurement.position
    geoid_m = page.result.summary()["ellipsoid_height_m"] - place.height_m
    assert abs(geoid_m) > 10
    driver.select("recording", 0)
    driver.type_setting("height_m", f"{place.height_m + geoid_m + 2:.3f}")
    driver.type_setting("height_datum", choice_title("height_datum", "ellipsoid"))
    driver.settle()
    assert page.result.measurement.position.height_m == pytest.approx(place.height_m + 2, abs=0.01)
    at = f"{place.lat_deg},{place.lon_deg},{place.height_m + geoid_m + 2},ellipsoid"
    assert run_json("survey", recording, "--at", at)["height_m"] == pytest.approx(place.height_m + 2, abs=0.01)


def test_every_view_gives_the_same_distance_to_the_edge_of_the_terrain(driver, tmp_path):
    study = valley_study(tmp_path, terrain__range_m=30_000, time__step_s=600)
    other = {"name": "18", "lat_deg": 47.002, "lon_deg": 11.12, "height_m": 500, "course_deg": 90, "length_m": 2000}
    driver.open(with_item(study, ("approach",), other))
    results = [driver.bench.airport.result]
    for index in (0, 1):
        driver.select("approach", index)
        for title in ("Single point", "Flight path"):
            driver.tab(title)
            results.append(driver.bench.shown.result)
    said = [{str(warning) for warning in result.warnings if warning.code == Code.TERRAIN_EDGE} for result in results]
    assert all(said) and len(set.union(*said)) == 1, said


def test_a_message_covers_neither_the_map_nor_a_tab(driver, tmp_path):
    driver.open(valley_study(tmp_path))
    for title in ("Siting", "Survey"):
        tab = driver.tab(title)
        whole = box_of(driver, tab)
        driver.bench.notify("A long message. " * 20)
        pump(0.02)
        message = box_of(driver, driver.bench.messages)
        assert not message.intersects(box_of(driver, tab))
        assert driver.bench.map.isHidden() or not message.intersects(box_of(driver, driver.bench.map))
        driver.bench.messages.outlive()
        pump(0.02)
        assert box_of(driver, tab) == whole


def test_a_very_long_message_leaves_the_tab_its_room_and_can_be_read_whole(driver):
    driver.bench.notify("A long message. " * 100 + "The <end>.")
    assert driver.bench.messages.height() < 120
    driver.click(driver.bench.messages.read_all)
    assert driver.dialog(QDialog).findChild(QTextBrowser).toPlainText().endswith("The <end>.")
    driver.bench.notify("A short one.")
    assert driver.bench.messages.read_all.isHidden()


def test_warnings_that_do_not_fit_open_in_a_window(driver, tmp_path):
    driver.open(valley_study(tmp_path))
    warnings = driver.tab("Siting").warnings
    warnings.show_warnings([Doubt(Code.INPUT_ASSUMED, f"Warning <{number}>.") for number in range(15)])
    driver.click(warnings.read_all)
    text = driver.dialog(QDialog).findChild(QTextBrowser)
    assert "Warning <14>." in text.toPlainText() and not text.verticalScrollBar().maximum()
    warnings.show_warnings([Doubt(Code.INPUT_ASSUMED, "Short.")])
    assert warnings.read_all.isHidden()


@pytest.mark.parametrize("width_px", [1024, 1366])
def test_the_approaches_fit_their_table_whatever_their_names(driver, tmp_path, width_px):
    driver.window.resize(width_px, 768)
    driver.window.reset_layout()
    driver.open(valley_study(tmp_path, approach__name="RNP Z runway 27 by the long way round the mountain " * 3))
    table = driver.tab("Airport").approaches
    assert table.horizontalHeader().length() <= table.viewport().width()
    for column in range(1, 7):
        if table.isColumnHidden(column):
            assert column > 2 and table.rows.text(0, column) in table.left_out.text() and table.left_out.isVisible()
        else:
            assert table.columnWidth(column) >= table.sizeHintForColumn(column)
