"""What a user should be told about the station's antennas: their heights, surroundings and surveys."""

from __future__ import annotations

import math

import numpy as np

from glidecast.geo.geoid import undulation_m
from glidecast.runtime.arrays import Floats
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code, Severity
from glidecast.scene.ground import Ground, horizon_file_warnings
from glidecast.scene.ground_checks import capital, height_error_m, near_ground_warnings, place_warnings, terrain_error_m
from glidecast.study.airport.antennas import pattern_warnings
from glidecast.study.airport.surveys import ignored_surveys
from glidecast.study.schema import Study
from glidecast.study.tables.station import Mast

_USUAL_MAST_M = 6.0


def station_warnings(study: Study, ground: Ground, antenna_horizons_deg: Floats) -> list[Doubt]:
    masts = zip(study.station.masts, antenna_horizons_deg, strict=True)
    warnings = [doubt for mast, horizon_deg in masts for doubt in antenna_warnings(study, ground, mast, horizon_deg)]
    return [*warnings, *pattern_warnings(study.station), *_ignored_survey_warnings(study)]


def _ignored_survey_warnings(study: Study) -> list[Doubt]:
    ignored = ignored_surveys(study)
    warnings = [
        Doubt(
            Code.SURVEY_ELSEWHERE,
            f"{nearest.problem} Move the antenna to that place, carry the survey over, or survey the new place.",
            f"{nearest.antenna.key}.surveyed_at",
        )
        for nearest in ignored[:1]
    ]
    for mast in study.station.masts:
        if mast.has_survey and not mast.survey_counts and all(one.antenna is not mast for one in ignored):
            sentence = (
                f"The horizon of {mast.title} was surveyed {mast.from_survey_m:,.0f} m from here, so it is not "
                "counted. Move the antenna back, or survey this place."
            )
            warnings.append(Doubt(Code.SURVEY_ELSEWHERE, sentence, f"{mast.key}.surveyed_at", Severity.CAUTION))
    return warnings


def antenna_warnings(study: Study, ground: Ground, mast: Mast, horizon_deg: Floats) -> list[Doubt]:
    """All that is doubtful about where an antenna stands, and about its horizon."""
    antenna, setting = ground.top_of(mast), f"{mast.key}.height_m"
    warnings = place_warnings(ground, mast.title, antenna, setting)
    mast_m = antenna.height_m - float(ground.heights_at(antenna.lat_deg, antenna.lon_deg))
    if mast.height_m is not None and (mistaken := _ellipsoid_warnings(study, ground, mast)):
        warnings += mistaken
    elif mast_m > 60:
        sentence = (
            f"{capital(mast.title)} is {mast_m:,.0f} m above the terrain, which makes its horizon low. "
            "Check that its height is in metres above sea level."
        )
        warnings.append(Doubt(Code.STATION_HIGH, sentence, setting, None if mast.height_m is None else Severity.VOID))
    if not mast.survey_counts:
        warnings += near_ground_warnings(ground, mast.title, antenna, np.maximum(horizon_deg, study.terrain.mask_deg))
    return warnings + survey_warnings(mast)


def _ellipsoid_warnings(study: Study, ground: Ground, mast: Mast) -> list[Doubt]:
    """A receiver gives heights above the ellipsoid. With no terrain, the threshold stands in for the ground."""
    antenna = ground.top_of(mast)
    geoid_m = float(undulation_m(antenna.lat_deg, antenna.lon_deg))
    ground_m, under = float(ground.heights_at(antenna.lat_deg, antenna.lon_deg)), "the terrain"
    noise_m, severity = height_error_m(ground, antenna), None
    if math.isnan(ground_m):
        typed_m = [approach.height_m for approach in study.approaches if approach.height_m is not None]
        ground_m, under = (typed_m[0] if typed_m else math.nan), "the threshold"
        noise_m, severity = terrain_error_m(0.0), Severity.CAUTION
    over_m = antenna.height_m - ground_m
    is_likely, would_be_likely = (
        -noise_m <= mast_m <= _USUAL_MAST_M + noise_m for mast_m in (over_m, over_m - geoid_m)
    )
    if is_likely or not would_be_likely:
        return []
    sentence = (
        f"{capital(mast.title)} is {abs(over_m):,.1f} m {'above' if over_m > 0 else 'under'} {under}, which matches "
        f"the geoid's {geoid_m:.1f} m here. Its height is probably above the ellipsoid: above sea level it would be "
        f"{antenna.height_m - geoid_m:,.1f} m. If the mast is that tall, give its height above the ground."
    )
    return [Doubt(Code.STATION_ELLIPSOID, sentence, f"{mast.key}.height_m", severity)]


def survey_warnings(station: Mast) -> list[Doubt]:
    """Of its file; and of its own pairs, where a high line is drawn across a wide gap."""
    if not station.survey_counts:
        return []
    warnings = list(horizon_file_warnings(station))
    pairs = sorted(station.horizon)
    for (from_deg, low_deg), (to_deg, high_deg) in zip(pairs, pairs[1:] + pairs[:1], strict=True):
        if (to_deg - from_deg - 1e-9) % 360 > 180 and to_deg != from_deg and min(low_deg, high_deg) > 5:
            warnings.append(
                Doubt(
                    Code.SURVEY_GAP,
                    f"{station.key}.horizon has no pair from {from_deg:g}° to {to_deg:g}°, so it runs straight across, "
                    f"at over {min(low_deg, high_deg):g}°. Add low pairs where the sky is open.",
                )
            )
    return warnings
