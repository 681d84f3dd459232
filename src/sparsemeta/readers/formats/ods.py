"""The sheets of an OpenDocument spreadsheet (.ods)."""

import io
import zipfile
from collections.abc import Iterator
from typing import IO, Any
from xml.etree.ElementTree import Element, iterparse

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from sparsemeta.readers.formats.worksheet import Merge, Worksheet, as_shown, filled_records
from sparsemeta.readers.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from sparsemeta.readers.problems import InputError

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"

Block = tuple[range, range]  # rows and columns


def worksheets(data: bytes, archive: zipfile.ZipFile, source: str) -> dict[str, Worksheet]:
    with archive.open("content.xml") as xml:
        sheets, percentages = _structure(xml, source)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for described in book.sheets_metadata:
        sheet = sheets[described.name]
        sheet.visible = described.visible == SheetVisibleEnum.Visible
        values: list[list[Any]] = book.get_sheet_by_name(described.name).to_python(
            skip_empty_area=False
        )
        for numbers, columns in percentages[described.name]:
            for row in values[numbers.start - 1 : numbers.stop - 1]:
                for column in range(columns.start, min(columns.stop, len(row))):
                    row[column] = as_shown(row[column], "%")
        sheet.records = filled_records(values)
    return {described.name: sheets[described.name] for described in book.sheets_metadata}


def _structure(xml: IO[bytes], source: str) -> tuple[dict[str, Worksheet], dict[str, list[Block]]]:
    """What calamine doesn't give. It builds every cell of a repeated row, so sizes come first."""
    sheets, sheet = {}, Worksheet([], True)
    percentages, blocks = {}, list[Block]()
    number = height = width = spent = 0
    for _, element in iterparse(xml):
        if element.tag == f"{_TABLE}table":
            sheets[element.get(f"{_TABLE}name", "")], sheet = sheet, Worksheet([], True)
            percentages[element.get(f"{_TABLE}name", "")], blocks = blocks, []
            number, height, width, spent = 0, 0, 0, spent + height * width
        elif element.tag == f"{_TABLE}table-row":
            first, number = number + 1, number + _times(element, "rows-repeated")
            if cells := _filled_cells(element):
                height, width = number, max(width, cells[-1][0].stop)
                if (
                    height > 2 * MAX_ROWS
                    or width > MAX_COLUMNS
                    or spent + height * width > MAX_CELLS
                ):
                    raise InputError(
                        f"{source}: over the limit of {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns "
                        f"or {MAX_CELLS:,} cells."
                    )
                numbers = range(first, number + 1)
                _add_rows(sheet, numbers, element, cells)
                blocks += [
                    (numbers, c) for c, cell in cells if cell.get(_VALUE_TYPE) == "percentage"
                ]
            sheet.merges += _merges(element, first)
            element.clear()
    return sheets, percentages


def _cells(row: Element) -> Iterator[tuple[range, Element]]:
    """Each with the columns that it is repeated over."""
    column = 0
    for cell in row:
        first, column = column, column + _times(cell, "columns-repeated")
        yield range(first, column), cell


def _filled_cells(row: Element) -> list[tuple[range, Element]]:
    return [
        (columns, cell)
        for columns, cell in _cells(row)
        if cell.get(_VALUE_TYPE) or cell.get(f"{_TABLE}formula") or len(cell)
    ]


def _merges(row: Element, number: int) -> Iterator[Merge]:
    for columns, cell in _cells(row):
        down, across = _times(cell, "rows-spanned"), _times(cell, "columns-spanned")
        if down > 1 or across > 1:
            for left in columns[:MAX_COLUMNS]:
                yield Merge(number, number + down - 1, left, left + across - 1)


def _add_rows(
    sheet: Worksheet, numbers: range, row: Element, cells: list[tuple[range, Element]]
) -> None:
    if row.get(f"{_TABLE}visibility", "visible") != "visible":
        sheet.hidden_rows.update(numbers)
    for columns, cell in cells:
        # A formula that was calculated and gave "" has an empty paragraph, but no type.
        if cell.get(f"{_TABLE}formula") and not (cell.get(_VALUE_TYPE) or len(cell)):
            for number in numbers:
                sheet.unstored.setdefault(number, []).extend(columns)


def _times(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)
