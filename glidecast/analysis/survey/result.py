"""What a survey found."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from glidecast.analysis.survey.against_study import AgainstStudy
from glidecast.geo.geoid import undulation_m
from glidecast.geo.time_scales import format_utc, gps_s_to_utc
from glidecast.receiver.horizon import AZIMUTHS
from glidecast.receiver.measurement import Measurement
from glidecast.receiver.multipath import GADS, Bin, Gad, Sector, worst_ratios, worst_sector
from glidecast.receiver.suitability import Suitability, suitability
from glidecast.runtime.arrays import Floats
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.doubts import Doubt, Warned, warnings_summary
from glidecast.scene.recordings import save_measurement
from glidecast.study.fields import settings_of
from glidecast.study.tables.station import Station

DEFAULT_GAD: str = settings_of(Station)["gad"].default


@dataclass(frozen=True, eq=False, repr=False)
class SurveyResult(Warned):
    """What survey returns.

    - `name`; `elevation_deg`: the measured horizon by degree of azimuth, NaN where the recording cannot say.
    - `cut_off_deg`: the receiver's own mask, or None. Where the horizon equals it, the sky is open down to it.
    - `multipath_l1_rms_m`: of GPS, from 10° up; `gad`: "A", "B", "C" or "none". Both are None with no ranges.
    - `suitability`: whether the site suits `station_gad`, which is the study's GAD or else C. It has an `outcome`
      ("suitable", "marginal", "unsuitable" or "not_shown"), a `sentence` and the `worst_ratio`.
    - `worst_sector`: the sector of the sky whose error is largest against that GAD's curve, or None.
    - `measurement`: also the `position`, `epochs`, `bins` by elevation, `gad_confidence` and the sky's `tracks`.
    - `against_study`: the `sectors` that differ from the terrain's horizon and the availability with each; or None.
    - `save(path)`: writes the results as a file that stands in for the recording.
    - `warnings`: a list of strings; `warning_details`: the same, as Doubts.
    - `summary()`: the command's JSON, as a dict; `write_csv(path)`: the horizon.
    """

    measurement: Measurement
    against_study: AgainstStudy | None
    warnings: list[Doubt]
    station_gad: str = DEFAULT_GAD

    def __repr__(self) -> str:
        return f"<SurveyResult: {self.name}, {self.measurement.epochs} epochs, GAD {self.gad}>"

    @property
    def name(self) -> str:
        return self.measurement.name

    @property
    def elevation_deg(self) -> Floats:
        return self.measurement.horizon.elevation_deg

    @property
    def cut_off_deg(self) -> float | None:
        return self.measurement.horizon.cut_off_deg

    @property
    def multipath_l1_rms_m(self) -> float | None:
        return self.measurement.multipath_l1_rms_m

    @property
    def gad(self) -> Gad | None:
        return self.measurement.gad

    @property
    def suitability(self) -> Suitability:
        return suitability(self.measurement, self.station_gad)

    @property
    def worst_sector(self) -> Sector | None:
        return worst_sector(self.measurement.sectors or (), self.station_gad)

    def summary(self) -> dict[str, Any]:
        found = self.measurement
        return {
            "name": found.name,
            "format": found.format,
            "epochs": found.epochs,
            "interval_s": found.interval_s,
            "start": format_utc(gps_s_to_utc(found.first_gps_s)),
            "end": format_utc(gps_s_to_utc(found.last_gps_s)),
            **found.position._asdict(),
            "ellipsoid_height_m": found.position.height_m + float(undulation_m(*found.position[:2])),
            "position_source": found.position_source,
            "satellites": list(found.satellites),
            "orbits": found.orbits,
            "azimuth_deg": list(range(AZIMUTHS)),
            "elevation_deg": [
                None if math.isnan(angle_deg) else angle_deg for angle_deg in self.elevation_deg.tolist()
            ],
            "at_least_azimuth_deg": np.flatnonzero(found.horizon.at_least).tolist(),
            "known_share": found.horizon.known_share,
            "cut_off_deg": self.cut_off_deg,
            "multipath_l1_rms_m": self.multipath_l1_rms_m,
            "two_frequencies": found.two_frequencies,
            "by_elevation": [_bin_summary(band) for band in found.bins],
            "gad": self.gad,
            "gad_confidence": found.gad_confidence,
            "gad_range": list(found.gad_range) if self.gad else None,
            "worst_ratio": dict(worst_ratios(found.bins)) or None,
            "by_sector": None if found.sectors is None else [_sector_summary(sector) for sector in found.sectors],
            "worst_sector": self.worst_sector and _sector_summary(self.worst_sector),
            "suitability": {"gad": self.station_gad, **self.suitability._asdict()},
            "against_study": self.against_study and self.against_study.summary(),
            **warnings_summary(self.warnings),
        }

    def write_csv(self, path: str | Path) -> None:
        """Write the horizon with a row for every degree. A cell is empty where the horizon is unknown."""
        predicted_deg = self.against_study.predicted_deg.round(2) if self.against_study else np.full(AZIMUTHS, np.nan)
        rows = zip(range(AZIMUTHS), self.elevation_deg.tolist(), predicted_deg.tolist(), strict=True)
        write_csv(path, ("azimuth_deg", "measured_deg", "predicted_deg"), rows)

    def save(self, path: str | Path) -> None:
        save_measurement(self.measurement, path)


def _sector_summary(sector: Sector) -> dict[str, Any]:
    band = _bin_summary(sector.band)
    return {
        "from_azimuth_deg": sector.from_azimuth_deg,
        "to_azimuth_deg": sector.to_azimuth_deg,
        "from_elevation_deg": sector.band.from_deg,
        "to_elevation_deg": sector.band.to_deg,
        **{key: band[key] for key in ("samples", "sigma_m", "ratio", "judged")},
    }


def _bin_summary(band: Bin) -> dict[str, Any]:
    figures = {key: getattr(band, key) for key in ("from_deg", "to_deg", "samples", "cn0_db_hz", "sigma_m")}
    return figures | {"ratio": band.ratios and dict(zip(GADS, band.ratios, strict=True)), "judged": band.is_judged}
