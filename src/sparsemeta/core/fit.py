"""What an estimator returns: one value of each field for each replicate."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from sparsemeta.core.arrays import BoolArray, FloatArray, IntArray

# What any fit may be asked for. `p` is the p-value that goes with a method's own interval, and
# `p_below` and `p_above` are posterior probabilities of an effect below zero and above a threshold.
# fmt: off
FIELDS = frozenset({
    "k", "estimate", "se", "se_model", "se_hksj", "ci_low", "ci_high", "pi_low", "pi_high",
    "p", "p_below", "p_above", "tau2", "tau2_low", "tau2_high", "taup2", "i2",
    "rho", "rho_low", "rho_high",
})
# fmt: on


class Status(IntEnum):
    OK = 0
    BOUNDARY = 1  # a valid estimate at the edge of its range, such as tau2 = 0
    NOT_ESTIMABLE = 2
    NOT_CONVERGED = 3

    @property
    def label(self) -> str:
        return self.name.lower()


@dataclass(frozen=True)
class Fit:
    """Estimates with a status and, where there is something to say, a note.

    `values` holds `tau2`, `estimate` and `se`, and whatever else the method adds: `k` if it sets
    trials aside, `ci_low` and `ci_high` if it has its own interval, `tau2_low`, `rho` and so on.
    A method that returns `tau2` alone is pooled by inverse variance afterwards.
    """

    values: Mapping[str, FloatArray]
    status: NDArray[np.int8]
    note: NDArray[np.object_] = field(repr=False)

    @classmethod
    def of(cls, **values: FloatArray) -> Fit:
        size = len(next(iter(values.values())))
        return cls(values, np.zeros(size, dtype=np.int8), np.full(size, "", dtype=object))

    @property
    def tau2(self) -> FloatArray:
        return self["tau2"]

    @property
    def estimate(self) -> FloatArray:
        return self["estimate"]

    @property
    def se(self) -> FloatArray:
        return self["se"]

    @property
    def failed(self) -> BoolArray:
        return self.status >= Status.NOT_ESTIMABLE.value  # NumPy is slow to take in an enum

    def __getitem__(self, name: str) -> FloatArray:
        """A field by name: NaN for one of `FIELDS` that this method lacks, KeyError for a slip."""
        return self._or_blank(name) if name in FIELDS else self.values[name]

    def _or_blank(self, name: str) -> FloatArray:
        return self.values[name] if name in self.values else np.full(len(self.status), np.nan)

    def with_values(self, **values: FloatArray) -> Fit:
        return replace(self, values={**self.values, **values})

    def failing(self, where: BoolArray, reason: str, status: Status = Status.NOT_ESTIMABLE) -> Fit:
        """Mark replicates as failed and blank their estimates. The first reason given stands."""
        where = where & ~self.failed
        if not where.any():
            return self
        values = {
            name: value if name == "k" else np.where(where, np.nan, value)
            for name, value in self.values.items()
        }
        note = self.note.copy()
        note[where] = reason
        return Fit(values, np.where(where, np.int8(status), self.status), note)

    def at_boundary(self, where: BoolArray) -> Fit:
        boundary = np.int8(Status.BOUNDARY)
        return replace(self, status=np.where(where & ~self.failed, boundary, self.status))

    def noting(self, where: BoolArray, text: str) -> Fit:
        """Add a caution to valid fits."""
        where = where & ~self.failed
        if not where.any():
            return self
        note = self.note.copy()
        note[where & (note != "")] += "; "
        note[where] += text
        return replace(self, note=note)

    @classmethod
    def gather(cls, parts: list[tuple[IntArray, Fit]]) -> Fit:
        """Join the fits of disjoint sets of rows."""
        order = np.argsort(np.concatenate([rows for rows, _ in parts]))
        fits = [fit for _, fit in parts]
        names = dict.fromkeys(name for fit in fits for name in fit.values)
        return cls(
            {name: np.concatenate([fit._or_blank(name) for fit in fits])[order] for name in names},
            np.concatenate([fit.status for fit in fits])[order],
            np.concatenate([fit.note for fit in fits])[order],
        )
