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
# The standards give limits and errors in metres everywhere.
_ALWAYS_METRES = ("val_m", "lal_m", "hal_m", "ura_m", "bias_m", "error_m", "scale_height_m")
_DISTANCES = ("length_m", "range_m", "max_distance_m", "station_distance_m", "arc_radius_m")
_shown = dict(_METRIC)


def use_aviation_units(wanted: bool) -> None:
    _shown.update(_AVIATION if wanted else _METRIC)


def is_aviation() -> bool:
    return _shown == _AVIATION


@contextmanager
def in_metres() -> Iterator[None]:
    """For what leaves the window."""
    before = is_aviation()
    use_aviation_units(False)
    try:
        yield
    finally:
        use_aviation_units(before)


def unit_of(quantity: Quantity) -> Unit:
    return _shown[quantity]


def unit_of_setting(declared: Setting) -> Unit | None:
    """None where it is shown as it is stored."""
    if not is_aviation() or declared.unit not in ("m", "m/s") or declared.key.endswith(_ALWAYS_METRES):
        return None
    return unit_of("speed" if declared.unit == "m/s" else "distance" if declared.key in _DISTANCES else "height")


def height(length_m: float, decimals: int = 0) -> str:
    """Or any short length."""
    name, size_m = unit_of("height")
    return f"{length_m / size_m:,.{decimals}f} {name}"


def distance(length_m: float, decimals: int = 2) -> str:
    name, size_m = unit_of("distance")
    return f"{length_m / size_m:,.{decimals}f} {name}"


def length(length_m: float) -> str:
    """In the unit that suits its size."""
    return height(length_m) if length_m < unit_of("distance").size else distance(length_m)
