"""Bias-corrected study weights (Song 2024, sections 2.1 to 2.3).

The reciprocal of an estimated variance is a biased weight. Song's weight is

    w* = 1/v + (b_1 + b_2)/v^2,    v = v_1 + v_2,

where an arm of size n with observed risk p = 1 - q contributes

    measure  v_j                                   b_j
    RD       pq/n                                  -pq/n^2
    RR       q/(np) + q(3 - p)/(2(np)^2)           q/(np)^2
    OR       1/(npq) + (3 - 8pq)/(2(npq)^2)        (1 - 3pq)/(npq)^2

For the ratios v is the variance to second order in 1/n, which keeps w* positive. Song has no rate
ratio: ours is the limit of RR as p falls to 0 and the events np stay as they are.
"""

from typing import NamedTuple

from sparsemeta.core.arrays import FloatArray, row_dot, row_sum
from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.fit import Fit


class Expansion(NamedTuple):
    """The variance v of each study's effect, and the term b that corrects its reciprocal."""

    variance: FloatArray
    bias: FloatArray

    @classmethod
    def of(cls, tables: Tables, measure: str) -> "Expansion":
        treated = _ARM[measure](tables.ai, tables.n1i)
        control = _ARM[measure](tables.ci, tables.n2i)
        return cls(treated.variance + control.variance, treated.bias + control.bias)

    @property
    def weights(self) -> FloatArray:
        return (self.variance + self.bias) / self.variance**2


def bias_corrected_weights(batch: Batch) -> Fit:
    """The mean of the effects with weights w*, and its variance sum(w*^2 v)/sum(w*)^2."""
    expansion = Expansion.of(batch.corrected, batch.options.measure)
    effects, weights = batch.effects, expansion.weights
    shares = weights / row_sum(weights)[:, None]
    estimate = row_dot(shares, effects.y)
    scatter = row_dot(shares, effects.squares_about(estimate))
    return Fit.of(
        tau2=0 * estimate,
        estimate=estimate,
        se=row_dot(shares**2, expansion.variance) ** 0.5,
        se_hksj=(scatter / (effects.k - 1)) ** 0.5,
    )


def _of_risk_difference(events: FloatArray, n: FloatArray) -> Expansion:
    p, q = events / n, 1 - events / n
    return Expansion(p * q / n, -p * q / n**2)


def _of_risk_ratio(events: FloatArray, n: FloatArray) -> Expansion:
    p, q = events / n, 1 - events / n
    mean = n * p
    return Expansion(q / mean + q * (3 - p) / (2 * mean**2), q / mean**2)


def _of_odds_ratio(events: FloatArray, n: FloatArray) -> Expansion:
    p, q = events / n, 1 - events / n
    spread = n * p * q
    return Expansion(1 / spread + (3 - 8 * p * q) / (2 * spread**2), (1 - 3 * p * q) / spread**2)


def _of_rate_ratio(events: FloatArray, time: FloatArray) -> Expansion:
    return Expansion(1 / events + 3 / (2 * events**2), 1 / events**2)


_ARM = {
    "RD": _of_risk_difference,
    "RR": _of_risk_ratio,
    "OR": _of_odds_ratio,
    "IRR": _of_rate_ratio,
}
