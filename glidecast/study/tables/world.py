"""The [world] table."""

from __future__ import annotations

import math
from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from glidecast.study.fields import LOWER, Latitude, Longitude, Number, Table, setting

MAX_PLACES = 1_000_000


def _edge(default_deg: float, title: str, help: str, axis: Literal["lat", "lon"]) -> Any:
    return setting(default_deg, title, help, unit="°", within=(-90, 90) if axis == "lat" else (-180, 180), kind=axis)


class World(Table):
    """The grid of a worldwide run, and the airport that is assumed at each of its places."""

    grid_deg: Number = setting(
        5.0, "Grid", "The spacing of the places in latitude and longitude.", unit="°", within=(0.01, 180)
    )
    south_deg: Latitude = _edge(-85.0, "South", "The latitude of the southernmost row.", "lat")
    north_deg: Latitude = _edge(85.0, "North", "The rows go north as far as this.", "lat")
    west_deg: Longitude = _edge(-180.0, "West", "The longitude of the westernmost column.", "lon")
    east_deg: Longitude = _edge(180.0, "East", "The columns go east as far as this, across 180° if need be.", "lon")
    min_step_s: Number = setting(
        60.0, "Shortest step", "A world run uses the study's time step, or this if it is longer.",
        unit="s", within=(0.1, 86400),
    )  # fmt: skip
    phase: Annotated[Literal["approach", "rollout"], LOWER] = setting(
        "approach", "Flight phase", "approach is from 200 ft down to the threshold; rollout is from there on."
    )
    station_distance_m: Number = setting(
        5000.0, "Station distance", "How far beyond the threshold the ground station stands.",
        unit="m", within=(0, 50_000),
    )  # fmt: skip
    gpa_deg: Number = setting(2.5, "Glide path angle", "GPA, at every place.", unit="°", within=(1, 15))
    course_deg: Number = setting(
        0.0, "Course", "The landing course from true north, at every place.", unit="°", within=(0, 360)
    )

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns. No meridian is taken twice."""
        width_deg = self.east_deg - self.west_deg + 360 * (self.east_deg < self.west_deg)
        rows, columns = (
            math.floor(span_deg / self.grid_deg + 1e-9) + 1 for span_deg in (self.north_deg - self.south_deg, width_deg)
        )
        return rows, min(columns, math.ceil(360 / self.grid_deg - 1e-9))

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.south_deg > self.north_deg:
            raise ValueError("south_deg lies north of north_deg. Swap them")
        if (places := math.prod(self.shape)) > MAX_PLACES:
            raise ValueError(
                f"The grid has {places:,} places; the limit is {MAX_PLACES:,}. Widen grid_deg or narrow the bounds"
            )
        return self
