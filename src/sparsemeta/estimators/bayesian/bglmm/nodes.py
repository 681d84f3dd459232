"""BGLMM's posterior at a given covariance: the inner levels of its nested integration.

There the posterior of mu and theta is log-concave, and Laplace's method integrates it. Only
theta's skewness matters to the result, so theta is also stepped along a line, with mu integrated
at each step (Tierney and Kadane 1986).
"""

import math
from typing import NamedTuple

import numpy as np

from sparsemeta.core.arrays import FloatArray
from sparsemeta.estimators.bayesian.bglmm.arm_integrals import (
    KAPPA,
    MU,
    SIGMA,
    TAU,
    THETA,
    Workspace,
    log_likelihood,
)
from sparsemeta.numerics.compiled import routine
from sparsemeta.numerics.log_densities import tabulate

_MAX_STEPS = 60  # of Newton's method, and to each side along theta
_THETA_STEP = 1.7  # in standard deviations
_LONGEST_MOVE = 2.0  # in mu or theta: a Poisson mean changes too much over any longer one


class Priors(NamedTuple):
    """Scales of independent priors centred on zero: half-normal for the spreads, else normal."""

    theta: float
    tau: float
    slope: float  # of kappa / tau, the regression of a trial's mean level on its effect
    sigma: float
    mu: float


class Peak(NamedTuple):
    """The integral over mu and theta, and how it and their mode vary with the other parameters."""

    log_mass: float  # NaN if the search failed
    theta_sd: float
    kappa_slope: float
    kappa_curvature: float
    kappa_drift: tuple[float, float]  # of mu and theta
    sigma_drift: tuple[float, float]


@routine
def climb(model: Workspace, priors: Priors, point: FloatArray) -> Peak:
    """Move `point` to the mode in mu and theta, and integrate over them."""
    value, mm, mu_on_theta, tt, mu_step, theta_step = _newton(model, priors, point, 1.0)
    hessian, kappa_prior = model.hessian, (priors.slope * point[TAU]) ** -2

    def drift(parameter: int) -> tuple[float, float]:
        theta = (hessian[THETA, parameter] + mu_on_theta * hessian[MU, parameter]) / tt
        return hessian[MU, parameter] / mm + mu_on_theta * theta, theta

    def carried(mu: float, theta: float) -> float:
        return hessian[MU, KAPPA] * mu + hessian[THETA, KAPPA] * theta

    kappa_drift = drift(KAPPA)
    return Peak(
        value - kappa_prior * point[KAPPA] ** 2 / 2 - math.log(mm * tt) / 2,
        1 / math.sqrt(tt),
        model.gradient[KAPPA] + carried(mu_step, theta_step) - kappa_prior * point[KAPPA],
        kappa_prior - hessian[KAPPA, KAPPA] - carried(kappa_drift[0], kappa_drift[1]),
        kappa_drift,
        drift(SIGMA),
    )


@routine
def move(point: FloatArray, parameter: int, change: float, drift: tuple[float, float]) -> None:
    """Change kappa or sigma, and take mu and theta toward where their mode should then be."""
    point[parameter] += change
    share = min(1.0, _LONGEST_MOVE / (abs(change) * max(abs(drift[0]), abs(drift[1]))))
    point[MU] += share * change * drift[0]
    point[THETA] += share * change * drift[1]


@routine
def _newton(
    model: Workspace, priors: Priors, point: FloatArray, theta_freedom: float
) -> tuple[float, float, float, float, float, float]:
    """Move `point` to the mode in mu, and in theta if its freedom is 1 and not 0.

    Returns the height there, mu's curvature, mu's drift with theta, theta's curvature once mu is
    integrated out, and the last steps in mu and theta.
    """
    gradient, hessian = model.gradient, model.hessian
    mu_prior, theta_prior = priors.mu**-2, priors.theta**-2
    reach, mu_step, theta_step = _LONGEST_MOVE, 0.0, 0.0
    for iteration in range(_MAX_STEPS):
        mu, theta = point[MU], point[THETA]
        value = log_likelihood(model, point) - (mu_prior * mu**2 + theta_prior * theta**2) / 2

        # The likelihood is log-concave, so the floors only absorb the quadrature's error.
        mm = max(-hessian[MU, MU], 0.0) + mu_prior
        mu_on_theta = hessian[MU, THETA] / mm
        tt = max(-hessian[THETA, THETA] - mm * mu_on_theta**2, 0.0) + theta_prior
        mu_pull = gradient[MU] - mu_prior * mu
        theta_pull = gradient[THETA] - theta_prior * theta + mu_on_theta * mu_pull
        theta_gradient = theta_pull - mu_on_theta * mu_pull
        if mu_pull * mu_step + theta_gradient * theta_step < 0:  # the last step overshot
            reach = max(abs(mu_step), abs(theta_step)) / 2
        elif iteration < _MAX_STEPS // 2:
            reach = min(1.5 * reach, _LONGEST_MOVE)
        theta_step = theta_freedom * theta_pull / tt
        mu_step = mu_pull / mm + mu_on_theta * theta_step
        gain = (mu_pull**2 / mm + theta_pull * theta_step) / 2

        longest = max(abs(mu_step), abs(theta_step))
        if longest > reach:
            mu_step, theta_step = mu_step * reach / longest, theta_step * reach / longest
        point[MU] += mu_step
        point[THETA] += theta_step
        if gain < 0.3 and min(longest, reach) < 0.06:
            return value + gain, mm, mu_on_theta, tt, mu_step, theta_step
    return math.nan, math.nan, math.nan, math.nan, math.nan, math.nan


@routine
def theta_line(
    model: Workspace, priors: Priors, mode: FloatArray, depth: float, shape: FloatArray
) -> float:
    """Tabulate the `shape` of theta's density, in Laplace's standard deviations from its mode.

    Returns the log of the ratio of its area to Laplace's.
    """
    value, curvature, drift, tt, _, _ = _newton(model, priors, mode, 1.0)
    laplace = value - math.log(curvature) / 2
    line = np.zeros(2 * _MAX_STEPS + 1)
    step = 2 * min(_THETA_STEP, _LONGEST_MOVE * math.sqrt(tt))
    for _ in range(3):
        step /= 2
        first = last = _MAX_STEPS
        for direction in (-1, 1):
            point, mu_on_theta, at = mode.copy(), drift, _MAX_STEPS
            change = direction * step / math.sqrt(tt)
            while line[at] > -depth and 0 < at < 2 * _MAX_STEPS:
                point[MU] += mu_on_theta * change
                point[THETA] += change
                value, mm, mu_on_theta, _, _, _ = _newton(model, priors, point, 0.0)
                at += direction
                line[at] = value - math.log(mm) / 2 - laplace
            first, last = min(first, at), max(last, at)
        if _is_smooth(line[first : last + 1]):
            break
    area = tabulate(line[first : last + 1], (first - _MAX_STEPS) * step, step, False, shape)
    return area - math.log(2 * math.pi) / 2


@routine
def _is_smooth(line: FloatArray) -> bool:
    """Whether cubics will interpolate it: with no events in one arm it falls like a cliff."""
    roughness = 0.0
    for at in range(len(line) - 3):
        third = line[at + 3] - 3 * line[at + 2] + 3 * line[at + 1] - line[at]
        roughness = max(roughness, abs(third))
    return len(line) > 3 and roughness < 2.5
