"""Models that condition on each trial's total of events, integrated by adaptive quadrature.

A trial's log ratio is b = theta + tau z, with z standard normal. Given t events in all, the
number a in the treatment arm is

    CLMRM-AGQ   binomial, with logit b + log(n1/n2)                     (Martin 2020, Chapter 4)
    HGN         noncentral hypergeometric, with odds ratio exp(b)       (Stijnen et al. 2010)

The log-likelihood is the sum over trials of log E[P(a | b)]. Its derivatives are moments under
the same nodes: the mean of the score, and the mean curvature less the variance of the score.
"""

import math
from functools import partial

import numpy as np

from sparsemeta.core.arrays import BoolArray, FloatArray, IntArray, row_dot, row_sum
from sparsemeta.core.batch import Batch
from sparsemeta.core.corrections import with_half_events
from sparsemeta.core.counts import Tables
from sparsemeta.core.fit import Fit
from sparsemeta.estimators.one_stage.hypergeometric import Counts, hypergeometric_terms
from sparsemeta.numerics.compiled import inlined, kernel, uncompiled_as
from sparsemeta.numerics.hermite import (
    CONTROL,
    COPIES,
    MODE_STEPS,
    N1,
    N2,
    TREATED,
    adds_nothing,
    at_mode,
    binomial_terms,
    choose_rule,
    distinct_trials,
    node,
    node_blocks,
    towards_mode,
)
from sparsemeta.numerics.lanes import (
    WIDTH,
    Lanes,
    filled,
    load,
    total,
)
from sparsemeta.numerics.profile_likelihood import (
    EFFECT,
    TAU,
    Derivatives,
    Model,
    fit_with_profiles,
)
from sparsemeta.numerics.vector_math import exp, log


def clmrm_agq(batch: Batch) -> Fit:
    """The binomial-normal model for the log risk or rate ratio."""
    tables = batch.tables
    refusals = _refusals(tables.ai > 0, tables.ci > 0, "events")
    return fit_with_profiles(_model(tables, exact=False), refusals, batch.options.level)


def hgn(batch: Batch) -> Fit:
    """The hypergeometric-normal model for the log odds ratio."""
    tables = batch.tables
    could_fall = (tables.ai > 0) & (tables.di > 0)
    could_rise = (tables.ci > 0) & (tables.bi > 0)
    refusals = _refusals(could_fall, could_rise, "events and non-events")
    return fit_with_profiles(_model(tables, exact=True), refusals, batch.options.level)


def _refusals(could_fall: BoolArray, could_rise: BoolArray, what: str) -> dict[str, BoolArray]:
    """Whether each trial's `a` could fall or rise within its margins decides if a peak exists."""
    return {
        "every trial's own ratio is zero, or every one is infinite": ~(
            could_fall.any(axis=1) & could_rise.any(axis=1)
        ),
        f"only one trial has {what}": (could_fall | could_rise).sum(axis=1) < 2,
        f"no trial has {what} in both arms, so nothing bounds tau2": ~(could_fall & could_rise).any(
            axis=1
        ),
    }


def _model(tables: Tables, exact: bool) -> Model:
    start = rough_effect(tables, odds=exact)
    return Model(
        evaluate=partial(_evaluate, *distinct_trials(tables, skip_double_zero=True), exact),
        rivals=_rivals,
        start=start,
        null_start=start * [1, 0],
        sds=(TAU,),
        null_held=(TAU,),
    )


def rough_effect(tables: Tables, odds: bool) -> FloatArray:
    """A start for theta and tau, from the scatter of the trials' corrected log ratios."""
    a, n1, c, n2 = with_half_events(tables, np.ones_like(tables.double_zero), to_totals=1.0).columns
    b, d = (tables.bi + 0.5, tables.di + 0.5) if odds else (n1, n2)
    ratio, variance = np.log(a * d / (b * c)), 1 / a + 1 / c
    weights = ~tables.double_zero / (variance + 1)
    weights /= row_sum(weights)[:, None]
    centre = row_dot(weights, ratio)
    scatter = row_dot(weights, (ratio - centre[:, None]) ** 2)
    return np.column_stack([centre, np.sqrt(np.maximum(scatter, 1e-4))])


def _rivals(points: FloatArray, held: int | None) -> list[FloatArray]:
    """With tau held the likelihood is log-concave; otherwise it can peak both at 0 and above."""
    if held == TAU:
        return []
    return [np.column_stack([points[:, EFFECT], np.where(np.abs(points[:, TAU]) < 0.05, 1.0, 0.0)])]


@kernel
def _evaluate(
    trials: FloatArray,
    sizes: IntArray,
    exact: bool,
    rows: IntArray,
    points: FloatArray,
    rough: bool,
) -> Derivatives:
    """Sum over trials of log E[P(a | b)], with its gradient and information.

    Tests hold it to its uncompiled form, and to `conditional_by_brute_force`, a fixed grid.
    """
    height = np.zeros(len(rows))
    gradient = np.zeros((len(rows), 2))
    information = np.zeros((len(rows), 2, 2))
    for r in range(len(rows)):
        table, theta, tau = trials[rows[r]], points[r, EFFECT], points[r, TAU]
        for i in range(0, sizes[rows[r]], WIDTH):
            a, c, copies = load(table, TREATED, i), load(table, CONTROL, i), load(table, COPIES, i)
            counts = a, load(table, N1, i), c, load(table, N2, i)
            log_mean, s0, s1, h0, h1, h2 = _integrate(counts, theta, tau, exact, rough)
            height[r] += total(copies * log_mean)
            gradient[r, 0] += total(copies * s0)
            gradient[r, 1] += total(copies * s1)
            information[r, 0, 0] += total(copies * (s0 * s0 - h0))
            information[r, 0, 1] += total(copies * (s0 * s1 - h1))
            information[r, 1, 1] += total(copies * (s1 * s1 - h2))
        information[r, 1, 0] = information[r, 0, 1]
    return height, gradient, information


def _integrate_at_once(
    counts: Counts, theta: float, tau: float, exact: bool, rough: bool
) -> tuple[Lanes, ...]:
    centre = filled(theta) if exact else theta + log(counts[N1] / counts[N2])
    mode, curvature, top = _mode(counts, centre, tau, exact)
    rule, _, unit = choose_rule(curvature, tau, rough)
    sums, sides = np.zeros((6, WIDTH)), np.array([-1.0, 1.0])
    for distances, node_weights in node_blocks(rule):
        z = mode + np.outer(sides, distances)[..., None] * unit
        log_p, score, variance = _given_effect(counts, centre + tau * z, exact)
        weight = node_weights[:, None] * exp(log_p - 0.5 * z * z - top)
        first, second = weight * score, weight * (score * score - variance)
        sums += np.array([weight, first, first * z, second, second * z, second * z * z]).sum((1, 2))
        sides = sides[[not adds_nothing(len(distances), last, sums[0]) for last in weight[:, -1]]]
        if not len(sides):
            break
    return top + log(sums[0] * unit), *sums[1:] / sums[0]


@uncompiled_as(_integrate_at_once)
@inlined
def _integrate(
    counts: Counts, theta: float, tau: float, exact: bool, rough: bool
) -> tuple[Lanes, ...]:
    """log E[P], the means of (P'/P) z^j for j = 0, 1, and of (P''/P) z^j for j = 0, 1, 2."""
    centre = filled(theta) if exact else theta + log(counts[N1] / counts[N2])
    mode, curvature, top = _mode(counts, centre, tau, exact)
    rule, pairs, unit = choose_rule(curvature, tau, rough)
    mass = s0 = s1 = h0 = h1 = h2 = filled(0.0)
    for side in (-1.0, 1.0):
        for index in range(pairs):
            distance, node_weight = node(rule, index)
            z = mode + side * distance * unit
            log_p, score, variance = _given_effect(counts, centre + tau * z, exact)
            weight = node_weight * exp(log_p - 0.5 * z * z - top)
            first, second = weight * score, weight * (score * score - variance)
            mass = mass + weight
            s0, s1 = s0 + first, s1 + first * z
            h0, h1, h2 = h0 + second, h1 + second * z, h2 + second * z * z
            if adds_nothing(index, weight, mass):
                break
    return top + log(mass * unit), s0 / mass, s1 / mass, h0 / mass, h1 / mass, h2 / mass


@inlined
def _mode(counts: Counts, centre: Lanes, tau: float, exact: bool) -> tuple[Lanes, Lanes, Lanes]:
    """The integrand's mode in z, and about there the curvature and height of its logarithm."""
    a, n1, c, n2 = counts
    own = (a + 0.5) / (c + 0.5)
    if exact:
        own = own * (n2 - c + 0.5) / (n1 - a + 0.5)
    precision = (a + 0.1) * (c + 0.1) / (a + c + 0.2)
    z = tau * precision * (log(own) - centre) / (1.0 + tau * tau * precision)
    low, high = filled(-math.inf), filled(math.inf)
    for _ in range(MODE_STEPS):
        log_p, score, variance = _given_effect(counts, centre + tau * z, exact)
        top, gradient, curvature = log_p - 0.5 * z * z, tau * score - z, 1.0 + tau * tau * variance
        z, low, high = towards_mode(z, gradient, curvature, low, high)
        if at_mode(gradient, curvature):
            break
    return z, curvature, top


@inlined
def _given_effect(counts: Counts, b: Lanes, exact: bool) -> tuple[Lanes, Lanes, Lanes]:
    """log P(a | b) up to a constant, its slope a - E[a], and its curvature Var[a]."""
    if exact:
        return hypergeometric_terms(counts, b)
    a, t = counts[TREATED], counts[TREATED] + counts[CONTROL]
    log_p, p, pq, _ = binomial_terms(a, t, b)
    return log_p, a - t * p, t * pq
