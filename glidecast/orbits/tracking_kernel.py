"""Which satellites an aircraft may use as it flies. Its smoothing filter needs each for some time first.

A satellite counts once the aircraft and the station have both had it in view for `filter_start_s` along the path that
is flown, so one that was lost comes back after that time. Nothing is known of the time before the path begins. There
the rule of Wang et al. (2014) holds: a rising satellite must be above its masks by `filter_start_s` of its own
elevation rate, or else its time starts with the path.

`keep_tracked` applies this step by step, beside `look`. `trace` gives the same answer for a whole flight, much faster.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.orbits.pieces import Use
from glidecast.orbits.sky_kernel import (
    Observers,
    Sky,
    View,
    azimuth_turns,
    direction_to,
    dot,
    is_hidden,
    is_out,
    piece_at,
    satellite_position_m,
    seen_by,
)
from glidecast.runtime.arrays import Floats, Ints, Records
from glidecast.runtime.compiling import compiled, inlined

# When a satellite came into view, and the last step at which it was.
HISTORY = np.dtype([("since_s", "f8"), ("last_step", "i8")])
SKYLINE_SECTORS = 120
# No satellite's elevation changes faster than this for an aircraft at up to 300 m/s, in radians or in its sine.
_FASTEST_RISE_PER_S = 2.5e-4
# Up to 60° of elevation, a satellite moves less than one sector of the skyline in this time.
_SKYLINE_HOLDS_S, _SIN_60 = 90.0, math.sin(math.radians(60))
_SLACK_S = 1e-6


class Track(NamedTuple):
    """The times of a flight whose places are those of a Sky's aircraft."""

    offsets_s: Floats  # From the start of the judged part. They are negative on the legs that lead to it.
    filter_start_s: float
    # By sector of azimuth: the sine of the highest horizon in it and its neighbours, anywhere on the flight or at the
    # station. A satellite above it is sure to be in view.
    sin_skyline: Floats
    sin_highest: float  # Of any horizon in any direction.


def new_track(sky: Sky, offsets_s: Floats, filter_start_s: float) -> Track:
    """Return the track of a flight with these times, through the places of the sky's aircraft."""
    skyline = np.full(SKYLINE_SECTORS, -1.0)
    for observers in (sky.station, sky.aircraft) if len(offsets_s) > 1 else ():
        highest = np.minimum(observers.sin_horizons.max(axis=0), observers.places["sin_highest"].max())
        sectors = np.arange(len(highest)) * SKYLINE_SECTORS // (len(highest) - 1) % SKYLINE_SECTORS
        own = np.full(SKYLINE_SECTORS, -1.0 if len(highest) > SKYLINE_SECTORS else highest.max())
        np.maximum.at(own, sectors, highest)
        # Two sectors on each side allow for the satellite's motion, and for the slope between the horizon's points.
        skyline = np.max([skyline, *(np.roll(own, shift) for shift in range(-2, 3))], axis=0)
    sin_highest = max(observers.places["sin_highest"].max() for observers in (sky.station, sky.aircraft))
    return Track(np.ascontiguousarray(offsets_s, float), float(filter_start_s), skyline, float(sin_highest))


@inlined
def _was_hidden_lately(
    sky: Sky, group: Observers, count: int, satellite: int, elapsed_s: float, filter_start_s: float
) -> bool:
    """Return whether a satellite is rising, and was under these observers' masks `filter_start_s` ago at that rate."""
    observer, piece = group.places[0], piece_at(sky, elapsed_s)
    direction = direction_to(observer.position_m, satellite_position_m(sky, piece, satellite, elapsed_s))
    sin_elevation, sin_mask = dot(direction, observer.up), sky.sin_mask[satellite]
    if sin_elevation - _FASTEST_RISE_PER_S * filter_start_s > max(sin_mask, observer.sin_highest):
        return False
    a_second_later = direction_to(observer.position_m, satellite_position_m(sky, piece, satellite, elapsed_s + 1))
    elevation = math.asin(min(sin_elevation, 1.0))
    rate_per_s = math.asin(min(dot(a_second_later, observer.up), 1.0)) - elevation
    sin_earlier = math.sin(elevation - rate_per_s * filter_start_s)
    return rate_per_s > 0 and (sin_earlier < sin_mask or not seen_by(group, count, direction, sin_earlier))


@inlined
def _in_view_since_s(sky: Sky, track: Track, satellite: int, elapsed_s: float, step: int) -> float:
    """Return from when a satellite's time in view counts, given that it was not in view at the step before."""
    if step > 0 or track.filter_start_s == 0:
        return elapsed_s
    rose_lately = _was_hidden_lately(
        sky, sky.station, len(sky.station.places), satellite, elapsed_s, track.filter_start_s
    ) or _was_hidden_lately(sky, sky.aircraft, 1, satellite, elapsed_s, track.filter_start_s)
    return elapsed_s if rose_lately else -math.inf


@inlined
def keep_tracked(sky: Sky, track: Track, view: View, history: Records, count: int, start_s: float, step: int) -> int:
    """Remove the satellites that have not been in the view for long enough, and return how many are left.

    `look` must just have filled the view, and the steps of a flight must come in order.
    """
    if track.filter_start_s == 0:
        return count
    if step == 0:
        for past in history:
            past.last_step = -2
    kept, elapsed_s = 0, start_s + track.offsets_s[step]
    for index in range(count):
        satellite = view.sights[index].satellite
        past = history[satellite]
        if past.last_step != step - 1:
            past.since_s = _in_view_since_s(sky, track, satellite, elapsed_s, step)
        past.last_step = step
        if elapsed_s - past.since_s + _SLACK_S >= track.filter_start_s:
            if kept < index:
                view.sights[kept] = view.sights[index]
            kept += 1
        else:
            view.use[satellite] = Use.FILTER_RULE.value
    return kept


@inlined
def _sighting(sky: Sky, track: Track, satellite: int, elapsed_s: float, step: int) -> tuple[int, float]:
    """Return the antennas that see a satellite, as bits, and the seconds for which that is sure to stay so.

    The antennas are 0 if the aircraft does not see the satellite too.
    """
    pieces, piece = sky.pieces, piece_at(sky, elapsed_s)
    in_piece_s = math.inf if piece == len(pieces.use) - 1 else (piece + 1) * pieces.piece_s - elapsed_s
    if pieces.use[piece, satellite] != Use.USED:
        return 0, in_piece_s
    station, position_m = sky.station.places[0], satellite_position_m(sky, piece, satellite, elapsed_s)
    from_station = direction_to(station.position_m, position_m)
    sin_station, sin_mask = dot(from_station, station.up), sky.sin_mask[satellite]
    if sin_station < sin_mask:
        return 0, (sin_mask - sin_station) / _FASTEST_RISE_PER_S
    if pieces.out_s[piece, satellite, 0] < math.inf:
        if is_out(pieces, satellite, elapsed_s):
            return 0, 0.0
        in_piece_s = 0.0
    aircraft, antennas = sky.aircraft.places[step], len(sky.station.places)
    from_aircraft = direction_to(aircraft.position_m, position_m)
    sin_aircraft = dot(from_aircraft, aircraft.up)
    clearance = min(sin_station, sin_aircraft) - max(sin_mask, track.sin_highest)
    if clearance > _FASTEST_RISE_PER_S * _SKYLINE_HOLDS_S / 4:
        return (1 << antennas) - 1, min(clearance / _FASTEST_RISE_PER_S, in_piece_s)
    if len(track.offsets_s) > 1 and sin_station < _SIN_60:
        sector = min(int(azimuth_turns(station, from_station) * SKYLINE_SECTORS), SKYLINE_SECTORS - 1)
        clearance = min(sin_station, sin_aircraft) - max(sin_mask, track.sin_skyline[sector])
        if clearance > 0:
            return (1 << antennas) - 1, min(clearance / _FASTEST_RISE_PER_S, _SKYLINE_HOLDS_S, in_piece_s)
    if sin_aircraft < sin_mask or is_hidden(sky.aircraft, step, from_aircraft, sin_aircraft):
        return 0, 0.0
    return seen_by(sky.station, antennas, from_station, sin_station), 0.0


@inlined
def first_step_from(offsets_s: Floats, offset_s: float, low: int) -> int:
    """Return the first step from `low` on that is not before this offset, or the number of steps if there is none."""
    high = len(offsets_s)
    if low == high or offsets_s[low] >= offset_s:
        return low
    if offsets_s[-1] < offset_s:
        return high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if offsets_s[middle] < offset_s else (low, middle)
    return high


@compiled
def trace(sky: Sky, track: Track, start_s: float, antennas: Ints, changes: Ints) -> None:
    """Fill `antennas`, by satellite and step, with the antennas that see a usable satellite, as bits, or else 0.

    `changes` gets 1 at each step that differs from the step before for any satellite, and 0 elsewhere.
    """
    offsets_s, steps = track.offsets_s, len(track.offsets_s)
    changes[:] = 0
    for satellite in range(len(sky.sin_mask)):
        row, step, since_s = antennas[satellite], 0, math.nan
        while step < steps:
            elapsed_s = start_s + offsets_s[step]
            seen, steady_s = _sighting(sky, track, satellite, elapsed_s, step)
            if not seen:
                since_s = math.nan
            elif math.isnan(since_s):
                since_s = _in_view_since_s(sky, track, satellite, elapsed_s, step)
            waiting_s = track.filter_start_s - _SLACK_S - (elapsed_s - since_s if seen else 0.0)
            if waiting_s > offsets_s[-1] - offsets_s[step]:  # The flight is over before it can be used.
                seen, steady_s = 0, math.inf
            elif seen and waiting_s > 0:
                seen, steady_s = 0, min(steady_s, waiting_s)
            stop = first_step_from(offsets_s, offsets_s[step] + steady_s, step + 1)
            changes[step] |= step > 0 and seen != row[step - 1]
            row[step:stop] = seen
            step = stop
