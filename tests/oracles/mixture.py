"""`one_stage.mixture` in NumPy and SciPy, one data set at a time."""

import math
from collections.abc import Callable

import numpy as np

from sparsemeta.core.arrays import BoolArray, FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.estimators.one_stage.mixture_fit import (
    MOST_COMPONENTS,
    MOST_STEPS,
    TINY,
    TOLERANCE,
    Candidates,
    Solver,
    fit_with,
    has_twins,
)

# Takes one replicate's treated events, control events and r, and a model that it improves in place.
Iteration = Callable[[FloatArray, FloatArray, FloatArray, FloatArray], tuple[float, bool]]


def mixture_model(batch: Batch, mm_components: str) -> Fit:
    return fit_with(solver_from(_iterate), batch, mm_components, batch.options.takes_arms_as_equal)


def solver_from(iterate: Iteration) -> Solver:
    """Run an iteration from the starts of section 6.5.1, for each number of components in turn."""

    def solve(
        ai: FloatArray,
        ci: FloatArray,
        ratio: FloatArray,
        lowest: FloatArray,
        highest: FloatArray,
        skipped: BoolArray,
        out: Candidates,
    ) -> None:
        for r in np.flatnonzero(~skipped):
            trials = [column[r, ai[r] + ci[r] > 0, None] for column in (ai, ci, ratio)]
            for last in range(MOST_COMPONENTS):
                q = np.linspace(lowest[r], highest[r], last + 1, endpoint=False)
                q[last] = highest[r]
                model = out.models[r, last, :, : last + 1]
                model[:] = np.full_like(q, 1 / len(q)), q, 1 - q
                out.likelihood[r, last], out.settled[r, last] = iterate(
                    trials[0], trials[1], trials[2], model
                )
                if has_twins(model[1]):
                    break

    return solve


def _iterate(
    a: FloatArray, c: FloatArray, ratio: FloatArray, model: FloatArray
) -> tuple[float, bool]:
    likelihood, membership = _expect(a, c, ratio, model)
    for _ in range(MOST_STEPS):
        model[0] = membership.mean(axis=0)
        treated, control = a[:, 0] @ membership, c[:, 0] @ membership
        if (ratio != 1).any():
            for j in np.flatnonzero(np.minimum(treated, control) > TINY):
                events = membership[:, j] * (a + c)[:, 0]
                treated[j] = _risk_ratio(events, ratio[:, 0], treated[j], control[j])
                control[j] = 1.0
        np.divide([treated, control], treated + control, out=model[1:], where=treated + control > 0)
        previous = likelihood
        likelihood, membership = _expect(a, c, ratio, model)
        if abs(likelihood - previous) < TOLERANCE:
            return likelihood, True
    return likelihood, False


def _expect(
    a: FloatArray, c: FloatArray, ratio: FloatArray, model: FloatArray
) -> tuple[float, FloatArray]:
    """The log-likelihood, and each trial's probability of belonging to each component."""
    log_weight, log_q, log_not_q = np.log(np.maximum(model, TINY))
    joint = log_weight + a * log_q + c * log_not_q - (a + c) * np.log(ratio * model[1] + model[2])
    density = np.logaddexp.reduce(joint, axis=1, keepdims=True)
    return density.sum(), np.exp(joint - density)


def _risk_ratio(events: FloatArray, ratio: FloatArray, treated: float, control: float) -> float:
    """The RR at which a component expects its events to split as they do (section 6.4)."""
    from scipy.optimize import brentq

    split, share = math.log(treated) - math.log(control), events / events.sum()

    def excess(log_rr: float) -> float:
        expected = share / (1 + ratio * np.exp(log_rr))
        return float(log_rr + np.log(expected @ ratio / expected.sum()) - split)

    low, high = split - np.log([ratio.max(), ratio.min()])
    return math.exp(brentq(excess, low - 0.1, high + 0.1, xtol=1e-14))
