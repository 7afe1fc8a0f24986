"""What a sweep varies: the values of a setting, or the choices of a ready sweep."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import PureWindowsPath
from typing import Any

from glidecast.geo.notation import parse_angle_deg
from glidecast.geo.time_scales import format_utc
from glidecast.runtime import phrases
from glidecast.runtime.errors import InputError
from glidecast.study.changes.scenarios import setting_named
from glidecast.study.edits import free_name, value_at
from glidecast.study.fields import Setting, settings_of, with_unit
from glidecast.study.schema import Study
from glidecast.study.settings_text import find_key, format_value, parse_value

MAX_ROWS = 2500
# Not a setting of the study: it moves the airport and its mountains together.
LATITUDE = "latitude"
_LATITUDE = Setting(
    LATITUDE, "", "Latitude of the mountains", "", None, True, float, False, (), unit="°", within=(-90, 90)
)
SCENARIO = "scenario"
UNSET = "default"


@dataclass(frozen=True)
class Choice:
    """One way to change a study."""

    label: str
    value: Any  # As the JSON has it.
    settings: Mapping[str, Any] = field(default_factory=dict)
    scenario: bool = False  # It is applied first, as a starting point for the other axes.
    latitude_deg: float | None = None  # Where the airport and its mountains are moved to.
    distance_m: float | None = None  # How far past the threshold the station is taken to be. Its horizon stays.
    open_sky: bool = False  # No terrain, obstacle or survey hides the sky, and heights stay as they are.
    nominal: bool = False  # No satellite is out: notices name real ones, and a baseline only numbers slots.

    @property
    def is_settings_only(self) -> bool:
        """Whether the choice changes nothing but settings, so that a scenario can hold it."""
        return self.latitude_deg is None and self.distance_m is None and not (self.open_sky or self.nominal)


@dataclass(frozen=True)
class Axis:
    """One thing that a sweep varies, with the choices that it takes."""

    key: str
    title: str
    unit: str
    choices: tuple[Choice, ...]

    @property
    def numbers(self) -> list[float] | None:
        """The values of the choices if all are numbers, or else None."""
        values = [choice.value for choice in self.choices]
        return values if all(type(value) in (int, float) for value in values) else None

    def text(self, choice: Choice) -> str:
        """Return the label of a choice, with the unit if its value is a number."""
        return with_unit(choice.label, self.unit) if type(choice.value) in (int, float) else choice.label


def setting_axis(study: Study, key: str, values: str | Iterable[Any]) -> Axis:
    """Return the axis on which a setting takes these values.

    `values` may be text as it was typed: "A,B,C", or "FROM:TO:STEP" for numbers. A list goes in square brackets.
    """
    key = key.strip()
    declared = declared_setting(study, key)
    try:
        read = []
        for value in split_values(values) if isinstance(values, str) else values:
            read += _read(declared, value)
            if len(read) > MAX_ROWS:
                raise InputError(f"There are more than {MAX_ROWS:,} values", mend="Give fewer values")
        if not read:
            raise InputError("There is no value", mend=phrases.GIVE_VALUES)
        choices = [_choice(key, declared, value) for value in read]
    except InputError as error:
        error.place, error.setting = key, None if key == LATITUDE else key
        raise
    distinct = {repr(choice.value): choice for choice in choices}
    return Axis(key, setting_title(study, key), declared.unit, tuple(distinct.values()))


def with_files_located(axis: Axis, study: Study, as_set: Callable[[str], Study]) -> Axis:
    """Return the axis with the names of its files made absolute.

    `as_set` applies a text like "terrain.files=dem.tif" to the study, and knows where such files are.
    """
    declared = declared_setting(study, axis.key)
    if declared.kind not in ("file", "files"):
        return axis
    choices = []
    for choice in axis.choices:
        if choice.value:
            typed = (choice.value,) if isinstance(choice.value, str) else choice.value
            text = format_value(declared, typed) if declared.is_list else choice.label
            found = value_at(as_set(f"{axis.key}={text}"), find_key(study, axis.key))
            label = ", ".join(PureWindowsPath(str(name)).name for name in typed)
            choice = replace(choice, label=label, settings={axis.key: found})
        choices.append(choice)
    if len({choice.label for choice in choices}) < len(choices):  # Only their folders tell them apart.
        choices = [replace(new, label=old.label) for new, old in zip(choices, axis.choices, strict=True)]
    return replace(axis, choices=tuple(choices))


def scenario_axis(study: Study, names: Sequence[str] | None = None) -> Axis:
    """Return an axis of the study as it stands, followed by the named scenarios, or by all of them."""
    scenarios = study.scenarios if names is None else [study.scenario_named(name) for name in dict.fromkeys(names)]
    present = free_name("Present study", (scenario.name for scenario in study.scenarios))
    choices = [Choice(scenario.name, scenario.name, dict(scenario.set), scenario=True) for scenario in scenarios]
    return Axis(SCENARIO, "Scenario", "", (Choice(present, present, scenario=True), *choices))


def declared_setting(study: Study, key: str) -> Setting:
    return _LATITUDE if key == LATITUDE else setting_named(study, key)


def setting_title(study: Study, key: str) -> str:
    """Return the title of a setting together with its table, such as "Station: Receivers"."""
    if key == LATITUDE:
        return _LATITUDE.title
    table = settings_of(Study)[str(find_key(study, key)[0])]
    if "." not in key:  # A whole list, such as the broadcast antennas.
        return table.title
    owner = key.rpartition(".")[0].replace(".", " ", 1) if table.is_list else table.title
    return f"{owner[0].upper()}{owner[1:]}: {declared_setting(study, key).title}"


def split_values(text: str) -> list[str]:
    """Return the parts of the text between the commas that stand outside brackets and double quotes."""
    parts, depth = [""], 0
    for token in re.findall(r'"[^"]*"|.', text, re.DOTALL):
        depth += (token == "[") - (token == "]")
        if token == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += token
    return [part.strip() for part in (parts if parts[-1].strip() else parts[:-1])]


def _read(declared: Setting, value: Any) -> list[Any]:
    if not isinstance(value, str):
        return [value.tolist() if hasattr(value, "tolist") else value]
    if value.strip().lower() in ("", UNSET):
        return [None]
    if declared.kind in ("lat", "lon"):
        return [parse_angle_deg(value, declared.kind)]
    if declared.type in (int, float) and not declared.is_list and ":" in value:
        return _range(declared, value)
    return [parse_value(declared, value)]


def _range(declared: Setting, text: str) -> list[Any]:
    numbers = [parse_value(declared, part) for part in text.split(":")]
    if len(numbers) != 3 or not all(type(number) in (int, float) for number in numbers) or not numbers[2]:
        raise InputError(f"{text!r} is not a range", mend="Write it as FROM:TO:STEP, like 2:10:0.5")
    first, last, step = numbers
    steps = abs((last - first) / step)
    if not steps < MAX_ROWS:
        raise InputError(f"{text} has more than {MAX_ROWS:,} values", mend="Take longer steps")
    step = abs(step) if last >= first else -abs(step)
    return [round(first + index * step, 12) for index in range(math.floor(steps + 1e-9) + 1)]


def _choice(key: str, declared: Setting, value: Any) -> Choice:
    if key == LATITUDE:
        if type(value) not in (int, float) or not -90 <= value <= 90:
            raise InputError(f"{value!r} is not a latitude", mend="Give a latitude from -90 to 90°")
        return Choice(f"{value:.10g}", value, latitude_deg=float(value))
    value = _frozen([value] if declared.kind == "files" and isinstance(value, str) else value)
    label = UNSET if value is None else format_value(declared, value) if value != () else "none"
    return Choice(label, format_utc(value) if isinstance(value, datetime) else value, {key: value})


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple) else value
