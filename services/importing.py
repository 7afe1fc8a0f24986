"""Reading the files that the user brings, away from the window's thread."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from glidecast.exchange.downloads.settings import download_folder
from glidecast.exchange.importing import obstacle_range, with_choice
from glidecast.exchange.inspection import facts_and_doubts
from glidecast.formats.orbits.notices import parse_notices
from glidecast.formats.orbits.sof import is_sof, parse_sof
from glidecast.formats.places.maps.shapefiles import shapefile_companions
from glidecast.formats.places.request import PlacesRequest
from glidecast.formats.recognise import Contents, read_as_asked
from glidecast.formats.tables.choices import NO_CHOICES, TableChoices
from glidecast.formats.terrain.rasters import Facts, facts_for
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError, MissingCrsError
from glidecast.runtime.storage import write_text
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.study.schema import Study

# These are read with the file that they belong to.
_COMPANIONS = (".prj", ".aux.xml", ".tfw", ".pgw", ".jgw", ".wld", ".ovr", ".hdr")


class Reading(NamedTuple):
    contents: Contents
    description: str
    warnings: list[Doubt]
    request: PlacesRequest | None = None  # Set where the user should see how the file was taken, before it is imported.
    error: InputError | None = None  # An error that a choice in that preview may fix.

    def chosen(self, airport: str, procedures: list[str], transition: str | None) -> Reading:
        """Return this reading with only the chosen procedures of a file that has many."""
        contents = with_choice(self.contents, airport, procedures, transition)
        return Reading(contents, f"{airport} {', '.join(procedures)}", list(contents.warnings))


def read_files(paths: Sequence[Path], study: Study, facts: Facts | None, monitor: Monitor) -> list[Reading]:
    """Return a reading of each file. Raises InputError for the first file that cannot be read."""
    readings = []
    layers = {file for path in paths for file in shapefile_companions(path)}
    wanted = [path for path in paths if not path.name.lower().endswith(_COMPANIONS) and path not in layers] or paths
    for number, path in enumerate(wanted):
        monitor.report("Reading files", number / len(wanted))
        readings.append(read_file(path, study, facts, NO_CHOICES, monitor))
    return readings


def read_file(path: Path, study: Study, facts: Facts | None, choices: TableChoices, monitor: Monitor) -> Reading:
    request = PlacesRequest(choices, obstacle_range(study), monitor)
    try:
        contents = read_as_asked(path, facts or facts_for(study.terrain, str(path)), study.time.start, request)
    except InputError as error:
        if not (request.layout or isinstance(error, MissingCrsError) or any(choices)):
            raise
        return Reading(Contents("points", path, "", choices=choices), "", [], request, error)
    summary, warnings = facts_and_doubts(contents, monitor)
    was_guessed = (
        request.is_table or any(choices) or any(warning.code == Code.INPUT_ASSUMED for warning in contents.warnings)
    )
    is_shown = contents.places and request.kind and was_guessed and not contents.places.catalogue
    return Reading(contents, summary["description"], warnings, request if is_shown else None)


def keep_pasted_notices(text: str, folder: Path | None) -> Path:
    """Write pasted notices to a file and return its path. The file lies beside the study, if that has been saved."""
    (parse_sof if is_sof(text) else parse_notices)(text, "The pasted text")
    name = f"notices-{hashlib.sha256(text.encode()).hexdigest()[:8]}.txt"
    path = (folder or download_folder("notices")) / name
    write_text(path, text)
    return path
