"""Which ground can be built on: the airport's boundary, and the water, pavement and buildings that occupy the land."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from glidecast.geo.frames import bearing_and_distance, metres_per_degree, wrap_lon_deg
from glidecast.geo.notation import format_position
from glidecast.runtime.arrays import Bools, Floats, Ints
from glidecast.runtime.caching import Cache, file_stamp
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.scene.mapped_ground import MapFeature, MappedGround, Shape, box_of, feature_of, ground_of, read_map
from glidecast.study.runways import runways_of
from glidecast.study.schema import Study
from glidecast.study.tables.siting import Area, Rule
from glidecast.terrain.grid import Box, Grid
from glidecast.terrain.surface import Surface
from glidecast.terrain.water import ProbableWater, find_water

RULES_BY_USE = {
    "water": Rule.WATER, "runway": Rule.TAXIWAY, "taxiway": Rule.TAXIWAY, "apron": Rule.APRON, "road": Rule.ROAD,
    "building": Rule.BUILDING,
}  # fmt: skip
# Water is looked for this far beyond the search area, which is as far as a broadcast antenna is moved from it.
_BEYOND_M = 6000.0
_FINEST_CELL_M, _MOST_CELLS = 15.0, 3_000_000
_FAR_MAP_M, _MISFIT_M = 30_000.0, 150.0

_WATER: WeakKeyDictionary[Surface, Cache[ProbableWater]] = WeakKeyDictionary()
_LAND: WeakKeyDictionary[Surface, Cache[Land]] = WeakKeyDictionary()
_LAND_WITHOUT_TERRAIN: Cache[Land] = Cache(4)


@dataclass(frozen=True, eq=False)
class Land:
    maps: tuple[MappedGround, ...]
    boundary: MappedGround | None  # This holds the outlines of the study's own airport on those maps.
    own_water: MappedGround  # These are the study's areas of the group "water".
    own_land: MappedGround  # These are the study's areas of the group "land".
    probable_water: ProbableWater | None  # It is what remains of the terrain's guess where nothing outranks it.
    guess_outranked: MappedGround  # Here a map knows better than the terrain.
    warnings: tuple[Doubt, ...]
    guessed_in: Box | None = None  # The terrain was examined for water within this box.

    @property
    def is_unknown(self) -> bool:
        """Whether nothing at all is known to occupy or to bound the land."""
        return not (self.maps or self.probable_water or self.own_water.features)

    def occupied(self, lat_deg: Floats, lon_deg: Floats) -> Ints:
        """Return for each place the sum of the rules on water, taxiways, aprons, roads and buildings that it breaks."""
        if self.is_unknown:
            return np.zeros(len(lat_deg), int)
        broken = np.where(self.in_probable_water(lat_deg, lon_deg), Rule.WATER.value, 0)
        for mapped in self.maps:
            place, feature = mapped.holding(lat_deg, lon_deg)
            for use, rule in RULES_BY_USE.items():
                broken[place[mapped.uses[feature] == use]] |= rule.value
        broken[self.own_land.covers(lat_deg, lon_deg)] &= ~Rule.WATER.value
        broken[self.own_water.covers(lat_deg, lon_deg)] |= Rule.WATER.value
        return broken

    def in_probable_water(self, lat_deg: Floats, lon_deg: Floats) -> Bools:
        """Return whether the terrain shows water at each place, where no map says otherwise."""
        if self.probable_water is None:
            return np.zeros(len(lat_deg), bool)
        return self.probable_water.holds(lat_deg, lon_deg) & ~self.guess_outranked.covers(lat_deg, lon_deg)

    def near_a_building(self, lat_deg: Floats, lon_deg: Floats, distance_m: float) -> Bools:
        near = np.zeros(len(lat_deg), bool)
        for mapped in self.maps:
            near |= mapped.is_near("building", lat_deg, lon_deg, distance_m)
        return near

    def has(self, use: str) -> bool:
        """Return whether any map has a feature with this use."""
        return any(use in mapped.uses for mapped in self.maps)

    def boundary_rings_deg(self) -> Iterator[tuple[str, list[Floats]]]:
        """Yield the name of each part of the boundary, and its outline and holes as rows of latitude and longitude."""
        for feature in self.boundary.features if self.boundary else ():
            for part in shapely.get_parts(feature.shape):
                rings = (shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(part))
                yield feature.name, [np.column_stack([ring[:, 1], wrap_lon_deg(ring[:, 0])]) for ring in rings]


def load_land(study: Study, surface: Surface | None, monitor: Monitor | None = None) -> Land:
    """Return the land of a study that has this terrain. Raises InputError if one of its maps cannot be read."""
    monitor, siting = monitor or Monitor(), study.siting
    areas = tuple(area for area in siting.areas if area.group in ("water", "land"))
    runways = tuple(tuple(end[:2] for end in runway.ends) for runway in runways_of(study).pavements)
    is_guessed = surface and siting.water_from_terrain and not any(raster.modelled for raster in surface.rasters)
    box = _water_box(study) if is_guessed else None

    def make() -> Land:
        guess = None
        if surface and box:
            guess = _WATER.setdefault(surface, Cache(2)).get(box, lambda: find_water(_heights(surface, box)), monitor)
        maps = {file: read_map(file, monitor) for file in siting.maps}
        return _land(maps, areas, np.array(runways).reshape(-1, 2, 2), guess)

    kept = _LAND.setdefault(surface, Cache(4)) if surface else _LAND_WITHOUT_TERRAIN
    return kept.get((tuple(map(file_stamp, siting.maps)), areas, runways, box), make, monitor)


def _land(maps: dict[str, MappedGround], areas: Sequence[Area], runways: Floats, guess: ProbableWater | None) -> Land:
    outlines, outranking, warnings = [], [], []
    for file, mapped in maps.items():
        own = _own_outlines(mapped, runways)
        outlines += own
        if mapped.airfield.water_known_in is not None:
            outranking.append(MapFeature("boundary", "", mapped.airfield.water_known_in))
        if "water" in mapped.uses:
            outranking += own
        warnings += _map_warnings(Path(file).name, mapped, runways, bool(own))
        warnings += _misfits(mapped, own, runways)
    boundary, outranked = ground_of(outlines) if outlines else None, ground_of(outranking)
    own_water, own_land = (
        ground_of([feature_of(area, "water") for area in areas if area.group == group]) for group in ("water", "land")
    )
    if guess and guess.bodies.any():
        guess = guess.without(guess.under(runways))
        # A map that shows no water at all still shows that a level area within the fence is part of the airfield.
        guess = guess.without(_mostly_within(guess, boundary)) if boundary else guess
        dry = _posts_within(guess, outranked) | _posts_within(guess, own_land)
        guess = replace(guess, bodies=np.where(dry, 0, guess.bodies))
    box, guess = guess.lattice.box if guess else None, guess if guess and guess.bodies.any() else None
    return Land(tuple(maps.values()), boundary, own_water, own_land, guess, outranked, tuple(warnings), box)


def _own_outlines(mapped: MappedGround, runways: Floats) -> list[MapFeature]:
    """Return the map's boundaries that hold part of a runway of the study, and any others of the same name."""
    outlines = [feature for feature in mapped.features if feature.use == "boundary"]
    if not (outlines and len(runways)):
        return outlines
    lon_deg = wrap_lon_deg(runways[..., 1], mapped.origin[1])
    lines = shapely.multilinestrings(shapely.linestrings(lon_deg, runways[..., 0]))
    met = [feature for feature in outlines if feature.shape.intersects(lines)]
    names = {feature.name for feature in met} - {"boundary"}
    return [feature for feature in outlines if feature in met or feature.name in names]


def _map_warnings(name: str, mapped: MappedGround, runways: Floats, has_own_boundary: bool) -> list[Doubt]:
    if not (mapped.features and len(runways)):
        return []
    distance_m = float(bearing_and_distance(*mapped.origin, *runways.reshape(-1, 2).T)[1].min())
    if distance_m > _FAR_MAP_M:
        sentence = f"The map {name} is {distance_m / 1000:,.0f} km from the runways. It may be of another airport."
    elif "boundary" in mapped.uses and not has_own_boundary:
        sentence = f"None of the study's runways lies within an airport boundary of {name}, so none of them is used."
    else:
        return []
    return [Doubt(Code.AREA_FAR, sentence, "siting.maps")]


def _misfits(mapped: MappedGround, outlines: Sequence[MapFeature], runways: Floats) -> list[Doubt]:
    """Return a warning if a runway that the study has at this airport does not lie on any runway of the map."""
    if not (outlines and "runway" in mapped.uses):
        return []
    airport = ground_of(outlines)
    for start, end in runways:
        lat_deg, lon_deg = (start + np.linspace(0, 1, 9)[:, None] * wrap_lon_deg(end - start)).T
        if airport.covers(lat_deg, lon_deg).any() and not mapped.is_near("runway", lat_deg, lon_deg, _MISFIT_M).all():
            sentence = (
                f"The study's runway with an end at {format_position(*start)} does not lie on a runway of the map, so "
                "its strip and its surfaces may be in the wrong place."
            )
            return [Doubt(Code.RUNWAY_ASSUMED, sentence, "runway")]
    return []


def _posts_within(water: ProbableWater, ground: MappedGround) -> Bools:
    """Return which of the wet posts the ground covers."""
    lattice, within = water.lattice, np.zeros(water.bodies.shape, bool)
    for feature in ground.features:
        shape: Shape = shapely.from_wkb(shapely.to_wkb(feature.shape))  # Testing prepares it, so it is not shared.
        box = box_of(shape)
        near = box.near(lattice.box.centre[1])
        rows, columns = lattice.span_within(near)
        row, column = np.nonzero(water.bodies[rows, columns])
        row, column = row + rows.start, column + columns.start
        lon_deg = lattice.west_deg + column * lattice.lon_step_deg + box.west - near.west
        within[row, column] |= shapely.intersects_xy(shape, lon_deg, lattice.north_deg - row * lattice.lat_step_deg)
    return within


def _mostly_within(water: ProbableWater, ground: MappedGround) -> set[int]:
    numbers, counts = np.unique(water.bodies[_posts_within(water, ground)], return_counts=True)
    return set(numbers[counts > np.bincount(water.bodies.ravel())[numbers] / 2].tolist())


def _water_box(study: Study) -> Box | None:
    """Return the box in which water can matter to the study. Its sides are coarse, so that a drag seldom changes it."""
    places = [(approach.lat_deg, approach.lon_deg) for approach in study.approaches]
    box = Box.around(*zip(*places, strict=True)).grown(study.siting.radius_m) if places else None
    places = [corner for area in study.siting.areas if area.kind == "allowed" for corner in area.outline]
    places += [(site.lat_deg, site.lon_deg) for site in study.siting.sites]
    box = _including(box, places)
    box = box.grown(_BEYOND_M) if box else None
    antennas = [mast.place for mast in study.station.masts if mast.place]
    antennas += [antenna.place for antenna in study.broadcasts]
    box = _including(box, antennas, 2000.0)
    return box.snapped(0.05) if box else None


def _including(box: Box | None, places: Sequence[tuple[float, float]], margin_m: float = 0.0) -> Box | None:
    if not places:
        return box
    around = Box.around(*zip(*places, strict=True)).grown(margin_m)
    return Box.union([box, around.near(box.centre[1])]) if box else around


def _heights(surface: Surface, box: Box) -> Grid:
    """Return the heights within the box, on the terrain's own posts, thinned where they are very fine."""
    north_m, east_m = metres_per_degree(box.centre[0])
    area_m2 = (box.north - box.south) * north_m * (box.east - box.west) * east_m
    cell_m = max(_FINEST_CELL_M, math.sqrt(area_m2 / _MOST_CELLS))
    grid = next((grid for grid in surface.grids if grid.lattice.cell_m >= cell_m), surface.grids[-1])
    stride, box = math.ceil(cell_m / grid.lattice.cell_m), box.near(grid.lattice.box.centre[1])
    if len(surface.grids) == 1:
        rows, columns = grid.lattice.span_within(box)
        if min(rows.stop - rows.start, columns.stop - columns.start) > 0:
            heights_m = grid.heights_m[rows, columns][::stride, ::stride]
            return Grid(grid.lattice.part(rows, columns).scaled(stride), heights_m)
    lattice = grid.lattice.scaled(stride)
    lattice = lattice.part(*lattice.span(box))
    lat_deg = lattice.north_deg - np.arange(lattice.rows) * lattice.lat_step_deg
    lon_deg = lattice.west_deg + np.arange(lattice.columns) * lattice.lon_step_deg
    return Grid(lattice, surface.heights_at(*np.broadcast_arrays(lat_deg[:, None], lon_deg)))
