"""Settings as people type them: dotted keys, and values with no quotes."""

from __future__ import annotations

import json
import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from glidecast.geo.frames import NAUTICAL_MILE_M
from glidecast.geo.notation import parse_length_m, parse_number
from glidecast.geo.time_scales import format_utc
from glidecast.runtime.errors import InputError
from glidecast.study.edits import value_at, with_values
from glidecast.study.fields import Setting, Table, settings_of, with_unit
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model
from glidecast.study.surfaces import standard_figure
from glidecast.study.tables.siting import BY_THE_SURFACES
from glidecast.study.validation import Key, key_text, setting_at, settings_along, table_at, unknown_key

_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
# These lists of tables can be given whole, like one setting. Each of them decides a prediction.
WHOLE_LISTS = ("planned_outage", "file_facts", "antenna", "broadcast", "obstacle", "obstacle_list", "leg")


def find_key(study: Study, dotted: str) -> Key:
    """Return the Key for a dotted key, such as station.gad. Raises InputError if the study has no such setting.

    In a list of tables, approach.gpa_deg means the first item, approach.NAME.gpa_deg picks an item by its name, and
    approach[2].gpa_deg picks one by its number.
    """
    key: Key = ()
    rest = dotted.strip()
    while True:
        name, _, rest = rest.partition(".")
        name, number = re.fullmatch(r"(?s)(.*?)(?:\[(\d{1,6})\])?", name).groups()  # type: ignore[union-attr]
        declared = settings_of(table_at(key)).get(name)
        if declared is None:
            problem, mend = unknown_key(key, name)
            if rest and key and isinstance(key[-1], int):
                problem, mend = (
                    f"None of the {settings_along(key_text(key))[-1].title.lower()} is named {name!r}",
                    f"Use its name, or its number as in {key[-2]}[1]",
                )
            raise InputError(problem, place=dotted, mend=mend)
        key += (name,)
        if not rest and (not declared.is_table or (name in WHOLE_LISTS and not number)):
            return key
        if not (declared.is_table and rest):
            raise InputError("This is not a setting", place=dotted, mend="Write it like station.gad")
        if declared.is_list:
            items = value_at(study, key)
            if not items:
                raise InputError(
                    f"The study has no {declared.title.lower()}", place=dotted, mend="Add one first", setting=dotted
                )
            if number:
                if not 1 <= int(number) <= len(items):
                    raise InputError(
                        f"None of the {declared.title.lower()} has this number",
                        place=dotted,
                        mend=f"Count from 1 to {len(items)}",
                        setting=dotted,
                    )
                key += (int(number) - 1,)
                continue
            prefixes = [f"{getattr(item, 'name', None)}." for item in items]
            index = max(range(len(items)), key=lambda at: rest.startswith(prefixes[at]) * len(prefixes[at]))
            key, rest = (*key, index), rest.removeprefix(prefixes[index])


def parse_value(declared: Setting, text: str) -> Any:
    """Return the value that this text means for this setting. Blank text gives None, which means the default."""
    text = text.strip()
    if not text:
        return None
    if declared.is_table:
        return _parse_tables(text)
    if text[0] in "[{\"'" or declared.kind in ("pairs", "changes"):
        try:
            return tomllib.loads(f"value = {text}")["value"]
        except (tomllib.TOMLDecodeError, RecursionError):
            if declared.kind in ("pairs", "changes"):
                example = "[[0, 5.5], [90, 12]]" if declared.kind == "pairs" else '{ "station.gad" = "B" }'
                raise InputError(f"{text[:60]!r} cannot be read", mend=f"Write it like {example}") from None
            text = text.removeprefix("[").removesuffix("]") if declared.is_list else text
    if declared.kind == "probabilities" and re.match(r"[\d.]", text):
        return [parse_number(part) for part in re.split(r"[,;\s]+", text) if part]
    if declared.is_list:
        parts = re.split(r"[,;\s]+" if declared.kind == "names" else "[,;]", text)
        return [part.strip() for part in parts if part.strip()]
    if declared.type is bool:
        return _FLAGS.get(text.lower(), text)
    if declared.type not in (float, int) or declared.kind in ("lat", "lon"):
        return text
    if declared.within == (0, 1) and text.endswith("%"):
        return round(parse_number(text[:-1]) / 100, 12)
    if declared.unit == "m":
        return round(parse_length_m(text), 6)
    if declared.unit == "m/s" and (speed := re.fullmatch(r"(?i)(.*?) ?(kts?|kn|knots?|km/h)", text)):
        return round(parse_number(speed[1]) * (1000 if speed[2].lower() == "km/h" else NAUTICAL_MILE_M) / 3600, 6)
    number = parse_number(text.removesuffix(declared.unit))
    return int(number) if declared.type is int and number.is_integer() else number


def _parse_tables(text: str) -> list[dict[str, Any]]:
    with suppress(tomllib.TOMLDecodeError, RecursionError):
        tables = tomllib.loads(f"value = {text}")["value"]
        if isinstance(tables, list) and all(isinstance(table, dict) for table in tables):
            return tables
    example = "[{ lat_deg = 47.26, lon_deg = 11.35 }]"
    raise InputError(f"{text[:60]!r} is not a list of tables", mend=f"Write it like {example}, or [] for none")


def format_value(declared: Setting, value: Any) -> str:
    """Return the value as text that parse_value reads back."""
    if value is None or value == ():
        return ""
    if declared.is_table:
        return _exact_literal(value)
    if declared.kind == "changes":
        return "{ " + ", ".join(f"{_literal(key)} = {_literal(item)}" for key, item in value) + " }"
    if declared.kind == "threat":
        return value if isinstance(value, str) else _literal(value)
    if declared.kind == "pairs" or (declared.kind == "files" and any(re.search("[,;]", name) for name in value)):
        return _literal(value)
    if isinstance(value, tuple):
        return ", ".join(item if isinstance(item, str) else _literal(item) for item in value)
    return value if isinstance(value, str) else _literal(value)


def describe_value(declared: Setting, value: Any) -> str:
    """Return the value as text for people to read, with its unit."""
    if value in (None, ()):
        return declared.unset
    if declared.kind in ("file", "files"):
        return ", ".join(Path(name).name for name in ([value] if isinstance(value, str) else value))
    if declared.kind == "pairs":
        return str(len(value)) if declared.key == "holes" else f"{len(value)} points"
    if isinstance(value, bool):
        return "yes" if value else "no"
    digits = 10 if declared.unit else 6
    return with_unit(
        f"{value:.{digits}g}" if isinstance(value, float) else format_value(declared, value), declared.unit
    )


def implied_value(study: Study, declared: Setting) -> Any:
    """Return what the service type or the surfaces give a setting that is left out, or None if they give nothing."""
    if declared.unset == BY_THE_SURFACES:
        return standard_figure(study.siting, declared.key)
    if declared.unset not in ("by service type", "by receivers"):
        return None
    model = service_model(study)
    return model.systems[: model.max_systems] if declared.key == "systems" else getattr(model, declared.key, None)


def read_assignments(study: Study, assignments: Iterable[str]) -> dict[Key, Any]:
    """Return the changes that texts of the form table.key=value ask for, by Key."""
    changes = {}
    for assignment in assignments:
        dotted, equals, text = assignment.partition("=")
        if not equals:
            raise InputError("There is no value", place=assignment, mend="Write it like station.gad=B")
        changes.update(_read_changes(study, {dotted: text}))
    return changes


def with_settings(study: Study, changes: Mapping[str, Any]) -> Study:
    """Change settings of the `study`, which itself stays as it is.

    - `changes`: values by dotted key, such as {"station.gad": "B", "approach.26.gpa_deg": 3.2}, in the settings' own
      units. Text is read as `--set` reads it, and None resets a setting.

    Returns the changed Study. Raises InputError for an unknown key or a wrong value.
    """
    # A setting of an item belongs to the new list, where the same changes replace that list.
    lists = [dotted for dotted in changes if dotted.rpartition(".")[2] in WHOLE_LISTS]
    starts = tuple(f"{dotted}{mark}" for dotted in lists for mark in ".[")
    of_items = {dotted: value for dotted, value in changes.items() if dotted.startswith(starts)}
    others = {dotted: value for dotted, value in changes.items() if dotted not in of_items}
    changed = with_values(study, _read_changes(study, others))
    return with_values(changed, _read_changes(changed, of_items))


def with_scenario(study: Study, name: str) -> Study:
    """Apply one of the `study`'s scenarios, by its `name`.

    Returns the changed Study. Raises InputError if there is no such scenario, or a setting of it is wrong.
    """
    changes = dict(study.scenario_named(name).set)
    try:
        return with_settings(study, changes)
    except InputError as error:
        error.place = f"scenario {name!r}, {error.place}"
        raise


def _read_changes(study: Study, changes: Mapping[str, Any]) -> dict[Key, Any]:
    read = {}
    for dotted, value in changes.items():
        key = find_key(study, dotted)
        declared = setting_at(key)
        assert declared
        is_file = declared.kind in ("file", "files") and isinstance(value, str) and _exists(value)
        try:
            read[key] = parse_value(declared, value) if isinstance(value, str) and not is_file else value
        except InputError as error:
            error.place = error.setting = dotted
            raise
    return read


def _exists(name: str) -> bool:
    """Return whether a file has this name. Such a name is not split into a list, even if it has a comma."""
    return bool(name) and os.path.exists(name)  # noqa: PTH110 (Path.exists raises on overlong text)


def _exact_literal(value: Any) -> str:
    """Return TOML for tables and their values. Defaults are left out, and numbers keep every digit."""
    if isinstance(value, Table):
        given = ((declared, getattr(value, declared.attribute)) for declared in settings_of(type(value)).values())
        value = {
            declared.key: own for declared, own in given if own != declared.default or (own and declared.key == "name")
        }
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_exact_literal(own)}" for key, own in value.items()) + " }"
    if isinstance(value, tuple | list):
        return "[" + ", ".join(map(_exact_literal, value)) + "]"
    if isinstance(value, datetime):
        return value.isoformat()
    return repr(value) if isinstance(value, float) else _literal(value)


def _literal(value: Any) -> str:
    if isinstance(value, tuple | list):
        return "[" + ", ".join(map(_literal, value)) + "]"
    if isinstance(value, datetime):
        return format_utc(value)
    return f"{value:.12g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False, default=str)
