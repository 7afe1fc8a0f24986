"""OurAirports' table of runways, as a catalogue of straight approaches."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from glidecast.formats.checked import as_name, checked
from glidecast.formats.procedures.catalogue import AirportEntry, Catalogue, ProcedureEntry
from glidecast.formats.tables.cells import Sheet
from glidecast.formats.tables.columns import TypedTable, find_table
from glidecast.formats.tables.rows import Row
from glidecast.formats.tables.titles import Column
from glidecast.geo.frames import bearing_and_distance, travel
from glidecast.geo.notation import parse_angle_deg
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.study.tables.places import Approach

_ENDS = ("le", "he")  # The low-numbered end, and the high-numbered one.
_COLUMNS = {
    "airport": Column("text", "airportident"),
    "closed": Column("text", "closed"),
    "length": Column("length", "length"),
    **{f"{end} name": Column("text", f"{end}ident") for end in _ENDS},
    **{f"{end} lat": Column("angle", f"{end}latitude") for end in _ENDS},
    **{f"{end} lon": Column("angle", f"{end}longitude") for end in _ENDS},
    **{f"{end} height": Column("length", f"{end}elevation") for end in _ENDS},
    **{f"{end} displaced": Column("length", f"{end}displacedthreshold") for end in _ENDS},
}
_NEEDED = {"airport", *(f"{end} {key}" for end in _ENDS for key in ("name", "lat", "lon"))}
_LENGTH_RANGE_M = (100.0, 10_000.0)
_LENGTH_TOLERANCE_M = 60.0
UNSURVEYED = (
    "The threshold, course and elevation come from a list of runway ends, and are unsurveyed. "
    "The glide path is a default. Replace them with published values before you rely on a result."
)


def find_runways(sheets: Sequence[Sheet], file: str | Path) -> RunwayCatalogue | None:
    table = find_table(sheets, file, _COLUMNS, [_NEEDED])
    return RunwayCatalogue(table) if table else None


class RunwayCatalogue(Catalogue):
    def __init__(self, table: TypedTable) -> None:
        super().__init__(table.file)
        self._ends: dict[str, dict[str, tuple[Row, str]]] = {}
        left_out = 0
        for row in table.rows:
            if row.text("closed") == "1" or not all(row.text(key) for key in _NEEDED):
                left_out += 1
                continue
            ends = self._ends.setdefault(str(row.text("airport")).upper(), {})
            for end in _ENDS:
                name = str(row.text(f"{end} name")).upper()
                ends.setdefault(re.sub(r"^(\d)(?!\d)", r"0\1", name), (row, end))
        if not self._ends:
            raise InputError("No open runway has a position for both ends", file=self.file, mend="Add the positions")
        if left_out:
            self.warnings.append(
                Doubt(
                    Code.INPUT_LEFT_OUT,
                    f"Runways that are closed or lack a position for an end were left out: {left_out:,}.",
                )
            )

    def airports(self) -> tuple[AirportEntry, ...]:
        return tuple(AirportEntry(code, "") for code in sorted(self._ends))

    def procedures(self, airport: str) -> tuple[ProcedureEntry, ...]:
        names = sorted(self._ends[self._known("airport", airport, self._ends)])
        return tuple(ProcedureEntry(f"RW{name}", name, f"Runway {name}, straight in") for name in names)

    def _build(self, airport: str, entry: ProcedureEntry, transition: str) -> Approach:
        row, end = self._ends[airport][entry.runway]
        here, there = (_position_deg(row, key) for key in (_ENDS if end == _ENDS[0] else _ENDS[::-1]))
        course_deg, between_m = map(float, bearing_and_distance(*here, *there))
        displaced_m = max(row.length_m(f"{end} displaced") or 0, 0)
        if not _LENGTH_RANGE_M[0] <= between_m - displaced_m <= _LENGTH_RANGE_M[1]:
            problem = f"The listed ends of runway {entry.runway} leave {between_m - displaced_m:.0f} m to land on"
            raise InputError(problem, file=self.file, place=row.place, mend="Enter the threshold and course yourself")
        caution, listed_m = UNSURVEYED, row.length_m("length")
        if listed_m and abs(listed_m - between_m) > _LENGTH_TOLERANCE_M:
            caution += f" Its ends are {between_m:.0f} m apart, but its length is listed as {listed_m:.0f} m."
        lat_deg, lon_deg = map(float, travel(*here, course_deg, displaced_m))
        return checked(
            Approach, self.file, row.place, name=as_name(entry.id), lat_deg=round(lat_deg, 6),
            lon_deg=round(lon_deg, 6),
            height_m=row.length_m(f"{end} height"), course_deg=round(course_deg, 2),
            runway_length_m=round(between_m - displaced_m), airport=airport, runway=entry.runway, caution=caution,
        )  # fmt: skip


def _position_deg(row: Row, end: str) -> tuple[float, float]:
    lat_deg = row.angle_deg(f"{end} lat", partial(parse_angle_deg, axis="lat"))
    lon_deg = row.angle_deg(f"{end} lon", partial(parse_angle_deg, axis="lon"))
    return row.required(f"{end} lat", lat_deg), row.required(f"{end} lon", lon_deg)
