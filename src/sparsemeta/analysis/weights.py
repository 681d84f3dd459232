"""Each trial's share in a pooled estimate."""

import math
from dataclasses import dataclass

import numpy as np

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.corrections import as_revman, silent_trials
from sparsemeta.core.counts import Tables
from sparsemeta.core.effects import Effects
from sparsemeta.core.fit import Fit
from sparsemeta.core.mantel_haenszel import ratio_terms
from sparsemeta.core.measures import ODDS_RATIO, Measure
from sparsemeta.estimators.fitting import kept_trials
from sparsemeta.estimators.registry import Method


@dataclass(frozen=True)
class Weights:
    percent: FloatArray  # NaN for a trial that the method left out
    kind: str  # `own`; `approximate` if the estimate is no weighted mean; or `none`


def weights_of(method: Method, batch: Batch, fit: Fit) -> Weights:
    """For a batch of one meta-analysis."""
    kept = kept_trials(method, batch)[0]
    with np.errstate(all="ignore"):
        weights, kind = _unscaled(method, batch, fit, kept)
        weights = np.where(kept & np.isfinite(fit.estimate), weights, np.nan)
        total = np.nansum(weights)
    if not total > 0:
        return Weights(np.full(len(kept), np.nan), "none")
    return Weights(100 * weights / total, kind)


def _unscaled(
    method: Method, batch: Batch, fit: Fit, kept: np.ndarray
) -> tuple[FloatArray | float, str]:
    tables, options = batch.tables, batch.options
    estimate, tau2 = float(fit.estimate[0]), float(fit.tau2[0]) if method.heterogeneity else 0.0
    if kept.sum() == 1:
        return 1.0, "own"
    if method.weights == "peto":
        return score_and_information(tables, ODDS_RATIO)[1], "own"
    is_plain = method.weights == "mantel-haenszel"
    is_finite = tables.ai.any() and tables.ci.any()
    if is_plain or (method.weights == "mantel-haenszel-if-finite" and is_finite):
        corrects = is_plain and options.follows_revman and options.effect.is_ratio
        used = as_revman(tables, options.measure) if corrects else tables
        return _mantel_haenszel(used, options.effect), "own"
    if method.weights == "inverse-variance" and method.uses_correction:
        weights = 1 / (batch.effects.v[0] + tau2)
        mean = weights[kept] @ batch.effects.y[0, kept] / weights[kept].sum()
        if math.isclose(mean, estimate, abs_tol=1e-10) and not method.has_posterior:
            return weights, "own"
        return weights if method.has_posterior else math.nan, "approximate"
    if method.weights in ("none", "inverse-variance") or not options.effect.is_ratio:
        return math.nan, "none"
    variances = _expected_variances(tables, options.effect, math.exp(np.clip(estimate, -30, 30)))
    silent = silent_trials(tables, options.measure)[0]
    return np.where(silent, 0.0, 1 / (variances + tau2)), "approximate"


def score_and_information(tables: Tables, measure: Measure) -> tuple[FloatArray, FloatArray]:
    """Of each trial's log ratio, at no effect. For an odds ratio these are Peto's O - E and V."""
    a, n1, c, n2 = (column[0] for column in tables.columns)
    size, events = n1 + n2, a + c
    excess, others = a - events * n1 / size, size - events
    if measure.has_person_time:
        return excess, n1 * n2 * events / size**2
    if not measure.is_on_odds:
        with np.errstate(divide="ignore", invalid="ignore"):
            return excess * size / others, n1 * n2 * events / (size * others)
    return excess, n1 * n2 * events * others / (size**2 * (size - 1))


def _mantel_haenszel(tables: Tables, measure: Measure) -> FloatArray:
    if measure.is_ratio:
        return ratio_terms(tables, measure.is_on_odds)[1][0]
    return (tables.n1i * tables.n2i / (tables.n1i + tables.n2i))[0]


def _expected_variances(tables: Tables, measure: Measure, ratio: float) -> FloatArray:
    """Those of the trials if their events were split between the arms in the pooled ratio."""
    n1, n2, events = tables.n1i, tables.n2i, tables.ai + tables.ci
    if not measure.is_on_odds:
        a = events * n1 * ratio / (n1 * ratio + n2)
        c = events - a
        if not measure.has_person_time:  # a risk of 1 would have no variance
            a, c = np.minimum(a, n1 - 0.5), np.minimum(c, n2 - 0.5)
    else:
        linear = n2 - events + ratio * (n1 + events)
        root = np.sqrt(linear**2 + 4 * (1 - ratio) * ratio * n1 * events)
        a = 2 * ratio * n1 * events / (linear + root)
        c = events - a
    return Effects.of(Tables(a, n1, c, n2), measure.name).v[0]
