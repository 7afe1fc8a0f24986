"""The horizon at the station or any other place."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from glidecast.geo.frames import Position
from glidecast.runtime.arrays import Floats, Ints
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.doubts import Doubt, Warned, warnings_summary
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.scene.ground import corrected_above_deg, load_ground
from glidecast.scene.ground_checks import ground_warnings, near_ground_warnings, place_warnings, threshold_warnings
from glidecast.scene.station_checks import station_warnings
from glidecast.study.flight_path import Positions
from glidecast.study.schema import Study
from glidecast.terrain.horizon import AZIMUTHS, NO_TERRAIN_DEG


@dataclass(frozen=True, eq=False)
class HorizonResult(Warned):
    """What compute_horizon returns.

    - `position`: the latitude, longitude and height above sea level of the eye.
    - `azimuth_deg`: 0 to 359, from true north; `elevation_deg`: the horizon there, before the mask angle.
    - `warnings`: a list of strings; `warning_details`: the same, as Doubts.
    - `summary()`: the command's JSON, as a dict; `write_csv(path)`: its table.
    """

    position: Position
    azimuth_deg: Ints
    elevation_deg: Floats  # Before the mask; 0 in a direction in which nothing is known.
    warnings: list[Doubt]

    def summary(self) -> dict[str, Any]:
        return {
            **self.position._asdict(),
            "azimuth_deg": self.azimuth_deg.tolist(),
            "elevation_deg": self.elevation_deg.round(4).tolist(),
            **warnings_summary(self.warnings),
        }

    def write_csv(self, path: str | Path) -> None:
        rows = zip(self.azimuth_deg.tolist(), self.elevation_deg.round(4).tolist(), strict=True)
        write_csv(path, ("azimuth_deg", "elevation_deg"), rows)


def compute_horizon(
    study: Study, at: tuple[float, float, float] | None = None, *, monitor: Monitor | None = None
) -> HorizonResult:
    """The horizon of the `study`'s terrain and obstacles.

    - `at`: latitude and longitude in degrees, and height above sea level in metres. By default it is the station, and
      its surveyed horizon counts too.
    - `monitor`: a Monitor, for progress and cancelling.

    Returns a HorizonResult. Raises InputError if the study or one of its files cannot be used, and Cancelled if the
    monitor is cancelled.
    """
    monitor = monitor or Monitor()
    ground = load_ground(study, monitor, (at[:2],) if at else ())
    if at:
        position = Position(*at)
        horizon_deg = ground.horizons_deg(Positions.of(position), monitor)[0]
        warnings = place_warnings(ground, "this place", position)
        warnings += near_ground_warnings(
            ground, "this place", position, np.maximum(horizon_deg, study.terrain.mask_deg)
        )
    else:
        position = ground.antenna(study.station)
        horizons_deg = ground.antenna_horizons_deg(study.station, monitor)
        horizon_deg, warnings = corrected_above_deg(horizons_deg), station_warnings(study, ground, horizons_deg)
    for approach in study.approaches:
        if approach.height_m is not None:
            warnings += threshold_warnings(ground, ground.path(approach))
    horizon_deg = horizon_deg[:: len(horizon_deg) // AZIMUTHS]
    unknown = horizon_deg <= NO_TERRAIN_DEG
    if unknown.any():
        warnings.append(
            Doubt(
                Code.TERRAIN_MISSING,
                f"There is no terrain at {unknown.sum()} of {AZIMUTHS} azimuths; their horizon is given as 0°.",
            )
        )
    return HorizonResult(
        position, np.arange(AZIMUTHS), np.where(unknown, 0.0, horizon_deg), ground_warnings(study, ground) + warnings
    )
