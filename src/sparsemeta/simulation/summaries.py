"""Summaries over replicates with their Monte Carlo standard errors.

Each takes (series, replicates) values, leaves out NaN, and summarises every series at once.
The errors follow Morris, White and Crowther (2019), but for the variance's, which does not assume
normality, and the median's, which comes from order statistics (McKean and Schrader 1984).
"""

from typing import NamedTuple

import numpy as np

from sparsemeta.core.arrays import BoolArray, FloatArray, IntArray, row_dot, row_sum

_Z = 1.959963984540054


class Summary(NamedTuple):
    value: FloatArray
    mcse: FloatArray
    n: IntArray


def mean(values: FloatArray) -> Summary:
    centre, deviations, n = _centred(values)
    with np.errstate(all="ignore"):
        return Summary(centre, np.sqrt(row_dot(deviations, deviations) / ((n - 1) * n)), n)


def variance(values: FloatArray) -> Summary:
    _, deviations, n = _centred(values)
    with np.errstate(all="ignore"):
        squares = np.square(deviations, out=deviations)
        second = np.where(n > 1, row_sum(squares) / (n - 1), np.nan)
        spread = row_dot(squares, squares) / n - second**2 * (n - 3) / (n - 1)
        return Summary(second, np.sqrt(np.maximum(spread, 0) / n), n)


def standard_deviation(values: FloatArray) -> Summary:
    """Its error is that for normal values."""
    second, _, n = variance(values)
    with np.errstate(all="ignore"):
        return Summary(np.sqrt(second), np.sqrt(second / (2 * (n - 1))), n)


def root_mean(squares: FloatArray) -> Summary:
    centre, mcse, n = mean(squares)
    with np.errstate(all="ignore"):
        return Summary(np.sqrt(centre), np.where(centre == 0, 0.0, mcse / np.sqrt(4 * centre)), n)


def median(values: FloatArray) -> Summary:
    ordered = np.sort(values, axis=1)  # NaN sorts last
    n = _count(~np.isnan(ordered))

    cut = np.maximum(np.round((n + 1) / 2 - _Z * np.sqrt(n / 4)), 1)
    ranks = np.clip([cut - 1, (n - 1) // 2, n // 2, n - cut], 0, np.maximum(n - 1, 0))
    low, below, above, high = ordered[np.arange(len(n)), ranks.astype(int)]
    return Summary((below + above) / 2, np.where(n > 1, (high - low) / (2 * _Z), np.nan), n)


def proportion(hits: BoolArray, among: BoolArray | None = None) -> Summary:
    """The share of hits among the chosen replicates, or among all."""
    if among is None:
        n = np.full(len(hits), hits.shape[1])
    else:
        n, hits = _count(among), hits & among
    with np.errstate(all="ignore"):
        share = _count(hits) / n
        return Summary(share, np.sqrt(share * (1 - share) / n), n)


def _count(flags: BoolArray) -> IntArray:
    return np.add.reduce(flags.view(np.uint8), axis=1, dtype=np.uint32).astype(np.int64)


def _centred(values: FloatArray) -> tuple[FloatArray, FloatArray, IntArray]:
    missing = np.isnan(values)
    n = values.shape[1] - _count(missing)
    deviations, gaps = values.astype(np.float64, order="C"), np.flatnonzero(missing)
    deviations.put(gaps, 0.0)
    with np.errstate(all="ignore"):
        centre = row_sum(deviations) / n
        deviations -= centre[:, None]
    deviations.put(gaps, 0.0)
    return centre, deviations, n
