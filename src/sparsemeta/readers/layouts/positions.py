"""Columns that number the arms of a row: `t1, r1, n1, t2, r2, n2`."""

import re
from collections import defaultdict
from typing import NamedTuple

from sparsemeta.readers.headings import EVENTS, NON_EVENTS, TOTAL, arm_and_quantity, key
from sparsemeta.readers.layout import Layout
from sparsemeta.readers.layouts.arms import ArmColumns, holds_fractions
from sparsemeta.readers.numbers import is_missing, is_number
from sparsemeta.readers.person_time import reading_of
from sparsemeta.readers.problems import InputError, listing
from sparsemeta.readers.sheet import Row, Sheet

_WORD = "(?:treatment|treat|trt|tx|arm|group|intervention|drug|name|label)"
_LABEL = re.compile(rf"t(\d+)|{_WORD}{{1,2}}(\d+|[a-f])(?:name|label|treatment)?")
_POSITION = re.compile(rf"(?:t|{_WORD})?(\d+|[a-f])")


class Slot(NamedTuple):
    """The columns of one arm, whichever treatment a row puts there."""

    position: str
    label: int
    counts: ArmColumns

    def label_of(self, row: Row) -> str:
        return label_in(row[self.label])


def label_in(cell: str) -> str:
    """Blank if missing. `None` can be a treatment, and a code may have been saved as `2.0`."""
    if is_missing(cell) and cell.casefold() not in ("none", "nr"):
        return ""
    return re.sub(r"^(\d+)\.0$", r"\1", cell)


def label_columns(sheet: Sheet, layout: Layout) -> dict[str, int]:
    """The columns that name each row's arms, by position. Empty unless there are at least two."""
    named = {sheet.find(name) for name in layout.column_names}
    found = defaultdict(list)
    for column, heading in enumerate(sheet.header):
        match = _LABEL.fullmatch(key(heading))
        if match and column not in named and not holds_fractions(sheet, column):
            found[match[1] or match[2]].append(column)
    labels = {}
    for position in sorted(found, key=lambda position: (len(position), position)):
        # Of a code and a name for one arm, the name says more.
        worded = [c for c in found[position] if not all(map(is_number, _cells(sheet, c)))]
        labels[position] = (worded or found[position])[0]
    filled = [column for column in labels.values() if _cells(sheet, column)]
    return labels if len(filled) > 1 and not _are_amounts(sheet, filled) else {}


def count_columns(sheet: Sheet, layout: Layout) -> dict[str, dict[str, list[int]]]:
    """The candidates for each count, by position and quantity."""
    found: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for column, heading in enumerate(sheet.header):
        reading = reading_of(heading, layout.person_time)
        if reading and (match := _POSITION.fullmatch(key(reading[0]))):
            found[match[1]][reading[1]].append(column)
    return found


def position_of(heading: str) -> str | None:
    reading = arm_and_quantity(heading)
    if reading and (match := _POSITION.fullmatch(key(reading[0]))):
        return match[1]
    numbers = re.findall(r"\d+", heading)
    return numbers[0] if len(numbers) == 1 else None


def find_slots(sheet: Sheet, layout: Layout, arms: tuple[ArmColumns, ArmColumns]) -> list[Slot]:
    """These two arms with their labels; empty if the rows do not label them."""
    labels = label_columns(sheet, layout)
    slots = []
    for arm in arms:
        positions = (position_of(sheet.header[column]) for column in arm.columns)
        position = next(filter(None, positions), "")
        if position not in labels or labels[position] in arm.columns:
            return []
        slots.append(Slot(position, labels[position], arm))
    return slots if slots[0].position != slots[1].position else []


def further_slots(sheet: Sheet, layout: Layout, known: list[Slot]) -> list[Slot]:
    """The third and later arms, whose counts must be headed like those of the first."""
    first, slots = known[0], []
    candidates = count_columns(sheet, layout)
    for position, label in label_columns(sheet, layout).items():
        if position in (slot.position for slot in known) or not _cells(sheet, label):
            continue
        columns: list[int | None] = []
        models = (first.counts.events, first.counts.total, first.counts.non_events)
        for model, quantity in zip(models, (EVENTS, TOTAL, NON_EVENTS), strict=True):
            if model is None:
                columns.append(None)
                continue
            alike = sheet.find(sheet.header[model].replace(first.position, position))
            found = candidates[position][quantity] if alike in (None, model) else [alike]
            columns.append(found[0] if len(found) == 1 else None)
        events, total, non_events = columns
        if events is None or columns.count(None) > models.count(None):
            raise InputError(
                f"{sheet.source}: '{sheet.header[label]}' names an arm whose counts were not "
                f"found. Head them like {listing(sheet.header[c] for c in first.counts.columns)}."
            )
        counts = ArmColumns(events, total, non_events, layout.person_time)
        slots.append(Slot(position, label, counts))
    return slots


def _cells(sheet: Sheet, column: int) -> list[str]:
    rows = (row for row in sheet.rows if row.cells != sheet.header)
    return [label for row in rows if (label := label_in(row[column]))]


def _are_amounts(sheet: Sheet, columns: list[int]) -> bool:
    """`t1` may be a time, and `group1` a size. Codes are whole, and either small or recurring."""
    by_column = [_cells(sheet, column) for column in columns]
    cells = [cell for column in by_column for cell in column]
    if not all(map(is_number, cells)):
        return False
    if by_column[0] == by_column[1]:
        return True
    if not all(cell.isdecimal() for cell in cells):
        return all(re.fullmatch(r"t\d+", key(sheet.header[column])) for column in columns)
    return 4 * len(set(cells)) > 3 * len(cells) and max(map(len, cells)) > 2
