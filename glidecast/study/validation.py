"""From plain content to a Study, with errors that name the place and the mend."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from pydantic import ValidationError

from glidecast.runtime.errors import InputError, nearest
from glidecast.study.fields import Setting, Table, settings_of
from glidecast.study.schema import FORMAT, Study

# The way to a value, by the file's keys: ("station", "gad") or ("approach", 0, "leg", 1, "turn_deg").
Key: TypeAlias = tuple[str | int, ...]

_EXPECTED = {
    "float_type": "a number",
    "finite_number": "a finite number",
    "int_type": "a whole number",
    "bool_type": "true or false",
    "string_type": "text in quotes",
    "tuple_type": "a list in square brackets",
}


def validate(content: dict[str, Any], file: str | Path | None = None, text: str = "") -> Study:
    """`text` is the file's own, to find the line of a mistake."""
    version = content.get("format")
    if type(version) is int and version > FORMAT:
        raise InputError(
            f"The study has format {version}, which is newer than this version of Glidecast reads ({FORMAT})",
            file=file,
            place=place_of(("format",), text),
            mend="Upgrade Glidecast to open it",
        )
    try:
        return Study.model_validate(content, by_alias=True, by_name=False)
    except ValidationError as failure:
        # A misspelt key is also a missing one; the spelling is what to mend.
        error = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
        problem, mend = _explain(error)
        raise InputError(problem, file=file, place=place_of(error["loc"], text), mend=mend) from None


def setting_at(key: Key) -> Setting | None:
    """What is declared about a key; for an item of a list, about the list."""
    table: type[Table] = Study
    found = None
    for part in key:
        if isinstance(part, str):
            found = settings_of(table).get(part)
            if found is None or not found.is_table:
                break
            table = found.type
    return found


def table_at(key: Key) -> type[Table]:
    found = setting_at(key)
    return found.type if found else Study


def key_text(key: Key) -> str:
    """Such as approach[2].gpa_deg, counting from 1."""
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in key).lstrip(".")


def unknown_key(parent: Key, name: str) -> tuple[str, str]:
    """The problem and its mend."""
    known = settings_of(table_at(parent))
    homes = [key for key, entry in settings_of(Study).items() if entry.is_table and name in settings_of(entry.type)]
    mend = f"The nearest known key here is {nearest(name, known)!r}"
    return f"Unknown key {name!r}", f"{mend}; {name!r} belongs under [{homes[0]}]" if homes else mend


def _explain(error: Mapping[str, Any]) -> tuple[str, str]:
    key, kind, context = error["loc"], error["type"], error.get("ctx", {})
    if kind == "extra_forbidden":
        return unknown_key(key[:-1], key[-1])
    if kind == "value_error":
        return str(context["error"]), ""
    declared = setting_at(key)
    value = repr(error["input"])[:60]
    if declared is None:
        return error["msg"], ""
    if kind == "missing":
        return "This value is missing", f"Add {declared.key}: {declared.help}"
    if declared.is_table and kind in ("model_type", "tuple_type"):
        name = ".".join(part for part in key if isinstance(part, str))
        return "This must be a table", f"Start it with {f'[[{name}]]' if declared.is_list else f'[{name}]'}"
    if kind == "literal_error":
        return f"{value} is not allowed", f"Use one of: {declared.range_text}"
    if kind in ("greater_than_equal", "less_than_equal") and declared.within:
        return f"{value} is out of range", f"Give a value from {declared.range_text}"
    if kind in ("too_short", "string_too_short") and not error["input"]:
        return "This must not be empty", "Fill it in" + (", or leave the key out" if not declared.required else "")
    if kind in _EXPECTED:
        quotes = ", without quotes" if isinstance(error["input"], str) and kind != "tuple_type" else ""
        return f"{value} is not {_EXPECTED[kind]}", f"Give {_EXPECTED[kind]}{quotes}"
    return f"{value} is not allowed: {error['msg'].replace('Tuple', 'the list')}", declared.help


def place_of(key: Key, text: str) -> str:
    line = _line_of(key, text)
    return ", ".join(part for part in (f"line {line}" if line else "", key_text(key)) if part)


def _line_of(key: Key, text: str) -> int:
    """The line that sets the key, or else that of the nearest table around it; 0 if there is none."""
    lines: dict[Key, int] = {}
    counts: dict[Key, int] = {}
    table: Key = ()
    for number, line in enumerate(text.split("\n"), 1):
        if header := re.match(r"\s*\[(\[?)\s*([\w.-]+)\s*\]", line):
            *parents, name = header[2].split(".")
            table = ()
            for parent in parents:
                table += (parent, counts[*table, parent] - 1) if (*table, parent) in counts else (parent,)
            table += (name,)
            lines.setdefault(table, number)
            if header[1]:
                counts[table] = counts.get(table, 0) + 1
                table += (counts[table] - 1,)
                lines[table] = number
        elif assignment := re.match(r"\s*([\w.-]+)\s*=", line):
            lines.setdefault((*table, *assignment[1].split(".")), number)
    return next((lines[key[:size]] for size in range(len(key), 0, -1) if key[:size] in lines), 0)
