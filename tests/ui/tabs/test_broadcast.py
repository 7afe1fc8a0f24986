"""The Broadcast tab, and the report's chapters on the station."""

from itertools import combinations

import numpy as np
import rasterio

import glidecast
from tests.support.commands import run_json
from tests.support.sites import airfield, place_deg, ridge_m, with_broadcasts
from ui.map.broadcast_layer import FieldLayer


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
    assert tab.key.edges and "terrain" in tab.dips.rows.text(0, 3) and len(tab.chart.gaps.spans)
    assert driver.bench.airport.result.worst.covered is False
    choose_file(tmp_path / "field.tif")
    driver.click(tab.export_button)
    driver.settle()
    with rasterio.open(tmp_path / "field.tif") as raster:
        assert raster.shape == (500, 500)
    driver.act("Delete")
    driver.settle()
    assert tab.result is None and tab.headline.text() == ""


def test_a_drag_shows_the_quick_figure_as_an_estimate_and_the_exact_one_follows(driver):
    driver.open(with_broadcasts(airfield(service__type="D"), (500, -300)))
    tab, shown = driver.tab("Broadcast"), []
    driver.settle()
    tab.followed.changed.connect(lambda: shown.append((tab.headline.text(), tab.approaches.rows.text(0, 1))))
    tab.followed.answered.connect(lambda: shown.append((tab.result.covered, tab.approaches.rows.text(0, 4))))
    driver.drag_map(driver.study.broadcasts[0].place, place_deg(900, -600), release=False)
    driver.wait(lambda: (False, "quick method") in shown and tab.headline.text().startswith("✔"))
    driver.bench.map.tool.release()
    driver.settle()
    estimates = [row for row in shown if str(row[0]).startswith("≈ Quick estimate")]
    assert estimates and all(verdict == "estimate only" for _, verdict in estimates)
    assert (True, "quick method") not in shown and tab.approaches.rows.text(0, 4) == "parabolic equation"


def test_the_gaps_of_a_covered_approach_are_named_listed_and_drawn(driver):
    driver.open(with_broadcasts(airfield(), (500, -300), eirp_w=0.5))
    tab = driver.tab("Broadcast")
    driver.settle()
    assert tab.headline.text().endswith("dB to spare, but the wider volume has gaps")
    count = len(tab.result.approaches[0].gaps)
    assert tab.details.tabText(1) == f"Gaps in the volume ({count})" and len(tab.key.gaps) == count > 0
    assert "NM" in tab.gaps.rows.text(0, 2) and "gap" in tab.approaches.rows.text(0, 5)


def test_the_classes_keep_distinct_colours_over_the_relief(qapp):
    layer = FieldLayer()
    layer.show_map(glidecast.coverage_map(with_broadcasts(airfield(), (500, -300)), cells=4))
    for relief in ((200, 215, 170), (215, 195, 160), (245, 245, 245)):
        seen = [
            np.array(colour.getRgb()[:3]) * colour.alphaF() + np.array(relief) * (1 - colour.alphaF())
            for colour, _ in layer.legend[:4]
        ]
        assert all(np.ptp(colour) > 45 for colour in seen)  # None of them is grey.
        assert all(np.linalg.norm(first - second) > 80 for first, second in combinations(seen, 2))


def test_the_report_has_the_broadcast_and_the_sheet(tmp_path, qapp):
    lat_deg, lon_deg = place_deg(900, -300)
    study = airfield(tmp_path, ridge_m, station__lat_deg=lat_deg, station__lon_deg=lon_deg, service__type="D")
    study = with_broadcasts(glidecast.with_default_antennas(study), (500, 900), name="<b>mast</b>")
    glidecast.save_study(study, tmp_path / "a.toml")
    run_json("report", tmp_path / "a.toml", "--out", tmp_path / "a.html", "--without", "siting")
    text = (tmp_path / "a.html").read_text(encoding="utf-8")
    stake = glidecast.siting_sheet(study).stakes[0]
    assert all(part in text for part in ("Siting sheet", "NOT COVERED", stake.lat_dms, f"{stake.easting_m:.2f}"))
    assert "Gaps in the coverage volume of 09" in text and "quick method" in text
    assert "% where known" in text and "The rest may have further gaps" in text
    assert "<b>mast</b>" not in text
