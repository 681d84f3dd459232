"""How well each method's answer from some of a review's trials holds in the rest.

A method is shown from two trials to half of a meta-analysis. A referee, the same for every method,
estimates the mean log ratio of the hidden trials. It uses the hypergeometric likelihood, a flat
prior on the mean and the general prior of Turner et al. (2015) on tau2.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.counts import COLUMNS
from sparsemeta.estimators.bayesian.turner_priors import GENERAL, turner_prior
from sparsemeta.estimators.method import Method
from sparsemeta.studies.leaderboard.contest import LEVEL, WithError
from sparsemeta.studies.leaderboard.ranking import placed, ranked
from sparsemeta.studies.leaderboard.real_trials import Predictions, Reviews, chances, forecasts
from sparsemeta.studies.leaderboard.settings import MEASURES

USUAL = "REML"  # the entry that scores are also set against
_REPEATS, _MOST_PER_REVIEW = 3, 30
# What the referee needs. An information of 5 is about 20 rare events.
_FEWEST_HIDDEN, _LEAST_INFORMATION = 3, 5.0

_AXIS = 0.2 * np.sinh(np.linspace(-1, 1, 403) * np.arcsinh(8 / 0.2))
_LOG_RATIOS, _EDGES = _AXIS[1::2], _AXIS[::2]
_TAUS = np.geomspace(0.02, 3, 16)


class RefereeLimits(NamedTuple):
    """The referee's median and limits for each split."""

    low: FloatArray
    estimate: FloatArray
    high: FloatArray


def split_scores(
    trials: pd.DataFrame, methods: Sequence[Method], rng: np.random.Generator
) -> pd.DataFrame:
    """A row for each entry and measure. Empty if no meta-analysis is large enough."""
    shown, hidden = split(trials, rng)
    rows = []
    for measure in MEASURES if len(shown) else ():
        rows += [{"measure": measure} | row for row in judged(shown, hidden, methods, measure)]
    return pd.DataFrame(rows)


def split(trials: pd.DataFrame, rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The shown trials of every split, and the hidden ones that inform, by a new `number`."""
    information = _information(trials)
    positions = trials.groupby("number").indices
    sizes = trials.groupby("number").size()
    large = trials.drop_duplicates("number").set_index("number").review[sizes >= 4]
    chosen = large.sample(frac=1, random_state=rng).groupby(large).head(_MOST_PER_REVIEW)
    shown, hidden = [], []
    for number in np.repeat(np.sort(chosen.index), _REPEATS):
        order = rng.permutation(positions[number])
        # Even in its log, as most real meta-analyses are small.
        count = int(np.exp(rng.uniform(np.log(2), np.log(len(order) // 2 + 1))))
        first, rest = order[:count], order[count:][information[order[count:]] > 0]
        can_be_judged = (
            len(rest) >= _FEWEST_HIDDEN and information[rest].sum() >= _LEAST_INFORMATION
        )
        if can_be_judged and information[first].any():
            shown.append(first)
            hidden.append(rest)

    def numbered(parts: list[Any]) -> pd.DataFrame:
        number = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
        return trials.iloc[np.concatenate(parts) if parts else []].assign(number=number)

    return numbered(shown), numbered(hidden)


def _information(trials: pd.DataFrame) -> FloatArray:
    """About each trial's log odds ratio, from its margins alone."""
    size, events = trials.n1i + trials.n2i, trials.ai + trials.ci
    return (events * (size - events) * trials.n1i * trials.n2i / size**3).to_numpy(float)


def referee(hidden: pd.DataFrame, measure: str) -> RefereeLimits:
    """`hidden` is in order of `number`."""
    tables, which = np.unique(hidden[list(COLUMNS)].to_numpy(float), axis=0, return_inverse=True)
    curves = chances(tables, _LOG_RATIOS, measure)
    firsts = np.unique(hidden.number, return_index=True)[1]
    mean, sd = turner_prior(GENERAL, GENERAL)
    logs = []
    for tau in _TAUS:
        below = ndtr((_EDGES[1:-1, None] - _LOG_RATIOS) / tau)
        each = np.log(curves @ np.diff(below, axis=0, prepend=0, append=1) + 1e-30)
        log_prior = -0.5 * ((2 * np.log(tau) - mean) / sd) ** 2
        logs.append(np.add.reduceat(each[which.ravel()], firsts) + log_prior)
    mass = np.exp(logs - np.max(logs, axis=(0, 2))[:, None]).sum(axis=0) * np.diff(_EDGES)
    shares = np.cumsum(np.pad(mass, ((0, 0), (1, 0))), axis=1) / mass.sum(axis=1, keepdims=True)
    wanted = [(1 - LEVEL) / 2, 0.5, (1 + LEVEL) / 2]
    return RefereeLimits._make(np.transpose([np.interp(wanted, row, _EDGES) for row in shares]))


def judged(
    shown: pd.DataFrame, hidden: pd.DataFrame, methods: Sequence[Method], measure: str
) -> list[dict[str, Any]]:
    verdict = referee(hidden, measure)
    reviews = Reviews(hidden.drop_duplicates("number").review)
    answers = dict(forecasts(shown, methods, measure))
    widened = {entry: _widened(answer, verdict) for entry, answer in answers.items()}
    scores = {entry: width + 2 / (1 - LEVEL) * miss for entry, (width, miss) in widened.items()}
    ranks = ranked(scores, reviews.mean)
    best, clear = scores[next(iter(ranks))], _side(verdict)
    rows = []
    for entry in ranks:
        side = _side(answers[entry])
        measured = {
            "score": reviews.mean(scores[entry]),
            "to_best": reviews.ratio(scores[entry], best),
            "to_usual": WithError(np.nan, np.nan),
            "coverage": reviews.mean(widened[entry][1] == 0),
            "significant": reviews.mean(side != 0),
            "power": reviews.ratio(side * clear > 0, clear != 0),
            "holds": reviews.ratio(side * verdict.estimate > 0, side != 0),
            "failed": reviews.mean(answers[entry].failed),
        }
        if USUAL in scores:
            measured["to_usual"] = reviews.ratio(scores[entry], scores[USUAL])
        rows.append({"splits": len(best)} | placed(entry, ranks, measured))
    return rows


def _widened(answer: Predictions, verdict: RefereeLimits) -> tuple[FloatArray, FloatArray]:
    """An interval's width once the referee's own error is added, and how far it then misses."""
    down = np.hypot(np.maximum(answer.estimate - answer.low, 0), verdict.high - verdict.estimate)
    up = np.hypot(np.maximum(answer.high - answer.estimate, 0), verdict.estimate - verdict.low)
    gap = verdict.estimate - answer.estimate
    return down + up, np.maximum(gap - up, 0) + np.maximum(-gap - down, 0)


def _side(interval: Predictions | RefereeLimits) -> FloatArray:
    """1 or -1 where the interval lies wholly above or below no effect, and otherwise 0."""
    return np.select([interval.low > 0, interval.high < 0], [1.0, -1.0])
