"""The alert limits along the final approach."""

import numpy as np

from glidecast.runtime.arrays import Floats


def vertical_limit_m(fasval_m: float, gpa_deg: float, range_to_gpip_m: Floats) -> Floats:
    """Return the vertical alert limit (VAL) in metres, at these slant ranges from the glide path intercept point."""
    # VAL is FASVAL up to H = 60.96 m, then FASVAL + 0.095965·H − 5.85, and at most FASVAL + 33.35. H is sin GPA times
    # the slant range to the GPIP (Wang et al. 2014, Table 1).
    height_m = np.sin(np.radians(gpa_deg)) * range_to_gpip_m
    return np.asarray(fasval_m + np.clip(0.095965 * height_m - 5.85, 0, 33.35))


def lateral_limit_m(faslal_m: float, distance_to_threshold_m: Floats) -> Floats:
    """Return the lateral alert limit (LAL) in metres, at these horizontal distances from the threshold."""
    # LAL is FASLAL near the threshold, then FASLAL + 0.0044·d − 3.85, and at most FASLAL + 29.15.
    return np.asarray(faslal_m + np.clip(0.0044 * distance_to_threshold_m - 3.85, 0, 29.15))
