"""Which objects of a TLE or OMM file are navigation satellites, and under which numbers."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from glidecast.formats.orbits.fields import Place, satellite_of_id
from glidecast.geo.time_scales import as_utc, utc_to_gps_s
from glidecast.orbits.mean_elements import ElementSet, MeanElements
from glidecast.orbits.source import FIRST_STAND_IN, SYSTEM_NAMES
from glidecast.orbits.wording import listed
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code

# Name and range of each element after the epoch, in the order of ElementSet.
ELEMENT_RANGES = {
    "MEAN_MOTION": (0.0, 20.0), "ECCENTRICITY": (0.0, 1.0), "INCLINATION": (0.0, 180.0),
    "RA_OF_ASC_NODE": (-360.0, 360.0), "ARG_OF_PERICENTER": (-360.0, 360.0), "MEAN_ANOMALY": (-360.0, 360.0),
}  # fmt: skip

_GEOSYNCHRONOUS_PER_DAY = 1.0027


class _System(NamedTuple):
    names: str  # A pattern for the start of its satellites' names.
    revolutions_per_day: float | None  # This is the rate of its medium orbit.
    inclination_deg: float = 55.0
    geosynchronous: bool = False


_SYSTEMS = {
    "G": _System(r"GPS|NAVSTAR", 2.0056),
    "E": _System(r"GSAT ?0\d{3}|GALILEO", 1.7047),
    "R": _System(r"[CK]OSMOS|GLONASS", 2.1310, 64.8),
    "C": _System(r"BEIDOU|COMPASS", 1.8623, geosynchronous=True),
    "J": _System(r"QZS|MICHIBIKI", None, geosynchronous=True),
    "I": _System(r"IRNSS|NVS-", None, geosynchronous=True),
}


def navigation_satellites(
    element_sets: Sequence[ElementSet], file: str | Path, format: str, near: datetime | None
) -> MeanElements:
    """Return the elements of the navigation satellites.

    Of several sets for one object, the one nearest to `near` is taken, or else the newest.
    """
    if not element_sets:
        raise Place.line(file, 1).error("The file holds no element set")
    name = Path(file).name
    wanted = as_utc(near) if near else max(element_set.epoch for element_set in element_sets)
    by_fit = sorted(element_sets, key=lambda element_set: abs(element_set.epoch - wanted), reverse=True)
    objects = {element_set.catalogue_number: element_set for element_set in by_fit}
    chosen: dict[str, ElementSet] = {}
    unnumbered: dict[str, list[ElementSet]] = defaultdict(list)
    left_out: dict[str, list[str]] = defaultdict(list)
    for element_set in sorted(objects.values(), key=lambda element_set: element_set.catalogue_number.zfill(9)):
        if satellite := _numbered(element_set):
            if satellite in chosen:
                left_out["a later launch has the same number"].append(chosen[satellite].label)
            chosen[satellite] = element_set
        elif system := _system(element_set):
            unnumbered[system].append(element_set)
        else:
            left_out["not recognised as navigation satellites in their orbits"].append(element_set.label)
    warnings = []
    for system, members in unnumbered.items():
        if any(satellite[0] == system for satellite in chosen):
            left_out["the file numbers their system's other satellites but not these"] += [
                element_set.label for element_set in members
            ]
        elif FIRST_STAND_IN + len(members) > 100:
            left_out["too many without numbers to be a constellation in service"] += [
                element_set.label for element_set in members
            ]
        else:
            stand_ins = {f"{system}{number}": element_set for number, element_set in enumerate(members, FIRST_STAND_IN)}
            chosen |= stand_ins
            examples = listed(
                [f"{satellite} is {element_set.label}" for satellite, element_set in stand_ins.items()], 2
            )
            warnings.append(
                Doubt(
                    Code.ORBITS_STAND_IN,
                    f"{name} does not give the PRN or slot of its {SYSTEM_NAMES[system]} satellites. They have "
                    f"stand-in numbers in the order of the catalogue ({examples}). "
                    "Notices do not reach them.",
                )
            )
    warnings += [
        Doubt(Code.INPUT_LEFT_OUT, f"{name}: left out, as {why}: {listed(labels, 5)}.")
        for why, labels in left_out.items()
    ]
    if len(objects) < len(set(element_sets)):
        warnings.append(
            Doubt(
                Code.ORBITS_DOUBLED,
                f"{name} has several element sets for an object; the nearest to {wanted:%Y-%m-%d} is used.",
            )
        )
    if chosen:
        warnings.append(
            Doubt(
                Code.ORBITS_NO_HEALTH,
                (f"{name} has no information on health, so every satellite in it counts as usable, even a spare."),
            )
        )
    satellites = sorted(chosen)
    return MeanElements(
        name=name,
        format=format,
        satellites=tuple(satellites),
        epoch_gps_s=utc_to_gps_s(
            max(element_set.epoch for element_set in (chosen or objects).values()).replace(microsecond=0)
        ),
        element_sets=tuple(chosen[satellite] for satellite in satellites),
        warnings=tuple(warnings),
    )


def _numbered(element_set: ElementSet) -> str | None:
    """Return the satellite that the name gives, as in "(PRN 13)", "(PRN E11)", "(C19)" or "(WAAS/PRN 133)"."""
    name = element_set.name.upper()
    if not (0.9 < element_set.revolutions_per_day < 2.3 and element_set.eccentricity < 0.3):
        return None
    if lettered := re.search(rf"(?:^|\(|PRN ?)([{''.join(SYSTEM_NAMES)}](?!00)\d\d)(?:\)|$)", name):
        return lettered[1]
    prn = re.search(r"PRN[ -]?(\d{1,3})\b", name)
    if not prn:
        return None
    number = int(prn[1])
    if 183 <= number <= 191:  # QZSS is also listed by the PRNs of its augmentation signal.
        return satellite_of_id(number + 10)
    if number >= 120:
        return satellite_of_id(number)
    named = (letter for letter, system in _SYSTEMS.items() if re.match(system.names, name))
    system = next(named, None) or _system(element_set._replace(name=""))
    return f"{system}{number:02d}" if system and 1 <= number < FIRST_STAND_IN else None


def _system(element_set: ElementSet) -> str | None:
    """Return the system whose orbit the object is in, and whose name it has if it has one."""
    name = element_set.name.upper()
    if re.search(r"\b(DEB|R/B|AKM|ETALON)\b", name) or element_set.eccentricity > 0.1:
        return None
    for letter, system in _SYSTEMS.items():
        named = re.match(system.names, name)
        in_medium_orbit = (
            system.revolutions_per_day is not None
            and abs(element_set.revolutions_per_day - system.revolutions_per_day) < 0.002
            and abs(element_set.inclination_deg - system.inclination_deg) < 5
        )
        synchronous = system.geosynchronous and abs(element_set.revolutions_per_day - _GEOSYNCHRONOUS_PER_DAY) < 0.002
        if (in_medium_orbit and (named or not name)) or (synchronous and named):
            return letter
    return None
