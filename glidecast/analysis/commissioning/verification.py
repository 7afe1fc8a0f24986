"""Whether a station does what was planned: in its messages, and in its field strength."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from glidecast.analysis.commissioning.comparison import ComparedField, Comparison, compare
from glidecast.analysis.commissioning.flight import FieldInspection, inspect_field
from glidecast.analysis.commissioning.plan import plan_of
from glidecast.analysis.commissioning.sigmas import SigmaComparison, compare_sigmas
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.doubts import Doubt, Warned, merged, warnings_summary
from glidecast.runtime.errors import IncompleteStudyError
from glidecast.runtime.work import Monitor
from glidecast.scene.commissioning import chosen_station, load_flown, read_broadcast
from glidecast.scene.ground import load_ground
from glidecast.scene.recordings import file_list
from glidecast.study.schema import Study


@dataclass(frozen=True, eq=False, repr=False)
class Verification(Warned):
    """What verify returns.

    - `differences`: each field of the broadcast that is not as planned, with its `field`, `planned` and `found`
      values, and the `source` of the planned one. It is None with no recorded broadcast.
    - `agrees`: whether no field differs from a value that the study gives. It is None if a part was not compared.
    - `sigmas`: the broadcast σ_vig and σ_gnd beside the predicted ones, or None.
    - `field`: the flight's `samples`, `mean_error_db`, `rms_error_db`, `under_limit` and `stretches`, or None.
    - `warnings`: a list of strings; `warning_details`: the same, as Doubts.
    - `summary()`: the command's JSON, as a dict; `write_csv(path)`: the samples of a flight, or else the fields.
    """

    comparison: Comparison | None
    sigmas: SigmaComparison | None
    field: FieldInspection | None

    def __repr__(self) -> str:
        return f"<Verification: {len(self.differences or ())} differences, {self.field and self.field.samples} samples>"

    @property
    def warnings(self) -> list[Doubt]:  # type: ignore[override]
        of_broadcast = self.comparison.warnings() if self.comparison else ()
        return merged([*of_broadcast, *(own for part in (self.sigmas, self.field) if part for own in part.warnings)])

    @property
    def differences(self) -> list[ComparedField] | None:
        return self.comparison.differences if self.comparison else None

    @property
    def agrees(self) -> bool | None:
        return self.comparison.agrees if self.comparison else None

    def summary(self) -> dict[str, Any]:
        comparison = self.comparison
        return {
            "gbas_id": comparison and comparison.station.gbas_id,
            "agrees": self.agrees,
            "compared_fields": comparison and len(comparison.fields),
            "crc_failures": comparison and comparison.log.crc_failures,
            "differences": comparison and [difference.summary() for difference in comparison.differences],
            "sigmas": self.sigmas and self.sigmas.summary(),
            "field": self.field and self.field.summary(),
            **warnings_summary(self.warnings),
        }

    def write_csv(self, path: str | Path) -> None:
        if self.field:
            self.field.write_csv(path)
        elif self.comparison:
            rows = ((own.field, own.planned, own.found, own.is_same * 1, own.source) for own in self.comparison.fields)
            write_csv(path, ("field", "planned", "found", "agrees", "source"), rows)


def verify(
    study: Study,
    broadcast: str | Path | None = None,
    field: str | Path | Sequence[str | Path] = (),
    *,
    station: str | None = None,
    monitor: Monitor | None = None,
) -> Verification:
    """Compare what a station broadcasts, and the field that a flight measured, with the `study`.

    - `broadcast`: a recording of message blocks; `field`: one or more tables of measured levels. If neither is given,
      those of the study's [commissioning] are taken.
    - `station`: the GBAS ID to compare. By default it is the study's own, or else that of the nearest station.
    - `monitor`: a Monitor, for progress and cancelling.

    Returns a Verification. Raises InputError if there is no file, or if a file or the study cannot be used.
    """
    monitor, field_files = monitor or Monitor(), file_list(field)
    if not broadcast and not field_files:
        broadcast, field_files = study.commissioning.broadcast_file, list(study.commissioning.field_files)
    if not broadcast and not field_files:
        raise IncompleteStudyError(
            "There is nothing to compare the study with",
            mend="Give a recording of the station's message blocks, or a table of measured field strength",
        )
    comparison = sigmas = inspection = None
    if broadcast:
        log = read_broadcast(broadcast, monitor)
        comparison = compare(plan_of(study, monitor), log, chosen_station(study, log, station))
        sigmas = compare_sigmas(study, log, comparison.station, monitor)
    if field_files:
        flown = load_flown(field_files, study.commissioning.antenna_factor_db, monitor)
        inspection = inspect_field(study, load_ground(study, monitor), flown, monitor)
    return Verification(comparison, sigmas, inspection)
