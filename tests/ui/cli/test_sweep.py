import csv

import pytest

import glidecast
from glidecast.study.edits import with_item
from tests.support import real_file
from tests.support.commands import run, run_json
from tests.support.studies import valley_study


@pytest.fixture
def file(tmp_path):
    study = valley_study(tmp_path, service__type="D", terrain__mask_deg=15)
    study = with_item(study, ("scenario",), {"name": "=poor", "set": {"station.gad": "A"}})
    glidecast.save_study(study, tmp_path / "study.toml")
    return tmp_path / "study.toml"


def records(path):
    with path.open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def test_sweep_rows_equal_point_runs(file):
    rows = run_json("sweep", file, "--vary", "station.gad=B,C", "--vary", "terrain.files=[],valley.tif")["rows"]
    assert [row["station.gad"] for row in rows] == ["B", "B", "C", "C"]
    assert rows[1]["vpl_m"] == run_json("point", file, "--set", "station.gad=B")["vpl_m"]
    assert rows[2]["vpl_m"] == run_json("point", file, "--set", "terrain.files=")["vpl_m"]


def test_sweep_of_scenarios_and_a_ready_sweep_as_text_and_csv(file, tmp_path):
    done = run("sweep", file, "--scenarios", "--ready", "filter", "--csv", tmp_path / "rows.csv")
    assert done.status == 0 and "Long-term" in done.out and done.out.count("=poor") == 2
    assert [row["scenario"] for row in records(tmp_path / "rows.csv")][1:3] == ["Present study", "'=poor"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["sweep"], "--vary"),
        (["sweep", "--vary", "station.gad"], "no value"),
        (["sweep", "--vary", "station.gad=B,Z"], "A, B, C"),
        (["sweep", "--vary", "station.gad=B", "--vary", "station.gad=C"], "same setting"),
        (["sweep", "--vary", "terrain.files=missing.tif"], "missing.tif"),
        (["sweep", "--ready", "mask", "--almanac", "some.alm"], "--ready constellation"),
        (["forecast", "--hours", "-1"], "hours"),
        (["forecast", "--start", "soon"], "not a time"),
    ],
)
def test_bad_input_exits_with_2(file, arguments, words):
    done = run(arguments[0], file, *arguments[1:])
    assert done.status == 2 and words in done.err and not done.out


def test_no_output_replaces_an_input(file):
    dem = file.with_name("valley.tif")
    before = dem.read_bytes()
    assert run("forecast", file, "--notam", dem).status == 2
    assert run("wang", "--dem", dem, "--csv", dem).status == 2
    assert run("sweep", file, "--set", "terrain.files=", "--vary", "terrain.files=valley.tif", "--csv", dem).status == 2
    assert dem.read_bytes() == before


def test_forecast_as_json_text_csv_and_notam(file, tmp_path):
    arguments = ("forecast", file, "--hours", 12, "--start", "2031-03-03")
    outages = run_json(*arguments)["outages"]
    assert {outage["service"] for outage in outages} == {"C", "D"}
    assert all(outage["approach"] == "27" and outage["start"] < outage["end"] and outage["cause"] for outage in outages)
    done = run(*arguments, "--csv", tmp_path / "out.csv", "--notam", tmp_path / "out.txt")
    assert "27, GAST C (fallback)" in done.out and outages[0]["cause"] in done.out
    assert [(row["start"], row["status"]) for row in records(tmp_path / "out.csv")] == [
        (outage["start"], outage["status"]) for outage in outages
    ]
    assert (tmp_path / "out.txt").read_text(encoding="utf-8").startswith("DRAFT")


def test_wangs_tables_on_the_real_terrain_agree_with_the_separate_implementation():
    dem, almanac = real_file("terrain/ZUNZ_15s_coarse.tif"), real_file("orbits/yuma/2011-12-31_wk644.alm")
    summary = run_json("wang", "--dem", dem, "--almanac", almanac, "--set", "time.step_s=10")
    tables = {table["number"]: {row["label"]: row for row in table["rows"]} for table in summary["tables"]}
    assert list(tables) == list(range(4, 12))
    for point, satellites, vpl_m in ((1, 6.88, 6.20), (2, 6.87, 5.37), (3, 6.84, 4.21)):
        ours = tables[4][f"D, point {point}, case 2"]["ours"]
        assert ours["satellites_mean"] == pytest.approx(satellites, abs=0.03)
        assert ours["vpl_mean_m"] == pytest.approx(vpl_m, rel=0.01)
    assert tables[6]["Point 2, open sky"]["ours"]["vpl_mean_m"] == pytest.approx(4.58, abs=0.01)
    assert tables[6]["Point 2, open sky"]["paper"]["vpl_mean_m"] == 4.45
    assert tables[8]["Point 2, real"]["ours"]["satellites_mean"] > 8.5
    assert not any("calibration" in warning for warning in summary["warnings"])


def test_wangs_tables_on_the_modelled_terrain_say_that_they_are_calibration(tmp_path):
    done = run("wang", "--set", "time.step_s=60", "--csv", tmp_path / "tables.csv")
    assert "Table 11." in done.out and "calibration, not validation" in done.out and "no almanac" in done.out
    real = [row for row in records(tmp_path / "tables.csv") if row["row"].endswith("real")]
    assert real and all(row["ours"] == "" for row in real)
