"""Which satellites the aircraft and the ground station can both use, and where they stand. Vectors are in ECEF."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.arrays import Floats, Ints, Record, Records
from glidecast.compiling import inlined
from glidecast.geo.frames import enu_axes, sea_level_to_ecef_m
from glidecast.orbits.tracks import Pieces, Use

# Sets of satellites in view are the bits of one integer.
MAX_IN_VIEW = 62
# A GNSS satellite moves less than this across the sky in half a piece.
_DRIFT_RAD = math.radians(4.0)

OBSERVER = np.dtype(
    [(name, "f8", 3) for name in ("position_m", "east", "north", "up")]
    + [("sin_highest", "f8")],  # Above this nothing is hidden.
    align=True,
)
SIGHT = np.dtype(
    [(name, "f8") for name in ("x", "y", "z", "sin_aircraft", "sin_station")]  # Unit vector; sines of elevation.
    + [("satellite", "i4"), ("system", "i4")],
    align=True,
)


class Observers(NamedTuple):
    places: Records  # OBSERVER
    sin_horizons: Floats  # (places, azimuths + 1): evenly round from north to north


class Sky(NamedTuple):
    """All that decides what is in view."""

    pieces: Pieces
    sin_mask: Floats  # By satellite.
    station: Observers
    aircraft: Observers  # Its place at each step of a flight.
    filter_start_s: float


class View(NamedTuple):
    """One thread's working arrays; after `look` they describe that epoch."""

    sights: Records  # SIGHT: the usable satellites, by system.
    use: Ints  # By satellite: a Use.
    near: Ints  # The satellites that may be above the mask during the present piece.
    near_state: Ints  # That piece, and how many they are.


def observers(lat_deg: Floats, lon_deg: Floats, height_m: Floats, horizons_deg: Floats) -> Observers:
    places = np.zeros(len(lat_deg), OBSERVER)
    places["position_m"] = sea_level_to_ecef_m(lat_deg, lon_deg, height_m)
    places["east"], places["north"], places["up"] = np.moveaxis(enu_axes(lat_deg, lon_deg), 1, 0)
    sines = np.sin(np.radians(np.concatenate([horizons_deg, horizons_deg[:, :1]], axis=1)))
    places["sin_highest"] = sines.max(axis=1)
    return Observers(places, sines)


def new_view(sky: Sky) -> View:
    count = len(sky.sin_mask)
    return View(np.zeros(count, SIGHT), np.zeros(count, np.int8), np.zeros(count, np.uint32), np.array([-1, 0]))


Vector = tuple[float, float, float]


@inlined
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def _position_m(pieces: Pieces, piece: int, satellite: int, fraction: float) -> Vector:
    c = pieces.coefficients_m[piece, satellite]
    return (
        c[0, 0] + fraction * (c[1, 0] + fraction * (c[2, 0] + fraction * c[3, 0])),
        c[0, 1] + fraction * (c[1, 1] + fraction * (c[2, 1] + fraction * c[3, 1])),
        c[0, 2] + fraction * (c[1, 2] + fraction * (c[2, 2] + fraction * c[3, 2])),
    )


@inlined
def _direction(observer: Record, target_m: Vector) -> Vector:
    origin_m = observer.position_m
    line_m = (target_m[0] - origin_m[0], target_m[1] - origin_m[1], target_m[2] - origin_m[2])
    per_m = 1.0 / math.sqrt(dot(line_m, line_m))
    return line_m[0] * per_m, line_m[1] * per_m, line_m[2] * per_m


@inlined
def _hidden(group: Observers, index: int, direction: Vector, sin_elevation: float) -> bool:
    """Whether terrain stands higher than this elevation in this direction."""
    observer = group.places[index]
    if sin_elevation > observer.sin_highest:
        return False
    turns = math.atan2(-dot(direction, observer.east), -dot(direction, observer.north)) / (2 * math.pi) + 0.5
    sectors = group.sin_horizons.shape[1] - 1
    sector = min(int(turns * sectors), sectors - 1)
    left, right = group.sin_horizons[index, sector], group.sin_horizons[index, sector + 1]
    return bool(sin_elevation <= left + (right - left) * (turns * sectors - sector))


@inlined
def _rose_lately(sky: Sky, group: Observers, index: int, satellite: int, now_m: Vector, next_m: Vector) -> bool:
    """Wang's filter rule: rising, and not yet above its masks by filter_start_s of its elevation rate."""
    observer = group.places[index]
    direction = _direction(observer, now_m)
    elevation = math.asin(min(dot(direction, observer.up), 1.0))
    rate_per_s = math.asin(min(dot(_direction(observer, next_m), observer.up), 1.0)) - elevation
    sin_earlier = math.sin(elevation - rate_per_s * sky.filter_start_s)
    return rate_per_s > 0 and (sin_earlier < sky.sin_mask[satellite] or _hidden(group, index, direction, sin_earlier))


@inlined
def _find_near(sky: Sky, view: View, piece: int) -> None:
    station, count = sky.station.places[0], 0
    for satellite in range(len(sky.sin_mask)):
        sin_elevation = dot(_direction(station, _position_m(sky.pieces, piece, satellite, 0.5)), station.up)
        if sin_elevation > sky.sin_mask[satellite] - _DRIFT_RAD:
            view.near[count] = satellite
            count += 1
        else:
            view.use[satellite] = Use.NO_ORBIT if math.isnan(sin_elevation) else Use.MASK
    view.near_state[0], view.near_state[1] = piece, count


@inlined
def look(sky: Sky, view: View, elapsed_s: float, step: int) -> int:
    """Fill the view for the aircraft's place at this step, and count the usable satellites.

    The steps of a flight must be looked at in order, since the filter rule remembers what was lost.
    """
    pieces = sky.pieces
    piece = min(int(elapsed_s / pieces.piece_s), len(pieces.use) - 1)
    fraction = elapsed_s / pieces.piece_s - piece
    if piece != view.near_state[0]:
        _find_near(sky, view, piece)
    station, aircraft = sky.station.places[0], sky.aircraft.places[step]
    count = 0
    for slot in range(view.near_state[1]):
        satellite = view.near[slot]
        position_m = _position_m(pieces, piece, satellite, fraction)
        from_station, from_aircraft = _direction(station, position_m), _direction(aircraft, position_m)
        sin_station, sin_aircraft = dot(from_station, station.up), dot(from_aircraft, aircraft.up)
        use = Use.USED.value
        if min(sin_station, sin_aircraft) < sky.sin_mask[satellite]:
            use = Use.MASK.value
        elif pieces.use[piece, satellite] != Use.USED:
            use = pieces.use[piece, satellite]
        elif pieces.out_s[piece, satellite, 0] <= elapsed_s < pieces.out_s[piece, satellite, 1]:
            use = Use.NOTICE.value
        elif _hidden(sky.station, 0, from_station, sin_station):
            use = Use.STATION_TERRAIN.value
        elif _hidden(sky.aircraft, step, from_aircraft, sin_aircraft):
            use = Use.AIRCRAFT_TERRAIN.value
        elif sky.filter_start_s > 0 and step > 0:
            if view.use[satellite] != Use.USED:
                use = Use.FILTER_RULE.value
        elif sky.filter_start_s > 0:
            next_m = _position_m(pieces, piece, satellite, fraction + 1.0 / pieces.piece_s)
            if _rose_lately(sky, sky.station, 0, satellite, position_m, next_m) or _rose_lately(
                sky, sky.aircraft, 0, satellite, position_m, next_m
            ):
                use = Use.FILTER_RULE.value
        view.use[satellite] = use
        if use == Use.USED and count < MAX_IN_VIEW:
            sight = view.sights[count]
            sight.x, sight.y, sight.z = from_aircraft
            sight.sin_aircraft, sight.sin_station = sin_aircraft, sin_station
            sight.satellite, sight.system = satellite, pieces.system[satellite]
            count += 1
    return count
