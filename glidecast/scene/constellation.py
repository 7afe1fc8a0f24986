"""A study's satellites: its orbit files and notices, read and fitted over its span."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from glidecast.geo.time_scales import gps_s_to_utc, utc_to_gps_s
from glidecast.orbits.built_in import BUILT_IN_NAMES, FLOWN_DATE, GPS_FLOWN, built_in
from glidecast.orbits.outage_record import OutageFile, outage_shares
from glidecast.orbits.outages import SatelliteOutage
from glidecast.orbits.pieces import Use
from glidecast.orbits.source import FIRST_STAND_IN, MAX_AGE_DAYS, SYSTEM_NAMES, OrbitSource, PartOfSource
from glidecast.orbits.tracks import Tracks, fit_tracks
from glidecast.runtime import phrases
from glidecast.runtime.caching import Cache, file_stamp
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.study.schema import Study
from glidecast.study.tables.conditions import Orbits

_SOURCES: Cache[OrbitSource] = Cache(32)
_CONSTELLATIONS: Cache[Constellation] = Cache(4)
_FILE_MODELS: Cache[OutageModel] = Cache(4)


class OutageModel(NamedTuple):
    """The random satellite outages that the long-term availability allows for."""

    name: str  # A model's name, such as "recorded", or words that fit before "random outages".
    probabilities: tuple[float, ...]  # The probabilities that 0, 1, 2, ... satellites of a constellation are out.
    warnings: tuple[Doubt, ...] = ()


@dataclass(frozen=True, eq=False)
class Constellation:
    """The satellites of a study, with their positions over its whole span."""

    start: datetime  # The start of the span, in UTC.
    tracks: Tracks
    sources: tuple[OrbitSource, ...]
    outages: tuple[SatelliteOutage, ...]  # The announced and planned outages that fall within the span.
    warnings: tuple[Doubt, ...]

    @property
    def description(self) -> str:
        """Words that say which satellites are used, and whether they are real ones."""
        parts = []
        for source in self.sources:
            used = [name for name in source.satellites if name in self.tracks.satellites]
            if used and source.name == GPS_FLOWN:
                parts.append(f"{len(used)} GPS satellites as flown on {FLOWN_DATE} ({source.name})")
            elif used and source.name in BUILT_IN_NAMES:
                parts.append(f"{len(used)}-slot standard {_systems_text(used, 'and')} ({source.name})")
            elif used:
                dated = gps_s_to_utc(source.epoch_gps_s)
                parts.append(f"{len(used)} {_systems_text(used, 'and')} satellites of {dated:%Y-%m-%d} ({source.name})")
        return " and ".join(parts)

    def time_at(self, elapsed_s: float) -> datetime:
        """Return the time in UTC that is this many seconds after the start."""
        return self.start + timedelta(seconds=float(elapsed_s))


def load_constellation(
    study: Study, systems: Sequence[str], max_systems: int, user: str, monitor: Monitor, duration_s: float | None = None
) -> Constellation:
    """Return the study's satellites of the first `max_systems` of these `systems` that its orbits hold.

    `systems` are letters, such as "G" for GPS. `user` names what uses the satellites, such as "GAST C", in messages.
    `duration_s` is the span to prepare, if it is not the study's own.
    """
    # Random outages move no satellite, so they are kept out of the cache's key.
    orbits = study.orbits.model_copy(update={"outages": "none", "outage_file": None})
    stamps = tuple(map(file_stamp, orbits.sources + orbits.notices))
    arguments = (orbits, study.time.start, duration_s or study.time.duration_s, tuple(systems), max_systems, user)
    constellation = _CONSTELLATIONS.get((arguments, stamps), lambda: _load(*arguments, monitor), monitor)
    more = [warning for warning in outage_model(study.orbits).warnings if warning not in constellation.warnings]
    return replace(constellation, warnings=(*constellation.warnings, *more)) if more else constellation


def outage_model(orbits: Orbits) -> OutageModel:
    """Return the study's random outages. An outage file overrides `outages`. Raises InputError if it is unusable."""
    file = orbits.outage_file
    if file is None:
        name = orbits.outages if isinstance(orbits.outages, str) else "your own"
        return OutageModel(name, orbits.outage_probabilities)
    model = _FILE_MODELS.get(file_stamp(file), lambda: _model_of_file(file))
    if orbits.outages in ("standard", "recorded"):  # A study has one of these without the user having chosen it.
        return model
    unused = Doubt(Code.INPUT_LEFT_OUT, phrases.OUTAGES_UNUSED, "orbits.outages")
    return model._replace(warnings=(*model.warnings, unused))


def _model_of_file(path: str) -> OutageModel:
    """Return the outage probabilities that follow from the history in a GPS Satellite Outage File."""
    from glidecast.formats.orbits.sof import read_sof  # The readers are slow to import.

    file = read_sof(path)
    shares = outage_shares(file)
    left_out = (Doubt(warning.code, warning, "orbits.outage_file") for warning in file.warnings)
    return OutageModel(f"{file.name} ({shares.period})", shares.probabilities, (*left_out, *shares.warnings))


def require_forecastable(orbits: Orbits) -> None:
    """Raise an InputError if these orbits look like the real sky, but cannot say where a satellite is at a time."""
    if GPS_FLOWN in orbits.sources:
        raise InputError(
            f"A forecast needs a current almanac. This study uses {GPS_FLOWN}, which repeats the satellites of "
            f"{FLOWN_DATE} and serves only for long-term figures",
            mend="Download the current GPS almanac with File > Download in the window, or import an almanac file. "
            f"It takes the place of {GPS_FLOWN}",
            setting="orbits.sources",
        )


def load_sources(orbits: Orbits, start: datetime | None) -> tuple[tuple[OrbitSource, ...], datetime]:
    """Return the sources of the orbits, and the start of the study. By default that is the first source's epoch."""
    names = list(dict.fromkeys(orbits.sources))
    sources = [load_source(name, start) for name in names]
    files = [source for source in sources if source.name not in BUILT_IN_NAMES]
    # YUMA and SEM almanacs count weeks only up to 1023, which leaves their year open. A file with a full date settles
    # it.
    if start is None and len(files) > 1:
        dated = min(files, key=lambda source: source.format.startswith(("YUMA", "SEM")))
        sources = [load_source(name, gps_s_to_utc(dated.epoch_gps_s)) for name in names]
    return tuple(sources), start or gps_s_to_utc(sources[0].epoch_gps_s)


def _without_doubles(sources: Sequence[OrbitSource], warnings: list[Doubt]) -> tuple[OrbitSource, ...]:
    """Return the sources without the systems that would be counted twice, and add a warning for each.

    A built-in constellation numbers its slots, and some files give stand-in numbers. Such numbers cannot be matched
    with those of another source, so the system is then taken from its first source alone.
    """
    first_source: dict[str, OrbitSource] = {}
    kept = []
    for source in sources:
        for name in source.satellites:
            first_source.setdefault(name[0], source)
        systems = {name[0] for name in source.satellites if first_source[name[0]] is not source}
        doubled = sorted(
            system
            for system in systems
            if not (_has_real_numbers(source, system) and _has_real_numbers(first_source[system], system))
        )
        warnings += [
            Doubt(
                Code.ORBITS_DOUBLED,
                f"{SYSTEM_NAMES[system]} is taken from {first_source[system].name} alone, and not from {source.name}, "
                "since their "
                "satellites' numbers do not match. Put the source that you mean first, or remove the other.",
            )
            for system in doubled
        ]
        satellites = tuple(name for name in source.satellites if name[0] not in doubled)
        about = {key: getattr(source, key) for key in ("name", "format", "epoch_gps_s", "warnings")}
        kept.append(PartOfSource(whole=source, satellites=satellites, **about) if doubled else source)
    return tuple(kept)


def _has_real_numbers(source: OrbitSource, system: str) -> bool:
    """Return whether the source gives the satellites of this system their real numbers."""
    numbers = [int(name[1:]) for name in source.satellites if name[0] == system]
    return source.name not in BUILT_IN_NAMES and min(numbers) < FIRST_STAND_IN


def load_source(name: str, near: datetime | None) -> OrbitSource:
    """Return a built-in constellation or the orbits of a file. `near` is a time that settles an almanac's year."""

    def read() -> OrbitSource:
        if name in BUILT_IN_NAMES:
            return built_in(name)
        from glidecast.formats.orbits.files import read_orbits  # The readers are slow to import.

        return read_orbits(name, near)

    return _SOURCES.get((file_stamp(name), near), read)


def _load(
    orbits: Orbits,
    start: datetime | None,
    duration_s: float,
    systems: tuple[str, ...],
    max_systems: int,
    user: str,
    monitor: Monitor,
) -> Constellation:
    """Read the orbits, choose the systems, and fit the satellites' tracks over the span."""
    monitor.report("Reading orbits")
    sources, start = load_sources(orbits, start)
    warnings: list[Doubt] = []
    sources = _without_doubles(sources, warnings)
    held = sorted({satellite for source in sources for satellite in source.satellites})
    if not held:
        raise InputError(
            "The file holds no navigation satellite",
            file=orbits.sources[0],
            mend="Choose another file",
            setting="orbits.sources",
        )
    chosen = [system for system in systems if any(satellite[0] == system for satellite in held)][:max_systems]
    if not chosen:
        raise InputError(
            f"{user} uses {_systems_text(systems, 'or')}, and the orbits hold only {_systems_text(held, 'and')}",
            place="orbits.sources",
            mend=phrases.NAME_SYSTEMS,
            setting="orbits.sources",
        )
    satellites = [satellite for satellite in held if satellite[0] in chosen]
    used = [source for source in sources if set(source.satellites) & set(satellites)]
    start_gps_s = utc_to_gps_s(start)
    warnings += [
        warning
        for source in used
        for warning in (*source.warnings, *source.span_warnings(start_gps_s, start_gps_s + duration_s))
    ]
    if left_out := [satellite for satellite in held if satellite[0] not in chosen]:
        warnings.append(
            Doubt(
                Code.SYSTEMS_LEFT_OUT,
                f"{len(left_out)} satellites of {_systems_text(left_out, 'and')} are left out: "
                f"{user} is modelled with {_systems_text(chosen, 'and')} alone.",
            )
        )
    outages = known_outages(orbits, start, duration_s, warnings)
    tracks = fit_tracks(used, satellites, start_gps_s, duration_s, orbits.exclude, outages, monitor)
    warnings += _mismatch_warnings(orbits, used, held, outages) + health_warnings(tracks)
    return Constellation(start, tracks, sources, outages, tuple(warnings))


def known_outages(
    orbits: Orbits, start: datetime, duration_s: float, warnings: list[Doubt]
) -> tuple[SatelliteOutage, ...]:
    """Return the planned and announced outages that overlap the span. Warnings are added to `warnings`."""
    end = start + timedelta(seconds=duration_s)
    outages = [
        SatelliteOutage(planned.satellite, planned.start, planned.end, "a planned outage")
        for planned in orbits.planned_outages
    ]
    if orbits.notices:
        from glidecast.formats.orbits.notices import read_notices

        notices = read_notices(orbits.notices)
        outages += notices.outages
        warnings += [*notices.warnings, *_age_warnings(notices.outage_files, start)]
    within = tuple(outage for outage in outages if outage.start <= end and (outage.end is None or outage.end > start))
    if outages and not within:
        warnings.append(
            Doubt(
                Code.NOTICES_NONE,
                f"None of the {len(outages)} announced or planned outages falls within the study's span.",
            )
        )
    return within


def _age_warnings(outage_files: Sequence[OutageFile], start: datetime) -> list[Doubt]:
    """Return a warning if even the newest Satellite Outage File is too old for the study's start."""
    newest = max(outage_files, key=lambda file: file.issued, default=None)
    if newest is None or (age_days := (start - newest.issued).days) <= MAX_AGE_DAYS:
        return []
    sentence = (
        f"{newest.name} is dated {newest.issued:%Y-%m-%d}, {age_days:,} days before the study's start. It lacks the "
        "outages announced since then, and its open outages may have ended. Use a current Satellite Outage File."
    )
    return [Doubt(Code.NOTICES_DOUBTFUL, sentence)]


def _mismatch_warnings(
    orbits: Orbits, sources: Sequence[OrbitSource], held: Sequence[str], outages: Sequence[SatelliteOutage]
) -> list[Doubt]:
    """Return warnings about satellites that are taken out, are in two sources, or do not match the notices."""
    warnings = []
    if unknown := sorted({*orbits.exclude, *(outage.satellite for outage in outages)} - set(held)):
        warnings.append(
            Doubt(
                Code.SATELLITE_UNKNOWN,
                f"Taking out {', '.join(unknown)} changes nothing, because the orbits hold no such satellite.",
            )
        )
    if taken_out := sorted(set(orbits.exclude) & set(held)):
        warnings.append(Doubt(Code.SATELLITES_OUT, f"These satellites are taken out by hand: {', '.join(taken_out)}."))
    seen: set[str] = set()
    for source in sources:
        if twice := seen & set(source.satellites):
            warnings.append(
                Doubt(
                    Code.ORBITS_DOUBLED,
                    f"{len(twice)} satellites of {source.name} are also in an earlier source. The earlier source is "
                    "used wherever it has their orbits.",
                )
            )
        seen |= set(source.satellites)
        affected = any(outage.satellite in source.satellites for outage in outages)
        if source.name == GPS_FLOWN and affected:
            warnings.append(
                Doubt(
                    Code.NOTICES_DOUBTFUL,
                    f"Notices and planned outages name real satellites at real times, but {source.name} only repeats "
                    f"the satellites of {FLOWN_DATE}. Use a real almanac.",
                )
            )
        elif source.name in BUILT_IN_NAMES and orbits.notices and affected:
            warnings.append(
                Doubt(
                    Code.NOTICES_DOUBTFUL,
                    f"Notices name real satellites, but {source.name} has only the numbers of orbital slots. Use a "
                    "real almanac.",
                )
            )
    return warnings


def health_warnings(tracks: Tracks) -> list[Doubt]:
    """Return a warning that names the satellites which are marked unhealthy at any time, if there are any."""
    unhealthy = np.array(tracks.satellites)[(tracks.pieces.use == Use.UNHEALTHY).any(axis=0)]
    sentence = f"These satellites are not used while they are marked unhealthy: {', '.join(unhealthy)}."
    return [Doubt(Code.SATELLITES_OUT, sentence, "orbits.sources")] if len(unhealthy) else []


def _systems_text(satellites_or_systems: Sequence[str], conjunction: str) -> str:
    """Return the names of the systems as a list in words, such as "GPS and Galileo"."""
    *others, last = dict.fromkeys(SYSTEM_NAMES[name[0]] for name in satellites_or_systems)
    return f"{', '.join(others)} {conjunction} {last}" if others else last
