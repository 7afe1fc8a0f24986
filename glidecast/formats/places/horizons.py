"""Surveyed horizons: tables of azimuth and elevation, and RTKLIB's elevation mask files."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

from glidecast.formats.places.columns.horizon_columns import (
    HORIZON_COLUMNS,
    HORIZON_HEADER,
    HORIZON_NEEDS,
    HORIZON_TELLING,
)
from glidecast.formats.places.columns.table_kinds import kind_of, place_header
from glidecast.formats.places.place_set import Horizon
from glidecast.formats.places.request import PlacesRequest
from glidecast.formats.tables.cells import MAX_TABLE_BYTES, Cells, Sheet, TextSheet, sheets_of
from glidecast.formats.tables.choices import NO_CHOICES
from glidecast.formats.tables.columns import (
    Header,
    TypedTable,
    find_header,
    is_comment,
    likely_header,
    read_table,
    typed_table,
)
from glidecast.formats.tables.rows import Heading, Row
from glidecast.formats.tables.titles import read_title
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.text_files import read_bytes
from glidecast.runtime.warning_codes import Code

STEP_WIDTH_DEG = 0.001  # A vertical edge becomes a slope this wide.

_UNNAMED = {"azimuth": Heading(0, "1 (azimuth)", ""), "elevation": Heading(1, "2 (elevation)", "")}
_WIDEST_PLAIN_GAP_DEG = 45.0
_STEEPEST_USUAL_DEG = 55.0
_MAX_SECTORS = 3600
_FROM_SOUTH = re.compile(r"(?i)\b0 ?°? ?= ?S(outh)?\b|\bS(outh)? ?= ?0\b|azimuths? from south")


class Survey(NamedTuple):
    format: str
    horizon: Horizon
    warnings: tuple[Doubt, ...]


def read_horizon(path: str | Path) -> Horizon:
    """Return pairs of azimuth and elevation in degrees, to be interpolated linearly around the circle.

    The azimuths ascend from 0 to under 360.
    """
    return read_survey(path).horizon


def read_survey(path: str | Path) -> Survey:
    """Return the horizon in a file, with any warnings about the file."""
    sheets = sheets_of(read_bytes(path, MAX_TABLE_BYTES), path)
    header = place_header(sheets, NO_CHOICES)
    if header and (kind := kind_of(header, NO_CHOICES, path)) != "horizon":
        raise InputError(f"This is a table of {kind}, not a horizon", file=path, mend="Import it into the study")
    survey = find_survey(sheets, path, PlacesRequest())
    if survey is None:
        raise InputError("This is not a horizon", file=path, place="line 1", mend=HORIZON_HEADER)
    return survey


def find_survey(sheets: Sequence[Sheet], file: str | Path, request: PlacesRequest) -> Survey | None:
    if mask := _rtklib_table(sheets, file):
        return _steps(mask)
    choices = request.choices
    header = find_header(sheets, HORIZON_COLUMNS, HORIZON_NEEDS, choices)
    if header is None and choices.columns:
        header = likely_header(sheets)
    if header:
        request.kind, request.layout = "horizon", header.layout(HORIZON_COLUMNS, choices, HORIZON_TELLING)
        table: TypedTable | None = read_table(header, request.layout, file)
    else:
        table = _unnamed_table(sheets, file)
    if table is None:
        return None
    request.kind, keys = "horizon", table.headings.keys()
    if not any(need <= keys for need in HORIZON_NEEDS if "magnetic" not in need):
        problem = "The azimuths are magnetic" if "magnetic" in keys else "No columns give azimuth and elevation"
        raise InputError(problem, file=file, mend="Add any declination, and name the columns azimuth and elevation")
    warnings = list(table.warnings)
    elevations_deg = _elevations_deg(table, warnings, bool(request.layout and request.layout.is_told("elevation")))
    if keys >= {"from", "to"} and "azimuth" not in keys:
        return Survey(f"{table.format} horizon", _sectors(table, elevations_deg, warnings), tuple(warnings))
    azimuths_deg = _azimuths_from_north_deg(table, header, warnings)
    readings = list(zip(azimuths_deg, elevations_deg, strict=True))
    horizon = ordered_readings(readings, warnings)
    return Survey(f"{table.format} horizon", horizon, (*warnings, *gap_warnings(readings)))


def _counts_from_south(table: TypedTable, key: str, header: Header | None) -> bool:
    """Return whether the azimuths count from south. A column named "A" is refused if nothing settles this."""
    if header and _FROM_SOUTH.search(header.around):
        return True
    if header and table.headings[key].text == "A" and "H_hor" not in header.titles:
        raise InputError(
            "Column 'A' may count from north or from south",
            file=table.file,
            mend="If it counts from north, name the column azimuth",
        )
    return key == "from_south"


def _azimuths_from_north_deg(table: TypedTable, header: Header | None, warnings: list[Doubt]) -> list[float]:
    """Return each row's azimuth in degrees from north, and add a warning for each assumption."""
    key = "azimuth" if "azimuth" in table.headings else "from_south"
    azimuths_deg = [_azimuth_deg(row, key) for row in table.rows]
    if _counts_from_south(table, key, header):
        azimuths_deg = [angle_deg + 180 if angle_deg <= 180 else angle_deg - 180 for angle_deg in azimuths_deg]
        warnings.append(Doubt(Code.INPUT_ASSUMED, "The azimuths count from south, and were turned by 180°."))
    elif min(azimuths_deg) < 0:
        sentence = (
            "Negative azimuths were taken as west of north. Check this, because tools for solar "
            "energy count from south."
        )
        warnings.append(Doubt(Code.INPUT_ASSUMED, sentence))
    if read_title(table.headings[key].text).name in ("hz", "ha", "horizontal", "horizontalwinkel"):
        sentence = "The horizontal angles were taken as from true north. Check how the instrument was oriented."
        warnings.append(Doubt(Code.INPUT_ASSUMED, sentence))
    return azimuths_deg


def _azimuth_deg(row: Row, key: str) -> float:
    azimuth_deg = round(row.required(key, row.angle_deg(key)), 9)
    if not -180 <= azimuth_deg <= 360:
        mend = "Give degrees from north, or name the unit in the header, as in azimuth (gon)"
        raise row.refusal(key, f"An azimuth of {azimuth_deg:g}° is not within 0 to 360°", mend)
    return azimuth_deg


def _elevations_deg(table: TypedTable, warnings: list[Doubt], is_sure: bool = True) -> list[float]:
    """Return each row's elevation in degrees above level.

    An instrument's "vertical angle" is often from the zenith, so that 90° is level.
    """
    key = next(key for key in ("elevation", "zenith", "vertical") if key in table.headings)
    angles_deg = [row.required(key, row.angle_deg(key)) for row in table.rows]
    is_steep = median(angles_deg) > _STEEPEST_USUAL_DEG
    if key == "vertical" and is_steep:
        sentence = f"{table.headings[key].text!r} was taken as from the zenith, with 90° (100 gon) for level."
        warnings.append(Doubt(Code.INPUT_ASSUMED, sentence))
    elif key == "elevation" and is_steep and not is_sure:
        sentence = f"Most of the horizon is over {_STEEPEST_USUAL_DEG:g}° high. Are these zenith angles, or heights?"
        warnings.append(Doubt(Code.INPUT_DOUBTFUL, sentence))
    if key == "zenith" or (key == "vertical" and is_steep):
        angles_deg = [round(90 - angle_deg, 9) for angle_deg in angles_deg]
    for row, angle_deg in zip(table.rows, angles_deg, strict=True):
        if not -90 <= angle_deg <= 90:
            mend = "Give the angle above level in degrees, not a height"
            raise row.refusal(key, f"An elevation of {angle_deg:g}° is not within -90 to 90°", mend)
    return angles_deg


def _sectors(table: TypedTable, elevations_deg: list[float], warnings: list[Doubt]) -> Horizon:
    """Return the horizon of a table of sectors. Each runs clockwise, and where they overlap the higher one counts."""
    if len(table.rows) > _MAX_SECTORS:
        raise InputError(
            f"There are more than {_MAX_SECTORS:,} sectors", file=table.file, mend="Join some of the sectors"
        )
    starts, ends = (np.array([_azimuth_deg(row, key) for row in table.rows]) for key in ("from", "to"))
    widths_deg = np.where(ends - starts == 360, 360, (ends - starts) % 360)
    edges_deg = sorted({0.0, 360.0, *(starts % 360).tolist(), *(ends % 360).tolist()})
    corners: dict[float, float] = {}
    for start_deg, end_deg in pairwise(edges_deg):
        covering = ((start_deg + end_deg) / 2 - starts) % 360 < widths_deg
        if not covering.any():
            sentence = f"No sector covers azimuths {start_deg:g}° to {end_deg:g}°: they are taken as open."
            warnings.append(Doubt(Code.SURVEY_GAP, sentence, "station.horizon_file"))
        elevation_deg = float(np.array(elevations_deg)[covering].max()) if covering.any() else 0.0
        corners[start_deg] = corners[max(start_deg, round(end_deg - STEP_WIDTH_DEG, 9))] = elevation_deg
    return tuple(sorted(corners.items()))


def ordered_readings(readings: list[tuple[float, float]], warnings: list[Doubt]) -> Horizon:
    """Return the readings as a horizon, in order of azimuth.

    Two consecutive rows with the same azimuth are a vertical edge, such as a building's. So are 0° and 360°.
    """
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


def gap_warnings(readings: list[tuple[float, float]]) -> list[Doubt]:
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
    """Return a table of two columns of numbers with no header, or None.

    The azimuths must span at least 180°, since otherwise the numbers could mean anything.
    """
    for sheet in sheets:
        head = [row for row in sheet.head() if not is_comment(row)]
        first = next((index for index, row in enumerate(head) if _two_numbers(row)), len(head))
        if len(head) - first < 2 or not all(map(_two_numbers, head[first : first + 3])):
            continue
        if first and re.match(r"[-+−]?\d[\d.,]*°?$", head[first - 1].texts[0]):
            raise InputError("The row is not two numbers", file=file, place=head[first - 1].place, mend=HORIZON_HEADER)
        rows = sheet.rows(head[first])
        table = typed_table(
            sheet,
            rows,
            _UNNAMED,
            file,
            [Doubt(Code.INPUT_ASSUMED, "The table has no header, so the columns were read as azimuth, elevation.")],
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
    """Return the table of an RTKLIB mask, or None. It is known by "%" comments above pairs of numbers."""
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
    """Return the horizon of an RTKLIB mask.

    An elevation holds up to the next azimuth, and the mask is 0° outside the listed azimuths.
    """
    readings = list(zip([_azimuth_deg(row, "azimuth") for row in table.rows], _elevations_deg(table, []), strict=True))
    for row, ((before_deg, _), (azimuth_deg, _)) in zip(table.rows, pairwise([(0.0, 0.0), *readings]), strict=True):
        if azimuth_deg < before_deg:
            raise row.refusal(
                "azimuth", "The azimuths of an RTKLIB mask must rise from 0 to 360", "Sort the lines by azimuth"
            )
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
