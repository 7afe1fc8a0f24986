"""The sensitivity studies of Wang et al. (2014), and that of the station's distance, for any study."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from glidecast.analysis.sweeps.axes import LATITUDE, Axis, Choice, setting_axis
from glidecast.data.wang import ANCHORAGE_DEG, CHICAGO_DEG, EQUATOR_DEG, EQUIPMENT
from glidecast.gbas.threats import THREATS
from glidecast.orbits.built_in import BUILT_IN_NAMES, GPS_FLOWN
from glidecast.runtime.errors import InputError
from glidecast.study.schema import Study

DISTANCE = "distance"
READY_SWEEPS = {
    "equipment": "Equipment cases",
    "filter": "Waiting time for new satellites",
    "mask": "Terrain and mask angle",
    "constellation": "Baseline and real orbits",
    LATITUDE: "Mountains at other latitudes",
    DISTANCE: "Station's distance, for each threat",
}
_DISTANCES_KM = (0.5, 1.0, 2.0, 3.0, 4.0, 6.0)

_BASELINES = {"G": "gps-24", "E": "galileo-24", "R": "glonass-24"}


def ready_axes(study: Study, name: str, almanac: str | None = None) -> list[Axis]:
    """Return the axes of a ready-made sweep. Most sweeps have only one.

    `almanac` gives the constellation sweep its real orbits, where the study has none or has others.
    """
    if name != DISTANCE:
        return [ready_axis(study, name, almanac)]
    threats: dict[str, Any] = {threat: threat for threat in THREATS}
    if not isinstance(study.ionosphere.threat, str):
        threats["your own"] = study.ionosphere.threat
    choices = [_named(label, {"ionosphere.threat": threat, "service.type": "C"}) for label, threat in threats.items()]
    return [Axis("threat", "Threat, under GAST C", "", tuple(choices)), ready_axis(study, name)]


def ready_axis(study: Study, name: str, almanac: str | None = None) -> Axis:
    if name not in READY_SWEEPS:
        raise InputError(f"There is no ready sweep named {name!r}", mend="Use one of: " + ", ".join(READY_SWEEPS))
    if name == LATITUDE:
        return setting_axis(
            study, LATITUDE, sorted({EQUATOR_DEG, CHICAGO_DEG, ANCHORAGE_DEG, study.approach_named().lat_deg})
        )
    if name == DISTANCE:
        distances = tuple(Choice(f"{far_km:g}", far_km, distance_m=1000 * far_km) for far_km in _DISTANCES_KM)
        return Axis("distance_km", "Station past the threshold", "km", distances)
    if name == "equipment":
        choices = [
            _named("C4, B/B (case 1)", equipment("D", 1)),
            _named("C3, B/B (GAST D case 2)", equipment("D", 2)),
            _named("B3, A/A (GAST C case 2)", equipment("C", 2)),
        ]
    elif name == "filter":
        choices = [_named(label, {"aircraft.filter_start_s": s}) for label, s in (("200 s", 200.0), ("off", 0.0))]
    elif name == "mask":
        choices = [_masking(mask_deg, open_sky) for open_sky in (False, True) for mask_deg in (5.0, 2.0)]
    else:
        choices = [*constellations(study, almanac)]
    return Axis(name, READY_SWEEPS[name], "", tuple(choices))


def equipment(service: str, case: int) -> dict[str, Any]:
    """Return the settings, by dotted key, of one of the equipment cases of Wang et al. (2014)."""
    gad, receivers, airborne = EQUIPMENT[service, case]
    return {"station.gad": gad, "station.receivers": receivers, "aircraft.aad": airborne, "aircraft.amd": airborne}


def _masking(mask_deg: float, open_sky: bool) -> Choice:
    label = f"{'open sky' if open_sky else 'terrain'}, {mask_deg:g}°"
    return Choice(label, label, {"terrain.mask_deg": mask_deg}, open_sky=open_sky)


def has_real_orbits(study: Study) -> bool:
    return not set(study.orbits.sources) <= set(BUILT_IN_NAMES) - {GPS_FLOWN}


def constellations(study: Study, almanac: str | None) -> tuple[Choice, Choice]:
    """Return the choices for the baseline and the real constellation. They hold the same satellite systems."""
    if almanac is None and not has_real_orbits(study):
        raise InputError(
            "The study has no real orbits to compare with the baseline",
            mend="Add an almanac to its orbits",
            setting="orbits.sources",
        )
    real = list(study.orbits.sources)
    if almanac is not None:
        replaced = _systems(study, [almanac])
        real = [almanac, *(source for source in real if not _systems(study, [source]) <= replaced)]
    held = _systems(study, real)
    baseline = tuple(name for system, name in _BASELINES.items() if system in held)
    nominal = Choice("baseline", "baseline", {"orbits.sources": baseline or ("gps-24",)}, nominal=True)
    return nominal, _named("real", {"orbits.sources": tuple(real)})


def _systems(study: Study, names: Sequence[str]) -> set[str]:
    from glidecast.scene.constellation import load_source  # Slow to import, and not needed to list the sweeps.

    return {satellite[0] for name in names for satellite in load_source(name, study.time.start).satellites}


def _named(label: str, settings: dict[str, Any]) -> Choice:
    return Choice(label, label, settings)
