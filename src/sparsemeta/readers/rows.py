"""Telling the trials to analyse from footnotes, repeated headers, totals and rows not chosen."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace

from sparsemeta.readers.headings import AUTHOR, STUDY, is_total, key
from sparsemeta.readers.layout import Layout, TrialEntry
from sparsemeta.readers.numbers import is_missing, is_number
from sparsemeta.readers.problems import InputError, Problems, listing, row_numbers, shorten
from sparsemeta.readers.sheet import Row, Sheet

_REMARK = re.compile(r"[#*†‡]|```|(notes?|sources?|abbreviations?|heterogeneity|test for)\b", re.I)


def chosen_rows(sheet: Sheet, where: Iterable[tuple[str, str]]) -> Sheet:
    """The rows that have, in every column named, one of the values given for it."""
    wanted: dict[int, dict[str, str]] = defaultdict(dict)
    for name, value in where:
        wanted[sheet.require(name)][_label(value)] = value
    if not wanted:
        return sheet
    rows = [row for row in sheet.rows if row.cells != sheet.header]
    problems = Problems(sheet.source)
    for row in rows:
        # A row whose cells have slipped would fail the test unseen.
        if sum(map(is_number, row.cells)) > 1:
            sheet.check_width(row, problems)
    for column, values in wanted.items():
        present = {_label(row[column]): row[column] for row in rows}
        if absent := [value for label, value in values.items() if label not in present]:
            problems.add(
                f"no row has {listing(absent)} in column '{sheet.header[column]}'. "
                f"Its values are {listing(filter(None, present.values()))}."
            )
    problems.raise_if_any()
    kept = tuple(row for row in rows if all(_label(row[c]) in wanted[c] for c in wanted))
    test = " and ".join(
        f"'{sheet.header[column]}' is " + " or ".join(f"'{value}'" for value in values.values())
        for column, values in wanted.items()
    )
    if not kept:
        raise InputError(f"{sheet.source}: there is no row where {test}.")
    sheet.notes.append(f"Kept the {len(kept):,} of {len(rows):,} rows where {test}.")
    for column in (column for column in wanted if "" not in wanted[column]):
        if blank := [row.number for row in rows if not row[column] and row.filled > 1]:
            sheet.notes.append(
                f"Left out because '{sheet.header[column]}' is blank: {row_numbers(blank)}."
            )
    return replace(sheet, rows=kept)


def _label(cell: str) -> str:
    """Without letter case, and with 12.0 as 12, since a DataFrame may hold either."""
    return re.sub(r"^(-?\d+)\.0+$", r"\1", cell.casefold())


def study_column(sheet: Sheet, layout: Layout) -> int | None:
    if layout.study:
        return sheet.require(layout.study)
    return sheet.find(*(name for name in STUDY if key(name) != key(layout.by or "")))


def namer(sheet: Sheet, layout: Layout, used: Collection[int | None]) -> Callable[[Row], str]:
    """How a row's trial is named. Author and year say more than a serial number."""
    column = study_column(sheet, layout)
    author, year = sheet.find(*AUTHOR), sheet.find("year")
    if not layout.study and author is not None and (column == author or _is_serial(sheet, column)):
        return lambda row: (
            f"{row[author]} {'' if row[year] in row[author] else row[year]}".strip() or row[column]
        )
    if column is None:
        taken = {*used, *map(sheet.find, layout.traits)}
        unused = (c for c in range(len(sheet.header)) if c not in taken)
        column = next((c for c in unused if _could_be_names(sheet, c)), None)
    return lambda row: row[column]


def data_rows(sheet: Sheet, counts: Collection[int], notes: list[str]) -> Iterator[Row]:
    """The rows that must hold counts. A named row of blanks is among them, to be refused."""
    skipped, previous, below_gap = [], sheet.rows[0].number, False
    for row in sheet.rows:
        below_gap, previous = below_gap or row.number > previous + 1, row.number
        first = next(filter(None, row.cells), "")
        numeric = any(re.match(r"[+-]?\d", row[column]) for column in counts)
        blank = all(is_missing(row[column]) for column in counts)
        if row.cells == sheet.header or not first:
            continue
        is_prose = below_gap and row.filled == 1 and (":" in first or first.count(" ") > 3)
        is_remark = not numeric and (_REMARK.match(first) or is_prose)
        is_comment = first.startswith("# ") and len(row.cells) != len(sheet.header)
        if is_remark or is_comment or (blank and is_total(first)):
            skipped.append(row.number)
        else:
            yield row
    if skipped:
        notes.append(f"Left out as text, not trials: {row_numbers(skipped)}.")


def without_totals(entries: list[TrialEntry], named: bool, notes: list[str]) -> list[TrialEntry]:
    """Leave out sums of other rows. The label alone isn't enough: one real trial is TOTAL."""
    suspects = {i for i, entry in enumerate(entries) if _is_labelled_total(entry)}
    last = len(entries) - 1
    trials = [entry for i, entry in enumerate(entries) if i not in suspects]
    everything, in_group = _sum(trials), Counter[tuple[str, int]]()
    for entry in trials if suspects else ():
        in_group.update({(entry.group, j): count for j, count in enumerate(entry.counts)})
    kept: list[TrialEntry] = []
    start = 0
    for i, entry in enumerate(entries):
        place = f"Row {entry.row}" + (f" ({shorten(entry.name)})" if entry.name else "")
        if i in suspects:
            of_group = tuple(in_group[entry.group, j] for j in range(4))
            is_sum = any(_equals(entry, s) for s in (everything, of_group, _sum(kept[start:])))
            start = len(kept)
            if is_sum or (i == last and trials and _exceeds_each(entry, trials)):
                doubt = "" if is_sum else " It is not the sum of the other rows: check them."
                notes.append(f"{place} is a total and was left out.{doubt}")
                continue
            notes.append(f"{place} is named like a total but is no sum, and was kept as a trial.")
        elif i == last and len(kept) > 1 and _equals(entry, _sum(kept)):
            if named and not entry.name:
                notes.append(f"{place} is the sum of the rows above it and was left out.")
                continue
            notes.append(f"{place} equals the sum of the rows above. Remove it if it is a total.")
        kept.append(entry)
    return kept


def refuse_unchecked_totals(
    entries: list[TrialEntry], skipped: list[TrialEntry], problems: Problems
) -> None:
    """A total that includes skipped trials is no sum of the rest, and would pass for a trial."""
    first = min((entry.row for entry in skipped), default=None)
    named = any(entry.name for entry in entries + skipped)
    for entry in entries:
        is_suspect = _is_labelled_total(entry) or (
            named and not entry.name and entry is entries[-1]
        )
        if is_suspect and first is not None and (entry.row > first or entry is entries[0]):
            problems.add(
                "this may be a total, which cannot be checked once trials are left out. Remove the "
                "row, or if it is a trial give it a name such as author and year.",
                entry.row,
                entry.name,
            )


def _is_labelled_total(entry: TrialEntry) -> bool:
    return is_total(entry.name or entry.group)


def _sum(entries: list[TrialEntry]) -> tuple[float, ...]:
    return tuple(map(sum, zip(*(entry.counts for entry in entries), strict=True)))


def _equals(entry: TrialEntry, sums: tuple[float, ...]) -> bool:
    """Counts add up exactly, but person-time may have been rounded in each row."""
    return len(sums) == len(entry.counts) and all(
        math.isclose(own, total, rel_tol=0 if isinstance(own, int) else 0.005)
        for own, total in zip(entry.counts, sums, strict=True)
    )


def _exceeds_each(entry: TrialEntry, others: list[TrialEntry]) -> bool:
    return all(entry.counts[j] > other.counts[j] for other in others for j in (1, 3))


def _is_serial(sheet: Sheet, column: int | None) -> bool:
    cells = (row[column] for row in sheet.rows)
    return all(is_number(cell) or is_total(cell) for cell in cells if cell)


def _could_be_names(sheet: Sheet, column: int) -> bool:
    names = {row[column] for row in sheet.rows[:200] if not is_number(row[column])} - {""}
    return 2 * len(names) > len(sheet.rows[:200])
