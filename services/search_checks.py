"""Checks that a saved search holds what a search gives, so that a damaged one is never shown."""

from __future__ import annotations

import math
from dataclasses import fields
from typing import TYPE_CHECKING, Any

import numpy as np

from glidecast.study.tables.siting import Rule

if TYPE_CHECKING:
    from glidecast.analysis.siting import Candidate, SiteMap, SitingResult

_ALL_RULES = sum(rule.value for rule in Rule)
# The types that a value may have, by the way in which its field is declared.
_TYPES: dict[str, tuple[type, ...]] = {
    "str": (str,), "bool": (bool,), "int": (int,), "float": (int, float), "None": (type(None),),
}  # fmt: skip


def check_search(result: SitingResult) -> None:
    """Raise ValueError or TypeError if a search that was read from a file is not whole and plausible."""
    _require(_is_number(result.antenna_height_m, 0, 20_000))
    _check_map(result.map)
    for site in (*result.sites, *result.designs):
        _check_site(site)
    _require([site.rank for site in result.candidates] == list(range(1, len(result.candidates) + 1)))
    _require(all(site.broken for site in result.rejected) and not any(site.broken for site in result.candidates))
    _require(all((site.source == "design") == hasattr(site, "broadcasts") for site in (*result.sites, *result.designs)))


def _check_map(site_map: SiteMap) -> None:
    grid, lattice = site_map.grid, site_map.grid.lattice
    _require(all(map(_is_number, (*lattice, grid.spacing_m))) and type(lattice.rows) is type(lattice.columns) is int)
    _require(grid.cells.shape == grid.lat_deg.shape == grid.lon_deg.shape == site_map.broken.shape)
    _require(((grid.cells >= 0) & (grid.cells < lattice.rows * lattice.columns)).all())
    _require((np.abs(grid.lat_deg) <= 90).all() and np.isfinite(grid.lon_deg).all())
    _require(((site_map.broken >= 0) & (site_map.broken <= _ALL_RULES)).all() and site_map.complete)
    _require(not (np.abs(site_map.long_term_availability - 0.5) > 0.5 + 1e-6).any())
    for outline in site_map.outlines:
        _require(isinstance(outline.name, str))
        _require(
            all(
                np.isfinite(ring).all() and ring.shape[1:] == (2,) for ring in (outline.corners_deg, *outline.holes_deg)
            )
        )


def _check_site(site: Candidate) -> None:
    for field in fields(site):
        declared = str(field.type).split(" | ")
        if all(name in _TYPES for name in declared):
            _require(any(type(getattr(site, field.name)) in _TYPES[name] for name in declared))
    _require(site.source in ("grid", "surveyed", "present", "design") and site.station.placed)
    _require(_is_number(site.lat_deg, -90, 90) and _is_number(site.lon_deg, -360, 360))
    _require(_is_share(site.long_term_availability) and site.gad in (None, "A", "B", "C"))
    _require(site.horizon_deg.ndim == 1 and len(site.horizon_deg) and np.isfinite(site.horizon_deg).all())
    for path in site.paths:
        _require(tuple(map(type, path)) == (str, int, int) and 0 <= path.unavailable_approaches <= path.approaches)
    for mast in site.masts:
        _require(_is_number(mast.extra_m) and _is_number(mast.gain) and _is_share(mast.long_term_availability))


def _is_number(value: Any, least: float = -math.inf, most: float = math.inf) -> bool:
    return type(value) in (int, float) and math.isfinite(value) and least <= value <= most


def _is_share(value: Any) -> bool:
    return _is_number(value, -1e-9, 1 + 1e-9)


def _require(holds: object) -> None:
    if not holds:
        raise ValueError("The saved search is not plausible.")
