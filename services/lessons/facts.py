"""The facts that a lesson can check or quote. A lesson names them, and can reach nothing else."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from glidecast.analysis.assessment.outcome import Outcome
from glidecast.gbas.status import Status
from glidecast.orbits.pieces import Use
from glidecast.runtime.errors import InputError, nearest
from glidecast.study.changes.scenarios import setting_named
from glidecast.study.edits import value_at
from glidecast.study.fields import Setting
from glidecast.study.schema import Study
from glidecast.study.settings_text import find_key, format_value
from glidecast.study.validation import Key
from services.analyses import ANALYSES, RAIM, SURVEY

Value: TypeAlias = float | str | tuple[str, ...] | None
Kind = Literal["share", "length", "duration", "count", "number", "setting", "text", "names"]

_YES_NO = ("yes", "no")
_PARTS_OF_A_PROCEDURE = ("approach", "missed approach")
# The sources of facts that are only a part of a tab's result, each with its analysis and its attribute there.
_PARTS = {"raim": (RAIM, "levels"), "comparison": (RAIM, "comparison"), "survey": (SURVEY, "chosen")}


class Looking(NamedTuple):
    """What the learner has in view."""

    tab: str = ""
    point: str = ""
    axis: str = ""
    panel: str = ""
    played: bool = False


@dataclass(frozen=True)
class Snapshot:
    """The window at one moment. A result is here only if it is whole, at full resolution, and for this study."""

    study: Study
    window: Looking = Looking()  # noqa: RUF009 (immutable)
    point: Any = None
    long_term: float | None = None
    critical: Any = None
    flight: Any = None
    cursor: Any = None
    verdict: Any = None
    results: Mapping[str, Any] = field(default_factory=dict)  # Those of the other tabs, by the id of the analysis.

    def source(self, name: str) -> Any:
        """Return what the facts of this source are read from, or None if it is not there."""
        if name in _PARTS:
            analysis, attribute = _PARTS[name]
            return getattr(self.results.get(analysis.id), attribute, None)
        return getattr(self, name, self.results.get(name))


class NotReady(Exception):
    """The result that a fact comes from is not there. The argument is the name of the fact's source."""


class Fact(NamedTuple):
    title: str
    kind: Kind
    source: str  # A field of Snapshot, or the id of an analysis.
    take: Callable[[Any], Any]
    choices: tuple[str, ...] = ()
    unit: str = ""
    key: Key = ()  # Where the fact is a setting, this is its key in the study.
    former_choices: tuple[tuple[str, str], ...] = ()  # Each earlier spelling of a choice, with today's.

    @property
    def numeric(self) -> bool:
        return self.kind not in ("text", "names")

    def read(self, snapshot: Snapshot) -> Value:
        """Return the value, or None where there is no such figure, as for the VPL during a fallback."""
        source = snapshot.source(self.source)
        if source is None:
            raise NotReady(self.source)
        value = self.take(source)
        if isinstance(value, bool):
            return _YES_NO[not value]
        if value is None or not self.numeric:
            return tuple(value) if isinstance(value, list | tuple) else value
        return None if math.isnan(value) else float(value)


def _mean(values: Any) -> float | None:
    return None if np.isnan(values).all() else float(np.nanmean(values))


def _lost_s(result: Any) -> float:
    return float(result.seconds_of(result.status_code != 0))


def _largest_s_vert(moment: Any) -> float:
    return float(np.fmax.reduce([abs(satellite.s_vert) for satellite in moment.detail.satellites]))


def _critical(moment: Any) -> list[str]:
    return [satellite.name for satellite in moment.detail.satellites if satellite.critical_vertical]


def _controlled_part(clearance: Any) -> str | None:
    return clearance.controlling and _PARTS_OF_A_PROCEDURE[clearance.controlling.kind == "missed"]


def _site(site: Any) -> float | None:
    return site.long_term_availability if site else None


def _highest_deg(survey: Any) -> int:
    return round(float(survey.measurement.horizon.obstruction_deg.max()))


def _against(survey: Any, name: str, take: Callable[[Any], Any] = lambda value: value) -> Any:
    return survey.against_study and take(getattr(survey.against_study, name))


def _group(source: str, **facts: tuple[Any, ...]) -> dict[str, Fact]:
    return {f"{source}.{name}": Fact(title, kind, source, *rest) for name, (title, kind, *rest) in facts.items()}


def _compared(name: str) -> dict[str, Fact]:
    def figure(attribute: str) -> Callable[[Any], Any]:
        # Of a service's rows, the last is the one with vertical guidance.
        return lambda result: getattr([row for row in result.services if row.service == name][-1], attribute)

    facts = {
        "availability": (f"The share of approaches that {name} allows", "share", figure("availability")),
        "mean_vpl_m": (f"The mean VPL of {name}", "length", figure("mean_vpl_m")),
    }
    return _group("comparison", **{f"{name.lower()}_{key}": fact for key, fact in facts.items()})


FACTS: dict[str, Fact] = {
    "window.tab": Fact(
        "The open tab", "text", "window", lambda w: w.tab, tuple(analysis.title for analysis in ANALYSES),
        former_choices=tuple((title, analysis.title) for analysis in ANALYSES for title in analysis.former_titles),
    ),
    **_group(
        "window",
        point=("The chosen point", "text", lambda w: w.point),
        axis=("The chosen axis", "text", lambda w: w.axis, ("Vertical", "Lateral")),
        panel=("The page of At the cursor", "text", lambda w: w.panel, ("Sky", "Error budget")),
        played=("Playback to the end of an approach", "text", lambda w: w.played, _YES_NO),
    ),
    "placed.antennas": Fact("Reference antennas", "count", "study", lambda s: len(s.station.antennas)),
    "placed.sites": Fact("Candidate sites", "count", "study", lambda s: len(s.siting.sites)),
    "placed.broadcasts": Fact("Broadcast antennas", "count", "study", lambda s: len(s.broadcasts)),
    "point.long_term_availability": Fact("Long-term availability", "share", "long_term", float),
    "point.most_critical": Fact(
        "The largest number of critical satellites at once", "count", "critical", lambda counts: counts[:, 0].max()
    ),
    **_group(
        "point",
        availability=("Availability with no random outage", "share", lambda r: r.availability),
        outages=("The number of outages", "count", lambda r: len(r.outage_runs)),
        outage_s=("The time in outages", "duration", _lost_s),
        fallback_s=("The time in fallback", "duration", lambda r: r.fallback_epochs * r.step_s),
        mean_vpl_m=("The mean VPL", "length", lambda r: _mean(r.vpl_m)),
        mean_sigma_vig=("The mean broadcast σ_vig, in mm/km", "number", lambda r: r.sigma_vig_mm_km.mean()),
        max_vpl_m=("The highest VPL", "length", lambda r: np.fmax.reduce(r.vpl_m)),
        val_m=("The VAL", "length", lambda r: r.val_m),
        mean_lpl_m=("The mean LPL", "length", lambda r: _mean(r.lpl_m)),
        lal_m=("The LAL", "length", lambda r: r.lal_m),
        mean_satellites=("The mean number of satellites", "number", lambda r: r.satellites.mean()),
    ),
    **_group(
        "verdict",
        outcome=("The verdict's outcome", "text", lambda r: r.outcome.value,
                 tuple(outcome.value for outcome in Outcome)),
        availability=("The worst approach's availability", "share",
                      lambda r: r.long_term_availability if r.figures_are_valid else None),
        open=("The checks that need attention", "names",
              lambda r: list(dict.fromkeys(check.title.lower() for check in r.checks if not check.outcome.is_settled))),
    ),
    **_group(
        "flight",
        approaches=("The number of approaches flown", "count", lambda r: r.approaches),
        unavailable=("The number of unavailable approaches", "count", lambda r: r.unavailable_approaches),
        availability=("The share of available approaches", "share", lambda r: r.approach_available.mean()),
        first_val_m=("The VAL at the start of the path", "length", lambda r: r.step_limit_m()[0]),
    ),
    **_group(
        "cursor",
        time=("The time at the cursor", "text", lambda m: f"{m.detail.time:%H:%M:%S}"),
        hour=("The hour at the cursor", "count", lambda m: m.detail.time.hour),
        status=("The status at the cursor", "text", lambda m: m.detail.status.key,
                tuple(status.key for status in Status)),
        sentence=("The sentence under the plot", "text", lambda m: m.sentence),
        vpl_m=("The VPL at the cursor", "length", lambda m: m.detail.vertical.level_m),
        val_m=("The VAL at the cursor", "length", lambda m: m.detail.vertical.limit_m),
        satellites=("The number of usable satellites", "count", lambda m: len(m.detail.named(Use.USED, Use.SCREENED))),
        hidden=("The satellites lost to terrain", "names",
                lambda m: m.detail.named(Use.STATION_TERRAIN, Use.AIRCRAFT_TERRAIN)),
        screened=("The satellites screened out", "names", lambda m: m.detail.named(Use.SCREENED)),
        critical=("The vertically critical satellites", "names", _critical),
        largest_s_vert=("The largest s_vert, without its sign", "number", _largest_s_vert),
    ),
    **_group(
        "obstacles",
        can_be_flown=("Whether the path can be flown", "text", lambda r: r.can_be_flown, _YES_NO),
        och_m=("The OCH", "length", lambda r: r.och_m),
        approach_och_m=("The OCH from the approach obstacles alone", "length", lambda r: r.approach_och_m),
        allows_decision_height=("Whether the OCH allows the decision height", "text",
                                lambda r: r.allows_decision_height, _YES_NO),
        controlling=("The part that the controlling obstacle limits", "text", _controlled_part, _PARTS_OF_A_PROCEDURE),
    ),
    **_group(
        "siting",
        evaluated=("The number of positions searched", "count", lambda r: r.evaluated),
        legal=("The number of positions that meet every rule", "count", lambda r: r.legal),
        best_availability=("The best site's availability", "share", lambda r: _site(next(iter(r.candidates), None))),
        designs=("The number of designs", "count", lambda r: len(r.designs)),
        design_availability=("Design A's availability", "share", lambda r: _site(next(iter(r.designs), None))),
        present_availability=("The present station's availability", "share", lambda r: _site(r.present)),
    ),
    **_group(
        "raim",
        availability=("Availability on the RAIM tab", "share", lambda r: r.availability),
        mean_hpl_m=("The mean HPL on the RAIM tab", "length", lambda r: _mean(r.hpl_m)),
        mean_vpl_m=("The mean VPL on the RAIM tab", "length", lambda r: _mean(r.vpl_m)),
        hal_m=("The operation's HAL", "length", lambda r: r.hal_m),
        val_m=("The operation's VAL", "length", lambda r: r.val_m),
    ),
    **_group(
        "survey",
        name=("The chosen recording", "text", lambda r: r.name),
        gad=("The GAD that its site supports", "text", lambda r: r.gad, ("A", "B", "C", "none")),
        multipath_m=("Its multipath", "length", lambda r: r.multipath_l1_rms_m),
        highest_deg=("Its highest obstruction, in degrees", "count", _highest_deg),
        sectors=("The sectors that differ from the terrain", "count", lambda r: _against(r, "sectors", len)),
        predicted_availability=("Availability by terrain", "share", lambda r: _against(r, "predicted_availability")),
        measured_availability=("Availability as measured", "share", lambda r: _against(r, "measured_availability")),
    ),
    **_group(
        "configuration",
        channel=("The first approach's channel", "count", lambda r: r.approaches[0].channel if r.approaches else None),
        proposed=("The number of proposed values", "count", lambda r: r.proposed_count),
    ),
    **_group(
        "inspection",
        page=("The page of the Inspection tab", "text", lambda r: r.page, ("Messages", "σ values", "Replay", "Flight")),
        mistakes=("The number of fields that are not as planned", "count",
                  lambda r: len(r.verification.comparison.mistakes)),
        is_mistake=("Whether the chosen field is not as planned", "text",
                    lambda r: bool(r.chosen and not r.chosen.is_same), _YES_NO),
        error_m=("How far the chosen length is off", "length", lambda r: r.chosen_error_m),
        sigma_ratio=("The broadcast σ_gnd over the predicted one", "number",
                     lambda r: r.verification.sigmas and r.verification.sigmas.ground_ratio),
        over_level=("The replayed epochs whose error is over its level", "count",
                    lambda r: r.replay and r.replay.epochs_over_level),
    ),
    **_compared("GBAS"),
    **_compared("RAIM"),
    **_compared("ARAIM"),
}  # fmt: skip


def fact_named(name: str, study: Study) -> Fact:
    """Return the fact with this name, which is one of FACTS or a setting such as study.station.gad."""
    if not name.startswith("study."):
        if name not in FACTS:
            raise InputError(
                f"There is no fact named {name[:60]!r}", mend=f"The most similar name is {nearest(name[:60], FACTS)}"
            )
        return FACTS[name]
    dotted = name.removeprefix("study.")
    key, declared = find_key(study, dotted), setting_named(study, dotted)
    kind: Kind = "setting" if declared.type in (float, int) else "text"
    if declared.is_list and declared.kind not in ("pairs", "changes"):
        kind = "names"
    choices = _YES_NO if declared.type is bool else declared.choices
    return Fact(declared.title, kind, "study", partial(_setting, key, declared, kind), choices, declared.unit, key)


def _setting(key: Key, declared: Setting, kind: Kind, study: Study) -> Any:
    try:
        value = value_at(study, key)
    except LookupError:  # The learner has deleted its approach or point.
        return None
    if kind == "names":
        return [Path(name).name for name in value]
    return value if kind == "setting" or isinstance(value, bool) else format_value(declared, value) or None
