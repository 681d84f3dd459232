"""Fitting a method to a batch: the checks before the estimator, and the pooling after it.

An estimator sees only rectangular batches of trials that it can use, and at least two trials
if it estimates heterogeneity.
"""

from dataclasses import replace

import numpy as np

from sparsemeta.core.arrays import BoolArray, FloatArray, row_dot, row_sum
from sparsemeta.core.batch import Batch
from sparsemeta.core.effects import Effects
from sparsemeta.core.fit import Fit, Status
from sparsemeta.core.measures import RISK_MEASURES
from sparsemeta.estimators import as_run
from sparsemeta.estimators.method import Method

ZERO_TAU2 = 1e-5  # the thesis counts anything smaller as zero
_ONE_TRIAL = "heterogeneity cannot be estimated from one trial"
_NO_VARIANCE = "every trial has no events, or only events, so this method's variance is zero"
_ONLY_A_BOUND = "every trial has no events, or only events, so the interval is a rough bound"
_NO_CONTRAST = "every trial has no events, or only events, so the data say nothing of the effect"


def estimate(method: Method, batch: Batch) -> Fit:
    """The method's own output, before pooling: see `fit_batch` for the whole fit."""
    if batch.options.measure not in method.measures:
        return _refusal(batch.tables.replicates, _not_for_measure(method, batch))
    method = as_run.with_solver(method, batch.options.solvers)
    kept = kept_trials(method, batch)
    with np.errstate(all="ignore"):
        fit = _run(method, batch) if kept.all() else _run_by_trial_count(method, batch, kept)
    if "tau2" in fit.values and method.heterogeneity == "tau2":
        # A risk difference's tau2 can be real and far below the thesis's cut-off.
        if batch.options.follows_paper_code and batch.options.effect.is_ratio:
            fit = fit.with_values(tau2=np.where(fit.tau2 < ZERO_TAU2, 0.0, fit.tau2))
        fit = fit.at_boundary(fit.tau2 == 0)
    for name in [name for name in fit.values if name in ("estimate", method.heterogeneity)]:
        fit = fit.failing(~np.isfinite(fit[name]), "no finite estimate", Status.NOT_CONVERGED)
    if as_run.differs(method, batch.options.solvers):
        return fit.noting(~fit.failed, as_run.NOTE)
    return fit


def _not_for_measure(method: Method, batch: Batch) -> str:
    *others, last = method.measures
    listed = f"{', '.join(others)} and {last}" if others else last
    reason = f"{method.name} is defined for {listed} only"
    if batch.options.effect.has_person_time and set(method.measures) <= set(RISK_MEASURES):
        return f"{reason}: it takes counts of participants, and not person-time"
    return reason


def kept_trials(method: Method, batch: Batch) -> BoolArray:
    return batch.kept_effects if method.uses_correction else batch.kept_counts


def _run(method: Method, batch: Batch) -> Fit:
    replicates, silent = batch.tables.replicates, _says_nothing(batch)
    if batch.tables.k == 1 and _needs_two_trials(method):
        refusal = _refusal(replicates, _ONE_TRIAL)
        refusal.note[silent] = _NO_CONTRAST
        return refusal
    if not (method.needs_events and silent.any()):
        return _without_certainty(_call(method, batch), batch)
    empty, rest = np.flatnonzero(silent), np.flatnonzero(~silent)
    parts = [(empty, _refusal(len(empty), _NO_CONTRAST))]
    if len(rest):
        remaining = Batch(batch.tables.map(lambda column: column[rest]), batch.options)
        parts.append((rest, _call(method, remaining)))
    return Fit.gather(parts)


def _call(method: Method, batch: Batch) -> Fit:
    return method.load()(batch, **method.values(batch.options.parameters))


def _needs_two_trials(method: Method) -> bool:
    return method.heterogeneity is not None and not method.fits_one_trial


def _says_nothing(batch: Batch) -> BoolArray:
    """Trials without events leave a ratio free, but they do bound a difference."""
    return batch.has_no_contrast & (batch.options.effect.is_ratio)


def _without_certainty(fit: Fit, batch: Batch) -> Fit:
    """A difference from trials without events stands only if it comes with some uncertainty."""
    if batch.options.effect.is_ratio:
        return fit
    fit = fit.failing(batch.has_no_contrast & (fit.se == 0), _NO_VARIANCE)
    return fit.noting(batch.has_no_contrast, _ONLY_A_BOUND)


def _run_by_trial_count(method: Method, batch: Batch, kept: BoolArray) -> Fit:
    counts = kept.sum(axis=1)
    parts = []
    for k in np.unique(counts):
        rows = np.flatnonzero(counts == k)
        if k == 0:
            fit = _refusal(len(rows), "no trial is left once those with empty cells are set aside")
        else:
            fit = _run(method, _compact(batch, kept & (counts == k)[:, None], int(k)))
        parts.append((rows, fit))
    return Fit.gather(parts)


def _compact(batch: Batch, chosen: BoolArray, k: int) -> Batch:
    return Batch(batch.tables.map(lambda column: column[chosen].reshape(-1, k)), batch.options)


def _refusal(replicates: int, reason: str) -> Fit:
    return Fit.of(tau2=np.zeros(replicates)).failing(np.ones(replicates, dtype=bool), reason)


def fit_batch(method: Method, batch: Batch) -> Fit:
    """Fit a method to every replicate. `intervals.limits` turns the result into intervals."""
    fit = complete(method, batch, estimate(method, batch))
    return _with_lone_trials(method, batch, fit)


def complete(method: Method, batch: Batch, fit: Fit) -> Fit:
    """Add what the estimator left out of `estimate`, `se`, `se_model`, `se_hksj`, `k` and `i2`.

    In the thesis convention every method's intervals rest on the corrected two-stage variances
    and on all trials, whatever the method's own standard error, which stays in `se_model`.
    """
    borrowed_se = batch.options.follows_paper_code and not method.own_se
    two_stage = _two_stage_view(method, batch)
    effects = two_stage.effects.keeping(two_stage.kept_effects)
    effect_count = two_stage.effect_count
    with np.errstate(all="ignore"):
        tau2 = fit.tau2 if method.heterogeneity == "tau2" else np.where(fit.failed, np.nan, 0.0)
        weights = effects.weights_at(tau2)
        total = row_sum(weights)
        centre = fit.values.get("estimate")
        if centre is None:
            centre = row_dot(weights, effects.y) / total
        pooled_se = 1 / np.sqrt(total)
        scatter = row_dot(weights, effects.squares_about(centre))
        se_hksj = np.sqrt(scatter / ((effect_count - 1) * total))
        if method.heterogeneity == "tau2":
            i2 = 100 * tau2 / (tau2 + (effect_count - 1) / effects.weight_spread)
        else:
            i2 = np.full(len(tau2), np.nan)
    own_se = fit.values.get("se", pooled_se)
    return fit.with_values(
        estimate=centre,
        se=pooled_se if borrowed_se else own_se,
        se_model=own_se,
        se_hksj=fit.values.get("se_hksj", se_hksj),
        k=effect_count if borrowed_se else _trials_used(method, batch, fit),
        i2=fit.values.get("i2", i2),
    )


def _two_stage_view(method: Method, batch: Batch) -> Batch:
    """In the standard convention, nothing in a count-based fit moves with the correction."""
    options = batch.options
    is_usual = options.correction_name == "half" and options.variances == "observed"
    if method.uses_correction or options.follows_paper_code or is_usual:
        return batch
    return Batch(batch.tables, replace(options, correction="half", variances="observed"))


def _trials_used(method: Method, batch: Batch, fit: Fit) -> FloatArray:
    return np.where(np.isnan(fit["k"]), kept_trials(method, batch).sum(axis=1), fit["k"])


def _with_lone_trials(method: Method, batch: Batch, fit: Fit) -> Fit:
    """One trial gives no estimate of heterogeneity, but it does give its own effect."""
    kept = kept_trials(method, batch)
    lone = (kept.sum(axis=1) == 1) & ~_says_nothing(batch)
    if not (_needs_two_trials(method) and batch.options.measure in method.measures and lone.any()):
        return fit
    raw = not method.uses_correction
    effects = Effects.of(batch.tables, batch.options.measure) if raw else batch.effects
    lone &= (kept & effects.defined).any(axis=1)
    note = fit.note.copy()
    note[lone] = f"{_ONE_TRIAL}; the estimate is that trial's own"
    own_se = np.sqrt(row_sum(np.where(kept, effects.v, 0.0)))
    return replace(fit, note=note).with_values(
        estimate=np.where(lone, row_sum(np.where(kept, effects.y, 0.0)), fit.estimate),
        se=np.where(lone, own_se, fit.se),
        se_model=np.where(lone, own_se, fit["se_model"]),
    )
