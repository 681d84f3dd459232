"""How well each method predicts a real trial that it wasn't shown.

Every method predicts alike: the trial's log ratio is normal about the estimate, with the variance
that the interval implies plus tau2. The loss is minus the log of the probability which that gives
to the way the trial's events fell between its arms.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.counts import COLUMNS
from sparsemeta.estimators.method import Method
from sparsemeta.studies.leaderboard.contest import LEVEL
from sparsemeta.studies.leaderboard.ranking import placed, ranked
from sparsemeta.studies.leaderboard.real_trials import Predictions, Reviews, chances, forecasts
from sparsemeta.studies.leaderboard.settings import MEASURES

_STEP = 0.02
_LOG_RATIOS = np.arange(-400, 401, dtype=np.float64) * _STEP
_LEAST_PROBABILITY = 1e-6  # so that no one trial decides a mean
_Z = ndtri((1 + LEVEL) / 2)


def predictions(
    trials: pd.DataFrame, methods: Sequence[Method], most: int, rng: np.random.Generator
) -> pd.DataFrame:
    """A row for each entry, measure and kind of events, over at most `most` left-out trials."""
    left_out, shown = _leave_out(trials, most, rng)
    rows = []
    for measure in MEASURES if len(left_out) else ():
        curves = chances(left_out[list(COLUMNS)].to_numpy(), _LOG_RATIOS, measure)
        answers = dict(forecasts(shown, methods, measure))
        losses = {entry: _loss(curves, answer) for entry, answer in answers.items()}
        for events in sorted(set(left_out.events)):
            among = (left_out.events == events).to_numpy()
            mean = Reviews(left_out.review[among]).mean
            ranks = ranked({entry: losses[entry][among] for entry in losses}, mean)
            best = losses[next(iter(ranks))]
            for entry in ranks:
                measured = {
                    "loss": mean(losses[entry][among]),
                    "behind": mean((losses[entry] - best)[among]),
                    "failed": mean(answers[entry].failed[among]),
                }
                about = {"measure": measure, "events": events, "trials": among.sum()}
                rows.append(about | placed(entry, ranks, measured))
    return pd.DataFrame(rows)


def _loss(curves: FloatArray, answer: Predictions) -> FloatArray:
    """`curves` are each trial's probabilities over the grid, whose ends take the tails."""
    sd = np.maximum(np.sqrt(((answer.high - answer.low) / 2 / _Z) ** 2 + answer.tau2), 1e-9)
    below = ndtr((_LOG_RATIOS[1:] - _STEP / 2 - answer.estimate[:, None]) / sd[:, None])
    probability = (np.diff(below, prepend=0, append=1) * curves).sum(axis=1)
    return -np.log(np.maximum(probability, _LEAST_PROBABILITY))


def _leave_out(
    trials: pd.DataFrame, most: int, rng: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One trial of each meta-analysis that can tell methods apart, and the trials that remain."""
    cases = trials.ai + trials.ci
    telling = (cases > 0) & (cases < trials.n1i + trials.n2i)
    groups = telling.groupby(trials.number)
    eligible = trials[telling & (groups.transform("sum") >= 2) & (groups.transform("size") >= 3)]
    left_out = eligible.sample(frac=1, random_state=rng).drop_duplicates("number")
    left_out = left_out.sample(min(most, len(left_out)), random_state=rng).sort_values("number")
    return left_out, trials[trials.number.isin(left_out.number)].drop(left_out.index)
