"""The built-in constellations: the nominal ones, and GPS as it was flown on one day. None of them ages."""

from datetime import UTC, datetime
from math import radians
from typing import NamedTuple

from glidecast.data.gps_flown import FLOWN_EPOCH, FLOWN_ORBITS
from glidecast.data.slots import GPS_EXPANDED_SLOTS_DEG, GPS_PLANES_DEG, GREENWICH_HOUR_ANGLE_DEG
from glidecast.geo.time_scales import utc_to_gps_s
from glidecast.orbits.almanac import Almanac, Elements, repeating_elements

EPOCH = datetime(1993, 7, 1, tzinfo=UTC)
GPS_FLOWN = "gps-flown"
FLOWN_DATE = f"{FLOWN_EPOCH:%Y-%m-%d}"

# A slot is the Earth-fixed longitude of the node and the argument of latitude at the epoch, both in degrees.
Slots = list[tuple[float, float]]


def _gps_slots(expanded: bool) -> Slots:
    """Return the slots of the GPS SPS Performance Standard, from A1 to F4.

    The second satellites of the expanded slots come last, so that G01 to G24 keep their slots.
    """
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
    """Return the slots of a Walker constellation of so many satellites, with three planes and a phasing of 1."""
    per_plane = count // 3
    return [(120.0 * plane, (slot + plane / 3) * 360 / per_plane) for plane in range(3) for slot in range(per_plane)]


class _Design(NamedTuple):
    """A nominal constellation."""

    system: str  # The letter of its satellites' names.
    radius_m: float
    inclination_deg: float
    slots: Slots


_DESIGNS = {
    "gps-24": _Design(system="G", radius_m=26_559_700.0, inclination_deg=55.0, slots=_gps_slots(expanded=False)),
    "gps-27": _Design(system="G", radius_m=26_559_700.0, inclination_deg=55.0, slots=_gps_slots(expanded=True)),
    "galileo-24": _Design(system="E", radius_m=29_599_800.0, inclination_deg=56.0, slots=_walker_slots(24)),
    "galileo-27": _Design(system="E", radius_m=29_599_800.0, inclination_deg=56.0, slots=_walker_slots(27)),
    "glonass-24": _Design(system="R", radius_m=25_508_000.0, inclination_deg=64.8, slots=_walker_slots(24)),
}
BUILT_IN_NAMES = (*_DESIGNS, GPS_FLOWN)


def dated_name(name: str) -> str:
    """Return a source's name as it is shown to people. The real built-in constellation is shown with its date."""
    return f"{name} ({FLOWN_DATE})" if name == GPS_FLOWN else name


def built_in(name: str) -> Almanac:
    """Return the built-in constellation that has this name."""
    return _flown() if name == GPS_FLOWN else _nominal(name)


def _flown() -> Almanac:
    """Return GPS as it was flown on one day.

    Every satellite is given the same period, so that they keep their spacing however far a study is from that date.
    """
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
    """Return a nominal constellation. Its orbits are circular two-body orbits whose nodes do not drift."""
    system, radius_m, inclination_deg, slots = _DESIGNS[name]
    epoch_gps_s = utc_to_gps_s(EPOCH)
    elements = tuple(
        Elements(
            reference_gps_s=epoch_gps_s,
            semi_major_axis_m=radius_m,
            eccentricity=0.0,
            inclination_rad=radians(inclination_deg),
            node_longitude_rad=radians(node_deg),
            node_rate_rad_s=0.0,
            perigee_rad=0.0,
            mean_anomaly_rad=radians(argument_deg),
        )
        for node_deg, argument_deg in slots
    )
    return Almanac(
        name=name,
        format="built-in constellation",
        satellites=tuple(f"{system}{number:02d}" for number in range(1, len(elements) + 1)),
        epoch_gps_s=epoch_gps_s,
        elements=elements,
        idealised=True,
    )
