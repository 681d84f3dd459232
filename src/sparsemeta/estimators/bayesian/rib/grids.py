"""Two ways to sum RIB's posterior over a frame: a short one for gentle priors, and one for any."""

from abc import ABC, abstractmethod

import numpy as np
from scipy.special import ndtri

from sparsemeta.core.arrays import FloatArray, IntArray
from sparsemeta.estimators.bayesian.rib import densities, surface
from sparsemeta.estimators.bayesian.rib.drift import PLACE_SHARES, PLACES, Drift, pooled_ratio
from sparsemeta.estimators.bayesian.rib.frame import (
    Fineness,
    Frame,
    Posterior,
    crossing,
    differ,
    zoomed,
)
from sparsemeta.estimators.bayesian.rib.likelihood import Likelihoods
from sparsemeta.estimators.bayesian.rib.priors import Prior

_FEW_TRIALS = 12  # more can narrow tau's range too far for one rough pass to follow
_LIKELIHOOD_REACH = 14.0  # of theta: this far out, a likelihood is flat or negligible
_WIDEST_SCALE = 3.0
_JAGGED = 0.003  # a fourth difference of theta's masses; a normal's is about 0.0001
_FINER = 4  # points for each of tau's nodes, when finding its quantiles


class Grid(ABC):
    rough: Fineness
    fine: Fineness
    most_zooms: int
    theta_reach: float
    largest_tau: float
    tau_unit: float  # as a share of the best trial's standard error; nodes are even below it
    groups: int  # of theta's nodes, each of which a prediction takes as one normal

    def __init__(self, trials: Likelihoods, prior: Prior) -> None:
        self.trials, self.prior = trials, prior
        self.drift = Drift.of(trials)
        self.count = trials.informative.sum(axis=1)
        self.pooled = pooled_ratio(trials)[:, None]

    def posteriors(self) -> list[Posterior]:
        """A rough pass finds each posterior; fine ones follow until the grid fits it."""
        rows, frame = np.arange(len(self.count)), self._first_frame()
        for _ in range(2 if self.trials.a.shape[1] > _FEW_TRIALS else 1):
            frame = self._closer(self._posterior(rows, frame, self.rough))
        found = []
        for zoom in range(self.most_zooms):
            whole = self._posterior(rows, frame, self.fine)
            closer = self._closer(whole)
            again = (zoom < self.most_zooms - 1) & differ(frame, closer)
            found += self._resolved(whole.only(~again))
            rows, frame = rows[again], closer.only(again)
            if not len(rows):
                break
        return [part for part in found if len(part.rows)]

    @abstractmethod
    def tau_position(self, mass: FloatArray, share: float) -> FloatArray:
        """Where a share of tau's mass lies below, as a column of positions from 0 to 1."""

    @abstractmethod
    def _mass(
        self, rows: IntArray, frame: Frame, theta: FloatArray, tau: FloatArray, fineness: Fineness
    ) -> FloatArray:
        """The posterior's mass at each node, up to a factor for each row."""

    def _closer(self, posterior: Posterior) -> Frame:
        return zoomed(posterior)

    def _resolved(self, posterior: Posterior) -> list[Posterior]:
        return [posterior]

    def _first_frame(self) -> Frame:
        information = self.drift.information
        tau_scale = self.tau_unit * (information.max(axis=1, keepdims=True) + 12) ** -0.5
        least, most = densities.tau_range(self.prior)
        reach = min(self.theta_reach, _LIKELIHOOD_REACH + densities.effect_reach(self.prior))
        return Frame(
            centre=self.pooled,
            scale=(information.sum(axis=1, keepdims=True) + 1) ** -0.5,
            reach=np.full_like(tau_scale, reach),
            tau_scale=tau_scale,
            low=np.arcsinh(least / tau_scale),
            high=np.arcsinh(min(most, self.largest_tau) / tau_scale),
        )

    def _posterior(self, rows: IntArray, frame: Frame, fineness: Fineness) -> Posterior:
        tau = frame.tau_at((np.arange(fineness.taus) + 0.5) / fineness.taus)
        theta = frame.theta_at(np.linspace(0, 1, fineness.thetas))
        mass = self._mass(rows, frame, theta, tau, fineness)
        return Posterior(rows, frame, theta, tau, mass / mass.sum(axis=(1, 2), keepdims=True))

    def _between_knots(
        self,
        rows: IntArray,
        knots: FloatArray,
        found: FloatArray,
        theta: FloatArray,
        tau: FloatArray,
    ) -> FloatArray:
        shifts = self.drift.at(rows, tau, PLACES)
        return surface.between_knots(knots, found, theta, shifts, tau, self.count[rows])


class ShortGrid(Grid):
    """For a gentle prior. The posterior is even in tau, so a few midpoints are enough."""

    rough, fine, most_zooms = Fineness(8, 5, 33, 1), Fineness(12, 12, 97, 9), 6
    theta_reach, largest_tau, tau_unit, groups = _LIKELIHOOD_REACH, 10.0, 1.0, 17

    def _mass(
        self, rows: IntArray, frame: Frame, theta: FloatArray, tau: FloatArray, fineness: Fineness
    ) -> FloatArray:
        knots = frame.theta_at(np.linspace(0, 1, fineness.knots))
        knots = np.repeat(knots[:, None, :], fineness.taus, axis=1)
        found = surface.at_knots(self.trials[rows], knots, tau, fineness.nodes)
        log_likelihood = self._between_knots(rows, knots, found, theta, tau)
        mass = PLACE_SHARES @ np.exp(np.maximum(log_likelihood, -500))
        mass *= densities.gentle_density(self.prior, theta, tau, self.count[rows])
        # The nodes' spacings, up to a factor.
        theta_widths = np.hypot(theta - frame.centre, frame.scale)
        return mass * (np.hypot(tau, frame.tau_scale)[:, :, None] * theta_widths[:, None, :])

    def tau_position(self, mass: FloatArray, share: float) -> FloatArray:
        """From the cosine series through the midpoints."""
        count = mass.shape[1]
        waves = np.pi * np.arange(1, count)[:, None]
        midpoints = (np.arange(count) + 0.5) / count
        positions = np.linspace(0, 1, _FINER * count + 1)
        terms = 2 * mass @ np.cos(waves * midpoints).T
        return crossing(positions + terms @ (np.sin(waves * positions) / waves), share)


class LongGrid(Grid):
    """For any prior: one with heavy tails, a sharp edge, or a tau that vanishes with theta.

    Each cell of tau takes its exact prior probability, and each has knots of its own.
    """

    rough, fine, most_zooms = Fineness(16, 7, 49, 1), Fineness(32, 18, 129, 9), 10
    finest = Fineness(32, 18, 385, 9)
    theta_reach, largest_tau, tau_unit, groups = 2000.0, 2000.0, 0.3, 43

    def _mass(
        self, rows: IntArray, frame: Frame, theta: FloatArray, tau: FloatArray, fineness: Fineness
    ) -> FloatArray:
        knots = self._knots(rows, frame, tau, fineness.knots)
        found = surface.at_far_knots(self.trials[rows], knots, tau, fineness.nodes)
        logs = self._between_knots(rows, knots, found, theta, tau)
        edges = frame.tau_at(np.linspace(0, 1, fineness.taus + 1))
        logs += densities.log_masses(self.prior, theta, edges, self.count[rows])[:, :, None, :]
        logs -= logs.max(axis=(1, 2, 3), keepdims=True)
        mass = PLACE_SHARES @ np.exp(np.maximum(logs, -500, out=logs), out=logs)
        return mass * np.hypot(theta - frame.centre, frame.scale)[:, None, :]

    def _knots(self, rows: IntArray, frame: Frame, tau: FloatArray, count: int) -> FloatArray:
        """They stay where the likelihood bends, though a wide prior takes the posterior away."""
        centre = np.clip(frame.centre, self.pooled[rows] - 2, self.pooled[rows] + 2)
        trials = np.maximum(self.count[rows, None], 1)
        scale = np.hypot(np.clip(frame.scale, 0.02, 1), tau / np.sqrt(trials))
        largest = np.arcsinh((_LIKELIHOOD_REACH + 8 * tau) / scale)
        steps = np.sinh(largest[..., None] * np.linspace(-1, 1, count))
        return centre[..., None] + scale[..., None] * steps

    def _closer(self, posterior: Posterior) -> Frame:
        frame, whole = zoomed(posterior), self._first_frame()
        # A very wide posterior still has a sharp edge, where the trials bound it.
        is_wide = frame.scale > _WIDEST_SCALE
        return frame._replace(
            centre=np.where(is_wide, self.pooled[posterior.rows], frame.centre),
            scale=np.minimum(frame.scale, _WIDEST_SCALE),
            low=np.maximum(frame.low, whole.low[posterior.rows]),
            high=np.minimum(frame.high, whole.high[posterior.rows]),
        )

    def _resolved(self, posterior: Posterior) -> list[Posterior]:
        """A prior's spike can raise a second, narrow peak far out, where the nodes are sparse."""
        is_jagged = np.abs(np.diff(posterior.mass.sum(axis=1), n=4)).max(axis=1) > _JAGGED
        if not is_jagged.any():
            return [posterior]
        jagged = posterior.only(is_jagged)
        return [posterior.only(~is_jagged), self._posterior(jagged.rows, jagged.frame, self.finest)]

    def tau_position(self, mass: FloatArray, share: float) -> FloatArray:
        """By normal scores between the cells' edges, and evenly within an end cell."""
        below = np.cumsum(np.pad(mass, ((0, 0), (1, 0))), axis=1)
        below[:, 1:-1] += np.diff(mass) / 24
        scores = ndtri(np.clip(below, 1e-15, 1 - 1e-15))
        at_an_end = (share < below[:, 1:2]) | (share > below[:, -2:-1])
        return np.where(at_an_end, crossing(below, share), crossing(scores, ndtri(share)))


def grid_for(trials: Likelihoods, prior: Prior) -> Grid:
    return ShortGrid(trials, prior) if densities.is_gentle(prior) else LongGrid(trials, prior)
