"""Compiled searches for rho, between the model's lower bound and 1.

With w*_j = w_j/(1 + a_j rho) and m their weighted mean of y:

    Q*(rho) = sum w*_j (y_j - m)^2
    2 l(rho) = -Q*(rho) - log sum w*_j - sum log(1 + a_j rho)

A search that fails returns NaN.
"""

import math

import numpy as np

from sparsemeta.core.arrays import FloatArray
from sparsemeta.numerics.compiled import kernel, routine

_MARGIN = 1e-9  # the largest arm's design effect at the point that stands in for the lower bound
_TOLERANCE = 1e-10
_MAX_STEPS = 200
_MAX_GRID = 128
_APART = 64  # numbers, which is more than a vectorised loop takes in one step


@routine
def _scratch(size: int) -> FloatArray:
    """An array with no other close by.

    A compiled loop turns scalar if its arrays lie close, and then rounds its sums differently. So
    the last digit would depend on where memory happened to be allocated.
    """
    return np.empty(size + 2 * _APART)[_APART : _APART + size]


@kernel
def invert_statistic(
    y: FloatArray,
    w: FloatArray,
    a: FloatArray,
    lowest: FloatArray,
    targets: FloatArray,
    centred: bool,
) -> FloatArray:
    """Solve Q*(rho) = target for (targets, replicates) values; m is 0 unless `centred`."""
    roots = np.empty(targets.shape)
    weights = _scratch(y.shape[1])
    for r in range(len(y)):
        for t in range(len(targets)):
            roots[t, r] = _invert(y[r], w[r], a[r], lowest[r], targets[t, r], centred, weights)
    return roots


@routine
def _invert(
    y: FloatArray,
    w: FloatArray,
    a: FloatArray,
    lowest: float,
    target: float,
    centred: bool,
    weights: FloatArray,
) -> float:
    """Newton's method on 1/Q*, which is concave and nearly straight, so it needs no bracket."""
    start, rho = lowest * (1 - _MARGIN), 0.0
    for _ in range(_MAX_STEPS):
        q, fall, _ = _statistic(y, w, a, rho, centred, weights)
        if q <= target and (rho == start or fall == 0):
            return lowest
        if q >= target and rho == 1:
            return 1.0
        step = q * (q - target) / (target * fall)
        if math.isnan(step):
            break
        if abs(q - target) < _TOLERANCE * target or abs(step) < 1e-15 * abs(rho):
            return rho
        rho = min(max(rho + step, start), 1.0)
    return math.nan


@routine
def _statistic(
    y: FloatArray, w: FloatArray, a: FloatArray, rho: float, centred: bool, shrink: FloatArray
) -> tuple[float, float, float]:
    """Q*, minus its derivative, and sum w*. Leaves 1/(1 + a rho) in `shrink`."""
    total = weighted = 0.0
    for j in range(len(y)):
        shrink[j] = 1 / (1 + a[j] * rho)
        total += w[j] * shrink[j]
        weighted += w[j] * shrink[j] * y[j]
    mean = weighted / total if centred else 0.0
    q = fall = 0.0
    for j in range(len(y)):
        term = w[j] * shrink[j] * (y[j] - mean) ** 2
        q += term
        fall += term * a[j] * shrink[j]
    return q, fall, total


@kernel
def maximise_reml(
    y: FloatArray, w: FloatArray, a: FloatArray, lowest: FloatArray, drop: float
) -> FloatArray:
    """The highest peak of l(rho), and the outermost points at which l is `drop` below it."""
    found = np.empty((3, len(y)))
    shrink = _scratch(y.shape[1])
    grid, heights = np.empty(_MAX_GRID), np.empty(_MAX_GRID)
    for r in range(len(y)):
        data = (y[r], w[r], a[r], shrink)
        size = _lay_grid(lowest[r], grid)
        rho, top, previous = lowest[r], -math.inf, 0.0
        for i in range(size):
            heights[i], slope = _likelihood(data, grid[i])
            if (i == 0 and slope <= 0) or (i == size - 1 and slope > 0):
                if heights[i] > top:
                    rho, top = (lowest[r] if i == 0 else 1.0), heights[i]
            elif previous > 0 >= slope:
                peak = _crossing(data, grid[i - 1], previous, grid[i], slope, math.nan)
                height = _likelihood(data, peak)[0]
                if not height <= top:
                    rho, top = peak, height
            previous = slope
        inside = max(rho, grid[0])
        found[0, r] = rho
        found[1, r] = _limit(data, grid, heights, 0, 1, size, inside, top, drop, lowest[r])
        found[2, r] = _limit(data, grid, heights, size - 1, -1, size, inside, top, drop, 1.0)
    return found


Trials = tuple[FloatArray, FloatArray, FloatArray, FloatArray]  # y, w, a and scratch space


@routine
def _lay_grid(lowest: float, grid: FloatArray) -> int:
    """Points from the bound to 1, between which the largest arm's design effect doubles."""
    grid[0] = lowest * (1 - _MARGIN)
    size, design_effect = 1, max(-lowest / 8, 100 * _MARGIN)
    while lowest * (1 - design_effect) < 1 and size < len(grid) - 1:
        grid[size] = lowest * (1 - design_effect)
        size, design_effect = size + 1, 2 * design_effect
    grid[size] = 1.0
    return size + 1


@routine
def _likelihood(data: Trials, rho: float) -> tuple[float, float]:
    """l(rho) and its derivative."""
    y, w, a, shrink = data
    q, fall, total = _statistic(y, w, a, rho, True, shrink)
    heaviest = 0
    for j in range(len(y)):
        if w[j] * shrink[j] > w[heaviest] * shrink[heaviest]:
            heaviest = j
    logs, product, expected, others = 0.0, 1 / total, 0.0, 0.0
    for j in range(len(y)):
        product *= shrink[j]
        if not 1e-200 < product < 1e200:
            logs, product = logs + math.log(product), 1.0
        if j != heaviest:
            others += w[j] * shrink[j]
            expected += a[j] * shrink[j] * (total - w[j] * shrink[j])
    # Near the bound one trial has nearly all the weight, and the rest is lost in the total.
    expected += a[heaviest] * shrink[heaviest] * others
    return (logs + math.log(product) - q) / 2, (fall - expected / total) / 2


@routine
def _limit(
    data: Trials,
    grid: FloatArray,
    heights: FloatArray,
    end: int,
    inwards: int,
    size: int,
    peak: float,
    top: float,
    drop: float,
    edge: float,
) -> float:
    """Walk from one end of the grid towards the peak, to where l first exceeds top - drop."""
    cut = top - drop
    if heights[end] >= cut:
        return edge
    i = end + inwards
    while 0 <= i < size and (peak - grid[i]) * inwards > 0 and heights[i] < cut:
        i += inwards
    outer = i - inwards
    if 0 <= i < size and (peak - grid[i]) * inwards > 0:
        return _crossing(data, grid[outer], heights[outer] - cut, grid[i], heights[i] - cut, cut)
    return _crossing(data, grid[outer], heights[outer] - cut, peak, drop, cut)


@routine
def _crossing(data: Trials, x0: float, f0: float, x1: float, f1: float, cut: float) -> float:
    """Where l equals `cut` or, if that is NaN, where l is flat (Anderson and Bjorck 1973)."""
    width = abs(x1 - x0)
    for _ in range(_MAX_STEPS):
        if f1 == 0 or abs(x1 - x0) <= _TOLERANCE * width + 1e-15 * abs(x1):
            return x1
        x = x1 - f1 * (x1 - x0) / (f1 - f0)
        if not min(x0, x1) < x < max(x0, x1):
            x = (x0 + x1) / 2
        height, slope = _likelihood(data, x)
        f = slope if math.isnan(cut) else height - cut
        if abs(f) * (width if math.isnan(cut) else 1.0) < _TOLERANCE:
            return x
        if (f > 0) == (f1 > 0):
            f0 *= 1 - f / f1 if f / f1 < 1 else 0.5
        else:
            x0, f0 = x1, f1
        x1, f1 = x, f
    return math.nan
