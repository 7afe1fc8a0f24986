"""The lesson reader and the language of checks."""

import re
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from glidecast.runtime.errors import InputError
from glidecast.study.schema import Study
from glidecast.study.settings_text import with_settings
from services.lessons.checks import parse_check
from services.lessons.facts import FACTS, Snapshot
from services.lessons.file import lesson_titles, read_lesson, shipped_lessons_folder
from services.lessons.progress import LessonProgress, Strayed, Unmet, Waiting
from tests.support.learner import SAMPLE_LESSON, TRAINING_PAGE


def read(tmp_path, text, encoding="utf-8"):
    (path := tmp_path / "lesson.toml").write_bytes(text.encode(encoding))
    return read_lesson(path)


def holds(text, found):
    return parse_check(text, Study(), {}).holds(found, {})


def test_the_manual_names_every_fact_and_no_other():
    named = set(re.findall(rf"`((?:{'|'.join(name.partition('.')[0] for name in FACTS)})\.\w+)`", TRAINING_PAGE))
    assert named == set(FACTS)


@pytest.mark.parametrize(
    ("text", "passing", "failing"),
    [
        ("point.outages = 0", 0.0, 1.0),
        ("point.outages==0", 0.0, None),
        ("point.availability ≥ 99,9 %", 0.999, 0.99899),
        ("point.availability > 99.9%", 0.99901, 0.999),
        ("cursor.vpl_m < 10 ft", 3.0, 3.1),
        ("cursor.vpl_m <= 10", 10.0, None),
        ("cursor.vpl_m = none", None, 0.0),
        ("point.outage_s >= 60 s", 60.0, 59.0),
        ("window.tab = 'flight  PATH'", "Flight path", "RAIM"),
        ("window.played = true", "yes", "no"),
        ("study.station.gad != b", "C", "B"),
        ("study.terrain.mask_deg > 7.5°", 8.0, 7.5),
        ("cursor.hidden has g12, G03", ("G03", "G07", "G12"), ("G12",)),
        ("cursor.hidden != none", ("G12",), ()),
        ("study.orbits.sources = galileo-24,gps-24", ("gps-24", "galileo-24"), ("gps-24",)),
    ],
)
def test_checks(text, passing, failing):
    assert holds(text, passing) and not holds(text, failing)


@pytest.mark.parametrize(
    ("old", "new", "place", "words"),
    [
        ('title = "A poorer station"', "", "title", "Write title ="),
        ('title = "As it stands"', "title = 3", "line 6, step[1].title", "Text is needed"),
        ('"valley.toml"', '"vally.toml"', "line 2, study", "vally.toml: The file is not there"),
        ('study = "valley.toml"', "", "study", "[study.station]"),
        ('study = "valley.toml"', "study.station.gad = 'Z'", "station.gad", "Use one of: A, B, C"),
        ('service.type = "D"', 'service.typ = "D"', "line 3, set", "nearest known key here is 'type'"),
        ('service.type = "D"', 'terrain.files = "gone.tif"', "line 2, study", "gone.tif: The file is not there"),
        ('"As it stands"', "“As it stands”", "line 6", "straight quotes"),
        ("check =", "chek =", "line 14, step[2].chek", "'check'"),
        ("check =", "# check =", "line 10, step[2].check", "checks nothing"),
        ("do =", "# do =", "line 10, step[2].do", "Write do ="),
        ("study.station.gad = A", "study.station.gad = Q", "line 14, step[2].check", "Use one of: A, B, C"),
        ("study.station.gad = A", "study.station.gad > A", "line 14", "Use one of: =, !="),
        ("study.station.gad = A", "point.outage = 0", "line 14", "most similar name is point.outages"),
        ("study.station.gad = A", "point.availability > 0.99", "line 14", "99.9 %"),
        ("study.station.gad = A", "point.outages > 0 and point.outages < 3", "line 14", "two comparisons"),
        ("study.station.gad = A", "point.outages > many", "line 14", "not a number"),
        ("study.station.gad = A", "point.outages > {before}", "line 14", "different kinds"),
        ("study.station.gad = A", "print(point.outages)", "line 14", "not a comparison"),
        ("study.station.gad = A", "point.scene.study = 1", "line 14", "no fact named"),
        ("from {before}", "from {befor}", "line 15, step[2].explain", "Use one of: before"),
        ("to A.", "to {point.outages}.", "line 13, step[2].do", "No earlier step keeps"),
        ('show = "station.gad"', 'show = "staton"', "line 12, step[2].show", "'station'"),
        ('show = "station.gad"', "set = { station.receivers = 9 }", "line 12, step[2].set", "2 to 4"),
        ('show = "station.gad"', "may_change = 4", "line 12, step[2].may_change", "in quotes"),
        ('show = "station.gad"', 'keep = { before = "point.outages" }', "line 12, step[2].keep", "Choose a new name"),
    ],
)
def test_a_mistake_is_told_with_its_file_place_and_mend(tmp_path, old, new, place, words):
    assert old in SAMPLE_LESSON
    with pytest.raises(InputError) as caught:
        read(tmp_path, SAMPLE_LESSON.replace(old, new))
    error = caught.value
    assert error.file == str(tmp_path / "lesson.toml") and place in error.place and error.mend and words in str(error)


def test_other_files_and_limits(tmp_path):
    head, step = SAMPLE_LESSON.partition("[[step]]")[0], '[[step]]\ntitle = "a"\nexplain = "b"\n'
    assert len(read(tmp_path, head + step * 100).steps) == 100
    for text, words in (
        (head + step * 101, "limit is 100"),
        (head, "no steps"),
        (head + step.replace("b", "b" * 5001), "5,000 characters"),
        ("#" * 1_000_001, "1 MB"),
        ((shipped_lessons_folder() / "valley.toml").read_text(), "a study, not a lesson"),
    ):
        with pytest.raises(InputError, match=words):
            read(tmp_path, text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_it_reads_the_same_however_it_was_saved(tmp_path, encoding):
    text = SAMPLE_LESSON.replace("A poorer station", "Höhe über 5°")
    clean, other = read(tmp_path, text), read(tmp_path, text.replace("\n", "\r\n"), encoding)
    assert (other.title, other.study, other.steps[1].explain) == (clean.title, clean.study, clean.steps[1].explain)


@given(st.data())
def test_a_damaged_lesson_is_read_or_refused(tmp_path_factory, data):
    lines = (shipped_lessons_folder() / "5-outages.toml").read_text().splitlines()
    at = data.draw(st.sampled_from([at for at, line in enumerate(lines) if re.match(r"[\w.]+ = ", line)]))
    value = data.draw(st.sampled_from(["1", "[]", "{}", '""', "[1]", "{ a = 1 }", '"a.b.c"', '"point"', "[{}]", "nan"]))
    lines[at] = f"{lines[at].split(' = ')[0]} = {value}"
    try:
        assert read(tmp_path_factory.mktemp("lesson"), "\n".join(lines)).steps
    except InputError as error:
        assert error.file and error.place


def test_a_folder_lists_lessons_in_order_even_broken_ones_but_no_studies(tmp_path):
    (tmp_path / "10.toml").write_text(SAMPLE_LESSON)
    (tmp_path / "9.txt").write_text("title = broken")
    (tmp_path / "airport.toml").write_text("[station]\ngad = 'B'")
    assert list(lesson_titles(tmp_path).values()) == ["9.txt", "A poorer station"]
    assert not lesson_titles(tmp_path / "absent")
    lesson = read(tmp_path, SAMPLE_LESSON.replace("valley.toml", "airport.toml"))
    assert (lesson.study.station.gad, lesson.study.service.type) == ("B", "D")


def test_a_step_needs_its_results_and_no_other_change(tmp_path):
    def seen(vpl_m, **changes):
        study = with_settings(progress.lesson.study, {f"station.{key}": value for key, value in changes.items()})
        return Snapshot(study, point=SimpleNamespace(vpl_m=np.array([vpl_m])), long_term=0.99)

    progress = LessonProgress(read(tmp_path, SAMPLE_LESSON))
    assert progress.judge(Snapshot(progress.lesson.study)) == Waiting("point")
    assert progress.judge(seen(4.0)) is None
    progress.index += 1
    assert progress.judge(seen(5.0, gad="A", receivers=2)) == Strayed(("Station > Receivers",))
    assert progress.judge(seen(3.0, gad="A")) == Unmet(progress.step.checks[1], 3.0, 4.0)
    assert not progress.passed and progress.judge(seen(5.0, gad="A")) is None and progress.complete
    assert progress.judge(seen(9.0)) is None and progress.figures["point.mean_vpl_m"][1] == 5.0
