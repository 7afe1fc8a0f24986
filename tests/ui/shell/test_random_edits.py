"""A long, seeded run of edits leaves the window in step with its study."""

import random
import threading
from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from tests.support.commands import run_json
from tests.support.figures import assert_shows
from tests.support.studies import valley_study
from tests.support.window import LEFT, pump


def test_500_random_edits_end_with_the_figures_of_the_command_line(driver, tmp_path, choose_file):
    driver.open(valley_study(tmp_path, time__step_s=5, time__duration_s=43_200))
    chance, view, menus = random.Random(3), driver.bench.map, driver.window.menus

    def somewhere():
        return QPoint(chance.randrange(30, view.width() - 30), chance.randrange(30, view.height() - 30))

    def drag_handle(cancel):
        at = view.viewport.point(*chance.choice(driver.window.study_map.select.handles()).place).toPoint()
        if view.rect().contains(at):
            driver.drag(view, at, at + QPoint(chance.randint(-25, 25), chance.randint(-25, 25)), 2, release=not cancel)
        if cancel:
            QTest.keyClick(view, Qt.Key.Key_Escape)
            QTest.mouseRelease(view, LEFT)

    def use_tool():
        driver.act(chance.choice(["Draw Path", "Straight Leg", "Curved Leg", "Station", "Point"]))
        for _ in range(chance.randint(0, 2)):
            QTest.mouseMove(view, somewhere())
            driver.click(view, somewhere())
        QTest.keyClick(view, Qt.Key.Key_Escape)

    def type_setting():
        table, name, texts = chance.choice(
            [("terrain", "mask_deg", "2 5 12 x"), ("station", "receivers", "2 3 7"), ("aircraft", "amd", "A B")]
        )
        driver.select(table)
        driver.type_setting(name, chance.choice(texts.split()))

    def delete():
        if driver.bench.focus.selection[:1] != ("approach",) or len(driver.study.approaches) > 1:
            driver.act("Delete")

    moves = [
        *(partial(drag_handle, cancel) for cancel in (False, False, True)),
        *(partial(driver.act, name) for name in ("Undo", "Undo", "Redo")),
        use_tool,
        type_setting,
        delete,
        lambda: driver.click(chance.choice(menus.service_type.buttons[:3])),
        lambda: driver.window.tabs.setCurrentIndex(chance.randrange(2)),
        driver.bench.live.service.cancel,
    ]
    for _ in range(500):
        chance.choice(moves)()
        pump(chance.choice([0, 0, 0.004]))
    assert driver.bench.document.undo_stack.count() > 20
    driver.tab("Single point")
    driver.act("Read Files Again")
    path = choose_file(tmp_path / "random.toml")
    driver.act("Save")
    focus = driver.bench.focus
    subject = ("--point", focus.point) if focus.point else ("--approach", focus.approach)
    assert_shows(driver, run_json("point", path, *subject))
    repeated = run_json("approach", path, "--repeat", "--approach", focus.approach)
    assert driver.bench.live.flight.result.summary() == repeated
    assert len([thread for thread in threading.enumerate() if "live" in thread.name]) == 1
