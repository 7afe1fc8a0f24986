"""A lesson's questions, and the trainee's record."""

import csv

import pytest

from services.lessons.facts import FACTS
from services.lessons.questions import Question, is_right
from tests.support.learner import Learner
from ui.learn.record import RecordDialog


@pytest.mark.parametrize(
    ("fact", "value", "right", "wrong"),
    [
        ("point.val_m", 10.0, "33 ft", "33"),
        ("point.outages", 5.0, "5", "6"),
        ("point.outage_s", 4684.0, "1 h 18 min", "60"),
        ("point.availability", 0.99755, "99,76 %", "99.8"),
        ("cursor.hidden", ("G07", "G17"), "g17 and G07", "G07"),
    ],
)
def test_an_answer_is_judged_as_people_type_it(fact, value, right, wrong):
    assert [is_right(text, Question("", fact, None), FACTS[fact], value) for text in (right, wrong)] == [True, False]


def test_the_answer_comes_from_the_study_and_goes_into_the_record(driver, tmp_path, choose_file):
    learner = Learner(driver)
    learner.begin("VPL and VAL")
    learner.press(learner.tutor.panel.next_button)
    learner.plot(hour=15)()
    learner.settle()
    assert "How many satellites" in learner.text and not learner.tutor.panel.next_button.isEnabled()
    for text, said in (("many", "is not a number"), ("99", "one more try"), ("98", "It is")):
        learner.answer(text)
        assert said in learner.state
    assert learner.tutor.panel.next_button.isEnabled()
    driver.act("Save Record")
    dialog = driver.dialog(RecordDialog)
    dialog.name.setText("=Trainee")
    choose_file(tmp_path / "record.csv")
    driver.click(dialog.accept_button)
    rows = list(csv.DictReader((tmp_path / "record.csv").read_text(encoding="utf-8").splitlines()))
    used = len([one for one in driver.bench.cursor.moment.detail.satellites if not one.use])
    assert [rows[1][key] for key in ("trainee", "answers", "right_answer", "result")] == [
        "'=Trainee",
        "99 | 98",
        str(used),
        "wrong",
    ]
    assert [row["done"] for row in rows[:3]] == ["yes", "yes", "no"]
