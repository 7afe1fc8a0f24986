"""The [[runway]] table."""

from __future__ import annotations

from typing import Annotated, Self

from pydantic import Field, model_validator

from glidecast.geo.frames import bearing_and_distance
from glidecast.study.fields import Name, Number, Table, setting
from glidecast.study.tables.places import HEIGHT_RANGE_M

LENGTH_RANGE_M = (30.0, 15_000.0)
_End = Annotated[tuple[Number, ...], Field(min_length=2, max_length=3)]


class Pavement(Table):
    """A physical runway. Where a study lists none, those of the bundled list count.

    It is immutable, and is made from the keys of the study file's [[runway]]: `name`, `ends` and `width_m`. Raises
    ValueError for a value out of range.
    """

    name: Name = setting("runway", "Name", "Such as 08/26, with the first end's number first.")
    ends: Annotated[tuple[_End, ...], Field(min_length=2, max_length=2)] = setting(
        ..., "Ends",
        "Of the pavement's centreline: two of latitude, longitude and height above sea level. A height that is left "
        "out follows the terrain.",
        kind="pairs",
    )  # fmt: skip
    width_m: Number = setting(45.0, "Width", "Of the pavement.", unit="m", within=(3, 500))
    first_displaced_m: Number = setting(
        0.0, "First threshold", "How far it is displaced from the first end.", unit="m", within=(0, 15_000)
    )
    second_displaced_m: Number = setting(
        0.0, "Second threshold", "How far it is displaced from the second end.", unit="m", within=(0, 15_000)
    )
    doubt_m: Number = setting(
        0.0, "Doubt", "How far to the side its position may be wrong. The strip is widened by this.",
        unit="m", within=(0, 1000),
    )  # fmt: skip

    @property
    def course_deg(self) -> float:
        """True, from the first end."""
        return float(bearing_and_distance(*self.ends[0][:2], *self.ends[1][:2])[0])

    @property
    def length_m(self) -> float:
        return float(bearing_and_distance(*self.ends[0][:2], *self.ends[1][:2])[1])

    @model_validator(mode="after")
    def _check(self) -> Self:
        for lat_deg, lon_deg, *height_m in self.ends:
            high = all(HEIGHT_RANGE_M[0] <= one <= HEIGHT_RANGE_M[1] for one in height_m)
            if not (abs(lat_deg) <= 90 and abs(lon_deg) <= 180 and high):
                raise ValueError(f"An end of runway {self.name!r} is out of range. Give latitude, longitude and height")
        if not LENGTH_RANGE_M[0] - 1 <= self.length_m <= LENGTH_RANGE_M[1] + 1:
            raise ValueError(f"Runway {self.name!r} is {self.length_m:,.0f} m long. Check the positions of its ends")
        return self
