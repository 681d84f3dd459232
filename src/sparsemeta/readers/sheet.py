"""Any supported source as a header and numbered rows of text."""

from __future__ import annotations

import os
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

from sparsemeta.readers.cases import case_path, is_case
from sparsemeta.readers.formats import binary, text, value_labels, workbook
from sparsemeta.readers.formats.worksheet import RECALCULATE, Worksheet, addresses
from sparsemeta.readers.limits import MAX_BYTES, MAX_COLUMNS, MAX_ROWS
from sparsemeta.readers.numbers import is_number, parse_count, parse_number
from sparsemeta.readers.problems import InputError, Problems, listing, plain
from sparsemeta.readers.revman import package as revman_zip
from sparsemeta.readers.revman import rm5 as revman_xml

Known = Callable[[str], bool]  # whether a cell could be the name of a wanted column

_HEADER_SEARCH = 100  # rows
_TOTAL = re.compile(
    r"((grand|overall|sub)[ -]?)?(totals?|sum|overall|pooled|combined|all (trials|studies)"
    r"|gesamt|summe|totale|totaal|total events|合计|合計|итого|всего)\s*(\(.*\))?\s*:?",
    re.IGNORECASE,
)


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
    packed: Mapping[str, revman_zip.Member] = field(default_factory=dict)  # in the same zip

    def find(self, *names: str) -> int | None:
        """The first of these columns that is there, whatever its letter case and punctuation."""
        for name in names:
            found = [i for i, cell in enumerate(self.header) if cell == name] or [
                i for i, cell in enumerate(self.header) if key(cell) == key(name) != ""
            ]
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
            return parse_number(self._numeral(row[column], column), self.separator == ";")
        except ValueError as error:
            problems.add(f"'{self.header[column]}' {error}", row.number, study)
            return None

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
    def _padded_columns(self) -> set[int]:
        return {
            column
            for column in range(len(self.header))
            if all(row[column].endswith((".000", ",000")) for row in self.rows if row[column])
        }


def key(name: str) -> str:
    """A column's name without letter case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def is_total(label: str) -> bool:
    """Whether a row's label says that it sums other rows."""
    return bool(_TOTAL.fullmatch(label))


def read_sheet(
    source: Any,
    known: Known | Iterable[str],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    skip_hidden: bool = False,
) -> Sheet:
    """Read a path, a case's name, `-` for standard input, an open file, a DataFrame or a dict.

    `known` gives the names of the wanted columns, by which the header is found below any titles.
    """
    if not callable(known):
        known = _among(known)
    if not (isinstance(source, str | os.PathLike) or hasattr(source, "read")):
        return _from_frame(source, "the data")
    name, data = _load(source)
    is_package = revman_zip.is_package(data)
    if workbook.is_workbook(data) and not is_package:
        return _from_workbook(data, name, known, sheet, skip_hidden)
    if sheet is not None:
        raise InputError(f"{name}: --sheet applies to workbooks only.")
    if is_package:
        packed = revman_zip.unpack(data, name)
        rows = packed[revman_zip.ROWS_FILE]
        table = _from_text(rows.data, f"{name} ({rows.name})", known, encoding)
        return replace(table, packed=packed)
    if revman_xml.is_review(data):
        return _below_header(name, _rows(revman_xml.records(data, name), name), 0)
    if value_labels.program_of(data):
        frame, codes = value_labels.read(data, name)
        return replace(_from_frame(frame, name), codes=codes)
    return _from_text(data, name, known, encoding)


def _among(names: Iterable[str]) -> Known:
    keys = set(map(key, names))
    return lambda cell: key(cell) in keys


def _load(source: Any) -> tuple[str, bytes]:
    if hasattr(source, "read"):
        name, data = str(getattr(source, "name", "the data")), source.read(MAX_BYTES + 1)
    elif is_case(source):
        name, data = source, case_path(source).read_bytes()
    elif str(source) == "-":
        name, data = "standard input", sys.stdin.buffer.read(MAX_BYTES + 1)
    else:
        name = plain(os.fsdecode(source))
        try:
            with Path(source).expanduser().open("rb") as file:
                data = file.read(MAX_BYTES + 1)
        except OSError as error:
            raise InputError(f"{name}: {str(error.strerror).lower()}.") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{name}: the file is over the limit of {MAX_BYTES >> 20} MB.")
    return name, data.encode() if isinstance(data, str) else data


def _from_frame(data: Any, name: str) -> Sheet:
    import pandas as pd

    if not isinstance(data, pd.DataFrame | Mapping | list):
        raise InputError(f"expected a DataFrame, a mapping of columns or a path, not {type(data)}")
    try:
        frame = pd.DataFrame(data)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
    rows = _rows(binary.frame_records(frame.head(MAX_ROWS + 1)), name)
    return _below_header(name, rows, 0)


def _from_workbook(
    data: bytes, name: str, known: Known, chosen: str | None, skip_hidden: bool
) -> Sheet:
    from sparsemeta.readers.headings import STUDY  # not at the top: it imports this module

    book = workbook.worksheets(data, name)
    title = _choose_sheet(book, name, known, chosen)
    page = book[title]
    if len(book) > 1:
        name = f"{name}, sheet {plain(title)}"
    rows = _rows(page.records, name)
    position = _header(rows, known)[1]
    _refuse_formula_rows(page, rows, position, name, known)
    header, header_row = _below_header(name, rows, position).header, rows[position].number
    naming = {key(heading) for heading in (*STUDY, "year")}  # here a number is a name too
    page.spread_labels(header_row, {c for c, cell in enumerate(header) if key(cell) in naming})
    sheet = _below_header(name, _rows(page.records, name), position)
    if chosen is None and not page.visible:
        sheet.notes.append(f"Sheet '{plain(title)}' is hidden, but was read: no other has a table.")
    sheet.notes.extend(page.hidden_note((row.number for row in sheet.rows), skip_hidden))
    sheet.notes.extend(page.formula_note(header_row))
    if skip_hidden:
        sheet = replace(
            sheet, rows=tuple(r for r in sheet.rows if r.number not in page.hidden_rows)
        )
        if not sheet.rows:
            raise InputError(f"{name}: every row is hidden, so --skip-hidden leaves none.")
    cells = [(n, c) for n, columns in page.unstored.items() if n > header_row for c in columns]
    if cells:
        sheet.notes.append(
            f"Formulas with no stored value were read as blank: {addresses(cells)}. "
            f"Do you need them? {RECALCULATE}"
        )
    by_column = defaultdict(list)
    for number, column in cells:
        by_column[column].append((number, column))
    return replace(sheet, unstored={c: addresses(at) for c, at in by_column.items()})


def _choose_sheet(book: dict[str, Worksheet], name: str, known: Known, chosen: str | None) -> str:
    visible = [title for title, page in book.items() if page.visible] or list(book)
    if chosen is not None:
        titles = [title for title in book if title.casefold() == chosen.casefold()]
        if not titles:
            raise InputError(f"{name}: no sheet '{chosen}'. The sheets are {listing(visible)}.")
    else:
        starts = {title: _rows(page.records[:_HEADER_SEARCH], name) for title, page in book.items()}
        headed = [title for title in book if _header(starts[title], known)[0]]
        filled = [title for title in visible if starts[title] or book[title].unstored]
        titles = [title for title in filled if title in headed] or filled or visible
        # A hidden sheet may be an old copy, so any table in sight comes first.
        in_sight = any(book[t].unstored or any(row.filled > 2 for row in starts[t]) for t in filled)
        if len(headed) == 1 and not in_sight:
            titles = headed
    if len(titles) != 1:
        raise InputError(f"{name}: choose a sheet with --sheet: {listing(titles)}.")
    return titles[0]


def _refuse_formula_rows(
    page: Worksheet, rows: list[Row], position: int, name: str, known: Known
) -> None:
    """A row of formulas that were never calculated looks empty, and its trial would be lost."""
    header = rows[position] if rows else Row(0, ())
    wanted = {column for column, cell in enumerate(header.cells) if known(cell)}
    filled, problems = {row.number for row in rows}, Problems(name)
    for number, columns in page.unstored.items():
        # One formula filled down beside the table, such as a risk, is no trial.
        matters = len(wanted) < 2 or len(columns) > 2 or wanted.intersection(columns)
        if matters and number > header.number and number not in filled:
            cells = addresses([(number, column) for column in columns])
            what = f"formulas in {cells} have" if columns[1:] else f"formula in {cells} has"
            problems.add(f"the {what} no stored value. {RECALCULATE}", number)
    problems.raise_if_any()


def _from_text(data: bytes, name: str, known: Known, encoding: str | None) -> Sheet:
    content, notes = text.decode(data, name, encoding)
    separator, content = text.declared_separator(content)
    separator = separator or _separator(content[:200_000], known)
    if separator == text.SPACES and _is_aligned(content):
        separator, content = "\t", re.sub(r"(?m)^ +| +$", "", content).replace("  ", "\t")
        content = re.sub(r"\t[\t ]*", "\t", content)
    rows = _rows(text.split(content, separator, name), name)
    sheet = _below_header(name, rows, _header(rows, known)[1])
    numbered = all(row[0] == str(i) for i, row in enumerate(sheet.rows, start=1))
    if numbered and all(len(row.cells) == len(sheet.header) + 1 for row in sheet.rows):
        sheet = replace(sheet, header=("", *sheet.header))  # R's row names have no heading
    return replace(sheet, separator=separator, notes=notes)


def _is_aligned(content: str) -> bool:
    """Whether columns are two or more spaces apart, so that names may hold single spaces."""
    lines = (line.strip() for line in content.split("\n", MAX_ROWS))
    widths = {len(re.split(" {2,}", line)) for line in lines if line}
    return len(widths - {1}) == 1 and max(widths) > 2 and "\t" not in content


def _separator(start: str, known: Known) -> str:
    """The one that reveals a header; failing that, the one that gives the most regular rows."""

    def merit(separator: str) -> tuple[bool, bool, int, int]:
        records: binary.Records = []
        try:
            records.extend(islice(text.split(start, separator, ""), 2 * _HEADER_SEARCH))
        except InputError:
            records = records[:_HEADER_SEARCH]  # the full reading reports it, with the row
        rows = [Row(number, tuple(cells[:MAX_COLUMNS])) for number, cells in records]
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 2)
        regular, names = max(widths.values(), default=0), _header(rows, known)[0]
        is_table = 2 * regular > sum(row.filled > 0 for row in rows) or names > 2
        return is_table and separator != text.SPACES, is_table, names, regular

    return max(text.SEPARATORS, key=merit)


def _rows(records: Iterable[tuple[int, list[str]]], name: str) -> list[Row]:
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


def _header(rows: list[Row], known: Known) -> tuple[int, int]:
    """How many names the header row is known by, and its position."""
    start = rows[:_HEADER_SEARCH]
    scores = [
        0 if sum(map(is_number, row.cells)) > row.filled / 3 else sum(map(known, row.cells))
        for row in start
    ]
    if max(scores, default=0) > 1:
        return max(scores), scores.index(max(scores))
    widest = max((row.filled for row in start), default=0)
    return 0, next((i for i, row in enumerate(start) if 2 * row.filled > widest), 0)


def _below_header(name: str, rows: list[Row], position: int) -> Sheet:
    if not rows:
        raise InputError(f"{name}: there is nothing in it.")
    header = rows[position].cells
    if position > 0:
        header = _with_upper_headings(rows[position - 1], header)
    if len(rows) == position + 1:
        raise InputError(f"{name}: there are no rows below the header.")
    return Sheet(name, header, tuple(rows[position + 1 :]))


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
