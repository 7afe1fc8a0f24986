"""Scenarios made from a study, and told apart from it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from glidecast.study.edits import value_at, with_item, with_values
from glidecast.study.fields import Setting, Table, settings_of
from glidecast.study.schema import Study
from glidecast.study.settings_text import find_key, format_value, with_scenario, with_settings
from glidecast.study.tables.places import FAS_KEYS
from glidecast.study.tables.station import MESSAGE_KEYS
from glidecast.study.validation import Key, setting_at, table_at

_CONDITIONS = ("time", "orbits", "terrain", "station", "aircraft", "service", "ionosphere")
_LISTS = ("orbits.planned_outage", "terrain.file_facts", "station.antenna", "broadcast", "obstacle", "obstacle_list")
_WITHOUT_EFFECT = (
    "name",
    "overlay",
    "background",
    "airport",
    "runway",
    "runway_length_m",
    "caution",
    "locked",
    "published",
    *FAS_KEYS,
    *MESSAGE_KEYS,
)


def prediction_keys(study: Study, approach: str | None = None, point: str | None = None) -> list[str]:
    """Return the dotted keys of the settings that decide a prediction on this approach, or the first, and at this
    point.
    """
    owners = list(_CONDITIONS)
    if study.approaches:
        # The first goes without its name, so that it can be renamed.
        owners.append("approach" if approach in (None, study.approaches[0].name) else f"approach.{approach}")
    if point is not None:
        owners.append(f"point.{point}")
    return [f"{owner}.{key}" for owner in owners for key in _plain_keys(owner.partition(".")[0])]


def with_kept_scenario(
    study: Study, name: str, changes: Mapping[str, Any] | None = None, start: Mapping[str, Any] | None = None
) -> Study:
    """Keep all that decides a prediction, so that the scenario stays as it is when the study moves on.

    `start` holds the settings of another scenario, which are applied before the `changes`, as in a sweep. Every
    approach is kept, because a station screens for all of them.
    """
    changed = with_settings(with_settings(study, start or {}), changes or {})
    keys = [*prediction_keys(study), *_LISTS]
    for index, own in enumerate(study.approaches):
        owner = f"approach.{own.name}" if index else "approach"
        keys += [f"{owner}.{key}" for key in (*_plain_keys("approach"), "leg")]
    by_key = {find_key(study, dotted): dotted for dotted in (*keys, *(start or {}), *(changes or {}))}
    kept = {
        dotted: _kept(setting_named(study, dotted), value_at(changed, key))
        for key, dotted in by_key.items()
        if not any(key[:length] in by_key for length in range(1, len(key)))  # Its list holds it already.
    }
    return with_item(study, ("scenario",), {"name": name, "set": kept})


def with_kept_list(study: Study, dotted: str, lists: Mapping[str, Sequence[Mapping[str, Any]]]) -> Study:
    """Replace a list of tables in the scenarios that hold it. `lists` gives the new one by the scenario's name."""
    declared = setting_named(study, dotted)
    changes: dict[Key, Any] = {
        ("scenario", index, "set"): {**dict(scenario.set), dotted: format_value(declared, tuple(lists[scenario.name]))}
        for index, scenario in enumerate(study.scenarios)
        if dotted in dict(scenario.set)
    }
    return with_values(study, changes)


def scenario_differences(study: Study, name: str) -> dict[str, str]:
    """Return the scenario's values that differ from the study's, as text by dotted key."""
    variant, differences = with_scenario(study, name), {}
    for dotted, _ in study.scenario_named(name).set:
        key, declared = find_key(variant, dotted), setting_named(variant, dotted)
        try:
            present = value_at(study, key)
        except LookupError:  # Only the scenario has this item, so its list is shown as a difference.
            continue
        if (kept := value_at(variant, key)) != present:
            text = _list_difference(kept, present) if declared.is_table else format_value(declared, kept)
            differences[dotted] = text or declared.unset
    return differences


def _list_difference(kept: Sequence[Table], present: Sequence[Table]) -> str:
    if len(kept) != len(present):
        return f"{len(kept) or 'none'} (the study has {len(present) or 'none'})"
    different = sum(own != other for own, other in zip(kept, present, strict=True))
    return f"{len(kept)} ({different} {'differs' if different == 1 else 'differ'} from the study's)"


def _plain_keys(table: str) -> Iterator[str]:
    for key, declared in settings_of(table_at((table,))).items():
        if not declared.is_table and key not in _WITHOUT_EFFECT:
            yield key


def setting_named(study: Study, dotted: str) -> Setting:
    declared = setting_at(find_key(study, dotted))
    assert declared
    return declared


def _kept(declared: Setting, value: Any) -> Any:
    """Return a value as a scenario stores it.

    TOML has no word for an unset value, so that becomes blank text. Nested lists, tables and times become text too.
    """
    is_text = value in (None, ()) or declared.is_table or declared.kind in ("pairs", "time", "threat")
    return format_value(declared, value) if is_text else value
