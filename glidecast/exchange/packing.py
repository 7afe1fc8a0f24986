"""A study with its cropped terrain, orbits and notices, in one file for the field."""

from __future__ import annotations

import os
import shutil
import tempfile
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from glidecast.exchange.credits import credits_of, map_credits, terrain_credits
from glidecast.exchange.input_files import files_behind
from glidecast.formats.places.obstacles.tables import write_obstacles
from glidecast.formats.recordings.saved_survey import SURVEY_ENDING, save_survey
from glidecast.formats.terrain.rasters import Facts, facts_for, open_rasters
from glidecast.runtime.disk_room import require_room_after
from glidecast.runtime.doubts import Doubt, Warned, warnings_summary
from glidecast.runtime.errors import InputError
from glidecast.runtime.paths import full_path
from glidecast.runtime.storage import replacing, write_text
from glidecast.runtime.text_files import require_file
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.scene.ground import load_ground, obstacle_box, terrain_box
from glidecast.scene.obstacles import listed_obstacles
from glidecast.scene.recordings import load_measurement
from glidecast.study.changes.scenarios import with_kept_list
from glidecast.study.edits import with_values
from glidecast.study.flight_path import Positions
from glidecast.study.schema import Study
from glidecast.study.settings_text import with_scenario
from glidecast.study.storage.file import load_study, save_study
from glidecast.study.storage.file_names import file_names, with_file_names
from glidecast.study.storage.pack_file import DATA_FOLDER, STUDY_MEMBER
from glidecast.study.tables.places import ObstacleList
from glidecast.terrain.cropping import write_cropped
from glidecast.terrain.grid import Box
from glidecast.terrain.mosaic import overlapping
from glidecast.terrain.raster import Raster

_SAME_HORIZON_DEG = 0.002


@dataclass(frozen=True)
class Pack(Warned):
    path: Path
    files: list[str]
    warnings: list[Doubt]

    def summary(self) -> dict[str, Any]:
        size = self.path.stat().st_size
        return {"file": str(self.path), "bytes": size, "files": self.files, **warnings_summary(self.warnings)}


def pack_study(study: Study, path: str | Path, *, like: str = "", monitor: Monitor | None = None) -> Pack:
    """Put the `study` with its cropped terrain, orbits and notices into one file, which load_study, the commands and
    the window open as they open a study. Of recordings it carries the results.

    - `path`: of the pack, ending in .glidecast.
    - `like`: the text of a study file whose comments are kept.
    - `monitor`: a Monitor, for progress and cancelling.

    Returns the pack's `path`, `files` and `warnings`. Raises InputError if the study or one of its files cannot be
    used, and Cancelled if the monitor is cancelled.
    """
    monitor = monitor or Monitor()
    with replacing(path) as archive_path, _scratch_folder() as scratch:
        folder, results = scratch / "pack", scratch / "results"
        folder.mkdir()
        results.mkdir()
        surveyed, warnings = _with_results(study, results, monitor)
        surveyed = _with_lists_cut(surveyed, results, monitor)
        save_study(_gathered(surveyed, folder, monitor), folder / STUDY_MEMBER, like)
        _require_room(scratch)
        packed = load_study(folder / STUDY_MEMBER)
        warnings += _differences(study, packed, monitor)
        notices = [f"Terrain: {credit}\n" for credit in terrain_credits(packed)]
        if notices := notices + [f"Airfield: {credit}\n" for credit in map_credits(packed)]:
            write_text(folder / "NOTICE.txt", "".join(notices))
        names = sorted(file.relative_to(folder).as_posix() for file in folder.rglob("*") if file.is_file())
        names.sort(key=lambda name: name != STUDY_MEMBER)
        with zipfile.ZipFile(archive_path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            for number, name in enumerate(names):
                monitor.report("Packing", number / len(names))
                archive.write(folder / name, name)
    return Pack(Path(path), names, warnings)


@contextmanager
def _scratch_folder() -> Iterator[Path]:
    """Yield a temporary folder. Whatever fails because its disk is full is reported as that."""
    try:
        temporary = tempfile.TemporaryDirectory()
    except OSError as error:
        raise _no_room(error, None) from error
    with temporary as name:
        try:
            yield full_path(name)
        except (InputError, OSError):
            _require_room(Path(name))
            raise


def _require_room(scratch: Path) -> None:
    """Raise InputError if the temporary folder is full. A file in it may then be cut off, with no other sign."""
    try:
        (scratch / "trial").touch()
        files = (file for file in scratch.rglob("*") if file.is_file())
        require_room_after(max(files, key=lambda file: file.stat().st_size))
    except OSError as error:
        raise _no_room(error, scratch.parent) from error


def _no_room(error: OSError, folder: Path | None) -> InputError:
    return InputError(
        f"The disk of the temporary folder is full, so the pack cannot be made ({error.strerror or error})",
        file=folder,
        mend="Free some space there, or set the environment variable TMPDIR to a folder on another disk",
    )


def _with_results(study: Study, folder: Path, monitor: Monitor) -> tuple[Study, list[Doubt]]:
    """Save each recording's survey in the folder. Return the study that names these instead, and any warnings."""
    tables, warnings = [], []
    for number, table in enumerate(study.recordings, 1):
        file = folder / f"recording-{number}{SURVEY_ENDING}"
        try:
            save_survey(load_measurement(table, study.orbits.sources, monitor), file)
            tables.append({"name": table.name, "files": [str(file)]})
        except InputError as error:
            warnings.append(Doubt(Code.INPUT_LEFT_OUT, f"Recording {table.name!r} is not in the pack. {error}"))
    return with_values(study, {("recording",): tables}), warnings


def _with_lists_cut(study: Study, folder: Path, monitor: Monitor) -> Study:
    """Save the obstacles that are in range from each list, including those of scenarios, in the folder.

    Return the study that names these copies. An airfield's map goes whole, and so still says which heights it lacks.
    """
    scenarios = {scenario.name: with_scenario(study, scenario.name) for scenario in study.scenarios}
    variants = [study, *scenarios.values()]
    files: dict[ObstacleList, Path] = {}
    for number, table in enumerate(dict.fromkeys(table for variant in variants for table in variant.obstacle_lists), 1):
        box = Box.union(obstacle_box(variant).near(obstacle_box(study).centre[1]) for variant in variants)
        if table.file in study.siting.maps:
            files[table] = Path(table.file)
        elif obstacles := listed_obstacles(table, box, monitor).obstacles:
            files[table] = folder / str(number) / f"{Path(table.file).stem}.csv"
            files[table].parent.mkdir()
            write_obstacles(obstacles, files[table])

    def cut(variant: Study) -> list[dict[str, Any]]:
        return [
            table.model_dump(exclude_defaults=True) if table.file in study.siting.maps else {"file": str(files[table])}
            for table in variant.obstacle_lists
            if table in files
        ]

    study = with_kept_list(study, "obstacle_list", {name: cut(variant) for name, variant in scenarios.items()})
    return with_values(study, {("obstacle_list",): cut(study)})


def _gathered(study: Study, folder: Path, monitor: Monitor) -> Study:
    """Copy the study's files into the folder, and return the study that names the copies."""
    scenarios = {scenario.name: with_scenario(study, scenario.name) for scenario in study.scenarios}
    variants = [study, *scenarios.values()]
    boxes = [terrain_box(variant)[0] for variant in variants if variant.terrain.files]
    box = Box.union(extent.near(boxes[0].centre[1]) for extent in boxes) if boxes else None
    facts_of = {file: facts_for(variant.terrain, file) for variant in variants[::-1] for file in variant.terrain.files}
    study = with_kept_list(study, "terrain.file_facts", dict.fromkeys(scenarios, ()))
    named_by_scenarios = file_names(Study(scenarios=study.scenarios))
    copies: dict[str, str] = {}
    cropped: dict[str, Raster] = {}
    for number, name in enumerate(file_names(with_values(study, {("terrain", "file_facts"): None})), 1):
        monitor.report("Gathering files")
        home = folder / DATA_FOLDER / str(number)
        if box and name in facts_of:
            rasters = open_rasters(name, facts_of[name])
            if inside := overlapping(rasters, box) or (list(rasters[:1]) if name in named_by_scenarios else []):
                credit = " ".join(credits_of(study, name))
                copies[name] = str(_cropped(inside, box, home / Path(name).name, credit, monitor))
                cropped[name] = inside[0]
        else:
            copies[name] = str(_copied(study, name, home))

    def facts(variant: Study) -> list[dict[str, Any]]:
        told = facts_of | {file: facts_for(variant.terrain, file) for file in variant.terrain.files}
        known = {file: _known_facts(raster, told[file])._asdict() for file, raster in cropped.items()}
        return [{"file": file, **{key: fact for key, fact in own.items() if fact}} for file, own in known.items()]

    kept = [file for file in study.terrain.files if file in copies]
    study = with_kept_list(study, "terrain.file_facts", {name: facts(variant) for name, variant in scenarios.items()})
    study = with_values(study, {("terrain", "files"): kept, ("terrain", "file_facts"): facts(study)})
    return with_file_names(study, copies.__getitem__)


def _known_facts(raster: Raster, told: Facts) -> Facts:
    """Return the facts for a cropped raster, including those that only the original's format implied."""
    datum = "ellipsoid" if raster.ellipsoid_heights else "sea_level"
    unit = "m" if raster.unit_known and raster.unit_m == 1 else told.height_unit
    return Facts(None, unit, datum if raster.datum_known else None)


def _cropped(rasters: Sequence[Raster], box: Box, name: Path, credit: str, monitor: Monitor) -> Path:
    """Write the cropped terrain, and return its path. It is a GeoTIFF, or an archive if there are several tiles."""
    name.parent.mkdir(parents=True)
    tile = name.with_suffix(".tif")
    if len(rasters) == 1:
        write_cropped(rasters[0], box if overlapping(rasters, box) else rasters[0].box, tile, monitor, credit)
        return tile
    with zipfile.ZipFile(name.with_suffix(".zip"), "w") as archive:
        for number, raster in enumerate(rasters, 1):
            write_cropped(raster, box, tile, monitor, credit)
            archive.write(tile, f"{number}.tif")
    tile.unlink()
    return name.with_suffix(".zip")


def _copied(study: Study, name: str, home: Path) -> Path:
    """Copy a file and those that are read with it, keeping their layout. Return the copy's path."""
    files = [require_file(file) if not Path(name).is_dir() else file for file in files_behind(study, name)]
    root = Path(os.path.commonpath([Path(name).parent, *(file.parent for file in files)]))
    if not files:
        raise InputError("The folder is empty", file=name, mend="Take it out of the study")
    for file in files:
        (home / file.relative_to(root)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, home / file.relative_to(root))
    return home / Path(name).relative_to(root)


def _differences(study: Study, packed: Study, monitor: Monitor) -> list[Doubt]:
    """Return warnings if the cropped terrain does not give the same horizons as the whole terrain."""
    if not study.terrain.files:
        return []
    horizons_deg = []
    for version in (study, packed):
        ground = load_ground(version, monitor)
        paths = [ground.path(approach) for approach in version.approaches[:10]]
        eyes = [eye for path in paths for eye in path.at([300.0, path.length_m]).each()]
        eyes += [ground.antenna(version.station)] if version.station.placed else []
        horizons_deg.append(ground.horizons_deg(Positions.of(*eyes), monitor, 0.0) if eyes else np.zeros(1))
    most_deg = np.abs(horizons_deg[0] - horizons_deg[1]).max()
    differs = Doubt(
        Code.PACK_DIFFERS,
        f"Cropping changes horizons by up to {most_deg:.3f}°, so the pack's figures may differ slightly.",
    )
    return [differs] if most_deg > _SAME_HORIZON_DEG else []
