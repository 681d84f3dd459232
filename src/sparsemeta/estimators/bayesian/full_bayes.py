"""The fully Bayesian two-stage model (Martin 2020, section 2.6.1), by quadrature.

Effects are y ~ N(theta, v + tau^2), with a flat prior on theta and a half-normal prior of scale s
on tau. With w = 1/(v + tau^2), theta given tau is N(sum(w y)/sum(w), 1/sum(w)), and

    log p(tau | y) = (sum(log w) - log sum(w) - Q(tau) - tau^2/s^2)/2 + constant.

We integrate over u, where tau = c sinh(u) and c is the smallest standard error: the density of u
is smooth on every scale. A Chebyshev series over the range that holds its mass gives the quantiles.

With a lognormal prior on tau instead, u is log(tau). The plain version of both is `normal_model` in
tests/estimators/bayesian/test_normal_model.py.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import ndtri

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.numerics.compiled import kernel, routine

_ORDER = 48
_SCAN = 16  # points in each search for the mass
_NEGLIGIBLE = 18.0  # a fall in log density
_TOLERANCE = 1e-6  # on Newton's last step; the error left is about its square
_LOCATIONS = ("estimate", "ci_low", "ci_high", "pi_low", "pi_high")
_FIELDS = ("tau2", "tau2_low", "tau2_high", *_LOCATIONS, "se", "p_below")

_NODES = chebyshev.chebpts1(_ORDER)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _ORDER - 1))
_TO_INTEGRAL = np.ascontiguousarray(chebyshev.chebint(_TO_SERIES, lbnd=-1))
_WEIGHTS = _TO_INTEGRAL.sum(axis=0)  # the integral at 1, where every polynomial is 1


class TauPrior(NamedTuple):
    """Half-normal with this scale, or lognormal with this SD and mean of log(tau)."""

    scale: float
    is_lognormal: bool = False
    log_mean: float = 0.0


def full_bayes(batch: Batch, tau_prior_scale: float) -> Fit:
    return posterior(batch, TauPrior(float(tau_prior_scale)))


def posterior(batch: Batch, prior: TauPrior) -> Fit:
    """The posterior median of tau2, the mean and SD of the effect, and their central intervals."""
    effects = batch.effects
    tail = (1 - batch.options.level) / 2
    centre = effects.fixed_mean
    summaries = np.empty((len(_FIELDS), len(centre)))
    deviations = effects.y - centre[:, None]
    _summarise(deviations, effects.v, -centre, prior, tail, ndtri(tail), summaries)
    values = dict(zip(_FIELDS, summaries, strict=True))
    return Fit.of(**values).with_values(**{name: values[name] + centre for name in _LOCATIONS})


@kernel
def _summarise(
    y: FloatArray,
    v: FloatArray,
    no_effect: FloatArray,
    prior: TauPrior,
    tail: float,
    z: float,
    out: FloatArray,
) -> None:
    u, density, mass = np.empty(_ORDER), np.empty(_ORDER), np.empty(_ORDER)
    mean, precision, series = np.empty(_ORDER), np.empty(_ORDER), np.empty(_ORDER + 1)
    for r in range(len(y)):
        unit = math.sqrt(v[r].min())
        low, high = _range_of_mass(y[r], v[r], prior, unit, u, density, mean, precision)
        for j in range(_ORDER):
            u[j] = low + (high - low) * (_NODES[j] + 1) / 2
        peak = _log_density(y[r], v[r], prior, unit, u, density, mean, precision)
        total = 0.0
        for j in range(_ORDER):
            density[j] = math.exp(density[j] - peak)
            total += _WEIGHTS[j] * density[j]
        centre = square = 0.0
        for j in range(_ORDER):
            mass[j] = _WEIGHTS[j] * density[j] / total
            centre += mass[j] * mean[j]
            square += mass[j] * (mean[j] ** 2 + 1 / precision[j])
            precision[j] = math.sqrt(precision[j])
        for i in range(_ORDER + 1):
            term = 0.0
            for j in range(_ORDER):
                term += _TO_INTEGRAL[i, j] * density[j]
            series[i] = term / total
        for row, probability in enumerate((0.5, tail, 1 - tail)):
            x = _series_quantile(series, mass, probability)
            out[row, r] = _tau(low + (high - low) * (x + 1) / 2, unit, prior) ** 2
        sd = math.sqrt(square - centre**2)
        below = 0.0
        for j in range(_ORDER):
            below += mass[j] * math.erfc((mean[j] - no_effect[r]) * precision[j] / math.sqrt(2)) / 2
        out[3, r], out[8, r], out[9, r] = centre, sd, min(below, 1.0)
        for row in (4, 6):
            out[row, r] = _mixture_quantile(mass, mean, precision, tail, centre + z * sd, sd)
            out[row + 1, r] = _mixture_quantile(
                mass, mean, precision, 1 - tail, centre - z * sd, sd
            )
            # A new trial's effect has tau2 more variance.
            for j in range(_ORDER):
                tau2 = _tau(u[j], unit, prior) ** 2
                precision[j] = 1 / math.sqrt(1 / precision[j] ** 2 + tau2)
                sd = math.sqrt(sd**2 + mass[j] * tau2)


@routine
def _tau(u: float, unit: float, prior: TauPrior) -> float:
    grown = math.exp(u)
    return grown if prior.is_lognormal else unit * (grown - 1 / grown) / 2


@routine
def _log_density(
    y: FloatArray,
    v: FloatArray,
    prior: TauPrior,
    unit: float,
    u: FloatArray,
    log_p: FloatArray,
    mean: FloatArray,
    precision: FloatArray,
) -> float:
    """Fill in the log density of each u and theta's moments there; return the highest."""
    peak = -np.inf
    for j in range(len(u)):
        tau2 = _tau(u[j], unit, prior) ** 2
        total = first = second = logs = 0.0
        least = unit**2 + tau2
        # One logarithm serves a block of trials; weights relative to the largest can't overflow.
        for start in range(0, len(y), 16):
            product = 1.0
            for i in range(start, min(start + 16, len(y))):
                weight = 1 / (v[i] + tau2)
                total += weight
                first += weight * y[i]
                second += weight * y[i] ** 2
                product *= weight * least
            logs += math.log(product)
        if prior.is_lognormal:
            powers, penalty = len(y), (u[j] - prior.log_mean) ** 2
        else:  # the Jacobian cosh(u) is proportional to the root of `least`
            powers, penalty = len(y) - 1, tau2
        logs -= powers * math.log(least) + math.log(total)
        mean[j], precision[j] = first / total, total
        log_p[j] = (logs - (second - first * mean[j]) - penalty / prior.scale**2) / 2
        peak = max(peak, log_p[j])
    return peak


@routine
def _range_of_mass(
    y: FloatArray,
    v: FloatArray,
    prior: TauPrior,
    unit: float,
    u: FloatArray,
    log_p: FloatArray,
    mean: FloatArray,
    precision: FloatArray,
) -> tuple[float, float]:
    squares = 0.0
    for effect in y:
        squares += effect**2
    scale = prior.scale
    if prior.is_lognormal:
        low = min(prior.log_mean, math.log(unit)) - 7 * scale
        high = max(prior.log_mean, math.log(squares + unit**2) / 2) + 7 * scale
    else:  # against the prior, data can pull the mode no further than tau^4 = s^2 sum(y^2)
        low, high = 0.0, math.asinh((6 * scale + math.sqrt(scale * math.sqrt(squares))) / unit)
    for _ in range(20):
        step = (high - low) / (_SCAN - 1)
        for j in range(_SCAN):
            u[j] = low + j * step
        floor = _log_density(y, v, prior, unit, u[:_SCAN], log_p, mean, precision) - _NEGLIGIBLE
        first, last = 0, _SCAN - 1
        while first < last and log_p[first + 1] < floor and log_p[first] < floor:
            first += 1
        while last > first and log_p[last - 1] < floor and log_p[last] < floor:
            last -= 1
        low, high = u[first], u[last]
        if last - first > _SCAN // 3:
            break
    return low, high


@routine
def _series_quantile(series: FloatArray, mass: FloatArray, probability: float) -> float:
    """The x in [-1, 1] where a distribution function, a Chebyshev series, is `probability`."""
    node, below = 0, mass[0]
    while below < probability and node < _ORDER - 1:
        node += 1
        below += mass[node]
    x, low, high = _NODES[node], -1.0, 1.0
    for _ in range(60):
        value, slope = series[0], 0.0
        t_before, t, u_before, u = 1.0, x, 0.0, 1.0  # T_n' = n U_(n-1)
        for n in range(1, _ORDER + 1):
            value += series[n] * t
            slope += series[n] * n * u
            t_before, t, u_before, u = t, 2 * x * t - t_before, u, 2 * x * u - u_before
        low, high = (x, high) if value < probability else (low, x)
        step = (probability - value) / slope
        if abs(step) < _TOLERANCE:
            return x + step
        x = x + step if low < x + step < high else (low + high) / 2
    return x


@routine
def _mixture_quantile(
    mass: FloatArray, mean: FloatArray, root: FloatArray, probability: float, x: float, sd: float
) -> float:
    """A quantile of normals with these means and roots of precision, by Newton's method from x."""
    reach = sd / math.sqrt(min(probability, 1 - probability))  # Chebyshev's inequality
    low, high = x - 2 * reach, x + 2 * reach
    for _ in range(200):
        value = slope = 0.0
        for j in range(_ORDER):
            if mass[j] > 1e-10:
                z = (x - mean[j]) * root[j] / math.sqrt(2)
                value += mass[j] * math.erfc(-z) / 2
                slope += mass[j] * root[j] * math.exp(-z * z) / math.sqrt(2 * math.pi)
        low, high = (x, high) if value < probability else (low, x)
        step = (probability - value) / slope
        if abs(step) < 100 * _TOLERANCE * sd:
            return x + step
        x = x + step if low < x + step < high else (low + high) / 2
    return np.nan
