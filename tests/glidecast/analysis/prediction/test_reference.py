"""Against a separate implementation of the same models, and against GRASS GIS's horizons."""

import csv

import numpy as np
import pytest

import glidecast
from tests.support import real_file
from tests.support.studies import REFERENCE, reference_figures, reference_study

OPEN_SKY = ["linzhi-open-c", "linzhi-open-d", "linzhi-mask15-d", "linzhi-open-d1", "linzhi-open-e"]
LEVEL_TOLERANCE = 0.002
AGREEING_SHARE = 0.995
LONG_TERM_TOLERANCE = 0.0003
APPROACH_TOLERANCE = 2


def assert_means_agree(summary, expected):
    for key in ("vpl_m", "lpl_m", "satellites"):
        assert summary[key]["mean"] == pytest.approx(expected[key]["mean"], rel=LEVEL_TOLERANCE)
    assert summary["epochs"] == expected["epochs"] + expected.get("approaches", 0), (
        "a flight has its decision point too"
    )


@pytest.mark.parametrize("name", OPEN_SKY)
def test_each_epoch_matches_the_separate_implementation(name):
    result = glidecast.predict_point(reference_study(name))
    with (REFERENCE / "studies" / f"{name}.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    agree = result.status == np.array([row["status"] for row in rows])
    agree &= result.satellites == [int(row["satellites"]) for row in rows]
    for key in ("vpl_m", "lpl_m"):
        expected_m = [float(row[key] or "nan") for row in rows]
        agree &= np.isclose(getattr(result, key), expected_m, rtol=LEVEL_TOLERANCE, atol=0, equal_nan=True)
    assert agree.mean() >= AGREEING_SHARE


@pytest.mark.parametrize("name", OPEN_SKY)
def test_point_summary_matches_the_separate_implementation(name):
    summary, expected = glidecast.predict_point(reference_study(name)).summary(), reference_figures(name)["point"]
    assert_means_agree(summary, expected)
    assert summary["val_m"] == pytest.approx(expected["val_m"], abs=1e-3)
    assert summary["fallback_epochs"] == expected["fallback_epochs"]
    assert summary["availability"] == pytest.approx(expected["availability"], abs=1e-6)
    critical = expected["critical_satellites"]["mean"]
    assert summary["critical_satellites"]["mean"] == pytest.approx(critical, rel=LEVEL_TOLERANCE, abs=1e-4)
    if "long_term_availability" in expected:
        assert summary["long_term_availability"] == pytest.approx(
            expected["long_term_availability"], abs=LONG_TERM_TOLERANCE
        )


@pytest.mark.parametrize("name", OPEN_SKY)
def test_repeated_approaches_match_the_separate_implementation(name):
    summary = glidecast.predict_repeated(reference_study(name, time__step_s=1)).summary()
    expected = reference_figures(name)["approach --repeat --set time.step_s=1"]
    assert_means_agree(summary, expected)
    assert summary["approaches"] == expected["approaches"]
    assert abs(summary["unavailable_approaches"] - expected["unavailable_approaches"]) <= APPROACH_TOLERANCE


@pytest.mark.parametrize("name", ["innsbruck-terrain-c", "linzhi-terrain-d"])
def test_real_terrain_matches_the_separate_implementation(name):
    result, expected = glidecast.predict_point(reference_study(name)), reference_figures(name)["point"]
    assert result.satellites.mean() == pytest.approx(expected["satellites"]["mean"], abs=0.03)
    assert np.nanmean(result.vpl_m) == pytest.approx(expected["vpl_m"]["mean"], rel=0.01)
    assert result.long_term_availability == pytest.approx(expected["long_term_availability"], abs=0.001)


@pytest.mark.parametrize(
    ("name", "dem", "eye"),
    [
        ("innsbruck-airport", "innsbruck_dem.tif", (47.25888889, 11.34388889, 585.0)),
        ("innsbruck-final", "innsbruck_dem.tif", (47.27111111, 11.44, 972.0)),
        ("reno-airport", "N39W120.hgt", (39.5, -119.76916667, 1352.0)),
    ],
)
def test_horizon_matches_grass_gis(name, dem, eye):
    study = glidecast.Study(terrain={"files": [str(real_file(f"terrain/{dem}"))]})
    expected_deg = np.loadtxt(REFERENCE / "horizons" / f"{name}.csv", delimiter=",", skiprows=2)[:, 1]
    error_deg = np.abs(glidecast.compute_horizon(study, eye).elevation_deg - expected_deg)
    assert np.percentile(error_deg[expected_deg > 1], 95) <= 0.25
