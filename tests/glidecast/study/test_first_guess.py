"""The first guess at a station's place, judged by the siting rules themselves."""

import random

import pytest

import glidecast
from glidecast.analysis.siting.first_guess import with_first_guess_on_terrain
from glidecast.analysis.siting.rules import Rules
from glidecast.geo.frames import bearing_and_distance
from glidecast.scene.ground import load_ground
from glidecast.study.airport.airports import all_airports, with_runway_ends
from glidecast.study.tables.siting import Rule
from tests.support import real_file
from tests.support.commands import run_json
from tests.support.studies import changed


def broken(study):
    return Rules(study, load_ground(study, glidecast.Monitor())).broken_by(study.station)


def with_all_runways(code):
    airport = glidecast.find_airport(code)
    return glidecast.new_airport_study(airport, airport.runways)


@pytest.mark.parametrize("options", [(), ("--antennas",)])
@pytest.mark.parametrize("code", ["KRNO", "KDEN", "WSSS", "VNLK"])
def test_the_command_makes_a_legal_first_guess(code, options, tmp_path):
    run_json("airport", code, "--runway", "all", "--out", tmp_path / "new.toml", *options)
    study = glidecast.load_study(tmp_path / "new.toml")
    assert not broken(study) and study.station.first_guess and len(study.station.antennas) == 4 * len(options)


def test_a_seeded_sample_of_airports_gets_legal_first_guesses():
    chance, airports = random.Random(17), all_airports()
    large = [airport for airport in airports if len(airport.runways) > 4]
    for airport in chance.sample(airports, 15) + chance.sample(large, 25):
        first = glidecast.new_airport_study(airport, airport.runways[0])
        whole = glidecast.new_airport_study(airport, airport.runways)
        added = with_runway_ends(first, airport, airport.runways[1:])
        for study in (first, whole, added, glidecast.with_default_antennas(whole)):
            assert not broken(study), airport.code


@pytest.mark.parametrize(("code", "runway"), [("LOWI", "26"), ("SBGL", "10")])
def test_a_legal_place_abeam_the_touchdown_zone_is_kept(code, runway):
    study = glidecast.new_airport_study(glidecast.find_airport(code), runway)
    threshold = study.approaches[0].lat_deg, study.approaches[0].lon_deg
    for station in (study.station, glidecast.with_default_antennas(study).station):
        assert bearing_and_distance(*threshold, *station.place)[1] == pytest.approx((300**2 + 200**2) ** 0.5, abs=0.5)


def test_a_station_that_the_user_placed_is_never_moved():
    study = with_all_runways("KRNO")
    on_the_runway = changed(study, station__lat_deg=39.5, station__lon_deg=-119.769)
    laid_out = glidecast.with_default_antennas(on_the_runway)
    assert laid_out.station.place == pytest.approx((39.5, -119.769), abs=1e-6) and Rule.STRIP in broken(laid_out)
    assert with_first_guess_on_terrain(laid_out) is laid_out


@pytest.mark.parametrize(("code", "files"), [("KRNO", ["N39W120.hgt", "N39W121.hgt"]), ("LOWI", ["innsbruck_dem.tif"])])
def test_the_first_guess_holds_on_real_terrain_but_for_the_line_of_sight(code, files):
    study = with_all_runways(code)
    for guess in (study, glidecast.with_default_antennas(study)):
        on_terrain = changed(guess, terrain__files=[str(real_file(f"terrain/{name}")) for name in files])
        assert not broken(on_terrain) & ~Rule.BROADCAST and with_first_guess_on_terrain(on_terrain) is on_terrain


def test_on_luklas_hillside_the_terrain_moves_the_first_guess():
    study = changed(with_all_runways("VNLK"), terrain__files=[str(real_file("terrain/mt_everest_90m.tif"))])
    for guess in (study, glidecast.with_default_antennas(study)):
        assert Rule.SIDE_SURFACE in broken(guess)
        assert not broken(with_first_guess_on_terrain(guess)) & ~Rule.BROADCAST
