"""The studies that ship with the product, written out with the files that they need."""

from __future__ import annotations

from pathlib import Path

from glidecast.runtime.errors import InputError
from glidecast.runtime.storage import data_folder, write_text
from resources import resource

FIRST_EXAMPLE = "finished-airport"
PAPER_EXAMPLE = "linzhi"  # The study of Wang, Macabiau, Zhang and Escher (2014).
MODELLED_TERRAIN_FILE = "linzhi-modelled-terrain.tif"
_BROADCAST_FILE, _ROVER_FILE = "simulated-broadcast.hex", "simulated-rover.rnx.gz"
GENERATED_FILES = (
    MODELLED_TERRAIN_FILE, "simulated-orbits.rnx", "simulated-meadow.rnx.gz", "simulated-apron.rnx.gz",
    _BROADCAST_FILE, _ROVER_FILE,
)  # fmt: skip


def example_titles() -> dict[str, str]:
    """Return each example's title by its name. The title is the comment on the first line of its file."""
    files = sorted(
        resource("examples").glob("*.toml"),
        key=lambda file: (file.stem != FIRST_EXAMPLE, file.stem != PAPER_EXAMPLE, file.stem),
    )
    return {file.stem: example_text(file.stem).partition("\n")[0].lstrip("# ") for file in files}


def example_text(name: str) -> str:
    files = {file.stem: file for file in resource("examples").glob("*.toml")}
    if name not in files:
        raise InputError(f"There is no example named {name!r}", mend="Use one of: " + ", ".join(sorted(files)))
    return files[name].read_text(encoding="utf-8")


def write_example(name: str, folder: Path) -> list[Path]:
    """Write an example and return its files, the study first. A study that the user has changed is not overwritten."""
    text, study = example_text(name), folder / f"{name}.toml"
    if study.is_file() and study.read_bytes() != text.encode():
        raise InputError("A different file with this name already exists", file=study, mend="Choose another folder")
    others = provide_files(text, folder)
    write_text(study, text)
    return [study, *others]


def provide_files(study_text: str, folder: Path) -> list[Path]:
    """Make the folder, and in it the generated files that this study names."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot make the folder: {error.strerror}", file=folder, mend="Choose another folder"
        ) from error
    named = [folder / name for name in GENERATED_FILES if name in study_text]
    for file in named:
        if not file.exists():
            _generate(file)
    return named


def _generate(file: Path) -> None:
    if file.name == MODELLED_TERRAIN_FILE:
        from glidecast.terrain.modelled import write_linzhi_valley

        write_linzhi_valley(file)
    elif file.name in (_BROADCAST_FILE, _ROVER_FILE):
        from services.simulated_station import write_simulated_broadcast, write_simulated_rover

        (write_simulated_broadcast if file.name == _BROADCAST_FILE else write_simulated_rover)(file)
    else:
        from services.simulated_sites import write_simulated

        write_simulated(file, provide_files(MODELLED_TERRAIN_FILE, file.parent)[0])


def examples_folder() -> Path:
    """Return the folder for the files of examples that are opened in the window."""
    return data_folder() / "examples"
