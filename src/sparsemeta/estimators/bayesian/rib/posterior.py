"""RIB's posterior of the mean effect theta and its spread tau, on a grid for each meta-analysis.

Both axes are even in asinh, so they resolve a sharp peak and still reach a long tail. Tau's nodes
are midpoints, which converge geometrically since the posterior is even in tau. The log-likelihood
is concave in theta, so it is computed at a few knots and interpolated by Hermite's cubics.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sparsemeta.core.arrays import BoolArray, FloatArray, IntArray
from sparsemeta.estimators.bayesian.rib import kernel, kernel_plain
from sparsemeta.estimators.bayesian.rib.drift import Drift, pooled_ratio
from sparsemeta.estimators.bayesian.rib.likelihood import Trials
from sparsemeta.estimators.bayesian.rib.priors import Prior
from sparsemeta.numerics.compiled import is_uncompiled

_THETA_REACH, _LARGEST_TAU = 14.0, 10.0
_DEPTH = 11.0  # how far below its peak tau's log density is followed
_MAX_ZOOMS = 6
_FEW_TRIALS = 12  # more can narrow tau's range too far for one rough pass to follow


class Fineness(NamedTuple):
    taus: int
    knots: int
    thetas: int
    nodes: int  # over each trial's effect


_ROUGH, _FINE = Fineness(8, 5, 33, 1), Fineness(12, 12, 97, 9)


class Frame(NamedTuple):
    """theta = centre + scale sinh(s), and tau = tau_scale sinh(t) for t from low to high."""

    centre: FloatArray
    scale: FloatArray
    tau_scale: FloatArray
    low: FloatArray
    high: FloatArray

    @property
    def reach(self) -> FloatArray:
        return np.arcsinh(_THETA_REACH / self.scale)

    def theta_at(self, position: FloatArray) -> FloatArray:
        """For positions from 0 to 1, as (rows, positions)."""
        return self.centre + self.scale * np.sinh(self.reach * (2 * position - 1))

    def position_of(self, theta: float) -> FloatArray:
        return (np.arcsinh((theta - self.centre) / self.scale) / self.reach + 1) / 2

    def tau_at(self, position: FloatArray) -> FloatArray:
        return self.tau_scale * np.sinh(self.low + (self.high - self.low) * position)


@dataclass(frozen=True)
class Posterior:
    rows: IntArray
    frame: Frame
    theta: FloatArray  # (rows, thetas), at even positions from 0 to 1
    tau: FloatArray  # (rows, taus), at the midpoints of even steps
    mass: FloatArray  # (rows, taus, thetas), summing to 1


def posteriors(trials: Trials, prior: Prior) -> list[Posterior]:
    """A rough pass finds each posterior; fine ones follow until the grid fits it."""
    drift, rows = Drift.of(trials), np.arange(len(trials.a))
    frame = _first_frame(trials, drift)
    for _ in range(1 + (trials.a.shape[1] > _FEW_TRIALS)):
        frame = _zoomed(_on_grid(trials, drift, rows, frame, prior, _ROUGH))
    found = []
    for zoom in range(_MAX_ZOOMS):
        whole = _on_grid(trials, drift, rows, frame, prior, _FINE)
        closer = _zoomed(whole)
        again = (zoom < _MAX_ZOOMS - 1) & _differ(frame, closer)
        kept = (x[~again] for x in (whole.theta, whole.tau, whole.mass))
        found.append(Posterior(rows[~again], Frame(*(x[~again] for x in frame)), *kept))
        rows, frame = rows[again], Frame(*(x[again] for x in closer))
        if not len(rows):
            break
    return [part for part in found if len(part.rows)]


def _first_frame(trials: Trials, drift: Drift) -> Frame:
    information = drift.information.sum(axis=1, keepdims=True)
    tau_scale = (drift.information.max(axis=1, keepdims=True) + 12) ** -0.5
    centre, high = pooled_ratio(trials)[:, None], np.arcsinh(_LARGEST_TAU / tau_scale)
    return Frame(centre, (information + 1) ** -0.5, tau_scale, np.zeros_like(high), high)


def _zoomed(posterior: Posterior) -> Frame:
    """The frame that suits a posterior better than the one that it was computed in."""
    frame, of_theta = posterior.frame, posterior.mass.sum(axis=1)
    below = np.cumsum(of_theta, axis=1) - of_theta / 2
    low, centre, high = (frame.theta_at(crossing(below, share)) for share in (0.16, 0.5, 0.84))

    of_tau = posterior.mass.sum(axis=2)
    matters = of_tau > of_tau.max(axis=1, keepdims=True) * np.exp(-_DEPTH)
    step = (frame.high - frame.low) / of_tau.shape[1]
    first, spare = matters.argmax(axis=1)[:, None], matters[:, ::-1].argmax(axis=1)[:, None]
    start = np.maximum(frame.low + (first - 0.5) * step, 0)
    return Frame(
        centre, (high - low) / 2, frame.tau_scale, start, frame.high - (spare - 0.5) * step
    )


def _differ(frame: Frame, closer: Frame) -> BoolArray:
    moved = np.abs(closer.centre - frame.centre) > 2 * closer.scale
    narrowed = (closer.scale < frame.scale / 3) | (
        closer.high - closer.low < 0.6 * (frame.high - frame.low)
    )
    return (moved | narrowed)[:, 0]


def crossing(rising: FloatArray, level: float) -> FloatArray:
    """Where each row reaches a level, as a column of positions from 0 to 1."""
    last = rising.shape[1] - 1
    after = np.clip((rising < level).sum(axis=1, keepdims=True), 1, last)
    low, high = (np.take_along_axis(rising, index, axis=1) for index in (after - 1, after))
    return (after - 1 + np.clip((level - low) / np.maximum(high - low, 1e-300), 0, 1)) / last


def _on_grid(
    trials: Trials, drift: Drift, rows: IntArray, frame: Frame, prior: Prior, fineness: Fineness
) -> Posterior:
    tau = frame.tau_at((np.arange(fineness.taus) + 0.5) / fineness.taus)
    theta, knots = (frame.theta_at(np.linspace(0, 1, n)) for n in (fineness.thetas, fineness.knots))
    steps = kernel_plain if is_uncompiled() else kernel
    pieces = _cubics(knots, *steps.at_knots(trials[rows], knots, tau, fineness.nodes))
    log_likelihood = steps.interpolated(pieces, theta, drift.at(rows, tau, np.array(prior.places)))
    peaks = log_likelihood.max(axis=(2, 3))
    informative = trials.informative[rows].sum(axis=1)
    possible = _bounded(peaks, tau, informative[:, None])
    log_likelihood += (possible - peaks - possible.max(axis=1, keepdims=True))[..., None, None]

    # The nodes' spacings, up to a factor.
    theta_widths = np.hypot(theta - frame.centre, frame.scale)
    mass = (
        np.array(prior.place_shares) @ np.exp(np.maximum(log_likelihood, -500))
    ) * prior.density(theta, tau, informative)
    mass *= np.hypot(tau, frame.tau_scale)[:, :, None] * theta_widths[:, None, :]
    return Posterior(rows, frame, theta, tau, mass / mass.sum(axis=(1, 2), keepdims=True))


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
    width = np.diff(knots)[:, None, :]
    chord = np.diff(heights) / width
    # How far each end's tangent lies above the chord. These bounds keep a cubic from overshooting.
    left, right = np.maximum(slopes[..., :-1] - chord, 0), np.maximum(chord - slopes[..., 1:], 0)
    left, right = np.minimum(left, 3 * right), np.minimum(right, 3 * left)
    powers = heights[..., :-1], chord + left, (right - 2 * left) / width, (left - right) / width**2
    return np.stack(np.broadcast_arrays(knots[:, None, :-1], width, *powers), axis=-1)
