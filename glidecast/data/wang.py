"""The figures of Tables 4 to 11 of Wang, Macabiau, Zhang and Escher (2014), GPS Solutions 18(1), 27-40."""

from __future__ import annotations

from typing import NamedTuple


class Case(NamedTuple):
    """One of the paper's simulations."""

    service: str
    case: int
    point: int = 0  # 0 for the approach flown back to back.
    filter_rule: bool = True
    open_sky: bool = False
    real_orbits: bool = False
    latitude_deg: float | None = None


class PaperTable(NamedTuple):
    number: int
    title: str
    columns: tuple[str, ...]
    rows: dict[str, tuple[Case, tuple[float | None, ...]]]


# GAD, receivers, and AAD and AMD (Table 3).
EQUIPMENT = {("C", 1): ("C", 4, "B"), ("C", 2): ("B", 3, "A"), ("D", 1): ("C", 4, "B"), ("D", 2): ("C", 3, "B")}
EQUATOR_DEG, CHICAGO_DEG, ANCHORAGE_DEG = 0.0, 41.9781, 64.1744

_SPREADS = ("vpl_max_m", "vpl_min_m", "vpl_mean_m", "satellites_max", "satellites_min", "satellites_mean")
_FALLBACK = ("fallback_epochs", "fallback_percent", "availability_percent")
_FLOWN = ("unavailable_approaches", "approaches", "unavailable_percent")
_AT_POINT = ("vpl_mean_m", "satellites_mean", *_FALLBACK)
_ON_PATH = ("vpl_mean_m", "satellites_mean", *_FLOWN)

# What Tables 6 to 11 vary from.
_POINT_2 = Case("D", 2, 2), (5.10, 7.00, 530, 0.613, 99.385)
_POINT_3 = Case("D", 2, 3), (3.81, 6.95, 211, 0.244, 99.747)
_PATH_C = Case("C", 2), (4.89, 6.76, 6, 788, 0.76)
_PATH_D = Case("D", 2), (5.14, 6.75, 16, 666, 2.40)

TABLES = (
    PaperTable(4, "Single points", (*_SPREADS, *_FALLBACK), {
        "C, point 1, case 1": (Case("C", 1, 1), (25.78, 2.10, 4.65, 10, 4, 6.99, None, None, 99.999)),
        "C, point 1, case 2": (Case("C", 2, 1), (27.76, 2.74, 5.39, 10, 4, 6.99, None, None, 99.999)),
        "C, point 2, case 1": (Case("C", 1, 2), (31.24, 1.77, 3.51, 10, 4, 7.00, None, None, 99.999)),
        "C, point 2, case 2": (Case("C", 2, 2), (34.21, 2.46, 4.33, 10, 4, 7.00, None, None, 99.999)),
        "D, point 1, case 1": (Case("D", 1, 1), (24.80, 3.43, 6.16, 10, 4, 6.99, 210, 0.243, 99.756)),
        "D, point 1, case 2": (Case("D", 2, 1), (24.80, 3.43, 6.16, 10, 4, 6.99, 210, 0.243, 99.756)),
        "D, point 2, case 1": (Case("D", 1, 2), (18.74, 3.12, 5.10, 10, 4, 7.00, 530, 0.613, 99.385)),
        "D, point 2, case 2": (Case("D", 2, 2), (18.75, 3.12, 5.10, 10, 4, 7.00, 530, 0.613, 99.385)),
        "D, point 3, case 1": (Case("D", 1, 3), (10.05, 2.59, 3.82, 9, 4, 6.95, 211, 0.244, 99.747)),
        "D, point 3, case 2": (Case("D", 2, 3), (10.05, 2.57, 3.81, 9, 4, 6.95, 211, 0.244, 99.747)),
    }),
    PaperTable(5, "Repeated approaches", (*_SPREADS, *_FLOWN), {
        "C, case 1, filter rule": (Case("C", 1), (1781.22, 1.36, 4.01, 10, 4, 6.76, 6, 788, 0.76)),
        "C, case 1, no rule": (Case("C", 1, filter_rule=False), (1781.22, 1.40, 3.41, 10, 4, 7.00, 6, 788, 0.76)),
        "C, case 2, filter rule": (Case("C", 2), (1816.61, 2.20, 4.89, 10, 4, 6.76, 6, 788, 0.76)),
        "C, case 2, no rule": (Case("C", 2, filter_rule=False), (1816.61, 2.19, 4.25, 10, 4, 7.00, 6, 788, 0.76)),
        "D, case 1, filter rule": (Case("D", 1), (23.53, 2.58, 5.14, 10, 4, 6.75, 16, 666, 2.40)),
        "D, case 1, no rule": (Case("D", 1, filter_rule=False), (23.53, 2.57, 4.82, 10, 4, 7.00, 16, 666, 2.40)),
        "D, case 2, filter rule": (Case("D", 2), (23.53, 2.56, 5.14, 10, 4, 6.75, 16, 666, 2.40)),
        "D, case 2, no rule": (Case("D", 2, filter_rule=False), (23.53, 2.56, 4.82, 10, 4, 7.00, 16, 666, 2.40)),
    }),
    PaperTable(6, "Masking, at single points (GAST D, case 2)", _AT_POINT, {
        "Point 2, terrain": _POINT_2,
        "Point 2, open sky": (Case("D", 2, 2, open_sky=True), (4.45, 7.61, 0, 0.0, 99.999)),
        "Point 3, terrain": _POINT_3,
        "Point 3, open sky": (Case("D", 2, 3, open_sky=True), (3.39, 7.61, 0, 0.0, 99.999)),
    }),
    # The paper's 7.61 satellites are those of a single point, so its open-sky flights had no filter rule.
    PaperTable(7, "Masking, on repeated approaches (case 2)", _ON_PATH, {
        "C, terrain": _PATH_C,
        "C, open sky, no rule": (Case("C", 2, filter_rule=False, open_sky=True), (3.55, 7.61, 0, 788, 0.0)),
        "D, terrain": _PATH_D,
        "D, open sky, no rule": (Case("D", 2, filter_rule=False, open_sky=True), (4.21, 7.61, 6, 666, 0.90)),
    }),
    PaperTable(8, "Constellation, at single points (GAST D, case 2)", _AT_POINT, {
        "Point 2, baseline": _POINT_2,
        "Point 2, real": (Case("D", 2, 2, real_orbits=True), (4.22, 9.03, 0, 0.0, 99.999)),
        "Point 3, baseline": _POINT_3,
        "Point 3, real": (Case("D", 2, 3, real_orbits=True), (3.24, 8.98, 0, 0.0, 99.999)),
    }),
    PaperTable(9, "Constellation, on repeated approaches (case 2)", _ON_PATH, {
        "C, baseline": _PATH_C,
        "C, real": (Case("C", 2, real_orbits=True), (2.87, 8.70, 3, 788, 0.38)),
        "D, baseline": _PATH_D,
        "D, real": (Case("D", 2, real_orbits=True), (4.25, 8.68, 13, 666, 1.95)),
    }),
    PaperTable(10, "Latitude, at single points (GAST D, case 2)", _AT_POINT, {
        "Point 2, equator": (Case("D", 2, 2, latitude_deg=EQUATOR_DEG), (4.48, 8.32, 0, 0.0, 99.999)),
        "Point 2, LinZhi": _POINT_2,
        "Point 2, Chicago": (Case("D", 2, 2, latitude_deg=CHICAGO_DEG), (5.12, 7.10, 554, 0.64, 99.307)),
        "Point 2, Anchorage": (Case("D", 2, 2, latitude_deg=ANCHORAGE_DEG), (4.81, 8.22, 0, 0.0, 99.999)),
        "Point 3, equator": (Case("D", 2, 3, latitude_deg=EQUATOR_DEG), (3.60, 7.93, 0, 0.0, 99.999)),
        "Point 3, LinZhi": _POINT_3,
        "Point 3, Chicago": (Case("D", 2, 3, latitude_deg=CHICAGO_DEG), (3.88, 6.80, 198, 0.229, 99.612)),
        "Point 3, Anchorage": (Case("D", 2, 3, latitude_deg=ANCHORAGE_DEG), (3.63, 7.72, 64, 0.074, 99.971)),
    }),
    PaperTable(11, "Latitude, on repeated approaches (case 2)", _ON_PATH, {
        "C, equator": (Case("C", 2, latitude_deg=EQUATOR_DEG), (3.50, 7.7431, 0, 788, 0.0)),
        "C, LinZhi": _PATH_C,
        "C, Chicago": (Case("C", 2, latitude_deg=CHICAGO_DEG), (4.79, 6.6297, 7, 788, 0.89)),
        "C, Anchorage": (Case("C", 2, latitude_deg=ANCHORAGE_DEG), (3.98, 7.5988, 2, 788, 0.25)),
        "D, equator": (Case("D", 2, latitude_deg=EQUATOR_DEG), (4.49, 7.7227, 1, 666, 0.15)),
        "D, LinZhi": _PATH_D,
        "D, Chicago": (Case("D", 2, latitude_deg=CHICAGO_DEG), (5.25, 6.6124, 17, 666, 2.55)),
        "D, Anchorage": (Case("D", 2, latitude_deg=ANCHORAGE_DEG), (4.59, 7.5846, 4, 666, 0.51)),
    }),
)  # fmt: skip
