"""A finished search, kept in a file beside its study. It is only a copy of what can be computed again."""

from __future__ import annotations

import json
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.storage import write_text
from glidecast.runtime.text_files import read_text
from glidecast.runtime.version import VERSION
from glidecast.study.schema import Study
from glidecast.study.storage.file_names import absolute_name, relative_name, with_file_names
from glidecast.study.tables.broadcast import Broadcast
from glidecast.study.tables.siting import Rule
from glidecast.study.tables.station import Station
from glidecast.terrain.grid import Lattice

if TYPE_CHECKING:
    from glidecast.analysis.siting import Candidate, SitingResult

FORMAT = 1
_MAX_BYTES = 100_000_000


class Recalled(NamedTuple):
    result: SitingResult
    current: bool  # Whether the study's files, and the program's version, are as they were.


def search_file(study_file: Path) -> Path:
    return study_file.with_suffix(".siting.json")


def save_search(result: SitingResult, study_file: Path) -> None:
    site_map, grid, folder = result.map, result.map.grid, study_file.parent
    study = with_file_names(result.study, lambda name: relative_name(name, folder))
    content = {
        "format": FORMAT,
        "made_from": _made_from(result.study),
        "study": study.model_dump(mode="json", by_alias=True, exclude_defaults=True),
        "antenna_height_m": result.antenna_height_m,
        "grid": grid._asdict(),
        "map": [site_map.height_m, site_map.broken, site_map.long_term_availability, site_map.vpl_margin_m],
        "outlines": site_map.outlines,
        "warnings": [warning.summary() for warning in result.warnings],
        **{
            key: [_site(site, folder) for site in getattr(result, key)] for key in ("candidates", "rejected", "designs")
        },
        "present": result.present and _site(result.present, folder),
    }
    write_text(search_file(study_file), json.dumps(content, default=lambda value: value.tolist()))


def load_search(study_file: Path) -> Recalled | None:
    """Return the search that is saved beside this study, or None if there is none."""
    if not (file := search_file(study_file)).is_file():
        return None
    try:
        content = json.loads(read_text(file, _MAX_BYTES))
        if content["format"] != FORMAT:
            raise ValueError(content["format"])
        result = _result(content, file.parent)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        problem = "The saved search is damaged, or was written by a later version"
        raise InputError(problem, file=file, mend="Search again. The study itself is not damaged") from None
    return Recalled(result, content["made_from"] == _made_from(result.study))


def _made_from(study: Study) -> list[Any]:
    from glidecast.exchange.input_files import input_files, sha256
    from glidecast.runtime.work import Monitor

    return [VERSION, *(sha256(file, Monitor()) for file in input_files(study) if file.is_file())]


def _site(site: Candidate, folder: Path) -> dict[str, Any]:
    content = {field.name: getattr(site, field.name) for field in fields(site)}
    placed = with_file_names(Study(station=site.station), lambda name: relative_name(name, folder)).station
    content |= {
        "station": placed.model_dump(mode="json", by_alias=True, exclude_defaults=True),
        "horizon_deg": site.horizon_deg.round(2),
        "warnings": [warning.summary() for warning in site.warnings],
    }
    if "broadcasts" in content:
        content["broadcasts"] = [antenna.model_dump() for antenna in content["broadcasts"]]
    return content


def _result(content: dict[str, Any], folder: Path) -> SitingResult:
    from glidecast.analysis.siting.areas import SearchGrid
    from glidecast.analysis.siting.candidates import Candidate, Mast, PathCheck
    from glidecast.analysis.siting.designs import Design
    from glidecast.analysis.siting.result import SiteMap, SitingResult
    from glidecast.analysis.siting.rules import Outline

    def located(study: Study) -> Study:
        return with_file_names(study, lambda name: absolute_name(name, folder))

    def site(stored: dict[str, Any]) -> Any:
        own: dict[str, Any] = stored | {
            "station": located(Study(station=Station.model_validate(stored["station"]))).station,
            "broken": Rule(stored["broken"]),
            "horizon_deg": np.array(stored["horizon_deg"], float),
            "warnings": tuple(map(Doubt.from_summary, stored["warnings"])),
            "paths": tuple(PathCheck(*values) for values in stored["paths"]),
            "masts": tuple(
                Mast(extra_m, score, gain, Rule(broken)) for extra_m, score, gain, broken in stored["masts"]
            ),
        }
        if "broadcasts" not in own:
            return Candidate(**own)
        own["broadcasts"] = tuple(map(Broadcast.model_validate, own["broadcasts"]))
        return Design(**own)

    stored = content["grid"]
    grid = SearchGrid(
        Lattice(*stored["lattice"]), np.array(stored["cells"], int), np.array(stored["lat_deg"], float),
        np.array(stored["lon_deg"], float), stored["spacing_m"],
    )  # fmt: skip
    height_m, broken, availability, margin_m = np.array(content["map"], float).reshape(4, len(grid.cells))
    outlines = tuple(
        Outline(Rule(rule), name, np.array(corners, float), tuple(map(np.array, holes)))
        for rule, name, corners, holes in content["outlines"]
    )
    candidates, rejected, designs = (tuple(map(site, content[key])) for key in ("candidates", "rejected", "designs"))
    return SitingResult(
        located(Study.model_validate(content["study"])), content["antenna_height_m"],
        SiteMap(grid, height_m, broken.astype(np.int32), availability, margin_m, outlines), candidates, rejected,
        content["present"] and site(content["present"]), list(map(Doubt.from_summary, content["warnings"])), designs,
    )  # fmt: skip
