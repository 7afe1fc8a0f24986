"""Gathers the obstacles of a file, of any format, and keeps those that are in range."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

from glidecast.formats.checked import as_name, checked, uniquely_named
from glidecast.formats.places.coordinates.positions import Geometry, Place, above_sea_level_m, datum_of
from glidecast.formats.places.place_set import Places
from glidecast.formats.places.request import PlacesRequest
from glidecast.formats.tables.layout import Layout
from glidecast.formats.tables.rows import Row
from glidecast.formats.tables.titles import read_title
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.study.tables.places import DEFAULT_RADIUS_M, MAX_CORNERS, Obstacle

Item = TypeVar("Item")

MAX_IN_RANGE = 200_000
MAX_SHOWN = 10_000  # This limit is for a list that is read with no range.
# Few structures are taller, so such a figure is likelier in feet, or above sea level.
_TALL_M = 450.0
_HIGHEST_GROUND_M, _LOWEST_GROUND_M = 6000.0, -430.0


class Size(NamedTuple):
    top_m: float | None = None  # Above sea level.
    above_ground_m: float | None = None
    radius_m: float | None = None


class Gatherer:
    def __init__(self, file: str | Path, request: PlacesRequest, expected: int = 0) -> None:
        """Start an empty list. `expected` is the rough number of obstacles, which is used to report progress."""
        self.count = self._wanted = 0
        self.notes: list[Doubt] = []
        self._file, self._request, self._expected = file, request, expected
        self._kept: list[Obstacle] = []
        self._said: set[str] = set()

    def wants(self, outline: Sequence[Place]) -> bool:
        """Count an obstacle and return whether it is in range.

        Call this once for each, before reading the rest of it. Raises InputError as soon as too many are in range.
        """
        self.count += 1
        if not self.count % 5000:
            self._request.monitor.report("Reading obstacles", min(self.count / max(self._expected, 1), 1.0))
        is_wanted = self._is_in_range(outline)
        self._wanted += is_wanted
        if self._wanted > MAX_IN_RANGE:
            problem = f"More than {MAX_IN_RANGE:,} obstacles are in range"
            raise InputError(
                problem, file=self._file, mend="Keep only the obstacles that are tall or near, or shorten the range"
            )
        return is_wanted

    def each(self, wanted: Sequence[Item]) -> Iterator[Item]:
        """Yield what a reader has put by while it counted, and report the progress.

        Making an obstacle takes far longer than counting it, so a list that is too long is refused before any is made.
        """
        for number, item in enumerate(wanted):
            if number and not number % 5000:
                self._request.monitor.report("Checking obstacles", number / len(wanted))
            yield item

    def _is_in_range(self, outline: Sequence[Place]) -> bool:
        box = self._request.within
        if box is None:
            return self._wanted < MAX_SHOWN
        if len(outline) == 1:
            lat_deg, lon_deg = outline[0]
            return box.south <= lat_deg <= box.north and (lon_deg - box.west) % 360 <= box.east - box.west
        lats_deg, lons_deg = zip(*outline, strict=True)
        west_deg: float = (min(lons_deg) - box.west + 180) % 360 - 180
        overlaps = west_deg <= box.east - box.west and west_deg + max(lons_deg) - min(lons_deg) >= 0
        return bool(min(lats_deg) <= box.north and max(lats_deg) >= box.south and overlaps)

    def add(self, place: str, name: str | None, geometry: Geometry, outline: Sequence[Place], size: Size) -> None:
        corners = [corner for corner, before in zip(outline, [None, *outline], strict=False) if corner != before]
        if geometry == "area" and len(corners) > 1 and corners[0] == corners[-1]:
            corners.pop()
        if len(corners) > MAX_CORNERS:
            corners = self._simplified(corners)
        obstacle = checked(
            Obstacle, self._file, place, name=as_name(name), outline=corners,
            is_line=(geometry == "line" and len(corners) > 2) or None,
            **{key: None if value is None else round(value, 4) for key, value in size._asdict().items()},
        )  # fmt: skip
        self._question(obstacle, size, place)
        self._kept.append(obstacle)

    def obstacles(self) -> tuple[Obstacle, ...]:
        return uniquely_named(self._kept)

    def places(self, format: str, warnings: Iterable[Doubt] = ()) -> Places:
        self._request.kind = "obstacles"
        doubts = tuple(dict.fromkeys([*warnings, *self.notes]))
        return Places("obstacles", format, areas=self.obstacles(), warnings=doubts, obstacle_count=self.count)

    def note(self, code: Code, sentence: str, about: str = "") -> None:
        """Add a warning, but only once for each thing that it is `about`."""
        if (about or sentence) not in self._said:
            self._said.add(about or sentence)
            self.notes.append(Doubt(code, sentence))

    def _question(self, obstacle: Obstacle, size: Size, place: str) -> None:
        top_m, tall_m, radius_m = size
        if top_m is None and tall_m is None:
            self.note(Code.HEIGHT_OF_AREA, f"Obstacles with no height are taken as {obstacle.above_ground_m:g} m high.")
        if radius_m is None and len(obstacle.outline) == 1:
            sentence = (
                f"Points with no radius are taken as {2 * DEFAULT_RADIUS_M:g} m across. "
                "A building would hide more of the sky."
            )
            self.note(Code.INPUT_ASSUMED, sentence)
        if obstacle.shape == "line":
            self.note(
                Code.INPUT_ASSUMED,
                ("Lines are taken as walls, from the ground to their top. A cable would hide less of the sky."),
            )
        which = f"{obstacle.name!r} ({place})"
        if tall_m is not None and tall_m > _TALL_M:
            sentence = f"{which} stands {tall_m:,.0f} m above the ground. Is that in feet, or above sea level?"
            self.note(Code.INPUT_DOUBTFUL, sentence, "tall")
        if top_m is not None and not _LOWEST_GROUND_M <= top_m - (tall_m or 0) <= _HIGHEST_GROUND_M:
            sentence = f"{which} has its base at {top_m - (tall_m or 0):,.0f} m. Check the units of its heights."
            self.note(Code.INPUT_DOUBTFUL, sentence, "foot")

    def _simplified(self, corners: list[Place]) -> list[Place]:
        from shapely import LineString  # It is slow to import.

        line, tolerance_deg = LineString(corners), 1e-6
        while len(corners) > MAX_CORNERS:
            corners, tolerance_deg = (
                list(line.simplify(tolerance_deg, preserve_topology=False).coords),
                2 * tolerance_deg,
            )
        self.note(Code.INPUT_ASSUMED, f"Outlines of over {MAX_CORNERS:,} corners were simplified.")
        return corners


def size_in(row: Row, layout: Layout, place: Place) -> Size:
    """Return an obstacle's heights and radius in metres, from a table's row or a feature's attributes."""
    heights_m = {key: value for key in ("top", "above_ground", "ellipsoid") if (value := row.length_m(key)) is not None}
    if len(heights_m) == 1 and "ellipsoid" not in heights_m:  # With two, each has its usual meaning.
        key = next(iter(heights_m))
        datum = None if layout.is_told(key) and not layout.choices.height_datum else datum_of(row, key, layout.choices)
        if datum and not (key == "above_ground" and "top" in row.headings):
            heights_m = {{"sea_level": "top", "ground": "above_ground"}.get(datum, datum): heights_m[key]}
    elif "top" in heights_m and datum_of(row, "top", layout.choices) == "ellipsoid":
        heights_m["ellipsoid"] = heights_m.pop("top")
    top_m, tall_m, ground_m = heights_m.get("top"), heights_m.get("above_ground"), row.length_m("ground")
    if top_m is None and "ellipsoid" in heights_m:
        top_m = above_sea_level_m(heights_m["ellipsoid"], place)
    if ground_m is not None and tall_m is not None:
        if top_m is not None and abs(ground_m + tall_m - top_m) > 2.0:
            raise row.refusal("ground", "The ground and the height do not add up to the top", "Check their units")
        top_m = ground_m + tall_m if top_m is None else top_m
    radius_m, width_m = row.length_m("radius"), row.length_m("width")
    return Size(top_m, tall_m, radius_m or (width_m / 2 if width_m else None))


def height_doubts(layout: Layout) -> list[Doubt]:
    """Return warnings about assumed units and datums.

    Obstacle lists are as often in feet as in metres, and "height" may be above the ground or above sea level.
    """
    doubts = []
    for key in ("top", "above_ground"):
        heading = layout.headings.get(key)
        if heading is None or not layout.texts(key):
            continue
        is_stated = heading.unit or heading.assumed_unit or heading.unit_at is not None
        if not is_stated and layout.texts(key)[0][-1].isdigit():
            doubts.append(Doubt(Code.INPUT_ASSUMED, f"{heading.text!r} has no unit, and was taken as in metres."))
        is_alone = not {"top", "ground", "ellipsoid", "vertical_datum"} & layout.headings.keys()
        is_open = not (read_title(heading.text).datum or layout.choices.height_datum or layout.is_told(key))
        if is_alone and is_open:
            doubts.append(Doubt(Code.INPUT_ASSUMED, f"{heading.text!r} was taken as above the ground, not sea level."))
    return doubts
