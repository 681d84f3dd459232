"""How well each method estimates the difference between the two effects."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.fit import Fit, Status
from sparsemeta.simulation.scores import Score
from sparsemeta.simulation.scoring import Scored
from sparsemeta.simulation.stored import StoredCell
from sparsemeta.simulation.summaries import Summary, mean, proportion
from sparsemeta.studies.chen2016.generator import DIFFERENCE, restored


class Scorer:
    """As `simulation.scoring.Scorer`, for a study with one analysis and its own metrics."""

    def __init__(self, *_: Any) -> None:
        """It has no settings."""

    def score(self, stored: StoredCell) -> Scored:
        pairs = restored(stored.counts)
        scenario = {
            "true_difference": DIFFERENCE,
            "replicates": len(pairs.cov),
            "both_outcomes": float(pairs.complete.mean()),
        }
        return Scored([score(list(stored.fits), list(stored.fits.values()))], scenario)


def score(methods: list[str], fits: Sequence[Fit]) -> list[Score]:
    """`coverage` counts a fit without an interval as a miss."""
    estimates, low, high = (
        np.array([fit[name] for fit in fits]) for name in ("difference", "ci_low", "ci_high")
    )
    status = np.array([fit.status for fit in fits])
    covered = (low <= DIFFERENCE) & (high >= DIFFERENCE)
    summaries = (
        ("bias", None, mean(estimates - DIFFERENCE)),
        ("mse", None, mean((estimates - DIFFERENCE) ** 2)),
        ("relative_efficiency", None, efficiency(estimates, estimates[methods.index("REML")])),
        ("coverage", "wald", proportion(covered)),
        ("coverage_given_fit", "wald", proportion(covered, ~np.isnan(low))),
        ("width", "wald", mean(high - low)),
        ("failed", None, proportion(status >= Status.NOT_ESTIMABLE)),
        ("boundary", None, proportion(status == Status.BOUNDARY)),
    )
    return [Score(metric, interval, methods, summary) for metric, interval, summary in summaries]


def efficiency(estimates: FloatArray, reference: FloatArray) -> Summary:
    """The reference's variance over each method's, where both have an estimate.

    The error is the delta method's for a ratio of paired means.
    """
    paired = np.where(np.isnan(estimates + reference), np.nan, 1.0)
    own, base = (
        (x - mean(x).value[:, None]) ** 2 for x in (paired * estimates, paired * reference)
    )
    with np.errstate(all="ignore"):
        variance = mean(own).value
        ratio = mean(base).value / variance
        residual = mean(base - ratio[:, None] * own)
        return Summary(ratio, residual.mcse / variance, residual.n)
