"""Antennas and a threat, in the window."""

import numpy as np
import pytest

from glidecast.terrain.grid import Box
from tests.support.studies import threat_study, valley_study


def places(driver):
    return np.array([one.place for one in driver.study.station.antennas])


def test_antennas_are_laid_out_and_dragged_alone_or_together(driver, tmp_path):
    driver.open(valley_study(tmp_path))
    driver.act("Lay Out Antennas")
    driver.settle()
    driver.bench.map.show_box(Box.around(*places(driver).T).grown(300))
    before = places(driver)
    driver.drag_map(before[0], before[0] + (0.001, 0))
    moved = places(driver) - before
    assert moved[0, 0] == pytest.approx(0.001, abs=1e-4) and not moved[1:].any()

    before, centre = places(driver), np.array(driver.study.station.place)
    driver.drag_map(centre, centre - (0.001, 0))
    np.testing.assert_allclose(places(driver) - before, [[-0.001, 0]] * 4, atol=1e-4)
    driver.bench.document.undo_stack.undo()
    driver.settle()
    np.testing.assert_array_equal(places(driver), before)
    assert len(driver.window.epoch.sky.detail.antenna_horizons_deg) == 4


def test_a_threat_adds_its_pane_and_the_unscreened_level(driver):
    driver.open(threat_study(time__duration_s=7200, ionosphere__threat="none"))
    chart = driver.tab("Single point").chart
    assert not chart.broadcast.isVisible()
    nominal_m = driver.bench.shown.result.vpl_m
    driver.select("ionosphere")
    driver.type_setting("threat", "brazil")
    driver.settle()
    result = driver.bench.shown.result
    assert chart.broadcast.isVisible() and result.sigma_vig_mm_km.max() == 25.5
    np.testing.assert_allclose(result.unscreened_level_m(), nominal_m)
    assert "Screening raised" in driver.bench.cursor.moment.sentence
