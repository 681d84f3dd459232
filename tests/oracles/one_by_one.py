"""Fitting a mixed model to a batch, one data set at a time, for the plain versions."""

from collections.abc import Callable

import numpy as np

from sparsemeta.core.arrays import BoolArray, FloatArray
from sparsemeta.estimators.one_stage.solver import Solver


def one_by_one(fit: Callable[[FloatArray, FloatArray], tuple[float, float, float]]) -> Solver:
    """A solver from a fit of counts and log sizes, each (trials, arms) with control first."""

    def solve(
        ai: FloatArray, n1i: FloatArray, ci: FloatArray, n2i: FloatArray, skipped: BoolArray
    ) -> FloatArray:
        results = np.full((3, len(ai)), np.nan)
        for r in np.flatnonzero(~skipped):
            results[:, r] = fit(np.c_[ci[r], ai[r]], np.log(np.c_[n2i[r], n1i[r]]))
        return results

    return solve
