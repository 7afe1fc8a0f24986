"""An edit makes out of date every result that it can change, and no other."""

import pytest

import glidecast
from glidecast.study.changes.waiving import with_waiver
from glidecast.study.dependencies import ResultKind, inputs_of
from glidecast.study.edits import with_item
from tests.support.studies import changed, valley_study

EVERY = set(ResultKind) - {ResultKind.CLEARANCE}  # That depends on the paths and the ground alone.
LOCAL = EVERY - {ResultKind.WORLD_GBAS, ResultKind.WORLD_RAIM}
HARMLESS = {
    "name": lambda study: changed(study, name="Another", report__number="R-1"),
    "requirement": lambda study: changed(study, requirement__availability=0.6),
    "frequency": lambda study: changed(study, broadcast__frequency_mhz=109.0),
    "waiver": lambda study: with_waiver(study, "obstacles", None, "From the chart."),
}


@pytest.fixture
def study(tmp_path):
    study = valley_study(tmp_path, time__duration_s=7200, time__step_s=10, requirement__availability=0.99999)
    study = changed(study, siting__positions=100, siting__radius_m=800, siting__designs=1, siting__listed=2)
    return with_item(study, ("broadcast",), {"lat_deg": 47.003, "lon_deg": 11.13})


@pytest.mark.parametrize(
    ("edit", "outdated"),
    [
        (HARMLESS["name"], set()),
        (HARMLESS["requirement"], {ResultKind.VERDICT}),
        (HARMLESS["waiver"], {ResultKind.VERDICT}),
        (HARMLESS["frequency"], {ResultKind.VERDICT, ResultKind.BROADCAST, ResultKind.COMMISSIONING}),
        (lambda study: with_item(study, ("scenario",), {"name": "A"}), {ResultKind.SCENARIOS}),
        (lambda study: changed(study, terrain__mask_deg=9), EVERY),
        (lambda study: changed(study, approach__missed_climb_percent=4), {ResultKind.CLEARANCE, ResultKind.VERDICT}),
        (lambda study: changed(study, approach__gpa_deg=3.2), LOCAL | {ResultKind.CLEARANCE}),
        (lambda study: changed(study, station__gad="A"), EVERY - {ResultKind.WORLD_RAIM}),
        (lambda study: changed(study, requirement__segment="all"), LOCAL),
        (lambda study: changed(study, requirement__monitored_gradient_mm_km=100), LOCAL),
        (lambda study: changed(study, broadcast__eirp_w=5), LOCAL),
        (lambda study: changed(study, station__lat_deg=47.004), LOCAL - {ResultKind.SITING}),
    ],
)
def test_what_each_edit_makes_out_of_date(study, edit, outdated):
    assert {one for one in ResultKind if inputs_of(one, edit(study)) != inputs_of(one, study)} == outdated


def test_what_is_left_out_really_changes_no_figure(study):
    edited = study
    for edit in HARMLESS.values():
        edited = edit(edited)
    assert glidecast.forecast(edited, 2).named_for(study).summary() == glidecast.forecast(study, 2).summary()
    for analyse in (glidecast.predict_point, glidecast.predict_repeated):
        assert analyse(edited).summary() == analyse(study).summary()
    assert glidecast.assess(edited).long_term_availability == glidecast.assess(study).long_term_availability


def test_the_window_keeps_its_results_through_harmless_edits_and_no_others(driver, study):
    driver.open(study)
    tabs = {title: driver.tab(title) for title in ("Forecast", "Compare", "Siting", "RAIM", "Airport")}
    tabs["Forecast"].hours.setValue(2)
    for title in ("Forecast", "Compare", "Siting"):
        driver.click(driver.tab(title).run_button)
        driver.settle()
    driver.tab("Airport")
    driver.follow("availability", "Find remedies")
    driver.settle()
    bench, seen, remedies = driver.bench, [], tabs["Airport"].remedies.rows
    point, flight, figures = bench.live.point, bench.live.flight, [row[:2] for row in remedies.rows]
    assert "is available" in remedies.rows[-1][2]
    bench.airport.changed.connect(lambda: seen.append((bench.airport.dimmed, len(bench.airport.result.constellations))))
    for name, edit in HARMLESS.items():
        bench.document.edit(name, edit)
        assert not [title for title, tab in tabs.items() if tab.stale or tab.result is None], name
        assert name == "name" or {row[2] for row in remedies.rows} == {"This has not been judged again yet."}
        driver.settle()
    assert (bench.live.point, bench.live.flight, set(seen)) == (point, flight, {(False, 3)})
    assert bench.airport.current.summary() == glidecast.assess(driver.study).summary()
    assert sorted(row[:2] for row in remedies.rows) == sorted(figures)
    assert not [row for row in remedies.rows if "is available" in row[2] or "judged again" in row[2]]

    siting = driver.tab("Siting")
    driver.click_row(siting.table, 0)
    driver.click(siting.detail.move_button)
    assert driver.study.station.antennas and driver.study.broadcasts[0].frequency_mhz == 109.0
    assert not siting.stale

    bench.document.edit("Mask", lambda study: changed(study, terrain__mask_deg=9))
    assert all(tab.stale for tab in tabs.values()) and bench.live.point.stale and bench.airport.dimmed
