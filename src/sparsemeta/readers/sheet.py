"""A table from any source: a header and numbered rows of text."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from sparsemeta.readers.formats import text, value_labels
from sparsemeta.readers.formats.archive import Member
from sparsemeta.readers.formats.worksheet import RECALCULATE
from sparsemeta.readers.headings import key
from sparsemeta.readers.numbers import parse_count, parse_number
from sparsemeta.readers.problems import InputError, Problems, listing, plain


@dataclass(frozen=True)
class Row:
    number: int  # as the user's editor or spreadsheet shows it
    cells: tuple[str, ...]

    def __getitem__(self, column: int | None) -> str:
        """A cell's text; blank for no column, or beyond the end of a short row."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))


@dataclass(frozen=True)
class Sheet:
    source: str
    header: tuple[str, ...]
    rows: tuple[Row, ...]
    separator: str | None = None
    notes: list[str] = field(default_factory=list)  # for the user, on how it was read
    codes: Mapping[int, value_labels.Codes] = field(default_factory=dict)  # by column
    unstored: Mapping[int, str] = field(default_factory=dict)  # by column: valueless formulas
    covered: Mapping[int, list[int]] = field(default_factory=dict)  # by row: under a merged number
    packed: Mapping[str, Member] = field(default_factory=dict)  # in the same zip
    date_order: str | None = None  # dmy or mdy, if the user says

    def find(self, *names: str) -> int | None:
        """The first of these columns that is there, whatever its letter case and punctuation."""
        exact, keyed = self._columns
        for name in names:
            found = exact.get(name) or keyed.get(key(name), [])
            if len(found) > 1:
                raise InputError(f"{self.source}: {len(found)} columns are called '{name}'.")
            if found:
                return found[0]
        return None

    def require(self, name: str) -> int:
        column = self.find(name)
        if column is None:
            raise InputError(
                f"{self.source}: there is no column '{plain(name)}'. "
                f"The columns are {listing(filter(None, self.header))}."
            )
        return column

    def number(self, row: Row, column: int, problems: Problems, study: str = "") -> float | None:
        """A real number, or None with the cause added to `problems`."""
        try:
            return self.real(row[column], column)
        except ValueError as error:
            problems.add(f"'{self.header[column]}' {error}", row.number, study)
            return None

    def real(self, cell: str, column: int) -> float:
        """A real number from this column; raises ValueError."""
        return parse_number(self._numeral(cell, column), self.separator == ";")

    def count(self, cell: str, column: int) -> int:
        """A count from this column; raises ValueError."""
        cell = self._numeral(cell, column)
        return parse_count(cell, self.separator == ";", column in self._padded_columns)

    def check_width(self, row: Row, problems: Problems, study: str = "") -> bool:
        """Whether the row's cells can be trusted to lie under their headings."""
        spaced, width = self.separator == text.SPACES, len(self.header)
        if self.separator is None or len(row.cells) == width:
            return True
        if len(row.cells) < width and not spaced:
            return True
        advice = "Quote a name with a space, and leave no cell empty"
        if not spaced:
            advice = f"Quote a name or number that holds '{self.separator}'"
        problems.add(f"{len(row.cells)} cells under {width} headings. {advice}.", row.number, study)
        return False

    def _numeral(self, cell: str, column: int) -> str:
        """Only its use shows that a label stands for a number: `none` can also name an arm."""
        if not cell and column in self.unstored:
            raise ValueError(
                "is empty, and its column has formulas with no stored value "
                f"({self.unstored[column]}). {RECALCULATE}"
            )
        code = self.codes.get(column, {}).get(cell)
        return cell if code is None else value_labels.labelled_count(cell, code)

    @cached_property
    def _columns(self) -> tuple[dict[str, list[int]], dict[str, list[int]]]:
        """By heading, and by its key."""
        exact, keyed = defaultdict(list), defaultdict(list)
        for column, heading in enumerate(self.header):
            exact[heading].append(column)
            if key(heading):
                keyed[key(heading)].append(column)
        return exact, keyed

    @cached_property
    def _padded_columns(self) -> set[int]:
        return {
            column
            for column in range(len(self.header))
            if all(row[column].endswith((".000", ",000")) for row in self.rows if row[column])
        }
