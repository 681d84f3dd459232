"""Files with one row for each arm."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from sparsemeta.readers.headings import (
    ARM,
    AUTHOR,
    EVENTS,
    NON_EVENTS,
    OUTCOMES,
    TOTAL,
    YEAR,
    is_total,
    key,
    label_key,
    quantity,
    stated_control,
)
from sparsemeta.readers.layout import Layout, TrialEntry, arm_names
from sparsemeta.readers.layouts.arms import (
    EVERY_OTHER_ARM,
    ArmColumns,
    add_arms,
    choose_arms,
    holds_totals,
)
from sparsemeta.readers.numbers import is_missing
from sparsemeta.readers.other_data import other_data
from sparsemeta.readers.person_time import quantity_of, without_time_below
from sparsemeta.readers.problems import InputError, Problems, listing
from sparsemeta.readers.rows import data_rows, namer, study_column
from sparsemeta.readers.sheet import Row, Sheet
from sparsemeta.support.wording import counted

ArmRows = dict[str, list[Row]]  # a trial's rows by the label of their arm

# Headings of columns in which the rows of the same people differ.
_SAME_PEOPLE = re.compile(r"outcome|endpoint|timepoint|followup|^(time|visit|(day|week|month)s?)$")


def find_arm_column(sheet: Sheet, layout: Layout) -> int | None:
    """Of several that could name the arms, the one with just two labels."""
    if layout.arm:
        return sheet.require(layout.arm)
    names = {key(name) for name in ARM} - {key(layout.by or "")}
    columns = [c for c, heading in enumerate(sheet.header) if key(heading) in names]
    if len(columns) > 1:
        binary = [c for c in columns if len({row[c].casefold() for row in sheet.rows} - {""}) == 2]
        if len(binary) != 1:
            raise InputError(_which(sheet, "names the arms", "--arm", columns))
        return binary[0]
    # CINeMA and MetaInsight head the arms `t`, which beside another such column is a time.
    columns = columns or [c for c, heading in enumerate(sheet.header) if key(heading) == "t"]
    return columns[0] if columns else _column_with_the_control(sheet, layout)


def _column_with_the_control(sheet: Sheet, layout: Layout) -> int | None:
    """Under a heading such as `drug`: the one column in which trials have a control and more."""
    study = study_column(sheet, layout)
    if study is None or not (layout.events or EVENTS in map(quantity, sheet.header)):
        return None
    found = []
    for column, heading in enumerate(sheet.header):
        labels = {label_key(row[column]) for row in sheet.rows} - {""}
        control = label_key(layout.control[0]) if layout.control else stated_control(labels)
        with_control = {row[study] for row in sheet.rows if label_key(row[column]) == control}
        with_other = {row[study] for row in sheet.rows if label_key(row[column]) != control}
        is_free = column != study and key(heading) != key(layout.by or "") and not quantity(heading)
        if is_free and with_control & with_other:
            found.append(column)
    return found[0] if len(found) == 1 else None


def read_long(sheet: Sheet, layout: Layout, arm: int, problems: Problems) -> list[TrialEntry]:
    study = study_column(sheet, layout)
    if study is None:
        raise InputError(_which(sheet, "names the trials", "--study", []))
    by = sheet.require(layout.by) if layout.by else None
    year = sheet.find(*YEAR)
    year = None if year in (study, arm, by) else year
    columns = count_columns_of_arms(sheet, layout)
    name_of = namer(sheet, layout, [])
    trials: dict[tuple[str, ...], ArmRows] = defaultdict(lambda: defaultdict(list))
    labels: dict[str, str] = {}
    for row in data_rows(sheet, columns.columns, sheet.notes):
        name = name_of(row)
        if is_total(row[arm] or name):
            sheet.notes.append(f"Row {row.number} is a total and was left out.")
        elif not (row[study] and row[arm]):
            blank = sheet.header[arm if row[study] else study]
            problems.add(f"'{blank}' is blank. Fill it in on every row.", row.number, name)
        elif sheet.check_width(row, problems, name):
            label = labels.setdefault(label_key(row[arm]), row[arm])
            trials[row[by], row[study], name][label].append(row)
    if not trials:
        return []
    sides = choose_arms(list(labels.values()), layout, sheet.source)
    sheet.notes.append(
        f"In column '{sheet.header[arm]}', treatment is {listing(sides[0])} and control is "
        f"{listing(sides[1])}. The counts are {columns.describe(sheet)}."
    )
    entries, others, pooled = [], [], []
    pools_doses = layout.merge_arms or EVERY_OTHER_ARM in map(str.casefold, layout.treatment)
    for group, name, rows in _split_by_year(trials, year):
        numbers = tuple(sorted(row.number for found in rows.values() for row in found))
        first = numbers[0]
        if all(rows.keys() & side for side in sides):
            doses = [label for label in sides[0] if _are_doses(sheet, rows, label, sides[1])]
            counts = [
                n
                for side in sides
                for n in _pool(sheet, columns, rows, side, doses, pools_doses, problems, name)
            ]
            if doses and pools_doses:
                pooled.append(name)
            if len(counts) == 4:
                entries.append(
                    TrialEntry(first, name, group, tuple(counts), numbers, arm_names(*sides))
                )
        elif len(rows) == 1:
            problems.add("this trial has only one arm. Is its name spelt alike?", first, name)
        else:
            others.append(name)
    if pooled:
        sheet.notes.append(
            f"Treated arms with one label were added up as different people in {listing(pooled)}."
        )
    if others:
        left_out = counted(len(others), "trial")
        sheet.notes.append(f"Left out {left_out} without both these arms: {listing(others)}.")
    return entries


def carried_down(sheet: Sheet, layout: Layout, arm: int) -> Sheet:
    """Repeat a trial's name, year and group where only the first of its rows has them."""
    study = study_column(sheet, layout)
    if study is None:
        return sheet
    named = (name for name in (layout.by, *dict(layout.where)) if name)
    others = (sheet.find(*YEAR), sheet.find(*AUTHOR), *map(sheet.require, named))
    shared = [study, *(column for column in others if column not in (None, arm))]
    rows, carried = [], 0
    above: Row | None = None
    may_carry = False
    for row in sheet.rows:
        is_arm = row[arm] and not is_total(row[arm]) and row.cells != sheet.header
        if not (is_arm and any(cell[:1].isdecimal() for cell in row.cells)):
            above = None
        elif row[study]:
            # Below a trial that is named on each of its rows, a blank is an oversight.
            may_carry = above is None or any(row[c] != above[c] for c in shared if row[c])
            above = row
        elif above and may_carry:
            width = max(len(row.cells), len(above.cells))
            cells = (row[c] or (above[c] if c in shared else "") for c in range(width))
            above = Row(row.number, tuple(cells))
            rows.append(above)
            carried += 1
            continue
        rows.append(row)
    if carried:
        sheet.notes.append(
            f"'{sheet.header[study]}' is blank on {counted(carried, 'row')}, read as part of the "
            "trial above."
        )
    return replace(sheet, rows=tuple(rows))


def _split_by_year(
    trials: dict[tuple[str, ...], ArmRows], year: int | None
) -> Iterator[tuple[str, str, ArmRows]]:
    """Each trial's group, name and rows. One name in two years is two trials."""
    for (group, _, name), arms in trials.items():
        years: dict[str, ArmRows] = defaultdict(lambda: defaultdict(list))
        for label, rows in arms.items():
            for row in rows:
                years[row[year]][label].append(row)
        repeats = any(len(rows) > 1 for rows in arms.values())
        # Arms that differ in year, and neither repeat nor pair up within one, are one trial.
        is_split = repeats or all(len(found) > 1 for found in years.values())
        if is_split and len(years) > 1 and "" not in years:
            yield from ((group, f"{name} {when}", found) for when, found in years.items())
        else:
            yield group, name, arms


def _are_doses(sheet: Sheet, rows: ArmRows, label: str, control: list[str]) -> bool:
    """Whether a label's rows could be arms against one control, not outcomes or a row twice."""
    own = rows.get(label, [])
    if len(own) < 2 or any(len(rows.get(name, ())) > 1 for name in control):
        return False
    differing = (h for c, h in enumerate(sheet.header) if len({row[c] for row in own}) > 1)
    is_repeated = len({row.cells for row in own}) < len(own)
    return not is_repeated and not any(_SAME_PEOPLE.search(key(heading)) for heading in differing)


def _pool(
    sheet: Sheet,
    columns: ArmColumns,
    rows: ArmRows,
    side: list[str],
    doses: list[str],
    pools_doses: bool,
    problems: Problems,
    name: str,
) -> tuple[float, ...]:
    """The events and size of one side of the comparison, over all its arms."""
    counts = []
    for label in (label for label in side if label in rows):
        first, *repeats = rows[label]
        counts.append(columns.read(sheet, first, problems, name))
        for row in repeats:
            if label in doses and pools_doses:
                counts.append(columns.read(sheet, row, problems, name))
                continue
            way = "Pool the two with --merge-arms" if label in doses else "Add the two up"
            problems.add(
                f"arm '{label}' is also in row {first.number}. {way}, or give --by if they are "
                "different outcomes.",
                row.number,
                name,
            )
    return add_arms(counts, problems, first.number, name) if counts else ()


def count_columns_of_arms(sheet: Sheet, layout: Layout) -> ArmColumns:
    study, arm = study_column(sheet, layout), find_arm_column(sheet, layout)

    def named(name: str | None) -> int | None:
        return sheet.require(name) if name else None

    events, total, non_events = map(named, (layout.events, layout.total, layout.non_events))
    given = [column for column in (events, total, non_events) if column is not None]
    if len(set(given)) < len(given):
        raise InputError(f"{sheet.source}: one column is named for two different counts.")
    free = [c for c in range(len(sheet.header)) if c not in (study, arm, *given)]

    def sole(wanted: str) -> int | None:
        headings = {c: without_time_below(sheet.header[c]) or sheet.header[c] for c in free}
        found = [c for c in free if quantity_of(headings[c], layout.person_time) == wanted]
        return found[0] if len(found) == 1 else None

    if total is None and non_events is None:
        total, non_events = sole(TOTAL), sole(NON_EVENTS)
    questions = []
    if events is None:
        events = sole(EVENTS)
        rest = [c for c in free if c not in (total, non_events)]
        size = total
        if layout.person_time:  # which doesn't bound the events
            rest, size = [c for c in rest if quantity(sheet.header[c]) != TOTAL], None
        outcomes = [c for c in rest if c == events or _could_be_events(sheet, c, size, study)]
        if events is None or (key(sheet.header[events]) in OUTCOMES and len(outcomes) > 1):
            questions.append(_which(sheet, "holds the events", "--events", outcomes))
            if len(outcomes) > 1:
                questions.append("To analyse each of them, give --by outcome.")
    if (
        total is None
        and non_events is None
        and not (events and holds_totals(sheet, layout, events))
    ):
        if layout.person_time:
            questions.append(_which(sheet, "holds the arm's person-time", "--time", []))
        else:
            flag = "--total (or --non-events, if it counts those without the event)"
            questions.append(_which(sheet, "holds the arm's size", flag, []))
    if questions or events is None:
        raise InputError(*other_data(sheet, layout), *questions)
    return ArmColumns(events, total, non_events, layout.person_time)


def _could_be_events(sheet: Sheet, column: int, total: int | None, study: int | None) -> bool:
    """Whole numbers within the arm's size that, unlike a year or a phase, differ between arms."""
    values = defaultdict(set)
    for row in (row for row in sheet.rows if not is_missing(row[column])):
        try:
            value = sheet.count(row[column], column)
            if total is not None and value > sheet.count(row[total], total):
                return False
        except ValueError:
            return False
        values[row[study]].add(value)
    sizes = total is not None and all(
        row[column] == row[total] for row in sheet.rows if not is_missing(row[column])
    )
    return not sizes and any(len(found) > 1 for found in values.values())


def _which(sheet: Sheet, role: str, flag: str, columns: list[int]) -> str:
    names = [sheet.header[column] for column in columns] or filter(None, sheet.header)
    return f"{sheet.source}: which column {role}? Give {flag} with one of {listing(names)}."
