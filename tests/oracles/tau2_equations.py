"""`two_stage.likelihood` in NumPy and SciPy, one data set at a time."""

import numpy as np

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.estimators.two_stage.likelihood import (
    AREML,
    ML,
    PM,
    REML,
    SCAN_STEP,
    fit_with,
    mode_from,
)


def paule_mandel(batch: Batch) -> Fit:
    return fit_with(_solve_each, batch, PM)


def maximum_likelihood(batch: Batch) -> Fit:
    return fit_with(_solve_each, batch, ML)


def restricted_maximum_likelihood(batch: Batch) -> Fit:
    return fit_with(_solve_each, batch, REML)


def approximate_reml(batch: Batch) -> Fit:
    return fit_with(_solve_each, batch, AREML)


def bayes_modal(batch: Batch) -> Fit:
    return mode_from(maximum_likelihood(batch).tau2, batch)


def _solve_each(y: FloatArray, v: FloatArray, equation: int) -> FloatArray:
    return np.array([_solve(*trials, equation) for trials in zip(y, v, strict=True)])


def _solve(y: FloatArray, v: FloatArray, equation: int) -> float:
    from scipy.optimize import brentq

    k = len(y)

    def weigh(tau2: float) -> tuple[FloatArray, FloatArray]:
        w = 1 / (v + tau2)
        return w, (y - w @ y / w.sum()) ** 2

    def excess(tau2: float) -> float:
        w, squares = weigh(tau2)
        if equation == PM:
            return float(w @ squares - (k - 1))
        scatter = w**2 @ squares * (k / (k - 1) if equation == AREML else 1)
        return float(scatter - w.sum() + (equation == REML) * (w @ w) / w.sum())

    def deviance(tau2: float) -> float:
        w, squares = weigh(tau2)
        return float(w @ squares - np.log(w).sum() + (equation == REML) * np.log(w.sum()))

    beyond = v.max() + 4 * np.ptp(y) ** 2  # every excess is negative from here on
    grid = v.min() * np.expm1(np.arange(0, np.log1p(beyond / v.min()) + SCAN_STEP, SCAN_STEP))
    positive = np.array([True] + [excess(tau2) > 0 for tau2 in grid])
    roots = [
        brentq(excess, grid[i - 1], grid[i], xtol=1e-13 * v.min()) if i else 0.0
        for i in np.flatnonzero(positive[:-1] & ~positive[1:])
    ]
    return min(roots, key=deviance if equation in (ML, REML) else float, default=np.nan)
