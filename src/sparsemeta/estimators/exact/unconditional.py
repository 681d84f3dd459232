"""One trial's exact tests of a risk difference d.

The statistic is T = (x2/n2 - x1/n1 - d)/sqrt(q1 (1 - q1)/n1 + q2 (1 - q2)/n2), with
q = (x + 1/2)/(n + 1). A p-value is the largest tail probability of T over a grid of one arm's risk,
within that risk's 99.95% Clopper-Pearson interval, plus the 0.0005 that the interval leaves out.
The plain version is `plain_p_values` in tests/estimators/exact/test_tian.py.
"""

import math

import numpy as np
from scipy.special import betaincinv

from sparsemeta.core.arrays import FloatArray, IntArray
from sparsemeta.core.counts import Tables
from sparsemeta.numerics.compiled import inlined, kernel, routine

LEFT_OUT = 0.0005
RISKS = 15
_TIE = 1e-7
_NEGLIGIBLE = 1e-8  # of the likeliest count's probability


def arms_of(tables: Tables) -> FloatArray:
    """For each replicate, trial and arm, the control first: events, size and limits of the risk."""
    x, n = np.stack([tables.ci, tables.ai], axis=2), np.stack([tables.n2i, tables.n1i], axis=2)
    low = np.where(x > 0, betaincinv(x, n - x + 1, LEFT_OUT / 2), 0.0)
    high = np.where(x < n, betaincinv(x + 1, n - x, 1 - LEFT_OUT / 2), 1.0)
    return np.stack([x, n, low, high], axis=3)


@kernel
def p_values(arms: FloatArray, differences: FloatArray, own_share: float) -> FloatArray:
    """Against a greater and against a lesser difference, for each trial and difference.

    A table that ties with the observed one counts for `own_share`, which is 1/2 for mid-p.
    """
    found = np.empty((2, len(arms), len(differences)))
    for trial in range(len(arms)):
        control, treated = arms[trial, 0], arms[trial, 1]
        room = 4 * _reach(max(control[1], treated[1]))
        work, cuts = np.empty((2, room)), np.empty((room, 2, 3), dtype=np.int64)
        wider = (control[3] - control[2]) - (treated[3] - treated[2])
        for j, d in enumerate(differences):
            # The grid is on the better known risk or, between equals, the lower one.
            if wider > 1e-12 or (wider > -1e-12 and d < 0):
                lesser, greater = _tails(treated, control, -d, own_share, work, cuts)
            else:
                greater, lesser = _tails(control, treated, d, own_share, work, cuts)
            found[0, trial, j], found[1, trial, j] = greater + LEFT_OUT, lesser + LEFT_OUT
    return found


@routine
def _tails(
    one: FloatArray, two: FloatArray, d: float, own_share: float, work: FloatArray, cuts: IntArray
) -> tuple[float, float]:
    x1, n1, x2, n2 = one[0], one[1], two[0], two[1]
    low, high = max(one[2], -d), min(one[3], 1 - d)
    if low > high:
        return (1.0, 0.0) if d > 0 else (0.0, 1.0)
    t = (x2 / n2 - x1 / n1 - d) / math.sqrt(_variance(x1, n1) + _variance(x2, n2))
    weights, below = work[0], work[1]
    greater = lesser = 0.0
    ready, least = 0, _base(n1, low)
    for point in range(RISKS):
        risk = low + (high - low) * point / (RISKS - 1)
        other_risk = min(max(risk + d, 0.0), 1.0)
        base, other_base = _base(n1, risk), _base(n2, other_risk)
        first, last, mass = _binomial(n1, risk, weights, base)
        start, end, other_mass = _binomial(n2, other_risk, below[1:], other_base)
        start, end = start - other_base, end - other_base
        below[start] = 0.0
        for j in range(start, end):
            below[j + 1] += below[j]
        for i in range(max(first, ready), last):
            _cut(cuts, i - least, 0, i, n1, n2, d, t - _TIE)
            _cut(cuts, i - least, 1, i, n1, n2, d, t + _TIE)
        ready = max(ready, last)
        under = not_over = 0.0
        for i in range(first, last):
            under += weights[i - base] * _mass(cuts, i - least, 0, below, other_base, start, end)
            not_over += weights[i - base] * _mass(cuts, i - least, 1, below, other_base, start, end)
        under, not_over = under / (mass * other_mass), not_over / (mass * other_mass)
        tied = own_share * (not_over - under)
        greater, lesser = max(greater, 1 - not_over + tied), max(lesser, under + tied)
    return greater, lesser


@inlined
def _reach(n: float) -> int:
    """No count further than this from the likeliest has any weight, by Hoeffding's inequality.

    The Clopper-Pearson interval is narrower than this too, so four times it holds all counts.
    """
    return int(5 * math.sqrt(n)) + 10


@inlined
def _base(n: float, risk: float) -> int:
    """The count that the first place of a work array stands for."""
    return int(n * risk) - _reach(n)


@inlined
def _variance(x: float, n: float) -> float:
    risk = (x + 0.5) / (n + 1)
    return risk * (1 - risk) / n


@inlined
def _cut(
    cuts: IntArray, row: int, side: int, x1: int, n1: float, n2: float, d: float, t: float
) -> None:
    """Three counts of the second arm: T < t below the first, or so but for those between the rest.

    T changes sign at `zero`, and |T| < |t| between the roots of a quadratic.
    """
    zero = n2 * (x1 / n1 + d)
    bend = t * t * n2 / (n2 + 1) ** 2
    middle = bend * (n2 - 2 * zero) / (2 + 2 * bend)
    square = middle**2 + (t * n2) ** 2 * (_variance(x1, n1) + _variance(zero, n2)) / (1 + bend)
    root = math.sqrt(max(square, 0.0))
    inner, outer = (max(middle - root, 0.0), max(middle + root, 0.0))
    if t < 0:
        inner, outer = min(middle + root, 0.0), min(middle - root, 0.0)
    for place, shift in enumerate((0.0, inner, outer)):
        cuts[row, side, place] = math.floor(zero + shift) + 1


@inlined
def _mass(
    cuts: IntArray, row: int, side: int, below: FloatArray, base: int, start: int, end: int
) -> float:
    outer = below[min(max(cuts[row, side, 2] - base, start), end)]
    if cuts[row, side, 0] == cuts[row, side, 1]:
        return outer
    inner = below[min(max(cuts[row, side, 1] - base, start), end)]
    return below[min(max(cuts[row, side, 0] - base, start), end)] + outer - inner


@inlined
def _binomial(n: float, risk: float, weights: FloatArray, base: int) -> tuple[int, int, float]:
    """Fill in probabilities relative to the mode's; return their range and their sum."""
    first = last = int(min((n + 1) * risk, n))
    weights[first - base] = mass = weight = 1.0
    odds = risk / (1 - risk)
    while last < n and weight > _NEGLIGIBLE:
        weight *= odds * (n - last) / (last + 1)
        last += 1
        weights[last - base], mass = weight, mass + weight
    weight = 1.0
    while first > 0 and weight > _NEGLIGIBLE:
        weight *= first / (odds * (n - first + 1))
        first -= 1
        weights[first - base], mass = weight, mass + weight
    return first, last + 1, mass
