"""OpenStreetMap data, in each of the forms in which people get it."""

import json
import random

import numpy as np
import pytest
import rasterio.features
import shapely

import glidecast
from glidecast.exchange.areas import read_areas
from glidecast.exchange.importing import with_files
from glidecast.formats.places.files import parse_places
from glidecast.formats.places.maps.osm import limits
from glidecast.formats.places.maps.osm.tags import structure
from glidecast.runtime.errors import InputError
from glidecast.scene.ground import load_ground
from tests.support import case_file, real_file
from tests.support.osm import node, osm_xml, overpass, relation, ring_m, small_airport, way
from tests.support.sites import place_deg

BOTH_FORMS = pytest.mark.parametrize("text_of", [overpass, osm_xml])


def read(text):
    return parse_places(text.encode(), "map")


def uses_at(places, east_m, north_m):
    point = shapely.Point(place_deg(east_m, north_m)[::-1])
    return [feature.use for feature in places.airfield.features if feature.shape.contains(point)]


def horizon_deg(name):
    """Return the horizon, every tenth of a degree, of the case's own study once the file has been imported."""
    study = glidecast.load_study(
        case_file("0.2.0/" + ("files/study.toml" if "files/" in name else "outside/station.toml"))
    )
    study = with_files(study, [glidecast.read_any(case_file(f"0.2.0/{name}"))])[0]
    return load_ground(study, glidecast.Monitor()).antenna_horizons_deg(study.station, glidecast.Monitor())[0]


@pytest.mark.parametrize(
    ("name", "heights_m"),
    [
        ("files/02a_osm_level_tag.geojson", [18, 26, 14]),
        ("files/02b_osm_feet_and_inches.geojson", [16.002]),
        ("files/02c_osm_towers_and_masts.geojson", [58, 35, 18, 22]),
        ("files/02d_osm_through_qgis.geojson", [24]),
        ("files/12d_overpass.json", []),
        ("outside/osm_airfield_mast.geojson", [45, 20, 25, 36]),
    ],
)
def test_each_case_gives_its_taxiway_and_its_heights_above_the_ground(name, heights_m):
    places = glidecast.read_any(case_file(f"0.2.0/{name}")).places
    assert [(obstacle.above_ground_m, obstacle.top_m) for obstacle in places.areas] == [(m, None) for m in heights_m]
    assert places.airfield.counts["taxiway"] == 1 and not places.approaches
    assert ["1 of the map's 4" in warning for warning in places.warnings] == [True] * ("airfield_mast" in name)


@pytest.mark.parametrize(
    ("name", "azimuth_deg", "expected_deg", "within_deg"),
    [
        ("files/02a_osm_level_tag.geojson", 0, 16.06, 0.01),
        ("outside/osm_max_level.geojson", 90, 29.25, 0.01),
        ("outside/osm_tree_diameter.geojson", 90, 3.4, 0.1),
        ("outside/osm_fence.geojson", 180, np.degrees(np.arctan(1 / 300)), 0.01),
        ("outside/osm_airfield_mast.geojson", 0, np.degrees(np.arctan(34 / 50)), 0.01),
    ],
)
def test_each_case_gives_the_horizon_that_its_geometry_does(name, azimuth_deg, expected_deg, within_deg):
    assert horizon_deg(name)[10 * azimuth_deg] == pytest.approx(expected_deg, abs=within_deg)


@pytest.mark.parametrize(("code", "taxiways", "buildings"), [("LFBO", 227, 125), ("EHLE", 115, 6)])
def test_the_real_answers_of_an_overpass_server(code, taxiways, buildings):
    facts = glidecast.describe(glidecast.read_any(real_file(f"airfields/{code}_overpass.json.gz")))
    assert [facts["features"][use] for use in ("boundary", "taxiway", "building")] == [1, taxiways, buildings]
    assert facts["obstacle_count"] == facts["estimated_heights"] == buildings
    assert facts["description"].startswith("1 boundary, ") and "OpenStreetMap contributors" in facts["credit"]
    assert f"The heights of {buildings} of" in facts["warnings"][0] and "holding_position" in facts["warnings"][1]


@pytest.mark.parametrize(
    ("tags", "height_m", "is_estimated"),
    [
        ({"building": "yes", "height": "12.5 m"}, 12.5, False),
        ({"building": "yes", "height": "40 ft"}, 12.192, False),
        ({"building": "yes", "height": "10'"}, 3.048, False),
        ({"building": "yes", "height": "8;21"}, 21, False),
        ({"building": "yes", "height": "tall", "building:levels": "4", "roof:levels": "1"}, 15, True),
        ({"building": "yes", "height": "-1", "ele": "580", "level": "2"}, 10, True),
        ({"building": "yes", "building:levels": "nan"}, 10, True),
        ({"aeroway": "hangar", "building": "yes", "building:levels": "1"}, 15, True),
        ({"man_made": "mast", "est_height": "44"}, 44, True),
        ({"aeroway": "windsock", "height": "6"}, 6, False),
    ],
)
def test_heights(tags, height_m, is_estimated):
    assert structure(tags)[1:3] == (pytest.approx(height_m), is_estimated)


@pytest.mark.parametrize(
    "tags",
    [
        {"building": "no"}, {"building": "yes", "location": "underground"}, {"power": "line", "height": "30"},
        {"natural": "peak", "height": "900"}, {"aeroway": "windsock"}, {"barrier": "fence"},
        {"aeroway": "aerodrome", "height": "150"}, {"highway": "primary", "bridge": "yes", "height": "9"},
    ],
)  # fmt: skip
def test_what_is_no_obstacle(tags):
    assert structure(tags) is None


@BOTH_FORMS
def test_a_height_that_cannot_be_read_is_named(text_of):
    warnings = read(text_of([node(0, 0, man_made="mast", height="about ten")])).warnings
    assert any("'about ten' (node 1)" in warning for warning in warnings)


@BOTH_FORMS
def test_a_relation_joins_its_ways_and_keeps_its_holes_and_their_islands(text_of):
    shore = ring_m(0, 0, 900, 900)
    outers = [shore[:3], shore[2:][::-1], ring_m(200, 200, 300, 300)]
    places = read(
        text_of([relation(outers, [ring_m(100, 100, 400, 400), ring_m(400, 100, 600, 400)], natural="water")])
    )
    found = [uses_at(places, *place_m) for place_m in ((800, 800), (150, 150), (500, 200), (250, 250), (950, 0))]
    assert found == [["water"], [], [], ["water"], []] and not places.warnings


@BOTH_FORMS
def test_a_loop_of_taxiway_is_a_line_and_a_tunnel_occupies_nothing(text_of):
    loop, tunnel = (
        way(ring_m(0, 0, 500, 500), aeroway="taxiway"),
        way([(0, 0), (9, 9)], highway="primary", tunnel="yes"),
    )
    places = read(text_of([loop, tunnel]))
    assert places.airfield.counts == {"taxiway": 1} and uses_at(places, 250, 250) == []
    assert "highway=primary (1)" in places.warnings[0]


def test_a_lake_whose_shore_is_not_all_in_the_file_is_named_and_leaves_the_water_unknown():
    pond, lake = way(ring_m(0, 0, 50, 50), natural="water"), relation([ring_m(99, 0, 900, 900)[:3]], natural="water")
    box_m = (-1000, -1000, 1000, 1000)
    assert read(overpass([pond], box_m)).airfield.water_known_in is not None
    places = read(overpass([pond, lake], box_m))
    assert places.airfield.water_known_in is None and "left out: relation 2" in places.warnings[0]


@BOTH_FORMS
@pytest.mark.parametrize("box_m", [(-1500, -1500, 1500, 1500), None, (-9000, -9000, 9000, 9000)])
def test_the_sea_lies_to_the_right_of_a_coastline_but_not_on_its_islands(text_of, box_m):
    """The coast runs east, with a pier of land that reaches south. In the largest box, it ends within the map."""
    west, east = [(-3000, 0), (0, 0), (0, -800)], [(0, -800), (300, -800), (300, 0), (3000, 0)]
    coastlines = [way(line_m, natural="coastline") for line_m in (east, west, ring_m(800, -900, 1000, -700))]
    places = read(text_of(coastlines, box_m))
    wet = [
        bool(uses_at(places, *place_m)) for place_m in ((-500, -100), (150, -900), (150, -400), (0, 500), (900, -800))
    ]
    assert wet == [True, True, False, False, False]
    assert any("coastline has gaps" in warning for warning in places.warnings) == (bool(box_m) and box_m[0] < -3000)


@pytest.mark.parametrize("seed", range(8))
def test_any_winding_coast_agrees_with_gdal_s_rasteriser(seed):
    chance = random.Random(seed)
    coast_m = [(east_m, chance.uniform(-800, 800)) for east_m in range(-1500, 1501, 150)]
    coast_m = coast_m[:: chance.choice((1, -1))]
    pieces = [way(coast_m[first : first + 5], natural="coastline") for first in range(0, 20, 4)]
    chance.shuffle(pieces)
    places = read(overpass(pieces, (-1100, -1100, 1100, 1100)))
    far_m = -2000 if coast_m[0][0] < 0 else 2000
    sea = shapely.Polygon([*coast_m, (coast_m[-1][0], far_m), (coast_m[0][0], far_m)])
    wet = rasterio.features.rasterize([sea], (10, 10), transform=rasterio.Affine(200, 0, -1000, 0, 200, -1000))
    assert [
        [len(uses_at(places, x_m, y_m)) for x_m in range(-900, 901, 200)] for y_m in range(-900, 901, 200)
    ] == wet.tolist()


def test_an_answer_with_separate_nodes_and_what_an_editor_has_deleted():
    corners = [{"type": "node", "id": n, "lat": 47 + n // 2 * 1e-3, "lon": 11 + n % 2 * 1e-3} for n in range(4)]
    house = {"type": "way", "id": 1, "nodes": [0, 1, 3, 2, 0], "tags": {"building": "yes", "height": "9"}}
    assert read(json.dumps({"version": 0.6, "elements": [house, house, *corners]})).obstacle_count == 1
    text = osm_xml([node(0, 0, man_made="mast"), node(9, 9, man_made="mast")])
    assert read(text.replace('<node id="1"', '<node action="delete" id="1"')).obstacle_count == 1


def test_a_map_across_the_180th_meridian_stays_in_one_piece():
    corners = [
        {"lat": lat, "lon": lon}
        for lat, lon in ((0, 179.99), (0, -179.99), (0.01, -179.99), (0.01, 179.99), (0, 179.99))
    ]
    (feature,) = read(overpass([{"type": "way", "geometry": corners, "tags": {"aeroway": "apron"}}])).airfield.features
    assert feature.shape.area == pytest.approx(0.02 * 0.01)


def test_its_boundary_can_be_an_allowed_area_and_the_rest_forbidden_ones(tmp_path):
    (file := tmp_path / "field.osm").write_text(osm_xml(small_airport()))
    assert [area.name for area in read_areas(file, "allowed")[0]] == ["Made-up Field"]
    forbidden = read_areas(file, "forbidden")[0]
    assert [area.group for area in forbidden] == ["taxiway", "taxiway", "apron", "building", "road", "water"]
    assert all("OpenStreetMap" in area.credit for area in forbidden)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (overpass(small_airport())[:900], "cut off"),
        (osm_xml(small_airport())[:900], "cut off"),
        (overpass(small_airport(), remark="runtime error: Query timed out"), "stopped before"),
        (
            osm_xml(small_airport()).replace("</osm>", "<remark>runtime error: out of memory</remark></osm>"),
            "stopped before",
        ),
        (overpass([]), "has no boundary"),
        (overpass([{"type": "node", "lat": 95, "lon": 0, "tags": {"man_made": "mast"}}]), "node 1"),
        (overpass([{"type": "way", "geometry": "x", "tags": [1]}]), "damaged"),
        (overpass([{"type": "way", "center": {"lat": 1, "lon": 1}, "tags": {"building": "yes"}}]), "incomplete"),
    ],
    ids=range(8),
)
def test_bad_files_are_refused_with_the_reason(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


@BOTH_FORMS
@pytest.mark.parametrize(("limit", "value"), [("MAX_OSM_BYTES", 500), ("MAX_FEATURES", 3), ("MAX_VERTICES", 9)])
def test_a_map_past_a_limit_is_refused(text_of, limit, value, monkeypatch):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match="Export only the airport"):
        read(text_of(small_airport()))


@BOTH_FORMS
def test_a_damaged_map_is_read_or_refused_but_never_crashes(text_of):
    elements = [*small_airport(), relation([ring_m(0, 0, 90, 90)], [ring_m(9, 9, 20, 20)], building="yes")]
    text, chance = (
        text_of([*elements, way([(-900, 0), (900, 0)], natural="coastline")], (-500, -500, 500, 500)),
        random.Random(1),
    )
    outcomes = set()
    for _ in range(150):
        at = chance.randrange(len(text))
        try:
            outcomes.add(
                type(read(text[:at] + chance.choice(["", "9", "-", '"', "e9", "0"]) + text[at + chance.randrange(4) :]))
            )
        except InputError:
            outcomes.add(InputError)
    assert InputError in outcomes and len(outcomes) > 1
