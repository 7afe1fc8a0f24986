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
    """A physical runway. Where a study lists none, those of the bundled list are used.

    It is immutable, and is made from the keys of the study file's [[runway]]: `name`, `ends` and `width_m`. Raises
    ValueError for a value out of range.
    """

    name: Name = setting(
        "runway", "Name",
        "Name the runway by its two designators, such as 08/26. The designator of the first end comes first.",
    )  # fmt: skip
    ends: Annotated[tuple[_End, ...], Field(min_length=2, max_length=2)] = setting(
        ..., "Ends",
        "Give the two ends of the pavement's centreline, each as latitude, longitude and height in metres above sea "
        "level. A height that is left out is taken from the terrain.",
        kind="pairs",
    )  # fmt: skip
    width_m: Number = setting(
        45.0, "Width", "This is the full width of the runway's pavement.", unit="m", quantity="height", within=(3, 500)
    )
    first_displaced_m: Number = setting(
        0.0, "First threshold",
        "The landing threshold is displaced by this distance from the first end of the pavement.",
        unit="m", quantity="height", within=(0, 15_000),
    )  # fmt: skip
    second_displaced_m: Number = setting(
        0.0, "Second threshold",
        "The landing threshold is displaced by this distance from the second end of the pavement.",
        unit="m", quantity="height", within=(0, 15_000),
    )  # fmt: skip
    doubt_m: Number = setting(
        0.0, "Uncertainty",
        "The runway's true position may be this far to either side. The runway strip is widened by this distance.",
        unit="m", quantity="height", within=(0, 1000),
    )  # fmt: skip

    @property
    def course_deg(self) -> float:
        """The direction from the first end to the second, in degrees from true north."""
        return float(bearing_and_distance(*self.ends[0][:2], *self.ends[1][:2])[0])

    @property
    def length_m(self) -> float:
        return float(bearing_and_distance(*self.ends[0][:2], *self.ends[1][:2])[1])

    @model_validator(mode="after")
    def _check(self) -> Self:
        for lat_deg, lon_deg, *height_m in self.ends:
            is_height_valid = all(HEIGHT_RANGE_M[0] <= given_m <= HEIGHT_RANGE_M[1] for given_m in height_m)
            if not (abs(lat_deg) <= 90 and abs(lon_deg) <= 180 and is_height_valid):
                raise ValueError(
                    f"An end of runway {self.name!r} is out of range. Give its latitude, longitude and height"
                )
        if not LENGTH_RANGE_M[0] - 1 <= self.length_m <= LENGTH_RANGE_M[1] + 1:
            raise ValueError(f"Runway {self.name!r} is {self.length_m:,.0f} m long. Check the positions of its ends")
        return self
