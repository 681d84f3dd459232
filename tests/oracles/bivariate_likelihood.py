"""The restricted likelihood of `bivariate.likelihood` for one meta-analysis."""

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import minimize

from sparsemeta.core.arrays import FloatArray


def deviance(omega: FloatArray, *studies: FloatArray) -> float:
    """D(Omega) for the columns y1, v1, y2, v2 and cov. A missing outcome has infinite variance."""
    y1, v1, y2, v2, cov = studies
    seen = np.isfinite(np.column_stack([v1, v2]).ravel())
    y, x = np.column_stack([y1, y2]).ravel()[seen], np.tile(np.eye(2), (len(y1), 1))[seen]
    variances = block_diag(*(np.array([[v1, cov], [cov, v2]]).transpose(2, 0, 1) + omega))
    w = np.linalg.inv(variances[np.ix_(seen, seen)])
    r = y - x @ np.linalg.solve(x.T @ w @ x, x.T @ w @ y)
    return float(np.linalg.slogdet(x.T @ w @ x)[1] - np.linalg.slogdet(w)[1] + r @ w @ r)


def best_omega(*studies: FloatArray) -> FloatArray:
    """The lowest of three searches over Omega's Cholesky factor."""

    def omega(p: FloatArray) -> FloatArray:
        factor = np.array([[p[0], 0], [p[1], p[2]]])
        return factor @ factor.T

    starts = ([0.5, 0.0, 0.5], [0.3, 0.5, 0.1], [0.3, -0.5, 0.1])
    found = (minimize(lambda p: deviance(omega(p), *studies), start) for start in starts)
    return omega(min(found, key=lambda result: result.fun).x)
