"""The interval score of a log ratio: an interval's width, plus a penalty for any miss."""

import numpy as np

from sparsemeta.core.arrays import FloatArray

BOUND = 5.5  # a ratio of 245; without a bound, one endless interval would decide a mean


def interval_score(
    low: FloatArray, high: FloatArray, theta: float | FloatArray, level: float, bound: float = BOUND
) -> FloatArray:
    """Lower is better. A miss costs 2 / (1 - level) times its distance, which is 40 at 95%.

    Limits and truth are clipped at `bound`. A fit with a NaN limit is given that whole range.
    """
    failed = np.isnan(low) | np.isnan(high)
    low = np.where(failed, -bound, clipped(low, bound))
    high = np.where(failed, bound, clipped(high, bound))
    theta = clipped(theta, bound)
    miss = np.maximum(low - theta, 0) + np.maximum(theta - high, 0)
    return high - low + 2 / (1 - level) * miss


def clipped(effect: float | FloatArray, bound: float = BOUND) -> FloatArray:
    return np.clip(effect, -bound, bound)
