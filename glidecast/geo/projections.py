"""Other coordinate systems, through PROJ."""

from __future__ import annotations

from typing import Any

from glidecast.runtime.caching import Cache
from glidecast.runtime.foreign_settings import without_foreign_settings

WGS84 = "EPSG:4326"
_TRANSFORMERS: Cache[Any] = Cache(16)


@without_foreign_settings()
def transformer(from_crs: str, to_crs: str) -> Any:
    """Return a pyproj transformer that takes x or longitude first, and that never fetches grids from the network."""
    import pyproj  # Slow to import.

    def make() -> Any:
        return pyproj.Transformer.from_crs(from_crs, to_crs, always_xy=True)

    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]  # Each thread has its own setting.
    return _TRANSFORMERS.get((from_crs, to_crs), make)
