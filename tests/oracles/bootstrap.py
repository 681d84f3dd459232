"""`two_stage.bootstrap` in NumPy and SciPy, one data set at a time."""

import numpy as np

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.estimators.two_stage.bootstrap import fit_with, resamples


def bootstrap_dersimonian_laird(batch: Batch) -> Fit:
    return fit_with(_sum_estimates, batch)


def _sum_estimates(weights: FloatArray, effects: FloatArray) -> FloatArray:
    k = weights.shape[1]
    counts, moments = resamples(k).astype(np.float64), np.empty((len(weights), 2))
    for row, w, y in zip(moments, weights, effects, strict=True):
        total, wy, wyy, ww = np.stack([w, w * y, w * y**2, w**2]) @ counts.T
        tau2 = np.maximum((wyy - wy**2 / total - (k - 1)) / (total - ww / total), 0.0)
        row[:] = tau2.sum(), tau2 @ tau2
    return moments
