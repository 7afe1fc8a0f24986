"""Tables 3 to 5 of Sensors 2023, 23(19), 8273, regenerated beside the published figures."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from glidecast.analysis.world.gbas import world_critical
from glidecast.gbas.service_types import preset
from glidecast.orbits.sky_kernel import MAX_IN_VIEW
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.doubts import Doubt, Warned, warnings_summary
from glidecast.runtime.work import Monitor, Part
from glidecast.study.schema import Study
from glidecast.study.settings_text import with_settings

_ONE_SYSTEM = {**{str(count): (count, count) for count in range(5, 10)}, "10 or more": (10, MAX_IN_VIEW)}
_TWO_SYSTEMS = {"6 to 12": (6, 12), "13": (13, 13), "14": (14, 14), "15 or more": (15, MAX_IN_VIEW)}
_GPS, _GALILEO, _BOTH = ("gps-24",), ("galileo-24",), ("gps-24", "galileo-24")
_NAMES = {_GPS: "GPS", _GALILEO: "Galileo", _BOTH: "GPS and Galileo"}
_ZEROS = (0.0, 0.0, 0.0, 0.0)


class Case(NamedTuple):
    """One column of a table."""

    service: str
    sources: tuple[str, ...]
    sigma_vig_mm_km: float | None  # None for dual frequency, on which the gradient has no effect.
    phase: str

    @property
    def signals(self) -> str:
        frequencies = ", single frequency" if self.sigma_vig_mm_km else ", dual frequency"
        return f"GAST {self.service} on {_NAMES[self.sources]}" + (
            frequencies if preset(self.service).offers_two_frequencies else ""
        )

    @property
    def in_view(self) -> dict[str, tuple[int, int]]:
        """The table's rows, each with its least and greatest number in view."""
        return _TWO_SYSTEMS if self.sources == _BOTH else _ONE_SYSTEM

    def study(self, base: Study, amd: str) -> Study:
        gradient = {"service.sigma_vig_mm_km": self.sigma_vig_mm_km} if self.sigma_vig_mm_km else {}
        return with_settings(
            base,
            {
                "service.type": self.service, "service.dual_frequency": not gradient, **gradient,
                "orbits.sources": self.sources, "world.phase": self.phase, "aircraft.amd": amd,
            },
        )  # fmt: skip


_DUAL_FREQUENCY = {
    Case("E", _BOTH, None, "approach"): _ZEROS,
    Case("E", _BOTH, None, "rollout"): _ZEROS,
    Case("E", _GPS, None, "approach"): (3.9902, 1.6407, 0.5711, 0.2563, 0.1825, 0.0078),
    Case("E", _GPS, None, "rollout"): (3.9055, 1.5496, 0.5304, 0.2359, 0.1720, 0.0063),
}
# By table: the mean numbers of vertically critical satellites.
PUBLISHED: dict[int, dict[Case, tuple[float | None, ...]]] = {
    3: {
        Case("D1", _GPS, 4.0, "approach"): (2.4430, 0.8113, 0.2095, 0.0801, 0.0535, 0.0),
        Case("D1", _GPS, 8.0, "approach"): (2.9772, 0.9266, 0.2663, 0.1092, 0.0711, 0.0),
        Case("D1", _GPS, 4.0, "rollout"): (2.2769, 0.7658, 0.1903, 0.0722, 0.0502, 0.0),
        Case("D1", _GPS, 8.0, "rollout"): (2.6091, 0.8652, 0.2436, 0.1001, 0.0661, 0.0),
        Case("D1", _GALILEO, 4.0, "approach"): (None, 0.0, 0.0010, 0.0050, 0.0, 0.0),
        Case("D1", _GALILEO, 8.0, "approach"): (None, 0.0, 0.0010, 0.0277, 0.0, 0.0),
        Case("D1", _GALILEO, 4.0, "rollout"): (None, 0.0, 0.0010, 0.0033, 0.0, 0.0),
        Case("D1", _GALILEO, 8.0, "rollout"): (None, 0.0, 0.0010, 0.0201, 0.0, 0.0),
    },
    4: {
        **_DUAL_FREQUENCY,
        Case("E", _BOTH, 4.0, "approach"): _ZEROS,
        Case("E", _BOTH, 4.0, "rollout"): _ZEROS,
        Case("E", _GPS, 4.0, "approach"): (1.3485, 0.1654, 0.0232, 0.0031, 0.0021, 0.0),
        Case("E", _GPS, 4.0, "rollout"): (1.3257, 0.1533, 0.0220, 0.0026, 0.0019, 0.0),
    },
    5: {
        **_DUAL_FREQUENCY,
        Case("E", _BOTH, 8.0, "approach"): _ZEROS,
        Case("E", _BOTH, 8.0, "rollout"): _ZEROS,
        Case("E", _GPS, 8.0, "approach"): (1.9088, 0.5491, 0.1230, 0.0614, 0.0489, 0.0),
        Case("E", _GPS, 8.0, "rollout"): (1.8860, 0.5237, 0.1156, 0.0578, 0.0461, 0.0),
    },
}


class Row(NamedTuple):
    """One published figure, and ours. None where there are no samples."""

    table: int
    signals: str
    phase: str
    sigma_vig_mm_km: float | None
    in_view: str
    samples: int
    paper: float | None
    amd_b: float | None
    amd_a: float | None


@dataclass(frozen=True)
class CriticalTables(Warned):
    rows: tuple[Row, ...]
    warnings: list[Doubt]

    def summary(self) -> dict[str, Any]:
        return {"rows": [row._asdict() for row in self.rows], **warnings_summary(self.warnings)}

    def write_csv(self, path: str | Path) -> None:
        write_csv(path, Row._fields, self.rows)


def critical_tables(study: Study, *, monitor: Monitor | None = None, scheduler: str | None = None) -> CriticalTables:
    """Tables 3 to 5 of the critical-satellites paper, computed again. Each case sets the service type, orbits,
    gradient, phase and AMD; all else is the `study`'s.

    - `monitor`: a Monitor, for progress and cancelling.
    - `scheduler`: the address of a Dask cluster to run on, in place of threads.

    Returns `rows` of our figures beside the paper's, with `warnings` and `summary()`. Raises InputError if the study or
    one of its files cannot be used, and Cancelled if the monitor is cancelled.
    """
    monitor = monitor or Monitor()
    cases = dict.fromkeys(case for table in PUBLISHED.values() for case in table)
    runs = [(case, amd) for case in cases for amd in "BA"]
    means, warnings = {}, []
    for done, (case, amd) in enumerate(runs):
        part = Part(monitor, "Tables 3 to 5", done / len(runs), (done + 1) / len(runs))
        result = world_critical(case.study(study, amd), monitor=part, scheduler=scheduler)
        means[case, amd] = [result.over(range(least, most + 1)) for least, most in case.in_view.values()]
        warnings += result.warnings

    def rows() -> Iterator[Row]:
        for number, table in PUBLISHED.items():
            for case, published in table.items():
                for in_view, paper, b, a in zip(
                    case.in_view, published, means[case, "B"], means[case, "A"], strict=True
                ):
                    heading = (number, case.signals, case.phase, case.sigma_vig_mm_km, in_view)
                    yield Row(*heading, b.samples, paper, b.vertical, a.vertical)

    return CriticalTables(tuple(rows()), list(dict.fromkeys(warnings)))
