"""A map's attributes, read as the columns of a table: by the same names, and with the same units."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from glidecast.formats.places.columns.vocabulary import ATTRIBUTE_TELLING, ATTRIBUTES
from glidecast.formats.places.maps.features import Feature
from glidecast.formats.places.maps.osm.tags import misleading_keys
from glidecast.formats.tables.cell_formats import cell_text
from glidecast.formats.tables.cells import Cells
from glidecast.formats.tables.choices import TableChoices, TableKind
from glidecast.formats.tables.layout import MAX_COLUMNS, Layout, recognised
from glidecast.formats.tables.rows import Row
from glidecast.runtime.errors import InputError


class Attributes:
    """The attributes of a layer's features. They need not all have the same ones, so a late one is added when met."""

    def __init__(self, sample: Sequence[Feature], kind: TableKind, file: str | Path, choices: TableChoices) -> None:
        self._sample, self._columns, self._file, self._choices = list(sample), ATTRIBUTES[kind], file, choices
        self._seen = dict.fromkeys(key for feature in sample for key in feature.properties)
        known = [key for key in self._seen if recognised([key], self._columns)]
        # A layer that mixes its own attributes with OpenStreetMap's tags comes here, and not all tags are sizes.
        ignored = misleading_keys(self._seen)
        self._titles = [key for key in self._seen if key not in ignored]
        if len(self._titles) > MAX_COLUMNS:
            self._titles = list(dict.fromkeys([*(key for key in known if key in self._titles), *self._titles]))
        self.layout = self._laid_out()

    def require_clear(self) -> None:
        for error in self.layout.problems:
            raise InputError(error.problem, file=self._file, place="its attributes", mend=error.mend)

    def row(self, feature: Feature) -> Row:
        if new := [key for key in feature.properties if key not in self._seen]:
            self._seen.update(dict.fromkeys(new))
            if known := [key for key in new if recognised([key], self._columns) or key.lower() in ("uom", "unit")]:
                self._titles[:0] = known
                self._sample.append(feature)
                self.layout = self._laid_out()
                self.require_clear()
        return Row(self._cells(feature), self.layout.headings, self._file, "")

    def _laid_out(self) -> Layout:
        sample = [self._cells(feature) for feature in self._sample]
        return Layout(self._titles, sample, self._columns, self._choices, ATTRIBUTE_TELLING)

    def _cells(self, feature: Feature) -> Cells:
        return Cells(feature.place, tuple(_text(feature.properties.get(key)) for key in self._titles[:MAX_COLUMNS]))


def _text(value: Any) -> str:
    """Return an attribute as text. A number too wide for its field of a shapefile is stored as stars."""
    text = "" if isinstance(value, list | dict | bytes) else cell_text(value, None).strip()
    return text if text.strip("*") else ""
