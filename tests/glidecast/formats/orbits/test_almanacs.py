"""YUMA, SEM, Galileo XML and GLONASS AGL, on made-up files."""

import numpy as np
import pytest

from glidecast.formats.orbits.files import parse_orbits
from glidecast.geo.time_scales import DAY_S, WEEK_S, parse_utc
from glidecast.runtime.errors import InputError
from tests.support import orbit_samples as samples
from tests.support.orbit_samples import START_GPS_S, circular_m, distance_m, position_m

NEAR = parse_utc("2024-02-04")


def read(text, near=NEAR):
    return parse_orbits(text, "a.txt", near)


def health(source):
    return list(source.states(np.array([START_GPS_S])).healthy[:, 0])


@pytest.mark.parametrize("text", [samples.yuma(unhealthy=[2]), samples.sem(), samples.sem().replace("\n91\n", "\n\n")])
def test_positions_and_health_of_a_known_orbit(text):
    source, elapsed_s = read(text), np.arange(0, DAY_S, 5000)
    assert (source.satellites, source.epoch_gps_s, health(source)) == (("G01", "G02"), START_GPS_S, [True, False])
    assert distance_m(position_m(source, "G02", START_GPS_S + elapsed_s), circular_m(elapsed_s, 0.25)).max() < 0.01


@pytest.mark.parametrize(
    "change",
    [str.upper, lambda text: text.replace("E+000", "d+0000"), lambda text: text.replace(".", ","),
     lambda text: text.replace(": ", "\t:\t"), lambda text: "Saved on Monday\n\n" + text.replace("\n", "\n\n")],
)  # fmt: skip
def test_yuma_reads_the_same_however_it_is_written(change):
    assert read(change(samples.yuma())).elements == read(samples.yuma()).elements


def test_yuma_ids_name_other_systems_and_doubts_are_said():
    source = read(samples.yuma([32, 35, 38, 75, 133, 193]))
    assert source.satellites == ("G32", "R01", "E01", "S33", "J01")
    assert "left out: 35" in source.warnings[0]
    assert "not in GPS orbits" in read(samples.yuma().replace("5153.6", "5440.6")).warnings[0]


def test_records_on_both_sides_of_a_rollover_stay_together():
    source = read(samples.yuma([1], 1023, toa_s=589824) + samples.yuma([2], 0), near=None)
    first, second = (orbit.reference_gps_s for orbit in source.elements)
    assert second - first == WEEK_S - 589824


def test_an_almanac_is_warned_of_past_14_days():
    source = read(samples.yuma())
    assert source.span_warnings(START_GPS_S, START_GPS_S + 14 * DAY_S) == []
    assert "2024-02-03" in source.span_warnings(START_GPS_S - 15 * DAY_S, START_GPS_S)[0]


def test_galileo_offsets_and_the_files_own_date():
    source = read(samples.galileo_xml(), near=parse_utc("2026-08-17"))
    assert (source.epoch_gps_s, health(source), source.warnings) == (START_GPS_S, [True, False], ())
    highest_m = 29.6e6 * np.array([0, np.cos(np.radians(56)), np.sin(np.radians(56))])
    assert distance_m(position_m(source, "E01", START_GPS_S), highest_m) < 0.01
    assert "no issueDate" in read(samples.galileo_xml(issued="")).warnings[0]


def test_agl_satellites_cross_the_equator_at_their_moscow_time_and_each_period_after():
    source = read(samples.agl())
    at_node_m, later_m = position_m(source, "R01", START_GPS_S + 18 + np.array([0, 17 * (43200 - 2656)]))
    assert health(source) == [True, False]
    assert at_node_m[[0, 2]] == pytest.approx([0, 0], abs=0.01)
    assert distance_m(at_node_m, later_m) < 10e3  # The ground track repeats after 17 orbits.


def test_an_empty_agl_slot_is_passed_over():
    empty = "04 02 2024 0\n 3 0 0 00 00 0000 0.0 0.0 0.0 0.0\n 0.0 0.0 0.0 0.0 0.0 0.0\n"
    assert read(samples.agl() + empty).satellites == ("R01", "R02")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (samples.yuma()[:-60], "line 17: The record has no 'Mean Anom'"),
        (samples.yuma().rstrip()[:-1], "line 17: The record is of week 25"),
        (samples.yuma([1, 1]), "line 17: G01 has a second record"),
        (samples.yuma().replace("5153.6", "nan"), r"line 8: SQRT\(A\) is 'nan'"),
        (samples.yuma() + "**** Week 252 almanac for", "line 31: The file is cut off"),
        (samples.sem()[:-20], "line 13: .* cut off"),
        (samples.sem().partition("\n2\n")[0], "announces 2 records and holds 1"),
        (samples.agl()[:-20], "line 4: .* cut off"),
        (samples.agl().replace("04 02 2024  0.1", "31 02 2024  0.1"), "line 2: .* not a date"),
        (samples.galileo_xml()[:-40], "line 4: The XML is broken"),
        (samples.galileo_xml().replace("<ecc>0</ecc>", ""), "line 3: ecc is ''"),
        (samples.yuma() + " " * 2_000_000, "limit of 2 MB"),
        ("<html>Not found</html>", "line 1: This is not an orbit file"),
    ],
    ids=lambda value: value[:25],
)
def test_damage_is_refused_with_its_place(text, message):
    with pytest.raises(InputError, match=f"a.txt.*{message}"):
        read(text)
