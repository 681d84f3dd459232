"""Beta-binomial maximum likelihood (Bakbergenuly, Hoaglin and Kulinskaya 2019, A.2 and A.3).

Each arm has its own mean risk p, and the two share rho. With g = rho/(1 - rho) and
S(q, x) = sum over i < x of log(q + i g), x events among n add S(p, x) + S(1 - p, n - x) - S(1, n)
to the log-likelihood. It is concave in each p but can have two peaks in g, so the profile in g is
scanned before a peak is refined.
"""

import math

import numpy as np

from sparsemeta.core.arrays import FloatArray, row_sum
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit, Status
from sparsemeta.estimators.beta_binomial.model import SINGLE_PATIENTS, has_single_patients
from sparsemeta.numerics.compiled import kernel, routine

_SCAN_RATIO = 3.0
_ROUGH, _FINE = 1e-3, 1e-14  # the gain in log-likelihood at which Newton's method stops
_MAX_STEPS = 100
_STIRLING_FROM = 10

# A value, its derivatives in q and g, and minus those in (q, q), (q, g) and (g, g).
Expansion = tuple[float, float, float, float, float, float]


def maximum_likelihood(batch: Batch) -> Fit:
    """The log ratio of the two risks, with a Wald interval from the observed information.

    The supplement leaves out the covariance of the two risks, and so does the thesis convention.
    """
    tables = batch.tables
    events, sizes = np.stack([tables.ai, tables.ci], 1), np.stack([tables.n1i, tables.n2i], 1)
    rho, treated, control, var_treated, var_control, covariance = _maximise(events, sizes)
    if not batch.options.effect.is_on_odds:
        estimate, slopes = np.log(treated / control), (1 / treated, 1 / control)
    else:
        estimate = np.log(treated * (1 - control) / (control * (1 - treated)))
        slopes = (1 / (treated * (1 - treated)), 1 / (control * (1 - control)))
    variance = slopes[0] ** 2 * var_treated + slopes[1] ** 2 * var_control
    if not batch.options.follows_paper_code:
        variance -= 2 * slopes[0] * slopes[1] * covariance
    se = np.sqrt(variance)
    totals = [row_sum(cells) for cells in (tables.ai, tables.bi, tables.ci, tables.di)]
    return (
        Fit.of(estimate=estimate, se=se, rho=rho)
        .failing(np.min(totals, axis=0) == 0, "one arm has no events, or only events, throughout")
        .failing(has_single_patients(tables), SINGLE_PATIENTS)
        .failing(~np.isfinite(se), "the likelihood's peak was not found", Status.NOT_CONVERGED)
        .at_boundary((rho == 0) | (rho == 1))
    )


@kernel
def _maximise(events: FloatArray, sizes: FloatArray) -> FloatArray:
    """From (replicates, arms, studies) counts: rho, the risks, their variances and covariance."""
    found = np.full((6, len(events)), math.nan)
    k = events.shape[2]
    arms = np.empty((2, 3))  # each arm's p, and minus the derivatives in (p, p) and (p, g)
    for r in range(len(events)):
        x, n = events[r], sizes[r]
        largest, mixed = 1.0, False
        for arm in range(2):
            for j in range(k):
                largest, mixed = max(largest, n[arm, j]), mixed or 0 < x[arm, j] < n[arm, j]
        for arm in range(2):
            total = size = 0.0
            for j in range(k):
                # If every arm is all or nothing, rho is 1 and each is one Bernoulli trial.
                total += x[arm, j] if mixed else x[arm, j] / n[arm, j]
                size += n[arm, j] if mixed else 1.0
            p = total / size
            arms[arm, 0], arms[arm, 1], arms[arm, 2] = p, size / (p * (1 - p)), 0.0
        if not (0 < arms[0, 0] < 1 and 0 < arms[1, 0] < 1):
            continue
        rho, curvature = 1.0, math.inf
        if mixed:
            g = _highest_peak(x, n, arms, largest)
            if math.isnan(g):
                continue
            rho, curvature = g / (1 + g), _profile(x, n, g, arms, _FINE)[2]
            if g == 0:
                curvature = math.inf  # on the boundary, rho counts as known
        found[0, r] = rho
        for arm in range(2):
            found[1 + arm, r] = arms[arm, 0]
            found[3 + arm, r] = 1 / arms[arm, 1] + (arms[arm, 2] / arms[arm, 1]) ** 2 / curvature
        found[5, r] = arms[0, 2] / arms[0, 1] * arms[1, 2] / arms[1, 1] / curvature
    return found


@routine
def _highest_peak(x: FloatArray, n: FloatArray, arms: FloatArray, largest: float) -> float:
    height, previous, _ = _profile(x, n, 0.0, arms, _FINE)
    best, top = 0.0, height if previous <= 0 else -math.inf
    left, right = 0.0, 0.2 * min(arms[0, 0], arms[1, 0], 1 - arms[0, 0], 1 - arms[1, 0])
    right = max(right, 0.02) / largest
    for _ in range(_MAX_STEPS):
        slope = _profile(x, n, right, arms, _ROUGH)[1]
        if previous > 0 >= slope:
            peak, height = _climb(x, n, arms, left, right)
            if not height <= top:
                best, top = peak, height
        if slope <= 0 and right > 1:
            return best
        left, right, previous = right, _SCAN_RATIO * right, slope
    return math.nan


@routine
def _climb(
    x: FloatArray, n: FloatArray, arms: FloatArray, left: float, right: float
) -> tuple[float, float]:
    """Newton's method on the profile, bisecting when a step leaves the bracket."""
    g = (left + right) / 2
    # The scan's slopes are rough, so a peak at the very end of a bracket may lie just outside.
    left, right = 0.9 * left, 1.1 * right
    for _ in range(_MAX_STEPS):
        height, slope, curvature = _profile(x, n, g, arms, 1e-8)
        left, right = (g, right) if slope > 0 else (left, g)
        step = slope / curvature
        if curvature > 0 and slope * step < _FINE:
            return max(g + step, 0.0), height
        if right - left < 1e-12 * right:
            return g, height
        g = g + step if curvature > 0 and left < g + step < right else (left + right) / 2
    return math.nan, math.nan


@routine
def _profile(
    x: FloatArray, n: FloatArray, g: float, arms: FloatArray, tolerance: float
) -> tuple[float, float, float]:
    """The profile log-likelihood at g, its slope and minus its curvature. Updates `arms`."""
    height = slope = curvature = 0.0
    for arm in range(2):
        p = arms[arm, 0]
        for _ in range(_MAX_STEPS):
            value = by_p = by_g = pp = pg = gg = 0.0
            for j in range(x.shape[1]):
                hit, miss = _log_sum(p, x[arm, j], g), _log_sum(1 - p, n[arm, j] - x[arm, j], g)
                value, by_p = value + hit[0] + miss[0], by_p + hit[1] - miss[1]
                by_g, pp = by_g + hit[2] + miss[2], pp + hit[3] + miss[3]
                pg, gg = pg + hit[4] - miss[4], gg + hit[5] + miss[5]
            step = by_p / pp
            p = min(max(p + step, p / 4), 1 - (1 - p) / 4)
            if by_p * step < tolerance:
                break
        else:
            value = by_g = gg = math.nan
        arms[arm, 0], arms[arm, 1], arms[arm, 2] = p, pp, pg
        height += value + by_p * step / 2
        slope += by_g - pg * step
        curvature += gg - pg**2 / pp
        for j in range(x.shape[1]):
            whole = _log_sum(1.0, n[arm, j], g)
            height, slope, curvature = height - whole[0], slope - whole[2], curvature - whole[5]
    return height, slope, curvature


@routine
def _log_sum(q: float, count: float, g: float) -> Expansion:
    """S(q, count) and its derivatives, at a cost that does not grow with `count`."""
    if count == 0:
        return 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    if count * g < 1e-3 * q:
        return _nearly_binomial(q, count, g / q)
    # S is count log(g) plus a difference of log-gammas. Peel terms until Stirling's series holds.
    z, left, product, first, second = q / g, count, 1.0, 0.0, 0.0
    while z < _STIRLING_FROM and left > 0:
        inverse = 1 / z
        product, first, second = product * z * g, first + inverse, second + inverse**2
        z, left = z + 1, left - 1
    value = math.log(product)
    if left > 0:
        growth, near, far = math.log1p(left / z), _stirling(1 / z), _stirling(1 / (z + left))
        value += (z - 0.5) * growth + left * (math.log((z + left) * g) - 1) + far[0] - near[0]
        first += growth + far[1] - near[1]
        second += left / (z * (z + left)) + near[2] - far[2]
    z, u = q / g, 1 / g
    by_g, qg = count - z * first, first - z * second
    return value, first * u, by_g * u, second * u**2, qg * u**2, (by_g - z * qg) * u**2


@routine
def _stirling(u: float) -> tuple[float, float, float]:
    """What log-gamma, digamma and trigamma at 1/u add to their leading terms."""
    v = u * u
    return (
        u * (1 / 12 - v * (1 / 360 - v * (1 / 1260 - v / 1680))),
        -u / 2 - v * (1 / 12 - v * (1 / 120 - v * (1 / 252 - v / 240))),
        v / 2 + u * v * (1 / 6 - v * (1 / 30 - v * (1 / 42 - v / 30))),
    )


@routine
def _nearly_binomial(q: float, count: float, r: float) -> Expansion:
    """The power series in r = g/q, where the log-gammas would cancel; s_m sums i^m."""
    s1 = count * (count - 1) / 2
    s2, s3 = s1 * (2 * count - 1) / 3, s1**2
    s4 = s2 * (6 * s1 - 1) / 5
    by_g, gg = s1 - r * (s2 - r * (s3 - r * s4)), s2 - r * (2 * s3 - 3 * r * s4)
    by_q, qg = count - r * by_g, by_g - r * gg
    value = count * math.log(q) + r * (s1 - r * (s2 / 2 - r * (s3 / 3 - r * s4 / 4)))
    return value, by_q / q, by_g / q, (by_q - r * qg) / q**2, qg / q**2, gg / q**2
