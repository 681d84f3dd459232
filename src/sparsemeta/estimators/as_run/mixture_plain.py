"""MM as the thesis ran it, in NumPy and SciPy. It departs from `one_stage.mixture_plain` thus:

- The arms are always taken as equal.
- The densities are multiplied before the log is taken. Two zero likelihoods in a row are a failure.
  A trial whose density is zero belongs to every component equally.
- A component's RR is its expected treated events over the difference between those and all its
  events. While that is not finite, its smallest membership is reset to 1/J, for J components.
- A log RR under 1e-5, and so every negative one, becomes 0.
"""

import numpy as np

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.estimators.one_stage import mixture_plain
from sparsemeta.estimators.one_stage.mixture_plain import MOST_STEPS, TOLERANCE, Solver, solver_from

_COUNTS_AS_ZERO = 1e-5


def mixture_model(batch: Batch, mm_components: str) -> Fit:
    return fit_with(solver_from(_iterate), batch, mm_components)


def fit_with(solver: Solver, batch: Batch, rule: str) -> Fit:
    fit = mixture_plain.fit_with(solver, batch, rule, equal_arms=True)
    return fit.with_values(estimate=np.where(fit.estimate < _COUNTS_AS_ZERO, 0.0, fit.estimate))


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
