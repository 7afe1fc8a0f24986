"""The airfield's map and its water in the real window, and designs side by side."""

import gzip

from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest

from glidecast.exchange.downloads.settings import save_download_settings
from glidecast.terrain.grid import Box
from services.water import WATER_RGB
from tests.support import real_file
from tests.support.osm import osm_xml, small_airport
from tests.support.sites import airfield, place_deg
from ui.dialogs.airport import AirportDialog
from ui.map import furniture
from ui.map.land_layer import COLOURS, WATER
from ui.tabs.siting.comparison import ComparisonDialog


def colour_at(driver, east_m, north_m):
    """Return the colour that the map shows at a place, from close by."""
    view, place = driver.bench.map, place_deg(east_m, north_m)
    view.show_box(Box.around(*place).grown(300))
    driver.settle()
    at = view.viewport.point(*place) * view.devicePixelRatioF()
    return view.grab().toImage().pixelColor(at.toPoint())


def test_water_in_the_terrain_is_blue_until_it_is_marked_as_dry_land(driver, tmp_path):
    driver.open(airfield(tmp_path, lambda _, north_m: -3.0 * (north_m > 900)))
    assert colour_at(driver, 1000, 1500).getRgb()[:3] == WATER_RGB == WATER.getRgb()[:3]
    assert colour_at(driver, 1000, 500).blue() < colour_at(driver, 1000, 500).green()
    driver.bench.document.set_values("Dry", {("siting", "water_from_terrain"): False})
    assert colour_at(driver, 1000, 1500) != WATER


def test_a_dropped_map_is_drawn_with_its_credit_searched_and_its_designs_compared(driver, tmp_path, monkeypatch):
    written = set()
    monkeypatch.setattr(furniture, "haloed_text", lambda _painter, _at, text, *_: written.add(text))
    driver.open(airfield(siting__positions=100, siting__designs=2, siting__listed=1, siting__taller_mast_m=0))
    (file := tmp_path / "field.osm").write_text(osm_xml(small_airport()))
    driver.drop(file)
    assert "1 boundary" in driver.bench.messages.text and "were estimated" in driver.bench.messages.text
    for use, place_m in {"water": (300, 400), "apron": (1000, -450), "taxiway": (300, -250)}.items():
        assert colour_at(driver, *place_m) == COLOURS[use]
    assert "© OpenStreetMap contributors, ODbL" in written

    tab = driver.tab("Siting")
    assert not tab.compare_button.isEnabled()
    driver.click(tab.run_button)
    driver.settle()
    why = len(tab.table.rows.columns) - 1
    assert tab.table.rows.text(0, why) == "first choice" and tab.table.columnWidth(why) >= tab.table.sizeHintForColumn(
        why
    )
    driver.click(tab.compare_button)
    driver.settle()
    dialog = driver.dialog(ComparisonDialog)
    rows = {cells[0]: tuple(cells[1:]) for cells in dialog.table.rows.rows}
    assert rows["Check: Buildable ground"] == ("Passed", "Passed") and rows["Reference masts"] == ("4 × 2.0 m",) * 2
    assert rows["Availability"] == tuple(tab.table.rows.text(index, 2) for index in range(2))
    driver.click_row(dialog.table, list(rows).index("Check: Buildable ground"))
    assert dialog.findings.text().startswith("Design A, Design B: Every antenna stands on allowed ground")
    driver.click(dialog.adopt_buttons[1])
    driver.settle()
    assert driver.study.station.antennas == tab.found.designs[1].station.antennas

    tab.places.aboutToShow.emit()
    next(action for action in tab.places.actions() if action.text() == "Remove the airfield's map").trigger()
    assert not (driver.study.siting.maps or driver.study.obstacle_lists) and colour_at(driver, 300, 400) != WATER


def test_new_from_airport_fetches_the_map_in_the_same_step(driver, server):
    server.answers["/overpass"] = gzip.decompress(real_file("airfields/EHLE_overpass.json.gz").read_bytes())
    save_download_settings(server.settings())
    driver.act("New from Airport")
    dialog = driver.dialog(AirportDialog)
    QTest.keyClicks(dialog.code, "EHLE")
    box = dialog.downloads.boxes["airfield"]
    assert not box.isChecked() and dialog.downloads.addresses["airfield_url"].text().startswith(server.url)
    driver.click(box, QPointF(8, box.height() / 2))
    driver.click(dialog.accept_button)
    driver.settle()
    assert len(server.requests) == 1 and "moved onto the runway" in driver.bench.messages.text
    assert all("OpenStreetMap" in approach.caution for approach in driver.study.approaches)
    land = driver.window.study_map.relief.pictures.relief.land
    assert land.boundary.covers(*driver.study.station.place).all()
