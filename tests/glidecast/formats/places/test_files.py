import gzip
import io
import zipfile
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from glidecast.formats.places.files import parse_places, read_places
from glidecast.formats.places.maps.geojson import geojson_text
from glidecast.formats.places.maps.kml import kml_text
from glidecast.formats.places.maps.own_features import study_features
from glidecast.geo.frames import Position
from glidecast.runtime.errors import InputError
from glidecast.study.tables.places import Obstacle, Point
from tests.support import real_file
from tests.support.places import ANNEX_FILE, ANNEX_WIRE, as_file, made_up_airport, workbook, zipped

FORMATS = [
    "ARINC 424", "FAS data block", "GeoJSON", "KML", "GPX", "CSV horizon", "RTKLIB elevation mask", "CSV points",
    "CSV paths", "CSV approaches", "XLSX points", "OurAirports runways",
]  # fmt: skip
PIECES = st.binary(min_size=1, max_size=1) | st.sampled_from(
    [b"", b"\n", b",", b";", b'"', b" ", b"-", b"0", b"9", b"NaN", b"1e999", b"null", b"[]", b"<", b"\xff", b"\0"]
)
MUTATIONS = st.lists(
    st.tuples(st.integers(0, 10**6), st.sampled_from([0, 1, 1, 1, 2, 5, 133, 10**6]), PIECES),
    min_size=1, max_size=3,
)  # fmt: skip


@cache
def samples():
    airport = parse_places(as_file(made_up_airport()), "a")
    features = study_features(
        [(airport.approaches[0], [Position(45.9, 8, 900), Position(46, 8, 320)])], [Point(lat_deg=46.0, lon_deg=8.0)],
        airport.station, [Obstacle(outline=((46.0, 8.0), (46.0, 8.1), (46.1, 8.0)))],
    )  # fmt: skip
    contents = [
        as_file(made_up_airport()),
        f"first: {ANNEX_FILE}\nsecond: 94 {ANNEX_WIRE} 26 13\n",
        geojson_text(features),
        kml_text(features, "study"),
        '<gpx><wpt lat="46" lon="8"/><trk><trkseg><trkpt lat="46.1" lon="8"><ele>900</ele></trkpt>'
        '<trkpt lat="46.0001" lon="8"><ele>301</ele></trkpt>'
        '<trkpt lat="46" lon="8"><ele>300</ele></trkpt></trkseg></trk></gpx>',
        "azimuth;elevation\n0;1,5\n90;2\n90;12\n270;3\n360;2\n",
        "% mask\n0 10\n90 20\n360 5\n",
        'name,lat,lon,height (ft)\n"A, north",471541.8N,11°21\'25"E,"1,903.5"\nB,47.2,11.3,\n',
        "path,seq,lat,lon,height,turn\nA,1,45.9,7.9,1200,30\nA,2,45.95,8,620,\nA,3,46,8,300,\n",
        "name,lat,lon,course,gpa,length\n26,47.26,11.35,261,3.77,9 km\n",
        workbook(Points=[["name", "lat", "lon"], ["A", 47.2, 11.3]]),
        "airport_ident,length_ft,le_ident,le_latitude_deg,le_longitude_deg,he_ident,he_latitude_deg,he_longitude_deg\n"
        "XMPL,6562,18,46.018,8,36,46,8\n",
    ]
    return {
        name: text.encode() if isinstance(text, str) else text for name, text in zip(FORMATS, contents, strict=True)
    }


def mutated(content, mutations):
    for position, length, piece in mutations:
        at = position % (len(content) + 1)
        content = content[:at] + piece + content[at + length :]
    return content


def assert_reads_or_is_refused(content):
    try:
        places = parse_places(content, "mutant")
    except InputError as error:
        assert error.file == "mutant"
        assert error.mend
        return
    if places:
        assert (
            places.approaches or places.points or places.areas or places.station or places.horizon or places.catalogue
        )
        azimuths_deg = [azimuth_deg for azimuth_deg, _ in places.horizon]
        assert azimuths_deg == sorted(set(azimuths_deg))
        assert all(0 <= azimuth_deg < 360 for azimuth_deg in azimuths_deg)


@pytest.mark.parametrize("name", FORMATS)
def test_each_format_is_known_by_its_content_also_when_packed(name):
    content = samples()[name]
    for packed in (content, gzip.compress(content), zipped({"file": content})):
        assert parse_places(packed, "unnamed").format == name


@pytest.mark.parametrize("name", FORMATS)
@settings(max_examples=100)
@given(MUTATIONS)
def test_a_mutated_file_is_read_or_refused(name, mutations):
    assert_reads_or_is_refused(mutated(samples()[name], mutations))


@given(MUTATIONS, st.sampled_from(["xl/worksheets/sheet1.xml", "xl/workbook.xml"]))
def test_a_workbook_mutated_inside_is_read_or_refused(mutations, member):
    archive = zipfile.ZipFile(io.BytesIO(samples()["XLSX points"]))
    members = {name: archive.read(name) for name in archive.namelist()}
    assert_reads_or_is_refused(zipped(members | {member: mutated(members[member], mutations)}))


@given(st.integers(0, 10**6), st.text("0123456789 NSEW-+FLRTM", min_size=1, max_size=4))
def test_real_procedures_with_changed_columns_are_read_or_refused(position, text):
    lines = real_file("procedures/KTVL_2604.txt").read_text().splitlines()
    row, column = divmod(position % (len(lines) * 120), 120)
    lines[row] = lines[row][:column] + text + lines[row][column + len(text) :]
    assert_reads_or_is_refused(as_file(lines))


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"\x89PNG\r\n\x1a\n\0\0",
        b"<html><p>Not found</p></html>",
        b'{"a": 1}',
        b"The latitude and longitude follow.\n",
    ],
)
def test_other_content_is_left_to_other_readers(content):
    assert parse_places(content, "other") is None


def test_no_real_orbit_or_notice_is_taken_for_places():
    paths = [path for folder in ("orbits", "notices") for path in real_file(folder).rglob("*") if path.is_file()]
    assert len(paths) > 40
    assert [path.name for path in paths if parse_places(path.read_bytes(), path)] == []


def test_a_foreign_file_is_refused_with_the_formats_that_are_read(tmp_path):
    (tmp_path / "letter.txt").write_text("Dear colleague\n")
    with pytest.raises(InputError, match=r"letter.txt, line 1: .*ARINC 424"):
        read_places(tmp_path / "letter.txt")
