"""The changes that a project could make to an airport's GBAS."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from glidecast.analysis.siting.candidates import Candidate
from glidecast.analysis.siting.search import Search
from glidecast.gbas.service_types import SERVICE_TYPES, preset
from glidecast.geo.frames import FOOT_M, bearing_and_distance
from glidecast.runtime.work import Monitor, Part, parts_by_cost
from glidecast.scene.constellation import load_sources
from glidecast.study.airport.antennas import taller_by
from glidecast.study.changes.scenarios import setting_named
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model
from glidecast.study.settings_text import format_value, with_settings
from glidecast.study.tables.places import approach_key

Settings = dict[str, Any]

_TALLER_M = (5.0, 10.0, 20.0)
_DECISION_HEIGHTS_FT = (250, 300, 400)
# A quicker search than the Siting tab's own.
_MOST_POSITIONS = 1200


class Change(NamedTuple):
    part: str  # What it changes. Two changes of one part do not combine.
    title: str
    settings_for: Callable[[Study], Settings]  # They can depend on a change that was made before.
    always_paired: bool = False  # Even if it does not help alone.


def ladders(study: Study) -> Iterator[list[Change]]:
    """Each is one idea in growing steps, of which the smallest that is enough will do. The best site is apart."""
    station, model = study.station, service_model(study)
    yield [Change("mast", f"A mast {extra_m:g} m taller", partial(_taller, extra_m)) for extra_m in _TALLER_M]
    if study.broadcasts:
        yield [_taller_broadcast(study, extra_m) for extra_m in _TALLER_M]
    if not station.antennas:  # A further antenna needs a place, which no setting can give.
        yield [_fixed("receivers", f"{n} receivers", {"station.receivers": n}) for n in range(station.receivers + 1, 5)]
    yield [_fixed("gad", f"GAD {gad} equipment", {"station.gad": gad}) for gad in "BC" if gad > station.gad]
    yield [
        Change("decision", f"A decision height of {height_ft} ft", partial(_higher, height_ft * FOOT_M))
        for height_ft in _DECISION_HEIGHTS_FT
        if _higher(height_ft * FOOT_M, study)
    ]
    for other in map(preset, SERVICE_TYPES):
        if other.type != model.type:
            yield [_fixed("service", f"{other.name} ({other.purpose})", {"service.type": other.type})]
    yield list(_second_constellation(study))


def best_site(study: Study, monitor: Monitor) -> list[Change]:
    """Return the best site as a change, or nothing if no site meets the rules."""
    station, changes = study.station, []
    for site in _best_of_a_quick_search(study, monitor)[:1]:
        owners = [f"station.antenna[{number}]" for number in range(1, len(station.antennas) + 1)] or ["station"]
        settings = {
            f"{owner}.{key}": value
            for owner, mast in zip(owners, site.station.masts, strict=True)
            for key in ("lat_deg", "lon_deg", "height_m", "above_ground_m", "horizon_file")
            if (value := getattr(mast, key)) is not None
        }
        away_m = float(bearing_and_distance(*station.place or site.position[:2], site.lat_deg, site.lon_deg)[1])
        if station.place is None or not station.stands_at(site.lat_deg, site.lon_deg):
            changes.append(_fixed("site", f"The best site, {round(away_m, -1):,.0f} m away", settings))
    return changes


def _best_of_a_quick_search(study: Study, monitor: Monitor) -> Sequence[Candidate]:
    """Each of several antennas needs legal ground, which only a design has seen to."""
    smaller = {"positions": min(study.siting.positions, _MOST_POSITIONS), "listed": 1, "designs": 1}
    search = Search(with_settings(study, {f"siting.{key}": value for key, value in smaller.items()}), monitor)
    for_rules, for_map, for_the_best = parts_by_cost(monitor, (1, 6, 3))
    search.apply_rules(for_rules)
    search.score_what_could_win(for_map)
    if study.station.antennas:
        return search.design(for_the_best)
    search.judge_sites(search.shortlist(Part(for_the_best, "", 0, 0)) + search.surveyed, for_the_best)
    return search.result().candidates


def _fixed(part: str, title: str, settings: Settings) -> Change:
    return Change(part, title, lambda _: settings)


def _taller(extra_m: float, study: Study) -> Settings:
    return taller_by(study.station, extra_m)


def _taller_broadcast(study: Study, extra_m: float) -> Change:
    numbered = enumerate(study.broadcasts, 1)
    settings = {f"broadcast[{number}].above_ground_m": one.above_ground_m + extra_m for number, one in numbered}
    return _fixed("broadcast", f"A broadcast mast {extra_m:g} m taller", settings)


def _higher(height_m: float, study: Study) -> Settings:
    """For the approaches whose own is lower. A name with = in it cannot be given to --set, but its number can."""
    settings = {}
    for number, approach in enumerate(study.approaches, 1):
        if service_model(study, approach).decision_height_m < height_m - 0.01:
            owner = f"approach[{number}]" if "=" in approach.name else approach_key(approach)
            settings[f"{owner}.decision_height_m"] = round(height_m, 2)
    return settings


def _second_constellation(study: Study) -> Iterator[Change]:
    """It needs a service type that uses two."""
    model = next(model for model in map(preset, SERVICE_TYPES) if model.max_systems > 1)
    sources = load_sources(study.orbits, study.time.start)[0]
    held = {name[0] for source in sources for name in source.satellites}
    missing = [name for system, name in (("G", "gps-24"), ("E", "galileo-24")) if system not in held]
    settings: Settings = {} if study.service.type == model.type else {"service.type": model.type}
    if missing:
        declared = setting_named(study, "orbits.sources")
        settings["orbits.sources"] = format_value(declared, (*study.orbits.sources, *missing))
    if len(study.service.systems) == 1:
        settings["service.systems"] = "G, E"
    if settings.keys() - {"service.type"}:  # Or else it is the same as the change of service type.
        # Two frequencies multiply the errors of poor equipment, so alone it can even harm.
        title = f"GPS and Galileo ({model.name}, {model.purpose})"
        yield _fixed("service", title, settings)._replace(always_paired=True)
