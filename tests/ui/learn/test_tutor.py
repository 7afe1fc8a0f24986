"""The lesson panel, with an instructor's own lessons."""

import pytest
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QAbstractButton, QMessageBox

from services.lessons.facts import FACTS
from services.lessons.file import lesson_titles, own_lessons_folder, shipped_lessons_folder
from services.lessons.progress import Waiting
from tests.support.learner import SAMPLE_LESSON, Learner, choose_from_menu, click_link
from tests.support.window import Driver, pump
from ui.learn.snapshot import take_snapshot

# The manual's sample, under an open sky, which is quicker to load.
LESSON = SAMPLE_LESSON.replace('service.type = "D"', 'service.type = "D", terrain.files = "", station.height_m = 2952')


def add_lesson(text, name="own.toml"):
    own_lessons_folder().mkdir(exist_ok=True)
    (own_lessons_folder() / name).write_text(text, encoding="utf-8")


@pytest.fixture
def learner(driver):
    add_lesson(LESSON)
    learner = Learner(driver)
    learner.begin("A poorer station")
    return learner


def test_the_manuals_lesson_opens_from_a_file_and_is_ticked_when_done(driver, tmp_path, choose_file):
    choose_file(tmp_path / "new.txt").write_text(SAMPLE_LESSON)
    learner, menu = Learner(driver), driver.window.menus.learn
    choose_from_menu(driver, menu, "Open Lesson")
    learner.settle()
    learner.do(learner.set("gad", "B"), learner.set("gad", "A"))
    assert driver.figures["Mean VPL"] in learner.text.replace("\xa0", " ")
    assert learner.tutor.panel.next_button.text() == "Finish"
    learner.press(learner.tutor.panel.next_button)
    assert learner.tutor.dock.isHidden() and driver.window.tree.isVisible()
    add_lesson(SAMPLE_LESSON)
    menu.aboutToShow.emit()
    shipped = len(lesson_titles(shipped_lessons_folder()))
    assert [action.icon().isNull() for action in menu.actions()[: shipped + 1]] == [True] * shipped + [False]


def test_a_bad_lesson_says_what_is_wrong_and_changes_nothing(driver):
    add_lesson(LESSON.replace("check =", "chek ="))
    before = driver.study
    choose_from_menu(driver, driver.window.menus.learn, "A poorer station")
    assert "own.toml, line 14, step[2].chek: Unknown key" in driver.bench.messages.text and driver.study is before


def test_no_check_passes_on_a_stale_or_coarse_result_or_during_a_drag(driver, monkeypatch):
    monkeypatch.setattr("services.live._UNNOTICED_S", 0.0)  # So that a coarse result comes, however fast the machine.
    # The check is true of every result, so only its freshness can hold it up.
    add_lesson(LESSON.replace('"point.mean_vpl_m > {before}"', '"point.mean_vpl_m > 0"'))
    learner, bench, seen = Learner(driver), driver.bench, []
    learner.begin("A poorer station")
    learner.press(learner.tutor.panel.next_button)

    def judge_at_once():
        answer = bench.live.point
        if not answer.final:
            snapshot = take_snapshot(driver.window, played=False)
            assert (snapshot.point, snapshot.long_term, snapshot.critical, snapshot.cursor) == (None,) * 4
            seen.append((answer.stale, answer.coarse, learner.tutor.progress.judge(snapshot)))

    bench.live.point_changed.connect(judge_at_once)
    bench.document.preview(
        lambda study: study.model_copy(update={"station": study.station.model_copy(update={"gad": "A"})})
    )
    learner.settle()
    assert {(True, False, Waiting("point")), (False, True, Waiting("point"))} <= set(seen)
    assert bench.live.point.final and not learner.passed
    bench.document.end_gesture("Change")
    learner.settle()
    assert learner.passed and learner.figure("point.mean_vpl_m") == bench.live.point.result.vpl_m.mean()


def test_a_stray_change_holds_the_step_until_reset(driver, learner):
    panel, before = learner.tutor.panel, driver.study
    learner.press(panel.next_button)
    driver.type_setting("receivers", "2")
    driver.type_setting("gad", "A")
    learner.settle()
    assert not learner.passed and "Station > Receivers" in learner.state
    learner.press(panel.reset_button)
    assert driver.study == before and learner.state == "Not yet. Accuracy (GAD): C. It should be A."
    learner.press(panel.back_button)
    assert "best ground equipment" in learner.text
    learner.do(learner.set("gad", "A"))


def test_a_cancelled_prediction_is_told_and_reset_computes_it(driver):
    add_lesson(LESSON.replace('show = "station.gad"', 'set = { station.gad = "A" }'))
    learner = Learner(driver)
    learner.begin("A poorer station")
    driver.click(learner.tutor.panel.next_button)
    driver.bench.live.service.cancel()
    learner.settle()
    assert not learner.passed and "Press Reset" in learner.state
    learner.press(learner.tutor.panel.reset_button)
    assert learner.passed


def test_another_study_ends_the_lesson(driver, learner):
    learner.press(learner.tutor.panel.next_button)
    driver.open(driver.study)
    assert learner.tutor.progress is None and learner.tutor.dock.isHidden()


def test_own_work_is_asked_about_but_an_exercise_is_not(driver, monkeypatch):
    asked = []
    monkeypatch.setattr(QMessageBox, "exec", lambda box: asked.append(box.text()) or QMessageBox.StandardButton.Cancel)
    add_lesson(LESSON, "1.toml")
    add_lesson(LESSON.replace("A poorer station", "The sequel"), "2.toml")
    driver.type_setting("k_b", "5")
    choose_from_menu(driver, driver.window.menus.learn, "A poorer station")
    assert len(asked) == 1 and driver.study.service.k_b == 5 and driver.window.learn.tutor.dock.isHidden()
    driver.bench.document.undo_stack.setClean()
    learner = Learner(driver)
    learner.begin("A poorer station")
    learner.do(learner.set("gad", "A"))
    learner.press(learner.tutor.panel.next_button)
    assert len(asked) == 1 and learner.tutor.progress.lesson.title == "The sequel"


def test_all_stays_in_view_and_closing_gives_the_room_back(driver):
    window = driver.window
    before = [dock.geometry() for dock in window.docks.values()]
    add_lesson(LESSON.replace("A poorer station", "A long title " * 30))
    learner = Learner(driver)
    learner.begin("A long title")
    assert window.size().toTuple() == (1366, 768)
    for widget, least in (
        (learner.tutor.panel.text, (290, 260)), (driver.bench.map, (680, 280)), (learner.tab.chart, (400, 240)),
        (window.verdict, (280, 240)), (window.epoch.sky, (280, 260)), (window.properties.table, (290, 170)),
    ):  # fmt: skip
        seen = widget.size()
        assert widget.isVisible() and seen.width() >= least[0] and seen.height() >= least[1], (widget, seen)
    learner.press(learner.tutor.dock.findChild(QAbstractButton, "qt_dockwidget_closebutton"))
    assert learner.tutor.progress is None and [dock.geometry() for dock in window.docks.values()] == before


def test_a_window_closed_in_a_lesson_opens_as_before(qtbot):
    first = Driver()
    width_px = first.window.docks["Properties"].width()
    add_lesson(LESSON)
    Learner(first).begin("A poorer station")
    first.close()
    second = Driver(size=None)
    try:
        assert second.window.tree.isVisible() and second.window.docks["Properties"].width() <= width_px
    finally:
        second.close()


def test_an_instructors_text_stays_text(driver):
    odd = "<img src=x> <b>R&D</b> 林芝"
    add_lesson(LESSON.replace("As it stands", odd).replace("With the best", odd + " {study.name}").replace(
        "terrain.files", 'name = "**a** <i>b</i>", terrain.files'))  # fmt: skip
    learner = Learner(driver)
    learner.begin("A poorer station")
    assert learner.text.count(odd) == 2 and "**a** <i>b</i>" in learner.text


def test_an_abbreviation_leads_to_the_glossary(driver, learner):
    click_link(driver, learner.tutor.panel.text, "VPL")
    glossary = driver.window.learn.glossary
    assert glossary.isVisible() and glossary.text.toPlainText().split()[:4] == [
        "VPL",
        "Vertical",
        "protection",
        "level.",
    ]


def test_every_fact_can_be_read_from_the_window(driver):
    learner = Learner(driver)
    driver.window.learn.open_lesson(shipped_lessons_folder() / "4-station.toml")
    learner.settle()
    search = {("siting", "positions"): 100, ("siting", "listed"): 2, ("siting", "designs"): 1}
    driver.bench.document.set_values("Hurry", {("time", "step_s"): 20, ("time", "duration_s"): 3600, **search})
    learner.press(driver.tab("RAIM").page.buttons[1])
    learner.press(driver.tab("Siting").run_button)
    driver.tab("Obstacles")
    snapshot = take_snapshot(driver.window, played=False)
    for name, fact in FACTS.items():
        if fact.source == "survey":  # The lesson on judging a site reads each of those.
            continue
        value = fact.read(snapshot)
        assert value is None or isinstance(value, float if fact.numeric else tuple if fact.kind == "names" else str), (
            name
        )
        assert not fact.choices or value in fact.choices
    bar = driver.window.tabs.chooser.bar
    assert list(FACTS["window.tab"].choices) == [bar.tabText(index) for index in range(bar.count())]


def test_the_folder_is_made_and_playback_needs_an_approach(driver, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    choose_from_menu(driver, driver.window.menus.learn, "Show Lessons Folder")
    assert own_lessons_folder().samefile(opened[0].toLocalFile())
    choose_from_menu(driver, driver.window.menus.learn, "Play Approach")
    pump()
    assert "no approach to play" in driver.bench.messages.text
