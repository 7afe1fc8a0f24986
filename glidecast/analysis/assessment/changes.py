"""The changes that a project could make to an airport's GBAS."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from glidecast.analysis.assessment.heights import higher_decision_heights, steeper_climbs
from glidecast.analysis.siting.candidates import Candidate
from glidecast.analysis.siting.search import Search
from glidecast.gbas.service_types import SERVICE_TYPES, preset
from glidecast.geo.frames import bearing_and_distance
from glidecast.runtime.work import Monitor, Part, parts_by_cost
from glidecast.scene.constellation import load_sources
from glidecast.study.airport.antennas import taller_by
from glidecast.study.changes.scenarios import setting_named
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model
from glidecast.study.settings_text import format_value, with_settings

Settings = dict[str, Any]

_TALLER_M = (5.0, 10.0, 20.0)
# The search for the best site tries at most this many positions, so that it is quicker than the Siting tab's.
_MOST_POSITIONS = 1200


class Change(NamedTuple):
    """One change that a remedy can be made of."""

    part: str  # What it changes. Two changes of one part do not combine.
    title: str
    settings_for: Callable[[Study], Settings]  # It is given the study with any earlier change already made.
    always_paired: bool = False  # It is tried together with other changes even if it does not help alone.


def ideas(study: Study, monitor: Monitor) -> Iterator[list[Change]]:
    """Yield each idea as a list of ever larger steps, such as a mast 5, 10 and 20 m taller. A list may be empty.

    Moving the station is not among them, because it needs a search: see best_site.
    """
    station, model = study.station, service_model(study)
    yield [Change("mast", f"A mast {extra_m:g} m taller", partial(_taller, extra_m)) for extra_m in _TALLER_M]
    if study.broadcasts:
        yield [_taller_broadcast(study, extra_m) for extra_m in _TALLER_M]
    if not station.antennas:  # A further antenna would need a position, which a remedy cannot choose.
        yield [_fixed("receivers", f"{n} receivers", {"station.receivers": n}) for n in range(station.receivers + 1, 5)]
    yield [_fixed("gad", f"GAD {gad} equipment", {"station.gad": gad}) for gad in "BC" if gad > station.gad]
    yield [_fixed("minima", *step) for step in higher_decision_heights(study, monitor)]
    yield [_fixed("minima", *step) for step in steeper_climbs(study, monitor)]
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
    """Return the best sites. For several antennas they are designs, which place every antenna legally."""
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
    settings = {f"broadcast[{number}].above_ground_m": antenna.above_ground_m + extra_m for number, antenna in numbered}
    return _fixed("broadcast", f"A broadcast mast {extra_m:g} m taller", settings)


def _second_constellation(study: Study) -> Iterator[Change]:
    """Yield the change to GPS and Galileo, together with a service type that can use two constellations."""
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
    if settings.keys() - {"service.type"}:  # Otherwise it would only repeat the change of service type.
        # Two frequencies multiply the errors of poor equipment, so this change can do harm on its own.
        title = f"GPS and Galileo ({model.name}, {model.purpose})"
        yield _fixed("service", title, settings)._replace(always_paired=True)
