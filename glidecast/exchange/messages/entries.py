"""One field of a planned message: its value, where that comes from, and what rounding makes of it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from glidecast.geo.frames import FOOT_M, metres_per_degree
from glidecast.radio.messages.bits import MessageField, Value
from glidecast.radio.messages.layouts import TCH_STEPS_M
from glidecast.runtime.errors import InputError
from glidecast.study.validation import Key, key_text


class Source(StrEnum):
    """Where a field's value comes from."""

    STUDY = "study"
    PUBLISHED = "published"  # An imported block had it, and it is unchanged.
    PROPOSED = "proposed"  # The study leaves it out, so Glidecast chose it.


@dataclass(frozen=True)
class Entry:
    """One field of a planned message.

    - `key`, `title`: its name for programs and for people; `source`: "study", "published" or "proposed".
    - `wanted`: its value before rounding; `value`: the value that is sent; `code`: the whole number that is sent.
    """

    field: MessageField
    wanted: Value
    code: int
    source: Source
    setting: Key  # The setting that changes it.
    published_code: int | None = None
    published_value: Value = None

    @property
    def key(self) -> str:
        return self.field.key

    @property
    def title(self) -> str:
        return self.field.title

    @property
    def value(self) -> Value:
        return self.field.value(self.code)

    @property
    def text(self) -> str:
        """Return the value that is sent, with its unit."""
        if self.field.step == TCH_STEPS_M["ft"]:
            return f"{self.code / 10:g} ft ({self.code * FOOT_M / 10:.3f} m)"
        return self.field.text(self.value)

    @property
    def rounding(self) -> float:
        """Return what rounding has added to a number, in the field's unit."""
        wanted, value = self.wanted, self.value
        if not (self.field.is_number and isinstance(wanted, int | float) and isinstance(value, int | float)):
            return 0.0
        return 0.0 if abs(value - wanted) < self.field.step * 1e-3 else value - wanted

    @property
    def is_changed(self) -> bool:
        """Return whether another value was published."""
        return self.published_code is not None and self.source is not Source.PUBLISHED

    def remark(self, lat_deg: float) -> str:
        """Return what rounding has changed and any other value that was published. Angles are given as distances."""
        remarks = [f"Published as {self.field.text(self.published_value)}."] if self.is_changed else []
        if self.rounding and self.field.kind in ("lat", "lon"):
            moved_mm = 1000 * abs(self.rounding) * metres_per_degree(lat_deg)[self.field.kind == "lon"]
            remarks += [f"Rounding moves it by {moved_mm:.0f} mm."] if moved_mm >= 0.5 else []
        elif self.rounding and isinstance(self.wanted, int | float):
            decimals = 2 - math.floor(math.log10(self.field.step))
            way = "up" if self.rounding > 0 else "down"
            remarks.append(f"Rounded {way} from {self.field.text(round(self.wanted, decimals))}.")
        return " ".join(remarks)

    def summary(self) -> dict[str, Any]:
        return {
            "value": self.value,
            "unit": self.field.unit,
            "source": self.source.value,
            "wanted": self.wanted,
            "rounding": round(self.rounding, 12),
            "published": self.published_value,
        }


def settle(
    field: MessageField, setting: Key, given: Value, proposed: Value = None, published_code: int | None = None
) -> Entry:
    """Return a field with the study's value; or else with the published one; or else with the proposed one.

    A value of the study that is sent as the published one counts as published, and keeps that very code.
    """
    published = None if published_code is None else field.value(published_code)
    if published_code is not None and given in (None, published):
        return Entry(field, published, published_code, Source.PUBLISHED, setting, published_code, published)
    wanted = proposed if given is None else given
    try:
        code = field.code(wanted)
    except InputError as error:
        error.place = key_text(setting)
        raise
    if code == published_code:
        return Entry(field, published, code, Source.PUBLISHED, setting, published_code, published)
    source = Source.PROPOSED if given is None else Source.STUDY
    return Entry(field, wanted, code, source, setting, published_code, published)


def codes_of(entries: dict[str, Entry]) -> dict[str, int]:
    return {key: entry.code for key, entry in entries.items()}
