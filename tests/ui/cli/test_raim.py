import csv
import re

import pytest
import rasterio

from tests.support import ROOT
from tests.support.commands import run, run_json

BIAS, RISK = (ROOT / "resources" / "examples" / f"raim-{name}.toml" for name in ("critical-bias", "multiple-faults"))
GBAS = ROOT / "tests" / "reference" / "studies" / "linzhi-open-c.toml"
SMALL = ("--set", "world.grid_deg=90", "--set", "time.duration_s=7200")


def rows_of(path):
    with path.open(newline="") as stream:
        return list(csv.DictReader(stream))


def test_a_gbas_study_gets_rnp_with_one_frequency(tmp_path):
    summary = run_json("raim", GBAS, "--csv", tmp_path / "levels.csv")
    assert (summary["operation"], summary["hal_m"], summary["val_m"]) == ("RNP 0.3", 556, None)
    assert summary["availability"] > 0.99
    assert 30 < summary["hpl_m"]["mean"] < summary["vpl_m"]["mean"] < 556
    rows = rows_of(tmp_path / "levels.csv")
    assert len(rows) == summary["epochs"]
    assert max(float(row["hpl_m"]) for row in rows) == pytest.approx(summary["hpl_m"]["max"], abs=1e-3)


def test_outages_are_listed_with_their_reason():
    arguments = ("raim", GBAS, "--path", "--set", "raim.operation=LPV-200", "--set", "raim.exclusion=yes")
    summary = run_json(*arguments)
    assert 0 < summary["unavailable_approaches"] <= summary["approaches"]
    assert set(summary["outages"][0]) == {"start", "end", "status"}
    assert "over the alert limit" in run(*arguments).out


def test_details_name_the_worst_fault_of_each_kind():
    faults = run_json("raim", RISK, "--details")["worst_epoch"]["worst_faults"]
    assert [fault["kind"] for fault in faults] == ["single", "dual_gps", "dual_other", "constellation", "combined"]
    assert all(len(fault["biases_m"]) == len(fault["satellites"]) for fault in faults)
    assert "Critical biases at the worst epoch" in run("raim", RISK, "--details", "--set", "terrain.mask_deg=50").out


def test_the_comparison_gives_each_service_its_limits(tmp_path):
    out = run("raim", GBAS, "--compare", "--csv", tmp_path / "services.csv").out
    assert all(limits in out for limits in ("LAL ", "HAL 556 m", "HAL 40 m, VAL 35 m"))
    assert [row["service"] for row in rows_of(tmp_path / "services.csv")] == ["GBAS", "RAIM", "ARAIM", "RAIM", "ARAIM"]
    assert len(run_json("raim", GBAS, "--compare")["services"]) == 5


def test_world_bias_and_risk_with_their_maps(tmp_path):
    bias = run_json("world", "bias", BIAS, *SMALL, "--csv", tmp_path / "bias.csv")
    least_m = min(float(row["min_critical_bias_m"]) for row in rows_of(tmp_path / "bias.csv"))
    assert least_m == bias["critical_bias_m"]["min"]
    risk = run_json("world", "risk", RISK, *SMALL, "--geotiff", tmp_path / "risk.tif")
    with rasterio.open(tmp_path / "risk.tif") as maps:
        assert maps.read(1).max() == pytest.approx(risk["max_phmi"], rel=1e-6, abs=0)
    assert "Tracking noise" in run("world", "bias", BIAS, *SMALL).out


def test_every_integrity_risk_says_per_what():
    out = run("raim", GBAS, "--details").out
    assert re.search(r"RNP 0.3 +1.00e-07 per hour", out) and re.search(r"APV I +2.00e-07 per approach", out)
    assert re.search(r"undetected horizontal error over .* per hour, summed", out)
    world = run("world", "risk", RISK, *SMALL, "--set", "raim.operation=lpv-200").out
    assert re.search(r"Worst integrity risk +\S+ per approach;", world)


@pytest.mark.parametrize("command", ["bias", "risk"])
def test_a_world_with_no_satellites_is_unavailable(command):
    arguments = ("world", command, RISK, *SMALL, "--set", "terrain.mask_deg=88")
    assert run_json(*arguments)["unavailable_samples"] == 96
    assert "too few satellites" in run(*arguments).out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((BIAS, "--path"), "no approach"),
        ((BIAS, "--point", "Paris"), "Toulouse"),
        ((GBAS, "--path", "--point", "x"), "Choose one"),
        ((GBAS, "--compare", "--details"), "Leave out"),
        ((BIAS, "--set", "orbits.sources=glonass-24"), "raim.frequencies"),
        ((BIAS, "--set", "raim.operation=cat-3"), "lpv-200"),
        ((BIAS, "--set", "raim.common_mode_risk=1e-6"), "raim.common_mode_risk"),
    ],
)
def test_bad_input_says_how_to_fix_it(arguments, words):
    done = run("raim", *arguments)
    assert (done.status, done.out) == (2, "")
    assert words in done.err
