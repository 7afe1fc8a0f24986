"""Writing a document as PDF, HTML or DOCX. It draws charts, so it must run on the window's thread."""

from __future__ import annotations

import base64
from collections.abc import Iterable
from pathlib import Path

import jinja2

import glidecast
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.storage import replacing
from glidecast.runtime.warning_codes import Code
from resources import resource
from ui.report.blocks import WIDTH_PX, Block, Figure, Paper, plain_text
from ui.report.pdf import missing_characters, pdf_bytes
from ui.widgets.exporting import picture_png

FOOTER = f"Glidecast {glidecast.__version__}: a planning tool, not certified for operations."


def require_document_name(path: Path) -> None:
    if path.suffix.lower() not in (".pdf", ".html", ".htm", ".docx"):
        raise InputError(
            "The document must be a PDF, an HTML or a DOCX file",
            file=path,
            mend="End its name with .pdf, .html or .docx",
        )


def write_paper(paper: Paper, path: Path) -> list[Doubt]:
    """Write the document in the form that the file's ending names. Return any warnings about the file itself."""
    require_document_name(path)
    ending = path.suffix.lower()
    if ending == ".docx":
        from ui.report.editable import docx_bytes

        content = docx_bytes(paper)
    else:
        content = pdf_bytes(paper) if ending == ".pdf" else _html(paper).encode()
    with replacing(path) as scratch:
        scratch.write_bytes(content)
    # A map shows names that the text may lack. The attached study holds them all.
    drawn = (paper.attachment.text if paper.attachment else "") + (plain_text(paper.blocks) if ending == ".pdf" else "")
    if missing := missing_characters(drawn):
        where = "The PDF shows" if ending == ".pdf" else "The maps may show"
        return [
            Doubt(
                Code.FONT_MISSING,
                f"{where} boxes for {missing[:20]}, because no installed font has these characters. "
                "Install a font that has them, such as Noto Sans.",
            )
        ]
    return []


def discard_figures(blocks: Iterable[Block]) -> None:
    for widget in (widget for block in blocks if isinstance(block, Figure) for widget in block.widgets):
        widget.hide()
        widget.deleteLater()


def _html(paper: Paper) -> str:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True)
    template = environment.from_string(resource("report/report.html").read_text(encoding="utf-8"))
    return template.render(
        paper=paper,
        width_px=WIDTH_PX,
        kind_of=lambda block: type(block).__name__,
        picture=picture_png,
        encoded=lambda content: base64.b64encode(content).decode(),
    )
