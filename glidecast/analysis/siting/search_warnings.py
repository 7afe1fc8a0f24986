"""What a user should be told about the outcome of a search."""

from __future__ import annotations

from collections.abc import Sequence

from glidecast.analysis.siting.candidates import Candidate
from glidecast.analysis.siting.result import SiteMap
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code
from glidecast.scene.ground import Ground
from glidecast.study.schema import Study


def of_the_best_site(site: Candidate) -> list[Doubt]:
    """Return the warnings of the best site, worded as warnings of the whole search."""
    return [
        warning.reworded(warning.replace("the station", "the best site"))
        if warning.code in (Code.TERRAIN_EDGE, Code.SURVEY_ELSEWHERE)
        else warning
        for warning in site.warnings
        if warning.code != Code.AERONAUTICAL_STUDY
    ]


def outcome_warnings(study: Study, site_map: SiteMap, ground: Ground, candidates: Sequence[Candidate]) -> list[Doubt]:
    warnings, positions = [], len(site_map.broken)
    if not candidates:
        counts = sorted(site_map.rejections.items(), key=lambda pair: -pair[1])
        reasons = "; ".join(f"{rule.phrase} ({count:,})" for rule, count in counts)
        detail = f" Of the {positions:,} positions, this many break each rule: {reasons}." if reasons else ""
        warnings.append(Doubt(Code.NO_LEGAL_SITE, f"No site meets every rule.{detail}"))
    if study.siting.grid and positions < study.siting.positions:
        warnings.append(
            Doubt(
                Code.SITING_GRID,
                f"The allowed ground is so small, or so scattered, that the grid has only {positions:,} positions, "
                f"{site_map.grid.spacing_m:,.1f} m apart.",
            )
        )
    if ground.surface is None:
        warnings.append(
            Doubt(Code.NO_TERRAIN, "With no terrain, sites differ only by distance, obstacles and surveyed horizons.")
        )
    if len({site.surveyed_horizon for site in candidates}) == 2:
        warnings.append(
            Doubt(
                Code.SITE_DOUBTFUL,
                "Only some sites have a surveyed horizon. The others may look better than they are, because coarse "
                "terrain does not show what stands within 100 m.",
            )
        )
    if any(site.gad not in (None, study.station.gad) for site in candidates):
        sentence = (
            f"Some sites are judged with their measured GAD, and the others with the station's {study.station.gad}."
        )
        warnings.append(Doubt(Code.SITE_DOUBTFUL, sentence, "siting.site"))
    for site in candidates[1:]:
        warnings += [
            warning.prefixed(f"Site {site.name!r}")
            for warning in site.warnings
            if warning.code == Code.STATION_ELLIPSOID
        ]
    for site in candidates:
        if site.above_ground_m is not None and not -0.05 <= site.above_ground_m <= 60 and site.source == "surveyed":
            warnings.append(
                Doubt(
                    Code.SITE_DOUBTFUL,
                    f"Site {site.name!r} is {site.above_ground_m:+,.1f} m from the terrain. Check its height.",
                )
            )
    return warnings
