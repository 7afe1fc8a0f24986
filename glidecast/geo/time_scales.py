"""Time scales. Users see UTC, and orbits run on seconds of GPS time since 1980-01-06."""

from bisect import bisect_right
from datetime import UTC, datetime, timedelta

from glidecast.runtime.errors import InputError

GPS_EPOCH = datetime(1980, 1, 6, tzinfo=UTC)
DAY_S = 86400.0
WEEK_S = 7 * DAY_S

# The months at whose start GPS time gained a second on UTC (IERS Bulletin C).
_LEAP_MONTHS = (
    (1981, 7), (1982, 7), (1983, 7), (1985, 7), (1988, 1), (1990, 1), (1991, 1), (1992, 7), (1993, 7),
    (1994, 7), (1996, 1), (1997, 7), (1999, 1), (2006, 1), (2009, 1), (2012, 7), (2015, 7), (2017, 1),
)  # fmt: skip
_LEAPS_UTC = [datetime(year, month, 1, tzinfo=UTC) for year, month in _LEAP_MONTHS]
_LEAPS_GPS_S = [(leap - GPS_EPOCH).total_seconds() + count for count, leap in enumerate(_LEAPS_UTC, 1)]


def as_utc(time: datetime) -> datetime:
    """Return the same moment in UTC. A time without a zone is taken to be UTC."""
    return time.replace(tzinfo=UTC) if time.tzinfo is None else time.astimezone(UTC)


def utc_to_gps_s(time: datetime) -> float:
    """Return a moment as seconds of GPS time, allowing for leap seconds."""
    time = as_utc(time)
    return (time - GPS_EPOCH).total_seconds() + bisect_right(_LEAPS_UTC, time)


def gps_s_to_utc(gps_s: float) -> datetime:
    """Return the moment in UTC for these seconds of GPS time, allowing for leap seconds."""
    return GPS_EPOCH + timedelta(seconds=gps_s - bisect_right(_LEAPS_GPS_S, gps_s))


def full_year(year: int) -> int:
    """Return a year with four digits. Of years with two digits, 80 to 99 are taken to be 1980 to 1999."""
    return year + (2000 if year < 80 else 1900 if year < 100 else 0)


def format_utc(time: datetime) -> str:
    """Return a time in ISO 8601 with a Z. Milliseconds are shown only if there are any."""
    text = as_utc(time).isoformat(timespec="milliseconds")
    return text.removesuffix("+00:00").removesuffix(".000") + "Z"


def parse_utc(text: str) -> datetime:
    """Return the moment that an ISO 8601 date or time gives. Raises InputError unless it is from 1980 to 2199."""
    try:
        time = as_utc(datetime.fromisoformat(text.strip().upper().removesuffix("UTC").strip()))
    except (ValueError, OverflowError):
        raise InputError(f"{text!r} is not a time", mend="Write it like 2026-08-17T06:30:00Z") from None
    if not GPS_EPOCH <= time < datetime(2200, 1, 1, tzinfo=UTC):
        raise InputError(f"{text} is out of range", mend="Give a time between 1980-01-06 and 2199")
    return time
