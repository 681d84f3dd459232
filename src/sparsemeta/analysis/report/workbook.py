"""The results as an Excel workbook: the summary of findings, then each table at full precision."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from rich.cells import cell_len

from sparsemeta.analysis.outcome import Outcome
from sparsemeta.analysis.report.contents import contents_of
from sparsemeta.analysis.report.findings import findings_section
from sparsemeta.analysis.report.outline import MOST_TRIALS
from sparsemeta.analysis.report.scope import Scope
from sparsemeta.analysis.tables import FURTHER, Row, further_rows, result_rows
from sparsemeta.support.files import atomic

_SCALE = "On every sheet but Findings, ratios are natural logarithms and risks are proportions."


def write_workbook(outcomes: Sequence[Outcome], scope: Scope, path: str | Path) -> None:
    scope = replace(scope, details=True)  # sheets cost no pages
    contents, book = contents_of(outcomes, scope), Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = f"sparsemeta {contents.version}"
    book.properties.title = contents.title[:255]
    _add_rows(book, "Results", result_rows(outcomes))
    findings = findings_section(outcomes)
    if table := findings.table:
        _add_sheet(book, "Findings", [table.header, *table.rows], widest=40)
    notes = [_SCALE, *findings.notes, *contents.notes]
    if contents.overview:
        _add_rows(book, "Outcomes", further_rows(outcomes, "outcomes"))
        notes += contents.overview[0].section.paragraphs
    for name in FURTHER:
        shown = [outcome for outcome in outcomes if scope.shows(name, outcome)]
        if name == "cumulative" and max(each.trials.tables.k for each in outcomes) > MOST_TRIALS:
            notes.append(f"Above {MOST_TRIALS} trials there is no cumulative meta-analysis here.")
        elif rows := further_rows(shown, name):
            _add_rows(book, name.capitalize(), rows)
    for outcome, chapter in zip(outcomes, contents.chapters, strict=True):
        for text in filter(None, [*chapter.answer, chapter.settings, *chapter.warnings]):
            notes.append(f"{outcome.name}: {text}" if outcome.name else text)
    notes += [*contents.methods, *contents.references]
    _add_sheet(book, "Notes", [["Notes"], *([note] for note in notes)], widest=120)
    with atomic(path) as scratch:
        book.save(scratch)


def _add_rows(book: Workbook, title: str, rows: list[Row]) -> None:
    names = list(dict.fromkeys(name for row in rows for name in row))
    _add_sheet(book, title, [names, *([row.get(name) for name in names] for row in rows)], 0)


def _add_sheet(book: Workbook, title: str, rows: Sequence[Sequence[Any]], widest: int) -> None:
    """Text wraps at `widest` characters, unless that is 0."""
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for c, column in enumerate(zip(*rows, strict=True), start=1):
        lines = (line for x in column if isinstance(x, str) for line in x.split("\n"))
        width = min(widest or 40, max(9, *map(cell_len, lines)))
        sheet.column_dimensions[get_column_letter(c)].width = width + 3
        for r, value in enumerate(column, start=1):
            if isinstance(value, float) and not math.isfinite(value):
                value = None if math.isnan(value) else str(value)
            cell = sheet.cell(r, c, value if value != "" else None)
            if value and isinstance(value, str):
                # Or openpyxl would store `=A1` as a formula, and `#N/A` as an error.
                cell.data_type, cell.number_format = "s", "@" if len(value) < 256 else "General"
            if r == 1:
                cell.font = Font(bold=True)
            if widest:
                cell.alignment = Alignment(wrap_text=True, vertical="top")
