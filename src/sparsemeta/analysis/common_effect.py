"""The method that answers for the trials at hand: no prior, and no continuity correction.

`benchmarks/common_effect_coverage.py` checks the rule by simulation.
"""

import numpy as np

from sparsemeta.core.arrays import BoolArray
from sparsemeta.core.batch import Batch
from sparsemeta.estimators.registry import METHODS, Method, lookup

MANTEL_HAENSZEL = lookup("MH")
ENOUGH_EVENTS = 5  # in each arm, over all trials


def exact_method(measure: str) -> Method:
    return next(m for m in METHODS if m.interval == "exact" and measure in m.measures)


def has_few_events(batch: Batch) -> BoolArray:
    """Too few for a Wald interval. For odds or a difference, few non-events are as bad."""
    tables = batch.tables
    counts = [tables.ai, tables.ci]
    if batch.options.effect.link != "log":
        counts += [tables.bi, tables.di]
    return np.sum(counts, axis=2).min(axis=0) < ENOUGH_EVENTS


def common_effect_methods(batch: Batch) -> tuple[Method, Method]:
    """For one meta-analysis: the method to use, and the one for when that has no estimate."""
    exact = exact_method(batch.options.measure)
    return (exact, MANTEL_HAENSZEL) if has_few_events(batch)[0] else (MANTEL_HAENSZEL, exact)
