"""PMRM as the thesis ran it: lme4's search at nAGQ = 0, with an inner tolerance of 1e-3.

The model and the objective are those of `one_stage.poisson_glmm`. The differences are:

- The inner minimum, of the penalised deviance, is taken as found once a Newton step changes that by
  under 0.1%. So it is "found" even when one arm has no events and the true log RR is infinite.
- Every inner search starts from one point: where the search at a Cholesky factor of I stopped,
  having started from means of n (y + 0.1).
- The log determinant uses the weights from before the last step.
- The outer search is Nelder and Mead's over the Cholesky factor, in the variant that lme4 uses.

The objective so computed has jumps, so the estimate depends on the route, and we take lme4's.
"""

import math

import numpy as np

from sparsemeta.core.arrays import BoolArray, FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit, Status
from sparsemeta.core.thesis_exclusions import pmrm_not_applicable
from sparsemeta.estimators.one_stage.poisson_glmm import Symmetric, shrinkage, solve
from sparsemeta.estimators.one_stage.solver import Solver
from sparsemeta.numerics.compiled import inlined, kernel, routine
from sparsemeta.numerics.lanes import WIDTH, at_least, filled, load, store, total
from sparsemeta.numerics.merging import merge_identical, padded
from sparsemeta.numerics.vector_math import exp, log

INNER_TOLERANCE = 1e-3
MOST_INNER_STEPS = 100
MOST_HALVINGS = 20
MOST_MOVES = 50_000  # of the simplex: about the thesis's 100,000 evaluations
FIRST_EDGE, LAST_RADIUS = 0.02, 1e-5  # of the simplex

# The rows of a meta-analysis's work table, which has a column for each distinct trial. All but
# _COPIES and _VOLUME start a pair, of the control and the treatment arm, or V's three entries.
_Y, _OFFSET, _COPIES, _VOLUME, _LOG_Y, _PULL, _V = 0, 2, 4, 5, 6, 8, 10
# Then come three states of the inner search, each with pairs of log means, means and s.
_ETA, _MEAN, _S, _STATE = 0, 2, 4, 6
_ORIGIN, _EVEN, _ODD, _ROWS = range(13, 13 + 4 * _STATE, _STATE)
# The rows of a simplex: four corners, the centre of the best three, a trial and the best point
# seen. Each holds a Cholesky factor's entries, the objective, the log RR and its variance.
_CORNERS, _CENTRE, _TRIAL, _BEST = 4, 4, 5, 6
_VALUE, _ESTIMATE, _VARIANCE = 3, 4, 5


def pmrm(batch: Batch) -> Fit:
    return fit_with(_fit_each, batch)


def fit_with(solver: Solver, batch: Batch) -> Fit:
    left_out = pmrm_not_applicable(batch.tables)
    tau2, estimate, se = solver(*batch.tables.columns, left_out)
    fit = Fit.of(tau2=tau2, estimate=estimate, se=se)
    fit = fit.failing(
        left_out, "the trials' risks are all alike, a case that the thesis leaves out"
    )
    return fit.failing(np.isnan(tau2), "the as-run search broke down", Status.NOT_CONVERGED)


@kernel
def _fit_each(
    ai: FloatArray, n1i: FloatArray, ci: FloatArray, n2i: FloatArray, skipped: BoolArray
) -> FloatArray:
    """Minimise penalised deviance + sum(log det(I + W Sigma))."""
    replicates, k = ai.shape
    results = np.full((3, replicates), np.nan)
    work, simplex = np.empty((_ROWS, padded(k))), np.empty((_BEST + 1, _VARIANCE + 1))
    for r in range(replicates):
        if skipped[r]:
            continue
        for i in range(k):
            work[_Y, i], work[_OFFSET, i] = ci[r, i], n2i[r, i]
            work[_Y + 1, i], work[_OFFSET + 1, i] = ai[r, i], n1i[r, i]
        size = merge_identical(work, _COPIES, k)
        if _find_origin(work, size) and _search(work, size, simplex):
            best = simplex[_BEST]
            results[0, r] = best[1] ** 2 + best[2] ** 2
            results[1, r], results[2, r] = best[_ESTIMATE], math.sqrt(best[_VARIANCE])
    return results


@inlined
def _find_origin(work: FloatArray, size: int) -> bool:
    for i in range(0, size, WIDTH):
        for arm in range(2):
            y, n = load(work, _Y + arm, i), load(work, _OFFSET + arm, i)
            store(work, _OFFSET + arm, i, log(n))
            store(work, _LOG_Y + arm, i, log(at_least(y, 0.1)))
            store(work, _ORIGIN + _MEAN + arm, i, n * (y + 0.1))
            store(work, _ORIGIN + _ETA + arm, i, log(n * (y + 0.1)))
    value, _, _, state = _descend(work, size, 1.0, 0.0, 1.0)
    for i in range(0, size, WIDTH):
        for row in range(_STATE):
            store(work, _ORIGIN + row, i, load(work, state + row, i))
    return math.isfinite(value)


@inlined
def _search(work: FloatArray, size: int, simplex: FloatArray) -> bool:
    """Leave the best point seen in its row, and say whether the search came to a proper end."""
    simplex[_BEST, _VALUE] = math.inf
    for corner in range(_CORNERS):
        for n in range(3):
            simplex[corner, n] = (n != 1) + FIRST_EDGE * (corner == n + 1)
        _evaluate(work, size, simplex, corner)
    for _ in range(MOST_MOVES):
        if math.isnan(simplex[_BEST, _VALUE]):
            return False
        best, worst, radius = _survey(simplex)
        if radius < LAST_RADIUS or not _place(simplex, _TRIAL, _CENTRE, worst, 1.0):
            return True
        lowest, highest = simplex[best, _VALUE], simplex[worst, _VALUE]
        value = _evaluate(work, size, simplex, _TRIAL)
        if not lowest <= value < highest:
            if not _place(simplex, _TRIAL, _CENTRE, worst, 2.0 if value < lowest else -0.5):
                return not math.isnan(value)
            if not _evaluate(work, size, simplex, _TRIAL) < highest:
                _place(simplex, _TRIAL, _CENTRE, worst, 1.0)
                simplex[_TRIAL, _VALUE] = value
        if simplex[_TRIAL, _VALUE] < highest:
            for n in range(_VALUE + 1):
                simplex[worst, n] = simplex[_TRIAL, n]
            continue
        for corner in range(_CORNERS):
            if corner != best:
                if not _place(simplex, corner, best, corner, -0.5):
                    return not math.isnan(simplex[_BEST, _VALUE])
                _evaluate(work, size, simplex, corner)
    return False


@inlined
def _survey(simplex: FloatArray) -> tuple[int, int, float]:
    """Set the centre. Returns the best and worst corners, and the simplex's radius about it."""
    best = worst = 0
    for corner in range(1, _CORNERS):
        best = corner if simplex[corner, _VALUE] < simplex[best, _VALUE] else best
        worst = corner if simplex[corner, _VALUE] > simplex[worst, _VALUE] else worst
    radius = 0.0
    for n in range(3):
        everything = simplex[0, n] + simplex[1, n] + simplex[2, n] + simplex[3, n]
        simplex[_CENTRE, n] = (everything - simplex[worst, n]) / 3
        for corner in range(_CORNERS):
            radius = max(radius, abs(simplex[corner, n] - simplex[_CENTRE, n]))
    return best, worst, radius


@inlined
def _place(simplex: FloatArray, row: int, centre: int, corner: int, stretch: float) -> bool:
    """Put in `row` a point beyond the centre, as seen from the corner. Does it differ from both?"""
    off_centre = off_corner = False
    for n in range(3):
        near, far = simplex[centre, n], simplex[corner, n]
        x = near + stretch * (near - far)
        simplex[row, n] = x = x if n == 1 else max(x, 0.0)
        off_centre |= abs(x - near) > 1e-13 * (abs(x) + abs(near))
        off_corner |= abs(x - far) > 1e-13 * (abs(x) + abs(far))
    return off_centre and off_corner


@inlined
def _evaluate(work: FloatArray, size: int, simplex: FloatArray, row: int) -> float:
    """The objective at a row's point. A breakdown leaves NaN as the best value, for good."""
    factor = simplex[row, 0], simplex[row, 1], simplex[row, 2]
    value, estimate, variance, _ = _descend(work, size, *factor)
    simplex[row, _VALUE] = value
    if value < simplex[_BEST, _VALUE] or math.isnan(value):
        for n, entry in enumerate((*factor, value, estimate, variance)):
            simplex[_BEST, n] = entry
    return value


@routine
def _descend(
    work: FloatArray, size: int, first: float, across: float, last: float
) -> tuple[float, float, float, int]:
    """The inner search at a Cholesky factor: the objective, the log RR, its variance, the state."""
    sigma = first**2, first * (first + across), (first + across) ** 2 + last**2
    old, new, before = _ORIGIN, _EVEN, math.inf
    for _ in range(MOST_INNER_STEPS):
        information, pull0, pull1 = _linearise(work, size, old, sigma, (first * last) ** 2)
        gamma0, gamma1 = solve(information, pull0, pull1)
        _move(work, size, new, sigma, gamma0, gamma1)
        value = _penalised_deviance(work, size, new, sigma)
        if abs(before - value) < INNER_TOLERANCE * value:
            volumes = filled(0.0)
            for i in range(0, size, WIDTH):
                volumes += load(work, _COPIES, i) * log(load(work, _VOLUME, i))
            down, up = solve(information, -1.0, 1.0)
            return value + total(volumes), gamma1 - gamma0, up - down, new
        for _ in range(MOST_HALVINGS):
            if value <= before:
                break
            _halve(work, size, old, new)
            value = _penalised_deviance(work, size, new, sigma)
        if not value - before <= INNER_TOLERANCE:
            break
        old, new, before = new, _EVEN + _ODD - new, value
    return math.nan, math.nan, math.nan, new


@inlined
def _linearise(
    work: FloatArray, size: int, state: int, sigma: Symmetric, determinant: float
) -> tuple[Symmetric, float, float]:
    """Newton's equations give s = B t - V gamma. Store B t and V, and return their sums."""
    sum0 = sum1 = sum00 = sum01 = sum11 = filled(0.0)
    for i in range(0, size, WIDTH):
        mean0, mean1 = load(work, state + _MEAN, i), load(work, state + _MEAN + 1, i)
        volume, b00, b01, b10, b11 = shrinkage(mean0, mean1, sigma, determinant)
        t0 = mean0 * (load(work, state + _ETA, i) - load(work, _OFFSET, i) - 1.0)
        t1 = mean1 * (load(work, state + _ETA + 1, i) - load(work, _OFFSET + 1, i) - 1.0)
        t0, t1 = t0 + load(work, _Y, i), t1 + load(work, _Y + 1, i)
        pull0, pull1 = b00 * t0 + b01 * t1, b10 * t0 + b11 * t1
        v00, v01, v11 = b00 * mean0, b01 * mean1, b11 * mean1
        store(work, _VOLUME, i, volume)
        store(work, _PULL, i, pull0)
        store(work, _PULL + 1, i, pull1)
        store(work, _V, i, v00)
        store(work, _V + 1, i, v01)
        store(work, _V + 2, i, v11)
        copies = load(work, _COPIES, i)
        sum0, sum1 = sum0 + copies * pull0, sum1 + copies * pull1
        sum00, sum01, sum11 = sum00 + copies * v00, sum01 + copies * v01, sum11 + copies * v11
    return (total(sum00), total(sum01), total(sum11)), total(sum0), total(sum1)


@inlined
def _move(
    work: FloatArray, size: int, state: int, sigma: Symmetric, gamma0: float, gamma1: float
) -> None:
    for i in range(0, size, WIDTH):
        v01 = load(work, _V + 1, i)
        s0 = load(work, _PULL, i) - load(work, _V, i) * gamma0 - v01 * gamma1
        s1 = load(work, _PULL + 1, i) - v01 * gamma0 - load(work, _V + 2, i) * gamma1
        eta0 = load(work, _OFFSET, i) + gamma0 + sigma[0] * s0 + sigma[1] * s1
        eta1 = load(work, _OFFSET + 1, i) + gamma1 + sigma[1] * s0 + sigma[2] * s1
        store(work, state + _S, i, s0)
        store(work, state + _S + 1, i, s1)
        store(work, state + _ETA, i, eta0)
        store(work, state + _ETA + 1, i, eta1)


@inlined
def _halve(work: FloatArray, size: int, old: int, new: int) -> None:
    for row in range(_STATE):
        for i in range(0, size, WIDTH):
            store(work, new + row, i, 0.5 * (load(work, old + row, i) + load(work, new + row, i)))


@inlined
def _penalised_deviance(work: FloatArray, size: int, state: int, sigma: Symmetric) -> float:
    """Also stores the state's means."""
    value = filled(0.0)
    for i in range(0, size, WIDTH):
        s0, s1 = load(work, state + _S, i), load(work, state + _S + 1, i)
        part = s0 * (sigma[0] * s0 + 2 * sigma[1] * s1) + sigma[2] * s1 * s1
        for arm in range(2):
            y, eta = load(work, _Y + arm, i), load(work, state + _ETA + arm, i)
            mean = exp(eta)
            store(work, state + _MEAN + arm, i, mean)
            part += 2.0 * ((mean - y) - y * (eta - load(work, _LOG_Y + arm, i)))
        value += load(work, _COPIES, i) * part
    return total(value)
