"""Files whose rows each name the arms they compare, as in a network meta-analysis."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from sparsemeta.readers.headings import is_total, key, label_key
from sparsemeta.readers.layout import Layout, TrialEntry, arm_names
from sparsemeta.readers.layouts.arms import add_arms, choose_arms
from sparsemeta.readers.layouts.positions import Slot
from sparsemeta.readers.numbers import is_missing
from sparsemeta.readers.problems import InputError, Problems, listing
from sparsemeta.readers.rows import data_rows, namer
from sparsemeta.readers.sheet import Row, Sheet
from sparsemeta.support.wording import counted

Arm = tuple[str, tuple[float, ...]]  # a label, and events and size if they could be read


class _Comparison(NamedTuple):
    row: Row
    name: str
    group: str
    labels: dict[Slot, str]


def read_labelled(
    sheet: Sheet, layout: Layout, slots: list[Slot], problems: Problems
) -> list[TrialEntry]:
    """The trials that have both chosen arms, in whichever order a row gives them."""
    comparisons = _comparisons(sheet, layout, slots, problems)
    if not comparisons:
        return []
    labels = sorted({label for row in comparisons for label in row.labels.values()})
    sides = choose_arms(labels, _by_label(sheet, layout, slots, comparisons), sheet.source)
    chosen = {*sides[0], *sides[1]}
    sheet.notes.append(
        f"By the labels in {_headings(sheet, slots)}, treatment is {listing(sides[0])} and "
        f"control is {listing(sides[1])}. The counts are "
        f"{'; '.join(slot.counts.describe(sheet) for slot in slots)}."
    )
    # A fault in an arm that is left out need not stop the analysis.
    ignored = Problems(sheet.source)
    arms = {
        row.number: Counter(
            (label, slot.counts.read(sheet, row, problems if label in chosen else ignored, name))
            for slot, label in found.items()
        )
        for row, name, _, found in comparisons
    }
    entries, others, trimmed = [], [], []
    for rows in _trials(comparisons, arms):
        first, name, group, _ = rows[0]
        title = name or f"row {first.number}"
        present = {label for row in rows for label in row.labels.values()}
        if not all(present.intersection(side) for side in sides):
            others.append(f"{title} ({' v '.join(sorted(present))})")
            continue
        if present - chosen:
            trimmed.append(f"{title} ({', '.join(sorted(present - chosen))})")
        counts = [n for side in sides for n in _pool(rows, arms, side, problems)]
        # Of a row for each pair of arms, only the chosen pairs describe this comparison.
        own = [row for row in rows if chosen.issuperset(row.labels.values())] or rows
        numbers = tuple(row.row.number for row in own)
        if len(counts) == 4:
            entries.append(
                TrialEntry(first.number, name, group, tuple(counts), numbers, arm_names(*sides))
            )
    if others:
        left_out = counted(len(others), "trial")
        sheet.notes.append(f"Left out {left_out} without both these arms: {listing(others)}.")
    if trimmed:
        trials = counted(len(trimmed), "trial")
        sheet.notes.append(f"Left out the other arms of {trials}: {listing(trimmed)}.")
    return entries


def check_fixed_sides(sheet: Sheet, slots: list[Slot]) -> None:
    """Where named columns say which arm is which, the labels must not contradict them."""
    rows = [row for row in sheet.rows if row.cells != sheet.header]
    treated, control = (
        {label.casefold(): label for row in rows if (label := slot.label_of(row))} for slot in slots
    )
    if both := sorted(treated[label] for label in treated.keys() & control.keys()):
        raise InputError(
            f"{sheet.source}: the columns cannot say which arm is the control, because "
            f"{_headings(sheet, slots)} put {listing(both)} on both sides. Choose the arms by "
            "label, with --control and --treatment."
        )
    sheet.notes.append(
        f"By {_headings(sheet, slots)}, the treatment columns hold {listing(treated.values())} "
        f"and the control columns {listing(control.values())}."
    )


def _comparisons(
    sheet: Sheet, layout: Layout, slots: list[Slot], problems: Problems
) -> list[_Comparison]:
    by = sheet.require(layout.by) if layout.by else None
    counts = [column for slot in slots for column in slot.counts.columns]
    name_of = namer(sheet, layout, [by, *counts, *(slot.label for slot in slots)])
    # One spelling of each label, the same whatever the order of the rows.
    spellings = sorted({slot.label_of(row) for row in sheet.rows for slot in slots})
    spelt = {label_key(label): label for label in spellings}
    comparisons = []
    for row in data_rows(sheet, counts, sheet.notes):
        name = name_of(row) or next(filter(is_total, row.cells), "")
        labels = {slot: spelt[label_key(text)] for slot in slots if (text := slot.label_of(row))}
        unlabelled = [slot for slot in slots if slot not in labels]
        blank = [s for s in unlabelled if not all(is_missing(row[c]) for c in s.counts.columns)]
        if is_total(name) and len(labels) < 2:
            sheet.notes.append(f"Row {row.number} ({name}) is a total and was left out.")
        elif not sheet.check_width(row, problems, name):
            continue
        elif blank or len(labels) < 2:
            heading = sheet.header[(blank or unlabelled)[0].label]
            problems.add(f"'{heading}' is blank. Name the arm on every row.", row.number, name)
        else:
            comparisons.append(_Comparison(row, name, row[by], labels))
    return comparisons


def _by_label(sheet: Sheet, layout: Layout, slots: list[Slot], rows: list[_Comparison]) -> Layout:
    """Turn a position, such as `--control 2`, into its label. A label `2` comes first."""
    held = {s.position: sorted({row.labels[s] for row in rows if s in row.labels}) for s in slots}
    labels = sorted({label for found in held.values() for label in found})

    def label(name: str, flag: str) -> str:
        found = held.get(key(name))
        if not found or key(name) in map(key, labels):
            return name
        if len(found) > 1:
            raise InputError(
                f"{sheet.source}: {flag} {name} chooses by position, but arm {name} differs "
                f"between rows: {listing(found)}. Give {flag} with one of {listing(labels)}."
            )
        return found[0]

    return replace(
        layout,
        control=tuple(label(name, "--control") for name in layout.control),
        treatment=tuple(label(name, "--treatment") for name in layout.treatment),
    )


def _trials(rows: list[_Comparison], arms: dict[int, Counter[Arm]]) -> list[list[_Comparison]]:
    """A trial of three arms may have a row for each pair, and each arm must count only once."""
    trials = []
    for linked in _sharing_an_arm(rows, arms):
        # The same comparison twice under one name is two trials, as in any other file.
        is_one = len({frozenset(row.labels.values()) for row in linked}) > 1
        trials += [linked] if is_one else [[row] for row in linked]
    return sorted(trials, key=lambda trial: trial[0].row.number)


def _sharing_an_arm(
    rows: list[_Comparison], arms: dict[int, Counter[Arm]]
) -> Iterator[list[_Comparison]]:
    holders = defaultdict(list)
    for row in (row for row in rows if row.name):
        for arm in arms[row.row.number]:
            holders[row.group, row.name, arm].append(row)
    seen: set[int] = set()
    for start in rows:
        linked, waiting = [], [start]
        while waiting:
            row = waiting.pop()
            if row.row.number not in seen:
                seen.add(row.row.number)
                linked.append(row)
                for arm in arms[row.row.number]:
                    waiting += holders.pop((row.group, row.name, arm), [])
        if linked:
            yield sorted(linked, key=lambda row: row.row.number)


def _pool(
    rows: list[_Comparison], arms: dict[int, Counter[Arm]], side: list[str], problems: Problems
) -> tuple[float, ...]:
    """The events and size of one side of the comparison, over all its arms."""
    counts: list[tuple[float, ...]] = []
    stated: dict[str, tuple[int, list[tuple[float, ...]]]] = {}
    for row, name, _, labels in rows:
        for label in sorted(set(labels.values()).intersection(side)):
            here = sorted(n for arm, n in arms[row.number].elements() if arm == label)
            number, before = stated.setdefault(label, (row.number, here))
            if number == row.number:
                counts += here
            elif here != before and all(here + before):
                problems.add(
                    f"arm '{label}' has other counts in row {number}. Correct one, or give --by "
                    "if they are different outcomes.",
                    row.number,
                    name,
                )
    return add_arms(counts, problems, row.number, name) if counts else ()


def _headings(sheet: Sheet, slots: list[Slot]) -> str:
    return listing(sheet.header[slot.label] for slot in slots)
