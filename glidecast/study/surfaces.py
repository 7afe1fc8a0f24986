"""The obstacle limitation surfaces around runways: how high anything may stand, and by which surface."""

from __future__ import annotations

import math
from collections.abc import Callable
from enum import Enum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from glidecast.geo.frames import FOOT_M, approach_axes, geodetic_to_ecef_m, travel
from glidecast.runtime.arrays import Floats
from glidecast.study.runways import lands_on
from glidecast.study.schema import Study
from glidecast.study.tables.pavement import Pavement
from glidecast.study.tables.siting import Rule, Siting

# Each edge of a surface spreads by this share of the distance from the strip.
_APPROACH_SPREAD, _TAKEOFF_SPREAD = 0.15, 0.125
_TAKEOFF_HALF_M, _TAKEOFF_LENGTH_M = (90.0, 600.0), 15_000.0
_CONICAL_GRADIENT = 0.05
_ONE_AERODROME_M = 2500.0
# Runways slope by this much at most; more is a fault of the terrain, which must not lift the surfaces.
_STEEPEST_RUNWAY = 0.02


class LimitationSurface(Enum):
    """A surface around a runway, with the siting rule that an antenna in or above it breaks.

    The last two break no rule. An antenna above them only needs an aeronautical study.
    """

    STRIP = "strip", Rule.STRIP
    END_SAFETY_AREA = "end safety area", Rule.END_SAFETY_AREA
    APPROACH_LIGHTS = "approach lights", Rule.APPROACH_LIGHTS
    APPROACH = "approach surface", Rule.APPROACH_SURFACE
    TAKEOFF = "take-off surface", Rule.TAKEOFF_SURFACE
    SIDE = "transitional surface", Rule.SIDE_SURFACE
    HORIZONTAL = "horizontal surface", Rule(0)
    CONICAL = "conical surface", Rule(0)

    def __init__(self, title: str, rule: Rule) -> None:
        self.title, self.rule = title, rule


class Standard(NamedTuple):
    """The dimensions that a standard gives the surfaces of a precision approach runway."""

    strip_half_m: float
    strip_end_m: float
    end_safety_m: float  # The length of the end safety area beyond the pavement.
    end_safety_half_m: float | None  # Its half-width. None means that this is the runway's width.
    lights_m: float  # The length of the approach lights before the threshold.
    lights_half_m: float
    approach: tuple[tuple[float, float], ...]  # The length in metres and the gradient of each section.
    takeoff: float | None  # The gradient of the take-off surface, or None if the standard has none.
    side_run: float  # The transitional surface rises by 1 m in this many metres.
    horizontal_m: float  # The height of the horizontal surface above the aerodrome.
    horizontal_radius_m: float
    conical_width_m: float


_STANDARDS = {
    "icao": Standard(
        strip_half_m=140,
        strip_end_m=60,
        end_safety_m=300,
        end_safety_half_m=None,
        lights_m=960,
        lights_half_m=60,
        approach=((3000, 0.02), (3600, 0.025), (8400, 0)),
        takeoff=0.02,
        side_run=7,
        horizontal_m=45,
        horizontal_radius_m=4000,
        conical_width_m=2000,
    ),
    "faa": Standard(
        strip_half_m=500 * FOOT_M,
        strip_end_m=200 * FOOT_M,
        end_safety_m=1000 * FOOT_M,
        end_safety_half_m=250 * FOOT_M,
        lights_m=2600 * FOOT_M,
        lights_half_m=200 * FOOT_M,
        approach=((10_000 * FOOT_M, 1 / 50), (40_000 * FOOT_M, 1 / 40)),
        takeoff=None,
        side_run=7,
        horizontal_m=150 * FOOT_M,
        horizontal_radius_m=10_000 * FOOT_M,
        conical_width_m=4000 * FOOT_M,
    ),
}


# The field of a Standard that each setting of [siting] replaces. The approach's run is handled apart.
_FIELDS = {
    "strip_half_width_m": "strip_half_m", "strip_end_m": "strip_end_m", "side_run": "side_run",
    "end_safety_m": "end_safety_m", "approach_lights_m": "lights_m",
}  # fmt: skip


def standard_of(siting: Siting) -> Standard:
    """Return the chosen standard, with every figure that the study gives in place of the standard's own."""
    standard = _STANDARDS[siting.surfaces]
    own = {field: siting.typed(key) for key, field in _FIELDS.items() if siting.typed(key) is not None}
    if (run := siting.typed("approach_run")) is not None:
        own["approach"] = ((sum(length_m for length_m, _ in standard.approach), 1 / run),)
        own["takeoff"] = standard.takeoff and 1 / run
    return standard._replace(**own)


def standard_figure(siting: Siting, key: str) -> float:
    """Return the figure that applies where this setting is left out. An approach's run is that of its first section."""
    standard = _STANDARDS[siting.surfaces]
    return round(float(1 / standard.approach[0][1] if key == "approach_run" else getattr(standard, _FIELDS[key])), 6)


class LaidRunway(NamedTuple):
    """A runway whose heights are settled."""

    pavement: Pavement
    course_deg: float
    length_m: float
    heights_m: tuple[float, float]  # The heights of its two ends above sea level.

    def offsets_m(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> tuple[Floats, Floats]:
        """Return the distances in metres from the first end, along the centreline and to the right of it."""
        start = self.pavement.ends[0][:2]
        frame_m = geodetic_to_ecef_m(lat_deg, lon_deg, 0.0) - geodetic_to_ecef_m(start[0], start[1], 0.0)
        along_m, left_m, up_m = np.moveaxis(frame_m @ approach_axes(start[0], start[1], self.course_deg).T, -1, 0)
        return np.where(up_m < -1e5, 1e7, along_m), -left_m  # The far side of the Earth is not near.

    def places_deg(self, along_m: ArrayLike, right_m: ArrayLike) -> Floats:
        """Return rows of latitude and longitude in degrees for offsets like those that offsets_m gives."""
        bearing_deg = self.course_deg + np.degrees(np.arctan2(right_m, along_m))
        start = self.pavement.ends[0]
        return np.column_stack(travel(start[0], start[1], bearing_deg, np.hypot(along_m, right_m)))

    def height_m(self, along_m: Floats) -> Floats:
        """Return the centreline's height in metres above sea level, at these distances from the first end."""
        return np.asarray(np.interp(along_m, (0.0, self.length_m), self.heights_m))

    def distance_m(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Floats:
        """Return the distance in metres from each place to the nearest point of the centreline."""
        along_m, right_m = self.offsets_m(lat_deg, lon_deg)
        return np.asarray(np.hypot(along_m - along_m.clip(0, self.length_m), right_m))

    def is_beside(self, other: LaidRunway) -> bool:
        """Return whether the other runway is near enough to belong to the same aerodrome."""
        return bool(self.distance_m(*np.transpose([end[:2] for end in other.pavement.ends])).min() < _ONE_AERODROME_M)


class Ceiling(NamedTuple):
    """The height of one surface of one runway, at each of some places."""

    surface: LimitationSurface
    runway: str
    height_m: Floats  # Above sea level. Minus infinity where nothing may stand, and infinity outside the surface.


class Surfaces:
    """The surfaces of runways whose heights are settled."""

    def __init__(self, study: Study, runways: list[LaidRunway]) -> None:
        self.standard, self.runways = standard_of(study.siting), runways
        # Other airfields nearby have strips and approaches, but this aerodrome's own runways set its level.
        own = [
            runway
            for runway in self.runways
            if any(lands_on(approach, runway.pavement) for approach in study.approaches)
        ]
        self.own_runways = [runway for runway in self.runways if any(map(runway.is_beside, own))] or self.runways

    def ceilings(self, lat_deg: Floats, lon_deg: Floats) -> list[Ceiling]:
        """Return the heights of every surface of every runway at these places."""
        return [ceiling for runway in self.runways for ceiling in self._around(runway, lat_deg, lon_deg)]

    def lowest(
        self, lat_deg: float, lon_deg: float, binding: bool = False
    ) -> tuple[float, LimitationSurface, str] | None:
        """Return the height in metres above sea level, the kind and the runway of the lowest surface at a place.

        Returns None if no surface is there. With `binding`, surfaces that break no siting rule are left out.
        """
        found = [
            (float(ceiling.height_m[0]), ceiling.surface, ceiling.runway)
            for ceiling in self.ceilings(np.array([lat_deg]), np.array([lon_deg]))
            if ceiling.height_m[0] < math.inf and (ceiling.surface.rule or not binding)
        ]
        return min(found, key=lambda entry: entry[0], default=None)

    def distance_m(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Floats:
        """Return the distance in metres from each place to the nearest centreline of this aerodrome."""
        distances_m = [runway.distance_m(lat_deg, lon_deg) for runway in self.own_runways]
        return np.asarray(np.min(distances_m, axis=0)) if distances_m else np.zeros(np.shape(lat_deg))

    def outlines(self, reach_m: float = math.inf) -> list[tuple[LimitationSurface, str, Floats]]:
        """Return each surface with its runway's name and its corners, as rows of latitude and longitude.

        The surfaces beyond the runway's ends are cut off after `reach_m` metres.
        """
        return [
            (surface, runway.pavement.name, runway.places_deg(*np.transpose(corners_m)))
            for runway in self.runways
            for surface, corners_m in self._outlines_m(runway, reach_m)
        ]

    def _top_m(self, runway: LaidRunway) -> float:
        """Return the height of the horizontal surface in metres above sea level."""
        of_aerodrome = self.own_runways if runway in self.own_runways else [runway]
        return max(max(other.heights_m) for other in of_aerodrome) + self.standard.horizontal_m

    def _around(self, runway: LaidRunway, lat_deg: Floats, lon_deg: Floats) -> list[Ceiling]:
        """Return the heights of one runway's surfaces at these places."""
        rules, pavement, top_m = self.standard, runway.pavement, self._top_m(runway)
        along_m, right_m = runway.offsets_m(lat_deg, lon_deg)
        aside_m, base_m = np.maximum(np.abs(right_m) - pavement.doubt_m, 0), runway.height_m(along_m)
        # A place is past_m beyond the pavement's end, and beyond_m beyond the strip's end. It is outside_m to the side
        # of the strip, or of the approach surface that widens from the strip's end.
        past_m = np.maximum(np.maximum(-along_m, along_m - runway.length_m), 0)
        beyond_m = np.maximum(past_m - rules.strip_end_m, 0)
        outside_m = aside_m - rules.strip_half_m - _APPROACH_SPREAD * beyond_m
        lengths_m, gradients = np.transpose([(0, 0), *rules.approach])
        approach_m = base_m + np.interp(beyond_m, lengths_m.cumsum(), (lengths_m * gradients).cumsum())
        side_m = approach_m + outside_m / rules.side_run
        lights_m = rules.lights_m - np.where(along_m < 0, pavement.first_displaced_m, pavement.second_displaced_m)
        takeoff_half_m = np.minimum(_TAKEOFF_HALF_M[0] + _TAKEOFF_SPREAD * beyond_m, _TAKEOFF_HALF_M[1])
        outer_m = np.hypot(past_m, aside_m) - rules.horizontal_radius_m
        off_end = beyond_m > 0
        found = {
            LimitationSurface.STRIP: (~off_end & (outside_m <= 0), -np.inf),
            LimitationSurface.END_SAFETY_AREA: (
                off_end & (past_m <= rules.end_safety_m) & (aside_m <= (rules.end_safety_half_m or pavement.width_m)),
                -np.inf,
            ),
            LimitationSurface.APPROACH_LIGHTS: (
                off_end & (past_m <= lights_m) & (aside_m <= rules.lights_half_m),
                -np.inf,
            ),
            LimitationSurface.APPROACH: (off_end & (outside_m <= 0) & (beyond_m <= lengths_m.sum()), approach_m),
            LimitationSurface.TAKEOFF: (
                off_end & bool(rules.takeoff) & (aside_m <= takeoff_half_m) & (beyond_m <= _TAKEOFF_LENGTH_M),
                base_m + beyond_m * (rules.takeoff or 0),
            ),
            LimitationSurface.SIDE: ((outside_m > 0) & (side_m <= top_m), side_m),
            LimitationSurface.HORIZONTAL: (outer_m <= 0, top_m),
            LimitationSurface.CONICAL: (
                (outer_m > 0) & (outer_m <= rules.conical_width_m),
                top_m + _CONICAL_GRADIENT * outer_m,
            ),
        }
        return [
            Ceiling(surface, pavement.name, np.where(inside, height_m, np.inf))
            for surface, (inside, height_m) in found.items()
            if surface.rule or runway in self.own_runways
        ]

    def _outlines_m(
        self, runway: LaidRunway, reach_m: float
    ) -> list[tuple[LimitationSurface, list[tuple[float, float]]]]:
        """Return the corners of one runway's surfaces, in metres along its centreline and to the right of it."""
        rules, pavement, length_m = self.standard, runway.pavement, runway.length_m
        end_m, half_m = rules.strip_end_m, rules.strip_half_m

        def shape(*edge: tuple[float, float]) -> list[tuple[float, float]]:
            """Return the corners of a surface that is symmetrical about the centreline, from its right edge."""
            right = [(along_m, aside_m + pavement.doubt_m) for along_m, aside_m in edge]
            return right + [(along_m, -aside_m) for along_m, aside_m in right[::-1]]

        far_m = min(reach_m, sum(length_m for length_m, _ in rules.approach))
        safety_m, (narrow_m, wide_m) = rules.end_safety_half_m or pavement.width_m, _TAKEOFF_HALF_M
        climb_m = [0.0, min((wide_m - narrow_m) / _TAKEOFF_SPREAD, reach_m), min(_TAKEOFF_LENGTH_M, reach_m)]
        outlines, side = [(LimitationSurface.STRIP, shape((-end_m, half_m), (length_m + end_m, half_m)))], []
        ends = (0.0, -1, pavement.first_displaced_m), (length_m, 1, pavement.second_displaced_m)
        for (at_m, out, displaced_m), height_m in zip(ends, runway.heights_m, strict=True):
            edges = {
                LimitationSurface.END_SAFETY_AREA: [(0.0, safety_m), (rules.end_safety_m - end_m, safety_m)],
                LimitationSurface.APPROACH_LIGHTS: [
                    (out_m, rules.lights_half_m) for out_m in (0, rules.lights_m - displaced_m - end_m)
                ],
                LimitationSurface.APPROACH: [(out_m, half_m + _APPROACH_SPREAD * out_m) for out_m in (0, far_m)],
                LimitationSurface.TAKEOFF: [
                    (out_m, min(narrow_m + _TAKEOFF_SPREAD * out_m, wide_m)) for out_m in climb_m
                ],
            }
            outlines += [
                (surface, shape(*((at_m + out * (end_m + beyond_m), aside_m) for beyond_m, aside_m in edge)))
                for surface, edge in edges.items()
                if edge[-1][0] > 0 and (rules.takeoff or surface != LimitationSurface.TAKEOFF)
            ]
            rise_m = self._top_m(runway) - height_m
            meets_m = rise_m / rules.approach[0][1]
            side += [
                (at_m + out * end_m, half_m + rise_m * rules.side_run),
                (at_m + out * (end_m + meets_m), half_m + _APPROACH_SPREAD * meets_m),
            ]
        outlines.append((LimitationSurface.SIDE, shape(*sorted(side))))
        turn = np.radians(np.arange(0, 91, 5))
        for surface, more_m in (
            (LimitationSurface.HORIZONTAL, 0.0),
            (LimitationSurface.CONICAL, rules.conical_width_m),
        ):
            arc_m = (rules.horizontal_radius_m + more_m) * np.column_stack([np.cos(turn), np.sin(turn)])
            edge_m = [(-x, y) for x, y in arc_m.tolist()] + [(length_m + x, y) for x, y in arc_m[::-1].tolist()]
            outlines += [(surface, shape(*edge_m))] if runway in self.own_runways else []
        return outlines


def laid_runway(pavement: Pavement, terrain_m: Floats, level_m: Callable[[], float]) -> LaidRunway:
    """Settle the heights of a runway's ends. An end with no height takes the terrain's rise from the other end.

    `terrain_m` holds the terrain's height under each end, or NaN. `level_m` gives the airport's height.
    """
    length_m = pavement.length_m
    given_m = np.array([(*end, np.nan)[2] for end in pavement.ends])
    if np.isnan(given_m).all():
        given_m[0] = np.nan_to_num(np.fmin(*terrain_m) if np.isnan(terrain_m[0]) else terrain_m[0], nan=level_m())
    rise_m = np.minimum(np.nan_to_num(terrain_m - terrain_m[::-1]), _STEEPEST_RUNWAY * length_m)
    first_m, second_m = np.where(np.isnan(given_m), given_m[::-1] + rise_m, given_m).tolist()
    return LaidRunway(pavement, pavement.course_deg, length_m, (first_m, second_m))
