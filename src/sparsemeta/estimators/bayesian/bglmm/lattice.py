"""The outer levels of BGLMM's nested integration: a lattice over tau, sigma and kappa.

Each spread is written scale * sinh(t), with nodes at t = step/2, 3 step/2 and so on. The
posterior is smooth and even in t, so this midpoint rule converges geometrically, and it copes
with a peak at zero as with a long tail. Kappa's nodes are spaced by its local curvature; sparse
data can leave its posterior flat-topped or with two peaks, where Laplace's method would fail.
Each axis is walked outwards until the density has fallen away.

Theta's posterior is a mixture with a part for each node. A part has its own centre and width,
and takes its shape from the best node with the same tau.
"""

import math
from typing import NamedTuple

import numpy as np

from sparsemeta.core.arrays import FloatArray
from sparsemeta.estimators.bayesian.bglmm.arm_integrals import (
    COPIES,
    EVENTS_0,
    EVENTS_1,
    KAPPA,
    MU,
    SIGMA,
    SIZE_0,
    SIZE_1,
    TAU,
    THETA,
    Workspace,
    crude_link,
    model_of,
)
from sparsemeta.estimators.bayesian.bglmm.nodes import Priors, climb, move, theta_line
from sparsemeta.estimators.bayesian.bglmm.prediction import (
    normal_mixture_quantile,
    share_below,
    widened_slices,
)
from sparsemeta.numerics.compiled import kernel, routine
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

SUMMARIES = (
    "ci_low",
    "estimate",
    "ci_high",
    "tau_low",
    "tau",
    "tau_high",
    "se",
    "p_below",
    "pi_low",
    "pi_high",
)
_TAU_DEPTH, _SIGMA_DEPTH, _KAPPA_DEPTH = 5.5, 3.0, 3.0  # how far the log density is followed down
_TAU_STEP, _SIGMA_STEP = 1.5, 2.2  # in the least standard deviation that t can have
_KAPPA_STEP, _WIDEST_KAPPA_STEP = 1.7, 2.4  # in local standard deviations
_KAPPA_REACH = 40  # nodes to each side
_LARGEST_SPREAD = 100.0
_MAX_NODES = 50_000


class Axis(NamedTuple):
    scale: float
    step: float
    start: int
    size: int


@kernel
def summarise_posteriors(
    counts: FloatArray, k: int, logit: bool, priors: Priors, rules: FloatArray, level: float
) -> FloatArray:
    """The `SUMMARIES` of each posterior of the model in `arm_integrals`, or NaN.

    Tests hold it to its uncompiled form, and to a long Markov chain.
    """
    summaries = np.full((len(counts), len(SUMMARIES)), np.nan)
    parts = np.empty((_MAX_NODES, 4))
    for replicate in range(len(counts)):
        model = model_of(counts[replicate], k, logit, rules)
        _summarise(model, priors, level, parts, summaries[replicate])
    return summaries


@routine
def _summarise(
    model: Workspace, priors: Priors, level: float, parts: FloatArray, summary: FloatArray
) -> None:
    point = np.zeros(5)
    taus, point[THETA] = _axis(model, True, priors.tau)
    sigmas, point[MU] = _axis(model, False, priors.sigma)
    point[TAU] = 1.0
    log_mass, shapes = np.empty(taus.size), np.empty((taus.size, POINTS + 2))
    depth = _TAU_DEPTH + max(math.log(0.05 / (1 - level)), 0.0)

    top, first, last, used = -math.inf, taus.start, taus.start, np.int64(0)
    restart, column, restart_column = point, sigmas.start, sigmas.start
    for direction in (1, -1):
        row = taus.start if direction == 1 else taus.start - 1
        while 0 <= row < taus.size:
            tau, log_prior = _node(taus, row, priors.tau)
            point[KAPPA] *= tau / point[TAU]
            point[TAU] = tau
            mass, column, added = _integrate_sigma(
                model, priors, sigmas, column, point, parts[used:]
            )
            if not math.isfinite(mass):
                return
            correction = theta_line(model, priors, point, depth, shapes[row])
            for part in range(used, used + added):
                parts[part, WEIGHT] += log_prior + correction
                parts[part, TABLE] = row
            used += added
            if row == taus.start:
                restart, restart_column = point.copy(), column
            log_mass[row] = mass + log_prior + correction
            top, first, last = max(top, log_mass[row]), min(first, row), max(last, row)
            if not log_mass[row] > top - depth and last - first > 1:
                break
            if direction == 1 and taus.start < row < taus.size - 1:
                # The prior often rules out the next row, whose wide spreads are the dearest.
                rise = mass + correction - log_mass[row - 1] + _node(taus, row - 1, priors.tau)[1]
                log_mass[row + 1] = mass + correction + max(rise, 2 * rise)
                log_mass[row + 1] += _node(taus, row + 1, priors.tau)[1]
                if log_mass[row + 1] < top - depth - 1:
                    last = row + 1
                    break
            row += direction
        point, column = restart, restart_column

    for part in range(used):
        parts[part, WEIGHT] = math.exp(parts[part, WEIGHT] - top)
    t_table, t_part = np.empty((1, POINTS + 2)), np.zeros((1, 4))
    t_part[0, WEIGHT] = t_part[0, STRETCH] = 1.0
    tabulate(
        log_mass[first : last + 1], (first + 0.5) * taus.step, taus.step, first == 0, t_table[0]
    )
    for at, probability in enumerate(((1 - level) / 2, 0.5, (1 + level) / 2)):
        summary[at] = mixture_quantile(shapes, parts[:used], probability)
        summary[3 + at] = taus.scale * math.sinh(mixture_quantile(t_table, t_part, probability))
    summary[6] = mixture_sd(shapes, parts[:used])
    summary[7] = share_below(shapes, parts[:used], 0.0)
    spreads = np.empty(taus.size)
    for row in range(taus.size):
        spreads[row] = _node(taus, row, priors.tau)[0]
    normals = widened_slices(shapes, parts[:used], spreads)
    summary[8] = normal_mixture_quantile(normals, (1 - level) / 2)
    summary[9] = normal_mixture_quantile(normals, (1 + level) / 2)


@routine
def _integrate_sigma(
    model: Workspace, priors: Priors, sigmas: Axis, start: int, point: FloatArray, parts: FloatArray
) -> tuple[float, int, int]:
    """At one tau: the log mass, the best column and how many `parts` were filled.

    Leaves `point` at the best node. The parts' weights are logarithms for now.
    """
    walker, origin = point.copy(), point.copy()
    best_column, top, used = start, -math.inf, 0
    drift = origin_drift = (0.0, 0.0)
    for direction in (1, -1):
        column = start if direction == 1 else start - 1
        while 0 <= column < sigmas.size:
            if used + 2 * _KAPPA_REACH + 3 > len(parts):
                return math.nan, start, 0
            sigma, log_prior = _node(sigmas, column, priors.sigma)
            move(walker, SIGMA, sigma - walker[SIGMA], drift)
            added, drift = _integrate_kappa(model, priors, walker, log_prior, parts[used:])
            height = _log_total(parts[used : used + added])
            if not math.isfinite(height):
                return math.nan, start, 0
            used += added
            if column == start:
                origin, origin_drift = walker.copy(), drift
            if height > top:
                best_column, top = column, height
                _assign(point, walker)
            if height < top - _SIGMA_DEPTH:
                break
            column += direction
        walker, drift = origin, origin_drift
    return _log_total(parts[:used]), best_column, used


@routine
def _integrate_kappa(
    model: Workspace, priors: Priors, point: FloatArray, log_prior: float, parts: FloatArray
) -> tuple[int, tuple[float, float]]:
    """At one tau and sigma: how many `parts` were filled, and the best node's drift with sigma.

    Leaves `point` at that node.
    """
    prior_sd = priors.slope * point[TAU]
    best = climb(model, priors, point)
    for _ in range(20):  # start the walk near the top
        curvature = max(best.kappa_curvature, prior_sd**-2)
        if not best.kappa_slope**2 > 9 * curvature:
            break
        change = max(-prior_sd, min(best.kappa_slope / curvature, prior_sd))
        move(point, KAPPA, change, best.kappa_drift)
        best = climb(model, priors, point)
    for _ in range(8):
        step = _KAPPA_STEP / math.sqrt(curvature)
        log_width = log_prior + math.log(step / prior_sd)
        centre, origin = best, point.copy()
        _record(parts[0], centre.log_mass + log_width, origin[THETA], centre.theta_sd)
        used = 1
        uphill = 1 if centre.kappa_slope > 0 else -1
        for direction in (uphill, -uphill):
            walker, peak, change = origin.copy(), centre, direction * step
            for _ in range(_KAPPA_REACH):
                move(walker, KAPPA, change, peak.kappa_drift)
                height = peak.log_mass + change * (
                    peak.kappa_slope - change * peak.kappa_curvature / 2
                )
                # A node that is sure to count for little isn't worth evaluating.
                negligible = height < best.log_mass - _KAPPA_DEPTH and peak.log_mass < best.log_mass
                if not negligible:
                    peak = climb(model, priors, walker)
                    height = peak.log_mass
                _record(parts[used], height + log_width, walker[THETA], peak.theta_sd)
                used += 1
                if not height > best.log_mass - _KAPPA_DEPTH:
                    break
                if height > best.log_mass:
                    best = peak
                    _assign(point, walker)
        if best.kappa_curvature * step**2 < _WIDEST_KAPPA_STEP**2 and used <= _KAPPA_REACH:
            break
        curvature = max(best.kappa_curvature, prior_sd**-2)
    return used, best.sigma_drift


@routine
def _record(part: FloatArray, log_weight: float, theta: float, theta_sd: float) -> None:
    part[WEIGHT], part[SHIFT], part[STRETCH] = log_weight, theta, theta_sd


@routine
def _assign(target: FloatArray, source: FloatArray) -> None:
    for at in range(len(source)):  # a slice assignment takes seconds to compile
        target[at] = source[at]


@routine
def _log_total(parts: FloatArray) -> float:
    top, total = -math.inf, 0.0
    for part in range(len(parts)):
        top = max(top, parts[part, WEIGHT])
    for part in range(len(parts)):
        total += math.exp(parts[part, WEIGHT] - top)
    return top + math.log(total)


@routine
def _node(axis: Axis, index: int, prior_scale: float) -> tuple[float, float]:
    """The spread at a node, and the log of its prior density in t."""
    t = (index + 0.5) * axis.step
    spread = axis.scale * math.sinh(t)
    return spread, math.log(math.cosh(t)) - (spread / prior_scale) ** 2 / 2


@routine
def _axis(model: Workspace, of_effects: bool, prior_scale: float) -> tuple[Axis, float]:
    """Nodes for the spread of the effects or of the baselines, and a guess at their mean.

    Crude two-stage estimates set where the walk starts and how fine it is, but not its result.
    """
    k = weight = squared_weight = total = squares = 0.0
    trials = model.trials[:, : model.distinct].T
    variances = np.empty(model.distinct)
    for at, trial in enumerate(trials):
        link0, variance0 = crude_link(trial[EVENTS_0], trial[SIZE_0], model.logit)
        link1, variance1 = crude_link(trial[EVENTS_1], trial[SIZE_1], model.logit)
        value = link1 - link0 if of_effects else (link0 + link1) / 2
        variances[at] = variance0 + variance1 if of_effects else 1 / (1 / variance0 + 1 / variance1)
        k += trial[COPIES]
        weight += trial[COPIES] / variances[at]
        squared_weight += trial[COPIES] / variances[at] ** 2
        total += trial[COPIES] * value / variances[at]
        squares += trial[COPIES] * value**2 / variances[at]
    scale = min(math.sqrt(weight / squared_weight), prior_scale, 1.0)
    guess = math.sqrt(max((squares - total**2 / weight - k) / weight, scale**2 / 4))

    informative = 0.0  # the number of trials that tell of this spread
    for at, trial in enumerate(trials):
        informative += trial[COPIES] / (1 + variances[at] / max(guess**2, 1.0)) ** 2
    step = (_TAU_STEP if of_effects else _SIGMA_STEP) / math.sqrt(2 * informative + 8)
    start = int(math.asinh(min(guess, 3 * prior_scale) / scale) / step)
    size = int(math.asinh(_LARGEST_SPREAD / scale) / step)
    return Axis(scale, step, start, size), total / weight
