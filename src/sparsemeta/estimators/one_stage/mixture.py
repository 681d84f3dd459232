"""MM's EM, on the log-likelihood of a binomial mixture. `mixture_fit` states the method."""

import math

from sparsemeta.core.arrays import BoolArray, FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.estimators.one_stage.mixture_fit import (
    MOST_COMPONENTS,
    MOST_STEPS,
    TINY,
    TOLERANCE,
    Candidates,
    fit_with,
)
from sparsemeta.estimators.one_stage.mixture_steps import (
    CONTROL,
    IN_CONTROL,
    IN_TREATED,
    NOT_Q,
    RATIO,
    SHARE,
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
from sparsemeta.numerics.lanes import WIDTH, filled, load, total


def mixture_model(batch: Batch, mm_components: str) -> Fit:
    """Also gives `components`, and each one's `weight_j` and `probability_j` (its q)."""
    return fit_with(_fit_each, batch, mm_components, batch.options.takes_arms_as_equal)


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
        equal_arms = True
        for i in range(size):
            equal_arms &= work[RATIO, i] == 1
        for last in range(MOST_COMPONENTS):
            start(model, last + 1, lowest[r], highest[r])
            out.likelihood[r, last], out.settled[r, last] = _iterate(
                work, size, trials, most, equal_arms, model, last + 1
            )
            if keep(model, last + 1, out.models[r, last]):
                break


@inlined
def _iterate(
    work: FloatArray,
    size: int,
    trials: int,
    most: tuple[float, float],
    equal_arms: bool,
    model: FloatArray,
    count: int,
) -> tuple[float, bool]:
    """Run EM on `model`. Returns its log-likelihood, up to a constant, and whether it settled."""
    likelihood = expect(work, size, equal_arms, model, count)
    for step in range(MOST_STEPS):
        add_up(work, size, model, count)
        for j in range(0 if equal_arms else count):
            treated, control = model[IN_TREATED, j], model[IN_CONTROL, j]
            if min(treated, control) > TINY:
                odds = model[Q, j] / max(model[NOT_Q, j], TINY)
                model[IN_TREATED, j] = _risk_ratio(work, size, j, treated, control, odds)
                model[IN_CONTROL, j] = 1.0
        maximise(model, trials)
        likelihood, change = expect_again(
            work, size, most, equal_arms, model, count, step, likelihood
        )
        if abs(change) < TOLERANCE:
            return likelihood, True
    return likelihood, False


@routine
def _risk_ratio(
    work: FloatArray, size: int, component: int, treated: float, control: float, guess: float
) -> float:
    """The RR at which a component expects its events to split as they do (section 6.4)."""
    for _ in range(100):
        in_treated = in_control = information = filled(0.0)
        for i in range(0, size, WIDTH):
            events = load(work, TREATED, i) + load(work, CONTROL, i)
            members = load(work, TERM + component, i) * load(work, SHARE, i) * events
            odds = load(work, RATIO, i) * guess
            not_p = 1.0 / (1.0 + odds)
            in_treated += members * (odds * not_p)
            in_control += members * not_p
            information += members * (odds * not_p) * not_p
        # Newton's method on the log odds of the expected split, which is near linear in log RR.
        above, below = max(total(in_treated), TINY), max(total(in_control), TINY)
        slope = total(information) * (1 / above + 1 / below)
        step = (math.log(treated / above) - math.log(control / below)) / max(slope, 0.55)
        guess = min(max(guess * math.exp(step), TINY), 1 / TINY)
        if abs(step) < 1e-10:
            break
    return guess
