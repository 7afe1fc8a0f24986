"""A finished search, kept in a file beside its study. It is only a copy of what can be computed again."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.storage import write_text
from glidecast.runtime.text_files import read_text
from glidecast.runtime.version import VERSION
from glidecast.runtime.work import Monitor
from glidecast.study.schema import Study
from glidecast.study.storage.file_names import absolute_name, relative_name, with_file_names
from glidecast.study.tables.broadcast import Broadcast
from glidecast.study.tables.siting import Rule
from glidecast.study.tables.station import Station
from glidecast.terrain.grid import Lattice
from services.search_checks import check_search

if TYPE_CHECKING:
    from glidecast.analysis.siting import Candidate, SiteMap, SitingResult

# Format 2 adds a checksum of the content. Files of format 1 are still read.
FORMAT = 2
_MAX_BYTES = 100_000_000
# Earlier releases did not write these fields of a site.
_OPTIONAL = {"gad", "outside_boundary"}


class Recalled(NamedTuple):
    result: SitingResult
    current: bool  # Whether the study's files, and the program's version, are as they were.


def search_file(study_file: Path) -> Path:
    return study_file.with_suffix(".siting.json")


def recorded_search(study: Study, monitor: Monitor) -> Iterator[SiteMap | SitingResult]:
    """Yield the steps of a search. Its final result records the checksums that the files had when it began."""
    from glidecast.analysis.siting import SitingResult, search_in_steps

    made_from = checksums_now(study, monitor)
    for step in search_in_steps(study, monitor):
        yield replace(step, made_from=made_from) if isinstance(step, SitingResult) and step.is_complete else step


def save_search(result: SitingResult, study_file: Path) -> None:
    """Write the search beside the study. Unless it records what it was made from, it never comes back as current."""
    site_map, grid, folder = result.map, result.map.grid, study_file.parent
    study = with_file_names(result.study, lambda name: relative_name(name, folder))
    content = {
        "format": FORMAT,
        "made_from": result.made_from or [],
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
    text = json.dumps(content | {"checksum": _checksum(content)}, default=_listed)
    if len(text) > _MAX_BYTES:
        raise InputError(
            f"The search is not saved, because it would take more than {_MAX_BYTES / 1e6:g} MB",
            file=search_file(study_file),
            mend="Export what you need from it. The study itself is not affected",
        )
    write_text(search_file(study_file), text)


def load_search(study_file: Path) -> Recalled | None:
    """Return the search that is saved beside this study, or None if there is none."""
    if not (file := search_file(study_file)).is_file():
        return None
    try:
        content = json.loads(read_text(file, _MAX_BYTES))
        _check_content(content)
        result = replace(_result(content, file.parent), made_from=tuple(content["made_from"]))
        check_search(result)
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError):
        problem = "The saved search is damaged, or was written by a later version"
        raise InputError(problem, file=file, mend="Search again. The study itself is not damaged") from None
    return Recalled(result, result.made_from == checksums_now(result.study, Monitor()))


def _check_content(content: dict[str, Any]) -> None:
    """Raise ValueError if the content is of another format, is not what was written, or lacks its outer shape."""
    checksum = content.pop("checksum", None)
    if type(content["format"]) is not int or content["format"] not in (1, FORMAT):
        raise ValueError(content["format"])
    if checksum != (_checksum(content) if content["format"] == FORMAT else None):
        raise ValueError(checksum)
    lists = ("made_from", "map", "outlines", "warnings", "candidates", "rejected", "designs")
    if not all(isinstance(content[key], list) for key in lists) or not isinstance(content["present"], dict | None):
        raise ValueError(lists)


def _checksum(content: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(content, default=_listed).encode()).hexdigest()


def _listed(array: Any) -> Any:
    return array.tolist()


def checksums_now(study: Study, monitor: Monitor) -> tuple[str, ...]:
    """Return the program's version and the checksum of each of the study's files, as they are at this moment."""
    from glidecast.exchange.input_files import input_files, sha256

    return VERSION, *(sha256(file, monitor) for file in input_files(study) if file.is_file())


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


def _warning(stored: dict[str, Any]) -> Doubt:
    if not isinstance(stored["sentence"], str) or not isinstance(stored["setting"], str | None):
        raise TypeError(stored)
    return Doubt.from_summary(stored)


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
            "warnings": tuple(map(_warning, stored["warnings"])),
            "paths": tuple(PathCheck(*values) for values in stored["paths"]),
            "masts": tuple(
                Mast(extra_m, score, gain, Rule(broken)) for extra_m, score, gain, broken in stored["masts"]
            ),
        }
        if {field.name for field in fields(Design if "broadcasts" in own else Candidate)} - _OPTIONAL - own.keys():
            raise KeyError(own["name"])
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
    present = None if content["present"] is None else site(content["present"])
    return SitingResult(
        located(Study.model_validate(content["study"])), content["antenna_height_m"],
        SiteMap(grid, height_m, broken.astype(np.int32), availability, margin_m, outlines), candidates, rejected,
        present, list(map(_warning, content["warnings"])), designs,
    )  # fmt: skip
