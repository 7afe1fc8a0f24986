"""The [[runway]] table."""

from __future__ import annotations

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from glidecast.geo.frames import bearing_and_distance
from glidecast.study.fields import Name, Number, Table, setting
from glidecast.study.tables.places import HEIGHT_RANGE_M

LENGTH_RANGE_M = (30.0, 15_000.0)
_End = Annotated[tuple[Number, ...], Field(min_length=2, max_length=3)]
_ProfilePoint = Annotated[tuple[Number, ...], Field(min_length=2, max_length=2)]
MAX_PROFILE_POINTS = 5000
# A profile may reach this far past the ends, and be this steep. The steepest runways slope by under 20 %.
_PROFILE_OVERRUN_M, _STEEPEST_PROFILE = 300.0, 0.2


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
    profile: Annotated[tuple[_ProfilePoint, ...], Field(max_length=MAX_PROFILE_POINTS)] = setting(
        (), "Surveyed profile",
        "Give pairs of the distance from the first end and the centreline's height above sea level, both in metres. "
        "The broadcast's field over the runway is computed from them, in place of the terrain.",
        kind="pairs", unset="from the terrain",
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

    @model_validator(mode="after")
    def _check_profile(self) -> Self:
        subject = f"The profile of runway {self.name!r}"
        if len(self.profile) == 1:
            raise ValueError(f"{subject} has only one point. Give at least two")
        farthest_m = self.length_m + _PROFILE_OVERRUN_M if self.profile else 0.0
        for along_m, height_m in self.profile:
            if not -_PROFILE_OVERRUN_M <= along_m <= farthest_m:
                raise ValueError(
                    f"{subject} has a point at {along_m:,g} m, but the runway is {self.length_m:,.0f} m long. Give "
                    "each point as its distance from the first end and then its height, both in metres"
                )
            if not HEIGHT_RANGE_M[0] <= height_m <= HEIGHT_RANGE_M[1]:
                raise ValueError(f"{subject} has a height of {height_m:,g} m. Give it in metres above sea level")
        for (from_m, from_height_m), (to_m, to_height_m) in pairwise(self.profile):
            if to_m <= from_m:
                raise ValueError(
                    f"{subject} goes from {from_m:,g} m to {to_m:,g} m. List its points by increasing distance from "
                    "the first end"
                )
            if abs(to_height_m - from_height_m) > _STEEPEST_PROFILE * (to_m - from_m):
                raise ValueError(
                    f"{subject} slopes by more than {_STEEPEST_PROFILE * 100:g} % between {from_m:,g} m and "
                    f"{to_m:,g} m. Check the heights there"
                )
        return self
