import json
import math

import numpy as np
import pytest

from glidecast.exchange.map_export import write_features
from glidecast.formats.places.files import parse_places, read_places
from glidecast.formats.places.maps.features import Feature
from glidecast.formats.places.maps.own_features import study_features
from glidecast.formats.procedures.drawn_paths import Vertex, approach_along
from glidecast.geo.frames import Position
from glidecast.runtime.errors import InputError
from glidecast.study.tables.places import Approach, Leg, Obstacle, Point
from glidecast.study.tables.station import Station
from tests.support.places import THRESHOLD, moved, zipped

APPROACH = Approach(
    name="<b>08</b> & Süd", lat_deg=46.0, lon_deg=8.0, height_m=300.0, course_deg=90.0, runway="08", caution="1",
    legs=(Leg(name="A", lat_deg=45.9, lon_deg=7.8, height_m=1500.0, turn_deg=-40.0), Leg(lat_deg=45.95, lon_deg=7.8)),
)  # fmt: skip
TRACK = [Position(45.9, 7.8, 1500), Position(46.0, 7.9, 700), Position(46.0, 7.99, 360)]
# Seen from the threshold, the vertex 6 km out lies on a glide path of 3.5° that crosses at 15 m.
LINE = [
    (*moved(THRESHOLD, 240, 12_000), 1500.0),
    (*moved(THRESHOLD, 270, 6000), 315 + 6000 * math.tan(math.radians(3.5)) + 6000**2 / (2 * 6_378_000)),
    (*THRESHOLD, 300.0),
]


def read(text):
    return parse_places(text.encode(), "map")


def kml(*placemarks):
    marks = "".join(f"<Placemark><name>drawn</name>{mark}</Placemark>" for mark in placemarks)
    return f'\n<?xml version="1.0" encoding="UTF-16"?><kml xmlns="urn:any"><Folder>{marks}</Folder></kml>'


def kml_line(mode):
    coordinates = "\n".join(f"{lon}, {lat}, {height}" for lat, lon, height in LINE)
    return kml(f"<LineString><altitudeMode>{mode}</altitudeMode><coordinates>{coordinates}</coordinates></LineString>")


def geojson(kind, coordinates, **properties):
    return json.dumps(
        {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}
    )


@pytest.mark.parametrize("ending", [".geojson", ".kml", ".KMZ"])
def test_a_study_comes_back_whole(tmp_path, ending):
    points = (Point(name="1", lat_deg=46.0, lon_deg=7.9, height_m=0.0, approach="26"), Point(lat_deg=-1.0, lon_deg=2.0))
    station = Station(
        lat_deg=46.001, lon_deg=8.01, above_ground_m=3.0, gad="B", receivers=3, horizon=((0, 2), (90, 5.5))
    )
    obstacles = (Obstacle(name="hangar", outline=((46.0, 8.0), (46.0, 8.001), (46.001, 8.0)), above_ground_m=22.5),)
    path = tmp_path / f"study{ending}"
    write_features(path, study_features([(APPROACH, TRACK)], points, station, obstacles))
    places = read_places(path)
    assert (places.approaches, places.points, places.station, places.areas) == ((APPROACH,), points, station, obstacles)
    assert not places.warnings


def test_an_edit_to_our_own_line_is_not_dropped_silently(tmp_path):
    path = tmp_path / "study.kml"
    write_features(path, study_features([(APPROACH, TRACK)]))
    assert (
        "edited in another program"
        in read(path.read_text("utf-8").replace("7.9,46.0", "7.91,46.0")).approaches[0].caution
    )


def test_any_features_can_be_written(tmp_path):
    features = [Feature("point", "site\x01", [Vertex(46.0, 8.0)], {"rank": np.int64(1), "availability": math.nan})]
    write_features(tmp_path / "sites.geojson", features)
    (member,) = json.loads((tmp_path / "sites.geojson").read_text())["features"]
    assert member["geometry"] == {"type": "Point", "coordinates": [8, 46]}
    assert member["properties"] == {"name": "site\x01", "rank": 1, "availability": None}
    write_features(tmp_path / "sites.kml", features)
    assert read_places(tmp_path / "sites.kml").points[0].name == "site"
    with pytest.raises(InputError, match="not that of a map format"):
        write_features(tmp_path / "sites.shp", features)


@pytest.mark.parametrize(
    "text",
    [
        kml_line("absolute"),
        kml(
            "<gx:Track><altitudeMode>absolute</altitudeMode>{}</gx:Track>".format(
                "".join(f"<gx:coord>{x} {y} {z}</gx:coord>" for y, x, z in LINE)
            )
        ),
        geojson("MultiLineString", [[[lon, lat, height] for lat, lon, height in LINE]], Name="drawn"),
        "<gpx><rte><name>drawn</name>{}</rte></gpx>".format(
            "".join(f'<rtept lat="{y}" lon="{x}"><ele>{z}</ele></rtept>' for y, x, z in LINE)
        ),
    ],
    ids=range(4),
)
def test_a_foreign_line_becomes_an_approach(text):
    (approach,) = read(text).approaches
    assert (approach.name, approach.lat_deg, approach.lon_deg, approach.height_m) == ("drawn", *THRESHOLD, 300)
    assert (approach.course_deg, approach.length_m, approach.gpa_deg) == (90, 6000, 3.5)
    assert [(leg.lat_deg, leg.lon_deg, leg.height_m) for leg in approach.legs] == LINE[:1]
    assert "last vertex" in approach.caution


@pytest.mark.parametrize(
    "text",
    [kml_line("relativeToGround"), kml_line(""), geojson("LineString", [[lon, lat, 0] for lat, lon, _ in LINE]),
     geojson("LineString", [[lon, lat, 900] for lat, lon, _ in LINE])],
    ids=range(4),
)  # fmt: skip
def test_heights_that_are_not_clearly_a_descent_above_sea_level_are_not_used(text):
    (approach,) = read(text).approaches
    assert (approach.height_m, approach.legs[0].height_m, approach.gpa_deg) == (None, None, 3)


def test_a_recorded_track_is_thinned_but_keeps_its_level_part():
    track = [Vertex(*moved(THRESHOLD, 270, out_m), 300 + 0.06 * min(out_m, 7000)) for out_m in range(15_000, -1, -25)]
    approach = approach_along("track", track)
    assert (approach.length_m, [leg.height_m for leg in approach.legs]) == (7000, [720])


def test_areas_and_their_heights():
    ring = [[8, 46], [8.001, 46], [8, 46.001], [8, 46]]
    extruded = kml(
        "<Polygon><altitudeMode>relativeToGround</altitudeMode><outerBoundaryIs><LinearRing><coordinates>"
        f"{' '.join(f'{lon},{lat},15.24' for lon, lat in ring)}</coordinates></LinearRing></outerBoundaryIs></Polygon>"
    )
    for text in (extruded, geojson("Polygon", [ring], height="50 ft")):
        (area,) = read(text).areas
        assert (area.outline, area.above_ground_m) == (((46, 8), (46, 8.001), (46.001, 8)), 15.24)
    assert "10 m high" in read(geojson("Polygon", [ring])).warnings[0]


def test_geojson_in_a_named_grid():
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    (point,) = read(json.dumps({"type": "Point", "coordinates": [500_000, 0], "crs": crs})).points
    assert (point.lat_deg, point.lon_deg) == pytest.approx((0, 9))  # The origin of UTM zone 32.


def test_gpx_waypoints():
    places = read('<gpx xmlns="urn:any"><wpt lat="46.5" lon="-8"><ele>612</ele><name>mast</name></wpt></gpx>')
    assert (places.kind, places.points) == ("points", (Point(name="mast", lat_deg=46.5, lon_deg=-8.0, height_m=612.0),))


def test_a_kmz_is_read_in_memory_and_its_links_are_not_followed(tmp_path):
    (tmp_path / "linked.kml").write_text(kml_line("absolute"))
    link = f"<NetworkLink><Link><href>{tmp_path / 'linked.kml'}</href></Link></NetworkLink>"
    text = kml("<Point><coordinates>8,46</coordinates></Point>").replace("<Folder>", f"<Folder>{link}")
    places = parse_places(zipped({"files/icon.png": b"", "../doc.kml": text}), tmp_path / "in" / "a.kmz")
    assert (len(places.points), places.approaches, places.warnings) == (1, (), ("Network links were not followed.",))
    assert [path.name for path in tmp_path.iterdir()] == ["linked.kml"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE kml [<!ENTITY a "aaaa">]><kml>&a;</kml>', "entities"),
        (kml_line("absolute")[:-30], "line 4: The XML is broken"),
        (kml("<Point><coordinates>8,5,46,5</coordinates></Point>"), "line 2: .* not a longitude"),
        ("<kml>" + "<Folder>" * 200, "levels"),
        (kml(), "no point, line or area"),
        (geojson("Point", [680_000, 5_230_000]), "feature 1: .*--crs"),
        (geojson("Point", [8, math.nan]), "not a longitude"),
        (geojson("Point", [8, 46])[:-5], "line 1: The GeoJSON is damaged"),
        (geojson("LineString", [[8, 46], [8, 46]]), "no vertex 100 m"),
        (geojson("LineString", [[8, 46], [8, 48]]), "Final length"),
        (geojson("LineString", [[8, 46], [8, 46.1]], glidecast="approach"), "lat_deg is missing"),
    ],
    ids=range(11),
)
def test_refusals_name_the_cause(text, message):
    with pytest.raises(InputError, match=f"map.*{message}"):
        read(text)


@pytest.mark.parametrize(("kind", "count"), [("MultiPoint", 10_001), ("LineString", 200_001)])
def test_limits(kind, count):
    with pytest.raises(InputError, match="more than"):
        read(geojson(kind, [[8, 46]] * count))
