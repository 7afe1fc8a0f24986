"""The σ_vig and σ_gnd that a station broadcasts, beside those that its study predicts."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from glidecast.analysis.prediction.point import predict_point
from glidecast.analysis.prediction.result import Spread
from glidecast.gbas.error_models import ground_variance_m2
from glidecast.geo.frames import look_angles_deg
from glidecast.geo.time_scales import gps_s_to_utc
from glidecast.radio.messages.layouts import B_VALUE, SIGMA_GROUND
from glidecast.radio.messages.logs import BroadcastLog, StationLog
from glidecast.runtime.arrays import Floats, Ints
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code, Severity
from glidecast.runtime.work import Monitor
from glidecast.scene.commissioning import orbit_files_for
from glidecast.scene.constellation import load_source
from glidecast.study.edits import with_values
from glidecast.study.schema import Study

# The values are compared at no more than this many times, which are spread evenly over the recording.
MAX_TIMES = 3000
_GPS_SOURCES = range(1, 37)
_PREDICTION_STEP_S = 60.0
# Rounding up to a step of the message adds up to this share to a σ_gnd, apart from the step itself.
_HIGHER = 1.05


@dataclass(frozen=True, eq=False)
class SigmaComparison:
    """The first three arrays have an entry for each time, and the others one for each GPS satellite at each time."""

    time_s: Floats  # As the station's log has it.
    sigma_vig_mm_km: Floats  # NaN if there is no Type 2 message.
    predicted_sigma_vig_mm_km: Floats
    time_index: Ints
    sigma_gnd_m: Floats
    elevation_deg: Floats  # NaN where the satellite's orbit, or the date, is not known.
    predicted_sigma_gnd_m: Floats  # NaN there too.
    curve: tuple[Floats, Floats]  # Elevations from the mask up, and the study's σ_gnd there with every receiver.
    is_dated: bool
    warnings: tuple[Doubt, ...] = ()

    @property
    def ground_ratio(self) -> float | None:
        """Return the median of the broadcast σ_gnd over the predicted one, or None if no elevation is known."""
        ratios = (self.sigma_gnd_m / self.predicted_sigma_gnd_m)[~np.isnan(self.predicted_sigma_gnd_m)]
        return float(np.median(ratios)) if len(ratios) else None

    def extremes_m(self, values_m: Floats) -> tuple[Floats, Floats]:
        """Return the least and the greatest of the satellites' values at each time."""
        least_m, greatest_m = np.full((2, len(self.time_s)), np.nan)
        np.fmin.at(least_m, self.time_index, values_m)
        np.fmax.at(greatest_m, self.time_index, values_m)
        return least_m, greatest_m

    def summary(self) -> dict[str, Any]:
        keys = ("sigma_vig_mm_km", "predicted_sigma_vig_mm_km", "sigma_gnd_m", "predicted_sigma_gnd_m")
        return {**{key: Spread.of(getattr(self, key))._asdict() for key in keys}, "sigma_gnd_ratio": self.ground_ratio}


def compare_sigmas(study: Study, log: BroadcastLog, station: StationLog, monitor: Monitor) -> SigmaComparison | None:
    """Return the comparison, or None if the station sent no corrections."""
    usable = station.messages["measurement_type"] == 0
    every_s = np.unique(station.time_s[usable])
    if not len(every_s):
        return None
    time_s = every_s[:: math.ceil(len(every_s) / MAX_TIMES)]
    chosen = np.flatnonzero(usable & np.isin(station.time_s, time_s))
    owners, sources = station.sources_of(chosen)
    kept = np.isin(sources["source"], _GPS_SOURCES) & (sources["sigma"] != SIGMA_GROUND.code(None))
    sources, time_index = sources[kept], np.searchsorted(time_s, station.time_s[chosen][owners[kept]])
    orbits = orbit_files_for(study, log.file, station)
    elevation_deg = _elevations_deg(station, orbits, sources["source"], time_s[time_index])
    sigma_vig_mm_km, factor, warnings = _screened(study, orbits, time_s, monitor)
    # A satellite's σ_gnd goes by the receivers that have it, of which each sends a B value.
    receivers = (sources["b"] != B_VALUE.code(None)).sum(axis=1)
    receivers = np.where(receivers > 1, receivers, study.station.receiver_count).clip(max=study.station.receiver_count)
    predicted_m = np.full(len(sources), np.nan)
    for count in np.unique(receivers).tolist():
        own = (receivers == count) & ~np.isnan(elevation_deg)
        predicted_m[own] = np.sqrt(ground_variance_m2(elevation_deg[own].clip(0), study.station.gad, count))
    curve_deg = np.linspace(study.terrain.mask_deg, 90, 171)
    found = SigmaComparison(
        time_s=time_s,
        sigma_vig_mm_km=station.values_at("sigma_vig_mm_km", time_s) if station.station_data else time_s * np.nan,
        predicted_sigma_vig_mm_km=sigma_vig_mm_km,
        time_index=time_index,
        sigma_gnd_m=sources["sigma"] * SIGMA_GROUND.step,
        elevation_deg=elevation_deg,
        predicted_sigma_gnd_m=predicted_m * factor[time_index],
        curve=(curve_deg, np.sqrt(ground_variance_m2(curve_deg, study.station.gad, study.station.receiver_count))),
        is_dated=station.is_dated,
    )
    return replace(found, warnings=(*warnings, *_findings(found)))


def _elevations_deg(station: StationLog, orbits: list[str], numbers: Ints, gps_s: Floats) -> Floats:
    elevation_deg = np.full(len(numbers), np.nan)
    times_gps_s, time_index = np.unique(gps_s, return_inverse=True)
    for name in orbits if station.position and len(numbers) else ():
        assert station.position
        source = load_source(name, gps_s_to_utc(float(times_gps_s[0])))
        ecef_m = source.states(times_gps_s).ecef_m
        for row, satellite in enumerate(source.satellites):
            own = (numbers == int(satellite[1:])) & np.isnan(elevation_deg)
            if satellite[0] == "G" and own.any():
                elevation_deg[own] = look_angles_deg(station.position, ecef_m[row, time_index[own]])[1]
    return elevation_deg


def _screened(study: Study, orbits: list[str], gps_s: Floats, monitor: Monitor) -> tuple[Floats, Floats, list[Doubt]]:
    """Return the σ_vig and the factor on σ_gnd that the study predicts at these times."""
    nominal = np.full(len(gps_s), study.service.sigma_vig_mm_km), np.ones(len(gps_s))
    if not study.ionosphere.gradients:
        return *nominal, []
    problem = "that needs the recording's date and its orbits"
    if orbits:
        elapsed_s = gps_s - math.floor(gps_s[0] / _PREDICTION_STEP_S) * _PREDICTION_STEP_S
        changes: dict[Any, Any] = {
            ("orbits", "sources"): orbits, ("point",): [], ("time", "step_s"): _PREDICTION_STEP_S,
            ("time", "start"): gps_s_to_utc(float(gps_s[0] - elapsed_s[0])),
            ("time", "duration_s"): float(elapsed_s[-1]) + _PREDICTION_STEP_S,
        }  # fmt: skip
        try:
            result = predict_point(with_values(study, changes), monitor=monitor)
        except InputError as error:
            problem = f"it failed: {error.problem}"
        else:
            epochs = (elapsed_s // _PREDICTION_STEP_S).astype(int).clip(max=result.epochs - 1)
            return result.sigma_vig_mm_km[epochs], result.ground_factor[epochs], []
    sentence = f"The study's screening was not predicted, because {problem}. The nominal σ values are shown."
    return *nominal, [Doubt(Code.BROADCAST_NOT_COMPARED, sentence)]


def _findings(found: SigmaComparison) -> Iterator[Doubt]:
    if found.ground_ratio is None:
        sentence = (
            "σ_gnd was not compared by elevation. That needs a Type 2 message, a date on the recording's lines, and "
            "that day's navigation file beside it."
        )
        yield Doubt(Code.BROADCAST_NOT_COMPARED, sentence, severity=Severity.NOTE)
    elif np.nanmedian(found.sigma_gnd_m - _HIGHER * found.predicted_sigma_gnd_m) > SIGMA_GROUND.step:
        sentence = f"The broadcast σ_gnd is typically {found.ground_ratio:.2f} times the predicted one."
        yield Doubt(Code.SIGMA_OVER_PREDICTION, f"{sentence} The predicted availability is optimistic.", "station.gad")
    sent, predicted = float(found.sigma_vig_mm_km.mean()), float(found.predicted_sigma_vig_mm_km.mean())
    if sent > _HIGHER * predicted + 0.1:
        sentence = f"The broadcast σ_vig averages {sent:.1f} mm/km, and the predicted one {predicted:.1f} mm/km."
        yield Doubt(Code.SIGMA_OVER_PREDICTION, f"{sentence} The predicted availability is optimistic.", "ionosphere")
