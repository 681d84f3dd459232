"""Exact conditional inference on a common ratio.

Given every table's margins, the treated events are independent noncentral hypergeometric counts,
for an odds ratio. For a rate ratio they are binomial, with odds exp(theta) t1/t2.
Their sum S has P(S = s) proportional to c(s) exp(theta s), where c is the convolution of the
trials' distributions at theta = 0. The estimate solves E[S] = s, and each limit puts half of
1 - level in one tail. Mid-p counts only half of P(S = s) towards a tail.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.corrections import silent_trials
from sparsemeta.core.fit import Fit

_FIELDS = ("estimate", "se", "ci_low", "ci_high", "p", "p_minlike")
_NEGLIGIBLE = 1e-150  # of the likeliest count's probability; its square is still a normal number
_WELL_INSIDE = 1e-20
_TIE = 1 + 1e-7
_EDGE = (
    "the likelihood has no peak, as when one arm has no events in any trial, "
    "so the estimate is the median-unbiased one and one limit is infinite"
)


def exact(batch: Batch, mid_p: bool) -> Fit:
    """`p` doubles the smaller tail. `p_minlike` adds up every S that is no likelier than s."""
    tables, options = batch.tables, batch.options
    tail, own_share = (1 - options.level) / 2, 0.5 if mid_p else 1.0
    given_margins = _hypergeometric if options.effect.is_on_odds else _binomial
    rows = [
        _analyse(*given_margins(trials), tail, own_share)
        for trials in np.stack(tables.columns, axis=2)
    ]
    fit = Fit.of(**dict(zip(_FIELDS, np.array(rows).T, strict=True)))
    at_edge = np.isinf(fit["ci_high"] - fit["ci_low"])
    used = (~silent_trials(tables, options.measure)).sum(axis=1, dtype=np.float64)
    fit = fit.with_values(tau2=np.zeros(len(used)), k=used)
    return fit.at_boundary(at_edge).noting(at_edge, _EDGE)


def _hypergeometric(trials: FloatArray) -> tuple[list[FloatArray], int]:
    """Each trial's log probabilities at theta = 0, up to a constant, and the observed sum.

    Counts are taken from the least that the margins allow.
    """
    log_weights, observed = [], 0
    for a, n1, c, n2 in trials.tolist():
        least, most = max(0, a + c - n2), min(n1, a + c)
        if least < most:
            j = np.arange(least, most)
            ratios = (n1 - j) * (a + c - j) / ((j + 1) * (n2 - a - c + j + 1))
            log_weights.append(np.concatenate([[0.0], np.log(ratios).cumsum()]))
            observed += round(a - least)
    return log_weights, observed


def _binomial(trials: FloatArray) -> tuple[list[FloatArray], int]:
    log_weights = []
    for a, t1, c, t2 in trials.tolist():
        if a + c > 0:
            j = np.arange(a + c)
            ratios = (a + c - j) / (j + 1) * (t1 / t2)
            log_weights.append(np.concatenate([[0.0], np.log(ratios).cumsum()]))
    return log_weights, round(trials[:, 0].sum())


def _analyse(
    log_weights: list[FloatArray], observed: int, tail: float, own_share: float
) -> tuple[float, ...]:
    greatest = sum(len(weights) - 1 for weights in log_weights)

    centre = 0.0
    excess, density = _distribution(log_weights, observed, centre)
    own = density[excess == 0].sum()
    smaller = min(density[excess < 0].sum(), density[excess > 0].sum()) + own_share * own
    minlike = density[density <= own * _TIE].sum() - (1 - own_share) * own
    if own < _WELL_INSIDE:
        # The counts that decide the limits would underflow at theta = 0.
        target = min(max(observed, 0.5), greatest - 0.5)
        centre = _root(lambda theta: sum(_mean(w, theta) for w in log_weights) - target, 0.0, 1.0)
        excess, density = _distribution(log_weights, observed, centre)

    log_density = np.log(density)

    def expected(values: FloatArray, shift: float) -> float:
        weights = _tilted(log_density, excess, shift)
        return float(weights @ values / weights.sum())

    def solve(values: FloatArray, target: float, start: float) -> float:
        return _root(lambda shift: expected(values, shift) - target, start, step)

    step = min(1.0, 1 / math.sqrt(density @ excess**2 - (density @ excess) ** 2))
    above = np.heaviside(excess, own_share)
    not_below = np.heaviside(excess, 1 - own_share)
    if 0 < observed < greatest:
        estimate = solve(excess, 0.0, 0.0)
    else:
        estimate = solve(np.where(excess >= (observed == 0), 1.0, 0.0), 0.5, 0.0)
    step = 1 / math.sqrt(expected(excess**2, estimate) - expected(excess, estimate) ** 2)
    low = solve(above, tail, estimate - 2 * step) if observed > 0 else -math.inf
    high = solve(not_below, 1 - tail, estimate + 2 * step) if observed < greatest else math.inf
    return (
        centre + estimate,
        step,
        centre + low,
        centre + high,
        min(2 * smaller, 1),
        min(minlike, 1),
    )


def _distribution(
    log_weights: list[FloatArray], observed: int, theta: float
) -> tuple[FloatArray, FloatArray]:
    """The values of S - s that aren't negligible at this theta, and their probabilities."""
    first, density = -observed, np.ones(1)
    for weights in log_weights:
        skipped, trial = _trimmed(_tilted(weights, np.arange(len(weights), dtype=float), theta))
        also_skipped, density = _trimmed(np.convolve(density, trial))
        first += skipped + also_skipped
    return np.arange(first, first + len(density), dtype=float), density / density.sum()


def _trimmed(weights: FloatArray) -> tuple[int, FloatArray]:
    weights = weights / weights.max()
    if min(weights[0], weights[-1]) > _NEGLIGIBLE:
        return 0, weights
    kept = np.flatnonzero(weights > _NEGLIGIBLE)
    return int(kept[0]), weights[kept[0] : kept[-1] + 1]


def _tilted(log_weights: FloatArray, counts: FloatArray, theta: float) -> FloatArray:
    tilted = log_weights + theta * counts
    return np.exp(tilted - tilted.max())


def _mean(log_weights: FloatArray, theta: float) -> float:
    counts = np.arange(len(log_weights), dtype=float)
    return float(np.average(counts, weights=_tilted(log_weights, counts, theta)))


def _root(rising: Callable[[float], float], start: float, step: float) -> float:
    step = -step if rising(start) > 0 else step
    while rising(start + step) * step < 0:
        start, step = start + step, 2 * step
    return float(brentq(rising, start, start + step, xtol=1e-9))
