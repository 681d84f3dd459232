"""Telling the trials to analyse from footnotes, repeated headers and rows not chosen."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace

from sparsemeta.readers.headings import AUTHOR, STUDY, is_total, key
from sparsemeta.readers.layout import Layout
from sparsemeta.readers.numbers import is_missing, is_number
from sparsemeta.readers.problems import InputError, Problems, listing, row_numbers
from sparsemeta.readers.sheet import Row, Sheet

_REMARK = re.compile(r"[#*†‡]|```|(notes?|sources?|abbreviations?|heterogeneity|test for)\b", re.I)


def chosen_rows(sheet: Sheet, where: Iterable[tuple[str, str]]) -> Sheet:
    """The rows that have, in every column named, one of the values given for it."""
    wanted: dict[int, dict[str, str]] = defaultdict(dict)
    for name, value in where:
        wanted[sheet.require(name)][_label(value)] = value
    if not wanted:
        return sheet
    rows = [row for row in sheet.rows if row.cells != sheet.header]
    problems = Problems(sheet.source)
    for row in rows:
        # A row whose cells have slipped would fail the test unseen.
        if sum(map(is_number, row.cells)) > 1:
            sheet.check_width(row, problems)
    for column, values in wanted.items():
        present = {_label(row[column]): row[column] for row in rows}
        if absent := [value for label, value in values.items() if label not in present]:
            problems.add(
                f"no row has {listing(absent)} in column '{sheet.header[column]}'. "
                f"Its values are {listing(filter(None, present.values()))}."
            )
    problems.raise_if_any()
    kept = tuple(row for row in rows if all(_label(row[c]) in wanted[c] for c in wanted))
    test = " and ".join(
        f"'{sheet.header[column]}' is " + " or ".join(f"'{value}'" for value in values.values())
        for column, values in wanted.items()
    )
    if not kept:
        raise InputError(f"{sheet.source}: there is no row where {test}.")
    sheet.notes.append(f"Kept the {len(kept):,} of {len(rows):,} rows where {test}.")
    for column in (column for column in wanted if "" not in wanted[column]):
        if blank := [row.number for row in rows if not row[column] and row.filled > 1]:
            sheet.notes.append(
                f"Left out because '{sheet.header[column]}' is blank: {row_numbers(blank)}."
            )
    return replace(sheet, rows=kept)


def _label(cell: str) -> str:
    """Without letter case, and with 12.0 as 12, since a DataFrame may hold either."""
    return re.sub(r"^(-?\d+)\.0+$", r"\1", cell.casefold())


def study_column(sheet: Sheet, layout: Layout) -> int | None:
    if layout.study:
        return sheet.require(layout.study)
    return sheet.find(*(name for name in STUDY if key(name) != key(layout.by or "")))


def namer(sheet: Sheet, layout: Layout, used: Collection[int | None]) -> Callable[[Row], str]:
    """How a row's trial is named. Author and year say more than a serial number."""
    column = study_column(sheet, layout)
    author, year = sheet.find(*AUTHOR), sheet.find("year")
    if not layout.study and author is not None and (column == author or _is_serial(sheet, column)):
        return lambda row: (
            f"{row[author]} {'' if row[year] in row[author] else row[year]}".strip() or row[column]
        )
    if column is None:
        taken = {*used, *map(sheet.find, layout.traits)}
        unused = (c for c in range(len(sheet.header)) if c not in taken)
        column = next((c for c in unused if _could_be_names(sheet, c)), None)
    return lambda row: row[column]


def data_rows(sheet: Sheet, counts: Collection[int], notes: list[str]) -> Iterator[Row]:
    """The rows that must hold counts. A named row of blanks is among them, to be refused."""
    skipped, previous, below_gap = [], sheet.rows[0].number, False
    for row in sheet.rows:
        below_gap, previous = below_gap or row.number > previous + 1, row.number
        first = next(filter(None, row.cells), "")
        numeric = any(re.match(r"[+-]?\d", row[column]) for column in counts)
        blank = all(is_missing(row[column]) for column in counts)
        if row.cells == sheet.header or not first:
            continue
        is_prose = below_gap and row.filled == 1 and (":" in first or first.count(" ") > 3)
        is_remark = not numeric and (_REMARK.match(first) or is_prose)
        is_comment = first.startswith("# ") and len(row.cells) != len(sheet.header)
        is_units = row is sheet.rows[0] and _holds_units(row)
        if is_remark or is_comment or is_units or (blank and is_total(first)):
            skipped.append(row.number)
        else:
            yield row
    if skipped:
        notes.append(f"Left out as text, not trials: {row_numbers(skipped)}.")


def _holds_units(row: Row) -> bool:
    """Such as `-, mg, n, n` below the header: neither a name nor a number."""
    is_unnamed = is_missing(row[0]) or bool(re.fullmatch(r"[(\[].*[)\]]|units?", row[0], re.I))
    is_unreported = any(is_missing(cell) and re.search(r"\w", cell) for cell in row.cells)
    has_numbers = any(re.match(r"[+-]?\d", cell) for cell in row.cells)
    return is_unnamed and not (is_unreported or has_numbers)


def _is_serial(sheet: Sheet, column: int | None) -> bool:
    cells = (row[column] for row in sheet.rows)
    return all(is_number(cell) or is_total(cell) for cell in cells if cell)


def _could_be_names(sheet: Sheet, column: int) -> bool:
    names = {row[column] for row in sheet.rows[:200] if not is_number(row[column])} - {""}
    return 2 * len(names) > len(sheet.rows[:200])
