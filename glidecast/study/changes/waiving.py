"""Add a waiver to a study, or withdraw one."""

from __future__ import annotations

from collections.abc import Collection

from glidecast.study.edits import with_values
from glidecast.study.schema import Study


def with_waiver(study: Study, check: str, approach: str | None, reason: str, outcome: str | None = None) -> Study:
    """Waive a check on one approach, or with None on all. `outcome` is the worst result that is accepted.

    Raises InputError if the reason is blank.
    """
    kept = without_waivers(study, check, [approach]).waivers
    return with_values(
        study, {("waiver",): [*kept, {"check": check, "approach": approach, "reason": reason, "outcome": outcome}]}
    )


def without_waivers(study: Study, check: str, approaches: Collection[str | None]) -> Study:
    """Withdraw the waivers of a check that name one of these approaches. None stands for a waiver of all."""
    kept = [waiver for waiver in study.waivers if waiver.check != check or waiver.approach not in approaches]
    return with_values(study, {("waiver",): kept})
