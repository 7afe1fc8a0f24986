"""What an operation requires, and the probabilities that follow (Martineau et al. 2009, Tables 5 to 7)."""

import math
from typing import NamedTuple

APPROACH_S = 150.0
HOUR_S = 3600.0
# Smaller probabilities are given as this: zero would claim more than a Gaussian model can know.
FLOOR = 1e-30


class Operation(NamedTuple):
    """A limit that does not apply is infinite."""

    name: str
    hal_m: float
    val_m: float
    integrity_risk: float  # In one exposure.
    false_alert_rate: float  # In one exposure.
    exposure_s: float
    # ARAIM's further tests: the effective monitor threshold, and the vertical accuracy as a standard deviation.
    emt_m: float = math.inf
    accuracy_m: float = math.inf

    @property
    def vertical(self) -> bool:
        return math.isfinite(self.val_m)

    @property
    def exposure(self) -> str:
        return "hour" if self.exposure_s == HOUR_S else "approach"

    def false_alert_per_test(self, correlation_s: float) -> float:
        """Tests are independent once in each correlation time."""
        return self.false_alert_rate * min(correlation_s / self.exposure_s, 1.0)


OPERATIONS = {
    "rnp-0.3": Operation("RNP 0.3", 556.0, math.inf, 1e-7, 1e-5, HOUR_S),
    "apv-i": Operation("APV I", 40.0, 50.0, 2e-7, 2e-5, APPROACH_S),
    "lpv-200": Operation("LPV-200", 40.0, 35.0, 1e-7, 2e-5, APPROACH_S, emt_m=15.0, accuracy_m=1.87),
}


def required_missed_detection(
    integrity_risk: float, satellites: int, p_sat: float, common_mode_risk: float = 0.0
) -> tuple[float | None, float | None]:
    """For single faults: if there are no others, and if multiple faults are all missed. None if nothing will do."""
    exactly = [math.comb(satellites, k) * p_sat**k * (1 - p_sat) ** (satellites - k) for k in range(1, satellites + 1)]
    if not exactly:
        return None, None
    left = integrity_risk - math.fsum(exactly[1:]) - common_mode_risk
    return min(integrity_risk / exactly[0], 1.0), min(left / exactly[0], 1.0) if left > 0 else None
