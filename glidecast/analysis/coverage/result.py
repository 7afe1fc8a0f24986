"""What the broadcast covers."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from glidecast.analysis.coverage.exact import Method
from glidecast.analysis.coverage.gaps import Gap
from glidecast.analysis.coverage.reach import Strongest, Targets, limits_dbuv_m, sender_of
from glidecast.geo.frames import Position, bearing_and_distance, travel
from glidecast.geo.notation import format_position
from glidecast.radio.field import EARTH_RADIUS_M, LOWEST_M, reflection_db
from glidecast.runtime.arrays import Bools, Floats
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.doubts import Doubt, Warned, warnings_summary
from glidecast.runtime.runs import true_runs
from glidecast.scene.graded_ground import GradedGround
from glidecast.scene.radio_paths import level_m, profiles_to
from glidecast.study.schema import Study

# A loss of this much counts as a dip, even where the field is still enough.
_DIP_DB = 10.0
_MAX_DIPS = 12
# So much of a volume counts as the whole of it.
_WHOLE_SHARE = 0.995
# A smaller loss than this is not named as the cause of a dip.
_NOTICED_DB = 3.0


class Dip(NamedTuple):
    """A stretch on which the field is out of its limits, or far under that of free space."""

    at: int  # Its worst place, among the approach's.
    from_m: float  # Distances to go.
    to_m: float
    on_runway: bool
    field_dbuv_m: float
    fails: bool
    cause: Literal["terrain", "reflection", "distance", "too_strong"]
    antenna: str
    terrain: Position | None  # What obstructs most.
    is_obstacle: bool  # Whether that stands on the terrain.
    method: Method

    @property
    def phrase(self) -> str:
        if self.terrain:
            what = "an obstacle with its top at" if self.is_obstacle else "terrain of"
            return f"{what} {self.terrain.height_m:,.0f} m at {format_position(*self.terrain[:2])}"
        return {"reflection": "the ground's reflection", "distance": "distance"}.get(self.cause, "too near the antenna")

    def summary(self) -> dict[str, Any]:
        figures = {key: value for key, value in self._asdict().items() if key != "at"}
        return {**figures, "terrain": self.terrain and self.terrain._asdict(), "method": self.method.key}


class Section(NamedTuple):
    """The ground from an antenna to one place, and the radio's straight line over it."""

    range_m: Floats
    ground_m: Floats
    line_m: Floats
    edge: int  # The point that obstructs most.
    is_obstacle: bool  # Whether an obstacle stands at that point.


@dataclass(frozen=True, eq=False)
class ApproachCoverage:
    name: str
    study: Study
    ground: GradedGround
    targets: Targets
    found: Strongest
    volume_share: float | None = None  # It comes later in the window.
    volume_known_share: float | None = None  # The share of the volume that `volume_share` and `gaps` are for.
    gaps: tuple[Gap, ...] = ()  # In that volume.
    runway_doubt: Doubt | None = None  # Why the field over the runway was not checked, though the service needs it.

    @property
    def field_dbuv_m(self) -> Floats:
        return self.found.field.dbuv_m

    @cached_property
    def failing(self) -> Bools:
        least, most = limits_dbuv_m(self.study.requirement)
        return self.targets.required & ~((self.field_dbuv_m >= least) & (self.field_dbuv_m <= most))

    @property
    def known(self) -> bool:
        """Whether the terrain is known all the way from the antenna to every place that must be covered."""
        return bool(self.found.known[self.targets.required].all())

    @property
    def is_provisional(self) -> bool:
        """Return whether some place that must be covered still waits for its figure from the parabolic equation."""
        return bool((self.found.method[self.targets.required] == Method.PROVISIONAL).any())

    @property
    def is_checked(self) -> bool:
        """Return whether the final figure is known wherever the service type needs the field."""
        return self.known and self.runway_doubt is None and not self.is_provisional

    @property
    def covered(self) -> bool:
        """Return whether the field was checked everywhere, and is within its limits."""
        return self.is_checked and not self.failing.any()

    @property
    def weakest(self) -> int:
        return int(np.where(self.targets.required, self.field_dbuv_m, np.inf).argmin())

    @property
    def min_dbuv_m(self) -> float:
        return float(self.field_dbuv_m[self.weakest])

    @property
    def method(self) -> Method:
        """Return the method that gave the weakest field."""
        return Method(self.found.method[self.weakest])

    @property
    def is_volume_partly_unknown(self) -> bool:
        """Return whether unknown terrain kept a part of the volume from being checked."""
        return self.volume_known_share is not None and self.volume_known_share < _WHOLE_SHARE

    @property
    def on_steep_ground(self) -> Bools:
        """Return the low places that must be covered, and that steep ground left to the quick method."""
        return np.asarray(self.targets.required & (self.found.method == Method.QUICK_ON_STEEP_GROUND))

    @property
    def margin_db(self) -> float:
        return self.min_dbuv_m - limits_dbuv_m(self.study.requirement)[0]

    @cached_property
    def dips(self) -> tuple[Dip, ...]:
        """The stretches with a poor field: first those that fail, and then the weakest. One holds the weakest place."""
        field, targets = self.found.field, self.targets
        low = targets.required & ~self.failing & (field.free_dbuv_m - field.dbuv_m > _DIP_DB)
        low[self.weakest] = not self.failing[self.weakest]
        dips = []
        for flags in (self.failing, low):
            for part in (flags & targets.on_runway, flags & ~targets.on_runway):
                runs = true_runs(part)
                dips += [self._dip(first, last) for first, last in runs.tolist()]
        return tuple(sorted(dips, key=lambda dip: (not dip.fails, dip.field_dbuv_m))[:_MAX_DIPS])

    @property
    def reason(self) -> str:
        """A sentence that says why the approach is not covered."""
        dip, (least, most) = self.dips[0], limits_dbuv_m(self.study.requirement)
        where = "over its runway" if dip.on_runway else f"{self.targets.to_go_m[dip.at] / 1000:.1f} km out"
        limit = f"{most:.1f} is allowed" if dip.cause == "too_strong" else f"{least:.1f} is required"
        return (
            f"The broadcast does not cover approach {self.name}: {dip.field_dbuv_m:.1f} dBµV/m {where}, where {limit} "
            f"({dip.phrase}). That figure is from the {dip.method.phrase}."
        )

    def section(self, at: int) -> Section:
        antenna, place = self.study.broadcasts[self.found.antenna[at]], self.targets.places.at(at)
        profiles = profiles_to(self.ground, antenna.place, *np.array([place[:2]]).T)[0]
        range_m, tops_m = 1000 * profiles.distances_km[0], profiles.tops_m[0]
        line_m = np.interp(range_m, range_m[[0, -1]], (tops_m[0] + antenna.above_ground_m, place.height_m))
        line_m -= range_m * (range_m[-1] - range_m) / (2 * EARTH_RADIUS_M)
        edge = int(np.abs(range_m - self.found.field.edge_m[at]).argmin())
        return Section(range_m, tops_m, line_m, edge, bool(tops_m[edge] > profiles.ground_m[0, edge]))

    def summary(self) -> dict[str, Any]:
        names = ("name", "covered", "is_checked", "min_dbuv_m", "margin_db", "volume_share", "volume_known_share")
        return {
            **{name: getattr(self, name) for name in names},
            "method": self.method.key,
            "dips": [dip.summary() for dip in self.dips],
            "gaps": [gap.summary() for gap in self.gaps],
        }

    def _dip(self, first: int, last: int) -> Dip:
        field, to_go_m = self.found.field, self.targets.to_go_m
        too_strong = field.dbuv_m[first:last].min() > limits_dbuv_m(self.study.requirement)[1]
        at = first + int(field.dbuv_m[first:last].argmax() if too_strong else field.dbuv_m[first:last].argmin())
        antenna, terrain, is_obstacle = self.study.broadcasts[self.found.antenna[at]], None, False
        cause: Any = "reflection" if field.free_dbuv_m[at] - field.dbuv_m[at] > _NOTICED_DB else "distance"
        if too_strong:
            cause = "too_strong"
        elif self._is_shadowed(at):
            section = self.section(at)
            bearing_deg = bearing_and_distance(antenna.lat_deg, antenna.lon_deg, *self.targets.places.at(at)[:2])[0]
            lat_deg, lon_deg = map(
                float, travel(antenna.lat_deg, antenna.lon_deg, bearing_deg, section.range_m[section.edge])
            )
            cause, terrain = "terrain", Position(lat_deg, lon_deg, float(section.ground_m[section.edge]))
            is_obstacle = section.is_obstacle
        return Dip(
            at, float(to_go_m[first]), float(to_go_m[last - 1]), bool(self.targets.on_runway[at]),
            float(field.dbuv_m[at]), bool(self.failing[at]), cause, antenna.name, terrain, is_obstacle,
            Method(self.found.method[at]),
        )  # fmt: skip

    def _is_shadowed(self, at: int) -> bool:
        """Return whether something on the way makes the field clearly weaker than even ground would."""
        field, antenna, place = (
            self.found.field,
            self.study.broadcasts[self.found.antenna[at]],
            self.targets.places.at(at),
        )
        if field.diffraction_db[at] <= np.clip(field.reflection_db[at], _NOTICED_DB, _DIP_DB):
            return False
        if self.found.method[at] == Method.QUICK:
            return True  # A null may lie on top of the shadow.
        lat_deg, lon_deg = np.array([place[:2]]).T
        above_ground_m = np.fmax(place.height_m - level_m(self.ground, lat_deg, lon_deg), LOWEST_M)
        range_m = bearing_and_distance(antenna.lat_deg, antenna.lon_deg, lat_deg, lon_deg)[1]
        even_db = float(reflection_db(range_m, above_ground_m, sender_of(antenna))[0])
        return bool(field.free_dbuv_m[at] - field.dbuv_m[at] > max(even_db, 0) + _NOTICED_DB)


@dataclass(frozen=True, eq=False)
class CoverageResult(Warned):
    """What coverage returns. Fields are in dBµV/m.

    - `covered`: whether every approach is, over terrain that is known.
    - `approaches`: each with `name`, `covered`, `min_dbuv_m`, the `method` that gave it, `margin_db`, its `dips`,
      `volume_share`, and the `gaps` in that volume.
    - `field_dbuv_m`: at the place that was asked for, or None; `field_method`: the method that gave it.
    - `warnings`: a list of strings; `warning_details`: the same, as Doubts.
    - `summary()`: the command's JSON, as a dict; `write_csv(path)`: the field along each approach and runway.
    """

    study: Study
    approaches: tuple[ApproachCoverage, ...]
    warnings: list[Doubt]
    field_dbuv_m: float | None = None
    field_method: Method | None = None

    @property
    def covered(self) -> bool:
        return bool(self.approaches) and all(approach.covered for approach in self.approaches)

    def summary(self) -> dict[str, Any]:
        at_place = (
            {"field_dbuv_m": self.field_dbuv_m, "method": self.field_method.key}
            if self.field_method is not None
            else {}
        )
        return {
            "covered": self.covered,
            "required_dbuv_m": limits_dbuv_m(self.study.requirement)[0],
            "approaches": [approach.summary() for approach in self.approaches],
            **at_place,
            **warnings_summary(self.warnings),
        }

    def write_csv(self, path: str | Path) -> None:
        columns = ("approach", "part", "to_go_m", *Position._fields, "field_dbuv_m", "diffraction_db", "reflection_db")
        rows = (
            [approach.name, "runway" if on_runway else "path", *np.round(figures, 7).tolist(), Method(method).key]
            for approach in self.approaches
            for on_runway, method, *figures in zip(
                approach.targets.on_runway,
                approach.found.method,
                approach.targets.to_go_m,
                *approach.targets.places,
                *approach.found.field[:3],
                strict=True,
            )
        )
        write_csv(path, (*columns, "method"), rows)
