"""Lists of navaids, and tables of measured field strength."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import glidecast
from glidecast.formats.broadcast.level_tables import read_levels
from glidecast.formats.broadcast.navaids import read_navaids
from glidecast.geo.geoid import undulation_m
from glidecast.runtime.errors import InputError
from tests.support import real_file

XPLANE = """I
1150 Version - data cycle 2601
 2  47.23000000   11.40000000     1900   420    50      0.000  INN ENRT LO INNSBRUCK NDB
 3  48.18000000   11.81600000     1757 11230   130      3.000  OTT ENRT ED OTTERSBERG VOR/DME
 3  48.70000000   11.53000000     1200 11140    40      3.000  IGL ENRT ED INGOLSTADT TACAN
 4  47.25900000   11.35700000     1900 11110    18  91154.000  OEV LOWI LO 26 LOC
15  47.45800000    8.54800000     1400 20242    80 300137.000 G14A LSZH LS 14 GLS
99
"""
TABLE = """ident,name,type,frequency_khz,latitude_deg,longitude_deg
OTT,Ottersberg,VOR-DME,112300,48.18,11.816
INN,Innsbruck,NDB,420,47.23,11.4
PAT,Patscherkofel,DME,112050,47.2,11.46
"""
ANALYSER = """Index;LEVEL[dBm];LEV_CLR[dBm];GPS_lat.;GPS_long.;GPS_alt[m]
1;-72,0;-90;47,27;11,45;1000
2;-52,0;-90;47,27;11,44;950
"""


def written(folder, text):
    (folder / "file.txt").write_text(text, "utf-8")
    return folder / "file.txt"


def tuned(found):
    return [(navaid.name, navaid.kind, navaid.frequency_mhz) for navaid in found.navaids]


def test_renos_navaids_in_the_faas_records():
    found = read_navaids(real_file("procedures/KRNO_2604.txt"))
    assert tuned(found) == [
        ("FMG", "VOR", 117.9),
        ("SWR", "VOR", 113.2),
        ("IAGY", "localizer", 109.9),
        ("IRNO", "localizer", 110.9),
    ]
    assert [navaid.range_m for navaid in found.navaids] == [130 * 1852, 40 * 1852, None, None]
    assert found.navaids[0][2:4] == pytest.approx((39.531278, -119.656075))


def test_x_plane_and_a_table_give_only_what_transmits_in_the_band(tmp_path):
    assert tuned(read_navaids(written(tmp_path, XPLANE))) == [
        ("OTT", "VOR", 112.3),
        ("OEV", "localizer", 111.1),
        ("G14A", "GBAS", 114.05),
    ]
    contents = glidecast.read_any(written(tmp_path, TABLE))
    assert contents.kind == "navaids" and tuned(contents.commissioning) == [("OTT", "VOR", 112.3)]
    assert contents.warnings[-1].endswith("were skipped: 2.")


def test_a_table_of_other_transmitters_is_still_one_of_points(tmp_path):
    assert glidecast.read_any(written(tmp_path, "name,lat,lon,frequency\nRadio,47.2,11.4,99.5\n")).kind == "points"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("112300", "121.5", "line 2: The frequency 121.5 is not"), ("112300", "", "holds no value"),
     ("VOR-DME", "NDB", "lists no VOR"), ("frequency_khz", "tuning", "not a list of navaids")],
)  # fmt: skip
def test_a_faulty_list_is_refused(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read_navaids(written(tmp_path, TABLE.replace(old, new)))


def test_an_analysers_table_in_dbm(tmp_path):
    contents = glidecast.read_any(written(tmp_path, ANALYSER))
    levels = contents.commissioning
    assert (contents.kind, levels.lon_deg.tolist(), levels.height_m.tolist()) == (
        "field_strength",
        [11.45, 11.44],
        [1000, 950],
    )
    assert 10 ** (levels.field_dbuv_m() / 20) == pytest.approx([215, 2150])
    assert levels.field_dbuv_m(10.0) == pytest.approx([45, 65], abs=0.02)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Field (dBµV/m)", "60"),
        ("level_dbuv_m", "60"),
        ("E [uV/m]", "1000"),
        ("Level μV/m", "1000 µV/m"),
        ("mV/m", "1"),
    ],
)
def test_each_unit_of_field_strength(tmp_path, heading, cell):
    levels = read_levels(written(tmp_path, f"lat,lon,Altitude (ft),{heading}\n47.27,11.45,3000,{cell}\n"))
    assert (levels.field_dbuv_m(10.0)[0], levels.height_m[0]) == pytest.approx((60, 914.4))


def test_ellipsoid_heights_and_rows_without_a_fix(tmp_path):
    text = "lat,lon,ellipsoid_height_m,level_dbuv_m\n0,0,0,50\n47.27,11.45,1000,60\n47.27,11.44,990,\n"
    levels = read_levels(written(tmp_path, text))
    assert levels.height_m.tolist() == pytest.approx([1000 - float(undulation_m(47.27, 11.45))])
    assert list(levels.warnings) == ["Rows with no position, height or level were skipped: 2, the first at line 2."]


@pytest.mark.parametrize(
    ("text", "message"),
    [("lat,lon,height,level\n47,11,900,60\n", "level with its unit"),
     ("lat,lon,level_dbm\n47,11,-60\n", "aircraft's height"),
     ("lat,lon,height_agl_m,level_dbm\n47,11,300,-60\n", "aircraft's height"),
     ("lat,lon,height,A dBm,B dBm\n47,11,900,-60,-70\n", "may both hold"),
     ("lat,lon,height,level_dbm\n47,11,900,60\n", "line 2, column level_dbm: 60 dBm is not a possible"),
     ("lat,lon,height,level_dbuv_m\n47,11,900,20 dBm\n", "is not in dBµV/m")],
)  # fmt: skip
def test_an_unclear_table_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_levels(written(tmp_path, text))


@given(
    st.sampled_from([XPLANE, TABLE, ANALYSER]),
    st.floats(0, 1),
    st.integers(0, 20),
    st.text(",;.-19e\n nan", max_size=6),
)
def test_any_damage_gives_a_result_or_a_clear_error(tmp_path_factory, text, share, removed, added):
    at = int(share * len(text))
    path = written(tmp_path_factory.getbasetemp(), text[:at] + added + text[at + removed :])
    try:
        found = read_levels(path) if text is ANALYSER else read_navaids(path)
    except InputError as error:
        assert error.file and error.mend
    else:
        assert len(found.levels) if text is ANALYSER else all(108 <= own.frequency_mhz <= 118 for own in found.navaids)
