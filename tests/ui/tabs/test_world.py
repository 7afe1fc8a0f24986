import csv

import numpy as np
import pytest
import rasterio
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import glidecast
from glidecast.analysis.world.gbas import world_critical
from glidecast.analysis.world.grid import Layer
from tests.support.studies import changed
from tests.support.window import LEFT, pump
from tests.support.world import EXAMPLE, world_study
from ui.tabs.world.scale import Scale


@pytest.fixture
def tab(driver):
    driver.open(world_study())
    return driver.tab("World")


def run(driver, tab):
    driver.click(tab.run_button)
    driver.settle()
    return tab.result


def choose(driver, box, text):
    driver.click(box)
    pump(0.02)
    view = box.view()
    at = view.visualRect(box.model().index(box.findText(text), 0)).center()
    QTest.mouseMove(view.viewport(), at)
    driver.click(view.viewport(), at)
    pump()
    assert box.currentText() == text


def pixel(tab, lat_deg, lon_deg):
    return tab.picture.to_pixels().map(QPointF(lon_deg, lat_deg)).toPoint()


def export(driver, tab, words):
    next(action for action in tab.export_button.menu().actions() if words in action.text()).trigger()
    driver.settle()


def test_a_run_shows_the_figures_of_the_python_function(driver, tab):
    run(driver, tab)
    expected = world_critical(driver.study)
    row = list(expected.by_in_view).index(7)
    assert [tab.table.rows.text(row, at) for at in (0, 2)] == ["7", f"{expected.by_in_view[7].vertical:.4f}"]
    assert any("not yet standardised" in warning for warning in tab.warnings.warnings)

    driver.click_row(tab.table, row)
    choose(driver, tab.layer, "Mean VPL")
    QTest.mouseMove(tab.picture, pixel(tab, 40, -85))
    vpl_m = expected.map_with(7)["vpl_m"][1, 3]
    assert tab.picture.readout == f"35° N, 90° W: {vpl_m:.4g} m"
    choose(driver, tab.in_view, "Any number")
    assert np.array_equal(tab.picture.shown.values, expected.map["vpl_m"].ravel())


def test_the_greatest_value_is_drawn_at_its_place_in_the_scales_last_colour(driver, tab):
    result = run(driver, tab)
    place = result.map["critical_vertical"].argmax()
    at, image = pixel(tab, result.grid.lat_deg[place], result.grid.lon_deg[place]), tab.picture.grab().toImage()
    assert "#fde725" in {image.pixelColor(at + QPoint(dx, dy)).name() for dx in range(-9, 9) for dy in range(-9, 9)}


def test_phase_and_gradient_are_edits_that_make_the_result_stale(driver, tab):
    before = run(driver, tab).map["vpl_m"]
    driver.click(tab.phase.buttons[1])
    assert (driver.study.world.phase, tab.stale, tab.export_button.isEnabled()) == ("rollout", True, False)
    driver.bench.document.undo_stack.undo()
    assert (tab.phase.index(), tab.stale) == (0, False)
    tab.gradient.selectAll()
    QTest.keyClicks(tab.gradient, "12\r")
    assert driver.study.service.sigma_vig_mm_km == 12
    assert (run(driver, tab).map["vpl_m"] > before).all()
    driver.click(tab.grid_button)
    driver.type_setting("grid_deg", "60")
    assert run(driver, tab).grid.shape == (3, 6)


def test_the_map_zooms_about_the_pointer_pans_and_resets(driver, tab):
    run(driver, tab)
    picture, whole, at = tab.picture, tab.picture.view_deg, QPointF(pixel(tab, 20, 50))
    QApplication.sendEvent(
        picture,
        QWheelEvent(
            at, at, QPoint(), QPoint(0, 600), Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier,
            Qt.ScrollPhase.NoScrollPhase, False,
        ),
    )  # fmt: skip
    assert picture.view_deg.width() < whole.width() / 2
    assert (pixel(tab, 20, 50) - at.toPoint()).manhattanLength() <= 4
    driver.drag(picture, at, at + QPointF(-40, 20))
    assert (pixel(tab, 20, 50) - at.toPoint() - QPoint(-40, 20)).manhattanLength() <= 4
    QTest.mouseDClick(picture, LEFT)
    assert picture.view_deg == whole


def test_exports_hold_what_is_shown(driver, tab, choose_file, tmp_path):
    result = run(driver, tab)
    choose(driver, tab.in_view, "8")
    for words, name in (("GeoTIFF", "a.tif"), ("Maps as CSV", "a.csv"), ("Table", "b.csv"), ("Picture", "a.svg")):
        choose_file(tmp_path / name)
        export(driver, tab, words)
    with rasterio.open(tmp_path / "a.tif") as dataset:
        assert dataset.read(dataset.count) == pytest.approx(result.map_with(8)["share_of_time"])
    assert len((tmp_path / "a.csv").read_text().splitlines()) == 1 + result.grid.places
    rows = {row["In view"]: row for row in csv.DictReader((tmp_path / "b.csv").read_text().splitlines())}
    assert float(rows["7"]["Critical, vertical"]) == result.by_in_view[7].vertical
    assert "with 8 satellites in view" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize(
    ("example", "layer"), [("raim-critical-bias", "min_critical_bias_m"), ("raim-multiple-faults", "max_phmi")]
)
def test_a_raim_study_gets_its_own_run(driver, tab, example, layer):
    study = glidecast.load_study(EXAMPLE.with_stem(example))
    driver.open(changed(study, world__grid_deg=60, time__duration_s=7200, time__step_s=3600))
    run(driver, tab)
    assert (tab.picture.shown.key, tab.in_view.isVisible(), tab.phase.isVisible()) == (layer, False, False)
    assert tab.table.rows.rows
    choose(driver, tab.kind, "GBAS availability")
    assert tab.stale
    run(driver, tab)
    assert (tab.picture.shown.key, tab.in_view.isVisible()) == ("availability", True)


def test_a_run_can_be_cancelled_and_a_failure_is_said(driver, tab):
    driver.open(world_study(world__grid_deg=1, time__step_s=60))
    driver.click(tab.run_button)
    driver.wait(lambda: "critical satellites" in tab.status.text())
    assert run(driver, tab) is None
    driver.open(world_study(orbits__sources=["glonass-24"]))
    assert run(driver, tab) is None
    assert "GLONASS" in tab._veils[0].text


def test_a_sky_with_no_satellite_is_drawn(driver, tab):
    driver.open(world_study(terrain__mask_deg=89))
    run(driver, tab)
    for title, value in (("Mean VPL", "none"), ("Availability", "0.000 %")):
        choose(driver, tab.layer, title)
        QTest.mouseMove(tab.picture, pixel(tab, 5, len(title)))
        tab.picture.repaint()
        assert tab.picture.readout.endswith(value)


def test_scales_name_their_values():
    shares = Scale(Layer("a", "A", "%", np.array([0.9999, 1.0])))
    assert [text for _, text in shares.ticks(5)] == ["99.990", "99.992", "99.994", "99.996", "99.998", "100.000"]
    risks = Scale(Layer("r", "R", "", np.array([0, 1e-9, 3e-7, np.nan]), logarithmic=True))
    assert [text for _, text in risks.ticks(5)] == ["≤ 1e-9", "1e-8", "1e-7", "1e-6"]
    assert risks.fractions(np.array([0, 1e-8, np.nan])) == pytest.approx([0, 1 / 3, np.nan], nan_ok=True)
