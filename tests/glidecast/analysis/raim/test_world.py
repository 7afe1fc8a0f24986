import numpy as np
import pytest

import glidecast
from glidecast.analysis.raim.epoch import raim_epoch
from glidecast.analysis.raim.predict import predict_raim
from glidecast.analysis.raim.world import world_bias, world_risk
from tests.support import ROOT
from tests.support.studies import changed


def example(name, **settings):
    return changed(glidecast.load_study(ROOT / "resources" / "examples" / f"raim-{name}.toml"), **settings)


def test_critical_bias_against_a_separate_implementation():
    # Its figures are from another thinned grid, and a minimum depends on the grid.
    study = example("critical-bias", world__grid_deg=20)
    lpv = world_bias(study)
    assert lpv.satellites.mean == pytest.approx(16.8, abs=0.1)
    assert lpv.critical_bias_m.min == pytest.approx(21, rel=0.1)
    assert world_bias(changed(study, raim__operation="apv-i")).critical_bias_m.min == pytest.approx(32, rel=0.1)
    assert np.all(np.diff([point.mean_m for point in lpv.curve]) < 0)
    assert lpv.curve[3].min_m > lpv.critical_bias_m.min > lpv.curve[4].min_m


def test_a_limit_broken_with_no_fault_is_said():
    result = world_bias(example("critical-bias", world__grid_deg=90, time__duration_s=20_000, raim__val_m=6))
    assert result.critical_bias_m.min == 0 < result.fault_free_failures
    assert any("even with no fault" in warning for warning in result.warnings)


def test_integrity_risk_leads_to_bangs_conclusions():
    study = example("multiple-faults", world__grid_deg=80, time__step_s=3600)
    first, second, third = (
        world_risk(one) for one in (study, *(glidecast.with_scenario(study, f"Case {case}") for case in (2, 3)))
    )
    assert 1e-3 < first.max_dual_pmd < 1e-2
    assert first.max_phmi > 1e-7 > 1e-9 > second.max_phmi
    assert third.max_phmi < 1e-7
    assert (second.map["phmi_within"] == 1).all()
    assert first.map["dual_pmd_within"].max() < 0.5


def test_a_place_on_the_maps_is_that_of_the_point_prediction():
    study = example(
        "multiple-faults",
        world__grid_deg=80,
        time__step_s=7200,
        point__lat_deg=-5,
        point__lon_deg=60,
        point__height_m=0,
    )
    at_point, risk, bias = predict_raim(study), world_risk(study), world_bias(study)
    epochs, place = [raim_epoch(at_point, epoch) for epoch in range(12)], risk.map.grid.place_at(-5, 60)
    assert risk.map["max_phmi"].flat[place] == pytest.approx(max(one.phmi for one in epochs), rel=0.002, abs=0)
    assert risk.map["max_hpl_m"].flat[place] == pytest.approx(at_point.hpl_m.max())
    smallest_m = [min(satellite.horizontal_bias_m for satellite in one.satellites) for one in epochs]
    assert bias.map["mean_critical_bias_m"].flat[place] == pytest.approx(np.mean(smallest_m), rel=1e-5)


def test_a_span_longer_than_a_chunk_is_joined():
    study = example("multiple-faults", time__step_s=120, raim__risk_against="hal", point__height_m=0)
    study = changed(study, world__south_deg=43.63, world__north_deg=44, world__west_deg=1.36, world__east_deg=2)
    assert world_risk(study).satellites.mean == pytest.approx(predict_raim(study).satellites.mean())


def test_too_few_satellites_are_unavailable():
    study = example("multiple-faults", world__grid_deg=90, time__step_s=7200, terrain__mask_deg=75)
    risk, bias = world_risk(study), world_bias(study)
    assert (risk.max_phmi, risk.max_dual_pmd, risk.phmi_within, bias.critical_bias_m.min) == (None, None, 0, None)
    assert risk.unavailable_samples == bias.unavailable_samples == risk.samples
    assert np.isnan(risk.map["max_phmi"]).all()


def test_cancelling_stops_the_run():
    monitor = glidecast.Monitor(
        lambda stage, fraction: fraction > 0 and stage == "Computing the integrity risk" and monitor.cancel()
    )
    with pytest.raises(glidecast.Cancelled):
        world_risk(example("multiple-faults"), monitor=monitor)


@pytest.mark.parametrize("run", [world_bias, world_risk, predict_raim])
def test_a_cluster_gives_what_threads_do(run, cluster):
    study = example("multiple-faults", world__grid_deg=90, time__step_s=1200)
    assert run(study, scheduler=cluster.address).summary() == run(study).summary()
