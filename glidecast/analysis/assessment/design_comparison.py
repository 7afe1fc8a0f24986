"""Designs side by side, each with the verdict that the study would get if it were adopted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from glidecast.analysis.assessment.airport import judge_airport
from glidecast.analysis.assessment.checks.catalogue import CHECKS
from glidecast.analysis.assessment.outcome import Check, Outcome
from glidecast.analysis.siting.cables import Cable, cables_of
from glidecast.analysis.siting.designs import Design
from glidecast.runtime.work import Monitor, Part, shares_of
from glidecast.study.schema import Study

STAGE = "Comparing the designs"


class ComparedDesign(NamedTuple):
    design: Design
    cables: Sequence[Cable]
    outcome: Outcome
    checks: tuple[Check, ...]  # Those that need attention most come first.

    @property
    def cable_length_m(self) -> float:
        return round(sum(cable.length_m for cable in self.cables), 1)

    def check(self, check_id: str) -> Check | None:
        """Return the check with this id, of the approach on which it needs attention most, or None if there is none."""
        return next((check for check in self.checks if check.id == check_id), None)

    def summary(self) -> dict[str, Any]:
        design = self.design
        names = ("name", "long_term_availability", "covered", "min_dbuv_m", "outside_boundary")
        return {
            **{name: getattr(design, name) for name in names},
            "reference_masts_m": [antenna.mast_m for antenna in design.station.antennas],
            "broadcast_masts_m": [antenna.above_ground_m for antenna in design.broadcasts],
            "cables": [{**cable._asdict(), "crosses": list(cable.crosses)} for cable in self.cables],
            "cable_length_m": self.cable_length_m,
            "outcome": self.outcome.value,
            "checks": [check.summary() for check in self.checks],
        }


@dataclass(frozen=True, eq=False)
class DesignComparison:
    """What compare_designs returns.

    - `designs`: for each, the `design`, its `cables` and their total `cable_length_m`, and the `outcome` and the
      `checks` of the verdict that the study would get with it.
    - `summary()`: the same as a list of dicts, as `site --compare --json` gives it under `comparison`.
    """

    designs: tuple[ComparedDesign, ...]

    @property
    def check_ids(self) -> list[str]:
        """Return the ids of the checks that any design has, in the verdict's own order."""
        found = {check.id for compared in self.designs for check in compared.checks}
        return [declared.id for declared in CHECKS if declared.id in found]

    def summary(self) -> list[dict[str, Any]]:
        return [compared.summary() for compared in self.designs]


def compare_designs(study: Study, designs: Sequence[Design], *, monitor: Monitor | None = None) -> DesignComparison:
    """Judge the `study` with each of the `designs` of a search, so that they can be compared side by side.

    - `monitor`: a Monitor, for progress and cancelling.

    Returns a DesignComparison. Raises InputError if the study or one of its files cannot be used, and Cancelled if the
    monitor is cancelled.
    """
    compared = []
    for design, part in shares_of(monitor or Monitor(), STAGE, designs):
        adopted = design.applied_to(study)
        verdict = judge_airport(adopted, Part(part, STAGE, 0, 1))
        compared.append(ComparedDesign(design, cables_of(adopted), verdict.outcome, verdict.checks))
    return DesignComparison(tuple(compared))
