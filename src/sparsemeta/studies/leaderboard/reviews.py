"""Meta-analyses like real ones, drawn from figures that benchmarks/fit_reviews.py fitted.

A meta-analysis has three traits: its mean log trial size, the spread of those sizes, and the logit
of its risk over all arms. They keep their real distributions, and depend on k and on each other
through a Gaussian copula. docs/rib.md describes the rest.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit, logit, ndtr, ndtri, stdtr, stdtrit

from sparsemeta.core.arrays import FloatArray

Figures = Mapping[str, Any]

TRAITS = ("log_size", "size_spread", "logit_risk")
SHARES = np.linspace(0.005, 0.995, 45)  # at which the figures give quantiles
TYPICAL_LOG_SIZE = 5.0
LARGEST_EFFECT, LARGEST_VARIANCE = 4.0, 4.0
_SMALLEST_ARM = 3


class Design(NamedTuple):
    """Arrays of (replicates, trials). `risks` are those of the two arms together."""

    treated: FloatArray
    controls: FloatArray
    risks: FloatArray

    @property
    def sizes(self) -> FloatArray:
        return self.treated + self.controls

    @property
    def overall_risk(self) -> FloatArray:
        return np.average(self.risks, axis=1, weights=self.sizes)

    def allocated(self, share_treated: FloatArray) -> "Design":
        treated = np.rint(self.sizes * share_treated)
        arms = np.maximum([treated, np.rint(self.sizes) - treated], _SMALLEST_ARM)
        return Design(arms[0], arms[1], self.risks)


def draw_design(figures: Figures, k: int, rng: np.random.Generator, replicates: int) -> Design:
    shape, copula = (replicates, k), figures["copula"]
    centre = np.add(copula["intercept"], np.multiply(copula["slope_on_log_k"], np.log(k)))
    scores = rng.multivariate_normal(centre, copula["covariance"], replicates, method="cholesky")
    log_size, size_spread, logit_risk = (
        _quantile(figures["quantiles"][trait], score[:, None])
        for trait, score in zip(TRAITS, scores.T, strict=True)
    )
    spread = rng.normal(size=shape)
    spread = (spread - spread.mean(axis=1, keepdims=True)) / spread.std(1, ddof=1, keepdims=True)
    sizes = np.exp(log_size + size_spread * spread)

    risk = figures["risk"]
    variance = _variance(rng, risk["log_variance"], risk["log_variance_sd"], replicates)
    logits = logit_risk + risk["slope_on_log_size"] * size_spread * spread
    logits += np.sqrt(variance)[:, None] * rng.normal(size=shape)
    for _ in range(8):  # until the trials together expect the overall risk
        logits += logit_risk - logit(np.average(expit(logits), 1, sizes, keepdims=True))

    alike = figures["allocation_correlation"]
    score = alike**0.5 * rng.normal(size=(replicates, 1))
    score = score + (1 - alike) ** 0.5 * rng.normal(size=shape)
    share_treated = expit(_quantile(figures["quantiles"]["log_allocation"], score))
    return Design(sizes / 2, sizes / 2, expit(logits)).allocated(share_treated)


def draw_effects(
    figures: Figures, design: Design, rng: np.random.Generator, given: float | None = None
) -> tuple[FloatArray, FloatArray]:
    """Each meta-analysis's mean log odds ratio, unless that is `given`, and its tau2.

    The mean follows Student's t. Real trials differ more where their mean effect is larger.
    """
    effect = figures["effect"]
    size = np.log(design.sizes).mean(axis=1) - TYPICAL_LOG_SIZE
    scale = np.exp(effect["log_scale"] + effect["log_scale_on_log_size"] * size)
    ends = np.array([[-LARGEST_EFFECT], [LARGEST_EFFECT]])
    low, high = stdtr(effect["df"], (ends - effect["centre"]) / scale)
    theta = effect["centre"] + scale * stdtrit(effect["df"], rng.uniform(low, high))
    if given is not None:
        theta = np.full(len(theta), given)
    centre = effect["log_tau2"] + effect["log_tau2_on_effect"] * np.minimum(np.abs(theta), 1)
    return theta, _variance(rng, centre, effect["log_tau2_sd"], len(theta))


def _quantile(quantiles: list[float], normal_score: FloatArray) -> FloatArray:
    return np.interp(ndtr(normal_score), SHARES, quantiles)


def _variance(
    rng: np.random.Generator, centre: float | FloatArray, sd: float, count: int
) -> FloatArray:
    """Lognormal, below `LARGEST_VARIANCE`."""
    below = ndtr((np.log(LARGEST_VARIANCE) - centre) / sd)
    return np.exp(centre + sd * ndtri(below * rng.random(count)))
