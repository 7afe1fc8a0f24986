"""Units, the ruler, theodolite readings, the panorama, the offline background and large text."""

import math
import re
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from PySide6.QtCore import QBuffer, QPoint, Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu

import glidecast
from glidecast.geo.frames import Position, look_angles_deg
from glidecast.runtime.errors import InputError
from models.properties import VALUE
from tests.support.studies import valley_study
from tests.support.window import pump
from ui.dialogs.coordinates import GoToDialog
from ui.panels.theodolite import TheodoliteDialog

STATION, SLOPE = (47.002, 11.125), (47.011, 11.14)


@pytest.fixture
def valley(driver, tmp_path):
    driver.open(valley_study(tmp_path))
    driver.act("Zoom Out")
    driver.settle()
    return driver


def shown(driver, name):
    model = driver.window.properties.model
    return model.index(model.row_of(name), VALUE).data()


def from_map_menu(driver, place, text):
    view = driver.bench.map
    QApplication.sendEvent(view, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, driver.pixel(place), QPoint()))
    menu = next(one for one in view.findChildren(QMenu) if one.isVisible())
    driver.click(menu, menu.actionGeometry(next(one for one in menu.actions() if text in one.text())).center())


def test_feet_miles_and_knots_are_shown_and_typed_while_the_study_keeps_metres(valley):
    valley.act("Feet, Nautical Miles and Knots")
    valley.select("approach", 0)
    assert [shown(valley, key) for key in ("decision_height_m", "length_m")] == ["200 ft (auto)", "2.16 NM"]
    valley.type_setting("tch_m", "50")
    valley.type_setting("length_m", "5000 m")
    valley.select("aircraft")
    valley.type_setting("speed_m_s", "140")
    approach = valley.study.approaches[0]
    assert (approach.tch_m, approach.length_m, valley.study.aircraft.speed_m_s) == pytest.approx((15.24, 5000, 72.0222))
    valley.select("service")
    assert shown(valley, "fasval_m") == "10 m (auto)"
    axis = valley.tab("Flight path").profile.pane.getAxis("left")
    assert (axis.labelText, axis.scale) == ("Height (ft)", pytest.approx(1 / 0.3048))
    valley.act("Feet, Nautical Miles and Knots")
    assert (axis.labelText, axis.scale) == ("Height (m)", 1)


def test_the_ruler_from_the_antenna(valley):
    valley.act("Ruler")
    valley.click_map(STATION)
    valley.click_map(SLOPE)
    end = valley.bench.map.viewport.place_at(valley.pixel(SLOPE))
    top = Position(*end, float(valley.bench.live.layout.ground.heights_at(*end)))
    north_m, east_m = (end[0] - STATION[0]) * 111_171, (end[1] - STATION[1]) * 76_050
    plan, height = valley.window.study_map.ruler.readings
    distance_km, bearing_deg = map(float, re.fullmatch(r"(.*) km, bearing (.*)° true", plan).groups())
    assert distance_km == pytest.approx(math.hypot(north_m, east_m) / 1000, abs=0.006)
    assert bearing_deg == pytest.approx(math.degrees(math.atan2(east_m, north_m)), abs=0.06)
    assert f"{look_angles_deg(Position(*STATION, 503), top.ecef_m())[1]:.2f}° from the station" in height
    QTest.keyClick(valley.bench.map, Qt.Key.Key_Escape)
    assert valley.window.study_map.ruler.readings == ("", "")


def test_coordinates_are_copied_gone_to_and_given_to_the_station(valley):
    from_map_menu(valley, SLOPE, "Copy coordinates")
    copied = QApplication.clipboard().text()
    from_map_menu(valley, SLOPE, "Put the station here")
    assert tuple(map(float, copied.split(","))) == pytest.approx(valley.study.station.place, abs=1e-6)
    valley.act("Go to Coordinates")
    dialog = valley.dialog(GoToDialog)
    QTest.keyClicks(dialog.fields["Place"], "470000N 0110900E")
    QTest.keyClick(dialog, Qt.Key.Key_Return)
    valley.act("Station")
    QTest.keyClick(valley.bench.map, Qt.Key.Key_Space)
    assert valley.study.station.place == (47.0, 11.15)


def test_theodolite_readings_are_plotted_as_they_are_typed(valley):
    valley.act("Theodolite Readings")
    dialog = valley.dialog(TheodoliteDialog)
    valley.choose(dialog.unit, "gon")
    valley.choose(dialog.vertical, "Zenith angle")
    for text in ("100", "90"):
        QTest.keyClick(dialog.table, text[0])
        editor = dialog.table.indexWidget(dialog.table.currentIndex())
        QTest.keyClicks(editor, text[1:])
        QTest.keyClick(editor, Qt.Key.Key_Return)
        pump(0.01)
    assert np.ravel(dialog.marks.getData()).tolist() == [90, 9] and "9.0° above the terrain" in dialog.remark.text()
    QApplication.clipboard().setText("200\t80\n300;x\n")
    QTest.keyClick(dialog.table, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    valley.click(dialog.accept_button)
    assert "Row 3" in dialog.problem.text() and not valley.study.station.horizon
    QTest.keyClick(dialog.table, Qt.Key.Key_Delete)
    valley.click(dialog.accept_button)
    assert valley.study.station.horizon == ((90, 9), (180, 18))


def test_the_panorama_has_the_horizons_skyline_and_follows_the_aircraft(valley):
    valley.act("Panorama")
    window = valley.window.menus.panorama
    valley.settle()
    view = window.plot.panorama
    assert view.terrain_deg[::5] == pytest.approx(glidecast.compute_horizon(valley.study).elevation_deg, abs=1e-6)
    north = view.distance_m[:, 0]
    assert np.isnan(north[0]) and np.all(np.diff(north[np.isfinite(north)]) <= 0)
    valley.choose(window.eye, "the aircraft at the cursor")
    detail, view = valley.bench.cursor.moment.detail, window.plot.panorama
    now, one = round(valley.bench.focus.cursor_s / 120), max(detail.satellites, key=lambda one: one.elevation_deg)
    assert view.eye == detail.aircraft
    assert view.tracks_deg[1][now, view.satellites.index(one.name)] == pytest.approx(one.elevation_deg, abs=0.6)
    assert not window.plot.grab().isNull()


def write_tiles(file, tiles):
    with closing(sqlite3.connect(file)) as database:
        database.execute("CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data)")
        database.execute("CREATE TABLE metadata AS SELECT 'attribution' name, '<a>&copy; Maps</a>' value")
        database.executemany("INSERT INTO tiles VALUES (?, ?, ?, ?)", tiles)
        database.commit()
    return file


def picture(colour, format):
    image, buffer = QImage(256, 256, QImage.Format.Format_RGB32), QBuffer()
    image.fill(QColor(colour))
    image.save(buffer, format)
    return bytes(buffer.data())


def test_an_offline_background_lies_where_its_tiles_do_and_can_be_hidden(valley, tmp_path):
    # At zoom 13 the station is in column 4349 and row 2881 from the north; 11.17° E is in the next column.
    tiles = [(13, 4349, 8191 - 2881, picture("red", "PNG")), (0, 0, 0, picture("blue", "JPEG"))]
    valley.drop(write_tiles(tmp_path / "ä b.mbtiles", tiles))
    valley.act("Terrain")
    image = valley.bench.map.grab().toImage()
    near, far = (image.pixelColor(valley.pixel(place)) for place in ((46.996, 11.14), (46.996, 11.17)))
    assert (near.red() > 240, far.blue() > 240) == (True, True)
    assert valley.window.study_map.relief.pictures.relief.credit == "© Maps"
    valley.act("Background")
    assert valley.bench.map.grab().toImage().pixelColor(valley.pixel((46.996, 11.14))).green() > 200
    with pytest.raises(InputError, match="vector tiles"):
        glidecast.read_any(write_tiles(tmp_path / "v.mbtiles", [(0, 0, 0, b"\x1f\x8b....")]))


def test_presentation_mode_enlarges_all_text_and_gives_it_back(valley):
    widgets = valley.window.verdict.airport.headline, valley.window.tree, valley.window.properties.help
    before = [one.font().pointSizeF() for one in widgets]
    for factor in (1.4, 1.0):
        valley.act("Presentation Mode")
        valley.settle()
        assert [one.font().pointSizeF() for one in widgets] == pytest.approx([size * factor for size in before])
        assert valley.window.size().toTuple() == (1366, 768)
