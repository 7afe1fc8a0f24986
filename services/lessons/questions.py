"""A lesson's questions. The right answer is a fact of the study as the learner has it."""

from __future__ import annotations

import re
from typing import NamedTuple

from glidecast.geo.notation import parse_length_m, parse_number
from glidecast.runtime.errors import InputError
from services.lessons.facts import Fact, Value

ATTEMPTS = 2
_SECONDS = {"h": 3600, "min": 60, "s": 1}


class Question(NamedTuple):
    text: str
    fact: str  # Its name among the step's facts.
    tolerance: float | None  # In the fact's own unit.


class Answers(NamedTuple):
    """What a learner has said to one question."""

    given: tuple[str, ...] = ()
    is_right: bool = False

    @property
    def is_settled(self) -> bool:
        return self.is_right or len(self.given) >= ATTEMPTS


def parse_figure(text: str, fact: Fact) -> float:
    """As a learner may type it. A share is in per cent, and a bare duration in minutes."""
    text = text.strip().lower()
    if fact.kind == "length" or fact.unit == "m":
        return parse_length_m(text)
    if fact.kind == "duration" and re.fullmatch(r"([\d.,]+ ?(h|min|s) ?)+", text):
        return sum(parse_number(number) * _SECONDS[unit] for number, unit in re.findall(r"([\d.,]+) ?(h|min|s)", text))
    number = parse_number(
        text.removesuffix("%").removesuffix(fact.unit).removesuffix("°").strip(), "," if "," in text else "."
    )
    return number * {"share": 0.01, "duration": 60}.get(fact.kind, 1)


def is_right(text: str, question: Question, fact: Fact, value: Value) -> bool:
    """Raises InputError for a text that is no answer at all, which then does not count as an attempt."""
    if not text.strip():
        raise InputError("Type your answer first")
    if not isinstance(value, float):
        wanted = " ".join(value) if isinstance(value, tuple) else value or "none"
        return _words(text) == _words(wanted or "none")
    tolerance = question.tolerance
    if tolerance is None:
        # Of an availability it is what is lost that matters.
        usual = {"count": 0.0, "setting": 0.0, "share": 0.1 * (1 - value) + 1e-5}
        tolerance = usual.get(fact.kind, 0.05 * abs(value))
    return abs(parse_figure(text, fact) - value) <= tolerance + 1e-9


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", text.casefold())) - {"and"}
