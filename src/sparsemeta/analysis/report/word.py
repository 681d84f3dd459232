"""The report as a Word file, with tables that can be edited and pasted into a manuscript."""

import io
import math
from collections.abc import Iterable
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Mm, Pt, RGBColor
from matplotlib.figure import Figure

from sparsemeta.analysis.report.contents import Block, Contents
from sparsemeta.analysis.report.sections import TextTable, with_symbols
from sparsemeta.reporting.figures.output import as_bytes
from sparsemeta.reporting.table_layout import fit_table
from sparsemeta.support.files import atomic

PLOT_INCHES = 7.6  # the height of a forest plot's lines on one page
_WIDTH, _HEIGHT = 6.7, 8.9  # inches of A4 for a figure or a table
_CALIBRI = 0.86  # the width of its letters beside those that table_layout.py assumes
_INK, _FAINT = RGBColor(0x1C, 0x27, 0x33), RGBColor(0x55, 0x5F, 0x6B)
_SIZES = {  # of each style's type, the space before it and the space after, in points
    "Normal": (10, 0, 6),
    "Answer": (11.5, 0, 6),
    "Reference": (9.5, 0, 3),
    "Note": (8.5, 3, 2),
    "Caption": (9, 2, 8),
    "Table Cell": (8, 1.5, 1.5),
    "Table Head": (8, 2, 2),
    "Title": (20, 0, 10),
    "Heading 1": (14, 14, 6),
    "Heading 2": (11.5, 14, 4),
    "Heading 3": (10, 12, 3),
}


def write_word(contents: Contents, path: str | Path) -> None:
    writer = _Writer(contents)
    writer.document.add_heading(contents.title, 0)
    for block in contents.overview:
        writer.block(block, 1)
    writer.paragraphs(contents.notes if contents.overview else (), "Note")
    for chapter in contents.chapters:
        heading = writer.document.add_heading(chapter.heading, 1)
        heading.paragraph_format.page_break_before = bool(contents.overview)
        writer.paragraphs(chapter.answer[:1], "Answer")
        writer.paragraphs(chapter.answer[1:])
        writer.paragraphs([chapter.settings], "Note")
        writer.paragraphs(map(with_symbols, chapter.warnings), "List Bullet")
        writer.paragraphs(() if contents.overview else contents.notes, "Note")
        for block in chapter.blocks:
            writer.block(block, 2)
        writer.document.add_heading("Details", 2)
        for block in chapter.details:
            writer.block(block, 3)
    writer.document.add_heading("Methods", 1)
    writer.paragraphs(map(with_symbols, contents.methods))
    writer.document.add_heading("References", 1)
    writer.paragraphs(contents.references, "Reference")
    with atomic(path) as scratch:
        writer.document.save(str(scratch))


class _Writer:
    def __init__(self, contents: Contents) -> None:
        self.document: Any = docx.Document()
        self._figures = count(1)
        about = self.document.core_properties
        about.title, about.comments = contents.title[:255], ""
        about.author = about.last_modified_by = f"sparsemeta {contents.version}"
        about.created = about.modified = datetime.now(UTC)
        page = self.document.sections[0]
        page.page_width, page.page_height = Mm(210), Mm(297)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(20)
        footer = page.footer.paragraphs[0]
        footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
        footer._p.append(_element("fldSimple", instr="PAGE"))
        _set_styles(self.document.styles)

    def paragraphs(self, texts: Iterable[str], style: str = "Normal") -> list[Any]:
        return [self.document.add_paragraph(text, style) for text in texts]

    def block(self, block: Block, level: int) -> None:
        section = block.section
        self.document.add_heading(section.title, level)
        figures = block.draw()
        for paragraph in self.paragraphs(map(with_symbols, section.paragraphs)):
            paragraph.paragraph_format.keep_with_next = bool(section.table or figures)
        if section.table:
            self._table(section.table, has_notes=bool(section.notes))
        self.paragraphs(map(with_symbols, section.notes), "Note")
        number = next(self._figures) if figures else 0
        for page, figure in enumerate(figures, start=1):
            part = f" (part {page} of {len(figures)})" if len(figures) > 1 else ""
            self._figure(figure, f"Figure {number}{part}. {block.caption}")

    def _figure(self, figure: Figure, caption: str) -> None:
        width, height = figure.get_size_inches()
        scale = min(1, _WIDTH / width, _HEIGHT / height)
        paragraph = self.document.add_paragraph()
        paragraph.paragraph_format.keep_with_next = True
        paragraph.paragraph_format.space_before, paragraph.paragraph_format.space_after = Pt(6), 0
        picture = io.BytesIO(as_bytes(figure, "png", 300 * scale))
        shape = paragraph.add_run().add_picture(picture, width=Inches(width * scale))
        shape._inline.docPr.set("descr", caption)
        shape._inline.attrib.update({"distL": "0", "distR": "0"})  # or LibreOffice indents it
        self.paragraphs([caption], "Caption")

    def _table(self, table: TextTable, has_notes: bool) -> None:
        """Ruled above and below the heading and at the foot, as journals set them."""
        rows = [list(map(with_symbols, table.header)), *table.rows]
        layout = fit_table(rows[0], table.rows, table.left, _WIDTH, _CALIBRI)
        stretch = min(1.25, _WIDTH / sum(layout.inches))
        widths = [stretch * inches for inches in layout.inches]
        points = math.floor(2 * layout.points) / 2  # Word counts in half points
        padding = str(round(8 * points))  # 0.4 em, in twentieths of a point
        grid = self.document.add_table(len(rows), len(widths))
        grid.autofit = False
        margins = _element("tblCellMar")
        margins.extend(_element(side, w=padding, type="dxa") for side in ("left", "right"))
        look = grid._tbl.tblPr.find(qn("w:tblLook"))
        look.addprevious(margins)
        for column, width in zip(grid.columns, widths, strict=True):
            column.width = Inches(width)
        # By id, as looking a style up by name for each cell takes most of the time.
        heading, body = (
            self.document.styles[name].style_id for name in ("Table Head", "Table Cell")
        )
        for r, (row, texts) in enumerate(zip(grid.rows, rows, strict=True)):
            is_last = r == len(rows) - 1
            properties = row._tr.get_or_add_trPr()
            properties.extend(map(_element, ["cantSplit"] if r else ["cantSplit", "tblHeader"]))
            for c, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
                cell.width, paragraph = Inches(widths[c]), cell.paragraphs[0]
                paragraph._p.style = body if r else heading
                run = paragraph.add_run(text)
                if points < _SIZES["Table Cell"][0]:
                    run.font.size = Pt(points)
                if c not in table.left:
                    paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
                if r < 2 or (has_notes if is_last else len(rows) <= 25):
                    paragraph.paragraph_format.keep_with_next = True
                if r == 0 or is_last:
                    sides = ["top", "bottom"] if r == 0 else ["bottom"]
                    borders = _element("tcBorders")
                    borders.extend(
                        _element(s, val="single", sz="6", color=str(_INK)) for s in sides
                    )
                    cell._tc.get_or_add_tcPr().append(borders)


def _set_styles(styles: Any) -> None:
    for name in ("Answer", "Note", "Reference", "Table Cell", "Table Head"):
        styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
    for name, (size, before, after) in _SIZES.items():
        style, layout = styles[name], styles[name].paragraph_format
        style.font.size, style.font.color.rgb = Pt(size), _FAINT if name == "Note" else _INK
        layout.space_before, layout.space_after, layout.line_spacing = Pt(before), Pt(after), 1.05
    styles["Normal"].font.name = "Calibri"
    styles["Table Head"].font.bold, styles["Caption"].font.bold = True, False
    layout = styles["Reference"].paragraph_format
    layout.left_indent, layout.first_line_indent = Mm(6), Mm(-6)


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})
