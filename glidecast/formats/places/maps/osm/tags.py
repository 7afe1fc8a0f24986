"""What OpenStreetMap's tags mean. No other module interprets them."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from glidecast.formats.places.airfield_map import Use
from glidecast.geo.notation import LENGTH_UNITS_M, parse_length_m
from glidecast.runtime.errors import InputError

Tags = Mapping[str, str]

_STOREY_M, _TERMINAL_STOREY_M = 3.0, 5.0
_MAX_HEIGHT_M, _MAX_STOREYS, _MAX_WIDTH_M = 1000.0, 200, 2000.0
# A taxiway is kept clear over its strip for wide aircraft, because their wings reach far past the pavement.
TAXIWAY_STRIP_M, ROAD_M = 87.0, 12.0

# GDAL puts the tags that have no column of their own into one text, such as "height"=>"24","ref"=>"A".
_PACKED_TAG = re.compile(r'"((?:[^"\\]|\\.)*)"\s*=>\s*"((?:[^"\\]|\\.)*)"')
_FEET_AND_INCHES = re.compile(r"""(\d{1,4}(?:\.\d+)?) ?['′’] ?(?:(\d{1,2}(?:\.\d+)?) ?(?:["″”]|'')?)?""")
_ONLY_IN_OSM = ("osm_id", "osm_way_id", "osm_type", "@id", "other_tags", "aeroway", "highway", "building:levels")
_ALSO_ELSEWHERE = ("building", "man_made", "natural", "barrier", "power", "waterway")
_LABELS = ("addr:", "name", "ref", "source", "start_date", "osm_", "@", "id", "wiki", "note")
_TAG_VALUE = re.compile(r"[a-z_]+")
# An attribute like these is no tag, and shows that the layer is somebody's own list of obstacles.
_OWN_HEIGHT = re.compile(r"top|agl|msl|elev|altitude|radius|unit|uom|(?:_|\b)(?:m|ft)\W*$")


class GroundUse(NamedTuple):
    """The use of the ground under an element, and the widths in metres that apply if it is a line."""

    use: Use
    kept_clear_m: float = 0.0  # It is 0 for something that must be an area.
    width_m: float = 0.0


class Structure(NamedTuple):
    """Something that stands on the ground and hides the sky."""

    kind: str
    height_m: float
    is_estimated: bool
    radius_m: float  # This applies to a node, and is half the width of a line.
    is_wall: bool  # A closed outline of it encloses open ground.


_AEROWAYS = {
    "aerodrome": GroundUse("boundary"),
    "runway": GroundUse("runway", 80.0, 30.0),
    "stopway": GroundUse("runway", 80.0, 45.0),
    "taxiway": GroundUse("taxiway", TAXIWAY_STRIP_M, 23.0),
    "taxilane": GroundUse("taxiway", TAXIWAY_STRIP_M, 15.0),
    "parking_position": GroundUse("apron", 40.0, 1.0),
    "apron": GroundUse("apron"),
    "helipad": GroundUse("apron"),
}
_WATERWAY_WIDTHS_M = {"river": 30.0, "canal": 15.0, "stream": 4.0, "drain": 4.0, "ditch": 3.0}
_WATER_AREAS = {
    "natural": ("water",), "waterway": ("riverbank", "dock"), "landuse": ("reservoir", "basin", "salt_pond"),
}  # fmt: skip
_ROAD_WIDTHS_M = {
    "motorway": 16.0, "trunk": 14.0, "primary": 10.0, "secondary": 8.0, "service": 5.0, "track": 3.0,
    **dict.fromkeys(("footway", "path", "cycleway", "steps", "bridleway"), 2.0),
}  # fmt: skip
_NOT_BUILT = ("proposed", "abandoned", "razed", "dismantled", "no")
_BUILT_AEROWAYS = ("hangar", "terminal", "tower", "control_tower", "control_center")

# These are typical heights in metres, for what has neither a height nor a number of storeys.
_BUILDING_HEIGHT_M = 10.0
_TYPICAL_HEIGHTS_M = {
    "aeroway": {"tower": 35.0, "control_tower": 35.0, "terminal": 18.0, "hangar": 15.0, "control_center": 10.0},
    "man_made": {
        "communications_tower": 100.0, "chimney": 40.0, "water_tower": 35.0, "tower": 30.0, "crane": 30.0,
        "lighthouse": 25.0, "silo": 20.0, "mast": 20.0, "gasometer": 20.0, "storage_tank": 12.0,
    },
    "power": {"tower": 30.0},
    "natural": {"tree": 12.0, "tree_row": 12.0},
    "barrier": {"wall": 2.0, "hedge": 2.0},
    "building": {
        "hangar": 15.0, "apartments": 15.0, "church": 20.0, "house": 7.0, "detached": 7.0, "roof": 6.0,
        **dict.fromkeys(("garage", "garages", "shed", "hut", "carport", "service"), 3.0),
    },
}  # fmt: skip
_SMALL_BUILDINGS = ("roof", "garage", "garages", "shed", "hut", "carport", "service")
_WIND_TURBINE_M = 120.0
_RADII_M = {"tree": 4.0, "tree row": 3.0, "mast": 1.0, "chimney": 2.0, "storage tank": 8.0}
_POINT_RADIUS_M, _SLIM_RADIUS_M, _WALL_RADIUS_M = 5.0, 1.0, 0.25
# These may have a height, but they are part of the terrain, or they hang in the air and hide almost nothing.
_NO_STRUCTURES = {
    "power": ("line", "minor_line", "cable"), "man_made": ("embankment", "dyke", "cutline", "survey_point", "pipeline"),
    "natural": ("peak", "hill", "volcano", "saddle", "ridge", "cliff", "coastline"), "waterway": ("waterfall", "weir"),
}  # fmt: skip


def tags_of(properties: Mapping[str, Any]) -> dict[str, str]:
    """Return the tags among a feature's attributes, including those packed into `other_tags` or nested in `tags`."""
    tags = {}
    for key, value in properties.items():
        if isinstance(value, dict) and key in ("tags", "other_tags", "all_tags"):
            tags.update({str(inner).lower(): str(text) for inner, text in value.items()})
        elif isinstance(value, str) and key in ("other_tags", "all_tags"):
            tags["other_tags"] = "yes"
            tags.update({inner.lower(): re.sub(r"\\(.)", r"\1", text) for inner, text in _PACKED_TAG.findall(value)})
        elif value not in (None, ""):
            tags[key.lower()] = str(value)
    return tags


def are_from_osm(sample: Iterable[Tags]) -> bool:
    """Return whether the attributes of a layer's features are OpenStreetMap's tags."""
    has_tag = has_own_height = False
    for tags in sample:
        if any(key in tags for key in _ONLY_IN_OSM) or tags.get("id", "").startswith(("node/", "way/", "relation/")):
            return True
        has_tag |= any(_TAG_VALUE.fullmatch(tags.get(key, "")) for key in _ALSO_ELSEWHERE)
        has_own_height |= any(_OWN_HEIGHT.search(key) for key in tags if ":" not in key)
    return has_tag and not has_own_height


def misleading_keys(keys: Collection[str]) -> tuple[str, ...]:
    """Return the attributes that look like an obstacle's size but are not, if any of these keys is a tag."""
    return ("ele", "level", "min_level", "max_level") if any(key in keys for key in _ALSO_ELSEWHERE) else ()


def is_coastline(tags: Tags) -> bool:
    return tags.get("natural") == "coastline"


def is_filled(tags: Tags, use: GroundUse) -> bool:
    """Return whether a closed way is an area. A road or a taxiway that comes back to its start is only a loop."""
    return not use.kept_clear_m or tags.get("area") == "yes" or "area:aeroway" in tags or "area:highway" in tags


def meaning_of(tags: Tags, unit: str = "m") -> tuple[GroundUse | None, Structure | None]:
    """Return an element's ground use and structure. Most houses of a town differ only in tags that do not matter."""
    return _meaning(tuple(item for item in tags.items() if not item[0].startswith(_LABELS)), unit)


@lru_cache(maxsize=4096)
def _meaning(items: tuple[tuple[str, str], ...], unit: str) -> tuple[GroundUse | None, Structure | None]:
    return ground_use(dict(items)), structure(dict(items), unit)


def ground_use(tags: Tags) -> GroundUse | None:
    """Return what the ground under an element is used for, or None if that does not prevent building there."""
    if _is_underground(tags):
        return None
    if _is_building(tags) or tags.get("man_made") in _TYPICAL_HEIGHTS_M["man_made"]:
        return GroundUse("building")
    if use := _AEROWAYS.get(tags.get("aeroway") or tags.get("area:aeroway", "")):
        return _with_width(use, tags)
    if any(tags.get(key) in values for key, values in _WATER_AREAS.items()):
        return GroundUse("water")
    if width_m := _WATERWAY_WIDTHS_M.get(tags.get("waterway", "")):
        return _with_width(GroundUse("water", width_m, width_m), tags, is_least=False)
    way = tags.get("highway") or tags.get("area:highway") or tags.get("railway")
    if way and way not in _NOT_BUILT:
        width_m = _ROAD_WIDTHS_M.get(way, 6.0)
        return _with_width(GroundUse("road", max(ROAD_M, width_m + 4), width_m), tags, is_least=False)
    return GroundUse("road") if tags.get("amenity") == "parking" else None


def structure(tags: Tags, unit: str = "m") -> Structure | None:
    """Return what stands on an element, or None. A height that names no unit is taken to be in `unit`.

    A building's `level`, `min_level` and `max_level` number its floors, and `ele` is the height of the ground, so
    none of them is used.
    """
    if _is_underground(tags) or any(tags.get(key) in values for key, values in _NO_STRUCTURES.items()):
        return None
    kind, typical_m = _typical(tags)
    height_m = given_height_m(tags, unit)
    is_estimated = height_m is None
    if height_m is None:
        height_m = _length_m(tags.get("est_height", ""), unit, _MAX_HEIGHT_M) or _height_by_storeys_m(tags) or typical_m
    is_wall = ("barrier" in tags and not _is_building(tags)) or tags.get("natural") == "tree_row"
    # The height of a bridge or of an airfield is not that of something that stands on it.
    if height_m is None or (typical_m is None and not is_wall and _is_open_ground(tags)):
        return None
    radius_m = _RADII_M.get(kind, _WALL_RADIUS_M if is_wall else _POINT_RADIUS_M if typical_m else _SLIM_RADIUS_M)
    # A tree's `diameter` is that of its trunk in millimetres. Its crown has a tag of its own.
    across = tags.get("diameter_crown" if tags.get("natural") == "tree" else "diameter", "")
    if across_m := _length_m(across, "m", 150.0):
        radius_m = max(across_m / 2, _WALL_RADIUS_M)
    return Structure(kind, height_m, is_estimated, radius_m, is_wall)


def height_text(tags: Tags) -> str:
    """Return the height above the ground as it is written, or an empty text."""
    return tags.get("height_m") or tags.get("height") or tags.get("building:height", "")


def given_height_m(tags: Tags, unit: str = "m") -> float | None:
    """Return the height above the ground in metres, or None if there is none that can be read."""
    return _length_m(height_text(tags), "m" if "height_m" in tags else unit, _MAX_HEIGHT_M)


def given_width_m(tags: Tags) -> float | None:
    """Return the width of a line in metres, or None if there is none that can be read."""
    return _length_m(tags.get("width_m") or tags.get("width", ""), "m", _MAX_WIDTH_M)


def runway_ref(tags: Tags) -> str:
    """Return the designator of a runway, or an empty text for anything else, such as pavement before a threshold."""
    return tags.get("ref", "") if tags.get("aeroway") == "runway" and "runway" not in tags else ""


def name_of(tags: Tags, kind: str) -> str:
    return tags.get("name") or " ".join(filter(None, (kind, tags.get("ref"))))


def _is_building(tags: Tags) -> bool:
    has_walls = tags.get("building", "no") != "no" or tags.get("building:part", "no") != "no"
    return has_walls or tags.get("aeroway") in _BUILT_AEROWAYS


def _is_open_ground(tags: Tags) -> bool:
    return tags.get("highway") != "street_lamp" and "man_made" not in tags and ground_use(tags) is not None


def _is_underground(tags: Tags) -> bool:
    is_tunnel = tags.get("tunnel", "no") not in ("no", "building_passage")
    return is_tunnel or "underground" in (tags.get("location"), tags.get("parking"))


def _with_width(use: GroundUse, tags: Tags, is_least: bool = True) -> GroundUse:
    """Return the use with the tagged width. If `is_least`, only the user's own `width_m` can narrow the clear band."""
    width_m = given_width_m(tags)
    if width_m is None or not use.kept_clear_m:
        return use
    least_m = use.kept_clear_m if is_least and "width_m" not in tags else 0.5
    return GroundUse(use.use, max(width_m, least_m), width_m)


def _typical(tags: Tags) -> tuple[str, float | None]:
    """Return the kind of a structure in words, and the typical height in metres of that kind, if it has one."""
    if tags.get("generator:source") == "wind":
        return "wind turbine", _WIND_TURBINE_M
    keys = ("building",) if tags.get("building") in _SMALL_BUILDINGS else _TYPICAL_HEIGHTS_M
    for key in keys:
        if height_m := _TYPICAL_HEIGHTS_M[key].get(tags.get(key, "")):
            return "pylon" if key == "power" else tags[key].replace("_", " "), height_m
    if _is_building(tags):
        return "building", _BUILDING_HEIGHT_M
    kind = next((tags[key] for key in ("barrier", "man_made", "aeroway", "power", "natural") if key in tags), "")
    return kind.replace("_", " ") or "obstacle", None


def _height_by_storeys_m(tags: Tags) -> float | None:
    try:
        storeys = max(map(float, tags["building:levels"].split(";"))) + float(tags.get("roof:levels", 0))
    except (KeyError, ValueError):
        return None
    if not 0 < storeys <= _MAX_STOREYS:
        return None
    # A hangar has one storey, which is many times higher than that of a house.
    is_hangar = "hangar" in (tags.get("aeroway"), tags.get("building"))
    storey_m = _TERMINAL_STOREY_M if tags.get("aeroway") == "terminal" else _STOREY_M
    return max(storeys * storey_m, _TYPICAL_HEIGHTS_M["aeroway"]["hangar"] if is_hangar else 0.0)


def _length_m(text: str, unit: str, most_m: float) -> float | None:
    """Return a length in metres, or None if it cannot be read or is out of range. Of several, return the largest."""
    if not text or len(text) > 60:
        return None
    lengths_m = []
    for part in text.split(";"):
        if match := _FEET_AND_INCHES.fullmatch(part.strip()):
            lengths_m.append((float(match[1]) + float(match[2] or 0) / 12) * LENGTH_UNITS_M["ft"])
            continue
        try:
            lengths_m.append(parse_length_m(part, unit=unit))
        except InputError:
            return None
    return max(lengths_m) if 0 < max(lengths_m) <= most_m else None
