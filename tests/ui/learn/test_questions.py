"""A lesson's questions, and the trainee's record."""

import csv

import pytest

from glidecast.study.schema import Study
from services.lessons.checks import parse_check
from services.lessons.facts import FACTS, fact_named
from services.lessons.progress import Unmet
from services.lessons.questions import Question, is_right
from tests.support.learner import Learner
from ui.learn.record import RecordDialog
from ui.learn.wording import figure_text, hindrance_text


@pytest.mark.parametrize(
    ("fact", "value", "right", "wrong"),
    [
        ("point.val_m", 10.0, "33 ft", "33"),
        ("point.outages", 5.0, "5", "6"),
        ("point.outage_s", 4684.0, "1 h 18 min", "60"),
        ("point.availability", 0.99755, "99,76 %", "99.8"),
        ("cursor.hidden", ("G07", "G17"), "g17 and G07", "G07"),
        ("cursor.hidden", ("G07", "G17"), "Satellites G07, G17", "G07, G17 and G20"),
        ("cursor.hidden", (), "none", "the satellites"),
        ("survey.gad", "C", "c", "GAD"),
        ("survey.gad", "C", "GAD C", "GAD B"),
        ("survey.gad", "C", "It is gad-c.", "GAD A and C"),
        ("survey.gad", "A", "GAD A", "not A"),
        ("survey.name", "The site", "the site", "the"),
        ("study.service.type", "D", "GAST D", "GAST D1"),
        ("cursor.status", "over_limit", "over the alert limit", "available"),
        ("cursor.status", "fallback", "fallback", "too few satellites"),
        ("cursor.satellites", 7.0, "7 satellites", "8 satellites"),
        ("point.outages", 5.0, "5 outages a day.", "1 outage"),
        ("siting.legal", 2658.0, "2,658 positions", "2.658"),
        ("point.val_m", 10.0, "The VAL is 10 metres", "VAL = 10 feet"),
        ("point.availability", 0.5, "50 per cent", "0.5 percent"),
        ("point.outage_s", 4684.0, "1 hour 18 minutes", "78 seconds"),
    ],
)
def test_an_answer_is_judged_as_people_type_it(fact, value, right, wrong):
    question, asked = Question("", fact, None), fact_named(fact, Study())
    assert [is_right(text, question, asked, value) for text in (right, wrong)] == [True, False]


def test_a_hint_gives_a_status_in_words():
    check = parse_check("cursor.status = over_limit", Study(), {})
    assert hindrance_text(Unmet(check, "too_few", check.value), "") == (
        "Not yet. The status at the cursor: too few satellites. It should be over the alert limit."
    )


def test_no_choice_is_shown_as_an_identifier_and_each_is_accepted_as_it_is_shown():
    settings = [fact_named(name, Study()) for name in ("study.raim.bound", "study.terrain.height_datum")]
    for fact in (*FACTS.values(), *settings):
        for choice in fact.choices:
            shown = figure_text(fact, choice)
            assert "_" not in shown
            accepted = [other for other in fact.choices if is_right(shown, Question("", "", None), fact, other)]
            assert accepted == [choice]


def test_a_name_is_shown_as_it_is():
    assert figure_text(FACTS["survey.name"], "north_apron") == "north_apron"


def test_the_answer_comes_from_the_study_and_goes_into_the_record(driver, tmp_path, choose_file):
    learner = Learner(driver)
    learner.begin("VPL and VAL")
    learner.press(learner.tutor.panel.next_button)
    learner.plot(hour=15)()
    learner.settle()
    assert "How many satellites" in learner.text and not learner.tutor.panel.next_button.isEnabled()
    for text, said in (("many", "is not a number"), ("99", "one more try"), ("98", "The correct answer is")):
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
