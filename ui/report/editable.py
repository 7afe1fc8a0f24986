"""The report as a DOCX, in which a word processor keeps the numbers of sections, tables and figures up to date."""

from __future__ import annotations

import io
import re
from datetime import UTC, datetime
from itertools import accumulate
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Emu, Mm, Pt, RGBColor

import glidecast
from ui.report.blocks import WIDTH_PX, Figure, Grid, Logo, NewPage, Paper, Space, TableOfContents, Text
from ui.report.pdf import column_widths_px
from ui.widgets.exporting import picture_png

_EMU_PER_PX = 9525
_CELL_MARGIN_PX = 4  # As in the PDF, for which the columns' widths are found.
_FONT = "Arial"
_INK, _FAINT, _ACCENT, _FAILURE = "1C2026", "5B636E", "12507F", "9C2F00"
_HEADER_FILL, _FAILED_FILL, _RULE = "ECEFF3", "FDEEE7", "D5D9DF"
# For each style of a block: its name in the document, its size in points, whether it is bold, its colour and its fill.
_STYLES: dict[str, tuple[str, float, bool, str, str]] = {
    "body": ("Normal", 9.5, False, _INK, ""),
    "title": ("Title", 20, True, _ACCENT, ""),
    "subtitle": ("Subtitle", 12, False, _INK, ""),
    "heading": ("Heading 1", 14, True, _ACCENT, ""),
    "subheading": ("Heading 2", 11, True, _INK, ""),
    "contents": ("TOC Heading", 14, True, _ACCENT, ""),
    "heading entry": ("toc 1", 9.5, True, _INK, ""),
    "subheading entry": ("toc 2", 9.5, False, _INK, ""),
    "item": ("List Bullet", 9.5, False, _INK, ""),
    "caption": ("Caption", 8.5, True, _INK, ""),
    "note": ("Note", 8.5, False, _FAINT, ""),
    "header": ("Header", 8, False, _FAINT, ""),
    "footer": ("Footer", 8, False, _FAINT, ""),
    "cell": ("Table Text", 7.5, False, _INK, ""),
    "header cell": ("Table Heading", 7.5, True, _INK, ""),
    "failed cell": ("Table Failure", 7.5, False, _FAILURE, ""),
    "verdict": ("Result", 11, True, _INK, "E6F0F8"),
    "pass": ("Outcome Meets", 11, True, _INK, "D9F2E7"),
    "provisional": ("Outcome Provisional", 11, True, _INK, "FDE7B0"),
    "unjudged": ("Outcome Not Judged", 11, True, _INK, "F1DCEA"),
    "failure": ("Outcome Fails", 11, True, _FAILURE, "FBDFD3"),
    "reason": ("Failure", 9.5, False, _FAILURE, _FAILED_FILL),
    "warning": ("Warning", 9.5, False, _INK, "FDF3DC"),
    "code": ("Code", 8, False, _INK, ""),
}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_MAX_PROPERTY_CHARACTERS = 255


def docx_bytes(paper: Paper) -> bytes:
    writer = _DocxWriter(paper)
    for block in paper.blocks:
        if isinstance(block, Text):
            writer.add_text(block)
        elif isinstance(block, Grid):
            writer.add_table(block)
        elif isinstance(block, Figure):
            writer.add_figure(block)
        elif isinstance(block, TableOfContents):
            writer.add_contents(block)
        elif isinstance(block, Logo):
            writer.paragraph("body").add_run().add_picture(io.BytesIO(block.png), _length(block.width_px))
        elif isinstance(block, Space):
            writer.paragraph("body").paragraph_format.space_after = _length(max(block.height_px - 20, 0))
        elif isinstance(block, NewPage):
            writer.starts_page = True
    stream = io.BytesIO()
    writer.document.save(stream)
    return stream.getvalue()


class _DocxWriter:
    def __init__(self, paper: Paper) -> None:
        self.document: Any = docx.Document()
        self.starts_page = False
        self._bookmarks = 0
        self._style_ids = {key: self._define_style(key) for key in _STYLES}
        self._number_the_headings()
        self._set_up_pages(paper)
        properties = self.document.core_properties
        properties.title = _legal(paper.title)[:_MAX_PROPERTY_CHARACTERS]
        properties.author = _legal(paper.author)
        properties.comments = f"Made with Glidecast {glidecast.__version__}"
        properties.created = properties.modified = datetime.now(UTC)

    def paragraph(self, style: str, text: str = "") -> Any:
        paragraph = self._filled(self.document.add_paragraph(), style, text)
        if self.starts_page:
            paragraph.paragraph_format.page_break_before, self.starts_page = True, False
        return paragraph

    def add_text(self, block: Text) -> None:
        paragraph = self.paragraph(block.style, block.text)
        if block.number:
            self._bookmarks += 1
            paragraph.runs[0].element.addprevious(_element("bookmarkStart", id=self._bookmarks, name=_bookmark(block)))
            paragraph._p.append(_element("bookmarkEnd", id=self._bookmarks))

    def add_contents(self, contents: TableOfContents) -> None:
        """Add the contents as a field. Only a word processor knows the page numbers, so it is asked to fill them in."""
        self.paragraph("contents", "Contents")
        levels = len({section.style for section in contents.sections})
        for section in contents.sections:
            paragraph = self.paragraph(f"{section.style} entry")
            if section is contents.sections[0]:
                _begin_field(paragraph, rf'TOC \o "1-{levels}" \h')
            paragraph.add_run(f"{section.number}\t{_legal(section.text)}\t")
            _add_field(paragraph, rf"PAGEREF {_bookmark(section)} \h", "")
            if section is contents.sections[-1]:
                _mark_field(paragraph, "end")
        self.document.settings.element.find(qn("w:compat")).addprevious(_element("updateFields", val="true"))

    def add_figure(self, figure: Figure) -> None:
        paragraph = self.paragraph("body")
        paragraph.paragraph_format.keep_with_next = True
        for widget in figure.widgets:
            picture = paragraph.add_run().add_picture(io.BytesIO(picture_png(widget)), _length(widget.width() - 1))
            picture._inline.docPr.set("descr", _legal(widget.accessibleName()))
        self._add_caption("Figure", figure.number, figure.caption)

    def add_table(self, grid: Grid) -> None:
        if grid.full_caption:
            self._add_caption("Table", grid.number, grid.caption).paragraph_format.keep_with_next = True
        widths_px = column_widths_px(grid)
        table = self.document.add_table(0, len(widths_px), "Table Grid")
        table.autofit = False
        for column, width_px in zip(table.columns, widths_px, strict=True):
            column.width = _length(width_px)
        for number, texts in enumerate(grid.rows):
            row = table.add_row()
            row._tr.get_or_add_trPr().append(_element("cantSplit"))
            if not number:
                row._tr.trPr.append(_element("tblHeader"))
            elif grid.is_form:
                row.height = Mm(8)
            style, fill = ("failed cell", _FAILED_FILL) if number in grid.failed else ("cell", "")
            style, fill = (style, fill) if number else ("header cell", _HEADER_FILL)
            cells = [row.cells[0].merge(row.cells[-1])] if grid.spans(texts) else row.cells
            for cell, text in zip(cells, texts, strict=True):
                paragraph = self._filled(cell.paragraphs[0], style, text)
                if not number or any(map(grid.spans, grid.rows[number + 1 : number + 2])):
                    paragraph.paragraph_format.keep_with_next = True
                if fill:
                    cell._tc.get_or_add_tcPr().append(_shading(fill))
        self.paragraph("cell")

    def _add_caption(self, kind: str, number: int, caption: str) -> Any:
        paragraph = self.paragraph("caption")
        if number:
            paragraph.add_run(f"{kind} ")
            _add_field(paragraph, rf"SEQ {kind} \* ARABIC", str(number))
            paragraph.add_run(". ")
        paragraph.add_run(_legal(caption))
        return paragraph

    def _filled(self, paragraph: Any, style: str, text: str) -> Any:
        # Setting the style by its id avoids a search of all the styles for every cell.
        paragraph._p.style = self._style_ids[style]
        paragraph.add_run(_legal(text))
        return paragraph

    def _define_style(self, key: str) -> str:
        """Give the document the paragraph style for this kind of block, and return the style's id."""
        name, size_pt, bold, colour, fill = _STYLES[key]
        styles = self.document.styles
        if name not in styles:
            is_built_in = key.endswith("entry")
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, is_built_in).base_style = styles["Normal"]
        style = styles[name]
        style.element.get_or_add_rPr()._remove_rFonts()  # The template's theme fonts would override the font's name.
        font, layout = style.font, style.paragraph_format
        font.name, font.size, font.bold, font.italic = (
            "Courier New" if key == "code" else _FONT,
            Pt(size_pt),
            bold,
            False,
        )
        font.color.rgb = RGBColor.from_string(colour)
        if fill:
            style.element.get_or_add_pPr().append(_shading(fill))
        is_tight = key.endswith(("cell", "entry"))
        layout.line_spacing, layout.space_after = 1.0, Pt(1.5 if is_tight else 4)
        layout.space_before = Pt({"heading": 16, "subheading": 10, "caption": 4}.get(key, 1.5 * is_tight))
        if key.endswith("entry"):
            layout.left_indent = Mm(0 if key == "heading entry" else 8)
            layout.tab_stops.add_tab_stop(Mm(8 if key == "heading entry" else 19))
            layout.tab_stops.add_tab_stop(_length(WIDTH_PX), WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS)
        elif key == "footer":
            layout.tab_stops.clear_all()
            layout.tab_stops.add_tab_stop(_length(WIDTH_PX), WD_TAB_ALIGNMENT.RIGHT)
        return str(style.style_id)

    def _number_the_headings(self) -> None:
        """Link the two heading styles to a numbered list, so that sections which an editor adds are numbered too."""
        numbering = self.document.part.numbering_part.element
        list_id = 1 + max(map(int, numbering.xpath("w:abstractNum/@w:abstractNumId")))
        outline = _element("abstractNum", abstractNumId=list_id)
        outline.append(_element("multiLevelType", val="multilevel"))
        numbering.xpath("w:abstractNum")[-1].addnext(outline)
        number_id = numbering.add_num(list_id).numId
        patterns = accumulate(("%1", ".%2"))
        for depth, (key, pattern) in enumerate(zip(("heading", "subheading"), patterns, strict=True)):
            level = _element("lvl", ilvl=depth)
            parts = {
                "start": 1,
                "numFmt": "decimal",
                "pStyle": self._style_ids[key],
                "suff": "space",
                "lvlText": pattern,
            }
            level.extend(_element(name, val=value) for name, value in parts.items())
            outline.append(level)
            link = self.document.styles[_STYLES[key][0]].element.get_or_add_pPr().get_or_add_numPr()
            link.get_or_add_ilvl().val, link.get_or_add_numId().val = depth, number_id
        contents = self.document.styles[_STYLES["contents"][0]].element  # It is based on Heading 1, but has no number.
        contents.get_or_add_pPr().get_or_add_numPr().get_or_add_numId().val = 0

    def _set_up_pages(self, paper: Paper) -> None:
        section = self.document.sections[0]
        section.page_width, section.page_height = Mm(210), Mm(297)
        section.left_margin = section.right_margin = Mm(15)
        section.top_margin = section.bottom_margin = Mm(18)
        section.header_distance = section.footer_distance = Mm(9)
        self._filled(section.header.paragraphs[0], "header", paper.header)
        _add_field(self._filled(section.footer.paragraphs[0], "footer", f"{paper.footer}\tPage "), "PAGE", "1")
        if paper.has_cover:
            section.different_first_page_header_footer = True
            self._filled(section.first_page_footer.paragraphs[0], "footer", paper.footer)
            section._sectPr.find(qn("w:pgMar")).addnext(_element("pgNumType", start=0))
        for border in self.document.styles["Table Grid"].element.xpath(".//w:tblBorders/*"):
            border.set(qn("w:color"), _RULE)
        for margin in self.document.styles["Table Grid"].element.xpath(".//w:tblCellMar/*[@w:w > 0]"):
            margin.set(qn("w:w"), str(_length(_CELL_MARGIN_PX).twips))


def _legal(text: str) -> str:
    """Return the text with a replacement for each control character, which a DOCX cannot hold."""
    return _NOT_IN_XML.sub("\ufffd", text)


def _length(length_px: float) -> Emu:
    return Emu(round(length_px * _EMU_PER_PX))


def _bookmark(section: Text) -> str:
    return "_Toc_" + section.number.replace(".", "_")


def _element(tag: str, **attributes: object) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{key}"): str(value) for key, value in attributes.items()})


def _shading(fill: str) -> Any:
    return _element("shd", val="clear", color="auto", fill=fill)


def _mark_field(paragraph: Any, mark: str) -> None:
    paragraph.add_run().element.append(_element("fldChar", fldCharType=mark))


def _begin_field(paragraph: Any, instruction: str) -> None:
    _mark_field(paragraph, "begin")
    code = _element("instrText")
    code.text = instruction
    paragraph.add_run().element.append(code)
    _mark_field(paragraph, "separate")


def _add_field(paragraph: Any, instruction: str, shown: str) -> None:
    """Add a value that a word processor computes. `shown` stands in its place until then."""
    _begin_field(paragraph, instruction)
    paragraph.add_run(shown)
    _mark_field(paragraph, "end")
