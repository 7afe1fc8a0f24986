"""The study as a whole."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any, Self, TypeVar

from pydantic import Field, field_validator, model_validator

from glidecast.runtime.errors import IncompleteStudyError, InputError
from glidecast.study.fields import Count, Name, Table, setting
from glidecast.study.tables.broadcast import Broadcast
from glidecast.study.tables.clearance import Clearance
from glidecast.study.tables.commissioning import Commissioning
from glidecast.study.tables.conditions import Aircraft, Orbits, Service, Terrain, Time
from glidecast.study.tables.ionosphere import Ionosphere
from glidecast.study.tables.pavement import Pavement
from glidecast.study.tables.places import Approach, Obstacle, ObstacleList, Point
from glidecast.study.tables.raim import Raim
from glidecast.study.tables.recordings import SiteRecording
from glidecast.study.tables.report import Report
from glidecast.study.tables.requirement import Requirement
from glidecast.study.tables.siting import Siting
from glidecast.study.tables.station import Station
from glidecast.study.tables.waivers import Waiver
from glidecast.study.tables.world import World

FORMAT = 1


class Scenario(Table):
    """A named variant of the study."""

    name: Name = setting(..., "Name", "The name of the scenario. No other scenario of the study may have it.")
    set: tuple[tuple[str, Any], ...] = setting(
        (),
        "Changes",
        'The settings that differ, such as { "station.gad" = "B" }.',
        kind="changes",
        unset="none",
    )

    @field_validator("set", mode="before")
    @classmethod
    def _flatten(cls, value: Any) -> Any:
        """Return the changes as pairs of a dotted key and a value. A key may be written with or without quotes."""
        if not isinstance(value, dict):
            return value
        pairs: list[tuple[str, Any]] = []
        for key, item in value.items():
            if isinstance(item, dict):
                pairs += [(f"{key}.{inner}", leaf) for inner, leaf in cls._flatten(item)]
            else:
                pairs.append((key, tuple(item) if isinstance(item, list) else item))
        return pairs


Named = TypeVar("Named", Approach, Point, Scenario)


class Study(Table):
    """Everything that a prediction depends on. File names in it are absolute once it is loaded.

    It is immutable: get one from load_study or new_airport_study, and a changed one from with_settings. Its attributes
    are the study file's tables, such as `station` and `service`; lists of tables are the tuples `approaches`, `points`,
    `obstacles`, `obstacle_lists`, `runways`, `broadcasts`, `recordings`, `scenarios` and `waivers`.
    `approach_named(name)`, `point_named(name)` and `scenario_named(name)` return one of them, by default the first, and
    raise InputError if there is none.
    """

    format: Count = setting(FORMAT, "Format", "The version of the file's layout.", within=(1, FORMAT))
    name: Name | None = setting(None, "Name", "The study's name, which is shown above the results.", unset="none")
    time: Time = Field(Time(), title="Time")
    orbits: Orbits = Field(Orbits(), title="Orbits")
    terrain: Terrain = Field(Terrain(), title="Terrain")
    station: Station = Field(Station(), title="Station")
    aircraft: Aircraft = Field(Aircraft(), title="Aircraft")
    service: Service = Field(Service(), title="Service")
    ionosphere: Ionosphere = Field(Ionosphere(), title="Ionosphere")
    requirement: Requirement = Field(Requirement(), title="Requirement")
    clearance: Clearance = Field(Clearance(), title="Obstacle clearance")
    siting: Siting = Field(Siting(), title="Siting")
    commissioning: Commissioning = Field(Commissioning(), title="Commissioning")
    world: World = Field(World(), title="World")
    raim: Raim = Field(Raim(), title="RAIM")
    report: Report = Field(Report(), title="Report")
    approaches: tuple[Approach, ...] = Field((), alias="approach", title="Approaches", max_length=200)
    runways: tuple[Pavement, ...] = Field((), alias="runway", title="Runways", max_length=100)
    broadcasts: tuple[Broadcast, ...] = Field((), alias="broadcast", title="Broadcast antennas", max_length=20)
    points: tuple[Point, ...] = Field((), alias="point", title="Points", max_length=2000)
    obstacles: tuple[Obstacle, ...] = Field((), alias="obstacle", title="Obstacles", max_length=2000)
    obstacle_lists: tuple[ObstacleList, ...] = Field((), alias="obstacle_list", title="Obstacle lists", max_length=50)
    recordings: tuple[SiteRecording, ...] = Field((), alias="recording", title="Recordings", max_length=100)
    scenarios: tuple[Scenario, ...] = Field((), alias="scenario", title="Scenarios", max_length=200)
    waivers: tuple[Waiver, ...] = Field((), alias="waiver", title="Waivers", max_length=2000)

    @property
    def has_obstacles(self) -> bool:
        return bool(self.obstacles or self.obstacle_lists)

    def approach_named(self, name: str | None = None) -> Approach:
        """Return the approach of this name, or the first if no name is given."""
        if not self.approaches:
            raise IncompleteStudyError(
                "The study has no approach", mend="Add an [[approach]] with lat_deg, lon_deg and course_deg"
            )
        return _named(self.approaches, name, "approach")

    def point_named(self, name: str | None = None) -> Point:
        return _named(self.points, name, "point")

    def scenario_named(self, name: str | None = None) -> Scenario:
        return _named(self.scenarios, name, "scenario")

    @model_validator(mode="before")
    @classmethod
    def _number_the_unnamed(cls, content: Any) -> Any:
        """Give a numbered name to each item that has none, such as "point 2" to the second point."""
        if not isinstance(content, dict):
            return content
        content = dict(content)
        for key in ("approach", "point", "obstacle", "runway", "broadcast", "recording"):
            if isinstance(content.get(key), list):
                content[key] = [
                    {"name": f"{key} {number}", **item} if number > 1 and isinstance(item, dict) else item
                    for number, item in enumerate(content[key], 1)
                ]
        return content

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        for key, items in (
            ("approach", self.approaches), ("point", self.points),
            ("obstacle", self.obstacles), ("scenario", self.scenarios), ("broadcast", self.broadcasts),
            ("recording", self.recordings),
        ):  # fmt: skip
            for name, count in Counter(item.name for item in items).items():
                if count > 1:
                    raise ValueError(f"{count} [[{key}]] tables are named {name!r}. Give each its own name")
        for point in self.points:
            if point.approach is not None and all(point.approach != approach.name for approach in self.approaches):
                raise ValueError(
                    f"Point {point.name!r} belongs to approach {point.approach!r}, which is not in the study. "
                    + _known(self.approaches)
                )
        for waiver in self.waivers:
            if waiver.approach is not None and all(waiver.approach != approach.name for approach in self.approaches):
                raise ValueError(
                    f"The waiver of {waiver.check!r} is for approach {waiver.approach!r}, which is not in the study. "
                    + _known(self.approaches)
                )
        return self


def _named(items: Sequence[Named], name: str | None, what: str) -> Named:
    for item in items:
        if name in (None, item.name):
            return item
    raise InputError(f"The study has no {what} named {name!r}", mend=_known(items))


def _known(items: Sequence[Named]) -> str:
    return "Use one of: " + ", ".join(item.name for item in items[:20]) if items else "Add one first"
