"""From a study to a report file: `prepare` on any thread, then `write_report` on the window's."""

from __future__ import annotations

import base64
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

import glidecast
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.storage import replacing
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor, Part
from glidecast.study.schema import Study
from models import units
from resources import resource
from services.report import Findings, gather
from ui import theme, wording
from ui.report import basis, figures, results, station, survey, verdict
from ui.report.blocks import WIDTH_PX, Block, Figure, Text
from ui.report.pdf import missing_characters, pdf_bytes
from ui.widgets.exporting import picture_png

NOTICE = "Glidecast is a planning tool. It is not certified for operations."


class Prepared(NamedTuple):
    findings: Findings
    study_map: figures.MapBase | None
    siting_map: figures.MapBase | None
    plans: station.Plans


def require_report_name(path: Path) -> None:
    if path.suffix.lower() not in (".pdf", ".html", ".htm"):
        raise InputError("The ending names no kind of report", file=path, mend="End it with .pdf or .html")


def prepare(
    study: Study,
    file: Path | None,
    sections: Collection[str],
    known: Mapping[str, Any],
    monitor: Monitor,
    almanacs: Sequence[Path] = (),
) -> Prepared:
    """The arguments are those of `gather`."""
    findings = gather(study, file, sections, known, Part(monitor, "", 0, 0.95), almanacs)
    monitor = Part(monitor, "", 0.95, 0.95)
    monitor.report("Drawing the maps")
    siting_map = figures.map_base(study, findings.siting, monitor) if findings.siting else None
    return Prepared(findings, figures.map_base(study, None, monitor), siting_map, station.plans(findings, monitor))


def write_report(prepared: Prepared, path: Path) -> list[Doubt]:
    """A PDF or an HTML file, by its ending. Returns what should be said about the file itself."""
    require_report_name(path)
    name = prepared.findings.study.name
    title = f"Availability report: {name}" if name else "Availability report"
    footer = f"Glidecast {glidecast.__version__}: a planning tool, not certified for operations."
    is_pdf = path.suffix.lower() == ".pdf"
    with theme.on_paper(), units.in_metres():
        blocks = list(_blocks(prepared, title))
        try:
            content = pdf_bytes(blocks, title, footer) if is_pdf else _html(blocks, title, footer).encode()
        finally:
            for widget in (widget for block in blocks if isinstance(block, Figure) for widget in block.widgets):
                widget.hide()
                widget.deleteLater()
    with replacing(path) as scratch:
        scratch.write_bytes(content)
    if missing := missing_characters(prepared.findings.study_text):
        where = "The PDF shows" if is_pdf else "The maps show"
        return [
            Doubt(
                Code.FONT_MISSING,
                f"{where} boxes for {missing[:20]}: no installed font has them. Install one, such as Noto Sans.",
            )
        ]
    return []


def _blocks(prepared: Prepared, title: str) -> Iterator[Block]:
    findings = prepared.findings
    yield Text(title, "title")
    yield Text(f"Made {wording.clock(findings.made)} UTC with Glidecast {glidecast.__version__}. {NOTICE}", "note")
    yield from verdict.verdict(findings)
    if prepared.study_map:
        flights = findings.approaches[0].flights if findings.approaches else None
        coloured = " The first approach is coloured by its margin on the flight of its chapter." if flights else ""
        yield Figure([figures.study_map(findings.study, prepared.study_map, flights)], f"The study's places.{coloured}")
    if findings.siting:
        yield from results.siting(findings.siting, prepared.siting_map)
    if findings.surveys:
        yield from survey.surveys(findings.surveys)
    if prepared.plans.sheet:
        yield from station.sheet(findings, prepared.plans.sheet)
    if findings.coverage:
        yield from station.broadcast(findings.coverage, prepared.plans.field)
    for found in findings.approaches:
        yield from results.approach(found)
    yield from results.points(findings)
    if findings.forecast:
        yield from results.forecast(findings.forecast, findings.study.requirement.segment)
    if findings.raim:
        yield from results.raim(findings)
    yield from basis.assumptions(findings)
    yield from basis.inputs(findings)


def _html(blocks: list[Block], title: str, footer: str) -> str:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True)
    template = environment.from_string(resource("report/report.html").read_text(encoding="utf-8"))
    return template.render(
        blocks=blocks,
        title=title,
        footer=footer,
        width_px=WIDTH_PX,
        picture=lambda widget: base64.b64encode(picture_png(widget)).decode(),
    )
