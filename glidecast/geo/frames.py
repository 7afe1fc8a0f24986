"""WGS-84 positions and local frames. Heights here are above the ellipsoid unless named otherwise."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from glidecast.geo.geoid import undulation_m
from glidecast.runtime.arrays import Floats

if TYPE_CHECKING:
    from pyproj import Geod

SEMI_MAJOR_AXIS_M = 6378137.0
FLATTENING = 1 / 298.257223563
ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING)
FOOT_M = 0.3048
NAUTICAL_MILE_M = 1852.0


class Position(NamedTuple):
    """A place as users give it, with its height above mean sea level."""

    lat_deg: float
    lon_deg: float
    height_m: float

    def ecef_m(self) -> Floats:
        return sea_level_to_ecef_m(*self)


def radii_of_curvature_m(lat_deg: ArrayLike) -> tuple[Floats, Floats]:
    """Return the ellipsoid's radii of curvature in metres, along the meridian and along the prime vertical."""
    squared = 1 - ECCENTRICITY_SQUARED * np.sin(np.radians(lat_deg)) ** 2
    prime_vertical_m = SEMI_MAJOR_AXIS_M / np.sqrt(squared)
    return prime_vertical_m * (1 - ECCENTRICITY_SQUARED) / squared, prime_vertical_m


def metres_per_degree(lat_deg: float) -> tuple[float, float]:
    """Return the lengths in metres of a degree of latitude and of a degree of longitude."""
    meridian_m, prime_vertical_m = radii_of_curvature_m(lat_deg)
    return float(np.radians(meridian_m)), float(np.radians(prime_vertical_m) * np.cos(np.radians(lat_deg)))


def wrap_lon_deg(lon_deg: ArrayLike, around_deg: float = 0.0) -> Floats:
    """Return the same longitudes in degrees, numbered within 180° of `around_deg`."""
    lon = np.asarray(lon_deg, dtype=float)
    return np.asarray(lon - 360.0 * np.round((lon - around_deg) / 360.0))


def geodetic_to_ecef_m(lat_deg: ArrayLike, lon_deg: ArrayLike, ellipsoid_height_m: ArrayLike) -> Floats:
    """Return ECEF positions in metres, for places with heights above the ellipsoid."""
    lat, lon, height_m = np.broadcast_arrays(np.radians(lat_deg), np.radians(lon_deg), ellipsoid_height_m)
    normal_m = radii_of_curvature_m(lat_deg)[1]
    from_axis_m = (normal_m + height_m) * np.cos(lat)
    z_m = (normal_m * (1 - ECCENTRICITY_SQUARED) + height_m) * np.sin(lat)
    return np.stack([from_axis_m * np.cos(lon), from_axis_m * np.sin(lon), z_m], axis=-1)


def sea_level_to_ecef_m(lat_deg: ArrayLike, lon_deg: ArrayLike, height_m: ArrayLike) -> Floats:
    """Return ECEF positions in metres, for places with heights above mean sea level."""
    return geodetic_to_ecef_m(lat_deg, lon_deg, np.asarray(height_m) + undulation_m(lat_deg, lon_deg))


def ecef_to_geodetic(ecef_m: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the latitude and longitude in degrees, and the height above the ellipsoid in metres.

    This is Bowring's formula, which is accurate enough on the ground and in the air.
    """
    x_m, y_m, z_m = np.moveaxis(ecef_m, -1, 0)
    from_axis_m = np.hypot(x_m, y_m)
    reduced = np.arctan2(z_m, from_axis_m * (1 - FLATTENING))
    bulge_m = ECCENTRICITY_SQUARED * SEMI_MAJOR_AXIS_M
    lat = np.arctan2(
        z_m + bulge_m / (1 - FLATTENING) * np.sin(reduced) ** 3, from_axis_m - bulge_m * np.cos(reduced) ** 3
    )
    surface_m = SEMI_MAJOR_AXIS_M * np.sqrt(1 - ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
    height_m = from_axis_m * np.cos(lat) + z_m * np.sin(lat) - surface_m
    return np.degrees(lat), np.degrees(np.arctan2(y_m, x_m)), height_m


def position_of(ecef_m: Floats) -> Position:
    """Return the place at an ECEF position, with its height above mean sea level."""
    lat_deg, lon_deg, ellipsoid_m = map(float, ecef_to_geodetic(ecef_m))
    return Position(lat_deg, lon_deg, ellipsoid_m - float(undulation_m(lat_deg, lon_deg)))


def enu_axes(lat_deg: ArrayLike, lon_deg: ArrayLike) -> Floats:
    """Return the unit vectors east, north and up in ECEF, as the rows of an array with the shape (..., 3, 3)."""
    lat, lon = np.broadcast_arrays(np.radians(lat_deg), np.radians(lon_deg))
    east = [-np.sin(lon), np.cos(lon), np.zeros_like(lon)]
    north = [-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)]
    up = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    return np.moveaxis(np.array([east, north, up]), (0, 1), (-2, -1))


def approach_axes(lat_deg: float, lon_deg: float, course_deg: float) -> Floats:
    """Return the axes of the approach frame as rows in ECEF: x along the landing course, y to the left and z up."""
    east, north, up = enu_axes(lat_deg, lon_deg)
    sin, cos = np.sin(np.radians(course_deg)), np.cos(np.radians(course_deg))
    return np.array([sin * east + cos * north, sin * north - cos * east, up])


def look_angles_deg(observer: Position, target_ecef_m: Floats) -> tuple[Floats, Floats]:
    """Return the azimuth from true north and the elevation of each target, in degrees."""
    local_m = (target_ecef_m - observer.ecef_m()) @ enu_axes(observer.lat_deg, observer.lon_deg).T
    east_m, north_m, up_m = np.moveaxis(local_m, -1, 0)
    azimuth_deg = np.degrees(np.arctan2(east_m, north_m)) % 360
    return azimuth_deg, np.degrees(np.arctan2(up_m, np.hypot(east_m, north_m)))


def bearing_and_distance(
    from_lat_deg: ArrayLike, from_lon_deg: ArrayLike, to_lat_deg: ArrayLike, to_lon_deg: ArrayLike
) -> tuple[Floats, Floats]:
    """Return the true bearing in degrees at the start of the geodesic, and its length in metres."""
    bearing_deg, _, distance_m = _solve(_geodesics().inv, from_lon_deg, from_lat_deg, to_lon_deg, to_lat_deg)
    return bearing_deg % 360, distance_m


def travel(
    lat_deg: ArrayLike, lon_deg: ArrayLike, bearing_deg: ArrayLike, distance_m: ArrayLike
) -> tuple[Floats, Floats]:
    """Return the latitude and longitude in degrees at the end of a geodesic."""
    lon, lat, _ = _solve(_geodesics().fwd, lon_deg, lat_deg, bearing_deg, distance_m)
    return lat, lon


def _solve(method: Callable[..., Any], *arguments: ArrayLike) -> list[Floats]:
    """Return the results of a pyproj method as arrays, in the broadcast shape of its arguments.

    pyproj itself does not broadcast, and it mistakes an array with one element for a number.
    """
    arrays = np.broadcast_arrays(*arguments)
    answers = method(*(array.astype(float).ravel().tolist() for array in arrays))
    return [np.reshape(answer, arrays[0].shape) for answer in answers]


@cache
def _geodesics() -> Geod:
    from pyproj import Geod  # Slow to import, and not needed to show the window.

    return Geod(ellps="WGS84")
