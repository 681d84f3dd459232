"""`as_run.mixture` in NumPy and SciPy, one data set at a time."""

import numpy as np

from oracles.mixture import solver_from
from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.estimators.as_run.mixture import fit_with
from sparsemeta.estimators.one_stage.mixture_fit import MOST_STEPS, TOLERANCE


def mixture_model(batch: Batch, mm_components: str) -> Fit:
    return fit_with(solver_from(_iterate), batch, mm_components)


def _iterate(a: FloatArray, c: FloatArray, _: FloatArray, model: FloatArray) -> tuple[float, bool]:
    from scipy.special import gammaln, xlog1py, xlogy

    log_choose = gammaln(a + c + 1) - gammaln(a + 1) - gammaln(c + 1)
    count = model.shape[1]

    def expect() -> tuple[float, FloatArray]:
        joint = model[0] * np.exp(log_choose + xlogy(a, model[1]) + xlog1py(c, -model[1]))
        density = joint.sum(axis=1, keepdims=True)
        product = np.exp(np.log(density).sum())
        return np.log(product), np.where(density > 0, joint / density, 1 / count)

    def risk_ratio(membership: FloatArray) -> FloatArray:
        # R adds in extended precision, which decides when the difference rounds to zero.
        treated, events = (
            np.sum(membership * x, axis=0, dtype=np.longdouble).astype(float) for x in (a, a + c)
        )
        return treated / (events - treated)

    likelihood, membership = expect()
    for _step in range(MOST_STEPS):
        while len(infinite := np.flatnonzero(~np.isfinite(rr := risk_ratio(membership)))):
            membership[membership[:, infinite].argmin(axis=0), infinite] = 1 / count
        model[:] = membership.mean(axis=0), rr / (1 + rr), 1 / (1 + rr)
        previous = likelihood
        likelihood, membership = expect()
        if not abs(likelihood - previous) >= TOLERANCE:
            return likelihood, likelihood > -np.inf
    return likelihood, False
