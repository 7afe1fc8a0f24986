"""Everything that a report shows, computed away from the window's thread."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import glidecast
from glidecast.analysis.assessment.constellations import almanac_files
from glidecast.analysis.assessment.judging_again import Trial
from glidecast.exchange.credits import map_credits, terrain_credits
from glidecast.exchange.input_files import input_files, sha256
from glidecast.exchange.provenance import (
    NO_RESOLUTION,
    InputRecord,
    input_records,
    require_unchanged,
    short_names,
    stamps_of,
)
from glidecast.runtime.doubts import Doubt, merged
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor, Part, parts_by_cost
from glidecast.study.schema import Study
from glidecast.study.storage.file import load_study, study_text
from glidecast.study.storage.file_names import with_file_names
from glidecast.study.tables.conditions import NO_TERRAIN
from glidecast.study.tables.report import NOT_STATED
from services.analyses import AIRPORT, ANALYSES, OPTIONAL_IN_REPORT, SITING, Analysis, load_declared
from ui.map.study_layer import study_box
from ui.report import figures
from ui.report.blocks import Logo
from ui.report.chapter import Chapter, Request, Work
from ui.report.logo import read_logo
from ui.wording import checks

SomeChapter = TypeVar("SomeChapter", bound=Chapter)

# Roughly how many seconds these take, beside the chapters' own costs.
_VERDICT_COST, _FINISHING_COST = 4.0, 1.0


class Known(NamedTuple):
    """What the window has already computed for this very study."""

    verdict: glidecast.Assessment | None = None
    results: Mapping[Analysis, Any] = {}
    predictions: Mapping[tuple[str, str], Any] = {}  # As in a Request.
    stamps: Mapping[str, Hashable] = {}  # The state of the files that these results were computed from, by name.


class Plan(NamedTuple):
    """What a report will hold, before anything is computed."""

    request: Request
    sections: list[Analysis]
    chapters: list[tuple[type[Chapter], Analysis]]
    left_out: list[Doubt]
    has_the_verdict: bool

    @property
    def description(self) -> str:
        """Return sentences that say what is taken from the window, and what must still be computed."""
        work = [Work("the verdict", self.has_the_verdict)] if self.request.has_verdict else []
        for kind, analysis in self.chapters:
            work += kind.work(self.request, analysis) if kind.applies(self.request) else []
        at_hand = "; ".join(part.subject for part in work if part.is_at_hand)
        missing = "; ".join([*(part.subject for part in work if not part.is_at_hand), "the maps and the checksums"])
        lines = [f"Already computed: {at_hand or 'nothing'}.", f"Still to be computed: {missing}.", *self.left_out]
        return "\n".join(lines)


@dataclass(frozen=True, eq=False, kw_only=True)
class ReportContents:
    study: Study
    made: datetime
    verdict: glidecast.Assessment | None
    remedies: Sequence[Trial]
    map_base: figures.MapBase | None
    chapters: Sequence[Chapter]
    sections: Sequence[Analysis]  # The optional sections that the report has.
    left_out: Sequence[Doubt]  # Why a section that was asked for is not there.
    search: glidecast.SitingResult | None  # It tells which design was adopted, even if its section is left out.
    logo: Logo | None
    inputs: Sequence[InputRecord]
    almanacs: Sequence[str]  # The almanacs' names, as in `inputs`.
    credits: Sequence[str]  # The credits that the licences of the data ask for.
    study_text: str  # Its files are named as in `inputs`.

    def chapter(self, kind: type[SomeChapter]) -> SomeChapter | None:
        return next((chapter for chapter in self.chapters if isinstance(chapter, kind)), None)

    @property
    def has_gbas(self) -> bool:
        return self.verdict is not None or SITING in self.sections

    @cached_property
    def other_warnings(self) -> list[Doubt]:
        """The warnings that no check repeats."""
        warnings = merged(self.warnings if self.study.terrain.files else [NO_TERRAIN, *self.warnings])
        return checks.other_warnings(warnings, self.verdict.checks if self.verdict else ())

    @property
    def warnings(self) -> list[Doubt]:
        """Return each warning once. One that does not concern the GBAS predictions names its chapter."""
        said = {warning: warning for warning in (self.verdict.warnings if self.verdict else ())}
        found = [entry for chapter in self.chapters for entry in chapter.warnings()]
        for subject, warning in sorted(found, key=lambda entry: bool(entry[0])):
            # The verdict already has the cautions of all the approaches, in one warning.
            if not (self.verdict and warning.code == Code.APPROACH_CAUTION):
                said.setdefault(warning, warning.prefixed(subject) if subject else warning)
        return merged([*said.values(), *self.left_out])


def usual_sections(study: Study, text: str = "") -> list[Analysis]:
    """Return the optional sections that this study's report has by default. `text` is that of the study's file."""
    return [analysis for analysis in OPTIONAL_IN_REPORT if _chapters_of(analysis)[0].is_usual(study, text)]


def plan_of(study: Study, sections: Collection[Analysis], known: Known) -> Plan:
    """Return what a report with these optional sections will hold."""
    hindrances = {analysis: _chapters_of(analysis)[0].hindrance(study) for analysis in sections}
    sections = [analysis for analysis in OPTIONAL_IN_REPORT if analysis in sections and not hindrances[analysis]]
    unwanted = set(OPTIONAL_IN_REPORT) - set(sections)
    stands_alone = any(not _chapters_of(analysis)[0].needs_station for analysis in sections)
    request = Request(
        study,
        has_verdict=(study.station.placed and bool(study.approaches)) or not stands_alone,
        results={analysis: result for analysis, result in known.results.items() if analysis not in unwanted},
        predictions=known.predictions,
    )
    # Only the first chapter of an optional section is optional. Any others decide for themselves whether they apply.
    planned = [(kind, analysis) for analysis in ANALYSES for kind in _chapters_of(analysis)[analysis in unwanted :]]
    planned.sort(key=lambda entry: entry[0].order)
    left_out = [warning for warning in hindrances.values() if warning]
    return Plan(request, sections, planned, left_out, known.verdict is not None)


def gather(
    study: Study,
    file: Path | None,
    sections: Collection[Analysis],
    known: Known,
    monitor: Monitor,
    almanacs: Sequence[Path] = (),
) -> ReportContents:
    """Compute a report with these optional sections. `file` is the study's own, if it has one.

    Raises InputError if an input changes before the checksums are taken, since they must be those of the files that
    gave the figures.
    """
    almanacs = almanac_files(almanacs)
    logo = read_logo(study.report.logo) if study.report.logo else None
    stamps = {name: known.stamps.get(name, stamp) for name, stamp in stamps_of(study, almanacs).items()}
    request, sections, planned, left_out, _ = plan_of(study, sections, known)
    costs = [kind.cost * (analysis not in request.results) for kind, analysis in planned]
    for_verdict, *for_chapters, finishing = parts_by_cost(
        monitor, [0.0 if known.verdict else _VERDICT_COST, *costs, _FINISHING_COST]
    )

    verdict = None
    if request.has_verdict:
        verdict = known.verdict or glidecast.assess(study, almanacs=almanacs, monitor=for_verdict)
    chapters = [
        kind(request, part) for (kind, _), part in zip(planned, for_chapters, strict=True) if kind.applies(request)
    ]

    finishing = Part(finishing, "", 0, 0)
    finishing.report("Computing the checksums")
    names, box = short_names(list(dict.fromkeys([*input_files(study), *almanacs]))), study_box(study)
    contents = ReportContents(
        study=study,
        made=datetime.now(UTC),
        verdict=verdict,
        remedies=known.results[AIRPORT].trials if AIRPORT in known.results else (),
        map_base=box and figures.base_of(study, box, 1.4, finishing),
        chapters=chapters,
        sections=sections,
        left_out=left_out,
        search=request.results.get(SITING) or known.results.get(SITING),
        logo=logo,
        inputs=[*_own_file(study, file, finishing), *input_records(study, almanacs, finishing)],
        almanacs=[names[almanac] for almanac in almanacs],
        credits=[
            *(f"Terrain: {credit}" for credit in terrain_credits(study)),
            *(f"Airfield: {credit}" for credit in map_credits(study)),
        ],
        study_text=study_text(with_file_names(study, lambda name: names.get(Path(name), Path(name).name))),
    )
    require_unchanged(stamps)
    return contents


def _own_file(study: Study, file: Path | None, monitor: Monitor) -> list[InputRecord]:
    """Return the record of the study's file, but only if that holds exactly the study that was computed."""
    with suppress(InputError):
        if file and (checksum := sha256(file, monitor)) and load_study(file) == study:
            publisher = study.report.organisation or NOT_STATED
            return [
                InputRecord(file.name, "The study", publisher, NOT_STATED, NO_RESOLUTION, checksum, file.stat().st_size)
            ]
    return []


def _chapters_of(analysis: Analysis) -> list[type[Chapter]]:
    return [load_declared("ui.report.chapters", name) for name in analysis.chapters]
