"""The kernels of UM.FS and UM.RS against plain statements of their likelihoods."""

import numpy as np
import pytest
from scipy import optimize, special
from statsmodels.tools.numdiff import approx_fprime, approx_hess

from sparsemeta.core.counts import Tables
from sparsemeta.estimators.one_stage import fixed_intercepts, random_intercepts
from sparsemeta.numerics.hermite import distinct_trials

TRIALS = np.array([[0, 80, 6, 80], [5, 120, 0, 60], [2, 50, 1, 50], [2, 50, 1, 50], [1, 1, 0, 1]])
SIDES = np.array([0.5, -0.5])


def log_binomials(trial, logits):
    return logits @ trial[::2] - np.logaddexp(0, logits) @ trial[1::2]


def fixed_height(trial, theta, tau):
    z = np.linspace(-8, 8, 801)

    def loss(m):
        log_p = log_binomials(trial, m + np.outer(theta + tau * z, SIDES))
        return -special.logsumexp(log_p - z**2 / 2, b=z[1] - z[0])

    return -optimize.minimize_scalar(loss).fun


def random_height(trial, theta, tau, alpha, sigma):
    loadings = np.column_stack([tau * SIDES, [sigma, sigma]])

    def logits(u):
        return alpha + theta * SIDES + loadings @ u

    def score(u):
        return loadings.T @ (trial[::2] - trial[1::2] * special.expit(logits(u))) - u

    u = optimize.root(score, [0, 0], tol=1e-13).x
    risks = special.expit(logits(u))
    curvature = np.eye(2) + loadings.T * (trial[1::2] * risks * (1 - risks)) @ loadings
    return log_binomials(trial, logits(u)) - u @ u / 2 - np.linalg.slogdet(curvature)[1] / 2


@pytest.mark.parametrize(
    ("kernel", "plain", "point"),
    [
        (fixed_intercepts, fixed_height, [0.3, 0.4]),
        (fixed_intercepts, fixed_height, [-1.0, 3.0]),
        (random_intercepts, random_height, [0.3, 0.4, -3.0, 0.2]),
        (random_intercepts, random_height, [-1.0, 3.0, -2.0, 1.5]),
    ],
)
@pytest.mark.slow
def test_a_kernel_gives_the_plain_likelihood_and_its_derivatives(kernel, plain, point):
    trials = distinct_trials(Tables.of(*TRIALS.T), skip_double_zero=True)
    height, gradient, information = kernel.evaluate(
        *trials, np.array([0]), np.array([point]), False
    )

    def whole(at):
        return sum(plain(trial, *at) for trial in TRIALS)

    assert height[0] == pytest.approx(whole(point), abs=1e-4)
    assert gradient[0] == pytest.approx(
        approx_fprime(np.array(point), whole, centered=True), abs=1e-3
    )
    assert information[0] == pytest.approx(-approx_hess(np.array(point), whole, 1e-3), abs=1e-3)
