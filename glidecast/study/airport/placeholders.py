"""Approaches from the runway list, which stand in until published ones are imported."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from glidecast.geo.frames import bearing_and_distance
from glidecast.study.airport.airports import UNSURVEYED
from glidecast.study.edits import with_values
from glidecast.study.schema import Study
from glidecast.study.tables.places import Approach
from glidecast.study.validation import Key

FROM_A_MAP = (
    "The threshold and course come from OpenStreetMap and the elevation from the OurAirports list, and all are "
    "unsurveyed. The glide path is a default. Replace them with published values before you rely on a result."
)
_SAME_RUNWAY_M = 75.0


def placeholders_under(study: Study, published: Sequence[Approach]) -> dict[str, str]:
    """Return, by the name of each approach from the runway list, the name of a published one to the same runway end."""
    found: dict[str, str] = {}
    for listed in (approach for approach in study.approaches if _is_placeholder(approach)):
        rivals = [
            (_apart_m(listed, approach), approach.name) for approach in published if not _is_placeholder(approach)
        ]
        if rivals and min(rivals)[0] < math.inf:
            found[listed.name] = min(rivals, key=lambda rival: rival[0])[1]
    return found


def without_placeholders(study: Study, replaced: Mapping[str, str]) -> Study:
    """Return the study without the approaches in `replaced`, which comes from placeholders_under.

    Their points go over to the published approaches. Their waivers do not, because they were given for another path.
    """
    heirs: dict[Key, str] = {}
    for index, point in enumerate(study.points):
        own = study.approach_named(point.approach).name
        heirs["point", index, "approach"] = replaced.get(own, own)
    kept = [approach for approach in study.approaches if approach.name not in replaced]
    waivers = [waiver for waiver in study.waivers if waiver.approach not in replaced]
    return with_values(with_values(study, heirs), {("approach",): kept, ("waiver",): waivers})


def _is_placeholder(approach: Approach) -> bool:
    """Return whether the approach comes from the runway list or a map. Its glide path may have been typed since."""
    return any(caution.partition(". ")[0] in (approach.caution or "") for caution in (UNSURVEYED, FROM_A_MAP))


def _apart_m(listed: Approach, published: Approach) -> float:
    """Return the distance in metres between two thresholds, or infinity unless they belong to the same runway end.

    Names alone cannot tell, because runways are renumbered. Positions alone cannot either, because an offset final
    approach has its threshold beside the runway.
    """
    bearing_deg, distance_m = map(
        float, bearing_and_distance(listed.lat_deg, listed.lon_deg, published.lat_deg, published.lon_deg)
    )
    aside_m = distance_m * abs(math.sin(math.radians(bearing_deg - listed.course_deg)))
    turn_deg = abs((published.course_deg - listed.course_deg + 180) % 360 - 180)
    same_name = (published.runway or "").lstrip("0") == (listed.runway or "?").lstrip("0")
    in_line = aside_m < _SAME_RUNWAY_M and turn_deg < 35
    return distance_m if distance_m < 2000 and (same_name or in_line) else math.inf
