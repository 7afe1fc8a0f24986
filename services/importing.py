"""Reading the files that the user brings, away from the window's thread."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from glidecast.exchange.downloads.settings import download_folder
from glidecast.exchange.importing import with_choice
from glidecast.exchange.inspection import facts_and_doubts
from glidecast.formats.orbits.notices import parse_notices
from glidecast.formats.recognise import Contents, read_any
from glidecast.formats.terrain.rasters import Facts, facts_for
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.storage import write_text
from glidecast.runtime.work import Monitor
from glidecast.study.schema import Study

# These are read with the file that they belong to.
_COMPANIONS = (".prj", ".aux.xml", ".tfw", ".pgw", ".jgw", ".wld", ".ovr", ".hdr")


class Reading(NamedTuple):
    contents: Contents
    description: str
    warnings: list[Doubt]

    def chosen(self, airport: str, procedures: list[str], transition: str | None) -> Reading:
        """Of a file of many procedures, only these."""
        contents = with_choice(self.contents, airport, procedures, transition)
        return Reading(contents, f"{airport} {', '.join(procedures)}", list(contents.warnings))


def read_files(paths: Sequence[Path], study: Study, facts: Facts | None, monitor: Monitor) -> list[Reading]:
    """All of them, or an InputError for the first that cannot be read."""
    readings = []
    wanted = [path for path in paths if not path.name.lower().endswith(_COMPANIONS)] or paths
    for number, path in enumerate(wanted):
        monitor.report("Reading files", number / len(wanted))
        contents = read_any(path, facts or facts_for(study.terrain, str(path)), study.time.start, monitor)
        summary, warnings = facts_and_doubts(contents, monitor)
        readings.append(Reading(contents, summary["description"], warnings))
    return readings


def keep_pasted_notices(text: str, folder: Path | None) -> Path:
    """A study names only files, so pasted notices become one: beside the study, if that has been saved."""
    parse_notices(text, "The pasted text")
    name = f"notices-{hashlib.sha256(text.encode()).hexdigest()[:8]}.txt"
    path = (folder or download_folder("notices")) / name
    write_text(path, text)
    return path
