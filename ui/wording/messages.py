"""The core's messages in the words of the window.

The core names the keys of the study file and the options of the commands. The window shows the labels of its
Properties panel instead. Only the phrases of glidecast/runtime/phrases.py and an error's own setting are reworded.
"""

from __future__ import annotations

import re
from functools import cache, lru_cache

from glidecast.runtime.errors import IncompleteStudyError, InputError
from glidecast.runtime.phrases import MARK, WINDOW_WORDING
from glidecast.study.validation import settings_along

# A dotted key. After its first table, it may hold the name of an item, which can have spaces.
_KEY = r"([a-z_]+(?:[.\[]\w[^;=\n]*?)?)"


def for_the_window(error: InputError, with_file: bool = True) -> str:
    """Return the text of an error for the window. An error in a study's file keeps the keys of that file."""
    if isinstance(error, IncompleteStudyError):
        return f"{in_window_words(error.problem)}. Add it with the tools above the map, or import it."
    file = error.file if with_file else None
    if file and file.lower().endswith(".toml"):
        return str(error)
    problem, place = in_window_words(error.problem), in_window_words(_place_with_label(error))
    text = str(InputError(problem, file=file, place=place, mend=in_window_words(error.mend)))
    return text if file else text[:1].upper() + text[1:]


@lru_cache(maxsize=500)
def in_window_words(text: str) -> str:
    """Return the text with each declared phrase in its wording for the window. All other text stays as it is."""
    return _any_phrase().sub(_reworded, text)


def label_of(dotted: str, with_table: bool = True) -> str:
    """Return what the Properties panel calls a setting or a table, such as “Step” (under Time).

    A key that the study does not have is returned as it is.
    """
    along = settings_along(dotted)
    if not along:
        return dotted
    if along[-1].is_table:
        return along[-1].title
    return f"“{along[-1].title}” (under {along[0].title})" if with_table and along[1:] else f"“{along[-1].title}”"


def _place_with_label(error: InputError) -> str:
    """Return the error's place. If that ends in the key of the error's setting, the label stands in for the key."""
    if not error.setting:
        return error.place
    before, comma, last = error.place.rpartition(", ")
    is_its_key = settings_along(last) == settings_along(error.setting) != []
    return f"{before}{comma}{label_of(last)}" if is_its_key else error.place


@cache
def _any_phrase() -> re.Pattern[str]:
    """Return a pattern with a group for each phrase, named by its number. Inside are groups for what fills each %s."""
    patterns = (
        (_KEY if "{%s}" in wording else "(.*?)").join(map(re.escape, text.split("%s")))
        for text, wording in WINDOW_WORDING.items()
    )
    return re.compile("|".join(f"(?P<phrase{number}>{pattern})" for number, pattern in enumerate(patterns)))


def _reworded(found: re.Match[str]) -> str:
    assert found.lastgroup and found.lastindex
    wording = list(WINDOW_WORDING.values())[int(found.lastgroup.removeprefix("phrase"))]
    fillings = iter(found.groups()[found.lastindex :])

    def filled(mark: re.Match[str]) -> str:
        if mark["key"] is None:
            return next(fillings)
        key = next(fillings) if mark["key"] == "%s" else (mark["table"] or "") + mark["key"]
        label = label_of(key, with_table=not mark["table"])
        return f"{label} to {mark['value']}" if mark["value"] else label

    return MARK.sub(filled, wording)
