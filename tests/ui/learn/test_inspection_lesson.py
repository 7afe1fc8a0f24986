"""A walk through the lesson on inspecting a station."""

import pytest

from glidecast.geo.geoid import undulation_m
from services import worker
from tests.support.learner import Learner


def test_lesson_inspection(driver, monkeypatch):
    monkeypatch.setattr(worker, "_PROGRESS_EVERY_S", 1e6)
    learner = Learner(driver)
    learner.begin("Inspecting a new station")
    learner.do(learner.open_tab("Configuration"))
    assert learner.figure("configuration.channel") == 20_000 + 261

    def turn_to(page):
        return lambda: learner.switch(learner.tab.page, page)()

    learner.do(learner.open_tab("Inspection"), turn_to("Replay"), lambda: driver.click(learner.tab.replay.run_button))
    assert learner.tab.replay.result.judged_epochs > 600 and learner.tab.replay.result.receivers == 4

    def click_field(row):
        return lambda: driver.click_row(learner.tab.heard.fields, row)

    learner.do(turn_to("Messages"), click_field(3), click_field(0))
    (mistake,) = learner.tab.heard.followed.result.differences
    assert mistake.field == "approach.05.ellipsoid_height_m" and mistake.found == 2950 > mistake.planned
    assert learner.figure("inspection.error_m") == pytest.approx(-float(undulation_m(29.2955, 94.3222)), abs=0.05)
    assert "simulated" in learner.tab.heard.warnings.warnings[0]

    learner.do(turn_to("σ values"))
    sigmas = learner.tab.heard.followed.result.sigmas
    assert 1 < sigmas.ground_ratio < 1.2 and not sigmas.warnings and learner.tutor.progress.complete
