"""A map of the broadcast's field strength, and its exports."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from glidecast.analysis.coverage.reach import bulge_m, check_antennas, limits_dbuv_m, sender_of
from glidecast.analysis.coverage.run import ESTIMATE
from glidecast.exchange.map_export import area_feature, write_features
from glidecast.geo.frames import approach_axes, geodetic_to_ecef_m, wrap_lon_deg
from glidecast.radio.field import field_at
from glidecast.runtime.arrays import Floats, Ints
from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor
from glidecast.scene.airfield import Airfield
from glidecast.scene.graded_ground import graded_ground
from glidecast.scene.ground import Ground, load_ground
from glidecast.scene.radio_paths import level_m, profiles_along
from glidecast.study.schema import Study
from glidecast.study.tables.broadcast import Broadcast
from glidecast.terrain.gdal import write_geotiff
from glidecast.terrain.grid import Box, Lattice

MAX_CELLS = 4000
# The edges of the classes that are drawn, over the least field that is required.
MARGINS_DB = (0.0, 6.0, 20.0)
CLASS_NAMES = ("not covered", "0 to 6 dB spare", "6 to 20 dB spare", "over 20 dB spare")
CLASS_COLOURS = ("#d53e00", "#f0e442", "#00c2f0", "#7a1fff")
_RADIALS_PER_CELL, _RADIALS_PER_CHUNK = 4, 40
_REACH_RANGE_M = (5000.0, 40_000.0)


@dataclass(frozen=True, eq=False)
class FieldMap:
    """What coverage_map returns.

    - `field_dbuv_m`: rows from the north on `lattice`; NaN under the ground, and where the terrain is unknown.
    - `title`: says at what height.
    - `export(path)`: writes GeoTIFF, or its classes as KML, KMZ or GeoJSON, and raises InputError for another ending.
    """

    title: str
    lattice: Lattice
    field_dbuv_m: Floats
    limits_dbuv_m: tuple[float, float]

    @property
    def classes(self) -> Ints:
        """The index into CLASS_NAMES of each cell. Where there is no field, it is one past the last index."""
        least, most = self.limits_dbuv_m
        classes = np.where(self.field_dbuv_m > most, 0, np.digitize(self.field_dbuv_m - least, MARGINS_DB))
        return np.where(np.isnan(self.field_dbuv_m), len(CLASS_NAMES), classes)

    def export(self, path: str | Path) -> None:
        if map_ending(path) in (".tif", ".tiff"):
            tags = {"TIFFTAG_IMAGEDESCRIPTION": f"{self.title}. {ESTIMATE}"}
            write_geotiff(path, self.lattice, {"field_dbuv_m": self.field_dbuv_m}, "dBuV/m", tags)
            return
        from rasterio.features import shapes

        lattice, classes, features = self.lattice, self.classes.astype(np.uint8), []
        for shape, index in shapes(classes, classes < len(CLASS_NAMES)):
            rings = []
            for ring in shape["coordinates"]:
                column, row = np.array(ring[:-1]).T - 0.5
                lon_deg = wrap_lon_deg(lattice.west_deg + column * lattice.lon_step_deg)
                rings.append(np.column_stack([lattice.north_deg - row * lattice.lat_step_deg, lon_deg]))
            name = CLASS_NAMES[int(index)]
            features.append(area_feature(name, rings[0], {"fill": CLASS_COLOURS[int(index)]}, rings[1:]))
        write_features(path, features, self.title)


def map_ending(path: str | Path) -> str:
    ending = Path(path).suffix.lower()
    if ending not in (".tif", ".tiff", ".kml", ".kmz", ".geojson", ".json"):
        raise InputError(
            "The file's ending is not that of a known format",
            file=path,
            mend="End the name with .tif, .kml, .kmz or .geojson",
        )
    return ending


def coverage_map(
    study: Study,
    height_m: float | None = None,
    above: Literal["ground", "sea"] = "ground",
    approach: str | None = None,
    cells: int = 500,
    *,
    monitor: Monitor | None = None,
) -> FieldMap:
    """The field of the `study`'s broadcast antennas around its approaches, by the quick method.

    - `height_m`: of the receiver, `above` the "ground" or the "sea". By default it is on the glide path's surface: the
      glide path of `approach` (by default the first), turned about its threshold.
    - `cells`: along each side, up to 4,000.
    - `monitor`: a Monitor, for progress and cancelling.

    Returns a FieldMap. Raises InputError if the study has no broadcast antenna or cannot be used, and Cancelled if the
    monitor is cancelled.
    """
    if not (2 <= cells <= MAX_CELLS and above in ("ground", "sea") and abs(height_m or 0) <= 20_000):
        mend = f"Give 2 to {MAX_CELLS:,} cells, and a height of up to 20,000 m above the ground or sea level"
        raise InputError("The map's size or height is out of range", mend=mend)
    monitor = monitor or Monitor()
    ground = graded_ground(Airfield(study, load_ground(study, monitor)))
    check_antennas(study, ground)
    path = ground.path(study.approach_named(approach))
    reach_m = float(np.clip(1.2 * max(final.length_m for final in study.approaches), *_REACH_RANGE_M))
    box = Box.around(*path.threshold[:2]).grown(reach_m)
    steps_deg = (box.north - box.south) / (cells - 1), (box.east - box.west) / (cells - 1)
    lattice = Lattice(box.north, box.west, *steps_deg, cells, cells)
    row, column = np.divmod(np.arange(cells**2), cells)
    lat_deg, lon_deg = box.north - row * steps_deg[0], box.west + column * steps_deg[1]
    foot_m, ecef_m = level_m(ground, lat_deg, lon_deg), geodetic_to_ecef_m(lat_deg, lon_deg, 0.0)
    if height_m is None:
        title, range_m = (
            f"Field on the glide path's surface of {path.approach.name}",
            _polar(path.threshold[:2], ecef_m)[1],
        )
        heights_m = path.threshold_height_m + path.approach.tch_m + range_m * path.gradient + bulge_m(range_m)
    else:
        title = f"Field {height_m:,g} m above {'ground' if above == 'ground' else 'sea level'}"
        heights_m = height_m + foot_m * (above == "ground")
    open_air, field = np.flatnonzero(heights_m >= foot_m), np.full(cells**2, np.nan)
    for antenna in study.broadcasts if len(open_air) else ():
        found = _field(ground, antenna, ecef_m[open_air], foot_m[open_air], heights_m[open_air], cells, monitor)
        field[open_air] = np.fmax(field[open_air], found)
    return FieldMap(f"{title} (quick method)", lattice, field.reshape(cells, cells), limits_dbuv_m(study.requirement))


def _polar(centre: tuple[float, float], ecef_m: Floats) -> tuple[Floats, Floats]:
    """Return the bearings from the centre, in whole turns, and the distances from it in metres."""
    north_m, west_m, _ = ((ecef_m - geodetic_to_ecef_m(*centre, 0.0)) @ approach_axes(*centre, 0.0).T).T
    return np.arctan2(-west_m, north_m) / (2 * math.pi), np.hypot(north_m, west_m)


def _field(
    ground: Ground, antenna: Broadcast, ecef_m: Floats, foot_m: Floats, heights_m: Floats, cells: int, monitor: Monitor
) -> Floats:
    """Return the field strength of one antenna at each cell, in dBµV/m. It is NaN where the terrain is unknown.

    Each cell takes the profile of the nearest of many radials, which passes within about half a cell of it.
    """
    turns, range_m = _polar(antenna.place, ecef_m)
    radials = _RADIALS_PER_CELL * max(cells, 360)
    radial = np.round(turns * radials).astype(np.int16) % radials
    order = np.argsort(radial, kind="stable")
    firsts = np.searchsorted(radial[order], np.arange(0, radials, _RADIALS_PER_CHUNK))
    field = np.empty(len(order))

    def solve(part: Ints) -> None:
        used, rows = np.unique(radial[part], return_inverse=True)
        profiles, known = profiles_along(
            ground, antenna.place, used * (360 / radials), rows, range_m[part], foot_m[part]
        )
        field[part] = np.where(known, field_at(profiles, heights_m[part], sender_of(antenna)).dbuv_m, np.nan)

    monitor.map("Computing the coverage map", solve, [part for part in np.split(order, firsts[1:]) if len(part)])
    return field
