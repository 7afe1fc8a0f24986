"""Turns plain content into a Study. An error says where the mistake is and how to fix it."""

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
    """Return the Study that the content describes, or raise an InputError for its first mistake.

    `text` is the text of the `file`. It is used to find the line of the mistake.
    """
    version = content.get("format")
    if type(version) is int and version > FORMAT:
        raise InputError(
            f"The study has format {version}, which is newer than this version of Glidecast reads ({FORMAT})",
            file=file,
            place=place_of(("format",), text),
            mend="Upgrade Glidecast to open it",
            setting="format",
        )
    try:
        return Study.model_validate(content, by_alias=True, by_name=False)
    except ValidationError as failure:
        # A misspelt key is also a missing one; the spelling is what the user must fix.
        error = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
        problem, mend = _explain(error)
        place, setting = place_of(error["loc"], text), _dotted_key(error["loc"], content)
        raise InputError(problem, file=file, place=place, mend=mend, setting=setting) from None


def setting_at(key: Key) -> Setting | None:
    """Return the declaration of a key, or None if it is unknown. For an item of a list, return that of the list."""
    table: type[Table] = Study
    found = None
    for part in key:
        if isinstance(part, str):
            found = settings_of(table).get(part)
            if found is None or not found.is_table:
                break
            table = found.type
    return found


def settings_along(dotted: str) -> list[Setting]:
    """Return the declarations of the tables that a dotted key leads through, and last that of the key itself.

    An item of a list may be picked by name or by number, as in approach.26.gpa_deg and approach[2].gpa_deg. The list is
    empty if a study has no such key.
    """
    along: list[Setting] = []
    table: type[Table] | None = Study
    for part in re.sub(r"\[\d+\]", "", dotted).split("."):
        if table and (declared := settings_of(table).get(part)):
            along.append(declared)
            table = declared.type if declared.is_table else None
        elif not (table and along and along[-1].is_list):  # In a list, any other part is the name of an item.
            return []
    return along


def _dotted_key(key: Key, content: Any) -> str | None:
    """Return the dotted key of the setting or table in which a mistake lies, or None if it is the study as a whole.

    An item of a list is picked by its name, as in a warning, or by its number if it has no name of its own.
    """
    dotted = ""
    for depth, part in enumerate(key):
        if isinstance(part, int):
            names = [_part_of(item, "name") for item in content] if isinstance(content, list | tuple) else []
            name = names[part] if names else None
            dotted += f".{name}" if name and isinstance(name, str) and names.count(name) == 1 else f"[{part + 1}]"
            content = content[part] if names else None
            continue
        declared = settings_of(table_at(key[:depth])).get(part)
        if declared is None:
            break
        dotted, content = f"{dotted}.{part}", _part_of(content, part)
        if not declared.is_table:
            break
    return dotted.removeprefix(".") or None


def _part_of(table: Any, name: str) -> Any:
    return table.get(name) if isinstance(table, dict) else getattr(table, name, None)


def table_at(key: Key) -> type[Table]:
    """Return the class of the table at this key. The empty key is the study itself."""
    found = setting_at(key)
    return found.type if found else Study


def key_text(key: Key) -> str:
    """Return a key as a message shows it, such as approach[2].gpa_deg. Items are counted from 1."""
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in key).lstrip(".")


def unknown_key(parent: Key, name: str) -> tuple[str, str]:
    """Return the problem and the advice for a key that the table at `parent` does not have."""
    known = settings_of(table_at(parent))
    homes = [key for key, entry in settings_of(Study).items() if entry.is_table and name in settings_of(entry.type)]
    mend = f"The nearest known key here is {nearest(name, known)!r}"
    return f"Unknown key {name!r}", f"{mend}; {name!r} belongs under [{homes[0]}]" if homes else mend


def _explain(error: Mapping[str, Any]) -> tuple[str, str]:
    """Return the problem and the advice for one of pydantic's errors."""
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
        return "This value is missing", f"Give a value. {declared.help}"
    if declared.is_table and kind in ("model_type", "tuple_type"):
        name = ".".join(part for part in key if isinstance(part, str))
        return "This must be a table", f"Start it with {f'[[{name}]]' if declared.is_list else f'[{name}]'}"
    if kind == "literal_error":
        return f"{value} is not allowed", f"Use one of: {declared.range_text}"
    if kind in ("greater_than_equal", "less_than_equal") and declared.within:
        return f"{value} is out of range", f"Give a value from {declared.range_text}"
    if kind in ("too_short", "string_too_short") and not error["input"]:
        return "This must not be empty", "Fill it in" + (", or leave it out" if not declared.required else "")
    if kind in _EXPECTED:
        quotes = ", without quotes" if isinstance(error["input"], str) and kind != "tuple_type" else ""
        return f"{value} is not {_EXPECTED[kind]}", f"Give {_EXPECTED[kind]}{quotes}"
    return f"{value} is not allowed: {error['msg'].replace('Tuple', 'the list')}", declared.help


def place_of(key: Key, text: str) -> str:
    """Return the place of a key in the text of a study file, such as "line 3, station.gad"."""
    line = _line_of(key, text)
    return ", ".join(part for part in (f"line {line}" if line else "", key_text(key)) if part)


def _line_of(key: Key, text: str) -> int:
    """Return the number of the line that sets the key, or else of the nearest table around it, or else 0."""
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
