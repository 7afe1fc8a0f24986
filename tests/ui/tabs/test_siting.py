"""The Siting tab, in the real window."""

import pytest
import rasterio
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest

import glidecast
from services.analyses import SITING
from tests.support.sites import airfield, box_deg, offsets_m, place_deg, write_area
from tests.support.studies import verdict_of
from tests.support.window import pump


@pytest.fixture
def tab(driver, tmp_path):
    lat_deg, lon_deg = place_deg(1500, 700)
    station = {"station__lat_deg": lat_deg, "station__lon_deg": lon_deg, "station__horizon": [[0, 20], [180, 20]]}
    driver.open(airfield(tmp_path, lambda _, y: 0.3 * (y - 1000).clip(0), siting__positions=150, **station))
    return driver.tab("Siting")


def search(driver, tab):
    driver.click(tab.run_button)
    driver.settle()
    return tab.found


def choose(driver, menu_button, text):
    menu = menu_button.menu()

    def click():
        try:
            driver.click(menu, menu.actionGeometry(next(one for one in menu.actions() if one.text() == text)).center())
        finally:
            menu.close()

    QTimer.singleShot(0, click)  # The button may wait for its menu to close.
    driver.click(menu_button)
    pump(0.02)
    driver.settle()


def test_choose_a_site_move_the_station_and_undo(driver, tab):
    before, found = driver.study, search(driver, tab)
    assert [tab.table.rows.text(row, 1) for row in range(3)] == ["Present station", "Grid 1", "Grid 2"]
    driver.click_row(tab.table, 2)
    site = found.candidates[1]
    assert (
        tab.detail.chart.site.item.getData()[1].max() == site.horizon_deg.max() != found.candidates[0].horizon_deg.max()
    )
    assert len(tab.detail.masts.rows.rows) == 3
    driver.click(tab.detail.move_button)
    assert (driver.study.station.lat_deg, driver.study.station.horizon) == (site.lat_deg, ())
    assert verdict_of(driver.study).long_term_availability == site.long_term_availability
    assert not tab.stale and not tab.detail.move_button.isEnabled()
    assert tab.table.rows.text(0, 1) == "Former station" and driver.bench.final_results().get(SITING) is found
    driver.bench.document.undo_stack.undo()
    assert driver.study == before and driver.bench.final_results().get(SITING) is found


def test_the_map_shows_scores_and_each_rule_and_says_why(driver, tab):
    found = search(driver, tab)
    slope = place_deg(0, 1500)
    driver.bench.map.show_box(found.map.grid.lattice.box)
    driver.settle()
    driver.hover(driver.bench.map, driver.pixel(slope))
    assert "ground too steep" in tab.markers.pointer_text

    def colour():
        return driver.bench.map.grab().toImage().pixelColor(driver.pixel(slope)).name()

    colours = {colour()}
    while not tab.view.currentText().startswith("Ground too steep"):
        QTest.keyClick(tab.view, Qt.Key.Key_Down)
    assert [text for _, text in tab.ground.shading.legend] == ["ground too steep"]
    colours.add(colour())
    driver.tab("Single point")
    driver.bench.map.show_box(found.map.grid.lattice.box)
    assert len(colours | {colour()}) == 3 and not tab.ground.visible


def test_a_drawn_area_limits_the_search(driver, tab):
    search(driver, tab)
    choose(driver, tab.places_button, "Draw allowed area")
    for corner in box_deg(0, -1200, 1000, -400):
        driver.click_map(corner)
    QTest.keyClick(driver.bench.map, Qt.Key.Key_Return)
    assert tab.stale and not tab.detail.move_button.isEnabled() and not tab.export_button.isEnabled()
    sites = search(driver, tab).candidates
    assert len(sites) == 3
    for site in sites:
        east_m, north_m = offsets_m(site.lat_deg, site.lon_deg)
        assert -30 < east_m < 1030 and -1230 < north_m < -370
    choose(driver, tab.places_button, "Remove allowed area")
    assert driver.study.siting.areas == ()


def test_imports_no_legal_site_and_export(driver, tab, tmp_path, choose_file):
    choose_file(write_area(tmp_path / "all.geojson", box_deg(-4000, -4000, 4000, 4000), "<b>all</b>"))
    choose(driver, tab.places_button, "Import forbidden areas…")
    choose_file(tmp_path / "sites.csv").write_text("name,lat,lon\nFarm,{},{}\n".format(*place_deg(0, 600)))
    choose(driver, tab.places_button, "Import surveyed sites…")
    found = search(driver, tab)
    assert tab.warnings.warnings[0].startswith("No site meets every rule")
    assert tab.view.currentText() == "All rules"
    assert {"Farm", "in a forbidden area"} <= set(tab.table.rows.rows[1])
    choose_file(tmp_path / "heat.tif")
    choose(driver, tab.export_button, "Heat map as GeoTIFF…")
    with rasterio.open(tmp_path / "heat.tif") as raster:
        assert (raster.read(3) > 0).sum() == found.evaluated


def test_cancel_leaves_the_map_so_far_and_no_table(driver, tab):
    driver.click(tab.rules_button)
    driver.type_setting("positions", "40000")
    driver.click(tab.run_button)
    driver.wait(lambda: tab.ground.map is not None)
    driver.click(tab.run_button)
    driver.settle()
    assert not tab.ground.map.complete and tab.found is None and not tab.table.rows.rows
    assert "The run was cancelled" in tab.status.text()
    driver.open(glidecast.Study())
    assert tab.ground.map is None
    assert search(driver, tab) is None


def test_a_design_is_adopted_in_one_step(driver, tab):
    driver.bench.document.set_values("More", {("siting", "designs"): 2, ("station", "first_guess"): True})
    before, design = driver.study, search(driver, tab).designs[0]
    assert tab.detail.move_button.text() == "Adopt design"
    assert design.why in tab.detail.why.text().replace("\u00a0", " ")
    driver.click(tab.detail.move_button)
    assert verdict_of(driver.study).long_term_availability == design.long_term_availability
    assert (driver.study.station.antennas, driver.study.broadcasts) == (design.station.antennas, design.broadcasts)
    assert not tab.stale and not driver.study.station.first_guess
    driver.bench.document.undo_stack.undo()
    assert driver.study == before


def test_a_clicked_site_is_ranked_and_the_search_survives_reopening(driver, tab, tmp_path):
    document, file = driver.bench.document, tmp_path / "study.toml"
    document.set_values("More", {("siting", "designs"): 1})
    choose(driver, tab.places_button, "Add sites by clicking")
    driver.click_map(place_deg(500, -500))
    QTest.keyClick(driver.bench.map, Qt.Key.Key_Escape)
    found = search(driver, tab)
    assert "Site 1" in [site.name for site in found.candidates]

    def save_and_reopen():
        document.save(file)
        driver.settle()
        assert driver.window.files.open(file)
        driver.settle()

    save_and_reopen()
    assert tab.found is not found and tab.found.summary() == found.summary() and not tab.stale
    document.set_values("Change", {("service", "type"): "D"})
    save_and_reopen()
    assert tab.found.summary() == found.summary() and tab.stale and not tab.detail.move_button.isEnabled()
    file.with_suffix(".siting.json").write_text('{"format": 1, "grid"')
    save_and_reopen()
    assert tab.found is None and driver.study.service.type == "D"


def test_a_group_of_features_is_forbidden_at_once(driver, tab):
    road = {"kind": "shown", "group": "road", "width_m": 30, "outline": [place_deg(0, -500), place_deg(900, -500)]}
    driver.bench.document.set_values("Add", {("siting", "area"): [road]})

    def colour():
        return driver.bench.map.grab().toImage().pixelColor(driver.pixel(place_deg(450, -500))).name()

    before = colour()
    choose(driver, tab.places_button, "Forbid 1 road")
    assert driver.study.siting.areas[0].kind == "forbidden" and colour() != before


def test_the_surfaces_say_how_tall_a_mast_may_be(driver, tab):
    driver.act("Obstacle Surfaces")
    driver.settle()
    for place_m, text in (
        ((1000, 0), "No mast is allowed: strip of 09"),
        ((1000, -350), "m tall: transitional surface of 09"),
    ):
        driver.hover(driver.bench.map, driver.pixel(place_deg(*place_m)))
        assert text in driver.window.study_map.surfaces.pointer_text
    assert float(driver.window.study_map.surfaces.pointer_text.split()[4]) == pytest.approx(30, abs=3)
