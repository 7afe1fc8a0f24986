"""A check is one comparison, such as "point.outages = 0". It is matched against a pattern, never run as code."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Mapping
from typing import NamedTuple

from glidecast.gbas.status import Status
from glidecast.geo.notation import parse_length_m, parse_number
from glidecast.runtime.errors import InputError
from glidecast.study.schema import Study
from services.lessons.facts import Fact, Value, fact_named

# A figure quoted in a text, such as {point.val_m}, or a kept one in a check.
QUOTED = re.compile(r"\{\s*([^{}\s][^{}]*)\}")

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_SPELLINGS = {"==": "=", "≤": "<=", "≥": ">=", "≠": "!=", "<>": "!=", "=<": "<=", "=>": ">="}
_CHECK = re.compile(r"(.+?) ?(<=|>=|!=|==|<>|=<|=>|[<>=≤≥≠]| has ) ?(.+)")
_FLAGS = {"true": "yes", "false": "no"}
_MAX_CHARACTERS = 300
_STATUS_PHRASES = {status.key: status.phrase for status in Status}


class Check(NamedTuple):
    fact: Fact
    relation: str
    value: Value
    kept: str = ""  # The name of a kept figure that stands in place of the value.

    def wanted(self, kept: Mapping[str, Value]) -> Value:
        """Return the value that the fact is compared with."""
        return kept[self.kept] if self.kept else self.value

    def holds(self, found: Value, kept: Mapping[str, Value]) -> bool:
        """Return whether the value that was found satisfies the comparison."""
        wanted = self.wanted(kept)
        if isinstance(found, float) and isinstance(wanted, float):
            # Two calculations of the same figure may differ in the last digits. They count as equal.
            same = math.isclose(found, wanted, rel_tol=1e-9)
            if self.relation in _ORDERS:
                return "=" in self.relation if same else bool(_ORDERS[self.relation](found, wanted))
            return same == (self.relation == "=")
        if self.relation in _ORDERS:
            return False
        if self.relation == "has":
            return _words(wanted) <= _words(found)
        return (_words(found) == _words(wanted)) == (self.relation == "=")


def parse_check(text: str, study: Study, kept: Mapping[str, Fact]) -> Check:
    """Return the check that the text describes. `kept` has the figures that earlier steps keep."""
    match = _CHECK.fullmatch(" ".join(text.split())) if len(text) <= _MAX_CHARACTERS else None
    if not match:
        raise InputError(
            f"{text[:60]!r} is not a comparison", mend='Write a fact, a sign and a value, like "point.outages = 0"'
        )
    name, relation, value = match[1], _SPELLINGS.get(match[2], match[2].strip()), match[3].strip("'\"")
    fact = fact_named(name, study)
    if re.search(r"[<>=≤≥≠]", value):
        raise InputError(
            f"{text[:60]!r} has two comparisons", mend='Write each comparison separately: check = ["…", "…"]'
        )
    allowed = ("=", "!=", *(_ORDERS if fact.numeric else (["has"] if fact.kind == "names" else [])))
    if relation not in allowed:
        raise InputError(f"{name} cannot be compared by {relation}", mend="Use one of: " + ", ".join(allowed))
    if quoted := QUOTED.fullmatch(value):
        other = kept_fact(quoted[1].strip(), kept)
        if other.kind != fact.kind:
            raise InputError(
                f"{name} and {value} are different kinds of figure", mend="Compare two figures of the same kind"
            )
        return Check(fact, relation, None, quoted[1].strip())
    if value.lower() == "none" and relation in ("=", "!="):
        return Check(fact, relation, None)
    return Check(fact, relation, _number(value, fact) if fact.numeric else _text(value, fact))


def kept_fact(name: str, kept: Mapping[str, Fact]) -> Fact:
    """Return the fact that an earlier step keeps under this name. Raises InputError if there is none."""
    if name not in kept:
        raise InputError(
            f"No earlier step keeps a figure named {name[:60]!r}",
            mend=f"Use one of: {', '.join(kept)}"
            if kept
            else 'Add keep = { name = "point.outages" } to an earlier step',
        )
    return kept[name]


def choice_in_words(fact: Fact, value: str) -> str:
    """Return a value in words for the learner, such as "over the alert limit" for the status over_limit.

    Only a fact's fixed choices are reworded. Names, and text that the learner must type, stay as they are.
    """
    if value not in fact.choices:
        return value
    if fact.choices == tuple(_STATUS_PHRASES):
        return _STATUS_PHRASES[value]
    return value.replace("_", " ")


def _number(text: str, fact: Fact) -> float:
    if fact.unit == "m" or fact.kind == "length":
        return parse_length_m(text)
    unit = {"share": "%", "duration": "s"}.get(fact.kind, fact.unit)
    number = parse_number(text.removesuffix(unit).strip())
    if fact.kind != "share":
        return number
    if not (text.endswith("%") and 0 <= number <= 100):
        raise InputError(f"{text!r} is not a share", mend="Write it in per cent, like 99.9 %")
    return number / 100


def _text(text: str, fact: Fact) -> Value:
    words = tuple(word.strip() for word in text.split(",")) if fact.kind == "names" else (text,)
    if fact.choices:
        spelt = {choice.casefold(): choice for choice in fact.choices}
        spelt |= {former.casefold(): choice for former, choice in fact.former_choices}
        plain = [_FLAGS.get(word.casefold(), word.casefold()) for word in words]
        if any(word not in spelt for word in plain):
            raise InputError(
                f"{text!r} is not a value that this can have", mend="Use one of: " + ", ".join(fact.choices)
            )
        words = tuple(spelt[word] for word in plain)
    return words if fact.kind == "names" else words[0]


def _words(value: Value) -> set[str]:
    words = value if isinstance(value, tuple) else () if value is None else (str(value),)
    return {word.casefold() for word in words} - {"none"}
