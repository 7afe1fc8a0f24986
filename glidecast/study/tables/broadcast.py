"""The [[broadcast]] table."""

from __future__ import annotations

from glidecast.study.fields import Latitude, Longitude, Name, Number, Table, setting
from glidecast.study.tables.commissioning import Slots
from glidecast.study.tables.places import latitude_setting, longitude_setting


class Broadcast(Table):
    """An antenna of the VHF data broadcast. At each place, the antenna with the strongest field is used.

    It is immutable, and is made from the keys of the study file's [[broadcast]]: `lat_deg`, `lon_deg`,
    `above_ground_m`, `eirp_w`, `frequency_mhz` and `slots`. Raises ValueError for a value out of range.
    """

    name: Name = setting("VDB", "Name", "Each broadcast antenna must have a name of its own.")
    lat_deg: Latitude = latitude_setting("the broadcast antenna")
    lon_deg: Longitude = longitude_setting("the broadcast antenna")
    above_ground_m: Number = setting(
        10.0, "Above ground", "The height of the broadcast antenna is measured from the ground under its mast.",
        unit="m", quantity="height", within=(0.5, 500),
    )  # fmt: skip
    eirp_w: Number = setting(
        50.0, "Radiated power",
        "This is the antenna's effective isotropic radiated power (EIRP). It is taken to be the same in every "
        "direction.",
        unit="W", within=(0.001, 10_000), unchecked=True,
    )  # fmt: skip
    frequency_mhz: Number = setting(
        113.0, "Frequency",
        "The data broadcast is sent on this VHF frequency. Only 108.025 to 117.950 MHz, in steps of 0.025 MHz, can be "
        "assigned.",
        unit="MHz", within=(108, 118),
    )  # fmt: skip
    slots: Slots | None = setting(
        None, "Time slots", "The antenna transmits in these of the slots A to H, such as AE.", unset="not chosen"
    )

    @property
    def place(self) -> tuple[float, float]:
        return self.lat_deg, self.lon_deg
