"""The heights of the things in a study, and the profile of the ground under a path. No orbits are needed for them."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

from glidecast.runtime.arrays import Floats
from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor
from glidecast.scene.ground import Ground, load_ground, point_position
from glidecast.study.flight_path import FlightPath
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model
from glidecast.study.validation import Key


@dataclass(frozen=True, eq=False)
class Profile:
    """The heights along a path, from its start to the threshold, in metres above sea level."""

    to_go_m: Floats  # The distance along the path that remains to the threshold.
    path_m: Floats
    terrain_m: Floats  # NaN where the terrain is unknown.
    decision_m: float  # The height at which the pilot must decide whether to land.
    modelled: bool  # Whether the terrain was generated rather than surveyed.


@dataclass(frozen=True, eq=False)
class Layout:
    """The heights in metres above sea level that a study's settings lead to, and the profile of one approach."""

    heights_m: dict[Key, float]  # By the key of the station, an approach, a leg or a point.
    profile: Profile | None
    ground: Ground | None = None


def lay_out(study: Study, approach: str | None, monitor: Monitor) -> Layout:
    """Return the Layout for the named approach, or the first. What an unfinished study cannot give is left out."""
    heights_m: dict[Key, float] = {}
    profile = None
    ground = None
    with suppress(InputError):
        ground = load_ground(study, monitor)
        with suppress(InputError):
            heights_m["station",] = ground.antenna(study.station).height_m
            for key, mast in study.station.masts_by_key.items():
                heights_m[key] = ground.top_of(mast).height_m
        chosen = study.approach_named(approach)
        path, key = ground.path(chosen), ("approach", study.approaches.index(chosen))
        heights_m[key] = path.threshold_height_m
        for index, height_m in enumerate(path.at(path.fixes_to_go_m).height_m[:-1]):
            heights_m[*key, "leg", index] = float(height_m)
        for index, point in enumerate(study.points[:100]):
            if point.height_m is None and study.approach_named(point.approach) is chosen:
                heights_m["point", index] = point_position(point, path).height_m
        profile = path_profile(study, ground, path)
    return Layout(heights_m, profile, ground)


def path_profile(study: Study, ground: Ground, path: FlightPath) -> Profile:
    """Return the heights of a path and of the terrain under it, at steps of at least 25 m."""
    to_go_m = path.stations_m(max(25.0, path.length_m / 1500))
    positions = path.at(to_go_m)
    return Profile(
        to_go_m,
        positions.height_m,
        ground.heights_at(positions.lat_deg, positions.lon_deg),
        path.threshold_height_m + service_model(study, path.approach).decision_height_m,
        ground.modelled,
    )
