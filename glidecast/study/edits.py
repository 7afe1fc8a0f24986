"""A study with something changed. Each function returns a new, valid Study or raises InputError."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

from glidecast.geo.frames import wrap_lon_deg
from glidecast.study.assumed_values import caution_left
from glidecast.study.fields import Table, settings_of
from glidecast.study.schema import Study
from glidecast.study.validation import Key, validate

# Setting the key on the left clears the key on the right, in the station, an antenna or a site.
_RIVALS = {"height_m": "above_ground_m", "above_ground_m": "height_m"}
_POSITION: tuple[Key, Key] = (("station", "lat_deg"), ("station", "lon_deg"))
_SURVEY_KEYS = ("horizon", "horizon_file")


def value_at(study: Study, key: Key) -> Any:
    """Return the setting, table or item at this key. Raises LookupError if the study has no such item."""
    value: Any = study
    for part in key:
        value = value[part] if isinstance(part, int) else getattr(value, settings_of(value.__class__)[part].attribute)
    return value


def with_values(study: Study, changes: Mapping[Key, Any]) -> Study:
    """Return the study with these values, by Key. None resets a setting to its default.

    Points, waivers and scenarios follow an approach that is renamed.
    """
    content: Any = study
    for key, value in {**_implied(study, changes), **changes}.items():
        if key[0] == "approach" and key[2:] == ("name",):
            for table in ("point", "waiver"):
                for index, item in enumerate(value_at(study, (table,))):
                    if item.approach == value_at(study, key):
                        content = _changed(content, (table, index, "approach"), value)
            if value and study.scenarios:
                scenarios = _opened(content)["scenario"]
                content = _changed(content, ("scenario",), _following(study, scenarios, value_at(study, key), value))
        content = _changed(content, key, value)
    if not changes:
        return study
    changed = _with_antennas_in_step(study, validate(content), changes)
    return _without_lost_approaches(study, changed) if ("approach",) in changes and changed.scenarios else changed


def _without_lost_approaches(before: Study, study: Study) -> Study:
    """Take the settings of approaches that were removed out of the scenarios, so that no other approach gets them."""
    names = {approach.name for approach in study.approaches}
    scenarios = [_opened(scenario) for scenario in study.scenarios]
    for approach in before.approaches:
        if approach.name not in names:
            scenarios = _following(before, scenarios, approach.name, None)
    if before.approaches and before.approaches[0].name not in names:
        # A scenario that holds the whole of the first approach, legs and all, does so without its name.
        unnamed = {f"approach.{key}" for key in settings_of(type(before.approaches[0]))}
        for scenario in scenarios:
            if "approach.leg" in dict(scenario["set"]):
                scenario["set"] = [(dotted, value) for dotted, value in scenario["set"] if dotted not in unnamed]
    return with_values(study, {("scenario",): scenarios})


def _following(study: Study, scenarios: Iterable[Any], name: str, new_name: str | None) -> list[dict[str, Any]]:
    """Return the scenarios with their settings of one approach under its new name, or with none of them."""
    prefix = f"approach.{name}."
    longer = tuple(f"approach.{other.name}." for other in study.approaches if other.name.startswith(f"{name}."))
    followed = []
    for scenario in map(_opened, scenarios):
        changes = []
        for dotted, value in scenario["set"]:
            if not dotted.startswith(prefix) or dotted.startswith(longer):
                changes.append((dotted, value))
            elif new_name is not None:
                changes.append((f"approach.{new_name}.{dotted.removeprefix(prefix)}", value))
        followed.append({**scenario, "set": changes})
    return followed


def _implied(study: Study, changes: Mapping[Key, Any]) -> dict[Key, Any]:
    """Return the further changes that follow from a change of the station, of an obstacle or of a glide path."""
    implied: dict[Key, Any] = {**_for_new_surveys(study, changes)}
    for key, value in changes.items():
        if key[0] == "obstacle" and key[2:] == ("above_ground_m",) and value is not None:
            implied[*key[:2], "top_m"] = None
        if key[0] == "approach" and key[2:] in (("gpa_deg",), ("tch_m",)) and value is not None:
            caution_key = (*key[:2], "caution")
            caution = implied.get(caution_key, value_at(study, caution_key))
            implied[caution_key] = caution_left(caution, key[2] == "gpa_deg", key[2] == "tch_m")
    for key in (key for key, value in changes.items() if key[0] in ("station", "siting") and value is not None):
        if key[-1] in _RIVALS:
            implied[*key[:-1], _RIVALS[str(key[-1])]] = None
        if key[0] == "station" and key[-1] in ("lat_deg", "lon_deg"):
            implied["station", "first_guess"] = None
        if key in _POSITION and study.station.antennas:
            implied |= dict(zip(_POSITION, study.station.place or (), strict=True))
    return implied


def _with_antennas_in_step(before: Study, study: Study, changes: Mapping[Key, Any]) -> Study:
    """Return the study with the station and its antennas in agreement after a change.

    The antennas move with the station, and the station's position, if it is given, follows their centroid.
    """
    station, centroid = study.station, study.station.place
    if not station.antennas or centroid is None or station.lat_deg is None or station.lon_deg is None:
        return study
    if changes.keys() >= {("station", "antenna"), *_POSITION} and all(changes[key] is not None for key in _POSITION):
        return study  # The whole station was given, as a scenario gives it.
    update: dict[str, Any] = {}
    if station.antennas == before.station.antennas and changes.keys() & set(_POSITION):
        # A degree of longitude shrinks towards the pole, and the pattern must not.
        stretch = math.cos(math.radians(centroid[0])) / max(math.cos(math.radians(station.lat_deg)), 1e-3)
        update["antenna"] = [
            {
                **_opened(antenna),
                "lat_deg": round(station.lat_deg + antenna.lat_deg - centroid[0], 9),
                "lon_deg": round(
                    float(wrap_lon_deg(station.lon_deg + stretch * wrap_lon_deg(antenna.lon_deg - centroid[1]))), 9
                ),
            }
            for antenna in station.antennas
        ]
    elif centroid != before.station.place:
        update = {"lat_deg": round(centroid[0], 7), "lon_deg": round(centroid[1], 7)}
    return validate({**_opened(study), "station": {**_opened(station), **update}}) if update else study


def _for_new_surveys(study: Study, changes: Mapping[Key, Any]) -> dict[Key, None]:
    """Return the settings to clear when an antenna is given a new surveyed horizon.

    The new survey belongs to the antenna's present place. An old survey of another place must not move there with it.
    """
    cleared: dict[Key, None] = {}
    for key, value in changes.items():
        owner = key[:-1]
        if value and key[-1] in _SURVEY_KEYS and (*owner, "surveyed_at") not in changes:
            cleared[*owner, "surveyed_at"] = None
            if not value_at(study, owner).survey_counts:
                cleared |= {(*owner, name): None for name in _SURVEY_KEYS}
    return cleared


def with_item(study: Study, key: Key, item: Table | Mapping[str, Any], position: int | None = None) -> Study:
    """Return the study with an item added to a list of tables, such as ("point",).

    A name that is taken gets a number.
    """
    items = list(value_at(study, key))
    content = dict(_opened(item))
    if content.get("name") and len(key) == 1:
        content["name"] = free_name(content["name"], (other.name for other in items))
    items.insert(len(items) if position is None else position, content)
    return with_values(study, {key: items})


def without_item(study: Study, key: Key) -> Study:
    """Remove an item, such as ("point", 2). An approach's points, waivers and scenario settings go with it."""
    items = value_at(study, key[:-1])
    changes: dict[Key, Any] = {key[:-1]: [item for index, item in enumerate(items) if index != key[-1]]}
    if key[:-1] == ("station", "antenna") and len(items) == 2:  # A station cannot list just one antenna.
        changes[key[:-1]] = []
        changes |= dict(zip(_POSITION, study.station.place or (), strict=True))
        if (left := items[1 - int(key[-1])]).has_survey:
            changes |= {("station", name): getattr(left, name) for name in (*_SURVEY_KEYS, "surveyed_at")}
    if key[:-1] == ("approach",):
        name = value_at(study, key).name
        changes["point",] = [point for point in study.points if (point.approach or items[0].name) != name]
        changes["waiver",] = [waiver for waiver in study.waivers if waiver.approach != name]
    if key[:-1] == ("terrain", "files"):
        changes["terrain", "file_facts"] = [
            facts for facts in study.terrain.file_facts if facts.file in changes[key[:-1]]
        ]
    return with_values(study, changes)


def free_name(wanted: str, taken: Iterable[str]) -> str:
    """Return the wanted name, with a number added if it is already taken."""
    names = set(taken)
    numbered = (f"{wanted[:190]} {number}" for number in range(2, len(names) + 3))
    return next(name for name in (wanted, *numbered) if name not in names)


def _opened(table: Any) -> Any:
    """Return a table as a dict by the file's keys. Anything else is returned as it is."""
    if not isinstance(table, Table):
        return table
    return {key: getattr(table, entry.attribute) for key, entry in settings_of(type(table)).items()}


def _changed(node: Any, key: Key, value: Any) -> Any:
    """Return a copy of `node` with the value at the key.

    Only the tables along the key are turned into dicts and lists, so the others are not validated again.
    """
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
