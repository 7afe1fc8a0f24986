"""The units of heights, distances and speeds in the window. Files, reports and protection levels keep metres."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal, NamedTuple

from glidecast.geo.frames import FOOT_M, NAUTICAL_MILE_M
from glidecast.study.fields import Setting

Quantity = Literal["height", "distance", "speed"]


class Unit(NamedTuple):
    name: str
    size: float  # In metres, or metres a second.


_METRIC = {"height": Unit("m", 1.0), "distance": Unit("km", 1000.0), "speed": Unit("m/s", 1.0)}
_AVIATION = {
    "height": Unit("ft", FOOT_M),
    "distance": Unit("NM", NAUTICAL_MILE_M),
    "speed": Unit("kt", NAUTICAL_MILE_M / 3600),
}
_shown = dict(_METRIC)


def use_aviation_units(wanted: bool) -> None:
    _shown.update(_AVIATION if wanted else _METRIC)


def is_aviation() -> bool:
    return _shown == _AVIATION


@contextmanager
def in_metres() -> Iterator[None]:
    """Use metric units within the block, for text that leaves the window, such as a report."""
    before = is_aviation()
    use_aviation_units(False)
    try:
        yield
    finally:
        use_aviation_units(before)


def unit_of(quantity: Quantity) -> Unit:
    return _shown[quantity]


def unit_of_setting(declared: Setting) -> Unit | None:
    """Return the unit in which a setting is shown, or None if it is shown in the unit in which it is stored."""
    return unit_of(declared.quantity) if declared.quantity and is_aviation() else None


def height(length_m: float, decimals: int = 0) -> str:
    """Return a height, or any other short length, as text in metres or feet."""
    name, size_m = unit_of("height")
    return f"{length_m / size_m:,.{decimals}f} {name}"


def distance(length_m: float, decimals: int = 2) -> str:
    """Return a distance as text in kilometres or nautical miles."""
    name, size_m = unit_of("distance")
    return f"{length_m / size_m:,.{decimals}f} {name}"


def length(length_m: float) -> str:
    """Return a length as text, in the unit that suits its size."""
    return height(length_m) if length_m < unit_of("distance").size else distance(length_m)
