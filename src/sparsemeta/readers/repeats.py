"""Trials that are listed once for each outcome, time point or comparison.

Pooling such rows counts participants twice. Rows that only share a name are separate trials.
"""

import re
import shlex
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import pairwise

from sparsemeta.readers.headings import YEAR, key, quantity
from sparsemeta.readers.layout import Layout, TrialEntry
from sparsemeta.readers.numbers import is_missing, is_number
from sparsemeta.readers.problems import InputError, listing
from sparsemeta.readers.rows import namer, study_column
from sparsemeta.readers.sheet import Row, Sheet

_TELLING = re.compile(
    r"outcome|endpoint|compar|contrast|timepoint|followup|subgroup"
    r"|^(time|visit|dose|(day|week|month|year)s?)$"
)
_IDENTIFIERS = {"trial", "trialid", "studyid", "pmid", "doi", "nct", "nctid", "registration"}
_YEAR = re.compile(r"(19|20)\d\d([a-z]|\.0)?")
_SHARE = re.compile(r"(\d+(?:[.,](\d+))?) ?(%?)")
_DATED = re.compile(r"year|^yr|date|publi|jahr|ann[éeo]|a[ñn]o|年|год")

Listed = list[tuple[Row, TrialEntry]]  # the rows of one trial


@dataclass(frozen=True)
class Repeats:
    """Trials that are listed more than once, and the columns that tell their rows apart."""

    sheet: Sheet
    columns: list[int]  # the likeliest first
    trials: dict[str, list[Row]]  # those that the first column separates

    def refusal(self, by: str | None, shares_controls: bool) -> InputError:
        heading, *others = (self.sheet.header[column] for column in self.columns)
        value = next(filter(None, self._values))
        lines = [
            f"{self.sheet.source}: {self._finding}. If these are different outcomes, time points "
            "or comparisons, pooling them counts participants more than once."
        ]
        if others:
            lines.append(f"The rows also differ in {listing(others, 5)}.")
        if shares_controls:
            lines.append(
                "Some have the same controls. If they are arms of one trial, merge the treated "
                "arms with --merge-arms, as the Cochrane Handbook advises."
            )
        if not by:
            lines.append(f"To fit each apart, give --by {shlex.quote(heading)}.")
        return InputError(
            *lines,
            f"To fit one, give --where {shlex.quote(f'{heading}={value}')}.",
            "To pool the rows as separate trials on purpose, give --pool-repeats.",
        )

    @property
    def note(self) -> str:
        return f"Pooled as separate trials, though {self._finding}."

    @property
    def _values(self) -> list[str]:
        cells = (row[self.columns[0]] for rows in self.trials.values() for row in rows)
        return list(dict.fromkeys(cells))

    @property
    def _finding(self) -> str:
        return (
            f"column '{self.sheet.header[self.columns[0]]}' ({listing(self._values, 6)}) lists "
            f"{listing(self.trials, 3)} more than once"
        )


def repeats_of_trials(
    sheet: Sheet, layout: Layout, entries: list[TrialEntry], counts: Collection[int]
) -> Repeats | None:
    """In a file with a row for each trial. `counts` are the columns that the counts came from."""
    by_number = {row.number: row for row in sheet.rows}
    listed = [(by_number[entry.row], entry) for entry in entries]
    rows = [row for row, _ in listed]
    study = study_column(sheet, layout)
    free = _free_columns(sheet, layout, counts)
    # A bare `id` may number the rows, and so says nothing about the trials.
    identity = [c for c in free if _identifies(sheet.header[c], (row[c] for row in rows))]
    identity += [study] if study is not None and key(sheet.header[study]) != "id" else []
    named = any(entry.name for entry in entries)
    traits = set(map(sheet.find, layout.traits))
    unknown = next((column for column in free if column not in traits), None)
    years = [c for c in identity if c != study and key(sheet.header[c]) not in _IDENTIFIERS]
    trials: dict[tuple[object, ...], Listed] = defaultdict(list)
    twins: dict[tuple[object, ...], tuple[str, ...]] = {}
    name = ""
    marks: tuple[str, ...] = ()
    for row, entry in listed:
        # A name may be written only on the first of a trial's rows.
        if entry.name or not named:
            name, marks = entry.name, tuple(row[column].casefold() for column in identity)
        if name:
            # Rows alike in name, year and arm sizes are one trial, whatever numbers them.
            alike = name.casefold(), *entry.counts[1::2], *(row[column] for column in years)
            trial = name.casefold(), entry.group, *twins.setdefault(alike, marks)
            trials[trial].append((row, entry._replace(name=name)))
        elif not named and row[unknown]:
            # Names under an unknown heading are taken for names if the arm sizes repeat too.
            trial = row[unknown], entry.group, *map(str, entry.counts[1::2]), *marks
            trials[trial].append((row, entry._replace(name=row[unknown])))
    repeated = [trial for trial in trials.values() if len(trial) > 1]
    found = {}
    for column in (c for c in free if repeated and c != study and c not in identity):
        if _is_risk(listed, column):
            continue
        split = [t for t in repeated if len({row[column].casefold() for row, _ in t}) > 1]
        if split and _separates(sheet.header[column], column, split, rows, named):
            found[column] = {trial[0][1].name: [row for row, _ in trial] for trial in split}
    return _ranked(sheet, found)


def repeats_of_arms(sheet: Sheet, layout: Layout, arm: int) -> Repeats | None:
    """In a file with a row for each arm: a column that splits a trial into whole comparisons."""
    study, name_of = study_column(sheet, layout), namer(sheet, layout, [])
    by = sheet.require(layout.by) if layout.by else None
    year = sheet.find(*YEAR)
    if year is not None and not _identifies(sheet.header[year], (row[year] for row in sheet.rows)):
        year = None
    trials: dict[tuple[str, ...], list[Row]] = defaultdict(list)
    for row in sheet.rows:
        if row[study] and row[arm] and row.cells != sheet.header:
            trials[name_of(row), row[by], row[study], row[year]].append(row)
    repeated = [
        (name, rows)
        for (name, *_), rows in trials.items()
        if len({row[arm].casefold() for row in rows}) < len(rows)
    ]

    def splits(rows: list[Row], column: int) -> bool:
        cells = {(row[column].casefold(), row[arm].casefold()) for row in rows}
        arms = Counter(value for value, _ in cells)
        return len(arms) > 1 and min(arms.values()) > 1

    counts = [sheet.find(name) for name in (layout.events, layout.total, layout.non_events) if name]
    found = {
        column: split
        for column in _free_columns(sheet, layout, [study, arm, *counts])
        if quantity(sheet.header[column]) is None or _is_text(sheet.rows, column)
        if (split := {name: rows for name, rows in repeated if splits(rows, column)})
    }
    return _ranked(sheet, found)


def _free_columns(sheet: Sheet, layout: Layout, used: Collection[int | None]) -> list[int]:
    by = sheet.require(layout.by) if layout.by else None
    return [c for c, heading in enumerate(sheet.header) if heading and c != by and c not in used]


def _identifies(heading: str, cells: Iterable[str]) -> bool:
    """Whether a column tells namesakes apart. A `year` of 1, 2 or 5 is a time point instead."""
    if key(heading) in _IDENTIFIERS:
        return True
    filled = [cell for cell in cells if not is_missing(cell)]
    years = sum(bool(_YEAR.fullmatch(cell)) for cell in filled)
    return 2 * years > len(filled) if _DATED.search(key(heading)) else 0 < years == len(filled)


def _separates(
    heading: str, column: int, split: list[Listed], rows: list[Row], named: bool
) -> bool:
    """Whether a column that differs within trials is more than a covariate of namesakes."""
    if named and _TELLING.search(key(heading)):
        return True
    # Unlike a percentage or a weight, a number that is a label comes back in other rows.
    recurs = 2 * len({row[column] for row in rows}) <= len(rows) + 1
    if not (recurs or _is_text(rows, column)):
        return False
    values = [sorted({row[column].casefold() for row, _ in trial}) for trial in split]
    pairs = Counter(pair for found in values for pair in pairwise(found))
    return max(pairs.values()) > 1 or (named and any(_shares_an_arm(t, column) for t in split))


def _is_risk(listed: Listed, column: int) -> bool:
    """Whether a column only restates an arm's counts, as a percentage or a share."""

    def restates(cell: str, events: float, size: float) -> bool:
        found = _SHARE.fullmatch(cell)
        if not found:
            return False
        value, rounding = float(found[1].replace(",", ".")), 0.51 * 10.0 ** -len(found[2] or "")
        scales = (100,) if found[3] or not found[2] else (100, 1)
        return any(abs(scale * events / size - value) <= rounding for scale in scales)

    given = [(row[column], entry.counts) for row, entry in listed if entry.counts[1] > 0]
    return bool(given) and any(
        all(restates(cell, counts[arm], counts[arm + 1]) for cell, counts in given)
        for arm in (0, 2)
    )


def _shares_an_arm(trial: Listed, column: int) -> bool:
    """Whether rows with different values have an arm of one size, as the same people would."""
    values = defaultdict(set)
    for row, entry in trial:
        for size in (1, 3) if row[column] else ():
            values[size, entry.counts[size]].add(row[column].casefold())
    return any(len(found) > 1 for found in values.values())


def _is_text(rows: Iterable[Row], column: int) -> bool:
    cells = (row[column] for row in rows if not is_missing(row[column]))
    return any(not is_number(cell) and any(map(str.isalpha, cell)) for cell in cells)


def _ranked(sheet: Sheet, found: dict[int, dict[str, list[Row]]]) -> Repeats | None:
    def merit(column: int) -> tuple[bool, bool, int]:
        telling = bool(_TELLING.search(key(sheet.header[column])))
        return telling, _is_text(sheet.rows, column), len(found[column])

    columns = sorted(found, key=merit, reverse=True)
    return Repeats(sheet, columns, found[columns[0]]) if columns else None
