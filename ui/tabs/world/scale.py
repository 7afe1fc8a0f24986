"""The colour scale of a world map, and its ticks."""

from __future__ import annotations

import math

import numpy as np

from glidecast.analysis.world.grid import Layer
from glidecast.runtime.arrays import Floats, Ints

# Smaller probabilities than this share of the greatest all take the lowest colour.
_LOG_RANGE = 1e-12


def colours(fractions: Floats) -> Ints:
    """Return RGBA colours from viridis, which suits any colour vision. NaN becomes transparent."""
    import pyqtgraph

    table = pyqtgraph.colormap.get("viridis").getLookupTable(nPts=256, alpha=True)
    rgba: Ints = table[np.round(np.nan_to_num(fractions) * 255).astype(int)]
    rgba[np.isnan(fractions)] = 0
    return rgba


def round_step(least: float, multiples: tuple[float, ...] = (1, 2, 5, 10)) -> float:
    decade = 10.0 ** math.floor(math.log10(least))
    return next(multiple * decade for multiple in multiples if multiple * decade >= least * (1 - 1e-9))


def multiples_within(step: float, low: float, high: float) -> list[float]:
    return [step * count for count in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


class Scale:
    """A scale that runs from the layer's smallest value to its largest."""

    def __init__(self, layer: Layer) -> None:
        self._factor = 100.0 if layer.unit == "%" else 1.0
        known = layer.values[np.isfinite(layer.values)].astype(float)
        self.empty = not known.size
        self._logarithmic = layer.logarithmic and bool(np.any(known > 0))
        self._floor = max(known[known > 0].min(), known.max() * _LOG_RANGE) if self._logarithmic else -math.inf
        self._clipped = bool(np.any(known < self._floor))
        placed = self._placed(known) if known.size else np.zeros(1)
        self._low, self._high = float(placed.min()), float(placed.max())
        if self._logarithmic:
            self._low, self._high = math.floor(self._low), math.floor(self._high) + 1
        self.uniform = math.isclose(self._low, self._high, rel_tol=1e-12)

    def fractions(self, values: Floats) -> Floats:
        along = np.full(values.shape, 0.5) if self.uniform else (self._placed(values) - self._low) / self._span
        return np.where(np.isfinite(values), along, np.nan)

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """Return each tick as its fraction of the scale and its text."""
        if self.uniform:
            return [] if self.empty else [(0.5, f"{self._low:.7g}")]
        step = round_step(max(self._span / max(most, 5), 1.0 * self._logarithmic))
        decimals = max(-math.floor(math.log10(step)), 0)
        return [
            (
                (at - self._low) / self._span,
                ("≤ " if self._clipped and at == self._low else "") + f"1e{at:.0f}"
                if self._logarithmic
                else f"{at:.{decimals}f}",
            )
            for at in multiples_within(step, self._low, self._high)
        ]

    @property
    def _span(self) -> float:
        return self._high - self._low

    def _placed(self, values: Floats) -> Floats:
        return np.log10(np.maximum(values, self._floor)) if self._logarithmic else values * self._factor
