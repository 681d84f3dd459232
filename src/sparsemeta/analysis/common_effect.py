"""The method that answers for the trials at hand: no prior, and no continuity correction.

`benchmarks/common_effect_coverage.py` checks the rule by simulation.
"""

import math
from dataclasses import replace

import numpy as np

from sparsemeta.analysis.estimates import Estimate
from sparsemeta.core.arrays import BoolArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.measures import Measure
from sparsemeta.estimators.registry import METHODS, Method, lookup

MANTEL_HAENSZEL = lookup("MH")
ENOUGH_EVENTS = 5  # to be expected in each arm, over all trials
_ROUNDING = 1e-6
_CLEARLY = math.log(1.2)  # one event against none, in about equal arms, gives about 1
_AT_EDGE = "the likelihood has no peak, and the median-unbiased estimate would point the wrong way"


def exact_method(measure: str) -> Method:
    return next(m for m in METHODS if m.interval == "exact" and measure in m.measures)


def needs_non_events(measure: Measure) -> bool:
    """For odds or a difference, few non-events are as bad as few events."""
    return measure.is_on_odds or not measure.is_ratio


def has_few_events(batch: Batch) -> BoolArray:
    """Whether, with no effect, an arm would expect too few events for a Wald interval."""
    tables = batch.tables
    totals = [tables.ai + tables.ci]
    if needs_non_events(batch.options.effect):
        totals.append(tables.bi + tables.di)
    size = tables.n1i + tables.n2i
    expected = [total * arm / size for total in totals for arm in (tables.n1i, tables.n2i)]
    return np.sum(expected, axis=2).min(axis=0) < ENOUGH_EVENTS - _ROUNDING


def common_effect_methods(batch: Batch) -> tuple[Method, Method]:
    """For one meta-analysis: the method to use, and the one for when that has no estimate."""
    exact = exact_method(batch.options.measure)
    return (exact, MANTEL_HAENSZEL) if has_few_events(batch)[0] else (MANTEL_HAENSZEL, exact)


def pointing_as_the_data(e: Estimate) -> Estimate:
    """With no events in a small arm, a median-unbiased ratio can lie well on the other side of 1.

    The ratio is then given as the counts have it: 0 or infinity.
    """
    if e.ci_low == -math.inf and e.estimate > _CLEARLY:
        return replace(e, estimate=-math.inf, notes=(_AT_EDGE,))
    if e.ci_high == math.inf and e.estimate < -_CLEARLY:
        return replace(e, estimate=math.inf, notes=(_AT_EDGE,))
    return e
