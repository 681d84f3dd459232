"""Tests of whether small trials show other effects than large ones.

Egger's test regresses an effect on its own standard error, and with binary outcomes the two are
correlated even where there is no bias. These tests avoid that.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from sparsemeta.analysis.weights import score_and_information
from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.measures import ODDS_RATIO
from sparsemeta.estimators.regression.linear import LeastSquares

ENOUGH_TRIALS = 10


@dataclass(frozen=True)
class AsymmetryTest:
    test: str
    k: int
    bias: float = math.nan  # 0 in a symmetric funnel
    se: float = math.nan
    t: float = math.nan
    df: float = math.nan
    p: float = math.nan
    note: str = ""

    @property
    def source(self) -> str:
        return f"{self.test} et al. (2006)"


def asymmetry_tests(batch: Batch) -> list[AsymmetryTest]:
    """Trials with no events, or only events, have no weight in either test, and are not counted."""
    tables = batch.tables
    mixed = ~(tables.double_zero | tables.only_events)[0]

    # Harbord et al. (2006): Z/V on 1/sqrt(V) with weights V. There is no form for a difference.
    measure = batch.options.effect if batch.options.effect.is_ratio else ODDS_RATIO
    score, information = (values[mixed] for values in score_and_information(tables, measure))
    harbord = _slope_test("Harbord", information**-0.5, score / information, information)

    # Peters et al. (2006): the effect on 1/N, with weights events x non-events/N.
    kept = mixed & batch.kept_effects[0]
    size, events = (tables.n1i + tables.n2i)[0, kept], (tables.ai + tables.ci)[0, kept]
    weights = events if measure.has_person_time else events * (1 - events / size)
    peters = _slope_test("Peters", 1 / size, batch.effects.y[0, kept], weights)
    return [harbord, peters]


def _slope_test(name: str, x: FloatArray, y: FloatArray, weights: FloatArray) -> AsymmetryTest:
    k = len(y)
    if k < 3:
        return AsymmetryTest(name, k, note="the test needs at least 3 trials with events")
    if np.ptp(x) <= 1e-9 * x.max():
        return AsymmetryTest(name, k, note="no trial is smaller than another")
    line = LeastSquares(np.column_stack([np.ones(k), x]), y, weights)
    if line.q <= 1e-20 * (weights @ y**2):
        return AsymmetryTest(name, k, note="the trials lie exactly on a line")
    bias, se = float(line.coefficients[1]), math.sqrt(line.covariance[1, 1] * line.q / line.df)
    p = float(2 * stdtr(line.df, -abs(bias / se)))
    note = f"with under {ENOUGH_TRIALS} trials the test tells little" if k < ENOUGH_TRIALS else ""
    return AsymmetryTest(name, k, bias, se, bias / se, line.df, p, note)
