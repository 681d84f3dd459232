"""RevMan 5's CSV saved without the columns that number comparisons, outcomes and subgroups.

Its rows are still in order: a comparison's title, an outcome with its sums, perhaps a subgroup
with its sums, and the trials. The numbers are restored from that order.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from sparsemeta.readers.headings import key
from sparsemeta.readers.numbers import is_missing
from sparsemeta.readers.revman.analyses import NUMBERING_5, REVMAN_5
from sparsemeta.readers.revman.settings import number
from sparsemeta.readers.sheet import Row, Sheet

_SETTINGS = ("Data Type", "Statistical Method", "Effect Measure", "Analysis Model")
_OF_SUMS = ("Q", "P(Q)", "Z", "P(Z)", "df")  # no trial has these
_OF_OUTCOMES = ("Qint", "P(Qint)", "Group Label 1", "Left Graph Label", "Totals")


def is_unnumbered(sheet: Sheet) -> bool:
    """A table of trials under RevMan's headings is not: it has no row for an outcome."""
    if all(sheet.find(name) is not None for name in NUMBERING_5):
        return False
    if any(sheet.find(name) is None for name in REVMAN_5):
        return False
    headings = _heading_rows(sheet)
    first = next((row for row in sheet.rows if not _is_title(sheet, row)), None)
    has_trials = any(row not in headings and _size(sheet, row) for row in sheet.rows)
    return first in headings and has_trials


def numbered(sheet: Sheet) -> Sheet:
    """With the missing numbers as further columns, and whether each outcome has a total."""
    headings, width = _heading_rows(sheet), len(sheet.header)
    added = [name for name in (*NUMBERING_5, "Totals") if sheet.find(name) is None]
    comparison = outcome = subgroup = 0
    current: list[Row] = []  # the outcome's row, and those of its subgroups
    rows = []
    for place, row in enumerate(sheet.rows):
        above = sheet.rows[place - 1] if place else None
        below = sheet.rows[place + 1] if place + 1 < len(sheet.rows) else None
        totals = ""
        if row in headings:
            is_first = bool(current) and above is current[0]
            if _is_subgroup(sheet, row, current, is_first, below in headings):
                subgroup += 1
                current.append(row)
            else:
                comparison, outcome, subgroup, current = comparison or 1, outcome + 1, 0, [row]
                totals = "No" if _size(sheet, row) is None else "Yes"
        elif _is_title(sheet, row) and (below is None or not _is_trial(sheet, below, headings)):
            comparison, outcome, subgroup, current = comparison + 1, 0, 0, []
        values = dict(zip(NUMBERING_5, map(str, (comparison, outcome, subgroup)), strict=True))
        values["Totals"] = totals
        cells = (*(row[c] for c in range(width)), *map(values.__getitem__, added))
        rows.append(Row(row.number, cells + row.cells[width:]))
    if NUMBERING_5[1] in added:
        sheet.notes.append(
            "This RevMan export has no column of outcome numbers, so its analyses are numbered in "
            "the order of the file. The rows of outcomes and subgroups are sums, not trials."
        )
    return replace(sheet, header=(*sheet.header, *added), rows=tuple(rows))


def _is_subgroup(
    sheet: Sheet, row: Row, current: list[Row], is_first: bool, heads_others: bool
) -> bool:
    """Whether a heading belongs to the current outcome. `is_first` if directly below its row."""
    if not current:
        return False
    outcome, *subgroups = current
    comparison, given = map(sheet.find, NUMBERING_5[:2])
    if given is not None:
        return (row[comparison], row[given]) == (outcome[comparison], outcome[given])
    if not (is_first or subgroups) or _has_any(sheet, row, _OF_OUTCOMES):
        return False
    if any(key(row[c]) not in ("", key(outcome[c])) for c in map(sheet.find, _SETTINGS)):
        return False
    total, size = _size(sheet, outcome), _size(sheet, row)
    if size == 0:
        return True  # it has no trials, and so misplaces none
    if total is not None:
        return sum(_size(sheet, each) or 0 for each in subgroups) < total
    # Without a total each subgroup is fitted apart, so a mistake here could only misname one.
    return not heads_others


def _heading_rows(sheet: Sheet) -> set[Row]:
    """The rows of outcomes and subgroups: by their settings, or else by their sums."""
    marked = {row for row in sheet.rows if _has_any(sheet, row, _SETTINGS)}
    if marked or not _is_title(sheet, sheet.rows[0]):
        return marked
    headings = {row for row in sheet.rows if _has_any(sheet, row, _OF_SUMS)}
    if not headings:
        for is_title, rows in groupby(sheet.rows, lambda row: _is_title(sheet, row)):
            if not is_title:
                headings |= _summing_rows(sheet, list(rows))
    if not headings:
        return headings
    # A heading without sums has only its name. So has a comparison, but no trial comes next.
    for above, row, below in zip(sheet.rows, sheet.rows[1:], sheet.rows[2:], strict=False):
        if _is_title(sheet, row) and (_is_title(sheet, above) or _is_trial(sheet, below, headings)):
            headings.add(row)
    return headings


def _summing_rows(sheet: Sheet, rows: list[Row]) -> set[Row]:
    """The headings, if the rows fall wholly into outcomes that each start with their sums."""
    columns = [sheet.find(name) for name in REVMAN_5[1:]]
    counts = np.array([[number(row[c]) or 0 for c in columns] for row in rows])
    before = np.vstack([np.zeros(4), counts.cumsum(axis=0)])
    ends = {tuple(sums): end for end, sums in enumerate(before)}

    def after_trials(start: int) -> int | None:
        """Where the trials end that this row sums."""
        end = ends.get(tuple(before[start + 1] + counts[start]))
        return end if end is not None and end > start + 1 else None

    def readings(start: int) -> Iterator[tuple[list[int], int]]:
        """The headings of an outcome here, and its end: with subgroups, then without."""
        parts, place = [], start + 1
        while place < len(rows) and (end := after_trials(place)):
            parts.append(place)
            place, rest = end, counts[start] - counts[parts].sum(axis=0)
            if not rest.any():
                yield [start, *parts], end
            if not (rest > 0).any():
                break
        if end := after_trials(start):
            yield [start], end

    # From the bottom up, keep each start from which all the remaining rows can be read.
    readable: dict[int, tuple[list[int], int]] = {}
    for start in reversed(range(len(rows))):
        for places, end in readings(start):
            if end == len(rows) or end in readable:
                readable.setdefault(start, (places, end))
    headings, place = set[Row](), 0
    while place in readable:
        places, place = readable[place]
        headings.update(rows[at] for at in places)
    return headings


def _is_title(sheet: Sheet, row: Row) -> bool:
    """A name without settings or counts."""
    return not _has_any(sheet, row, (*_SETTINGS, *REVMAN_5[1:]))


def _is_trial(sheet: Sheet, row: Row, headings: set[Row]) -> bool:
    return row not in headings and not _is_title(sheet, row)


def _has_any(sheet: Sheet, row: Row, names: tuple[str, ...]) -> bool:
    return any(not is_missing(row[sheet.find(name)]) for name in names)


def _size(sheet: Sheet, row: Row) -> float | None:
    """The people in both arms; None if the row gives no sizes."""
    first, second = (number(row[sheet.find(name)]) for name in ("Total 1", "Total 2"))
    return None if first is None or second is None else first + second
