"""RIB, review-informed Bayes: a random-effects model whose prior was chosen on real reviews.

`review_likelihood`, `review_drift` and `review_priors` state the model, and `review_posterior`
integrates it without sampling. Estimates are posterior medians, and intervals are equal-tailed.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit, Status
from sparsemeta.estimators.bayesian.rib.likelihood import Trials
from sparsemeta.estimators.bayesian.rib.posterior import Posterior, crossing, posteriors
from sparsemeta.estimators.bayesian.rib.priors import PRIOR, Prior

_ROWS_AT_A_TIME = 48  # so that the grids stay in the processor's cache
_FINER = 4  # points for each of tau's nodes, when finding its quantiles
_PRIOR_ONLY = "no trial tells the arms apart, so this result is the prior"
_ONE_TRIAL = "only one trial tells the arms apart, so the heterogeneity comes from the prior"


def rib(batch: Batch, prior: Prior = PRIOR) -> Fit:
    trials = Trials.of(batch.tables, batch.options.measure)
    parts = [
        (start + posterior.rows, _summary(posterior, batch.options.level))
        for start in range(0, batch.tables.replicates, _ROWS_AT_A_TIME)
        for posterior in posteriors(trials[start : start + _ROWS_AT_A_TIME], prior)
    ]
    fit = Fit.gather(parts)
    lost = ~np.isfinite(fit["ci_high"] - fit["ci_low"] + fit.se)
    fit = fit.failing(lost, "the posterior could not be integrated", Status.NOT_CONVERGED)
    informative = trials.informative.sum(axis=1)
    return fit.noting(informative == 0, _PRIOR_ONLY).noting(informative == 1, _ONE_TRIAL)


def _summary(posterior: Posterior, level: float) -> Fit:
    frame, of_theta = posterior.frame, posterior.mass.sum(axis=1)
    mean = (of_theta * posterior.theta).sum(axis=1, keepdims=True)
    se = np.sqrt((of_theta * (posterior.theta - mean) ** 2).sum(axis=1, keepdims=True))
    below, tau_below = _distribution(of_theta), _tau_distribution(posterior.mass.sum(axis=2))
    shares = ((1 - level) / 2, 0.5, (1 + level) / 2)
    # Normal scores rise almost linearly, so interpolating them is close in the tails too.
    scores = ndtri(np.clip(below, 1e-15, 1 - 1e-15))
    low, estimate, high = (frame.theta_at(crossing(scores, ndtri(p))) for p in shares)
    tau2s = (frame.tau_at(crossing(tau_below, p)) ** 2 for p in shares)
    fields = {
        "estimate": estimate,
        "se": se,
        "ci_low": low,
        "ci_high": high,
        **dict(zip(("tau2_low", "tau2", "tau2_high"), tau2s, strict=True)),
        "p_below": ndtr(_at(scores, frame.position_of(0.0))),
        "pi_low": _predictive_quantile(posterior, mean, se, shares[0]),
        "pi_high": _predictive_quantile(posterior, mean, se, shares[2]),
    }
    return Fit.of(**{name: column[:, 0] for name, column in fields.items()})


def _distribution(mass: FloatArray) -> FloatArray:
    """The share below each node: the trapezoid rule with its first correction."""
    return np.cumsum(mass, axis=1) - mass / 2 - np.gradient(mass, axis=1) / 12


def _tau_distribution(mass: FloatArray) -> FloatArray:
    """The share below even positions from 0 to 1, from the cosine series through the midpoints."""
    count = mass.shape[1]
    waves = np.pi * np.arange(1, count)[:, None]
    midpoints, positions = (np.arange(count) + 0.5) / count, np.linspace(0, 1, _FINER * count + 1)
    return positions + 2 * mass @ np.cos(waves * midpoints).T @ (np.sin(waves * positions) / waves)


def _at(values: FloatArray, position: FloatArray) -> FloatArray:
    place = np.clip(np.nan_to_num(position), 0, 1) * (values.shape[1] - 1)
    index = np.minimum(place.astype(np.intp), values.shape[1] - 2)
    before, after = (np.take_along_axis(values, index + step, axis=1) for step in (0, 1))
    return before + (place - index) * (after - before)


def _predictive_quantile(
    posterior: Posterior, mean: FloatArray, se: FloatArray, share: float
) -> FloatArray:
    """Of a new trial's effect, theta + tau z. Neighbouring nodes of theta merge into one normal."""
    rows, _, thetas = posterior.mass.shape
    firsts = np.arange(0, thetas, 6)
    theta = posterior.theta[:, None, :] - mean[..., None]
    mass, total, squares = (
        np.add.reduceat(posterior.mass * theta**power, firsts, axis=2) for power in range(3)
    )
    centre = total / (mass + 1e-300)
    variance = np.maximum(squares / (mass + 1e-300) - centre**2, 0) + posterior.tau[..., None] ** 2
    mass, centre, sd = (x.reshape(rows, -1) for x in (mass, centre, np.sqrt(variance)))

    spread = np.sqrt(se**2 + (mass * sd**2).sum(axis=1, keepdims=True))
    at, low, high = ndtri(share) * spread, -50 * spread, 50 * spread
    for _ in range(40):  # Newton's method on the normal score, within a bracket
        z = (at - centre) / sd
        score = ndtri((mass * ndtr(z)).sum(axis=1, keepdims=True))
        slope = (mass * np.exp((score**2 - z**2) / 2) / sd).sum(axis=1, keepdims=True)
        gap = ndtri(share) - score
        far = np.abs(gap) > 1e-4
        if not far.any():
            break
        low, high = np.where(gap > 0, at, low), np.where(gap > 0, high, at)
        there = at + gap / slope
        at = np.where(far, np.where((low < there) & (there < high), there, (low + high) / 2), at)
    return mean + at
