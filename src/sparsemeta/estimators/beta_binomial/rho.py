"""Estimators of the intra-class correlation rho (Bakbergenuly and Kulinskaya 2017, section 4).

Q*(rho) is Cochran's statistic with weights w_j/(1 + a_j rho). Estimates and limits lie between the
model's lower bound and 1, and an equation without a root there gives the nearer end. The versions
for risk ratios are those of Bakbergenuly, Hoaglin and Kulinskaya (2019, Appendix A.1).
"""

import weakref
from collections.abc import Callable
from dataclasses import replace
from functools import wraps

import numpy as np
from scipy.special import gammaincinv

from sparsemeta.core.arrays import FloatArray, row_dot, row_sum
from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.fit import Fit
from sparsemeta.core.options import Options
from sparsemeta.estimators.beta_binomial.mean_q import mean_q
from sparsemeta.estimators.beta_binomial.model import (
    UNBOUNDED_RATIO,
    Overdispersion,
    Rho,
    with_correction,
)
from sparsemeta.estimators.beta_binomial.solvers import invert_statistic, maximise_reml
from sparsemeta.estimators.two_stage.common_effect import mantel_haenszel

_EMPTY = 1e-9  # a fitted count this near to zero is zero but for rounding
_AS_TABLE_I = (
    "as Table I of the paper implies, E(Q) assumes 0.5 in every cell and Q does not, which raises "
    "rho in sparse data (naming a correction makes them agree)"
)


def _pooled(search: Callable[[Overdispersion], Rho]) -> Callable[[Batch, str], Fit]:
    """The estimator that searches for rho and then pools.

    Rho does not depend on the pooling, so a study that pools the same tables by inverse variance
    and then by Mantel-Haenszel searches once.
    """
    last: list[tuple[weakref.ref[Tables], Options, Rho]] = []

    @wraps(search, assigned=("__module__", "__name__", "__qualname__", "__doc__"))
    def estimator(batch: Batch, pooling: str) -> Fit:
        model = Overdispersion.of(batch)
        shared = replace(batch.options, parameters={})
        for tables, options, rho in last:
            if pooling == "mh" and tables() is batch.tables and options == shared:
                return model.pooled(rho, pooling)
        rho = search(model)
        if pooling == "iv":
            last[:] = [(weakref.ref(batch.tables), shared, rho)]
        return model.pooled(rho, pooling)

    return estimator


@_pooled
def moments(model: Overdispersion) -> Rho:
    """Equation 4.5: (Q - (k - 1))/(sum(a) - sum(w a)/sum(w)), with the Q-profile interval."""
    effects = model.effects
    slope = row_sum(model.a) - row_dot(effects.weights, model.a) / effects.total_weight
    rho = np.clip((effects.cochran_q - (effects.k - 1)) / slope, model.lowest, 1)
    low, high = _invert_q(model, _chi_square_targets(model.batch)[1:])
    return Rho(rho, low, high)


@_pooled
def reml(model: Overdispersion) -> Rho:
    """Equations 4.1 and 4.3: the restricted likelihood's maximum and its profile interval."""
    drop = gammaincinv(0.5, model.batch.options.level)  # half the chi-square quantile
    effects = model.effects
    return Rho(*maximise_reml(effects.y, effects.weights, model.a, model.lowest, drop))


@_pooled
def mandel_paule(model: Overdispersion) -> Rho:
    """The root of Q*(rho) = k - 1, with the Q-profile interval (4.6)."""
    return Rho(*_invert_q(model, _chi_square_targets(model.batch)))


@_pooled
def corrected_mandel_paule(model: Overdispersion) -> Rho:
    """Section 4.3: the root of Q*(rho) = E(Q), with limits from a gamma distribution for Q.

    The paper takes E(Q) from an approximation that it does not print. Here it is the mean of Q
    itself, under the same correction, at the risks that keep each corrected table's margins and
    have the common-effect odds ratio.
    """
    tables, options, df = model.batch.tables, model.batch.options, model.effects.k - 1
    null = _fitted_to_odds_ratio(model.batch.corrected, np.exp(model.effects.fixed_mean))
    assumed = replace(options, correction="always") if model.as_printed else options
    mean = mean_q(tables.n1i, null.ai / null.n1i, tables.n2i, null.ci / null.n2i, assumed)
    variance = 4.74 * df - 12.17 * mean + 9.42 * mean**2 / df
    limits = _gamma_limits(mean**2 / variance, variance / mean, options.level)
    rho, low, high = _invert_q(model, [mean, *limits])
    return Rho(rho, low, high, note=_AS_TABLE_I if model.as_printed else "")


@_pooled
def breslow_day(model: Overdispersion) -> Rho:
    """Equations 4.12 and 4.13: Breslow and Day's statistic, with design effects, inverted.

    The standard convention works on the raw counts and, like the usual test, gives no degree of
    freedom to a trial with no events or only events. The 2017 paper adds 0.5 to tables with an
    empty cell, the 2019 code does not, and both count every trial.
    """
    tables, options = model.batch.tables, model.batch.options
    if not options.effect.is_on_odds:
        observed, silent = tables, tables.double_zero
    else:
        observed = (
            with_correction(model.batch, "half").corrected if options.follows_paper_code else tables
        )
        silent = tables.double_zero | tables.only_events
    ratio = np.exp(mantel_haenszel(Batch(observed, Options(options.measure))).estimate)
    fitter = _fitted_to_odds_ratio if options.effect.is_on_odds else _fitted_to_risk_ratio
    fitted = fitter(observed, ratio)

    cells = np.array([fitted.ai, fitted.bi, fitted.ci, fitted.di])
    smallest = cells.min(axis=0)
    information = 1 / np.where(smallest < _EMPTY, cells + 0.5, cells)  # as the 2019 code (A.6)
    df = tables.k - 1 - (0 if options.follows_paper_code else silent.sum(axis=1))
    rho, low, high = invert_statistic(
        np.tile(observed.ai - fitted.ai, 2),
        np.hstack([information[0] + information[1], information[2] + information[3]]),
        np.hstack([tables.n1i, tables.n2i]) - 1,
        model.lowest,
        np.array(_chi_square_targets(model.batch, df)),
        False,
    )
    refusals = {
        UNBOUNDED_RATIO: np.isnan(ratio),
        "the common risk ratio implies a risk above 1": smallest.min(axis=1) < -_EMPTY,
        "only one trial has both events and non-events": np.broadcast_to(df < 1, ratio.shape),
    }
    return Rho(rho, low, high, refusals)


def _invert_q(model: Overdispersion, targets: list[FloatArray]) -> FloatArray:
    effects = model.effects
    return invert_statistic(
        effects.y, effects.weights, model.a, model.lowest, np.array(targets), True
    )


def _chi_square_targets(batch: Batch, df: FloatArray | int | None = None) -> list[FloatArray]:
    """The mean, and the quantiles that give the lower and the upper limit of rho."""
    every_df = np.arange(batch.tables.k, dtype=np.float64)
    chosen = np.broadcast_to(batch.tables.k - 1 if df is None else df, batch.tables.replicates)
    limits = _gamma_limits(every_df / 2, 2.0, batch.options.level)
    return [values[chosen] for values in (every_df, *limits)]


def _gamma_limits(shape: FloatArray, scale: FloatArray | float, level: float) -> list[FloatArray]:
    return [scale * gammaincinv(shape, tail) for tail in ((1 + level) / 2, (1 - level) / 2)]


def _fitted_to_odds_ratio(tables: Tables, ratio: FloatArray) -> Tables:
    """Equation 4.10: the tables with the same margins and the given odds ratio."""
    a, n1, c, n2 = tables.columns
    events, psi = a + c, ratio[:, None]
    linear, constant = n2 - events + psi * (n1 + events), psi * n1 * events
    # This form of the quadratic's root needs no special case for psi = 1.
    fitted = 2 * constant / (linear + np.sqrt(linear**2 - 4 * (psi - 1) * constant))
    fitted = np.clip(fitted, np.maximum(events - n2, 0), np.minimum(events, n1))
    return Tables(fitted, n1, events - fitted, n2)


def _fitted_to_risk_ratio(tables: Tables, ratio: FloatArray) -> Tables:
    """The tables with the same margins and the given risk ratio."""
    a, n1, c, n2 = tables.columns
    fitted = (a + c) / (1 + n2 / (ratio[:, None] * n1))
    return Tables(fitted, n1, a + c - fitted, n2)
