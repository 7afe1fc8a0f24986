"""A lesson's questions. The right answer is read from the learner's own study."""

from __future__ import annotations

import re
from typing import NamedTuple

from glidecast.geo.notation import parse_length_m, parse_number
from glidecast.runtime.errors import InputError
from services.lessons.checks import choice_in_words
from services.lessons.facts import Fact, Value

ATTEMPTS = 2
_SECONDS = {"h": 3600, "min": 60, "s": 1}
# Words that people put around an answer, and that do not change it.
_FILLER_WORDS = frozenset({"about", "and", "are", "class", "is", "it", "satellite", "the", "there", "they", "type"})
_UNIT_SYMBOLS = {
    r"met(?:re|er)s?": "m",
    r"f(?:ee|oo)t": "ft",
    r"per ?cent": "%",
    r"hours?": "h",
    r"minutes?|mins": "min",
    r"seconds?": "s",
    r"degrees?": "°",
}


class Question(NamedTuple):
    text: str
    fact: str  # The name of the step's fact that answers the question.
    tolerance: float | None  # In the unit of that fact.


class Answers(NamedTuple):
    """The answers that a learner has given to one question."""

    given: tuple[str, ...] = ()
    is_right: bool = False

    @property
    def is_settled(self) -> bool:
        """Return whether the question is closed, because an answer was right or no attempt is left."""
        return self.is_right or len(self.given) >= ATTEMPTS


def parse_figure(text: str, fact: Fact) -> float:
    """Return a typed figure in the fact's unit. A share is typed in per cent, and a bare duration in minutes."""
    text = text.strip().lower()
    for word, symbol in _UNIT_SYMBOLS.items():
        text = re.sub(rf"(?<![a-z])(?:{word})\b", symbol, text)
    if fact.kind == "length" or fact.unit == "m":
        return parse_length_m(text)
    if fact.kind == "duration" and re.fullmatch(r"([\d.,]+ ?(h|min|s) ?)+", text):
        return sum(parse_number(number) * _SECONDS[unit] for number, unit in re.findall(r"([\d.,]+) ?(h|min|s)", text))
    if fact.kind == "count" and re.fullmatch(r"\d{1,3}([, ]\d{3})+", text):
        text = re.sub(r"\D", "", text)  # A count is a whole number, so these marks separate thousands.
    number = parse_number(
        text.removesuffix("%").removesuffix(fact.unit).removesuffix("°").strip(), "," if "," in text else "."
    )
    return number * {"share": 0.01, "duration": 60}.get(fact.kind, 1)


def is_right(text: str, question: Question, fact: Fact, value: Value) -> bool:
    """Return whether the text gives the value. It may also name what was asked for, as in "GAD C" or "7 satellites".

    Raises InputError for a text that is no answer at all, which then does not count as an attempt.
    """
    if not text.strip():
        raise InputError("Type your answer first")
    if not isinstance(value, float):
        return _gives_words(text, fact, " ".join(value) if isinstance(value, tuple) else value or "")
    tolerance = question.tolerance
    if tolerance is None:
        # Availabilities are all close to 100 %, so their tolerance is a tenth of the unavailability.
        usual = {"count": 0.0, "setting": 0.0, "share": 0.1 * (1 - value) + 1e-5}
        tolerance = usual.get(fact.kind, 0.05 * abs(value))
    return abs(parse_figure(_without_label(text, fact), fact) - value) <= tolerance + 1e-9


def _gives_words(text: str, fact: Fact, wanted: str) -> bool:
    """Return whether the text has the wanted words in any order, as they are stored or as the window shows them."""
    choices = {word for choice in fact.choices for word in _words(choice)}
    harmless = (_FILLER_WORDS | _words(fact.title)) - choices
    given = _words(text)
    spellings = (_words(spelling or "none") for spelling in (wanted, choice_in_words(fact, wanted)))
    return any(words <= given and given - words <= harmless for words in spellings)


def _without_label(text: str, fact: Fact) -> str:
    """Return a typed figure without the words that only say what it is. A word with a digit in it always stays."""
    label = _FILLER_WORDS | {"="} | {word.strip("(),") for word in fact.title.casefold().split()}
    label |= {word.removesuffix("s") for word in label if len(word) > 4}  # The singular, as in "1 outage".
    words = re.sub(r"(?i)\b(a|per) day\b", "", text).strip().removesuffix(".").split()
    kept = [word for word in words if re.search(r"\d", word) or word.casefold() not in label]
    return " ".join(kept) or text


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", text.casefold()))
