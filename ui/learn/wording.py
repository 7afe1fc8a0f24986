"""A lesson's texts, with their figures filled in, and the messages that say why a step is not passed yet."""

from __future__ import annotations

import html
import re
from collections.abc import Mapping

from glidecast.gbas.digits import long_term_text
from glidecast.study.fields import with_unit
from services.analyses import ANALYSES, FLIGHT, POINT
from services.glossary import glossary
from services.lessons.checks import QUOTED, choice_in_words
from services.lessons.facts import Fact, Value
from services.lessons.progress import Hindrance, Strayed, Waiting
from ui import wording

_RELATIONS = {"=": "", "!=": "other than ", "<": "under ", "<=": "at most ", ">": "over ", ">=": "at least "}
_WAITING = {
    **{
        analysis.id: f"Waiting for a finished result on the {analysis.title} tab, under {analysis.stage.title}."
        for analysis in ANALYSES
        if analysis not in (POINT, FLIGHT)
    },
    "comparison": "Waiting for the Against GBAS page of the RAIM tab.",
}


def figure_text(fact: Fact, value: Value) -> str:
    """Return a fact's value as the learner reads it, with its unit."""
    if isinstance(value, tuple):
        return f"{', '.join(value[:-1])} and {value[-1]}" if value[1:] else "".join(value) or "none"
    if not isinstance(value, float):
        return choice_in_words(fact, value or "none")
    if fact.kind == "setting":
        return with_unit(f"{value:.10g}", fact.unit)
    if fact.source in ("long_term", "verdict"):
        return long_term_text(value)
    formats = {"share": wording.percent, "length": wording.metres, "duration": wording.duration}
    if fact.kind in formats:
        return str(formats[fact.kind](value))  # type: ignore[operator]
    return f"{value:,.10g}" if fact.kind == "count" else f"{value:,.2f}"


def hindrance_text(hindrance: Hindrance, hint: str) -> str:
    """Return why the step is not passed yet. The lesson's own hint, if it has one, explains a check that fails."""
    if isinstance(hindrance, Waiting):
        return _WAITING.get(hindrance.source, "Waiting for the full result…")
    if isinstance(hindrance, Strayed):
        titles = ", ".join(hindrance.titles[:3]) + (", …" if len(hindrance.titles) > 3 else "")
        return f"This step does not ask you to change {titles}. Undo that, or press Reset."
    if hint:
        return f"Not yet. {hint}"
    fact, relation = hindrance.check.fact, hindrance.check.relation
    found, wanted = figure_text(fact, hindrance.found), figure_text(fact, hindrance.wanted)
    goal = f"include {wanted}" if relation == "has" else f"be {_RELATIONS[relation]}{wanted}"
    return f"Not yet. {fact.title}: {found}. It should {goal}."


def lesson_html(text: str, figures: Mapping[str, tuple[Fact, Value]]) -> str:
    """Return a lesson's text as HTML. A blank line starts a paragraph and **this** is bold. All else is plain text."""
    linked: set[str] = set()

    def link(match: re.Match[str]) -> str:
        name = match[0]
        plain_word = name.isalpha() and name[1:].islower()  # Such as "air", which is also a column's heading.
        if name in linked or not (name in glossary() and glossary()[name].stands_for) or plain_word:
            return name
        linked.add(name)
        return f'<a href="{name}">{name}</a>'

    def piece(part: str, bold: bool) -> str:
        filled = QUOTED.sub(lambda match: wording.unbroken(figure_text(*figures[match[1].strip()])), part)
        escaped = html.escape(filled, quote=False)
        return f"<b>{escaped}</b>" if bold else re.sub(r"\w+(?:-\d+)?", link, escaped)

    return "".join(
        "<p>"
        + "".join(piece(part, at % 2 == 1) for at, part in enumerate(re.split(r"(?s)\*\*(.+?)\*\*", paragraph)))
        + "</p>"
        for paragraph in re.split(r"\n\s*\n", text)
    )
