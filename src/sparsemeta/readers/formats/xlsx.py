"""The sheets of an Excel workbook (.xlsx)."""

import io
from collections.abc import Iterator
from typing import IO, Any
from xml.etree.ElementTree import Element, fromstring, iterparse

from openpyxl.reader.excel import ExcelReader
from openpyxl.utils import coordinate_to_tuple, range_boundaries

from sparsemeta.readers.formats.worksheet import Worksheet, filled_records

_XML = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"


def worksheets(data: bytes) -> dict[str, Worksheet]:
    reader: Any = ExcelReader(io.BytesIO(data), read_only=True, data_only=True)
    reader.read()
    paths = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
    # A program that doesn't calculate asks for this, and may store 0 for every formula.
    settings = fromstring(reader.archive.read(reader.parser.workbook_part_name))
    is_stale = any(c.get("fullCalcOnLoad") in ("1", "true") for c in settings.iter(f"{_XML}calcPr"))
    sheets = {}
    for sheet in reader.wb.worksheets:
        sheet.reset_dimensions()  # some programs write a wrong size
        records = filled_records(sheet.iter_rows(values_only=True))
        found = sheets[sheet.title] = Worksheet(records, sheet.sheet_state == "visible")
        # openpyxl gives the rest only in its full mode, which builds every cell of a merged range.
        with reader.archive.open(paths[sheet.title]) as xml:
            _read_structure(xml, found, is_stale)
        for number, cells in records:
            for column in found.unstored.get(number, ()):
                cells[column : column + 1] = [""]
    return sheets


def _read_structure(xml: IO[bytes], sheet: Worksheet, is_stale: bool) -> None:
    number = 0
    for _, element in iterparse(xml):
        if element.tag == f"{_XML}row":
            number = int(float(element.get("r", number + 1)))
            if element.get("hidden") in ("1", "true") or float(element.get("ht") or 1) == 0:
                sheet.hidden_rows.add(number)
            if columns := list(_unstored_columns(element, is_stale)):
                sheet.unstored[number] = columns
            element.clear()
        elif element.tag == f"{_XML}mergeCell":
            left, top, _, bottom = range_boundaries(element.attrib["ref"])
            if left and top and bottom and bottom > top:
                sheet.merges.append((left - 1, top, bottom))


def _unstored_columns(row: Element, is_stale: bool) -> Iterator[int]:
    if next(row.iter(f"{_XML}f"), None) is None:
        return
    column = -1
    for cell in row.iter(f"{_XML}c"):
        column = coordinate_to_tuple(cell.attrib["r"])[1] - 1 if cell.get("r") else column + 1
        value = cell.findtext(f"{_XML}v")
        # A formula that was calculated and gave "" is stored as an empty string.
        stored = value or (value == "" and cell.get("t") == "str") or cell.findtext(f".//{_XML}t")
        if (not stored or (is_stale and value == "0")) and cell.find(f"{_XML}f") is not None:
            yield column
