"""Estimators of tau2 that solve an equation in the weights w = 1/(v + tau2) (Martin 2020, Ch. 2).

With r the residuals about the weighted mean, each sets an excess to zero:

    PM      sum(w r^2) - (k - 1)
    ML      sum(w^2 r^2) - sum(w)
    REML    sum(w^2 r^2) - sum(w) + sum(w^2)/sum(w)
    AREML   sum(w^2 r^2) k/(k - 1) - sum(w)

The excess is scanned upwards from tau2 = 0, and each fall through zero is a solution. A likelihood
can have two peaks, so ML and REML keep the highest. PM and AREML take the first.
"""

import math
from collections.abc import Callable

import numpy as np

from sparsemeta.core.arrays import FloatArray, row_dot
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.numerics.compiled import inlined, kernel, routine
from sparsemeta.numerics.lanes import WIDTH, Lanes, counting_from, filled, lane, total, where_less
from sparsemeta.numerics.vector_math import exp

PM, ML, REML, AREML = range(4)
SCAN_STEP = 0.25  # in log(smallest v + tau2)

# Takes the effects about their fixed-effect mean, their variances and the equation. Gives tau2.
Solver = Callable[[FloatArray, FloatArray, int], FloatArray]

_SCAN_ROUNDS = 100  # reaches 1e86 times the smallest variance
_NARROWINGS = 5  # each by a factor of 9; interpolating then leaves about 1e-11


def paule_mandel(batch: Batch) -> Fit:
    """The tau2 at which the generalised Q equals its mean, k - 1."""
    return fit_with(_solve_each, batch, PM)


def maximum_likelihood(batch: Batch) -> Fit:
    """The global maximum of the normal likelihood."""
    return fit_with(_solve_each, batch, ML)


def restricted_maximum_likelihood(batch: Batch) -> Fit:
    """The global maximum of the restricted likelihood."""
    return fit_with(_solve_each, batch, REML)


def approximate_reml(batch: Batch) -> Fit:
    """Morris's equation, whose iteration from zero ends at its first solution."""
    return fit_with(_solve_each, batch, AREML)


def bayes_modal(batch: Batch) -> Fit:
    """(t/2 + sqrt(t^2/4 + V))^2, for t^2 the ML estimate and V = 2/sum(w^2) its variance."""
    return mode_from(maximum_likelihood(batch).tau2, batch)


def mode_from(tau2: FloatArray, batch: Batch) -> Fit:
    weights = batch.effects.weights_at(tau2)
    variance = 2 / row_dot(weights, weights)
    return Fit.of(tau2=(np.sqrt(tau2) / 2 + np.sqrt(tau2 / 4 + variance)) ** 2)


def fit_with(solver: Solver, batch: Batch, equation: int) -> Fit:
    effects = batch.effects
    return Fit.of(tau2=solver(effects.y - effects.fixed_mean[:, None], effects.v, equation))


@kernel
def _solve_each(y: FloatArray, v: FloatArray, equation: int) -> FloatArray:
    """The tau2 that solves Q = k - 1 or Morris's equation, or maximises the normal likelihood or
    the restricted one."""
    tau2 = np.empty(len(y))
    for replicate in range(len(y)):
        tau2[replicate] = _solve(y[replicate], v[replicate], equation)
    return tau2


@inlined
def _solve(y: FloatArray, v: FloatArray, equation: int) -> float:
    smallest = math.inf
    for variance in v:
        smallest = min(smallest, variance)
    best = math.nan
    below, excess_below = 0.0, math.inf
    for scan in range(_SCAN_ROUNDS):
        tau2 = smallest * (exp(SCAN_STEP * counting_from(scan * WIDTH)) - 1.0)
        excess, q, trace = _excess(y, v, tau2, equation)
        for j in range(WIDTH):
            here, excess_here = lane(tau2, j), lane(excess, j)
            if excess_below > 0 >= excess_here:
                root = _narrow(y, v, equation, below, excess_below, here, excess_here)
                if equation in (PM, AREML):
                    return root
                if math.isnan(best) or _deviance(y, v, root, equation) < _deviance(
                    y, v, best, equation
                ):
                    best = root
            below, excess_below = here, excess_here
        # sum(w^2 r^2) is at most Q/(smallest + tau2). Q only falls and the bound below only
        # rises, so once this holds the likelihood falls for good.
        if not math.isnan(best) and lane(q - (smallest + tau2) * trace, WIDTH - 1) < 0:
            return best
    return math.nan


@routine
def _excess(y: FloatArray, v: FloatArray, tau2: Lanes, equation: int) -> tuple[Lanes, Lanes, Lanes]:
    """The excess at eight values of tau2, then Q, and the term that the excess subtracts."""
    k = len(y)
    w = wy = wyy = ww = wwy = wwyy = filled(0.0)
    for i in range(k):
        weight = 1.0 / (v[i] + tau2)
        weighted = weight * y[i]
        w, wy, wyy = w + weight, wy + weighted, wyy + weighted * y[i]
        ww, wwy, wwyy = ww + weight * weight, wwy + weight * weighted, wwyy + weighted * weighted
    mean = wy / w
    q = wyy - mean * wy
    if equation == PM:
        return q - (k - 1), q, filled(k - 1)
    scatter = wwyy - mean * (2.0 * wwy - mean * ww)
    trace = w - ww / w if equation == REML else w
    return scatter * (k / (k - 1) if equation == AREML else 1.0) - trace, q, trace


@routine
def _narrow(
    y: FloatArray,
    v: FloatArray,
    equation: int,
    low: float,
    excess_low: float,
    high: float,
    excess_high: float,
) -> float:
    """The solution between a positive excess at `low` and none at `high`."""
    if high == 0:
        return 0.0
    for _ in range(_NARROWINGS):
        tau2 = low + (high - low) / (WIDTH + 1) * counting_from(1)
        excess = _excess(y, v, tau2, equation)[0]
        positive = int(total(where_less(-excess, 0.0, 1.0, 0.0)))
        if positive > 0:
            low, excess_low = lane(tau2, positive - 1), lane(excess, positive - 1)
        if positive < WIDTH:
            high, excess_high = lane(tau2, positive), lane(excess, positive)
    if not excess_low > 0 >= excess_high:  # rounding error has blurred the crossing
        return (low + high) / 2
    return low + (high - low) * excess_low / (excess_low - excess_high)


@routine
def _deviance(y: FloatArray, v: FloatArray, tau2: float, equation: int) -> float:
    w = wy = deviance = 0.0
    for i in range(len(y)):
        weight = 1 / (v[i] + tau2)
        w, wy = w + weight, wy + weight * y[i]
        deviance += weight * y[i] ** 2 - math.log(weight)
    return deviance - wy**2 / w + (math.log(w) if equation == REML else 0.0)
