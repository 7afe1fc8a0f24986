"""A study with something changed. Each function returns a new, valid Study or raises InputError."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from glidecast.study.fields import Table, settings_of
from glidecast.study.schema import Study
from glidecast.study.validation import Key, validate

# Setting the first clears the second.
_RIVALS: dict[Key, Key] = {
    ("station", "height_m"): ("station", "above_ground_m"),
    ("station", "above_ground_m"): ("station", "height_m"),
    ("station", "lat_deg"): ("station", "first_guess"),
    ("station", "lon_deg"): ("station", "first_guess"),
}
_SURVEY_KEYS = ("horizon", "horizon_file")


def value_at(study: Study, key: Key) -> Any:
    """Raises LookupError where the study has no such item."""
    value: Any = study
    for part in key:
        value = value[part] if isinstance(part, int) else getattr(value, settings_of(value.__class__)[part].attribute)
    return value


def with_values(study: Study, changes: Mapping[Key, Any]) -> Study:
    """None resets a setting to its default. Points follow an approach that is renamed."""
    content: Any = study
    for key, value in {**_for_new_surveys(study, changes), **changes}.items():
        if value is not None and key in _RIVALS and _RIVALS[key] not in changes:
            content = _changed(content, _RIVALS[key], None)
        if key[0] == "approach" and key[2:] == ("name",):
            for index, point in enumerate(study.points):
                if point.approach == value_at(study, key):
                    content = _changed(content, ("point", index, "approach"), value)
        content = _changed(content, key, value)
    return study if content is study else validate(content)


def _for_new_surveys(study: Study, changes: Mapping[Key, Any]) -> dict[Key, None]:
    """A new survey is of the antenna's present place, and one that was left elsewhere must not come with it."""
    cleared: dict[Key, None] = {}
    for key, value in changes.items():
        owner = key[:-1]
        if value and key[-1] in _SURVEY_KEYS and (*owner, "surveyed_at") not in changes:
            cleared[*owner, "surveyed_at"] = None
            if not value_at(study, owner).survey_counts:
                cleared |= {(*owner, name): None for name in _SURVEY_KEYS}
    return cleared


def with_item(study: Study, key: Key, item: Table | Mapping[str, Any], position: int | None = None) -> Study:
    """Add to a list of tables, such as ("point",). A name that is taken gets a number."""
    items = list(value_at(study, key))
    content = dict(_opened(item))
    if content.get("name") and len(key) == 1:
        content["name"] = free_name(content["name"], (other.name for other in items))
    items.insert(len(items) if position is None else position, content)
    return with_values(study, {key: items})


def without_item(study: Study, key: Key) -> Study:
    """Remove an item, such as ("point", 2). The points of an approach go with it."""
    items = value_at(study, key[:-1])
    changes = {key[:-1]: [item for index, item in enumerate(items) if index != key[-1]]}
    if key[:-1] == ("approach",):
        name = value_at(study, key).name
        changes["point",] = [point for point in study.points if (point.approach or items[0].name) != name]
    if key[:-1] == ("terrain", "files"):
        changes["terrain", "file_facts"] = [one for one in study.terrain.file_facts if one.file in changes[key[:-1]]]
    return with_values(study, changes)


def free_name(wanted: str, taken: Iterable[str]) -> str:
    names = set(taken)
    numbered = (f"{wanted[:190]} {number}" for number in range(2, len(names) + 3))
    return next(name for name in (wanted, *numbered) if name not in names)


def _opened(table: Any) -> Any:
    if not isinstance(table, Table):
        return table
    return {key: getattr(table, entry.attribute) for key, entry in settings_of(type(table)).items()}


def _changed(node: Any, key: Key, value: Any) -> Any:
    """A copy of `node` opened into dicts and lists along the key only, so the rest is not validated again."""
    if not key:
        return value
    first = key[0]
    if isinstance(first, int):
        items = list(node)
        items[first] = _changed(items[first], key[1:], value)
        return items
    content = dict(_opened(node))
    content[first] = _changed(content.get(first), key[1:], value)
    if content[first] is None:
        del content[first]
    return content
