"""Moment estimators that condition on each trial's total of events (Martin 2020, Chapter 5).

Given x events in a trial, the treated ones are binomial with probability p. Each method estimates
the variance of p between trials, `taup2`, and converts it by the delta method:
tau2 = taup2/(p (1 - p))^2. Double-zero trials carry no information and are set aside.

The thesis takes arms to be equal. The standard convention gives each trial its own p, from its
arm sizes and the Mantel-Haenszel risk ratio; with equal arms the two agree.
"""

from dataclasses import dataclass

import numpy as np

from sparsemeta.core.arrays import BoolArray, FloatArray, row_dot, row_sum
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.core.mantel_haenszel import ratio_terms


def co1(batch: Batch) -> Fit:
    """Equation 5.4.3: the mean of (a - x p)^2/x^2 - p/x."""
    trials = _EventSplits.of(batch)
    excess = row_sum(trials.squares * trials.inverse**2 - trials.p * trials.inverse)
    return trials.convert(excess / trials.k)


def co2(batch: Batch) -> Fit:
    """Equation 5.4.4: sum((a - x p)^2/x^2)/(k - 1) less the mean of p (1 - p)/x."""
    trials = _EventSplits.of(batch)
    return trials.unbiased(reduced=np.zeros(trials.events.shape, dtype=bool))


def co3(batch: Batch) -> Fit:
    """Equation 5.4.5: CO2 with x - 1 for one factor x, provided that no trial has x = 1."""
    trials = _EventSplits.of(batch)
    return trials.unbiased(reduced=(trials.events > 1) & (trials.events != 1).all(axis=1)[:, None])


def co4(batch: Batch) -> Fit:
    """Equation 5.4.6: CO2 with x - 1 for one factor x, in each trial that has x > 1."""
    trials = _EventSplits.of(batch)
    return trials.unbiased(reduced=trials.events > 1)


@dataclass(frozen=True)
class _EventSplits:
    events: FloatArray  # x
    inverse: FloatArray  # 1/x, or 0 for a double-zero trial
    p: FloatArray
    squares: FloatArray  # (a - x p)^2
    k: FloatArray
    one_sided: BoolArray

    @classmethod
    def of(cls, batch: Batch) -> "_EventSplits":
        a, n1, c, n2 = batch.tables.columns
        events = a + c
        if batch.options.takes_arms_as_equal:
            above, below = row_sum(a), row_sum(c)
            p = (above / (above + below))[:, None]
        else:
            above, below = map(row_sum, ratio_terms(batch.tables, on_odds=False))
            p = n1 * above[:, None] / (n1 * above[:, None] + n2 * below[:, None])
        counted = np.minimum(events, 1)
        return cls(
            events=events,
            inverse=counted / np.maximum(events, 1),
            p=p,
            squares=(a - events * p) ** 2,
            k=row_sum(counted),
            one_sided=(above == 0) | (below == 0),
        )

    def unbiased(self, reduced: BoolArray) -> Fit:
        inverse = np.minimum(self.events, 1) / np.maximum(self.events - reduced, 1)
        observed = row_dot(self.squares * self.inverse, inverse) / (self.k - 1)
        expected = row_sum(self.p * (1 - self.p) * inverse) / self.k
        return self.convert(observed - expected).failing(self.k < 2, "only one trial has events")

    def convert(self, taup2: FloatArray) -> Fit:
        taup2 = np.maximum(taup2, 0.0)
        slope = row_sum(np.minimum(self.events, 1) * (self.p * (1 - self.p)) ** 2) / self.k
        fit = Fit.of(tau2=taup2 / slope, taup2=taup2)
        return fit.failing(self.one_sided, "one arm has no events in any trial")
