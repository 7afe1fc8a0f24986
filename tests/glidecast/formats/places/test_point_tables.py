from datetime import timedelta

import pytest

from glidecast.formats.places.files import parse_places, read_places
from glidecast.formats.places.point_tables import Site, read_sites
from glidecast.formats.tables import cells as table_cells
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.errors import InputError
from tests.support.places import THRESHOLD, moved, workbook, zipped

POINTS = [("Süd", 47.25, 11.5, 1524.0), ("P2", -33.5, -70.75, None)]


def read(content):
    return parse_places(content.encode() if isinstance(content, str) else content, "table.csv")


@pytest.mark.parametrize(
    "content",
    [
        "name,lat_deg,lon_deg,height_m\nSüd,47.25,11.5,1524\nP2,-33.5,-70.75,\n",
        "sep=;\r\nHöhe [m];LÄNGE;Breite;Name\r\n1 524,0;11,5;47,25;Süd\r\n;;;\r\nn/a;-70,75;-33,5;P2".encode("cp1252"),
        "ID|Name|Latitude|Longitude|Alt (ft)\n1|Süd|47°15'00\"N|11°30'00\"E|5,000\n2|P2|33.5°S|70.75°W|-\n".encode(
            "cp850"
        ),
        'Site list, "draft\n# checked\nname,position,altitudeFt\nSüd,"471500N 0113000E",5000\nP2,"-33.5, -70.75"\n',
        "name lat lon height\nSüd 47.25 11.5 1524\nP2 -33.5 -70.75 -\n",
        "X,Y,Z,name\n11.5,47.25,1524,Süd\n-70.75,-33.5,,P2\nTotal,13.75,1524,\nSurveyed in May\n",
        workbook(Points=[["Name", "Lat", "Lon", "Height"], ["Süd", timedelta(hours=47.25), "11,5", 1524], POINTS[1]]),
        zipped({"points.xlsx": workbook(Points=[["Name", "Lat", "Lon", "Height"], *POINTS])}),
    ],
    ids=range(8),
)
def test_points_read_the_same_however_they_were_typed(content):
    places = read(content)
    assert places.kind == "points"
    assert [(point.name, point.lat_deg, point.lon_deg, point.height_m) for point in places.points] == POINTS


def test_an_ellipsoid_height_is_brought_to_sea_level():
    (point,) = read("lat,lon,ellipsoid height\n29.2955,94.3222,2900\n").points
    assert point.height_m == pytest.approx(2900 + 32.56, abs=0.05)  # EGM96 is 32.56 m under the ellipsoid there.


def test_a_column_that_is_not_understood_is_named():
    assert "colour" in read("lat,lon,colour\n47,11,30\n").warnings[0]


def test_repeated_and_missing_names_become_unique():
    assert [point.name for point in read("name,lat,lon\nA,1,1\nA,2,2\n,3,3\n").points] == ["A", "A (2)", "point 3"]


def test_our_own_export_reads_back(tmp_path):
    write_csv(tmp_path / "out.csv", ["name", "lat_deg", "lon_deg"], [["=1+1", -1.5, 2.0]])
    assert read_places(tmp_path / "out.csv").points[0].name == "=1+1"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('lat,lon,height\n47,11,"1,234"\n', "line 2, column height: The comma .* thousands or decimals"),
        ("lat;lon;height\n47,2;11,3;1.234\n", "The point .* thousands or decimals"),
        ("lat,lon\n47,25,11,5\n", "decimal comma"),
        ("lat,lon\n119.7,39.5\n", "beyond 90°"),
        ("lat,lon,height\n47,11,99999\n", "line 2: Height 99999 is not within"),
        ("lat,lon,height,altitude\n47,11,1,2\n", "mean the same"),
        ("name,lat,height\nA,47,1\n", "line 1: The header has 'lat' but not all"),
        ("name,easting,northing\nA,680000,5230000\n", "grid coordinates.*--crs"),
        ('lat,lon,name\n47,11,"A\n48,11,B\n49,11,C\n', "line 2: A quotation mark is not closed"),
        (workbook(P=[["lat", "lon", "height"], [47, 11, "=500+80"]]), "sheet P, row 2, column height: The formula"),
        (workbook(P=[["lat", "lon"], [47, 11]])[:-40], "damaged or cut off"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "Save it as XLSX"),
    ],
    ids=range(12),
)
def test_refusals_name_the_cause(content, message):
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        read(content)


@pytest.mark.parametrize(("limit", "value"), [("MAX_ROWS", 10), ("MAX_CELLS", 30), ("MAX_TABLE_BYTES", 100)])
def test_limits(monkeypatch, limit, value):
    monkeypatch.setattr(table_cells, limit, value)
    for content in ("lat,lon\n" + "47,11\n" * 50, workbook(P=[["lat", "lon"], *[[47, 11]] * 50])):
        with pytest.raises(InputError, match="limit"):
            read(content)


def test_a_table_of_approaches():
    (approach,) = read("Runway,Lat,Lon,Elev (ft),True course,GPA,TCH (ft)\n08,47,11,2000,81.5,3.8,50\n").approaches
    assert (approach.name, approach.height_m, approach.course_deg) == ("08", 609.6, 81.5)
    assert (approach.gpa_deg, approach.tch_m, approach.caution) == (3.8, 15.24, None)


def test_a_path_is_flown_in_the_order_of_its_sequence():
    start, entry = moved(THRESHOLD, 270, 6000), moved(THRESHOLD, 240, 12_000)
    rows = [("east", 30, "THR", *THRESHOLD, ""), ("", 10, "ENTRY", *entry, 45), ("", 20, "FAF", *start, "")]
    (approach,) = read("\n".join(["path,seq,fix,lat,lon,turn", *(",".join(map(str, row)) for row in rows)])).approaches
    assert (approach.name, approach.course_deg, approach.length_m) == ("east", 90, 6000)
    assert [(leg.name, leg.turn_deg) for leg in approach.legs] == [("ENTRY", 45)]


def test_sites(tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text(
        "Site;Lat;Lon;Height;Above ground (m);Horizon file\nA;47,1;11,2;580;;surveys\\a.csv\nB;47;11;;2,5;\n"
    )
    assert read_sites(path).sites == (
        Site("A", 47.1, 11.2, 580, None, tmp_path / "surveys" / "a.csv"),
        Site("B", 47, 11, None, 2.5, None),
    )


@pytest.mark.parametrize(("cells", "message"), [(",900,", "not within"), (",,/surveys/a.csv", "not a relative")])
def test_sites_that_are_refused(tmp_path, cells, message):
    path = tmp_path / "sites.csv"
    path.write_text(f"lat,lon,height_m,above_ground_m,horizon_file\n47,11,{cells}\n")
    with pytest.raises(InputError, match=f"line 2.*{message}"):
        read_sites(path)
