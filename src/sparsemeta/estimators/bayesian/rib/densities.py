"""What a prior gives to each node of a grid, as (rows, taus, thetas) and up to a factor.

`count` is each row's number of informative trials, with which a prior may loosen.
"""

import numpy as np
from scipy.special import gammainc, gammaincc, ndtr, stdtr

from sparsemeta.core.arrays import FloatArray, IntArray
from sparsemeta.estimators.bayesian.rib.distributions import Distribution
from sparsemeta.estimators.bayesian.rib.priors import (
    FEW_TRIALS,
    MANY_TRIALS,
    TIED_SCALE,
    Kind,
    Prior,
    Tied,
)

_TINY = 1e-300


def is_gentle(prior: Prior) -> bool:
    """Whether it mixes only normals about 0 and half-normals, none very narrow or very wide."""
    return all(
        isinstance(tau, Distribution)
        and (effect.family, effect.parameters[0], tau.family) == ("normal", 0, "half-normal")
        and 0.2 <= effect.parameters[1] <= 3
        and 0.2 <= tau.parameters[0] <= 1.5
        for _, effect, tau in prior.kinds + prior.loosened
    )


def gentle_density(prior: Prior, theta: FloatArray, tau: FloatArray, count: IntArray) -> FloatArray:
    """The density of a gentle prior."""

    def figures(kinds: tuple[Kind, ...]) -> FloatArray:
        rows = [
            (share, effect.parameters[1], tau.parameters[0])
            for share, effect, tau in kinds
            if isinstance(tau, Distribution)
        ]
        return np.array(rows).T[:, None]

    few, many = figures(prior.kinds), figures(prior.loosened or prior.kinds)
    share, sd, scale = few + _way(count) * (many - few)
    of_tau = (share / (sd * scale))[:, None] * np.exp(
        -0.5 * (tau[:, :, None] / scale[:, None]) ** 2
    )
    return of_tau @ np.exp(-0.5 * (theta[:, None, :] / sd[:, :, None]) ** 2)


def log_masses(prior: Prior, theta: FloatArray, edges: FloatArray, count: IntArray) -> FloatArray:
    """Of any prior: the log of theta's density times tau's probability between its `edges`."""
    way = _way(count)

    def loosened(few: Distribution, many: Distribution) -> list[FloatArray]:
        pairs = zip(few.parameters, many.parameters, strict=True)
        return [first + way * (last - first) for first, last in pairs]

    pairs = list(zip(prior.kinds, prior.loosened or prior.kinds, strict=True))
    logs = [
        np.log(few.share)
        + _log_effect_density(few.effect.family, loosened(few.effect, many.effect), theta)
        for few, many in pairs
    ]
    top = np.max(logs, axis=0)
    of_theta: dict[tuple[Distribution | Tied, Distribution | Tied], FloatArray] = {}
    for (few, many), log_density in zip(pairs, logs, strict=True):
        taus = (few.tau, many.tau)
        of_theta[taus] = of_theta.get(taus, 0) + np.exp(log_density - top)

    total = np.full((len(theta), edges.shape[1] - 1, theta.shape[1]), _TINY)
    for (first, last), density in of_theta.items():
        if isinstance(first, Tied):
            of_tau = _tied_masses(first, theta, edges)
        else:
            assert isinstance(last, Distribution)
            below, above = _tau_tails(first.family, loosened(first, last), edges)
            # The smaller tail keeps its digits.
            of_tau = np.where(below[:, 1:] < 0.5, np.diff(below), -np.diff(above))[:, :, None]
        total += _at_midpoints(of_tau) * density[:, None, :]
    return np.log(total) + top[:, None, :]


def _at_midpoints(masses: FloatArray) -> FloatArray:
    """Weights for the cells' midpoints: their probabilities, less the midpoint rule's error.

    That is a 24th of the second difference. This form of it stays true in a steep tail.
    """
    neighbours = np.concatenate([masses[:, :1], masses[:, :-1]], axis=1)
    neighbours += np.concatenate([masses[:, 1:], masses[:, -1:]], axis=1)
    return masses * np.sqrt(np.sqrt(6 * masses / (4 * masses + neighbours + _TINY)))


def effect_reach(prior: Prior) -> float:
    """How far from 0 theta can lie with any probability."""
    effects = [kind.effect for kind in prior.kinds + prior.loosened]
    if any(effect.family != "normal" for effect in effects):
        return np.inf
    return max(abs(mean) + 6 * sd for mean, sd in (effect.parameters for effect in effects))


def tau_range(prior: Prior) -> tuple[float, float]:
    """The values that tau can take."""
    tau = prior.kinds[0].tau
    if isinstance(tau, Distribution) and tau.family == "uniform":
        low, high = tau.parameters
        return low, high
    return 0.0, np.inf


def _way(count: IntArray) -> FloatArray:
    """How far each row's prior has loosened, as a column from 0 to 1."""
    ends = np.log([FEW_TRIALS, MANY_TRIALS])
    return np.interp(np.log(np.maximum(count, 1)), ends, [0, 1])[:, None]


def _log_effect_density(family: str, parameters: list[FloatArray], theta: FloatArray) -> FloatArray:
    """Without the constant of the family, which all of a prior's kinds share."""
    centre, scale = parameters[:2]
    squares = ((theta - centre) / scale) ** 2
    match family:
        case "normal":
            shape = -squares / 2
        case "t":
            df = parameters[2]
            shape = -(df + 1) / 2 * np.log1p(squares / df)
        case "cauchy":
            shape = -np.log1p(squares)
        case _:
            raise ValueError(f"{family} is no family of priors for the effect")
    return shape - np.log(scale)


def _tau_tails(
    family: str, parameters: list[FloatArray], tau: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The probabilities below and above `tau`."""
    tau = np.maximum(tau, _TINY)
    match family, parameters:
        case "half-normal", [scale]:
            above = 2 * ndtr(-tau / scale)
        case "half-t", [scale, df]:
            above = 2 * stdtr(df, -tau / scale)
        case "half-cauchy", [scale]:
            above = 2 / np.pi * np.arctan(scale / tau)
        case "exponential", [rate]:
            above = np.exp(-rate * tau)
        case "uniform", [low, high]:
            above = np.clip((high - tau) / (high - low), 0, 1)
        case "log-normal", [mean, sd]:
            return ndtr((np.log(tau) - mean) / sd), ndtr((mean - np.log(tau)) / sd)
        case "inverse-gamma", [shape, scale]:
            return gammaincc(shape, scale / tau), gammainc(shape, scale / tau)
        case _:
            raise ValueError(f"{family} is no family of priors for tau")
    return 1 - above, above


def _tied_masses(tied: Tied, theta: FloatArray, edges: FloatArray) -> FloatArray:
    median = np.hypot(tied.floor, tied.slope * theta) ** (1 / TIED_SCALE) + _TINY
    above = median[:, None, :] / (median[:, None, :] + edges[:, :, None] ** (1 / TIED_SCALE))
    return above[:, :-1] - above[:, 1:]
