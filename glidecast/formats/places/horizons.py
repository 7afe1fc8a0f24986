"""Surveyed horizons: tables of azimuth and elevation, and RTKLIB's elevation mask files."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import NamedTuple

from glidecast.formats.tables.cells import MAX_TABLE_BYTES, Cells, Sheet, TextSheet, sheets_of
from glidecast.formats.tables.columns import Column, Heading, Row, TypedTable, find_table, is_comment, typed_table
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.text_files import read_bytes
from glidecast.runtime.warning_codes import Code

Horizon = tuple[tuple[float, float], ...]

STEP_WIDTH_DEG = 0.001  # A vertical edge becomes a slope this wide.
HORIZON_HEADER = "A horizon needs the columns azimuth and elevation, in degrees from true north and above level"
AZIMUTH = Column("angle", "azimuth az azi azim azimut acimut azimute bearing direction richtung")

_COLUMNS = {
    "azimuth": AZIMUTH,
    "magnetic": Column("angle", "azimuthmagnetic magneticazimuth azimuthmag azmag magaz magneticbearing bearingmag"),
    "elevation": Column(
        "angle",
        "elevation el elev ele elv altitude alt horizon horizonelevation mask elevationmask maskelevation "
        "vertical hohenwinkel hoehenwinkel elevacion elevazione",
    ),
    "zenith": Column("angle", "zenith zenithdistance zenit zenitwinkel"),
}
_NEEDS = [{azimuth, elevation} for azimuth in ("azimuth", "magnetic") for elevation in ("elevation", "zenith")]
_UNNAMED = {"azimuth": Heading(0, "1 (azimuth)", ""), "elevation": Heading(1, "2 (elevation)", "")}
_WIDEST_PLAIN_GAP_DEG = 45.0


class Survey(NamedTuple):
    format: str
    horizon: Horizon
    warnings: tuple[Doubt, ...]


def read_horizon(path: str | Path) -> Horizon:
    """Pairs of azimuth (ascending, from 0 to under 360) and elevation, to be interpolated linearly and cyclically."""
    return read_survey(path).horizon


def read_survey(path: str | Path) -> Survey:
    """The horizon, with what was doubtful about its file."""
    survey = find_survey(sheets_of(read_bytes(path, MAX_TABLE_BYTES), path), path)
    if survey is None:
        raise InputError("This is not a horizon", file=path, place="line 1", mend=HORIZON_HEADER)
    return survey


def find_survey(sheets: Sequence[Sheet], file: str | Path) -> Survey | None:
    if mask := _rtklib_table(sheets, file):
        return _steps(mask)
    table = find_table(sheets, file, _COLUMNS, _NEEDS) or _unnamed_table(sheets, file)
    if table is None:
        return None
    if "azimuth" not in table.headings:
        raise InputError(
            "The azimuths are magnetic", file=file, mend="Add the declination, and name the column azimuth"
        )
    readings = [_reading(row) for row in table.rows]
    warnings = list(table.warnings)
    if any(azimuth_deg < 0 for azimuth_deg, _ in readings):
        warnings.append(
            Doubt(
                Code.INPUT_ASSUMED,
                "Negative azimuths were taken as west of north. Solar tools count from south: check that.",
            )
        )
    horizon = _ordered(readings, warnings)
    return Survey(f"{table.format} horizon", horizon, (*warnings, *_gap_warnings(readings)))


def _reading(row: Row) -> tuple[float, float]:
    azimuth_deg = round(row.required("azimuth", row.angle_deg("azimuth")), 9)
    if not -180 <= azimuth_deg <= 360:
        mend = "Give degrees from north, or name the unit in the header, as in azimuth (gon)"
        raise row.refusal("azimuth", f"An azimuth of {azimuth_deg:g}° is not within 0 to 360°", mend)
    key = "elevation" if "elevation" in row.headings else "zenith"
    angle_deg = row.required(key, row.angle_deg(key))
    elevation_deg = angle_deg if key == "elevation" else 90 - angle_deg
    if not -90 <= elevation_deg <= 90:
        mend = "Give the angle above level in degrees, not a height"
        raise row.refusal(key, f"An elevation of {elevation_deg:g}° is not within -90 to 90°", mend)
    return azimuth_deg, elevation_deg


def _ordered(readings: list[tuple[float, float]], warnings: list[Doubt]) -> Horizon:
    """Two rows in a row with one azimuth are an edge, such as a building's; so are 0° and 360°."""
    if sum((b > a) - (b < a) for (a, _), (b, _) in pairwise(readings)) < 0:
        readings = readings[::-1]
    by_azimuth: dict[float, float] = {}
    starts = {elevation_deg for azimuth_deg, elevation_deg in readings if azimuth_deg == 0}
    for (azimuth_deg, elevation_deg), following in zip(readings, [*readings[1:], (None, None)], strict=True):
        ends_an_edge = azimuth_deg == following[0] and elevation_deg != following[1]
        if ends_an_edge or (azimuth_deg == 360 and starts and elevation_deg not in starts):
            azimuth_deg -= STEP_WIDTH_DEG
        azimuth_deg = round(azimuth_deg % 360, 9) % 360
        if by_azimuth.setdefault(azimuth_deg, elevation_deg) != elevation_deg:
            by_azimuth[azimuth_deg] = max(by_azimuth[azimuth_deg], elevation_deg)
            if not any(warning.code == Code.INPUT_DOUBTFUL for warning in warnings):
                warnings.append(
                    Doubt(
                        Code.INPUT_DOUBTFUL, f"Azimuth {azimuth_deg:g}° is given twice. The higher elevation was taken."
                    )
                )
    return tuple(sorted(by_azimuth.items()))


def _gap_warnings(readings: list[tuple[float, float]]) -> list[Doubt]:
    azimuths_deg = sorted({azimuth_deg % 360 for azimuth_deg, _ in readings})
    gaps = sorted((end - start, start) for start, end in pairwise([*azimuths_deg, azimuths_deg[0] + 360]))
    width_deg, start_deg = gaps[-1]
    if width_deg <= 180 and width_deg <= max(_WIDEST_PLAIN_GAP_DEG, 4 * median(width for width, _ in gaps)):
        return []
    return [
        Doubt(
            Code.SURVEY_GAP,
            f"The horizon has no reading for {width_deg:g}° from azimuth {start_deg:g}°, and is interpolated there. "
            "Check that the file is whole.",
            "station.horizon_file",
        )
    ]


def _two_numbers(row: Cells) -> bool:
    return not any(row.texts[2:]) and sum(bool(re.fullmatch(r"[-+−]?[\d.,]+ ?°?", t)) for t in row.texts[:2]) == 2


def _unnamed_table(sheets: Sequence[Sheet], file: str | Path) -> TypedTable | None:
    """Two columns of numbers with no header. They must go round the compass, or they may be anything."""
    for sheet in sheets:
        head = [row for row in sheet.head() if not is_comment(row)]
        first = next((index for index, row in enumerate(head) if _two_numbers(row)), len(head))
        if len(head) - first < 2 or not all(map(_two_numbers, head[first : first + 3])):
            continue
        rows = sheet.rows(head[first])
        table = typed_table(
            sheet,
            rows,
            _UNNAMED,
            file,
            [Doubt(Code.INPUT_ASSUMED, "With no header, the columns were read as azimuth, elevation.")],
        )
        azimuths_deg = [row.angle_deg("azimuth") or 0.0 for row in table.rows]
        has_unknown_header = first > 0 and sum(map(bool, head[first - 1].texts)) == 2
        if has_unknown_header or min(azimuths_deg) < 0 or max(azimuths_deg) - min(azimuths_deg) < 180:
            raise InputError(
                "The table has no header that says what its two columns are", file=file, place=head[0].place,
                mend="Name them azimuth and elevation for a horizon, or lat and lon for points",
            )  # fmt: skip
        if wide := next((row for row in table.rows if any(row.cells.texts[2:])), None):
            raise InputError("The row has more than two cells", file=file, place=wide.place, mend=HORIZON_HEADER)
        return table
    return None


def _rtklib_table(sheets: Sequence[Sheet], file: str | Path) -> TypedTable | None:
    """RTKLIB's file is known by its "%" comments over pairs of numbers with only blanks between them."""
    text = next((sheet.text for sheet in sheets if isinstance(sheet, TextSheet)), "")
    if not text[:1000].lstrip().startswith("%"):
        return None
    sheet = TextSheet(text, " ", file)
    head = [row for row in sheet.head() if not row.texts[0].startswith("%")]
    if not head or not _two_numbers(head[0]) or head[0].texts[0].endswith(","):
        return None
    rows = [row for row in sheet.rows(head[0]) if not row.texts[0].startswith("%")]
    return typed_table(sheet, rows, _UNNAMED, file)


def _steps(table: TypedTable) -> Survey:
    """As RTKLIB has it: an elevation holds up to the next azimuth, and the mask is 0 outside the listed ones."""
    readings = [_reading(row) for row in table.rows]
    for row, ((before_deg, _), (azimuth_deg, _)) in zip(table.rows, pairwise([(0.0, 0.0), *readings]), strict=True):
        if azimuth_deg < before_deg:
            raise row.refusal("azimuth", "The azimuths of an RTKLIB mask must rise from 0 to 360", "Sort the lines")
    warnings = list(table.warnings)
    last_deg, last_elevation_deg = readings[-1]
    if last_deg < 360:
        # RTKLIB keeps a mask for each whole degree, so the last line covers just one.
        readings += [(min(last_deg + 1, 360.0), 0.0), (360.0, 0.0)]
        if last_deg < 359 and last_elevation_deg:
            warnings.append(
                Doubt(
                    Code.INPUT_ASSUMED,
                    f"The mask ends at azimuth {last_deg:g}°. As in RTKLIB, it is 0° from there to north.",
                )
            )
    corners: dict[float, float] = {}
    for (start_deg, elevation_deg), (end_deg, _) in pairwise([(0.0, 0.0), *readings]):
        if end_deg > start_deg:
            corners[start_deg] = corners[max(start_deg, round(end_deg - STEP_WIDTH_DEG, 9))] = elevation_deg
    return Survey("RTKLIB elevation mask", tuple(sorted(corners.items())), tuple(warnings))
