"""One mast, hangar and wall in each format that obstacles come in."""

import json
import random
import sqlite3
import struct
from contextlib import closing, suppress

import ezdxf
import pyproj
import pytest
import shapefile
import shapely

import glidecast
from glidecast import TableChoices
from glidecast.formats.places.maps import geojson
from glidecast.runtime.caching import clear_caches
from glidecast.runtime.errors import InputError, MissingCrsError
from tests.support import case_file
from tests.support.places import zipped

X, Y, PLACE = 677500.1, 5236700.2, (47.25975, 11.34619)
SQUARE = [(X, Y), (X, Y + 20), (X + 20, Y + 20), (X + 20, Y), (X, Y)]
UTM = TableChoices(crs="EPSG:32632")
FAA_LINE = "32-900001 O US NV RENO             39 30 18.00N 119 46 30.00W TOWER              1 00195 04605 R 1 A N 2020AWP00001OE {} 2020100\n"  # noqa: E501
FAA_TABLE = "OAS,CITY,LATDEC,LONDEC,DMSLAT,DMSLON,TYPE,AGL,AMSL,ACTION\n"
FAA_ROW = "32-900001,RENO,39.505,-119.775,39 30 18.00N,119 46 30.00W,TOWER,00195,04605,{}\n"


def feature(tag, identifier, body):
    state = f"<a:{tag}TimeSlice><a:interpretation>BASELINE</a:interpretation>{body}</a:{tag}TimeSlice>"
    return f"<a:{tag}><gml:identifier>{identifier}</gml:identifier><a:timeSlice>{state}</a:timeSlice></a:{tag}>"


def aixm(*features):
    return f'<m xmlns:a="http://www.aixm.aero/schema/5.1">{"".join(features)}</m>'


def structure(shape, tag="location", unit="FT"):
    part = f'<a:verticalExtent uom="{unit}">100</a:verticalExtent><a:horizontalProjection_{tag}>{shape}'
    return feature("VerticalStructure", "v", f"<a:part><a:P>{part}</a:horizontalProjection_{tag}></a:P></a:part>")


def elevated(geometry, crs="urn:ogc:def:crs:EPSG::4326"):
    return f'<a:Elevated srsName="{crs}">{geometry}<a:elevation uom="M">626</a:elevation></a:Elevated>'


def write_shapefile(folder):
    with shapefile.Writer(folder / "a") as writer:
        for name in ("NAME", "ELEV_FT", "HEIGHT_FT"):
            writer.field(name, "C" if name == "NAME" else "N")
        writer.poly([SQUARE])
        writer.record("Hangar Süd", 2000, 50)
    (folder / "a.prj").write_text(pyproj.CRS(32632).to_wkt("WKT1_ESRI"))
    return folder / "a.shp"


def write_geopackage(folder):
    with closing(sqlite3.connect(folder / "a.gpkg")) as database:
        database.executescript(
            """CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);
            INSERT INTO gpkg_spatial_ref_sys VALUES (7, 'EPSG', 32632, '');
            CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id);
            INSERT INTO gpkg_geometry_columns VALUES ('obstacles', 'geom', 7);
            CREATE TABLE obstacles (fid, geom, name, height_m, radius_m);"""
        )
        for shape in (shapely.Point(X, Y), shapely.LineString(SQUARE[:3]), shapely.MultiPolygon([(SQUARE, [])])):
            blob = b"GP\0\3" + struct.pack("<i4d", 7, 0, 0, 0, 0) + shape.wkb
            database.execute("INSERT INTO obstacles VALUES (1, ?, 'A', 18, 4)", [blob])
        database.commit()
    return folder / "a.gpkg"


def write_drawing(folder, form="asc"):
    drawing = ezdxf.new()
    drawing.modelspace().add_point((X, Y, 626))
    drawing.modelspace().add_lwpolyline(SQUARE[:4], close=True, dxfattribs={"elevation": 600})
    drawing.modelspace().add_line(*SQUARE[:2], dxfattribs={"thickness": 4})
    drawing.modelspace().add_line(*SQUARE[1:3])
    drawing.saveas(folder / "a.dxf", fmt=form)
    return folder / "a.dxf"


def read(file, content=None, choices=None):
    if content is not None:
        file.write_bytes(content.encode() if isinstance(content, str) else content)
    return glidecast.read_any(file, choices=choices).places


@pytest.mark.parametrize(
    "content", [FAA_LINE.format("A") + FAA_LINE.format("D"), FAA_TABLE + FAA_ROW.format("A") + FAA_ROW.format("D")]
)
def test_the_faas_file_in_both_layouts_is_in_feet(tmp_path, content):
    places = read(tmp_path / "dof", content)
    (one,) = places.areas
    assert (*one.outline[0], one.top_m, one.above_ground_m) == pytest.approx((39.505, -119.775, 1403.604, 59.436))
    assert "dismantled" in " ".join(places.warnings)


def test_a_shapefile_alone_or_in_an_archive(tmp_path):
    (one,) = read(write_shapefile(tmp_path)).areas
    assert (one.name, one.shape, one.top_m, one.above_ground_m) == ("Hangar Süd", "area", 609.6, 15.24)
    assert one.outline[0] == pytest.approx(PLACE, abs=6e-6)
    assert read(tmp_path / "b.zip", zipped({file.name: file.read_bytes() for file in tmp_path.iterdir()})).areas == (
        one,
    )
    (tmp_path / "a.prj").unlink()
    with pytest.raises(MissingCrsError):
        read(tmp_path / "a.shp")
    assert read(tmp_path / "a.shp", choices=UTM).areas == (one,)


def test_a_real_shapefile():
    obstacles = read(case_file("files/16a_obstacles_shapefile.zip")).areas
    assert [one.top_m for one in obstacles] == pytest.approx([60.84, 63.71, 70.88, 61.01], abs=0.005)
    assert obstacles[0].outline[0] == pytest.approx((17.24, 99.82), abs=0.01)


def test_a_geopackage(tmp_path):
    found = [(one.shape, one.above_ground_m, one.radius_m) for one in read(write_geopackage(tmp_path)).areas]
    assert found == [("point", 18, 4), ("line", 18, 4), ("area", 18, 4)]


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_a_drawing(tmp_path, form):
    with pytest.raises(MissingCrsError):
        read(write_drawing(tmp_path, form))
    places = read(tmp_path / "a.dxf", choices=UTM)
    assert [(one.shape, one.top_m) for one in places.areas] == [("point", 626), ("area", 600), ("line", None)]
    assert places.areas[2].above_ground_m == 4 and "1 entities were left out" in " ".join(places.warnings)
    assert places.areas[0].outline[0] == pytest.approx(PLACE, abs=6e-6)


def test_aixm_structures(tmp_path):
    ring = "<gml:exterior><gml:posList>47 11 47 11.001 47.001 11 47 11</gml:posList></gml:exterior>"
    text = aixm(
        structure(elevated("<gml:pos>47 11</gml:pos>")),
        structure(
            elevated("<gml:posList>11 47 11.001 47</gml:posList>", "urn:ogc:def:crs:OGC:1.3:CRS84"), "linearExtent"
        ),
        structure(elevated(ring), "surfaceExtent"),
    )
    found = [(one.shape, one.outline[0], one.top_m, one.above_ground_m) for one in read(tmp_path / "a", text).areas]
    assert found == [(shape, (47, 11), 626, 30.48) for shape in ("point", "line", "area")]
    with pytest.raises(InputError, match="unit 'fl' of verticalExtent"):
        read(tmp_path / "a", aixm(structure(elevated("<gml:pos>47 11</gml:pos>"), unit="FL")))


def test_aixm_runways(tmp_path):
    parts = [
        feature("AirportHeliport", "h", "<a:locationIndicatorICAO>LOWI</a:locationIndicatorICAO>"),
        feature("Runway", "r", '<a:associatedAirportHeliport xlink:href="urn:uuid:h"/>'),
    ]
    for name, position in (("08", "47.258889 11.332222"), ("26", "47.261611 11.357")):
        direction = f'<a:designator>{name}</a:designator><a:usedRunway xlink:href="urn:uuid:r"/>'
        where = f"<a:role>THR</a:role><a:location>{elevated(f'<gml:pos>{position}</gml:pos>')}</a:location>"
        parts.append(
            feature("RunwayCentrelinePoint", f"p{name}", f'{where}<a:onRunway xlink:href="urn:uuid:d{name}"/>')
        )
        parts.append(feature("RunwayDirection", f"d{name}", direction))
    places = read(tmp_path / "a", aixm(*parts))
    one = places.approaches[1]
    assert (one.airport, one.runway, one.lat_deg, one.height_m) == ("LOWI", "26", 47.261611, 626)
    assert one.course_deg == pytest.approx(260.84, abs=0.02) and places.runways[0].name == "08/26"


def test_xplanes_gls_rows(tmp_path):
    rows = "15 40.69 -74.17 10 21083 80 300205.829 G22A KEWR K6 22L GLS\n"
    rows += "16 40.697856528 -74.161356806 10 21083 42.8 300205.829 J22L KEWR K6 22L G22A\n"
    places = read(tmp_path / "earth_nav.dat", f"I\n1150 Version\n\n{rows}99\n")
    one = places.approaches[0]
    assert (one.course_deg, one.gpa_deg, one.tch_m, places.station.place) == (205.829, 3, 13.045, (40.69, -74.17))


def layer(geometry, coordinates, count=1, **properties):
    one = {"type": "Feature", "properties": properties, "geometry": {"type": geometry, "coordinates": coordinates}}
    return json.dumps({"type": "FeatureCollection", "features": [one] * count})


def test_tops_and_units_in_maps(tmp_path, monkeypatch):
    file, ring = tmp_path / "a", [[11, 47, 626], [11.001, 47, 626], [11, 47.001, 626], [11, 47, 626]]
    corners = " ".join(",".join(map(str, corner)) for corner in ring)
    polygon = f"<altitudeMode>absolute</altitudeMode><outerBoundaryIs><LinearRing><coordinates>{corners}"
    kml = f"<kml><Placemark><Polygon>{polygon}</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark></kml>"
    assert read(file, kml).areas[0].top_m == read(file, layer("Polygon", [ring])).areas[0].top_m == 626
    flat = [[corner[:2] for corner in ring]]
    assert read(file, layer("Polygon", flat, height=150, UOM="FT")).areas[0].above_ground_m == 45.72
    mast = read(file, layer("Point", [11, 47], man_made="mast", height="30", ele="580")).areas[0]
    assert (mast.shape, mast.top_m, mast.above_ground_m) == ("point", None, 30)
    monkeypatch.setattr(geojson, "MAX_MAP_BYTES", 1000)
    assert read(file, layer("Point", [11, 47], 50, type="tree", height_m=9)).obstacle_count == 50


@pytest.mark.parametrize("write", [write_shapefile, write_geopackage, write_drawing])
def test_damage_gives_a_result_or_a_clear_error(tmp_path, write):
    file, chance = write(tmp_path), random.Random(17)
    whole = file.read_bytes()
    with pytest.raises(InputError):
        read(file, whole[: len(whole) * 2 // 3], UTM)
    for _ in range(12):
        content = bytearray(whole)
        for _ in range(4):
            content[chance.randrange(len(content))] = chance.randrange(256)
        clear_caches()
        with suppress(InputError):
            assert read(file, bytes(content), UTM).kind
