"""The places that the data broadcast must reach, and the field of a study's antennas there."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from glidecast.geo.frames import bearing_and_distance, travel
from glidecast.radio.field import EARTH_RADIUS_M, Field, Sender, dbuv_m, field_at
from glidecast.runtime import phrases
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.runtime.errors import IncompleteStudyError, InputError
from glidecast.runtime.work import Monitor, slices
from glidecast.scene.airfield import Airfield
from glidecast.scene.ground import Ground
from glidecast.scene.radio_paths import level_m, profiles_to
from glidecast.scene.route import decision_to_go_m
from glidecast.study.flight_path import FlightPath, Positions
from glidecast.study.runways import lands_on
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model
from glidecast.study.tables.broadcast import Broadcast
from glidecast.study.tables.requirement import Requirement

MAX_RANGE_M = 300_000.0
# Places are this far apart near the threshold, where nulls are narrow, and further apart by this share of the way out.
_NEAR_SPACING_M, _SPACING_GROWTH = 15.0, 0.008
_PLACES_PER_CHUNK = 200
# The standard's volume: sectors of half-angle and range, its width at the threshold, and its top.
_SECTORS = ((35.0, 28_000.0), (10.0, 37_000.0))
_HALF_WIDTH_M, _TOP_M = 140.0, 3000.0
_VOLUME_CELL_M, _VOLUME_LEVELS = 1000.0, 12


class Targets(NamedTuple):
    """The places along one approach and its runway at which the field strength is computed."""

    to_go_m: Floats  # Descending; negative past the threshold.
    places: Positions
    on_runway: Bools
    required: Bools  # The runway counts only for some service types.


class Strongest(NamedTuple):
    """The field of the strongest broadcast antenna at each place, and the index of that antenna."""

    field: Field
    antenna: Ints
    known: Bools  # Whether the terrain on the way from that antenna is known.


def limits_dbuv_m(requirement: Requirement) -> tuple[float, float]:
    """Return the weakest and the strongest field that are allowed, in dBµV/m."""
    return dbuv_m(requirement.min_field_uv_m * 1e-6), dbuv_m(requirement.max_field_v_m)


def sender_of(antenna: Broadcast) -> Sender:
    return Sender(antenna.above_ground_m, antenna.eirp_w, antenna.frequency_mhz)


def check_antennas(study: Study, ground: Ground) -> None:
    """Raise an InputError unless the study has broadcast antennas and the ground under each is known."""
    if not study.broadcasts:
        raise IncompleteStudyError(
            "The study has no broadcast antenna", mend=phrases.ADD_BROADCAST, setting="broadcast"
        )
    for antenna in study.broadcasts:
        if np.isnan(level_m(ground, *np.array([antenna.place]).T)).any():
            raise InputError(
                f"There is no terrain under broadcast antenna {antenna.name!r}",
                place="broadcast",
                setting=f"broadcast.{antenna.name}",
                mend="Move it onto the terrain, or add terrain there",
            )


def targets_of(study: Study, path: FlightPath, airfield: Airfield) -> Targets:
    """Return places along the judged part of the path down to the decision height, and along its whole runway."""
    end_m = decision_to_go_m(study, path)
    start_m = max(path.approach.length_m if study.requirement.segment == "final" else path.length_m, end_m + 1)
    growth = math.log1p((start_m - end_m) * _SPACING_GROWTH / _NEAR_SPACING_M)
    steps = np.linspace(growth, 0, math.ceil(growth / _SPACING_GROWTH) + 1)
    to_go_m = end_m + np.expm1(steps) * _NEAR_SPACING_M / _SPACING_GROWTH
    places, flown = np.array(path.at(to_go_m)), len(to_go_m)
    threshold = path.threshold[:2]
    landed = [runway for runway in airfield.runways if lands_on(path.approach, runway.pavement)]
    for runway in sorted(landed, key=lambda runway: float(runway.distance_m(*threshold)))[:1]:
        along_m = np.linspace(0, runway.length_m, math.ceil(runway.length_m / _NEAR_SPACING_M) + 1)
        onward = math.copysign(1, math.cos(math.radians(runway.course_deg - path.approach.course_deg)))
        along_m = along_m[:: int(onward)]
        lat_deg, lon_deg = runway.places_deg(along_m, 0.0 * along_m).T
        # Coarse terrain can lie above the pavement.
        height_m = np.fmax(runway.height_m(along_m), airfield.ground.heights_at(lat_deg, lon_deg))
        places = np.hstack([places, [lat_deg, lon_deg, height_m + study.requirement.runway_cover_m]])
        to_go_m = np.append(to_go_m, onward * (runway.offsets_m(*threshold)[0] - along_m))
    on_runway = np.arange(len(to_go_m)) >= flown
    return Targets(to_go_m, Positions(*places), on_runway, ~on_runway | service_model(study).needs_runway_coverage)


def strongest_at(ground: Ground, antennas: Sequence[Broadcast], places: Positions, monitor: Monitor) -> Strongest:
    """Return the field of the strongest antenna at each place.

    `places.height_m` may have several columns, for several heights over each place. The result then runs along its
    rows.
    """
    levels = places.height_m[0].size
    fields, known = [], []
    for antenna in antennas:
        if bearing_and_distance(*antenna.place, *places[:2])[1].max() > MAX_RANGE_M:
            raise InputError(
                f"Broadcast antenna {antenna.name!r} is over {MAX_RANGE_M / 1000:g} km from the places that it must "
                "cover",
                place="broadcast",
                setting=f"broadcast.{antenna.name}",
                mend="Check the positions, and that latitude and longitude are not swapped",
            )

        def solve(part: slice, antenna: Broadcast = antenna) -> Floats:
            profiles, whole = profiles_to(ground, antenna.place, places.lat_deg[part], places.lon_deg[part])
            field = field_at(profiles.repeated(levels), places.height_m[part].ravel(), sender_of(antenna))
            return np.array([*field, whole.repeat(levels)])

        *field, whole = np.hstack(
            monitor.map("Computing the coverage", solve, slices(len(places.lat_deg), _PLACES_PER_CHUNK))
        )
        fields.append(field)
        known.append(whole > 0)
    every = np.array(fields)
    best, index = every[:, 0].argmax(axis=0), np.arange(every.shape[2])
    return Strongest(Field(*every[best, :, index].T), best, np.array(known)[best, index])


def volume_shares(study: Study, ground: Ground, path: FlightPath, monitor: Monitor) -> tuple[float | None, float]:
    """Return two shares, from 0 to 1, of the volume above the ground that the standard requires to be covered.

    The second is the share over known terrain. The first is how much of that part is covered, or None if there is no
    such part.
    """
    middles_m = np.arange(_VOLUME_CELL_M / 2, _SECTORS[1][1], _VOLUME_CELL_M)
    out_m, aside_m = (grid.ravel() for grid in np.meshgrid(middles_m, np.append(-middles_m, middles_m)))
    range_m, off_deg = np.hypot(out_m, aside_m), np.degrees(np.arctan2(np.abs(aside_m) - _HALF_WIDTH_M, out_m))
    inside = np.any([(off_deg <= half_deg) & (range_m <= far_m) for half_deg, far_m in _SECTORS], axis=0)
    out_m, aside_m, range_m = out_m[inside], aside_m[inside], range_m[inside]
    approach, threshold = path.approach, path.threshold
    bearing_deg = approach.course_deg + 180 + np.degrees(np.arctan2(aside_m, out_m))
    lat_deg, lon_deg = travel(*threshold[:2], bearing_deg, range_m)
    from_origin_m = np.hypot(out_m - path.to_go_at_height_m(0.0), aside_m)
    low_m, high_m = (
        threshold.height_m + np.minimum(from_origin_m * math.tan(math.radians(angle_deg)) + bulge_m(range_m), _TOP_M)
        for angle_deg in (0.45 * approach.gpa_deg, max(7.0, 1.75 * approach.gpa_deg))
    )
    low_m = np.fmax(low_m, level_m(ground, lat_deg, lon_deg))
    depth_m = np.maximum(high_m - low_m, 0)
    heights_m = low_m[:, None] + depth_m[:, None] * (np.arange(_VOLUME_LEVELS) + 0.5) / _VOLUME_LEVELS
    found = strongest_at(ground, study.broadcasts, Positions(lat_deg, lon_deg, heights_m), monitor)
    weights, (least, most) = depth_m.repeat(_VOLUME_LEVELS), limits_dbuv_m(study.requirement)
    covered, known = (found.field.dbuv_m >= least) & (found.field.dbuv_m <= most), float(weights @ found.known)
    if not known:
        return None, 0.0
    return min(float(weights @ (covered & found.known)) / known, 1.0), known / float(weights.sum())


def bulge_m(range_m: Floats) -> Floats:
    """Return how many metres a straight line that starts level rises above the Earth at this distance."""
    # The rise is d²/2R. EARTH_RADIUS_M is enlarged by 4/3 for radio waves, so 0.75 of it is the true radius.
    return range_m**2 / (2 * 0.75 * EARTH_RADIUS_M)
