"""Where things stand in height: what follows from the terrain, and the profile under a path. It needs no orbits."""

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
    """Along a path, from its start to the threshold. Heights are above sea level."""

    to_go_m: Floats
    path_m: Floats
    terrain_m: Floats  # NaN where unknown.
    decision_m: float
    modelled: bool


@dataclass(frozen=True, eq=False)
class Layout:
    heights_m: dict[Key, float]  # By the key of the station, an approach, a leg or a point.
    profile: Profile | None
    ground: Ground | None = None


def lay_out(study: Study, approach: str | None, monitor: Monitor) -> Layout:
    """As much as can be known of a study that may be unfinished."""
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
    to_go_m = path.stations_m(max(25.0, path.length_m / 1500))
    positions = path.at(to_go_m)
    return Profile(
        to_go_m,
        positions.height_m,
        ground.heights_at(positions.lat_deg, positions.lon_deg),
        path.threshold_height_m + service_model(study, path.approach).decision_height_m,
        ground.modelled,
    )
