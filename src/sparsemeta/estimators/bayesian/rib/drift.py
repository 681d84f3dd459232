"""How far a likelihood that takes each trial's total as given drifts from the mean effect.

A trial's random effect moves its number of events, and so its weight, unless it is balanced
between the arms. Weights that follow the effects shift their weighted mean. By Stein's lemma the
shift is tau^2 times the rate at which the weights change with the effects, which gives

    tau^2 sum(share * response * (treated - 1/2 + place))

over trials. `share` is the trial's part of the weight, `response` the elasticity of that weight
to its events, and `treated` the treated arm's part of its information. `place` says where the
random effect falls: 1/2 on the treated, -1/2 on the controls, 0 on both alike.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sparsemeta.core.arrays import FloatArray, IntArray
from sparsemeta.core.counts import Tables
from sparsemeta.core.mantel_haenszel import ratio_terms
from sparsemeta.estimators.bayesian.rib.likelihood import ODDS, RATES, Likelihoods

# Where the random effect falls is unknown: three points stand for N(0, 0.5^2).
PLACES = np.array([-(0.75**0.5), 0.0, 0.75**0.5])
PLACE_SHARES = np.array([1 / 6, 2 / 3, 1 / 6])


@dataclass(frozen=True)
class Drift:
    """Columns of (meta-analyses, trials); a trial that says nothing has no information."""

    information: FloatArray  # about the effect
    events: FloatArray  # information about the baseline: the number of events, if they are rare
    treated: FloatArray
    damping: FloatArray

    @classmethod
    def of(cls, trials: Likelihoods) -> Drift:
        _, in_treated, in_control = trials.slopes(pooled_ratio(trials)[:, None])
        events = np.where(trials.informative, in_treated + in_control, 1.0)
        treated = np.where(trials.informative, in_treated / events, 0.0)
        size = trials.size
        # A trial gains weight only at the others' expense, and not at all at odds of 1.
        damping = 1 - size / size.sum(axis=1, keepdims=True)
        if trials.sign == ODDS:
            damping *= 1 - 2 * (trials.a + trials.c) / size
        information = np.where(trials.informative, treated * in_control, 0.0)
        return cls(information, events, treated, damping)

    def at(self, rows: IntArray, tau: FloatArray, places: FloatArray) -> FloatArray:
        """The shifts of some meta-analyses, as (rows, taus, places)."""
        information, events = self.information[rows, None], self.events[rows, None]
        treated, damping = self.treated[rows, None], self.damping[rows, None]
        tau2 = tau[:, :, None] ** 2
        weight = information / (1 + tau2 * information)
        # Of a Poisson count: what the trial's weight owes to its last event.
        response = damping / (1 + tau2 * information * np.maximum(1 - 1 / events, 0))
        # The lemma is a first-order result: no weighting moves a mean by more than a few tau.
        reach = tau2 / np.sqrt(1 + tau2 / 4)
        part = reach * response * weight / np.maximum(weight.sum(axis=2, keepdims=True), 1e-300)
        lean = (part * (treated - 0.5)).sum(axis=2, keepdims=True)
        return lean + part.sum(axis=2, keepdims=True) * places


def pooled_ratio(trials: Likelihoods) -> FloatArray:
    """The Mantel-Haenszel log ratio, kept finite by half an event on each side."""
    a, b, c, d = trials.a, trials.b, trials.c, trials.d
    tables = Tables(a, b, c, d) if trials.sign == RATES else Tables(a, a + b, c, c + d)
    above, below = ratio_terms(tables, on_odds=trials.sign == ODDS)
    return np.log((above.sum(axis=1) + 0.25) / (below.sum(axis=1) + 0.25))
