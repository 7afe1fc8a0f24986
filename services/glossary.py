"""The abbreviations and terms of the window."""

from __future__ import annotations

import tomllib
from functools import cache
from typing import NamedTuple

from resources import resource


class Term(NamedTuple):
    name: str
    stands_for: str  # Empty for a term that is not an abbreviation.
    meaning: str


@cache
def glossary() -> dict[str, Term]:
    """Return every term by its name, in alphabetical order."""
    entries = tomllib.loads(resource("glossary.toml").read_text(encoding="utf-8"))
    return {name: Term(name, *entries[name]) for name in sorted(entries, key=str.casefold)}


def find_terms(wanted: str) -> list[Term]:
    """Return the terms that contain the text. Those whose name matches it come first."""
    wanted = wanted.strip().casefold()
    found = [term for term in glossary().values() if wanted in " ".join(term).casefold()]
    return sorted(found, key=lambda term: (term.name.casefold() != wanted, not term.name.casefold().startswith(wanted)))
