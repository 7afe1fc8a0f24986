"""The command line, as scripts use it."""

import csv
import shutil

import numpy as np
import pytest

import glidecast
from tests.support import real_file
from tests.support.commands import run, run_json
from tests.support.studies import REFERENCE, WEEK_384, valley_study

STUDY = REFERENCE / "studies" / "linzhi-mask15-d.toml"


def test_point_prints_what_python_computes(tmp_path):
    summary = run_json("point", STUDY, "--csv", tmp_path / "a.csv")
    assert summary == glidecast.predict_point(glidecast.load_study(STUDY)).summary()
    assert summary["outages"][0] == {
        "start": "1993-07-01T01:25:00Z",
        "end": "1993-07-01T01:35:00Z",
        "status": "fallback",
    }
    rows = list(csv.reader((tmp_path / "a.csv").read_text().splitlines()))
    assert rows[0] == ["time_utc", "elapsed_s", "satellites", "vpl_m", "val_m", "lpl_m", "lal_m", "status"]
    assert rows[86][:4] + rows[86][-1:] == ["1993-07-01T01:25:00Z", "5100", "5", "", "fallback"]
    assert "94.19 %" in run("point", STUDY).out


def test_approach_once_and_repeated():
    once = run_json("approach", STUDY, "--set", "time.step_s=1", "--set", "time.start=1993-07-01T01:26:00Z")
    assert (once["available"], once["epochs"]) == (False, 129)
    assert "falls back" in once["reason"]
    assert (
        run_json("approach", STUDY, "--repeat", "--set", "time.step_s=1", "--set", "service.type=C")["approaches"]
        == 792
    )


def test_horizon_at_the_station_and_elsewhere(tmp_path):
    glidecast.save_study(valley_study(tmp_path), tmp_path / "a.toml")
    low, high = (run_json("horizon", tmp_path / "a.toml", *at) for at in ((), ("--at", "47.0,11.125,1500")))
    assert low["azimuth_deg"] == list(range(360))
    assert low["elevation_deg"][0] > high["elevation_deg"][0] + 8
    assert "The horizon is highest at azimuth" in run("horizon", tmp_path / "a.toml").out


def test_orbits_built_in_and_from_a_file():
    assert np.linalg.norm(run_json("orbits", "gps-24")["satellites"]["G01"]["ecef_m"]) == pytest.approx(26_559_700)
    summary = run_json("orbits", real_file(WEEK_384), "--at", "2026-10-17T00:00:00Z")
    assert [name for name, state in summary["satellites"].items() if not state["healthy"]] == ["G13"]
    assert (summary["time"], "days" in summary["warnings"][0]) == ("2026-10-17T00:00:00Z", True)


def test_the_example_is_labelled_and_masks_like_the_paper(tmp_path):
    assert "linzhi" in run("example").out
    assert run("example", "linzhi", tmp_path).status == 0
    summary = run_json("point", tmp_path / "linzhi.toml", "--point", "Point 2", "--scenario", "GAST C case 2")
    assert summary["satellites"]["mean"] == pytest.approx(7.0, abs=0.1)
    assert (summary["service"], summary["warnings"][0][:16]) == ("C", "Modelled terrain")
    (tmp_path / "linzhi.toml").write_text("# mine")
    assert run("example", "linzhi", tmp_path).status == 2
    assert (tmp_path / "linzhi.toml").read_text() == "# mine"


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["point", "absent.toml"], "absent.toml: The file is not there"),
        (["point", STUDY, "--point", "x"], "Use one of: point"),
        (["point", STUDY, "--set", "station.gda=B"], "--set station.gda: Unknown key 'gda'"),
        (["point", STUDY, "--set", "station.receivers=9"], "out of range"),
        (["point", STUDY, "--set", "station.receivers"], "There is no value"),
        (["point", STUDY, "--set", "terrain.files=absent.tif"], "absent.tif: The file is not there"),
        (["point", STUDY, "--set", "orbits.sources=gps24"], "gps-24"),
        (["point", STUDY, "--csv", "absent/a.csv"], "Cannot write"),
        (["approach", STUDY, "--set", "approach.length_m=100"], "but its decision height is reached"),
        (["horizon", STUDY, "--at", "47,11"], "--at"),
        (["orbits", STUDY], "linzhi-mask15-d.toml"),
        (["orbits", "gps-24", "--at", "noon"], "not a time"),
        (["example", "linz"], "linzhi"),
        (["piont"], "piont"),
    ],
)
def test_bad_input_exits_2_with_a_plain_message(arguments, said):
    done = run(*arguments)
    assert (done.status, done.out) == (2, "")
    assert said in done.err


def test_no_output_replaces_an_input(tmp_path):
    study = shutil.copy(STUDY, tmp_path)
    assert run("point", study, "--csv", study).status == 2
    assert glidecast.load_study(study).terrain.mask_deg == 15


def test_airport_takes_several_runway_ends_and_import_replaces_one(tmp_path):
    def names(*arguments):
        run_json(*arguments)
        return [approach.name for approach in glidecast.load_study(file).approaches]

    for count, options in (
        (1, []),
        (2, ["--runway", "07", "--runway", "25"]),
        (3, ["--runway", "07,25,34L"]),
        (6, ["--runway", "all"]),
    ):
        file = tmp_path / f"{count}.toml"
        assert len(names("airport", "KRNO", "--out", file, *options)) == count
    after = names("import", file, real_file("procedures/KRNO_2604.txt"), "--procedure", "I35L", "--replace")
    assert (len(after), "34L" in after, "I35L" in after) == (6, False, True)
