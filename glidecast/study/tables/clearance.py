"""The [clearance] table: how the obstacle clearance of the approaches is assessed."""

from __future__ import annotations

from typing import Annotated, Literal

from glidecast.study.fields import UPPER, Number, Table, setting


class Clearance(Table):
    """The aircraft and the margin for which the obstacle clearance height (OCH) is found."""

    category: Annotated[Literal["A", "B", "C", "D", "DL"], UPPER] = setting(
        "C", "Aircraft category",
        "The ICAO aircraft category whose OCH the verdict judges. Most airliners are C or D, and the largest are DL.",
    )  # fmt: skip
    terrain_margin_m: Number = setting(
        0.0, "Terrain margin", "A height that is added to the terrain, for trees and for the error of its heights.",
        unit="m", quantity="height", within=(0, 300),
    )  # fmt: skip
