"""TLE and OMM, on made-up files."""

import numpy as np
import pytest
from sgp4.api import Satrec
from sgp4.propagation import gstime

from glidecast.formats.orbits.files import parse_orbits
from glidecast.geo.time_scales import DAY_S, parse_utc, utc_to_gps_s
from glidecast.runtime.errors import InputError
from tests.support.orbit_samples import distance_m, omm, position_m, tle


def read(text, near=None):
    return parse_orbits(text, "a.txt", near)


@pytest.mark.parametrize("per_day", [2.00561234, 1.00271234])
def test_positions_equal_those_of_the_sgp4_librarys_own_reader_and_sidereal_time(per_day):
    text, days = tle(per_day=per_day), np.array([3.25, -2.0, 0.0, 1.5, -0.25])
    ours_m = position_m(read(text), "G05", utc_to_gps_s(parse_utc("2024-02-04T12:00")) + days * DAY_S)
    orbit = Satrec.twoline2rv(*text.split("\n")[1:3])
    for day, ecef_m in zip(days, ours_m, strict=True):
        x_km, y_km, z_km = orbit.sgp4(2460345.0, day)[1]
        level_km = (x_km + 1j * y_km) * np.exp(-1j * gstime(2460345.0 + day))
        assert distance_m(ecef_m, 1000 * np.array([level_km.real, level_km.imag, z_km])) < 1


@pytest.mark.parametrize(
    "text",
    [
        *(omm(layout) for layout in ("JSON", "XML", "CSV", "KVN")),
        omm("JSON", MEAN_MOTION="2.00561234", TLE_LINE1=tle().split("\n")[1]),
        omm("KVN", EPOCH="2024-035T12:00:00Z", INCLINATION="55.0 [deg]"),
        "Saved from a spreadsheet;;\n\n" + omm("CSV").replace(",", ";").replace(".", ",").replace("EPOCH", "Epoch"),
        "\n".join("  " + " ".join(line.split()) for line in tle().split("\n")),
        "0 " + tle(),
        f"```\n{tle()}```",
        f"```csv\n{omm('CSV')}```",
    ],
    ids=range(11),
)
def test_every_layout_gives_the_same_elements(text):
    assert read(text).element_sets == read(tle()).element_sets


@pytest.mark.parametrize(
    ("name", "per_day", "inclination_deg", "satellite"),
    [
        ("GPS X (PRN 7)", 2.0081, 55, "G07"), ("GSAT0299 (PRN E31)", 1.7047, 56, "E31"),
        ("BEIDOU X (C19)", 1.8623, 55, "C19"), ("QZS-9 (QZSS/PRN 185)", 1.0027, 41, "J03"),
        ("X (WAAS/PRN 133)", 1.0027, 0, "S33"), ("NAVSTAR 99 (USA 999)", 2.0056, 55, "G64"),
        ("COSMOS 9999 (799)", 2.131, 64.8, "R64"), ("", 1.7047, 56, "E64"),
    ],
)  # fmt: skip
def test_satellites_are_numbered_by_name_or_else_with_a_warning(name, per_day, inclination_deg, satellite):
    source = read(tle(name, "A0001", per_day=per_day, inclination_deg=inclination_deg))
    assert source.satellites == (satellite,)
    assert ("stand-in" in source.warnings[0]) == satellite.endswith("64")
    assert "no information on health" in source.warnings[-1]


@pytest.mark.parametrize(
    ("name", "per_day"),
    [("STATION", 15.5), ("COSMOS 1", 14.1), ("NAVSTAR 1 R/B", 2.0056), ("NAVSTAR 2", 1.89), ("GPS NEW", 2.0056)],
)
def test_other_objects_are_left_out_by_name(name, per_day):
    source = read(tle() + tle(name, "90002", per_day=per_day))
    assert source.satellites == ("G05",)
    assert "left out" in source.warnings[0]
    assert name in source.warnings[0]


def test_a_file_without_navigation_satellites_is_read_but_cannot_be_used():
    source = read(tle("STATION", per_day=15.5))
    assert source.states(np.zeros(2)).ecef_m.shape == (0, 2, 3)
    with pytest.raises(InputError, match="no navigation satellite"):
        source.span_warnings(source.epoch_gps_s, source.epoch_gps_s)


def test_of_a_history_the_nearest_set_is_used_and_of_two_launches_the_later():
    history = tle(day=10) + tle(day=200) + tle(day=100)
    assert read(history).element_sets[0].epoch == parse_utc("2024-07-18")
    assert read(history, parse_utc("2024-04-01")).element_sets[0].epoch == parse_utc("2024-04-09")
    assert read(tle(number="A0001") + tle()).element_sets[0].catalogue_number == "A0001"


def test_one_old_set_among_new_ones_is_said():
    source = read(tle() + tle("GPS OLD (PRN 06)", "90002", day=2))
    assert "G06" in source.span_warnings(source.epoch_gps_s, source.epoch_gps_s + DAY_S)[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (tle().replace("100.25", "101.25"), "line 3: .* checksum"),
        (tle() + "words\n" * 2000, "do not belong to element sets"),
        (tle()[:-20], "line 3: .* cut off"),
        (tle() + "GPS NEXT", "line 4: .* cut off"),
        (tle().partition("\n2 ")[0] + "\n" + tle(number="90002").split("\n")[2], "the second of 90002"),
        (omm("CSV")[:-12], "line 2: .* cut off"),
        (omm("CSV", EPOCH="04/02/2024 12:00"), "line 2: EPOCH .* spreadsheet"),
        (omm("CSV", MEAN_MOTION=2.01), "spreadsheet may have rounded"),
        (omm("JSON")[:-5], "JSON is damaged"),
        (omm("KVN").partition(".75")[0], "cut off"),
        (omm("XML", MEAN_ELEMENT_THEORY="DSST"), "line 1: MEAN_ELEMENT_THEORY is 'DSST'"),
        ('[{"EPOCH": 1, "MEAN_MOTION": ' + "[" * 100_000, "JSON is damaged"),
    ],
    ids=range(12),
)
def test_damage_is_refused_with_its_place(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
