"""Searches and designs on ground that can be built on, their comparison, and the credit that goes with them."""

import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest
import rasterio
import shapely
from scipy import ndimage

import glidecast
from glidecast.analysis.siting.cables import cables_of
from glidecast.study.tables.siting import Rule
from services.searches import checksums_now, load_search, save_search
from tests.support import case_file
from tests.support.commands import run, run_json
from tests.support.osm import ring_m, small_airport, way, with_map
from tests.support.sites import airfield, offsets_m, with_broadcasts
from tests.support.studies import changed, check_of, verdict_of

QUICK = {"siting__listed": 1, "siting__taller_mast_m": 0, "siting__designs": 2, "time__duration_s": 3600}
CREDIT = "© OpenStreetMap contributors"


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    file = tmp_path_factory.mktemp("map") / "map.json"
    return glidecast.search_sites(with_map(airfield(siting__positions=200, **QUICK), file, small_airport()))


def places_of(design):
    return np.array([antenna.place for antenna in (*design.station.antennas, *design.broadcasts)]).T


def test_the_grid_fills_the_boundary_and_every_antenna_stands_on_free_ground(found):
    assert found.map.grid.spacing_m == pytest.approx((2800 * 1400 / 200) ** 0.5, rel=0.1)
    assert {"water", "taxiway", "apron"} <= found.summary()["rejections"].keys() and len(found.designs) == 2
    occupied = [
        (0, 200, 600, 550),
        (600, -600, 1400, -300),
        (1500, -600, 1600, -500),
        (0, -293, 2000, -207),
        (-400, 594, 2400, 606),
    ]
    free = shapely.box(-400, -700, 2400, 700).difference(shapely.union_all([shapely.box(*box_m) for box_m in occupied]))
    for design in found.designs:
        points = shapely.points(*offsets_m(*places_of(design)))
        assert free.contains(points).all() and not design.outside_boundary
        assert shapely.distance(points[:4], shapely.box(1500, -600, 1600, -500)).min() > 99


def test_the_comparison_has_the_verdict_of_each_design_and_its_cables(found):
    comparison = glidecast.compare_designs(found.study, found.designs)
    for compared, design in zip(comparison.designs, found.designs, strict=True):
        verdict = verdict_of(design.applied_to(found.study))
        assert (compared.outcome, compared.checks) == (verdict.outcome, verdict.checks)
        assert compared.check("ground").outcome == "pass"
        places_m = np.array(offsets_m(*places_of(design)))
        lengths_m = np.hypot(*(places_m - places_m[:, :4].mean(axis=1, keepdims=True)))
        assert [cable.length_m for cable in compared.cables] == pytest.approx(lengths_m, abs=0.1)
        assert compared.cable_length_m == pytest.approx(lengths_m.sum(), abs=0.3)


def test_a_cable_names_the_runway_that_it_crosses(found):
    study = found.designs[0].applied_to(found.study)
    east_m, north_m = offsets_m(*study.station.place)
    study = with_broadcasts(study, (2 * 1000 - float(east_m), -float(north_m)))
    assert [bool(cable.crosses) for cable in cables_of(study)] == [False] * 4 + [True]


def test_the_credit_goes_into_every_export_and_into_the_pack(found, tmp_path):
    study = found.designs[0].applied_to(found.study)
    found.export(tmp_path / "sites.geojson")
    found.export(tmp_path / "heat.tif")
    glidecast.siting_sheet(study).export(tmp_path / "sheet.kml")
    features = json.loads((tmp_path / "sites.geojson").read_text())["features"]
    assert all(CREDIT in feature["properties"]["credit"] for feature in features)
    assert "Made-up Field" in [feature["properties"]["name"] for feature in features]
    assert CREDIT in (tmp_path / "sheet.kml").read_text(encoding="utf-8")
    with rasterio.open(tmp_path / "heat.tif") as raster:
        assert CREDIT in raster.tags()["TIFFTAG_COPYRIGHT"]
        assert np.nanmax(raster.read(3)) == found.map.broken.max() > 2**15
    pack = glidecast.pack_study(study, tmp_path / "field.glidecast")
    with zipfile.ZipFile(pack.path) as archive:
        assert CREDIT in archive.read("NOTICE.txt").decode() and len(pack.files) == 3
    verdict = verdict_of(glidecast.load_study(pack.path))
    assert check_of(verdict, "ground").outcome == "pass" and any("estimated" in text for text in verdict.warnings)


def test_a_saved_search_keeps_the_new_rules(found, tmp_path):
    save_search(replace(found, made_from=checksums_now(found.study, glidecast.Monitor())), tmp_path / "study.toml")
    recalled = load_search(tmp_path / "study.toml")
    assert recalled.current and recalled.result.map.rejections == found.map.rejections
    assert (Rule.TRANSMITTER, Rule.WATER) == (2**13, 2**14)


def test_if_no_design_fits_inside_the_boundary_the_best_outside_is_offered(tmp_path):
    study = with_map(airfield(**QUICK), tmp_path / "map.json", [way(ring_m(-50, -100, 2050, 100), aeroway="aerodrome")])
    glidecast.save_study(study, tmp_path / "study.toml")
    summary = run_json("site", tmp_path / "study.toml", "--compare")
    ((design,), (compared,)) = summary["designs"], summary["comparison"]
    assert design["outside_boundary"] and design["reasons"] == ["outside_boundary"] and design["covered"]
    assert any("No complete station fits inside the airport's boundary" in text for text in summary["warnings"])
    assert [check["id"] for check in compared["checks"] if check["outcome"] == "fail"] == ["ground"]
    text = run("site", tmp_path / "study.toml", "--compare").out
    assert "No design fits inside the boundary." in text and "Check: Buildable ground" in text and CREDIT in text


def test_at_nice_every_site_and_antenna_is_on_land():
    study = glidecast.load_study(case_file("0.2.0/ground/nice_sea.toml"))
    result = glidecast.search_sites(changed(study, siting__positions=300, **QUICK | {"siting__listed": 4}))
    places = [(site.lat_deg, site.lon_deg) for site in result.candidates]
    places += [place for design in result.designs for place in places_of(design).T]
    with rasterio.open(f"zip://{study.terrain.files[0]}!N43E007.hgt") as tile:
        # The land has some posts at 0 m too, so the sea is those that are joined to the tile's south-eastern corner.
        level = ndimage.label(tile.read(1) == 0)[0]
        in_the_sea = [level[tile.index(*place[::-1])] == level[-1, -1] for place in places]
    assert in_the_sea == [False] * 14
    assert result.map.rejections[Rule.WATER] > result.evaluated / 2
