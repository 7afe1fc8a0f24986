"""The [[waiver]] table: a check of the verdict whose result the user has accepted."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from glidecast.study.fields import LOWER, Name, Table, setting


class Waiver(Table):
    """Accepts the result of one check of the verdict. The finding stays visible, together with the reason.

    It is immutable, and is made from the keys of the study file's [[waiver]]: `check`, `approach`, `reason` and
    `outcome`. Raises ValueError if the reason is blank.
    """

    check: Annotated[Name, LOWER] = setting(
        ..., "Check", "This is the id of the check that is waived, such as obstacles."
    )
    approach: Name | None = setting(
        None, "Approach", "The check is waived only for the approach of this name.", unset="every approach"
    )
    reason: Annotated[str, Field(max_length=2000)] = setting(
        ..., "Reason", "Say why the result is acceptable. The reason is printed with the verdict and in the report."
    )
    outcome: Annotated[Literal["fail", "invalid", "not_checked", "marginal"], LOWER] | None = setting(
        None, "Accepted result", "This is the result that was accepted. The waiver does not cover a worse one.",
        unset="any result",
    )  # fmt: skip

    @property
    def name(self) -> str:
        """Return what is waived, such as "obstacles on 26"."""
        return self.check if self.approach is None else f"{self.check} on {self.approach}"

    @field_validator("reason")
    @classmethod
    def _require_a_reason(cls, reason: str) -> Any:
        if not reason.strip():
            raise ValueError("A waiver needs a reason. Say why the result of the check is acceptable")
        return reason.strip()
