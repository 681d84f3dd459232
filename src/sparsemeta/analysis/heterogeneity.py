"""Cochran's Q, the Q-profile interval for tau2, and prediction intervals."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, ndtri

from sparsemeta.analysis.weights import score_and_information
from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.fit import Fit
from sparsemeta.core.intervals import limits, t_quantile
from sparsemeta.core.measures import ODDS_RATIO
from sparsemeta.estimators.two_stage.q_profile import q_profile_interval


@dataclass(frozen=True)
class Heterogeneity:
    """What the corrected effects say, whichever estimator is used. NaN where they say nothing."""

    q: FloatArray
    df: FloatArray
    p: FloatArray
    tau2_low: FloatArray
    tau2_high: FloatArray

    @classmethod
    def of(cls, batch: Batch) -> "Heterogeneity":
        kept, df = batch.kept_effects, batch.effect_count - 1
        with np.errstate(all="ignore"):
            q = batch.effects.keeping(kept).cochran_q
            low, high = q_profile_interval(batch.effects, kept, batch.options.level)
            values = q, df, chdtrc(df, q), low, high
        informative = (df > 0) & ~batch.has_no_contrast
        return cls(*(np.where(informative, value, np.nan) for value in values))


@dataclass(frozen=True)
class QTest:
    q: float
    df: int
    centre: str = ""  # the estimate that it measures from, if not the inverse-variance mean

    @property
    def p(self) -> float:
        return float(chdtrc(self.df, self.q))

    @property
    def i2(self) -> float:
        return 100 * (1 - self.df / self.q) if self.q > self.df else 0.0


def peto_q(tables: Tables) -> QTest | None:
    """From each trial's (O - E)/V, which needs no correction."""
    excess, information = score_and_information(tables, ODDS_RATIO)
    excess, information = excess[information > 0], information[information > 0]
    if len(excess) < 2:
        return None
    q = information @ (excess / information - excess.sum() / information.sum()) ** 2
    return QTest(float(q), len(excess) - 1, "Peto")


def prediction_limits(fit: Fit, interval: str, level: float) -> tuple[FloatArray, FloatArray]:
    """Where a new trial's true effect may lie: each side of the interval, widened by tau2.

    For a symmetric interval this is estimate +- c sqrt(se^2 + tau2), with the interval's own
    quantile c and standard error, as in metafor's `predict`.
    """
    tail = (1 + level) / 2
    quantile = ndtri(tail) if interval in ("wald", "model") else t_quantile(fit["k"] - 1, tail)
    spread, (low, high) = quantile * np.sqrt(fit.tau2), limits(fit, interval, level)
    centre = fit.estimate
    return centre - np.hypot(centre - low, spread), centre + np.hypot(high - centre, spread)
