"""Each trial's log-likelihood for its own log odds ratio delta, with its level integrated out.

A curve is held as cubic pieces that match its height and slope at even knots, and goes on as a
parabola beyond them. It is concave, so its average over a normal delta suits adaptive quadrature.
"""

import math
from typing import NamedTuple

import numpy as np

from sparsemeta.core.arrays import FloatArray
from sparsemeta.estimators.one_stage.two_arms import average_arms
from sparsemeta.numerics.compiled import inlined, routine
from sparsemeta.numerics.hermite import CONTROL, COPIES, MODE_STEPS, N1, N2, TREATED, hermite_rule
from sparsemeta.numerics.lanes import WIDTH, counting_from, filled, store

_KNOTS = 5 * WIDTH
_SPAN = 7.0  # standard errors on each side of a trial's own estimate
_NODES, _WEIGHTS = np.array(sorted(hermite_rule(7).tolist())).T.copy()


class Curves(NamedTuple):
    knots: FloatArray  # for each trial, rows of heights, slopes and curvatures
    first: FloatArray
    spacing: FloatArray
    own: FloatArray  # the log odds ratio with 0.5 added to each cell
    precision: FloatArray  # of that
    copies: FloatArray
    centre: float  # their weighted mean


@routine
def curves_of(table: FloatArray, count: int, mu_sd: float) -> Curves:
    """From a table of distinct trials, whose levels are normal about zero."""
    knots, row = np.empty((count, 3, _KNOTS)), np.empty((4, count))
    first, spacing, own, precision = row[0], row[1], row[2], row[3]
    total = weighted = 0.0
    for i in range(count):
        a, c = table[TREATED, i] + 0.5, table[CONTROL, i] + 0.5
        b, d = table[N1, i] + 1 - a, table[N2, i] + 1 - c
        own[i], precision[i] = math.log(a * d / (b * c)), 1 / (1 / a + 1 / b + 1 / c + 1 / d)
        total += table[COPIES, i] * precision[i]
        weighted += table[COPIES, i] * precision[i] * own[i]
    centre = weighted / total
    for i in range(count):
        reach = _SPAN / math.sqrt(precision[i])
        first[i] = min(own[i] - reach, centre)
        spacing[i] = (max(own[i] + reach, centre) - first[i]) / (_KNOTS - 1)
        counts = (
            filled(table[TREATED, i]),
            filled(table[N1, i]),
            filled(table[CONTROL, i]),
            filled(table[N2, i]),
        )
        for j in range(0, _KNOTS, WIDTH):
            deltas = first[i] + spacing[i] * counting_from(j)
            height, slopes, information = average_arms(counts, filled(0.0), deltas, mu_sd, 0.0)
            store(knots[i], 0, j, height)
            store(knots[i], 1, j, slopes[1])
            store(knots[i], 2, j, information[3])
    return Curves(knots, first, spacing, own, precision, table[COPIES, :count], centre)


@routine
def averaged(curves: Curves, theta: float, tau: float) -> tuple[float, float, float]:
    """The log-likelihood when deltas are N(theta, tau^2), with roughly its slope and curvature."""
    knots = curves.knots
    log_mean = slopes = curvatures = 0.0
    for i in range(len(knots)):
        first, spacing, precision = curves.first[i], curves.spacing[i], curves.precision[i]
        z = tau * precision * (curves.own[i] - theta) / (1 + tau * tau * precision)
        low, high = -math.inf, math.inf
        for _ in range(MODE_STEPS):
            height, slope, bend = _at(knots, i, theta + tau * z - first, spacing)
            gradient, curvature = tau * slope - z, 1 + tau * tau * bend
            if gradient * gradient < 1e-3 * curvature:
                break
            low, high = (z, high) if gradient > 0 else (low, z)
            z += gradient / curvature
            if not low < z < high:
                z = (low + high) / 2
        top, sd, mass = height - z * z / 2, 1 / math.sqrt(curvature), 0.0
        for j in range(len(_NODES)):
            x = z + sd * _NODES[j]
            height = _at(knots, i, theta + tau * x - first, spacing)[0]
            mass += _WEIGHTS[j] * math.exp(height - x * x / 2 - top)
        log_mean += curves.copies[i] * (top + math.log(mass * sd))
        slopes += curves.copies[i] * (slope - bend * tau * gradient / curvature)
        curvatures += curves.copies[i] * bend / curvature
    return log_mean, slopes, curvatures


@inlined
def _at(knots: FloatArray, i: int, distance: float, spacing: float) -> tuple[float, float, float]:
    """A curve's height, slope and curvature at a distance from its first knot."""
    position = distance / spacing
    if not 0 < position < _KNOTS - 1:
        j = _KNOTS - 1 if position > 0 else 0
        gap, bend = distance - j * spacing, max(knots[i, 2, j], 0.0)
        slope = knots[i, 1, j]
        return knots[i, 0, j] + gap * (slope - bend * gap / 2), slope - bend * gap, bend
    j = int(position)
    x, rise = position - j, knots[i, 0, j + 1] - knots[i, 0, j]
    left, right = spacing * knots[i, 1, j], spacing * knots[i, 1, j + 1]
    square, cube = 3 * rise - 2 * left - right, left + right - 2 * rise
    height = knots[i, 0, j] + x * (left + x * (square + x * cube))
    bend = max(-(2 * square + 6 * x * cube) / spacing**2, 0.0)
    return height, (left + x * (2 * square + 3 * x * cube)) / spacing, bend
