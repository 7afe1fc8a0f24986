import csv
import json

import numpy as np
import pytest

import glidecast
from glidecast.analysis.sweeps.axes import scenario_axis, setting_axis
from glidecast.analysis.sweeps.run import compare_scenarios, sweep
from glidecast.geo.frames import metres_per_degree
from glidecast.study.edits import with_item
from tests.support import real_file
from tests.support.studies import (
    ARC_SECOND_DEG,
    WEEK_384,
    changed,
    reference_figures,
    reference_study,
    valley_heights_m,
    valley_study,
    write_dem,
)


@pytest.fixture
def valley(tmp_path):
    return valley_study(tmp_path, service__type="D")


def assert_is_run_of(row, study):
    point, flights = glidecast.predict_point(study), glidecast.predict_repeated(study)
    summary, alone = row.summary(), point.summary()
    for name in ("availability", "long_term_availability", "vpl_m", "lpl_m", "satellites", "fallback_epochs", "val_m"):
        assert summary[name] == alone[name], name
    for name in ("approaches", "unavailable_approaches", "vpl_m", "satellites"):
        assert summary["repeated"][name] == flights.summary()[name], name


def test_rows_agree_with_the_separate_implementation():
    result = sweep(reference_study("linzhi-open-d"), {"terrain.mask_deg": [5, 15]})
    for row, name in zip(result.rows, ("linzhi-open-d", "linzhi-mask15-d"), strict=True):
        expected = reference_figures(name)["point"]
        assert row.vpl_m.mean == pytest.approx(expected["vpl_m"]["mean"], rel=0.002)
        assert row.long_term_availability == pytest.approx(expected["long_term_availability"], abs=0.0003)


def test_each_row_of_a_pair_of_settings_is_a_run_of_its_own(valley):
    result = sweep(valley, {"service.type": "C,D,D1,E", "terrain.mask_deg": np.arange(4, 24, 4)})
    assert len(result.rows) == 20
    assert result.values_of(result.rows[6]) == {"service.type": "D", "terrain.mask_deg": 8}
    for row in result.rows[::3]:
        assert_is_run_of(row, glidecast.with_settings(valley, result.values_of(row)))
    assert any(
        warning.startswith("With service.type = D1") and "standardised" in warning for warning in result.warnings
    )


def test_a_trace_keeps_every_peak_and_outage(valley):
    study = changed(valley, time__step_s=7, terrain__mask_deg=15)
    trace, point = sweep(study, {"station.gad": ["C"]}).rows[0].trace, glidecast.predict_point(study)
    assert np.nanmax(trace.vpl_m) == np.nanmax(point.vpl_m)
    bins = np.searchsorted(trace.edges_s, point.elapsed_s[point.status_code > 0], side="right") - 1
    assert len(bins) and set(bins) == set(np.flatnonzero(trace.out))


@pytest.mark.parametrize("lat_deg", [0.0, 64.1744])
def test_moved_mountains_equal_a_valley_of_the_same_size_built_there(valley, tmp_path, lat_deg):
    north, east = np.divide(metres_per_degree(47.0), metres_per_degree(lat_deg))
    step = 3 * ARC_SECOND_DEG
    corner = lat_deg + 0.1 * north, 11.13 - 0.13 * east
    dem = write_dem(tmp_path / "there.tif", valley_heights_m(), *corner, (step * north, step * east))
    there = changed(
        valley, terrain__files=[dem], approach__lat_deg=lat_deg,
        station__lat_deg=lat_deg + 0.002 * north, station__lon_deg=11.13 - 0.005 * east,
    )  # fmt: skip
    here, moved = sweep(valley, {"latitude": [47.0, lat_deg]}).rows
    point, flights = glidecast.predict_point(there), glidecast.predict_repeated(there)
    assert moved.satellites.mean == pytest.approx(point.satellites.mean(), abs=0.003)
    assert moved.vpl_m.mean == pytest.approx(np.nanmean(point.vpl_m), rel=0.002)
    assert moved.long_term_availability == pytest.approx(point.long_term_availability, abs=0.0005)
    assert moved.repeated.satellites.mean == pytest.approx(flights.satellites.mean(), abs=0.003)
    assert moved.vpl_m.mean != pytest.approx(here.vpl_m.mean, rel=0.02)


def test_open_sky_keeps_the_heights_that_followed_the_terrain(valley):
    study = changed(valley, approach__height_m=None, station__horizon=[[0, 20], [180, 20]])
    rows = sweep(study, ready="mask").rows
    assert [row.choices[0].label for row in rows] == ["terrain, 5°", "terrain, 2°", "open sky, 5°", "open sky, 2°"]
    assert_is_run_of(rows[0], study)
    assert_is_run_of(rows[3], changed(valley, terrain__files=[], station__height_m=503, terrain__mask_deg=2))


@pytest.mark.parametrize("service", ["C", "D", "D1", "E"])
def test_equipment_cases_and_the_filter_rule(valley, service):
    study = changed(valley, service__type=service, time__step_s=10, time__duration_s=7200)
    rows = sweep(study, ready=["equipment", "filter"]).rows
    assert {row.service for row in rows} == {service}
    poorest = {"station__gad": "B", "station__receivers": 3, "aircraft__aad": "A", "aircraft__amd": "A"}
    assert_is_run_of(rows[5], changed(study, **poorest, aircraft__filter_start_s=0))
    assert rows[0].repeated.satellites.mean < rows[1].repeated.satellites.mean


def test_the_baseline_holds_the_same_systems_and_loses_no_slot_to_a_real_outage(valley):
    almanac = str(real_file(WEEK_384))
    nominal = changed(valley, service__type="E", orbits__sources=["gps-24", "galileo-24"], time__duration_s=1800)
    study = changed(nominal, orbits__exclude=["G05", "E01"])
    baseline, real = sweep(study, ready="constellation", almanac=almanac).rows
    assert_is_run_of(baseline, nominal)
    assert_is_run_of(real, changed(study, orbits__sources=[almanac, "galileo-24"]))


def test_scenarios_stand_beside_the_study_and_other_axes_change_them(valley):
    study = with_item(valley, ("scenario",), {"name": "=poor", "set": {"station.gad": "A", "terrain.mask_deg": 10}})
    present, poor = compare_scenarios(study).rows
    assert_is_run_of(present, valley)
    assert_is_run_of(poor, changed(valley, station__gad="A", terrain__mask_deg=10))
    crossed = sweep(study, [setting_axis(study, "terrain.mask_deg", [7]), scenario_axis(study)])
    assert_is_run_of(crossed.rows[1], changed(valley, station__gad="A", terrain__mask_deg=7))


def test_csv_and_json_hold_rows_with_no_level_and_no_flight(valley, tmp_path):
    result = sweep(changed(valley, terrain__mask_deg=80), {"time.duration_s": [30, 600]})
    rows = json.loads(json.dumps(result.summary(), allow_nan=False))["rows"]
    assert [row["time.duration_s"] for row in rows] == [30, 600]
    assert rows[0]["repeated"] is None and rows[1]["vpl_m"]["mean"] is None and rows[1]["availability"] == 0
    result.write_csv(tmp_path / "rows.csv")
    with (tmp_path / "rows.csv").open() as stream:
        assert [row["repeated_unavailable_approaches"] for row in csv.DictReader(stream)] == ["", "10"]


def test_a_setting_that_is_not_in_play_is_pointed_out(valley):
    warnings = sweep(changed(valley, service__type="C"), {"service.k_d": [1, 5], "station.gad": "B,C"}).warnings
    assert [warning.split(". ")[0] for warning in warnings if "No figure" in warning] == [
        "No figure changes with service.k_d"
    ]


@pytest.mark.parametrize(
    ("key", "text", "values"),
    [
        ("terrain.mask_deg", "0.1:0.3:0.1, 5°, 5,", [0.1, 0.2, 0.3, 5]),
        ("station.receivers", "4:2:1", [4, 3, 2]),
        ("orbits.sources", "gps-24,[gps-24, galileo-24]", [("gps-24",), ("gps-24", "galileo-24")]),
        ("orbits.exclude", "[],G01", [(), ("G01",)]),
        ("aircraft.speed_m_s", "default,60", [None, 60]),
        ("station.lat_deg", "47:30:00N", [47.5]),
        ("time.start", "2026-08-17T06:00:00Z", ["2026-08-17T06:00:00Z"]),
    ],
)
def test_values_as_typed(valley, key, text, values):
    assert [choice.value for choice in setting_axis(valley, key, text).choices] == values


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "nothing to vary"),
        ({"vary": {"terrain.mask": "5"}}, "mask_deg"),
        ({"vary": {"terrain.mask_deg": ""}}, "no value"),
        ({"vary": {"terrain.mask_deg": "5,95"}}, "terrain.mask_deg = 95.*out of range"),
        ({"vary": {"terrain.mask_deg": "1:5:0"}}, "not a range"),
        ({"vary": {"terrain.mask_deg": "0:80:1e-9"}}, "more than 2,500"),
        ({"vary": {"terrain.mask_deg": "0:80:1", "service.k_b": "0:20:0.1"}}, "the limit is 2,500"),
        ({"vary": {"latitude": "91"}}, "not a latitude"),
        ({"vary": {"orbits.sources": "gps-24,galileo-24"}}, "orbits.sources = galileo-24.*GPS"),
        ({"vary": {"terrain.mask_deg": "5"}, "ready": "mask"}, "the same setting"),
        ({"ready": "constellation"}, "Add an almanac"),
        ({"ready": "weather"}, "equipment"),
    ],
)
def test_bad_sweeps_are_refused(valley, arguments, words):
    with pytest.raises(glidecast.InputError, match=words):
        sweep(valley, **arguments)


def test_progress_only_grows_and_cancelling_stops_the_work(valley):
    fractions = []
    vary = {"terrain.mask_deg": "1:20:1"}
    sweep(valley, vary, monitor=glidecast.Monitor(lambda _, fraction: fractions.append(fraction)))
    assert fractions == sorted(fractions) and fractions[-1] == pytest.approx(1)
    monitor = glidecast.Monitor(lambda _, fraction: fraction > 0.5 and monitor.cancel())
    with pytest.raises(glidecast.Cancelled):
        sweep(valley, vary, monitor=monitor)


def test_a_cluster_gives_the_same_rows(valley, cluster):
    vary = {"service.type": "C,D", "latitude": [0, 47]}
    assert sweep(valley, vary, scheduler=cluster.address).summary() == sweep(valley, vary).summary()
