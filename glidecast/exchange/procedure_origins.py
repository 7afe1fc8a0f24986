"""The record of where imported approaches came from. A study holds their tracks, but does not name their file."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path

from glidecast.exchange.input_files import sha256
from glidecast.formats.procedures.catalogue import Catalogue
from glidecast.formats.recognise import Contents
from glidecast.runtime.errors import InputError
from glidecast.runtime.text_files import read_text
from glidecast.runtime.work import Monitor
from glidecast.study.edits import with_values
from glidecast.study.schema import Study
from glidecast.study.tables.places import Approach
from glidecast.study.tables.report import ProcedureOrigin

_HEAD_CHARACTERS = 2000
_MAX_NAME_CHARACTERS = 200
# The first header record of ARINC 424 has the cycle in columns 36 to 39, and the data's supplier in 62 to 77.
_ARINC_HEADER = re.compile(r"(?m)^ *HDR01.{30}(.{4}).{22}(.{16})")
_EFFECTIVE = re.compile(r"(?m)^ *HDR.*EFFECTIVE +(\d\d? [A-Z]{3} \d{4})")
_XPLANE_CYCLE = re.compile(r"Version - data cycle (\d{4})")


def with_origins(study: Study, contents: Contents) -> Study:
    """Return the study with a record of the file, the cycle and the title of each approach in these contents.

    Records of approaches that are no longer in the study are removed.
    """
    places, file = contents.places, Path(contents.file)
    if not (places and places.approaches and file.is_file()):
        return study
    publisher, cycle = _publisher_and_cycle(file) if places.catalogue else (None, None)
    checksum = sha256(file, Monitor())
    new = [
        ProcedureOrigin(
            name=approach.name, track=approach.checksum, file_name=file.name[:_MAX_NAME_CHARACTERS], sha256=checksum,
            title=_title(approach, places.catalogue), publisher=publisher, cycle=cycle,
        )
        for approach in places.approaches
    ]  # fmt: skip
    tracks = {approach.published or approach.checksum for approach in study.approaches}
    origins = {(origin.name, origin.track): origin for origin in (*study.report.procedures, *new)}
    return with_values(study, {("report", "procedure"): [kept for kept in origins.values() if kept.track in tracks]})


def _publisher_and_cycle(file: Path) -> tuple[str | None, str | None]:
    """Return what the file's header says.

    The cycle at the end of a record is not used, because it only tells when that record last changed.
    """
    head = read_text(file)[:_HEAD_CHARACTERS]
    if header := _ARINC_HEADER.search(head):
        cycle, effective = header[1] if header[1].isdigit() else None, _EFFECTIVE.search(head)
        return header[2].strip() or None, f"{cycle}, effective {effective[1].title()}" if cycle and effective else cycle
    stated = _XPLANE_CYCLE.search(head)
    return None, stated[1] if stated else None


def _title(approach: Approach, catalogue: Catalogue | None) -> str | None:
    """Return the title of the procedure. The approach's name may hold an airport or a transition beside its id."""
    if catalogue and approach.airport:
        with suppress(InputError):
            titles = {entry.id: entry.title for entry in catalogue.procedures(approach.airport)}
            names = (approach.name.upper(), *approach.name.upper().split())
            return next((titles[name][:_MAX_NAME_CHARACTERS] for name in names if titles.get(name)), None)
    return None
