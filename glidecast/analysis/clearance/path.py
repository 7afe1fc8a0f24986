"""Whether a path can be flown: its clearance above the ground, its turns and its gradients.

The limits are commonly quoted values of procedure design, and have not been checked against their standard.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from glidecast.analysis.clearance.footprints import footprints_of
from glidecast.analysis.clearance.penetrations import TERRAIN
from glidecast.analysis.clearance.posts import edge_without_terrain_m, posts_under
from glidecast.analysis.clearance.procedure import Procedure
from glidecast.clearance.surfaces import INTERMEDIATE_CLEARANCE_M
from glidecast.clearance.tracks import MAX_BANK_DEG, Track, Turn
from glidecast.geo.frames import NAUTICAL_MILE_M
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.runtime.work import Monitor
from glidecast.scene.ground import Ground
from glidecast.scene.ground_checks import height_error_m

# The legs before the final need their clearance this far to either side.
CORRIDOR_HALF_WIDTH_M = 0.3 * NAUTICAL_MILE_M
MAX_DESCENT_PERCENT = 10.0
MAX_CORNER_DEG = 15.0
# A leg counts as climbing if it gains more than this, so that rounding does not make a level leg climb.
_LEVEL_M = 1.0
# Where the path is lower than this above the threshold, terrain blocks it only by more than the terrain's own error.
_NEAR_THE_GROUND_M = 30.0
_TOUCHING_M = 0.05


class LeastClearance(NamedTuple):
    """The place where a part of the path comes nearest to the terrain or an obstacle."""

    clearance_m: float  # It is negative where the path is lower than the terrain or the obstacle.
    to_go_m: float  # Along the path to the threshold.
    lat_deg: float  # Of the terrain or the obstacle.
    lon_deg: float
    name: str
    is_terrain: bool

    @property
    def what(self) -> str:
        return "the terrain" if self.is_terrain else f"obstacle {self.name!r}"


class LegFigures(NamedTuple):
    title: str  # Such as "leg 2", or "leg 2 (WI751)".
    length_m: float
    descent_percent: float  # It is negative for a climb.
    turn: Turn | None  # None for a straight leg.
    corner_deg: float  # The sudden change of direction at its end.


@dataclass(frozen=True, eq=False)
class PathFindings:
    """What was found along the path, from its start to the threshold."""

    under_path: LeastClearance | None  # Straight under the whole path. None if nothing is known there.
    beside_legs: LeastClearance | None  # Within 0.3 NM of the legs before the final, with the terrain margin.
    legs: tuple[LegFigures, ...]
    max_bank_deg: float
    broken_limits: tuple[str, ...]  # A sentence for each turn, gradient or corner that is beyond its limit.
    has_terrain: bool  # Whether the terrain is known under the final and beside the legs.
    has_voids: bool  # Whether voids were filled beside the legs.
    is_published: bool  # An unedited published procedure was designed by fuller rules, so its limits are only notes.

    @property
    def blocked(self) -> LeastClearance | None:
        """Return the place where the path is deepest in the terrain or an obstacle, or None if it is above them."""
        return self.under_path if self.under_path and self.under_path.clearance_m < -_TOUCHING_M else None

    @property
    def least(self) -> LeastClearance | None:
        """Return the clearance that matters most: where the path is blocked, beside its legs, or under its final."""
        return self.blocked or self.beside_legs or self.under_path

    @property
    def is_low(self) -> bool:
        """Return whether a leg before the final has less than 150 m of clearance."""
        return self.beside_legs is not None and self.beside_legs.clearance_m < INTERMEDIATE_CLEARANCE_M

    @property
    def can_be_flown(self) -> bool:
        return self.blocked is None and (self.is_published or not self.broken_limits)

    def summary(self) -> dict[str, Any]:
        return {
            "can_be_flown": self.can_be_flown,
            "least_clearance_m": self.least and self.least.clearance_m,
            "least_clearance": self.least and self.least._asdict(),
            "max_bank_deg": self.max_bank_deg,
            "broken_limits": list(self.broken_limits),
        }


class Tops(NamedTuple):
    """Points of the terrain and of obstacles along the path, with one entry for each in every array."""

    to_go_m: Floats
    x_m: Floats
    y_m: Floats
    height_m: Floats  # Above sea level.
    clearance_m: Floats
    block: Ints  # −1 for terrain.

    @classmethod
    def joined(cls, parts: list[Tops]) -> Tops:
        nothing = cls._make(np.zeros(0, kind) for kind in "dddddi")
        return cls._make(map(np.concatenate, zip(nothing, *parts, strict=True)))

    def only(self, chosen: Bools) -> Tops:
        return Tops._make(values[chosen] for values in self)


class Stretch(NamedTuple):
    """A leg, or the final, in the approach's frame."""

    track: Track
    to_go_m: tuple[float, float]  # At its start and at its end.
    heights_m: Floats  # Of the path above sea level, at even steps from its start to its end.

    def tops(self, along_m: Floats, right_m: Floats, height_m: Floats, block: Ints | None = None) -> Tops:
        """Return these points of the terrain, or of these blocks, with the clearance of the path above each."""
        share = (along_m / max(self.track.length_m, 1e-9)).clip(0, 1)
        to_go_m = self.to_go_m[0] + share * (self.to_go_m[1] - self.to_go_m[0])
        clearance_m = np.interp(share, np.linspace(0, 1, len(self.heights_m)), self.heights_m) - height_m
        block = np.full(len(share), -1) if block is None else block
        return Tops(to_go_m, *self.track.points_m(along_m, right_m), height_m, clearance_m, block)


def stretches_of(procedure: Procedure) -> list[Stretch]:
    """Return the legs in the order in which they are flown, and then the final."""
    path = procedure.path
    fixes, to_go_m = path.at(path.fixes_to_go_m), path.fixes_to_go_m.tolist()
    points = list(map(complex, *procedure.frame.of_places_m(fixes.lat_deg, fixes.lon_deg)))
    stretches = [
        Stretch(
            Track(points[at], points[at + 1], leg.turn_deg), (to_go_m[at], to_go_m[at + 1]), fixes.height_m[at : at + 2]
        )
        for at, leg in enumerate(path.approach.legs)
    ]
    # The ground curves away under the straight glide path, so its height is not linear.
    final_heights_m = path.at(np.linspace(to_go_m[-1], 0, 65)).height_m
    return [*stretches, Stretch(Track(points[-1], 0j), (to_go_m[-1], 0.0), final_heights_m)]


def examine_path(procedure: Procedure, ground: Ground, monitor: Monitor) -> tuple[PathFindings, Tops]:
    """Return the findings, and all that stands within the corridor of the legs before the final."""
    stretches, approach = stretches_of(procedure), procedure.approach
    under, beside, has_terrain, has_voids = [], [], True, False
    for stretch, following in zip(stretches, [*stretches[1:], None], strict=True):
        monitor.check()
        centreline = _terrain_under(procedure, ground, stretch)
        has_terrain &= not np.isnan(centreline.height_m).any()
        on_track, in_corridor = _obstacles_along(procedure, ground, stretch, following)
        under += [centreline, on_track]
        if following:
            terrain, is_known, was_void = _terrain_beside(procedure, ground, stretch, following, monitor)
            beside += [terrain, in_corridor]
            has_terrain, has_voids = has_terrain and is_known, has_voids or was_void
    legs, corridor = tuple(_leg_figures(procedure, stretches)), Tops.joined(beside)
    turns = [*(leg.turn for leg in legs), *(turn for _, turn in _too_sharp(legs, procedure.speed_m_s))]
    findings = PathFindings(
        under_path=_least(procedure, ground, Tops.joined(under)),
        beside_legs=_least(procedure, ground, corridor),
        legs=legs,
        max_bank_deg=round(max((turn.bank_deg for turn in turns if turn), default=0.0), 2),
        broken_limits=tuple(_broken_limits(legs, procedure.speed_m_s)),
        has_terrain=has_terrain,
        has_voids=has_voids,
        is_published=approach.published is not None and not approach.is_edited,
    )
    return findings, corridor


def _least(procedure: Procedure, ground: Ground, tops: Tops) -> LeastClearance | None:
    if np.isnan(tops.clearance_m).all():
        return None
    to_go_m, x_m, y_m, _, clearance_m, block = (values[np.nanargmin(tops.clearance_m)].item() for values in tops)
    lat_deg, lon_deg = (round(float(angle), 7) for angle in procedure.frame.places_deg(x_m, y_m))
    name = TERRAIN if block < 0 else footprints_of(ground).names[block]
    return LeastClearance(round(clearance_m, 2), round(to_go_m, 1), lat_deg, lon_deg, name, block < 0)


def _terrain_under(procedure: Procedure, ground: Ground, stretch: Stretch) -> Tops:
    step_m = min(max(min(ground.surface.detail_m) / 3, 1.0), 25.0) if ground.surface else math.inf
    along_m = np.linspace(0, stretch.track.length_m, int(stretch.track.length_m / step_m) + 2)
    terrain_m = ground.heights_at(*procedure.frame.places_deg(*stretch.track.points_m(along_m, 0.0)))
    tops, path = stretch.tops(along_m, np.zeros_like(along_m), terrain_m), procedure.path
    is_low = tops.to_go_m < min(path.to_go_at_height_m(_NEAR_THE_GROUND_M), path.approach.length_m)
    if (touching := is_low & (tops.clearance_m < 0)).any():
        tops.clearance_m[touching & (-tops.clearance_m <= height_error_m(ground, path.threshold))] = 0.0
    return tops


def _in_corridor(stretch: Stretch, following: Stretch, tops: Tops, along_m: Floats, right_m: Floats) -> Bools:
    """Return which points lie beside a leg, or in the wedge that a corner leaves between it and the next stretch."""
    beyond_m = along_m - stretch.track.length_m
    inside = (along_m >= 0) & (beyond_m <= 0) & (np.abs(right_m) <= CORRIDOR_HALF_WIDTH_M)
    near_end = np.abs(tops.x_m + 1j * tops.y_m - stretch.track.end) <= CORRIDOR_HALF_WIDTH_M
    wedge = np.flatnonzero(near_end & (beyond_m > 0))
    inside[wedge] = following.track.offsets_m(tops.x_m[wedge], tops.y_m[wedge])[0] < 0
    return inside


def _terrain_beside(
    procedure: Procedure, ground: Ground, stretch: Stretch, following: Stretch, monitor: Monitor
) -> tuple[Tops, bool, bool]:
    """Return the posts in the corridor of a leg, whether all its terrain is known, and whether any was a void."""
    track, half_m = stretch.track, CORRIDOR_HALF_WIDTH_M
    along_m = np.linspace(0, track.length_m, int(abs(track.turn_deg)) + 2)
    right_m, left_m = (np.column_stack(track.points_m(along_m, aside_m)) for aside_m in (half_m, -half_m))
    outline_m = np.concatenate([right_m, left_m[::-1]])
    around_end_m = (track.end.real, track.end.imag) + half_m * np.array([(1, 1), (1, -1), (-1, -1), (-1, 1)])
    posts = posts_under(ground, procedure.frame, [outline_m, around_end_m], monitor)
    offsets_m = track.offsets_m(posts.x_m, posts.y_m)
    tops = stretch.tops(*offsets_m, posts.height_m + procedure.settings.terrain_margin_m)
    inside = _in_corridor(stretch, following, tops, *offsets_m)
    has_gaps = np.isnan(posts.height_m[inside]).any() or len(edge_without_terrain_m(ground, procedure.frame, outline_m))
    return tops.only(inside), not has_gaps, bool(posts.was_void[inside].any())


def _obstacles_along(
    procedure: Procedure, ground: Ground, stretch: Stretch, following: Stretch | None
) -> tuple[Tops, Tops]:
    """Return the parts of obstacles that are straight under a stretch, and those in its corridor if it is a leg."""
    track, footprints = stretch.track, footprints_of(ground)
    half_m = CORRIDOR_HALF_WIDTH_M if following else 0.0

    def is_near(x_m: Floats, y_m: Floats, radius_m: Floats) -> Bools:
        nearest_x_m, nearest_y_m = track.points_m(track.offsets_m(x_m, y_m)[0].clip(0, track.length_m), 0.0)
        return np.asarray(np.hypot(x_m - nearest_x_m, y_m - nearest_y_m) <= radius_m + half_m)

    outlines = footprints.near(procedure.frame, is_near)
    boxes = outlines.boxes(track.offsets_m)
    # A box is judged at its end where the path is lower. The path may also start or end inside an obstacle.
    lower_m = boxes.last_m if stretch.heights_m[-1] <= stretch.heights_m[0] else boxes.first_m
    is_abeam = (boxes.last_m >= 0) & (boxes.first_m <= track.length_m)
    at_start, at_end = (outlines.holding(point.real, point.imag) for point in (track.start, track.end))
    at_ends_m = np.repeat([0.0, track.length_m], [len(at_start), len(at_end)])
    along_m = np.concatenate([np.where(is_abeam, lower_m.clip(0, track.length_m), lower_m), at_ends_m])
    right_m = np.concatenate([boxes.nearest_m, np.zeros(len(at_ends_m))])
    block = np.concatenate([boxes.block, at_start, at_end])
    tops = stretch.tops(along_m, right_m, footprints.tops_m[block], block)
    on_track = tops.only((right_m == 0) & (along_m >= 0) & (along_m <= track.length_m))
    return on_track, tops.only(_in_corridor(stretch, following, tops, along_m, right_m)) if following else on_track


def _leg_figures(procedure: Procedure, stretches: list[Stretch]) -> Iterator[LegFigures]:
    for number, (leg, stretch) in enumerate(zip(procedure.approach.legs, stretches, strict=False), 1):
        track = stretch.track
        # A leg of no length has no direction, so the corner is measured to the next stretch that has one.
        following = next(later.track for later in stretches[number:] if later.track.length_m >= 1)
        yield LegFigures(
            f"leg {number} ({leg.name})" if leg.name else f"leg {number}",
            track.length_m,
            float(100 * (stretch.heights_m[0] - stretch.heights_m[-1]) / max(track.length_m, 1.0)),
            Turn.at_speed(track.radius_m, procedure.speed_m_s) if math.isfinite(track.radius_m) else None,
            track.corner_deg(following) if track.length_m >= 1 else 0.0,
        )


def _too_sharp(legs: tuple[LegFigures, ...], speed_m_s: float) -> Iterator[tuple[LegFigures, Turn]]:
    """Yield each leg whose corner with the next cannot be flown, even in a turn that takes all of the shorter leg."""
    for leg, following in pairwise(leg for leg in legs if leg.length_m >= 1):
        if leg.corner_deg > MAX_CORNER_DEG:
            radius_m = min(leg.length_m, following.length_m) / math.tan(math.radians(leg.corner_deg) / 2)
            if (turn := Turn.at_speed(radius_m, speed_m_s)).is_too_tight:
                yield leg, turn


def _broken_limits(legs: tuple[LegFigures, ...], speed_m_s: float) -> Iterator[str]:
    at_speed = f"of bank at {speed_m_s * 3600 / NAUTICAL_MILE_M:.0f} kt; the limit is {MAX_BANK_DEG:g}°."
    for leg in legs:
        if leg.turn and leg.turn.is_too_tight:
            radius_m, bank_deg = leg.turn
            yield f"The turn of {leg.title} has a radius of {radius_m:,.0f} m, and needs {bank_deg:.1f}° {at_speed}"
    for leg, turn in _too_sharp(legs, speed_m_s):
        yield f"The corner of {leg.corner_deg:.0f}° after {leg.title} needs at least {turn.bank_deg:.1f}° {at_speed}"
    for leg in legs:
        if (gain_m := -leg.descent_percent / 100 * max(leg.length_m, 1.0)) > _LEVEL_M:
            yield f"The path climbs by {gain_m:,.0f} m along {leg.title}; an approach must not climb."
        elif round(leg.descent_percent, 1) > MAX_DESCENT_PERCENT and -gain_m > _LEVEL_M:
            limit = f"the limit is {MAX_DESCENT_PERCENT:g} %"
            yield f"The path descends at {leg.descent_percent:.1f} % along {leg.title}; {limit}."
    corner_deg = next((leg.corner_deg for leg in reversed(legs) if leg.length_m >= 1), 0.0)
    if round(corner_deg, 1) > MAX_CORNER_DEG:
        yield f"The last leg meets the final at a corner of {corner_deg:.1f}°; the limit is {MAX_CORNER_DEG:g}°."
