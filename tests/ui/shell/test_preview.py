"""Importing a table through its preview."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.support.studies import valley_study
from ui.dialogs.preview import PreviewDialog


def preview(driver, file, content):
    file.write_text(content, encoding="utf-8")
    driver.drop(file, preview=True)
    return driver.dialog(PreviewDialog)


def test_a_grid_gets_its_system_a_column_its_use_and_a_height_its_unit(driver, tmp_path):
    dialog = preview(driver, tmp_path / "a.csv", "Point,X,Y,Z,Height offset\nKran,677500.1,5236700.2,2054,1\n")
    assert not dialog.accept_button.isEnabled() and "'Height offset' is not used" in dialog.problem.text()
    assert "--" not in dialog.problem.text()
    driver.choose(dialog.use_box(4), "Ignore it")
    assert "grid coordinates" in dialog.problem.text()
    QTest.keyClicks(dialog.crs, "32632")
    QTest.keyClick(dialog.crs, Qt.Key.Key_Return)
    driver.settle()
    driver.choose(dialog.kind, "Obstacles")
    driver.choose(dialog.unit_box(3), "ft")
    assert dialog.use_box(3).currentText() == "Top above sea level" and not driver.study.obstacles
    assert dialog.picture.places.areas[0].outline[0] == pytest.approx((47.25975, 11.34619), abs=1e-5)
    driver.click(dialog.accept_button)
    assert driver.study.obstacles[0].top_m == pytest.approx(626.0592)


def test_cancelling_changes_nothing_and_unknown_headings_can_be_explained(driver, tmp_path):
    dialog = preview(driver, tmp_path / "a.csv", "p,q\n0,10\n120,20\n240,5\n")
    driver.choose(dialog.kind, "A horizon")
    driver.choose(dialog.use_box(0), "Azimuth")
    driver.choose(dialog.use_box(1), "Elevation")
    assert dialog.picture.places.horizon == ((0, 10), (120, 20), (240, 5))
    QTest.keyClick(dialog, Qt.Key.Key_Escape)
    assert not driver.bench.document.modified


def test_ten_thousand_obstacles_are_one_line_of_the_tree_and_show_on_the_map(driver, tmp_path):
    driver.open(valley_study(tmp_path))
    rows = [f"{n},{47.003 + n // 100 * 1e-4},{11.12 + n % 100 * 1e-4},12" for n in range(10_000)]
    (tmp_path / "trees.csv").write_text("\n".join(["Obstacle,Lat,Lon,AGL (m)", *rows]))
    driver.drop(tmp_path / "trees.csv")
    tree = driver.window.tree.tree
    assert tree.rowCount(tree.index_of(("obstacle_list",))) == 1 and not driver.study.obstacles
    assert len(driver.window.study_map.listed.lists[0]) == 10_000
