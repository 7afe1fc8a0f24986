"""The signs of the verdict's outcomes. Each has a shape of its own, so that colour is never all that tells it."""

from __future__ import annotations

from functools import cache

from PySide6.QtGui import QIcon

from glidecast.analysis.assessment.outcome import CheckOutcome, Outcome
from ui import theme

WAITING = "waiting"  # There is no current outcome.
SIGNS = {
    Outcome.MEETS: ("check-circle", theme.GREEN),
    Outcome.PROVISIONAL: ("progress-alert", theme.ORANGE),
    Outcome.CANNOT_BE_JUDGED: ("help-circle", theme.PURPLE),
    Outcome.FAILS: ("alert-octagon", theme.RED),
    CheckOutcome.FAIL: ("close-octagon-outline", theme.RED),
    CheckOutcome.INVALID: ("help-circle-outline", theme.PURPLE),
    CheckOutcome.NOT_CHECKED: ("checkbox-blank-circle-outline", theme.ORANGE),
    CheckOutcome.MARGINAL: ("alert-outline", theme.ORANGE),
    CheckOutcome.WAIVED: ("file-sign", theme.BLUE),
    CheckOutcome.PASS: ("check", theme.GREY),
    WAITING: ("timer-sand", theme.GREY),
}


@cache
def sign_icon(sign: str) -> QIcon:
    return theme.icon(*SIGNS[sign])
