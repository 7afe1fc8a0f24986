"""The [requirement] table: what the airport must achieve."""

from __future__ import annotations

from typing import Annotated, Literal

from glidecast.study.fields import LOWER, Number, Table, setting


class Requirement(Table):
    """What every approach must achieve for the airport to meet its requirement."""

    availability: Number = setting(
        0.999, "Availability",
        "The least long-term availability of a whole approach, such as 0.999 or 99.9 %. "
        "ICAO Annex 10 leaves it between 0.99 and 0.99999.",
        within=(0, 1),
    )  # fmt: skip
    longest_outage_s: Number | None = setting(
        None, "Longest outage", "The longest time for which an approach may be out while all satellites work.",
        unit="s", within=(0, 366 * 86400), unset="any",
    )  # fmt: skip
    segment: Annotated[Literal["final", "all"], LOWER] = setting(
        "final", "Judged part", "The final segment, or all legs too. Earlier legs are often flown without GBAS."
    )
