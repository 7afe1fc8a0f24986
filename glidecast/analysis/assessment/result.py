"""The verdict on an airport."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.doubts import Doubt, Warned, warnings_summary
from glidecast.study.requirement import Requirement
from glidecast.study.siting import Rule

HOURS_A_YEAR = 365.25 * 24


class Losses(NamedTuple):
    """The unavailability by cause. Each is what it adds to those before it, so they sum to the whole."""

    open_sky: float
    aircraft_terrain: float
    station_terrain: float
    ionosphere: float


class Assumptions(NamedTuple):
    """Each of these can move the figure by points."""

    service: str
    constellation: str
    outages: str | tuple[float, ...]
    sigma_vig_mm_km: float
    threat: str | tuple[tuple[float, float], ...]
    gad: str
    receivers: int
    aad: str
    amd: str
    segment: str


@dataclass(frozen=True)
class ApproachVerdict:
    name: str
    long_term_availability: float  # Of the whole approach.
    longest_outage_s: float  # With no random outage.
    can_be_flown: bool
    reasons: tuple[str, ...]  # Why it does not meet the requirement.
    # These two come later in the window, and are None until then.
    decision_point_availability: float | None = None
    losses: Losses | None = None
    covered: bool | None = None  # By the data broadcast; None where the study has no antenna for it.

    @property
    def meets(self) -> bool:
        return not self.reasons

    @property
    def hours_lost_a_year(self) -> float:
        return (1 - self.long_term_availability) * HOURS_A_YEAR

    def figures(self) -> dict[str, Any]:
        names = ("name", "meets", "long_term_availability", "decision_point_availability", "hours_lost_a_year")
        return {name: getattr(self, name) for name in (*names, "longest_outage_s", "can_be_flown", "covered")}

    def summary(self) -> dict[str, Any]:
        return {**self.figures(), "losses": self.losses and self.losses._asdict(), "reasons": list(self.reasons)}


class Remedy(NamedTuple):
    title: str
    set: dict[str, Any]  # By dotted key, as --set and with_settings take them.
    long_term_availability: float  # Of the worst approach.
    meets: bool
    reasons: tuple[str, ...]  # Why it is not enough.

    def summary(self) -> dict[str, Any]:
        return {**self._asdict(), "reasons": list(self.reasons)}


@dataclass(frozen=True, eq=False)
class Assessment(Warned):
    """What assess returns. Availabilities are fractions.

    - `meets`: whether every approach meets the `requirement` and can be flown, from a station that breaks no siting
      rule, with no warning that voids the result. `reasons`: why not, in sentences.
    - `approaches`: the worst first, each with `name`, `meets`, `long_term_availability` (of the whole approach),
      `decision_point_availability`, `hours_lost_a_year`, `longest_outage_s`, `losses` by cause, and `covered` where
      the study has a broadcast antenna.
    - `broken`: the siting rules that the station breaks, as flags; `assumptions`: what the figures rest on.
    - `remedies`: if asked for, the best first, each with `title`, `set`, `long_term_availability` and `meets`.
    - `warnings`: a list of strings; `warning_details`: the same, as Doubts.
    - `summary()`: the command's JSON, as a dict; `write_csv(path)`: a row for each approach.
    """

    requirement: Requirement
    assumptions: Assumptions
    approaches: tuple[ApproachVerdict, ...]
    broken: Rule
    failures: tuple[str, ...]  # What is known to fail.
    voided_by: tuple[Doubt, ...]  # Warnings that leave the figures in doubt.
    warnings: list[Doubt]
    remedies: tuple[Remedy, ...] | None = None

    @property
    def reasons(self) -> list[str]:
        return [*self.failures, *(doubt.sentence for doubt in self.voided_by)]

    @property
    def meets(self) -> bool:
        return not self.reasons

    @property
    def worst(self) -> ApproachVerdict:
        return self.approaches[0]

    @property
    def long_term_availability(self) -> float:
        """The least of any approach."""
        return min(one.long_term_availability for one in self.approaches)

    def summary(self) -> dict[str, Any]:
        remedies = {} if self.remedies is None else {"remedies": [one.summary() for one in self.remedies]}
        return {
            "meets": self.meets,
            "reasons": self.reasons,
            "requirement": self.requirement.model_dump(),
            "assumptions": self.assumptions._asdict(),
            "approaches": [one.summary() for one in self.approaches],
            "broken_rules": [rule.key for rule in self.broken],
            **remedies,
            **warnings_summary(self.warnings),
        }

    def write_csv(self, path: str | Path) -> None:
        columns = [*self.worst.figures(), *(f"loss_{cause}" for cause in Losses._fields)]
        write_csv(path, columns, ([*one.figures().values(), *(one.losses or ())] for one in self.approaches))
