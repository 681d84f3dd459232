"""`one_stage.poisson_glmm` in NumPy and SciPy, one data set at a time."""

from typing import NamedTuple

import numpy as np

from oracles.one_by_one import one_by_one
from oracles.search import minimum
from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.estimators.one_stage.poisson_glmm import (
    INNER_TOLERANCE,
    LARGEST_RISE,
    MOST_INNER_STEPS,
    fit_with,
)

_LOADINGS = np.array([[1.0, 0.0], [1.0, 1.0]])  # of the arms, on the intercept and the effect


class Step(NamedTuple):
    """Where Newton's step leads, then B, V and the log determinant where it began."""

    eta: FloatArray
    s: FloatArray
    gamma: FloatArray
    b: FloatArray
    v: FloatArray
    log_volume: float

    @property
    def variance(self) -> float:
        """Of the log RR."""
        contrast = np.array([-1.0, 1.0])
        return float(contrast @ np.linalg.solve(self.v.sum(axis=0), contrast))


def pmrm(batch: Batch) -> Fit:
    return fit_with(one_by_one(_fit), batch)


def newton_step(y: FloatArray, offset: FloatArray, eta: FloatArray, sigma: FloatArray) -> Step:
    """Solve s = B t - V gamma and sum(s) = 0, where t is W times the working response."""
    mean = np.exp(eta)
    inflation = np.eye(2) + mean[:, :, None] * sigma
    b = np.linalg.inv(inflation).astype(np.float64)
    v = b * mean[:, None, :]
    pull = np.einsum("ijk,ik->ij", b, mean * (eta - offset - 1) + y)
    gamma = np.linalg.solve(v.sum(axis=0), pull.sum(axis=0))
    s = pull - v @ gamma
    return Step(offset + gamma + s @ sigma, s, gamma, b, v, np.log(np.linalg.det(inflation)).sum())


def _fit(y: FloatArray, offset: FloatArray) -> tuple[float, float, float]:
    log_y = np.log(np.maximum(y, 0.1))
    eta = log_y.copy()

    def settle(root: FloatArray) -> tuple[FloatArray, Step]:
        """Sigma's factor and the inner minimum, which each search starts from the last."""
        factor = _LOADINGS @ root[[[0, 1], [1, 2]]]
        for _ in range(MOST_INNER_STEPS):
            change = newton_step(y, offset, eta, factor @ factor.T).eta - eta
            eta[:] += np.minimum(change, LARGEST_RISE)
            if np.abs(change).max() < INNER_TOLERANCE:
                return factor, newton_step(y, offset, eta, factor @ factor.T)
        raise FloatingPointError

    def objective(root: FloatArray) -> tuple[float, FloatArray]:
        factor, at = settle(root)
        deviance = 2 * np.sum(np.exp(at.eta) - y - y * (at.eta - log_y))
        # The slope in Sigma is sum(V + (B h - s - V alpha) s'). Here h = 1 - diag(B) is the log
        # determinant's slope in eta, and alpha accounts for gamma's movement.
        pull = np.einsum("ijk,ik->ij", at.b, 1 - at.b.diagonal(axis1=1, axis2=2))
        alpha = np.linalg.solve(at.v.sum(axis=0), pull.sum(axis=0))
        slope = at.v.sum(axis=0) + (pull - at.s - at.v @ alpha).T @ at.s
        by_root = _LOADINGS.T @ (slope + slope.T) @ factor
        gradient = np.array([by_root[0, 0], by_root[0, 1] + by_root[1, 0], by_root[1, 1]])
        return deviance + np.sum((at.s @ factor) ** 2) + at.log_volume, gradient

    try:
        root = minimum(objective, [1.0, 0.0, 1.0])
        at = settle(root)[1]
    except (FloatingPointError, np.linalg.LinAlgError):
        return np.nan, np.nan, np.nan
    return root[1] ** 2 + root[2] ** 2, at.gamma[1] - at.gamma[0], np.sqrt(at.variance)
