"""Tables as surveyors and airports send them. Each right value was worked out by hand."""

import io

import openpyxl
import pytest

import glidecast
from glidecast import TableChoices
from glidecast.formats.places.horizons import read_survey
from glidecast.formats.places.point_tables import read_sites
from glidecast.runtime.errors import InputError
from tests.support.commands import run, run_json
from tests.support.places import workbook

THRESHOLD, RENO, MAST = (47.261611, 11.357), (39.505, -119.775), (47.260347, 11.346972)
UTM = "Point,X,Y,Z\nA,677500.1,5236700.2,580\n"


@pytest.fixture
def write(tmp_path):
    def write(content, name="table.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


@pytest.fixture
def read(write):
    return lambda content, **choices: glidecast.read_any(write(content), choices=TableChoices(**choices)).places


def formatted(*cells):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Lat", "Lon", "Elevation"])
    for column, (value, number_format) in enumerate(cells, 1):
        book.active.cell(2, column, value).number_format = number_format
    book.save(stream)
    return stream.getvalue()


POINTS = [
    (workbook(P=[["Latitude", None, None, "Longitude", None, None], [47, 15, 41.8, 11, 21, 25.2]]), THRESHOLD),
    ("Name,Latitude,,,Longitude,,,Elev (m)\nA,47,15,41.8,11,21,25.2,577\n", (*THRESHOLD, 577)),
    ("Lon Deg;Lon Min;Lon Sec;Lat Deg;Lat Min;Lat Sec\n11;21;25,2;47;15;41,8\n", THRESHOLD),
    ("lat_d,lat_m,lat_s,lat_hem,lon_d,lon_m,lon_s,lon_hem\n39,30,18,N,119,46,30,W\n", RENO),
    ("Lat,,,Lon,,\n°,',\"\"\"\",°,',\"\"\"\"\n-0,30,0,11,21,25.2\n", (-0.5, 11.357)),
    ("Name,Latitude,N/S,Longitude,E/W\nA,33.376,S,70.787,W\n", (-33.376, -70.787)),
    ("Latitude (DD.MMSS),Longitude (DD.MMSS)\n47.154180,11.212520\n", THRESHOLD),
    ("Latitude (°N),Longitude (°W),Height (m)\n39.505,119.775,1346\n", (*RENO, 1346)),
    ("Latitude,Longitude,Elev (')\n393018N,1194630W,4415\n", (*RENO, 1345.692)),
    ("Latitude,Longitude,Elevation\n,,(ft MSL)\n393018N,1194630W,4415\n", (*RENO, 1345.692)),
    ("Latitude,Longitude,Elevation,UOM\n393018N,1194630W,4415,FT\n", (*RENO, 1345.692)),
    ("Latitude,Longitude,Elevation\n393018N,1194630W,4415 ft MSL\n", (*RENO, 1345.692)),
    (formatted((39.505, '0.0"°N"'), (119.775, '0.0"°W"'), (4415, '0 "ft"')), (*RENO, 1345.692)),
    ("Lat,Lon,WGS84 Height (m)\n47.259,11.344,629.5\n", (47.259, 11.344, 581.048)),
    ("Lat,Lon,Height,Vertical datum\n47.259,11.344,629.5,ellipsoid\n", (47.259, 11.344, 581.048)),
    ("lat;lon\n47d15'37.25\"N;11d20'49.1\"E\n", MAST),
    ("lat;lon\n47°15'37.\"25N;11°20'49.\"10E\n", MAST),
    ("lat;lon\nN047.15.37.250;E011.20.49.100\n", MAST),
    ("Easting,Northing,EPSG\n677500.1,5236700.2,32632\n", (47.25975, 11.34619)),
]  # fmt: skip


@pytest.mark.parametrize(("content", "expected"), POINTS, ids=range(len(POINTS)))
def test_a_position_and_its_height(read, content, expected):
    (point,) = read(content).points
    assert (point.lat_deg, point.lon_deg, point.height_m)[: len(expected)] == pytest.approx(expected, abs=6e-6)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Latitude (DMS),Longitude (DMS)\n47.154180,11.212520\n", "dd.mmss if it is written so"),
        ("lat,lon,elevation (fathoms)\n47,11,5\n", "unit or a datum that is not known"),
        ("lat,lon,elevation,unit\n47,11,5,cubits\n", "'cubits' is not known"),
        ("lat,lon,elevation,height offset\n47,11,500,2\n", "'height offset' is not used"),
        ("name,lat,lon,\nA,47,11,580\n", "Column 4, which has no heading"),
        ("lat,lon,datum\n47,11,Bessel local\n", "'Bessel local' is not known"),
        ("Runway,MAG BRG,Lat,Lon\n26,258,47,11\n", "The course is magnetic"),
        ("Runway,Course (°M),Lat,Lon\n26,258,47,11\n", "The course is magnetic"),
        (UTM, "grid coordinates"),
        ("0 25 hangar\n60 2\n90 7\n180 7\n240 10\n300 4\n", "line 1: The row is not two numbers"),
    ],
)
def test_what_could_mislead_is_refused(read, content, message):
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "gpa_deg", "tch_m", "doubted"),
    [
        (
            "Runway,Course,Lat,Lon,Elevation (ft),Glide path (%),TCH (ft)\n26,261.05,{},{},1894,5.2,55",
            2.977,
            16.764,
            "",
        ),
        ("Runway,Course,Lat,Lon,Elevation (ft),GPA,TCH\n26,261.05,{},{},1894,3,55", 3, 16.764, "'TCH' has no unit"),
        ("Runway,Course,Lat,Lon,Elevation (m),GPA,TCH\n26,261.05,{},{},577.291,3,55", 3, 55, "55 m is unusual"),
        ("RWY,True BRG,THR coordinates,THR elevation (ft)\n26,261.05°,{} {},1894", 3, 15, ""),
        ("Runway,Course (°T),Lat,Lon,Elevation (ft),GP,RDH (ft)\n26,261.05,{},{},1894,3.77,50", 3.77, 15.24, ""),
    ],
)
def test_runway_tables(read, content, gpa_deg, tch_m, doubted):
    places = read(content.format("471541.80N", "0112125.20E") + "\n")
    one = places.approaches[0]
    found = one.lat_deg, one.lon_deg, one.height_m, one.course_deg, one.gpa_deg, one.tch_m
    assert found == pytest.approx((*THRESHOLD, 577.291, 261.05, gpa_deg, tch_m), abs=5e-4)
    assert doubted in " ".join(places.warnings) and bool(doubted) == bool(places.warnings)


@pytest.mark.parametrize(
    ("content", "expected_deg"),
    [
        ("Azimuth,Elevation (%)\n0,36.4\n90,5.2\n180,17.6\n270,3.5\n", [20, 2.98, 9.98, 2]),
        ("Azimuth (grad),Elevation (grad)\n0,20\n100,4\n200,10\n300,2\n", [18, 3.6, 9, 1.8]),
        ("Azimut (Grad);Höhenwinkel (Grad)\n0;20\n90;4\n180;10\n270;2\n", [20, 4, 10, 2]),
        ("Azimuth,Vertical angle\n0,70\n90,87\n180,80\n270,88\n", [20, 3, 10, 2]),
        ("Azimuth,Vertical angle\n0,20\n90,3\n180,10\n270,2\n", [20, 3, 10, 2]),
        ("Hz (gon),V (gon)\n0,80\n100,96\n200,90\n300,97\n", [18, 3.6, 9, 2.7]),
        ("0 25 # hangar\n60 2\n90 7 # roof\n180 7\n270 10\n", [25, 7, 7, 10]),
        (
            "A\t\tH_hor\n-180\t\t20\n-90\t\t3\n0\t\t10\n90\t\t2\n180\t\t20\n\nA: Azimuth (0 = S, 90 = W)\n",
            [20, 3, 10, 2],
        ),
        ("Azimuth from,Azimuth to,Elevation\n350,90,5\n90,120,30\n120,350,6\n", [5, 30, 6, 6]),
        ("lat,lon,azimuth,elevation\n47,11,0,9\n47,11,90,3\n47,11,180,4\n47,11,270,2\n", [9, 3, 4, 2]),
    ],
)
def test_horizons(write, content, expected_deg):
    summary = glidecast.describe(glidecast.read_any(write(content)))
    assert summary["elevation_deg"][::90] == pytest.approx(expected_deg, abs=0.006)
    assert read_survey(write(content)).horizon == glidecast.read_any(write(content)).places.horizon


OBSTACLES = [
    ("Obstacle,Type,Latitude,Longitude,Elevation (ft),Height AGL (ft)\nOB1,BUILDING,{},{},2054,148\n", 626.059, 45.11),
    ("ID,Latitude,Longitude,Elevation (m),Height (m)\nOB1,{},{},626,45\n", 626, 45),
    ("Name,Latitude,Longitude,Elevation,Bearing,Distance\nA,{},{},62,45,800\n", 62, 10),
    ("geoLat,geoLong,ValElev (ft),valHgt (ft),ValElev (m),valHgt (m)\n{},{},1640.4,820.2,500,250\n", 500, 250),
    ("Lat,Lon,Ground elevation (m),Height (m),Type\n{},{},581,45,mast\n", 626, 45),
    ("Lat,Lon,height AGL\n{},{},30\n", None, 30),
]  # fmt: skip


@pytest.mark.parametrize(("content", "top_m", "tall_m"), OBSTACLES, ids=range(len(OBSTACLES)))
def test_an_obstacle_list_is_neither_points_nor_a_horizon(write, content, top_m, tall_m):
    file = write(content.format("471537.25N", "0112049.10E"))
    contents = glidecast.read_any(file)
    (one,) = contents.places.areas
    assert (contents.kind, contents.places.points) == ("obstacles", ())
    assert (*one.outline[0], one.top_m, one.above_ground_m) == pytest.approx((*MAST, top_m, tall_m), abs=5e-4)
    with pytest.raises(InputError, match="not a horizon"):
        read_survey(file)


def test_a_site_stands_on_its_ground_and_its_mast(write, tmp_path):
    file = write("Name,Lat,Lon,Elevation (m),Antenna height (m)\nA,47.259,11.344,581,3\n")
    assert read_sites(file).sites[0][3:5] == (584, None)
    run_json("import", tmp_path / "s.toml", file)
    study = glidecast.load_study(tmp_path / "s.toml")
    assert (study.points, study.siting.sites[0].height_m) == ((), 584)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [("gbk", ["林芝机场跑道入口", "最后进近定位点"]), ("cp949", ["김포공항 활주로", "최종접근점"])],
)
def test_chinese_and_korean_names(read, encoding, names):
    content = "name,lat,lon\n" + "".join(f"{name},29.3,94.3\n" for name in names)
    assert [point.name for point in read(content.encode(encoding)).points] == names


def test_grids_are_read_once_their_system_is_given(read):
    point = read(UTM, crs="EPSG:32632").points[0]
    assert (point.lat_deg, point.lon_deg, point.height_m) == pytest.approx((47.25975, 11.34619, 580), abs=6e-6)
    swapped = read(UTM.replace("X,Y", "Y,X"), crs="EPSG:32632")
    assert swapped.points[0] == point and "X was taken as the northing" in swapped.warnings[0]
    with pytest.raises(InputError, match="outside the area of"):
        read(UTM, crs="EPSG:27700")
    with pytest.raises(InputError, match="zones 32 and 33"):
        read("Easting,Northing,Zone\n677500,5236700,33T\n", crs="EPSG:32632")


def test_the_commands_take_every_choice(write, tmp_path):
    file = write("P,A,B,C,D\nKran,677500.1,5236700.2,2054,7\n")
    options = ["--kind", "obstacles", "--crs", "32632", "--unit", "C=ft", "--column", "5=ignore"]
    options += [part for pair in ("P=name", "A=easting", "B=northing", "C=top") for part in ("--column", pair)]
    assert run("inspect", file).status == 2
    assert run_json("inspect", file, *options)["obstacles"][0]["top_m"] == pytest.approx(626.0592)
    run_json("import", tmp_path / "s.toml", file, *options)
    assert glidecast.load_study(tmp_path / "s.toml").obstacles[0].name == "Kran"
    point = write('{"type": "Point", "coordinates": [11.37, 47.263, 700]}', "point.geojson")
    assert run_json("inspect", point, "--height-datum", "ellipsoid")["points"][0]["height_m"] == pytest.approx(
        651.6, abs=0.05
    )


def test_a_horizon_that_needed_choices_is_written_into_the_study(write, tmp_path):
    run_json("import", tmp_path / "s.toml", write("az,el\n0,10\n200,20\n"), "--unit", "az=gon", "--unit", "el=gon")
    station = glidecast.load_study(tmp_path / "s.toml").station
    assert (station.horizon, station.horizon_file) == (((0, 9), (180, 18)), None)


@pytest.mark.parametrize(
    ("content", "name", "words"),
    [
        (b"AC1032" + bytes(200), "plan.bin", "DWG.*Save it as DXF"),
        ('<?xml version="1.0"?><LandXML version="1.2"></LandXML>', "a.xml", "LandXML.*GeoTIFF"),
        ("<AIXM-Snapshot></AIXM-Snapshot>", "a.xml", "AIXM 4.5"),
        ("APPCH:010,A,I22L,FIX,K6;\nAPPCH:020,A,I22L,FIX,K6;\n", "KEWR.dat", "X-Plane's CIFP"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "a.xls", "XLS.*XLSX"),
        (b"7z\xbc\xaf\x27\x1c" + bytes(60), "a.7z", "7-Zip.*Unpack"),
    ],
    ids=range(6),
)
def test_a_known_format_is_named_with_its_conversion(write, content, name, words):
    with pytest.raises(InputError, match=words):
        glidecast.read_any(write(content, name))
