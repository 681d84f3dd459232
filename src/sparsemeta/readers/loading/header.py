"""Finding the header among the rows of a file."""

import re
from collections import Counter
from collections.abc import Callable, Iterable

from sparsemeta.readers.limits import MAX_COLUMNS, MAX_ROWS
from sparsemeta.readers.numbers import is_missing, is_number
from sparsemeta.readers.problems import InputError, plain
from sparsemeta.readers.sheet import Row, Sheet

Known = Callable[[str], bool]  # whether a cell could be the name of a wanted column

HEADER_SEARCH = 100  # rows


def tidy_rows(records: Iterable[tuple[int, list[str]]], name: str) -> list[Row]:
    rows = []
    for number, raw in records:
        while raw and not raw[-1].strip():
            raw.pop()
        if len(raw) > MAX_COLUMNS:
            raise InputError(f"{name}, row {number}: over the limit of {MAX_COLUMNS:,} columns.")
        if raw:
            rows.append(Row(number, tuple(map(plain, raw))))
        if len(rows) > MAX_ROWS + 1:
            raise InputError(f"{name}: over the limit of {MAX_ROWS:,} rows.")
    return rows


def find_header(rows: list[Row], known: Known) -> tuple[int, int]:
    """How many names the header row is known by, and its position."""
    start = rows[:HEADER_SEARCH]
    scores = [
        0 if sum(map(is_number, row.cells)) > row.filled / 3 else sum(map(known, row.cells))
        for row in start
    ]
    if max(scores, default=0) > 1:
        return max(scores), scores.index(max(scores))
    widest = max((row.filled for row in start), default=0)
    return 0, next((i for i, row in enumerate(start) if 2 * row.filled > widest), 0)


def below_header(name: str, rows: list[Row], position: int) -> Sheet:
    if not rows:
        raise InputError(f"{name}: there is nothing in it.")
    header = rows[position].cells
    if _is_continued(rows[position], rows[position + 1 : position + 1 + HEADER_SEARCH]):
        header = _joined(rows[position], rows[position + 1])
        position += 1
    elif position > 0:
        header = _with_upper_headings(rows[position - 1], header)
    if len(rows) == position + 1:
        raise InputError(f"{name}: there are no rows below the header.")
    return Sheet(name, header, tuple(rows[position + 1 :]))


def _is_continued(header: Row, below: list[Row]) -> bool:
    """Whether the next row heads columns of numbers that the header leaves unnamed or alike."""
    if len(below) < 2:
        return False
    lower, *body = below
    if any(is_number(cell) or re.match(r"\d+ ?(/|of )", cell) for cell in lower.cells):
        return False
    uses = Counter(header.cells)
    named = [
        column
        for column, cell in enumerate(lower.cells)
        if not is_missing(cell) and any(is_number(row[column]) for row in body)
    ]
    return len(named) > 1 and any(not header[c] or uses[header[c]] > 1 for c in named)


def _joined(upper: Row, lower: Row) -> tuple[str, ...]:
    """An upper heading also stands over the columns to its right that have none."""
    joined, above = [], ""
    for column in range(max(len(upper.cells), len(lower.cells))):
        above = upper[column] or above
        if lower[column] in ("", upper[column]):
            joined.append(upper[column])
            above = ""
        else:
            joined.append(f"{above} {lower[column]}".strip())
    return tuple(joined)


def _with_upper_headings(upper: Row, header: tuple[str, ...]) -> tuple[str, ...]:
    """Join a header on two rows, such as each arm's name above its `Events` and `Total`."""
    repeats = Counter(filter(None, header))
    if max(repeats.values()) == 1 or upper.filled < 2:
        return header
    joined, above = [], ""
    for column, cell in enumerate(header):
        above = upper[column] or above
        joined.append(f"{above} {cell}".strip() if repeats[cell] > 1 else cell or upper[column])
    return tuple(joined)
