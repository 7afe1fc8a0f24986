"""The same airport under other constellations and outage models."""

import shutil

import pytest

import glidecast
from tests.support import ROOT, real_file
from tests.support.commands import run_json
from tests.support.studies import WEEK_384, changed, codes, verdict_case, verdict_of

ALMANACS = ("2018-11_wk1005.txt", "2020-01-03_wk38.txt", "2022-02_wk150.txt", "2024-04_wk261.txt", WEEK_384[12:])


@pytest.fixture
def study():
    return verdict_case(7, time__duration_s=7200, terrain__mask_deg=12)


def test_each_row_is_the_verdicts_figure_for_that_constellation(study):
    almanac = real_file(f"orbits/yuma/{ALMANACS[3]}")
    result = glidecast.assess(changed(study, orbits__exclude=["G05"]), almanacs=almanac)
    rows = result.summary()["constellations"]
    assert [(row["name"], row["outages"], row["label"], row["date"]) for row in rows[1:]] == [
        ("gps-flown", "recorded", "as flown", "2022-06-15"),
        ("gps-24", "standard", "guaranteed minimum", None),
        (almanac.name, "standard", "almanac", "2024-04-13"),
    ]
    assert rows[0]["long_term_availability"] == result.long_term_availability
    for row, source in zip(rows[1:], ("gps-flown", "gps-24", str(almanac)), strict=True):
        alone = verdict_of(changed(study, orbits__sources=[source], orbits__outages=row["outages"]))
        assert row["long_term_availability"] == alone.long_term_availability
        assert row["meets"] == (alone.long_term_availability >= 0.999)
    assert {row["meets"] for row in rows} == {True, False}


def test_a_folder_gives_a_row_for_each_almanac_and_says_what_it_leaves_out(study, tmp_path):
    (folder := tmp_path / "almanacs").mkdir()
    with pytest.raises(glidecast.InputError, match="no almanac here"):
        glidecast.assess(study, almanacs=[folder])
    for name in (*ALMANACS[:2], "qzss_q2019034.alm"):
        shutil.copy(real_file(f"orbits/yuma/{name}"), folder)
    (folder / "notes.txt").write_text("These are the almanacs of the study.")
    result = glidecast.assess(study, almanacs=[folder])
    assert [row.name for row in result.constellations[3:]] == list(ALMANACS[:2])
    assert codes(result).count("input_left_out") == 2


def test_a_study_without_gps_has_only_its_own_row(study):
    result = glidecast.assess(changed(study, orbits__sources=["galileo-24"], service__type="E"))
    assert [row.name for row in result.constellations] == ["galileo-24"]


def test_old_orbits_spoil_only_the_studys_own_row_and_hide_no_other_cause(study):
    old = changed(study, time__start="2029-01-01T00:00:00Z", requirement__availability=0.5)
    result = glidecast.assess(old)
    assert "orbits_old" in codes(result) and [row.meets for row in result.constellations] == [False, True, True]
    result = glidecast.assess(changed(old, service__type="D1", ionosphere__threat="brazil"))
    assert not any(row.meets or row.is_valid for row in result.constellations)


def test_an_outage_file_decides_the_studys_own_figure_and_no_other_row(study):
    from_file = changed(study, orbits__outage_file=str(real_file("outages/2020_234.sof")))
    result, standard = glidecast.assess(from_file), glidecast.assess(study)
    recorded = verdict_of(changed(study, orbits__outages="recorded")).long_term_availability
    assert 1 - result.long_term_availability == pytest.approx(1 - recorded, rel=0.02)
    assert 1 - result.long_term_availability < 0.5 * (1 - standard.long_term_availability)
    assert result.constellations[1:] == standard.constellations[1:] and "2020_234.sof" in result.assumptions.outages
    assert (
        glidecast.predict_point(from_file).long_term_availability
        > glidecast.predict_point(study).long_term_availability
    )


@pytest.mark.parametrize(("code", "name"), [("KEWR", "Newark"), ("EDDF", "Frankfurt"), ("YSSY", "Sydney")])
def test_airports_that_have_a_working_station_reach_the_requirement_as_the_manual_says(code, name, tmp_path):
    run_json("airport", code, "--realistic", "--out", tmp_path / "airport.toml")
    almanacs = [real_file(f"orbits/yuma/{almanac}") for almanac in ALMANACS]
    result = glidecast.assess(glidecast.load_study(tmp_path / "airport.toml"), almanacs=almanacs)
    _, flown, minimum, *real = result.constellations
    assert result.outcome == "provisional" and all(row.meets for row in (flown, *real))
    assert all(minimum.long_term_availability < row.long_term_availability for row in (flown, *real))
    lines = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8").splitlines()
    (line,) = [line for line in lines if line.startswith(f"| {name}")]
    for row, printed in zip((flown, minimum, *real), line.strip("|").split("|")[2:], strict=True):
        assert 1 - row.long_term_availability == pytest.approx(1 - float(printed) / 100, rel=0.05, abs=2e-5)
