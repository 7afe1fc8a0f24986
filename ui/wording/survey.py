"""Surveys and replays in words, the same in the window, on the command line and in the report."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from glidecast.geo.notation import format_position
from glidecast.geo.time_scales import gps_s_to_utc
from glidecast.receiver.suitability import conclusion
from ui import wording

if TYPE_CHECKING:
    from glidecast import ReplayResult, SurveyResult

SITE_COLUMNS = (
    "Site", "Recorded", "Horizon known", "Highest horizon", "Multipath", "GAD", "Suitable", "Predicted availability",
    "Surveyed availability", "Horizons differ in",
)  # fmt: skip
BIN_COLUMNS = ("Elevation", "Samples", "C/N0", "Smoothed σ", "Ratio to GAD A", "Ratio to GAD B", "Ratio to GAD C")
SECTOR_COLUMNS = ("Azimuth", "Measured horizon", "Terrain horizon")
AVAILABILITY_NOTE = (
    "Each availability is the long-term figure of the worst approach, with the station on the site. The predicted "
    "one uses the terrain's horizon, and the surveyed one uses the measured horizon. Both use the study's own GAD."
)
_SUITABLE = {
    "suitable": "yes, for GAD {}",
    "marginal": "marginal for GAD {}",
    "unsuitable": "not for GAD {}",
    "not_shown": "not shown",
}


def gad(result: SurveyResult) -> str:
    """Return the GAD that the site supports, and how certain that is."""
    found = result.measurement
    if found.gad is None:
        return "not shown"
    worst, best = found.gad_range
    could_be = "" if worst == best else f": {worst} to {best}"
    return f"{found.gad} ({found.gad_confidence}{could_be})"


def headline(result: SurveyResult) -> str:
    if any(warning.voids for warning in result.measurement.warnings):
        return "This recording cannot be used as a survey of a site"
    return conclusion(result.suitability.outcome, result.station_gad)


def findings(result: SurveyResult) -> str:
    """Return the sentences that follow the headline: why the site is judged so, and what to do."""
    return result.suitability.sentence.removeprefix(f"{headline(result)}. ")


def overview(result: SurveyResult) -> str:
    """Return a sentence on the GAD and the horizon of the sky as a whole, or "" for a recording that is invalid."""
    found, horizon = result.measurement, result.measurement.horizon
    if any(warning.voids for warning in found.warnings):
        return ""
    supports = {None: "shows no GAD", "none": "is too poor for any GAD"}.get(found.gad) or f"supports GAD {gad(result)}"
    sky = f"its horizon is known in {horizon.known_share:.0%} of directions"
    if (highest_deg := horizon.obstruction_deg.max()) > 0:
        sky += f", and reaches {highest_deg:.0f}° at azimuth {horizon.obstruction_deg.argmax()}°"
    return f"Averaged over all azimuths, the site {supports}; {sky}."


def what_was_read(result: SurveyResult) -> str:
    found = result.measurement
    return (
        f"{found.format}: {found.epochs:,} epochs {found.interval_s:g} s apart, from "
        f"{wording.clock(gps_s_to_utc(found.first_gps_s))} UTC, at {format_position(*found.position[:2])}, "
        f"{found.position.height_m:,.1f} m above sea level. The satellites' directions come from {found.orbits}."
    )


def site_row(result: SurveyResult) -> tuple[str, ...]:
    found, against = result.measurement, result.against_study
    highest_deg = found.horizon.obstruction_deg.max()
    shares = (against.predicted_availability, against.measured_availability) if against else (None, None)
    return (
        result.name,
        wording.duration(found.recorded_s),
        f"{found.horizon.known_share:.0%}",
        f"{highest_deg:.1f}°" if highest_deg else "–",
        "–" if found.multipath_l1_rms_m is None else wording.metres(found.multipath_l1_rms_m),
        gad(result),
        _SUITABLE[result.suitability.outcome].format(result.station_gad),
        *("–" if share is None else wording.percent(share) for share in shares),
        wording.counted(len(against.sectors), "sector") if against else "–",
    )


def given(result: SurveyResult, to: str, with_gad: bool) -> str:
    """Return a sentence that says what `with_survey` has written into the study."""
    horizon = result.measurement.horizon
    parts = ["horizon"] if horizon.is_enough else []
    parts += [f"GAD {gad(result)}"] if with_gad else []
    unknown = f" In {1 - horizon.known_share:.0%} of directions, only the terrain is used."
    return (
        f"Gave the {' and '.join(parts)} of {result.name} to {to}, at the recording's place."
        f"{unknown if horizon.is_enough and horizon.known_share < 0.995 else ''}"
    )


def bin_rows(result: SurveyResult) -> list[tuple[str, ...]]:
    return [
        (
            f"{band.from_deg:g} to {band.to_deg:g}°",
            f"{band.samples:,}",
            "–" if band.cn0_db_hz is None else f"{band.cn0_db_hz:.1f} dB-Hz",
            "–" if band.sigma_m is None else wording.metres(band.sigma_m, 3),
            *([f"{ratio:.2f}" for ratio in band.ratios or ()] if band.is_judged else ["–"] * 3),
        )
        for band in result.measurement.bins
    ]


def sector_rows(result: SurveyResult) -> list[tuple[str, ...]]:
    return [
        (f"{sector.from_deg} to {sector.to_deg}°", f"{sector.measured_deg:.1f}°", f"{sector.predicted_deg:z.1f}°")
        for sector in (result.against_study.sectors if result.against_study else ())
    ]


def replay_headline(result: ReplayResult) -> str:
    if result.epochs_over_level is None:
        return f"The true position is not known, so the {result.solved_epochs:,} protection levels cannot be checked"
    if result.epochs_over_level:
        return (
            f"The error EXCEEDS its protection level at {result.epochs_over_level:,} of {result.judged_epochs:,} epochs"
        )
    return (
        f"The protection levels bound the error at all {result.judged_epochs:,} epochs; "
        f"at worst it is {result.largest_share:.0%} of its level"
    )


def replay_rows(result: ReplayResult) -> list[tuple[str, str]]:
    summary, models = result.summary(), result.assumptions
    rows = [("Epochs", f"{result.solved_epochs:,} solved of {result.epochs:,}, from {summary['start']}")]
    if rms_m := result.rms_enu_m:
        rows.append(("RMS error", "east {:.2f} m, north {:.2f} m, up {:.2f} m".format(*rms_m)))
        rows.append(("Vertical error", wording.spread(summary["vertical_error_m"], "m")))
    rows += [(name, wording.spread(summary[f"{name.lower()}_m"], "m")) for name in ("VPL", "LPL")]
    missed = sorted(result.not_tracked.items(), key=lambda pair: -pair[1])
    rows += [
        ("Predicted VPL", f"mean {wording.metres(summary['against_prediction']['mean_vpl_m'])}"),
        ("Usable satellites", wording.spread(summary["satellites"])),
        ("Not tracked", ", ".join(f"{name} ({count:,} epochs)" for name, count in missed[:3]) or "none"),
        ("Models", f"GAD {models['gad']} with {wording.counted(result.receivers, 'receiver')}, AAD {models['aad']}, "
                   f"AMD {models['amd']}, course {models['course_deg']:g}°, GPA {models['gpa_deg']:g}°"),
    ]  # fmt: skip
    if result.receivers > 1:
        rows.append(("Largest B value", wording.metres(float(np.max(result.largest_b_m[result.solved])))))
    return rows
