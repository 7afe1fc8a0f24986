"""Everything that a report shows, computed away from the window's thread."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import glidecast
from glidecast.analysis.assessment.constellations import almanac_files
from glidecast.analysis.assessment.judging_again import Trial
from glidecast.analysis.prediction.explain import explain_epoch
from glidecast.analysis.prediction.lost_flights import lost_flights
from glidecast.analysis.prediction.result import Prediction
from glidecast.analysis.raim.compare import Comparison
from glidecast.exchange.credits import terrain_credits
from glidecast.exchange.input_files import input_files, sha256
from glidecast.runtime.doubts import Doubt, merged
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor, Part, parts_by_cost, shares_of
from glidecast.scene.constellation import require_forecastable
from glidecast.scene.layout import Profile, path_profile
from glidecast.study.schema import Study
from glidecast.study.storage.file import study_text
from glidecast.study.storage.file_names import with_file_names

MAX_LISTED_OUTAGES = 40
# Roughly how long each part takes, for its share of the progress.
_COSTS = {"airport": 4.0, "approaches": 2.0, "siting": 20.0, "forecast": 3.0, "raim": 1.0, "survey": 2.0, "rest": 1.0}


class Finding(NamedTuple):
    """A prediction, with its most telling epoch and the cause of each of its first outages or runs of lost flights."""

    result: Any  # A PointResult or a RepeatedResult.
    epoch: int
    detail: glidecast.EpochDetail
    sentence: str
    causes: list[str]


class ApproachFindings(NamedTuple):
    decision: Finding
    flights: Finding
    profile: Profile


class InputFile(NamedTuple):
    name: str
    size_bytes: int
    sha256: str


@dataclass(frozen=True, eq=False)
class Findings:
    study: Study
    made: datetime
    airport: glidecast.Assessment | None
    approaches: list[ApproachFindings]
    points: list[Finding]
    siting: glidecast.SitingResult | None
    forecast: glidecast.ForecastResult | None
    raim: glidecast.RaimResult | None
    comparison: Comparison | None
    inputs: list[InputFile]
    credits: list[str]  # That the terrain's licence asks for.
    study_text: str  # With the files named as in `inputs`.
    coverage: glidecast.CoverageResult | None = None
    sheet: glidecast.SitingSheet | None = None  # Of the study's own antennas, or else of the search's best design.
    surveys: Sequence[glidecast.SurveyResult] = ()
    remedies: Sequence[Trial] = ()
    almanacs: Sequence[str] = ()  # Their names, as in `inputs`.
    left_out: Sequence[Doubt] = ()  # Why a section that was asked for is not there.

    @property
    def warnings(self) -> list[Doubt]:
        """Each once. One that is not said of the GBAS predictions names its section."""
        found = [*(finding for one in self.approaches for finding in (one.decision, one.flights)), *self.points]
        said = {text: text for text in (self.airport.warnings if self.airport else ())}
        said |= {text: text for finding in found for text in finding.result.warnings}
        others: list[tuple[str, Any]] = [
            ("Siting", self.siting),
            ("Forecast", self.forecast),
            ("RAIM", self.raim),
            ("Broadcast", self.coverage),
            ("Siting sheet", self.sheet),
        ]
        for title, result in [*others, ("In the comparison of GBAS, RAIM and ARAIM", self.comparison)]:
            for text in result.warnings if result else ():
                said.setdefault(text, text.prefixed(title))
        # The airport's warnings have every approach's caution, in one.
        own = self.airport.warnings if self.airport else list(said)
        kept = [text for key, text in said.items() if key.code != Code.APPROACH_CAUTION or key in own]
        return merged([*kept, *self.left_out])


def gather(
    study: Study,
    file: Path | None,
    sections: Collection[str],
    known: Mapping[str, Any],
    whole: Monitor,
    almanacs: Sequence[Path] = (),
) -> Findings:
    """`file` is the study's own, if it holds just this study. `known` has, by section, results already at hand."""
    almanacs, left_out = almanac_files(almanacs), []
    if "forecast" in sections:
        try:
            require_forecastable(study.orbits)
        except InputError as error:
            sections = set(sections) - {"forecast"}
            left_out.append(Doubt(Code.INPUT_LEFT_OUT, f"The forecast is left out. {error.problem}."))
    wanted = {"airport", "approaches", "rest", *sections} - {name for name, result in known.items() if result}
    costs = [cost * (name in wanted) for name, cost in _COSTS.items()]
    parts = dict(zip(_COSTS, parts_by_cost(whole, costs), strict=True))

    def section(name: str, compute: Any) -> Any:
        return (known.get(name) or compute(study, monitor=parts[name])) if name in sections else None

    airport, approaches, points = None, [], []
    if (study.station.placed and study.approaches) or not {"raim", "siting", "survey"} & set(sections):
        airport = known.get("airport") or glidecast.assess(study, almanacs=almanacs, monitor=parts["airport"])
        for approach, share in shares_of(parts["approaches"], "Flying the approaches", study.approaches):
            monitor = Part(share, "", 0, 0)
            decision = _finding(glidecast.predict_point(study, approach=approach.name, monitor=monitor), monitor)
            flights = _finding(glidecast.predict_repeated(study, approach.name, monitor=monitor), monitor)
            profile = path_profile(study, flights.result.scene.ground, flights.result.route.path)
            approaches.append(ApproachFindings(decision, flights, profile))
        monitor = Part(parts["approaches"], "", 1, 1)
        points = [_finding(glidecast.predict_point(study, one.name, monitor=monitor), monitor) for one in study.points]
    siting, forecast = section("siting", glidecast.search_sites), section("forecast", glidecast.forecast)
    raim = section("raim", glidecast.predict_raim)
    surveys = (
        section("survey", lambda _, monitor: glidecast.compare_surveys(study=study, monitor=monitor))
        if study.recordings
        else None
    )

    monitor = Part(parts["rest"], "", 0, 0)
    comparison = glidecast.compare_services(study, monitor=monitor) if raim and approaches else None
    coverage = glidecast.coverage(study, monitor=monitor) if study.broadcasts and study.approaches else None
    staked = study if airport and (study.station.antennas or study.broadcasts) else None
    if staked is None and siting and siting.designs:
        staked = siting.designs[0].applied_to(study)
    sheet = glidecast.siting_sheet(staked, monitor=monitor) if staked else None

    monitor.report("Checksums")
    files = list(dict.fromkeys([*filter(None, [file]), *input_files(study), *almanacs]))
    names = _short_names(files)
    inputs = [InputFile(names[one], one.stat().st_size, sha256(one, monitor)) for one in files if one.is_file()]
    text = study_text(with_file_names(study, lambda name: names.get(Path(name), Path(name).name)))
    return Findings(
        study,
        datetime.now(UTC),
        airport,
        approaches,
        points,
        siting,
        forecast,
        raim,
        comparison,
        inputs,
        terrain_credits(study),
        text,
        coverage,
        sheet,
        surveys or (),
        known.get("remedies") or (),
        [names[almanac] for almanac in almanacs],
        left_out,
    )


def _finding(result: Prediction, monitor: Monitor) -> Finding:
    if isinstance(result, glidecast.PointResult):
        result.compute_long_term_availability(monitor)
        result.compute_critical_satellites(monitor)
    epoch = result.telling_epoch()
    detail = glidecast.epoch_detail(result, epoch)
    if isinstance(result, glidecast.RepeatedResult):
        firsts = [lost.first_epoch for lost in lost_flights(result)]
    else:
        firsts = [first for first, _ in result.outage_runs]
    causes = [explain_epoch(result, first) for first in firsts[:MAX_LISTED_OUTAGES]]
    return Finding(result, epoch, detail, explain_epoch(result, epoch, detail), causes)


def _short_names(files: list[Path]) -> dict[Path, str]:
    """A report does not tell the author's folders, except the last where two files have one name."""
    names = [file.name for file in files]
    return {file: file.name if names.count(file.name) == 1 else f"{file.parent.name}/{file.name}" for file in files}
