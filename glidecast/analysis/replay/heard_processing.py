"""GAST C processing with a station's own corrections, σ values and B values. The prediction stays the study's."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from glidecast.analysis.replay.processing import Histories, Processor
from glidecast.gbas.error_models import troposphere_mapping_squared
from glidecast.gbas.levels_kernel import Parameters
from glidecast.gbas.problem import kernel_parameters
from glidecast.geo.frames import ecef_to_geodetic
from glidecast.receiver.corrections import Corrections
from glidecast.receiver.heard import HeardCorrections
from glidecast.receiver.ranging import Signals
from glidecast.runtime.arrays import Floats, Ints, Records

# A Type 1 message has room for the B values of this many receivers, and any of them may be unused.
_B_VALUES = 4


class HeardProcessor(Processor):
    @property
    def heard(self) -> HeardCorrections:
        assert self.replayed.heard
        return self.replayed.heard

    def _received(self, seconds: Ints, histories: Histories) -> tuple[Signals, Corrections, Floats]:
        sent = self.heard.at(seconds, list(histories))
        return self.replayed.rover.signals(seconds, histories, sent.issues), sent.corrections, sent.ground_m

    def _as_broadcast(
        self, seconds: Ints, position_m: Floats, sin_aircraft: Floats, places: Records
    ) -> tuple[Floats | float, Records, Parameters]:
        heard, station_m, own = self.heard, self.replayed.antennas_m[0], places.copy()
        sigma_vig_mm_km, sigma_n, refractivity, scale_height_m, k_ephemeris = (
            np.nan_to_num(heard.constant(key, seconds))
            for key in ("sigma_vig_mm_km", "sigma_n", "refractivity", "scale_height_m", "k_gps_approach")
        )
        above_m = np.nan_to_num(ecef_to_geodetic(position_m)[2] - ecef_to_geodetic(station_m)[2])
        # The air between the two heights delays a signal from the zenith by N·h0·1e-6·(1 − e^(−Δh/h0)), and its
        # uncertainty is the same with σ_N (ICAO Annex 10, Appendix B, 3.6.5.3).
        layer_m = scale_height_m * 1e-6 * -np.expm1(-(above_m / np.maximum(scale_height_m, 1.0)).clip(-5))
        own["troposphere_m2"] = (sigma_n * layer_m) ** 2
        own["ionosphere_m"] *= sigma_vig_mm_km
        # A message gives the P of only its first satellite, so the largest of the recording is taken for all of them.
        to_station_m = np.nan_to_num(np.linalg.norm(position_m - station_m, axis=1))
        own["ephemeris_m"] = to_station_m * (heard.station.ephemeris_p or 0.0)
        mapping = np.sqrt(troposphere_mapping_squared(np.degrees(np.arcsin(sin_aircraft.clip(-1, 1)))))
        # σ_vig is already in the places, since it changes with time.
        model = replace(self.model, sigma_vig_mm_km=1.0, k_ephemeris=float(k_ephemeris.max()))
        if heard.receivers > 1:
            k_ffmd, k_md = model.multipliers(_B_VALUES)
            model = replace(model, receivers=_B_VALUES, k_ffmd=k_ffmd, k_md=k_md)
        parameters = kernel_parameters(model, _B_VALUES if heard.receivers > 1 else 0)
        return (refractivity * layer_m)[:, None] * mapping, own, parameters
