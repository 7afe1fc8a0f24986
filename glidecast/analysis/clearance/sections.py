"""The profile along an approach and the section across it. Their heights are in metres above sea level."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from glidecast.analysis.clearance.footprints import footprints_of
from glidecast.analysis.clearance.path import CORRIDOR_HALF_WIDTH_M, Stretch, Tops
from glidecast.analysis.clearance.procedure import Points, Procedure
from glidecast.clearance.heights import start_of_climb_m
from glidecast.clearance.surfaces import INTERMEDIATE_CLEARANCE_M, Surfaces
from glidecast.clearance.tracks import Track
from glidecast.runtime.arrays import Floats
from glidecast.scene.ground import Ground

_FINEST_STEP_M = 50.0
_MOST_STEPS = 2000
_SECTION_POINTS = 301
# A section shows this much more than the width that is assessed, and at least the second figure to each side.
_SECTION_MARGIN, _NARROWEST_SECTION_M = 1.25, 400.0


class Profile(NamedTuple):
    """The first six arrays have one entry for each distance, and NaN where there is nothing to show."""

    to_go_m: Floats  # It falls in even steps from the start of the path, and is negative past the threshold.
    path_m: Floats
    surface_m: Floats  # On the centreline. Along the legs before the final, it is 150 m under the path.
    terrain_m: Floats  # The highest across the assessed width, with the study's margin.
    obstacle_m: Floats  # The highest top across the assessed width.
    penetration_m: Floats  # The most by which anything is above the surface at its own place. Negative if all is below.
    missed_m: Floats  # Rows of distance and height: the OCH on the glide path, the start of the climb, and its end.

    @property
    def highest_m(self) -> Floats:
        """Return the highest terrain or obstacle across the assessed width."""
        return np.asarray(np.fmax(self.terrain_m, self.obstacle_m))

    @property
    def step_m(self) -> float:
        return float(self.to_go_m[0] - self.to_go_m[1])


class SectionObstacle(NamedTuple):
    name: str
    left_m: float  # Its two sides, as distances to the right of the track.
    right_m: float
    top_m: float


class CrossSection(NamedTuple):
    """The view in the direction of flight. The three arrays have one entry for each distance to the side."""

    to_go_m: float
    right_m: Floats  # It is negative to the left of the track.
    surface_m: Floats  # NaN outside the assessed width.
    terrain_m: Floats  # With the study's margin. NaN where it is unknown.
    obstacles: tuple[SectionObstacle, ...]  # Those within half a step of the profile, the highest first.
    path_m: float | None  # None past the threshold.
    missed_m: float | None  # Of an aircraft that went around at the OCH. None before that.
    ends_deg: Floats  # The latitude and longitude of its left end and of its right end.


def make_profile(
    procedure: Procedure,
    ground: Ground,
    corridor: Tops,
    assessed: tuple[Surfaces, Points, Floats] | None,
    missed_m: Floats,
) -> Profile:
    """Return the profile. `assessed` holds the surfaces, the points under them and how far each is above them."""
    path, elevation_m = procedure.path, procedure.path.threshold_height_m
    end_m = min(float(assessed[0].right_edge_m[0, 0]), 0.0) if assessed else 0.0
    # A step is longer than a cell's diagonal, so that every step has posts.
    cell_m = ground.surface.cell_at_m(*path.threshold[:2]) if ground.surface else 0.0
    step_m = max(_FINEST_STEP_M, 1.5 * np.nan_to_num(cell_m), (path.length_m - end_m) / _MOST_STEPS)
    count = max(int((path.length_m - end_m) / step_m), 1) + 1
    to_go_m, step_m = np.linspace(path.length_m, end_m, count), (path.length_m - end_m) / (count - 1)
    path_m = np.where(to_go_m >= 0, path.at(to_go_m.clip(0)).height_m, np.nan)
    surface_m = np.where(to_go_m > path.approach.length_m, path_m - INTERMEDIATE_CLEARANCE_M, np.nan)
    # The rows hold the terrain, the obstacles and the penetration.
    highest_m = np.full((3, count), -np.inf, np.float32)

    def raise_to(at_m: Floats, height_m: Floats, is_obstacle: np.ndarray, above_m: Floats) -> None:
        step = np.rint((path.length_m - at_m) / step_m).astype(int).clip(0, count - 1)
        with np.errstate(invalid="ignore"):
            np.maximum.at(highest_m.reshape(-1), step + count * is_obstacle, np.fmax(height_m, -np.inf, dtype="f"))
            np.maximum.at(highest_m[2], step, np.fmax(above_m, -np.inf, dtype="f"))

    raise_to(corridor.to_go_m, corridor.height_m, corridor.block >= 0, INTERMEDIATE_CLEARANCE_M - corridor.clearance_m)
    if assessed:
        surfaces, points, above_m = assessed
        raise_to(points.x_m, points.z_m + elevation_m + 0 * above_m, points.source < 0, above_m)
        # The two ends lie exactly on the outline, so rounding must not put them outside it.
        on_centreline_m = surfaces.heights_m(to_go_m - 1e-3 * np.sign(to_go_m), np.zeros(count))
        surface_m = np.fmax(surface_m, on_centreline_m + elevation_m)
    else:
        on_final = to_go_m <= path.approach.length_m
        highest_m[0, on_final] = ground.heights_at(*procedure.frame.places_deg(to_go_m[on_final], 0.0))
    terrain_m, obstacle_m, penetration_m = np.where(np.isfinite(highest_m), highest_m, np.nan).astype(float)
    return Profile(to_go_m, path_m, surface_m, terrain_m, obstacle_m, penetration_m, missed_m)


def missed_approach_m(procedure: Procedure, surfaces: Surfaces, och_m: float, height_loss_m: float) -> Floats:
    """Return the lowest path of an aircraft that goes around at the OCH, as rows of distance to go and height."""
    lowest_m = och_m - height_loss_m
    climb_from_m = start_of_climb_m(surfaces.planes, procedure.approach.gpa_deg, lowest_m)
    end_m = min(float(surfaces.right_edge_m[0, 0]), climb_from_m)
    heights_m = [och_m, lowest_m, lowest_m + surfaces.planes.climb_gradient * (climb_from_m - end_m)]
    to_go_m = [procedure.path.to_go_at_height_m(och_m), climb_from_m, end_m]
    return np.column_stack([to_go_m, np.add(heights_m, procedure.path.threshold_height_m)])


def make_cross_section(
    procedure: Procedure,
    ground: Ground,
    stretches: list[Stretch],
    surfaces: Surfaces | None,
    profile: Profile,
    to_go_m: float,
) -> CrossSection:
    """Return the section at a distance to go, which is first brought within the profile."""
    to_go_m = min(max(to_go_m, float(profile.to_go_m[-1])), float(profile.to_go_m[0]))
    path_m = float(procedure.path.at(to_go_m).height_m[0]) if to_go_m >= 0 else None
    leg = next((stretch for stretch in stretches[:-1] if to_go_m > stretch.to_go_m[1]), None)
    if leg:
        track, half_m = leg.track, CORRIDOR_HALF_WIDTH_M
        along_m = track.length_m * (leg.to_go_m[0] - to_go_m) / (leg.to_go_m[0] - leg.to_go_m[1])
    else:
        track, along_m = Track(0j, -1 + 0j), -to_go_m
        half_m = float(np.nan_to_num(surfaces.half_width_m(np.array(to_go_m)))) if surfaces else 0.0
    shown_m = max(_SECTION_MARGIN * half_m, _NARROWEST_SECTION_M)
    right_m = np.union1d(np.linspace(-shown_m, shown_m, _SECTION_POINTS), np.array([-1, 1]) * max(half_m - 1e-3, 0))
    x_m, y_m = track.points_m(along_m, right_m)
    surface_m = np.full(len(right_m), np.nan)
    if leg and path_m is not None:
        surface_m[np.abs(right_m) <= half_m] = path_m - INTERMEDIATE_CLEARANCE_M
    elif surfaces:
        surface_m = surfaces.heights_m(x_m, y_m) + procedure.path.threshold_height_m
    terrain_m = ground.heights_at(*procedure.frame.places_deg(x_m, y_m)) + procedure.settings.terrain_margin_m
    obstacles = _obstacles_across(procedure, ground, track, along_m, profile.step_m / 2, shown_m)
    missed_m = None
    if len(profile.missed_m) and to_go_m <= profile.missed_m[0, 0]:
        missed_m = float(np.interp(-to_go_m, -profile.missed_m[:, 0], profile.missed_m[:, 1]))
    ends_deg = np.column_stack(procedure.frame.places_deg(x_m[[0, -1]], y_m[[0, -1]]))
    return CrossSection(to_go_m, right_m, surface_m, terrain_m, obstacles, path_m, missed_m, ends_deg)


def _obstacles_across(
    procedure: Procedure, ground: Ground, track: Track, along_m: float, depth_m: float, half_m: float
) -> tuple[SectionObstacle, ...]:
    """Return the obstacles within `depth_m` of the section, each as wide as it is there."""
    footprints = footprints_of(ground)
    (x0_m, x1_m), (y0_m, y1_m) = track.points_m(along_m, np.array([0.0, 1.0]))
    # A straight track through the section's middle, at right angles to the section.
    straight = Track(complex(x0_m, y0_m), complex(x0_m, y0_m) + 1j * complex(x1_m - x0_m, y1_m - y0_m))

    def is_near(x_m: Floats, y_m: Floats, radius_m: Floats) -> np.ndarray:
        ahead_m, right_m = straight.offsets_m(x_m, y_m)
        return (np.abs(ahead_m) <= radius_m + depth_m) & (np.abs(right_m) <= radius_m + half_m)

    boxes = footprints.near(procedure.frame, is_near).boxes(straight.offsets_m)
    boxes = boxes.only((boxes.first_m <= depth_m) & (boxes.last_m >= -depth_m))
    obstacles = []
    for block in np.unique(boxes.block).tolist():
        own = boxes.block == block
        left_m, right_m = max(float(boxes.left_m[own].min()), -half_m), min(float(boxes.right_m[own].max()), half_m)
        if left_m <= right_m:
            obstacles.append(SectionObstacle(footprints.names[block], left_m, right_m, float(footprints.tops_m[block])))
    return tuple(sorted(obstacles, key=lambda obstacle: -obstacle.top_m))
