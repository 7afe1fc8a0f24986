"""Made-up ground for the siting tests, laid out in metres east and north of a threshold."""

import json

import numpy as np
from pyproj import Geod

import glidecast
from glidecast.study.edits import with_values
from tests.support.studies import ARC_SECOND_DEG, changed, write_dem

THRESHOLD_DEG = (47.0, 11.0)
LEVEL_M = 500.0
NO_RULES = {f"siting__check_{rule}": False for rule in ("distance", "runway", "slope", "broadcast")}
_GEOD = Geod(ellps="WGS84")


def place_deg(east_m, north_m):
    azimuth_deg = np.degrees(np.arctan2(east_m, north_m))
    lon_deg, lat_deg, _ = _GEOD.fwd(*THRESHOLD_DEG[::-1], azimuth_deg, np.hypot(east_m, north_m))
    return lat_deg, lon_deg


def offsets_m(lat_deg, lon_deg):
    ones = np.ones(np.shape(lat_deg))
    azimuth_deg, _, distance_m = _GEOD.inv(THRESHOLD_DEG[1] * ones, THRESHOLD_DEG[0] * ones, lon_deg, lat_deg)
    return distance_m * np.sin(np.radians(azimuth_deg)), distance_m * np.cos(np.radians(azimuth_deg))


def box_deg(west_m, south_m, east_m, north_m):
    corners_m = (west_m, south_m), (east_m, south_m), (east_m, north_m), (west_m, north_m)
    return [place_deg(*corner_m) for corner_m in corners_m]


def airfield(folder=None, rise_m=None, tables=None, **settings):
    """Runway 09, 2 km long. `rise_m(east_m, north_m)` shapes the terrain; None is open sky."""
    files = []
    if rise_m:
        step_deg = 2 * ARC_SECOND_DEG
        rows, columns = np.mgrid[-90:91, -130:131]
        lat_deg, lon_deg = THRESHOLD_DEG[0] - rows * step_deg, THRESHOLD_DEG[1] + columns * step_deg
        heights_m = (LEVEL_M + rise_m(*offsets_m(lat_deg, lon_deg))).astype(np.float32)
        files = [write_dem(folder / "airfield.tif", heights_m, lat_deg[0, 0], lon_deg[0, 0], step_deg)]
    approach = {"name": "09", "lat_deg": 47.0, "lon_deg": 11.0, "height_m": LEVEL_M, "course_deg": 90}
    content = {
        "time": {"duration_s": 21600, "step_s": 300},
        "terrain": {"files": files, "range_m": 2500},
        "approach": [{**approach, "length_m": 3000, "runway_length_m": 2000}],
        "siting": {"positions": 60, "radius_m": 2000, "listed": 3, "designs": 0},
    }
    return changed(glidecast.Study.model_validate(content | (tables or {})), **settings)


def write_area(path, outline_deg, name=None):
    ring = [[lon_deg, lat_deg] for lat_deg, lon_deg in (*outline_deg, outline_deg[0])]
    geometry = {"type": "Polygon", "coordinates": [ring]}
    path.write_text(json.dumps({"type": "Feature", "properties": {"name": name}, "geometry": geometry}))
    return path


def with_broadcasts(study, *places_m, **keys):
    antennas = [dict(zip(("lat_deg", "lon_deg"), place_deg(*place_m), strict=True), **keys) for place_m in places_m]
    return with_values(study, {("broadcast",): antennas})


def ridge_m(east_m, north_m):
    """A wall 300 m high, 600 m north of the runway and all along it."""
    return 300.0 * (np.abs(north_m - 600) < 90)
