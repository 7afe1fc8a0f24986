"""Phrases for messages about orbits and notices."""

from collections.abc import Sequence

from glidecast.geo.time_scales import gps_s_to_utc


def listed(names: Sequence[str], most: int = 8) -> str:
    """Return the first few names, and how many more there are."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def when(gps_s: float) -> str:
    """Return a GPS time as a date and time in UTC."""
    return f"{gps_s_to_utc(gps_s):%Y-%m-%d %H:%M:%S} UTC"


def how_long(duration_s: float) -> str:
    """Return a duration as a whole number of days, hours, minutes or seconds."""
    for unit, unit_s in (("days", 86400), ("h", 3600), ("min", 60)):
        if duration_s >= 2 * unit_s:
            return f"{duration_s / unit_s:.0f} {unit}"
    return f"{duration_s:.0f} s"
