"""Estimators of one effect common to all trials."""

import numpy as np

from sparsemeta.core.arrays import FloatArray, row_sum
from sparsemeta.core.batch import Batch
from sparsemeta.core.corrections import as_revman, silent_trials, with_half_events
from sparsemeta.core.counts import Tables
from sparsemeta.core.effects import Effects
from sparsemeta.core.fit import Fit
from sparsemeta.core.mantel_haenszel import ratio_terms
from sparsemeta.core.measures import RISK_RATIO, measure_named


def inverse_variance(batch: Batch) -> Fit:
    """The mean of the study effects with weights 1/v."""
    effects = batch.effects
    return _common(effects.fixed_mean, 1 / effects.total_weight)


def mantel_haenszel(batch: Batch) -> Fit:
    """Mantel-Haenszel on the uncorrected counts, except in RevMan's convention."""
    if batch.options.follows_revman:
        return _as_revman(batch.tables, batch.options.measure)
    fit = _mantel_haenszel(batch.tables, batch.options.measure)
    return fit.failing(
        ~np.isfinite(fit.estimate),
        "the ratio is zero or infinite, as when one arm has no events in any trial",
    )


def corrected_mantel_haenszel(batch: Batch) -> Fit:
    """Mantel-Haenszel, with 0.5 added to every trial where it would otherwise be infinite."""
    tables, measure = batch.tables, batch.options.measure
    infinite = ~np.isfinite(_mantel_haenszel(tables, measure).estimate)
    as_thesis = batch.options.follows_paper_code and batch.options.effect is RISK_RATIO
    corrected = with_half_events(tables, infinite[:, None], to_totals=0.5 if as_thesis else 1.0)
    return _mantel_haenszel(corrected, measure).noting(infinite, "0.5 was added to every trial")


def peto(batch: Batch) -> Fit:
    """sum(O - E)/sum(V), with the hypergeometric mean and variance of the treated events."""
    a, n1, c, n2 = batch.tables.columns
    size, events = n1 + n2, a + c
    excess = a - events * n1 / size
    information = n1 * n2 * events * (size - events) / (size**2 * (size - 1))
    fit = _common(row_sum(excess) / row_sum(information), 1 / row_sum(information))
    return fit.with_values(k=(information > 0).sum(axis=1, dtype=np.float64))


def mantel_haenszel_centre(batch: Batch) -> FloatArray:
    """The Mantel-Haenszel estimate from the counts that the batch's effects come from."""
    tables = batch.tables if batch.corrects_variances_only else batch.corrected
    return _mantel_haenszel(tables, batch.options.measure).estimate


def _mantel_haenszel(tables: Tables, measure: str) -> Fit:
    fit = _MANTEL_HAENSZEL[measure](tables)
    if not measure_named(measure).is_ratio:
        return fit
    return fit.with_values(k=(~silent_trials(tables, measure)).sum(axis=1, dtype=np.float64))


def _as_revman(tables: Tables, measure: str) -> Fit:
    corrected = as_revman(tables, measure)
    if measure_named(measure).is_ratio:
        fit = _mantel_haenszel(corrected, measure)
        changed = (corrected.ai != tables.ai).any(axis=1)
        return fit.noting(changed, "0.5 was added to tables with an empty cell, as in RevMan")
    # Greenland and Robins (1985). RevMan corrects each trial's variance, and its weight in the
    # numerator, but not the sum of the weights. A lone trial keeps its own variance.
    weights = _difference_weights(tables)
    above = _difference_weights(corrected) if tables.k > 1 else weights
    variance = row_sum(above**2 * Effects.of(corrected, measure).v) / row_sum(weights) ** 2
    return _common(_risk_difference(tables).estimate, variance)


def _difference_weights(tables: Tables) -> FloatArray:
    return tables.n1i * tables.n2i / (tables.n1i + tables.n2i)


def _rate_ratio(tables: Tables) -> Fit:
    """With the variance of Greenland and Robins (1985) for person-time."""
    a, t1, c, t2 = tables.columns
    time = t1 + t2
    above, below = map(row_sum, ratio_terms(tables, on_odds=False))
    variance = row_sum(t1 * t2 * (a + c) / time**2) / (above * below)
    return _common(np.log(above / below), variance)


def _risk_ratio(tables: Tables) -> Fit:
    """With the variance of Greenland and Robins (1985)."""
    a, n1, c, n2 = tables.columns
    size = n1 + n2
    above, below = map(row_sum, ratio_terms(tables, on_odds=False))
    variance = row_sum((n1 * n2 * (a + c) - a * c * size) / size**2) / (above * below)
    return _common(np.log(above / below), variance)


def _odds_ratio(tables: Tables) -> Fit:
    """With the variance of Robins, Breslow and Greenland (1986)."""
    a, b, c, d = tables.ai, tables.bi, tables.ci, tables.di
    size = tables.n1i + tables.n2i
    r, s = ratio_terms(tables, on_odds=True)
    p, q = (a + d) / size, (b + c) / size
    above, below = row_sum(r), row_sum(s)
    variance = (
        row_sum(p * r) / above**2
        + row_sum(p * s + q * r) / (above * below)
        + row_sum(q * s) / below**2
    ) / 2
    return _common(np.log(above / below), variance)


def _risk_difference(tables: Tables) -> Fit:
    """With the variance of Sato, Greenland and Robins (1989), as in metafor."""
    a, n1, c, n2 = tables.columns
    size = n1 + n2
    weight = row_sum(n1 * n2 / size)
    difference = row_sum((a * n2 - c * n1) / size) / weight
    p = row_sum((n1**2 * c - n2**2 * a + n1 * n2 * (n2 - n1) / 2) / size**2)
    q = row_sum((a * (n2 - c) + c * (n1 - a)) / (2 * size))
    return _common(difference, (difference * p + q) / weight**2)


_MANTEL_HAENSZEL = {
    "RR": _risk_ratio,
    "OR": _odds_ratio,
    "RD": _risk_difference,
    "IRR": _rate_ratio,
}


def _common(estimate: FloatArray, variance: FloatArray) -> Fit:
    return Fit.of(tau2=np.zeros_like(estimate), estimate=estimate, se=np.sqrt(variance))
