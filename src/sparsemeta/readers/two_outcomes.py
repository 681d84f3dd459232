"""Studies with two outcomes: as effects with variances, or as two sets of 2x2 counts."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

import numpy as np

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.counts import COLUMNS, Tables
from sparsemeta.readers.headings import is_known, is_total, key
from sparsemeta.readers.layout import Layout
from sparsemeta.readers.layouts.wide import find_arms
from sparsemeta.readers.limits import MAX_GROUPS, MAX_TRIALS
from sparsemeta.readers.loading.sources import read_sheet
from sparsemeta.readers.numbers import is_missing
from sparsemeta.readers.problems import InputError, Problems, listing, shorten
from sparsemeta.readers.rows import data_rows, namer
from sparsemeta.readers.sheet import Row, Sheet
from sparsemeta.readers.trials import TrialSet, read_trials

_HEADINGS = {
    "y1": ("y1", "yi1", "y1i"),
    "y2": ("y2", "yi2", "y2i"),
    "v1": ("v1", "vi1", "v1i", "var1"),
    "v2": ("v2", "vi2", "v2i", "var2"),
    "se1": ("se1", "sei1", "se1i"),
    "se2": ("se2", "sei2", "se2i"),
    "cov": ("cov", "covariance", "cov12", "v12"),
    "cor": ("cor", "corr", "correlation", "r", "ri", "r12", "rho", "rho_w"),
}
ROLES = tuple(_HEADINGS)
_COUNT_HEADINGS = {f"{count}{j}" for count in COLUMNS for j in (1, 2)}
_EFFECT_HEADINGS = {key(name) for names in _HEADINGS.values() for name in names}
_LARGEST = 1e50  # of an effect or a variance, or the latter's reciprocal: their products are safe
_GENERAL_FLAGS = ("study", "by", "sheet", "encoding", "skip_hidden")

Values = tuple[float, ...]


@dataclass(frozen=True)
class PairedOutcomes:
    """The studies of one meta-analysis, a row each of `values`, with NaN for what is missing.

    The columns are y1, v1, y2, v2 and cov; or ai, n1i, ci and n2i of each outcome in turn.
    """

    names: tuple[str, ...]
    values: FloatArray
    labels: tuple[str, str] = ("Outcome 1", "Outcome 2")
    by: str | None = None
    group: str = ""
    notes: tuple[str, ...] = ()

    @property
    def counts(self) -> tuple[Tables, Tables] | None:
        if self.values.shape[1] != 2 * len(COLUMNS):
            return None
        first, second = np.split(self.values.T, 2)
        return Tables.of(*first), Tables.of(*second)


def read_outcomes(
    source: Any,
    second: Any = None,
    layout: Layout | None = None,
    outcome: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> list[PairedOutcomes]:
    """One `PairedOutcomes` for each group of `layout.by`, or just one. Raises InputError.

    `second` is a second source of counts, and `outcome` the column that tells a source's two
    outcomes apart. `columns` gives the headings of any of `ROLES`.
    """
    layout, columns = layout or Layout(), columns or {}
    if second is None and outcome is None:
        return _from_one_row_each(source, layout, columns)
    if columns:
        raise InputError(f"--{next(iter(columns))} is for one file of effects, not for counts.")
    if second is None:
        return [_from_outcome_column(source, layout, str(outcome))]
    if outcome is not None:
        raise InputError("Give two files or --outcome, not both.")
    first_sets, second_sets = (
        {t.group: t for t in read_trials(s, layout)} for s in (source, second)
    )
    if lone := sorted(first_sets.keys() ^ second_sets.keys()):
        raise InputError(f"Only one of the two files has the groups {listing(lone)}.")
    return [
        _matched(trials, second_sets[group], _file_names(trials, second_sets[group]))
        for group, trials in first_sets.items()
    ]


def _file_names(first: TrialSet, second: TrialSet) -> tuple[str, str]:
    """Without their folders, which have no place in a figure for print."""
    return PurePath(first.source).name, PurePath(second.source).name


def _from_outcome_column(source: Any, layout: Layout, outcome: str) -> PairedOutcomes:
    if layout.by:
        raise InputError("--by cannot be combined with --outcome. Put the outcomes in two files.")
    sets = read_trials(source, replace(layout, by=outcome))
    if len(sets) != 2:
        raise InputError(
            f"{sets[0].source}: '{sets[0].by}' must name two outcomes, but it names "
            f"{listing(trials.group for trials in sets)}."
        )
    first, second = sets
    return replace(_matched(first, second, (first.group, second.group)), by=None, group="")


def _matched(first: TrialSet, second: TrialSet, labels: tuple[str, str]) -> PairedOutcomes:
    """Pair the trials by name. Those without names are numbered, and so paired by position."""
    found = [_by_name(trials) for trials in (first, second)]
    names = {name.casefold(): name for name in (*first.names, *second.names)}
    notes = [*dict.fromkeys(first.notes + second.notes)]
    if _is_unnamed(first) or _is_unnamed(second):
        if first.names != second.names:
            raise InputError(
                f"{first.source}: the two outcomes' trials cannot be matched without names. "
                "Add a column `study` to both, or name it with --study."
            )
        notes.append("The trials have no names, and were matched by their order.")
    if lone := [name for at, name in names.items() if (at in found[0]) != (at in found[1])]:
        notes.append(f"Listed for one outcome only: {listing(lone)}.")
    absent = (math.nan,) * len(COLUMNS)
    values = np.array([found[0].get(name, absent) + found[1].get(name, absent) for name in names])
    if labels[0] == labels[1]:
        labels = PairedOutcomes.labels
    return PairedOutcomes(
        tuple(names.values()), values, labels, first.by, first.group, tuple(notes)
    )


def _by_name(trials: TrialSet) -> dict[str, Values]:
    names = [name.casefold() for name in trials.names]
    times = Counter(names)
    if repeated := dict.fromkeys(name for name in trials.names if times[name.casefold()] > 1):
        raise InputError(
            f"{trials.source}: the two outcomes are matched by the trials' names, but one outcome "
            f"has {listing(repeated)} more than once. Give each trial its own name."
        )
    return dict(zip(names, map(tuple, np.vstack(trials.tables.columns).T), strict=True))


def _is_unnamed(trials: TrialSet) -> bool:
    return all(name == f"Trial {i}" for i, name in enumerate(trials.names, start=1))


def _from_one_row_each(
    source: Any, layout: Layout, columns: Mapping[str, str]
) -> list[PairedOutcomes]:
    wanted = {
        *_EFFECT_HEADINGS,
        *_COUNT_HEADINGS,
        *map(key, [*columns.values(), *layout.column_names]),
    }
    sheet = read_sheet(
        source,
        lambda cell: key(cell) in wanted or is_known(cell),
        sheet=layout.sheet,
        encoding=layout.encoding,
        skip_hidden=layout.skip_hidden,
    )
    has_effects = columns or sheet.find(*_HEADINGS["y1"]) is not None
    has_counts = not has_effects and sheet.find("ai1") is not None
    reader = _CountColumns(sheet) if has_counts else _EffectColumns(sheet, columns)
    for flag, value in vars(layout).items():
        if value and flag not in _GENERAL_FLAGS:
            raise InputError(f"--{flag.replace('_', '-')} applies to two files or --outcome only.")
    by = sheet.require(layout.by) if layout.by else None
    problems = Problems(sheet.source)
    name_of = namer(sheet, layout, [by, *reader.used])
    groups: dict[str, list[tuple[str, Values]]] = defaultdict(list)
    for row in data_rows(sheet, reader.used, sheet.notes):
        name = name_of(row)
        place = f"Row {row.number}" + (f" ({shorten(name)})" if name else "")
        if not sheet.check_width(row, problems, name):
            continue
        if is_total(name):
            sheet.notes.append(f"{place} is named like a total and was left out.")
        elif all(is_missing(row[column]) for column in reader.outcomes):
            sheet.notes.append(f"{place} has neither outcome and was left out.")
        elif by is not None and not row[by]:
            problems.add(f"'{sheet.header[by]}' is blank, so it is in no group.", row.number, name)
        else:
            groups[row[by]].append((name, tuple(reader.read(row, problems, name))))
    if len(groups) > MAX_GROUPS or max(map(len, groups.values()), default=0) > MAX_TRIALS:
        problems.add(f"the limits are {MAX_GROUPS:,} groups and {MAX_TRIALS:,} studies in each.")
    problems.raise_if_any()
    if not groups:
        raise InputError(f"{sheet.source}: there are no studies to analyse.", *sheet.notes)
    return [
        PairedOutcomes(
            names=tuple(name or f"Study {i}" for i, (name, _) in enumerate(members, start=1)),
            values=np.array([values for _, values in members], dtype=np.float64),
            by=None if by is None else sheet.header[by],
            group=group,
            notes=tuple(sheet.notes),
        )
        for group, members in groups.items()
    ]


class _CountColumns:
    """`ai1, ci1, ai2, ci2`, with `n1i, n2i` for both outcomes or `n1i1, n2i1, n1i2, n2i2`."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.arms = sheet, []
        for j in (1, 2):
            names = {count: f"{count}{j}" for count in COLUMNS}
            names |= {size: size for size in ("n1i", "n2i") if sheet.find(names[size]) is None}
            self.arms.append(find_arms(sheet, Layout.of(**names)) or ())
        self.outcomes = [arm.events for arms in self.arms for arm in arms]
        self.used = [column for arms in self.arms for arm in arms for column in arm.columns]

    def read(self, row: Row, problems: Problems, study: str) -> Iterator[float]:
        for arms in self.arms:
            absent = all(is_missing(row[arm.events]) for arm in arms)
            for arm in arms:
                yield from (math.nan,) * 2 if absent else arm.read(self.sheet, row, problems, study)


class _EffectColumns:
    """`y1, v1, y2, v2`, or standard errors, and perhaps a covariance or a correlation."""

    def __init__(self, sheet: Sheet, named: Mapping[str, str]) -> None:
        self.sheet = sheet
        self.at = {role: sheet.require(name) for role, name in named.items()}
        for rivals in (("y1",), ("v1", "se1"), ("y2",), ("v2", "se2"), ("cov", "cor")):
            self._choose(rivals)
        if len(set(self.at.values())) < len(self.at):
            raise InputError(f"{sheet.source}: one column is named for two different quantities.")
        present = {role.replace("se", "v") for role in self.at}
        if missing := [role for role in ("y1", "v1", "y2", "v2") if role not in present]:
            raise InputError(
                f"{sheet.source}: there is no column {listing(missing)}. "
                f"The columns are {listing(filter(None, sheet.header))}.",
                "For effects, name them with --y1, --v1 (or --se1), --y2 and --v2 (or --se2).",
                "For 2x2 counts, give two files, or --outcome COLUMN, or the columns "
                "ai1, ci1, ai2, ci2, n1i, n2i.",
            )
        self.outcomes = [self.at["y1"], self.at["y2"]]
        self.used = list(self.at.values())

    def _choose(self, rivals: Sequence[str]) -> None:
        """Settle which one of these roles the file's columns fill: the first, if it has both."""
        named = [role for role in rivals if role in self.at]
        if len(named) > 1:
            raise InputError(f"Give --{named[0]} or --{named[1]}, not both.")
        found = {role: self.sheet.find(*_HEADINGS[role]) for role in rivals if not named}
        # A column `r` that is named as an effect is no correlation.
        taken = list(self.at.values()) if "cor" in rivals else []
        free = [(role, c) for role, c in found.items() if c is not None and c not in taken]
        if len(free) > 1:
            first, other = (self.sheet.header[column] for _, column in free)
            self.sheet.notes.append(f"'{first}' is used, and '{other}' is not.")
        self.at |= dict(free[:1])

    def read(self, row: Row, problems: Problems, study: str) -> Values:
        def number(role: str) -> float:
            value = self.sheet.number(row, self.at[role], problems, study)
            return math.nan if value is None else value

        def refuse(role: str, cause: str) -> float:
            problems.add(f"'{self.sheet.header[self.at[role]]}' {cause}", row.number, study)
            return math.nan

        def outcome(effect: str, spread: str) -> Values:
            if is_missing(row[self.at[effect]]):
                return math.nan, math.nan
            if is_missing(row[self.at[spread]]):
                return math.nan, refuse(spread, "is blank. Give it, or leave the effect blank too.")
            y, given = number(effect), number(spread)
            variance = given * given if spread.startswith("se") else given
            if given <= 0:
                variance = refuse(spread, f"is {given:g}, but must be above 0.")
            elif variance > _LARGEST or variance < 1 / _LARGEST:
                variance = refuse(spread, f"is {given:g}, too extreme to compute with.")
            return refuse(effect, f"is too large ({y:g}).") if abs(y) > _LARGEST else y, variance

        y1, v1 = outcome("y1", "v1" if "v1" in self.at else "se1")
        y2, v2 = outcome("y2", "v2" if "v2" in self.at else "se2")
        link = "cov" if "cov" in self.at else "cor"
        if math.isnan(v1 + v2) or is_missing(row[self.at.get(link)]):
            return y1, v1, y2, v2, math.nan
        return y1, v1, y2, v2, number(link) * (1 if link == "cov" else math.sqrt(v1 * v2))
