"""Code-tracking noise from the signals' spectra (Martineau et al. 2009, Tables 1 to 3)."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from glidecast.runtime.arrays import Floats

LIGHT_M_S = 299_792_458.0
SMOOTHING_S = 100.0


class Signal(NamedTuple):
    """A satellite signal, and the receiver that tracks it."""

    name: str
    carrier_hz: float
    chips_per_s: float
    front_end_hz: float  # The two-sided bandwidth of the front end.
    carrier_to_noise_db_hz: float  # At the tracking threshold, which allows for interference.
    integration_s: float
    split_spectrum: bool = False  # Whether the modulation is BOC(1,1), and not BPSK.
    spacing_chips: float = 0.25
    loop_hz: float = 1.0

    def density_s(self, frequency_hz: Floats) -> Floats:
        """Return the power spectral density in 1/Hz, scaled to a total power of 1 over all frequencies."""
        cycles = frequency_hz / self.chips_per_s
        shape = np.sinc(cycles / 2) * np.sin(np.pi * cycles / 2) if self.split_spectrum else np.sinc(cycles)
        return np.asarray(shape**2 / self.chips_per_s)


L1 = Signal(
    name="GPS L1 C/A",
    carrier_hz=1575.42e6,
    chips_per_s=1.023e6,
    front_end_hz=16e6,
    carrier_to_noise_db_hz=35.0,
    integration_s=0.02,
)
L5 = Signal(
    name="GPS L5",
    carrier_hz=1176.45e6,
    chips_per_s=10.23e6,
    front_end_hz=20e6,
    carrier_to_noise_db_hz=29.0,
    integration_s=0.02,
)
E1 = Signal(
    name="Galileo E1",
    carrier_hz=1575.42e6,
    chips_per_s=1.023e6,
    front_end_hz=20e6,
    carrier_to_noise_db_hz=36.5,
    integration_s=0.1,
    split_spectrum=True,
)
E5B = Signal(
    name="Galileo E5b",
    carrier_hz=1207.14e6,
    chips_per_s=10.23e6,
    front_end_hz=14e6,
    carrier_to_noise_db_hz=29.7,
    integration_s=0.1,
)
PAIRS = {"G": (L1, L5), "E": (E1, E5B)}


@cache
def tracking_noise_m(signal: Signal) -> float:
    """Return the σ in metres of an early-minus-late power loop that tracks this signal, before smoothing."""
    frequency_hz = np.linspace(-signal.front_end_hz / 2, signal.front_end_hz / 2, 8001)
    phase = np.pi * frequency_hz * signal.spacing_chips / signal.chips_per_s

    def over_band(weight: Floats) -> float:
        return float(np.trapezoid(signal.density_s(frequency_hz) * weight, frequency_hz))

    # σ² = B_L·(1 − B_L·T/2)·∫G·sin²φ / (C/N0·(2π·∫f·G·sin φ)²) × (1 + ∫G·cos²φ / (C/N0·T·(∫G·cos φ)²)), where G is the
    # spectrum and φ = π·f·spacing (Martineau et al. 2009). The paper omits the square on the last integral.
    carrier_to_noise_hz = 10 ** (signal.carrier_to_noise_db_hz / 10)
    loop_hz = signal.loop_hz * (1 - 0.5 * signal.loop_hz * signal.integration_s)
    gain_hz = 2 * np.pi * over_band(frequency_hz * np.sin(phase))
    coherent_s2 = loop_hz * over_band(np.sin(phase) ** 2) / (carrier_to_noise_hz * gain_hz**2)
    squaring_loss = 1 + over_band(np.cos(phase) ** 2) / (
        carrier_to_noise_hz * signal.integration_s * over_band(np.cos(phase)) ** 2
    )
    return LIGHT_M_S * math.sqrt(coherent_s2 * squaring_loss)


def ionosphere_free_m(system: str, upper_m: float, lower_m: float) -> float:
    """Return the σ in metres of a constellation's combined range, from independent errors on its two frequencies."""
    upper, lower = PAIRS[system]
    # The combined range is γ times the upper frequency's range minus γ − 1 times the lower's, with γ as `factor`.
    factor = 1 / (1 - (lower.carrier_hz / upper.carrier_hz) ** 2)
    return math.hypot(factor * upper_m, (factor - 1) * lower_m)


def smoothed_noise_m(system: str) -> float:
    """Return the σ in metres of the noise in a constellation's combined range, after smoothing."""
    # Smoothing divides the variance by twice its time constant in seconds (Martineau et al. 2009).
    return ionosphere_free_m(system, *map(tracking_noise_m, PAIRS[system])) / math.sqrt(2 * SMOOTHING_S)
