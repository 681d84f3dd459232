"""Adaptive quadrature over a standard normal random effect z, for eight trials at a time.

Nodes are centred on the integrand's mode and scaled by its curvature there (Liu and Pierce 1994).
How far a count likelihood is from normal depends on its `spread`: the standard deviation, given
the trial, of the log rate or log odds. That sets the number of Gauss-Hermite nodes.

Beyond a spread of 0.8 an empty arm cuts the integrand off more sharply than Hermite's nodes can
follow, so the last rule spaces its nodes evenly, and goes on until they add nothing.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from sparsemeta.core.arrays import FloatArray, IntArray
from sparsemeta.core.counts import Tables
from sparsemeta.numerics.compiled import inlined, kernel, routine
from sparsemeta.numerics.lanes import Lanes, at_least, at_most, largest, sqrt, where_less
from sparsemeta.numerics.merging import merge_identical, sorted_table
from sparsemeta.numerics.vector_math import exp, log

TREATED, N1, CONTROL, N2, COPIES = range(5)  # the rows of a table of distinct trials
MODE_STEPS = 200

_MODE_TOLERANCE = 0.02  # the last Newton step to a mode, in standard deviations
_NEGLIGIBLE = 1e-8  # a node with this share of the integral ends its side of the mode
_ORDERS = (2, 4, 6, 8, 12, 20)
_WIDEST_SPREADS = np.array([0.0, 0.03, 0.15, 0.3, 0.5, 0.8])
_ROUGH_SPREADS = np.array([0.0, 0.5, 1.0, 1.5, 1.5, 1.5])
_EVEN = len(_ORDERS)
_EVEN_STEP = 0.6  # on the log scale; the error is about exp(-pi^2/step)
_PAIRS = np.array([*(order // 2 for order in _ORDERS), 5000])
_FEWEST_PAIRS = max(_ORDERS) // 2


@cache
def hermite_rule(count: int) -> FloatArray:
    """Rows of a node and its weight, from the middle outwards, for a function with its own bell."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(count)
    order = np.argsort(np.abs(nodes), kind="stable")
    return np.column_stack([nodes, weights * np.exp(nodes**2 / 2)])[order]


def _positive_halves() -> tuple[FloatArray, FloatArray]:
    nodes, weights = np.zeros((2, len(_ORDERS), max(_ORDERS) // 2))
    for rule, order in enumerate(_ORDERS):
        nodes[rule, : order // 2], weights[rule, : order // 2] = hermite_rule(order)[1::2].T
    return nodes, weights


_NODES, _WEIGHTS = _positive_halves()


def distinct_trials(tables: Tables, skip_double_zero: bool) -> tuple[FloatArray, IntArray]:
    """A table of distinct trials for each replicate, and how many each holds.

    Those with most events come first, so that trials that share lanes need much the same nodes.
    """
    events = tables.ai + tables.ci
    order = np.lexsort((*tables.columns, -events), axis=1)
    trials = sorted_table(tables.columns, order)
    wanted = (events > 0) | (not skip_double_zero)
    return trials, _merge(trials, wanted.sum(axis=1))


@kernel
def _merge(trials: FloatArray, counts: IntArray) -> IntArray:
    """`merge_identical` on each table, which the tests hold to a `Counter` of the columns."""
    for r in range(len(trials)):
        counts[r] = merge_identical(trials[r], COPIES, counts[r])
    return counts


@inlined
def choose_rule(curvature: Lanes, slope: float, rough: bool) -> tuple[int, int, Lanes]:
    """The rule, its nodes on each side of the mode, and the unit of z that they are given in.

    `slope` is the change in the log rate for a unit of z. A `rough` rule is good enough to tell
    where a peak of the likelihood lies.
    """
    sd = 1.0 / sqrt(curvature)
    spread = largest(sd) * abs(slope)
    if max(spread**2, largest(curvature) - 1) < (1e-3 if rough else 1e-5):
        return 0, _PAIRS[0], sd  # the trials hardly depend on z
    # Where the data outweigh the density, the information is a small difference of large moments.
    for rule in range(1 if rough or largest(curvature) < 1.5 else 2, _EVEN):
        if not spread > (_ROUGH_SPREADS[rule] if rough else _WIDEST_SPREADS[rule]):
            return rule, _PAIRS[rule], sd
    return _EVEN, _PAIRS[_EVEN], at_most(0.8 * sd, (2 if rough else 1) * _EVEN_STEP / abs(slope))


@routine
def node(rule: int, index: int) -> tuple[float, float]:
    """A node's distance from the mode and its weight, counting outwards."""
    if rule == _EVEN:
        return index + 0.5, 1.0
    return _NODES[rule, index], _WEIGHTS[rule, index]


def node_blocks(rule: int) -> Iterator[FloatArray]:
    """The same for NumPy: rows of distances and weights, in blocks that double, going outwards."""
    if rule < _EVEN:
        yield np.array([_NODES[rule], _WEIGHTS[rule]])[:, : _PAIRS[rule]]
        return
    first = 0
    while first < _PAIRS[rule]:
        indices = np.arange(first, min(2 * first + 16, first + 256, _PAIRS[rule]))
        yield np.array([indices + 0.5, np.ones(len(indices))])
        first += len(indices)


@inlined
def adds_nothing(index: int, weight: Lanes, mass: Lanes) -> bool:
    return index >= _FEWEST_PAIRS and not largest(weight - _NEGLIGIBLE * mass) > 0


@inlined
def at_mode(gradient: Lanes, curvature: Lanes) -> bool:
    return not largest(gradient * gradient - _MODE_TOLERANCE**2 * curvature) > 0


@inlined
def towards_mode(
    z: Lanes, gradient: Lanes, curvature: Lanes, low: Lanes, high: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """Newton's next z, or the middle of the narrowed bracket if that would cross most of it."""
    # The normal density alone has a curvature of 1, so the mode is within `gradient` of z.
    low = where_less(gradient, 0.0, at_least(low, z + 2.0 * gradient), z)
    high = where_less(gradient, 0.0, z, at_most(high, z + 2.0 * gradient))
    step = gradient / curvature
    z = where_less(at_least(step, -step), 0.75 * (high - low), z + step, 0.5 * (low + high))
    return z, low, high


@inlined
def binomial_terms(a: Lanes, t: Lanes, logit: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """For `a` of `t`: the log-likelihood, p, p (1 - p) and -log(1 - p), at any logit."""
    small = exp(at_most(logit, -logit))
    larger = 1.0 / (1.0 + small)
    softplus = at_least(logit, 0.0) + log(1.0 + small)
    p = where_less(logit, 0.0, small * larger, larger)
    return a * logit - t * softplus, p, small * larger * larger, softplus
