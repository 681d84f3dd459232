"""CLMRM: the conditional logistic mixed model of Martin (2020, section 4.3), as lme4 fits it.

Of a trial's x events, a fall in the treatment arm: binomial with logit eta = log(n1/n0) + theta + b
and b normal with variance tau2. With w = x p (1 - p), the Laplace objective is

    min over b of sum(deviance + b^2/tau2)  +  sum(log(1 + w tau2)).

It can have a spurious second minimum at a huge tau2. Like lme4, we start from the fit in which
theta joins the inner minimisation (nAGQ = 0). Writing b = tau2 s lets tau2 be zero; at the inner
minimum s = a - x p. Throughout, B = 1/(1 + w tau2) and V = w B.
"""

import math

import numpy as np

from sparsemeta.core.arrays import BoolArray, FloatArray, row_sum
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit, Status
from sparsemeta.core.thesis_exclusions import clmrm_not_applicable
from sparsemeta.estimators.one_stage.solver import Solver
from sparsemeta.numerics.bfgs import (
    CONTINUE,
    CONVERGED,
    Search,
    advance,
    new_search,
    restart,
)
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
    where_less,
)
from sparsemeta.numerics.merging import merge_identical, padded
from sparsemeta.numerics.vector_math import exp, log

RESOLUTION = 1e-5  # of tau2; the search only approaches zero, where the objective can be flat
_RUNAWAY_TAU2 = 10.0
INNER_TOLERANCE = 1e-5  # on Newton's last step, so the error left is its square
MOST_INNER_STEPS = 500
LARGEST_STEP = 2.0  # of a logit: Newton's method can cycle with steps over 4.3
# tau = 0 is stationary, minimum or not. The second start is for when it is too flat to leave.
LEAST_STARTS = (0.1, 1.0)
DIFFERENCE = 1e-5

# The rows of a meta-analysis's work table, which has a column for each distinct trial.
_TREATED, _EVENTS, _OFFSET, _COPIES, _ETA, _S, _V, _SATURATED = range(8)
_ROWS = 8


def clmrm(batch: Batch) -> Fit:
    """The standard error comes from the objective's curvature in both tau and theta."""
    return fit_with(_fit_each, batch)


def fit_with(solver: Solver, batch: Batch) -> Fit:
    tables = batch.tables
    used = row_sum(np.minimum(tables.ai + tables.ci, 1))
    refusals = {
        "one arm has no events in any trial, so the log RR is infinite": (
            (row_sum(tables.ai) == 0) | (row_sum(tables.ci) == 0)
        ),
        "only one trial has events": used < 2,
    }
    if batch.options.follows_paper_code:
        reason = "every trial splits its events in one ratio, a case that the thesis leaves out"
        refusals[reason] = clmrm_not_applicable(tables)
    tau2, estimate, se = solver(*tables.columns, np.any([*refusals.values()], axis=0))
    fit = Fit.of(tau2=np.where(tau2 < RESOLUTION, 0.0, tau2), estimate=estimate, se=se, k=used)
    for reason, refused in refusals.items():
        fit = fit.failing(refused, reason)
    fit = fit.failing(np.isnan(se), "the search found no minimum", Status.NOT_CONVERGED)
    return fit.noting(
        tau2 > _RUNAWAY_TAU2,
        "tau2 has run away, as it does when few trials have events in both arms; "
        "do not rely on this fit",
    )


@kernel
def _fit_each(
    ai: FloatArray, n1i: FloatArray, ci: FloatArray, n2i: FloatArray, skipped: BoolArray
) -> FloatArray:
    """Minimise penalised deviance + sum(log(1 + w tau2))."""
    replicates, k = ai.shape
    results = np.full((3, replicates), np.nan)
    work = np.empty((_ROWS, padded(k)))
    rough, exact = new_search(1), new_search(2)
    for r in range(replicates):
        if skipped[r]:
            continue
        used = 0
        for i in range(k):
            work[_TREATED, used], work[_EVENTS, used] = ai[r, i], ai[r, i] + ci[r, i]
            work[_OFFSET, used] = n1i[r, i] / n2i[r, i]
            used += int(ai[r, i] + ci[r, i] > 0)
        size = merge_identical(work, _COPIES, used)
        _prepare(work, size)
        restart(rough, (1.0,), float(used))
        theta = _minimise(work, size, rough)
        for least_tau in LEAST_STARTS:
            restart(exact, (max(abs(rough.trial[0]), least_tau), theta), float(used))
            theta = _minimise(work, size, exact)
            se = _standard_error(work, size, exact.trial[0], theta, exact.gradient)
            if math.isfinite(se):
                results[0, r], results[1, r], results[2, r] = exact.trial[0] ** 2, theta, se
                break
    return results


@routine
def _prepare(work: FloatArray, size: int) -> None:
    for i in range(0, size, WIDTH):
        treated, events = load(work, _TREATED, i), load(work, _EVENTS, i)
        p = (treated + 0.5) / (events + 1.0)
        store(work, _OFFSET, i, log(load(work, _OFFSET, i)))
        store(work, _ETA, i, log(p / (1.0 - p)))
        # Any constant would do; this one keeps the objective small, and so its rounding error.
        store(work, _SATURATED, i, treated * log(p) + (events - treated) * log(1.0 - p))


@routine
def _minimise(work: FloatArray, size: int, search: Search) -> float:
    """Search over (tau, theta), or over tau with theta found inside. Returns theta, or NaN."""
    inside = len(search.trial) == 1
    verdict = CONTINUE
    while verdict == CONTINUE:
        theta = 0.0 if inside else search.trial[1]
        value, theta, by_tau, by_theta = _objective(work, size, search.trial[0], theta, inside)
        search.gradient[-1] = by_theta
        search.gradient[0] = by_tau
        verdict = advance(search, value)
    return theta if verdict == CONVERGED else math.nan


@routine
def _standard_error(
    work: FloatArray, size: int, tau: float, theta: float, gradient: FloatArray
) -> float:
    """NaN unless the point is a minimum."""
    _, _, cross, by_theta = _objective(work, size, tau, theta + DIFFERENCE, False)
    by_tau = _objective(work, size, tau + DIFFERENCE, theta, False)[2]
    curvature = by_theta - gradient[1]
    if tau**2 >= RESOLUTION:
        curvature -= (cross - gradient[0]) ** 2 / max(by_tau - gradient[0], 0.0)
    return np.sqrt(2 * DIFFERENCE / curvature)


@routine
def _objective(
    work: FloatArray, size: int, tau: float, theta: float, inside: bool
) -> tuple[float, float, float, float]:
    """The objective, theta, and the objective's slopes in tau and theta."""
    for _ in range(MOST_INNER_STEPS if math.isfinite(theta) else 0):
        best_theta = _linearise(work, size, tau**2)
        theta = best_theta if inside else theta
        if _move(work, size, tau**2, theta) < INNER_TOLERANCE:
            value, by_tau2, by_theta = _evaluate(work, size, tau**2, inside)
            return value, theta, 2 * tau * by_tau2, by_theta
    return math.nan, math.nan, math.nan, math.nan


@inlined
def _probabilities(eta: Lanes) -> tuple[Lanes, Lanes]:
    """p and 1 - p, each to full precision."""
    odds = exp(at_most(eta, -eta))
    likelier = 1.0 / (1.0 + odds)
    rarer = odds * likelier
    return where_less(eta, 0.0, rarer, likelier), where_less(eta, 0.0, likelier, rarer)


@inlined
def _linearise(work: FloatArray, size: int, tau2: float) -> float:
    """Newton's equations give s = B t - V theta, with t = w times the working response.

    Stores B t and V, and returns the theta that would make the s sum to zero.
    """
    sum_s = sum_v = filled(0.0)
    for i in range(0, size, WIDTH):
        eta, events, treated = load(work, _ETA, i), load(work, _EVENTS, i), load(work, _TREATED, i)
        p, q = _probabilities(eta)
        w = events * p * q
        b = 1.0 / (1.0 + w * tau2)
        s = b * (w * (eta - load(work, _OFFSET, i)) + treated * q - (events - treated) * p)
        store(work, _S, i, s)
        store(work, _V, i, b * w)
        copies = load(work, _COPIES, i)
        sum_s, sum_v = sum_s + copies * s, sum_v + copies * b * w
    return total(sum_s) / total(sum_v)


@inlined
def _move(work: FloatArray, size: int, tau2: float, theta: float) -> float:
    """Finish Newton's step, and return the largest change of a logit."""
    longest = filled(0.0)
    for i in range(0, size, WIDTH):
        s, eta = load(work, _S, i) - load(work, _V, i) * theta, load(work, _ETA, i)
        step = (load(work, _OFFSET, i) - eta + theta) + tau2 * s
        store(work, _S, i, s)
        store(work, _ETA, i, eta + at_least(at_most(step, LARGEST_STEP), -LARGEST_STEP))
        longest = at_least(longest, step * step)
    return math.sqrt(largest(longest))


@inlined
def _evaluate(work: FloatArray, size: int, tau2: float, inside: bool) -> tuple[float, float, float]:
    """At the inner minimum: the objective and its slopes in tau2 and theta.

    They are sum(V + (B h - s - V alpha) s) and sum(B h - 2 s). Here h is the log term's slope in
    eta, and alpha = sum(B h)/sum(V) accounts for theta's movement when it is found inside.
    """
    value = by_tau2 = sum_bh = sum_s = sum_v = sum_vs = filled(0.0)
    for i in range(0, size, WIDTH):
        eta, events, treated = load(work, _ETA, i), load(work, _EVENTS, i), load(work, _TREATED, i)
        s, copies = load(work, _S, i), load(work, _COPIES, i)
        p, q = _probabilities(eta)
        w = events * p * q
        b = 1.0 / (1.0 + w * tau2)
        likelihood = treated * eta + events * (log(at_least(p, q)) - at_least(eta, 0.0))
        deviance = 2.0 * (load(work, _SATURATED, i) - likelihood)
        value = value + copies * (deviance + tau2 * s * s - log(b))
        v = copies * w * b
        bh = v * b * tau2 * (q - p)
        by_tau2 = by_tau2 + (v + (bh - copies * s) * s)
        sum_bh, sum_s = sum_bh + bh, sum_s + copies * s
        sum_v, sum_vs = sum_v + v, sum_vs + v * s
    alpha = total(sum_bh) / total(sum_v) if inside else 0.0
    return total(value), total(by_tau2 - alpha * sum_vs), total(sum_bh - 2.0 * sum_s)
