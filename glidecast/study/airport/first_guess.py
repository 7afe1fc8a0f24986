"""Keep the place that Glidecast guessed for a station clear of the surfaces of every runway."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from glidecast.geo.frames import travel, wrap_lon_deg
from glidecast.runtime.arrays import Bools, Floats
from glidecast.study.edits import with_values
from glidecast.study.runways import runways_of
from glidecast.study.schema import Study
from glidecast.study.surfaces import Surfaces, laid_runway

# A new place stays this far under the surfaces, because the real ground is not level.
_MARGIN_M = 4.0
# Places are tried on rings around the present one, from the nearest ring outwards.
_RINGS_M = (np.arange(20.0, 400.0, 20.0), np.arange(400.0, 1500.0, 50.0), np.arange(1500.0, 5000.0, 100.0))
_BEARINGS_DEG = np.arange(0.0, 360.0, 5.0)


def with_legal_first_guess(study: Study, antennas_deg: Floats) -> Study:
    """Move a first guess that breaks a runway's rule to the nearest place that breaks none. No terrain is read.

    `antennas_deg` are rows of latitude and longitude for the antennas that a station with none may get later.
    """
    if not (is_movable(study) and study.siting.check_runway):
        return study
    level_m = next((approach.height_m for approach in study.approaches if approach.height_m is not None), 0.0)
    runways = [laid_runway(pavement, np.full(2, np.nan), lambda: level_m) for pavement in runways_of(study).pavements]
    if not runways:
        return study
    surfaces = Surfaces(study, runways)

    def is_legal(lat_deg: Floats, lon_deg: Floats, mast_m: float) -> Bools:
        return _headroom_m(surfaces, level_m, lat_deg, lon_deg) >= mast_m

    return at_nearest_legal_place(study, antennas_deg, is_legal)


def is_movable(study: Study) -> bool:
    """Return whether the station's place is only a guess. One that was surveyed or given a height must stay."""
    station = study.station
    is_fixed = any(mast.has_survey or mast.height_m is not None for mast in station.masts)
    return station.first_guess and station.placed and bool(study.approaches) and not is_fixed


def at_nearest_legal_place(
    study: Study, antennas_deg: Floats, is_legal: Callable[[Floats, Floats, float], Bools]
) -> Study:
    """Move the station unless it is legal already. A new place has room for the antennas at `antennas_deg` too.

    `is_legal` takes latitudes, longitudes and the height of a mast. If no place is legal, the station stays.
    """
    station = study.station
    assert station.place
    masts_deg, mast_m = np.array([mast.place for mast in station.masts]), max(mast.mast_m for mast in station.masts)
    if is_legal(masts_deg[:, 0], masts_deg[:, 1], mast_m).all():
        return study
    offsets_deg = (masts_deg if station.antennas else np.vstack([masts_deg, antennas_deg])) - station.place
    for rings_m in _RINGS_M:
        distance_m, bearing_deg = (grid.ravel() for grid in np.meshgrid(rings_m, _BEARINGS_DEG, indexing="ij"))
        lat_deg, lon_deg = travel(*station.place, bearing_deg, distance_m)
        legal = np.all(
            [is_legal(lat_deg + north, lon_deg + east, mast_m + _MARGIN_M) for north, east in offsets_deg], axis=0
        )
        for index in np.flatnonzero(legal).tolist():
            place = np.round([lat_deg[index], wrap_lon_deg(lon_deg[index])], 6).tolist()
            changes = {"lat_deg": place[0], "lon_deg": place[1], "first_guess": True}
            moved = with_values(study, {("station", key): value for key, value in changes.items()})
            # A taller mast can clear an obstacle that the real one stands inside, so the real one is checked too.
            places_deg = np.array([mast.place for mast in moved.station.masts])
            if is_legal(places_deg[:, 0], places_deg[:, 1], mast_m).all():
                return moved
    return study


def _headroom_m(surfaces: Surfaces, level_m: float, lat_deg: Floats, lon_deg: Floats) -> Floats:
    """Return how tall a mast may be at each place.

    With no terrain the ground is at the airport's level, and real ground is near the height of the nearest runway.
    The higher of the two is taken, so that the place holds both before and after terrain is added.
    """
    runways = surfaces.own_runways
    nearest = np.argmin([runway.distance_m(lat_deg, lon_deg) for runway in runways], axis=0)
    heights_m = np.array([runway.height_m(runway.offsets_m(lat_deg, lon_deg)[0]) for runway in runways])
    ground_m = np.maximum(heights_m[nearest, np.arange(len(nearest))], level_m)
    ceilings_m = [ceiling.height_m for ceiling in surfaces.ceilings(lat_deg, lon_deg) if ceiling.surface.rule]
    return np.asarray(np.min(ceilings_m, axis=0) - ground_m)
