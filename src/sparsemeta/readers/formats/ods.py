"""The sheets of an OpenDocument spreadsheet (.ods)."""

import io
import zipfile
from typing import IO
from xml.etree.ElementTree import Element, iterparse

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from sparsemeta.readers.formats.worksheet import Worksheet, filled_records
from sparsemeta.readers.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from sparsemeta.readers.problems import InputError

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"


def worksheets(data: bytes, archive: zipfile.ZipFile, source: str) -> dict[str, Worksheet]:
    with archive.open("content.xml") as xml:
        sheets = _structure(xml, source)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for described in book.sheets_metadata:
        sheet = sheets[described.name]
        sheet.visible = described.visible == SheetVisibleEnum.Visible
        values = book.get_sheet_by_name(described.name).to_python(skip_empty_area=False)
        sheet.records = filled_records(values)
    return {described.name: sheets[described.name] for described in book.sheets_metadata}


def _structure(xml: IO[bytes], source: str) -> dict[str, Worksheet]:
    """What calamine doesn't give. It builds every cell of a repeated row, so sizes come first."""
    sheets, sheet = {}, Worksheet([], True)
    number = height = width = spent = 0
    for _, element in iterparse(xml):
        if element.tag == f"{_TABLE}table":
            sheets[element.get(f"{_TABLE}name", "")], sheet = sheet, Worksheet([], True)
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
                _add_rows(sheet, range(first, number + 1), element, cells)
            element.clear()
    return sheets


def _filled_cells(row: Element) -> list[tuple[range, Element]]:
    """Each with the columns that it is repeated over."""
    cells, column = [], 0
    for cell in row:
        columns = range(column, column := column + _times(cell, "columns-repeated"))
        if cell.get(_VALUE_TYPE) or cell.get(f"{_TABLE}formula") or len(cell):
            cells.append((columns, cell))
    return cells


def _add_rows(
    sheet: Worksheet, numbers: range, row: Element, cells: list[tuple[range, Element]]
) -> None:
    if row.get(f"{_TABLE}visibility", "visible") != "visible":
        sheet.hidden_rows.update(numbers)
    for columns, cell in cells:
        if (span := _times(cell, "rows-spanned")) > 1:
            sheet.merges.append((columns[0], numbers[0], numbers[0] + span - 1))
        # A formula that was calculated and gave "" has an empty paragraph, but no type.
        if cell.get(f"{_TABLE}formula") and not (cell.get(_VALUE_TYPE) or len(cell)):
            for number in numbers:
                sheet.unstored.setdefault(number, []).extend(columns)


def _times(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)
