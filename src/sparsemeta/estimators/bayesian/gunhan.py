"""The Bayesian binomial-normal model of Günhan, Röver and Friede (2020), without sampling.

A trial's logits are mu + delta/2 and mu - delta/2. Each mu is N(0, 10^2), each delta is
N(theta, tau^2), theta is N(0, theta_sd^2), and tau is half-normal with a scale of 0.5.

`effect_curves` integrates out mu and then delta. What is left is summed over even steps of u, where
tau = c sinh(u), and at each of those over even steps of theta. Estimates are posterior medians and
intervals are equal-tailed. The plain version is `plain_posterior` in
tests/estimators/bayesian/test_gunhan.py.
"""

import math

import numpy as np

from sparsemeta.core.arrays import FloatArray, IntArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit, Status
from sparsemeta.estimators.bayesian.effect_curves import Curves, averaged, curves_of
from sparsemeta.numerics.compiled import kernel, routine
from sparsemeta.numerics.hermite import distinct_trials
from sparsemeta.numerics.log_densities import (
    POINTS,
    SHIFT,
    STRETCH,
    TABLE,
    WEIGHT,
    mixture_quantile,
    mixture_sd,
    tabulate,
)

TAU_SCALE, MU_SD = 0.5, 10.0

_FIELDS = ("estimate", "ci_low", "ci_high", "pi_low", "pi_high", "tau2", "tau2_low", "tau2_high")
_NEGLIGIBLE = 13.0  # a fall in log density
_LONGEST_STEP = 0.6  # of theta: an empty arm cuts the density off over about one unit
_REACH = 100  # steps of theta on each side of its mode
_LARGEST_TAU = 100.0
_SCORES = np.arange(-5.0, 6.0)
_NORMAL = np.exp(-(_SCORES**2) / 2) / math.sqrt(2 * math.pi)
_PRIOR_ONLY = "no trial tells the arms apart, so this result is mostly the prior"


def gunhan(batch: Batch, theta_sd: float) -> Fit:
    trials, sizes = distinct_trials(batch.tables, skip_double_zero=False)
    found = _summarise(trials, sizes, float(theta_sd), (1 - batch.options.level) / 2)
    lost = ~np.isfinite(found.sum(axis=0))
    return (
        Fit.of(**dict(zip((*_FIELDS, "se", "p_below"), found, strict=True)))
        .failing(lost, "the posterior could not be integrated", Status.NOT_CONVERGED)
        .noting(batch.has_no_contrast, _PRIOR_ONLY)
    )


@kernel
def _summarise(trials: FloatArray, sizes: IntArray, theta_sd: float, tail: float) -> FloatArray:
    found = np.full((len(_FIELDS) + 2, len(trials)), np.nan)
    for r in range(len(trials)):
        _posterior(curves_of(trials[r], sizes[r], MU_SD), theta_sd, tail, found[:, r])
    return found


@routine
def _posterior(curves: Curves, theta_sd: float, tail: float, found: FloatArray) -> None:
    unit, k = TAU_SCALE, 0.0
    for i in range(len(curves.copies)):
        unit, k = min(unit, curves.precision[i] ** -0.5), k + curves.copies[i]
    du = min(0.2, 1 / math.sqrt(2 * k))
    most = int(math.asinh(_LARGEST_TAU / unit) / du)
    # The last two tables are for u and for a standard normal.
    tables, log_u = np.empty((most + 2, POINTS + 2)), np.empty(most)
    thetas, news = np.empty((most, 4)), np.empty((most * (2 * _REACH + 1), 4))
    log_density, ends = np.empty(2 * _REACH + 1), np.zeros(most + 1, dtype=np.int64)
    mode, top, count = curves.centre, -math.inf, 0
    for count in range(most):
        u = (count + 0.5) * du
        tau = unit * math.sinh(u)
        mode, step, first, last = _slice(curves, tau, theta_sd, mode, log_density)
        heights, start = log_density[first : last + 1], mode + (first - _REACH) * step
        log_area = tabulate(heights, start, step, False, tables[count])
        log_u[count] = log_area + math.log(math.cosh(u)) - (tau / TAU_SCALE) ** 2 / 2
        _part(thetas, count, 1.0, count, 0.0, 1.0)
        # A new trial's effect is theta + tau z. Sum over whichever of the two is the narrower.
        row = ends[count]
        for j in range(len(heights) if tau > 0.8 * step else len(_SCORES)):
            if tau > 0.8 * step:
                share = step * math.exp(heights[j] - log_area)
                _part(news, row + j, share, most + 1, start + j * step, tau)
            else:
                _part(news, row + j, _NORMAL[j], count, tau * _SCORES[j], 1.0)
            ends[count + 1] = row + j + 1
        top = max(top, log_u[count])
        # One outlier can give the density a second peak, so look some way past the first.
        if not log_u[count] > top - _NEGLIGIBLE and tau > 2 * TAU_SCALE:
            break
    if not log_u[count] < top - _NEGLIGIBLE:
        return

    first, last = 0, count
    while log_u[first + 1] < top - _NEGLIGIBLE and log_u[first] < top - _NEGLIGIBLE:
        first += 1
    while log_u[last - 1] < top - _NEGLIGIBLE:
        last -= 1
    mass = below = 0.0
    for j in range(first, last + 1):
        weight = thetas[j, WEIGHT] = math.exp(log_u[j] - top)
        mass, below = mass + weight, below + weight * _below_zero(tables[j])
        for row in range(ends[j], ends[j + 1]):
            news[row, WEIGHT] *= weight
    tabulate(log_u[first : last + 1], (first + 0.5) * du, du, first == 0, tables[most])
    tabulate(-(_SCORES**2) / 2, _SCORES[0], 1.0, False, tables[most + 1])
    thetas, news, us = (
        thetas[first : last + 1],
        news[ends[first] : ends[last + 1]],
        np.empty((1, 4)),
    )
    _part(us, 0, 1.0, most, 0.0, 1.0)
    for j, probability in enumerate((0.5, tail, 1 - tail)):
        found[j] = mixture_quantile(tables, thetas, probability)
        found[5 + j] = (unit * math.sinh(mixture_quantile(tables, us, probability))) ** 2
        if j:
            found[2 + j] = mixture_quantile(tables, news, probability)
    found[8], found[9] = mixture_sd(tables, thetas), below / mass


@routine
def _slice(
    curves: Curves, tau: float, theta_sd: float, mode: float, log_density: FloatArray
) -> tuple[float, float, int, int]:
    """Fill in theta's log density at steps about its mode, which goes in the middle.

    Returns the mode, the step, and the first and last places filled.
    """
    low, high = -math.inf, math.inf
    for _ in range(200):
        top, slope, curvature = _log_density(curves, mode, tau, theta_sd)
        if slope**2 < 0.1 * curvature:
            break
        low, high = (mode, high) if slope > 0 else (low, mode)
        mode += min(max(slope / curvature, -2.0), 2.0)
        if not low < mode < high:
            mode = (low + high) / 2
    step = min(0.9 * curvature**-0.5, _LONGEST_STEP)
    log_density[_REACH] = top
    first = last = _REACH
    while first > 0 and log_density[first] > top - _NEGLIGIBLE:
        first -= 1
        log_density[first] = _log_density(curves, mode + (first - _REACH) * step, tau, theta_sd)[0]
    while last < 2 * _REACH and log_density[last] > top - _NEGLIGIBLE:
        last += 1
        log_density[last] = _log_density(curves, mode + (last - _REACH) * step, tau, theta_sd)[0]
    return mode, step, min(first, _REACH - 1), max(last, _REACH + 1)


@routine
def _log_density(
    curves: Curves, theta: float, tau: float, theta_sd: float
) -> tuple[float, float, float]:
    """Of theta given tau, with roughly its slope and its curvature."""
    height, slope, curvature = averaged(curves, theta, tau)
    precision = theta_sd**-2
    return height - precision * theta**2 / 2, slope - precision * theta, curvature + precision


@routine
def _part(
    parts: FloatArray, row: int, weight: float, table: int, shift: float, stretch: float
) -> None:
    parts[row, WEIGHT], parts[row, TABLE] = weight, table
    parts[row, SHIFT], parts[row, STRETCH] = shift, stretch


@routine
def _below_zero(table: FloatArray) -> float:
    position = min(max(-table[POINTS] / table[POINTS + 1], 0.0), POINTS - 1.0)
    point = min(int(position), POINTS - 2)
    return table[point] + (position - point) * (table[point + 1] - table[point])
