"""Study effects with their variances, and the weighted sums that two-stage methods share."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit, logit

from sparsemeta.core.arrays import BoolArray, FloatArray, row_dot, row_sum
from sparsemeta.core.counts import Tables
from sparsemeta.core.measures import Measure, measure_named


@dataclass(frozen=True)
class Effects:
    """Effects `y` and within-study variances `v`, each (replicates, studies)."""

    y: FloatArray
    v: FloatArray

    @classmethod
    def of(cls, tables: Tables, measure: str) -> Effects:
        """Of already corrected tables. A ratio's effect is its log."""
        entry = measure_named(measure)
        with np.errstate(divide="ignore", invalid="ignore"):
            contrast = entry.contrast(*tables.columns)
            effect = np.log(contrast) if entry.is_ratio else contrast
            return cls(effect, entry.variance(*tables.columns))

    @property
    def k(self) -> int:
        return self.y.shape[1]

    @property
    def defined(self) -> BoolArray:
        """Studies with a finite effect and a finite, positive variance."""
        return np.isfinite(self.y) & np.isfinite(self.v) & (self.v > 0)

    @cached_property
    def weights(self) -> FloatArray:
        """The fixed-effect weights, 1/v."""
        return 1 / self.v

    @cached_property
    def total_weight(self) -> FloatArray:
        return row_sum(self.weights)

    @cached_property
    def fixed_mean(self) -> FloatArray:
        return row_dot(self.weights, self.y) / self.total_weight

    @cached_property
    def cochran_q(self) -> FloatArray:
        return row_dot(self.weights, self.squares_about(self.fixed_mean))

    @cached_property
    def weight_spread(self) -> FloatArray:
        """c = sum(w) - sum(w^2)/sum(w), the slope of Q's mean in tau2."""
        return self.total_weight - row_dot(self.weights, self.weights) / self.total_weight

    @cached_property
    def sum_of_squares(self) -> FloatArray:
        """Unweighted, about the unweighted mean."""
        return row_sum(self.squares_about(row_sum(self.y) / self.k))

    def squares_about(self, centre: FloatArray) -> FloatArray:
        deviations = self.y - centre[:, None]
        return np.square(deviations, out=deviations)

    def weights_at(self, tau2: FloatArray) -> FloatArray:
        """The random-effects weights, 1/(v + tau2)."""
        variances = self.v + tau2[:, None]
        return np.divide(1.0, variances, out=variances)

    def generalised_q(self, weights: FloatArray) -> FloatArray:
        """The weighted sum of squares about the weighted mean."""
        return row_dot(weights, self.squares_about(row_dot(weights, self.y) / row_sum(weights)))

    def keeping(self, kept: BoolArray) -> Effects:
        """The same shape, with no weight on the studies that are not kept."""
        if kept.all():
            return self
        return Effects(np.where(kept, self.y, 0.0), np.where(kept, self.v, np.inf))


def with_treatment(measure: Measure, baseline: float, effects: FloatArray) -> FloatArray:
    """The risks or rates that effects make of a baseline, which may fall outside 0 to 1.

    They are NaN at a baseline that the measure cannot move.
    """
    if not measure.is_ratio:
        return baseline + effects
    if baseline == 0 or (baseline == 1 and measure.is_on_odds):
        return np.full(len(effects), np.nan)
    if measure.is_on_odds:
        return expit(logit(baseline) + effects)
    return baseline * np.exp(np.minimum(effects, 100))


def smoothed_variances(tables: Tables, kept: BoolArray, added: float) -> FloatArray:
    """Variances of log risk ratios from each arm's mean odds of no event (Martin 2020, 2.8.3)."""

    def of_arm(events: FloatArray, size: FloatArray) -> FloatArray:
        odds = (size - events + added) / (events + added)
        return (row_sum(np.where(kept, odds, 0.0)) / kept.sum(axis=1))[:, None] / size

    with np.errstate(divide="ignore", invalid="ignore"):
        return of_arm(tables.ai, tables.n1i) + of_arm(tables.ci, tables.n2i)
