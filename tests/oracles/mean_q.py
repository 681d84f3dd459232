"""`mean_q` for one meta-analysis in plain NumPy, summing over every table of every trial."""

import numpy as np
from scipy.special import logit
from scipy.stats import binom

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.options import Options

_STEP = 0.5  # of the trapezoid rule in log t


def mean_q(
    n1: FloatArray, p1: FloatArray, n2: FloatArray, p2: FloatArray, options: Options
) -> float:
    """sum E[w D^2] - E[S^2/W], for a correction that looks at one table at a time."""
    trials = [outcomes(*trial, options=options) for trial in zip(n1, p1, n2, p2, strict=True)]
    scale = sum(mass @ w for mass, w, _ in trials)
    times = np.exp(np.arange(-20, 14, _STEP)) / scale
    tilted = []
    for mass, w, error in trials:
        tilt = np.exp(-np.outer(times, w)) * mass
        tilted.append([tilt @ (w * error) ** power for power in range(3)])
    transform, first, second = np.array(tilted).swapaxes(0, 1)
    a, b = np.array([first, second]) / (transform + 1e-300)
    integrand = transform.prod(axis=0) * ((b - a**2).sum(axis=0) + a.sum(axis=0) ** 2)
    squares = sum(mass @ (w * error**2) for mass, w, error in trials)
    return float(squares - _STEP * times @ integrand)


def outcomes(
    n1: float, p1: float, n2: float, p2: float, options: Options
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The probability, weight w and error D of each table that the correction keeps."""
    a, c = (counts.ravel() for counts in np.meshgrid(np.arange(n1 + 1), np.arange(n2 + 1)))
    batch = Batch(Tables.of(a, n1, c, n2), options)
    kept = batch.kept_effects[0]
    mass = (binom.pmf(a, n1, p1) * binom.pmf(c, n2, p2))[kept]
    error = batch.effects.y[0, kept] - logit(p1) + logit(p2)
    return mass / mass.sum(), 1 / batch.effects.v[0, kept], error
