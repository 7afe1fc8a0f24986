"""Phrases for messages about orbits and notices."""

from collections.abc import Sequence

from glidecast.geo.time_scales import gps_s_to_utc


def listed(names: Sequence[str], most: int = 8) -> str:
    """The first few names, and how many more there are."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def when(gps_s: float) -> str:
    return f"{gps_s_to_utc(gps_s):%Y-%m-%d %H:%M:%S} UTC"


def how_long(duration_s: float) -> str:
    for unit, unit_s in (("days", 86400), ("h", 3600), ("min", 60)):
        if duration_s >= 2 * unit_s:
            return f"{duration_s / unit_s:.0f} {unit}"
    return f"{duration_s:.0f} s"
