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
    continuity_risk: Number = setting(
        2.5e-6, "Continuity risk", "The largest mean risk of losing a critical satellite within 15 s.",
        unit="per 15 s", within=(0, 1), unchecked=True,
    )  # fmt: skip
    monitored_gradient_mm_km: Number = setting(
        500.0, "Monitored gradient", "The steepest ionospheric front that the monitors of GAST D are made for.",
        unit="mm/km", within=(0, 5000), unchecked=True,
    )  # fmt: skip
    transmitter_distance_m: Number = setting(
        80.0, "Transmitter distance",
        "The least distance from a broadcast antenna to a reference antenna, whose receiver it could overload.",
        unit="m", within=(0, 1000), unchecked=True,
    )  # fmt: skip
    field_margin_db: Number = setting(
        6.0, "Field margin", "A predicted field that is less than this over the weakest allowed is marginal.",
        unit="dB", within=(0, 40),
    )  # fmt: skip
    min_field_uv_m: Number = setting(
        215.0, "Weakest field", "Of the data broadcast.", unit="µV/m", within=(1, 100_000), unchecked=True
    )
    max_field_v_m: Number = setting(
        0.879, "Strongest field", "Of the data broadcast.", unit="V/m", within=(0.1, 100), unchecked=True
    )
    runway_cover_m: Number = setting(
        3.7, "Cover over the runway", "GAST D, D1 and E need the data broadcast this high over the whole runway.",
        unit="m", within=(1, 50), unchecked=True,
    )  # fmt: skip
