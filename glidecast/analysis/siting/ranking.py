"""The order of sites: by availability, and where that cannot tell them apart, by what is easier to build."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from glidecast.analysis.siting.candidates import Candidate, Judged
from glidecast.scene.gbas import screening_of
from glidecast.study.schema import Study

# A score's accuracy, as a share of the unavailability; it is twice this under a threat.
_ACCURACY, _FINEST = 0.005, 1e-5
# Distances to a runway count as the same within such steps.
_STEP_M = 100.0


def accuracy(study: Study, availability: float) -> float:
    """Return the difference in availability below which two sites count as tied."""
    return max(_ACCURACY * (2 if screening_of(study) else 1) * (1 - availability), _FINEST)


def ranked(study: Study, sites: Sequence[Judged], most_of_grid: int | None = None) -> list[Judged]:
    """Return the sites in order, each with its rank, its tie and the reason for its rank.

    Of the grid's sites, only the first `most_of_grid` are kept.
    """
    left = sorted(sites, key=lambda site: -site.long_term_availability)
    groups: list[list[Judged]] = []
    while left:
        least = left[0].long_term_availability - accuracy(study, left[0].long_term_availability)
        groups.append(sorted((site for site in left if site.long_term_availability >= least), key=_ease))
        left = left[len(groups[-1]) :]
    surplus = [site for group in groups for site in group if site.source == "grid"][most_of_grid or len(sites) :]
    ordered: list[Judged] = []
    for group in ([site for site in group if site not in surplus] for group in groups):
        first = len(ordered) + 1
        for index, site in enumerate(group):
            why = _why_here(site, ordered[0] if first > 1 else None, bool(screening_of(study))) + _why_in_tie(
                group, index
            )
            ordered.append(replace(site, rank=first + index, tie=first if group[1:] else None, why=why))
    return ordered


def _ease(site: Candidate) -> tuple[bool, int, float]:
    return site.needs_study, round(site.runway_distance_m / _STEP_M), site.threshold_distance_m


def _why_here(site: Candidate, best: Candidate | None, screened: bool) -> str:
    """Return words on why a site ranks below the best. Distance matters little unless the station screens."""
    if best is None:
        return "Highest availability"
    loss = f"{100 * (best.long_term_availability - site.long_term_availability):.3f} points under the first"
    hidden_deg = float(site.horizon_deg.clip(5).mean() - best.horizon_deg.clip(5).mean())
    further_m = site.threshold_distance_m - best.threshold_distance_m
    causes = []
    if hidden_deg >= 0.1:
        causes.append(f"its horizon is {hidden_deg:.1f}° higher on average")
    if site.gad and site.gad < (best.gad or "C"):
        causes.append(f"its multipath allows only GAD {site.gad}")
    if further_m >= 300 and screened:
        causes.append(f"it is {further_m / 1000:.1f} km further from a threshold")
    return f"{loss}: {' and '.join(causes) or 'its sky and distance serve a little worse'}"


def _why_in_tie(group: Sequence[Candidate], index: int) -> str:
    site = group[index]
    place = f"{round(site.runway_distance_m, -1):,.0f} m from a runway" + (
        ", needs an aeronautical study" if site.needs_study else ""
    )
    if not group[1:]:
        return f"; {place}."
    if index and _ease(site)[:2] == _ease(group[index - 1])[:2]:
        return f"; tied, {place}, but further from the thresholds."
    return f"; tied, {place}." if index else f"; tied, and easiest to build: {place}."
