"""Complete stations, ties, refinement and the siting sheet."""

import csv
import json
from itertools import combinations

import numpy as np
import pytest

import glidecast
from glidecast.analysis.siting.transmitters import MASTS_M
from glidecast.geo.notation import format_dms, parse_angle_deg
from glidecast.geo.utm import to_utm
from glidecast.study.airport.antennas import pattern_warnings
from glidecast.study.changes.waiving import with_waiver
from glidecast.study.edits import with_item, with_values
from tests.support.commands import run, run_json
from tests.support.sites import NO_RULES, airfield, box_deg, offsets_m, place_deg, ridge_m, with_broadcasts
from tests.support.studies import changed, codes

QUICK = {"siting__positions": 300, "siting__taller_mast_m": 0, "siting__listed": 2, "siting__designs": 3}


def test_designs_are_distinct_legal_spaced_and_covered(tmp_path):
    study = airfield(tmp_path, ridge_m, requirement__availability=0, service__type="D", **QUICK)
    designs = glidecast.search_sites(study).designs
    assert [one.name for one in designs] == ["Design A", "Design B", "Design C"]
    for one, other in combinations(designs, 2):
        assert (
            np.hypot(*np.subtract(offsets_m(one.lat_deg, one.lon_deg), offsets_m(other.lat_deg, other.lon_deg))) > 399
        )
    for design in designs:
        there = design.applied_to(study)
        assert len(there.station.antennas) == 4 and not pattern_warnings(there.station) and design.why
        verdict = glidecast.assess(with_waiver(there, "obstacles", None, "The ridge is made up."))
        assert verdict.meets and verdict.worst.covered and design.covered
        assert [check.outcome for check in verdict.checks if check.id == "broadcast"] == ["pass"]
        assert verdict.long_term_availability == design.long_term_availability


def test_the_mast_is_the_lowest_that_covers_with_the_margin():
    study = with_broadcasts(airfield(service__type="D", **QUICK | {"siting__designs": 1}), (0, 900), eirp_w=0.3)
    there = glidecast.search_sites(study).designs[0].applied_to(study)
    (antenna,) = there.broadcasts
    assert antenna.above_ground_m > MASTS_M[0] and antenna.eirp_w == 0.3
    lower_m = MASTS_M[MASTS_M.index(antenna.above_ground_m) - 1]
    lower = changed(there, broadcast__above_ground_m=lower_m)
    assert glidecast.coverage(lower).approaches[0].margin_db < 6 <= glidecast.coverage(there).approaches[0].margin_db


def test_two_antennas_where_one_cannot_and_a_warning_where_none_can():
    study = airfield(**QUICK | {"siting__designs": 1})
    lat_deg, lon_deg = place_deg(2000, 0)
    study = with_item(
        study,
        ("approach",),
        study.approaches[0].model_copy(
            update={"name": "27", "lat_deg": lat_deg, "lon_deg": lon_deg, "course_deg": 270.0}
        ),
    )
    (design,) = glidecast.search_sites(with_broadcasts(study, (0, 900), eirp_w=0.015)).designs
    assert design.covered and len(design.broadcasts) == 2
    result = glidecast.search_sites(
        with_broadcasts(changed(study, requirement__min_field_uv_m=9000), (0, 900), eirp_w=0.015)
    )
    assert not result.designs[0].covered and "no_design" in codes(result)


def test_no_room_for_a_pattern_is_said():
    study = with_item(airfield(**QUICK), ("siting", "area"), {"kind": "allowed", "outline": box_deg(0, 400, 90, 490)})
    result = glidecast.search_sites(study)
    (offered,) = result.designs
    assert result.candidates and "no_design" in codes(result)
    assert offered.outside_boundary and offered.why.startswith("No design fits inside the allowed areas.")
    forbidden = {"kind": "forbidden", "outline": box_deg(-9000, -9000, 9000, 9000), "holes": [box_deg(0, 400, 90, 490)]}
    result = glidecast.search_sites(with_item(study, ("siting", "area"), forbidden))
    assert result.candidates and not result.designs and "no_design" in codes(result)


def test_ties_go_to_the_site_nearer_a_runway_and_say_so():
    result = glidecast.search_sites(airfield(orbits__outages="none", siting__positions=300, siting__listed=6))
    assert {(site.long_term_availability, site.tie) for site in result.candidates} == {(1.0, 1)}
    steps = [round(site.runway_distance_m / 100) for site in result.candidates]
    assert steps == sorted(steps) and steps[0] <= 3
    assert all("tied" in site.why and "from a runway" in site.why for site in result.candidates)


def test_the_search_climbs_from_the_grid_to_a_summit_between_its_positions(tmp_path):
    def rise_m(east_m, north_m):
        rim = 400.0 * (np.abs(np.hypot(east_m - 2500, north_m - 3000) - 1300) < 100)
        return rim + (330 - 0.6 * np.hypot(east_m - 2690, north_m - 3190)).clip(0)

    study = airfield(tmp_path, rise_m, siting__positions=16, siting__listed=1, **NO_RULES)
    study = with_item(study, ("siting", "area"), {"kind": "allowed", "outline": box_deg(1700, 2200, 3300, 3800)})
    result = glidecast.search_sites(study)
    assert result.candidates[0].height_m > result.map.height_m.max() + 50
    assert result.candidates[0].long_term_availability > np.nanmax(result.map.long_term_availability)


def test_a_threat_draws_the_best_site_towards_the_threshold():
    study = airfield(ionosphere__threat="brazil", time__duration_s=3600, siting__positions=30, siting__taller_mast_m=0)
    best, *_, last = glidecast.search_sites(changed(study, siting__separation_m=1500)).candidates
    assert best.long_term_availability > last.long_term_availability + 0.01 and "points under the first" in last.why


def test_utm_and_dms():
    assert to_utm(0, 3) == ("31 north", 500_000, 0)
    assert to_utm(-45, 171)[1:] == pytest.approx((500_000, 10_000_000 - 0.9996 * 4_984_944.378), abs=0.01)
    assert format_dms(-119.99999999, "lon") == "120°00′00.000″W"
    assert parse_angle_deg(format_dms(47.2581234, "lat"), "lat") == pytest.approx(47.2581234, abs=2e-7)


def test_the_sheet_gives_each_antennas_place_and_clearance(tmp_path):
    antennas = [dict(zip(("lat_deg", "lon_deg"), place_deg(east_m, 210), strict=True)) for east_m in (400, 520)]
    study = with_broadcasts(with_values(airfield(), {("station", "antenna"): antennas}), (700, -175))
    sheet = glidecast.siting_sheet(study)
    first, _, mast = sheet.stakes
    assert (first.along_m, first.right_of_centreline_m, first.clearance_m) == pytest.approx((400, -210, 8), abs=0.06)
    assert mast.clearance_m == pytest.approx(-5, abs=0.06) and mast.reasons == "above the transitional surface"
    assert sheet.warnings[0].voids and [zone.radius_m for zone in sheet.zones] == [400, 3000, 400, 3000, 300, 3000]
    glidecast.save_study(study, file := tmp_path / "a.toml")
    assert "REJECTED" in run("sheet", file, "--export", tmp_path / "a.csv", "--export", tmp_path / "a.geojson").out
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines()))
    assert [float(row["easting_m"]) for row in rows] == [stake.easting_m for stake in sheet.stakes]
    assert json.loads((tmp_path / "a.geojson").read_text())["features"][2]["properties"]["role"] == "broadcast"


def test_the_command_prints_designs_and_adopts_the_best(tmp_path):
    glidecast.save_study(airfield(**QUICK), file := tmp_path / "a.toml")
    summary = run_json("site", file, "--adopt", tmp_path / "b.toml", "--sheet", tmp_path / "b.kml")
    adopted, design = glidecast.load_study(tmp_path / "b.toml"), summary["designs"][0]
    assert [one.lat_deg for one in adopted.station.antennas] == [one["lat_deg"] for one in design["antennas"]]
    assert adopted.broadcasts[0].model_dump() == design["broadcast"][0] and "VDB" in (tmp_path / "b.kml").read_text(
        "utf-8"
    )
    glidecast.export_places(adopted, tmp_path / "b.geojson")
    places = glidecast.read_any(tmp_path / "b.geojson").places
    assert (places.broadcasts, places.station.antennas, places.points) == (
        adopted.broadcasts,
        adopted.station.antennas,
        (),
    )


def test_unknown_terrain_gives_no_covered_design_and_leaves_a_clicked_site_out(tmp_path):
    study = airfield(
        tmp_path, ridge_m, approach__length_m=9000, **QUICK | {"siting__positions": 40, "siting__designs": 1}
    )
    lat_deg, lon_deg = place_deg(0, 9000)
    result = glidecast.search_sites(with_item(study, ("siting", "site"), {"lat_deg": lat_deg, "lon_deg": lon_deg}))
    assert not result.designs[0].covered and "cannot be judged" in result.designs[0].why
    assert {"site_doubtful", "no_design"} <= set(codes(result))
