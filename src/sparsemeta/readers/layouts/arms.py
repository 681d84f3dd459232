"""One arm's counts from a row, and which arms to compare."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from sparsemeta.readers.headings import key, label_key, stated_control
from sparsemeta.readers.layout import Layout
from sparsemeta.readers.limits import MAX_ARM
from sparsemeta.readers.numbers import NotReportedError
from sparsemeta.readers.person_time import parse_time, without_time_below
from sparsemeta.readers.problems import InputError, Problems, listing
from sparsemeta.readers.sheet import Row, Sheet

EVERY_OTHER_ARM = "all"

_FRACTION = re.compile(r"([^/]*?) ?(?:/| of | out of ) ?([^/]*\d)")
_PERCENTAGE = re.compile(r"(?<=\d) ?\([\d.,]+ ?%\)$")


@dataclass(frozen=True)
class ArmColumns:
    """Where an arm's counts are. Events written as `12/100` need no other column."""

    events: int
    total: int | None = None
    non_events: int | None = None
    person_time: bool = False  # the total is a time, which the events may exceed

    @property
    def columns(self) -> list[int]:
        return [c for c in (self.events, self.total, self.non_events) if c is not None]

    def describe(self, sheet: Sheet) -> str:
        events = f"'{sheet.header[self.events]}'"
        if self.total is not None:
            return f"{events} {'in' if self.person_time else 'of'} '{sheet.header[self.total]}'"
        if self.non_events is not None:
            return f"{events} with and '{sheet.header[self.non_events]}' without the event"
        return events

    def read(self, sheet: Sheet, row: Row, problems: Problems, study: str) -> tuple[float, ...]:
        """Events and size; or nothing, with every cause added to `problems`."""
        faults, gaps = [], []

        def count(cell: str, column: int, is_time: bool = False) -> float:
            try:
                return parse_time(sheet, cell, column) if is_time else sheet.count(cell, column)
            except NotReportedError as error:
                gaps.append(f"'{sheet.header[column]}' is {error.what}")
            except ValueError as error:
                faults.append(f"'{sheet.header[column]}' {error}")
            return 0

        cell = _PERCENTAGE.sub("", row[self.events])
        fraction = _FRACTION.fullmatch(cell)
        events = count(fraction[1] if fraction else cell, self.events)
        if self.person_time and self.total is not None:  # a fraction is then of participants
            sizes = [count(row[self.total], self.total, is_time=True)]
        else:
            sizes = [count(fraction[2], self.events, self.person_time)] if fraction else []
            if self.total is not None and (row[self.total] or not fraction):
                sizes.append(count(row[self.total], self.total))
        if self.non_events is not None and (row[self.non_events] or not sizes):
            sizes.append(events + count(row[self.non_events], self.non_events))
        is_settled = faults or gaps or (self.person_time and sizes)
        if not is_settled and (fault := _impossible(events, sizes, self.describe(sheet))):
            faults.append(fault)
        for fault in faults:
            problems.add(fault, row.number, study)
        for gap in gaps:
            problems.add_missing(gap, row.number, study)
        return () if faults or gaps else (events, sizes[0])


def holds_fractions(sheet: Sheet, column: int) -> bool:
    cells = [_PERCENTAGE.sub("", row[column]) for row in sheet.rows[:200] if row[column]]
    fractions = sum(cell[0].isdecimal() and bool(_FRACTION.fullmatch(cell)) for cell in cells)
    return 0 < len(cells) <= 2 * fractions


def holds_totals(sheet: Sheet, layout: Layout, column: int) -> bool:
    """Whether a column of events has, after a stroke, the kind of total that is needed."""
    is_over_time = without_time_below(sheet.header[column]) is not None
    return is_over_time == layout.person_time and holds_fractions(sheet, column)


def choose_arms(labels: Sequence[str], layout: Layout, source: str) -> tuple[list[str], list[str]]:
    """The labels of the treatment and of the control. Asks where the file doesn't say."""
    pooled = [name.casefold() for name in layout.treatment] == [EVERY_OTHER_ARM]
    pooled = pooled and EVERY_OTHER_ARM not in map(key, labels)
    treatment = [] if pooled else [_match(name, labels, source) for name in layout.treatment]
    control = [_match(name, labels, source) for name in layout.control]
    if set(control) & set(treatment):
        raise InputError(f"{source}: an arm cannot be both --treatment and --control.")
    if not control:
        rest = [label for label in labels if label not in treatment]
        stated = rest[0] if treatment and len(rest) == 1 else stated_control(labels)
        if stated is None and not (treatment or pooled) and len(labels) > 2:
            raise InputError(
                f"{source}: which two arms are to be compared? Give --control and --treatment, "
                f"each with one of {listing(labels)}. Repeat either to pool arms, or give "
                "--treatment all."
            )
        if stated is None or stated in treatment:
            raise InputError(
                f"{source}: which arm is the control? Give --control with one of {listing(labels)}."
            )
        control = [stated]
    rest = [label for label in labels if label not in control]
    if not rest:
        raise InputError(f"{source}: there is no arm but the control, {listing(control)}.")
    if not (treatment or pooled or len(rest) == 1):
        raise InputError(
            f"{source}: which arm is to be compared with {listing(control)}? Give --treatment with "
            f"one of {listing(rest)}. Repeat it to pool arms, or give --treatment all."
        )
    return treatment or rest, control


def _match(name: str, labels: Sequence[str], source: str) -> str:
    found = [label for label in labels if label_key(label) == label_key(name)]
    found = found or [label for label in labels if key(label) == key(name)]
    if len(found) != 1:
        raise InputError(f"{source}: there is no arm '{name}'. The arms are {listing(labels)}.")
    return found[0]


def _impossible(events: float, sizes: list[float], columns: str) -> str | None:
    if not sizes:
        return f"{columns} gives no total. Write the cell as events/total, such as 12/100."
    size = sizes[0]
    if len(set(sizes)) > 1:
        return f"the columns disagree on an arm's size: {size} or {sizes[-1]} ({columns})."
    if size == 0:
        return f"an arm of 0 participants ({columns}). Correct it or remove the row."
    if size > MAX_ARM:
        return f"an arm of {size:,} is above the limit of {MAX_ARM:,}."
    if events > size:
        return (
            f"{events} events in an arm of {size} ({columns}). Are the events and total columns "
            "swapped?"
        )
    return None


def add_arms(
    counts: Sequence[tuple[float, ...]], problems: Problems, row: int, name: str
) -> tuple[float, ...]:
    """The events and size of several arms taken as one; empty if any could not be read."""
    pooled = tuple(map(sum, zip(*counts, strict=True))) if all(counts) else ()
    if pooled and isinstance(pooled[1], int) and pooled[1] > MAX_ARM:
        problems.add(f"the pooled arms are above the limit of {MAX_ARM:,}.", row, name)
    return pooled
