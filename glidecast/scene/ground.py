"""A study's ground: its terrain and obstacles, the heights that follow from them, and the horizons that they make."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from glidecast.formats.terrain.rasters import open_terrain
from glidecast.geo.frames import Position, travel
from glidecast.geo.notation import format_position
from glidecast.runtime import phrases
from glidecast.runtime.arrays import Floats
from glidecast.runtime.caching import Cache, file_stamp
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import IncompleteStudyError, InputError
from glidecast.runtime.warning_codes import Code, Severity
from glidecast.runtime.work import Monitor
from glidecast.scene.obstacles import Listed, Standing, list_stamp, listed_obstacles, standing
from glidecast.study.flight_path import FlightPath, Positions
from glidecast.study.schema import Study
from glidecast.study.tables.places import DEFAULT_ANTENNA_HEIGHT_M, Approach, Point, approach_key
from glidecast.study.tables.station import Mast, Station
from glidecast.terrain.grid import Box
from glidecast.terrain.horizon import AZIMUTHS, NO_TERRAIN_DEG, terrain_horizons_deg
from glidecast.terrain.mosaic import extent
from glidecast.terrain.obstacles import Blocks, resampled_horizon_deg
from glidecast.terrain.surface import Surface, build_surface, plan_surface

if TYPE_CHECKING:
    from glidecast.formats.places.horizons import Survey

MAX_TERRAIN_LATITUDE_DEG = 85.0
# Walls and surveyed horizons have sharper edges than terrain, so a horizon with them has this many azimuths.
FINE_AZIMUTHS = 3600
# The station and points can move this far from the approaches before more terrain must be read.
_ROOM_M = 6000.0

_SURFACES: Cache[Surface] = Cache(2)
_STANDING: WeakKeyDictionary[Surface, Cache[Standing]] = WeakKeyDictionary()
_STANDING_ON_THE_LEVEL: Cache[Standing] = Cache(60)
_SURVEYS: Cache[Survey] = Cache(64)


@dataclass(frozen=True, eq=False)
class Ground:
    """The terrain and the obstacles of a study.

    Heights are in metres above sea level. A horizon gives, for evenly spaced azimuths from north, the elevation in
    degrees below which the sky is hidden. An eye is a position from which a horizon is seen.
    """

    surface: Surface | None  # The terrain, or None if the study has none.
    blocks: Blocks  # The study's own obstacles.
    range_m: float  # Terrain is counted up to this distance from an eye.
    level_m: float  # The height of the level ground that is assumed if the study has no terrain.
    listed: tuple[Blocks, ...] = ()  # The obstacles of each list. They are kept apart, so dragging rebuilds few.
    warnings: tuple[Doubt, ...] = ()  # These are about the obstacles.
    approaches: tuple[Approach, ...] = ()  # The terrain's edge is measured from all of them, whichever is on show.

    @property
    def obstacles(self) -> tuple[Blocks, ...]:
        """All the obstacles, in groups that are not empty."""
        return tuple(blocks for blocks in (self.blocks, *self.listed) if blocks)

    @property
    def modelled(self) -> bool:
        """Whether any of the terrain was generated rather than surveyed."""
        return bool(self.surface and any(raster.modelled for raster in self.surface.rasters))

    def heights_at(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Floats:
        """Return the terrain's heights in metres above sea level. They are NaN where there is no terrain."""
        if self.surface is None:
            return np.full(np.broadcast(lat_deg, lon_deg).shape, np.nan)
        return self.surface.heights_at(lat_deg, lon_deg)

    def height_under_m(self, what: str, lat_deg: float, lon_deg: float, setting: str | None = None) -> float:
        """Return the ground's height in metres above sea level, for something whose height follows the terrain.

        Raises InputError if the terrain has no height there. `what` names the thing in that error, and `setting` is the
        dotted key of its height.
        """
        height_m = self.level_m if self.surface is None else float(self.surface.heights_at(lat_deg, lon_deg))
        if math.isnan(height_m):
            raise InputError(
                f"There is no terrain under {what}, at {format_position(lat_deg, lon_deg)}, to take its height from",
                mend=phrases.GIVE_HEIGHT,
                setting=setting,
            )
        return height_m

    def path(self, approach: Approach) -> FlightPath:
        """Return the flight path of an approach. A threshold with no height of its own takes that of the ground."""
        height_m = approach.height_m
        if height_m is None:
            what, setting = f"the threshold of {approach.name!r}", approach_key(approach, "height_m")
            height_m = self.height_under_m(what, approach.lat_deg, approach.lon_deg, setting)
        return FlightPath(approach, height_m)

    def antenna(self, station: Station) -> Position:
        """Return the centroid of the station's reference antennas, or its own position if it lists none."""
        if station.place is None:
            raise IncompleteStudyError("The station has no position", mend=phrases.PLACE_STATION, setting="station")
        return Position(*station.place, sum(self.top_of(mast).height_m for mast in station.masts) / len(station.masts))

    def top_of(self, mast: Mast) -> Position:
        """Return the position of the antenna on top of a mast, which must have a place."""
        assert mast.place
        height_m = mast.height_m
        if height_m is None:
            height_m = self.height_under_m(mast.title, *mast.place, f"{mast.key}.height_m") + mast.mast_m
        return Position(*mast.place, height_m)

    def antenna_horizons_deg(self, station: Station, monitor: Monitor) -> Floats:
        """Return the horizons in degrees of the station's masts, one row for each, all with the same azimuths."""
        rows = [self.station_horizon_deg(mast, self.top_of(mast), monitor) for mast in station.masts]
        azimuths = max(map(len, rows))
        return np.array([row if len(row) == azimuths else resampled_horizon_deg(_pairs(row), azimuths) for row in rows])

    def horizons_deg(self, eyes: Positions, monitor: Monitor, floor_deg: float = NO_TERRAIN_DEG) -> Floats:
        """Return the horizons in degrees that terrain and obstacles make, with a row for each eye.

        Where they are lower than `floor_deg`, or unknown, the horizon is `floor_deg`.
        """
        horizons_deg = self._terrain_deg(eyes, monitor, floor_deg)
        for blocks in self.obstacles:
            monitor.check()
            blocks.raise_horizons(*eyes, horizons_deg)
        return horizons_deg

    def station_horizon_deg(
        self, station: Mast, antenna: Position, monitor: Monitor, floor_deg: float = NO_TERRAIN_DEG
    ) -> Floats:
        """Return the horizon in degrees at an antenna: the highest of the terrain, the obstacles and its surveys."""
        terrain_deg = self._terrain_deg(Positions.of(antenna), monitor, floor_deg)[0]
        surveys = surveys_of(station)
        if not surveys and not self.obstacles:
            return np.asarray(terrain_deg)
        layers = [_pairs(terrain_deg), *surveys]
        horizons_deg = [resampled_horizon_deg(pairs, FINE_AZIMUTHS) for pairs in layers]  # type: ignore[arg-type]
        highest_deg = np.max(horizons_deg, axis=0, keepdims=True)
        for blocks in self.obstacles:
            blocks.raise_horizons(*Positions.of(antenna), highest_deg)
        return np.asarray(highest_deg[0])

    def _terrain_deg(self, eyes: Positions, monitor: Monitor, floor_deg: float) -> Floats:
        """Return the horizons in degrees of the terrain alone, with a row for each eye."""
        if self.surface is None:
            return np.full((len(eyes.lat_deg), AZIMUTHS), floor_deg)
        return terrain_horizons_deg(self.surface, *eyes, self.range_m, monitor, floor_deg)


def _pairs(horizon_deg: Floats) -> Floats:
    """Return a horizon at evenly spaced azimuths as rows of azimuth and elevation in degrees."""
    return np.column_stack([np.arange(len(horizon_deg)) * 360 / len(horizon_deg), horizon_deg])


def corrected_above_deg(antenna_horizons_deg: Floats) -> Floats:
    """Return the horizon in degrees of the station as a whole, given a row for each of its antennas.

    The station sends a correction for a satellite only if two antennas see it. At each azimuth, its horizon is
    therefore the second lowest of theirs. A single row is returned as it is.
    """
    return np.asarray(np.sort(antenna_horizons_deg, axis=0)[min(len(antenna_horizons_deg), 2) - 1])


def survey_of(station: Mast) -> Survey | None:
    """Return the contents of an antenna's horizon file, or None if it has none."""
    if not (file := station.horizon_file):
        return None
    from glidecast.formats.places.horizons import read_survey  # The readers of tables are slow to import.

    return _SURVEYS.get(file_stamp(file), lambda: read_survey(file))


def horizon_file_warnings(station: Mast) -> tuple[Doubt, ...]:
    """Return the warnings that arose when an antenna's horizon file was read."""
    return survey.warnings if (survey := survey_of(station)) else ()


def surveys_of(station: Mast) -> list[tuple[tuple[float, float], ...]]:
    """Return an antenna's surveyed horizons, each as pairs of azimuth and elevation in degrees.

    One may be typed in the study and one may come from a file. The list is empty once the antenna has left the place of
    the survey.
    """
    if not station.survey_counts:
        return []
    survey = survey_of(station)
    return [pairs for pairs in (station.horizon, survey.horizon if survey else ()) if pairs]


def surveyed_horizon(station: Mast) -> tuple[tuple[float, float], ...]:
    """Return the highest of an antenna's surveyed horizons, as pairs of azimuth and elevation in degrees."""
    surveys = surveys_of(station)
    if len(surveys) < 2:
        return surveys[0] if surveys else ()
    highest_deg = np.max([resampled_horizon_deg(pairs, AZIMUTHS) for pairs in surveys], axis=0)
    return tuple(zip(map(float, range(AZIMUTHS)), highest_deg.round(2).tolist(), strict=True))


def point_position(point: Point, path: FlightPath) -> Position:
    """Return the position of a point. If it has no height, it takes that of the path beside it."""
    height_m = point.height_m
    if height_m is None:
        height_m = path.at(path.abeam_m(point.lat_deg, point.lon_deg)).at(0).height_m
    return Position(point.lat_deg, point.lon_deg, height_m)


def load_ground(study: Study, monitor: Monitor, also: tuple[tuple[float, float], ...] = ()) -> Ground:
    """Read the terrain and the obstacles within range of the study's places, and return its Ground.

    `also` gives further places, as latitudes and longitudes in degrees, around which they are needed.
    """
    surface = load_surface(study, also, monitor) if study.terrain.files else None
    level_m = known_level_m(study) or 0.0
    heights_at = surface.heights_at if surface else lambda lat_deg, _: np.full(len(lat_deg), level_m)

    def placed(key: object, obstacles: Callable[[], Listed], source: str = "") -> Standing:
        """Return a group of obstacles standing on this ground.

        It is cached under `key`, and `source` names its list.
        """

        def make() -> Standing:
            listed = obstacles()
            blocks, warnings = standing(listed.obstacles, heights_at, surface is not None, source)
            if (
                surface is None
                and known_level_m(study) is None
                and any(obstacle.top_m for obstacle in listed.obstacles)
            ):
                sentence = (
                    "Obstacles have tops above sea level, but the airport has no height. Add terrain, or give the "
                    "height of a threshold."
                )
                warnings = (Doubt(Code.SEA_LEVEL_ASSUMED, sentence, severity=Severity.VOID),)
            return Standing(blocks, (*listed.warnings, *warnings))

        kept = _STANDING.setdefault(surface, Cache(60)) if surface else _STANDING_ON_THE_LEVEL
        return kept.get((key, None if surface else known_level_m(study)), make, monitor)

    groups = [placed(study.obstacles, lambda: Listed(study.obstacles, ()))]
    for table in study.obstacle_lists:
        box = obstacle_box(study, also)
        groups.append(placed((list_stamp(table), box), partial(listed_obstacles, table, box, monitor), table.title))
    own, *lists = (group.blocks for group in groups)
    warnings = tuple(warning for group in groups for warning in group.warnings)
    return Ground(surface, own, study.terrain.range_m, level_m, tuple(lists), warnings, study.approaches)


def obstacle_box(study: Study, also: tuple[tuple[float, float], ...] = ()) -> Box:
    """Return the region whose obstacles are read from a list.

    Its edges move in coarse steps, so that a list is seldom read again while things are dragged on the map.
    """
    return terrain_box(study, also)[0].snapped(0.25)


def known_level_m(study: Study) -> float | None:
    """Return the airport's height in metres above sea level from the heights in the study, or None if it has none."""
    heights_m = [approach.height_m for approach in study.approaches]
    heights_m += [mast.height_m - DEFAULT_ANTENNA_HEIGHT_M for mast in study.station.masts if mast.height_m is not None]
    return next((height_m for height_m in heights_m if height_m is not None), None)


def terrain_box(study: Study, also: tuple[tuple[float, float], ...] = ()) -> tuple[Box, tuple[float, float]]:
    """Return the region in which terrain matters to the study, and the airport's latitude and longitude."""
    others = [(point.lat_deg, point.lon_deg) for point in study.points] + list(also)
    others += [antenna.place for antenna in study.broadcasts]
    others = [mast.place for mast in study.station.masts if mast.place] + others
    anchors = [place for approach in study.approaches for place in _corners(approach)] or others
    if not anchors:
        raise IncompleteStudyError("The study has no station and no approach", mend="Add them")
    if any(abs(lat_deg) > MAX_TERRAIN_LATITUDE_DEG for lat_deg, _ in anchors + others):
        raise InputError(
            f"Terrain is handled only up to {MAX_TERRAIN_LATITUDE_DEG:g}° of latitude",
            mend="Check the positions, or use a surveyed horizon in place of terrain files",
        )
    room = Box.around(*zip(*anchors, strict=True)).grown(_ROOM_M)
    box = Box.union([room, *(Box.around(*place).near(room.centre[1]) for place in others)])
    return box.grown(study.terrain.range_m).snapped(0.05), anchors[0]


def load_surface(study: Study, also: tuple[tuple[float, float], ...], monitor: Monitor) -> Surface:
    """Return the terrain around the study's places. Raises InputError if its files have no heights there."""
    monitor.report("Reading terrain")
    rasters = open_terrain(study.terrain, monitor)
    box, airport = terrain_box(study, also)
    box = box.cut(extent(rasters, box.centre[1]).snapped(0.05))
    # The centre is rounded to 0.02°, so that a small move of the airport finds the same surface in the cache.
    centre = round(airport[0] * 50) / 50, round(airport[1] * 50) / 50
    surface = None
    if not box.is_empty:
        plan = plan_surface(rasters, box, centre)
        surface = _SURFACES.get(plan, lambda: build_surface(plan, monitor), monitor)
    if not surface or not surface.grids:
        raise InputError(
            f"The terrain, around {format_position(*rasters[0].box.near(0).centre)}, has no heights within range "
            f"of the airport at {format_position(*airport)}",
            file=rasters[0].file,
            mend="Check the study's positions and the file's CRS, or use the airport's own terrain",
            setting="terrain.files",
        )
    return surface


def _corners(approach: Approach) -> list[tuple[float, float]]:
    """Return the latitudes and longitudes of the threshold, and of the starts of the final segment and the legs."""
    lat_deg, lon_deg = travel(approach.lat_deg, approach.lon_deg, approach.course_deg + 180, approach.length_m)
    legs = [(leg.lat_deg, leg.lon_deg) for leg in approach.legs]
    return [(approach.lat_deg, approach.lon_deg), (float(lat_deg), float(lon_deg)), *legs]
