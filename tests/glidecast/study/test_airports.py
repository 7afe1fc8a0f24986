import re

import numpy as np
import pytest

import glidecast
from glidecast.geo.frames import FOOT_M, bearing_and_distance
from glidecast.runtime.errors import InputError
from glidecast.study.airport.airports import Airport, Runway, all_airports, find_airport, new_airport_study
from glidecast.study.changes.gestures import with_station_beside
from tests.support import real_file


@pytest.mark.parametrize("code", ["LOWI", " lowi\n", "INN"])
def test_innsbruck_has_its_published_course_and_elevation(code):
    airport = find_airport(code)
    runway = airport.runway_named("RWY 26")
    assert (airport.code, airport.name) == ("LOWI", "Innsbruck Airport")
    assert (runway.course_deg, runway.elevation_m, runway.length_m) == pytest.approx((261, 577, 2000), abs=0.5)
    assert airport.runway_named("8").name == "08"


def test_thresholds_lie_near_the_faas_surveyed_ones():
    def degrees(text):
        value = int(text[1:-6]) + int(text[-6:-4]) / 60 + int(text[-4:]) / 360_000
        return -value if text[0] in "SW" else value

    found = []
    for code in ("KASE", "KEGE", "KEWR", "KRNO", "KTRK", "KTVL", "PAJN"):
        runways = find_airport(code).runways
        for line in re.findall(r"(?m)^.{12}GRW.*", real_file(f"procedures/{code}_2604.txt").read_text()):
            place = degrees(line[32:41]), degrees(line[41:51])
            off_m = [float(bearing_and_distance(*place, one.lat_deg, one.lon_deg)[1]) for one in runways]
            found.append((min(off_m), abs(runways[np.argmin(off_m)].elevation_m - int(line[66:71]) * FOOT_M)))
    median_m, max_m = np.median(found, axis=0), np.max(found, axis=0)
    print(f"\n{len(found)} thresholds; position and height: median {median_m} m, max {max_m} m")
    assert (median_m < [50, 1]).all()
    assert (max_m < [500, 10]).all()


def test_a_displaced_threshold_is_moved_along_the_runway():
    runway = find_airport("KTVL").runway_named("36")
    assert bearing_and_distance(38.88250, -119.99900, runway.lat_deg, runway.lon_deg) == pytest.approx(
        (13.5, 2037 * FOOT_M), abs=1
    )


@pytest.mark.parametrize(("code", "suggested"), [("LOIW", "LOWI"), ("KRN0", "KRNO"), ("innsbruck", "LOWI")])
def test_an_unknown_code_suggests_near_ones(code, suggested):
    with pytest.raises(InputError, match=f"Did you mean .*{suggested}"):
        find_airport(code)


def test_nonsense_and_unknown_runways_are_refused():
    for code in ("", "???", "x" * 10_000):
        with pytest.raises(InputError, match="ICAO code such as"):
            find_airport(code)
    with pytest.raises(InputError, match="Use one of: 08, 26"):
        new_airport_study(find_airport("LOWI"), "27")


def test_a_new_study_has_a_cautioned_approach_and_a_station_beside_the_runway():
    study = new_airport_study(find_airport("LOWI"), "26")
    approach, station = study.approach_named(), study.station
    bearing_deg, distance_m = bearing_and_distance(approach.lat_deg, approach.lon_deg, station.lat_deg, station.lon_deg)
    off_course_rad = np.radians(bearing_deg - approach.course_deg)
    assert (approach.airport, approach.runway) == ("LOWI", "26")
    assert "unsurveyed" in approach.caution
    assert distance_m * np.abs([np.cos(off_course_rad), np.sin(off_course_rad)]) == pytest.approx([300, 200], abs=1)


@pytest.mark.parametrize(("name", "side"), [("36L", -1), ("36R", 1)])
def test_the_station_keeps_off_a_parallel_runway(name, side):
    runways = Runway("36L", 0, -0.001, 0, None, 3000), Runway("36R", 0, 0.001, 0, None, 3000)
    assert new_airport_study(Airport("XXXX", "", runways), name).station.lon_deg * side > 0.002


def test_a_runway_without_a_listed_position_says_so():
    assert "no position for this runway" in new_airport_study(find_airport("ZUNZ")).approach_named().caution


def test_the_whole_list_is_within_the_ranges_of_a_study():
    airports = all_airports()
    assert len({airport.code for airport in airports}) == len(airports) > 15_000
    for one in (runway for airport in airports for runway in airport.runways):
        assert abs(one.lat_deg) <= 90 and abs(one.lon_deg) <= 180 and 0 <= one.course_deg <= 360
        assert 50 <= one.length_m <= 10_000
    assert all(new_airport_study(airport).station.placed for airport in airports[::200])


def test_an_imported_approachs_first_station_keeps_off_the_parallel_runway():
    listed = glidecast.new_airport_study(glidecast.find_airport("KRNO"), "34L")
    station = with_station_beside(glidecast.Study(approaches=listed.approaches), 0).station
    assert station.lon_deg < listed.approaches[0].lon_deg  # 34R lies 213 m to the east.
