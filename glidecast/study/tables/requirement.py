"""The [requirement] table: what the airport must achieve."""

from __future__ import annotations

from typing import Annotated, Literal

from glidecast.study.fields import LOWER, Number, Table, setting


class Requirement(Table):
    """What every approach must achieve for the airport to meet its requirement."""

    availability: Number = setting(
        0.999, "Availability",
        "Each approach, flown as a whole, must have at least this long-term availability. Write it like 0.999 or 99.9 "
        "%. ICAO Annex 10 gives a range from 0.99 to 0.99999.",
        within=(0, 1),
    )  # fmt: skip
    longest_outage_s: Number | None = setting(
        None, "Longest outage",
        "While all satellites are working, an approach must not be unavailable for longer than this at a time.",
        unit="s", within=(0, 366 * 86400), unset="any",
    )  # fmt: skip
    segment: Annotated[Literal["final", "all"], LOWER] = setting(
        "final", "Judged part",
        "With final, only the final segment of each approach is judged. With all, the earlier legs are judged too, "
        "although they are often flown without GBAS.",
    )  # fmt: skip
    continuity_risk: Number = setting(
        2.5e-6, "Continuity risk",
        "The mean risk of losing a critical satellite, per 15 s, must not exceed this. A satellite is critical if the "
        "approach cannot continue without it.",
        unit="per 15 s", within=(0, 1), unchecked=True,
    )  # fmt: skip
    monitored_gradient_mm_km: Number = setting(
        500.0, "Monitored gradient",
        "The monitors of GAST D are designed for ionospheric fronts up to this gradient. Its figures do not hold "
        "under a steeper threat.",
        unit="mm/km", within=(0, 5000), unchecked=True,
    )  # fmt: skip
    transmitter_distance_m: Number = setting(
        80.0, "Transmitter distance",
        "A broadcast antenna must be at least this far from each reference antenna, because it could overload the "
        "receiver.",
        unit="m", quantity="height", within=(0, 1000), unchecked=True,
    )  # fmt: skip
    field_margin_db: Number = setting(
        6.0, "Field margin",
        "The coverage is marginal where the predicted field strength is less than this far above the weakest that is "
        "allowed.",
        unit="dB", within=(0, 40),
    )  # fmt: skip
    min_field_uv_m: Number = setting(
        215.0, "Weakest field",
        "The field strength of the data broadcast must be at least this wherever an approach needs it.",
        unit="µV/m", within=(1, 100_000), unchecked=True,
    )  # fmt: skip
    max_field_v_m: Number = setting(
        0.879, "Strongest field",
        "The field strength of the data broadcast must not exceed this anywhere on an approach.",
        unit="V/m", within=(0.1, 100), unchecked=True,
    )  # fmt: skip
    runway_cover_m: Number = setting(
        3.7, "Cover over the runway", "GAST D, D1 and E need the data broadcast at this height above the whole runway.",
        unit="m", quantity="height", within=(1, 50), unchecked=True,
    )  # fmt: skip
