"""Writing a report as PDF or HTML. It draws charts, so it must run on the window's thread."""

from __future__ import annotations

import base64
from collections.abc import Iterator
from pathlib import Path

import jinja2

import glidecast
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.storage import replacing
from glidecast.runtime.warning_codes import Code
from models import units
from resources import resource
from ui import theme, wording
from ui.report import basis, figures, verdict
from ui.report.blocks import WIDTH_PX, Block, Figure, Text
from ui.report.chapters.predictions import ApproachesChapter
from ui.report.contents import ReportContents
from ui.report.pdf import missing_characters, pdf_bytes
from ui.widgets.exporting import picture_png

NOTICE = "Glidecast is a planning tool. It is not certified for operations."


def require_report_name(path: Path) -> None:
    if path.suffix.lower() not in (".pdf", ".html", ".htm"):
        raise InputError("A report must be a PDF or an HTML file", file=path, mend="End its name with .pdf or .html")


def write_report(contents: ReportContents, path: Path) -> list[Doubt]:
    """Write a PDF or an HTML file, as its ending says. Return any warnings about the file itself."""
    require_report_name(path)
    name = contents.study.name
    title = f"Availability report: {name}" if name else "Availability report"
    footer = f"Glidecast {glidecast.__version__}: a planning tool, not certified for operations."
    is_pdf = path.suffix.lower() == ".pdf"
    with theme.on_paper(), units.in_metres():
        blocks = list(_blocks(contents, title))
        try:
            content = pdf_bytes(blocks, title, footer) if is_pdf else _html(blocks, title, footer).encode()
        finally:
            for widget in (widget for block in blocks if isinstance(block, Figure) for widget in block.widgets):
                widget.hide()
                widget.deleteLater()
    with replacing(path) as scratch:
        scratch.write_bytes(content)
    if missing := missing_characters(contents.study_text):
        where = "The PDF shows" if is_pdf else "The maps show"
        return [
            Doubt(
                Code.FONT_MISSING,
                f"{where} boxes for {missing[:20]}, because no installed font has these characters. "
                "Install a font that has them, such as Noto Sans.",
            )
        ]
    return []


def _blocks(contents: ReportContents, title: str) -> Iterator[Block]:
    yield Text(title, "title")
    yield Text(f"Made on {wording.clock(contents.made)} UTC with Glidecast {glidecast.__version__}. {NOTICE}", "note")
    yield from verdict.verdict(contents)
    if contents.map_base:
        flown = contents.chapter(ApproachesChapter)
        flight = flown.approaches[0].flights.flight if flown else None
        coloured = " The first approach is coloured by its margin on the flight shown in its chapter." if flight else ""
        yield Figure(
            [figures.study_map(contents.study, contents.map_base, flight)],
            f"The map shows the study's layout.{coloured}",
        )
    for chapter in contents.chapters:
        yield from chapter.blocks()
    yield from basis.assumptions(contents)
    yield from basis.inputs(contents)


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
