"""Alert limits along the final approach (Wang et al. 2014, Table 1)."""

import numpy as np

from glidecast.runtime.arrays import Floats


def vertical_limit_m(fasval_m: float, gpa_deg: float, range_to_gpip_m: Floats) -> Floats:
    height_m = np.sin(np.radians(gpa_deg)) * range_to_gpip_m
    return np.asarray(fasval_m + np.clip(0.095965 * height_m - 5.85, 0, 33.35))


def lateral_limit_m(faslal_m: float, distance_to_threshold_m: Floats) -> Floats:
    return np.asarray(faslal_m + np.clip(0.0044 * distance_to_threshold_m - 3.85, 0, 29.15))
