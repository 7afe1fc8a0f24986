"""The features of a map, indexed so that many places can be tested against them at once."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from glidecast.formats.places.airfield_map import AirfieldMap, MapFeature, Shape, Use, box_of
from glidecast.geo.frames import metres_per_degree, wrap_lon_deg
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.runtime.caching import Cache, file_stamp
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor
from glidecast.study.tables.siting import Area

__all__ = ["MapFeature", "MappedGround", "Shape", "Use", "box_of", "feature_of", "ground_of", "read_map"]

_MAPS: Cache[MappedGround] = Cache(4)


class MappedGround:
    """Features on a plane of their own, in metres east and north of `origin`. Threads may share it."""

    def __init__(self, airfield: AirfieldMap, obstacle_count: int = 0, warnings: tuple[Doubt, ...] = ()) -> None:
        self.airfield, self.features = airfield, airfield.features
        self.obstacle_count, self.warnings = obstacle_count, warnings  # These are those of its file.
        self.uses = np.array([feature.use for feature in self.features], str)
        shapes_deg = np.array([feature.shape for feature in self.features], object)
        bounds = shapely.bounds(shapes_deg) if self.features else np.zeros((1, 4))
        # The median is not drawn away by a large lake or a long river.
        west, south, east, north = np.median(bounds, axis=0).tolist()
        self.origin = (south + north) / 2, (west + east) / 2
        self._scale_m = np.array(metres_per_degree(self.origin[0])[::-1])
        origin = self.origin[::-1]
        self._shapes_m = shapely.transform(shapes_deg, lambda corners: (corners - origin) * self._scale_m)
        self.bounds_m: Floats = shapely.bounds(self._shapes_m)  # Each row is west, south, east and north.
        self.widths_m = np.array([feature.width_m for feature in self.features])
        # GEOS builds the index of a prepared shape when it is first used, which two threads must not do at once.
        self._lock = threading.Lock()

    def holding(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> tuple[Ints, Ints]:
        """Return the pairs of a place and a feature that covers it. A line covers the band that is kept clear."""
        x_m, y_m = self._metres(lat_deg, lon_deg)
        with self._lock:
            place, feature = self._index.query(shapely.points(x_m, y_m))
            covers = shapely.intersects_xy(self._index.geometries[feature], x_m[place], y_m[place])
        return place[covers], feature[covers]

    def covers(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Bools:
        """Return whether any feature covers each place."""
        covered = np.zeros(np.size(lat_deg), bool)
        if self.features:
            covered[self.holding(lat_deg, lon_deg)[0]] = True
        return covered

    def is_near(self, use: Use, lat_deg: ArrayLike, lon_deg: ArrayLike, distance_m: float) -> Bools:
        """Return whether each place is within this distance of a feature that has this use."""
        points = shapely.points(*self._metres(lat_deg, lon_deg))
        with self._lock:
            place, feature = self._index.query(points, "dwithin", distance_m)
        return np.isin(np.arange(len(points)), place[self.uses[feature] == use])

    def lines_m(self, index: int) -> list[Floats]:
        """Return a feature's line, or the rings of its area, each as rows of metres east and north of the origin."""
        shape = self._shapes_m[index]
        lines = [shape] if self.features[index].kept_clear_m else shapely.get_rings(shapely.get_parts(shape))
        return [shapely.get_coordinates(line) for line in lines]

    @cached_property
    def _index(self) -> shapely.STRtree:
        shapes = self._shapes_m.copy()
        half_widths_m = np.array([feature.kept_clear_m / 2 for feature in self.features])
        is_line = half_widths_m > 0
        shapes[is_line] = shapely.buffer(shapes[is_line], half_widths_m[is_line], quad_segs=4)
        shapes[~is_line] = shapely.from_wkb(shapely.to_wkb(shapes[~is_line]))  # These copies are used under the lock.
        shapely.prepare(shapes)
        return shapely.STRtree(shapes)

    def _metres(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> tuple[Floats, Floats]:
        east_deg, north_deg = wrap_lon_deg(np.ravel(lon_deg) - self.origin[1]), np.ravel(lat_deg) - self.origin[0]
        return east_deg * self._scale_m[0], north_deg * self._scale_m[1]


def ground_of(features: Sequence[MapFeature]) -> MappedGround:
    return MappedGround(AirfieldMap(tuple(features)))


def feature_of(area: Area, use: Use) -> MapFeature:
    """Return one of the study's own areas as a feature of a map."""
    outline, *holes = (
        np.column_stack([wrap_lon_deg(ring[:, 1], area.outline[0][1]), ring[:, 0]])
        for ring in map(np.array, (area.outline, *area.holes))
    )
    if area.width_m:
        return MapFeature(use, area.name, shapely.LineString(outline), area.width_m, area.width_m)
    return MapFeature(use, area.name, shapely.make_valid(shapely.Polygon(outline, holes)).buffer(0))


def read_map(file: str, monitor: Monitor) -> MappedGround:
    """Return the ground in a map file, which is read again only when it changes."""

    def read() -> MappedGround:
        from glidecast.formats.places.files import read_places  # The readers are slow to import.
        from glidecast.formats.places.request import PlacesRequest

        places = read_places(file, request=PlacesRequest(monitor=monitor, with_obstacles=False))
        if places.airfield is None:
            mend = "Remove it from the airfield maps. To use its polygons, import them as areas in the Siting tab"
            raise InputError("The file has no OpenStreetMap tags", file=file, mend=mend, setting="siting.maps")
        return MappedGround(places.airfield, places.obstacle_count, places.warnings)

    return _MAPS.get(file_stamp(file), read, monitor)
