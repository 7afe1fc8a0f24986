"""The values of AIXM 5.1: a feature's standing state, its lengths and its GML geometry."""

from __future__ import annotations

import re
from datetime import UTC, datetime
from pathlib import Path
from xml.etree.ElementTree import Element

from glidecast.formats.places.coordinates.grids import CoordinateSystem
from glidecast.formats.places.coordinates.positions import Place, above_sea_level_m
from glidecast.formats.places.maps.features import require_few, vertex_of
from glidecast.formats.tables.titles import read_title
from glidecast.formats.xml_tree import place_of
from glidecast.geo.notation import LENGTH_UNITS_M
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code


class Values:
    """A reader of AIXM's lengths and geometry, which adds its warnings to `notes`."""

    def __init__(self, text: str, file: str | Path, notes: list[Doubt]) -> None:
        self.file, self._notes = file, notes
        named = re.search(r"""srsName=["']([^"']{1,200})""", text[:1_000_000])
        self._usual_crs = named[1] if named else "EPSG:4326"
        self._systems: dict[str, CoordinateSystem] = {}

    def state(self, feature: Element) -> Element | None:
        """Return the feature's newest permanent time slice, or None if it has none or has been withdrawn."""
        slices = feature.findall("timeSlice/*")
        lasting = [
            time_slice
            for time_slice in slices
            if time_slice.findtext("interpretation", "").strip() in ("BASELINE", "SNAPSHOT", "")
        ]
        if len(lasting) < len(slices):
            self._note("Time slices that only state a change were not used.")
        numbers = ("sequenceNumber", "correctionNumber")
        newest = max(
            lasting[::-1],
            key=lambda time_slice: [time_slice.findtext(n, "").strip().zfill(9) for n in numbers],
            default=None,
        )
        end = "" if newest is None else newest.findtext("featureLifetime//endPosition", "").strip()
        if end and end < datetime.now(UTC).isoformat():
            self._note("Features whose lifetime has ended were left out.")
            return None
        return newest

    def number(self, parent: Element, path: str) -> float | None:
        text = parent.findtext(path, "").strip()
        try:
            return float(text) if text else None
        except ValueError:
            raise self.refusal(parent, f"{path} {text[:30]!r} is not a number") from None

    def length_m(self, parent: Element, path: str) -> float | None:
        element, number = parent.find(path), self.number(parent, path)
        if element is None or number is None:
            return None
        unit = element.get("uom", "").lower().replace("[nmi_i]", "nm").replace("[ft_i]", "ft")
        if unit not in LENGTH_UNITS_M:
            raise self.refusal(
                element,
                f"The unit {unit[:20]!r} of {element.tag} is not known",
                "Set its unit of measurement (uom) to M or FT",
            )
        return number * LENGTH_UNITS_M[unit]

    def elevation_m(self, shape: Element, place: Place) -> float | None:
        """Return the elevation in metres above sea level, or None if none is given."""
        elevation_m, datum = self.length_m(shape, "elevation"), shape.findtext("verticalDatum", "")
        is_ellipsoid = read_title(datum).datum == "ellipsoid"
        return above_sea_level_m(elevation_m, place) if is_ellipsoid and elevation_m is not None else elevation_m

    def corners(self, shape: Element, within: Element | None = None) -> list[Place]:
        """Return the latitude and longitude in degrees of each corner of the shape, or of one part `within` it."""
        crs = next((name for element in shape.iter() if (name := element.get("srsName"))), self._usual_crs)
        corners = []
        for element in (shape if within is None else within).iter():
            if element.tag not in ("pos", "posList", "coordinates"):
                continue
            try:
                numbers = [float(word) for word in (element.text or "").replace(",", " ").split()]
                stated = element.get("srsDimension") or shape.get("srsDimension") or (3 if "4979" in crs else 2)
                size = len(numbers) if element.tag == "pos" else int(stated)
                if size not in (2, 3) or len(numbers) % size:
                    raise ValueError
            except ValueError:
                raise self.refusal(element, "The coordinates do not form complete positions") from None
            require_few(len(numbers) // size, self.file)
            corners += [self._place(numbers[at], numbers[at + 1], crs, element) for at in range(0, len(numbers), size)]
        if not corners:
            raise self.refusal(shape, "The geometry has no position")
        return corners

    def refusal(self, element: Element, problem: str, mend: str = "Export the data set again") -> InputError:
        return InputError(problem, file=self.file, place=place_of(element), mend=mend)

    def _place(self, first: float, second: float, crs: str, element: Element) -> Place:
        """Return latitude and longitude in degrees.

        GML keeps each system's own order of axes: latitude first in EPSG:4326.
        """
        if re.search(r"CRS:?84", crs):
            return vertex_of([first, second], self.file, place_of(element))[:2]
        if re.search(r"\b(4326|4979)\b", crs):
            return vertex_of([second, first], self.file, place_of(element))[:2]
        if crs not in self._systems:
            code = re.search(r"\d{4,6}$", crs)
            self._systems[crs] = CoordinateSystem(code[0] if code else crs, self.file, self._notes)
        system = self._systems[crs]
        x, y = (second, first) if system.is_north_first else (first, second)
        return system.degrees(x, y, place_of(element))

    def _note(self, sentence: str) -> None:
        if sentence not in self._notes:
            self._notes.append(Doubt(Code.INPUT_LEFT_OUT, sentence))
