"""Positions on the UTM grid."""

from __future__ import annotations

from glidecast.runtime.foreign_settings import without_foreign_settings


@without_foreign_settings()
def to_utm(lat_deg: float, lon_deg: float) -> tuple[str, float, float]:
    """Return the zone, such as "32 north", and the easting and northing in metres, rounded to a centimetre.

    The zone is always the regular one, six degrees wide.
    """
    from pyproj import Proj  # Slow to import.

    zone = int((lon_deg + 180) % 360 // 6) + 1
    easting_m, northing_m = Proj(proj="utm", zone=zone, south=lat_deg < 0, ellps="WGS84")(lon_deg, lat_deg)
    return f"{zone} {'south' if lat_deg < 0 else 'north'}", round(easting_m, 2), round(northing_m, 2)
