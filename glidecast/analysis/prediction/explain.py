"""An epoch in a sentence: what became of it, and which satellites were lost to what."""

from __future__ import annotations

from collections.abc import Sequence

from glidecast.analysis.prediction.epoch import EpochDetail, SatelliteDetail, epoch_detail
from glidecast.analysis.prediction.result import Prediction
from glidecast.gbas.levels_kernel import MAX_D_VERTICAL_M
from glidecast.gbas.status import Status
from glidecast.orbits.pieces import Use
from glidecast.scene.constellation import Constellation
from glidecast.study.schema import Study


def explain_epoch(result: Prediction, epoch: int, detail: EpochDetail | None = None) -> str:
    """An epoch in a sentence: what became of it, and which satellites were lost to what.

    - `result`, `epoch`: as for epoch_detail.
    - `detail`: that epoch's EpochDetail, if it is at hand.

    Returns the sentence, which is for people and may be reworded. Raises IndexError if there is no such epoch.
    """
    detail = detail or epoch_detail(result, epoch)
    # Most satellites are under the mask at any time; it is a cause only for those that just were above it.
    before = epoch_detail(result, epoch - 1).named(Use.USED, Use.SCREENED) if epoch and detail.status else []
    lost = losses_text(detail, result.scene.constellation, before)
    sentence = f"{_outcome(detail)}; {lost or 'no satellite above the mask is lost'}."
    return f"{sentence} {forcing_text(detail, result.scene.study)}" if detail.forcing else sentence


def forcing_text(detail: EpochDetail, study: Study) -> str:
    """Return a sentence that says why the station has raised its broadcast values."""
    assert detail.forcing
    approach, subset, _, pair, error_m = detail.forcing
    sigma_vig_mm_km, factor = detail.broadcast
    raised = f"σ_vig to {sigma_vig_mm_km:.1f} mm/km" + (f" and σ_gnd {factor:.2f} times" if factor > 1 else "")
    where = f" on {study.approaches[approach].name}" if study.approaches[1:] else ""
    return (
        f"Screening raised {raised}: a front on {_listed(pair)} could cause an error of {error_m:.0f} m{where} for "
        f"an aircraft that uses only {', '.join(subset)}."
    )


def losses_text(detail: EpochDetail, constellation: Constellation, usable_before: Sequence[str] = ()) -> str:
    """Return words such as "G05 and G12 are lost to terrain at the station, G07 to the mask"."""
    by_cause: dict[str, list[str]] = {}
    for satellite in detail.satellites:
        unremarkable = satellite.use in (Use.MASK, Use.NO_ORBIT) and satellite.name not in usable_before
        if satellite.use != Use.USED and not unremarkable:
            by_cause.setdefault(_cause(satellite, detail, constellation), []).append(satellite.name)
    clauses: list[str] = []
    for cause, names in by_cause.items():
        verb = "" if clauses else " is lost" if len(names) == 1 else " are lost"
        clauses.append(f"{_listed(names)}{verb} to {cause}")
    return ", ".join(clauses)


def _cause(satellite: SatelliteDetail, detail: EpochDetail, constellation: Constellation) -> str:
    if satellite.use == Use.NOTICE:
        for outage in constellation.outages:
            if outage.satellite == satellite.name and outage.covers(detail.time):
                return outage.source
    return satellite.use.cause


def _outcome(detail: EpochDetail) -> str:
    usable = len(detail.named(Use.USED, Use.SCREENED))
    count = f"{usable} satellite" + ("s" if usable != 1 else "")
    if detail.status == Status.TOO_FEW:
        return f"With {count} there is no position"
    if detail.status == Status.FALLBACK:
        d_m = detail.vertical.bounds.d_m
        why = f"the D value, {d_m:.2f} m, exceeds {MAX_D_VERTICAL_M:g} m" if d_m > 0 else "the geometry fails screening"
        return f"With {count} {why}, so GAST D falls back to C"
    if detail.status == Status.UNSAFE and not detail.is_at_highest_values:
        return f"With {count} the aircraft lacks more than the station screened for, and a front could mislead it"
    if detail.status == Status.UNSAFE:
        return f"With {count} the station cannot raise its values enough to screen the threat out"
    if detail.status == Status.TOO_CRITICAL:
        critical = [
            satellite.name
            for satellite in detail.satellites
            if satellite.critical_vertical or satellite.critical_lateral
        ]
        return f"Of {count}, {len(critical)} are critical ({_listed(critical)}), more than the study allows"
    lateral = detail.vertical.level_m <= detail.vertical.limit_m and detail.status == Status.OVER_LIMIT
    axis, level = ("L", detail.lateral) if lateral else ("V", detail.vertical)
    verb = "exceeds" if detail.status == Status.OVER_LIMIT else "is within"
    if detail.status == Status.OVER_LIMIT and f"{level.level_m:.2f}" == f"{level.limit_m:.2f}":
        verb = "just exceeds"
    return f"With {count} the {axis}PL, {level.level_m:,.2f} m, {verb} the {axis}AL of {level.limit_m:.2f} m"


def _listed(names: Sequence[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)
