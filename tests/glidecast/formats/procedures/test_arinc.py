import gzip
import math
from itertools import pairwise

import numpy as np
import pytest

from glidecast.formats.places.files import parse_places, read_places
from glidecast.runtime.errors import Cancelled, InputError
from glidecast.runtime.work import Monitor
from tests.support import real_file
from tests.support.places import GEOD, THRESHOLD, as_file, distance_m, made_up_airport, moved, zipped

FOOT_M, MILE_M = 0.3048, 1852


def catalogue_of(lines):
    return parse_places(as_file(lines), "made-up.dat").catalogue


def without(text):
    return [line for line in made_up_airport() if text not in line]


def real(code):
    return read_places(real_file(f"procedures/{code}_2604.txt"))


def corners(approach):
    """The start of each leg, then of the final, with its height."""
    start = moved((approach.lat_deg, approach.lon_deg), approach.course_deg + 180, approach.length_m)
    height_m = approach.height_m + approach.tch_m + approach.length_m * math.tan(math.radians(approach.gpa_deg))
    return [*((leg.lat_deg, leg.lon_deg, leg.height_m) for leg in approach.legs), (*start, height_m)]


def radius_m(start, end, turn_deg):
    return distance_m(start, end) / 2 / math.sin(math.radians(abs(turn_deg)) / 2)


def test_the_lists_for_a_chooser():
    catalogue = catalogue_of(made_up_airport())
    assert catalogue.airports() == (("XMPL", "EXAMPLE FIELD"),)
    assert catalogue.procedures("xmpl") == (
        ("J36", "36", "GLS RWY 36", ("ENTRY",), ""),
        ("RW18", "18", "Runway 18, straight in", (), ""),
    )
    with pytest.raises(InputError, match=r"no procedure 'J35'. The nearest is J36"):
        catalogue.approach("XMPL", "J35")
    with pytest.raises(InputError, match="no transition"):
        catalogue.approach("XMPL", "J36", "OTHER")


def test_a_curved_gls_approach():
    approach = catalogue_of(made_up_airport()).approach("XMPL", "J36", "entry")
    assert (approach.lat_deg, approach.lon_deg, approach.height_m) == (*THRESHOLD, 304.8)
    assert (approach.gpa_deg, approach.tch_m, approach.runway_length_m) == (3.2, 15.24, 2000)
    assert math.remainder(approach.course_deg, 360) == pytest.approx(0, abs=0.01)
    assert approach.length_m == pytest.approx(5000, abs=1)
    assert [leg.name for leg in approach.legs] == ["ENTRY", "INTER", "ARCST"]
    assert [leg.turn_deg for leg in approach.legs] == pytest.approx([0, 0, 90], abs=0.1)
    on_slope_m = 320.04 + (5000 + 2000 * math.pi) * math.tan(math.radians(3.2))
    assert [leg.height_m for leg in approach.legs] == pytest.approx([7000 * FOOT_M, 5000 * FOOT_M, on_slope_m], abs=3)
    assert "no path point" in approach.caution


def test_a_gls_record_gives_the_station_and_an_approach_of_its_own():
    places = parse_places(as_file(without("XXFJ36")), "made-up.dat")
    assert (places.station.lat_deg, places.station.lon_deg) == (46.005, 8.004)
    assert [(approach.name, approach.gpa_deg) for approach in places.approaches] == [("G36A", 3.2), ("RW18", 3)]


def test_a_lone_runway_adds_the_variation_to_its_magnetic_bearing():
    approach = catalogue_of(without("RW36")).approach("XMPL", "RW18")
    assert approach.course_deg == 180
    assert "magnetic" in approach.caution


def test_a_missing_fix_shortens_the_path_and_is_named():
    approach = catalogue_of(without("XXCINTER")).approach("XMPL", "J36", "ENTRY")
    assert [leg.name for leg in approach.legs] == ["ARCST"]
    assert "lacks the fix INTER" in approach.caution


@pytest.mark.parametrize(
    "save",
    [
        lambda lines: "\r\n".join(lines).encode("utf-16"),
        lambda lines: as_file(line[:123].rstrip() for line in lines),
        lambda lines: as_file(["An excerpt", "", *(f"  {line} " for line in lines)]),
        lambda lines: as_file(lines[::-1] * 2),
        lambda lines: gzip.compress(as_file(lines)),
        lambda lines: zipped({"Readme.pdf": b"%PDF", "FAACIFP18": as_file(lines)}),
    ],
)
def test_it_reads_the_same_however_it_was_saved(save):
    lines = made_up_airport()
    assert parse_places(save(lines), "a").approaches == parse_places(as_file(lines), "a").approaches


def test_damage_is_refused_with_its_line():
    lines = made_up_airport()
    with pytest.raises(InputError, match=f"line {len(lines)}: The record has 6\\d columns"):
        parse_places(as_file(lines)[:-69], "made-up.dat")
    with pytest.raises(InputError, match="ends before its missed approach point"):
        catalogue_of(lines[:11]).approach("XMPL", "J36")
    with pytest.raises(InputError, match="line 2: Columns 33 to 41"):
        catalogue_of([lines[0], lines[1].replace("N45", "N4x"), *lines[2:]]).approach("XMPL", "J36")
    with pytest.raises(InputError, match="has radii of"):
        catalogue_of(without("020ARCST")).approach("XMPL", "J36")


def test_indexing_can_be_cancelled():
    monitor = Monitor()
    monitor.cancel()
    with pytest.raises(Cancelled):
        parse_places(as_file(made_up_airport() * 4000), "large.dat", monitor)


@pytest.mark.parametrize("code", ["KASE", "KEGE", "KEWR", "KRNO", "KTRK", "KTVL", "PAJN"])
def test_every_real_procedure_builds_with_every_transition_and_every_crc_holds(code):
    places = real(code)
    entries = places.catalogue.procedures(code)
    assert not places.warnings
    assert [approach.name for approach in places.approaches] == [entry.id for entry in entries]
    for entry in entries:
        for transition in ("", *entry.transitions):
            heights_m = [corner[2] for corner in corners(places.catalogue.approach(code, entry.id, transition))]
            assert heights_m == sorted(heights_m, reverse=True)


def test_a_changed_path_point_is_named():
    lines = real_file("procedures/KRNO_2604.txt").read_text().splitlines()
    at = next(index for index, line in enumerate(lines) if line[12:18] == "PR17RX")
    stated = lines[at][115:123]
    lines[at] = f"{lines[at][:66]}0300{lines[at][70:]}"
    catalogue = catalogue_of(lines)
    assert f"KRNO R17RX, line {at + 1}: CRC mismatch: the data state {stated}" in catalogue.warnings[0]
    assert "CRC mismatch" in catalogue.approach("KRNO", "R17RX").caution


def test_a_path_point_agrees_with_its_runway_and_its_own_height_above_sea_level():
    catalogue = real("KRNO").catalogue
    left, right = (catalogue.approach("KRNO", name) for name in ("R17LX", "R17RX"))
    assert (right.gpa_deg, right.runway, left.runway, right.caution) == (3.16, "17R", "17L", None)
    assert right.height_m == pytest.approx(1345.6, abs=1)
    assert right.course_deg == pytest.approx(167 + 13, abs=0.5)


def test_h17rz_follows_its_published_arcs():
    approach = real("KRNO").catalogue.approach("KRNO", "H17RZ")
    ends = corners(approach)
    arcs = [
        (leg.turn_deg, radius_m(*pair, leg.turn_deg))
        for leg, pair in zip(approach.legs, pairwise(ends), strict=True)
        if leg.turn_deg
    ]
    # The records' own tangent courses and radii, which the reader does not use.
    assert [turn_deg for turn_deg, _ in arcs] == pytest.approx(
        [37.0 + 360 - 347.1, 122.7 - 37.0, 167.1 - 122.7], abs=0.2
    )
    assert [radius / MILE_M for _, radius in arcs] == pytest.approx([2.99, 3.01, 3.74], abs=0.01)
    assert ends[-1][2] == pytest.approx(6900 * FOOT_M, abs=5)  # The final starts at BETYA.


@pytest.mark.parametrize("name", ["H17RZ", "H17RY", "H35LW"])
def test_curved_approaches_stay_above_the_real_terrain(name):
    catalogue = real("KRNO").catalogue
    tiles = [np.fromfile(real_file(f"terrain/N39W{west}.hgt"), ">i2").reshape(1201, 1201) for west in (121, 120)]
    ground_m = np.hstack([tiles[0][:, :-1], tiles[1]])
    entry = next(entry for entry in catalogue.procedures("KRNO") if entry.id == name)
    clearances_m = []
    for transition in ("", *entry.transitions):
        approach = catalogue.approach("KRNO", name, transition)
        for leg, (start, end) in zip(approach.legs, pairwise(corners(approach)), strict=True):
            bearing_deg, _, chord_m = GEOD.inv(start[1], start[0], end[1], end[0])
            for share in np.linspace(0, 1, 100):
                reach_m = chord_m * share * np.sinc(share * leg.turn_deg / 360) / np.sinc(leg.turn_deg / 360)
                lat_deg, lon_deg = moved(start, bearing_deg - (1 - share) * leg.turn_deg / 2, reach_m)
                if 39 < lat_deg < 40 and -121 < lon_deg < -119:
                    under_m = ground_m[round((40 - lat_deg) * 1200), round((lon_deg + 121) * 1200)]
                    clearances_m.append(start[2] + share * (end[2] - start[2]) - under_m)
    assert min(clearances_m) > 100


def test_a_final_after_a_late_turn_is_short():
    assert real("KRNO").catalogue.approach("KRNO", "H17RY").length_m == pytest.approx(3 * MILE_M, abs=5)


@pytest.mark.parametrize(
    ("code", "name", "caution"),
    [("KASE", "RNV-F", "circling"), ("KEGE", "R25-Y", "lateral guidance only"), ("KTRK", "R20", "offset by 14.5°"),
     ("KEWR", "J22L", "lacks the GLS record G22A"), ("PAJN", "R08-V", "no path point"), ("KRNO", "VOR-D", "assumed")],
)  # fmt: skip
def test_doubts_about_real_procedures(code, name, caution):
    assert caution in real(code).catalogue.approach(code, name).caution


def test_the_runway_list_agrees_with_the_faa_once_its_threshold_is_displaced():
    places = read_places(real_file("procedures/runways.csv"))
    assert (places.kind, places.format, places.approaches) == ("procedures", "OurAirports runways", ())
    assert [entry.runway for entry in places.catalogue.procedures("KASE")] == ["15", "33"]
    listed, surveyed = places.catalogue.approach("KEWR", "RW04L"), real("KEWR").catalogue.approach("KEWR", "R04L")
    assert distance_m((listed.lat_deg, listed.lon_deg), (surveyed.lat_deg, surveyed.lon_deg)) < 30
    assert listed.course_deg == pytest.approx(surveyed.course_deg, abs=0.2)
    assert "unsurveyed" in listed.caution


def test_a_course_in_a_helicopter_procedures_name_is_not_taken_for_a_runway():
    entry = catalogue_of(line.replace("FJ36 ", "FR182") for line in made_up_airport()).procedures("XMPL")[0]
    assert (entry.id, entry.runway) == ("R182", "")
