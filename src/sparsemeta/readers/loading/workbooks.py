"""The table in a workbook: which sheet, and what is hidden, merged or never calculated."""

from collections import defaultdict
from dataclasses import replace

from sparsemeta.readers.formats import workbook
from sparsemeta.readers.formats.worksheet import RECALCULATE, Worksheet, addresses
from sparsemeta.readers.headings import STUDY, key
from sparsemeta.readers.loading.header import (
    HEADER_SEARCH,
    Known,
    below_header,
    find_header,
    tidy_rows,
)
from sparsemeta.readers.problems import InputError, Problems, listing, plain
from sparsemeta.readers.sheet import Row, Sheet


def from_workbook(
    data: bytes,
    name: str,
    known: Known,
    chosen: str | None,
    skip_hidden: bool,
    encoding: str | None,
) -> Sheet:
    book = workbook.worksheets(data, name, encoding)
    unseen = {title: page.clear_covered() for title, page in book.items()}
    title = _choose_sheet(book, name, known, chosen)
    page = book[title]
    if len(book) > 1:
        name = f"{name}, sheet {plain(title)}"
    rows = tidy_rows(page.records, name)
    position = find_header(rows, known)[1]
    _refuse_formula_rows(page, rows, position, name, known)
    header, header_row = below_header(name, rows, position).header, rows[position].number
    naming = {key(heading) for heading in (*STUDY, "year")}  # here a number is a name too
    covered = page.spread_labels(
        header_row, {c for c, cell in enumerate(header) if key(cell) in naming}
    )
    sheet = below_header(name, tidy_rows(page.records, name), position)
    if chosen is None and not page.visible:
        sheet.notes.append(f"Sheet '{plain(title)}' is hidden, but was read: no other has a table.")
    sheet.notes.extend(page.hidden_note((row.number for row in sheet.rows), skip_hidden))
    sheet.notes.extend(page.formula_note(header_row))
    if unseen[title]:
        sheet.notes.append(
            f"Values that lie unseen under merged cells were not read: {addresses(unseen[title])}."
        )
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
    return replace(
        sheet, covered=covered, unstored={c: addresses(at) for c, at in by_column.items()}
    )


def _choose_sheet(book: dict[str, Worksheet], name: str, known: Known, chosen: str | None) -> str:
    visible = [title for title, page in book.items() if page.visible] or list(book)
    if chosen is not None:
        titles = [title for title in book if title.casefold() == chosen.casefold()]
        if not titles:
            raise InputError(f"{name}: no sheet '{chosen}'. The sheets are {listing(visible)}.")
    else:
        starts = {
            title: tidy_rows(page.records[:HEADER_SEARCH], name) for title, page in book.items()
        }
        headed = [title for title in book if find_header(starts[title], known)[0]]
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
