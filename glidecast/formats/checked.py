"""Builds the study's tables from what a reader found, so that a value out of range is refused like any bad input."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from glidecast.runtime.errors import InputError
from glidecast.study.fields import Table, settings_of
from glidecast.study.tables.places import Approach, Obstacle, Point

Built = TypeVar("Built", bound=Table)
Named = TypeVar("Named", Approach, Point, Obstacle)

_MAX_NAME_CHARACTERS = 190  # Leaves room for the number that makes a name unique.


def checked(table: type[Built], file: str | Path | None, place: str, /, **values: Any) -> Built:
    """Return the model built from the values, or refuse them with their place in the file. None leaves a default."""
    try:
        return table(**{key: value for key, value in values.items() if value is not None})
    except ValidationError as error:
        fault = error.errors()[0]
    key = ".".join(map(str, fault["loc"]))
    setting = settings_of(table).get(key)
    if fault["type"] == "missing":
        raise InputError(f"{key} is missing", file=file, place=place, mend="Add the missing value")
    if setting and setting.within and isinstance(fault["input"], float):
        problem = f"{setting.title} {fault['input']:.6g} is not within {setting.range_text}"
    else:
        problem = f"{key or table.__name__}: {fault['msg'].removeprefix('Value error, ')}"
    raise InputError(problem, file=file, place=place, mend="Check the value and its unit")


def as_name(text: str | None) -> str | None:
    """Return a name on one line and of a length that the study takes, or None for an empty one."""
    printable = re.sub(r"\x1b\[[\d;]*m|[\x00-\x1f\x7f-\x9f\ud800-\udfff]", " ", (text or "")[:1000])
    return " ".join(printable.split())[:_MAX_NAME_CHARACTERS] or None


def uniquely_named(items: Iterable[Named]) -> tuple[Named, ...]:
    """Return the items with a number added to each repeated name, as in "mast" and "mast (2)"."""
    counts: dict[str, int] = {}
    renamed = []
    for item in items:
        name = item.name
        while name in counts:
            counts[item.name] += 1
            name = f"{item.name[:_MAX_NAME_CHARACTERS]} ({counts[item.name]})"
        counts[name] = 1
        renamed.append(item.model_copy(update={"name": name}))
    return tuple(renamed)
