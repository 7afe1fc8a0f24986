"""A broadcast and a flight against their study, and the plan for that flight."""

import csv
from xml.etree import ElementTree

import numpy as np
import pytest

import glidecast
from glidecast.geo.frames import bearing_and_distance
from glidecast.radio.messages.blocks import MessageBlock
from glidecast.runtime.errors import InputError
from glidecast.study.edits import without_item
from glidecast.study.flight_path import Positions
from tests.support.broadcasts import along_final, planned_blocks, station_study, type_1, write_flight, write_hex

STUDY = station_study()


def verified(folder, blocks, study=STUDY):
    return glidecast.verify(study, write_hex(folder / "heard.hex", blocks))


@pytest.mark.parametrize(
    ("mistake", "field", "planned", "found", "remark"),
    [({"approach__gpa_deg": 3.01}, "approach.26.gpa_deg", 3, 3.01, ""),
     ({"approach__tch_m": 4.55}, "approach.26.tch_m", 15, 4.55, "Feet and metres"),
     ({"approach__rpds": 7}, "approach.26.rpds", 1, 7, ""),
     ({"approach__path_id": "G08B"}, "approach.26.path_id", "G26A", "G08B", ""),
     ({"approach__runway": "26L"}, "approach.26.runway", "26", "26L", ""),
     ({"service__sigma_vig_mm_km": 0.4}, "service.sigma_vig_mm_km", 4, 0.4, ""),
     ({"station__gad": "B"}, "station.gad", "C", "B", ""),
     ({"station__gbas_id": "LOWW"}, "station.gbas_id", "LOWI", "LOWW", ""),
     ({"station__lat_deg": 47.2591}, "station.lat_deg", 47.259, 47.2591, "11.12 m north")],
)  # fmt: skip
def test_a_planted_mistake_is_the_only_difference(tmp_path, mistake, field, planned, found, remark):
    result = verified(tmp_path, planned_blocks(station_study(**mistake)))
    assert [difference[:3] for difference in result.differences] == [(field, planned, found)]
    assert result.agrees is False and remark in result.differences[0].remark


def test_a_height_above_sea_level_in_place_of_the_ellipsoids(tmp_path):
    (difference,) = verified(tmp_path, planned_blocks(station_study(approach__height_m=577 - 48.3))).differences
    assert difference.field == "approach.26.ellipsoid_height_m" and "above sea level may have been" in difference.remark


def test_a_proposed_value_that_differs_is_listed_but_is_no_mistake(tmp_path):
    result = verified(tmp_path, planned_blocks(station_study(station__refractivity=340.0)))
    assert [(own.field, own.source) for own in result.differences] == [
        ("station.refractivity", "proposed")
    ] and result.agrees


def test_what_is_missing_never_counts_as_agreeing(tmp_path):
    type_2, type_4 = planned_blocks(STUDY)
    for blocks, words in (([type_2], "no Type 4"), ([type_4], "no Type 2")):
        result = verified(tmp_path, blocks)
        assert result.agrees is None and result.differences == [] and words in result.warnings[0]
    fewer = without_item(STUDY, ("approach", 1))
    assert [own[:3] for own in verified(tmp_path, planned_blocks(fewer)).differences] == [("approach.08", "G08A", None)]
    assert [own[:3] for own in verified(tmp_path, [type_2, type_4], fewer).differences] == [
        ("approach.G08A", None, "G08A")
    ]


def test_a_change_during_the_recording_and_a_block_that_fails_its_own_crc(tmp_path):
    blocks = [*planned_blocks(STUDY), *planned_blocks(station_study(approach__gpa_deg=3.5)), *planned_blocks(STUDY)]
    (difference,) = verified(tmp_path, blocks).differences
    assert difference.found == 3.5 and "changed during" in difference.remark
    type_4 = MessageBlock.decode(blocks[1])
    broken = type_4._replace(message=type_4.message[:38] + b"\0" + type_4.message[39:]).encode()
    assert [own.field for own in verified(tmp_path, [blocks[0], broken]).differences] == ["approach.26.fas_crc"]


def test_a_station_that_screens_may_raise_sigma_vig_but_not_lower_it(tmp_path):
    raised = [planned_blocks(station_study(service__sigma_vig_mm_km=value))[0] for value in (4.0, 12.0, 3.0)]
    blocks, screening = (
        [*planned_blocks(STUDY), type_1(0), type_1(10), raised[1], type_1(20)],
        station_study(ionosphere__threat="conus"),
    )
    result = verified(tmp_path, blocks, screening)
    assert result.agrees and result.sigmas.sigma_vig_mm_km.tolist() == [4, 12, 12]
    assert any("screening was not predicted" in warning for warning in result.warnings)
    assert (
        verified(tmp_path, blocks).agrees is False
        and verified(tmp_path, [*blocks, raised[2]], screening).agrees is False
    )


def test_a_broadcast_updates_the_study_and_keeps_what_it_does_not_say(tmp_path):
    built = station_study(approach__gpa_deg=3.2, station__gad="B", approach__rpds=5, service__fasval_m=8.0)
    log = glidecast.read_broadcast(write_hex(tmp_path / "built.hex", planned_blocks(built)))
    updated = glidecast.with_broadcast(station_study(approach__length_m=12_000.0), log)
    first, second = updated.approaches
    assert (first.name, first.gpa_deg, first.rpds, first.length_m, second.name, second.path_id) == (
        "26",
        3.2,
        5,
        12_000,
        "08",
        "G08A",
    )
    assert (updated.station.gad, updated.service.fasval_m, first.locked, first.is_edited) == ("B", 8, True, False)
    assert planned_blocks(updated) == planned_blocks(built) and glidecast.with_broadcast(updated, log) == updated


def flown(folder, change=lambda to_go_m: 0.0, study=STUDY, **course):
    """The result for a flight down the final of 26 that measures 70 dBµV/m, plus a change by distance to go."""
    to_go_m, places = along_final(study, **course)
    return glidecast.verify(study, field=write_flight(folder / "flight.csv", places, 70.0 + change(to_go_m))).field


def test_the_errors_are_measured_less_predicted(tmp_path):
    places = along_final(STUDY, first_m=9000.0, last_m=3000.0, step_m=2000.0)[1]
    predicted = np.array(
        [glidecast.coverage(without_item(STUDY, ("approach", 1)), at).field_dbuv_m for at in places.each()]
    )
    field = glidecast.verify(
        STUDY, field=write_flight(tmp_path / "flight.csv", places, predicted + np.array([-1, -7, -1, -7]))
    ).field
    assert (field.samples, field.mean_error_db, field.rms_error_db) == pytest.approx((4, -4, 5), abs=0.02)


def test_stretches_say_whether_they_lie_on_a_judged_segment(tmp_path):
    def dips(to_go_m):
        return -30.0 * (np.isin(to_go_m, [12_000, 5100, 5000, 4900]) | (to_go_m < 500))

    field = flown(tmp_path, dips, first_m=13_000.0)
    assert field.under_limit == 9
    assert [(own.samples, own.approaches, own.worst_dbuv_m) for own in field.stretches] == [
        (3, ("26",), 40),
        (1, (), 40),
        (5, (), 40),
    ]
    assert (field.stretches[0].from_m, field.stretches[0].to_m) == pytest.approx((7900, 8100), abs=5)


@pytest.mark.parametrize(
    ("change", "course", "outcome", "words"),
    [(lambda to_go_m: 0.0, {}, "pass", "70.0 dBµV/m, which is 23.4 dB above"),
     (lambda to_go_m: -30.0 * (to_go_m < 500), {}, "pass", "70.0"),
     (lambda to_go_m: -22.0 * (to_go_m == 5000), {}, "marginal", "good to about 3 dB"),
     (lambda to_go_m: -24.0 * (to_go_m == 5000), {}, "fail", "under its limit at 1 of 87 samples, 5.0 km before"),
     (lambda to_go_m: 50.0 * (to_go_m == 5000), {}, "fail", "over its limit"),
     (lambda to_go_m: 0.0, {"first_m": 6000.0}, "not_checked",
      "nothing was measured from 9.5 km before to 6.0 km before"),
     (lambda to_go_m: -30.0 * (to_go_m == 5000), {"first_m": 6000.0}, "fail", "under")],
)  # fmt: skip
def test_the_check_of_the_verdict(tmp_path, change, course, outcome, words):
    flown(tmp_path, change, **course)
    verdict = judged(station_study(commissioning__field_files=[str(tmp_path / "flight.csv")]))
    checks = {check.approach: check for check in verdict.checks if check.id == "flight_inspection"}
    assert checks["26"].outcome == outcome and words in checks["26"].sentence and checks["08"].outcome == "not_checked"
    assert any("flight inspection" in work for work in verdict.still_to_do)


def judged(study):
    from glidecast.analysis.assessment.airport import judge_airport

    return judge_airport(study, glidecast.Monitor())


def test_the_check_is_listed_only_with_measurements_and_never_passes_without_them(tmp_path):
    def outcomes(**settings):
        study = without_item(station_study(**settings), ("approach", 1))
        return [check.outcome for check in judged(study).checks if check.id == "flight_inspection"]

    files, (_, places) = [str(tmp_path / "flight.csv")], along_final(STUDY)
    assert outcomes() == [] and outcomes(commissioning__field_files=files) == ["not_checked"]
    write_flight(tmp_path / "flight.csv", Positions(*places[:2], places.height_m + 300), 70.0)
    assert outcomes(commissioning__field_files=files) == ["not_checked"]
    write_flight(tmp_path / "flight.csv", places, 70.0)
    assert outcomes(commissioning__field_files=files) == ["pass"]
    assert outcomes(commissioning__field_files=files, service__type="D") == ["not_checked"]  # It needs the runway too.


def test_a_flight_of_another_airport_is_refused(tmp_path):
    places = along_final(STUDY)[1]
    with pytest.raises(InputError, match="not swapped"):
        glidecast.verify(STUDY, field=write_flight(tmp_path / "flight.csv", (places[1], places[0], places[2]), 70.0))


def test_the_plan_has_each_approach_its_arcs_and_the_marginal_places(tmp_path):
    study = without_item(station_study(broadcast__eirp_w=2.0), ("approach", 1))
    plan = glidecast.inspection_plan(study)
    approach, wide, narrow, *marginal = plan.runs
    assert approach.places.height_m[-1] == pytest.approx(577 + 60.96, abs=0.2)
    for arc, half_deg, range_m in ((wide, 35, 28_000), (narrow, 10, 37_000)):
        bearing_deg, distance_m = bearing_and_distance(47.2616, 11.357, *arc.places[:2])
        assert distance_m == pytest.approx(range_m) and bearing_deg[[0, -1]] - 81.05 == pytest.approx(
            [-half_deg, half_deg]
        )
        assert arc.places.height_m[0] - 577 == pytest.approx(
            range_m * np.tan(np.radians(1.35)) + range_m**2 / 12.74e6, abs=10
        )
    assert marginal and all(place.kind == "marginal" and place.weakest_dbuv_m < 52.7 for place in marginal)
    plan.export(tmp_path / "plan.kml")
    plan.export(tmp_path / "plan.csv")
    names = [mark.findtext("{*}name") for mark in ElementTree.parse(tmp_path / "plan.kml").iterfind(".//{*}Placemark")]
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text("utf-8").splitlines()))
    assert names == list(dict.fromkeys(row["run"] for row in rows)) == [run.name for run in plan.runs]
    assert any("no obstacle clearance" in warning for warning in plan.warnings)
