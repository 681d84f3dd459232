"""Restricted maximum likelihood for the bivariate random-effects model (Riley et al. 2007).

With V_i = S_i + Omega, W_i its inverse, C = (sum W_i)^-1 and residuals r_i, this minimises

    D(Omega) = sum log|V_i| - log|C| + sum r_i' W_i r_i,
    dD/dOmega = sum (W_i - W_i C W_i - W_i r_i r_i' W_i),

over positive semi-definite Omega. Writing Omega = A^2 for a symmetric A removes the constraint
and, unlike a Cholesky factor, treats the outcomes alike and stays regular where a variance is 0.
D can have several minima, so BFGS runs from several starts. A symmetric 2x2 matrix is held as
its elements (11, 12, 22).
"""

import math

import numpy as np

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.effects import Effects
from sparsemeta.core.fit import Fit, Status
from sparsemeta.core.pairs import Pairs, reported
from sparsemeta.estimators.bivariate.moments import moment_variance
from sparsemeta.estimators.bivariate.pooling import pool
from sparsemeta.numerics import bfgs
from sparsemeta.numerics.compiled import kernel, routine

Triple = tuple[float, float, float]

# Values of A, in units of each outcome's typical total standard deviation. Rival minima mostly
# have a nearly singular Omega, so three round starts are joined by thin ones in six directions.
STARTS = np.array(
    [[0.7, 0.0, 0.7], [2.5, 0.0, 2.5], [0.05, 0.0, 0.05]]
    + [
        size
        * np.array([np.cos(angle) ** 2 + 0.01, np.sin(2 * angle) / 2, np.sin(angle) ** 2 + 0.01])
        for size, turn in ((2.5, 0.0), (0.5, 0.5))
        for angle in np.pi * (np.arange(6) + turn) / 6
    ]
)
# The search sees A and D in these units. That keeps a thin start's first steps short, and makes
# its fixed tolerance fine enough to tell a variance of zero.
_ROOT_UNIT, _DEVIANCE_UNIT = 0.1, 1e-3
_ROUNDING = 1e-7  # of D, within which two minima count as one
_ZERO = 1e-9  # an eigenvalue of the standardised Omega


def restricted_maximum_likelihood(pairs: Pairs, starts: FloatArray = STARTS) -> Fit:
    """The REML estimate of an unstructured Omega, and the pooled effects that follow from it."""
    first, second = pairs.outcomes
    unit1, unit2 = _unit(first), _unit(second)
    studies = np.stack(
        [
            (first.y - first.fixed_mean[:, None]) / unit1[:, None],
            (second.y - second.fixed_mean[:, None]) / unit2[:, None],
            first.v / unit1[:, None] ** 2,
            pairs.cov / (unit1 * unit2)[:, None],
            second.v / unit2[:, None] ** 2,
        ],
        axis=-1,
    )
    roots = _best_roots(studies, starts)
    failed = np.isnan(roots[:, 0])
    singular_values, vectors = np.linalg.eigh(np.nan_to_num(roots)[:, [[0, 1], [1, 2]]])
    eigenvalues = np.where(singular_values**2 < _ZERO, 0.0, singular_values**2)
    omega = np.einsum("rik,rk,rjk->ijr", vectors, eigenvalues, vectors)
    fit = pool(pairs, omega[0, 0] * unit1**2, omega[0, 1] * unit1 * unit2, omega[1, 1] * unit2**2)
    return fit.at_boundary(eigenvalues.min(axis=1) == 0).failing(
        failed, "no maximum of the restricted likelihood was found", Status.NOT_CONVERGED
    )


def _unit(effects: Effects) -> FloatArray:
    typical_variance = (reported(effects).sum(axis=1) - 1) / effects.weight_spread
    return np.sqrt(typical_variance + np.maximum(moment_variance(effects), 0.0))


@kernel
def _best_roots(studies: FloatArray, starts: FloatArray) -> FloatArray:
    """For each replicate, the A of the lowest minimum; NaN unless that search converged."""
    roots = np.full((len(studies), 3), np.nan)
    weights, search = np.empty((studies.shape[1], 3)), bfgs.new_search(3)
    for replicate in range(len(studies)):
        lowest = np.inf
        for start in starts:
            value, converged = _descend(start, studies[replicate], weights, search)
            if value < lowest + (_ROUNDING if converged else -_ROUNDING):
                lowest = value
                for j in range(3):
                    roots[replicate, j] = _ROOT_UNIT * search.trial[j] if converged else np.nan
    return roots


@routine
def _descend(
    start: FloatArray, studies: FloatArray, weights: FloatArray, search: bfgs.Search
) -> tuple[float, bool]:
    """The lowest D that one search met, and whether it converged there."""
    first = (start[0] / _ROOT_UNIT, start[1] / _ROOT_UNIT, start[2] / _ROOT_UNIT)
    bfgs.restart(search, first, 2 * len(studies) * _ROOT_UNIT**2 / _DEVIANCE_UNIT)
    lowest, verdict, x = np.inf, bfgs.CONTINUE, search.trial
    while verdict == bfgs.CONTINUE:
        root = (_ROOT_UNIT * x[0], _ROOT_UNIT * x[1], _ROOT_UNIT * x[2])
        value, gradient = _deviance(root, studies, weights)
        for j in range(3):
            search.gradient[j] = gradient[j] * _ROOT_UNIT / _DEVIANCE_UNIT
        lowest, verdict = min(lowest, value), bfgs.advance(search, value / _DEVIANCE_UNIT)
    return lowest, verdict == bfgs.CONVERGED


@routine
def _deviance(root: Triple, studies: FloatArray, weights: FloatArray) -> tuple[float, Triple]:
    """D and its gradient in A. `weights` is room for the W_i."""
    a, b, c = root
    value = t11 = t12 = t22 = sum1 = sum2 = 0.0
    product = 1.0
    for i in range(len(studies)):
        y1, y2 = studies[i, 0], studies[i, 1]
        v11, v22 = studies[i, 2] + a * a + b * b, studies[i, 4] + b * b + c * c
        if v11 < np.inf and v22 < np.inf:
            v12 = studies[i, 3] + b * (a + c)
            determinant = v11 * v22 - v12 * v12
            w11, w12, w22 = v22 / determinant, -v12 / determinant, v11 / determinant
        else:
            determinant = min(v11, v22) if min(v11, v22) < np.inf else 1.0
            w11, w12, w22 = 1 / v11, 0.0, 1 / v22
        if not determinant > 0:
            return np.inf, (0.0, 0.0, 0.0)
        product *= determinant  # one logarithm serves many studies
        if not 1e-100 < product < 1e100:
            value, product = value + math.log(product), 1.0
        weights[i, 0], weights[i, 1], weights[i, 2] = w11, w12, w22
        t11, t12, t22 = t11 + w11, t12 + w12, t22 + w22
        sum1, sum2 = sum1 + w11 * y1 + w12 * y2, sum2 + w12 * y1 + w22 * y2
    information = t11 * t22 - t12 * t12
    c11, c12, c22 = t22 / information, -t12 / information, t11 / information
    mean1, mean2 = c11 * sum1 + c12 * sum2, c12 * sum1 + c22 * sum2
    value += math.log(product * information)
    g11, g12, g22 = t11, t12, t22
    for i in range(len(studies)):
        w11, w12, w22 = weights[i, 0], weights[i, 1], weights[i, 2]
        r1, r2 = studies[i, 0] - mean1, studies[i, 1] - mean2
        value += w11 * r1 * r1 + 2 * w12 * r1 * r2 + w22 * r2 * r2
        m11, m12, m22 = c11 + r1 * r1, c12 + r1 * r2, c22 + r2 * r2
        g11 -= w11 * w11 * m11 + 2 * w11 * w12 * m12 + w12 * w12 * m22
        g12 -= w11 * w12 * m11 + (w11 * w22 + w12 * w12) * m12 + w12 * w22 * m22
        g22 -= w12 * w12 * m11 + 2 * w12 * w22 * m12 + w22 * w22 * m22
    off_diagonal = 2 * (b * (g11 + g22) + (a + c) * g12)
    return value, (2 * (a * g11 + b * g12), off_diagonal, 2 * (c * g22 + b * g12))
