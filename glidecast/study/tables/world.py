"""The [world] table."""

from __future__ import annotations

import math
from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from glidecast.runtime import phrases
from glidecast.study.fields import LOWER, Latitude, Longitude, Number, Table, setting

MAX_PLACES = 1_000_000


def _edge(default_deg: float, title: str, help: str, axis: Literal["lat", "lon"]) -> Any:
    return setting(default_deg, title, help, unit="°", within=(-90, 90) if axis == "lat" else (-180, 180), kind=axis)


class World(Table):
    """The grid of a worldwide run, and the airport that is assumed at each of its places."""

    grid_deg: Number = setting(
        5.0, "Grid", "The places of a world run are this far apart in latitude and in longitude.",
        unit="°", within=(0.01, 180),
    )  # fmt: skip
    south_deg: Latitude = _edge(-85.0, "South", "The southernmost row of places is at this latitude.", "lat")
    north_deg: Latitude = _edge(85.0, "North", "The rows of places go north as far as this latitude.", "lat")
    west_deg: Longitude = _edge(-180.0, "West", "The westernmost column of places is at this longitude.", "lon")
    east_deg: Longitude = _edge(
        180.0, "East", "The columns of places go east as far as this longitude, across 180° if necessary.", "lon"
    )
    min_step_s: Number = setting(
        60.0, "Shortest step", "A world run uses the study's time step, or this step if it is longer.",
        unit="s", within=(0.1, 86400),
    )  # fmt: skip
    phase: Annotated[Literal["approach", "rollout"], LOWER] = setting(
        "approach", "Flight phase",
        "The limits of this phase of flight apply. The approach is from a height of 200 ft down to the threshold, and "
        "the rollout is from the threshold on.",
    )  # fmt: skip
    station_distance_m: Number = setting(
        5000.0, "Station distance", "At every place, the ground station stands this far beyond the threshold.",
        unit="m", quantity="distance", within=(0, 50_000),
    )  # fmt: skip
    gpa_deg: Number = setting(
        2.5, "Glide path angle", "The approach at every place has this glide path angle (GPA).",
        unit="°", within=(1, 15),
    )  # fmt: skip
    course_deg: Number = setting(
        0.0, "Course", "The approach at every place has this landing course, measured from true north.",
        unit="°", within=(0, 360),
    )  # fmt: skip

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns in the grid. No meridian is counted twice."""
        width_deg = self.east_deg - self.west_deg + 360 * (self.east_deg < self.west_deg)
        rows, columns = (
            math.floor(span_deg / self.grid_deg + 1e-9) + 1 for span_deg in (self.north_deg - self.south_deg, width_deg)
        )
        return rows, min(columns, math.ceil(360 / self.grid_deg - 1e-9))

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.south_deg > self.north_deg:
            raise ValueError(f"{phrases.EDGES_SWAPPED}. Swap them")
        if (places := math.prod(self.shape)) > MAX_PLACES:
            raise ValueError(f"The grid has {places:,} places; the limit is {MAX_PLACES:,}. {phrases.WIDEN_GRID}")
        return self
