"""What a search found, and its exports."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from glidecast.analysis.siting.areas import SearchGrid
from glidecast.analysis.siting.candidates import FIGURES, Candidate
from glidecast.analysis.siting.designs import Design
from glidecast.analysis.siting.rules import Outline
from glidecast.exchange.credits import credited
from glidecast.exchange.map_export import area_feature, point_feature, write_features
from glidecast.runtime import phrases
from glidecast.runtime.arrays import Floats, Ints
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.doubts import Doubt, Warned, warnings_summary
from glidecast.runtime.errors import InputError
from glidecast.study.schema import Study
from glidecast.study.tables.siting import ADVISORY, Rule
from glidecast.terrain.gdal import COPYRIGHT_TAG, write_geotiff

_RASTER_ENDINGS = (".tif", ".tiff")
_MAP_ENDINGS = (".geojson", ".json", ".kml", ".kmz")


@dataclass(frozen=True, eq=False)
class SiteMap:
    """The rules and scores at each position of the grid.

    A score is NaN where a rule is broken or it is not yet known.
    """

    grid: SearchGrid
    height_m: Floats  # Of the antenna, above sea level.
    broken: Ints  # Sums of Rule.
    long_term_availability: Floats
    vpl_margin_m: Floats
    outlines: tuple[Outline, ...]
    estimated: bool = True  # The availabilities are estimates of the verdict's figure; see scoring.py.

    @property
    def complete(self) -> bool:
        """Whether every legal position has its score."""
        return not np.isnan(self.long_term_availability[self.broken == 0]).any()

    @property
    def rejections(self) -> dict[Rule, int]:
        """The number of positions that break each rule, for the rules that any does. A position can break several."""
        counts = {rule: int(np.count_nonzero(self.broken & rule.value)) for rule in Rule}
        return {rule: count for rule, count in counts.items() if count}

    def raster(self, values: Floats | Ints) -> Floats:
        """Return one of the arrays as rows and columns of the grid's lattice, with NaN outside the search area."""
        cells = np.full((self.grid.lattice.rows, self.grid.lattice.columns), np.nan)
        cells.flat[self.grid.cells] = values
        return cells

    def index_at(self, lat_deg: float, lon_deg: float) -> int | None:
        """Return the index of the position whose cell holds this place, or None if there is none."""
        lattice = self.grid.lattice
        row = round((lattice.north_deg - lat_deg) / lattice.lat_step_deg)
        column = round(((lon_deg - lattice.west_deg + 180) % 360 - 180) / lattice.lon_step_deg)
        found = np.flatnonzero(self.grid.cells == row * lattice.columns + column)
        return int(found[0]) if len(found) and 0 <= column < lattice.columns else None


@dataclass(frozen=True, eq=False, repr=False)
class SitingResult(Warned):
    """What search_sites returns.

    - `designs`: a few complete stations, as Designs, best first.
    - `candidates`: the legal sites as Candidates, best first; `rejected`: surveyed sites that break a rule; `present`:
      the study's own station, or None.
    - `evaluated`, `legal`: counts of the grid's positions; `map`: the rules and scores at each.
    - `export(path)`: writes GeoTIFF, GeoJSON, KML, KMZ or CSV, by the ending, and raises InputError for another.
    - `warnings`: a list of strings; `warning_details`: the same, as Doubts.
    - `summary()`: the command's JSON, as a dict; `write_csv(path)`: its table.
    """

    study: Study
    antenna_height_m: float
    map: SiteMap
    candidates: tuple[Candidate, ...]  # The legal sites, of the grid and surveyed, best first.
    rejected: tuple[Candidate, ...]  # The surveyed sites that break a rule, best first.
    present: Candidate | None
    warnings: list[Doubt]
    designs: tuple[Design, ...] = ()
    is_complete: bool = True  # The window also shows the best sites so far, while the search goes on.
    # The program's version and the checksums of the study's files when the search began, if they were recorded.
    made_from: tuple[str, ...] | None = None

    def __repr__(self) -> str:
        return f"<SitingResult: {self.legal} of {self.evaluated} positions legal, {len(self.candidates)} listed>"

    @property
    def evaluated(self) -> int:
        """The number of positions in the grid."""
        return len(self.map.broken)

    @property
    def legal(self) -> int:
        """The number of positions that break no rule. Each of them has a score."""
        return int(np.count_nonzero(self.map.broken == 0))

    @property
    def sites(self) -> tuple[Candidate, ...]:
        """The present station, the legal sites and the rejected ones. Designs are not included."""
        return (*filter(None, [self.present]), *self.candidates, *self.rejected)

    def summary(self) -> dict[str, Any]:
        return {
            "service": self.study.service.type,
            "antenna_height_m": self.antenna_height_m,
            "spacing_m": self.map.grid.spacing_m,
            "evaluated": self.evaluated,
            "legal": self.legal,
            "rejections": {rule.key: count for rule, count in self.map.rejections.items()},
            "designs": [design.summary() for design in self.designs],
            "candidates": [site.summary() for site in self.candidates],
            "rejected": [site.summary() for site in self.rejected],
            "present": self.present.summary() if self.present else None,
            **warnings_summary(self.warnings),
        }

    def write_csv(self, path: str | Path) -> None:
        write_csv(path, FIGURES, (list(site.figures().values()) for site in self.sites))

    def export(self, path: str | Path) -> None:
        """Write the grid as GeoTIFF, the sites and rules as GeoJSON, KML or KMZ, or the table as CSV, by the ending."""
        ending = export_ending(path)
        if ending in _RASTER_ENDINGS:
            self._write_geotiff(path)
        elif ending in _MAP_ENDINGS:
            self._write_map(path)
        else:
            self.write_csv(path)

    def _write_geotiff(self, path: str | Path) -> None:
        if not self.evaluated:
            raise InputError("No grid was searched", file=path, mend=phrases.TURN_GRID_ON, setting="siting.grid")
        tags = {
            "TIFFTAG_IMAGEDESCRIPTION": " ".join([f"GAST {self.study.service.type}.", ADVISORY, *self.warnings]),
            "BROKEN_RULES": ", ".join(f"{rule.value} {rule.key}" for rule in Rule),
        }
        if credits := self.study.siting.credits:
            tags[COPYRIGHT_TAG] = "; ".join(credits)
        bands: dict[str, Floats | Ints] = {
            "long_term_availability": self.map.long_term_availability,
            "vpl_margin_m": self.map.vpl_margin_m,
            "broken_rules": self.map.broken,
        }
        rasters = {name: self.map.raster(values) for name, values in bands.items()}
        write_geotiff(path, self.map.grid.lattice, rasters, tags=tags)

    def _write_map(self, path: str | Path) -> None:
        sites = [point_feature(site.name, site.position, site.figures()) for site in self.sites]
        areas = [
            area_feature(name, corners_deg, {"rule": rule.key}, holes_deg)
            for rule, name, corners_deg, holes_deg in self.map.outlines
        ]
        write_features(path, credited(sites + areas, self.study), f"Sites for {self.study.name or 'the station'}")


def export_ending(path: str | Path) -> str:
    """Return the ending of a file's name. Raises InputError unless a result can be exported in that format."""
    ending = Path(path).suffix.lower()
    if ending not in (*_RASTER_ENDINGS, *_MAP_ENDINGS, ".csv"):
        raise InputError(
            "The file's ending is not that of a known format",
            file=path,
            mend="End the name with .tif, .geojson, .kml, .kmz or .csv",
        )
    return ending
