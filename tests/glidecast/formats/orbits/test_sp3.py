import numpy as np
import pytest

from glidecast.formats.orbits.files import parse_orbits
from glidecast.runtime.errors import InputError
from tests.support.orbit_samples import START_GPS_S, circular_m, distance_m, position_m, sp3

END_S = 23 * 900


def read(text):
    return parse_orbits(text, "a.sp3")


@pytest.mark.parametrize(("system", "behind_gps_s"), [("GPS", 0), ("ccc", 0), ("UTC", 18), ("BDT", 14), ("TAI", -19)])
def test_a_known_orbit_between_its_epochs(system, behind_gps_s):
    elapsed_s = np.arange(0, END_S, 70.0)
    found_m = position_m(read(sp3(time_system=system)), "G01", START_GPS_S + behind_gps_s + elapsed_s)
    assert distance_m(found_m, circular_m(elapsed_s)).max() < 0.05


def test_extrapolation_is_short_and_said():
    source = read(sp3())
    elapsed_s = np.array([-2500, -1800, END_S + 1800, END_S + 2500.0])
    assert list(source.states(START_GPS_S + elapsed_s).healthy[0]) == [False, True, True, False]
    assert np.nanmax(distance_m(position_m(source, "G01", START_GPS_S + elapsed_s), circular_m(elapsed_s))) < 200
    assert source.span_warnings(START_GPS_S, START_GPS_S + END_S) == []
    assert "15 min past its end are extrapolated" in source.span_warnings(START_GPS_S, START_GPS_S + END_S + 900)[0]
    assert "understates availability" in source.span_warnings(START_GPS_S - 7200, START_GPS_S + 900)[0]
    with pytest.raises(InputError, match="covers 2024-02-03 23:59:42 UTC to 2024-02-04 05:44:42 UTC"):
        source.span_warnings(START_GPS_S + END_S + 900, START_GPS_S + 86400)


def test_a_gap_is_not_bridged_and_is_said():
    source = read(sp3(absent=[10]))
    healthy = source.states(START_GPS_S + 900 * np.array([9, 9.5, 10.5, 11])).healthy
    assert healthy.tolist() == [[True] * 4, [True, False, False, True]]
    assert "gaps for G02" in source.span_warnings(START_GPS_S, START_GPS_S + END_S)[0]
    assert source.span_warnings(START_GPS_S, START_GPS_S + 3600) == []


def test_a_wild_position_and_other_objects_are_left_out_and_said():
    lines = sp3().replace("PG02", "PL02").split("\n")
    lines[4 + 3 * 10] = lines[4]
    source = read("\n".join(lines))
    elapsed_s = np.arange(0, END_S, 200.0)
    assert np.nanmax(distance_m(position_m(source, "G01", START_GPS_S + elapsed_s), circular_m(elapsed_s))) < 1
    assert "L02" in source.warnings[1]
    assert "G01 that lie far from" in source.warnings[2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (sp3()[:-100], "line 74: .* cut off"),
        (sp3(3), "too few positions"),
        (sp3(time_system="XYZ"), "line 3: The time"),
    ],
    ids=range(3),
)
def test_damage_is_refused_with_its_place(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
