"""The same airport with other constellations. They change the availability more than any design choice does."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from glidecast.analysis.assessment.checks.catalogue import against_figures
from glidecast.analysis.assessment.result import Assessment, ConstellationFigure, Role
from glidecast.geo.time_scales import gps_s_to_utc
from glidecast.orbits.built_in import BUILT_IN_NAMES, GPS_FLOWN
from glidecast.runtime.doubts import Doubt, merged
from glidecast.runtime.errors import InputError
from glidecast.runtime.paths import full_path
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor, Part, shares_of
from glidecast.scene.constellation import outage_model
from glidecast.scene.flights import least_availability, load_flights
from glidecast.scene.gbas import Scene
from glidecast.study.edits import with_values
from glidecast.study.schema import Study
from glidecast.study.validation import Key

MAX_ALMANACS = 400
# The reference constellations, each with the outage model that goes with it.
_REFERENCES: tuple[tuple[Role, str, str], ...] = (("flown", GPS_FLOWN, "recorded"), ("minimum", "gps-24", "standard"))


def own_figure(scene: Scene, availability: float, is_valid: bool) -> ConstellationFigure:
    """Return the row of the study's own constellation."""
    names = (Path(name).name for name in scene.study.orbits.sources)
    return _figure("own", ", ".join(names), scene, availability, is_valid)


def with_references(result: Assessment, scene: Scene, monitor: Monitor) -> Iterator[Assessment]:
    """Yield the result with a row for GPS as flown, and then with one for its guaranteed minimum, if GPS is used."""
    for (role, source, outages), part in shares_of(monitor, "Judging other constellations", _REFERENCES):
        if "G" in scene.model.in_use:
            study = with_values(
                _with_gps(scene, source), {("orbits", "outages"): outages, ("orbits", "outage_file"): None}
            )
            yield (result := _with_row(result, role, source, study, part))


def with_almanacs(result: Assessment, scene: Scene, almanacs: Sequence[Path], monitor: Monitor) -> Iterator[Assessment]:
    """Yield the result with one more row for each almanac, at its own date and with the study's outage model.

    An almanac that cannot be used is left out, with a warning.
    """
    for file, part in shares_of(monitor, "Judging the almanacs", almanacs):
        try:
            study = with_values(_with_gps(scene, str(file)), {("time", "start"): None})
            result = _with_row(result, "almanac", file.name, study, part)
        except InputError as error:
            left_out = Doubt(Code.INPUT_LEFT_OUT, f"Almanac {file.name} is left out. {error.problem}.")
            result = replace(result, warnings=merged([*result.warnings, left_out]))
        yield result


def almanac_files(paths: Sequence[str | Path]) -> list[Path]:
    """Return these files, and the files in these folders. Raises InputError for a path that holds none."""
    files: list[Path] = []
    for path in map(full_path, paths):
        found = sorted(file for file in path.iterdir() if not file.name.startswith(".")) if path.is_dir() else [path]
        if not (found := [file for file in found if file.is_file()]):
            raise InputError("There is no almanac here", file=path, mend="Name an almanac, or a folder of almanacs")
        files += found
    if len(files) > MAX_ALMANACS:
        raise InputError(f"There are {len(files):,} almanacs; the limit is {MAX_ALMANACS}", mend="Choose fewer")
    return list(dict.fromkeys(files))


def _with_gps(scene: Scene, source: str) -> Study:
    """Return the study with GPS from this source alone. Its notices and exclusions are of other satellites, and go."""
    others = {system for system in scene.model.in_use if system != "G"}
    names = dict.fromkeys(scene.study.orbits.sources)
    kept = [
        name
        for name, held in zip(names, scene.constellation.sources, strict=True)
        if others & {satellite[0] for satellite in held.satellites}
    ]
    changes: dict[Key, object] = {("orbits", key): None for key in ("notices", "exclude", "planned_outage")}
    if any(name not in BUILT_IN_NAMES for name in kept):  # Those orbits hold only near their own date.
        changes["time", "start"] = scene.constellation.start
    return with_values(scene.study, {**changes, ("orbits", "sources"): [source, *kept]})


def _with_row(result: Assessment, role: Role, name: str, study: Study, monitor: Monitor) -> Assessment:
    scene, routes = load_flights(study, Part(monitor, "", 0, 0))
    if role == "almanac" and not set(scene.constellation.sources[0].satellites) & set(
        scene.constellation.tracks.satellites
    ):
        raise InputError("It holds no satellite that the service type uses")
    # What makes the study's own figure invalid does the same to this one, unless it lies in the study's own orbits.
    causes = against_figures(result.voided_by, result.checks)
    is_valid = all(cause.setting == "orbits.sources" for cause in causes)
    is_valid &= not any(warning.voids for warning in scene.constellation.warnings)
    figure = _figure(role, name, scene, least_availability(scene, routes, monitor), is_valid)
    return replace(result, constellations=(*result.constellations, figure))


def _figure(role: Role, name: str, scene: Scene, availability: float, is_valid: bool) -> ConstellationFigure:
    study, source = scene.study, scene.constellation.sources[0]
    is_dated = source.name not in BUILT_IN_NAMES or source.name == GPS_FLOWN
    return ConstellationFigure(
        name=name,
        outages=outage_model(study.orbits).name if study.orbits.outage_file else study.orbits.outages,
        long_term_availability=availability,
        meets=is_valid and availability >= study.requirement.availability,
        role=role,
        description=scene.constellation.description,
        date=gps_s_to_utc(source.epoch_gps_s).date() if is_dated else None,
        is_valid=is_valid,
    )
