"""The entries of each setting in order of their interval scores, and a summary over settings."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from sparsemeta.core.arrays import FloatArray
from sparsemeta.simulation.metric_table import Average, columns_of
from sparsemeta.simulation.metrics import replicate_values
from sparsemeta.studies.leaderboard.contest import Contest, WithError

TIE = 2.0  # Monte Carlo errors of a paired difference
_COLUMNS = ("coverage", "width", "type_1", "power", "bias", "rmse", "failed")  # after the score

Results = Mapping[tuple[str, str], Contest]  # by setting and measure


def ranked(
    losses: Mapping[str, FloatArray], mean: Callable[[FloatArray], WithError]
) -> dict[str, int]:
    """Ranks by mean loss, best first. An entry shares the rank of a head that it ties with.

    The first entry that is clearly worse than the last head becomes the next head.
    """
    ranks: dict[str, int] = {}
    head = ""
    for place, entry in enumerate(sorted(losses, key=lambda e: mean(losses[e]).value), 1):
        gap = mean(losses[entry] - losses[head]) if head else None
        if gap is None or gap.value > TIE * gap.mcse:
            head, ranks[entry] = entry, place
        ranks[entry] = ranks[head]
    return ranks


def board(results: Results) -> pd.DataFrame:
    """A row for each entry in each setting and measure. Proportions run from 0 to 1."""
    rows = []
    for (setting, measure), contest in results.items():
        scores = {entry: contest.scores(entry) for entry in contest.answers}
        ranks = ranked(scores, contest.mean)
        best = scores[next(iter(ranks))]
        for entry in ranks:
            measured = {
                "score": contest.mean(scores[entry]),
                "to_best": contest.ratio(scores[entry], best),
                **_measures(contest, entry),
            }
            row = {"setting": setting, "measure": measure, **placed(entry, ranks, measured)}
            rows.append(row | {"ms": 1000 * contest.seconds.get(entry, np.nan)})
    return pd.DataFrame(rows)


def placed(
    entry: str, ranks: Mapping[str, int], measured: Mapping[str, WithError]
) -> dict[str, Any]:
    """An entry's row: its rank, and each measure with its Monte Carlo error."""
    tied = list(ranks.values()).count(ranks[entry]) > 1
    return {"entry": entry, "rank": ranks[entry], "tied": tied} | {
        column: number
        for name, estimate in measured.items()
        for column, number in zip((name, f"{name}_mcse"), estimate, strict=True)
    }


def _measures(contest: Contest, entry: str) -> dict[str, WithError]:
    """Each of the board's metrics, as the table of metrics defines it."""
    answers, found = contest.of(entry), {}
    where = {"type_1": contest.theta == 0, "power": contest.theta != 0}
    for column in _COLUMNS:
        metric = columns_of("leaderboard")[column]
        values = replicate_values(metric, answers)
        found[column] = mean = contest.mean(values, ~np.isnan(values) & where.get(column, True))
        if metric.average is Average.ROOT_MEAN:
            root = np.sqrt(mean.value)
            found[column] = WithError(root, mean.mcse / (2 * root) if root else 0.0)
    return found


def overall(rows: pd.DataFrame) -> pd.DataFrame:
    """Each entry over the settings that it ran in, by the geometric mean of `to_best`."""

    def summary(own: pd.DataFrame) -> pd.Series:
        worst = own.sort_values("to_best").iloc[-1]
        return pd.Series(
            {
                "settings": len(own),
                "first": (own["rank"] == 1).sum(),
                "to_best": np.exp(np.log(own.to_best).mean()),
                "worst_to_best": worst.to_best,
                "worst_setting": worst.setting,
                "lowest_coverage": own.coverage.min(),
            }
        )

    found = rows.dropna(subset="to_best").groupby(["measure", "entry"]).apply(summary).reset_index()
    return found.sort_values(["measure", "to_best"], ignore_index=True)
