"""Two designs from the Siting tab, compared through a scenario in the real window."""

import glidecast
from tests.support.sites import airfield
from ui.tabs.sweep.scenarios import KeepDialog


def adopt(driver, name):
    tab = driver.tab("Siting")
    driver.click_row(tab.table, [tab.table.rows.text(row, 1) for row in range(len(tab.table.rows.rows))].index(name))
    driver.click(tab.detail.move_button)
    driver.settle()
    return driver.study


def test_one_design_is_kept_compared_with_another_and_restored(driver, tmp_path):
    driver.open(airfield(tmp_path, lambda _, y: 0.3 * (y - 1000).clip(0), siting__positions=150, siting__designs=2))
    driver.click(driver.tab("Siting").run_button)
    driver.settle()
    design_b = adopt(driver, "Design B")
    driver.click(driver.tab("Compare").scenarios.keep_button)
    driver.click(driver.dialog(KeepDialog).accept_button)
    design_a = adopt(driver, "Design A")
    assert design_a.station.antennas != design_b.station.antennas

    tab = driver.tab("Compare")
    assert "Station: Antennas = 4 (4 differ from the study's)" in tab.scenarios.differences.toPlainText()
    driver.click(tab.run_button)
    driver.settle()
    means_m = [glidecast.predict_point(study).summary()["vpl_m"]["mean"] for study in (design_a, design_b)]
    assert [row.vpl_m.mean for row in tab.result.rows] == means_m and means_m[0] != means_m[1]

    glidecast.save_study(driver.study, tmp_path / "study.toml")
    driver.open(glidecast.load_study(tmp_path / "study.toml"))
    driver.click(driver.tab("Compare").scenarios.apply_button)
    driver.settle()
    assert driver.study.model_copy(update={"scenarios": ()}) == design_b
    assert tab.scenarios.differences.toPlainText() == "This scenario is the same as the present study."
