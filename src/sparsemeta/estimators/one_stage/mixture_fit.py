"""MM: a finite mixture of binomials, fitted by EM (Martin 2020, Chapter 6).

Of a trial's events, those in the treatment arm are binomial with odds r RR_j with probability
pi_j, where r is the ratio of the arm sizes; the thesis convention takes r = 1. The estimate and
tau2 are the mean and variance of log RR_j. Double-zero trials are set aside.

Models with 1, 2, ... 5 components are fitted until one has twins: two neighbours whose
q = RR/(1 + RR) differ by under 0.001. The model before it is chosen. If none has twins, BIC or
likelihood-ratio tests choose (section 6.5.2).

The starts, the stopping rule and that choice define the method: EM crawls along ridges, so a
faster route would stop somewhere else.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sparsemeta.core.arrays import BoolArray, FloatArray, IntArray, row_dot, row_sum
from sparsemeta.core.batch import Batch
from sparsemeta.core.corrections import with_half_events
from sparsemeta.core.counts import Tables
from sparsemeta.core.fit import Fit, Status

MOST_COMPONENTS = 5
TOLERANCE = 1e-7  # on the change of the log-likelihood
MOST_STEPS = 4999  # the thesis counts the start as the first of its 5000 iterations
SAME_PROBABILITY = 0.001
TINY = 1e-300  # stands for zero under a logarithm
_EDGE = 1e-4  # a component's probability this near 0 or 1 is on its way there
_CRITICAL_RATIO = -2 * math.log(0.05)  # chi-squared's upper 5% point on 2 degrees of freedom


class Candidates(NamedTuple):
    """The models that EM fitted, by replicate and number of components less one. Others are NaN."""

    models: FloatArray  # each has the rows pi, q and 1 - q, and a column for each component
    likelihood: FloatArray  # its log, up to a constant of the replicate
    settled: BoolArray

    @classmethod
    def blank(cls, replicates: int) -> "Candidates":
        shape = replicates, MOST_COMPONENTS
        models = np.full((*shape, 3, MOST_COMPONENTS), np.nan)
        return cls(models, np.full(shape, np.nan), np.zeros(shape, dtype=bool))


# Takes ai, ci, r, the least and greatest starting q, the replicates to skip, and what it fills in.
Solver = Callable[
    [FloatArray, FloatArray, FloatArray, FloatArray, FloatArray, BoolArray, Candidates], None
]


def fit_with(solver: Solver, batch: Batch, rule: str, equal_arms: bool) -> Fit:
    tables = batch.tables
    ratio = np.ones_like(tables.ai) if equal_arms else tables.n1i / tables.n2i
    one_sided = (row_sum(tables.ai) == 0) | (row_sum(tables.ci) == 0)
    used = row_sum(np.minimum(tables.ai + tables.ci, 1))
    candidates = Candidates.blank(tables.replicates)
    solver(tables.ai, tables.ci, ratio, *_extremes(tables), one_sided, candidates)
    chosen = np.arange(len(used)), _choose(candidates, used, rule)
    weight, q, not_q = candidates.models[chosen].swapaxes(0, 1)
    present = ~np.isnan(weight)
    share, effect = np.where(present, weight, 0.0), np.where(present, np.log(q / not_q), 0.0)
    estimate = row_dot(share, effect)
    tau2 = row_dot(share, (effect - estimate[:, None]) ** 2)
    components = present.sum(axis=1, dtype=np.float64)
    fit = Fit.of(
        tau2=np.where(components > 1, tau2, 0.0),
        estimate=estimate,
        se=_standard_error(tables, ratio, estimate, tau2),
        k=used,
        components=components,
        **{f"weight_{j + 1}": weight[:, j] for j in range(MOST_COMPONENTS)},
        **{f"probability_{j + 1}": q[:, j] for j in range(MOST_COMPONENTS)},
    )
    fit = fit.failing(one_sided, "one arm has no events in any trial, so the log RR is infinite")
    fit = fit.failing(
        np.isneginf(candidates.likelihood[chosen]),
        "the likelihood underflowed to zero",
        Status.NOT_CONVERGED,
    )
    fit = fit.failing(
        ~candidates.settled[chosen], "EM did not settle in 5000 iterations", Status.NOT_CONVERGED
    )
    fit = fit.failing(
        ((q <= TINY) | (q == 1)).any(axis=1),
        "a component has all its events in one arm, so its log RR is infinite",
    )
    return fit.noting(
        np.any(np.minimum(q, not_q) < _EDGE, axis=1),
        "a component's log RR was still growing when EM stopped; do not rely on this fit",
    )


def _choose(candidates: Candidates, trials: FloatArray, rule: str) -> IntArray:
    """Each replicate's number of components, less one."""
    twins = has_twins(candidates.models[:, :, 1])
    deviance = -2 * candidates.likelihood
    if rule == "lrt":
        improves = deviance[:, :-1] - deviance[:, 1:] > _CRITICAL_RATIO
        best = np.cumprod(improves, axis=1).sum(axis=1)
    else:
        penalty = 2 * np.arange(1, MOST_COMPONENTS + 1) * np.log(trials)[:, None]
        best = np.argmin(deviance + penalty, axis=1)
    return np.where(twins.any(axis=1), twins.argmax(axis=1) - 1, best)


def has_twins(q: FloatArray) -> BoolArray:
    return np.any(np.abs(np.diff(q)) < SAME_PROBABILITY, axis=-1)


def _extremes(tables: Tables) -> tuple[FloatArray, FloatArray]:
    """The least and greatest q of the trials, with 0.5 added to those that have an empty arm."""
    a, n1, c, n2 = with_half_events(tables, tables.single_zero, to_totals=0.5).columns
    q = (a / n1) / (a / n1 + c / n2)
    return np.fmin.reduce(q, axis=1), np.fmax.reduce(q, axis=1)


def _standard_error(
    tables: Tables, ratio: FloatArray, estimate: FloatArray, tau2: FloatArray
) -> FloatArray:
    """By inverse variance, with each trial's binomial information at the pooled effect."""
    odds = ratio * np.exp(estimate)[:, None]
    information = (tables.ai + tables.ci) * odds / (1 + odds) ** 2
    return 1 / np.sqrt(row_sum(information / (1 + information * tau2[:, None])))
