"""The compiled steps of MM's EM, which the converged and the as-run solver share.

The objective is the log-likelihood, the sum over trials of log(sum_j pi_j q_j^a (1 - q_j)^c) when
arms are equal. Most of EM's steps are tiny, so the terms pi_j q_j^a (1 - q_j)^c are kept and
multiplied by their change, which a short series gives.
"""

import math

import numpy as np

from sparsemeta.core.arrays import FloatArray
from sparsemeta.estimators.one_stage.mixture_fit import MOST_COMPONENTS, SAME_PROBABILITY, TINY
from sparsemeta.numerics.compiled import inlined, routine
from sparsemeta.numerics.lanes import (
    WIDTH,
    Lanes,
    at_least,
    filled,
    largest,
    load,
    store,
    total,
    where_less,
)
from sparsemeta.numerics.merging import merge_identical, padded
from sparsemeta.numerics.vector_math import exp, log

# The rows of a meta-analysis's work table, which has a column for each distinct trial. A trial's
# TERM in a component times its SCALE is its membership; times its SHARE, that of all its copies.
TREATED, CONTROL, RATIO, COPIES, SCALE, SHARE, _GROWTH, LOG_CHOOSE, TERM = range(9)
# The rows of a model, which has a column for each component: pi, q and 1 - q; their logs; the logs'
# last steps and a bound on what those do to a log term; and the expected trials and events.
WEIGHT, Q, NOT_Q, LOGS, _STEPS, _REACH, MEMBERS, IN_TREATED, IN_CONTROL = (
    0,
    1,
    2,
    3,
    6,
    9,
    10,
    11,
    12,
)

_REFRESH = 64  # steps after which the terms are computed afresh
_LARGEST_RISE = 8.0  # of a log term in a step, so that none comes back from underflow unnoticed
_SMALL, _VERY_SMALL = 0.1, 1e-3  # up to which the two series for exp are within 3e-13


@routine
def new_tables(k: int) -> tuple[FloatArray, FloatArray]:
    """Room for the work table and a model."""
    return np.empty((TERM + MOST_COMPONENTS, padded(k))), np.empty((IN_CONTROL + 1, WIDTH))


@routine
def gather(
    work: FloatArray, ai: FloatArray, ci: FloatArray, ratio: FloatArray
) -> tuple[int, int, tuple[float, float]]:
    """Take in the trials with events. Returns how many differ, how many there are, and the most
    events in a treatment and in a control arm."""
    used, most_treated, most_control = 0, 0.0, 0.0
    for i in range(len(ai)):
        work[TREATED, used], work[CONTROL, used], work[RATIO, used] = ai[i], ci[i], ratio[i]
        used += int(ai[i] + ci[i] > 0)
        most_treated, most_control = max(most_treated, ai[i]), max(most_control, ci[i])
    return merge_identical(work, COPIES, used), used, (most_treated, most_control)


@routine
def start(model: FloatArray, count: int, lowest: float, highest: float) -> None:
    for row in range(len(model)):
        store(model, row, 0, filled(0.0))
    for j in range(count):
        q = highest if j == count - 1 else lowest + j * (highest - lowest) / count
        model[WEIGHT, j], model[Q, j], model[NOT_Q, j] = 1 / count, q, 1 - q
    _take_logs(model, (0.0, 0.0))


@routine
def keep(model: FloatArray, count: int, kept: FloatArray) -> bool:
    """Copy out a fitted model, and say whether it has twins."""
    twins = False
    for j in range(count):
        for row in range(LOGS):
            kept[row, j] = model[row, j]
        twins |= j > 0 and abs(model[Q, j] - model[Q, j - 1]) < SAME_PROBABILITY
    return twins


@routine
def expect(work: FloatArray, size: int, equal_arms: bool, model: FloatArray, count: int) -> float:
    """Compute the terms afresh, and return the log-likelihood, up to a constant."""
    likelihood = filled(0.0)
    for i in range(0, size, WIDTH):
        treated, control = load(work, TREATED, i), load(work, CONTROL, i)
        peak = filled(-math.inf)
        for j in range(count):
            joint = model[LOGS, j] + treated * model[LOGS + Q, j] + control * model[LOGS + NOT_Q, j]
            if not equal_arms:
                scale = load(work, RATIO, i) * model[Q, j] + model[NOT_Q, j]
                joint -= (treated + control) * log(scale)
            store(work, TERM + j, i, joint)
            peak = at_least(peak, joint)
        density = filled(0.0)
        for j in range(count):
            term = exp(load(work, TERM + j, i) - peak)
            store(work, TERM + j, i, term)
            density += term
        _normalise(work, i, density)
        likelihood += load(work, COPIES, i) * (peak + log(density))
    return total(likelihood)


@inlined
def expect_again(
    work: FloatArray,
    size: int,
    most: tuple[float, float],
    equal_arms: bool,
    model: FloatArray,
    count: int,
    step: int,
    likelihood: float,
) -> tuple[float, float]:
    """Follow a change of the model. Returns the log-likelihood and its change.

    Step 0 is computed afresh, so it may follow a change to the terms too.
    """
    rise = _take_logs(model, most)
    if equal_arms and step % _REFRESH > 0 and rise < _LARGEST_RISE:
        change = _nudge(work, size, model, count)
        return likelihood + change, change
    following = expect(work, size, equal_arms, model, count)
    return following, following - likelihood


@inlined
def add_up(work: FloatArray, size: int, model: FloatArray, count: int) -> None:
    """Each component's expected trials, and its expected events in each arm."""
    for j in range(count):
        members = in_treated = in_control = filled(0.0)
        for i in range(0, size, WIDTH):
            membership = load(work, TERM + j, i) * load(work, SHARE, i)
            members += membership
            in_treated += membership * load(work, TREATED, i)
            in_control += membership * load(work, CONTROL, i)
        model[MEMBERS, j] = total(members)
        model[IN_TREATED, j], model[IN_CONTROL, j] = total(in_treated), total(in_control)


@inlined
def maximise(model: FloatArray, trials: int) -> None:
    """The model that the sums call for. An empty component stays where it is."""
    treated, control = load(model, IN_TREATED, 0), load(model, IN_CONTROL, 0)
    events = treated + control
    store(model, WEIGHT, 0, load(model, MEMBERS, 0) / trials)
    store(model, Q, 0, where_less(-events, 0.0, treated / events, load(model, Q, 0)))
    store(model, NOT_Q, 0, where_less(-events, 0.0, control / events, load(model, NOT_Q, 0)))


@inlined
def _take_logs(model: FloatArray, most: tuple[float, float]) -> float:
    """Returns a bound on the rise of any log term since the logs were last taken."""
    reach = rise = filled(0.0)
    for row, power in (WEIGHT, 1.0), (Q, most[0]), (NOT_Q, most[1]):
        logs = log(at_least(load(model, row, 0), TINY))
        step = logs - load(model, LOGS + row, 0)
        store(model, LOGS + row, 0, logs)
        store(model, _STEPS + row, 0, step)
        reach, rise = reach + power * at_least(step, -step), rise + power * at_least(step, 0.0)
    store(model, _REACH, 0, reach)
    return largest(rise)


@inlined
def _nudge(work: FloatArray, size: int, model: FloatArray, count: int) -> float:
    """Multiply each term by its change, and return the change of the log-likelihood."""
    change = error = filled(0.0)
    for i in range(0, size, WIDTH):
        treated, control = load(work, TREATED, i), load(work, CONTROL, i)
        density = filled(0.0)
        for j in range(count):
            x = model[_STEPS, j] + treated * model[_STEPS + Q, j]
            x += control * model[_STEPS + NOT_Q, j]
            term = load(work, TERM + j, i) * _exp_within(x, model[_REACH, j])
            store(work, TERM + j, i, term)
            density += term
        growth = density * load(work, SCALE, i)
        store(work, _GROWTH, i, growth)
        _normalise(work, i, density)
        u = growth - 1.0
        gain, square = load(work, COPIES, i) * u, u * u
        change += gain * (1.0 + u * (u * (1 / 3) - 1 / 2))
        error += gain * u * square
    if total(error) > 1e-13:  # the series for log(1 + u) is too short
        change = filled(0.0)
        for i in range(0, size, WIDTH):
            change += load(work, COPIES, i) * log(load(work, _GROWTH, i))
    return total(change)


@inlined
def _exp_within(x: Lanes, bound: float) -> Lanes:
    if bound < _VERY_SMALL:
        return 1.0 + x * (1.0 + x * (1 / 2 + x * (1 / 6)))
    if bound < _SMALL:
        tail = 1 / 24 + x * (1 / 120 + x * (1 / 720 + x * (1 / 5040)))
        return 1.0 + x * (1.0 + x * (1 / 2 + x * (1 / 6 + x * tail)))
    return exp(x)


@inlined
def _normalise(work: FloatArray, i: int, density: Lanes) -> None:
    scale = 1.0 / density
    store(work, SCALE, i, scale)
    store(work, SHARE, i, scale * load(work, COPIES, i))
