"""The two costly steps of RIB in NumPy, which uncompiled fits use."""

import numpy as np

from sparsemeta.core.arrays import FloatArray
from sparsemeta.estimators.bayesian.rib.likelihood import (
    CLOSE_ENOUGH,
    LONGEST_STEP,
    MAX_STEPS,
    Likelihoods,
)
from sparsemeta.numerics.hermite import hermite_rule

_TRIALS_AT_A_TIME = 32  # so that the arrays stay in the processor's cache


def at_knots(trials: Likelihoods, knots: FloatArray, tau: FloatArray, nodes: int) -> FloatArray:
    """Sum over trials of log E[likelihood(effect)] for effect ~ N(knot, tau^2), and its slope.

    As (2, rows, taus, knots), by adaptive Gauss-Hermite quadrature (Liu and Pierce 1994).
    """
    sums = np.zeros((2, *knots.shape))
    informative = np.argwhere(trials.informative)
    for first in range(0, len(informative), _TRIALS_AT_A_TIME):
        rows, places = informative[first : first + _TRIALS_AT_A_TIME].T
        mean, precision = knots[rows], tau[rows, :, None] ** -2
        terms = _averaged(trials[rows, places, None, None], mean, precision, nodes)
        np.add.at(sums.swapaxes(0, 1), rows, terms.swapaxes(0, 1))
    return sums


def _averaged(
    trials: Likelihoods, mean: FloatArray, precision: FloatArray, nodes: int
) -> FloatArray:
    mode, spread = _modes(trials, mean, precision)
    node, weight = hermite_rule(nodes).T[..., None, None, None]
    effect = mode + node * spread
    height = trials.log_likelihood(effect) - 0.5 * precision * (effect - mean) ** 2
    terms = weight * np.exp(height - height[0])
    mass = terms.sum(axis=0)
    value = height[0] + np.log(mass * spread * np.sqrt(precision))
    slope = ((terms * effect).sum(axis=0) / mass - mean) * precision
    return np.array([value, slope])


def _modes(
    trials: Likelihoods, mean: FloatArray, precision: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Each integrand's mode and spread, by Newton's steps that cross at most half the bracket."""
    y, v = trials.crude()
    here = mean + (y - mean) / (1 + v * precision)
    low, high = np.full(here.shape, -1e300), np.full(here.shape, 1e300)
    for _ in range(MAX_STEPS):
        slope, in_treated, in_control = trials.slopes(here)
        curvature = in_treated * in_control / (in_treated + in_control) + precision
        step = (slope - (here - mean) * precision) / curvature
        mode, far = here + step, step * step * curvature > CLOSE_ENOUGH**2
        if not far.any():
            break
        low, high = np.where(step > 0, here, low), np.where(step > 0, high, here)
        longest = np.minimum((high - low) / 2, LONGEST_STEP)
        here = np.where(far, here + np.clip(step, -longest, longest), here)
    return mode, curvature**-0.5


def interpolated(pieces: FloatArray, theta: FloatArray, shifts: FloatArray) -> FloatArray:
    """Each curve of cubic `pieces` at theta + shift, as (rows, taus, places, thetas)."""
    at = theta[:, None, None, :] + shifts[..., None]
    index = (at[..., None] >= pieces[:, :, None, None, 1:, 0]).sum(axis=-1)
    chosen = np.take_along_axis(pieces[:, :, None], index[..., None], axis=3)
    start, width, height, slope, square, cube = np.moveaxis(chosen, -1, 0)
    x = np.clip(at - start, 0, width)
    return height + x * (slope + x * (square + x * cube))
