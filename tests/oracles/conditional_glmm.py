"""`one_stage.conditional_glmm` in NumPy and SciPy, one data set at a time."""

import numpy as np

from oracles.one_by_one import one_by_one
from oracles.search import minimum
from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.estimators.one_stage.conditional_glmm import (
    DIFFERENCE,
    INNER_TOLERANCE,
    LARGEST_STEP,
    LEAST_STARTS,
    MOST_INNER_STEPS,
    RESOLUTION,
    fit_with,
)


def clmrm(batch: Batch) -> Fit:
    return fit_with(one_by_one(_fit), batch)


def _fit(counts: FloatArray, log_sizes: FloatArray) -> tuple[float, float, float]:
    kept = counts.sum(axis=1) > 0
    (c, a), offset = counts[kept].T, np.diff(log_sizes[kept])[:, 0]
    eta = np.log((a + 0.5) / (c + 0.5))
    saturated = a @ np.logaddexp(0, -eta) + c @ np.logaddexp(0, eta)

    def evaluate(tau: float, given: float | None = None) -> tuple[float, FloatArray, float]:
        """The objective, its slopes in tau and theta, and theta, found inside if not given."""
        change = np.inf
        for _ in range(MOST_INNER_STEPS):
            log_p, log_q = -np.logaddexp(0, -eta), -np.logaddexp(0, eta)
            p, q = np.exp(log_p), np.exp(log_q)
            w = (a + c) * p * q
            b = 1 / (1 + w * tau**2)
            pull, v = b * (w * (eta - offset) + a * q - c * p), w * b
            theta = pull.sum() / v.sum() if given is None else given
            s = pull - v * theta
            if change < INNER_TOLERANCE:
                break
            step = offset + theta + tau**2 * s - eta
            if not np.isfinite(change := np.abs(step).max()):
                break
            eta[:] += np.clip(step, -LARGEST_STEP, LARGEST_STEP)
        if not change < INNER_TOLERANCE:
            return np.nan, np.full(2, np.nan), np.nan
        value = -2 * (a @ log_p + c @ log_q + saturated) + tau**2 * s @ s - np.log(b).sum()
        bh = v * b * tau**2 * (q - p)  # h is the log term's slope in eta
        alpha = bh.sum() / v.sum() if given is None else 0.0  # for theta's movement
        by_tau2 = v.sum() + (bh - s - v * alpha) @ s
        return value, np.array([2 * tau * by_tau2, bh.sum() - 2 * s.sum()]), theta

    def rough(point: FloatArray) -> tuple[float, FloatArray]:
        value, slopes, _ = evaluate(point[0])
        return value, slopes[:1]

    rough_tau = abs(minimum(rough, [1.0])[0])
    theta = evaluate(rough_tau)[2]
    for least_tau in LEAST_STARTS:
        start = [max(rough_tau, least_tau), theta]
        tau, theta = minimum(lambda point: evaluate(*point)[:2], start)
        slopes = evaluate(tau, theta)[1]
        cross, curvature = evaluate(tau, theta + DIFFERENCE)[1] - slopes
        if tau**2 >= RESOLUTION:
            curvature -= cross**2 / max(evaluate(tau + DIFFERENCE, theta)[1][0] - slopes[0], 0.0)
        if curvature > 0:
            return tau**2, theta, np.sqrt(2 * DIFFERENCE / curvature)
    return np.nan, np.nan, np.nan
