"""The window, driven with the mouse as an engineer would."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import glidecast
from glidecast.geo.frames import bearing_and_distance
from glidecast.orbits.pieces import Use
from glidecast.study.changes.gestures import plan_path
from models.properties import RESET
from tests.support import real_file
from tests.support.commands import run_json
from tests.support.figures import assert_shows, figures
from tests.support.studies import WEEK_384, changed, reference_study, valley_study, write_dem
from tests.support.window import LEFT
from ui.plots.chart import peaks
from ui.widgets.controls import Veil
from ui.widgets.exporting import export_picture

STATION, THRESHOLD = (47.002, 11.125), (47.0, 11.13)


@pytest.fixture
def valley(driver, tmp_path):
    driver.open(valley_study(tmp_path, time__step_s=2))
    return driver


def test_from_an_empty_study_to_saved_figures_at_innsbruck(driver, tmp_path, choose_file):
    choose_file(real_file("terrain/innsbruck_dem.tif"))
    driver.act("Open")
    driver.settle()
    for _ in range(3):
        driver.act("Zoom In")
    driver.act("Draw Path")
    driver.click_map((47.2616, 11.357))
    driver.click_map((47.272, 11.46))
    assert driver.study.approaches[0].name == "26"
    driver.act("Station")
    driver.click_map((47.257, 11.338))
    first, first_result = figures(driver), driver.bench.live.point.result

    driver.drag_map(driver.study.station.place, (47.283, 11.345))
    assert figures(driver) != first
    worse = driver.bench.live.point.result
    assert worse.long_term_availability < first_result.long_term_availability
    assert worse.satellites.mean() < first_result.satellites.mean() - 0.2

    driver.act("Undo")
    path = choose_file(tmp_path / "innsbruck.toml")
    driver.act("Save")
    driver.act("New")
    assert not driver.study.approaches
    driver.act("Open")
    assert figures(driver) == first
    assert_shows(driver, run_json("point", path))


def test_the_window_and_the_command_agree_on_real_terrain_and_orbits(driver, tmp_path):
    glidecast.save_study(reference_study("innsbruck-terrain-c"), tmp_path / "a.toml")
    driver.drop(tmp_path / "a.toml")
    driver.drop(real_file(WEEK_384))
    assert_shows(driver, run_json("point", tmp_path / "a.toml", "--set", f"orbits.sources={real_file(WEEK_384)}"))
    assert any("G13" in warning for warning in driver.window.verdict.warnings.warnings)
    assert driver.window.study_map.relief.pictures.relief.detail is not None


@pytest.mark.parametrize("slow", [True, False])
def test_figures_follow_a_drag_coarse_first_if_slow_and_escape_takes_it_back(valley, monkeypatch, slow):
    monkeypatch.setattr("services.live._UNNOTICED_S", 0.0 if slow else np.inf)
    before, seen = figures(valley), []
    valley.bench.shown_changed.connect(
        lambda: seen.append((valley.bench.shown, valley.window.tabs.current.state.text()))
    )
    valley.drag_map(STATION, (47.008, 11.13), release=False)
    assert figures(valley) != before
    assert valley.bench.document.in_gesture
    assert any(answer.coarse and state.startswith("Preview") for answer, state in seen) == slow
    assert all(answer.stale or answer.result.scene.antenna[:2] != STATION for answer, _ in seen)
    QTest.keyClick(valley.bench.map, Qt.Key.Key_Escape)
    QTest.mouseRelease(valley.bench.map, LEFT)
    assert figures(valley) == before
    assert valley.bench.document.undo_stack.count() == 0


def test_an_old_result_is_dimmed_until_it_is_replaced(valley):
    valley.click(valley.window.menus.service_type.buttons[1])
    assert valley.window.verdict.veil.isVisible()
    valley.settle()
    assert not valley.window.verdict.veil.isVisible()
    assert valley.window.verdict.assumptions.text().startswith("The verdict assumes GAST D")


def test_handles_drag_threshold_course_and_length_one_step_each(valley):
    def handle(action):
        return next(one.place for one in valley.window.study_map.select.handles() if one.action == action)

    valley.drag_map(handle("Change length"), (47.001, 11.17))
    valley.drag_map(handle("Change course"), (47.0036, 11.16))
    valley.drag_map(THRESHOLD, (46.998, 11.135))
    approach = valley.study.approaches[0]
    assert approach.length_m == pytest.approx(3042, abs=30)
    assert approach.course_deg == pytest.approx(260, abs=0.7)
    assert bearing_and_distance(approach.lat_deg, approach.lon_deg, 46.998, 11.135)[1] < 25
    assert valley.bench.document.undo_stack.count() == 3


def test_legs_are_added_bent_split_flown_and_deleted(valley):
    valley.act("Zoom Out")
    steps = valley.bench.live.flight.result.steps
    valley.act("Curved Leg")
    valley.click_map((47.005, 11.198))
    QTest.mouseMove(valley.bench.map, valley.pixel((47.0, 11.15)))
    QTest.keyClick(valley.bench.map, Qt.Key.Key_Escape)
    valley.settle()
    assert [leg.turn_deg for leg in valley.study.approaches[0].legs] == [pytest.approx(50, abs=4)]
    assert valley.bench.live.flight.result.steps > steps + 6

    path = plan_path(valley.study, 0)
    ends = path.at(path.fixes_to_go_m)
    valley.drag_map(path.at(path.fixes_to_go_m.mean()).at(0), (ends.lat_deg[1], ends.lon_deg.mean()))  # In line.
    assert valley.study.approaches[0].legs[0].turn_deg == 0
    QTest.mouseDClick(valley.bench.map, LEFT, pos=valley.pixel((ends.lat_deg.mean(), ends.lon_deg.mean())))
    assert len(valley.study.approaches[0].legs) == 2
    valley.act("Delete")
    assert len(valley.study.approaches[0].legs) == 1


def test_escape_leaves_a_half_drawn_path_and_a_second_approach_can_be_drawn(valley):
    valley.act("Draw Path")
    valley.click_map((47.003, 11.17))
    QTest.mouseMove(valley.bench.map, valley.pixel((47.003, 11.14)))
    assert len(valley.study.approaches) == 2
    QTest.keyClick(valley.bench.map, Qt.Key.Key_Escape)
    assert (len(valley.study.approaches), valley.bench.map.tool) == (1, valley.bench.map.default_tool)
    valley.act("Draw Path")
    valley.click_map((47.003, 11.17))
    valley.click_map((47.003, 11.14))
    valley.settle()
    assert valley.bench.live.flight.result.route.path.approach.name == "09"


def test_heights_follow_the_glide_path_and_the_terrain_until_typed(valley):
    valley.act("Point")
    valley.click_map((47.0, 11.16))
    valley.settle()
    assert valley.bench.live.point.result.route.positions.height_m[0] == pytest.approx(500 + 15 + 119.6, abs=2)
    valley.type_setting("height_m", "2500 ft")
    valley.drag_map((47.0, 11.16), (47.001, 11.17))
    valley.drag_map(STATION, (47.0105, 11.14))
    valley.settle()
    result = valley.bench.live.point.result
    assert result.route.positions.height_m[0] == 762
    assert result.scene.antenna.height_m == pytest.approx(result.scene.ground.heights_at(*result.scene.antenna[:2]) + 3)
    assert result.scene.antenna.height_m > 600


def test_a_setting_is_typed_refused_and_reset(valley):
    editor = valley.window.properties
    valley.select("station")
    valley.type_setting("lat_deg", "470010.8N 0110733.6E")
    assert valley.study.station.place == pytest.approx((47.003, 11.126))
    valley.type_setting("gad", "A")
    valley.type_setting("receivers", "9")
    assert "from 2 to 4" in editor.note.text()
    assert (valley.study.station.gad, valley.study.station.receivers) == ("A", 4)
    valley.click_row(editor.table, editor.model.row_of("gad"), RESET)
    assert valley.study.station.gad == "C"


def test_choosing_an_outage_moves_the_cursor_and_explains_it(valley):
    valley.click(valley.window.menus.service_type.buttons[1])
    valley.settle()
    tab, outages = valley.window.tabs.current, valley.bench.live.point.result.outages
    valley.click_row(tab.outages, 1)
    valley.settle()
    assert valley.window.epoch.sky.detail.time == outages[1].start
    assert "falls back to C" in tab.sentence.text()
    assert "terrain at the station" in tab.sentence.text()
    assert len(tab.chart.bands[0].spans) == len(outages)


def test_a_click_on_the_plot_moves_the_sky_and_a_click_on_a_satellite_takes_it_out(valley):
    chart, panel = valley.window.tabs.current.chart, valley.window.epoch
    middle = chart.mapFromScene(chart.levels.getViewBox().sceneBoundingRect().center())
    valley.click(chart.viewport(), middle + QPoint(0, 20))
    valley.settle()
    assert valley.bench.focus.cursor_s == pytest.approx(43_200, abs=400)
    satellite = next(one for one in panel.sky.detail.satellites if one.use == Use.USED)
    for expected in ((satellite.name,), ()):
        valley.click(panel.sky, panel.sky.point_of(satellite.azimuth_deg, satellite.elevation_deg))
        valley.settle()
        assert valley.study.orbits.exclude == expected
    valley.click(panel.tabBar(), panel.tabBar().tabRect(1).center())
    assert [row[0].rstrip("*") for row in panel.budget.rows.rows] == panel.sky.detail.named(Use.USED)
    assert f"{panel.sky.detail.vertical.decided_by} " in panel.terms.text()


def test_the_lateral_switch_changes_plot_verdict_and_map(valley):
    tab = valley.window.tabs.current
    valley.click(tab.axis.buttons[1])
    assert "Mean LPL" in figures(valley)
    assert tab.chart.level.item.yData.max() == valley.bench.live.point.result.lpl_m.max()
    assert "LAL" in valley.window.study_map.layer.margins_title


def test_the_strip_chooses_an_approach_and_playback_flies_it(valley):
    valley.click(valley.window.menus.service_type.buttons[1])
    tab = valley.tab("Flight path")
    result = valley.bench.live.flight.result
    for index, outcome in ((np.argmin(result.approach_available), "NOT available"), (400, "available")):
        valley.click(tab.strip, QPointF(tab.strip.x_of(index), 10))
        assert abs(tab.strip.current - index) <= 6
        assert outcome in figures(valley).values()
    start = valley.window.study_map.layer.aircraft
    valley.click(tab.play_button)
    valley.wait(lambda: valley.window.study_map.layer.aircraft[1] < start[1] - 0.005)
    valley.click(tab.play_button)
    assert not tab.playing


def test_a_flight_plots_the_critical_satellites_that_the_sky_marks(valley):
    valley.click(valley.window.menus.service_type.buttons[1])
    tab = valley.tab("Flight path")
    result = valley.bench.live.flight.result
    epoch = int(np.argmax(result.critical_vertical * (result.status_code == 0)))
    valley.bench.focus.set_cursor(result.elapsed_s[epoch])
    valley.settle()
    marked = sum(one.critical_vertical for one in valley.window.epoch.sky.detail.satellites)
    assert tab.chart.critical.item.yData[::-1][epoch % result.steps] == marked > 0


def test_the_profile_marks_where_the_path_meets_the_ground(valley):
    tab = valley.tab("Flight path")
    assert not len(tab.profile.strikes.spans)
    valley.select("approach", 0)
    valley.type_setting("course_deg", "200")
    valley.settle()
    assert tab.profile.strikes.spans.max() == pytest.approx(4)
    assert "under ground" in tab.profile.strike.toPlainText()


def test_an_obstacle_and_a_horizon_are_drawn(valley):
    before = valley.bench.live.point.result.satellites.mean()
    valley.act("Obstacle")
    for corner in ((47.0005, 11.127), (47.004, 11.127), (47.004, 11.13)):
        valley.click_map(corner)
    QTest.keyClick(valley.bench.map, Qt.Key.Key_Return)
    valley.type_setting("above_ground_m", "120")
    valley.settle()
    assert valley.bench.live.point.result.satellites.mean() < before - 0.1
    sky = valley.window.epoch.sky
    valley.click(valley.window.epoch.draw_horizon)
    valley.drag(sky, sky.point_of(260, 30), sky.point_of(280, 30))
    valley.settle()
    horizon_deg = sky.detail.station_horizon_deg
    assert horizon_deg[2700] == pytest.approx(30, abs=2)
    assert horizon_deg[2850] < 15


def test_the_map_is_true_to_scale_zooms_about_the_pointer_and_says_where_it_is(valley):
    view, at = valley.bench.map, QPointF(200, 120)
    for offset in (QPointF(100, 0), QPointF(0, 100)):
        distance_m = bearing_and_distance(*view.viewport.place_at(at), *view.viewport.place_at(at + offset))[1]
        assert distance_m == pytest.approx(100 * view.viewport.m_per_px, rel=1e-3)
    place, scale = view.viewport.place_at(at), view.viewport.m_per_px
    none = (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False)
    QApplication.sendEvent(view, QWheelEvent(at, at, QPoint(), QPoint(0, 960), *none))
    valley.settle()
    assert view.viewport.m_per_px < scale / 5
    assert view.viewport.place_at(at) == pytest.approx(place, abs=1e-7)
    assert valley.window.study_map.relief.pictures.relief.detail.rgba.shape[:2] == (view.height(), view.width())
    valley.hover(view, at.toPoint())
    assert valley.window.status.position.text() == f"{place[0]:.5f}° N, {place[1]:.5f}° E,  500 m"


def test_an_overlay_shows_where_it_lies(valley, tmp_path):
    def paint(dataset):
        dataset.write_colormap(1, {1: (255, 0, 255)})

    valley.drop(write_dem(tmp_path / "chart.tif", np.ones((8, 8), "uint8"), 47.008, 11.15, edit=paint))
    image = valley.bench.map.grab().toImage()
    inside, outside = (image.pixelColor(valley.pixel((47.005, lon_deg))) for lon_deg in (11.153, 11.16))
    assert inside.green() < 90 < outside.green()


def test_plots_and_tables_export(valley, tmp_path, choose_file):
    valley.click(valley.window.menus.service_type.buttons[1])
    tab = valley.tab("Flight path")
    for widget in (tab.chart, tab.profile, tab.strip, valley.window.epoch.sky, valley.bench.map):
        png = choose_file(tmp_path / "a.png")
        export_picture(widget)
        assert QImage(str(png)).width() == 2 * widget.width()
        svg = choose_file(tmp_path / "a.svg")
        export_picture(widget)
        assert "<text" in svg.read_text()
    table = choose_file(tmp_path / "a.csv")
    tab.outages.export()
    flights = [int(line.split(",")[1]) for line in table.read_text().splitlines()[1:]]
    assert sum(flights) == valley.bench.live.flight.result.unavailable_approaches > 0
    valley.click(tab.export_button)
    valley.settle()
    assert len(table.read_text().splitlines()) == 1 + valley.bench.live.flight.result.epochs


def test_thinning_keeps_every_spike():
    y = np.ones(100_000)
    y[[5, 40_001, 99_999]], y[70_000:70_003] = (9, 8, -7), np.nan
    thinned = peaks(np.arange(100_000.0), y, 0, 100_000, 300)[1]
    assert len(thinned) == 600
    assert sorted(set(thinned)) == [-7, 1, 8, 9]


def test_a_failing_worker_becomes_a_message_and_the_window_goes_on(valley, monkeypatch, caplog):
    with monkeypatch.context() as patch:
        patch.setattr("glidecast.analysis.prediction.point.solve_flights", lambda *_: 1 / 0)
        valley.click(valley.window.menus.service_type.buttons[1])
        valley.settle()
    assert any("ZeroDivisionError" in veil.text for veil in valley.window.tabs.current.findChildren(Veil))
    caplog.clear()
    valley.act("Undo")
    assert figures(valley)["headline"].endswith("%")


def test_long_work_shows_progress_and_can_be_cancelled(valley):
    valley.bench.document.edit(
        "Long", lambda study: changed(study, time__duration_s=1.5e7, service__max_critical_vertical=3)
    )
    valley.wait(valley.window.status.cancel.isVisible)
    valley.click(valley.window.status.cancel)
    valley.settle()
    assert valley.window.verdict.again.isVisible()
