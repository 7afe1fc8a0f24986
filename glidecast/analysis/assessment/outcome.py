"""The result of a check, and how the checks decide the outcome of an approach or of the airport."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple


class CheckOutcome(StrEnum):
    """The result of one check, with the most serious first. Each is a string too, as in JSON.

    - `FAIL`; `INVALID`: the method does not apply here, or a warning makes the figures invalid.
    - `NOT_CHECKED`: the study lacks the input; `MARGINAL`: it passes by less than the method or the data can resolve.
    - `WAIVED`: the user has accepted a result other than a pass; `PASS`.
    """

    FAIL = "fail"
    INVALID = "invalid"
    NOT_CHECKED = "not_checked"
    MARGINAL = "marginal"
    WAIVED = "waived"
    PASS = "pass"

    @property
    def is_settled(self) -> bool:
        """Return whether the check needs no more attention."""
        return self in (CheckOutcome.PASS, CheckOutcome.WAIVED)


class Outcome(StrEnum):
    """The result of an approach or of the airport, with the worst first. Each is a string too, as in JSON.

    - `FAILS`: a check fails. `CANNOT_BE_JUDGED`: none fails, but one is invalid.
    - `PROVISIONAL`: none fails or is invalid, but one is marginal or not checked.
    - `MEETS`: every check passes or is waived. This is the only outcome that is shown in green.
    - `meets`: whether it is one of the last two.
    """

    FAILS = "fails"
    CANNOT_BE_JUDGED = "cannot_be_judged"
    PROVISIONAL = "provisional"
    MEETS = "meets"

    @property
    def meets(self) -> bool:
        return self in (Outcome.PROVISIONAL, Outcome.MEETS)


class Lead(StrEnum):
    """Where a check can be settled."""

    SETTING = "setting"  # At the setting or table that the check names.
    REMEDIES = "remedies"
    TERRAIN = "terrain"  # By importing or downloading terrain.
    PATH = "path"  # On the approach's profile.
    OBSTACLES = "obstacles"  # In the Obstacles tab.
    SITING = "siting"
    BOUNDARY = "boundary"  # By drawing or importing the ground that may be built on.
    BROADCAST = "broadcast"
    SURVEY = "survey"
    INSPECTION = "inspection"


class Offer(NamedTuple):
    """A change that settles a check, or takes it a step further."""

    title: str
    set: dict[str, Any]  # By dotted key, as --set and with_settings take them.


class Finding(NamedTuple):
    """What the function of a check returns. Its fields become those of a Check."""

    outcome: CheckOutcome
    text: str
    next_step: str = ""
    lead: Lead = Lead.SETTING
    setting: str | None = None
    value: float | None = None
    limit: float | None = None
    unit: str | None = None
    offer: Offer | None = None


@dataclass(frozen=True)
class Check:
    """One line of the verdict. An Assessment lists them.

    - `id`: a stable name, such as "terrain"; `title`: its name as it is shown.
    - `approach`: the name of the approach that it is about, or None for the airport.
    - `outcome`: a CheckOutcome. `value`, `limit`, `unit`: what was found and what is allowed, or None.
    - `sentence`: the `finding`, and then the `next_step` or the reason for a waiver.
    - `waiver`: the user's reason, or None; `found`: the outcome without the waiver.
    - `cause`: the sentence of the warning or other check that makes this one invalid, or None.
    - `lead`, `setting`: where it can be settled. `offer`: a change with a `title` and a `set` that helps, or None.
    """

    id: str
    title: str
    approach: str | None
    found: CheckOutcome
    finding: str
    next_step: str
    lead: Lead
    setting: str | None = None
    value: float | None = None
    limit: float | None = None
    unit: str | None = None
    offer: Offer | None = None
    cause: str | None = None
    waiver: str | None = None

    @property
    def outcome(self) -> CheckOutcome:
        return self.found if self.waiver is None else CheckOutcome.WAIVED

    @property
    def sentence(self) -> str:
        ending = self.next_step if self.waiver is None else f"It is waived: {self.waiver}"
        return f"{self.finding} {ending}".strip()

    def summary(self) -> dict[str, Any]:
        names = ("id", "title", "approach", "value", "limit", "unit", "sentence", "setting", "waiver")
        return {
            **{name: getattr(self, name) for name in names},
            "outcome": self.outcome.value,
            "found": self.found.value,
            "offer": self.offer and self.offer._asdict(),
        }


def outcome_of(checks: Iterable[Check]) -> Outcome:
    """Decide the outcome. This is the only place where that is done."""
    found = {check.outcome for check in checks}
    if CheckOutcome.FAIL in found:
        return Outcome.FAILS
    if CheckOutcome.INVALID in found:
        return Outcome.CANNOT_BE_JUDGED
    return Outcome.MEETS if found and all(outcome.is_settled for outcome in found) else Outcome.PROVISIONAL


def reasons_of(checks: Iterable[Check]) -> list[str]:
    """Return why these checks do not meet the requirement. A cause that makes several invalid is given once."""
    against = (check for check in checks if check.outcome in (CheckOutcome.FAIL, CheckOutcome.INVALID))
    return list(dict.fromkeys(check.cause or check.sentence for check in against))
