"""A user's trials, from whichever layout their file has."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

from sparsemeta.core.counts import RateTables, Tables
from sparsemeta.core.measures import RISK_RATIO, Measure
from sparsemeta.readers.entries import read_entries
from sparsemeta.readers.headings import YEAR, is_known, key
from sparsemeta.readers.layout import Layout, TrialEntry
from sparsemeta.readers.limits import MAX_GROUPS, MAX_TRIALS
from sparsemeta.readers.loading.sources import read_sheet
from sparsemeta.readers.person_time import ANY_UNIT, is_about_time
from sparsemeta.readers.problems import InputError, Problems, listing
from sparsemeta.readers.revman import export
from sparsemeta.readers.revman.stated import Printed, Review
from sparsemeta.readers.shared_controls import shared_controls
from sparsemeta.readers.sheet import Row, Sheet
from sparsemeta.readers.unused_columns import clustering_notes, time_cautions

_YEAR = re.compile(r"(?<![\d/])(?:19|20)\d\d(?![\d/])")


@dataclass(frozen=True)
class TrialSet:
    """The trials of one meta-analysis."""

    names: tuple[str, ...]
    tables: Tables  # a batch of one
    source: str = "the data"
    by: str | None = None  # the heading of the column that groups the rows
    group: str = ""
    notes: tuple[str, ...] = ()  # on how the whole file was read; some are an `Alert`
    cautions: tuple[str, ...] = ()  # warnings on these trials that only the file could show
    time_unit: str = ANY_UNIT  # of person-time, in the plural
    arms: tuple[str, str] | None = None  # the file's names for treatment and control
    review: Review | None = None  # the RevMan analysis that they are from
    printed: Printed | None = None  # the review's result for exactly these trials
    sheet: Sheet = field(default=Sheet("the data", (), ()), repr=False, compare=False)
    rows: tuple[tuple[Row, ...], ...] = field(default=(), repr=False, compare=False)  # by trial

    @property
    def favours(self) -> tuple[str, str] | None:
        """The review's labels for the left and right of a forest plot."""
        return self.review.favours if self.review else None

    @property
    def subgroups(self) -> tuple[str, ...] | None:
        """Each trial's subgroup in RevMan, if every trial has one."""
        if not self.review:
            return None
        column = self.sheet.require("subgroup")
        # Merged arms may come from several subgroups, which then no longer divide the trials.
        if any(len({row[column] for row in rows}) > 1 for rows in self.rows):
            return None
        found = self.column("subgroup", blanks=True)
        return found if found and all(found) else None

    @property
    def years(self) -> tuple[int | None, ...]:
        """From a column of years, or else from a name such as `Lee 2001a`."""
        column = self.sheet.find(*YEAR)
        texts = (
            " ".join([*(row[column] for row in rows), name])
            for name, rows in zip(self.names, self.rows or [()] * len(self.names), strict=True)
        )
        return tuple(int(found[0]) if (found := _YEAR.search(text)) else None for text in texts)

    def column(self, name: str, *, blanks: bool = False) -> tuple[str, ...]:
        """Each trial's text in a column. Raises InputError, also for a blank unless `blanks`."""
        column, problems = self.sheet.require(name), Problems(self.source)
        rows = self._rows_with(column, problems)
        for row, trial in zip(rows, self.names, strict=True):
            if not (row[column] or blanks):
                problems.add(f"'{self.sheet.header[column]}' is blank.", row.number, trial)
        problems.raise_if_any()
        return tuple(row[column] for row in rows)

    def numbers(self, name: str) -> tuple[float, ...]:
        """Each trial's number in a column, by the file's own conventions. Raises InputError."""
        column, problems = self.sheet.require(name), Problems(self.source)
        rows = zip(self._rows_with(column, problems), self.names, strict=True)
        values = [self.sheet.number(row, column, problems, trial) for row, trial in rows]
        problems.raise_if_any()
        return tuple(value for value in values if value is not None)

    def _rows_with(self, column: int, problems: Problems) -> list[Row]:
        """A row of each trial. Its value may be on only one of its rows, but must not differ."""
        for rows, trial in zip(self.rows, self.names, strict=True):
            if len(values := {r[column].casefold(): r[column] for r in rows if r[column]}) > 1:
                problems.add(
                    f"'{self.sheet.header[column]}' differs between the rows of this trial "
                    f"({listing(values.values(), 5)}), but must have one value for the trial.",
                    rows[0].number,
                    trial,
                )
        return [next((row for row in rows if row[column]), rows[0]) for rows in self.rows]


def read_trials(
    source: Any, layout: Layout | None = None, measure: Measure = RISK_RATIO
) -> list[TrialSet]:
    """One `TrialSet` for each group of `layout.by`, or just one. Raises InputError.

    The measure says whether the arms' totals are participants or person-time.
    """
    layout = layout or Layout()
    names = export.HEADINGS | {key(name) for name in layout.column_names}
    sheet = read_sheet(
        source,
        lambda cell: key(cell) in names or is_known(cell) or is_about_time(cell),
        sheet=layout.sheet,
        encoding=layout.encoding,
        skip_hidden=layout.skip_hidden,
    )
    sheet = replace(sheet, date_order=layout.date_order)
    _check_time_flags(sheet, layout, measure)
    reviewed: dict[int, export.Reviewed] = {}
    if export.is_revman(sheet):
        sheet, layout, reviewed = _revman_rows(sheet, layout)
    elif layout.analysis:
        raise InputError(f"{sheet.source}: --analysis applies to RevMan exports only; try --by.")
    sheet, entries, by, problems, unit = read_entries(sheet, layout, measure.has_person_time)
    groups = _grouped(entries, by, problems)
    problems.raise_if_any()
    if not groups:
        raise InputError(f"{sheet.source}: there are no trials to analyse.", *sheet.notes)
    cautions = _cautions(sheet, layout, measure, entries)
    notes = (*sheet.notes, *clustering_notes(sheet))
    rows = {row.number: row for row in sheet.rows}
    tables = RateTables if measure.has_person_time else Tables

    def trials(group: str, members: list[TrialEntry]) -> TrialSet:
        review, results = reviewed.get(members[0].row, (None, {}))
        return TrialSet(
            names=tuple(entry.name or f"Trial {i}" for i, entry in enumerate(members, start=1)),
            tables=tables.of(*zip(*(entry.counts for entry in members), strict=True)),
            source=sheet.source,
            by=by,
            group=group,
            notes=notes,
            cautions=tuple(cautions[group]),
            time_unit=unit,
            arms=review.arms if review else members[0].arms,
            review=review,
            printed=results.get(frozenset(entry.row for entry in members)),
            sheet=sheet,
            rows=tuple(tuple(rows[n] for n in entry.rows or [entry.row]) for entry in members),
        )

    return [trials(*group) for group in groups.items()]


def _revman_rows(sheet: Sheet, layout: Layout) -> tuple[Sheet, Layout, dict[int, export.Reviewed]]:
    """Choosing a subgroup needs the rows of --by subgroup: the parts of a trial, not its whole."""
    of_subgroup = any(key(column) == "subgroup" for column, _ in layout.where)
    if not of_subgroup or key(layout.analysis or "") == "all":
        return export.select(sheet, layout)
    sheet, selected, reviewed = export.select(sheet, replace(layout, by="subgroup"))
    return sheet, replace(selected, by=layout.by), reviewed


def _check_time_flags(sheet: Sheet, layout: Layout, measure: Measure) -> None:
    is_named = layout.t1i or layout.t2i or layout.time
    if is_named and not measure.has_person_time:
        raise InputError("--t1i, --t2i and --time name person-time, which needs --measure IRR.")
    if measure.has_person_time and export.is_revman(sheet) and not is_named:
        raise InputError(
            f"{sheet.source}: RevMan's counts are of participants, and a rate ratio needs "
            "person-time. Give a file of events and person-time, or another --measure."
        )


def _cautions(
    sheet: Sheet, layout: Layout, measure: Measure, entries: list[TrialEntry]
) -> dict[str, list[str]]:
    """By group."""

    def reread(other: Sheet, person_time: bool) -> list[TrialEntry]:
        return read_entries(other, replace(layout, skip_missing=True), person_time).entries

    cautions = defaultdict(list)
    for group, warning in time_cautions(sheet, measure, entries, reread).items():
        cautions[group].append(warning)
    for shared in shared_controls(sheet, entries):
        cautions[shared.arms[0].group].append(shared.warning)
    return cautions


def _grouped(
    entries: list[TrialEntry], by: str | None, problems: Problems
) -> dict[str, list[TrialEntry]]:
    groups = defaultdict(list)
    for entry in entries:
        if by and not entry.group:
            problems.add(f"'{by}' is blank, so the trial is in no group.", entry.row, entry.name)
        groups[entry.group].append(entry)
    if len(groups) > MAX_GROUPS:
        problems.add(f"{len(groups):,} groups are over the limit of {MAX_GROUPS:,}.")
    if (most := max(map(len, groups.values()), default=0)) > MAX_TRIALS:
        problems.add(f"{most:,} trials in one analysis are over the limit of {MAX_TRIALS:,}.")
    return groups
