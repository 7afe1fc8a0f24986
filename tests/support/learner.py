"""A learner's hands: the lessons' gestures, as real mouse and key events."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from models.properties import RESET
from services.lessons.progress import Unmet, Waiting
from tests.support import ROOT
from tests.support.window import pump
from ui.learn.wording import figure_text

TRAINING_PAGE = (ROOT / "docs" / "training.md").read_text(encoding="utf-8")
SAMPLE_LESSON = TRAINING_PAGE.partition("```toml\n")[2].partition("```")[0]


def choose_from_menu(driver, menu, text):
    """Click the first entry that holds the text."""
    bar = driver.window.menuBar()
    driver.click(bar, bar.actionGeometry(menu.menuAction()).center())
    pump(0.02)
    action = next(one for one in menu.actions() if text in one.text().replace("&", ""))
    driver.click(menu, menu.actionGeometry(action).center())
    driver.settle()


def click_link(driver, pane, text):
    cursor = pane.document().find(text)
    while not cursor.charFormat().isAnchor():
        assert not cursor.isNull(), f"no link reads {text}"
        cursor = pane.document().find(text, cursor)
    cursor.setPosition(cursor.selectionStart() + 1)
    pane.setTextCursor(cursor)
    pane.ensureCursorVisible()
    driver.click(pane.viewport(), pane.cursorRect(cursor).center())
    pump()


class Learner:
    def __init__(self, driver):
        self.driver, self.window = driver, driver.window

    @property
    def tutor(self):
        return self.window.learn.tutor

    @property
    def tab(self):
        return self.window.tabs.current

    @property
    def text(self):
        return self.tutor.panel.text.toPlainText()

    @property
    def state(self):
        return self.tutor.panel.state.text()

    @property
    def passed(self):
        return self.tutor.progress.passed

    def figure(self, name):
        return self.tutor.progress.figures[name][1]

    def begin(self, title):
        choose_from_menu(self.driver, self.window.menus.learn, title)
        self.settle()
        assert title in self.tutor.progress.lesson.title

    def settle(self):
        self.driver.settle()
        pump(0.02)

    def press(self, button):
        self.driver.click(button)
        self.settle()

    def do(self, *gestures):
        """Go on to the next step. It must fail until the last of its gestures is made, and then pass."""
        assert self.passed, self.state
        self.press(self.tutor.panel.next_button)
        for gesture in gestures:
            hindrance = self.tutor.hindrance
            assert isinstance(hindrance, Unmet) or hindrance in (
                Waiting("siting"),
                Waiting("comparison"),
                Waiting("obstacles"),
            ), self.state
            assert not self.passed and not self.tutor.panel.next_button.isEnabled()
            gesture()
            self.settle()
        assert self.passed, self.state
        if self.tutor.progress.is_asking:
            self.answer(figure_text(*self.tutor.progress.figures[self.tutor.progress.step.question.fact]))
            assert self.state.startswith("Right"), self.state
        assert "{" not in self.text and None not in [value for _, value in self.tutor.progress.figures.values()]

    def answer(self, text):
        self.tutor.panel.answer.setText(text)
        QTest.keyClick(self.tutor.panel.answer, Qt.Key.Key_Return)
        self.settle()

    def set(self, name, text):
        return lambda: self.driver.type_setting(name, text)

    def clear(self, name):
        editor = self.window.properties
        return lambda: self.driver.click_row(editor.table, editor.model.row_of(name), RESET)

    def open_tab(self, title):
        return lambda: self.driver.tab(title)

    def switch(self, switch, text):
        return lambda: self.driver.click(next(one for one in switch.buttons if one.text() == text))

    def gast(self, text):
        return self.switch(self.window.menus.service_type, text)

    def pick(self, combo, text):
        def gesture():
            self.driver.click(combo)
            view = combo.view()
            QTest.keyClick(view, Qt.Key.Key_Home)
            for _ in range(combo.findText(text)):
                QTest.keyClick(view, Qt.Key.Key_Down)
            QTest.keyClick(view, Qt.Key.Key_Return)

        return gesture

    def outage(self, hour):
        def gesture():
            table = self.tab.outages
            self.driver.click_row(table, [row[0].hour for row in table.rows.rows].index(hour))

        return gesture

    def plot(self, hour):
        def gesture():
            chart, result = self.tab.chart, self.tab.answer.result
            at = chart.levels.vb.mapViewToScene(QPointF(result.start.timestamp() + hour * 3600, 20))
            self.driver.click(chart.viewport(), chart.mapFromScene(at))

        return gesture

    def satellite(self, name):
        def gesture():
            sky = self.window.epoch.sky
            one = next(one for one in sky.detail.satellites if one.name == name)
            self.driver.click(sky, sky.point_of(one.azimuth_deg, one.elevation_deg))

        return gesture
