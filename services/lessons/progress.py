"""A learner's progress through a lesson."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from typing import Any, NamedTuple

from glidecast.study.fields import Table, settings_of
from glidecast.study.settings_text import with_settings
from glidecast.study.validation import Key
from services.lessons.checks import Check
from services.lessons.facts import Fact, NotReady, Snapshot, Value
from services.lessons.file import Lesson, Step
from services.lessons.questions import Answers, is_right


class Strayed(NamedTuple):
    """Settings have changed that the step does not ask for, so its explanation might not be true."""

    titles: tuple[str, ...]


class Unmet(NamedTuple):
    """A check of the step does not hold yet."""

    check: Check
    found: Value
    wanted: Value


class Waiting(NamedTuple):
    """A result that the step needs has not been computed yet."""

    source: str  # A field of Snapshot.


Hindrance = Strayed | Unmet | Waiting


class LessonProgress:
    def __init__(self, lesson: Lesson) -> None:
        self.lesson = lesson
        self.index = 0  # The index of the current step.
        self.baseline = lesson.study  # The study as it was when the last step was passed.
        self._begun = -1  # The last step whose changes have been made.
        self._read: list[dict[str, Value]] = []  # The values of the facts of each step that was passed.
        self.answers: dict[int, Answers] = {}  # By the index of the step.
        self.begun_at = datetime.now(UTC)

    @property
    def step(self) -> Step:
        return self.lesson.steps[self.index]

    @property
    def passed(self) -> bool:
        return self.index < len(self._read)

    @property
    def complete(self) -> bool:
        return len(self._read) == len(self.lesson.steps) and not any(map(self._is_open, range(len(self._read))))

    @property
    def is_asking(self) -> bool:
        """Return whether the current step waits for an answer."""
        return self.passed and self._is_open(self.index)

    def answer(self, text: str) -> bool:
        """Record an answer and return whether it is right. Raises InputError for a text that is no answer."""
        question = self.step.question
        assert question
        right = is_right(text, question, *self.figures[question.fact])
        self.answers[self.index] = Answers((*self.answers.get(self.index, Answers()).given, text.strip()), right)
        return right

    def figures_at(self, index: int) -> dict[str, tuple[Fact, Value]]:
        pairs = zip(self.lesson.steps, self._read[: index + 1], strict=False)
        return {name: (step.facts[name], value) for step, read in pairs for name, value in read.items()}

    def has_passed(self, index: int) -> bool:
        return index < len(self._read)

    def _is_open(self, index: int) -> bool:
        return self.lesson.steps[index].question is not None and not self.answers.get(index, Answers()).is_settled

    @property
    def figures(self) -> dict[str, tuple[Fact, Value]]:
        """Return the figures that the current step can quote, with the values that they had when they were read."""
        return self.figures_at(self.index)

    def begin_step(self) -> Mapping[str, Any]:
        """Return the changes to make to the study when the step is shown for the first time. Raises InputError."""
        if self.index <= self._begun:
            return {}
        self._begun = self.index
        self.baseline = with_settings(self.baseline, self.step.changes)
        return self.step.changes

    def judge(self, snapshot: Snapshot) -> Hindrance | None:
        """Pass the current step, or return what prevents that. A step that has been passed stays passed."""
        if self.passed:
            return None
        step, kept = self.step, {name: value for name, (_, value) in self.figures.items()}
        if strays := tuple(_differences(self.baseline, snapshot.study, step.may_change)):
            return Strayed(strays)
        try:
            for check in step.checks:
                if not check.holds(found := check.fact.read(snapshot), kept):
                    return Unmet(check, found, check.wanted(kept))
            self._read.append({name: fact.read(snapshot) for name, fact in step.facts.items()})
        except NotReady as missing:
            return Waiting(missing.args[0])
        self.baseline = snapshot.study
        return None


def _differences(old: Table, new: Table, free: tuple[Key, ...], key: Key = ()) -> Iterator[str]:
    """Yield the titles of the settings that differ, except for those under a key in `free`."""
    for name, declared in settings_of(type(old)).items():
        here, before, after = (*key, name), getattr(old, declared.attribute), getattr(new, declared.attribute)
        if before == after or here == ("name",) or any(here[: len(prefix)] == prefix for prefix in free):
            continue
        if not declared.is_table or (declared.is_list and len(before) != len(after)):
            yield declared.title
            continue
        pairs = enumerate(zip(before, after, strict=True)) if declared.is_list else [(None, (before, after))]
        for index, pair in pairs:
            for title in _differences(*pair, free, here if index is None else (*here, index)):
                yield f"{declared.title} > {title}"
