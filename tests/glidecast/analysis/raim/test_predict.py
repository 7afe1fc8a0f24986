import numpy as np
import pytest
from scipy import stats

import glidecast
from glidecast.analysis.raim.compare import compare_services
from glidecast.analysis.raim.epoch import raim_epoch
from glidecast.analysis.raim.predict import predict_raim
from glidecast.geo.frames import Position
from glidecast.geo.time_scales import utc_to_gps_s
from glidecast.raim.status import RaimStatus
from glidecast.scene.route import flight_route
from glidecast.study.edits import with_values
from tests.support import plain, plain_raim
from tests.support.studies import changed, valley_study

PLACE = Position(42.0, 9.0, 900.0)


def lone(**settings):
    """With neither a station nor an approach."""
    content = {"time": {"step_s": 600}, "point": [PLACE._asdict()]}
    return changed(glidecast.Study.model_validate(content), **settings)


def seen_from(result, position, epoch, horizon_deg=None, masks_deg=None):
    """Azimuths, elevations and letters of the satellites in view, with the orbits propagated directly."""
    sources = result.equipment.constellation.sources
    gps_s = np.array([utc_to_gps_s(result.start) + result.elapsed_s[epoch]])
    letters = np.array([name[0] for source in sources for name in source.satellites])
    _, azimuth, elevation = plain.look(position, np.concatenate([one.states(gps_s).ecef_m[:, 0] for one in sources]))
    least_deg = np.array([(masks_deg or {}).get(letter, 5.0) for letter in letters])
    seen = elevation > plain.mask_deg(horizon_deg, azimuth, least_deg)
    return azimuth[seen], elevation[seen], letters[seen]


def test_single_frequency_levels_against_plain_numpy():
    # Every ray from here pierces the ionosphere between 20° and 55° of geomagnetic latitude.
    position = Position(35.0, 9.0, 900.0)
    result = predict_raim(lone(point__lat_deg=position.lat_deg))
    for epoch in range(0, 144, 11):
        azimuth, elevation, _ = seen_from(result, position, epoch)
        sine, cosine = np.sin(np.radians(elevation)), np.cos(np.radians(elevation))
        variance_m2 = 2.5**2 + 4.5**2 / (1 - (6378.1363 * cosine / 6728.1363) ** 2) + 0.36**2
        variance_m2 += (0.12 * 1.001) ** 2 / (0.002001 + sine**2) + (0.13 + 0.53 * np.exp(-elevation / 10)) ** 2
        ranges = plain_raim.ranges_of(plain_raim.directions_of(azimuth, elevation), 0, variance_m2)
        _, covariance, _, freedom = plain_raim.matrices(ranges)
        p_md = min((1e-7 - stats.binom.sf(1, len(ranges), 1e-5)) / (len(ranges) * 1e-5), 1e-3)
        slope_m = max(plain_raim.slope_m(ranges, [index]) for index in range(len(ranges)))
        hpl_m = slope_m * plain_raim.root_lambda(freedom, 1e-5 / 30, p_md)
        hpl_m += stats.norm.isf(p_md / 2) * np.sqrt(np.trace(covariance[:2, :2]))
        assert result.hpl_m[epoch] == pytest.approx(hpl_m, rel=1e-3)


@pytest.mark.parametrize(("lat_deg", "vertical_m"), [(-11.0, 9.0), (27.0, 4.5), (78.0, 6.0)])
def test_the_ionosphere_follows_geomagnetic_latitude(lat_deg, vertical_m):
    satellites = raim_epoch(predict_raim(lone(point__lat_deg=lat_deg, point__lon_deg=-69)), 0).satellites
    highest = max(satellites, key=lambda one: one.elevation_deg)
    obliquity2 = 1 / (1 - (0.948 * np.cos(np.radians(highest.elevation_deg))) ** 2)
    assert highest.sigma_m**2 == pytest.approx(2.5**2 + obliquity2 * vertical_m**2 + 0.17, rel=0.005)


def test_each_constellation_has_its_own_mask():
    study = lone(orbits__sources=["gps-24", "galileo-27"], raim__operation="lpv-200", raim__galileo_mask_deg=25)
    result = predict_raim(study)
    expected = [len(seen_from(result, PLACE, epoch, masks_deg={"E": 25})[0]) for epoch in range(144)]
    assert result.satellites.tolist() == expected


def test_along_a_long_path_only_the_aircrafts_own_sky_counts(tmp_path):
    study = valley_study(tmp_path, time__step_s=20, time__duration_s=14_400, approach__length_m=90_000)
    result = predict_raim(with_values(study, {("station",): None}), path=True)
    scene = glidecast.predict_approach(study).scene
    route = flight_route(study, scene.ground, scene.ground.path(study.approaches[0]), glidecast.Monitor())
    steps = np.arange(result.epochs) % len(route.to_go_m)
    expected = [
        len(seen_from(result, route.positions.at(step), epoch, route.horizons_deg[step])[0])
        for epoch, step in enumerate(steps)
    ]
    assert result.satellites.tolist() == expected
    assert result.satellites.mean() < predict_raim(changed(study, terrain__files=[]), path=True).satellites.mean()
    assert len(raim_epoch(result, -1).satellites) == expected[-1]


def test_outage_windows_cover_the_unavailable_epochs():
    result = predict_raim(lone(terrain__mask_deg=22, raim__exclusion=True))
    assert {RaimStatus.TOO_FEW, RaimStatus.OVER_LIMIT} <= {one.code for one in result.outages}
    assert sum(one.duration_s for one in result.outages) == pytest.approx(86_400 * (1 - result.availability))
    assert np.isnan(result.hpl_m[result.satellites < 6]).all()
    assert np.nanmin(result.hpl_m) > 0


@pytest.mark.parametrize("method", ["raim", "araim"])
def test_an_empty_sky_is_unavailable(method):
    result = predict_raim(lone(terrain__mask_deg=89, raim__method=method))
    summary = result.summary()
    assert (summary["availability"], summary["hpl_m"]["max"]) == (0, None)
    assert raim_epoch(result, result.worst_epoch).summary()["phmi"] is None


def test_a_planned_outage_takes_its_satellite_out():
    whole = predict_raim(lone())
    name = raim_epoch(whole, 0).satellites[0].name
    outage = {"satellite": name, "start": "1993-07-01T00:00:00Z", "end": "1993-07-01T00:05:00Z"}
    result = predict_raim(with_values(lone(), {("orbits", "planned_outage"): [outage]}))
    assert (whole.satellites - result.satellites).tolist() == [1] + [0] * 143


def test_glonass_gets_dual_faults_by_default_and_a_warning_about_the_constellation():
    study = lone(orbits__sources=["gps-24", "glonass-24"])
    default, dual, single, every = (
        predict_raim(changed(study, raim__faults=one)) for one in (None, "dual", "single", "all")
    )
    assert default.hpl_m == pytest.approx(dual.hpl_m)
    assert any("all GLONASS satellites" in warning for warning in default.warnings)
    assert [warning.code for warning in every.warnings] == ["step_long"]
    assert set(single.status) == {"undetectable"}
    assert any("Two faults at once" in warning for warning in single.warnings)


def test_the_default_levels_keep_the_integrity_risk():
    result = predict_raim(lone(orbits__sources=["gps-24", "glonass-24"], raim__faults="all"))
    assert max(raim_epoch(result, epoch).phmi for epoch in range(0, 144, 6)) < 1e-7


def test_the_comparison_repeats_each_prediction(tmp_path):
    study = valley_study(tmp_path, time__step_s=5, time__duration_s=20_000, raim__hal_m=300)
    gbas, *others = compare_services(study).services
    repeated = glidecast.predict_repeated(study)
    assert (gbas.unavailable_approaches, gbas.val_m) == (repeated.unavailable_approaches, repeated.val_m.min())
    assert [(row.service, row.hal_m, row.val_m) for row in others] == [
        ("RAIM", 300, None), ("ARAIM", 300, None), ("RAIM", 40, 35), ("ARAIM", 40, 35),
    ]  # fmt: skip
    alone = predict_raim(changed(study, raim__operation="lpv-200", raim__hal_m=None, raim__method="araim"), path=True)
    assert others[3].availability == alone.approach_available.mean() < gbas.availability
    assert {row.approaches for row in others} == {gbas.approaches}


def test_the_comparison_says_what_it_could_not_compute(tmp_path):
    study = with_values(valley_study(tmp_path, time__step_s=20, orbits__sources="glonass-24"), {("station",): None})
    gbas, raim, araim, *_ = compare_services(study).services
    assert (gbas.availability, araim.availability) == (None, None)
    assert "station has no position" in gbas.note
    assert "raim.frequencies" in araim.note
    assert raim.availability is not None
