"""Means over a design's binomial outcomes: over all of them exactly, or over a sample."""

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.stats import binom

from sparsemeta.core.arrays import FloatArray, IntArray
from sparsemeta.core.counts import Tables
from sparsemeta.simulation.streams import stream

Risks = tuple[float, ...]  # of each arm, in the order of the sizes


class Sampling(NamedTuple):
    seed: int
    replicates: int


class Moments(NamedTuple):
    mean: float
    sd: float  # of one outcome
    mcse: float  # of the mean: 0 for an exact sum
    n: int  # outcomes or replicates


class TableMasses(NamedTuple):
    """The probability of each row of some `Tables`."""

    mass: FloatArray
    sampled: bool

    def moments(self, values: FloatArray) -> Moments:
        """Conditional on the value not being NaN."""
        mass, known = self.mass, ~np.isnan(values)
        if not known.all():
            mass, values = mass[known], values[known]
        if not len(values):
            return Moments(np.nan, np.nan, np.nan, 0)
        total = mass.sum()
        mean = mass @ values / total
        sd = np.sqrt(mass @ (values - mean) ** 2 / total)
        mcse = 0.0
        if self.sampled:
            mcse = sd / np.sqrt(len(values) - 1) if len(values) > 1 else np.nan
        return Moments(float(mean), float(sd), float(mcse), len(values))


def outcomes(
    sizes: Sequence[int], settings: Sequence[Risks], sampling: Sampling | None
) -> Iterator[tuple[Tables, Mapping[Risks, TableMasses]]]:
    """Tables with their distribution under each setting. `sizes` alternate treated and control.

    Every setting has the same possible tables, so an exact sum analyses them only once.
    """
    if sampling is None:
        events = np.indices([n + 1 for n in sizes]).reshape(len(sizes), -1).T
        yield _tables(events, sizes), {risks: _exact(sizes, risks) for risks in settings}
        return
    equal = TableMasses(np.full(sampling.replicates, 1 / sampling.replicates), sampled=True)
    for risks in settings:
        rng = stream(sampling.seed, {"sizes": list(sizes), "risks": list(risks)})
        events = rng.binomial(sizes, risks, (sampling.replicates, len(sizes)))
        yield _tables(events, sizes), {risks: equal}


def expected_tables(sizes: Sequence[int], risks: Risks) -> Tables:
    """The tables whose observed risks are the true ones."""
    return _tables(np.multiply([sizes], risks), sizes)


def _exact(sizes: Sequence[int], risks: Risks) -> TableMasses:
    arms = [binom.pmf(np.arange(n + 1), n, risk) for n, risk in zip(sizes, risks, strict=True)]
    return TableMasses(reduce(np.multiply.outer, arms).ravel(), sampled=False)


def _tables(events: IntArray | FloatArray, sizes: Sequence[int]) -> Tables:
    return Tables.of(events[:, 0::2], sizes[0::2], events[:, 1::2], sizes[1::2])
