"""The figures that the window shows, against those of a command."""

from glidecast.gbas.digits import long_term_text
from ui import wording


def figures(driver):
    driver.settle()
    assert driver.bench.shown.final
    shown = driver.figures
    return {"headline": next(iter(shown.values())), **shown}


def assert_shows(driver, summary):
    shown = figures(driver)
    assert shown["headline"] == long_term_text(summary["long_term_availability"])
    assert shown["Mean VPL"] == wording.metres(summary["vpl_m"]["mean"])
    assert driver.bench.live.point.result.summary() == summary
