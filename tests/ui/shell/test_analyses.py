"""All that follows from the one declaration of an analysis."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest

import glidecast
from glidecast.study.schema import Study
from services.analyses import ANALYSES, FORECAST, OPTIONAL_IN_REPORT, SITING, SURVEY, Stage, load_declared
from services.lessons.checks import parse_check
from tests.support import ROOT
from tests.support.window import pump
from ui.report.chapter import Chapter
from ui.tabs.base import Tab

REFERENCE_STUDY = ROOT / "tests/reference/studies/linzhi-open-c.toml"


def titles_in_sight(driver):
    bar = driver.window.tabs.chooser.bar
    shown = [index for index in range(bar.count()) if bar.isTabVisible(index)]
    assert all(bar.rect().contains(bar.tabRect(index)) and bar.tabRect(index).width() > 30 for index in shown)
    return [bar.tabText(index) for index in shown]


def test_everything_that_is_declared_exists():
    for field in ("id", "title", "shortcut"):
        assert len({getattr(analysis, field) for analysis in ANALYSES}) == len(ANALYSES)
    for analysis in ANALYSES:
        assert issubclass(load_declared("ui.tabs", analysis.tab), Tab)
        assert all(issubclass(load_declared("ui.report.chapters", name), Chapter) for name in analysis.chapters)
        assert all(callable(load_declared("ui.cli", function)) for _, function in analysis.commands)
    assert {analysis.id for analysis in OPTIONAL_IN_REPORT} >= {"siting", "forecast", "raim", "survey"}


def test_a_stage_shows_its_own_tabs_in_a_small_window_and_remembers_the_last(driver):
    driver.window.resize(1024, 720)
    tabs, chooser = driver.window.tabs, driver.window.tabs.chooser
    assert titles_in_sight(driver) == ["Single point", "Flight path"]
    driver.tab("Survey")
    for stage, button in zip(Stage, chooser.stages.buttons, strict=True):
        driver.click(button)
        pump(0.02)
        own = [analysis for analysis in ANALYSES if analysis.stage is stage]
        assert titles_in_sight(driver) == [analysis.title for analysis in own]
        assert tabs.analysis == (SURVEY if stage is Stage.DESIGN else own[0])


def test_a_shortcut_opens_the_tab_and_its_stage(driver):
    for analysis in (SITING, FORECAST):
        keys = QKeySequence(analysis.shortcut)[0]
        QTest.keyClick(driver.window, keys.key(), Qt.KeyboardModifier.ControlModifier)
        driver.settle()
        assert driver.window.tabs.analysis == analysis and analysis.title in titles_in_sight(driver)
        assert list(Stage)[driver.window.tabs.chooser.stages.index()] is analysis.stage
    taken = [keys.toString() for action in driver.window.menus.actions.values() for keys in action.shortcuts()]
    assert len(taken) == len(set(taken))


def test_a_lesson_may_name_a_tab_as_an_earlier_release_did():
    assert parse_check("window.tab = What matters", Study(), {}).holds("Compare", {})


def test_an_undo_makes_the_results_current_again_with_no_work(driver):
    driver.open(glidecast.load_study(REFERENCE_STUDY))
    bench = driver.bench
    verdict, point = bench.airport.final, bench.live.point.result
    bench.document.edit("Mask", lambda study: glidecast.with_settings(study, {"terrain.mask_deg": 20}))
    assert bench.airport.final is None and bench.airport.dimmed and bench.live.point.stale
    bench.document.undo_stack.undo()
    driver.settle()
    assert bench.airport.final is verdict is not None
    assert bench.live.point.final and bench.live.point.result is point
