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

# A reference antenna seldom stands higher than the first above the ground. Above the second, its height is suspect.
_USUAL_MAST_M = 6.0
_SUSPECT_MAST_M = 60.0


def station_warnings(study: Study, ground: Ground, antenna_horizons_deg: Floats) -> list[Doubt]:
    """Return all the warnings about the station's antennas. `antenna_horizons_deg` has a row for each of them."""
    masts = zip(study.station.masts, antenna_horizons_deg, strict=True)
    warnings = [
        warning for mast, horizon_deg in masts for warning in antenna_warnings(study, ground, mast, horizon_deg)
    ]
    return [*warnings, *pattern_warnings(study.station), *_ignored_survey_warnings(study)]


def _ignored_survey_warnings(study: Study) -> list[Doubt]:
    """Return warnings about surveyed horizons that are not used, because no antenna stands where they were measured."""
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
        if mast.has_survey and not mast.survey_counts and all(survey.antenna is not mast for survey in ignored):
            sentence = (
                f"The horizon of {mast.title} was surveyed {mast.from_survey_m:,.0f} m from here, so it is not "
                "counted. Move the antenna back, or survey this place."
            )
            warnings.append(Doubt(Code.SURVEY_ELSEWHERE, sentence, f"{mast.key}.surveyed_at", Severity.CAUTION))
    return warnings


def antenna_warnings(study: Study, ground: Ground, mast: Mast, horizon_deg: Floats) -> list[Doubt]:
    """Return the warnings about where one antenna stands, and about its horizon."""
    antenna, setting = ground.top_of(mast), f"{mast.key}.height_m"
    warnings = place_warnings(ground, mast.title, antenna, setting)
    mast_m = antenna.height_m - float(ground.heights_at(antenna.lat_deg, antenna.lon_deg))
    if mast.height_m is not None and (mistaken := _ellipsoid_warnings(study, ground, mast)):
        warnings += mistaken
    elif mast_m > _SUSPECT_MAST_M:
        sentence = (
            f"{capital(mast.title)} is {mast_m:,.0f} m above the terrain, which makes its horizon low. "
            "Check that its height is in metres above sea level."
        )
        warnings.append(Doubt(Code.STATION_HIGH, sentence, setting, None if mast.height_m is None else Severity.VOID))
    if not mast.survey_counts:
        warnings += near_ground_warnings(ground, mast.title, antenna, np.maximum(horizon_deg, study.terrain.mask_deg))
    return warnings + survey_warnings(mast)


def _ellipsoid_warnings(study: Study, ground: Ground, mast: Mast) -> list[Doubt]:
    """Return a warning if an antenna's height seems to be above the ellipsoid rather than above sea level.

    A GNSS receiver gives heights above the ellipsoid, so this mistake is common. If there is no terrain, the height of
    a threshold stands in for that of the ground.
    """
    antenna = ground.top_of(mast)
    geoid_m = float(undulation_m(antenna.lat_deg, antenna.lon_deg))
    ground_m, under = float(ground.heights_at(antenna.lat_deg, antenna.lon_deg)), "the terrain"
    noise_m, severity = height_error_m(ground, antenna), None
    if math.isnan(ground_m):
        typed_m = [approach.height_m for approach in study.approaches if approach.height_m is not None]
        ground_m, under = (typed_m[0] if typed_m else math.nan), "the threshold"
        noise_m, severity = terrain_error_m(0.0), Severity.CAUTION
    over_m = antenna.height_m - ground_m
    # Height above sea level = height above the ellipsoid − geoid undulation. The mistake is likely if the mast has a
    # usual height only once the undulation is subtracted.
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
    """Return the warnings of an antenna's horizon file, and one for each wide gap in its typed horizon.

    A horizon runs straight from one pair to the next. Across more than 180°, a line above 5° is probably not meant.
    """
    if not station.survey_counts:
        return []
    warnings = list(horizon_file_warnings(station))
    pairs = sorted(station.horizon)
    for (from_deg, from_elevation_deg), (to_deg, to_elevation_deg) in zip(pairs, pairs[1:] + pairs[:1], strict=True):
        if (
            (to_deg - from_deg - 1e-9) % 360 > 180
            and to_deg != from_deg
            and min(from_elevation_deg, to_elevation_deg) > 5
        ):
            warnings.append(
                Doubt(
                    Code.SURVEY_GAP,
                    f"The surveyed horizon of {station.title} has no pair from {from_deg:g}° to {to_deg:g}°, so it "
                    "runs straight across, "
                    f"at over {min(from_elevation_deg, to_elevation_deg):g}°. Add low pairs where the sky is open.",
                )
            )
    return warnings
