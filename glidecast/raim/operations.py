"""What an operation requires, and the probabilities that follow (Martineau et al. 2009, Tables 5 to 7)."""

import math
from typing import NamedTuple

APPROACH_S = 150.0
HOUR_S = 3600.0
# Smaller probabilities are given as this: zero would claim more than a Gaussian model can know.
FLOOR = 1e-30


class Operation(NamedTuple):
    """The requirements of an operation. A limit that does not apply is infinite."""

    name: str
    hal_m: float
    val_m: float
    integrity_risk: float  # Per exposure, which is an hour or an approach.
    false_alert_rate: float  # Per exposure, which is an hour or an approach.
    exposure_s: float
    # ARAIM's further tests: the effective monitor threshold, and the vertical accuracy as a standard deviation.
    emt_m: float = math.inf
    accuracy_m: float = math.inf

    @property
    def vertical(self) -> bool:
        """Return whether the operation needs vertical guidance."""
        return math.isfinite(self.val_m)

    @property
    def exposure(self) -> str:
        """Return what the risks are per: "hour" or "approach"."""
        return "hour" if self.exposure_s == HOUR_S else "approach"

    def false_alert_per_test(self, correlation_s: float) -> float:
        """Return the probability of a false alert per test. There is one independent test in each correlation time."""
        return self.false_alert_rate * min(correlation_s / self.exposure_s, 1.0)


OPERATIONS = {
    "rnp-0.3": Operation(
        name="RNP 0.3", hal_m=556.0, val_m=math.inf, integrity_risk=1e-7, false_alert_rate=1e-5, exposure_s=HOUR_S
    ),
    "apv-i": Operation(
        name="APV I", hal_m=40.0, val_m=50.0, integrity_risk=2e-7, false_alert_rate=2e-5, exposure_s=APPROACH_S
    ),
    "lpv-200": Operation(
        name="LPV-200",
        hal_m=40.0,
        val_m=35.0,
        integrity_risk=1e-7,
        false_alert_rate=2e-5,
        exposure_s=APPROACH_S,
        emt_m=15.0,
        accuracy_m=1.87,
    ),
}


def required_missed_detection(
    integrity_risk: float, satellites: int, p_sat: float, common_mode_risk: float = 0.0
) -> tuple[float | None, float | None]:
    """Return two probabilities with which the fault of a single satellite may be missed.

    The first holds if there are no other faults. The second holds if multiple faults occur and are all missed. A figure
    is None if no probability meets the integrity risk.
    """
    # These are the binomial probabilities that exactly 1, 2, 3 and more satellites are faulty.
    exactly = [math.comb(satellites, k) * p_sat**k * (1 - p_sat) ** (satellites - k) for k in range(1, satellites + 1)]
    if not exactly:
        return None, None
    remaining_risk = integrity_risk - math.fsum(exactly[1:]) - common_mode_risk
    # P_md = risk / P(one fault), or (risk − P(multiple faults)) / P(one fault) (Martineau et al. 2009, Table 6).
    return min(integrity_risk / exactly[0], 1.0), min(remaining_risk / exactly[0], 1.0) if remaining_risk > 0 else None
