"""`as_run.iterations` in NumPy and SciPy, one data set at a time."""

import numpy as np

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.estimators.as_run.iterations import MOST_STEPS, UNCHANGED, fit_with
from sparsemeta.estimators.two_stage.likelihood import AREML, ML, PM, REML


def paule_mandel(batch: Batch) -> Fit:
    return fit_with(_iterate_each, batch, PM)


def maximum_likelihood(batch: Batch) -> Fit:
    return fit_with(_iterate_each, batch, ML)


def restricted_maximum_likelihood(batch: Batch) -> Fit:
    return fit_with(_iterate_each, batch, REML)


def approximate_reml(batch: Batch) -> Fit:
    return fit_with(_iterate_each, batch, AREML)


def _iterate_each(y: FloatArray, v: FloatArray, equation: int) -> FloatArray:
    return np.array([_iterate(*trials, equation) for trials in zip(y, v, strict=True)])


def _iterate(y: FloatArray, v: FloatArray, equation: int) -> float:
    k, tau2, negatives = len(y), 0.0, 0
    for _ in range(MOST_STEPS):
        w = 1 / (v + tau2)
        squares = (y - w @ y / w.sum()) ** 2
        if equation == PM:
            if w @ squares <= k - 1:
                return tau2
            tau2 += (w @ squares - (k - 1)) / (w**2 @ squares)
            continue
        inflation = k / (k - 1) if equation == AREML else 1
        following = w**2 @ (inflation * squares - v) / (w @ w) + (equation == REML) / w.sum()
        negatives += following < 0
        if negatives == (1 if equation == AREML else 2):
            return 0.0
        if following >= 0 and abs(following - tau2) < UNCHANGED:
            return float(following)
        tau2 = max(following, 0.0)
    return np.nan
