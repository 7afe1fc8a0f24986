"""Scenarios made from a study, and told apart from it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from glidecast.study.edits import value_at, with_item
from glidecast.study.fields import Setting, settings_of
from glidecast.study.schema import Study
from glidecast.study.settings_text import find_key, format_value, with_scenario, with_settings
from glidecast.study.validation import setting_at, table_at

_CONDITIONS = ("time", "orbits", "terrain", "station", "aircraft", "service", "ionosphere")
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
)


def prediction_keys(study: Study, approach: str | None = None, point: str | None = None) -> list[str]:
    """The dotted keys of the settings that decide a prediction on this approach, or the first, and at this point."""
    owners = list(_CONDITIONS)
    if study.approaches:
        # The first goes without its name, so that it can be renamed.
        owners.append("approach" if approach in (None, study.approaches[0].name) else f"approach.{approach}")
    if point is not None:
        owners.append(f"point.{point}")
    return [f"{owner}.{key}" for owner in owners for key in _plain_keys(owner.partition(".")[0])]


def with_kept_scenario(
    study: Study, name: str, changes: Mapping[str, Any] | None = None, approach: str | None = None
) -> Study:
    """Keep the present settings, with these changes, so that the scenario stays as it is when the study moves on."""
    changed = with_settings(study, changes or {})
    keys = dict.fromkeys([*prediction_keys(study, approach), *(changes or {})])
    by_key = {find_key(study, dotted): dotted for dotted in keys}
    kept = {dotted: _kept(setting_named(study, dotted), value_at(changed, key)) for key, dotted in by_key.items()}
    return with_item(study, ("scenario",), {"name": name, "set": kept})


def scenario_differences(study: Study, name: str) -> dict[str, str]:
    """By dotted key, as text: what the scenario has where the study has something else."""
    variant = with_scenario(study, name)
    keys = {dotted: find_key(study, dotted) for dotted, _ in study.scenario_named(name).set}
    return {
        dotted: format_value(declared := setting_named(study, dotted), value_at(variant, key)) or declared.unset
        for dotted, key in keys.items()
        if value_at(variant, key) != value_at(study, key)
    }


def _plain_keys(table: str) -> Iterator[str]:
    for key, declared in settings_of(table_at((table,))).items():
        if not declared.is_table and key not in _WITHOUT_EFFECT:
            yield key


def setting_named(study: Study, dotted: str) -> Setting:
    declared = setting_at(find_key(study, dotted))
    assert declared
    return declared


def _kept(declared: Setting, value: Any) -> Any:
    """TOML has no word for an unset value, so that is blank text; nested lists and times are text too."""
    return (
        format_value(declared, value) if value in (None, ()) or declared.kind in ("pairs", "time", "threat") else value
    )
