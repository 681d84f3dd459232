"""PMRM: the Poisson mixed model of Martin (2020, section 4.2), as lme4 fits it at nAGQ = 0.

A trial's two counts y are Poisson with log means eta = log(n) + gamma + b, where b is normal with
covariance Sigma: a correlated random intercept and effect. With W = diag(exp(eta)), the objective

    min over gamma and b of sum(deviance + b' Sigma^-1 b)  +  sum(log det(I + W Sigma))

is minimised over the symmetric square root of the intercept's and effect's covariance, from I.
(A Cholesky factor makes the search crawl when the intercept's variance is near zero.)
Writing b = Sigma s lets Sigma be singular; at the inner minimum s = y - exp(eta).
Throughout, B = (I + W Sigma)^-1, V = B W, and index 0 is the control arm and 1 the treatment arm.
"""

import math

import numpy as np

from sparsemeta.core.arrays import BoolArray, FloatArray, row_sum
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit, Status
from sparsemeta.estimators.one_stage.solver import Solver
from sparsemeta.numerics.bfgs import CONTINUE, CONVERGED, advance, new_search, restart
from sparsemeta.numerics.compiled import inlined, kernel, routine
from sparsemeta.numerics.lanes import (
    WIDTH,
    Lanes,
    at_least,
    at_most,
    filled,
    largest,
    load,
    store,
    total,
)
from sparsemeta.numerics.merging import merge_identical, padded
from sparsemeta.numerics.vector_math import exp, log

_RESOLUTION = 1e-6  # of tau2; the search only approaches zero, where the objective can be flat
INNER_TOLERANCE = 1e-5  # on Newton's last step, so the error left is its square
MOST_INNER_STEPS = 200
LARGEST_RISE = 2.0  # of a log mean in one step: Newton's method overshoots on an exponential

# The rows of a meta-analysis's work table, which has a column for each distinct trial.
_Y0, _Y1, _OFFSET0, _OFFSET1, _COPIES, _ETA0, _ETA1, _S0, _S1, _V00, _V01, _V11 = range(12)
_LOG_Y0, _LOG_Y1 = 12, 13
_ROWS = 14

Symmetric = tuple[float, float, float]  # the entries 00, 01 and 11


def pmrm(batch: Batch) -> Fit:
    """tau2 is the variance of the random effect, and the estimate is gamma_1 - gamma_0."""
    return fit_with(_fit_each, batch)


def fit_with(solver: Solver, batch: Batch) -> Fit:
    tables = batch.tables
    one_sided = (row_sum(tables.ai) == 0) | (row_sum(tables.ci) == 0)
    tau2, estimate, se = solver(*tables.columns, one_sided)
    fit = Fit.of(tau2=np.where(tau2 < _RESOLUTION, 0.0, tau2), estimate=estimate, se=se)
    fit = fit.failing(one_sided, "one arm has no events in any trial, so the log RR is infinite")
    return fit.failing(np.isnan(tau2), "the search found no minimum", Status.NOT_CONVERGED)


@kernel
def _fit_each(
    ai: FloatArray, n1i: FloatArray, ci: FloatArray, n2i: FloatArray, skipped: BoolArray
) -> FloatArray:
    """Minimise penalised deviance + sum(log det(I + W Sigma))."""
    replicates, k = ai.shape
    results = np.full((3, replicates), np.nan)
    work = np.empty((_ROWS, padded(k)))
    search = new_search(3)
    for r in range(replicates):
        if skipped[r]:
            continue
        for i in range(k):
            work[_Y0, i], work[_OFFSET0, i] = ci[r, i], n2i[r, i]
            work[_Y1, i], work[_OFFSET1, i] = ai[r, i], n1i[r, i]
        size = merge_identical(work, _COPIES, k)
        _prepare(work, size)
        restart(search, (1.0, 0.0, 1.0), float(k))
        verdict = CONTINUE
        while verdict == CONTINUE:
            value, estimate, variance = _objective(work, size, search.trial, search.gradient)
            verdict = advance(search, value)
        if verdict == CONVERGED:
            results[0, r] = search.trial[1] ** 2 + search.trial[2] ** 2
            results[1, r], results[2, r] = estimate, np.sqrt(variance)
    return results


@routine
def _prepare(work: FloatArray, size: int) -> None:
    for i in range(0, size, WIDTH):
        for arm in range(2):
            store(work, _OFFSET0 + arm, i, log(load(work, _OFFSET0 + arm, i)))
            store(work, _LOG_Y0 + arm, i, log(at_least(load(work, _Y0 + arm, i), 0.1)))
            store(work, _ETA0 + arm, i, load(work, _LOG_Y0 + arm, i))


@inlined
def _objective(
    work: FloatArray, size: int, root: FloatArray, gradient: FloatArray
) -> tuple[float, float, float]:
    """The objective, the log RR and its variance at a square root. Fills in the gradient."""
    # Sigma = M M', where M's rows load each arm on two standard normal variables.
    m00, m01, m10, m11 = root[0], root[1], root[0] + root[1], root[1] + root[2]
    sigma = m00**2 + m01**2, m00 * m10 + m01 * m11, m10**2 + m11**2
    determinant = (root[0] * root[2] - root[1] ** 2) ** 2
    for _ in range(MOST_INNER_STEPS):
        gamma0, gamma1 = _linearise(work, size, sigma, determinant)
        if _move(work, size, sigma, gamma0, gamma1) < INNER_TOLERANCE:
            value, (g00, g01, g11), variance = _evaluate(work, size, sigma, determinant)
            by_m00, by_m01 = 2 * (g00 * m00 + g01 * m10), 2 * (g00 * m01 + g01 * m11)
            by_m10, by_m11 = 2 * (g01 * m00 + g11 * m10), 2 * (g01 * m01 + g11 * m11)
            gradient[0], gradient[2] = by_m00 + by_m10, by_m11
            gradient[1] = by_m01 + by_m10 + by_m11
            return value, gamma1 - gamma0, variance
    return math.nan, math.nan, math.nan


@inlined
def shrinkage(
    mean0: Lanes, mean1: Lanes, sigma: Symmetric, determinant: float
) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    """det(I + W Sigma), then B's entries 00, 01, 10 and 11."""
    own0, own1 = mean0 * sigma[0], mean1 * sigma[2]
    volume = (1.0 + own0) + (own1 + mean0 * mean1 * determinant)
    scale = 1.0 / volume
    across = -sigma[1] * scale
    return volume, (1.0 + own1) * scale, mean0 * across, mean1 * across, (1.0 + own0) * scale


@inlined
def solve(matrix: Symmetric, first: float, second: float) -> tuple[float, float]:
    m00, m01, m11 = matrix
    scale = 1 / (m00 * m11 - m01**2)
    return (m11 * first - m01 * second) * scale, (m00 * second - m01 * first) * scale


@inlined
def _linearise(
    work: FloatArray, size: int, sigma: Symmetric, determinant: float
) -> tuple[float, float]:
    """Newton's equations at the current eta give s = B t - V gamma. Store B t and V; return gamma.

    t is W times the working response, and gamma makes the s sum to zero.
    """
    sum0 = sum1 = sum00 = sum01 = sum11 = filled(0.0)
    for i in range(0, size, WIDTH):
        eta0, eta1, copies = load(work, _ETA0, i), load(work, _ETA1, i), load(work, _COPIES, i)
        mean0, mean1 = exp(eta0), exp(eta1)
        _, b00, b01, b10, b11 = shrinkage(mean0, mean1, sigma, determinant)
        t0 = mean0 * (eta0 - load(work, _OFFSET0, i) - 1.0) + load(work, _Y0, i)
        t1 = mean1 * (eta1 - load(work, _OFFSET1, i) - 1.0) + load(work, _Y1, i)
        s0, s1 = b00 * t0 + b01 * t1, b10 * t0 + b11 * t1
        v00, v01, v11 = b00 * mean0, b01 * mean1, b11 * mean1
        store(work, _S0, i, s0)
        store(work, _S1, i, s1)
        store(work, _V00, i, v00)
        store(work, _V01, i, v01)
        store(work, _V11, i, v11)
        sum0, sum1 = sum0 + copies * s0, sum1 + copies * s1
        sum00, sum01, sum11 = sum00 + copies * v00, sum01 + copies * v01, sum11 + copies * v11
    return solve((total(sum00), total(sum01), total(sum11)), total(sum0), total(sum1))


@inlined
def _move(work: FloatArray, size: int, sigma: Symmetric, gamma0: float, gamma1: float) -> float:
    """Finish Newton's step, and return the largest change of a log mean."""
    longest = filled(0.0)
    for i in range(0, size, WIDTH):
        v01 = load(work, _V01, i)
        s0 = load(work, _S0, i) - load(work, _V00, i) * gamma0 - v01 * gamma1
        s1 = load(work, _S1, i) - v01 * gamma0 - load(work, _V11, i) * gamma1
        eta0, eta1 = load(work, _ETA0, i), load(work, _ETA1, i)
        step0 = (load(work, _OFFSET0, i) - eta0 + gamma0) + sigma[0] * s0 + sigma[1] * s1
        step1 = (load(work, _OFFSET1, i) - eta1 + gamma1) + sigma[1] * s0 + sigma[2] * s1
        store(work, _S0, i, s0)
        store(work, _S1, i, s1)
        store(work, _ETA0, i, eta0 + at_most(step0, LARGEST_RISE))
        store(work, _ETA1, i, eta1 + at_most(step1, LARGEST_RISE))
        longest = at_least(longest, at_least(step0 * step0, step1 * step1))
    return math.sqrt(largest(longest))


@inlined
def _evaluate(
    work: FloatArray, size: int, sigma: Symmetric, determinant: float
) -> tuple[float, Symmetric, float]:
    """At the inner minimum: the objective, its derivative in Sigma, and the log RR's variance.

    The derivative is sum(V + (B h - s - V alpha) s'), symmetrised. Here h = 1 - diag(B) is the
    log determinant's slope in eta, and alpha = sum(V)^-1 sum(B h) accounts for gamma's movement.
    """
    value = pull0 = pull1 = sum00 = sum01 = sum11 = g00 = g01 = g11 = filled(0.0)
    for i in range(0, size, WIDTH):
        eta0, eta1, copies = load(work, _ETA0, i), load(work, _ETA1, i), load(work, _COPIES, i)
        y0, y1, s0, s1 = (
            load(work, _Y0, i),
            load(work, _Y1, i),
            load(work, _S0, i),
            load(work, _S1, i),
        )
        mean0, mean1 = exp(eta0), exp(eta1)
        volume, b00, b01, b10, b11 = shrinkage(mean0, mean1, sigma, determinant)
        misfit0 = (mean0 - y0) - y0 * (eta0 - load(work, _LOG_Y0, i))
        misfit1 = (mean1 - y1) - y1 * (eta1 - load(work, _LOG_Y1, i))
        penalty = s0 * (sigma[0] * s0 + 2 * sigma[1] * s1) + sigma[2] * s1 * s1
        value = value + copies * (2.0 * (misfit0 + misfit1) + penalty + log(volume))
        h0, h1 = 1.0 - b00, 1.0 - b11
        bh0, bh1 = copies * (b00 * h0 + b01 * h1), copies * (b10 * h0 + b11 * h1)
        v00, v01, v11 = copies * b00 * mean0, copies * b01 * mean1, copies * b11 * mean1
        store(work, _V00, i, v00)
        store(work, _V01, i, v01)
        store(work, _V11, i, v11)
        pull0, pull1 = pull0 + bh0, pull1 + bh1
        sum00, sum01, sum11 = sum00 + v00, sum01 + v01, sum11 + v11
        left0, left1 = bh0 - copies * s0, bh1 - copies * s1
        g00, g01, g11 = g00 + left0 * s0, g01 + left0 * s1 + left1 * s0, g11 + left1 * s1
    information = total(sum00), total(sum01), total(sum11)
    alpha0, alpha1 = solve(information, total(pull0), total(pull1))
    for i in range(0, size, WIDTH):
        s0, s1, v01 = load(work, _S0, i), load(work, _S1, i), load(work, _V01, i)
        left0 = load(work, _V00, i) * alpha0 + v01 * alpha1
        left1 = v01 * alpha0 + load(work, _V11, i) * alpha1
        g00, g01, g11 = g00 - left0 * s0, g01 - left0 * s1 - left1 * s0, g11 - left1 * s1
    slope = total(sum00 + g00), total(sum01 + 0.5 * g01), total(sum11 + g11)
    down, up = solve(information, -1.0, 1.0)
    return total(value), slope, up - down
