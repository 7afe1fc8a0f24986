"""What the commands share: their options, and the study that those describe."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from glidecast.runtime.caching import file_stamp
from glidecast.runtime.errors import InputError
from glidecast.runtime.paths import full_path, reachable, real_path
from glidecast.study.edits import with_values
from glidecast.study.schema import Study
from glidecast.study.settings_text import read_assignments, with_scenario
from glidecast.study.storage.file import load_study
from glidecast.study.storage.file_names import absolute_name, file_names, with_file_names

StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help="The study file.", show_default=False)]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as one JSON object.")]
CsvFile = Annotated[
    Path | None, typer.Option("--csv", metavar="FILE", help="Write the table of results to this CSV file.")
]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="TABLE.KEY=VALUE", help="Change a setting for this run.")
]
ScenarioName = Annotated[
    str | None, typer.Option("--scenario", metavar="NAME", help="Apply one of the study's scenarios first.")
]
ApproachName = Annotated[
    str | None, typer.Option("--approach", metavar="NAME", help="Use this approach. The default is the study's first.")
]
PointName = Annotated[
    str | None, typer.Option("--point", metavar="NAME", help="Use this point. The default is the study's first.")
]
Almanacs = Annotated[
    list[Path] | None,
    typer.Option(
        "--almanacs",
        metavar="PATH",
        help="Also judge the airport with this almanac, or with each almanac in this folder. You can repeat this "
        "option.",
    ),
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead of on this computer."),
]


@contextmanager
def opened(file: Path, settings: list[str] | None, scenario: str | None, *outputs: Path | None) -> Iterator[Study]:
    """Yield the study with the scenario and the settings applied.

    An error that names no file is made to name the study. An output that would replace an input is refused.
    """
    check_outputs(*outputs)
    try:
        study = load_study(file)
        if scenario is not None:
            study = with_scenario(study, scenario)
        study = _with_assignments(study, settings or [], full_path(file).parent)
        inputs = {real_path(name) for name in (str(file), *file_names(study))}
        for output in filter(None, outputs):
            if real_path(output) in inputs:
                raise InputError("This is one of the study's own files", file=output, mend="Write to another name")
        yield study
    except InputError as error:
        error.file = error.file or str(file)
        raise


def settings_alone(settings: list[str] | None) -> Study:
    """Return an empty study with these settings, for a command that takes no study file."""
    return _with_assignments(Study(), settings or [], Path.cwd())


def check_outputs(*outputs: Path | None) -> None:
    """Raise InputError if an output cannot be written, so that the user learns it before a long run."""
    paths = [real_path(path) for path in outputs if path]
    for path in paths:
        if not path.parent.is_dir():
            raise InputError(
                "Cannot write the file: its folder does not exist",
                file=path,
                mend="Create the folder, or choose another",
            )
        if paths.count(path) > 1:
            raise InputError("Two outputs have this name", file=path, mend="Give each its own name")


def require_unchanged(file: Path, stamp: object) -> None:
    """Raise InputError if another program has written a study that is about to be saved. `stamp` is its earlier one."""
    if file_stamp(reachable(file)) != stamp:
        raise InputError(
            "Another program wrote this file while the command was running",
            file=file,
            mend="Nothing was changed. Run the command again",
        )


def matching(files: list[Path]) -> list[Path]:
    """Return the files with * and ? expanded, because the shells of Windows leave that to the program."""
    found: list[Path] = []
    for file in files:
        is_pattern = bool({"*", "?"} & set(file.name)) and not os.path.lexists(file)
        found += (sorted(file.parent.glob(file.name.replace("[", "[[]"))) if is_pattern else []) or [file]
    return found


def three_numbers(text: str, option: str, example: str = "47.26,11.42,900") -> tuple[float, float, float]:
    try:
        first, second, third = map(float, text.split(","))
    except ValueError:
        raise InputError(f"{text[:60]!r} is not a position", place=option, mend=f"Write it like {example}") from None
    return first, second, third


def place_of(text: str, option: str) -> tuple[float, float, float]:
    """Return a typed latitude and longitude in degrees, and the height in metres above sea level.

    The typed height is above the ellipsoid if the word "ellipsoid" follows it.
    """
    numbers, _, last = text.rpartition(",")
    if last.strip().lower() != "ellipsoid":
        return three_numbers(text, option, "47.26,11.42,900 or 47.26,11.42,948,ellipsoid")
    from glidecast.geo.geoid import undulation_m

    lat_deg, lon_deg, height_m = three_numbers(numbers, option, "47.26,11.42,948,ellipsoid")
    if not (abs(lat_deg) <= 90 and abs(lon_deg) <= 180):
        raise InputError(f"{text[:60]!r} is not a place on the Earth", place=option, mend="Give degrees in WGS-84")
    return lat_deg, lon_deg, height_m - float(undulation_m(lat_deg, lon_deg))


def _with_assignments(study: Study, settings: list[str], folder: Path) -> Study:
    def locate(name: str) -> str:
        """Return the file's full name. It is looked for beside the study, and then in the working folder."""
        beside = absolute_name(name, folder)
        return beside if Path(beside).exists() or not Path(name).exists() else absolute_name(name, Path.cwd())

    try:
        return with_file_names(with_values(study, read_assignments(study, settings)), locate)
    except InputError as error:
        error.place = f"--set {error.place}".strip()
        raise
