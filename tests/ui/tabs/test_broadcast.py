"""The Broadcast tab, and the report's chapters on the station."""

import rasterio

import glidecast
from tests.support.commands import run_json
from tests.support.sites import airfield, place_deg, ridge_m, with_broadcasts


def test_an_antenna_is_added_dragged_behind_a_ridge_and_mapped(driver, tmp_path, choose_file):
    lat_deg, lon_deg = place_deg(1500, 1400)
    driver.open(airfield(tmp_path, ridge_m, station__lat_deg=lat_deg, station__lon_deg=lon_deg, service__type="D"))
    tab = driver.tab("Broadcast")
    assert tab.result is None and not tab.export_button.isEnabled()
    driver.click(tab.add_button)
    driver.click_map(place_deg(500, -300))
    driver.settle()
    assert tab.headline.text().startswith("✔") and tab.field.map

    driver.drag_map(driver.study.broadcasts[0].place, place_deg(500, 900), release=False)
    driver.wait(lambda: tab.headline.text().startswith("✖"))  # Before the button is let go.
    driver.bench.map.tool.release()
    driver.settle()
    assert tab.key.edges and "terrain" in tab.dips.rows.text(0, 2) and len(tab.chart.gaps.spans)
    assert driver.bench.airport.result.worst.covered is False
    choose_file(tmp_path / "field.tif")
    driver.click(tab.export_button)
    driver.settle()
    with rasterio.open(tmp_path / "field.tif") as raster:
        assert raster.shape == (500, 500)
    driver.act("Delete")
    driver.settle()
    assert tab.result is None and tab.headline.text() == ""


def test_the_report_has_the_broadcast_and_the_sheet(tmp_path, qapp):
    lat_deg, lon_deg = place_deg(900, -300)
    study = airfield(tmp_path, ridge_m, station__lat_deg=lat_deg, station__lon_deg=lon_deg, service__type="D")
    study = with_broadcasts(glidecast.with_default_antennas(study), (500, 900), name="<b>mast</b>")
    glidecast.save_study(study, tmp_path / "a.toml")
    run_json("report", tmp_path / "a.toml", "--out", tmp_path / "a.html", "--without", "siting")
    text = (tmp_path / "a.html").read_text(encoding="utf-8")
    stake = glidecast.siting_sheet(study).stakes[0]
    assert all(part in text for part in ("Siting sheet", "NOT COVERED", stake.lat_dms, f"{stake.easting_m:.2f}"))
    assert "<b>mast</b>" not in text
