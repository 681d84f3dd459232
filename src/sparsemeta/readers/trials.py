"""A user's trials, from whichever layout their file has."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

from sparsemeta.core.counts import Tables
from sparsemeta.readers.headings import YEAR, is_known, key
from sparsemeta.readers.layout import Layout, TrialEntry
from sparsemeta.readers.layouts.long import carried_down, find_arm_column, read_long
from sparsemeta.readers.layouts.wide import Arms, find_arms, read_wide
from sparsemeta.readers.limits import MAX_GROUPS, MAX_TRIALS
from sparsemeta.readers.loading.sources import read_sheet
from sparsemeta.readers.missing import MissingCounts
from sparsemeta.readers.problems import InputError, Problems, listing
from sparsemeta.readers.repeats import Repeats, repeats_of_arms, repeats_of_trials
from sparsemeta.readers.revman import export
from sparsemeta.readers.revman.stated import Printed, Review
from sparsemeta.readers.rows import chosen_rows, refuse_unchecked_totals, without_totals
from sparsemeta.readers.sheet import Row, Sheet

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
        found = self.column("subgroup", blanks=True) if self.review else ()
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


def read_trials(source: Any, layout: Layout | None = None) -> list[TrialSet]:
    """One `TrialSet` for each group of `layout.by`, or just one. Raises InputError."""
    layout = layout or Layout()
    names = export.HEADINGS | {key(name) for name in layout.column_names}
    sheet = read_sheet(
        source,
        lambda cell: key(cell) in names or is_known(cell),
        sheet=layout.sheet,
        encoding=layout.encoding,
        skip_hidden=layout.skip_hidden,
    )
    reviewed: dict[int, export.Reviewed] = {}
    if export.is_revman(sheet):
        sheet, layout, reviewed = _revman_rows(sheet, layout)
    elif layout.analysis:
        raise InputError(f"{sheet.source}: --analysis applies to RevMan exports only; try --by.")
    _check_named_columns(sheet, layout)
    sheet = chosen_rows(_with_names(sheet, layout), layout.where)
    problems = MissingCounts(sheet, layout.by, layout.skip_missing)
    entries = _entries(sheet, layout, problems)
    refuse_unchecked_totals(entries, problems.skipped, problems)
    sheet.notes.extend(problems.notes(entries))
    by = sheet.header[sheet.require(layout.by)] if layout.by else None
    groups = _grouped(entries, by, problems)
    problems.raise_if_any()
    if not groups:
        raise InputError(f"{sheet.source}: there are no trials to analyse.", *sheet.notes)
    notes, rows = tuple(sheet.notes), {row.number: row for row in sheet.rows}

    def trials(group: str, members: list[TrialEntry]) -> TrialSet:
        review, results = reviewed.get(members[0].row, (None, {}))
        return TrialSet(
            names=tuple(entry.name or f"Trial {i}" for i, entry in enumerate(members, start=1)),
            tables=Tables.of(*zip(*(entry.counts for entry in members), strict=True)),
            source=sheet.source,
            by=by,
            group=group,
            notes=notes,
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
        entries = _without_totals(sheet, read_wide(sheet, layout, arms, problems))
        # A skipped row still shows that the file holds several outcomes.
        listed, counts = sorted(entries + problems.skipped), arms[0].columns + arms[1].columns
        _admit(repeats_of_trials(sheet, layout, listed, counts), layout, problems)
        return entries
    if (arm := find_arm_column(sheet, layout)) is not None:
        if repeats := repeats_of_arms(sheet, layout, arm):
            _admit(repeats, layout, problems)
            return _without_totals(sheet, _read_repeated_arms(repeats, layout, arm, problems))
        return _without_totals(sheet, read_long(sheet, layout, arm, problems))
    columns = listing(filter(None, sheet.header))
    if layout.is_long:
        raise InputError(f"{sheet.source}: which column names the arms? Give --arm: {columns}.")
    raise InputError(
        f"{sheet.source}: which columns hold the counts? The headings are {columns}.",
        "With a row for each trial, name the events with --ai (treatment) and --ci (control), and "
        "either the arm sizes with --n1i and --n2i or the non-events with --bi and --di.",
        "With a row for each arm, give --study, --arm, --events, and --total or --non-events.",
    )


def _without_totals(sheet: Sheet, entries: list[TrialEntry]) -> list[TrialEntry]:
    return without_totals(entries, any(entry.name for entry in entries), sheet.notes)


def _admit(repeats: Repeats | None, layout: Layout, problems: Problems) -> None:
    """Refuse repeated trials, along with any faulty rows, unless they are pooled on purpose."""
    if repeats and layout.pool_repeats:
        repeats.sheet.notes.append(repeats.note)
    elif repeats:
        refusal = repeats.refusal(layout.by)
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
