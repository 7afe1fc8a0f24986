"""The [[broadcast]] table."""

from __future__ import annotations

from glidecast.study.fields import Latitude, Longitude, Name, Number, Table, setting
from glidecast.study.tables.places import latitude_setting, longitude_setting


class Broadcast(Table):
    """An antenna of the VHF data broadcast. At each place the strongest counts.

    It is immutable, and is made from the keys of the study file's [[broadcast]]: `lat_deg`, `lon_deg`,
    `above_ground_m`, `eirp_w` and `frequency_mhz`. Raises ValueError for a value out of range.
    """

    name: Name = setting("VDB", "Name", "Unique among the study's broadcast antennas.")
    lat_deg: Latitude = latitude_setting("the broadcast antenna")
    lon_deg: Longitude = longitude_setting("the broadcast antenna")
    above_ground_m: Number = setting(10.0, "Above ground", "The height of its mast.", unit="m", within=(0.5, 500))
    eirp_w: Number = setting(
        50.0, "Radiated power", "The EIRP, taken as the same in every direction.",
        unit="W", within=(0.001, 10_000), unchecked=True,
    )  # fmt: skip
    frequency_mhz: Number = setting(113.0, "Frequency", "Of its channel.", unit="MHz", within=(108, 118))

    @property
    def place(self) -> tuple[float, float]:
        return self.lat_deg, self.lon_deg
