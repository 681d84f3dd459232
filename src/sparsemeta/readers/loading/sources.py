"""Any supported source as a `Sheet`. Formats are told apart by content, never by name."""

import os
import re
import sys
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from sparsemeta.readers.cases import case_path, is_case
from sparsemeta.readers.formats import revman_package, rm5, value_labels, workbook
from sparsemeta.readers.formats.cells import frame_records
from sparsemeta.readers.formats.compressed import uncompressed
from sparsemeta.readers.headings import key
from sparsemeta.readers.limits import MAX_BYTES, MAX_ROWS
from sparsemeta.readers.loading.delimited import from_text
from sparsemeta.readers.loading.header import (
    Known,
    below_header,
    tidy_rows,
)
from sparsemeta.readers.loading.workbooks import from_workbook
from sparsemeta.readers.problems import InputError, listing, plain
from sparsemeta.readers.sheet import Sheet

# An .rda file, or an .rds file in binary or as text.
_R_DATA = re.compile(rb"RD[XAB][23]\r?\n|X\n\0\0\0|B\n[\x02\x03]\0|A\r?\n[23]\r?\n\d{6}\r?\n")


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
    data = uncompressed(data, name)
    if _R_DATA.match(data):
        return _from_r(data, name, known, sheet, encoding)
    is_package = revman_package.is_package(data)
    if workbook.is_workbook(data) and not is_package:
        return from_workbook(data, name, known, sheet, skip_hidden, encoding)
    if sheet is not None:
        raise InputError(f"{name}: --sheet applies to workbooks and R files only.")
    if is_package:
        packed = revman_package.unpack(data, name)
        rows = packed[revman_package.ROWS_FILE]
        table = from_text(rows.data, f"{name} ({rows.name})", known, encoding)
        return replace(table, packed=packed)
    if rm5.is_review(data):
        return below_header(name, tidy_rows(rm5.records(data, name), name), 0)
    if value_labels.program_of(data):
        return _from_labelled(value_labels.read(data, name, encoding), name)
    return from_text(data, name, known, encoding)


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


def _from_r(
    data: bytes, name: str, known: Known, chosen: str | None, encoding: str | None
) -> Sheet:
    from sparsemeta.readers.formats import r_data  # its library is slow to import

    tables = r_data.tables(data, name, encoding)
    if chosen is not None:
        titles = [chosen] if chosen in tables else [t for t in tables if key(t) == key(chosen)]
        if not titles:
            raise InputError(f"{name}: no table '{chosen}'. The tables are {listing(tables)}.")
    else:
        headed = [t for t, table in tables.items() if sum(map(known, table.frame.columns)) > 2]
        titles = headed or list(tables)
    if len(titles) > 1:
        raise InputError(f"{name}: choose a table with --sheet: {listing(titles)}.")
    if len(tables) > 1:
        name = f"{name}, table {plain(titles[0])}"
    return _from_labelled(tables[titles[0]], name)


def _from_labelled(table: value_labels.LabelledFrame, name: str) -> Sheet:
    return replace(_from_frame(table.frame, name), codes=table.codes, notes=list(table.notes))


def _from_frame(data: Any, name: str) -> Sheet:
    import pandas as pd

    if not isinstance(data, pd.DataFrame | Mapping | list):
        raise InputError(f"expected a DataFrame, a mapping of columns or a path, not {type(data)}")
    try:
        frame = pd.DataFrame(data)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
    rows = tidy_rows(frame_records(frame.head(MAX_ROWS + 1)), name)
    return below_header(name, rows, 0)
