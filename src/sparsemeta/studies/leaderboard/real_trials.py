"""What the checks on real trials share: a table's probability, the fits, and errors by review."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import gammaln, logit

from sparsemeta.core.arrays import BoolArray, FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.measures import measure_named
from sparsemeta.core.options import Options
from sparsemeta.estimators.fitting import fit_batch
from sparsemeta.estimators.method import Method
from sparsemeta.simulation.interval_score import BOUND, clipped
from sparsemeta.studies.leaderboard.contest import BASELINES, WithError, answers_of
from sparsemeta.studies.leaderboard.corpus import by_trial_count
from sparsemeta.studies.leaderboard.entries import entry_name


class Predictions(NamedTuple):
    """An entry's answers, in order of `number`. A failed fit answers with the whole range."""

    estimate: FloatArray
    low: FloatArray
    high: FloatArray
    tau2: FloatArray
    failed: BoolArray


def forecasts(
    shown: pd.DataFrame, methods: Sequence[Method], measure: str
) -> Iterator[tuple[str, Predictions]]:
    """Of the methods that estimate the measure, and then of the baselines."""
    numbers, tables = zip(*by_trial_count(shown), strict=True)
    order = np.argsort(np.concatenate(numbers))
    for method in [method for method in methods if measure in method.measures]:
        entry = entry_name(method)
        fits = [fit_batch(method, Batch(each, Options(measure))) for each in tables]
        answers = np.hstack([answers_of(entry, fit, ())[entry] for fit in fits])[:, order]
        failed = np.isnan(answers[0])
        whole_range = np.array([[0], [-BOUND], [BOUND]])
        estimate, low, high = np.where(failed, whole_range, clipped(answers))
        tau2 = np.nan_to_num(np.concatenate([fit.tau2 for fit in fits]))[order]
        yield entry, Predictions(estimate, low, high, np.where(failed, 0, tau2), failed)
    zeros = np.zeros(len(order))
    for entry, limit in BASELINES.items():
        yield entry, Predictions(zeros, zeros - limit, zeros + limit, zeros, zeros.astype(bool))


def chances(tables: FloatArray, log_ratios: FloatArray, measure: str) -> FloatArray:
    """The probability of each table given its margins, as (tables, log ratios)."""
    if measure_named(measure).is_on_odds:
        return np.exp([log_probability(table, log_ratios) for table in tables])
    return np.exp([log_probability(table, _on_odds(table, log_ratios)) for table in tables])


def log_probability(table: FloatArray, log_odds_ratios: FloatArray) -> FloatArray:
    """Of a 2x2 table given its margins, under Fisher's noncentral hypergeometric distribution."""
    ai, n1i, ci, n2i = table
    counts = np.arange(max(0, ai + ci - n2i), min(n1i, ai + ci) + 1)
    cells = np.array([counts, n1i - counts, ai + ci - counts, n2i - ai - ci + counts])
    ways = -gammaln(cells + 1).sum(axis=0)
    terms = np.outer(log_odds_ratios, counts - ai) + ways - ways[counts == ai]
    top = terms.max(axis=1)
    return -top - np.log(np.exp(np.maximum(terms - top[:, None], -50)).sum(axis=1))


def _on_odds(table: FloatArray, log_risk_ratios: FloatArray) -> FloatArray:
    """A risk ratio has the odds ratio of the two risks that expect the trial's own events."""
    ai, n1i, ci, n2i = table
    control = (ai + ci) / (n1i * np.exp(log_risk_ratios) + n2i)
    risks = np.minimum([control * np.exp(log_risk_ratios), control], 1 - 0.5 / (n1i + n2i))
    return np.asarray(logit(risks[0]) - logit(risks[1]), dtype=np.float64)


class Reviews:
    """The review behind each value. Its meta-analyses share trials, so it is the unit of errors."""

    def __init__(self, names: "pd.Series[Any]") -> None:
        self._review = np.unique(names.to_numpy(), return_inverse=True)[1]

    def mean(self, values: FloatArray | BoolArray) -> WithError:
        return self.ratio(values, np.ones(len(values)))

    def ratio(self, top: FloatArray | BoolArray, bottom: FloatArray | BoolArray) -> WithError:
        """Of two sums, with its linearised error."""
        if not (total := bottom.sum()):
            return WithError(np.nan, np.nan)
        value = top.sum() / total
        sums = np.bincount(self._review, top - value * bottom)
        variance = sums @ sums * len(sums) / (len(sums) - 1) if len(sums) > 1 else np.nan
        return WithError(float(value), float(np.sqrt(variance) / total))
