"""Which rules a site breaks."""

from __future__ import annotations

from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np
import shapely

from glidecast.analysis.siting.areas import Plane, circle_deg, outlines_of
from glidecast.analysis.siting.broadcast import final_approaches, is_hidden
from glidecast.analysis.siting.runways import APPROACH_SURFACE_M, runways_of
from glidecast.geo.frames import sea_level_to_ecef_m
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code
from glidecast.scene.gbas import GAST_D_RANGE_M
from glidecast.scene.ground import Ground
from glidecast.study.flight_path import Positions
from glidecast.study.places import approach_key
from glidecast.study.schema import Study
from glidecast.study.siting import Rule
from glidecast.study.station import Station

_SLOPE_REACH_M = 30.0


class Outline(NamedTuple):
    """The edge of the ground on which a rule applies."""

    rule: Rule
    name: str
    corners_deg: Floats  # Rows of latitude and longitude.


def broken_by_station(study: Study, ground: Ground) -> Rule:
    """The rules that the study's own station breaks."""
    return Rules(study, ground).broken_by(study.station)


class Rules:
    """A study's rules, on its ground."""

    def __init__(self, study: Study, ground: Ground) -> None:
        self._study, self._siting, self._ground = study, study.siting, ground
        self._plane = Plane.of(study)
        self._runways = runways_of(study, ground) if study.siting.check_runway else []
        self._thresholds = [ground.path(approach).threshold for approach in study.approaches]
        self._finals = final_approaches(study, ground)
        self._allowed = self._plane.shape(outlines_of(study, "allowed"))
        self._forbidden = self._plane.shape(outlines_of(study, "forbidden"))
        self._footprints = shapely.STRtree([self._plane.shape([block.outline_deg]) for block in ground.blocks])
        by_service_m = None if study.service.type == "C" else GAST_D_RANGE_M
        self._max_distance_m = (self._siting.max_distance_m or by_service_m) if self._siting.check_distance else None

    def ground_m(self, lat_deg: Floats, lon_deg: Floats) -> Floats:
        """NaN where there are terrain files, but no height."""
        if self._ground.surface is None:
            return np.full(len(lat_deg), self._ground.level_m)
        return self._ground.heights_at(lat_deg, lon_deg)

    def broken(self, antennas: Positions) -> Ints:
        """For each antenna, the sum of the rules that it breaks."""
        siting, ground_m = self._siting, self.ground_m(*antennas[:2])
        x_m, y_m = self._plane.metres(*antennas[:2])
        found = [
            (Rule.NO_TERRAIN, np.isnan(ground_m)),
            (Rule.NOT_ALLOWED, ~shapely.intersects_xy(self._allowed, x_m, y_m) & (not self._allowed.is_empty)),
            (Rule.FORBIDDEN, shapely.intersects_xy(self._forbidden, x_m, y_m)),
            (Rule.OBSTACLE, self._in_obstacle(x_m, y_m, antennas.height_m)),
            *(pair for runway in self._runways for pair in runway.broken(siting, antennas).items()),
        ]
        if self._max_distance_m:
            ecef_m = sea_level_to_ecef_m(*antennas)
            distances_m = [np.linalg.norm(ecef_m - threshold.ecef_m(), axis=1) for threshold in self._thresholds]
            found.append((Rule.DISTANCE, np.max(distances_m, axis=0) > self._max_distance_m))
        if siting.check_slope:
            found.append((Rule.SLOPE, self._slope_deg(x_m, y_m) > siting.max_slope_deg))
        if siting.check_broadcast:
            if siting.broadcast_height_m is not None:
                antennas = antennas._replace(height_m=ground_m + siting.broadcast_height_m)
            found.append((Rule.BROADCAST, is_hidden(self._ground, self._plane, antennas, self._finals)))
        return np.asarray(np.bitwise_or.reduce([rule.value * breaks for rule, breaks in found]), np.int16)

    def broken_by(self, station: Station) -> Rule:
        """By any of its antennas. One line of sight is enough, though: the broadcast needs only one mast."""
        self._ground.antenna(station)
        each = [Rule(int(rules)) for rules in self.broken(Positions.of(*map(self._ground.top_of, station.masts)))]
        broken = reduce(or_, each)
        return broken if all(Rule.BROADCAST in rules for rules in each) else broken & ~Rule.BROADCAST

    def outlines(self) -> tuple[Outline, ...]:
        reach_m = min(self._siting.radius_m, APPROACH_SURFACE_M)
        outlines = [
            Outline(rule, f"{rule.key.replace('_', ' ')} of {runway.approach.name}", corners_deg)
            for runway in self._runways
            for rule, corners_deg in runway.outlines_deg(self._siting, reach_m)
        ]
        if limit_m := self._max_distance_m:
            outlines += [
                Outline(
                    Rule.DISTANCE,
                    f"{limit_m / 1000:g} km from {one.name}",
                    circle_deg(one.lat_deg, one.lon_deg, limit_m),
                )
                for one in self._study.approaches
            ]
        for area in self._siting.areas:
            rule = Rule.NOT_ALLOWED if area.kind == "allowed" else Rule.FORBIDDEN
            outlines.append(Outline(rule, area.name, np.array(area.outline)))
        return tuple(outlines)

    def warnings(self) -> list[Doubt]:
        warnings = [
            Doubt(
                Code.RUNWAY_ASSUMED,
                f"Approach {runway.approach.name!r} has no runway_length_m, so its strip is that of a level runway "
                f"{runway.length_m:,.0f} m long.",
                approach_key(runway.approach, "runway_length_m"),
            )
            for runway in self._runways
            if runway.assumed
        ]
        for area in self._siting.areas:
            # An area so far off forbids nothing, though its owner thinks that it does.
            if self._plane.shape([area.outline]).distance(shapely.Point(0, 0)) > 100_000:
                warnings.append(
                    Doubt(
                        Code.AREA_FAR,
                        f"Area {area.name!r} is over 100 km away. Check the order of latitude and longitude.",
                    )
                )
        return warnings

    def _in_obstacle(self, x_m: Floats, y_m: Floats, height_m: Floats) -> Bools:
        site, block = self._footprints.query(shapely.points(x_m, y_m), "intersects")
        tops_m = np.array([one.top_m for one in self._ground.blocks])
        return np.isin(np.arange(len(x_m)), site[height_m[site] < tops_m[block]])

    def _slope_deg(self, x_m: Floats, y_m: Floats) -> Floats:
        """At the terrain's edge, from the side that is known."""
        steps_m = _SLOPE_REACH_M * np.array([[-1.0], [0.0], [1.0]])
        gradients = []
        for lat_deg, lon_deg in (self._plane.degrees(x_m + steps_m, y_m), self._plane.degrees(x_m, y_m + steps_m)):
            before, after = np.diff(self._ground.heights_at(lat_deg, lon_deg), axis=0) / _SLOPE_REACH_M
            gradients.append((np.fmin(before, after) + np.fmax(before, after)) / 2)
        return np.asarray(np.degrees(np.arctan(np.hypot(*gradients))))
