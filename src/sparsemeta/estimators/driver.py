"""Running an estimator on a batch: the checks and bookkeeping that all methods share.

An estimator sees only rectangular batches of trials that it can use, and at least two trials
if it estimates heterogeneity.
"""

import numpy as np

from sparsemeta.core.arrays import BoolArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit, Status
from sparsemeta.estimators.registry import Method

ZERO_TAU2 = 1e-5  # the thesis counts anything smaller as zero
ONE_TRIAL = "heterogeneity cannot be estimated from one trial"
_NO_CONTRAST = "every trial has no events, or only events, so the data say nothing of the effect"


def estimate(method: Method, batch: Batch) -> Fit:
    """The method's own output, before pooling: see `inference.fit_batch` for the whole fit."""
    if batch.options.measure not in method.measures:
        reason = f"{method.name} is defined for {' and '.join(method.measures)} only"
        return _refusal(batch.tables.replicates, reason)
    kept = kept_trials(method, batch)
    with np.errstate(all="ignore"):
        fit = _run(method, batch) if kept.all() else _run_by_trial_count(method, batch, kept)
    if "tau2" in fit.values and method.heterogeneity == "tau2":
        # A risk difference's tau2 can be real and far below the thesis's cut-off.
        if batch.options.as_thesis and batch.options.measure != "RD":
            fit = fit.with_values(tau2=np.where(fit.tau2 < ZERO_TAU2, 0.0, fit.tau2))
        fit = fit.at_boundary(fit.tau2 == 0)
    for name in [name for name in fit.values if name in ("estimate", method.heterogeneity)]:
        fit = fit.failing(~np.isfinite(fit[name]), "no finite estimate", Status.NOT_CONVERGED)
    return fit


def kept_trials(method: Method, batch: Batch) -> BoolArray:
    return batch.kept_effects if method.uses_correction else batch.kept_counts


def _run(method: Method, batch: Batch) -> Fit:
    replicates = batch.tables.replicates
    if batch.tables.k == 1 and method.heterogeneity:
        refusal = _refusal(replicates, ONE_TRIAL)
        if not _corrects_empty_differences(batch):
            refusal.note[batch.has_no_contrast] = _NO_CONTRAST
        return refusal
    needs_events = method.needs_events and not _corrects_empty_differences(batch)
    if not (needs_events and batch.has_no_contrast.any()):
        return method.load()(batch)
    empty, rest = np.flatnonzero(batch.has_no_contrast), np.flatnonzero(~batch.has_no_contrast)
    parts = [(empty, _refusal(len(empty), _NO_CONTRAST))]
    if len(rest):
        remaining = Batch(batch.tables.map(lambda column: column[rest]), batch.options)
        parts.append((rest, method.load()(remaining)))
    return Fit.gather(parts)


def _corrects_empty_differences(batch: Batch) -> bool:
    """RevMan gives a risk difference even when no trial has an event."""
    return batch.options.as_revman and batch.options.measure == "RD"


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
