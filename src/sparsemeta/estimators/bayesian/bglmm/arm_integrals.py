"""The likelihood of a one-stage model with correlated baselines and effects, by quadrature.

With u and z independent standard normal, trial i's log risks (or logits) are

    control    mu - theta/2 + sigma u + (kappa - tau/2) z
    treatment  mu + theta/2 + sigma u + (kappa + tau/2) z

so its effect is theta + tau z. Any bivariate normal can be written so, and exchanging the arms
only changes signs. Counts are Poisson for risk ratios and binomial for odds ratios.

Each trial's (u, z) is integrated by adaptive Gauss-Hermite quadrature (Liu and Pierce 1994).
The derivatives follow from moments of (u, z) given the counts (Louis 1982). Moments of the arms'
own scores would do in theory, but few nodes integrate them badly when an arm has no events.
"""

import math
from itertools import starmap
from typing import Any, NamedTuple

import numpy as np

from sparsemeta.core.arrays import FloatArray
from sparsemeta.numerics.compiled import inlined, routine, uncompiled_as
from sparsemeta.numerics.hermite import hermite_rule
from sparsemeta.numerics.lanes import (
    WIDTH,
    Lanes,
    at_least,
    at_most,
    filled,
    largest,
    load,
    store,
    total,
)
from sparsemeta.numerics.merging import merge_identical, padded
from sparsemeta.numerics.vector_math import exp, log

MU, THETA, KAPPA, SIGMA, TAU = range(5)

# The rows of `trials`: the data, then the normal approximation to each trial's (u, z).
EVENTS_0, SIZE_0, EVENTS_1, SIZE_1, COPIES = range(5)
_LINK_0, _LINK_1, _U_MODE, _Z_MODE, _U_VARIANCE, _Z_VARIANCE, _U_ON_Z, _PEAK = range(5, 13)
_NODES = (4, 8, 16, 48, 96)  # along u or z: more where it leaves a linear predictor less certain
_SPREAD_LIMITS = (0.5, 1.1, 1.9, 3.2)  # the standard deviations at which the next number takes over
_LARGEST_LINK = 60.0
_MODE_STEPS, _MODE_TOLERANCE = 200, 1e-3


class Workspace(NamedTuple):
    """One meta-analysis, and the space that evaluating its likelihood needs."""

    trials: FloatArray  # a column for each distinct trial, padded to whole lanes
    distinct: int
    logit: bool
    rules: FloatArray
    gradient: FloatArray  # in mu, theta and kappa
    hessian: FloatArray  # the upper triangle of those three; then mu and theta with sigma


class _Arms(NamedTuple):
    """Arm j's linear predictor is mean_j + sigma u + load_j z."""

    mean0: float
    mean1: float
    load0: float
    load1: float
    sigma: float
    logit: bool


def product_rules() -> FloatArray:
    """For each pair of `_NODES`, rows of u, z and log weight for integrating f(u, z) / (2 pi)."""
    rules = np.zeros((len(_NODES), len(_NODES), 3, max(_NODES) ** 2))
    for u_level, z_level in np.ndindex(rules.shape[:2]):
        (u, u_weight), (z, z_weight) = _rule(_NODES[u_level]), _rule(_NODES[z_level])
        log_weight = np.add.outer(u_weight, z_weight)
        rules[u_level, z_level, :, : log_weight.size] = (
            np.repeat(u, len(z)),
            np.tile(z, len(u)),
            log_weight.ravel() - math.log(2 * math.pi),
        )
    return rules.reshape(-1, rules.shape[-1])


def _rule(count: int) -> tuple[FloatArray, FloatArray]:
    """Nodes and log weights. An arm without events cuts a wide normal off like a wall, and even
    spacing resolves that better than Gauss-Hermite nodes do.
    """
    if count > 16:
        nodes = np.linspace(-9, 9, count)
        return nodes, np.full(count, math.log(nodes[1] - nodes[0]))
    nodes, weights = hermite_rule(count).T
    return nodes, np.log(weights)


@routine
def model_of(counts: FloatArray, k: int, logit: bool, rules: FloatArray) -> Workspace:
    """From the first rows of `trials`, with a column for each of k trials, merged in place."""
    used = merge_identical(counts, COPIES, k)
    trials = np.empty((_PEAK + 1, padded(used)))
    for at in range(trials.shape[1]):
        trial = counts[:, min(at, used - 1)]
        for field in range(COPIES + 1):
            trials[field, at] = trial[field]
        trials[_LINK_0, at] = crude_link(trial[EVENTS_0], trial[SIZE_0], logit)[0]
        trials[_LINK_1, at] = crude_link(trial[EVENTS_1], trial[SIZE_1], logit)[0]
    return Workspace(trials, used, logit, rules, np.empty(3), np.empty((3, 4)))


@routine
def crude_link(events: float, size: float, logit: bool) -> tuple[float, float]:
    """An arm's corrected log risk or logit, and its variance. Only for starting values."""
    rest = size - events + 0.5 if logit else size + 0.5
    return math.log((events + 0.5) / rest), 1 / (events + 0.5) + (1 / rest if logit else 0.0)


@routine
def log_likelihood(model: Workspace, point: FloatArray) -> float:
    """Up to a constant. Leaves its derivatives in `model`."""
    sigma, tau = point[SIGMA], point[TAU]
    arms = _Arms(
        point[MU] - point[THETA] / 2,
        point[MU] + point[THETA] / 2,
        point[KAPPA] - tau / 2,
        point[KAPPA] + tau / 2,
        sigma,
        model.logit,
    )
    _find_modes(model, arms)
    value, e_u, e_z, e_uz, c_u_u, c_u_z, c_z_z, c_u_uz, c_z_uz, c_uz_uz, c_u_uu, c_z_uu = _sums(
        model, arms
    )

    gradient, hessian, slope = model.gradient, model.hessian, point[KAPPA] / tau
    gradient[MU], gradient[KAPPA] = e_u / sigma, e_uz / sigma
    gradient[THETA] = e_z / tau - slope * gradient[MU]
    hessian[MU, MU], hessian[KAPPA, KAPPA] = c_u_u / sigma**2, c_uz_uz / sigma**2
    hessian[MU, KAPPA], hessian[MU, SIGMA] = c_u_uz / sigma**2, c_u_uu / sigma**2
    cross = c_u_z / (sigma * tau)
    hessian[MU, THETA] = cross - slope * hessian[MU, MU]
    hessian[THETA, THETA] = c_z_z / tau**2 - slope * (cross + hessian[MU, THETA])
    hessian[THETA, KAPPA] = c_z_uz / (sigma * tau) - slope * hessian[MU, KAPPA]
    hessian[THETA, SIGMA] = c_z_uu / (sigma * tau) - slope * hessian[MU, SIGMA]
    return value


def _sums_at_once(model: Workspace, arms: _Arms) -> FloatArray:
    trials = model.trials[:, : model.distinct]
    (u_levels, z_levels), placed = _placement(trials, slice(None), arms)
    columns, moments = np.array(placed)[..., None], np.empty((10, model.distinct))
    for u_level, z_level in {*zip(u_levels.tolist(), z_levels.tolist(), strict=True)}:
        alike = (u_levels == u_level) & (z_levels == z_level)
        rule = 3 * (len(_NODES) * u_level + z_level)
        nodes = model.rules[rule : rule + 3, : _NODES[u_level] * _NODES[z_level]]
        u, z, weight = _at_nodes(columns[:, alike], arms, *nodes)
        by_u, zz = weight * u, z * z
        by_uu = by_u * u
        pairs = [(weight, u), (weight, z), (by_u, u), (by_u, z), (weight, zz)]
        pairs += [(by_uu, u), (by_uu, z), (by_u, zz), (by_uu, zz)]
        moments[:, alike] = [weight.sum(axis=1), *starmap(np.vecdot, pairs)]
    u_scale, z_scale, peak = placed[-3:]
    moments[1:] /= moments[0]
    moments[0] = peak + np.log(u_scale * z_scale * moments[0])
    return np.array(_terms(moments)) @ trials[COPIES]


@uncompiled_as(_sums_at_once)
@inlined
def _sums(model: Workspace, arms: _Arms) -> tuple[float, ...]:
    """Of the `_terms`, over trials."""
    a = b = c = d = e = f = g = h = i = j = k = m = 0.0
    for at in range(model.distinct):
        t, n = _terms(_integrate(model.trials, at, model.rules, arms)), model.trials[COPIES, at]
        a, b, c, d = a + n * t[0], b + n * t[1], c + n * t[2], d + n * t[3]
        e, f, g, h = e + n * t[4], f + n * t[5], g + n * t[6], h + n * t[7]
        i, j, k, m = i + n * t[8], j + n * t[9], k + n * t[10], m + n * t[11]
    return a, b, c, d, e, f, g, h, i, j, k, m


@inlined
def _terms(moments: Any) -> tuple[float, ...]:
    """The log-likelihood, then means (e_) and covariances (c_) less what the prior alone gives."""
    log_mass, u, z, uu, uz, zz, uuu, uuz, uzz, uuzz = moments
    c_u_u, c_u_z, c_z_z = uu - u * u - 1, uz - u * z, zz - z * z - 1
    c_u_uz, c_z_uz, c_uz_uz = uuz - u * uz - z, uzz - z * uz - u, uuzz - uz * uz - zz
    c_u_uu, c_z_uu = uuu - u * uu - 2 * u, uuz - z * uu
    return log_mass, u, z, uz, c_u_u, c_u_z, c_z_z, c_u_uz, c_z_uz, c_uz_uz, c_u_uu, c_z_uu


@inlined
def _placement(trials: FloatArray, at: int | slice, arms: _Arms) -> tuple[Any, Any]:
    """The levels of a trial's rule along u and z, and what `_at_nodes` must know of the trial."""
    u_scale, z_scale = np.sqrt(trials[_U_VARIANCE, at]), np.sqrt(trials[_Z_VARIANCE, at])
    shear = trials[_U_ON_Z, at] * z_scale
    reach0 = arms.sigma * shear + arms.load0 * z_scale
    reach1 = arms.sigma * shear + arms.load1 * z_scale
    u_level, z_level = _level(arms.sigma * u_scale), _level(np.maximum(abs(reach0), abs(reach1)))
    # Far out along z, the shear misplaces u's nodes.
    u_level = np.maximum(u_level, np.minimum(z_level - 1, 2))
    counts = trials[EVENTS_0, at], trials[SIZE_0, at], trials[EVENTS_1, at], trials[SIZE_1, at]
    normal = trials[_U_MODE, at], trials[_Z_MODE, at], shear, u_scale, z_scale, trials[_PEAK, at]
    return (u_level, z_level), counts + normal


@inlined
def _at_nodes(
    placed: Any, arms: _Arms, u_node: Lanes, z_node: Lanes, log_weight: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """u, z and the weighted integrand there, relative to its peak."""
    mean0, mean1, load0, load1, sigma, logit = arms
    y0, n0, y1, n1, u_mode, z_mode, shear, u_scale, z_scale, peak = placed
    u, z = u_mode + u_scale * u_node + shear * z_node, z_mode + z_scale * z_node
    height = log_weight - peak - (u * u + z * z) * 0.5
    height += _arm_height(mean0 + sigma * u + load0 * z, y0, n0, logit)
    height += _arm_height(mean1 + sigma * u + load1 * z, y1, n1, logit)
    return u, z, exp(at_least(at_most(height, 300.0), -300.0))


@inlined
def _integrate(trials: FloatArray, at: int, rules: FloatArray, arms: _Arms) -> tuple[float, ...]:
    """One trial's log-likelihood, then the means of u, z, uu, uz, zz, uuu, uuz, uzz and uuzz."""
    (u_level, z_level), placed = _placement(trials, at, arms)
    rule, (u_scale, z_scale, peak) = 3 * (len(_NODES) * u_level + z_level), placed[-3:]
    mass = m_u = m_z = m_uu = m_uz = m_zz = m_uuu = m_uuz = m_uzz = m_uuzz = filled(0.0)
    for node in range(0, _NODES[u_level] * _NODES[z_level], WIDTH):
        u_node, z_node = load(rules, rule, node), load(rules, rule + 1, node)
        u, z, weight = _at_nodes(placed, arms, u_node, z_node, load(rules, rule + 2, node))
        by_u, by_z, uz = weight * u, weight * z, u * z
        mass, m_u, m_z = mass + weight, m_u + by_u, m_z + by_z
        m_uu, m_uz, m_zz = m_uu + by_u * u, m_uz + by_u * z, m_zz + by_z * z
        m_uuu, m_uuz, m_uzz = m_uuu + by_u * u * u, m_uuz + by_u * uz, m_uzz + by_z * uz
        m_uuzz += weight * uz * uz
    share = 1 / total(mass)
    return (
        peak + math.log(u_scale * z_scale / share),
        share * total(m_u),
        share * total(m_z),
        share * total(m_uu),
        share * total(m_uz),
        share * total(m_zz),
        share * total(m_uuu),
        share * total(m_uuz),
        share * total(m_uzz),
        share * total(m_uuzz),
    )


@uncompiled_as(np.array(_SPREAD_LIMITS).searchsorted)
@inlined
def _level(spread: Any) -> int:
    level = 0
    for limit in _SPREAD_LIMITS:
        level += spread > limit
    return level


@inlined
def _arm_height(link: Lanes, events: Lanes | float, size: Lanes | float, logit: bool) -> Lanes:
    """An arm's log-likelihood at a linear predictor."""
    link = at_most(link, _LARGEST_LINK)
    return events * link - size * (log(1.0 + exp(link)) if logit else exp(link))


@inlined
def _arm_slopes(link: Lanes, events: Lanes, size: Lanes, logit: bool) -> tuple[Lanes, Lanes]:
    """Its score and information."""
    odds = exp(at_most(link, _LARGEST_LINK))
    if logit:
        safe = 1.0 / (1.0 + odds)
        expected = size * odds * safe
        return events - expected, expected * safe
    return events - size * odds, size * odds


def _find_modes_at_once(model: Workspace, arms: _Arms) -> None:
    """Each lane's trials stop together, as when compiled: where they stop places the nodes."""
    lanes = model.trials.reshape(len(model.trials), -1, WIDTH).swapaxes(1, 2)
    pending = np.arange(lanes.shape[2])
    for _ in range(_MODE_STEPS):
        moving = lanes.take(pending, axis=2)
        error = _approach_modes(moving, 0, arms)
        lanes[:, :, pending] = moving
        pending = pending[error.max(axis=0) > _MODE_TOLERANCE]
        if not len(pending):
            break


@uncompiled_as(_find_modes_at_once)
@inlined
def _find_modes(model: Workspace, arms: _Arms) -> None:
    for start in range(0, model.distinct, WIDTH):
        for _ in range(_MODE_STEPS):
            if not largest(_approach_modes(model.trials, start, arms)) > _MODE_TOLERANCE:
                break


@inlined
def _approach_modes(trials: FloatArray, at: int, arms: _Arms) -> Lanes:
    """One step of reweighted least squares in a lane of trials; returns a measure of its error.

    It starts from the linear predictors, which move less between calls than (u, z) do.
    """
    mean0, mean1, load0, load1, sigma, logit = arms
    link0, link1 = load(trials, _LINK_0, at), load(trials, _LINK_1, at)
    arm0 = link0, load(trials, EVENTS_0, at), load(trials, SIZE_0, at), logit
    arm1 = link1, load(trials, EVENTS_1, at), load(trials, SIZE_1, at), logit
    value0, value1 = _arm_height(*arm0), _arm_height(*arm1)
    (score0, w0), (score1, w1) = _arm_slopes(*arm0), _arm_slopes(*arm1)
    pull0, pull1 = score0 + w0 * (link0 - mean0), score1 + w1 * (link1 - mean1)
    u_variance = 1.0 / (1.0 + sigma**2 * (w0 + w1))  # given z
    cross = sigma * (w0 * load0 + w1 * load1)
    u_on_z, u_pull = -cross * u_variance, sigma * (pull0 + pull1)
    z_variance = 1.0 / (1.0 + w0 * load0**2 + w1 * load1**2 + cross * u_on_z)
    z = (load0 * pull0 + load1 * pull1 + u_on_z * u_pull) * z_variance
    u = u_pull * u_variance + u_on_z * z
    step0 = mean0 + sigma * u + load0 * z - link0
    step1 = mean1 + sigma * u + load1 * z - link1

    store(trials, _LINK_0, at, link0 + at_least(at_most(step0, 1.0), -1.0))
    store(trials, _LINK_1, at, link1 + at_least(at_most(step1, 1.0), -1.0))
    store(trials, _U_MODE, at, u)
    store(trials, _Z_MODE, at, z)
    store(trials, _U_VARIANCE, at, u_variance)
    store(trials, _Z_VARIANCE, at, z_variance)
    store(trials, _U_ON_Z, at, u_on_z)
    peak = value0 + score0 * step0 + value1 + score1 * step1 - (u * u + z * z) * 0.5
    store(trials, _PEAK, at, peak)
    square0, square1 = step0 * step0, step1 * step1
    return (w0 + 0.1) * square0 * square0 + (w1 + 0.1) * square1 * square1
