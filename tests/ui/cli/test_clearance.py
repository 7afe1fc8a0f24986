"""The command clearance, and the files that it writes."""

import csv
import json
import shlex
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely

import glidecast
from glidecast.study.edits import with_item
from tests.support.commands import run, run_json
from tests.support.studies import plain_study, with_obstacle
from ui.wording.clearance import CAVEAT

NAME = "=mast <b>&"
OPPOSITE = {"name": "18", "lat_deg": 47.02, "lon_deg": 10.9, "height_m": 500, "course_deg": 180, "runway_length_m": 900}


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hill")
    study = plain_study(folder, lambda lat, lon: 300 * (np.hypot(lat - 47.005, lon - 11.08) < 0.002), name="Hill")
    study = with_item(with_obstacle(study, [(2000, 30)], 60, name=NAME), ("approach",), OPPOSITE)
    glidecast.save_study(study, folder / "hill.toml")
    return folder / "hill.toml"


def test_the_json_has_the_documented_keys_for_every_approach(file):
    summary = run_json("clearance", file)
    first, second = summary["approaches"]
    assert summary["caveat"] == CAVEAT and (second["name"], second["controlling"]) == ("18", None)
    assert first["och_m"] == first["och_by_category_m"]["C"] == first["controlling"]["och_m"] > first["approach_och_m"]
    assert {"kind", "name", "lat_deg", "lon_deg", "x_m", "y_m", "z_m"} <= set(first["controlling"])
    assert (first["approach_och_m"], first["least_clearance_m"], first["max_bank_deg"]) == (106, 15, 0)
    assert [(penetration["kind"], penetration["name"]) for penetration in first["penetrations"]] == [
        ("missed", "Terrain"), ("approach", NAME),
    ]  # fmt: skip
    assert summary == json.loads(json.dumps(glidecast.assess_clearance(glidecast.load_study(file)).summary()))
    assert run_json("clearance", file, "--approach", "18")["approaches"] == [second]


def test_the_answer_comes_first_and_the_printed_option_settles_it(file):
    lines = run("clearance", file).out.splitlines()
    assert lines[:2] == ["Hill: The obstacles do not allow the decision height of 09", f"  {CAVEAT}"]
    (offer,) = [line for line in lines if "The obstacles allow a decision height" in line]
    applied = run("clearance", file, *shlex.split(offer.partition(": ")[2])).out
    assert applied.startswith("Hill: The obstacles allow the decision height of every approach")


@pytest.mark.parametrize(
    ("setting", "headline"),
    [
        ("approach.18.tch_m=15", "The OCH is 151 ft (46 m), which allows a decision height of 200 ft"),
        ("approach.18.decision_height_m=20", "The OCH is 73 ft (22 m), which allows a decision height of 66 ft"),
        ("approach.18.gpa_deg=6", "The OCH is 253 ft (77 m), too high for a decision height of 200 ft"),
        ("approach.18.gpa_deg=2", "There is no OCH, because the glide path is too flat"),
        ("approach.18.height_m=600", "The OCH of 151 ft (46 m) is invalid because of a warning"),
        ("approach.18.height_m=400", "The path cannot be flown"),
        ("approach.18.lat_deg=46.9", "The OCH is at least 151 ft (46 m); the terrain data are too poor"),
        ("terrain.files=", "The OCH is not known without terrain"),
    ],
)
def test_the_headline_never_says_more_than_was_checked(file, setting, headline):
    done = run("clearance", file, "--approach", "18", "--set", setting)
    assert done.status == 0 and done.out.startswith(f"Hill: {headline}")
    whole = run("clearance", file, "--set", setting, "--set", "approach.09.decision_height_m=300").out
    assert ("of every approach" in whole) == ("which allows" in headline)


def test_the_exports_hold_the_surfaces_the_penetrations_and_the_caveat(file, tmp_path):
    exports = [f"--export={tmp_path / f'oas.{ending}'}" for ending in ("kml", "geojson", "csv")]
    (found,) = run_json("clearance", file, "--approach=09", *exports, "--csv", tmp_path / "table.csv")["approaches"]
    features = json.loads((tmp_path / "oas.geojson").read_text())["features"]
    assert all(feature["properties"]["caveat"] == CAVEAT for feature in features)
    shapes = {feature["properties"]["name"]: shapely.geometry.shape(feature["geometry"]) for feature in features}
    assert len(shapes) == 7 + 2 + 1 and all(shape.is_valid for shape in shapes.values())
    top = shapes["09: Terrain"]
    assert (top.y, top.x, top.z) == (found["controlling"]["lat_deg"], found["controlling"]["lon_deg"], 800)
    assert shapes["09: Terrain above the surfaces"].contains(top) and shapes["09: Category I Z surface"].contains(top)
    heights_m = shapely.get_coordinates(shapes["09: Category I Z surface"], include_z=True)[:, 2]
    assert (heights_m.min(), heights_m.max()) == (500, 800)

    kml = ElementTree.parse(tmp_path / "oas.kml")
    assert [name.text for name in kml.iterfind(".//{*}Placemark/{*}name")] == list(shapes)
    assert [mode.text for mode in kml.iterfind(".//{*}altitudeMode")] == ["absolute"] * 9
    assert CAVEAT in (tmp_path / "oas.kml").read_text()

    whole, table = (
        list(csv.DictReader((tmp_path / name).read_text().splitlines())) for name in ("oas.csv", "table.csv")
    )
    assert [row["name"] for row in table] == [row["name"] for row in whole[:2]] == ["Terrain", f"'{NAME}"]
    assert {row["feature"] for row in whole[2:]} == {"surface corner"}
    assert {row["caveat"] for row in whole + table} == {CAVEAT} and float(table[0]["och_m"]) == found["och_m"]


@pytest.mark.parametrize(
    ("option", "words"),
    [("--export=oas.dxf", ".kml, .kmz"), ("--approach=27", "09, 18"), ("--set=clearance.category=E", "DL")],
)
def test_bad_input_is_refused_with_what_to_do(file, option, words):
    done = run("clearance", file, option)
    assert done.status == 2 and words in done.err
