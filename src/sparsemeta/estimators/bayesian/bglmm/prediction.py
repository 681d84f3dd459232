"""From BGLMM's posterior to the chance of a benefit, and to the effect in a new trial."""

import math

import numpy as np

from sparsemeta.core.arrays import FloatArray
from sparsemeta.numerics.compiled import routine
from sparsemeta.numerics.log_densities import POINTS, SHIFT, STRETCH, TABLE, WEIGHT

_SLICES = 16
_FIRST, _SPACING = POINTS, POINTS + 1


@routine
def share_below(tables: FloatArray, parts: FloatArray, at: float) -> float:
    below = total = 0.0
    for part in parts:
        table = tables[int(part[TABLE])]
        position = ((at - part[SHIFT]) / part[STRETCH] - table[_FIRST]) / table[_SPACING]
        position = min(max(position, 0.0), POINTS - 1.0)
        point = min(int(position), POINTS - 2)
        rise = (position - point) * (table[point + 1] - table[point])
        below, total = below + part[WEIGHT] * (table[point] + rise), total + part[WEIGHT]
    return below / total


@routine
def widened_slices(tables: FloatArray, parts: FloatArray, taus: FloatArray) -> FloatArray:
    """Weights, means and variances of normals whose mixture is theta + tau z.

    Each tau's table is cut into slices, and a slice stands for itself in all that tau's parts.
    """
    sums = np.zeros((len(taus), 6))
    for part in parts:
        row, shift, stretch = int(part[TABLE]), part[SHIFT], part[STRETCH]
        for at, term in enumerate((1.0, shift, stretch, shift**2, shift * stretch, stretch**2)):
            sums[row, at] += part[WEIGHT] * term
    normals, used = np.empty((len(taus) * _SLICES, 3)), 0
    for row in range(len(taus)):
        weight, table, each = sums[row, 0], tables[row], POINTS // _SLICES
        for first in range(0, POINTS if weight > 0 else 0, each):
            mass = x = xx = 0.0
            for point in range(first, min(first + each, POINTS - 1)):
                share = table[point + 1] - table[point]
                value = table[_FIRST] + (point + 0.5) * table[_SPACING]
                mass, x, xx = mass + share, x + share * value, xx + share * value**2
            if mass > 1e-9:
                mean = (sums[row, 1] + sums[row, 2] * x / mass) / weight
                square = (sums[row, 3] + (2 * sums[row, 4] * x + sums[row, 5] * xx) / mass) / weight
                normals[used, 0], normals[used, 1] = weight * mass, mean
                normals[used, 2] = max(square - mean**2, 0.0) + taus[row] ** 2
                used += 1
    return normals[:used]


@routine
def normal_mixture_quantile(normals: FloatArray, probability: float) -> float:
    """By bisection, then a straight line through the last bracket."""
    low, high, total = math.inf, -math.inf, 0.0
    for normal in normals:
        reach = 6 * math.sqrt(normal[2])
        low, high = min(low, normal[1] - reach), max(high, normal[1] + reach)
        total += normal[0]
    at_low, at_high = 0.0, 1.0
    while at_high - at_low > 0.1 * min(probability, 1 - probability) and high - low > 1e-9:
        middle, below = (low + high) / 2, 0.0
        for normal in normals:
            below += normal[0] * math.erfc((normal[1] - middle) / math.sqrt(2 * normal[2]))
        below /= 2 * total
        if below < probability:
            low, at_low = middle, below
        else:
            high, at_high = middle, below
    return low + (high - low) * (probability - at_low) / (at_high - at_low)
