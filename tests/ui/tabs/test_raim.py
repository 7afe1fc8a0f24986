import csv

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

import glidecast
from glidecast.analysis.raim.epoch import raim_epoch
from glidecast.analysis.raim.predict import predict_raim
from services.analyses import RAIM
from tests.support import ROOT
from tests.support.studies import changed, valley_study
from ui import wording

LONE_POINT = ROOT / "resources" / "examples" / "raim-multiple-faults.toml"


def open_tab(driver, study):
    driver.open(study)
    return driver.tab("RAIM")


@pytest.fixture
def tab(driver, tmp_path):
    return open_tab(driver, valley_study(tmp_path, time__step_s=10, raim__operation="lpv-200"))


def choose(driver, combo, text):
    driver.click(combo)
    view = combo.view()
    QTest.keyClick(view, Qt.Key.Key_Home)
    for _ in range(combo.findText(text)):
        QTest.keyClick(view, Qt.Key.Key_Down)
    QTest.keyClick(view, Qt.Key.Key_Return)
    driver.settle()


def turn_to(driver, tab, page):
    driver.click(next(button for button in tab.page.buttons if button.text() == page))
    driver.settle()


def test_it_shows_the_prediction_and_follows_the_choices(driver, tab):
    before = tab.levels.verdict.text()
    assert before == wording.percent(predict_raim(driver.study).availability)
    driver.click(tab.method.buttons[1])
    driver.click(tab.exclusion.buttons[1])
    choose(driver, tab.operation, "APV I")
    assert (driver.study.raim.method, driver.study.raim.exclusion, driver.study.raim.operation) == (
        "araim",
        True,
        "apv-i",
    )
    assert tab.levels.verdict.text() == wording.percent(predict_raim(driver.study).availability) != before
    for _ in range(3):
        driver.bench.document.undo_stack.undo()
    driver.settle()
    assert (tab.levels.verdict.text(), tab.method.index(), tab.exclusion.index()) == (before, 0, 0)
    assert not tab.stale


def test_a_standard_operation_drops_the_typed_limits(driver, tab):
    choose(driver, tab.operation, "Custom")
    driver.type_setting("hal_m", "22")
    driver.settle()
    assert "HAL 22 m" in tab.levels.figures.text()
    choose(driver, tab.operation, "RNP 0.3")
    assert "HAL 556 m" in tab.levels.figures.text()


def test_the_path_can_be_chosen_and_exported(driver, tab, choose_file, tmp_path):
    choose(driver, tab.places, "Along approach 27")
    expected = predict_raim(driver.study, path=True)
    assert f"{expected.approach_available.sum():,} of" in tab.levels.figures.text()
    path = choose_file(tmp_path / "epochs.csv")
    driver.click(tab.export_button)
    driver.settle()
    with path.open(newline="") as stream:
        assert [row["status"] for row in csv.DictReader(stream)] == expected.status.tolist()


def test_the_cursor_links_the_plot_the_outages_and_the_biases(driver, tab):
    result, chart = tab.result.levels, tab.levels.chart
    at = chart.panes[0].getViewBox().mapViewToScene(QPointF(result.start.timestamp() + 40_000, 5))
    driver.click(chart.viewport(), chart.mapFromScene(at))
    assert driver.bench.focus.cursor_s == pytest.approx(40_000, abs=300)
    driver.click_row(tab.levels.outages, 1)
    assert tab.levels.sentence.text().startswith(wording.clock(result.outages[1].start))
    turn_to(driver, tab, "Critical bias")
    assert len(tab.bias.table.rows.rows) == result.satellites[result.outages[1].first]
    driver.click(tab.bias.worst_button)
    driver.settle()
    assert tab.bias.chart.at_cursor.yData == pytest.approx(raim_epoch(result, result.worst_epoch).curve_m)
    assert (tab.bias.chart.least.yData < tab.bias.chart.mean.yData).all()


def test_the_comparison_is_computed_when_opened(driver, tab):
    assert tab.result.comparison is None
    turn_to(driver, tab, "Against GBAS")
    rows = tab.comparison.table.rows.rows
    assert [row[0] for row in rows] == ["GBAS", "RAIM", "ARAIM"]
    assert rows[0][3] == wording.percent(glidecast.predict_repeated(driver.study).approach_available.mean())
    assert driver.bench.final_results()[RAIM].comparison is not None


def test_a_study_with_only_a_point(driver):
    tab = open_tab(driver, glidecast.load_study(LONE_POINT))
    assert any("Equation 10" in warning for warning in tab.warnings.warnings)
    turn_to(driver, tab, "Against GBAS")
    assert tab.result.comparison is None
    turn_to(driver, tab, "Error budget")
    choose(driver, tab.budget.systems, "GLONASS")
    assert set(tab.budget.chart.curves["ura_m"].yData) == {18}
    turn_to(driver, tab, "Probabilities")
    assert len({row[0] for row in tab.risk.faults.rows.rows}) == 5
    assert tab.risk.false_alerts.rows.rows[0][2] == "3.33e-07"


def test_an_empty_sky_and_an_empty_study(driver):
    tab = open_tab(driver, changed(glidecast.load_study(LONE_POINT), terrain__mask_deg=89))
    assert tab.levels.verdict.text() == "0.000 %"
    turn_to(driver, tab, "Critical bias")
    turn_to(driver, tab, "Probabilities")
    assert "unavailable" in tab.risk.risk.text()
    driver.open(glidecast.Study())
    assert tab.result is None
    assert not tab.export_button.isEnabled()


def test_the_vertical_pane_goes_where_araim_has_no_vpl(driver, tab):
    panes = tab.levels.chart.panes
    whole = panes[0].viewRange()[0]
    driver.click(tab.method.buttons[1])
    for operation, shown in (("RNP 0.3", False), ("APV I", True)):
        choose(driver, tab.operation, operation)
        assert (panes[1].isVisible(), panes[0].viewRange()[0]) == (shown, pytest.approx(whole, abs=1))
    assert panes[1].height() == pytest.approx(panes[0].height(), abs=2)
