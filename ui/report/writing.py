"""Putting a report together, and writing it. It draws charts, so it must run on the window's thread."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.storage import replacing
from glidecast.runtime.text_files import read_text
from models import units
from ui import theme
from ui.report import basis, compliance
from ui.report.blocks import Attachment, Block, NewPage, Paper, TableOfContents, numbered, plain_text
from ui.report.contents import ReportContents
from ui.report.cover import cover, report_title, running_header
from ui.report.forms import FOOTER, discard_figures, require_document_name, write_paper
from ui.report.summary import summary
from ui.report.terms import terms

_ATTACHMENT_MARK = "# This is the study of a report, exactly as it was computed.\n"


def study_beside(path: Path) -> Path | None:
    """Return where the study is written for a report of this name, or None if it goes inside the report.

    A word processor would not keep a plain file inside a DOCX.
    """
    return path.with_suffix(".study.toml") if path.suffix.lower() == ".docx" else None


def require_report_name(path: Path) -> None:
    """Raise InputError if the ending is not a report's, or if the report's study would replace another file."""
    require_document_name(path)
    beside = study_beside(path)
    if beside and beside.exists() and not read_text(beside).startswith(_ATTACHMENT_MARK.strip()):
        raise InputError("The report's study would replace this file", file=beside, mend="Give the report another name")


def write_report(contents: ReportContents, path: Path) -> list[Doubt]:
    """Write a PDF, an HTML or a DOCX file, as its ending says. Return any warnings about the file itself."""
    require_report_name(path)
    study, beside = contents.study, study_beside(path)
    attachment = Attachment(beside.name if beside else "study.toml", _ATTACHMENT_MARK + contents.study_text)
    blocks: list[Block] = []
    with theme.on_paper(), units.in_metres():
        try:
            blocks.extend(_blocks(contents))
            blocks.extend(basis.repeating(contents, attachment, bool(beside)))
            blocks.extend(terms(plain_text(blocks)))
            paper = Paper(
                numbered(blocks), report_title(study), FOOTER, running_header(study), study.report.author or "",
                has_cover=True, attachment=attachment,
            )  # fmt: skip
            warnings = write_paper(paper, path)
        finally:
            discard_figures(blocks)
    if beside:
        with replacing(beside) as scratch:
            scratch.write_bytes(attachment.text.encode())
    return warnings


def _blocks(contents: ReportContents) -> Iterator[Block]:
    for page in (cover(contents), summary(contents), [TableOfContents()]):
        yield from page
        yield NewPage()
    if contents.verdict:
        yield from compliance.compliance(contents, contents.verdict)
    yield from compliance.warnings(contents)
    yield from basis.inputs(contents)
    yield from basis.layout(contents)
    if contents.verdict:
        yield from compliance.availability(contents, contents.verdict)
    for chapter in contents.chapters:
        yield from chapter.blocks()
    yield from basis.assumptions(contents)
