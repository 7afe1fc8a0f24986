"""The fields of each message, in the order in which they are sent.

The added blocks of Type 2, and Type 11, follow another implementation. They were not checked against the standard.
"""

from __future__ import annotations

import numpy as np

from glidecast.geo.frames import FOOT_M
from glidecast.radio.messages.bits import Codes, MessageField

Layout = tuple[MessageField, ...]

ANGLE_STEP_DEG = 0.0005 / 3600
UNHEALTHY_GCID = 7

GBAS_ID = MessageField("gbas_id", "GBAS ID", 24, kind="name")
HEADER: Layout = (
    MessageField("identifier", "Block identifier", 8),
    GBAS_ID,
    MessageField("type", "Message type", 8),
    MessageField("length", "Block length", 8),
)

_MEASUREMENT_HEAD: Layout = (
    MessageField("z_count_s", "Z-count", 14, 0.1, "s"),
    MessageField("flag", "Additional message flag", 2),
    MessageField("source_count", "Number of sources", 5),
    MessageField("measurement_type", "Measurement type", 3),
    MessageField("ephemeris_p", "Ephemeris P", 8, 5e-6, "m/m", rounds="up"),
)
_SOURCE_ID = MessageField("source", "Ranging source", 8)
CORRECTION = MessageField("correction_m", "Correction", 16, 0.01, "m", signed=True)
RATE = MessageField("rate_m_s", "Rate of the correction", 16, 0.001, "m/s", signed=True)
SIGMA_GROUND = MessageField("sigma_gnd_m", "σ_gnd", 8, 0.02, "m", blank=(255, "invalid"), rounds="up")
B_VALUE = MessageField("b_m", "B value", 8, 0.05, "m", signed=True, blank=(-128, "not used"))
EPHEMERIS_P = _MEASUREMENT_HEAD[-1]

TYPE_1_HEAD: Layout = (
    *_MEASUREMENT_HEAD,
    MessageField("ephemeris_crc", "Ephemeris CRC", 16, kind="crc"),
    MessageField("availability_s", "Source availability", 8, 10, "s", blank=(255, "not given")),
)
TYPE_1_SOURCE: Layout = (
    _SOURCE_ID,
    MessageField("iod", "Issue of data", 8),
    CORRECTION,
    RATE,
    SIGMA_GROUND,
    *(B_VALUE._replace(key=f"b{receiver}_m") for receiver in range(1, 5)),
)
# The same fields as they lie in memory, for reading and writing millions of them.
SOURCE_CODES = np.dtype(
    [("source", "u1"), ("iod", "u1"), ("correction", "<i2"), ("rate", "<i2"), ("sigma", "u1"), ("b", "i1", 4)]
)
TYPE_11_HEAD: Layout = _MEASUREMENT_HEAD
TYPE_11_SOURCE: Layout = (
    _SOURCE_ID,
    CORRECTION,
    RATE,
    SIGMA_GROUND._replace(key="sigma_gnd_d_m"),
    SIGMA_GROUND._replace(key="sigma_gnd_30_m"),
)


def _multiplier(key: str, title: str) -> MessageField:
    return MessageField(key, f"K ephemeris, {title}", 8, 0.05, rounds="up")


TYPE_2: Layout = (
    MessageField("receivers", "Reference receivers", 2, choices=(2, 3, 4, None), blank=(3, "not applicable")),
    MessageField("gad", "Ground accuracy designator", 2, choices=("A", "B", "C")),
    MessageField("spare_1", "", 1),
    MessageField("gcid", "Continuity and integrity designator", 3),
    MessageField(
        "magnetic_variation_deg", "Magnetic variation", 11, 0.25, "°", signed=True, blank=(-1024, "true bearings")
    ),
    MessageField("spare_2", "", 5),
    MessageField("sigma_vig_mm_km", "σ_vig", 8, 0.1, "mm/km", rounds="up"),
    MessageField("refractivity", "Refractivity", 8, 3, zero=400, signed=True),
    MessageField("scale_height_m", "Scale height", 8, 100, "m"),
    MessageField("sigma_n", "Refractivity σ", 8, rounds="up"),
    MessageField("lat_deg", "Reference point latitude", 32, ANGLE_STEP_DEG, "°", signed=True, kind="lat"),
    MessageField("lon_deg", "Reference point longitude", 32, ANGLE_STEP_DEG, "°", signed=True, kind="lon"),
    MessageField("ellipsoid_height_m", "Reference point ellipsoid height", 24, 0.01, "m", signed=True),
)
ADDED_BLOCK_1: Layout = (
    MessageField("rsds", "Reference station selector", 8, blank=(255, "no positioning service")),
    MessageField("max_use_km", "Maximum use distance", 8, 2, "km", blank=(0, "no limit"), rounds="up"),
    _multiplier("k_gps_positioning", "GPS positioning"),
    _multiplier("k_gps_approach", "GPS approach"),
    _multiplier("k_glonass_positioning", "GLONASS positioning"),
    _multiplier("k_glonass_approach", "GLONASS approach"),
)
SLOTS = MessageField("slots", "Time slots", 8, kind="slots")
# By number. Each of these starts with its length and its number.
LATER_BLOCKS: dict[int, Layout] = {
    3: (
        _multiplier("k_gps_gast_d", "GPS GAST D"),
        _multiplier("k_glonass_gast_d", "GLONASS GAST D"),
        MessageField("sigma_vig_d_mm_km", "σ_vig for GAST D", 8, 0.1, "mm/km", rounds="up"),
        MessageField("y_eig_m", "Y_EIG", 5, 0.1, "m", rounds="up"),
        MessageField("m_eig_m_km", "M_EIG", 3, 0.1, "m/km", rounds="up"),
    ),
    4: (SLOTS,),
}
WHOLE_TYPE_2: Layout = (*TYPE_2, *ADDED_BLOCK_1, *LATER_BLOCKS[3], *LATER_BLOCKS[4])

TCH_STEPS_M = {"ft": 0.1 * FOOT_M, "m": 0.05}
FAS: Layout = (
    MessageField("operation_type", "Operation type", 4),
    MessageField("sbas_provider", "SBAS provider", 4),
    MessageField("airport", "Airport", 32, kind="name"),
    MessageField("runway", "Runway", 8, kind="runway"),
    MessageField("performance_designator", "Performance designator", 3),
    MessageField("route", "Route indicator", 5, kind="route"),
    MessageField("rpds", "Selector (RPDS)", 8),
    MessageField("path_id", "Path identifier", 32, kind="name"),
    MessageField("lat_deg", "Threshold latitude", 32, ANGLE_STEP_DEG, "°", signed=True, kind="lat"),
    MessageField("lon_deg", "Threshold longitude", 32, ANGLE_STEP_DEG, "°", signed=True, kind="lon"),
    MessageField("ellipsoid_height_m", "Threshold ellipsoid height", 16, 0.1, "m", zero=-512),
    MessageField("fpap_delta_lat_deg", "Alignment point Δ latitude", 24, ANGLE_STEP_DEG, "°", signed=True, kind="lat"),
    MessageField("fpap_delta_lon_deg", "Alignment point Δ longitude", 24, ANGLE_STEP_DEG, "°", signed=True, kind="lon"),
    MessageField("tch_m", "Crossing height", 15, TCH_STEPS_M["m"], "m"),
    MessageField("tch_unit", "Crossing height unit", 1, choices=("ft", "m")),
    MessageField("gpa_deg", "Glide path angle", 16, 0.01, "°"),
    MessageField("course_width_m", "Course width", 8, 0.25, "m", zero=80),
    MessageField("length_offset_m", "Length offset", 8, 8, "m", blank=(255, "not given")),
)
SBAS_LIMITS: Layout = (MessageField("hal_m", "HAL", 8, 0.2, "m"), MessageField("val_m", "VAL", 8, 0.2, "m"))
# In a Type 4 data set these follow the FAS block, outside its CRC.
GBAS_LIMITS: Layout = (
    MessageField("fasval_m", "FASVAL", 8, 0.1, "m", blank=(255, "do not use vertical guidance"), rounds="down"),
    MessageField("faslal_m", "FASLAL", 8, 0.2, "m", blank=(255, "do not use the approach"), rounds="down"),
)


def fas_fields(codes: Codes) -> dict[str, MessageField]:
    """Return the fields of a FAS block and of its limits by key, with the steps that two of its own codes choose."""
    fields = {field.key: field for field in (*FAS, *SBAS_LIMITS, *GBAS_LIMITS)}
    if codes.get("tch_unit") == 0:
        fields["tch_m"] = fields["tch_m"]._replace(step=TCH_STEPS_M["ft"])
    if codes.get("performance_designator") == 0:  # An approach with vertical guidance (APV) has twice the range.
        fields["fasval_m"] = fields["fasval_m"]._replace(step=0.2)
    return fields
