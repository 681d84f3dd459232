"""What a file's other columns say of each trial: a category, a number, or nothing."""

import unicodedata
from dataclasses import dataclass

import numpy as np

from sparsemeta.analysis.meta_analysis import subset
from sparsemeta.core.arrays import BoolArray, FloatArray
from sparsemeta.readers.numbers import is_missing, is_number
from sparsemeta.readers.trials import TrialSet


@dataclass(frozen=True)
class Column:
    name: str
    labels: tuple[str, ...]  # blank where missing
    numbers: FloatArray | None  # None unless every value is a number; NaN where missing

    @classmethod
    def of(cls, trials: TrialSet, name: str) -> "Column":
        """Raises InputError if there is no such column, or a number can be read two ways."""
        labels, numbers = labels_in(trials, name), None
        given = [i for i, label in enumerate(labels) if label]
        if given and all(is_number(labels[i]) for i in given):
            numbers = np.full(len(labels), np.nan)
            numbers[given] = subset(trials, given).numbers(name)
        return cls(trials.sheet.header[trials.sheet.require(name)], labels, numbers)

    @property
    def is_given(self) -> BoolArray:
        return np.array([bool(label) for label in self.labels])


def labels_in(trials: TrialSet, name: str) -> tuple[str, ...]:
    """Spellings of one label are merged. `none` is a category, as of blinding."""
    spellings: dict[str, str] = {}
    return tuple(
        ""
        if is_missing(text) and text.lower() != "none"
        else spellings.setdefault(_plainly(text), text)
        for text in trials.column(name, blanks=True)
    )


def _plainly(label: str) -> str:
    """Without letter case, letter width or a closing full stop."""
    return unicodedata.normalize("NFKC", label).casefold().removesuffix(".")
