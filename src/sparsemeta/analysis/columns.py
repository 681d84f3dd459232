"""What a file's other columns say of each trial: a category, a number, a date, or nothing."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sparsemeta.core.arrays import BoolArray, FloatArray
from sparsemeta.readers.amounts import Amount, amount, converted, in_one_unit
from sparsemeta.readers.dates import DATE_ORDERS, in_years, read_date
from sparsemeta.readers.numbers import is_missing
from sparsemeta.readers.problems import InputError, Problems, listing
from sparsemeta.readers.trials import TrialSet

_DASHES = str.maketrans("\u2013\u2014\u2212", "---")


@dataclass(frozen=True)
class Column:
    name: str
    labels: tuple[str, ...]  # blank where missing
    numbers: FloatArray | None  # None for categories; NaN where missing; dates are in years

    @classmethod
    def of(cls, trials: TrialSet, name: str) -> "Column":
        """Raises InputError if there is no such column, or a value can be read two ways."""
        labels, numbers = labels_in(trials, name), None
        amounts, values = _amounts(trials, name, labels)
        if not (amounts and in_one_unit(amounts, values)):
            readings = _dates(trials, name, labels)
            values = _sole(trials, name, labels, readings, readings) if readings else []
        if values:
            numbers = np.full(len(labels), np.nan)
            numbers[[bool(label) for label in labels]] = values
        return cls(trials.sheet.header[trials.sheet.require(name)], labels, numbers)

    @property
    def is_given(self) -> BoolArray:
        return np.array([bool(label) for label in self.labels])


def headings_in(trials: TrialSet, given: Sequence[str]) -> list[str]:
    """Commas join several headings, unless they are part of one."""
    return [
        name.strip()
        for text in given
        for name in (text.split(",") if trials.sheet.find(text) is None else [text])
    ]


def cells_in(trials: TrialSet, name: str) -> tuple[str, ...]:
    """Each trial's text, to be shown. Where its rows differ, as its arms' doses do, all of them."""
    column = trials.sheet.require(name)
    found = ({row[column].casefold(): row[column] for row in rows} for rows in trials.rows)
    return tuple(", ".join(filter(None, texts.values())) for texts in found)


def labels_in(trials: TrialSet, name: str) -> tuple[str, ...]:
    """Spellings of one label are merged. `none` is a category, and so is `-` beside `+`."""
    column, spellings = trials.sheet.require(name), dict[str, str]()
    has_signs = any(_plainly(row[column]).startswith("+") for row in trials.sheet.rows)
    categories = {"none"}
    if has_signs and not any(amount(row[column]) for row in trials.sheet.rows):
        categories.add("-")
    return tuple(
        ""
        if is_missing(text) and _plainly(text) not in categories
        else spellings.setdefault(_plainly(text), text)
        for text in trials.column(name, blanks=True)
    )


def order_by(trials: TrialSet, name: str) -> list[int]:
    """The trials' places by amount, by date, or else alphabetically. Raises InputError."""
    labels = labels_in(trials, name)
    cannot = f"{trials.source}: '{name}' cannot order the trials"
    if lacking := [trial for trial, label in zip(trials.names, labels, strict=True) if not label]:
        raise InputError(f"{cannot}, as it is missing for {listing(lacking, 5)}.")
    amounts, values = _amounts(trials, name, labels)
    if amounts and (comparable := converted(amounts, values)):
        return _ranked(comparable)
    if readings := _dates(trials, name, labels):
        return _ranked(_sole(trials, name, labels, readings, list(map(_ranked, readings))))
    if amounts:
        units = {each.kind: label for each, label in zip(amounts, labels, strict=True)}
        raise InputError(f"{cannot}, as its units differ: {listing(units.values(), 5)}.")
    others = [label for label in labels if not (amount(label) or _is_date(label))]
    are_lettered = all(re.fullmatch(r"\d+[a-z]?", label) for label in labels)  # 2004a, 2004b, 2005
    if 2 * len(others) <= len(labels) and not are_lettered:
        raise InputError(
            f"{cannot}, as it mixes numbers or dates with {listing(dict.fromkeys(others), 5)}."
        )
    return _ranked([_alphabetical(label) for label in labels])


def _amounts(
    trials: TrialSet, name: str, labels: Sequence[str]
) -> tuple[list[Amount], list[float]]:
    """Of the labels that are given, and their values; nothing unless all are amounts."""
    given = [place for place, label in enumerate(labels) if label]
    amounts = [found for place in given if (found := amount(labels[place]))]
    is_month = any(
        each.kind and _is_date(labels[place]) for place, each in zip(given, amounts, strict=False)
    )
    if len(amounts) < len(given) or is_month:
        return [], []
    sheet, problems, values = trials.sheet, Problems(trials.source), []
    column = sheet.require(name)
    for place, each in zip(given, amounts, strict=True):
        try:
            values.append(sheet.real(each.numeral, column))
        except ValueError as error:
            row = next(row for row in trials.rows[place] if row[column])
            problems.add(f"'{sheet.header[column]}' {error}", row.number, trials.names[place])
    problems.raise_if_any()
    return amounts, values


def _dates(trials: TrialSet, name: str, labels: Sequence[str]) -> list[list[float]]:
    """The given labels in years, under each order of day and month that the column allows."""
    given = list(filter(None, labels))
    if not given or not all(map(_is_date, given)):
        return []
    sheet, column = trials.sheet, trials.sheet.require(name)
    # Any row of the file may settle the order, though it belongs to another outcome.
    written = {row[column] for row in sheet.rows if _is_date(row[column])}
    misfits = {
        order: sorted(text for text in written if not read_date(text, order))
        for order in ([sheet.date_order] if sheet.date_order else DATE_ORDERS)
    }
    if all(misfits.values()):
        unfit = " and ".join(
            f"{listing(texts, 1)} is not {order}" for order, texts in misfits.items()
        )
        raise InputError(
            f"{trials.source}: the dates in '{name}' cannot be read, as {unfit} (d for day, m for "
            "month, y for year). Write them like 2008-07-17."
        )
    return [
        [in_years(day) for label in given if (day := read_date(label, order))]
        for order, texts in misfits.items()
        if not texts
    ]


def _sole(
    trials: TrialSet,
    name: str,
    labels: Sequence[str],
    readings: list[list[float]],
    results: Sequence[object],
) -> list[float]:
    """The reading of the dates, if every one that is possible has the same result."""
    if results[0] == results[-1]:
        return readings[0]
    pairs = zip(filter(None, labels), readings[0], readings[-1], strict=True)
    example = next(label for label, one, other in pairs if one != other)
    raise InputError(
        f"{trials.source}: in '{name}', does '{example}' give the day or the month first? Give "
        "--date-order dmy or --date-order mdy, or write the dates like 2008-07-17."
    )


def _is_date(text: str) -> bool:
    return any(read_date(text, order) for order in DATE_ORDERS)


def _ranked(keys: Sequence[Any]) -> list[int]:
    return sorted(range(len(keys)), key=keys.__getitem__)


def _alphabetical(label: str) -> list[str | float]:
    """With `Week 2` before `Week 10`."""
    parts = re.split(r"(\d+(?:\.\d+)?)", label.casefold())
    return [float(part) if place % 2 else part for place, part in enumerate(parts)]


def _plainly(label: str) -> str:
    """Without letter case, letter width, kinds of dash or a closing full stop."""
    return unicodedata.normalize("NFKC", label).casefold().translate(_DASHES).removesuffix(".")
