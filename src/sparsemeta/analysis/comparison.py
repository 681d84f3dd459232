"""The methods that are compared when none is named. The first to give an estimate leads.

The lead gives the answer across settings, and the checks of sensitivity follow it.
"""

from typing import TYPE_CHECKING

from sparsemeta.core.measures import Measure
from sparsemeta.estimators.registry import Method, lookup

if TYPE_CHECKING:
    from sparsemeta.core.batch import Batch

# Each is used for the measures that it supports.
DEFAULT_METHODS = ("RIB", "BGLMM", "PMRM", "CLMRM", "HGN", "REML", "SJ", "DL", "MH", "Peto")


def usual_lead(measure: Measure) -> Method:
    return next(m for m in map(lookup, DEFAULT_METHODS) if measure.name in m.measures)


def default_methods(batch: "Batch") -> list[Method]:
    names = list(DEFAULT_METHODS)
    if batch.options.follows_revman:
        names.append("MH-DL")
    methods = [
        method
        for method in map(lookup, names)
        if batch.options.measure in method.measures
        # A prior alone is no answer, unless it is asked for.
        and (method.needs_events or not batch.has_no_contrast[0])
    ]
    if batch.kept_counts.sum() == 1:  # a lone trial's own effect leads, not a prior's view of it
        methods.sort(key=lambda method: method.fits_one_trial)
    return methods
