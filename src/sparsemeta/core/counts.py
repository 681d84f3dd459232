"""A batch of meta-analyses of 2x2 tables."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sparsemeta.core.arrays import BoolArray, FloatArray
from sparsemeta.core.measures import PARTICIPANTS

COLUMNS = PARTICIPANTS.columns


@dataclass(frozen=True)
class Tables:
    """Counts as (replicates, studies) arrays, under metafor's names.

    `ai` of `n1i` treated and `ci` of `n2i` controls had the event; `bi` and `di` did not.
    """

    ai: FloatArray
    n1i: FloatArray
    ci: FloatArray
    n2i: FloatArray

    @classmethod
    def of(cls, ai: ArrayLike, n1i: ArrayLike, ci: ArrayLike, n2i: ArrayLike) -> Tables:
        """Build a batch from anything that broadcasts; one data set becomes a batch of one."""
        columns = np.broadcast_arrays(*(np.atleast_2d(x) for x in (ai, n1i, ci, n2i)))
        return cls(*(np.array(column, dtype=np.float64, order="C") for column in columns))

    @property
    def columns(self) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
        return self.ai, self.n1i, self.ci, self.n2i

    @property
    def replicates(self) -> int:
        return self.ai.shape[0]

    @property
    def k(self) -> int:
        return self.ai.shape[1]

    @property
    def bi(self) -> FloatArray:
        return self.n1i - self.ai

    @property
    def di(self) -> FloatArray:
        return self.n2i - self.ci

    @property
    def present(self) -> BoolArray:
        """False for the rows of zeros that fill out a replicate with fewer trials than `k`."""
        return self.n1i > 0

    @property
    def double_zero(self) -> BoolArray:
        """No event in either arm."""
        return (self.ai == 0) & (self.ci == 0)

    @property
    def single_zero(self) -> BoolArray:
        """No event in exactly one arm."""
        return (self.ai == 0) != (self.ci == 0)

    @property
    def only_events(self) -> BoolArray:
        """Everyone in both arms had the event."""
        return (self.ai == self.n1i) & (self.ci == self.n2i)

    @property
    def has_zero_cell(self) -> BoolArray:
        return (self.ai == 0) | (self.ci == 0) | (self.ai == self.n1i) | (self.ci == self.n2i)

    def map(self, change: Callable[[FloatArray], FloatArray]) -> Tables:
        """Apply one selection or reordering to all four columns."""
        return self.of(*(change(column) for column in self.columns))

    def swapped(self) -> Tables:
        """The same trials with treatment and control exchanged."""
        return type(self)(self.ci, self.n2i, self.ai, self.n1i)


class RateTables(Tables):
    """Events in person-time, which `n1i` and `n2i` hold. There are no non-events."""

    @property
    def bi(self) -> FloatArray:
        raise TypeError("person-time has no non-events")

    @property
    def di(self) -> FloatArray:
        raise TypeError("person-time has no non-events")

    @property
    def only_events(self) -> BoolArray:
        return np.zeros(self.ai.shape, dtype=bool)

    @property
    def has_zero_cell(self) -> BoolArray:
        return (self.ai == 0) | (self.ci == 0)
