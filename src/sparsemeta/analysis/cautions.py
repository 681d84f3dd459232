"""What a reader should know about the data, and about each method's handling of them."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.estimators import as_run
from sparsemeta.estimators.fitting import kept_trials
from sparsemeta.estimators.registry import Method
from sparsemeta.readers.problems import listing
from sparsemeta.readers.trials import TrialSet
from sparsemeta.support.wording import counted

FEW_TRIALS = 5  # the least that Martin (2020) studied
_RUNAWAY_TAU2 = 20.0  # 95% of true ratios would then span more than seven powers of ten
_NO_EVENTS = "No trial has an event, so the data say nothing of the effect."
_NO_EVENTS_DIFFERENCE = (
    "No trial has an event. That still bounds the risk difference, but the width of any interval "
    "that uses a continuity correction comes from that correction, so treat it as a rough bound."
)


def data_warnings(trials: TrialSet, batch: Batch) -> Iterator[str]:
    """Whole sentences about one meta-analysis, whatever the method."""
    tables, measure = batch.tables, batch.options.effect
    yield from trials.cautions
    if batch.options.solvers == "as-run":
        yield as_run.WARNING
    if repeated := [name for name, count in Counter(trials.names).items() if count > 1]:
        yield (
            f"More than one row has the same name: {listing(repeated, 5)}. All were kept as "
            "separate trials; check for duplicates or a shared control arm."
        )
    if tables.double_zero.all():
        yield _NO_EVENTS if measure.is_ratio else _NO_EVENTS_DIFFERENCE
        return
    for arm, events in (("treatment", tables.ai), ("control", tables.ci)):
        if not events.any() and measure.is_ratio:
            yield (
                f"No {arm} arm has an event. The data only bound the ratio, and any single value "
                "comes from a correction, a prior or an approximation."
            )
    if full := [name for name, hit in zip(trials.names, tables.only_events[0], strict=True) if hit]:
        yield (
            f"Every participant in both arms had the event in {listing(full, 5)}. Check the "
            "counts: the variance of such a trial comes from the correction alone."
        )
    if batch.kept_counts.sum() == 1:
        yield "There is one trial (k = 1), so tau2 is not estimable and nothing is pooled."


def interval_warnings(
    batch: Batch, lead: Method, lead_interval: str, asked: Sequence[str]
) -> Iterator[str]:
    """`lead_interval` is the kind of the lead's interval, and `asked` those that were named."""
    if batch.has_no_contrast[0]:
        return
    k = int(batch.kept_counts.sum())
    if 1 < k < FEW_TRIALS and lead_interval != "credible":
        doubt = "tau2 is very uncertain"
        if not lead.heterogeneity:
            doubt = f"heterogeneity is hard to detect, and {lead.name} makes no allowance for it"
        elif lead_interval in ("wald", "model"):
            doubt += " and Wald intervals are likely to be too narrow"
        yield f"With only {k} trials (k = {k}), {doubt}."
    effects = batch.effects.y[batch.kept_effects]
    if "hksj" in asked and len(effects) > 1 and np.ptp(effects) < 1e-12:
        yield "All trials have the same effect, so the HKSJ interval has zero width; use mkh."


def method_notes(method: Method, batch: Batch, fit: Fit, r: int) -> Iterator[str]:
    """Short phrases on the fit of replicate `r`, and what it did with awkward trials."""
    if fit.note[r]:
        yield fit.note[r]
    if math.isnan(fit.estimate[r]):
        return
    tables, kept = batch.tables, kept_trials(method, batch)[r]
    double_zero, used = tables.double_zero[r], fit["k"][r]
    if count := int(double_zero.sum()):
        what = counted(count, "double-zero trial")
        yield f"{what} {'kept' if keeps_double_zero(method, batch, fit, r) else 'dropped'}"
    if count := int((~kept & ~double_zero).sum()):
        yield f"{counted(count, 'trial')} with an empty cell dropped"
    if count := int((kept & tables.only_events[r]).sum()):
        yield f"{counted(count, 'trial')} with only events"
    if method.heterogeneity and used == 2:
        yield "caution: heterogeneity rests on only 2 trials"
    if fit.tau2[r] > _RUNAWAY_TAU2:
        yield "tau2 is implausibly large, so don't rely on this fit"


def keeps_double_zero(method: Method, batch: Batch, fit: Fit, r: int = 0) -> bool:
    kept, double_zero = kept_trials(method, batch)[r], batch.tables.double_zero[r]
    # A method that sets trials aside itself says so only through its count.
    return bool(kept[double_zero].all() and fit["k"][r] > kept.sum() - double_zero.sum())
