"""Properties tells a typed value from one that is left out, and shows the figure that applies."""

import glidecast
from models.properties import RESET, VALUE


def shown(driver, key):
    model = driver.window.properties.model
    return model.index(model.row_of(key), VALUE).data()


def test_the_strip_shows_the_faas_figure_until_one_is_typed(driver):
    driver.open(left_out := glidecast.Study(siting={"surfaces": "faa"}))
    driver.select("siting")
    assert shown(driver, "strip_half_width_m") == "152.4 m (auto)"
    driver.type_setting("strip_half_width_m", "140")
    assert shown(driver, "strip_half_width_m") == "140 m"
    assert driver.study == glidecast.Study(siting={"surfaces": "faa", "strip_half_width_m": 140.0}) != left_out
    editor = driver.window.properties
    driver.click_row(editor.table, editor.model.row_of("strip_half_width_m"), RESET)
    assert shown(driver, "strip_half_width_m") == "152.4 m (auto)" and driver.study == left_out
    driver.act("Undo")
    assert shown(driver, "strip_half_width_m") == "140 m"


def test_an_obstacles_height_shows_what_counts(driver):
    heights = [{}, {"top_m": 600.0}, {"top_m": 600.0, "above_ground_m": 10.0}]
    driver.open(glidecast.Study(obstacle=[{"outline": [(47.0, 11.0)], **height} for height in heights]))
    for index, text in enumerate(["10 m (auto)", "follows from its top", "10 m"]):
        driver.select("obstacle", index)
        assert shown(driver, "above_ground_m") == text
