"""The log-likelihood of theta and tau, with each trial's own effect integrated out.

It is concave in theta, so it is computed at a few knots and interpolated by Hermite's cubics.
"""

import numpy as np
from scipy.special import log_ndtr

from sparsemeta.core.arrays import FloatArray, IntArray
from sparsemeta.estimators.bayesian.rib import kernel, kernel_plain
from sparsemeta.estimators.bayesian.rib.likelihood import LARGEST_LOG_RATIO, Likelihoods
from sparsemeta.numerics.compiled import is_uncompiled

_STEP_FROM = 2.5  # the tau from which a one-sided likelihood is taken as a blurred step
_ABOUT_A_STEP = np.linspace(-10, 10, 41)
_ROOT_2_PI = np.sqrt(2 * np.pi)


def at_knots(trials: Likelihoods, knots: FloatArray, tau: FloatArray, nodes: int) -> FloatArray:
    """Heights and slopes by quadrature, as (2, rows, taus, knots)."""
    steps = kernel_plain if is_uncompiled() else kernel
    return steps.at_knots(trials, knots, tau, nodes)


def at_far_knots(trials: Likelihoods, knots: FloatArray, tau: FloatArray, nodes: int) -> FloatArray:
    """The same for any tau, however large.

    A trial with an empty cell may bound its ratio on one side only. Against a wide normal its
    likelihood is a step, which Hermite's nodes can't follow.
    """
    one_sided = trials.open_side != 0
    found = at_knots(trials.without(one_sided), knots, tau, nodes)
    if not one_sided.any():
        return found
    is_wide = tau > _STEP_FROM
    narrow = (~is_wide).sum(axis=1).max()
    wide = tau.shape[1] - is_wide.sum(axis=1).max()
    theirs = np.zeros_like(found)
    if narrow:
        theirs[:, :, :narrow] = at_knots(
            trials.without(~one_sided),
            np.where(is_wide[:, :narrow, None], 0.0, knots[:, :narrow]),
            np.minimum(tau[:, :narrow], _STEP_FROM),
            nodes,
        )
    if is_wide.any():
        steps = _blurred_steps(trials, knots[:, wide:], tau[:, wide:])
        theirs[:, :, wide:] = np.where(is_wide[:, wide:, None], steps, theirs[:, :, wide:])
    return found + theirs


def _blurred_steps(trials: Likelihoods, knots: FloatArray, tau: FloatArray) -> FloatArray:
    """The one-sided trials' terms, each likelihood taken as a normal distribution function."""
    rows, places = np.nonzero(trials.open_side)
    chosen = trials[rows, places, None]
    side = chosen.open_side
    top = chosen.log_likelihood(side * LARGEST_LOG_RATIO)
    effect = chosen.crude()[0] + _ABOUT_A_STEP
    rises = side * np.diff(np.exp(chosen.log_likelihood(effect) - top))
    rises /= rises.sum(axis=1, keepdims=True)
    middles = (effect[:, 1:] + effect[:, :-1]) / 2
    edge = (rises * middles).sum(axis=1, keepdims=True)
    variance = (rises * (middles - edge) ** 2).sum(axis=1, keepdims=True)

    steepness = (side / np.sqrt(variance + tau[rows] ** 2))[..., None]
    z = (knots[rows] - edge[..., None]) * steepness
    height = log_ndtr(z)
    slope = steepness * np.exp(-(z**2) / 2 - height) / _ROOT_2_PI
    height += top[..., None] + np.log(_ROOT_2_PI)  # quadrature leaves out the normal's constant
    present, firsts = np.unique(rows, return_index=True)
    sums = np.zeros((2, *knots.shape))
    sums[:, present] = np.add.reduceat(np.array([height, slope]), firsts, axis=1)
    return sums


def between_knots(
    knots: FloatArray,
    found: FloatArray,
    theta: FloatArray,
    shifts: FloatArray,
    tau: FloatArray,
    count: IntArray,
) -> FloatArray:
    """At theta plus each shift, as (rows, taus, places, thetas), and with a peak of 0."""
    steps = kernel_plain if is_uncompiled() else kernel
    heights, slopes = found
    log_likelihood = steps.interpolated(_cubics(knots, heights, slopes), theta, shifts)
    peaks = log_likelihood.max(axis=(2, 3))
    possible = _bounded(peaks, tau, count[:, None])
    log_likelihood += (possible - peaks - possible.max(axis=1, keepdims=True))[..., None, None]
    return log_likelihood


def _bounded(peaks: FloatArray, tau: FloatArray, count: IntArray) -> FloatArray:
    """Each tau's highest log-likelihood, held to what the larger taus allow.

    Narrowing a normal raises its density by at most the ratio of the spreads. Cubics can break
    that bound where huge trials conflict, and would then invent a peak at a tiny tau.
    """
    allowance = count * np.log(tau)
    bound = np.minimum.accumulate((peaks + allowance)[:, ::-1], axis=1)[:, ::-1] - allowance
    return np.minimum(peaks, bound + 1)


def _cubics(knots: FloatArray, heights: FloatArray, slopes: FloatArray) -> FloatArray:
    """Hermite's pieces: each one's start and width, then the coefficients of 1, x, x^2 and x^3."""
    width = np.diff(knots)
    chord = np.diff(heights) / width
    # How far each end's tangent lies above the chord. These bounds keep a cubic from overshooting.
    left, right = np.maximum(slopes[..., :-1] - chord, 0), np.maximum(chord - slopes[..., 1:], 0)
    left, right = np.minimum(left, 3 * right), np.minimum(right, 3 * left)
    powers = heights[..., :-1], chord + left, (right - 2 * left) / width, (left - right) / width**2
    return np.stack([knots[..., :-1], width, *powers], axis=-1)
