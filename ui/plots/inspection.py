"""What a station broadcast and what a flight measured, each beside its prediction."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pyqtgraph as pg

from glidecast.runtime.arrays import Floats
from ui import theme
from ui.plots.chart import Bands, Chart, Curve

if TYPE_CHECKING:
    from glidecast.analysis.commissioning.flight import FieldInspection
    from glidecast.analysis.commissioning.sigmas import SigmaComparison


def _fit(pane: Any, *series: Floats) -> None:
    """Show the values from zero up, with room for the legend above them."""
    highest = float(np.fmax.reduce(np.concatenate([np.zeros(1), *series])))
    pane.setYRange(0, 1.35 * highest or 1.0, padding=0)


class SigmaTimeChart(Chart):
    left_digits = 5

    def __init__(self) -> None:
        super().__init__("Broadcast and predicted σ values")
        gradient = self.add_pane("σ_vig (mm/km)")
        ground = self.add_pane("σ_gnd (m)", "Time from the first message (min)")
        self.add_legend(gradient)
        self.add_legend(ground)
        self.sent = Curve(gradient, theme.ORANGE, "broadcast")
        self.predicted = Curve(gradient, theme.BLUE, "predicted", dashed=True)
        self.sent_ground = Curve(ground, theme.ORANGE), Curve(ground, theme.ORANGE, "broadcast, least and greatest")
        self.predicted_ground = Curve(ground, theme.BLUE, dashed=True), Curve(ground, theme.BLUE, "predicted", True)

    def show_sigmas(self, sigmas: SigmaComparison) -> None:
        predicted_m = sigmas.extremes_m(sigmas.predicted_sigma_gnd_m)
        if sigmas.ground_ratio is None:  # Without elevations, the prediction is a range from the zenith to the mask.
            least_m, greatest_m = (np.full(len(sigmas.time_s), end(sigmas.curve[1])) for end in (np.min, np.max))
            predicted_m = least_m, greatest_m
        series = (
            sigmas.sigma_vig_mm_km,
            sigmas.predicted_sigma_vig_mm_km,
            *sigmas.extremes_m(sigmas.sigma_gnd_m),
            *predicted_m,
        )
        # The last value holds for half a second more, so that even one message gives a line.
        minutes = np.append(sigmas.time_s - sigmas.time_s[0], np.ptp(sigmas.time_s) + 0.5) / 60
        self.set_x_range(0.0, float(minutes[-1]))
        curves = (self.sent, self.predicted, *self.sent_ground, *self.predicted_ground)
        for curve, values in zip(curves, series, strict=True):
            curve.set_data(minutes, np.append(values, values[-1]))
        _fit(self.panes[0], *series[:2])
        _fit(self.panes[1], *series[2:])


class SigmaElevationChart(Chart):
    left_digits = 5

    def __init__(self) -> None:
        super().__init__("σ_gnd by elevation")
        pane = self.add_pane("σ_gnd (m)", "Elevation (°)")
        self.add_legend(pane, 1)
        self.sent = pg.ScatterPlotItem(size=5, pen=None, brush=theme.ORANGE, name="broadcast")
        pane.addItem(self.sent, ignoreBounds=True)
        self.predicted = Curve(pane, theme.BLUE, "predicted, with every receiver", dashed=True)
        self.set_x_range(0.0, 90.0)

    def show_sigmas(self, sigmas: SigmaComparison) -> None:
        known = ~np.isnan(sigmas.elevation_deg)
        spots = np.unique(np.column_stack([np.round(sigmas.elevation_deg * 2) / 2, sigmas.sigma_gnd_m])[known], axis=0)
        self.sent.setData(*spots.T)
        self.predicted.set_data(*sigmas.curve)
        _fit(self.panes[0], spots[:, 1], sigmas.curve[1])


class FlightChart(Chart):
    def __init__(self) -> None:
        super().__init__("Measured and predicted field")
        pane = self.add_pane("Field (dBµV/m)", "Distance flown (km)")
        self.add_legend(pane)
        self.predicted = Curve(pane, theme.GREEN, "predicted", dashed=True)
        self.measured = Curve(pane, theme.BLUE, "measured")
        self.least = Curve(pane, theme.RED, "least allowed", dashed=True)
        self.stretches = Bands(pane)

    def show_flight(self, field: FieldInspection) -> None:
        x_km, least, known = field.along_m / 1000, field.limits_dbuv_m[0], ~np.isnan(field.predicted_dbuv_m)
        self.set_x_range(0.0, max(float(x_km[-1]), 0.1))
        # Each run is a line of its own.
        breaks = np.flatnonzero(field.starts_run)[1:]
        self.measured.set_data(np.insert(x_km, breaks, x_km[breaks]), np.insert(field.measured_dbuv_m, breaks, np.nan))
        is_drawn = known | ~field.is_predictable
        self.predicted.set_data(x_km[is_drawn], field.predicted_dbuv_m[is_drawn])
        self.least.set_data([0.0, max(float(x_km[-1]), 0.1)], [least] * 2)
        self.stretches.set_spans([(stretch.from_m / 1000, stretch.to_m / 1000) for stretch in field.stretches])
        every = np.concatenate([field.measured_dbuv_m, field.predicted_dbuv_m[known], [least]])
        self.panes[0].setYRange(every.min() - 4, every.max() + 0.25 * np.ptp(every) + 4, padding=0)
