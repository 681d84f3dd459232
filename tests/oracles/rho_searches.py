"""The searches of `solvers` for one meta-analysis, with NumPy and SciPy."""

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from sparsemeta.core.arrays import FloatArray

_MARGIN = 1e-9


def invert_statistic(
    y: FloatArray, w: FloatArray, a: FloatArray, lowest: float, target: float, centred: bool
) -> float:
    """The root of Q*(rho) = target, or the nearer end of the range."""

    def excess(rho: float) -> float:
        weights = w / (1 + a * rho)
        return float(weights @ (y - centred * np.average(y, weights=weights)) ** 2) - target

    start = lowest * (1 - _MARGIN)
    if excess(start) <= 0:
        return lowest
    return 1.0 if excess(1.0) >= 0 else brentq(excess, start, 1.0, xtol=1e-15)


def maximise_reml(
    y: FloatArray, w: FloatArray, a: FloatArray, lowest: float, drop: float
) -> tuple[float, float, float]:
    """The highest peak of l(rho), and the outermost points at which l is `drop` below it."""

    def height(rho: FloatArray | float) -> FloatArray:
        weights = w / (1 + np.multiply.outer(rho, a))
        total = weights.sum(axis=-1)
        q = (weights * (y - (weights @ y / total)[..., None]) ** 2).sum(axis=-1)
        return (np.log(weights).sum(axis=-1) - np.log(total) - q) / 2

    grid = lowest * (1 - np.geomspace(_MARGIN, 1 - 1 / lowest, 2000))
    best = int(height(grid).argmax())
    around = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    peak = minimize_scalar(lambda rho: -height(rho), bounds=around, options={"xatol": 1e-14})
    cut = -peak.fun - drop
    first, last = np.flatnonzero(height(grid) >= cut)[[0, -1]]

    def crossing(left: int) -> float:
        return brentq(lambda rho: height(rho) - cut, grid[left], grid[left + 1], xtol=1e-15)

    low = lowest if first == 0 else crossing(first - 1)
    return peak.x, low, 1.0 if last == len(grid) - 1 else crossing(last)
