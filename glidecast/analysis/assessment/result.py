"""The verdict on an airport."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, Literal, NamedTuple

from glidecast.analysis.assessment.outcome import Check, Outcome, outcome_of, reasons_of
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.doubts import Doubt, Warned, warnings_summary
from glidecast.study.tables.requirement import Requirement
from glidecast.study.tables.siting import Rule

HOURS_A_YEAR = 365.25 * 24
NOT_COUNTED = "Equipment failures and radio interference are not counted."


class Losses(NamedTuple):
    """The unavailability by cause, as fractions. Each is what it adds to the earlier ones, so they add up."""

    open_sky: float  # Satellite geometry and outages.
    aircraft_terrain: float
    station_terrain: float
    ionosphere: float


class Assumptions(NamedTuple):
    """The settings that the availability rests on. Each can change it by whole percentage points."""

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
    """The outcome and the figures of one approach. Availabilities are fractions."""

    name: str
    long_term_availability: float  # Of the whole approach.
    longest_outage_s: float  # With every satellite working.
    can_be_flown: bool  # The path check does not fail. The obstacles may still rule out its decision height.
    reasons: tuple[str, ...]  # Why it does not meet the requirement.
    # The window shows the verdict before these two are computed. They are None until then.
    decision_point_availability: float | None = None
    losses: Losses | None = None
    covered: bool | None = None  # By the data broadcast; None where that was not checked.
    outcome: Outcome = Outcome.PROVISIONAL  # By its own checks and those of the airport.
    longest_outage_one_out_s: float = 0.0  # With the `worst_satellite` out.
    worst_satellite: str | None = None  # None if no satellite's loss makes an outage longer.
    continuity_risk: float | None = None  # The mean, per 15 s. None if the approach is never available.

    @property
    def meets(self) -> bool:
        return self.outcome.meets

    @property
    def hours_lost_a_year(self) -> float:
        return (1 - self.long_term_availability) * HOURS_A_YEAR

    def figures(self) -> dict[str, Any]:
        """Return the figures that come before the losses in a table."""
        names = ("name", "meets", "long_term_availability", "decision_point_availability", "hours_lost_a_year")
        return {name: getattr(self, name) for name in (*names, "longest_outage_s", "can_be_flown", "covered")}

    def more_figures(self) -> dict[str, Any]:
        """Return the figures that come after the losses in a table."""
        names = ("longest_outage_one_out_s", "worst_satellite", "continuity_risk")
        return {"outcome": self.outcome.value, **{name: getattr(self, name) for name in names}}

    def summary(self) -> dict[str, Any]:
        losses = self.losses and self.losses._asdict()
        return {**self.figures(), **self.more_figures(), "losses": losses, "reasons": list(self.reasons)}


class Fallback(NamedTuple):
    """The service type that an aircraft uses when the study's own is lost, screened against the study's threat."""

    service: str
    long_term_availability: float  # Of the worst approach.
    is_valid: bool


Role = Literal["own", "flown", "minimum", "almanac"]
_ROLE_LABELS = {"own": "this study", "flown": "as flown", "minimum": "guaranteed minimum", "almanac": "almanac"}


class ConstellationFigure(NamedTuple):
    """The airport's availability with one constellation and one outage model."""

    name: str  # Of a built-in constellation or a file.
    outages: str | tuple[float, ...]
    long_term_availability: float  # Of the worst approach.
    meets: bool  # Whether that figure is valid and reaches the required availability. Other checks do not count.
    role: Role
    description: str  # Which satellites, and of what date.
    date: date | None  # None for a standard constellation.
    is_valid: bool

    @property
    def label(self) -> str:
        return _ROLE_LABELS[self.role]

    def summary(self) -> dict[str, Any]:
        return {**self._asdict(), "label": self.label, "date": self.date and self.date.isoformat()}


class Remedy(NamedTuple):
    """A change to the study, and the verdict that it would give."""

    title: str
    set: dict[str, Any]  # By dotted key, as --set and with_settings take them.
    long_term_availability: float  # Of the worst approach.
    meets: bool
    reasons: tuple[str, ...]  # Why it is not enough.
    outcome: Outcome = Outcome.PROVISIONAL  # Of the airport, once it is applied.
    is_valid: bool = True  # Whether the availability means anything.

    def summary(self) -> dict[str, Any]:
        return {**self._asdict(), "outcome": self.outcome.value, "reasons": list(self.reasons)}


@dataclass(frozen=True, eq=False)
class Assessment(Warned):
    """What assess returns. Availabilities are fractions.

    - `outcome`: an Outcome, which the `checks` decide. They are Checks, with those that need attention first.
    - `meets`: whether no check fails or is invalid. It is true for a provisional outcome too. `reasons`: why not.
    - `approaches`: the worst first, each with `name`, `outcome`, `meets`, `long_term_availability` (of the whole
      approach), `decision_point_availability`, `hours_lost_a_year`, `longest_outage_s`, `longest_outage_one_out_s` with
      the `worst_satellite` out, `continuity_risk`, `losses` by cause, and `covered` where the broadcast was checked.
    - `constellations`: the study's own, GPS as it is flown, the guaranteed minimum, and then any almanacs. Each has
      `name`, `label`, `outages`, the worst approach's `long_term_availability`, and whether that `meets`.
    - `still_to_do`: work on the site that does not change the outcome, in sentences.
    - `fallback`: under a threat, the `service` that the study's own falls back to, with its `long_term_availability`.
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
    voided_by: tuple[Doubt, ...]  # The warnings that make the figures invalid.
    warnings: list[Doubt]
    remedies: tuple[Remedy, ...] | None = None
    checks: tuple[Check, ...] = ()
    still_to_do: tuple[str, ...] = ()
    fallback: Fallback | None = None
    constellations: tuple[ConstellationFigure, ...] = ()
    is_complete: bool = False  # In the window, the losses and the other constellations follow the verdict.

    @property
    def outcome(self) -> Outcome:
        return outcome_of(self.checks)

    @property
    def reasons(self) -> list[str]:
        return reasons_of(self.checks)

    @property
    def meets(self) -> bool:
        return self.outcome.meets

    @property
    def figures_are_valid(self) -> bool:
        """Return whether the availabilities mean anything. A waiver of the availability check does not make them so."""
        return not any(check.cause for check in self.checks)

    @property
    def least_available(self) -> ApproachVerdict:
        return min(self.approaches, key=lambda verdict: verdict.long_term_availability)

    @property
    def worst(self) -> ApproachVerdict:
        return self.approaches[0]

    @property
    def long_term_availability(self) -> float:
        """Return the lowest long-term availability of any approach."""
        return self.least_available.long_term_availability

    def summary(self) -> dict[str, Any]:
        remedies = {} if self.remedies is None else {"remedies": [remedy.summary() for remedy in self.remedies]}
        return {
            "outcome": self.outcome.value,
            "meets": self.meets,
            "reasons": self.reasons,
            "checks": [check.summary() for check in self.checks],
            "still_to_do": list(self.still_to_do),
            "fallback": self.fallback and self.fallback._asdict(),
            "requirement": self.requirement.model_dump(),
            "assumptions": self.assumptions._asdict(),
            "approaches": [approach.summary() for approach in self.approaches],
            "constellations": [figure.summary() for figure in self.constellations],
            "broken_rules": [rule.key for rule in self.broken],
            **remedies,
            **warnings_summary(self.warnings),
        }

    def write_csv(self, path: str | Path) -> None:
        columns = [*self.worst.figures(), *(f"loss_{cause}" for cause in Losses._fields), *self.worst.more_figures()]
        rows = (
            [
                *approach.figures().values(),
                *(approach.losses or [None] * len(Losses._fields)),
                *approach.more_figures().values(),
            ]
            for approach in self.approaches
        )
        write_csv(path, columns, rows)
