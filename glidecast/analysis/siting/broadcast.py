"""Whether the data broadcast has a line of sight to every final approach."""

from __future__ import annotations

import math
from itertools import product

import numpy as np

from glidecast.analysis.siting.areas import Plane
from glidecast.analysis.siting.sight_kernel import mark_hidden
from glidecast.geo.frames import Position, wrap_lon_deg
from glidecast.runtime.arrays import Bools, Floats
from glidecast.scene.ground import Ground
from glidecast.scene.route import decision_to_go_m
from glidecast.study.flight_path import Positions
from glidecast.study.schema import Study
from glidecast.terrain.grid import Lattice
from glidecast.terrain.obstacles import Blocks

# Air bends VHF as if the Earth were 4/3 of its size.
_DROOP = 1 / (2 * 4 / 3 * 6_371_000.0)
# Cover is needed down to 12 ft over the runway.
_LOWEST_M = 3.7
_TARGET_SPACING_M = 50.0
_MAX_TARGETS = 400


def final_approaches(study: Study, ground: Ground) -> Positions:
    """Return places along each final segment. They start at the threshold, where they are most likely to be hidden."""
    places = []
    for path in map(ground.path, study.approaches):
        end_m = max(min(decision_to_go_m(study, path), 0.0), path.to_go_at_height_m(_LOWEST_M))
        count = min(math.ceil(abs(path.approach.length_m - end_m) / _TARGET_SPACING_M), _MAX_TARGETS) + 1
        places.append(path.at(np.linspace(end_m, path.approach.length_m, count)))
    return Positions(*np.concatenate(places, axis=1))


def is_hidden(ground: Ground, plane: Plane, antennas: Positions, targets: Positions) -> Bools:
    """Return, for each antenna, whether terrain or an obstacle hides any of the targets from it."""
    from_m, to_m = (np.column_stack(plane.metres(*places[:2])) for places in (antennas, targets))
    lengths_m = np.linalg.norm(from_m[:, None] - to_m, axis=2)
    hidden = np.zeros(len(from_m), bool)
    for grid in ground.surface.grids if ground.surface else ():
        ends = _in_cells(grid.lattice, antennas), _in_cells(grid.lattice, targets)
        mark_hidden(grid.heights_m, *ends, _DROOP * lengths_m**2, hidden)
    # A few of the targets come first: among many obstacles they mostly settle it.
    for blocks, some in product(ground.obstacles, (slice(None, None, 32), slice(None))):
        for eye in np.flatnonzero(~hidden):
            tried = Positions(*(values[some] for values in targets))
            hidden[eye] = _is_behind(blocks, antennas.at(int(eye)), tried, _DROOP * lengths_m[eye, some] ** 2)
    return hidden


def _is_behind(blocks: Blocks, eye: Position, targets: Positions, droop_m: Floats) -> bool:
    floor_m = eye.height_m, targets.height_m - droop_m
    target, block, *walls = blocks.crossings(eye[:2], targets.lat_deg, targets.lon_deg, floor_m)
    share = np.array(walls)
    line_m = eye.height_m + (targets.height_m[target] - eye.height_m) * share - droop_m[target] * share * (1 - share)
    return bool(np.any(line_m < blocks.tops_m[block]))


def _in_cells(lattice: Lattice, places: Positions) -> Floats:
    row = (lattice.north_deg - places.lat_deg) / lattice.lat_step_deg
    column = (wrap_lon_deg(places.lon_deg, lattice.box.centre[1]) - lattice.west_deg) / lattice.lon_step_deg
    return np.column_stack([row, column, places.height_m])
