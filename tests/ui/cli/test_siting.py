"""The command site, and its exports as other programs read them."""

import csv
import json
from xml.etree import ElementTree

import numpy as np
import pytest
import rasterio

import glidecast
from glidecast.study.tables.siting import Rule
from tests.support.commands import run, run_json
from tests.support.sites import airfield, box_deg, offsets_m, place_deg, write_area


@pytest.fixture
def file(tmp_path):
    lat_deg, lon_deg = place_deg(500, 0)
    glidecast.save_study(airfield(station__lat_deg=lat_deg, station__lon_deg=lon_deg), tmp_path / "study.toml")
    return tmp_path / "study.toml"


def test_the_summary_lists_the_present_station_with_its_fault(file):
    done = run("site", file)
    assert done.status == 0
    assert "on the runway strip" in next(line for line in done.out.splitlines() if "Present station" in line)
    assert "Grid 1 with a taller mast" in done.out and "not a certification" in done.out


def test_exports_agree_with_the_json(file, tmp_path):
    exports = [part for ending in ("tif", "geojson", "kml") for part in ("--export", tmp_path / f"sites.{ending}")]
    summary = run_json("site", file, "--csv", tmp_path / "sites.csv", *exports)
    best, present = summary["candidates"][0], summary["present"]
    with rasterio.open(tmp_path / "sites.tif") as raster:
        availability, margin_m, rules = next(raster.sample([(best["lon_deg"], best["lat_deg"])]))
        # The raster holds the heat map, which is an estimate of the listed figures.
        assert 1 - availability == pytest.approx(1 - best["long_term_availability"], rel=0.05, abs=1e-6)
        assert (margin_m, rules) == pytest.approx((best["vpl_margin_m"], 0), rel=0.02)
        assert raster.xy(*raster.index(best["lon_deg"], best["lat_deg"])) == pytest.approx(
            (best["lon_deg"], best["lat_deg"]), abs=1e-6
        )
        assert np.isfinite(raster.read(3)).sum() == summary["evaluated"]
        assert (raster.read(3) == Rule.STRIP.value).sum() == summary["rejections"].get("strip", 0)
    rows = list(csv.DictReader((tmp_path / "sites.csv").read_text().splitlines()))
    assert (rows[0]["reasons"], present["reasons"]) == ("strip", ["strip"])
    assert float(rows[1]["long_term_availability"]) == best["long_term_availability"]
    features = json.loads((tmp_path / "sites.geojson").read_text())["features"]
    assert features[1]["geometry"]["coordinates"] == [best["lon_deg"], best["lat_deg"], best["height_m"]]
    assert {feature["properties"].get("rule") for feature in features} == {
        None,
        "strip",
        "approach_surface",
        "side_surface",
        "takeoff_surface",
        "end_safety_area",
        "approach_lights",
    }
    assert len(ElementTree.parse(tmp_path / "sites.kml").findall(".//{*}Placemark")) == len(features)


def test_areas_and_surveyed_sites_from_files(file, tmp_path):
    allowed = write_area(tmp_path / "allowed.geojson", box_deg(-1000, 300, 1000, 900))
    forbidden = write_area(tmp_path / "forbidden.geojson", box_deg(-1000, 300, 0, 900))
    (tmp_path / "sites.csv").write_text("name,lat,lon\nFarm,{},{}\n".format(*place_deg(-500, 600)))
    summary = run_json(
        "site", file, "--allowed", allowed, "--forbidden", forbidden, "--candidates", tmp_path / "sites.csv"
    )
    for site in summary["candidates"]:
        east_m, north_m = offsets_m(site["lat_deg"], site["lon_deg"])
        assert 0 < east_m < 1000 and 300 < north_m < 900
    assert len(summary["candidates"]) == 3
    assert [(site["name"], site["reasons"]) for site in summary["rejected"]] == [("Farm", ["forbidden"])]


def test_no_legal_site_exits_0(file, tmp_path):
    everywhere = write_area(tmp_path / "all.geojson", box_deg(-9000, -9000, 9000, 9000))
    done = run("site", file, "--forbidden", everywhere, "--export", tmp_path / "grid.tif")
    assert done.status == 0 and "No site meets every rule" in done.out and "in a forbidden area" in done.out


def test_bad_input_exits_2_and_replaces_no_input(file, tmp_path):
    area = write_area(tmp_path / "area.geojson", box_deg(0, 300, 500, 900))
    before = area.read_text()
    for arguments, problem in (
        (("--export", tmp_path / "sites.png"), "not that of a known format"),
        (("--allowed", area, "--export", area), "own files"),
        (("--candidates", tmp_path / "absent.csv"), "absent.csv"),
        (("--set", "siting.grid=false"), "nothing to rank"),
    ):
        done = run("site", file, *arguments)
        assert done.status == 2 and problem in done.err
    assert area.read_text() == before
