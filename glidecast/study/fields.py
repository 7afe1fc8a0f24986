"""How a setting is declared. Its unit, range and help are written once, and forms, messages and docs read them."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cache, partial
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SerializationInfo,
    SerializerFunctionWrapHandler,
    Strict,
    model_serializer,
    model_validator,
)
from pydantic.fields import FieldInfo

from glidecast.geo.notation import Axis, parse_angle_deg
from glidecast.geo.time_scales import parse_utc
from glidecast.orbits.source import SYSTEM_NAMES

# What a setting holds, where its type does not tell.
Kind = Literal["", "lat", "lon", "file", "files", "time", "names", "probabilities", "threat", "pairs", "changes"]
# What a length or a speed measures. The window can show these in feet, nautical miles and knots. A setting with no
# quantity is always shown in the unit in which it is stored, as alert limits are.
Quantity = Literal["", "height", "distance", "speed"]


class Table(BaseModel):
    """One table of the study file."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, validate_by_name=True, defer_build=True)


class TypedTable(Table):
    """A table in which typing a setting's default means something else than leaving the setting out.

    Such a setting is declared with both a default and `unset`. Its attribute reads the default while it is left out.
    Its Setting names the attribute `typed_KEY` instead, which is None then, so that edits, files and forms can
    tell the two apart.
    """

    def typed(self, key: str) -> Any:
        """Return the value that was given for a setting, or None if it was left out."""
        return getattr(self, key) if key in self.model_fields_set else None

    def deciding(self) -> dict[str, Any]:
        """Return the typed values, or None, of those settings for which being left out makes a difference."""
        return {key: self.typed(key) for key in _keys_with_fallback(type(self))}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TypedTable) and super().__eq__(other) and self.deciding() == other.deciding()

    def __hash__(self) -> int:
        return hash(tuple(self.__dict__.values()))

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        for key in _keys_with_fallback(cls):
            setattr(cls, f"typed_{key}", property(partial(cls.typed, key=key)))

    @model_validator(mode="before")
    @classmethod
    def _leave_out_none(cls, content: Any) -> Any:
        if not isinstance(content, dict):
            return content
        keys = _keys_with_fallback(cls)
        return {key: value for key, value in content.items() if value is not None or key not in keys}

    @model_serializer(mode="wrap")
    def _dump_as_typed(self, dump: SerializerFunctionWrapHandler, info: SerializationInfo) -> Any:
        """Make a dump read back as an equal table, whether or not it leaves out defaults."""
        content = dump(self)
        for key, value in self.deciding().items():
            if key in content or (value is not None and info.exclude_defaults):
                content[key] = value
        return content


@cache
def _keys_with_fallback(table: type[Table]) -> tuple[str, ...]:
    return tuple(key for key, declared in settings_of(table).items() if declared.fallback is not None)


def setting(
    default: Any,
    title: str,
    help: str,
    *,
    unit: str = "",
    quantity: Quantity = "",
    within: tuple[float, float] | None = None,
    kind: Kind = "",
    unset: str = "",
    unchecked: bool = False,
) -> Any:
    """Declare a setting. `default` is ... for a required one; `unset` says what leaving it out means."""
    low, high = within or (None, None)
    extra: dict[str, Any] = {
        "unit": unit, "quantity": quantity, "within": within, "kind": kind, "unset": unset, "unchecked": unchecked,
    }  # fmt: skip
    return Field(default, title=title, description=help, ge=low, le=high, json_schema_extra=extra)


@dataclass(frozen=True)
class Setting:
    """All that is declared about one key of a table."""

    key: str
    attribute: str
    title: str
    help: str
    default: Any
    required: bool
    type: Any  # float, int, bool, str, or the Table class of a nested table.
    is_list: bool
    choices: tuple[str, ...]
    unit: str = ""
    within: tuple[float, float] | None = None
    kind: Kind = ""
    unset: str = ""
    unchecked: bool = False  # A commonly quoted value, not checked against its standard.
    fallback: float | None = None  # In a TypedTable, what the field reads while the setting is left out.
    quantity: Quantity = ""

    @property
    def is_table(self) -> bool:
        return isinstance(self.type, type) and issubclass(self.type, Table)

    @property
    def range_text(self) -> str:
        if self.within:
            return f"{self.within[0]:.10g} to {with_unit(f'{self.within[1]:.10g}', self.unit)}"
        return ", ".join(self.choices)


def with_unit(number: str, unit: str) -> str:
    return f"{number}{unit}" if unit in ("", "°") else f"{number} {unit}"


@cache
def settings_of(table: type[Table]) -> dict[str, Setting]:
    """Return the settings of a table by their keys in the file, in the order in which they are declared."""
    described = [_describe(attribute, field) for attribute, field in table.model_fields.items()]
    if issubclass(table, TypedTable):
        described = [
            replace(entry, attribute=f"typed_{entry.key}", default=None, fallback=entry.default)
            if entry.unset and isinstance(entry.default, float)
            else entry
            for entry in described
        ]
    return {entry.key: entry for entry in described}


def _describe(attribute: str, field: FieldInfo) -> Setting:
    annotation, is_list = field.annotation, False
    while (origin := get_origin(annotation)) in (Union, UnionType, Annotated, tuple):
        is_list = is_list or origin is tuple
        annotation = get_args(annotation)[0]
    choices = get_args(annotation) if origin is Literal else ()
    extra: dict[str, Any] = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
    return Setting(
        key=field.alias or attribute,
        attribute=attribute,
        title=field.title or attribute,
        help=field.description or "",
        default=None if field.is_required() else field.default,
        required=field.is_required(),
        type=str if choices else annotation,
        is_list=is_list,
        choices=choices,
        **extra,
    )


def _angle(axis: Axis, value: Any) -> Any:
    return parse_angle_deg(value, axis) if isinstance(value, str) else value


def _name(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _time(value: Any) -> datetime:
    return parse_utc(value.isoformat() if isinstance(value, date) else str(value))


def _satellite(value: Any) -> str:
    match = re.fullmatch(rf"([{''.join(SYSTEM_NAMES)}]) ?(\d{{1,3}})", str(value).strip().upper())
    if not match:
        raise ValueError(f"{value!r} is not a satellite. Write its system's letter and number, such as G13")
    return f"{match[1]}{int(match[2]):02d}"


Number = Annotated[float, Strict()]
Count = Annotated[int, Strict()]
Flag = Annotated[bool, Strict()]
Latitude = Annotated[float, Strict(), Field(ge=-90, le=90), BeforeValidator(partial(_angle, "lat"))]
Longitude = Annotated[float, Strict(), Field(ge=-180, le=180), BeforeValidator(partial(_angle, "lon"))]
Name = Annotated[str, Field(min_length=1, max_length=200), BeforeValidator(_name)]
FileName = Annotated[str, Field(min_length=1, max_length=4000, pattern=r"^[^\x00]*$")]
Utc = Annotated[datetime, BeforeValidator(_time)]
SatelliteId = Annotated[str, BeforeValidator(_satellite)]

UPPER = BeforeValidator(lambda value: value.strip().upper() if isinstance(value, str) else value)
LOWER = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)
ONE_OR_MANY = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
