"""What shapefiles, GeoPackages and drawings share: vertices in a coordinate system that they may not name."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

from glidecast.formats.places.coordinates.grids import CoordinateSystem, missing_crs
from glidecast.formats.places.maps.features import require_few, vertex_of, without_heights
from glidecast.formats.procedures.drawn_paths import Vertex
from glidecast.formats.tables.choices import TableChoices
from glidecast.geo.notation import LENGTH_UNITS_M
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code

_NO_HEIGHT = -9000.0  # Programs write 0, or a number under this, for none.


class LayerFrame:
    def __init__(self, crs: str | None, file: str | Path, choices: TableChoices, notes: list[Doubt]) -> None:
        """Prepare to read a layer. The user's coordinate system is preferred to the layer's own."""
        name = choices.crs or crs
        self._file, self._notes = file, notes
        self.system = CoordinateSystem(name, file, notes) if name else None
        self._unit_m = LENGTH_UNITS_M[choices.height_unit] if choices.height_unit else None
        if self.system:
            self._unit_m = self.system.height_unit_m or self._unit_m
        if self.system and self.system.unit_m != 1 and not choices.height_unit:
            sentence = f"{self.system.name} is in feet. Heights with no unit may also be in feet, so check them."
            notes.append(Doubt(Code.INPUT_DOUBTFUL, sentence))
        self._is_noted = False

    def vertices(self, points: Iterable[Sequence[float]], place: str) -> list[Vertex]:
        """Return the vertices for points given as x, y and any z."""
        listed = list(points)
        require_few(len(listed), self._file)
        vertices = [self._vertex(point, place) for point in listed]
        return vertices if any(vertex.height_m for vertex in vertices) else without_heights(vertices)

    def _vertex(self, point: Sequence[float], place: str) -> Vertex:
        x, y, *z = point
        if self.system:
            y, x = self.system.degrees(x, y, place)
        elif not (abs(x) <= 180 and abs(y) <= 90):
            raise missing_crs(self._file, x, y, place)
        elif not self._is_noted:
            sentence = "The file states no coordinate system, so its coordinates were taken as WGS-84 degrees."
            self._notes.append(Doubt(Code.INPUT_ASSUMED, sentence))
            self._is_noted = True
        unit_m = self._unit_m or (self.system.unit_m if self.system else 1.0)
        return vertex_of([x, y, *(height * unit_m for height in z[:1] if height > _NO_HEIGHT)], self._file, place)
