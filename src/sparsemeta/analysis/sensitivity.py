"""How the answer moves as trials accrue, and with the choices of the analysis."""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from sparsemeta.analysis.columns import order_by
from sparsemeta.analysis.comparison import default_methods
from sparsemeta.analysis.estimates import Estimate
from sparsemeta.analysis.meta_analysis import MetaAnalysis, subset
from sparsemeta.estimators.registry import Method, lookup

RISK_OF_BIAS = "risk of bias"

_CORRECTIONS = ("half", "treatment-arm", "empirical", "always", "drop")


class Order(NamedTuple):
    places: list[int]
    basis: str  # completes "in the order of"


class SensitivityFit(NamedTuple):
    varies: str  # method, correction, double-zero trials or risk of bias
    choice: str
    estimate: Estimate


def order_of_entry(analysis: MetaAnalysis) -> Order:
    """By the column that was named; else by year, if every trial has one; else as in the file."""
    trials, name = analysis.trials, analysis.request.extras.order_by
    keys: Any = trials.years
    if name:
        return Order(order_by(trials, name), f"'{name}'")
    if None in keys:
        keys, basis = range(len(keys)), "the file"
    else:
        basis = "their years"
    return Order(sorted(range(len(keys)), key=keys.__getitem__), basis)


def cumulative(analysis: MetaAnalysis, order: Order) -> list[tuple[str, Estimate]]:
    """The lead method's estimate once each trial has been added."""
    return [
        (analysis.trials.names[place], analysis.part(order.places[:k], analysis.lead).estimates[0])
        for k, place in enumerate(order.places, start=1)
    ]


def variants(analysis: MetaAnalysis) -> Iterator[SensitivityFit]:
    """One change at a time from the analysis as it was asked for, whose lead comes first."""
    tables, options = analysis.batch.tables, analysis.request.options

    def refit(method: Method, **change: Any) -> Estimate:
        return MetaAnalysis(analysis.trials, analysis.request.only(method, **change)).estimates[0]

    methods = dict.fromkeys([analysis.lead, *analysis.methods, *default_methods(analysis.batch)])
    for method in methods:
        yield SensitivityFit("method", method.name, analysis.estimates_by(method)[0])
    two_stage = next((method for method in methods if method.uses_correction), lookup("REML"))
    for correction in _CORRECTIONS if tables.has_zero_cell.any() else ():
        if correction != options.correction_name:
            yield SensitivityFit("correction", correction, refit(two_stage, correction=correction))
    if tables.double_zero.any() and not tables.double_zero.all():
        drop = not options.drop_double_zero
        for method in dict.fromkeys([analysis.lead, two_stage]):
            found = refit(method, drop_double_zero=drop)
            yield SensitivityFit("double-zero trials", "dropped" if drop else "kept", found)


def without_high_risk(
    analysis: MetaAnalysis, at_high_risk: Collection[int]
) -> Iterator[SensitivityFit]:
    """The lead, and the answer in these trials if that is given too, on the other trials."""
    rest = [place for place in range(analysis.trials.tables.k) if place not in at_high_risk]
    if not (at_high_risk and rest):
        return
    found = [analysis.part(rest, analysis.lead).estimates[0]]
    if analysis.request.asks_both:
        common = MetaAnalysis(subset(analysis.trials, rest), analysis.request).these_trials
        if common.method != found[0].method:
            found.append(common)
    yield from (SensitivityFit(RISK_OF_BIAS, "without high risk", estimate) for estimate in found)
