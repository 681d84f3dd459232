"""The objective of `beta_binomial.likelihood` for one meta-analysis, with NumPy and SciPy."""

import numpy as np
from scipy.special import betaln, expit, logit

from sparsemeta.core.arrays import FloatArray


def profile(events: FloatArray, sizes: FloatArray, rho: FloatArray) -> FloatArray:
    """The log-likelihood of (arms, studies) counts at each rho, maximised over each arm's risk.

    It leaves out the binomial coefficients. The risks are found by golden-section search.
    """
    x, n, concentration = events[:, None], sizes[:, None], (1 / rho - 1)[:, None]

    def height(log_odds: FloatArray) -> FloatArray:
        alpha, beta = (expit(sign * log_odds)[..., None] * concentration for sign in (1, -1))
        return (betaln(x + alpha, n - x + beta) - betaln(alpha, beta)).sum(axis=-1)

    low, high = (np.full((2, len(rho)), logit(p)) for p in (1e-6, 1 - 1e-6))
    for _ in range(30):
        left, right = high - 0.618 * (high - low), low + 0.618 * (high - low)
        rising = height(left) < height(right)
        low, high = np.where(rising, left, low), np.where(rising, high, right)
    return height(low).sum(axis=0)
