import tracemalloc

import numpy as np
import pytest

import glidecast
from glidecast.analysis.world import gbas, stretches
from glidecast.analysis.world.gbas import world_availability, world_critical
from glidecast.analysis.world.paper import critical_tables
from glidecast.geo.frames import Position, approach_axes, enu_axes
from glidecast.geo.time_scales import utc_to_gps_s
from glidecast.runtime.work import Monitor
from glidecast.study.edits import with_item
from tests.support import plain
from tests.support.studies import changed
from tests.support.world import world_study

PAPER_TOLERANCE = 0.25
BOTH = ["gps-24", "galileo-24"]


def plain_geometry(study, result, lat_deg, lon_deg):
    """The paper's airport at one place, laid out in space for the separate NumPy model."""
    world, site = study.world, Position(lat_deg, lon_deg, 0.0)
    height_m = 60.96 if world.phase == "approach" else 0.0
    range_m = world.station_distance_m + height_m / np.tan(np.radians(world.gpa_deg))
    along = approach_axes(lat_deg, lon_deg, world.course_deg)[0]

    class Station(Position):
        def ecef_m(self):
            return site.ecef_m() + along * range_m

    sources = [glidecast.read_orbits(name) for name in study.orbits.sources]
    gps_s = utc_to_gps_s(result.start) + result.span.times_s
    satellites_m = np.concatenate([source.states(gps_s).ecef_m for source in sources]).transpose(1, 0, 2)
    approach = glidecast.Approach(
        lat_deg=lat_deg, lon_deg=lon_deg, course_deg=world.course_deg, gpa_deg=world.gpa_deg, tch_m=0
    )
    systems = [name[0] for source in sources for name in source.satellites]
    study = study.model_copy(update={"approaches": (approach,)})
    g = plain.geometry(study, site, Station(lat_deg, lon_deg, -height_m), site, satellites_m, systems)
    g.usable = plain.look(site, satellites_m)[2] >= study.terrain.mask_deg
    return g


@pytest.mark.parametrize(
    "settings",
    [
        {"aircraft__amd": "A"},
        {"world__phase": "rollout", "service__sigma_vig_mm_km": 20, "world__course_deg": 70, "service__faslal_m": 4},
        {"service__type": "D", "service__k_d": 5.5, "terrain__mask_deg": 15},
        {"service__type": "E", "orbits__sources": BOTH, "service__fasval_m": 3.2},
    ],
)
def test_each_place_agrees_with_the_plain_model(settings):
    study = world_study(time__step_s=600, **settings)
    result = world_critical(study)
    for place in (0, 17, 40, 71):
        lat_deg, lon_deg = result.grid.lat_deg[place], result.grid.lon_deg[place]
        g = plain_geometry(study, result, lat_deg, lon_deg)
        vpl_m, _, status = plain.levels(g)
        vertical = lateral = 0
        for satellite, usable in enumerate(g.usable.T):
            vpl_without_m, lpl_without_m, _ = plain.levels(g, used=g.usable & (np.arange(len(g.systems)) != satellite))
            vertical += np.mean(usable & ~(vpl_without_m <= g.val_m))
            lateral += np.mean(usable & ~(lpl_without_m <= g.lal_m))
        up = enu_axes(lat_deg, lon_deg)[2] @ approach_axes(lat_deg, lon_deg, study.world.course_deg).T
        vdop = [
            np.linalg.norm(up @ np.linalg.pinv(rows[usable])[:3])
            for rows, usable in zip(g.rows, g.usable, strict=True)
            if usable.sum() >= 4
        ]
        ours = {layer.key: layer.values[place] for layer in result.map.layers}
        assert ours["satellites"] == pytest.approx(g.usable.sum(axis=1).mean())
        assert ours["vpl_m"] == pytest.approx(np.nanmean(vpl_m), rel=0.002)
        assert ours["vdop"] == pytest.approx(np.mean(vdop), rel=0.002)
        one_epoch = 1.01 / result.span.epochs
        assert ours["availability"] == pytest.approx(np.mean(status == plain.AVAILABLE), abs=one_epoch)
        assert (ours["critical_vertical"], ours["critical_lateral"]) == pytest.approx(
            (vertical, lateral), abs=one_epoch, rel=0.01
        )


def test_with_amd_a_six_and_seven_in_view_come_near_the_papers_table_3():
    rows = world_critical(world_study(world__grid_deg=5, aircraft__amd="A")).by_in_view
    assert (rows[6].vertical, rows[7].vertical) == pytest.approx((0.8113, 0.2095), rel=PAPER_TOLERANCE)


def test_the_papers_tables_are_regenerated_case_by_case():
    study = world_study(world__grid_deg=20)
    rows = {row[:5]: row for row in critical_tables(study).rows}
    row = rows[5, "GAST E on GPS, single frequency", "rollout", 8.0, "6"]
    case = changed(
        study, service__type="E", service__dual_frequency=False, service__sigma_vig_mm_km=8, world__phase="rollout"
    )
    assert (row.paper, row.amd_b) == (0.5237, world_critical(case).by_in_view[6].vertical)
    assert row.amd_a > row.amd_b
    assert rows[3, "GAST D1 on Galileo", "approach", 4.0, "5"].amd_a is None
    assert rows[4, "GAST E on GPS and Galileo, dual frequency", "approach", None, "15 or more"].amd_b == 0


def test_all_four_of_four_are_critical_and_fewer_have_no_level():
    rows = world_critical(world_study(terrain__mask_deg=30)).by_in_view
    assert (rows[4].vertical, rows[4].lateral) == (4, 4)
    assert (rows[3].availability, rows[3].vpl_m, rows[3].vdop) == (0, None, None)


def test_maps_by_number_in_view_add_up_to_the_whole():
    result = world_critical(world_study())
    maps = [result.map_with(count) for count in result.by_in_view]
    total = sum(np.nan_to_num(one["critical_vertical"]) * one["share_of_time"] for one in maps)
    assert total == pytest.approx(result.map["critical_vertical"])
    assert sum(row.samples for row in result.by_in_view.values()) == 6 * 12 * 48
    with pytest.raises(glidecast.InputError, match="Use one of"):
        result.map_with(30)


def test_an_allowance_costs_availability():
    free, strict = (world_availability(world_study(service__max_critical_vertical=most)) for most in (None, 0))
    never_critical = world_critical(world_study()).map["critical_vertical"] == 0
    assert ((strict.availability == 1) == never_critical).all()
    assert strict.area_weighted_availability < free.area_weighted_availability
    assert "vertical" not in free.summary()["by_in_view"]["8"]


def test_stretches_give_what_one_span_gives_with_an_outage_in_a_late_one(monkeypatch):
    outage = {"satellite": "G05", "start": "1993-07-01T15:00:00Z", "end": "1993-07-01T21:00:00Z"}
    clear = world_study()
    study = with_item(clear, ("orbits", "planned_outage"), outage)
    whole = world_critical(study)
    monkeypatch.setattr(stretches, "MAX_STRETCH_S", 7 * 3600)
    pieced = world_critical(study)
    assert pieced.warnings == whole.warnings
    assert (pieced.map["satellites"] == whole.map["satellites"]).all()
    assert pieced.map["vpl_m"] == pytest.approx(whole.map["vpl_m"], rel=1e-4)
    assert pieced.map["satellites"].sum() < world_critical(clear).map["satellites"].sum()


def test_memory_does_not_grow_with_the_days():
    def peak_bytes(days):
        tracemalloc.start()
        world_critical(world_study(world__grid_deg=90, time__duration_s=days * 86400), monitor=Monitor(threads=1))
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak_bytes(30)
    assert peak_bytes(120) < 1.1 * peak_bytes(30)


def test_what_the_run_leaves_out_is_said():
    study = world_study(station__horizon=[[0, 20]], time__step_s=1, time__duration_s=600)
    result = world_availability(changed(study, service__type="C", world__phase="rollout"))
    assert result.span == (60, 10)
    for words in ("open sky", "60 s apart", "does not serve the roll-out"):
        assert any(words in warning for warning in result.warnings)


@pytest.mark.parametrize("killed", [False, True])
def test_a_cluster_gives_exactly_what_threads_give(cluster, monkeypatch, killed):
    monkeypatch.setattr(gbas, "_SAMPLES_PER_CHUNK", 100)
    monkeypatch.setattr(stretches, "MAX_STRETCH_EPOCHS", 30)

    def kill_midway(stage, fraction):
        if killed and fraction > 0.2 and len(cluster.workers) == 2:
            cluster.kill_worker()

    study = world_study(world__grid_deg=15)
    there = world_critical(study, monitor=Monitor(kill_midway), scheduler=cluster.address)
    here = world_critical(study)
    assert len(cluster.workers) == 2 - killed
    cluster.fill()
    assert there.summary() == here.summary()
    assert all((there.sums[count] == sums).all() for count, sums in here.sums.items())
