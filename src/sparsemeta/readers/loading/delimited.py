"""The table in a text file, whatever separates its columns."""

import re
from collections import Counter
from dataclasses import replace
from itertools import islice

from sparsemeta.readers.formats import text
from sparsemeta.readers.formats.cells import Records
from sparsemeta.readers.limits import MAX_COLUMNS, MAX_ROWS
from sparsemeta.readers.loading.header import (
    HEADER_SEARCH,
    Known,
    below_header,
    find_header,
    tidy_rows,
)
from sparsemeta.readers.problems import InputError
from sparsemeta.readers.sheet import Row, Sheet


def from_text(data: bytes, name: str, known: Known, encoding: str | None) -> Sheet:
    content, notes = text.decode(data, name, encoding)
    separator, content = text.declared_separator(content)
    separator = separator or _separator(content[:200_000], known)
    if separator == text.SPACES and _is_aligned(content):
        separator, content = "\t", re.sub(r"(?m)^ +| +$", "", content).replace("  ", "\t")
        content = re.sub(r"\t[\t ]*", "\t", content)
    rows = tidy_rows(text.split(content, separator, name), name)
    sheet = below_header(name, rows, find_header(rows, known)[1])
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
        records: Records = []
        try:
            records.extend(islice(text.split(start, separator, ""), 2 * HEADER_SEARCH))
        except InputError:
            records = records[:HEADER_SEARCH]  # the full reading reports it, with the row
        rows = [Row(number, tuple(cells[:MAX_COLUMNS])) for number, cells in records]
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 2)
        regular, names = max(widths.values(), default=0), find_header(rows, known)[0]
        is_table = 2 * regular > sum(row.filled > 0 for row in rows) or names > 2
        return is_table and separator != text.SPACES, is_table, names, regular

    return max(text.SEPARATORS, key=merit)
