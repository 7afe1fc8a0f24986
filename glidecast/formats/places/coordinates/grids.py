"""Coordinates of another system, such as UTM or a national grid, as latitude and longitude."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import Any

from glidecast.geo.projections import WGS84, transformer
from glidecast.runtime import phrases
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError, MissingCrsError
from glidecast.runtime.foreign_settings import without_foreign_settings
from glidecast.runtime.warning_codes import Code

# A zone is often used somewhat beyond its edge.
_MARGIN_DEG = 3.0
_GOOD_SHIFT_M = 2.5


def missing_crs(file: str | Path, x: float, y: float, place: str = "") -> MissingCrsError:
    return MissingCrsError(
        f"These are grid coordinates, such as {x:.10g} and {y:.10g}, and their coordinate system (CRS) is not stated",
        file=file, place=place,
        mend=f"Ask the file's author for it, and give it {phrases.CHOOSE_CRS}",
    )  # fmt: skip


class CoordinateSystem:
    """A coordinate system whose coordinates can be turned into degrees. It adds its warnings to `notes`."""

    @without_foreign_settings()
    def __init__(self, name: str, file: str | Path, notes: list[Doubt]) -> None:
        from pyproj import CRS  # It is slow to import.
        from pyproj.exceptions import ProjError

        self._file, self._notes = file, notes
        code = re.sub(r"[.,]0$|[., ]", "", name)  # A spreadsheet may have formatted the code as a number.
        try:
            whole = CRS.from_user_input(f"EPSG:{code}" if code.isdigit() else name)
            crs = whole.sub_crs_list[0] if whole.is_compound else whole.to_2d()
            self._transformer: Any = transformer(crs.to_wkt(), WGS84) if crs.is_geographic or crs.is_projected else None
        except ProjError:
            self._transformer = None
        if self._transformer is None:
            mend = "Give an EPSG code, such as EPSG:32632"
            raise MissingCrsError(f"The coordinate system {name[:80]!r} is not known", file=file, mend=mend)
        self.name, self.is_grid, self._area = crs.name, crs.is_projected, crs.area_of_use
        self.is_north_first = crs.axis_info[0].direction in ("north", "south")
        self.unit_m = float(crs.axis_info[0].unit_conversion_factor) if self.is_grid else 1.0
        # This is the unit of heights, where the system states one.
        self.height_unit_m = float(whole.axis_info[2].unit_conversion_factor) if whole.axis_info[2:] else None
        self._is_rated = False

    def holds(self, x: float, y: float) -> bool:
        """Return whether the place lies where this system is meant to be used."""
        return self._is_inside(*self._transformer.transform(x, y))

    def degrees(self, x: float, y: float, place: str) -> tuple[float, float]:
        """Return latitude and longitude in degrees, from the coordinates that grow eastwards and northwards."""
        lon_deg, lat_deg = self._transformer.transform(x, y)
        if not self._is_inside(lon_deg, lat_deg):
            raise InputError(
                f"{x:.10g}, {y:.10g} lies outside the area of {self.name}", file=self._file, place=place,
                mend="Check the coordinate system, its unit, and which coordinate is the easting",
            )  # fmt: skip
        if not self._is_rated:
            self._rate()
        return round(lat_deg, 9), round(lon_deg, 9)

    def _is_inside(self, lon_deg: float, lat_deg: float) -> bool:
        if not (math.isfinite(lon_deg) and abs(lat_deg) <= 90):
            return False
        if self._area is None:
            return True
        west, south, east, north = self._area.bounds
        width_deg = ((east - west) % 360 or 360) + 2 * _MARGIN_DEG
        return (
            south - _MARGIN_DEG <= lat_deg <= north + _MARGIN_DEG and (lon_deg - west + _MARGIN_DEG) % 360 <= width_deg
        )

    def _rate(self) -> None:
        from pyproj.exceptions import ProjError

        self._is_rated = True
        try:
            operation = self._transformer.get_last_used_operation()
        except ProjError:
            operation = self._transformer
        if "ballpark" in operation.description.lower():
            sentence = f"No shift from {self.name} to WGS-84 is known: positions may be hundreds of metres off."
            self._notes.append(Doubt(Code.INPUT_DOUBTFUL, sentence))
        elif operation.accuracy > _GOOD_SHIFT_M:
            sentence = f"The shift from {self.name} to WGS-84 is good to about {operation.accuracy:g} m."
            self._notes.append(Doubt(Code.INPUT_DOUBTFUL, sentence))
