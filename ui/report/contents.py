"""Everything that a report shows, computed away from the window's thread."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import glidecast
from glidecast.analysis.assessment.constellations import almanac_files
from glidecast.analysis.assessment.judging_again import Trial
from glidecast.exchange.credits import terrain_credits
from glidecast.exchange.input_files import input_files, sha256
from glidecast.runtime.doubts import Doubt, merged
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor, Part, parts_by_cost
from glidecast.study.schema import Study
from glidecast.study.storage.file import study_text
from glidecast.study.storage.file_names import with_file_names
from services.analyses import AIRPORT, ANALYSES, OPTIONAL_IN_REPORT, Analysis, load_declared
from ui.map.study_layer import study_box
from ui.report import figures
from ui.report.chapter import Chapter, Request

SomeChapter = TypeVar("SomeChapter", bound=Chapter)

# Roughly how many seconds these take, beside the chapters' own costs.
_VERDICT_COST, _FINISHING_COST = 4.0, 1.0


class Known(NamedTuple):
    """What the window has already computed for this very study."""

    verdict: glidecast.Assessment | None = None
    results: Mapping[Analysis, Any] = {}


class InputFile(NamedTuple):
    name: str
    size_bytes: int
    sha256: str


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
    inputs: Sequence[InputFile]
    almanacs: Sequence[str]  # The almanacs' names, as in `inputs`.
    credits: Sequence[str]  # The credits that the terrain's licence asks for.
    study_text: str  # Its files are named as in `inputs`.

    def chapter(self, kind: type[SomeChapter]) -> SomeChapter | None:
        return next((chapter for chapter in self.chapters if isinstance(chapter, kind)), None)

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


def gather(
    study: Study,
    file: Path | None,
    sections: Collection[Analysis],
    known: Known,
    monitor: Monitor,
    almanacs: Sequence[Path] = (),
) -> ReportContents:
    """Compute a report with these optional sections. `file` is the study's own, if that holds exactly this study."""
    almanacs = almanac_files(almanacs)
    hindrances = {analysis: _chapters_of(analysis)[0].hindrance(study) for analysis in sections}
    sections = [analysis for analysis in OPTIONAL_IN_REPORT if analysis in sections and not hindrances[analysis]]
    unwanted = set(OPTIONAL_IN_REPORT) - set(sections)
    stands_alone = any(not _chapters_of(analysis)[0].needs_station for analysis in sections)
    request = Request(
        study,
        has_verdict=(study.station.placed and bool(study.approaches)) or not stands_alone,
        results={analysis: result for analysis, result in known.results.items() if analysis not in unwanted},
    )
    # Only the first chapter of an optional section is optional. Any others decide for themselves whether they apply.
    planned = [(kind, analysis) for analysis in ANALYSES for kind in _chapters_of(analysis)[analysis in unwanted :]]
    planned.sort(key=lambda entry: entry[0].order)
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
    files = list(dict.fromkeys([*filter(None, [file]), *input_files(study), *almanacs]))
    names, box = _short_names(files), study_box(study)
    return ReportContents(
        study=study,
        made=datetime.now(UTC),
        verdict=verdict,
        remedies=known.results[AIRPORT].trials if AIRPORT in known.results else (),
        map_base=box and figures.base_of(study, box, 1.4, finishing),
        chapters=chapters,
        sections=sections,
        left_out=[warning for warning in hindrances.values() if warning],
        inputs=[
            InputFile(names[path], path.stat().st_size, sha256(path, finishing)) for path in files if path.is_file()
        ],
        almanacs=[names[almanac] for almanac in almanacs],
        credits=terrain_credits(study),
        study_text=study_text(with_file_names(study, lambda name: names.get(Path(name), Path(name).name))),
    )


def _chapters_of(analysis: Analysis) -> list[type[Chapter]]:
    return [load_declared("ui.report.chapters", name) for name in analysis.chapters]


def _short_names(files: list[Path]) -> dict[Path, str]:
    """Return the name of each file without the author's folders, except the last where two files have one name."""
    names = [file.name for file in files]
    return {file: file.name if names.count(file.name) == 1 else f"{file.parent.name}/{file.name}" for file in files}
