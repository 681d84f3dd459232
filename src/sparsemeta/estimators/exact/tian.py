"""An exact interval for a common risk difference (Tian et al. 2009).

Each trial gives an exact one-sided p-value p_i(d) for every difference d, which is made monotone
in d by a running maximum. At the true d none is smaller, in distribution, than a uniform variable.
So d is ruled out where

    sum(w_i asin(p_i(d)/1.01)),    w_i = n1 n2/(n1 + n2),

falls in the lower tail of the same sum of uniform variables. This is the combination that Yu's R
package exactmeta recommends. The estimate is where the sums for the two sides are equal.
"""

import numpy as np
from scipy.special import ndtri

from sparsemeta.core.arrays import FloatArray, row_dot
from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.effects import Effects
from sparsemeta.core.fit import Fit
from sparsemeta.estimators.exact.unconditional import arms_of, p_values

_SHRINK = 1.01
_LARGEST = np.arcsin(1 / _SHRINK)
_TERMS = 256  # of a Fourier series
_SUMS = np.linspace(0, _LARGEST, 8 * _TERMS + 1)
_SMALLEST_P = 1e-4  # the series resolves no less
_FIRST_GRID = np.linspace(-5, 5, 41)  # in standard errors of the weighted mean difference
_QUARTERS = np.array([0.25, 0.5, 0.75])
_PRECISION = 0.02  # in the same units


def tian(batch: Batch, mid_p: bool) -> Fit:
    """`se` is that of a normal interval of the same width."""
    tables, options = batch.tables, batch.options
    weights = tables.n1i * tables.n2i / (tables.n1i + tables.n2i)
    weights /= weights.sum(axis=1, keepdims=True)
    padded = Tables(tables.ai + 0.5, tables.n1i + 1, tables.ci + 0.5, tables.n2i + 1)
    centres = row_dot(weights, Effects.of(tables, "RD").y)
    units = np.sqrt(row_dot(weights**2, Effects.of(padded, "RD").v))
    tail, own_share = (1 - options.level) / 2, 0.5 if mid_p else 1.0
    replicates = zip(arms_of(tables), weights, centres, units, strict=True)
    low, estimate, high, p = np.array([_invert(*one, tail, own_share) for one in replicates]).T
    se = (high - low) / (-2 * ndtri(tail))
    fit = Fit.of(tau2=np.zeros(len(p)), estimate=estimate, se=se, ci_low=low, ci_high=high, p=p)
    return fit.failing(low >= high, "the trials rule out every common difference")


def _invert(
    arms: FloatArray, weights: FloatArray, centre: float, unit: float, tail: float, own_share: float
) -> tuple[float, ...]:
    """The lower limit, the estimate, the upper limit and p, on a grid refined around each."""
    null = null_distribution(weights)
    critical = np.interp(tail, null, _SUMS)
    new = np.unique(np.clip(np.append(centre + unit * _FIRST_GRID, [-1, 0, 1]), -1, 1))
    grid, scores = np.empty(0), np.empty((2, len(arms), 0))
    while len(new):
        grid, order = np.unique(np.append(grid, new), return_index=True)
        added = np.arcsin(p_values(arms, new, own_share) / _SHRINK)
        scores = np.concatenate([scores, added], axis=2)[:, :, order]
        rising = weights @ np.maximum.accumulate(scores[0], axis=1)
        falling = (weights @ np.maximum.accumulate(scores[1, :, ::-1], axis=1))[::-1]
        gaps = (rising - critical, rising - falling, critical - falling)
        cells = np.clip([gap.searchsorted(0.0) for gap in gaps], 1, len(grid) - 1)
        widths = grid[cells] - grid[cells - 1]
        new = (grid[cells, None] - widths[:, None] * _QUARTERS)[widths > _PRECISION * unit].ravel()
    zero = grid.searchsorted(0.0)
    p = 2 * np.interp(min(rising[zero], falling[zero]), _SUMS, null)
    return *(np.interp(0.0, gap, grid) for gap in gaps), min(max(p, _SMALLEST_P), 1.0)


def null_distribution(weights: FloatArray) -> FloatArray:
    """P(sum(w asin(U/1.01)) <= s) at even s, for uniform U and weights that add up to 1.

    One term has a density of 1.01 cos(x), whose characteristic function has a closed form.
    """
    turns = 2 * np.pi * np.arange(1, _TERMS + 1)
    t = np.outer(weights, turns / _LARGEST)
    t[np.abs(t - 1) < 1e-7] = 1 + 1e-7  # the formula is 0/0 there
    ends = np.exp(-1j * _LARGEST * t) * (np.sin(_LARGEST) - 1j * t * np.cos(_LARGEST)) + 1j * t
    series = np.append(0, (ends * (_SHRINK / (1 - t**2))).prod(axis=0) / (1j * turns))
    waves = np.fft.irfft(series, len(_SUMS) - 1, norm="forward")
    return np.maximum.accumulate(_SUMS / _LARGEST + np.append(waves - waves[0], 0.0))
