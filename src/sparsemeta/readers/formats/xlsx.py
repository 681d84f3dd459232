"""The sheets of an Excel workbook (.xlsx)."""

import io
import zipfile
from collections.abc import Iterator
from typing import IO, Any
from xml.etree.ElementTree import Element, fromstring, iterparse

from openpyxl.reader.excel import ExcelReader
from openpyxl.utils import coordinate_to_tuple, range_boundaries
from openpyxl.utils.escape import unescape

from sparsemeta.readers.formats.worksheet import Merge, Worksheet, as_shown, filled_records

_XML = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
# Strict Open XML has its own names for the same things, which openpyxl does not know.
_STRICT = b"http://purl.oclc.org/ooxml/"
_USUAL = b"http://schemas.openxmlformats.org/"
_NAMESPACES = {
    _STRICT + b"spreadsheetml/main": _USUAL + b"spreadsheetml/2006/main",
    _STRICT + b"drawingml/main": _USUAL + b"drawingml/2006/main",
    _STRICT + b"officeDocument/relationships": _USUAL + b"officeDocument/2006/relationships",
}


def worksheets(data: bytes) -> dict[str, Worksheet]:
    reader: Any = ExcelReader(io.BytesIO(_transitional(data)), read_only=True, data_only=True)
    reader.read()
    paths = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
    # A program that doesn't calculate asks for this, and may store 0 for every formula.
    settings = fromstring(reader.archive.read(reader.parser.workbook_part_name))
    is_stale = any(c.get("fullCalcOnLoad") in ("1", "true") for c in settings.iter(f"{_XML}calcPr"))
    sheets = {}
    for sheet in reader.wb.worksheets:
        sheet.reset_dimensions()  # some programs write a wrong size
        records = filled_records([_value(cell) for cell in row] for row in sheet.iter_rows())
        found = sheets[sheet.title] = Worksheet(records, sheet.sheet_state == "visible")
        # openpyxl gives the rest only in its full mode, which builds every cell of a merged range.
        with reader.archive.open(paths[sheet.title]) as xml:
            _read_structure(xml, found, is_stale)
        for number, cells in records:
            for column in found.unstored.get(number, ()):
                cells[column : column + 1] = [""]
    return sheets


def _transitional(data: bytes) -> bytes:
    """The workbook in the usual dialect."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "_rels/.rels" not in archive.namelist() or _STRICT not in archive.read("_rels/.rels"):
            return data
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w") as rewritten:
            for name in dict.fromkeys(archive.namelist()):
                content = archive.read(name)
                for strict, usual in _NAMESPACES.items():
                    content = content.replace(strict, usual)
                rewritten.writestr(name, content)
    return file.getvalue()


def _value(cell: Any) -> object:
    value = cell.value
    if isinstance(value, str):
        return unescape(value)  # a line break may be stored as _x000D_
    try:
        return value if value is None else as_shown(value, cell.number_format)
    except IndexError:  # some programs name a style that they never define
        return value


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
            left, top, right, bottom = range_boundaries(element.attrib["ref"])
            if left and top and right and bottom:
                sheet.merges.append(Merge(top, bottom, left - 1, right - 1))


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
