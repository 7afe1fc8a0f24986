"""The [ionosphere] table: the threat against which a GAST C station screens."""

from __future__ import annotations

import math
from typing import Any

from pydantic import field_validator

from glidecast.gbas.threats import EQUATORIAL_BELT_DEG, THREATS, UNCHECKED_THREATS, Gradients
from glidecast.geo.magnetic import magnetic_latitude_deg
from glidecast.study.fields import Count, Number, Table, setting

OWN_DATA = "A real threat model comes from the region's own ionospheric data."
_MAX_PAIRS = 90
_UNCHECKED = " and ".join(UNCHECKED_THREATS)
# Latitudes and longitudes around Germany and the borderlands of its neighbours, north of the Alps. Its model is the
# least cautious one, so it is proposed only where its measurements were made.
_GERMANY_DEG = (
    (47.4, 7.3), (47.4, 10.3), (47.5, 11.3), (47.6, 13.2), (48.8, 14.1), (50.8, 15.2), (52.8, 14.9), (54.7, 14.4),
    (54.7, 11.0), (55.1, 9.8), (55.1, 8.1), (53.6, 6.4), (51.9, 5.7), (50.8, 5.6), (49.4, 6.0), (48.9, 7.3),
)  # fmt: skip
# The Asia and Pacific region runs eastwards from Pakistan to French Polynesia.
_ASIA_PACIFIC_LON_DEG = (60.0, 230.0)


class Ionosphere(Table):
    """A GAST C station raises its broadcast σ values until no geometry that a front could mislead is usable."""

    threat: str | tuple[tuple[float, float], ...] = setting(
        "none", "Threat",
        "The threat model gives the steepest ionospheric front to allow for. Choose none, conus (375 to 425 mm/km), "
        "brazil (860), korea (160), germany (140) or asia_pacific (600, at low magnetic latitudes), or give pairs of "
        f"elevation (°) and slant gradient (mm/km), such as [[15, 300], [65, 400]]. The values of {_UNCHECKED} have "
        f"not been checked against a published source. {OWN_DATA}",
        kind="threat", unchecked=True,
    )  # fmt: skip
    tolerable_error_m: Number = setting(
        28.8, "Tolerable error",
        "An ionospheric front may cause at most this vertical error at a decision point. A GAST C station makes every "
        "satellite geometry with a larger error unusable.",
        unit="m", within=(1, 200), unchecked=True,
    )  # fmt: skip
    missing_satellites: Count = setting(
        2, "Missing satellites",
        "The station's screening allows for an aircraft that lacks up to this many of the station's satellites.",
        within=(0, 4), unchecked=True,
    )  # fmt: skip
    screening_step_s: Number = setting(
        60.0, "Screening step",
        "The station repeats its screening at this interval, and also whenever its satellites change.",
        unit="s", within=(1, 900), unchecked=True,
    )  # fmt: skip

    @property
    def gradients(self) -> Gradients:
        """The threat as pairs of elevation in degrees and slant gradient in mm/km.

        It is empty if there is no threat.
        """
        return THREATS[self.threat] if isinstance(self.threat, str) else tuple(sorted(self.threat))

    @field_validator("threat", mode="before")
    @classmethod
    def _check_threat(cls, value: Any) -> Any:
        if isinstance(value, str) and value.strip().lower() in THREATS:
            return value.strip().lower()
        if not (isinstance(value, list | tuple) and 0 < len(value) <= _MAX_PAIRS and all(map(_is_pair, value))):
            raise ValueError(
                f"{repr(value)[:60]} is not a threat model. Use {', '.join(THREATS)}, or up to {_MAX_PAIRS} pairs of "
                "elevation "
                "and gradient, such as [[15, 300], [65, 400]]"
            )
        if not all(0 <= elevation_deg <= 90 and 0 <= gradient <= 5000 for elevation_deg, gradient in value):
            raise ValueError(
                "A pair is out of range. Give an elevation from 0 to 90°, and then a gradient from 0 to 5000 mm/km"
            )
        if len({pair[0] for pair in value}) < len(value):
            raise ValueError("Two pairs have the same elevation. Keep one of them")
        return value


def _is_pair(pair: Any) -> bool:
    numbers = isinstance(pair, list | tuple) and all(
        type(number) in (int, float) and math.isfinite(number) for number in pair
    )
    return numbers and len(pair) == 2


def proposed_threat(lat_deg: float, lon_deg: float) -> str:
    """Return the name of the model of the most similar region. It is a starting point only."""
    import shapely

    if abs(magnetic_latitude_deg(lat_deg, lon_deg)) <= EQUATORIAL_BELT_DEG:
        west_deg, east_deg = _ASIA_PACIFIC_LON_DEG
        return "asia_pacific" if west_deg <= lon_deg % 360 <= east_deg else "brazil"
    if shapely.contains_xy(shapely.Polygon(_GERMANY_DEG), lat_deg, lon_deg):
        return "germany"
    return "korea" if 33 < lat_deg < 39 and 124.5 < lon_deg < 129.7 else "conus"
