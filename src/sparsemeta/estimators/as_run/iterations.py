"""The thesis's iterations for PM, ML, REML and AREML. Each starts from tau2 = 0.

With w = 1/(v + tau2), r the residuals about the weighted mean and Q = sum(w r^2), the next tau2 is

    PM      tau2 + (Q - (k - 1)) / sum(w^2 r^2), until Q is at most k - 1
    ML      sum(w^2 (r^2 - v)) / sum(w^2)
    REML    ML's, plus 1/sum(w)
    AREML   ML's, with r^2 k/(k - 1) for r^2

The last three stop when the change rounds to 0 at six decimals. A negative value becomes 0, and
stops ML and REML the second time and AREML the first. Needing step 100 is a failure.
"""

import math

import numpy as np

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit, Status
from sparsemeta.estimators.two_stage import likelihood
from sparsemeta.estimators.two_stage.likelihood import AREML, ML, PM, REML, Solver
from sparsemeta.numerics.compiled import inlined, kernel

MOST_STEPS = 99
UNCHANGED = 5e-7


def paule_mandel(batch: Batch) -> Fit:
    return fit_with(_iterate_each, batch, PM)


def maximum_likelihood(batch: Batch) -> Fit:
    return fit_with(_iterate_each, batch, ML)


def restricted_maximum_likelihood(batch: Batch) -> Fit:
    return fit_with(_iterate_each, batch, REML)


def approximate_reml(batch: Batch) -> Fit:
    return fit_with(_iterate_each, batch, AREML)


def fit_with(solver: Solver, batch: Batch, equation: int) -> Fit:
    """The solver gives each replicate's tau2, or NaN."""
    fit = likelihood.fit_with(solver, batch, equation)
    reason = "the as-run iteration reached its limit of 100 steps"
    return fit.failing(np.isnan(fit.tau2), reason, Status.NOT_CONVERGED)


@kernel
def _iterate_each(y: FloatArray, v: FloatArray, equation: int) -> FloatArray:
    """Where each replicate's iteration stops, or NaN."""
    tau2 = np.empty(len(y))
    for replicate in range(len(y)):
        tau2[replicate] = _iterate(y[replicate], v[replicate], equation)
    return tau2


@inlined
def _iterate(y: FloatArray, v: FloatArray, equation: int) -> float:
    k, tau2, negatives = len(y), 0.0, 0
    for _ in range(MOST_STEPS):
        w = wy = wyy = ww = wwy = wwyy = 0.0
        for i in range(k):
            weight = 1 / (v[i] + tau2)
            weighted = weight * y[i]
            w, wy, wyy = w + weight, wy + weighted, wyy + weighted * y[i]
            ww, wwy, wwyy = ww + weight**2, wwy + weight * weighted, wwyy + weighted**2
        mean = wy / w
        scatter = wwyy - mean * (2 * wwy - mean * ww)
        if equation == PM:
            following = tau2 + (wyy - mean * wy - (k - 1)) / scatter
            if not following > tau2:
                return tau2
        else:
            # sum(w^2 v) is sum(w) - tau2 sum(w^2).
            following = tau2 + (scatter * (k / (k - 1) if equation == AREML else 1.0) - w) / ww
            following += (equation == REML) / w
            negatives += following < 0
            if negatives == (1 if equation == AREML else 2):
                return 0.0
            if following >= 0 and abs(following - tau2) < UNCHANGED:
                return following
        tau2 = max(following, 0.0)
    return math.nan
