"""The core speaks of a study file's keys and of the commands' options. The window has its own words for them."""

from __future__ import annotations

import re
from functools import cache, lru_cache

from glidecast.runtime.errors import IncompleteStudyError, InputError
from glidecast.study.fields import Table, settings_of
from glidecast.study.schema import Study

# A user's name in quotes or a file's name, which must stay as it is; a table in brackets; or a key, with any value.
_PARTS = re.compile(
    r"""(?P<kept>(?<!\w)'[^']*'|\S*[/\\]\S*|\S+\.(?:toml|csv|tiff?|txt|xlsx|zip|json)\b)"""
    r"|\[\[?(?P<table>[a-z_.]+)\]\]?(?P<plural> tables)?"
    r"""|\b(?P<key>[a-z][a-z_]*(?:(?:\[\d+\])?\.[a-z][a-z_\d]*)+|[a-z]+(?:_[a-z\d]+)+)\b"""
    r"""(?: = ["']?(?P<value>[\w:]+)["']?)?"""
)
_OPTIONS = re.compile(r""",? or (?:as in|by) --[\w-]+(?: "[^"]*"| [\w:]+)?""")


def for_the_window(error: InputError, with_file: bool = True) -> str:
    """What a study lacks is drawn there, not typed into its file."""
    if isinstance(error, IncompleteStudyError):
        return f"{in_window_words(error.problem)}. Add it with the tools above the map, or import it."
    text = str(InputError(error.problem, file=error.file if with_file else None, place=error.place, mend=error.mend))
    return in_window_words(text if error.file and with_file else text[:1].upper() + text[1:])


@lru_cache(maxsize=500)
def in_window_words(text: str) -> str:
    """A message about a study's file keeps that file's keys."""
    return text if re.match(r"[^:]*(:\\[^:]*)?\.toml, ", text) else _PARTS.sub(_worded, _OPTIONS.sub("", text))


def _worded(match: re.Match[str]) -> str:
    if match["table"] in _titles():
        title = _titles()[match["table"]]
        is_one = match[0].startswith("[[") and not match["plural"]
        return (
            match["table"].rpartition(".")[2].replace("_", " ")
            if is_one
            else title.lower()
            if match["plural"]
            else title
        )
    title = _titles().get(re.sub(r"\[\d+\]", "", match["key"] or ""), "")
    if not title:
        return match[0]
    return f"{title} to {match['value'].replace('_', ' ')}" if match["value"] else title


@cache
def _titles() -> dict[str, str]:
    titles: dict[str, str] = {}

    def add(table: type[Table], prefix: str, owner: str) -> None:
        for key, declared in settings_of(table).items():
            if declared.is_table:
                titles[prefix + key] = declared.title
                add(declared.type, f"{prefix}{key}.", owner or declared.title)
            else:
                titles[prefix + key] = f"“{declared.title}” (under {owner})" if owner else f"“{declared.title}”"
                titles.setdefault(key, f"“{declared.title}”")

    add(Study, "", "")
    return titles
