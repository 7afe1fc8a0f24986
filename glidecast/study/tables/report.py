"""The [report] table: who issues the report, and where the study's data came from. It changes no result."""

from __future__ import annotations

from typing import Annotated, Any
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator

from glidecast.study.fields import UPPER, FileName, Name, Table, setting
from glidecast.study.tables.places import Approach

NOT_STATED = "not stated"
MAX_RECORDS = 2000


def _statement(title: str, help: str) -> Any:
    return setting(None, title, help, unset=NOT_STATED)


class StatedInput(Table):
    """What the author states about an input file. The report marks it as a statement of the author."""

    name: Name = setting(..., "File name", "The name of the file, as the report's table of inputs gives it.")
    publisher: Name | None = _statement("Publisher", "The organisation that published the data.")
    date: Name | None = _statement("Date or cycle", "The date, edition or AIRAC cycle of the data, as text.")
    resolution: Name | None = _statement("Resolution", "The resolution or accuracy of the data, with its unit.")


class ProcedureOrigin(Table):
    """Where an imported approach came from. It is written when the approach is imported."""

    name: Name = setting(..., "Name", "The name that the approach had when it was imported.")
    track: Name = setting(..., "Track", "The checksum of the imported track, by which the approach is recognised.")
    file_name: Name = setting(..., "File name", "The name of the file from which the approach was imported.")
    sha256: Name | None = _statement("SHA-256", "The checksum that the file had when it was imported.")
    title: Name | None = _statement("Chart title", "The procedure's title, such as RNAV (RNP) Z RWY 17R.")
    publisher: Name | None = _statement("Publisher", "The organisation that the file names as its publisher.")
    cycle: Name | None = _statement("Cycle", "The AIRAC cycle that the file names.")


class Report(Table):
    """The document control of the report, and what the sheet for the tower and the draft NOTAM need to know."""

    title: Name | None = setting(None, "Title", "The title on the report's cover.", unset="from the study's name")
    organisation: Name | None = _statement("Organisation", "The organisation that issues the report.")
    author: Name | None = _statement("Author", "The person who prepares the report and signs it first.")
    number: Name | None = _statement("Document number", "The document's number. It is printed on every page.")
    revision: Name | None = _statement("Revision", "The document's revision, such as B. It is printed on every page.")
    checked_by: Name | None = _statement("Checked by", "The person who checks the report.")
    approved_by: Name | None = _statement("Approved by", "The person who approves the report.")
    logo: FileName | None = setting(
        None, "Logo", "This PNG, JPEG or SVG picture is shown on the report's cover.", kind="file", unset="none"
    )
    design_reason: Annotated[str, Field(min_length=1, max_length=2000)] | None = _statement(
        "Reason for the design", "Say why this design of the station was chosen. The report prints it as your reason."
    )
    time_zone: Name | None = setting(
        None, "Time zone",
        "The sheet for the tower gives local time in this zone. Write its IANA name, such as Europe/Vienna.",
        unset="this computer's",
    )  # fmt: skip
    fir: Annotated[str, UPPER] | None = _statement(
        "FIR", "The four letters of the airport's flight information region (FIR), for the Q line of a draft NOTAM."
    )
    inputs: tuple[StatedInput, ...] = Field((), alias="input", title="Stated inputs", max_length=MAX_RECORDS)
    procedures: tuple[ProcedureOrigin, ...] = Field(
        (), alias="procedure", title="Imported procedures", max_length=MAX_RECORDS
    )

    def origin_of(self, approach: Approach) -> ProcedureOrigin | None:
        """Return where the approach was imported from, or None if that was not recorded.

        A published procedure is recognised even after it was renamed or edited. Several procedures can share one
        track, and then only the name tells them apart.
        """
        alike = [origin for origin in self.procedures if origin.track == (approach.published or approach.checksum)]
        named = [origin for origin in alike if origin.name == approach.name] or alike
        return named[0] if len(named) == 1 else None

    @field_validator("time_zone")
    @classmethod
    def _check_time_zone(cls, name: str | None) -> str | None:
        try:
            return name and ZoneInfo(name).key
        except (LookupError, ValueError, OSError):
            raise ValueError(
                f"{name!r} is not a time zone. Write its IANA name, such as Europe/Vienna or America/Los_Angeles"
            ) from None

    @field_validator("fir")
    @classmethod
    def _check_fir(cls, code: str | None) -> str | None:
        if code is not None and not (len(code) == 4 and code.isascii() and code.isalpha()):
            raise ValueError(f"{code!r} is not the code of a flight information region. Write four letters, like LOVV")
        return code
