"""From a sheet to an entry for each trial, by whichever layout fits it."""

from dataclasses import replace
from typing import NamedTuple

from sparsemeta.readers.layout import Layout, TrialEntry
from sparsemeta.readers.layouts.event_columns import OUTCOME, event_columns
from sparsemeta.readers.layouts.long import (
    carried_down,
    count_columns_of_arms,
    find_arm_column,
    read_long,
)
from sparsemeta.readers.layouts.wide import Arms, find_arms, read_wide
from sparsemeta.readers.missing import MissingCounts
from sparsemeta.readers.person_time import ANY_UNIT, time_unit
from sparsemeta.readers.problems import InputError, Problems, listing
from sparsemeta.readers.repeats import Repeats, repeats_of_arms, repeats_of_trials
from sparsemeta.readers.rows import chosen_rows
from sparsemeta.readers.shared_controls import merge_arms, shared_controls
from sparsemeta.readers.sheet import Row, Sheet
from sparsemeta.readers.totals import refuse_unchecked_totals, without_totals


class Reading(NamedTuple):
    sheet: Sheet  # with only the chosen rows
    entries: list[TrialEntry]
    by: str | None  # the heading of what groups them
    problems: Problems  # faulty rows, which have no entry
    time_unit: str


def read_entries(sheet: Sheet, layout: Layout, person_time: bool) -> Reading:
    """Raises InputError if the layout is unclear. Faulty rows are left in `problems`."""
    layout = layout.with_totals_as(person_time)
    events, layout = event_columns(sheet, layout) or ({"": layout}, layout)
    first = next(iter(events.values()))
    _check_named_columns(sheet, first)
    sheet = chosen_rows(_with_names(sheet, first), layout.where)
    problems = MissingCounts(sheet, layout.by, layout.skip_missing)
    if len(events) == 1:
        entries = _entries(sheet, first, problems)
        by = sheet.header[sheet.require(layout.by)] if layout.by else None
    else:
        entries, by = _entries_of_events(sheet, events, problems), OUTCOME
    refuse_unchecked_totals(entries, problems.skipped, problems)
    sheet.notes.extend(problems.notes(entries))
    unit = _time_unit(sheet, first) if person_time and entries else ANY_UNIT
    return Reading(sheet, entries, by, problems, unit)


def _entries_of_events(
    sheet: Sheet, events: dict[str, Layout], problems: MissingCounts
) -> list[TrialEntry]:
    """How the first event's columns were read stands for them all."""
    entries: list[TrialEntry] = []
    for name, layout in events.items():
        apart = replace(sheet, notes=[])
        found = _entries(apart, replace(layout, merge_arms=False), problems)
        for note in apart.notes:
            is_routine = entries and f"'{layout.ai or layout.events}'" in note
            if not is_routine and note not in sheet.notes:
                sheet.notes.append(note)
        entries += [entry._replace(group=name) for entry in found]
    return merge_arms(sheet, entries, problems) if layout.merge_arms else entries


def _time_unit(sheet: Sheet, layout: Layout) -> str:
    arms = _wide_arms(sheet, layout) or [count_columns_of_arms(sheet, layout)]
    return time_unit(sheet.header[arm.events if arm.total is None else arm.total] for arm in arms)


def _check_named_columns(sheet: Sheet, layout: Layout) -> None:
    if absent := [name for name in layout.column_names if sheet.find(name) is None]:
        raise InputError(
            f"{sheet.source}: there is no column {listing(absent)}. "
            f"The columns are {listing(filter(None, sheet.header))}."
        )


def _with_names(sheet: Sheet, layout: Layout) -> Sheet:
    """Before rows are chosen, since the row that names a trial may not be among them."""
    chosen = chosen_rows(replace(sheet, notes=[]), layout.where)
    arm = None if _wide_arms(chosen, layout) else find_arm_column(chosen, layout)
    return sheet if arm is None else carried_down(sheet, layout, arm)


def _wide_arms(sheet: Sheet, layout: Layout) -> Arms | None:
    return None if layout.is_long else find_arms(sheet, layout)


def _entries(sheet: Sheet, layout: Layout, problems: MissingCounts) -> list[TrialEntry]:
    if arms := _wide_arms(sheet, layout):
        entries = _tidied(sheet, layout, read_wide(sheet, layout, arms, problems), problems)
        # A skipped row still shows that the file holds several outcomes.
        listed, counts = sorted(entries + problems.skipped), arms[0].columns + arms[1].columns
        if repeats := repeats_of_trials(sheet, layout, listed, counts):
            _admit(repeats, layout, problems, bool(shared_controls(sheet, entries)))
        return entries
    if (arm := find_arm_column(sheet, layout)) is not None:
        if repeats := repeats_of_arms(sheet, layout, arm):
            if not layout.merge_arms:
                _admit(repeats, layout, problems, shares_controls=False)
            entries = _read_repeated_arms(repeats, layout, arm, problems)
            entries = _tidied(sheet, layout, entries, problems)
            if layout.merge_arms and len({(e.group, e.name) for e in entries}) < len(entries):
                _admit(repeats, layout, problems, shares_controls=False)
            return entries
        return _tidied(sheet, layout, read_long(sheet, layout, arm, problems), problems)
    columns = listing(filter(None, sheet.header))
    if layout.is_long:
        raise InputError(f"{sheet.source}: which column names the arms? Give --arm: {columns}.")
    if layout.person_time:
        raise InputError(
            f"{sheet.source}: which columns hold the events and time? The headings are {columns}.",
            "With a row for each trial, give --x1i and --t1i (treatment), and --x2i and --t2i.",
            "With a row for each arm, give --study, --arm, --events and --time.",
        )
    raise InputError(
        f"{sheet.source}: which columns hold the counts? The headings are {columns}.",
        "With a row for each trial, name the events with --ai (treatment) and --ci (control), and "
        "either the arm sizes with --n1i and --n2i or the non-events with --bi and --di.",
        "With a row for each arm, give --study, --arm, --events, and --total or --non-events.",
    )


def _tidied(
    sheet: Sheet, layout: Layout, entries: list[TrialEntry], problems: Problems
) -> list[TrialEntry]:
    entries = without_totals(entries, any(entry.name for entry in entries), sheet.notes)
    return merge_arms(sheet, entries, problems) if layout.merge_arms else entries


def _admit(repeats: Repeats, layout: Layout, problems: Problems, shares_controls: bool) -> None:
    """Refuse repeated trials, along with any faulty rows, unless they are pooled on purpose."""
    if layout.pool_repeats:
        repeats.sheet.notes.append(repeats.note)
    else:
        refusal = repeats.refusal(layout.by, shares_controls)
        try:
            problems.raise_if_any()
        except InputError as faults:
            raise InputError(*refusal.problems, *faults.problems) from None
        raise refusal


def _read_repeated_arms(
    repeats: Repeats, layout: Layout, arm: int, problems: Problems
) -> list[TrialEntry]:
    """Pair the arms within each outcome, by grouping for a while on an added column."""
    sheet, width, heading = repeats.sheet, len(repeats.sheet.header), "(repeat of the trial)"
    by = sheet.require(layout.by) if layout.by else None

    def marked(row: Row) -> Row:
        is_header = row.cells == sheet.header
        mark = heading if is_header else "\n".join(row[c] for c in (by, *repeats.columns))
        if row.filled < 2:  # a footnote, which is known by its single cell
            return row
        return Row(row.number, (*(row[c] for c in range(width)), mark, *row.cells[width:]))

    wider = replace(sheet, header=(*sheet.header, heading), rows=tuple(map(marked, sheet.rows)))
    entries = read_long(wider, replace(layout, by=heading), arm, problems)
    return [entry._replace(group=entry.group.partition("\n")[0]) for entry in entries]
