"""Physical runways, and the surfaces around them."""

import json

import numpy as np
import pytest
import shapely

import glidecast
from glidecast.analysis.siting.rules import Rules
from glidecast.exchange.areas import read_areas
from glidecast.geo.frames import FOOT_M
from glidecast.scene.airfield import Airfield, LimitationSurface
from glidecast.scene.ground import load_ground
from glidecast.study.edits import with_values
from glidecast.study.flight_path import Positions
from glidecast.study.runways import runways_of
from glidecast.study.tables.siting import Rule
from tests.support import real_file
from tests.support.commands import run_json
from tests.support.sites import LEVEL_M, airfield, box_deg, offsets_m, place_deg


def airfield_of(study):
    return Airfield(study, load_ground(study, glidecast.Monitor()))


def broken(study, lat_deg, lon_deg):
    rules = Rules(study, load_ground(study, glidecast.Monitor()))
    return Rule(int(rules.broken(Positions.of((lat_deg, lon_deg, rules.airfield.ground.level_m + 2)), False)[0]))


@pytest.mark.parametrize(
    ("surfaces", "east_m", "north_m", "surface", "height_m"),
    [
        ("icao", -290, 40, LimitationSurface.END_SAFETY_AREA, -np.inf),
        ("icao", 2950, -55, LimitationSurface.APPROACH_LIGHTS, -np.inf),
        ("icao", -1060, 0, LimitationSurface.APPROACH, 20),
        ("icao", -4060, 650, LimitationSurface.APPROACH, 85),
        ("icao", -4060, 0, LimitationSurface.TAKEOFF, 80),
        ("icao", -12_000, 0, LimitationSurface.APPROACH, 150),
        ("icao", 1000, 420, LimitationSurface.SIDE, 40),
        ("icao", 1000, 3990, LimitationSurface.HORIZONTAL, 45),
        ("icao", 1000, -5000, LimitationSurface.CONICAL, 95),
        ("faa", 1000, 150, LimitationSurface.STRIP, -np.inf),
        ("faa", -300, 75, LimitationSurface.END_SAFETY_AREA, -np.inf),
        ("faa", -850, 0, LimitationSurface.APPROACH, (850 - 200 * FOOT_M) / 50),
        ("faa", -14_200 * FOOT_M, 0, LimitationSurface.APPROACH, 300 * FOOT_M),
        ("faa", 1000, 12_000 * FOOT_M, LimitationSurface.CONICAL, 250 * FOOT_M),
    ],
)
def test_the_surfaces_heights(surfaces, east_m, north_m, surface, height_m):
    field, place = airfield_of(airfield(siting__surfaces=surfaces)), place_deg(east_m, north_m)
    found_m, found, _ = field.lowest(*place, binding=True) or field.lowest(*place)
    assert found == surface and found_m - LEVEL_M == pytest.approx(height_m, abs=0.05)


@pytest.mark.parametrize("surfaces", ["icao", "faa"])
def test_what_is_drawn_is_what_is_ruled(surfaces):
    field, random = airfield_of(airfield(siting__surfaces=surfaces)), np.random.default_rng(1)
    east_m, north_m = random.normal(1000, 2500, 4000), random.normal(0, 150, 4000) * random.choice([1, 25], 4000)
    places = np.transpose([place_deg(*one) for one in zip(east_m, north_m, strict=True)])
    drawn = {}
    for surface, _, corners in field.outlines():
        inside = shapely.contains_xy(shapely.Polygon(np.transpose(offsets_m(*corners.T))), east_m, north_m)
        drawn[surface] = drawn.get(surface, False) | inside
    drawn[LimitationSurface.CONICAL] &= ~drawn[LimitationSurface.HORIZONTAL]
    drawn[LimitationSurface.SIDE] &= ~(drawn[LimitationSurface.STRIP] | drawn[LimitationSurface.APPROACH])
    for ceiling in field.ceilings(*places):
        assert np.sum((ceiling.height_m < np.inf) != drawn.get(ceiling.surface, False)) <= 4, ceiling.surface


def test_high_ground_needs_a_study_but_is_legal():
    study = airfield()
    rules, top = Rules(study, load_ground(study, glidecast.Monitor())), Positions.of((*place_deg(1000, 2000), 700))
    assert not rules.broken(top)[0] and rules.needs_study(top)[0]


@pytest.mark.parametrize("imported", [True, False])
@pytest.mark.parametrize(
    ("airport", "procedure", "on_strips", "clear"),
    [
        ("KTRK", "R20", [(39.3229915, -120.1337486), (39.3225962, -120.1477195)], (39.3301831, -120.1271261)),
        (
            "KRNO",
            "R35LY",
            [(39.5048347, -119.766765), (39.4962747, -119.7753513), (39.4838, -119.7693)],
            (39.5057029, -119.7738925),
        ),
    ],
)
def test_every_runway_counts_as_pavement(airport, procedure, on_strips, clear, imported, tmp_path):
    """Truckee's final is offset, and Reno's threshold is displaced by 300 m."""
    run_json("import", tmp_path / "a.toml", real_file(f"procedures/{airport}_2604.txt"), "--procedure", procedure)
    study = glidecast.load_study(tmp_path / "a.toml")
    assert len(study.runways) == {"KTRK": 2, "KRNO": 3}[airport]
    study = study if imported else with_values(study, {("runway",): None})
    assert all(Rule.STRIP in broken(study, *place) for place in on_strips) and not broken(study, *clear)
    assert [one.code for one in runways_of(study).warnings] == ["runways_listed"] * (not imported)


def test_innsbrucks_end_safety_area():
    assert Rule.END_SAFETY_AREA in broken(
        glidecast.new_airport_study(glidecast.find_airport("LOWI"), "26"), 47.26216, 11.35948
    )


def test_a_studys_own_runways_replace_the_approachs_line(tmp_path):
    study = with_values(airfield(), {("runway",): [{"ends": [place_deg(-400, 0), (*place_deg(900, 0), 503.0)]}]})
    assert (broken(study, *place_deg(-380, 130)), broken(study, *place_deg(1900, 130))) == (Rule.STRIP, Rule(0))
    glidecast.save_study(study, tmp_path / "a.toml")
    assert glidecast.load_study(tmp_path / "a.toml") == study
    with pytest.raises(glidecast.InputError, match="m long"):
        with_values(study, {("runway", 0, "ends"): [[47, 11], [11, 47]]})


def feature(kind, rings_deg, **tags):
    rings = [[[lon, lat] for lat, lon in ring] for ring in rings_deg]
    closed = [[*ring, ring[0]] for ring in rings]
    return {
        "type": "Feature",
        "properties": tags,
        "geometry": {"type": kind, "coordinates": closed if kind == "Polygon" else rings[0]},
    }


def test_an_openstreetmap_export_is_drawn_and_can_be_forbidden_with_its_widths_and_holes(tmp_path):
    features = [
        feature("LineString", [[place_deg(0, -600), place_deg(900, -600)]], aeroway="taxiway", ref="A"),
        feature("LineString", [[place_deg(0, -900), place_deg(900, -900)]], highway="service", width="20"),
        feature("Polygon", [box_deg(0, 500, 900, 1100), box_deg(300, 700, 600, 900)], aeroway="apron"),
        feature("Polygon", [box_deg(-3000, -3000, 3000, 3000)], aeroway="aerodrome"),
    ]
    (file := tmp_path / "osm.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    places = glidecast.read_any(file).places
    assert not places.approaches and places.airfield.counts == {"taxiway": 1, "road": 1, "apron": 1, "boundary": 1}
    areas = read_areas(file, "forbidden")[0]
    assert [one.name for one in areas] == ["taxiway A", "road", "apron"]
    study = with_values(airfield(), {("siting", "area"): areas})
    glidecast.save_study(study, tmp_path / "a.toml")
    glidecast.search_sites(glidecast.with_settings(study, {"siting.designs": 0})).export(tmp_path / "a.kml")
    assert any(one.holes for one in read_areas(tmp_path / "a.kml", "forbidden")[0])
    study = glidecast.load_study(tmp_path / "a.toml")
    found = [bool(broken(study, *place_deg(450, north_m))) for north_m in (-640, -650, -908, -912, 600, 800)]
    assert found == [True, False, True, False, True, False]


@pytest.mark.parametrize(("east_m", "expected_m"), [(-1060, 520), (3060, 550), (500, 547.5), (1500, 562.5)])
def test_each_surface_rises_from_the_height_of_its_own_part_of_a_sloping_runway(east_m, expected_m):
    """The runway climbs from 500 m to 530 m. The places are 1,000 m up each approach surface, and 280 m up a side."""
    ends = [[*place_deg(0, 0), 500], [*place_deg(2000, 0), 530]]
    laid = airfield_of(airfield(tables={"runway": [{"name": "09/27", "ends": ends}]}))
    lowest = laid.lowest(*place_deg(east_m, 420 if 0 < east_m < 2000 else 0), binding=True)
    assert lowest[0] == pytest.approx(expected_m, abs=0.2)
