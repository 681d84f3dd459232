"""From an estimator's output to a whole fit: the pooled effect, its standard errors and I2."""

from dataclasses import replace

import numpy as np

from sparsemeta.core.arrays import BoolArray, FloatArray, row_dot, row_sum
from sparsemeta.core.batch import Batch
from sparsemeta.core.effects import Effects
from sparsemeta.core.fit import Fit
from sparsemeta.estimators.driver import ONE_TRIAL, estimate, kept_trials
from sparsemeta.estimators.registry import Method


def fit_batch(method: Method, batch: Batch) -> Fit:
    """Fit a method to every replicate. `intervals.limits` turns the result into intervals."""
    fit = complete(method, batch, estimate(method, batch))
    return _with_lone_trials(method, batch, fit)


def complete(method: Method, batch: Batch, fit: Fit) -> Fit:
    """Add what the estimator left out of `estimate`, `se`, `se_model`, `se_hksj`, `k` and `i2`.

    In the thesis convention every method's intervals rest on the corrected two-stage variances
    and on all trials, whatever the method's own standard error, which stays in `se_model`.
    """
    borrowed_se = batch.options.as_thesis and not method.own_se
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
    if method.uses_correction or options.as_thesis or options.correction_name == "half":
        return batch
    return Batch(batch.tables, replace(options, correction="half"))


def _trials_used(method: Method, batch: Batch, fit: Fit) -> FloatArray:
    return np.where(np.isnan(fit["k"]), kept_trials(method, batch).sum(axis=1), fit["k"])


def _with_lone_trials(method: Method, batch: Batch, fit: Fit) -> Fit:
    """One trial gives no estimate of heterogeneity, but it does give its own effect."""
    lone: BoolArray = fit.note == ONE_TRIAL
    if not lone.any():
        return fit
    kept = kept_trials(method, batch)
    raw = not method.uses_correction
    effects = Effects.of(batch.tables, batch.options.measure) if raw else batch.effects
    lone &= (kept & effects.defined).any(axis=1)
    note = fit.note.copy()
    note[lone] = f"{ONE_TRIAL}; the estimate is that trial's own"
    own_se = np.sqrt(row_sum(np.where(kept, effects.v, 0.0)))
    return replace(fit, note=note).with_values(
        estimate=np.where(lone, row_sum(np.where(kept, effects.y, 0.0)), fit.estimate),
        se=np.where(lone, own_se, fit.se),
        se_model=np.where(lone, own_se, fit["se_model"]),
    )
