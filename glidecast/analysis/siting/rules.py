"""Which rules a site breaks."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache, reduce
from operator import or_
from typing import NamedTuple

import numpy as np
import shapely

from glidecast.analysis.siting.areas import Plane, areas_of, binding_boundary, circle_deg
from glidecast.analysis.siting.broadcast import final_approaches, is_hidden
from glidecast.geo.frames import bearing_and_distance, sea_level_to_ecef_m
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code
from glidecast.scene.airfield import Airfield
from glidecast.scene.ground import Ground
from glidecast.scene.land import load_land
from glidecast.study.flight_path import Positions
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model
from glidecast.study.tables.broadcast import Broadcast
from glidecast.study.tables.siting import Area, Rule
from glidecast.study.tables.station import Station

_SLOPE_REACH_M = 30.0
_FROM_BUILDINGS_M, _FROM_EDGES_M = 100.0, 15.0
_FINAL_HALF_WIDTH_M, _FINAL_SPAN_M = 120.0, (-1000.0, 300.0)
NEEDS_STUDY = Doubt(
    Code.AERONAUTICAL_STUDY,
    "An antenna is above the horizontal or conical surface, so it needs an aeronautical study.",
)


class Outline(NamedTuple):
    """The edge of the ground on which a rule applies."""

    rule: Rule
    name: str
    corners_deg: Floats  # Rows of latitude and longitude.
    holes_deg: tuple[Floats, ...] = ()


class Rules:
    """A study's rules, on its ground."""

    def __init__(self, study: Study, ground: Ground) -> None:
        self._study, self._siting, self._ground = study, study.siting, ground
        self._plane = Plane.of(study)
        self.airfield = Airfield(study, ground)
        self._thresholds = [ground.path(approach).threshold for approach in study.approaches]
        self._allowed = self._plane.ground_of(areas_of(study, "allowed"))
        self._forbidden = _forbidden(self._plane, study.siting.areas)
        self.land = load_land(study, ground.surface)
        self._boundary = binding_boundary(study, self.land)

        by_service_m = service_model(study).max_station_distance_m
        self._max_distance_m = (self._siting.max_distance_m or by_service_m) if self._siting.check_distance else None

    def ground_m(self, lat_deg: Floats, lon_deg: Floats) -> Floats:
        """Return the ground's heights in metres above sea level. They are NaN where the terrain files have none."""
        if self._ground.surface is None:
            return np.full(len(lat_deg), self._ground.level_m)
        return self._ground.heights_at(lat_deg, lon_deg)

    def broken(self, antennas: Positions, with_sight: bool = True) -> Ints:
        """Return, for each reference antenna, the sum of the values of the rules that it breaks.

        It needs no line of sight without `with_sight`, or where the broadcast has its own antenna.
        """
        siting, ground_m = self._siting, self.ground_m(*antennas[:2])
        x_m, y_m = self._plane.metres(*antennas[:2])
        found = [
            (Rule.NO_TERRAIN, np.isnan(ground_m)),
            (Rule.NOT_ALLOWED, ~shapely.intersects_xy(self._allowed, x_m, y_m) & (not self._allowed.is_empty)),
            (
                Rule.FORBIDDEN,
                np.isin(np.arange(len(x_m)), self._forbidden.query(shapely.points(x_m, y_m), "intersects")[0]),
            ),
            (Rule.OBSTACLE, self.in_obstacle(antennas)),
        ]
        if self._boundary:
            found.append((Rule.OUTSIDE_BOUNDARY, ~self._boundary.covers(*antennas[:2])))
        if siting.check_runway:
            found += [
                (ceiling.surface.rule, antennas.height_m > ceiling.height_m)
                for ceiling in self.airfield.ceilings(*antennas[:2])
            ]
        if self._max_distance_m:
            ecef_m = sea_level_to_ecef_m(*antennas)
            distances_m = [np.linalg.norm(ecef_m - threshold.ecef_m(), axis=1) for threshold in self._thresholds]
            found.append((Rule.DISTANCE, np.max(distances_m, axis=0) > self._max_distance_m))
        if siting.check_slope:
            found.append((Rule.SLOPE, self._slope_deg(x_m, y_m) > siting.max_slope_deg))
        if siting.check_broadcast and with_sight and not self._study.broadcasts:
            if siting.broadcast_height_m is not None:
                antennas = antennas._replace(height_m=ground_m + siting.broadcast_height_m)
            found.append((Rule.BROADCAST, is_hidden(self._ground, self._plane, antennas, self._finals)))
        values = [self.land.occupied(*antennas[:2]), *(rule.value * breaks for rule, breaks in found)]
        return np.asarray(np.bitwise_or.reduce(values), np.int32)

    def broken_on_a_grid(self, antennas: Positions) -> Ints:
        """Return what `broken` does, without the slow test of the line of sight where the ground is occupied."""
        broken = self.land.occupied(*antennas[:2]).astype(np.int32)
        for with_sight, which in ((True, broken == 0), (False, broken != 0)):
            if which.any():
                broken[which] = self.broken(Positions(*(values[which] for values in antennas)), with_sight)
        return broken

    @property
    def is_bounded(self) -> bool:
        """Whether the antennas must stay inside a boundary or inside allowed areas."""
        return bool(self._boundary or not self._allowed.is_empty)

    def is_cramped(self, lat_deg: Floats, lon_deg: Floats) -> Bools:
        """Return whether each place is close to a building, or at the very edge of the ground that can be built on.

        No rule forbids such a place. But walls reflect the signals, and the edges on a map are a few metres off.
        """
        cramped = self.land.near_a_building(lat_deg, lon_deg, _FROM_BUILDINGS_M)
        if water := self.land.probable_water:  # The terrain places a shore only to within one of its cells.
            cramped |= water.wetness_at(lat_deg, lon_deg) > 0
        x_m, y_m = self._plane.metres(lat_deg, lon_deg)
        for east_m, north_m in _FROM_EDGES_M * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)]):
            beside = self._plane.degrees(x_m + east_m, y_m + north_m)
            cramped |= self.land.occupied(*beside) != 0
            if self._boundary:
                cramped |= ~self._boundary.covers(*beside)
        return cramped

    def broken_by_masts(self, masts: Positions) -> Ints:
        """Return what `broken` does, but for broadcast antennas, which may stand at any distance."""
        return np.asarray(self.broken(masts, with_sight=False) & ~np.int32(Rule.DISTANCE.value))

    def broken_by_broadcast(self, antenna: Broadcast) -> Rule:
        broken = Rule(int(self.broken_by_masts(self.tops_of([antenna]))[0]))
        places = (mast.place for mast in self._study.station.masts if mast.place)
        nearest_m = min((float(bearing_and_distance(*antenna.place, *place)[1]) for place in places), default=np.inf)
        return broken | Rule.TRANSMITTER if nearest_m < self._study.requirement.transmitter_distance_m else broken

    def tops_of(self, antennas: Sequence[Broadcast]) -> Positions:
        lat_deg, lon_deg, mast_m = np.array([(*antenna.place, antenna.above_ground_m) for antenna in antennas]).T
        return Positions(lat_deg, lon_deg, self.ground_m(lat_deg, lon_deg) + mast_m)

    def needs_study(self, antennas: Positions) -> Bools:
        """Return whether each antenna needs an aeronautical study, being above the horizontal or conical surface."""
        ceilings = self.airfield.ceilings(*antennas[:2]) if self._siting.check_runway else []
        lowest_m = np.min(
            [ceiling.height_m for ceiling in ceilings if not ceiling.surface.rule], axis=0, initial=np.inf
        )
        return np.asarray(antennas.height_m > lowest_m)

    def under_finals(self, lat_deg: Floats, lon_deg: Floats) -> Bools:
        """Return whether each place lies under the last part of a final approach.

        An offset final approach leaves its runway's surfaces, but no design should stand under it.
        """
        under = np.zeros(len(lat_deg), bool)
        for path in map(self._ground.path, self._study.approaches if self._siting.check_runway else ()):
            along_m, left_m, _ = path.in_frame_m(sea_level_to_ecef_m(lat_deg, lon_deg, path.threshold_height_m)).T
            under |= (
                (np.abs(left_m) < _FINAL_HALF_WIDTH_M) & (_FINAL_SPAN_M[0] < along_m) & (along_m < _FINAL_SPAN_M[1])
            )
        return under

    def station_needs_study(self) -> bool:
        tops = [self._ground.top_of(mast) for mast in self._study.station.masts]
        tops += self.tops_of(self._study.broadcasts).each() if self._study.broadcasts else []
        return bool(self.needs_study(Positions.of(*tops)).any())

    @cached_property
    def _finals(self) -> Positions:
        return final_approaches(self._study, self._ground)

    def broken_by(self, station: Station) -> Rule:
        """Return the rules that any of the station's antennas breaks. A line of sight from one of them is enough."""
        self._ground.antenna(station)
        each = [Rule(int(rules)) for rules in self.broken(Positions.of(*map(self._ground.top_of, station.masts)))]
        broken = reduce(or_, each)
        return broken if all(Rule.BROADCAST in rules for rules in each) else broken & ~Rule.BROADCAST

    def breaches(self) -> list[tuple[str, Rule]]:
        """Return the title and the broken rules of the station, and of each of its antennas, that breaks any."""
        station = self._study.station
        of_station = self.broken_by(station)
        found = [("the station", of_station & Rule.BROADCAST if station.antennas else of_station)]
        for antenna in station.antennas:
            own = self.broken(Positions.of(self._ground.top_of(antenna)), with_sight=False)
            found.append((antenna.title, Rule(int(own[0]))))
        found += [
            (f"broadcast antenna {broadcast.name!r}", self.broken_by_broadcast(broadcast))
            for broadcast in self._study.broadcasts
        ]
        return [(title, broken) for title, broken in found if broken]

    def outlines(self) -> tuple[Outline, ...]:
        outlines = [
            Outline(surface.rule, f"{surface.title} of {runway}", corners_deg)
            for surface, runway, corners_deg in self.airfield.outlines(self._siting.radius_m)
            if surface.rule and self._siting.check_runway
        ]
        if limit_m := self._max_distance_m:
            outlines += [
                Outline(
                    Rule.DISTANCE,
                    f"{limit_m / 1000:g} km from {approach.name}",
                    circle_deg(approach.lat_deg, approach.lon_deg, limit_m),
                )
                for approach in self._study.approaches
            ]
        for name, (outline, *holes) in self.land.boundary_rings_deg() if self._boundary else ():
            outlines.append(Outline(Rule.OUTSIDE_BOUNDARY, name, outline, tuple(holes)))
        for area in (area for area in self._siting.areas if area.kind != "shown"):
            rule = Rule.NOT_ALLOWED if area.kind == "allowed" else Rule.FORBIDDEN
            if not area.width_m:
                outlines.append(Outline(rule, area.name, np.array(area.outline), tuple(map(np.array, area.holes))))
                continue
            band = self._plane.ground_of([area])
            rings = [np.column_stack(self._plane.degrees(*ring.xy))[:-1] for ring in shapely.get_rings(band)]
            outlines += [Outline(rule, area.name, ring, tuple(rings[1:])) for ring in rings[:1]]
        return tuple(outlines)

    def warnings(self) -> list[Doubt]:
        warnings = list(self.airfield.warnings) if self._siting.check_runway else []
        warnings += self.land.warnings
        for area in self._siting.areas:
            # An area so far off forbids nothing, though its owner thinks that it does.
            if np.hypot(*self._plane.metres(*np.transpose(area.outline))).min() > 100_000:
                warnings.append(
                    Doubt(
                        Code.AREA_FAR,
                        f"Area {area.name!r} is over 100 km away. Check the order of latitude and longitude.",
                    )
                )
        return warnings

    def in_obstacle(self, antennas: Positions) -> Bools:
        inside = np.zeros(len(antennas.height_m), bool)
        for blocks in self._ground.obstacles:
            site, block = blocks.holding(antennas.lat_deg, antennas.lon_deg)
            inside[site[antennas.height_m[site] < blocks.tops_m[block]]] = True
        return inside

    def _slope_deg(self, x_m: Floats, y_m: Floats) -> Floats:
        """Return the ground's slope in degrees. At the terrain's edge, it is measured on the side that is known."""
        steps_m = _SLOPE_REACH_M * np.array([[-1.0], [0.0], [1.0]])
        gradients = []
        for lat_deg, lon_deg in (self._plane.degrees(x_m + steps_m, y_m), self._plane.degrees(x_m, y_m + steps_m)):
            before, after = np.diff(self._ground.heights_at(lat_deg, lon_deg), axis=0) / _SLOPE_REACH_M
            gradients.append((np.fmin(before, after) + np.fmax(before, after)) / 2)
        return np.asarray(np.degrees(np.arctan(np.hypot(*gradients))))


@lru_cache(maxsize=4)
def _forbidden(plane: Plane, areas: tuple[Area, ...]) -> shapely.STRtree:
    """Return an index of the forbidden areas. It is cached, because an airfield's map can have thousands."""
    return shapely.STRtree([plane.ground_of([area]) for area in areas if area.kind == "forbidden"])
