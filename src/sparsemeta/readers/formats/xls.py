"""The sheets of an Excel 97-2003 workbook (.xls)."""

import io
from typing import Any

import xlrd  # type: ignore[import-untyped]

from sparsemeta.readers.formats.worksheet import Merge, Worksheet, as_shown, filled_records


def worksheets(data: bytes, encoding: str | None) -> dict[str, Worksheet]:
    # The log would otherwise go to standard output, among the results.
    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        ragged_rows=True,
        logfile=io.StringIO(),
        encoding_override=encoding,
    )
    return {sheet.name: _read(sheet, book) for sheet in book.sheets()}


def _read(sheet: Any, book: Any) -> Worksheet:
    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:  # or 1/12, turned into a date, would be a count
            is_valid = 0 <= cell.value < 2_900_000
            return xlrd.xldate_as_datetime(cell.value, book.datemode) if is_valid else "#DATE"
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR")
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return as_shown(cell.value, (style.format_str or "") if style else "")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def is_empty_formulas(cells: list[Any]) -> bool:
        texts = sum(cell.ctype == xlrd.XL_CELL_TEXT for cell in cells)
        return texts > 1 and all(cell.value == "" for cell in cells)

    return Worksheet(
        filled_records([value(cell) for cell in row] for row in sheet.get_rows()),
        visible=not sheet.visibility,
        hidden_rows={r + 1 for r, row in sheet.rowinfo_map.items() if row.hidden or not row.height},
        merges=[
            Merge(top + 1, bottom, left, right - 1)
            for top, bottom, left, right in sheet.merged_cells
        ],
        empty_formulas=[n for n, row in enumerate(sheet.get_rows(), 1) if is_empty_formulas(row)],
    )
