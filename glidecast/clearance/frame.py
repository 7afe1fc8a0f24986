"""Between latitude and longitude, and the x and y of an approach."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from glidecast.geo.frames import approach_axes, ecef_to_geodetic, geodetic_to_ecef_m, radii_of_curvature_m
from glidecast.runtime.arrays import Floats, Ints

_FAR_SIDE_M = 1e6


class Frame:
    """The plane that touches the ellipsoid under a threshold. Its distances are true to 5 cm within 20 km."""

    def __init__(self, lat_deg: float, lon_deg: float, course_deg: float) -> None:
        self._origin_m = geodetic_to_ecef_m(lat_deg, lon_deg, 0.0)
        # x points against the landing direction, y to its right, and z up.
        self._axes = approach_axes(lat_deg, lon_deg, course_deg) * np.array([[-1], [-1], [1]])
        self._radius_m = float(np.mean(radii_of_curvature_m(lat_deg)))

    def of_ecef_m(self, ecef_m: Floats) -> tuple[Floats, Floats]:
        """Return x and y of places on the ellipsoid, which are given as three rows of ECEF coordinates."""
        x_m, y_m, up_m = (
            axis[0] * ecef_m[0] + axis[1] * ecef_m[1] + axis[2] * ecef_m[2] - axis @ self._origin_m
            for axis in self._axes
        )
        # The far side of the Earth would otherwise be projected onto the approach.
        return x_m, np.where(up_m < -_FAR_SIDE_M, 10 * _FAR_SIDE_M, y_m)

    def of_places_m(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> tuple[Floats, Floats]:
        """Return x and y of these places."""
        return self.of_ecef_m(np.moveaxis(geodetic_to_ecef_m(lat_deg, lon_deg, 0.0), -1, 0))

    def of_posts_m(self, lat_deg: Floats, lon_deg: Floats, row: Ints, column: Ints) -> tuple[Floats, Floats]:
        """Return x and y of posts of a grid, in single precision. `row` indexes the latitudes, `column` the longitudes.

        ECEF coordinates are products of a term of the latitude and a term of the longitude, so no post needs a sine.
        """
        from_axis_m, _, along_axis_m = geodetic_to_ecef_m(lat_deg, 0.0, 0.0).T
        lon, post_from_axis_m = np.radians(lon_deg), from_axis_m[row]

        def along(axis: Floats) -> Floats:
            by_column = axis[0] * np.cos(lon) + axis[1] * np.sin(lon)
            by_row_m = axis[2] * along_axis_m - axis @ self._origin_m
            return np.asarray(post_from_axis_m * by_column[column] + by_row_m[row], np.float32)

        return along(self._axes[0]), along(self._axes[1])

    def places_deg(self, x_m: ArrayLike, y_m: ArrayLike) -> tuple[Floats, Floats]:
        """Return the latitudes and longitudes of these x and y."""
        x, y = np.broadcast_arrays(np.asarray(x_m, float), np.asarray(y_m, float))
        local_m = np.stack([x, y, -(x**2 + y**2) / (2 * self._radius_m)], axis=-1)
        lat_deg, lon_deg, _ = ecef_to_geodetic(self._origin_m + local_m @ self._axes)
        return lat_deg, lon_deg
