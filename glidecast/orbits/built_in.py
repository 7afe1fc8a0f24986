"""The built-in constellations: the nominal ones, and GPS as it was flown on one day. None of them ages."""

from collections.abc import Callable
from datetime import UTC, datetime
from math import radians

from glidecast.data.gps_flown import FLOWN_EPOCH, FLOWN_ORBITS
from glidecast.data.slots import GPS_EXPANDED_SLOTS_DEG, GPS_PLANES_DEG, GREENWICH_HOUR_ANGLE_DEG
from glidecast.geo.time_scales import utc_to_gps_s
from glidecast.orbits.almanac import Almanac, Elements, repeating_elements

EPOCH = datetime(1993, 7, 1, tzinfo=UTC)
GPS_FLOWN = "gps-flown"
FLOWN_DATE = f"{FLOWN_EPOCH:%Y-%m-%d}"

# Earth-fixed node and argument of latitude at the epoch, in degrees.
Slots = list[tuple[float, float]]


def _gps_slots(expanded: bool) -> Slots:
    """A1 to F4, then the second satellites of the expanded slots, so that G01 to G24 keep their slots."""
    slots: Slots = []
    extra: Slots = []
    for plane, (right_ascension_deg, arguments_deg) in GPS_PLANES_DEG.items():
        node_deg = right_ascension_deg - GREENWICH_HOUR_ANGLE_DEG
        for number, argument_deg in enumerate(arguments_deg, 1):
            pair_deg = GPS_EXPANDED_SLOTS_DEG.get(f"{plane}{number}") if expanded else None
            slots.append((node_deg, pair_deg[0] if pair_deg else argument_deg))
            if pair_deg:
                extra.append((node_deg, pair_deg[1]))
    return slots + extra


def _walker_slots(count: int) -> Slots:
    """Walker count/3/1."""
    per_plane = count // 3
    return [(120.0 * p, (k + p / 3) * 360 / per_plane) for p in range(3) for k in range(per_plane)]


# System letter, orbit radius in metres, inclination in degrees, and slots.
_DESIGNS: dict[str, tuple[str, float, float, Callable[[], Slots]]] = {
    "gps-24": ("G", 26_559_700.0, 55.0, lambda: _gps_slots(False)),
    "gps-27": ("G", 26_559_700.0, 55.0, lambda: _gps_slots(True)),
    "galileo-24": ("E", 29_599_800.0, 56.0, lambda: _walker_slots(24)),
    "galileo-27": ("E", 29_599_800.0, 56.0, lambda: _walker_slots(27)),
    "glonass-24": ("R", 25_508_000.0, 64.8, lambda: _walker_slots(24)),
}
BUILT_IN_NAMES = (*_DESIGNS, GPS_FLOWN)


def dated_name(name: str) -> str:
    """Return a source's name as it is shown to people. The real built-in constellation is shown with its date."""
    return f"{name} ({FLOWN_DATE})" if name == GPS_FLOWN else name


def built_in(name: str) -> Almanac:
    return _flown() if name == GPS_FLOWN else _nominal(name)


def _flown() -> Almanac:
    """Every satellite has the same period, so that they keep their spacing however far a study is from the date."""
    epoch_gps_s = utc_to_gps_s(FLOWN_EPOCH)
    return Almanac(
        name=GPS_FLOWN,
        format=f"built-in constellation, as flown on {FLOWN_DATE}",
        satellites=tuple(FLOWN_ORBITS),
        epoch_gps_s=epoch_gps_s,
        elements=tuple(repeating_elements(epoch_gps_s, *orbit) for orbit in FLOWN_ORBITS.values()),
        idealised=True,
    )


def _nominal(name: str) -> Almanac:
    """The orbits are circular two-body orbits with no node drift."""
    system, radius_m, inclination_deg, slots = _DESIGNS[name]
    epoch_gps_s = utc_to_gps_s(EPOCH)
    elements = tuple(
        Elements(epoch_gps_s, radius_m, 0.0, radians(inclination_deg), radians(node), 0.0, 0.0, radians(angle))
        for node, angle in slots()
    )
    return Almanac(
        name=name,
        format="built-in constellation",
        satellites=tuple(f"{system}{number:02d}" for number in range(1, len(elements) + 1)),
        epoch_gps_s=epoch_gps_s,
        elements=elements,
        idealised=True,
    )
