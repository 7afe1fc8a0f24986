"""The configuration and the inspection of a station, in words."""

from __future__ import annotations

from itertools import groupby
from typing import TYPE_CHECKING

from glidecast.analysis.assessment.outcome import CheckOutcome
from glidecast.analysis.commissioning.judging import judge_flight
from glidecast.geo.notation import format_position
from glidecast.geo.time_scales import gps_s_to_utc
from glidecast.radio.frequencies import COMMUNICATIONS_MHZ
from ui import wording

if TYPE_CHECKING:
    from glidecast import Configuration
    from glidecast.analysis.commissioning.comparison import ComparedField, Comparison
    from glidecast.analysis.commissioning.flight import FieldInspection, Stretch
    from glidecast.analysis.commissioning.flight_plan import PlannedRun
    from glidecast.analysis.commissioning.sigmas import SigmaComparison
    from glidecast.radio.frequencies import FrequencyUse

FREQUENCY_COLUMNS = ("Frequency (MHz)", "By the planning rules")
DIFFERENCE_COLUMNS = ("Of", "Field", "Planned", "Broadcast", "Remark")
FLOWN_COLUMNS = ("Approach", "Outcome", "Finding")
STRETCH_COLUMNS = ("Flown (km)", "Worst (dBµV/m)", "On", "At")
PLAN_COLUMNS = ("Run or place", "Height (m)", "Weakest (dBµV/m)", "Remark")
RULES = (
    "A frequency is free if it is 1 MHz from every navaid in range, and if no navaid within 361 km has it. "
    "The frequency manager decides."
)
SOURCES = (
    "A value from the study is the one that the predictions use. A published one was imported and is unchanged. "
    "A proposed one was chosen by Glidecast, and must be confirmed."
)
_OUTCOMES = {"fail": "fails", "not_checked": "not checked", "marginal": "marginal", "pass": "passes"}


def configuration_headline(result: Configuration) -> str:
    tuned = "has no frequency yet" if result.frequency_mhz is None else f"is on {_mhz(result.frequency_mhz)} MHz"
    proposed = f"{wording.counted(result.proposed_count, 'value is', 'values are')} only proposed"
    approaches = wording.counted(len(result.approaches), "approach", "approaches")
    return f"Station {result.gbas_id} {tuned}, with {approaches}" + f"; {proposed}" * bool(result.proposed_count)


def frequency_headline(result: Configuration) -> str:
    if result.free_frequencies_mhz is None:
        return "No frequency can be called free without a list of navaids."
    count = f"{len(result.free_frequencies_mhz)} of the {len(result.frequencies or ())} frequencies are free."
    if result.frequency_mhz is None:
        return count
    blockers = result.spectrum.blockers
    own = f"is blocked by {blockers[0].phrase}" if blockers else "is not blocked by any listed navaid"
    return f"{count} The station's own {own}."


def frequency_state(use: FrequencyUse) -> str:
    if use.blockers:
        more = f", and {len(use.blockers) - 1} more" if use.blockers[1:] else ""
        return f"Blocked by {use.blockers[0].phrase}{more}"
    return (
        f"Free, but above {COMMUNICATIONS_MHZ} MHz communications need a study"
        if use.needs_communications_study
        else "Free"
    )


def frequency_bands(result: Configuration) -> list[tuple[str, str]]:
    """Return a row for each run of neighbouring frequencies that are free, or that the same navaid blocks."""
    rows = []
    for _, group in groupby(result.frequencies or (), lambda use: use.blockers[:1] or use.needs_communications_study):
        first, *others = group
        span = _mhz(first.frequency_mhz) + (f" to {_mhz(others[-1].frequency_mhz)}" if others else "")
        rows.append((span, frequency_state(first._replace(blockers=first.blockers[:1]))))
    return rows


def comparison_answer(comparison: Comparison) -> tuple[CheckOutcome, str]:
    name, mistakes = f"Station {comparison.station.gbas_id}", len(comparison.mistakes)
    open_count = len(comparison.differences) - mistakes
    left_open = f"{wording.counted(open_count, 'field differs', 'fields differ')} from a value that is only proposed"
    if mistakes:
        differ = wording.counted(mistakes, "field differs", "fields differ")
        return CheckOutcome.FAIL, f"{name} does not broadcast what was planned: {differ}"
    if comparison.missing_types:
        types = " or ".join(f"Type {message_type}" for message_type in comparison.missing_types)
        return CheckOutcome.NOT_CHECKED, f"{name} could not be compared in full: the recording has no {types} message"
    if open_count:
        return CheckOutcome.MARGINAL, f"{name} agrees with all that the study gives, but {left_open}"
    return CheckOutcome.PASS, f"{name} broadcasts what was planned, in all {len(comparison.fields)} fields"


def what_was_heard(comparison: Comparison) -> str:
    station, log = comparison.station, comparison.log
    counts = ", ".join(f"{count:,} of Type {message_type}" for message_type, count in station.counts.items())
    span = (
        f", over {wording.duration(float(station.time_s[-1] - station.time_s[0]))}" if station.time_s[1:].size else ""
    )
    if station.is_dated:
        span += f" from {wording.clock(gps_s_to_utc(float(station.time_s[0])))} UTC"
    return f"{log.file.name}: {counts}{span}. Damaged blocks: {log.crc_failures:,}."


def difference_row(field: ComparedField) -> tuple[str, ...]:
    return field.owner, field.title, field.planned_text, field.found_text, field.remark or "Agrees" * field.is_same


def sigma_sentence(sigmas: SigmaComparison) -> str:
    summary, parts = sigmas.summary(), []
    if summary["sigma_vig_mm_km"]["mean"] is not None:
        sent, predicted = (summary[key]["mean"] for key in ("sigma_vig_mm_km", "predicted_sigma_vig_mm_km"))
        parts.append(f"The broadcast σ_vig averages {sent:.1f} mm/km, and the predicted one {predicted:.1f} mm/km.")
    if sigmas.ground_ratio is not None:
        parts.append(f"The broadcast σ_gnd is typically {sigmas.ground_ratio:.2f} times the predicted one.")
    elif len(sigmas.sigma_gnd_m):
        parts.append(
            f"The broadcast σ_gnd is {sigmas.sigma_gnd_m.min():.2f} to {sigmas.sigma_gnd_m.max():.2f} m, and the "
            f"predicted one {sigmas.curve[1].min():.2f} to {sigmas.curve[1].max():.2f} m."
        )
    return " ".join(parts)


def flight_answer(field: FieldInspection) -> tuple[CheckOutcome, str]:
    outcomes = [CheckOutcome(judge_flight(own, field.limits_dbuv_m).outcome) for own in field.approaches]
    worst = min(outcomes, key=list(CheckOutcome).index, default=CheckOutcome.NOT_CHECKED)
    which = f"{outcomes.count(worst)} of {wording.counted(len(outcomes), 'approach', 'approaches')}"
    return worst, {
        CheckOutcome.FAIL: f"The measured field is out of its limits on {which}",
        CheckOutcome.NOT_CHECKED: f"The flight does not cover {which}" if outcomes else "The study has no approach",
        CheckOutcome.MARGINAL: f"The measured field is only just enough on {which}",
    }.get(worst, "The measured field is within its limits on every approach")


def flight_figures(field: FieldInspection) -> str:
    text = f"Of {wording.counted(field.samples, 'sample')}, {field.under_limit:,} are under the limit."
    if field.mean_error_db is None:
        return text
    return f"{text} Measured less predicted: mean {field.mean_error_db:+.1f} dB, RMS {field.rms_error_db:.1f} dB."


def flown_rows(field: FieldInspection) -> list[tuple[str, str, str]]:
    findings = [(own.name, judge_flight(own, field.limits_dbuv_m)) for own in field.approaches]
    return [(name, _OUTCOMES[found.outcome], found.text) for name, found in findings]


def stretch_row(stretch: Stretch) -> tuple[str, ...]:
    return (
        f"{stretch.from_m / 1000:.1f} to {stretch.to_m / 1000:.1f}",
        f"{stretch.worst_dbuv_m:.1f}" + ", too strong" * stretch.is_too_strong,
        ", ".join(stretch.approaches) or "no judged segment",
        f"{format_position(stretch.lat_deg, stretch.lon_deg)}, {stretch.height_m:,.0f} m",
    )


def plan_row(run: PlannedRun) -> tuple[str, ...]:
    heights = dict.fromkeys(f"{height_m:,.0f}" for height_m in run.places.height_m[[0, -1]])
    weakest = "not known" if run.weakest_dbuv_m is None else f"{run.weakest_dbuv_m:.1f}"
    return run.name, " to ".join(heights), weakest, run.remark


def _mhz(frequency_mhz: float) -> str:
    """Return a frequency with three decimals, or with more if it has them."""
    return f"{frequency_mhz:.3f}" if round(frequency_mhz, 3) == frequency_mhz else f"{frequency_mhz:.10g}"
