"""A sheet of a workbook: its values, and what is hidden, merged or never calculated."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, islice
from typing import NamedTuple

from sparsemeta.readers.formats.cells import Records, cell_text
from sparsemeta.readers.limits import MAX_COLUMNS, MAX_ROWS
from sparsemeta.readers.numbers import is_missing, is_number
from sparsemeta.readers.problems import Alert

RECALCULATE = (
    "Open the file in Excel or LibreOffice and save it. "
    "In LibreOffice, recalculate first with Ctrl+Shift+F9."
)

_LISTED = 40


class Merge(NamedTuple):
    """Cells that are shown as one, with the value of the top left. The bounds are included."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass
class Worksheet:
    """Rows count from 1, as the user sees them, and columns from 0."""

    records: Records
    visible: bool
    hidden_rows: set[int] = field(default_factory=set)
    merges: list[Merge] = field(default_factory=list)
    unstored: dict[int, list[int]] = field(default_factory=dict)  # by row: valueless formulas
    # Rows of an xls file, which stores a formula that was never calculated as one that gave "".
    empty_formulas: list[int] = field(default_factory=list)

    def clear_covered(self) -> list[tuple[int, int]]:
        """Blank the values that lie unseen under merged cells, and give their places."""
        cleared = []
        for merge, number, row in self._merged_rows():
            first = merge.left + 1 if number == merge.top else merge.left
            for column in range(first, min(merge.right + 1, len(row))):
                if row[column].strip():
                    row[column] = ""
                    cleared.append((number, column))
        return cleared

    def spread_labels(self, header_row: int, name_columns: Collection[int]) -> dict[int, list[int]]:
        """Repeat a label on the rows that it is merged over. A count would be counted twice.

        Gives, by row, the columns of the cells that were therefore left blank.
        """
        label, left_blank = "", defaultdict(list)
        previous = None
        for merge, number, row in self._merged_rows():
            column = merge.left
            if merge is not previous:
                is_top = number == merge.top > header_row and column < len(row)
                label, previous = row[column] if is_top else "", merge
            elif label and any(map(str.strip, row)):
                if column in name_columns or _is_words(label):
                    row.extend([""] * (column + 1 - len(row)))
                    row[column] = label
                else:
                    left_blank[number].append(column)
        return dict(left_blank)

    def _merged_rows(self) -> Iterator[tuple[Merge, int, list[str]]]:
        """Each merge with each of its rows. Rows with nothing of their own are absent."""
        numbers = [number for number, _ in self.records]
        for merge in self.merges:
            rows = slice(bisect_left(numbers, merge.top), bisect_right(numbers, merge.bottom))
            for number, row in self.records[rows]:
                yield merge, number, row

    def hidden_note(self, numbers: Iterable[int], skip: bool) -> list[Alert]:
        """A note on those of these rows that the user doesn't see, if there are any."""
        hidden = [number for number in numbers if number in self.hidden_rows]
        if not hidden:
            return []
        rows, are, were, them = (
            ("Rows", "are", "were", "them") if hidden[1:] else ("Row", "is", "was", "it")
        )
        fate = f"but {were} included. To leave {them} out, give --skip-hidden"
        if skip:
            fate = f"and {were} left out, as --skip-hidden asks"
        return [
            Alert(f"{rows} {_runs(hidden)} {are} hidden or filtered out in the workbook, {fate}.")
        ]

    def formula_note(self, header_row: int) -> list[Alert]:
        if not (numbers := [number for number in self.empty_formulas if number > header_row]):
            return []
        rows = f"{'rows' if len(numbers) > 1 else 'row'} {_runs(numbers)}"
        left_out = f"Left out for holding only formulas with an empty result: {rows}."
        return [Alert(f"{left_out} Should there be trials? {RECALCULATE}")]


def filled_records(rows: Iterable[Sequence[object]]) -> Records:
    """The rows that hold anything, numbered from 1, up to just over the limits."""
    filled = (
        (number, [cell_text(value) for value in row[: MAX_COLUMNS + 1]])
        for number, row in enumerate(rows, start=1)
        if any(value not in (None, "") for value in row)
    )
    return list(islice(filled, MAX_ROWS + 2))


def as_shown(value: object, number_format: str) -> object:
    """A cell that shows 55% stores 0.55."""
    if isinstance(value, int | float) and "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format):
        return f"{cell_text(100.0 * value)}%"
    return value


def addresses(cells: Collection[tuple[int, int]], most: int = 5) -> str:
    """Pairs of row and column as a spreadsheet names them: `B3, C3`."""
    from openpyxl.utils import get_column_letter

    names = [f"{get_column_letter(column + 1)}{row}" for row, column in islice(cells, most)]
    return ", ".join(names) + (f" and {len(cells) - most:,} more" if len(cells) > most else "")


def _is_words(text: str) -> bool:
    """Whether this cannot be a count, not even one written `12/100` or `12 of 100`."""
    letters = re.search(r"[^\W\d_]", re.sub(r"\b(out\s+)?of\b", "", text))
    return bool(letters) and not is_number(text) and not is_missing(text.strip())


def _runs(numbers: list[int]) -> str:
    """`3, 5-7` for 3, 5, 6 and 7."""
    groups = groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    runs = [[number for _, number in group] for _, group in groups]
    shown = ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs[:_LISTED])
    rest = sum(map(len, runs[_LISTED:]))
    return f"{shown} and {rest:,} more" if rest else shown
