"""The ground to search: allowed and forbidden areas, and the grid laid over them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from glidecast.geo.frames import bearing_and_distance, metres_per_degree, travel, wrap_lon_deg
from glidecast.runtime.arrays import Floats, Ints
from glidecast.runtime.errors import InputError
from glidecast.runtime.old_paths import old_names
from glidecast.scene.land import Land, load_land
from glidecast.scene.mapped_ground import MappedGround
from glidecast.study.schema import Study
from glidecast.study.tables.siting import Area, AreaKind
from glidecast.terrain.grid import Lattice

# No part of one airport is farther than this from its first threshold.
MAX_REACH_M = 50_000.0
# Of the box around the search area, which small areas far apart would make huge.
_MAX_CELLS = 2_000_000
_FINEST_M = 1.0

Shape = Any  # A shapely geometry on a Plane.


class Plane(NamedTuple):
    """A flat map in metres east and north of a place, in which distances are proportional to longitude and latitude."""

    lat_deg: float
    lon_deg: float

    @classmethod
    def of(cls, study: Study) -> Plane:
        first = study.approach_named()
        return cls(first.lat_deg, first.lon_deg)

    def metres(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> tuple[Floats, Floats]:
        north_m, east_m = metres_per_degree(self.lat_deg)
        return wrap_lon_deg(np.subtract(lon_deg, self.lon_deg)) * east_m, np.subtract(lat_deg, self.lat_deg) * north_m

    def degrees(self, x_m: ArrayLike, y_m: ArrayLike) -> tuple[Floats, Floats]:
        north_m, east_m = metres_per_degree(self.lat_deg)
        return self.lat_deg + np.divide(y_m, north_m), wrap_lon_deg(self.lon_deg + np.divide(x_m, east_m))

    def shape(self, outlines_deg: Iterable[ArrayLike]) -> Shape:
        """Return all the ground that the outlines enclose.

        An outline that crosses itself counts with each of its loops.
        """
        rings_m = (np.column_stack(self.metres(*np.transpose(outline))) for outline in outlines_deg)
        union = shapely.union_all([shapely.make_valid(shapely.Polygon(ring_m)).buffer(0) for ring_m in rings_m])
        shapely.prepare(union)
        return union

    def ground_of(self, areas: Iterable[Area]) -> Shape:
        """Return all the ground that the areas cover: lines with their widths, and polygons without their holes."""
        shapes = []
        for area in areas:
            if area.width_m:
                line = shapely.LineString(np.column_stack(self.metres(*np.transpose(area.outline))))
                shapes.append(line.buffer(area.width_m / 2, quad_segs=4))
            else:
                shape = self.shape([area.outline])
                shapes.append(shape.difference(self.shape(area.holes)) if area.holes else shape)
        union = shapely.union_all(shapes)
        shapely.prepare(union)
        return union

    def require_near(self, what: str, lat_deg: ArrayLike, lon_deg: ArrayLike, file: str | None = None) -> None:
        """Raise an InputError if any of these places is too far from the airport to belong to it."""
        distance_m = float(bearing_and_distance(*self, lat_deg, lon_deg)[1].max())
        if distance_m > MAX_REACH_M:
            raise InputError(
                f"{what} reaches {distance_m / 1000:,.0f} km from the first threshold; a search covers one airport, "
                f"within {MAX_REACH_M / 1000:g} km",
                file=file,
                mend="Check its position, and that latitude and longitude are not swapped, or remove it",
            )


class SearchGrid(NamedTuple):
    lattice: Lattice
    cells: Ints  # The posts in the search area, counted along the rows; those nearest the first threshold first.
    lat_deg: Floats
    lon_deg: Floats
    spacing_m: float


def circle_deg(lat_deg: float, lon_deg: float, radius_m: float) -> Floats:
    """Return the corners of a circle, as rows of latitude and longitude in degrees."""
    return np.column_stack(travel(lat_deg, lon_deg, np.arange(0.0, 360.0, 2.0), radius_m))


def areas_of(study: Study, kind: AreaKind) -> list[Area]:
    return [area for area in study.siting.areas if area.kind == kind]


def binding_boundary(study: Study, land: Land) -> MappedGround | None:
    """Return the boundary that a map gives, unless the study has allowed areas of its own or switches the rule off."""
    return land.boundary if study.siting.inside_boundary and not areas_of(study, "allowed") else None


def check_places(study: Study) -> None:
    plane = Plane.of(study)
    if abs(plane.lat_deg) > 85:
        raise InputError("Sites are searched only up to 85° of latitude", mend="Check the threshold's position")
    for approach in study.approaches:
        plane.require_near(f"Approach {approach.name!r}", approach.lat_deg, approach.lon_deg)
    for site in study.siting.sites:
        plane.require_near(f"Site {site.name!r}", site.lat_deg, site.lon_deg)
    for area in study.siting.areas:
        if area.kind != "shown" and area.group == "other" and plane.ground_of([area]).area < 1:
            raise InputError(
                f"Area {area.name!r} encloses no ground",
                place="siting.area",
                setting=f"siting.area.{area.name}",
                mend="Draw it again",
            )
        if area.kind == "allowed":
            plane.require_near(f"Area {area.name!r}", *np.transpose(area.outline))


def lay_grid(study: Study) -> SearchGrid:
    """Return a square grid with about the wanted number of positions in the ground to search."""
    plane, wanted = Plane.of(study), study.siting.positions
    region = _searched_ground(study, plane)
    west_m, south_m, east_m, north_m = region.bounds
    finest_m = max(math.sqrt((east_m - west_m) * (north_m - south_m) / _MAX_CELLS), _FINEST_M)
    spacing_m = max(math.sqrt(region.area / wanted), finest_m)
    while True:
        x_m, y_m = np.meshgrid(_posts_m(west_m, east_m, spacing_m), _posts_m(south_m, north_m, spacing_m)[::-1])
        cells = np.flatnonzero(shapely.contains_xy(region, x_m, y_m))
        if len(cells) >= wanted or spacing_m == finest_m:
            break
        spacing_m = max(spacing_m * min(max(math.sqrt(len(cells) / wanted), 0.7), 0.997), finest_m)
    cells = cells[np.argsort(np.hypot(x_m.flat[cells], y_m.flat[cells]), kind="stable")]
    if not study.siting.grid:
        cells = cells[:0]
    north_deg, west_deg = map(float, plane.degrees(x_m[0, 0], y_m[0, 0]))
    lat_step_deg, lon_step_deg = (spacing_m / per_degree_m for per_degree_m in metres_per_degree(plane.lat_deg))
    lattice = Lattice(north_deg, west_deg, lat_step_deg, lon_step_deg, x_m.shape[0], x_m.shape[1])
    # To a centimetre, so that a listed position is the very one that was scored, and is short to write down.
    lat_deg, lon_deg = np.round(plane.degrees(x_m.flat[cells], y_m.flat[cells]), 7)
    return SearchGrid(lattice, cells, lat_deg, lon_deg, spacing_m)


def _searched_ground(study: Study, plane: Plane) -> Shape:
    """Return the allowed areas, or else the land within the airport's boundary, or else that around the thresholds."""
    if allowed := areas_of(study, "allowed"):
        return plane.ground_of(allowed)
    if binding_boundary(study, land := load_land(study, None)):
        parts = []
        for name, (outline, *holes) in land.boundary_rings_deg():
            plane.require_near(f"The boundary {name!r}", *outline.T)
            parts.append(plane.shape([outline]).difference(plane.shape(holes)))
        return shapely.union_all(parts)
    radius_m = study.siting.radius_m
    return plane.shape(circle_deg(approach.lat_deg, approach.lon_deg, radius_m) for approach in study.approaches)


def _posts_m(low_m: float, high_m: float, spacing_m: float) -> Floats:
    count = math.ceil((high_m - low_m) / spacing_m)
    return (low_m + high_m) / 2 + (np.arange(count) - (count - 1) / 2) * spacing_m


__getattr__ = old_names(__name__)
