"""Plain-text building blocks that the terminal, the page and the Word file can all show."""

import re
import textwrap
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from sparsemeta.reporting.row_formats import as_text

_WIDTH, _LABEL_WIDTH = 100, 40
_SYMBOLS = {"tau2": "τ²", "I2": "I²"}
_SYMBOL = re.compile(r"(?<!\w)'[^']*'|\b(?:tau2|I2)\b")  # what is quoted is the user's text


@dataclass(frozen=True)
class TextTable:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    left: Collection[int] = (0,)  # the columns of words, which are set flush left

    @classmethod
    def of(cls, rows: Sequence[dict[str, str]], left: Collection[str]) -> "TextTable":
        """From rows of cells by heading, without the columns that are blank throughout."""
        names = dict.fromkeys(name for row in rows for name in row)
        header = [name for name in names if any(row.get(name) for row in rows)]
        cells = [[row.get(name, "") for name in header] for row in rows]
        return cls(header, cells, [i for i, name in enumerate(header) if name in left])


@dataclass(frozen=True)
class Section:
    title: str
    paragraphs: Sequence[str] = ()
    table: TextTable | None = None
    notes: Sequence[str] = ()  # below the table
    cites: Sequence[str] = ()  # the works that it names, by their keys in `REFERENCES`

    def as_text(self) -> str:
        blocks = ["\n".join(filter(None, [self.title, *map(wrapped, self.paragraphs)]))]
        if self.table:
            rows = [[_narrowed(row[0]), *row[1:]] for row in self.table.rows]
            table = as_text(self.table.header, rows, self.table.left)
            if self.title and not self.paragraphs:
                blocks[0] += f"\n{table}"
            else:
                blocks.append(table)
        blocks.append("\n".join(wrapped(note, "  ") for note in self.notes))
        return "\n\n".join(filter(None, blocks))


def wrapped(paragraph: str, indent: str = "") -> str:
    return textwrap.fill(
        paragraph, _WIDTH, subsequent_indent=indent, break_on_hyphens=False, break_long_words=False
    )


def with_symbols(text: str) -> str:
    """For print, which is not held to ASCII as a terminal is."""
    return _SYMBOL.sub(lambda found: _SYMBOLS.get(found[0], found[0]), text)


def _narrowed(label: str) -> str:
    return textwrap.fill(label, _LABEL_WIDTH, subsequent_indent="  ", break_long_words=False)
