"""A titled table, written as CSV for programs and as Markdown or LaTeX for people."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import pandas as pd

from sparsemeta.reporting import latex
from sparsemeta.reporting.row_formats import inert
from sparsemeta.support.files import write_text

MISSING = "\N{EN DASH}"
_NO_ROWS = "This run has no rows."
_MARKUP = re.compile(r"[\\`*\[\]|~]|<(?!\s)|&(?=#?\w+;)|(?<!\w)_|_(?!\w)")
_NUMERIC_CELL = re.compile(rf"[-+(\[]?\.?\d[-+\d.,e%()\[\]± ]*|{MISSING}|-?inf|")


@dataclass(frozen=True)
class Table:
    """`frame` goes to the CSV at full precision. People see `shown`, if given, or `frame`.

    The index of neither is written. `formats` maps a column to a format such as ".2f".
    The first `cell_columns` that people see name a cell, which in LaTeX heads its rows.
    """

    title: str
    frame: pd.DataFrame
    notes: Sequence[str] = ()
    formats: Mapping[str, str] = field(default_factory=dict)
    shown: pd.DataFrame | None = None
    cell_columns: int = 0

    def markdown(self) -> str:
        header, rows = self._texts()
        body = grid(header, rows) if rows else _NO_ROWS
        return "\n\n".join([f"### {escape(self.title)}", body, *map(escape, self.notes)]) + "\n"

    def latex(self) -> str:
        header, rows = self._texts()
        if not rows:
            return rf"\paragraph{{{latex.escape(self.title)}.}} {_NO_ROWS}" + "\n"
        count = self.cell_columns
        cells = [", ".join(f"{header[i]} = {row[i]}" for i in range(count)) for row in rows]
        header, rows = header[count:], [row[count:] for row in rows]
        words = columns_of_words(header, rows)
        return latex.table(self.title, header, rows, words, self.notes, cells)

    def _texts(self) -> tuple[list[str], list[list[str]]]:
        frame = self.frame if self.shown is None else self.shown
        specs = [self.formats.get(column) for column in frame.columns]
        rows = [
            [format_cell(value, spec) for value, spec in zip(row, specs, strict=True)]
            for row in frame.itertuples(index=False)
        ]
        return [str(column) for column in frame.columns], rows

    def write(self, path: Path) -> None:
        """Write `path` with the suffix .csv and again with .md."""
        text_only = self.frame.map(inert)
        write_text(path.with_suffix(".csv"), text_only.to_csv(index=False, lineterminator="\n"))
        write_text(path.with_suffix(".md"), self.markdown())


def write_tables(tables: Mapping[str, Table], outputs: Iterable[Path]) -> None:
    """Write each .csv among `outputs` with its .md, and each .tex, from the table of that stem."""
    for path in outputs:
        if path.suffix == ".csv":
            tables[path.stem].write(path)
        elif path.suffix == ".tex":
            write_text(path, tables[path.stem].latex())


def format_cell(value: Any, spec: str | None = None) -> str:
    if value is None or value is pd.NA or (isinstance(value, Real) and math.isnan(value)):
        return MISSING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, Real):
        return str(value)
    if spec is None:
        is_long = 1e3 <= abs(float(value)) < 1e7
        spec = "d" if isinstance(value, Integral) else ".0f" if is_long else ".4g"
    text = format(value, spec)
    return text.lstrip("-") if re.fullmatch(r"-0\.?0*%?", text) else text


def grid(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """A Markdown table of plain text, with columns of numbers set right."""
    words = columns_of_words(header, rows)
    rule = [":--" if column in words else "--:" for column in range(len(header))]
    lines = [[escape(c) for c in header], rule, *([escape(c) for c in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def columns_of_words(header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[int]:
    columns = range(len(header))
    return [i for i in columns if not all(_NUMERIC_CELL.fullmatch(row[i]) for row in rows)]


def escape(text: str) -> str:
    """Plain text as one line of Markdown that shows the same characters."""
    return _MARKUP.sub(r"\\\g<0>", " ".join(text.split()))
