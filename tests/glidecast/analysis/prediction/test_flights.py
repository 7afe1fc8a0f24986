"""Flight paths, the filter rule, and the explanation of an epoch."""

import numpy as np
import pytest

import glidecast
from glidecast.geo.frames import bearing_and_distance, travel
from glidecast.geo.geoid import undulation_m
from glidecast.orbits.pieces import Use
from glidecast.scene.constellation import load_sources
from glidecast.study.edits import with_item
from glidecast.study.flight_path import FlightPath
from tests.support import plain, real_file
from tests.support.notice_samples import at, nanu
from tests.support.studies import WEEK_384, changed, reference_study, valley_study


def test_the_final_passes_through_wangs_first_point():
    study = reference_study("linzhi-open-c")
    start = FlightPath(study.approaches[0], 2950.0).at(9500).at(0)
    assert bearing_and_distance(*start[:2], 29.2435, 94.2445)[1] < 15
    drop_m = 9500**2 / (2 * 6372e3) + undulation_m(29.2955, 94.3222) - undulation_m(*start[:2])
    assert start.height_m == pytest.approx(2950 + 9500 * np.tan(np.radians(3)) + drop_m, abs=0.05)


@pytest.mark.parametrize("turn_deg", [90, -90, 200])
def test_a_curved_leg_is_a_circular_arc_that_ends_on_the_final(turn_deg):
    straight = glidecast.Approach(lat_deg=0.0, lon_deg=0.0, course_deg=90, length_m=3000)
    final = FlightPath(straight, 0.0).at(3000).at(0)
    side_deg = 90 * np.sign(turn_deg)
    centre = travel(*final[:2], 90 + side_deg, 2000)
    lat_deg, lon_deg = map(float, travel(*centre, 90 - side_deg - turn_deg, 2000))
    leg = glidecast.Leg(lat_deg=lat_deg, lon_deg=lon_deg, turn_deg=turn_deg)
    path = FlightPath(straight.model_copy(update={"legs": (leg,)}), 0.0)
    assert path.length_m == pytest.approx(3000 + 2000 * np.radians(abs(turn_deg)), abs=0.1)
    on_arc = path.at(np.linspace(3000, path.length_m, 30))
    assert bearing_and_distance(*centre, *on_arc[:2])[1] == pytest.approx(2000, abs=0.1)
    assert np.diff(on_arc.height_m) == pytest.approx((path.length_m - 3000) / 29 * np.tan(np.radians(3)))


def test_legs_are_flown_under_their_own_horizons(tmp_path):
    study = valley_study(tmp_path, time__step_s=1, time__duration_s=3600)
    longer = with_item(study, ("approach", 0, "leg"), {"lat_deg": 47.012, "lon_deg": 11.22, "height_m": 760})
    short, long = glidecast.predict_approach(study), glidecast.predict_approach(longer)
    assert long.epochs - short.epochs in (40, 41)
    assert long.route.positions.at(0) == pytest.approx((47.012, 11.22, 760))
    assert long.route.horizons_deg[0, 0] > long.route.horizons_deg[-45, 0]


def test_each_step_of_a_flight_matches_plain_numpy(tmp_path):
    result = glidecast.predict_repeated(valley_study(tmp_path, time__step_s=5, aircraft__filter_start_s=0))
    for step in (0, result.steps - 1):
        vpl_m, _, _ = plain.levels(plain.geometry_like(result, result.starts_s + result.route.offsets_s[step], step))
        assert np.isclose(result.solved.vpl_m[:, step], vpl_m, rtol=1e-3, equal_nan=True).mean() > 0.995


def test_on_a_final_shorter_than_the_filters_start_satellites_can_only_be_lost():
    study = reference_study("linzhi-open-c", time__step_s=1)
    with_rule = glidecast.predict_repeated(study).solved.satellites
    without = glidecast.predict_repeated(changed(study, aircraft__filter_start_s=0)).solved.satellites
    assert (np.diff(with_rule, axis=1) <= 0).all()
    assert (np.diff(without, axis=1) > 0).any()
    assert (with_rule <= without).all()
    assert (with_rule[:, 0] < without[:, 0]).any()


def test_one_approach_is_the_first_of_the_repeated_ones(tmp_path):
    study = valley_study(tmp_path, time__step_s=1, time__duration_s=2000)
    assert glidecast.predict_approach(study).summary() == glidecast.predict_repeated(study).flight(0).summary()


def test_an_unavailable_approach_says_why(tmp_path):
    repeated = glidecast.predict_repeated(valley_study(tmp_path, service__type="D", time__step_s=2))
    reasons = [repeated.flight(index).reason for index in np.flatnonzero(~repeated.approach_available)]
    assert all("before the threshold" in reason for reason in reasons)
    assert any("terrain at the station" in reason and "falls back" in reason for reason in reasons)


def test_the_detail_of_an_epoch_adds_up_to_its_level(tmp_path):
    result = glidecast.predict_repeated(valley_study(tmp_path, service__type="D", time__step_s=2))
    for epoch in np.flatnonzero(result.status_code == 0)[::997]:
        detail = glidecast.epoch_detail(result, epoch)
        used = [satellite for satellite in detail.satellites if satellite.use == Use.USED]
        sigma_m = np.linalg.norm([one.s_vert * np.linalg.norm(one[5:9]) for one in used])
        assert detail.vertical.level_m == result.vpl_m[epoch]
        assert detail.vertical.bounds.h0_m == pytest.approx(5.847 * sigma_m, rel=1e-4)
        assert len(detail.named(Use.USED, Use.SCREENED)) == result.satellites[epoch]


def test_an_unhealthy_satellite_is_never_used_and_that_is_said():
    study = reference_study("linzhi-open-c", orbits__sources=[str(real_file(WEEK_384))])
    result = glidecast.predict_point(study)
    assert f"{result.start:%Y-%m-%d}" == "2026-08-17"
    assert any("G13" in warning for warning in result.warnings)
    assert np.array_equal(result.vpl_m, glidecast.predict_point(changed(study, orbits__exclude=["G13"])).vpl_m)
    assert any("G13 " in glidecast.explain_epoch(result, epoch) for epoch in range(0, 1440, 100))


def test_an_outage_entered_by_hand_holds_to_the_second():
    study = reference_study("linzhi-open-c", time__step_s=1, time__duration_s=1500)
    before = glidecast.predict_point(study)
    name = glidecast.epoch_detail(before, 700).named(Use.USED)[0]
    outage = {"satellite": name, "start": "1993-07-01T00:09:30Z", "end": "1993-07-01T00:12:05Z"}
    after = glidecast.predict_point(with_item(study, ("orbits", "planned_outage"), outage))
    assert np.flatnonzero(before.satellites - after.satellites).tolist() == list(range(570, 725))
    assert f"{name} is lost to a planned outage" in glidecast.explain_epoch(after, 700)


def test_systems_without_a_model_are_left_out_and_that_is_said():
    study = reference_study("linzhi-open-c")
    both = glidecast.predict_point(changed(study, orbits__sources=["gps-24", "glonass-24"]))
    assert np.array_equal(both.vpl_m, glidecast.predict_point(study).vpl_m)
    assert "GLONASS are left out" in " ".join(both.warnings)
    with pytest.raises(glidecast.InputError, match="hold only GLONASS"):
        glidecast.predict_point(changed(study, orbits__sources=["glonass-24"]))


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"station__height_m": 480}, "station is 20.0 m under the terrain"),
        ({"station__height_m": 1640}, "1,140 m above the terrain"),
        ({"approach__course_deg": 180}, "runs under the terrain"),
        ({"terrain__range_m": 30_000}, "reaches only 8.9 km from approach '27', to the east"),
        ({"station__lon_deg": 11.05, "service__type": "D"}, "GAST D allows 5 km"),
        ({"time__step_s": 60}, "judged only every 4,620 m"),
        ({"station__horizon": [[80, 20], [100, 20]]}, "no pair from 100° to 80°"),
    ],
)
def test_doubtful_studies_are_warned_of(tmp_path, settings, said):
    study = valley_study(tmp_path, time__step_s=1, time__duration_s=600)
    assert glidecast.predict_approach(study).warnings == []
    assert said in " ".join(glidecast.predict_approach(changed(study, **settings)).warnings)


def test_terrain_of_another_place_is_refused(tmp_path):
    study = changed(reference_study("linzhi-open-c"), terrain__files=valley_study(tmp_path).terrain.files)
    with pytest.raises(glidecast.InputError, match=r"valley\.tif.*no heights within range"):
        glidecast.predict_point(study)


def test_work_can_be_cancelled():
    monitor = glidecast.Monitor(lambda stage, fraction: monitor.cancel() if stage == "Protection levels" else None)
    with pytest.raises(glidecast.Cancelled):
        glidecast.predict_point(reference_study("linzhi-open-c", time__step_s=1), monitor=monitor)


def test_a_point_far_off_its_approach_and_a_short_span_are_warned_of():
    study = reference_study("linzhi-open-c")
    assert "off approach 'final'" in glidecast.predict_point(changed(study, approach__course_deg=232.6)).warnings[0]
    assert "span is too short" in " ".join(glidecast.predict_point(changed(study, time__duration_s=300)).warnings)


def test_slots_and_real_satellites_are_never_merged():
    study = reference_study("linzhi-open-c", time__start="2026-08-17T00:00:00Z")
    mixed = glidecast.predict_point(changed(study, orbits__sources=["gps-24", str(real_file(WEEK_384))]))
    assert np.array_equal(mixed.satellites, glidecast.predict_point(study).satellites)
    assert "from gps-24 alone" in mixed.warnings[0]


def test_a_source_that_knows_health_vetoes_one_that_does_not():
    files = [str(real_file(name)) for name in ("orbits/sp3/igs15904.sp3", "orbits/rinex/brdc1820.10n")]
    results = [
        glidecast.predict_point(reference_study("linzhi-open-c", orbits__sources=one)) for one in (files, files[::-1])
    ]
    assert results[0].satellites.mean() == pytest.approx(results[1].satellites.mean(), abs=0.02)


def test_a_dated_source_settles_an_almanacs_era_and_an_empty_one_is_refused():
    files = [str(real_file(name)) for name in ("orbits/yuma/2000-01-06_wk19.dat", "orbits/sp3/ig010600.sp3")]
    study = reference_study("linzhi-open-c", orbits__sources=files[::-1])
    assert (
        glidecast.predict_point(study).start.year
        == load_sources(changed(study, orbits__sources=files).orbits, None)[1].year
    )
    with pytest.raises(glidecast.InputError, match="no navigation satellite"):
        glidecast.predict_point(changed(study, orbits__sources=[str(real_file("orbits/omm/sample_omm.json"))]))


def test_a_notice_added_to_a_subfolder_is_seen(tmp_path):
    (tmp_path / "year").mkdir()
    (tmp_path / "year" / "a.nnu").write_text(nanu(2024001, "FCSTDV", stop=at(4)))
    study = reference_study("linzhi-open-c", orbits__notices=[str(tmp_path)])
    assert "None of the 1 announced or planned outages" in glidecast.predict_point(study).warnings[0]
    (tmp_path / "year" / "b.nnu").write_text(nanu(2024002, "FCSTDV", stop=at(5)))
    assert "None of the 2 announced or planned outages" in glidecast.predict_point(study).warnings[0]


def test_the_filter_rule_counts_from_the_stations_horizon_too():
    """Behind a wall of 20° at the station alone, a rising satellite must have cleared that wall 200 s before."""
    study = reference_study("linzhi-open-c", time__step_s=10, station__horizon=[(0, 20), (180, 20)])
    result = glidecast.predict_repeated(study)
    tracks, antenna = result.scene.constellation.tracks, result.scene.antenna
    now_deg, later_deg = (plain.look(antenna, tracks.ecef_m(result.starts_s + lag_s))[2] for lag_s in (0, 1))
    above = now_deg > 20
    settled = above & (now_deg - 200 * np.maximum(later_deg - now_deg, 0) > 20)
    assert (above != settled).any(axis=1).sum() > 30
    assert result.solved.satellites[:, 0].tolist() == settled.sum(axis=1).tolist()
