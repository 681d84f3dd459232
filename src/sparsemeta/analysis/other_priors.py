"""How far RIB's answer rests on its prior."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from sparsemeta.analysis.estimates import Estimate
from sparsemeta.analysis.meta_analysis import MetaAnalysis
from sparsemeta.estimators.bayesian.rib import priors
from sparsemeta.estimators.registry import lookup
from sparsemeta.support.wording import ratio_text

RIB = lookup("RIB")
PRIORS: dict[str, dict[str, Any]] = {name: {"prior": name} for name in priors.PRIORS}
PRIORS["little heterogeneity"] = {
    "effect_prior": "normal(0, 2.82)",
    "tau_prior": "half-normal(0.2)",
}
PRIORS["vague"] = {"effect_prior": "normal(0, 2.82)", "tau_prior": "half-normal(1)"}
_LARGE_RATIO = 5.0  # up to here RIB's interval was shown to hold its level
_CLEAR_PULL = 0.2  # on the log ratio
_FEW_TRIALS, _FEW_EVENTS = 4, 3


def under_other_priors(analysis: MetaAnalysis) -> dict[str, Estimate]:
    """By the prior's name. Empty unless RIB is among the methods, and gave an estimate."""
    if RIB not in analysis.methods or analysis.fit_of(RIB).failed[0]:
        return {}
    return {name: _under(analysis, prior) for name, prior in PRIORS.items()}


def prior_warnings(analysis: MetaAnalysis) -> Iterator[str]:
    """For the kinds of data on which RIB is known to lose, if it leads."""
    own = analysis.leading
    if analysis.lead != RIB or math.isnan(own.estimate) or analysis.batch.has_no_contrast[0]:
        return
    vague, tables = _under(analysis, PRIORS["vague"]).estimate, analysis.trials.tables
    if abs(vague) > math.log(_LARGE_RATIO) and abs(vague - own.estimate) > _CLEAR_PULL:
        yield (
            "RIB: these trials point to a very large effect, which its prior pulls toward none. "
            f"With a vague prior the ratio is {ratio_text(vague)} (--table priors)."
        )
    elif (tables.ai + tables.ci).sum() <= _FEW_EVENTS:
        yield (
            "RIB: with so few events its interval is mostly its prior, and can miss a large "
            "effect (--table priors)."
        )
    elif (
        own.direction == 0
        and analysis.sparsity.k <= _FEW_TRIALS
        and _under(analysis, PRIORS["little heterogeneity"]).direction
    ):
        yield (
            "RIB: so few trials cannot show that the effect is the same in all, and its interval "
            "allows for that. With a prior of little heterogeneity, the interval no longer "
            "includes a ratio of 1 (--table priors)."
        )


def _under(analysis: MetaAnalysis, prior: dict[str, Any]) -> Estimate:
    variant = RIB.at({"effect_prior": None, "tau_prior": None} | prior)
    request = replace(analysis.request.only(variant), intervals=())
    return MetaAnalysis(analysis.trials, request).estimates[0]
