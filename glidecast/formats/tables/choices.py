"""What the user says about a table or a map file, where it is unclear or was taken wrongly."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal, NamedTuple

from glidecast.runtime.errors import InputError

TableKind = Literal["points", "approaches", "paths", "obstacles", "sites", "horizon"]
Datum = Literal["sea_level", "ellipsoid", "ground"]
Pairs = tuple[tuple[str, str], ...]

IGNORE = "ignore"


class TableChoices(NamedTuple):
    """How read_any reads a table or a map file. All are optional.

    - `kind`: "points", "approaches", "paths", "obstacles", "sites" or "horizon".
    - `columns`: pairs of a column's heading, or its number from 1, and what it holds, such as "lat" or "ignore".
    - `units`: pairs of a column and its unit, such as "ft" or "gon".
    - `height_unit`: of heights that state none.
    - `height_datum`: "sea_level", "ellipsoid" or "ground", for heights that state none.
    - `crs`: of the coordinates, such as "EPSG:32632".
    """

    kind: TableKind | None = None
    columns: Pairs = ()
    units: Pairs = ()
    height_unit: str | None = None
    height_datum: Datum | None = None
    crs: str | None = None


NO_CHOICES = TableChoices()


def parse_pairs(texts: Iterable[str], example: str) -> Pairs:
    """Return pairs of a column and a choice, from texts such as "Elev=height"."""
    pairs = []
    for text in texts:
        column, equals, value = text.rpartition("=")
        if not (equals and column.strip() and value.strip()):
            raise InputError(f"{text[:60]!r} does not name a column and a choice", mend=f"Write it like {example}")
        pairs.append((column.strip(), value.strip().lower()))
    return tuple(pairs)


def pair_texts(pairs: Pairs) -> list[str]:
    return [f"{column}={value}" for column, value in pairs]
