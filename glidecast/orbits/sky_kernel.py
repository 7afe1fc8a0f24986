"""Which satellites the aircraft and the ground station can both use, and where they stand. Vectors are in ECEF."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.geo.frames import Position, enu_axes, sea_level_to_ecef_m
from glidecast.orbits.pieces import Pieces, Use
from glidecast.runtime.arrays import Floats, Ints, Record, Records
from glidecast.runtime.compiling import inlined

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
    + [("satellite", "i4"), ("system", "i2")]
    + [("antennas", "i2")],  # As bits: the station's antennas that see it.
    align=True,
)
# A satellite that may be above the mask during the present piece, with all that is needed of it in one place.
_NEAR = np.dtype(
    [(name, "f8", 4) for name in ("x_m", "y_m", "z_m")]
    + [(name, "f8") for name in ("sin_mask", "out_from_s", "out_until_s")]
    + [("satellite", "u4"), ("system", "i2"), ("use", "i2")],
    align=True,
)
_MARK_FACTOR = 1_099_511_628_211


class Observers(NamedTuple):
    """Some places, each with its horizon."""

    places: Records  # OBSERVER
    sin_horizons: Floats  # (places, azimuths + 1): evenly round from north to north

    def under_open_sky(self) -> Observers:
        """Return the same places with no terrain to hide a satellite."""
        places = self.places.copy()
        places["sin_highest"] = -2.0
        return self._replace(places=places)


class Sky(NamedTuple):
    """Everything that decides which satellites are in view."""

    pieces: Pieces
    sin_mask: Floats  # By satellite.
    station: Observers  # The ideal station's place; or, for each antenna, their centroid with its own horizon.
    aircraft: Observers  # Its place at each step of a flight.


class View(NamedTuple):
    """One thread's working arrays; after `look` they describe that epoch."""

    sights: Records  # SIGHT: the usable satellites, by system.
    use: Ints  # By satellite: a Use.
    near: Records  # _NEAR
    near_state: Ints  # The present piece, and how many satellites are near.
    station_mark: Ints  # Its only element is a checksum of the satellites that the station can use and their antennas.


def observers(lat_deg: Floats, lon_deg: Floats, height_m: Floats, horizons_deg: Floats) -> Observers:
    """Return observers at these heights above sea level. Each has a row of `horizons_deg`, by azimuth from north."""
    places = np.zeros(len(lat_deg), OBSERVER)
    places["position_m"] = sea_level_to_ecef_m(lat_deg, lon_deg, height_m)
    places["east"], places["north"], places["up"] = np.moveaxis(enu_axes(lat_deg, lon_deg), 1, 0)
    sines = np.sin(np.radians(np.concatenate([horizons_deg, horizons_deg[:, :1]], axis=1)))
    places["sin_highest"] = sines.max(axis=1)
    return Observers(places, sines)


def station_observers(centroid: Position, horizons_deg: Floats) -> Observers:
    """Return an observer for each antenna of a station. `horizons_deg` has a row for each.

    The antennas stand so close together that a satellite's direction is the same, so all are placed at their centroid.
    """
    station = observers(*np.repeat(np.array(centroid)[:, None], len(horizons_deg), axis=1), horizons_deg)  # type: ignore[call-arg]
    station.places["sin_highest"] = station.places["sin_highest"].max()
    return station


def new_view(sky: Sky) -> View:
    """Return the working arrays for one thread."""
    count = len(sky.sin_mask)
    return View(
        sights=np.zeros(count, SIGHT),
        use=np.zeros(count, np.int8),
        near=np.zeros(count, _NEAR),
        near_state=np.array([-1, 0]),
        station_mark=np.zeros(1, np.int64),
    )


Vector = tuple[float, float, float]


@inlined
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def _vector(values: Floats) -> Vector:
    return values[0], values[1], values[2]


@inlined
def _position_m(near: Record, fraction: float) -> Vector:
    """Return a satellite's position in metres, at this fraction of the present piece."""
    x, y, z = near.x_m, near.y_m, near.z_m
    return (
        x[0] + fraction * (x[1] + fraction * (x[2] + fraction * x[3])),
        y[0] + fraction * (y[1] + fraction * (y[2] + fraction * y[3])),
        z[0] + fraction * (z[1] + fraction * (z[2] + fraction * z[3])),
    )


@inlined
def direction_to(origin_m: Vector, target_m: Vector) -> Vector:
    """Return the unit vector from one position towards another."""
    line_m = (target_m[0] - origin_m[0], target_m[1] - origin_m[1], target_m[2] - origin_m[2])
    per_m = 1.0 / math.sqrt(dot(line_m, line_m))
    return line_m[0] * per_m, line_m[1] * per_m, line_m[2] * per_m


@inlined
def piece_at(sky: Sky, elapsed_s: float) -> int:
    """Return the piece of the orbits for this time. The first and the last piece reach a little beyond the span."""
    return min(max(int(elapsed_s / sky.pieces.piece_s), 0), len(sky.pieces.use) - 1)


@inlined
def satellite_position_m(sky: Sky, piece: int, satellite: int, elapsed_s: float) -> Vector:
    """Return a satellite's position in metres at this time, by the cubic of this piece."""
    terms, fraction = sky.pieces.coefficients_m[piece, satellite], elapsed_s / sky.pieces.piece_s - piece
    return (
        terms[0, 0] + fraction * (terms[1, 0] + fraction * (terms[2, 0] + fraction * terms[3, 0])),
        terms[0, 1] + fraction * (terms[1, 1] + fraction * (terms[2, 1] + fraction * terms[3, 1])),
        terms[0, 2] + fraction * (terms[1, 2] + fraction * (terms[2, 2] + fraction * terms[3, 2])),
    )


@inlined
def azimuth_turns(observer: Record, direction: Vector) -> float:
    """Return the azimuth of a direction as a share of a full turn, from 0 to 1."""
    return math.atan2(-dot(direction, observer.east), -dot(direction, observer.north)) / (2 * math.pi) + 0.5


@inlined
def is_hidden(group: Observers, index: int, direction: Vector, sin_elevation: float) -> bool:
    """Return whether the terrain around one observer stands higher than this elevation in this direction."""
    observer = group.places[index]
    if sin_elevation > observer.sin_highest:
        return False
    turns, sectors = azimuth_turns(observer, direction), group.sin_horizons.shape[1] - 1
    sector = min(int(turns * sectors), sectors - 1)
    left, right = group.sin_horizons[index, sector], group.sin_horizons[index, sector + 1]
    return bool(sin_elevation <= left + (right - left) * (turns * sectors - sector))


@inlined
def seen_by(group: Observers, count: int, direction: Vector, sin_elevation: float) -> int:
    """Return, as bits, those of the first `count` observers that see this direction.

    If there are several observers and only one sees it, the result is 0, because a correction needs two antennas.
    """
    seen = 0
    for index in range(count):
        seen |= (not is_hidden(group, index, direction, sin_elevation)) << index
    return seen if count == 1 or seen & (seen - 1) else 0


@inlined
def is_out(pieces: Pieces, satellite: int, elapsed_s: float) -> bool:
    """Return whether a notice takes a satellite out of service at this time."""
    for row in range(len(pieces.outages)):
        if pieces.outages[row, 0] == satellite and pieces.outages[row, 1] <= elapsed_s < pieces.outages[row, 2]:
            return True
    return False


@inlined
def _find_near(sky: Sky, view: View, piece: int) -> None:
    """List in the view the satellites that may be above the mask at some time during this piece."""
    station, pieces, count = sky.station.places[0], sky.pieces, 0
    for satellite in range(len(sky.sin_mask)):
        near, coefficients_m = view.near[count], pieces.coefficients_m[piece, satellite]
        for power in range(4):
            near.x_m[power], near.y_m[power], near.z_m[power] = _vector(coefficients_m[power])
        sin_elevation = dot(direction_to(station.position_m, _position_m(near, 0.5)), station.up)
        if sin_elevation > sky.sin_mask[satellite] - _DRIFT_RAD:
            near.satellite, near.system, near.use = satellite, pieces.system[satellite], pieces.use[piece, satellite]
            near.out_from_s, near.out_until_s = pieces.out_s[piece, satellite, 0], pieces.out_s[piece, satellite, 1]
            near.sin_mask = sky.sin_mask[satellite]
            count += 1
        else:
            view.use[satellite] = Use.NO_ORBIT if math.isnan(sin_elevation) else Use.MASK
    view.near_state[0], view.near_state[1] = piece, count


@inlined
def look(sky: Sky, view: View, elapsed_s: float, step: int) -> int:
    """Fill the view for the aircraft's place at this step, and return the number of usable satellites.

    A satellite is usable only if both the aircraft and the station can use it.
    """
    piece = piece_at(sky, elapsed_s)
    fraction = elapsed_s / sky.pieces.piece_s - piece
    if piece != view.near_state[0]:
        _find_near(sky, view, piece)
    station, aircraft = sky.station.places[0], sky.aircraft.places[step]
    nears = view.near[: view.near_state[1]]
    # The arithmetic comes first and alone: with no branch in it, the processor overlaps the satellites.
    for slot in range(len(nears)):
        position_m, sight = _position_m(nears[slot], fraction), view.sights[slot]
        from_aircraft = direction_to(aircraft.position_m, position_m)
        sin_station = dot(direction_to(station.position_m, position_m), station.up)
        sight.sin_aircraft, sight.sin_station = dot(from_aircraft, aircraft.up), sin_station
        sight.x, sight.y, sight.z = from_aircraft
    count, antennas, mark = np.uint32(0), len(sky.station.places), 0
    for slot in range(len(nears)):
        near, sight = nears[slot], view.sights[slot]
        use, seen = Use.USED.value, (1 << antennas) - 1
        if near.sin_mask <= sight.sin_station <= station.sin_highest:
            from_station = direction_to(station.position_m, _position_m(near, fraction))
            seen = seen_by(sky.station, antennas, from_station, sight.sin_station)
        if sight.sin_station < near.sin_mask:
            use = Use.MASK.value
        elif near.use != Use.USED:
            use = near.use
        elif near.out_from_s <= elapsed_s < near.out_until_s and is_out(sky.pieces, near.satellite, elapsed_s):
            use = Use.NOTICE.value
        elif not seen:
            use = Use.STATION_TERRAIN.value
        else:
            mark = mark * _MARK_FACTOR + 16 * np.int64(near.satellite) + seen  # type: ignore[assignment]
        if sight.sin_aircraft < near.sin_mask:
            use = Use.MASK.value
        elif use == Use.USED and is_hidden(sky.aircraft, step, (sight.x, sight.y, sight.z), sight.sin_aircraft):
            use = Use.AIRCRAFT_TERRAIN.value
        view.use[near.satellite] = use
        if use == Use.USED and count < MAX_IN_VIEW:
            kept = view.sights[count]
            kept.x, kept.y, kept.z = sight.x, sight.y, sight.z
            kept.sin_aircraft, kept.sin_station = sight.sin_aircraft, sight.sin_station
            kept.satellite, kept.system, kept.antennas = near.satellite, near.system, seen
            count = np.uint32(count + 1)
    view.station_mark[0] = mark
    return np.int64(count)  # type: ignore[return-value]


@inlined
def aim(sky: Sky, piece: int, satellite: int, elapsed_s: float, observer: Record, sight: Record) -> None:
    """Fill a SIGHT, apart from its antennas, with where one satellite stands. It need not be in view."""
    position_m, station = satellite_position_m(sky, piece, satellite, elapsed_s), sky.station.places[0]
    direction = direction_to(observer.position_m, position_m)
    sight.x, sight.y, sight.z = direction
    sight.sin_aircraft = max(0.0, dot(direction, observer.up))
    sight.sin_station = max(0.0, dot(direction_to(station.position_m, position_m), station.up))
    sight.satellite, sight.system = satellite, sky.pieces.system[satellite]
