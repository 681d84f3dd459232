"""MM as the thesis ran it. It departs from `one_stage.mixture_fit` thus:

- The arms are always taken as equal.
- The densities are multiplied before the log is taken. Two zero likelihoods in a row are a failure.
  A trial whose density is zero belongs to every component equally.
- A component's RR is its expected treated events over the difference between those and all its
  events. While that is not finite, its smallest membership is reset to 1/J, for J components.
- A log RR under 1e-5, and so every negative one, becomes 0.
"""

import math

import numpy as np

from sparsemeta.core.arrays import BoolArray, FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.estimators.one_stage import mixture_fit
from sparsemeta.estimators.one_stage.mixture_fit import (
    MOST_COMPONENTS,
    MOST_STEPS,
    TOLERANCE,
    Candidates,
    Solver,
)
from sparsemeta.estimators.one_stage.mixture_steps import (
    CONTROL,
    COPIES,
    IN_CONTROL,
    IN_TREATED,
    LOG_CHOOSE,
    LOGS,
    MEMBERS,
    NOT_Q,
    SCALE,
    TERM,
    TREATED,
    Q,
    add_up,
    expect,
    expect_again,
    gather,
    keep,
    maximise,
    new_tables,
    start,
)
from sparsemeta.numerics.compiled import inlined, kernel, routine
from sparsemeta.numerics.lanes import WIDTH, filled, lane, load, total

_COUNTS_AS_ZERO = 1e-5

_LOSING_DIGITS = -708.0  # the log of the smallest double with full precision
_LEAST = -1074 * math.log(2)  # and of the smallest of all
_NEAR_ROUNDING = 1e-13  # control events this small beside the treated ones are blurred by rounding


def mixture_model(batch: Batch, mm_components: str) -> Fit:
    return fit_with(_fit_each, batch, mm_components)


def fit_with(solver: Solver, batch: Batch, rule: str) -> Fit:
    fit = mixture_fit.fit_with(solver, batch, rule, equal_arms=True)
    return fit.with_values(estimate=np.where(fit.estimate < _COUNTS_AS_ZERO, 0.0, fit.estimate))


@kernel
def _fit_each(
    ai: FloatArray,
    ci: FloatArray,
    ratio: FloatArray,
    lowest: FloatArray,
    highest: FloatArray,
    skipped: BoolArray,
    out: Candidates,
) -> None:
    """Climb the log-likelihood with 1, 2, ... components."""
    work, model = new_tables(ai.shape[1])
    for r in range(len(ai)):
        if skipped[r]:
            continue
        size, trials, most = gather(work, ai[r], ci[r], ratio[r])
        constant = _binomial_coefficients(work, size)
        for last in range(MOST_COMPONENTS):
            start(model, last + 1, lowest[r], highest[r])
            out.likelihood[r, last], out.settled[r, last] = _iterate(
                work, size, trials, most, constant, model, last + 1
            )
            if keep(model, last + 1, out.models[r, last]):
                break


@routine
def _binomial_coefficients(work: FloatArray, size: int) -> float:
    """Store their logs, and return what they add to the log-likelihood."""
    constant = 0.0
    for i in range(size):
        a, c = work[TREATED, i], work[CONTROL, i]
        work[LOG_CHOOSE, i] = math.lgamma(a + c + 1) - math.lgamma(a + 1) - math.lgamma(c + 1)
        constant += work[COPIES, i] * work[LOG_CHOOSE, i]
    return constant


@inlined
def _iterate(
    work: FloatArray,
    size: int,
    trials: int,
    most: tuple[float, float],
    constant: float,
    model: FloatArray,
    count: int,
) -> tuple[float, bool]:
    """Returns the log-likelihood as the thesis saw it, and whether EM settled."""
    likelihood = expect(work, size, True, model, count)
    seen = _through_product(likelihood + constant)
    for step in range(MOST_STEPS):
        disturbed = seen == -math.inf and _share_lost_trials(work, size, model, count)
        add_up(work, size, model, count)
        for j in range(count):
            if model[IN_CONTROL, j] <= _NEAR_ROUNDING * model[IN_TREATED, j]:
                disturbed |= _round_or_reset(work, size, model, count, j)
        maximise(model, trials)
        likelihood, change = expect_again(
            work, size, most, True, model, count, 0 if disturbed else step, likelihood
        )
        previous, seen = seen, _through_product(likelihood + constant)
        if min(previous, seen) < _LOSING_DIGITS:
            change = seen - previous
        if not abs(change) >= TOLERANCE:
            return seen, seen > -math.inf
    return seen, False


@inlined
def _through_product(likelihood: float) -> float:
    """What is left of a log-likelihood once the likelihood itself has been held in a double."""
    if likelihood > _LOSING_DIGITS:
        return likelihood
    # Down here doubles are whole multiples of the least. (log(exp(x)) would be compiled to x.)
    return _LEAST + math.log(np.rint(math.exp(likelihood - _LEAST)))


@routine
def _share_lost_trials(work: FloatArray, size: int, model: FloatArray, count: int) -> bool:
    """Give each trial whose density underflows to all components equally. Were there any?"""
    found = False
    for i in range(size):
        lost = True
        for j in range(count):
            joint = (
                work[TREATED, i] * model[LOGS + Q, j] + work[CONTROL, i] * model[LOGS + NOT_Q, j]
            )
            lost &= work[LOG_CHOOSE, i] + model[LOGS, j] + joint < _LEAST - math.log(2)
        for j in range(count if lost else 0):
            work[TERM + j, i] = 1 / (count * work[SCALE, i])
        found |= lost
    return found


@routine
def _round_or_reset(work: FloatArray, size: int, model: FloatArray, count: int, j: int) -> bool:
    """Round component j's control events as R does, and reset it if none is left. Was it reset?"""
    # R adds in extended precision. So do we, by adding the terms' heads and tails apart.
    splitter = model[IN_TREATED, j] * 2.0**26
    heads = tails = filled(0.0)
    for i in range(0, size, WIDTH):
        events = load(work, TERM + j, i) * load(work, SCALE, i) * load(work, TREATED, i)
        head = (events + splitter) - splitter
        heads += load(work, COPIES, i) * head
        tails += load(work, COPIES, i) * (events - head)
    head, tail = filled(total(heads)), filled(total(tails))  # sums of lanes are never reordered
    treated = head + tail
    control = (head + (tail + model[IN_CONTROL, j])) - treated
    if lane(control, 0) > 0:
        q = treated / control / (treated / control + 1.0)
        model[IN_TREATED, j], model[IN_CONTROL, j] = lane(q, 0), lane(1.0 - q, 0)
        return False
    for _ in range(size):
        least, smallest = 0, math.inf
        for i in range(size):
            if work[TERM + j, i] * work[SCALE, i] < smallest:
                least, smallest = i, work[TERM + j, i] * work[SCALE, i]
        # One copy of a trial with control events ends the search; of any other, none does.
        gain = (1 / count - smallest) * (1.0 if work[CONTROL, least] else work[COPIES, least])
        work[TERM + j, least] = 1 / (count * work[SCALE, least])
        model[MEMBERS, j] += gain
        model[IN_TREATED, j] += gain * work[TREATED, least]
        model[IN_CONTROL, j] += gain * work[CONTROL, least]
        if work[CONTROL, least]:
            break
    return True
