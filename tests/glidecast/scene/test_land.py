"""Water, the boundary and occupied ground: from the terrain, from a map and from the user."""

import numpy as np
import pytest
import rasterio

import glidecast
from glidecast.analysis.siting.first_guess import with_first_guess_on_terrain
from glidecast.analysis.siting.rules import Rules
from glidecast.exchange.importing import is_elsewhere, with_files
from glidecast.scene.ground import load_ground
from glidecast.study.edits import with_item
from glidecast.study.flight_path import Positions
from glidecast.study.tables.siting import GROUND_RULES, Rule
from tests.support import case_file, real_file
from tests.support.osm import ring_m, small_airport, way, with_map
from tests.support.sites import airfield, box_deg, place_deg
from tests.support.studies import changed, check_of, verdict_of


def rules_of(study):
    return Rules(study, load_ground(study, glidecast.Monitor()))


def ground_rules(study, *places_m):
    lat_deg, lon_deg = np.array([place_deg(*place_m) for place_m in places_m]).T
    broken = rules_of(study).broken(Positions(lat_deg, lon_deg, np.full(len(lat_deg), 502.0)), with_sight=False)
    return [" ".join(rule.key for rule in Rule(int(value)) & GROUND_RULES) for value in broken]


def hollow_m(west_m, south_m, east_m, north_m):
    """Return a level airfield with a level hollow, 3 m deep, within these sides."""
    return lambda x_m, y_m: -3.0 * ((west_m < x_m) & (x_m < east_m) & (south_m < y_m) & (y_m < north_m))


def at(study, east_m, north_m, **settings):
    lat_deg, lon_deg = place_deg(east_m, north_m)
    return changed(study, station__lat_deg=lat_deg, station__lon_deg=lon_deg, **settings)


@pytest.fixture(scope="module")
def lakeside(tmp_path_factory):
    return airfield(tmp_path_factory.mktemp("lakeside"), hollow_m(0, 900, 2000, 2500))


def test_a_level_hollow_is_water_and_the_level_airfield_around_it_is_not(lakeside):
    assert ground_rules(lakeside, (1000, 1500), (1000, 700), (-3000, -3000)) == ["water", "", ""]


@pytest.mark.parametrize(
    "rise_m",
    [
        hollow_m(0, 1300, 400, 1700),
        hollow_m(-500, -500, 2500, 2500),
        lambda x_m, y_m: np.round(x_m / 900),
        lambda x_m, y_m: 0 * x_m,
        lambda x_m, y_m: np.hypot(x_m - 200, y_m - 1500) * 2e-5,
    ],
    ids=["too small", "has the runway", "terraces", "no rim", "a very gentle bowl"],
)
def test_level_ground_that_is_not_water(tmp_path, rise_m):
    assert ground_rules(airfield(tmp_path, rise_m), (200, 1500)) == [""]


def test_the_user_outranks_the_terrain_but_an_allowed_area_does_not(lakeside):
    def marked(**keys):
        return with_item(lakeside, ("siting", "area"), {"outline": box_deg(500, 500, 1500, 1600), **keys})

    places_m = (1000, 1500), (1000, 2000), (1000, 600)
    assert ground_rules(marked(kind="shown", group="land"), *places_m) == ["", "water", ""]
    assert ground_rules(marked(kind="shown", group="water"), *places_m) == ["water"] * 3
    assert ground_rules(marked(kind="allowed"), *places_m) == ["water", "water", ""]
    assert ground_rules(changed(lakeside, siting__water_from_terrain=False), *places_m) == [""] * 3


def test_a_map_outranks_the_terrain_where_it_is_known_to_show_the_water(lakeside, tmp_path):
    study, file = changed(lakeside, siting__inside_boundary=False), tmp_path / "map.json"
    pond, places_m = way(ring_m(0, -900, 100, -800), natural="water"), [(1000, 1100), (1000, 2200), (50, -850)]
    near, around = (way(ring_m(-400, -700, 2400, north_m), aeroway="aerodrome") for north_m in (1300, 3000))
    assert ground_rules(with_map(study, file, [pond], (-900, -999, 2900, 1500)), *places_m) == ["", "water", "water"]
    assert ground_rules(with_map(study, file, [pond, near]), *places_m) == ["", "water", "water"]
    # These maps may have left the water out. Only a level area that is mostly within the fence is then taken as land.
    assert ground_rules(with_map(study, file, [near], (-900, -999, 2900, 3000)), *places_m) == ["water", "water", ""]
    assert ground_rules(with_map(study, file, [around]), *places_m) == [""] * 3


def test_the_sea_at_nice_is_what_the_elevation_model_has_at_sea_level():
    study = glidecast.load_study(case_file("0.2.0/ground/nice_sea.toml"))
    lat_deg, lon_deg = np.random.default_rng(0).uniform((43.61, 7.14), (43.70, 7.27), (4000, 2)).T
    with rasterio.open(f"zip://{real_file('terrain/N43E007.hgt.zip')}!N43E007.hgt") as tile:
        heights_m = tile.read(1)[rasterio.transform.rowcol(tile.transform, lon_deg, lat_deg)]
    is_wet = rules_of(study).land.in_probable_water(lat_deg, lon_deg)
    assert is_wet[heights_m == 0].mean() > 0.99 and is_wet[heights_m != 0].mean() < 0.02


def test_at_reno_the_airfield_is_dry_and_lake_tahoe_is_water():
    study = glidecast.load_study(case_file("0.2.0/ground/reno_runway_field.toml"))
    lat_deg, lon_deg = np.random.default_rng(0).uniform((39.48, -119.785), (39.52, -119.755), (2000, 2)).T
    assert not rules_of(study).land.in_probable_water(lat_deg, lon_deg).any()
    afloat = with_item(study, ("siting", "site"), {"lat_deg": 39.15, "lon_deg": -119.98})
    assert rules_of(afloat).land.in_probable_water(np.array([39.15]), np.array([-119.98])).all()


def test_one_import_gives_every_rule(tmp_path):
    study = with_map(airfield(), tmp_path / "map.json", small_airport())
    places_m = (300, 400), (1000, 800), (300, -290), (300, -300), (1000, -500), (1000, 603), (1550, -550)
    assert ground_rules(study, *places_m) == ["water", "outside_boundary", "taxiway", "", "apron", "road", "building"]
    assert [block.name for block in load_ground(study, glidecast.Monitor()).listed[0]] == ["hangar (estimated height)"]
    assert with_map(study, tmp_path / "map.json", small_airport()) == study


def test_the_boundary_of_a_neighbouring_airfield_is_not_used(tmp_path):
    study = with_map(airfield(), tmp_path / "map.json", [way(ring_m(0, 3000, 900, 3900), aeroway="aerodrome")])
    check = check_of(verdict_of(at(study, 400, 3400)), "ground")
    assert check.outcome == "not_checked" and "None of the study's runways lies within" in check.sentence


@pytest.mark.parametrize(
    ("place_m", "outcome", "words"),
    [
        ((1000, 400), "pass", "off the water, taxiways, aprons, roads and buildings that the study shows."),
        ((300, 400), "fail", "The station stands in water."),
        ((1000, -500), "fail", "The station stands on a mapped apron."),
        ((1000, 800), "fail", "The station stands outside the airport's boundary."),
    ],
)
def test_the_ground_check_answers_for_the_map_and_the_siting_check_does_not(tmp_path, place_m, outcome, words):
    study = with_map(airfield(siting__check_broadcast=False), tmp_path / "map.json", small_airport())
    verdict = verdict_of(at(study, *place_m))
    assert (check_of(verdict, "ground").outcome, check_of(verdict, "siting").outcome) == (outcome, "pass")
    assert words in check_of(verdict, "ground").sentence
    assert any("1 of the map's 1 buildings" in warning for warning in verdict.warnings)


def test_water_fails_even_with_no_boundary_and_a_pass_says_what_the_map_lacks(lakeside, tmp_path):
    check = check_of(verdict_of(at(lakeside, 1000, 1500)), "ground")
    assert check.outcome == "fail" and "the terrain shows as water" in check.sentence and "dry land" in check.sentence
    study = with_map(airfield(), tmp_path / "map.json", small_airport()[:3])
    assert "shows no water, aprons, roads or buildings" in check_of(verdict_of(at(study, 900, 400)), "ground").sentence


def test_a_runway_that_is_not_where_the_map_has_it_keeps_the_siting_check_open(tmp_path):
    elements = [small_airport()[0], way([(0, -400), (2000, -400)], aeroway="runway")]
    check = check_of(verdict_of(at(with_map(airfield(), tmp_path / "map.json", elements), 900, 400)), "siting")
    assert check.outcome == "marginal" and "does not lie on a runway of the map" in check.sentence


@pytest.mark.parametrize("place_m", [(300, 400), (900, -250), (1000, 900)])
def test_a_first_guess_leaves_water_a_taxiway_and_the_land_outside(tmp_path, place_m):
    study = at(with_map(airfield(), tmp_path / "map.json", small_airport()), *place_m)
    assert with_first_guess_on_terrain(study) is study
    moved = with_first_guess_on_terrain(changed(study, station__first_guess=True))
    assert rules_of(study).broken_by(study.station) & GROUND_RULES
    assert not rules_of(moved).broken_by(moved.station) & ~Rule.BROADCAST


def test_a_first_guess_leaves_the_water_even_if_the_boundary_has_no_room(lakeside, tmp_path):
    study = with_map(lakeside, tmp_path / "map.json", [way(ring_m(-50, -50, 2050, 50), aeroway="aerodrome")])
    moved = with_first_guess_on_terrain(changed(at(study, 1000, 1100), station__first_guess=True))
    assert rules_of(moved).broken_by(moved.station) & GROUND_RULES == Rule.OUTSIDE_BOUNDARY


def test_lelystad_s_estimated_runway_moves_onto_the_mapped_one_and_toulouse_s_stays():
    lelystad, toulouse = (
        glidecast.read_any(real_file(f"airfields/{code}_overpass.json.gz")) for code in ("EHLE", "LFBO")
    )
    listed = glidecast.new_airport_study(glidecast.find_airport("EHLE"), ["05", "23"])
    study, notes = with_files(listed, [lelystad])
    # The map's own tag gives 2,100 m between the thresholds.
    assert [approach.runway_length_m for approach in study.approaches] == pytest.approx([2100, 2100], abs=30)
    assert study.approaches[1].course_deg - study.approaches[0].course_deg == pytest.approx(180, abs=0.1)
    assert "moved onto the runway that the map shows: 05, 23" in notes[-1] and not rules_of(study).land.warnings
    assert rules_of(changed(listed, siting__maps=study.siting.maps)).land.warnings[0].code == "runway_assumed"
    assert is_elsewhere(listed, [toulouse]) and not is_elsewhere(listed, [lelystad])
    listed = glidecast.new_airport_study(glidecast.find_airport("LFBO"), "14R")
    study = with_files(listed, [toulouse])[0]
    assert study.approaches == listed.approaches and not rules_of(study).land.warnings
