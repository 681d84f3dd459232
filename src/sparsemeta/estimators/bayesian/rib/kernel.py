"""The two costly steps of RIB, compiled. Tests hold them to `kernel_plain`."""

import numpy as np

from sparsemeta.core.arrays import FloatArray
from sparsemeta.estimators.bayesian.rib.likelihood import (
    CLOSE_ENOUGH,
    LARGEST_LOG_RATIO,
    LONGEST_STEP,
    MAX_STEPS,
    ODDS,
    RATES,
    RISKS,
    Likelihoods,
)
from sparsemeta.numerics.compiled import inlined, kernel, routine
from sparsemeta.numerics.hermite import hermite_rule
from sparsemeta.numerics.lanes import (
    WIDTH,
    Lanes,
    at_least,
    at_most,
    filled,
    largest,
    load,
    sqrt,
    store,
    where_less,
)
from sparsemeta.numerics.vector_math import exp, log

Cells = tuple[float, float, float, float]


def at_knots(trials: Likelihoods, knots: FloatArray, tau: FloatArray, nodes: int) -> FloatArray:
    """Sum over trials of log E[likelihood(effect)] for effect ~ N(knot, tau^2), and its slope."""
    shape = knots.shape
    size = shape[1] * shape[2]
    padded = np.minimum(np.arange(size + -size % WIDTH), size - 1)
    mean = knots.reshape(-1, size).take(padded, 1)
    precision = (tau**-2).take(padded // shape[2], 1)
    columns = np.stack([trials.a, trials.b, trials.c, trials.d, *trials.crude()], axis=2)
    sums = np.zeros((2, *mean.shape))
    _add_trials(columns, trials.sign, mean, precision, hermite_rule(nodes), sums[0], sums[1])
    return sums[..., :size].reshape(2, *shape)


@kernel
def _add_trials(
    columns: FloatArray,
    sign: float,
    means: FloatArray,
    precisions: FloatArray,
    rule: FloatArray,
    values: FloatArray,
    slopes: FloatArray,
) -> None:
    """Add the terms of `at_knots` to `values` and `slopes`, as `kernel_plain` sums them."""
    for row in range(len(columns)):
        for at in range(columns.shape[1]):
            trial = columns[row, at]
            cells, y, v = (trial[0], trial[1], trial[2], trial[3]), trial[4], trial[5]
            copies = _copies(columns[row], at)
            if copies == 0 or cells[0] + cells[2] == 0 or cells[1] + cells[3] == 0:
                continue
            for first in range(0, means.shape[1], WIDTH):
                mean, precision = load(means, row, first), load(precisions, row, first)
                start = mean + (y - mean) / (1.0 + v * precision)
                value, slope = _averaged(cells, sign, mean, precision, start, rule)
                store(values, row, first, load(values, row, first) + copies * value)
                store(slopes, row, first, load(slopes, row, first) + copies * slope)


@routine
def _copies(trials: FloatArray, at: int) -> float:
    """How often a trial occurs, or 0 if it has been counted already."""
    copies = 0.0
    for other in range(len(trials)):
        same = True
        for cell in range(4):
            same &= trials[other, cell] == trials[at, cell]
        if same and other < at:
            return 0.0
        copies += same
    return copies


@inlined
def _averaged(
    cells: Cells, sign: float, mean: Lanes, precision: Lanes, here: Lanes, rule: FloatArray
) -> tuple[Lanes, Lanes]:
    low, high = filled(-1e300), filled(1e300)
    for _ in range(MAX_STEPS):
        slope, information = _slopes(cells, sign, here)
        curvature = information + precision
        step = (slope - (here - mean) * precision) / curvature
        mode, far = here + step, step * step * curvature - CLOSE_ENOUGH**2
        if not largest(far) > 0:
            break
        low, high = where_less(0.0, step, here, low), where_less(0.0, step, high, here)
        longest = at_most((high - low) * 0.5, LONGEST_STEP)
        here = where_less(0.0, far, here + at_most(at_least(step, -longest), longest), here)

    spread = 1.0 / sqrt(curvature)
    peak = mass = moment = filled(0.0)
    for place in range(len(rule)):
        effect = mode + rule[place, 0] * spread
        gap = effect - mean
        height = _log_likelihood(cells, sign, effect) - 0.5 * precision * gap * gap
        if place == 0:
            peak = height
        term = rule[place, 1] * exp(height - peak)
        mass, moment = mass + term, moment + rule[place, 0] * term
    value = peak + 0.5 * log(mass * mass * precision / curvature)
    return value, (mode - mean + spread * moment / mass) * precision


@inlined
def _log_likelihood(cells: Cells, sign: float, effect: Lanes) -> Lanes:
    a, b, c, d = cells
    effect, treated, control = _fitted(cells, sign, effect)
    of_events = a * effect + (a + c) * log(control)
    if sign == RATES:
        return of_events
    if sign == RISKS:
        return of_events + b * log(at_least(1.0 - treated, 1e-300)) + d * log(1.0 - control)
    first, second = 1.0 + treated, 1.0 + control
    profile = of_events - (a + b) * log(first) - (c + d) * log(second)
    if a + d == 0 or b + c == 0:
        return profile
    return profile + 0.5 * log(
        (a + b) * treated / (first * first) + (c + d) * control / (second * second)
    )


@inlined
def _slopes(cells: Cells, sign: float, effect: Lanes) -> tuple[Lanes, Lanes]:
    a, b, c, d = cells
    _, treated, control = _fitted(cells, sign, effect)
    n1, n2 = (a + b, c + d) if sign == ODDS else (b, d)
    first, second = 1.0 / (1.0 + sign * treated), 1.0 / (1.0 + sign * control)
    of_treated, of_control = n1 * treated * first, n2 * control * second
    slope = where_less(treated, control, a - of_treated, of_control - c)
    return slope, 1.0 / (1.0 / (of_treated * first) + 1.0 / (of_control * second))


@inlined
def _fitted(cells: Cells, sign: float, effect: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    a, b, c, d = cells
    effect = at_most(at_least(effect, -LARGEST_LOG_RATIO), LARGEST_LOG_RATIO)
    ratio, events = exp(effect), a + c
    if sign == RATES:
        control = events / (ratio * b + d)
    elif sign == ODDS:
        linear, square = ratio * (b - c) + (d - a), ratio * (b + d)
        apart = sqrt(linear * linear + 4 * events * square) + at_least(linear, -linear)
        control = where_less(0.0, linear, 2 * events, apart) / where_less(
            0.0, linear, apart, 2.0 * square
        )
    else:
        first, second = ratio * (events + b), events + d
        root = sqrt((first - second) * (first - second) + 4 * b * d * ratio)
        control = 2 * events / (first + second + root)
    return effect, ratio * control, control


@kernel
def interpolated(pieces: FloatArray, theta: FloatArray, shifts: FloatArray) -> FloatArray:
    """Each curve of cubic `pieces` at theta + shift, as (rows, taus, places, thetas)."""
    rows, taus, places = shifts.shape
    found = np.empty((rows, taus, places, theta.shape[1]))
    for row in range(rows):
        for tau in range(taus):
            curve = pieces[row, tau]
            for place in range(places):
                piece = 0
                for point in range(theta.shape[1]):
                    at = theta[row, point] + shifts[row, tau, place]
                    while piece + 1 < len(curve) and at >= curve[piece + 1, 0]:
                        piece += 1
                    x = min(max(at - curve[piece, 0], 0.0), curve[piece, 1])
                    rise = curve[piece, 3] + x * (curve[piece, 4] + x * curve[piece, 5])
                    found[row, tau, place, point] = curve[piece, 2] + x * rise
    return found
