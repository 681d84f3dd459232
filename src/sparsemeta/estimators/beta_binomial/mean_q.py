"""The mean of Cochran's Q for log odds ratios under homogeneity, with any continuity correction.

Let w_j be trial j's estimated weight and D_j the error of its log odds ratio, with W = sum w and
S = sum w D. Then E(Q) = sum E[w D^2] - E[S^2/W]. Each trial's expectations are sums over its two
binomials, given that the correction keeps the trial. Unlike an expansion in 1/n, this stays
positive and accurate however sparse the tables are.

Writing 1/W as the integral of exp(-t W) separates the trials:

    L_j = E[exp(-t w)],  A_j = E[w D exp(-t w)]/L_j,  B_j = E[w^2 D^2 exp(-t w)]/L_j
    E[S^2/W] = integral over t > 0 of prod(L_j) (sum B_j + (sum A_j)^2 - sum A_j^2)

Where W varies little, three terms of the series of 1/W about its mean serve as well, and cost less.
"""

import math

import numpy as np
from scipy.special import gammaln

from sparsemeta.core.arrays import BoolArray, FloatArray, IntArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.options import Options
from sparsemeta.numerics.compiled import inlined, kernel, routine
from sparsemeta.numerics.lanes import (
    WIDTH,
    Lanes,
    counting_from,
    filled,
    lane,
    load,
    store,
    total,
    where_less,
)
from sparsemeta.numerics.vector_math import exp, log

_STEADY = 1e-4  # the series serves if Var(W)/E(W)^2 is under this times (sum E[w D^2])^2
_FIRST_NODE, _STEP, _MOST_BLOCKS = -1.9, 0.7, 8
_NEGLIGIBLE = 4e-6  # of a probability, relative to that of the likeliest table without a zero
_MAX_OUTCOMES = 64
_LOG_FACTORIALS = gammaln(np.arange(1, 4097))

# An arm has no events, some, or only events. Each kind of each arm has these four rows in `arms`.
_NONE, _SOME, _ALL = range(3)
_MASS, _EVENTS, _ERROR, _VARIANCE = range(4)

Trial = tuple[float, float, float, float]  # n1, p1, n2, p2
Room = tuple[FloatArray, IntArray, FloatArray]  # arms, their numbers of outcomes, and tables


def mean_q(
    n1: FloatArray, p1: FloatArray, n2: FloatArray, p2: FloatArray, options: Options
) -> FloatArray:
    """E(Q) for each row of arm sizes and risks; a row's trials must share one odds ratio."""
    p1, p2 = (np.clip(p, 1e-12, 1 - 1e-12) for p in (p1, p2))
    return _mean_q(n1, p1, n2, p2, *_ask_the_correction(n1, p1, n2, p2, options))


def _ask_the_correction(
    n1: FloatArray, p1: FloatArray, n2: FloatArray, p2: FloatArray, options: Options
) -> tuple[FloatArray, BoolArray]:
    """For each trial's nine kinds of table, what each cell gains and whether the table is kept.

    The one kind without a zero has the common odds ratio, so `empirical` pulls towards that.
    """
    if options.correction_name in ("half", "always"):  # these treat all trials alike
        n1, p1, n2, p2 = np.array([[2.0], [0.5], [2.0], [0.5]])
    n1, p1, n2, p2 = (values.reshape(-1, 1) for values in (n1, p1, n2, p2))
    treated, control = (np.hstack([0 * n, n * p, n]) for n, p in ((n1, p1), (n2, p2)))
    raw = Tables.of(np.repeat(treated, 3, axis=1), n1, np.tile(control, 3), n2)
    batch = Batch(raw, options)
    gains = [getattr(batch.corrected, x) - getattr(raw, x) for x in ("ai", "bi", "ci", "di")]
    return np.stack(gains, axis=-1), batch.kept_effects


@kernel
def _mean_q(
    n1: FloatArray,
    p1: FloatArray,
    n2: FloatArray,
    p2: FloatArray,
    gains: FloatArray,
    kept: BoolArray,
) -> FloatArray:
    replicates, k = n1.shape
    means, moments = np.empty(replicates), np.empty(9)
    longest = _MAX_OUTCOMES + 2 * WIDTH
    tables = np.empty((3, longest**2))
    room = (np.empty((24, longest)), np.empty(6, np.int64), tables)
    for r in range(replicates):
        moments[:] = 0.0
        for j in range(k):
            trial, row = (n1[r, j], p1[r, j], n2[r, j], p2[r, j]), (r * k + j) % len(gains)
            _add_moments(tables, _list_tables(trial, gains, kept, row, room), moments)
        squares, s, w = moments[0], moments[1], moments[2]
        # Q is the same if every D moves by one amount, and this one gives S a mean of zero.
        centre = s / w
        means[r] = squares - centre * s
        if moments[5] / w**2 < _STEADY * squares**2:
            means[r] -= _series(moments)
            continue
        for block in range(_MOST_BLOCKS):
            # The trapezoid rule in u, with t = exp(u - exp(-u))/E(W).
            u = _FIRST_NODE + _STEP * counting_from(block * WIDTH)
            times = exp(u - exp(-u)) / w
            product, shift, spread = filled(1.0), filled(0.0), filled(0.0)
            for j in range(k):
                trial, row = (n1[r, j], p1[r, j], n2[r, j], p2[r, j]), (r * k + j) % len(gains)
                count = _list_tables(trial, gains, kept, row, room)
                transform, a, b = _transforms(tables, count, times, centre)
                product, shift, spread = product * transform, shift + a, spread + b - a * a
            widths = _STEP * times * (1.0 + exp(-u))
            means[r] -= total(widths * product * (spread + shift * shift))
            if not lane(product, WIDTH - 1) > 100 * _NEGLIGIBLE:
                break
    return means


@inlined
def _transforms(
    tables: FloatArray, count: int, times: Lanes, centre: float
) -> tuple[Lanes, Lanes, Lanes]:
    """A trial's L, A and B at each of the times."""
    mass, transform, first, second = 0.0, filled(1e-300), filled(0.0), filled(0.0)
    for i in range(count):
        if tables[0, i] > 0:
            term = tables[0, i] * exp(-tables[1, i] * times)
            score = tables[1, i] * (tables[2, i] - centre)
            mass, transform = mass + tables[0, i], transform + term
            first, second = first + term * score, second + term * score**2
    return transform / mass, first / transform, second / transform


@inlined
def _series(moments: FloatArray) -> float:
    """E[T^2/W] for T = S - W E(S)/E(W). Names such as `ttw` are joint cumulants."""
    _, s, w, ss, sw, ww, ssw, sww, www = moments
    centre = s / w
    tt, tw = ss - 2 * centre * sw + centre**2 * ww, sw - centre * ww
    ttw = ssw - 2 * centre * sww + centre**2 * www
    return tt / w - ttw / w**2 + (tt * ww + 2 * tw**2) / w**3


@routine
def _add_moments(tables: FloatArray, count: int, moments: FloatArray) -> None:
    """Add a trial's E[w D^2], and the joint cumulants of s = w D and w, to those of the sums."""
    mass = squares = s = w = ss = sw = ww = ssw = sww = www = 0.0
    for i in range(count):
        weight, error = tables[1, i], tables[2, i]
        once = tables[0, i] * weight
        twice, scored = once * weight, once * error
        crossed, score = scored * weight, weight * error
        mass, w, ww, www = mass + tables[0, i], w + once, ww + twice, www + twice * weight
        s, sw, sww = s + scored, sw + crossed, sww + twice * score
        squares, ss = squares + scored * error, ss + scored * score
        ssw += crossed * score
    s, w = s / mass, w / mass
    ss, sw, ww = ss / mass - s * s, sw / mass - s * w, ww / mass - w * w
    ssw = ssw / mass - w * ss - 2 * s * sw - s * s * w
    sww = sww / mass - s * ww - 2 * w * sw - s * w * w
    www = www / mass - 3 * w * ww - w**3
    for i, value in enumerate((squares / mass, s, w, ss, sw, ww, ssw, sww, www)):
        moments[i] += value


@routine
def _list_tables(trial: Trial, gains: FloatArray, kept: BoolArray, row: int, room: Room) -> int:
    """Put the mass, w and D of a trial's likely tables in `tables`, and return their number."""
    (n1, p1, n2, p2), (arms, counts, tables) = trial, room
    sizes, risks = (n1, n2), (p1, p2)
    logits = math.log(p1 / (1 - p1)), math.log(p2 / (1 - p2))
    for arm in range(2):
        _list_outcomes(sizes[arm], risks[arm], logits[arm], arms, counts, 3 * arm)
    count = 0
    for kind in range(9):
        one, other = kind // 3, 3 + kind % 3
        if not (counts[one] and counts[other] and kept[row, kind]):
            continue
        for arm, own in enumerate((one, other)):
            for start in range(0, counts[own], WIDTH):
                events = load(arms, 4 * own + _EVENTS, start)
                hits = events + gains[row, kind, 2 * arm]
                misses = sizes[arm] - events + gains[row, kind, 2 * arm + 1]
                store(arms, 4 * own + _ERROR, start, log(hits / misses) - logits[arm])
                store(arms, 4 * own + _VARIANCE, start, (hits + misses) / (hits * misses))
        sign = 1.0
        if counts[one] > counts[other]:  # the lanes run along the longer list
            one, other, sign = other, one, -1.0
        for start in range(0, counts[other], WIDTH):
            masses = load(arms, 4 * other + _MASS, start)
            errors = sign * load(arms, 4 * other + _ERROR, start)
            variances = load(arms, 4 * other + _VARIANCE, start)
            for i in range(counts[one]):
                if arms[4 * one + _MASS, i] * arms[4 * other + _MASS, start] < _NEGLIGIBLE:
                    break
                mass = arms[4 * one + _MASS, i] * masses
                store(tables, 0, count, where_less(mass, _NEGLIGIBLE, 0.0, mass))
                store(tables, 1, count, 1.0 / (arms[4 * one + _VARIANCE, i] + variances))
                store(tables, 2, count, sign * arms[4 * one + _ERROR, i] - errors)
                count += WIDTH
    return count


@inlined
def _list_outcomes(
    n: float, p: float, logit: float, arms: FloatArray, counts: IntArray, arm: int
) -> None:
    """List an arm's likely outcomes, each kind in order of falling mass.

    A wide binomial is smooth, so that a sum over every few counts is as good as one over all.
    """
    mode, spread = max(min(np.floor((n + 1) * p), n - 1), 1.0), math.sqrt(n * p * (1 - p))
    stride = 1.0 if spread < 3 else np.floor(1.1 * spread - 0.8)
    at_mode = _log_factorial(mode) + _log_factorial(n - mode)
    for kind in range(3):
        counts[arm + kind] = 0
    above, below, log_above = mode, mode - stride, 0.0
    log_below = _log_mass(below, n, mode, at_mode, logit)
    while max(log_above, log_below) > math.log(_NEGLIGIBLE) and counts[arm + _SOME] < _MAX_OUTCOMES:
        if log_above >= log_below:
            x, log_mass, above = above, log_above, above + stride
            log_above = _log_mass(above, n, mode, at_mode, logit)
        else:
            x, log_mass, below = below, log_below, below - stride
            log_below = _log_mass(below, n, mode, at_mode, logit)
        kind = arm + (_NONE if x == 0 else _ALL if x == n else _SOME)
        arms[4 * kind + _MASS, counts[kind]], arms[4 * kind + _EVENTS, counts[kind]] = log_mass, x
        counts[kind] += 1
    for kind in range(arm, arm + 3):
        store(arms, 4 * kind + _MASS, counts[kind], filled(-math.inf))
        store(arms, 4 * kind + _EVENTS, counts[kind], filled(n / 2))
        for start in range(0, counts[kind], WIDTH):
            store(arms, 4 * kind + _MASS, start, exp(load(arms, 4 * kind + _MASS, start)))


@inlined
def _log_mass(x: float, n: float, mode: float, at_mode: float, logit: float) -> float:
    if not 0 <= x <= n:
        return -math.inf
    return at_mode - _log_factorial(x) - _log_factorial(n - x) + (x - mode) * logit


@inlined
def _log_factorial(x: float) -> float:
    return _LOG_FACTORIALS[np.uint32(x)] if x < len(_LOG_FACTORIALS) else math.lgamma(x + 1)
