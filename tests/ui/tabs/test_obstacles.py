"""The obstacle clearance in the window: on the map while a path is drawn, on its tab, and in the report."""

import json
import math

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

import glidecast
from glidecast.geo.frames import FOOT_M, bearing_and_distance, travel
from glidecast.study.validation import validate
from glidecast.terrain.grid import Box
from ui.report.blocks import Grid, Text
from ui.report.chapter import Request
from ui.report.chapters.obstacles import ObstaclesChapter

THRESHOLD, GROUND_M = (47.0, 11.0), 500.0
# A mast under the final, which rises above the surfaces but not up to the path.
MAST, MAST_M, CATEGORY_C_LOSS_M = tuple(map(float, travel(*THRESHOLD, 270, 2000))), 80.0, 46.0


def content(folder, **tables):
    plain = write_plain(folder / "plain.tif")
    approach = {"name": "09", "lat_deg": 47.0, "lon_deg": 11.0, "height_m": GROUND_M, "course_deg": 90.0}
    return {
        "time": {"duration_s": 7200},
        "terrain": {"files": [str(plain)], "range_m": 20_000},
        "approach": [approach | {"runway_length_m": 2700.0}],
        "obstacle": [{"name": "<b>Mast", "outline": [list(MAST)], "top_m": GROUND_M + MAST_M}],
    } | tables


def write_plain(path):
    import rasterio

    place = rasterio.Affine(1 / 1800, 0, 10.7, 0, -1 / 1800, 47.2)
    shape = {"width": 1080, "height": 720, "count": 1, "dtype": "float32"}
    with rasterio.open(path, "w", driver="GTiff", crs="EPSG:4326+5773", transform=place, **shape) as file:
        file.write(np.full((1, 720, 1080), GROUND_M, "float32"))
    return path


def study_of(folder, **tables):
    return validate(content(folder, **tables), folder / "study.toml")


@pytest.fixture
def tab(driver, tmp_path):
    driver.open(study_of(tmp_path))
    return driver.tab("Obstacles")


def test_the_answer_comes_first_with_each_category_and_the_caveat(driver, tab):
    assert not driver.study.station.placed
    assert tab.headline.text() == "The OCH is 414 ft (126 m), too high for a decision height of 200 ft"
    assert math.ceil((MAST_M + CATEGORY_C_LOSS_M) / FOOT_M) == 414 and tab.sign == "fail"
    assert "'<b>Mast'" in tab.cause.text() and "2.0 km before the threshold" in tab.cause.text()
    wanted = [
        f"{name}: {math.ceil((MAST_M + loss_m) / FOOT_M)} ft"
        for name, loss_m in zip("ABCD", (40, 43, 46, 49), strict=True)
    ]
    assert [button.text() for button in tab.categories.buttons[:4]] == wanted
    assert tab.caveat.isVisible() and "planning estimate" in tab.caveat.text() and "turning" in tab.caveat.text()
    driver.click(tab.categories.buttons[0])
    driver.settle()
    assert driver.study.clearance.category == "A" and "394 ft (120 m)" in tab.headline.text()
    assert driver.bench.clearance_marks.och_text == "OCH of 09: 394 ft (120 m)"


def test_the_cross_section_follows_the_cursor_and_a_penetration_is_shown_on_the_map(driver, tab):
    assert tab.section_title.text() == "Cross-section 2.0 km before the threshold"
    assert np.nanmax(tab.section.obstacles.getData()[1]) == pytest.approx(GROUND_M + MAST_M)
    at = tab.profile.pane.vb.mapViewToScene(QPointF(5.0, 700))
    driver.click(tab.profile.viewport(), tab.profile.mapFromScene(at))
    assert tab.section_title.text() == "Cross-section 5.0 km before the threshold"
    path_m = GROUND_M + 15 + tab.to_go_m * math.tan(math.radians(3))
    assert tab.section.aircraft.getData()[1] == pytest.approx([path_m], abs=3)
    QTest.keyClick(tab.profile, Qt.Key.Key_Right)
    assert 4700 < tab.to_go_m < 5000

    driver.click(tab.page.buttons[1])
    driver.click_row(tab.penetrations, 0)
    view = driver.bench.map.viewport
    assert bearing_and_distance(view.lat_deg, view.lon_deg, *MAST)[1] < 10 and view.m_per_px < 20
    assert tab.penetrations.rows.rows[0][:2] == ("<b>Mast", "Approach")


def test_an_offer_shows_the_verdicts_availability_and_applies_with_one_click(driver, tab):
    driver.click(tab.page.buttons[2])
    driver.settle()
    page = tab.minima
    assert page.offers.rows.rows[0][:3] == ("A decision height of 420 ft", "414 ft (126 m)", "not known")
    assert "cannot be computed yet" in page.chart_veil.text
    station = {"station.lat_deg": 47.003, "station.lon_deg": 11.01}
    driver.bench.document.edit("Place station", lambda study: glidecast.with_settings(study, station))
    driver.settle()
    offered = page.followed.final.offers[0].long_term_availability
    assert page.chart.och.getData()[0][0] == pytest.approx(126 / FOOT_M) and not page.chart_veil.text
    assert page.chart.forbidden.spans.tolist() == [[0, pytest.approx(126 / FOOT_M)]]
    assert offered * 100 in page.chart.availability.getData()[1]
    driver.click(page.apply_buttons[0])
    driver.settle()
    assert driver.study.approaches[0].decision_height_m == pytest.approx(420 * FOOT_M)
    assert driver.bench.airport.final.long_term_availability == offered
    assert tab.sign == "pass" and tab.headline.text().endswith("which allows a decision height of 420 ft")
    assert {check.outcome for check in driver.bench.airport.final.checks if check.id == "obstacles"} == {"pass"}


def test_the_check_of_the_verdict_leads_to_the_tab(driver, tmp_path):
    driver.open(study_of(tmp_path, station={"lat_deg": 47.003, "lon_deg": 11.01}))
    assert driver.bench.clearance.result is None  # It slows no other work while it is not on show.
    driver.follow("obstacles", "Show obstacles")
    driver.settle()
    assert driver.window.tabs.current.headline.text().startswith("The OCH is 414 ft")


def test_the_och_follows_the_pointer_while_a_path_is_drawn_and_dragged(driver, tmp_path):
    driver.open(study_of(tmp_path, approach=[]))
    bench, marks = driver.bench, driver.bench.clearance_marks
    bench.map.show_box(Box.around(*THRESHOLD).grown(7000))
    driver.act("Draw Path")
    driver.click_map(THRESHOLD)
    ochs = []
    for bearing_deg in (270, 200):
        driver.hover(bench.map, driver.pixel(travel(*THRESHOLD, bearing_deg, 6000)))
        driver.settle()
        assert bench.clearance_layer.visible and bench.document.in_gesture
        ochs.append(bench.clearance.current.och_m)
    assert ochs == [pytest.approx(MAST_M + CATEGORY_C_LOSS_M), CATEGORY_C_LOSS_M]
    driver.click_map(travel(*THRESHOLD, 200, 6000))
    driver.drag_map(travel(*THRESHOLD, 200, 2700), travel(*THRESHOLD, 270, 2700), release=False)
    driver.settle()
    assert bench.document.in_gesture and marks.och_text.endswith("414 ft (126 m)")
    QTest.mouseRelease(bench.map, Qt.MouseButton.LeftButton)
    driver.select("service")
    assert not bench.clearance_layer.visible


def test_a_curved_leg_shows_its_radius_and_bank_angle_before_the_click(driver, tab):
    bench = driver.bench
    start = tuple(map(float, travel(*THRESHOLD, 270, 9500)))
    bench.map.show_box(Box.around(*start).grown(5000))
    driver.act("Curved Leg")
    for across_m, is_too_tight in ((4000, False), (1000, True)):
        driver.hover(bench.map, driver.pixel(travel(*start, 0, across_m)))  # This makes a half circle.
        ((_, text, too_tight),) = bench.clearance_marks.turn_labels
        radius_m, bank_deg = (
            float(word.strip("°:").replace(",", "")) for word in text.split() if word[0].isdigit() and word != "25°"
        )
        assert radius_m == pytest.approx(across_m / 2, abs=40)
        speed_m_s = glidecast.study.service_model.service_model(driver.study).speed_m_s
        assert bank_deg == pytest.approx(math.degrees(math.atan(speed_m_s**2 / 9.80665 / radius_m)), abs=0.1)
        assert too_tight == is_too_tight == ("over the limit" in text)


@pytest.mark.parametrize(
    ("change", "sign", "words"),
    [
        ({"terrain.files": []}, "not_checked", "not known without terrain"),
        ({"approach.gpa_deg": 2.0, "obstacle.top_m": 510.0}, "invalid", "too flat"),
        ({"obstacle.top_m": 700.0}, "fail", "cannot be flown"),
    ],
)
def test_what_was_not_checked_or_cannot_be_flown_is_never_shown_as_passed(driver, tab, change, sign, words):
    higher = {"approach.decision_height_m": 300.0}
    assert driver.bench.document.edit("Change", lambda study: glidecast.with_settings(study, higher | change))
    assert tab.sign == "waiting"
    driver.click(tab.page.buttons[2])
    driver.settle()
    assert tab.sign == sign and words in tab.headline.text()
    assert "OCH of 09:" not in driver.bench.clearance_marks.och_text


def test_the_export_holds_the_surfaces_and_the_caveat(driver, tab, tmp_path, choose_file):
    choose_file(tmp_path / "surfaces.geojson")
    driver.click(tab.export_button)
    driver.settle()
    text = (tmp_path / "surfaces.geojson").read_text(encoding="utf-8")
    assert {"Polygon", "Point"} <= {feature["geometry"]["type"] for feature in json.loads(text)["features"]}
    assert "planning estimate" in text


def test_the_reports_chapter_gives_the_same_answer(qapp, tmp_path):
    chapter = ObstaclesChapter(Request(study_of(tmp_path), has_verdict=False, results={}), glidecast.Monitor())
    blocks = list(chapter.blocks())
    for widget in (widget for block in blocks for widget in getattr(block, "widgets", ())):
        widget.close()
        widget.deleteLater()
    texts = [block for block in blocks if isinstance(block, Text)]
    assert "planning estimate" in texts[1].text and "planning estimate" in chapter.summary()
    assert texts[3].style == "reason" and texts[3].text.startswith("The OCH is 414 ft (126 m), too high")
    categories, penetrations = (block.rows for block in blocks if isinstance(block, Grid))
    assert dict(zip(*categories, strict=True))["D"] == "424 ft (129 m)" and penetrations[1][0] == "<b>Mast"
