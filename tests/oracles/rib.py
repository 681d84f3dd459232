"""RIB from its description, by bisection and sums on fixed grids. It imports nothing of ours.

A trial is (treated events, treated size, control events, control size). For a rate ratio the sizes
are person-time.
"""

from collections import Counter
from functools import cache
from math import log, sqrt

import numpy as np
from scipy import stats
from scipy.special import expit, log_expit, ndtr

EFFECTS = np.linspace(-30, 30, 6001)
_AXIS = 0.1 * np.sinh(np.linspace(-1, 1, 4003) * np.arcsinh(1e5 / 0.1))
THETA, THETA_EDGES = _AXIS[1::2], _AXIS[::2]
TAU_EDGES = np.append(0, np.geomspace(5e-4, 1e5, 240))
TAU = (TAU_EDGES[1:] + TAU_EDGES[:-1]) / 2
PLACES = {-sqrt(0.75): 1 / 6, 0.0: 2 / 3, sqrt(0.75): 1 / 6}


def _root(rising, low, high):
    for _ in range(60):
        middle = (low + high) / 2
        is_above = rising(middle) > 0
        low, high = np.where(is_above, low, middle), np.where(is_above, middle, high)
    return (low + high) / 2


def _at_best_baseline(trial, measure, effect):
    """The log-likelihood of a log ratio, and the information in each arm."""
    a, n1, c, n2 = trial
    if measure == "IRR":
        treated, control = log_expit(effect + log(n1 / n2)), log_expit(-effect - log(n1 / n2))
        return a * treated + c * control, (a + c) * np.exp(treated), (a + c) * np.exp(control)
    b, d = n1 - a, n2 - c
    if measure == "RR":

        def excess(x):
            with np.errstate(divide="ignore", over="ignore"):
                return b / np.expm1(np.abs(x + effect)) + d / np.expm1(np.abs(x)) - a - c

        x = _root(excess, -80.0, -np.maximum(effect, 0))  # the controls' log risk
        q1, q2 = -np.expm1(x + effect), -np.expm1(x)
        height = a * (x + effect) + c * x + b * np.log(q1) + d * np.log(q2)
        return height, b * (1 - q1) / q1**2, d * (1 - q2) / q2**2

    def surplus(x):
        return b * expit(x + effect) - a * expit(-x - effect) + d * expit(x) - c * expit(-x)

    x = _root(surplus, -80.0, 80.0)  # the controls' logit
    logs = [log_expit(each) for each in (x + effect, -x - effect, x, -x)]
    height = a * logs[0] + b * logs[1] + c * logs[2] + d * logs[3]
    first, second = n1 * np.exp(logs[0] + logs[1]), n2 * np.exp(logs[2] + logs[3])
    if a + d > 0 and b + c > 0:
        height = height + np.log(first + second) / 2
    return height, first, second


def _prepared(trials, measure):
    """For a risk ratio, half a non-event goes to both arms if either has none."""
    return [
        (a, n1 + 0.5, c, n2 + 0.5) if measure == "RR" and (a == n1 or c == n2) else (a, n1, c, n2)
        for a, n1, c, n2 in trials
    ]


def _telling(trials, measure):
    return [
        (a, n1, c, n2)
        for a, n1, c, n2 in trials
        if a + c > 0 and (measure == "IRR" or a + c < n1 + n2)
    ]


def _drift(trials, measure):
    """For each tau, the shift when the random effect falls on both arms, and its rate of change."""
    above = below = 0.25
    for a, n1, c, n2 in trials:
        above += a * (n2 - c if measure == "OR" else n2) / (n1 + n2)
        below += c * (n1 - a if measure == "OR" else n1) / (n1 + n2)
    everyone = sum(n1 + n2 for _, n1, _, n2 in trials)
    weights, lean, rate = np.full(len(TAU), 1e-300), 0.0, 0.0
    for a, n1, c, n2 in _telling(trials, measure):
        _, first, second = _at_best_baseline((a, n1, c, n2), measure, log(above / below))
        variance = 1 / first + 1 / second
        weight = 1 / (variance + TAU**2)
        response = 1 - (n1 + n2) / everyone
        if measure == "OR":
            response *= 1 - 2 * (a + c) / (n1 + n2)
        response /= 1 + TAU**2 / variance * max(1 - 1 / (first + second), 0)
        weights += weight
        lean += weight * response * (first / (first + second) - 0.5)
        rate += weight * response
    reach = 2 * TAU**2 / np.sqrt(4 + TAU**2)
    return reach * lean / weights, reach * rate / weights


def _blurred(curve, tau):
    """Even points, and the mean of the curve under a normal about each. Its ends continue flat."""
    fine = EFFECTS[1] - EFFECTS[0]
    joined = max(1, int(tau / fine / 10))
    step = joined * fine
    half = int(np.ceil(12 * tau / step))
    if joined < len(curve):
        padded = np.pad(curve, (0, -len(curve) % joined), "edge")
        coarse, first = padded.reshape(-1, joined).mean(axis=1), EFFECTS[0] + (step - fine) / 2
    else:
        rest = (joined - len(curve)) * (curve[0] + curve[-1]) / 2
        coarse, first = np.array([(curve.sum() + rest) / joined]), 0.0
    coarse = np.pad(coarse, 2 * half, constant_values=(curve[0], curve[-1]))
    bell = np.exp(-0.5 * (np.arange(-half, half + 1) * step / tau) ** 2)
    means = np.convolve(coarse, bell / bell.sum(), "valid")
    return first + (np.arange(len(means)) - half) * step, means


@cache
def likelihood(trials, measure):
    """At each of TAU and THETA, and the number of trials that tell the arms apart."""
    trials = _prepared(trials, measure)
    copies = Counter(_telling(trials, measure))
    heights = [_at_best_baseline(trial, measure, EFFECTS)[0] for trial in copies]
    curves = [np.exp(height - height.max()) for height in heights]
    logs = np.zeros((len(PLACES), len(TAU), len(THETA)))
    for row, (tau, lean, rate) in enumerate(zip(TAU, *_drift(trials, measure), strict=True)):
        points, total = np.zeros(1), np.zeros(1)
        for curve, count in zip(curves, copies.values(), strict=True):
            points, means = _blurred(curve, tau)
            total = total + count * np.log(means + 1e-300)
        for layer, place in enumerate(PLACES):
            logs[layer, row] = np.interp(THETA + lean + rate * place, points, total)
    return np.tensordot(list(PLACES.values()), np.exp(logs - logs.max()), 1), copies.total()


def independent(effect, tau):
    """A prior's mass in each cell, from two of SciPy's distributions."""
    return np.outer(-np.diff(tau.sf(TAU_EDGES)), effect.pdf(THETA) * np.diff(THETA_EDGES))


def _normal_kind(sd, scale):
    return independent(stats.norm(0, sd), stats.halfnorm(0, scale))


def cautious(count):
    way = min(max(log(max(count, 1) / 2) / log(5 / 2), 0), 1)
    ordinary = _normal_kind(1.2 + 0.5 * way, 0.65 + 0.35 * way)
    return 0.2 * _normal_kind(0.2, 0.3) + 0.78 * ordinary + 0.02 * _normal_kind(2.82, 1.5)


def tied(shares, sds, floor, slope):
    median = np.hypot(floor, slope * THETA) + 1e-9
    above = expit(-(np.log(TAU_EDGES[:, None] + 1e-300) - np.log(median)) / 0.25)
    of_theta = sum(w * stats.norm.pdf(THETA, 0, sd) for w, sd in zip(shares, sds, strict=True))
    return 0.9 * -np.diff(above, axis=0) * of_theta * np.diff(THETA_EDGES) + 0.1 * _normal_kind(
        1.7, 1
    )


class Posterior:
    def __init__(self, surface, prior):
        self.mass = surface * prior / (surface * prior).sum()
        self._theta_below = np.append(0, np.cumsum(self.mass.sum(axis=0)))
        self._tau_below = np.append(0, np.cumsum(self.mass.sum(axis=1)))

    def theta_below(self, value):
        return np.interp(value, THETA_EDGES, self._theta_below)

    def theta_at(self, share):
        return np.interp(share, self._theta_below, THETA_EDGES)

    def tau_at(self, share):
        return np.interp(share, self._tau_below, TAU_EDGES)

    def new_trial_below(self, value):
        return (self.mass * ndtr((value - THETA) / TAU[:, None])).sum()
