"""`as_run.poisson_glmm` in NumPy and SciPy, one data set at a time."""

from collections.abc import Callable

import numpy as np

from oracles.one_by_one import one_by_one
from oracles.poisson_glmm import newton_step
from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.estimators.as_run.poisson_glmm import (
    FIRST_EDGE,
    INNER_TOLERANCE,
    LAST_RADIUS,
    MOST_HALVINGS,
    MOST_INNER_STEPS,
    MOST_MOVES,
    fit_with,
)


def pmrm(batch: Batch) -> Fit:
    return fit_with(one_by_one(_fit), batch)


def _fit(y: FloatArray, offset: FloatArray) -> tuple[float, float, float]:
    def descend(factor: FloatArray, eta: FloatArray) -> tuple[float, FloatArray, float, float]:
        """The objective, the log means, the log RR and its variance."""
        loadings = np.array([[factor[0], 0], [factor[0] + factor[1], factor[2]]])
        sigma = loadings @ loadings.T

        def penalised(eta: FloatArray, s: FloatArray) -> float:
            misfit = np.exp(eta) - y - y * (eta - np.log(np.maximum(y, 0.1)))
            return float(2 * misfit.sum() + np.sum(s @ sigma * s))

        before, s, gamma = np.inf, np.zeros_like(y), np.zeros(2)
        for _ in range(MOST_INNER_STEPS):
            step = newton_step(y, offset, eta, sigma)
            new_eta, new_s, new_gamma = step.eta, step.s, step.gamma
            value = penalised(new_eta, new_s)
            if abs(before - value) < INNER_TOLERANCE * value:
                return value + step.log_volume, new_eta, new_gamma[1] - new_gamma[0], step.variance
            for _ in range(MOST_HALVINGS):
                if value <= before:
                    break
                new_eta, new_s, new_gamma = (
                    (eta + new_eta) / 2,
                    (s + new_s) / 2,
                    (gamma + new_gamma) / 2,
                )
                value = penalised(new_eta, new_s)
            if not value - before <= INNER_TOLERANCE:
                break
            before, eta, s, gamma = value, new_eta, new_s, new_gamma
        raise FloatingPointError

    identity = np.array([1.0, 0.0, 1.0])
    try:
        origin = descend(identity, offset + np.log(y + 0.1))[1]
        factor = _simplex_search(lambda factor: descend(factor, origin)[0], identity)
        _, _, estimate, variance = descend(factor, origin)
    except (FloatingPointError, np.linalg.LinAlgError):
        return np.nan, np.nan, np.nan
    return factor[1] ** 2 + factor[2] ** 2, estimate, np.sqrt(variance)


def _simplex_search(objective: Callable[[FloatArray], float], start: FloatArray) -> FloatArray:
    """The best point seen. Any move that beats the worst corner is taken, and the first and last
    coordinates are held at 0 or above. It ends when the simplex is tiny or a move goes nowhere."""
    seen: list[tuple[float, FloatArray]] = []

    def value_at(point: FloatArray) -> float:
        seen.append((objective(point), point.copy()))
        return seen[-1][0]

    def beyond(centre: FloatArray, corner: FloatArray, stretch: float) -> FloatArray:
        point = np.maximum(centre + stretch * (centre - corner), [0, -np.inf, 0])
        for other in centre, corner:
            if np.all(np.abs(point - other) <= 1e-13 * (np.abs(point) + np.abs(other))):
                raise StopIteration
        return point

    corners = start + FIRST_EDGE * np.eye(4, 3, -1)
    values = np.array([value_at(corner) for corner in corners])
    try:
        for _ in range(MOST_MOVES):
            best, worst = values.argmin(), values.argmax()
            centre = (corners.sum(axis=0) - corners[worst]) / 3
            if np.abs(corners - centre).max() < LAST_RADIUS:
                raise StopIteration
            point = beyond(centre, corners[worst], 1.0)
            value = value_at(point)
            if not values[best] <= value < values[worst]:
                second = beyond(centre, corners[worst], 2.0 if value < values[best] else -0.5)
                if (second_value := value_at(second)) < values[worst]:
                    point, value = second, second_value
            if value < values[worst]:
                corners[worst], values[worst] = point, value
                continue
            for other in np.flatnonzero(np.arange(4) != best):
                corners[other] = beyond(corners[best], corners[other], -0.5)
                values[other] = value_at(corners[other])
    except StopIteration:
        return min(seen, key=lambda pair: pair[0])[1]
    raise FloatingPointError
