import numpy as np
import pytest

from glidecast.formats.orbits.files import parse_orbits
from glidecast.geo.time_scales import DAY_S
from glidecast.runtime.errors import InputError
from tests.support.orbit_samples import START_GPS_S, circular_m, distance_m, position_m, rinex, rinex_header
from tests.support.orbit_samples import rinex_record as record

ZERO = " 0.000000000000E+00"
OTHER_MESSAGES = "> STO G01 LNAV\n    2024 02 04 00 00 00 GPUT\n> EPH G07 CNAV\nG07 2024 02 04 00 00 00\n"


def read(text):
    return parse_orbits(text, "a.rnx")


def error_m(source):
    elapsed_s = np.arange(-DAY_S, DAY_S, 500)
    return distance_m(position_m(source, "G01", START_GPS_S + elapsed_s), circular_m(elapsed_s)).max()


@pytest.mark.parametrize(
    "text",
    [
        rinex(2), rinex(3), rinex(4), rinex(2).replace("E+", "D+"), rinex().replace("G01", "G 1"),
        rinex().replace(ZERO, " 0.499000000000-269"), rinex().replace(ZERO, "  .000000000000e+00"),
        rinex().replace(ZERO, "-0.000000000000E+00"), rinex(hours=[4, 0, 0]) + rinex(hours=[2]),
        rinex().replace(" 1.000000000000E+00", " " * 19), rinex_header() + record(0, clock_early_s=16),
        rinex(hours=[-2, 0]),
    ],
    ids=["2", "3", "4", "D", "spaced id", "no letter", "no zero", "touching", "joined", "blanks", "toe 0", "two weeks"],
)  # fmt: skip
def test_a_known_orbit_however_it_is_written(text):
    source = read(text)
    assert (source.satellites, source.warnings) == (("G01",), ())
    assert error_m(source) < 0.01


def test_other_records_of_version_4_are_passed_over_and_a_satellite_lost_so_is_said():
    source = read(rinex(4) + OTHER_MESSAGES + record(0, 4, "J02", health=1))
    assert source.satellites == ("G01", "J02")
    assert source.states(np.array([START_GPS_S])).healthy.all()
    assert "left out: G07" in source.warnings[0]


@pytest.mark.parametrize("wrong_hours", [[0], [8], [6, 8], [16]])
def test_records_far_off_their_neighbours_are_dropped_and_said(wrong_hours):
    records = (record(3600 * hour, phase_rad=hour in wrong_hours) for hour in range(0, 18, 2))
    source = read(rinex_header() + "".join(records))
    assert error_m(source) < 0.01
    assert source.warnings[0].count("G01 at") == len(wrong_hours)


def test_an_impossible_orbit_is_dropped_and_said():
    source = read(rinex() + record(3600, root_a=0))
    assert error_m(source) < 0.01
    assert "impossible orbits are left out: G01 (line 27)" in source.warnings[0]


def test_health_is_that_of_the_nearest_record_even_a_dropped_one():
    source = read(rinex(hours=[0, 4, 6]) + record(7200, health=63, phase_rad=1))
    healthy = source.states(START_GPS_S + np.array([3500, 3700, 10700, 10900.0])).healthy[0]
    assert list(healthy) == [True, False, False, True]


def test_records_that_differ_after_a_manoeuvre_make_no_jump():
    source = read(rinex_header() + record(0) + record(43200, phase_rad=0.003))
    elapsed_s = np.arange(0, 43200, 200.0)
    off_m = distance_m(position_m(source, "G01", START_GPS_S + elapsed_s), circular_m(elapsed_s))
    assert off_m[-1] == pytest.approx(0.003 * 26.56e6, rel=0.01)
    assert np.abs(np.diff(off_m)).max() < 2000


def test_use_beyond_the_records_is_said():
    source = read(rinex(hours=range(0, 24, 2)))
    assert source.span_warnings(source.epoch_gps_s, source.epoch_gps_s + DAY_S) == []
    assert "26 h from the nearest one. Expired" in source.span_warnings(START_GPS_S, START_GPS_S + 2 * DAY_S)[0]
    assert "After 14 days" in source.span_warnings(START_GPS_S - 20 * DAY_S, START_GPS_S)[0]
    assert "12 h" in read(rinex(hours=[0, 24])).span_warnings(START_GPS_S, START_GPS_S + DAY_S)[0]
    with_old = read(rinex() + record(-5 * 86400, satellite="G09"))
    assert "G09" in with_old.span_warnings(START_GPS_S, START_GPS_S + 3600)[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rinex()[:100], "line 1: The header has no END"),
        (rinex_header(), "without a usable orbit"),
        (rinex()[:-200], "line 19: The record of G01 has 5 lines, not 8"),
        (rinex().replace("5.1536", "5.1x36"), "line 5: A number is missing or damaged"),
        (rinex().replace("2024 02", "2024 13"), "line 3: .* not a date"),
        (rinex() + "\n" * 1_000_000, "limit of 1,000,000 lines"),
        (rinex(5), "line 1: The RINEX version"),
    ],
    ids=range(7),
)
def test_damage_is_refused_with_its_place(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
