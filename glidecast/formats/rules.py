"""Ordered tables of rules, with which the readers decide what a file or a column means.

A rule is a function that is named for the case that it recognises. It returns None if that case does not apply.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeVar

Evidence = TypeVar("Evidence")
Answer = TypeVar("Answer")


def first_answer(rules: Iterable[Callable[[Evidence], Answer | None]], evidence: Evidence) -> Answer | None:
    """Return the answer of the first rule that applies, or None if no rule does. Later rules are not run."""
    for rule in rules:
        if (answer := rule(evidence)) is not None:
            return answer
    return None
