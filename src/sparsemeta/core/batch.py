"""What an estimator is given: tables, options, and what follows from the two."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sparsemeta.core.arrays import BoolArray, FloatArray
from sparsemeta.core.corrections import correct
from sparsemeta.core.counts import RateTables, Tables
from sparsemeta.core.effects import Effects, smoothed_variances
from sparsemeta.core.options import Options


@dataclass(frozen=True)
class Batch:
    """Uncorrected tables and how to analyse them. Methods fitted to one batch share its sums."""

    tables: Tables
    options: Options

    def __post_init__(self) -> None:
        if self.options.effect.has_person_time and not isinstance(self.tables, RateTables):
            object.__setattr__(self, "tables", RateTables(*self.tables.columns))

    @cached_property
    def corrected(self) -> Tables:
        tables = self.tables
        if not (present := tables.present).all():
            # An absent trial is never kept, but its 0/0 must not spoil a sum over the others.
            n1i, n2i = np.where(present, tables.n1i, 1.0), np.where(present, tables.n2i, 1.0)
            tables = replace(tables, n1i=n1i, n2i=n2i)
        return correct(tables, self.options)

    @cached_property
    def effects(self) -> Effects:
        if self.options.variances == "observed":
            return self._observed_effects
        # Berkey et al. (1995) smooth the corrected counts; Knapp and Hartung (2003) add their own.
        tables, added = (
            (self.corrected, 0.0) if self.options.variances == "berkey" else (self.tables, 0.5)
        )
        return Effects(
            self._observed_effects.y, smoothed_variances(tables, self.kept_effects, added)
        )

    @cached_property
    def _observed_effects(self) -> Effects:
        effects = Effects.of(self.corrected, self.options.measure)
        if self.corrects_variances_only:
            return Effects(Effects.of(self.tables, self.options.measure).y, effects.v)
        return effects

    @property
    def corrects_variances_only(self) -> bool:
        """RevMan takes a risk difference itself from the raw counts."""
        return not self.options.effect.is_ratio and self.options.correction_name == "revman"

    @cached_property
    def kept_counts(self) -> BoolArray:
        """The trials that a method working on the raw counts is given."""
        if self.options.drop_double_zero:
            return ~self.tables.double_zero
        return self.tables.present

    @cached_property
    def kept_effects(self) -> BoolArray:
        """The trials that a method working on corrected effects is given."""
        kept = self.kept_counts & self._observed_effects.defined
        return kept & ~self.tables.has_zero_cell if self.options.correction == "drop" else kept

    @cached_property
    def effect_count(self) -> FloatArray:
        return self.kept_effects.sum(axis=1, dtype=np.float64)

    @cached_property
    def has_no_contrast(self) -> BoolArray:
        """Replicates in which every trial has no events, or nothing but events."""
        return np.all(self.tables.double_zero | self.tables.only_events, axis=1)
