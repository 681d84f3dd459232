"""The bootstrap DerSimonian-Laird estimator (Kontopantelis et al. 2013).

A resample is a vector of counts, so its sums of w, w y, w y^2 and w^2 are one matrix product.
The resamples are fixed for each k and the trials are sorted first, so the estimate depends on the
set of trials alone. They are balanced: every trial is drawn equally often overall.

Two things spare work and change no resample. Identical trials, which sorting puts side by side,
count as one. And Q is at most sum(w y^2), so where that is under k - 1 the estimate is zero.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from sparsemeta.core.arrays import FloatArray, IntArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.numerics.compiled import inlined, kernel, routine
from sparsemeta.numerics.lanes import WIDTH, Lanes, at_least, filled, largest, load, store, total

RESAMPLES = 5000
_SEED = 2013

_BLOCK = 5 * WIDTH  # resamples whose sums of one term fit in the registers; divides their number
_CHUNK = 64  # replicates that stay in the cache while every block passes over them
_W, _WY, _WW, _WYY = range(4)


def bootstrap_dersimonian_laird(batch: Batch) -> Fit:
    """The mean of 5000 truncated estimates; `tau2_mcse` bounds the error of resampling."""
    return fit_with(lambda w, y: _sum_estimates(w, y, _running_counts(w.shape[1])), batch)


def fit_with(solver: Callable[[FloatArray, FloatArray], FloatArray], batch: Batch) -> Fit:
    """From w and y, the solver sums each replicate's estimates and their squares."""
    effects, k = batch.effects, batch.effects.k
    mean = effects.fixed_mean[:, None]
    # Exchanging the arms must not change the order of the trials.
    trials = np.sort(effects.v + 1j * (effects.y - mean) * np.where(mean < 0, -1, 1), axis=1)
    w, y = 1 / trials.real, trials.imag
    # Otherwise no resample has Q above k - 1, and every estimate is zero.
    varied = k * (w * y**2).max(axis=1) > k - 1
    moments = np.zeros((len(varied), 2))
    moments[varied] = solver(w[varied], y[varied]) / RESAMPLES
    tau2, mean_square = moments.T
    error = np.sqrt(np.maximum(mean_square - tau2**2, 0.0) / RESAMPLES)
    return Fit.of(tau2=tau2.copy(), tau2_mcse=error)


def resamples(k: int) -> IntArray:
    """How often each resample (a row) draws each trial."""
    draws = np.random.default_rng([_SEED, k]).permutation(RESAMPLES * k)
    resample = np.arange(RESAMPLES * k) // k
    return np.bincount(resample * k + draws % k, minlength=RESAMPLES * k).reshape(-1, k)


@lru_cache(maxsize=8)
def _running_counts(k: int) -> NDArray[np.int32]:
    """The draws of each trial and all before it, as (blocks, trials, resamples in the block)."""
    counts = resamples(k).cumsum(axis=1)
    return np.ascontiguousarray(counts.reshape(-1, _BLOCK, k).swapaxes(1, 2), dtype=np.int32)


@kernel
def _sum_estimates(w: FloatArray, y: FloatArray, running_counts: NDArray[np.int32]) -> FloatArray:
    """For each replicate, the sum over resamples of max(0, (Q - (k - 1))/c), and of its square."""
    replicates, k = w.shape
    moments, sums = np.zeros((replicates, 2)), np.empty((4, _BLOCK))
    steps, places = np.empty((_CHUNK, 4, k)), np.empty((_CHUNK, k), dtype=np.uint32)
    sizes = np.empty(_CHUNK, dtype=np.int64)
    counts = np.empty((k, _BLOCK))  # Numba aligns its arrays for vector loads; NumPy does not
    for first in range(0, replicates, _CHUNK):
        chunk = min(_CHUNK, replicates - first)
        for r in range(chunk):
            sizes[r] = _find_steps(w[first + r], y[first + r], steps[r], places[r])
        for block in range(len(running_counts)):
            for i in range(k):
                for resample in range(_BLOCK):
                    counts[i, resample] = running_counts[block, i, resample]
            for r in range(chunk):
                if _sum_term(counts, steps, places, r, sizes[r], _WYY, sums) <= k - 1:
                    continue
                for term in range(_WYY):
                    _sum_term(counts, steps, places, r, sizes[r], term, sums)
                estimates = squares = filled(0.0)
                for i in range(0, _BLOCK, WIDTH):
                    tau2 = _dersimonian_laird(sums, i, k)
                    estimates, squares = estimates + tau2, squares + tau2 * tau2
                moments[first + r, 0] += total(estimates)
                moments[first + r, 1] += total(squares)
    return moments


@routine
def _find_steps(w: FloatArray, y: FloatArray, steps: FloatArray, places: NDArray[np.uint32]) -> int:
    """The places where a trial differs from the one before, and by how much in each term.

    A resample's sum is that of these steps times its running counts (summation by parts). Weights
    fall along the trials, so they are taken from the end, lest a small one be lost in a large.
    """
    size, before = 0, (0.0, 0.0, 0.0, 0.0)
    for i in range(len(w) - 1, -1, -1):
        terms = w[i], w[i] * y[i], w[i] ** 2, w[i] * y[i] ** 2
        if terms != before:
            for term in range(4):
                steps[term, size] = terms[term] - before[term]
            places[size], size, before = i, size + 1, terms
    return size


@inlined
def _sum_term(
    counts: FloatArray,
    steps: FloatArray,
    places: NDArray[np.uint32],
    r: int,
    size: int,
    term: int,
    sums: FloatArray,
) -> float:
    """Store one term's sum for each resample of a block, and return the largest."""
    a = b = c = d = e = filled(0.0)
    for n in range(np.uint64(size)):
        i, step = places[r, n], steps[r, term, n]
        a += load(counts, i, 0) * step
        b += load(counts, i, WIDTH) * step
        c += load(counts, i, 2 * WIDTH) * step
        d += load(counts, i, 3 * WIDTH) * step
        e += load(counts, i, 4 * WIDTH) * step
    store(sums, term, 0, a)
    store(sums, term, WIDTH, b)
    store(sums, term, 2 * WIDTH, c)
    store(sums, term, 3 * WIDTH, d)
    store(sums, term, 4 * WIDTH, e)
    return largest(at_least(at_least(at_least(a, b), at_least(c, d)), e))


@inlined
def _dersimonian_laird(sums: FloatArray, i: int, k: int) -> Lanes:
    w, wy = load(sums, _W, i), load(sums, _WY, i)
    excess = w * (load(sums, _WYY, i) - (k - 1)) - wy * wy
    return at_least(excess / (w * w - load(sums, _WW, i)), 0.0)
