"""The places that the data broadcast must reach, and the field of a study's antennas there."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from glidecast.analysis.coverage.exact import QUICK_ERROR_DB, LowPlaces, Method, exact_losses_db
from glidecast.analysis.coverage.volume import Volume, volume_of
from glidecast.analysis.coverage.volume import bulge_m as bulge_m
from glidecast.geo.frames import bearing_and_distance
from glidecast.radio.field import Field, Sender, dbuv_m, field_at
from glidecast.runtime import phrases
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.runtime.errors import IncompleteStudyError, InputError
from glidecast.runtime.work import Monitor, slices
from glidecast.scene.airfield import Airfield
from glidecast.scene.graded_ground import graded_ground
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
    method: Ints  # The Method that gave each figure.

    def shortfall_db(self, least_dbuv_m: float, spare_db: float) -> Floats:
        """Return by how much each field is too weak to be relied on. It is negative where there is more than enough.

        Where steep ground left a low place to the quick method, the margin must also cover that method's error.
        """
        is_rough = self.method == Method.QUICK_ON_STEEP_GROUND
        return least_dbuv_m + np.where(is_rough, max(spare_db, QUICK_ERROR_DB), spare_db) - self.field.dbuv_m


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
    threshold, ground = path.threshold[:2], graded_ground(airfield)
    if ground.surface is None:
        # The ground is only assumed, and a threshold that is lower than it must not bring the path down to it.
        places[2] += level_m(ground, *np.array([threshold]).T) - path.threshold_height_m
    landed = [runway for runway in airfield.runways if lands_on(path.approach, runway.pavement)]
    for runway in sorted(landed, key=lambda runway: float(runway.distance_m(*threshold)))[:1]:
        along_m = np.linspace(0, runway.length_m, math.ceil(runway.length_m / _NEAR_SPACING_M) + 1)
        onward = math.copysign(1, math.cos(math.radians(runway.course_deg - path.approach.course_deg)))
        along_m = along_m[:: int(onward)]
        lat_deg, lon_deg = runway.places_deg(along_m, 0.0 * along_m).T
        height_m = level_m(ground, lat_deg, lon_deg)
        height_m = np.where(np.isnan(height_m), runway.height_m(along_m), height_m)
        places = np.hstack([places, [lat_deg, lon_deg, height_m + study.requirement.runway_cover_m]])
        to_go_m = np.append(to_go_m, onward * (runway.offsets_m(*threshold)[0] - along_m))
    on_runway = np.arange(len(to_go_m)) >= flown
    return Targets(to_go_m, Positions(*places), on_runway, ~on_runway | service_model(study).needs_runway_coverage)


def strongest_along(
    ground: Ground, antennas: Sequence[Broadcast], targets: Targets, monitor: Monitor, exact: Bools
) -> Strongest:
    """Return the field at the targets. `exact` says for the whole path, and for the whole runway, whether it is wanted.

    The runway is computed by itself, so that the approaches to both its ends find it in the cache.
    """
    parts = [
        strongest_at(ground, antennas, Positions(*np.array(targets.places)[:, part]), monitor, bool(exact[part].all()))
        for part in (~targets.on_runway, targets.on_runway)
        if part.any()
    ]
    fields, antenna, known, method = (np.hstack(values) for values in zip(*parts, strict=True))
    return Strongest(Field(*fields), antenna, known, method)


def strongest_at(
    ground: Ground, antennas: Sequence[Broadcast], places: Positions, monitor: Monitor, exact: bool = True
) -> Strongest:
    """Return the field of the strongest antenna at each place.

    Give it the ground of `graded_ground`, so that the runways are smooth. Without `exact`, the places that need the
    parabolic equation get a provisional figure from the quick method. `places.height_m` may have several columns, for
    several heights over each place. The result then runs along its rows.
    """
    fields, known, method = map(
        np.array, zip(*(_field_of(ground, antenna, places, monitor, exact) for antenna in antennas), strict=True)
    )
    best, index = fields[:, 0].argmax(axis=0), np.arange(fields.shape[2])
    # While any antenna's figure is provisional, it is not even known which antenna is the strongest.
    methods = np.where((method == Method.PROVISIONAL).any(axis=0), Method.PROVISIONAL, method[best, index])
    return Strongest(Field(*fields[best, :, index].T), best, known[best, index], methods)


def _field_of(
    ground: Ground, antenna: Broadcast, places: Positions, monitor: Monitor, exact: bool
) -> tuple[Field, Bools, Ints]:
    """Return one antenna's field, whether the terrain on the way is known, and the Method of each figure."""
    levels = places.height_m[0].size
    if bearing_and_distance(*antenna.place, *places[:2])[1].max() > MAX_RANGE_M:
        raise InputError(
            f"Broadcast antenna {antenna.name!r} is over {MAX_RANGE_M / 1000:g} km from the places that it must cover",
            place="broadcast",
            setting=f"broadcast.{antenna.name}",
            mend="Check the positions, and that latitude and longitude are not swapped",
        )

    def solve(part: slice) -> Floats:
        profiles, whole = profiles_to(ground, antenna.place, places.lat_deg[part], places.lon_deg[part])
        field = field_at(profiles.repeated(levels), places.height_m[part].ravel(), sender_of(antenna))
        return np.array([*field, whole.repeat(levels)])

    chunks = slices(len(places.lat_deg), _PLACES_PER_CHUNK)
    *figures, whole = np.hstack(monitor.map("Computing the coverage", solve, chunks))
    field, known = Field(*figures), whole > 0
    every = Positions(places.lat_deg.repeat(levels), places.lon_deg.repeat(levels), places.height_m.ravel())
    from_mast = LowPlaces.of(ground, antenna.place, every)
    low, method = (
        np.flatnonzero(known & from_mast.need_exact(antenna.above_ground_m)),
        np.full(len(known), Method.QUICK),
    )
    method[low] = Method.PROVISIONAL
    if exact and len(low):
        losses_db = exact_losses_db(ground, antenna, from_mast.part(low), monitor)
        solved = ~np.isnan(losses_db)
        method[low] = np.where(solved, Method.PARABOLIC, Method.QUICK_ON_STEEP_GROUND)
        field.dbuv_m[low[solved]] = field.free_dbuv_m[low[solved]] - losses_db[solved]
    return field, known, method


def covered_volume(study: Study, ground: Ground, path: FlightPath, monitor: Monitor) -> Volume:
    """Return the volume above the ground that the standard requires to be covered, with the field in it."""

    def known_field(places: Positions) -> Floats:
        found = strongest_at(ground, study.broadcasts, places, monitor)
        return np.where(found.known, found.field.dbuv_m, np.nan)

    return volume_of(ground, path, limits_dbuv_m(study.requirement), known_field)


def volume_shares(study: Study, ground: Ground, path: FlightPath, monitor: Monitor) -> tuple[float | None, float]:
    """Return only the `covered_share` and the `known_share` of that volume."""
    volume = covered_volume(study, ground, path, monitor)
    return volume.covered_share, volume.known_share
