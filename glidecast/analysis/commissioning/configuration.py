"""The configuration of a study's station: its frequency, its channels and its messages."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from glidecast.analysis.commissioning.plan import Plan, PlannedApproach, plan_of, plan_warnings
from glidecast.analysis.commissioning.sheet import Section, sheet_html
from glidecast.analysis.commissioning.spectrum import Spectrum, spectrum_of
from glidecast.exchange.messages.entries import Entry, Source
from glidecast.radio.frequencies import FrequencyUse
from glidecast.radio.messages.bits import BitOrder, reordered
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.doubts import Doubt, Warned, merged, warnings_summary
from glidecast.runtime.errors import InputError
from glidecast.runtime.storage import write_text
from glidecast.runtime.warning_codes import Code, Severity
from glidecast.runtime.work import Monitor
from glidecast.scene.commissioning import write_blocks
from glidecast.study.schema import Study
from glidecast.study.tuning import clashes

ENDINGS = (".hex", ".txt", ".bin", ".dat", ".html", ".htm", ".csv")
APPROACH_COLUMNS = ("Approach", "Selector (RPDS)", "Path identifier", "Channel", "FAS CRC")
FIELD_COLUMNS = ("Field", "Value sent", "Source", "Remark")
DRAFT = Doubt(
    Code.FAS_FOR_PLANNING,
    "This is a draft for the station's maker and the procedure designer. Do not broadcast or publish it without a "
    "survey, a procedure design and an assigned frequency.",
)


@dataclass(frozen=True, eq=False, repr=False)
class Configuration(Warned):
    """What configure returns.

    - `gbas_id`; `frequency_mhz`: None if the study has no broadcast antenna.
    - `approaches`: each with its `name`, `rpds`, `path_id`, `channel`, `fas_crc` and `entries`.
    - `station_entries`: the GBAS ID and the fields of Type 2, by key. An entry has the `value` that is sent, the value
      that was `wanted` before rounding, and its `source`: "study", "published" or "proposed".
    - `free_frequencies_mhz`: None if the study has no list of navaids. `frequencies`: likewise, every assignable
      frequency with its `blockers`.
    - `warnings`: a list of strings; `warning_details`: the same, as Doubts.
    - `summary()`: the command's JSON, as a dict; `write_csv(path)`: every field as a table.
    - `save(path, order="wire")`: by the ending, the messages as hex (.hex) or binary (.bin), a sheet to print (.html),
      or the table (.csv).
    """

    plan: Plan
    spectrum: Spectrum
    warnings: list[Doubt]

    def __repr__(self) -> str:
        return f"<Configuration of {self.gbas_id}: {len(self.approaches)} approaches>"

    @property
    def gbas_id(self) -> str:
        return str(self.plan.gbas_id.value)

    @property
    def frequency_mhz(self) -> float | None:
        return next((antenna.frequency_mhz for antenna in self.plan.study.broadcasts), None)

    @property
    def approaches(self) -> tuple[PlannedApproach, ...]:
        return self.plan.approaches

    @property
    def station_entries(self) -> dict[str, Entry]:
        return {"gbas_id": self.plan.gbas_id, **self.plan.station_entries}

    @property
    def frequencies(self) -> tuple[FrequencyUse, ...] | None:
        return self.spectrum.uses

    @property
    def free_frequencies_mhz(self) -> list[float] | None:
        return None if self.frequencies is None else [use.frequency_mhz for use in self.frequencies if use.is_free]

    @property
    def proposed_count(self) -> int:
        """Return the number of values that neither the study nor a published block gives."""
        return sum(entry.source is Source.PROPOSED for _, entries in self._entries_by_owner() for entry in entries)

    def approach_rows(self) -> list[tuple[str, ...]]:
        """Return the rows under APPROACH_COLUMNS."""

        def marked(entry: Entry) -> str:
            return f"{entry.text} (proposed)" if entry.source is Source.PROPOSED else entry.text

        return [
            (own.name, marked(own.entries["rpds"]), marked(own.entries["path_id"]), str(own.channel or "none"),
             own.fas_crc)
            for own in self.approaches
        ]  # fmt: skip

    def field_row(self, entry: Entry) -> tuple[str, ...]:
        """Return an entry's row under FIELD_COLUMNS."""
        return entry.title, entry.text, entry.source.value, entry.remark(self.plan.reference.lat_deg)

    def sections(self) -> list[Section]:
        """Return the tables of the sheet. The bytes of each message or block stand under its fields."""
        type_2 = reordered(self.plan.blocks[0].encode(), "wire").hex(" ").upper()
        station, *approaches = ([FIELD_COLUMNS, *map(self.field_row, own)] for _, own in self._entries_by_owner())
        return [
            Section("Channels", [APPROACH_COLUMNS, *self.approach_rows()]),
            Section("The station and its Type 2 message", station, f"Type 2 in wire order, with its CRC: {type_2}"),
            *(
                Section(f"FAS block of approach {own.name}", rows, f"In file order, CRC {own.fas_crc}: {own.fas_hex()}")
                for own, rows in zip(self.approaches, approaches, strict=True)
            ),
        ]

    def summary(self) -> dict[str, Any]:
        blocked = [use for use in self.frequencies or () if not use.is_free]
        return {
            "gbas_id": self.gbas_id,
            "frequency_mhz": self.frequency_mhz,
            "approaches": [approach.summary() for approach in self.approaches],
            "station_fields": {key: entry.summary() for key, entry in self.station_entries.items()},
            "messages": [
                {"type": block.type, "hex": reordered(block.encode(), "wire").hex().upper(), "fields": block.values()}
                for block in self.plan.blocks
            ],
            "free_frequencies_mhz": self.free_frequencies_mhz,
            "blocked_frequencies": None if self.frequencies is None else list(map(_blocked_summary, blocked)),
            **warnings_summary(self.warnings),
        }

    def write_csv(self, path: str | Path) -> None:
        rows = (
            (owner, entry.key, entry.value, entry.field.unit, entry.code, entry.source.value, entry.wanted,
             entry.published_value)
            for owner, entries in self._entries_by_owner()
            for entry in entries
        )  # fmt: skip
        write_csv(path, ("of", "field", "value", "unit", "code", "source", "before_rounding", "published"), rows)

    def save(self, path: str | Path, order: BitOrder = "wire") -> None:
        ending = require_ending(path)
        for clash in clashes(self.plan.study):
            raise clash
        if ending == ".csv":
            self.write_csv(path)
        elif ending in (".html", ".htm"):
            write_text(
                path, sheet_html(f"Configuration of GBAS station {self.gbas_id}", self.warnings, self.sections())
            )
        else:
            comments = [f"Station {self.gbas_id}: Type 2 and Type 4 message blocks, in {order} order.", DRAFT]
            write_blocks(path, [(None, block.encode()) for block in self.plan.blocks], comments, order)

    def _entries_by_owner(self) -> list[tuple[str, list[Entry]]]:
        station = [self.plan.gbas_id, *self.spectrum.entries, *self.plan.station_entries.values()]
        return [("station", station), *((own.name, list(own.entries.values())) for own in self.approaches)]


def configure(study: Study, *, monitor: Monitor | None = None) -> Configuration:
    """Give the `study`'s station its channels and its messages, and find the frequencies that are free for it.

    - `monitor`: a Monitor, for progress and cancelling.

    Returns a Configuration. Raises InputError if two approaches have the same selector or path identifier, if two
    antennas have the same slot, or if a value does not fit its field.
    """
    for clash in clashes(study):
        raise clash
    return draft_configuration(study, monitor or Monitor())


def draft_configuration(study: Study, monitor: Monitor) -> Configuration:
    """Return the configuration, with any clash as a warning, so that it can be shown while it is being corrected."""
    plan = plan_of(study, monitor)
    spectrum = spectrum_of(study, plan.reference[:2], monitor)
    warnings = [
        Doubt(Code.CONFIGURATION_CONFLICT, f"{clash.problem}. {clash.mend}.", clash.place, Severity.VOID)
        for clash in clashes(study)
    ]
    return Configuration(plan, spectrum, merged([*warnings, *spectrum.warnings, *plan_warnings(plan), DRAFT]))


def require_ending(path: str | Path) -> str:
    """Return the ending of a file to which a configuration can be saved."""
    if (ending := Path(path).suffix.lower()) not in ENDINGS:
        mend = "End the name with .hex or .bin for the messages, .html for a sheet to print, or .csv"
        raise InputError("The file's ending does not name a form of the configuration", file=path, mend=mend)
    return ending


def _blocked_summary(use: FrequencyUse) -> dict[str, Any]:
    navaid, distance_m = use.blockers[0]
    return {
        "frequency_mhz": use.frequency_mhz,
        "navaid": navaid.name,
        "kind": navaid.kind,
        "navaid_frequency_mhz": navaid.frequency_mhz,
        "distance_km": round(distance_m / 1000, 1),
        "other_navaids": len(use.blockers) - 1,
    }
