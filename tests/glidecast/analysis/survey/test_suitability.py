"""Whether a site suits the station's GAD. Esbjerg's sector is from a separate implementation."""

import json
from dataclasses import replace

import numpy as np
import pytest

import glidecast
from glidecast.receiver.directions import Directions
from glidecast.receiver.suitability import suitability
from tests.support import ROOT, real_file
from tests.support.commands import run, run_json
from tests.support.recordings import ESBJERG, ESBJERG_ORBITS, OSAKA, recording, simulate


@pytest.fixture(scope="module")
def meadow(tmp_path_factory):
    return glidecast.survey(simulate(tmp_path_factory.mktemp("meadow")))


def test_esbjergs_one_bad_sector_is_named_and_decides():
    arguments = "survey", recording(ESBJERG), "--orbits", real_file(ESBJERG_ORBITS)
    found = run_json(*arguments)
    worst = found["worst_sector"]
    edges = [worst[f"{end}_{angle}_deg"] for angle in ("azimuth", "elevation") for end in ("from", "to")]
    assert edges == [45, 90, 5, 10] and worst["ratio"]["C"] == pytest.approx(1.64, abs=0.01)
    assert sum(sector["samples"] for sector in found["by_sector"]) == sum(b["samples"] for b in found["by_elevation"])
    assert (found["gad"], found["gad_confidence"], found["gad_range"]) == ("C", "borderline", ["B", "C"])
    assert (found["suitability"]["gad"], found["suitability"]["outcome"]) == ("C", "unsuitable")
    text = " ".join(run(*arguments).out.split())
    assert "azimuth 45° to 90° and elevation 5° to 10°" in text and "plan with GAD B" in text and "(firm)" not in text
    lower = run_json(*arguments, "--set", "station.gad=B")["suitability"]
    assert (lower["gad"], lower["outcome"]) == ("B", "suitable") and lower["worst_ratio"] < 1


@pytest.mark.parametrize("gad", "ABC")
def test_osaka_is_unsuitable_for_every_gad(gad):
    judged = suitability(glidecast.survey(recording(OSAKA)).measurement, gad)
    assert judged.outcome == "unsuitable" and "reaches 36°" in judged.sentence and "plan with" not in judged.sentence


@pytest.mark.parametrize("name", ["30400920.05o.gz", "ublox-zed-f9p-nmea.log.gz", "bundg_zeus_9.log.gz"])
def test_an_hour_a_log_with_no_ranges_and_a_moving_antenna_show_nothing(name):
    assert suitability(glidecast.survey(recording(name)).measurement, "A").outcome == "not_shown"


@pytest.mark.parametrize(
    ("height_deg", "width_deg", "outcome"),
    [(9, 90, "suitable"), (12, 90, "marginal"), (35, 3, "marginal"), (35, 10, "unsuitable")],
)
def test_an_obstruction_counts_by_its_height_and_width(meadow, height_deg, width_deg, outcome):
    horizon_deg = meadow.elevation_deg.copy()
    horizon_deg[100 : 100 + width_deg] = height_deg
    walled = replace(meadow.measurement, horizon=meadow.measurement.horizon._replace(elevation_deg=horizon_deg))
    assert suitability(walled, "C").outcome == outcome


@pytest.mark.parametrize(("seconds", "outcome"), [(300, "suitable"), (900, "marginal"), (20_000, "unsuitable")])
def test_a_sector_over_the_curve_counts_by_its_samples(meadow, seconds, outcome):
    first, *others = meadow.measurement.sectors
    poor = first._replace(band=first.band._replace(seconds=seconds, ratios=(0.2, 0.5, 1.3)))
    assert suitability(replace(meadow.measurement, sectors=(poor, *others)), "C").outcome == outcome


def test_a_saved_survey_keeps_its_sectors_and_one_without_them_never_passes(meadow, tmp_path):
    meadow.save(file := tmp_path / "meadow.survey.json")
    assert glidecast.survey(file).suitability == meadow.suitability and meadow.suitability.outcome == "suitable"
    content = json.loads(file.read_text())
    del content["sectors"]
    (older := tmp_path / "older.survey.json").write_text(json.dumps(content))
    assert glidecast.survey(older).suitability.outcome == "not_shown"
    released = run_json("survey", ROOT / "tests/samples/survey-1.survey.json")
    assert released["by_sector"] is released["worst_sector"] is released["suitability"]["worst_ratio"] is None
    assert "sectors of the sky were not checked" in released["suitability"]["sentence"]


def test_a_track_that_crosses_north_stays_in_the_north():
    sky = Directions(("G01",), np.array([[359.0, 1.0]]), np.full((1, 2), 20.0), np.ones((1, 2), bool))
    assert sky.azimuths_at("G01", np.array([0.0, 40.0]), np.array([10.0, 30.0])) == pytest.approx(
        [359.5, 0.5], abs=0.01
    )
