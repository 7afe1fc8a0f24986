"""The report and inspect name the date of gps-flown, and the report names the outage file that was used."""

import hashlib

import glidecast
from tests.support.commands import run, run_json
from tests.support.notice_samples import MONTHLY, sof
from tests.support.studies import reference_study


def test_the_date_and_the_outage_file_are_named(tmp_path, qapp):
    outages, study_file = tmp_path / "a.sof", tmp_path / "a.toml"
    outages.write_text(sof(*MONTHLY))
    settings = {"orbits__sources": ["gps-flown"], "orbits__outage_file": str(outages), "time__duration_s": 1800}
    glidecast.save_study(reference_study("linzhi-mask15-d", **settings), study_file)
    assert run("report", study_file, "--out", tmp_path / "a.html").status == 0
    text = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "gps-flown (2022-06-15)" in text
    assert "0.9000, 0.1000, from a.sof (2021-03-01 to 2031-03-02)" in text
    assert hashlib.sha256(outages.read_bytes()).hexdigest() in text
    assert "gps-flown (2022-06-15)" in run_json("inspect", study_file)["description"]


def test_the_built_in_constellation_can_be_inspected_and_listed():
    found = run_json("inspect", "gps-flown")
    assert (found["epoch"], found["warnings"]) == ("2022-06-15T00:00:00Z", [])
    assert list(run_json("orbits", "gps-flown", "--at", "2040-01-01T00:00:00Z")["satellites"]) == found["satellites"]
