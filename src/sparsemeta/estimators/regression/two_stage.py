"""Regression of the trials' effects y, with weights w = 1/(v + tau2) for a residual tau2.

Each estimator is that of `estimators.two_stage`, with residuals from the regression in place of
deviations from the mean, and its k - p degrees of freedom in place of k - 1 (Raudenbush 2009).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.fit import Fit
from sparsemeta.estimators.method import function_at
from sparsemeta.estimators.registry import lookup
from sparsemeta.estimators.regression.linear import LeastSquares, Regression
from sparsemeta.estimators.two_stage.moments import POSITIVE_FLOOR

_SCAN_STEP = 0.25  # in log(smallest v + tau2)


@dataclass(frozen=True)
class _Data:
    x: FloatArray
    y: FloatArray
    v: FloatArray

    def at(self, tau2: float) -> LeastSquares:
        return LeastSquares(self.x, self.y, 1 / (self.v + tau2))

    def unweighted(self) -> LeastSquares:
        return LeastSquares(self.x, self.y, np.ones(len(self.y)))


def regress_effects(method: str, x: FloatArray, y: FloatArray, v: FloatArray) -> Regression:
    """`method` has a function below as its `regression`. The first column of `x` is all ones."""
    data = _Data(x, y, v)
    tau2 = function_at(lookup(method).regression or "")(data)
    line = data.at(tau2)
    se, ones = np.sqrt(np.diag(line.covariance)), np.ones(x.shape[1])
    fit = Fit.of(
        estimate=line.coefficients,
        se=se,
        se_model=se,
        se_hksj=se * np.sqrt(line.q / line.df if line.df else np.nan),
        k=ones * (line.df + 1),
        tau2=ones * tau2,
    )
    return Regression(fit, line.covariance)


def _moments(data: _Data, line: LeastSquares) -> float:
    """Equate the weighted residual sum of squares to its mean."""
    return max(0.0, (line.q - line.free_weights @ data.v) / line.free_weights.sum())


def common_effect(data: _Data) -> float:
    return 0.0


def dersimonian_laird(data: _Data) -> float:
    return _moments(data, data.at(0))


def hedges_olkin(data: _Data) -> float:
    return _moments(data, data.unweighted())


def positive_dersimonian_laird(data: _Data) -> float:
    return max(dersimonian_laird(data), POSITIVE_FLOOR)


def two_step_dersimonian_laird(data: _Data) -> float:
    return _moments(data, data.at(dersimonian_laird(data)))


def two_step_hedges_olkin(data: _Data) -> float:
    return _moments(data, data.at(hedges_olkin(data)))


def hunter_schmidt(data: _Data) -> float:
    line = data.at(0)
    return max(0.0, (line.q - len(data.y)) / line.w.sum())


def hartung_makambi(data: _Data) -> float:
    line = data.at(0)
    return line.q**2 / (line.free_weights.sum() * (2 * line.df + line.q))


def _model_error_variance(data: _Data, start: float) -> float:
    line = data.at(start)
    return start * line.q / line.df


def sidik_jonkman(data: _Data) -> float:
    return _model_error_variance(data, float(data.y.var()))


def sidik_jonkman_from_hedges_olkin(data: _Data) -> float:
    return _model_error_variance(data, max(hedges_olkin(data), POSITIVE_FLOOR))


def paule_mandel(data: _Data) -> float:
    return _solutions(data, lambda line: line.q - line.df)[0]


def _solutions(data: _Data, excess: Callable[[LeastSquares], float]) -> list[float]:
    """Each tau2 at which the excess falls through zero, and 0 if it starts below."""
    from scipy.optimize import brentq

    def excess_at(tau2: float) -> float:
        return excess(data.at(tau2))

    # Beyond this the weights are nearly equal, and every excess is negative.
    smallest, top = data.v.min(), 10 * (data.unweighted().q + data.v.max())
    grid = smallest * np.expm1(np.arange(0, np.log1p(top / smallest) + _SCAN_STEP, _SCAN_STEP))
    rising = np.array([excess_at(tau2) > 0 for tau2 in grid])
    falls = np.flatnonzero(rising[:-1] & ~rising[1:])
    roots = [brentq(excess_at, grid[i], grid[i + 1], xtol=1e-12 * smallest) for i in falls]
    return roots if rising[0] else [0.0, *roots]


def _scatter(line: LeastSquares) -> float:
    return float(line.w**2 @ line.residuals**2)


def _likelihood(data: _Data, restricted: bool) -> float:
    """The highest of the likelihood's peaks."""

    def score(line: LeastSquares) -> float:
        return _scatter(line) - (line.free_weights if restricted else line.w).sum()

    def deviance(tau2: float) -> float:
        line = data.at(tau2)
        return line.q - np.log(line.w).sum() + (line.log_determinant if restricted else 0.0)

    return min(_solutions(data, score), key=deviance)


def maximum_likelihood(data: _Data) -> float:
    return _likelihood(data, restricted=False)


def restricted_maximum_likelihood(data: _Data) -> float:
    return _likelihood(data, restricted=True)


def approximate_reml(data: _Data) -> float:
    k = len(data.y)
    return _solutions(data, lambda line: _scatter(line) * k / line.df - line.w.sum())[0]


def bayes_modal(data: _Data) -> float:
    tau2 = _likelihood(data, restricted=False)
    variance = 2 / (data.at(tau2).w ** 2).sum()
    return (np.sqrt(tau2) / 2 + np.sqrt(tau2 / 4 + variance)) ** 2
