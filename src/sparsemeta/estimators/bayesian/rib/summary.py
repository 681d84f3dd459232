"""From a posterior on a grid to its medians, equal-tailed intervals and probabilities."""

import math

import numpy as np
from scipy.special import ndtr, ndtri

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.fit import Fit
from sparsemeta.estimators.bayesian.rib.frame import Posterior, crossing
from sparsemeta.estimators.bayesian.rib.grids import Grid

_FARTHEST = 700.0  # a log ratio whose ratio is still a number


def summary(grid: Grid, posterior: Posterior, level: float, threshold: float | None) -> Fit:
    frame, of_theta, of_tau = (
        posterior.frame,
        posterior.mass.sum(axis=1),
        posterior.mass.sum(axis=2),
    )
    mean = (of_theta * posterior.theta).sum(axis=1, keepdims=True)
    se = np.sqrt((of_theta * (posterior.theta - mean) ** 2).sum(axis=1, keepdims=True))
    # Normal scores rise almost linearly, so interpolating them is close in the tails too.
    scores = ndtri(np.clip(_distribution(of_theta), 1e-15, 1 - 1e-15))

    def theta_at(share: float) -> FloatArray:
        return np.clip(frame.theta_at(crossing(scores, ndtri(share))), -_FARTHEST, _FARTHEST)

    def tau2_at(share: float) -> FloatArray:
        return frame.tau_at(grid.tau_position(of_tau, share)) ** 2

    def new_trial_at(share: float) -> FloatArray:
        quantile = _predictive_quantile(posterior, grid.groups, mean, se, share)
        return np.clip(quantile, -_FARTHEST, _FARTHEST)

    low, high = (1 - level) / 2, (1 + level) / 2
    fields = {
        "estimate": theta_at(0.5),
        "se": se,
        "ci_low": theta_at(low),
        "ci_high": theta_at(high),
        "tau2_low": tau2_at(low),
        "tau2": tau2_at(0.5),
        "tau2_high": tau2_at(high),
        "p_below": ndtr(_at(scores, frame.position_of(0.0))),
        "pi_low": new_trial_at(low),
        "pi_high": new_trial_at(high),
    }
    if threshold is not None:
        fields["p_above"] = ndtr(-_at(scores, frame.position_of(np.log(threshold))))
    return Fit.of(**{name: column[:, 0] for name, column in fields.items()})


def _distribution(mass: FloatArray) -> FloatArray:
    """The share below each node: the trapezoid rule with its first correction."""
    return np.cumsum(mass, axis=1) - mass / 2 - np.gradient(mass, axis=1) / 12


def _at(values: FloatArray, position: FloatArray) -> FloatArray:
    place = np.clip(np.nan_to_num(position), 0, 1) * (values.shape[1] - 1)
    index = np.minimum(place.astype(np.intp), values.shape[1] - 2)
    before, after = (np.take_along_axis(values, index + step, axis=1) for step in (0, 1))
    return before + (place - index) * (after - before)


def _predictive_quantile(
    posterior: Posterior, groups: int, mean: FloatArray, se: FloatArray, share: float
) -> FloatArray:
    """Of a new trial's effect, theta + tau z. Neighbouring nodes of theta merge into one normal."""
    rows, _, thetas = posterior.mass.shape
    firsts = np.arange(0, thetas, math.ceil(thetas / groups))
    theta = posterior.theta[:, None, :] - mean[..., None]
    mass, total, squares = (
        np.add.reduceat(posterior.mass * theta**power, firsts, axis=2) for power in range(3)
    )
    centre = total / (mass + 1e-300)
    variance = np.maximum(squares / (mass + 1e-300) - centre**2, 0) + posterior.tau[..., None] ** 2
    mass, centre, sd = (x.reshape(rows, -1) for x in (mass, centre, np.sqrt(variance)))

    spread = np.sqrt(se**2 + (mass * sd**2).sum(axis=1, keepdims=True))
    at, low, high = ndtri(share) * spread, -50 * spread, 50 * spread
    for _ in range(40):  # Newton's method on the normal score, within a bracket
        z = (at - centre) / sd
        score = ndtri(np.minimum((mass * ndtr(z)).sum(axis=1, keepdims=True), 1))
        slope = (mass * np.exp((score**2 - z**2) / 2) / sd).sum(axis=1, keepdims=True)
        gap = ndtri(share) - score
        far = np.abs(gap) > 1e-4
        if not far.any():
            break
        low, high = np.where(gap > 0, at, low), np.where(gap > 0, high, at)
        there = at + gap / slope
        at = np.where(far, np.where((low < there) & (there < high), there, (low + high) / 2), at)
    return mean + at
