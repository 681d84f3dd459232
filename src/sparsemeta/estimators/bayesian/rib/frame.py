"""Where a posterior's grid lies, and how it is moved to fit the posterior.

Both axes are even in asinh, so they resolve a sharp peak and still reach a long tail.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sparsemeta.core.arrays import BoolArray, FloatArray, IntArray

_DEPTH = 11.0  # how far below its peak tau's log density is followed


class Fineness(NamedTuple):
    taus: int
    knots: int
    thetas: int
    nodes: int  # over each trial's effect


class Frame(NamedTuple):
    """theta = centre + scale sinh(s), and tau = tau_scale sinh(t) for t from low to high.

    Each is a column, with a row for each meta-analysis.
    """

    centre: FloatArray
    scale: FloatArray
    reach: FloatArray  # of theta, from the centre
    tau_scale: FloatArray
    low: FloatArray
    high: FloatArray

    def theta_at(self, position: FloatArray) -> FloatArray:
        """For positions from 0 to 1, as (rows, positions)."""
        return self.centre + self.scale * np.sinh(self._largest_s * (2 * position - 1))

    def position_of(self, theta: float) -> FloatArray:
        return (np.arcsinh((theta - self.centre) / self.scale) / self._largest_s + 1) / 2

    def tau_at(self, position: FloatArray) -> FloatArray:
        return self.tau_scale * np.sinh(self.low + (self.high - self.low) * position)

    def only(self, rows: BoolArray) -> "Frame":
        return Frame._make(column[rows] for column in self)

    @property
    def _largest_s(self) -> FloatArray:
        return np.arcsinh(self.reach / self.scale)


@dataclass(frozen=True)
class Posterior:
    rows: IntArray
    frame: Frame
    theta: FloatArray  # (rows, thetas), at even positions from 0 to 1
    tau: FloatArray  # (rows, taus), at the midpoints of even steps
    mass: FloatArray  # (rows, taus, thetas), summing to 1

    def only(self, rows: BoolArray) -> "Posterior":
        return Posterior(
            self.rows[rows],
            self.frame.only(rows),
            self.theta[rows],
            self.tau[rows],
            self.mass[rows],
        )


def zoomed(posterior: Posterior) -> Frame:
    """The frame that suits a posterior better than the one that it was computed in."""
    frame, of_theta = posterior.frame, posterior.mass.sum(axis=1)
    below = np.cumsum(of_theta, axis=1) - of_theta / 2
    low, centre, high = (frame.theta_at(crossing(below, share)) for share in (0.16, 0.5, 0.84))

    of_tau = posterior.mass.sum(axis=2)
    matters = of_tau > of_tau.max(axis=1, keepdims=True) * np.exp(-_DEPTH)
    step = (frame.high - frame.low) / of_tau.shape[1]
    first, spare = matters.argmax(axis=1)[:, None], matters[:, ::-1].argmax(axis=1)[:, None]
    return frame._replace(
        centre=centre,
        scale=(high - low) / 2,
        low=np.maximum(frame.low + (first - 0.5) * step, 0),
        high=frame.high - (spare - 0.5) * step,
    )


def differ(frame: Frame, closer: Frame) -> BoolArray:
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
