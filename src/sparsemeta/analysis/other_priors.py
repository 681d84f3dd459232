"""How far RIB's answer rests on its prior."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from sparsemeta.analysis.estimates import Estimate
from sparsemeta.analysis.meta_analysis import MetaAnalysis
from sparsemeta.estimators.bayesian.rib import priors
from sparsemeta.estimators.registry import lookup
from sparsemeta.support.wording import joined, ratio_text

RIB = lookup("RIB")
OWN = "your own"
_LARGE_RATIO = 5.0  # up to here RIB's interval was shown to hold its level
# A shift of the log ratio is far if over the first and half a posterior SD, or over the second.
_NOTABLE, _FAR = math.log(1.2), math.log(1.5)
_FEW_TRIALS, _FEW_EVENTS = 4, 3


class PriorChoice(NamedTuple):
    """RIB's parameters of these names."""

    prior: str = priors.DEFAULT
    effect_prior: str | None = None
    tau_prior: str | None = None

    @classmethod
    def of(cls, parameters: Mapping[str, object]) -> "PriorChoice":
        values = RIB.values(parameters)
        return cls(*(values[name] for name in cls._fields))

    @property
    def is_own(self) -> bool:
        return bool(self.effect_prior or self.tau_prior)

    @property
    def source(self) -> str:
        """The work to cite for it, if any."""
        return "" if self.effect_prior and self.tau_prior else priors.PRIORS[self.prior].source


_VAGUE = PriorChoice(effect_prior="normal(0, 2.82)", tau_prior="half-normal(1)")
_LITTLE_HETEROGENEITY = _VAGUE._replace(tau_prior="half-normal(0.2)")
_FLAT = "normal(0, 10)"


def compared_priors(analysis: MetaAnalysis) -> dict[str, PriorChoice]:
    """The user's own if there is one, the named ones, and two extremes."""
    chosen = PriorChoice.of(analysis.request.options.parameters)
    choices = {OWN: chosen} if chosen.is_own else {}
    choices |= {name: PriorChoice(name) for name in priors.PRIORS}
    return choices | {"little heterogeneity": _LITTLE_HETEROGENEITY, "vague": _VAGUE}


def under_other_priors(analysis: MetaAnalysis) -> dict[str, Estimate]:
    """By the prior's name. Empty unless RIB is among the methods, and gave an estimate."""
    if RIB not in analysis.methods or analysis.fit_of(RIB).failed[0]:
        return {}
    return {name: _under(analysis, prior) for name, prior in compared_priors(analysis).items()}


def unused_prior_warning(analysis: MetaAnalysis) -> str:
    request = analysis.request
    given = [own.flag for own in RIB.parameters if own.name in request.options.parameters]
    if not given or (RIB in request.methods and analysis.measure.name in RIB.measures):
        return ""
    cause = "is not among the methods" if analysis.measure.is_ratio else "gives only ratios"
    return f"{joined(given)} changed nothing, as {RIB.name} {cause}."


def prior_warnings(analysis: MetaAnalysis) -> Iterator[str]:
    """For the kinds of data on which RIB is known to lose, if it leads."""
    own, tables = analysis.leading, analysis.trials.tables
    if analysis.lead != RIB or math.isnan(own.estimate) or analysis.batch.has_no_contrast[0]:
        return
    if (tables.ai + tables.ci).sum() <= _FEW_EVENTS:
        yield (
            "RIB: with so few events its interval is mostly its prior, and can miss a large "
            "effect (--table priors)."
        )
    elif warning := _pull_warning(analysis):
        yield warning
    elif (
        not analysis.request.asks_both  # or the answer in these trials says as much
        and own.direction == 0
        and analysis.sparsity.k <= _FEW_TRIALS
        and _under(analysis, _LITTLE_HETEROGENEITY).direction
    ):
        yield (
            "RIB: so few trials cannot show that the effect is the same in all, and its interval "
            "allows for that. With a prior of little heterogeneity, the interval no longer "
            "includes a ratio of 1 (--table priors)."
        )


def _pull_warning(analysis: MetaAnalysis) -> str:
    """With an arm of no events, a flat prior would leave the ratio unbounded."""
    own, tables = analysis.leading.estimate, analysis.trials.tables
    if tables.ai.any() and tables.ci.any():
        chosen = PriorChoice.of(analysis.request.options.parameters)
        free = _under(analysis, chosen._replace(effect_prior=_FLAT)).estimate
        other = "with a nearly flat prior on the effect"
    else:
        free, other = _under(analysis, _VAGUE).estimate, "with a vague prior"
    shift = abs(free - own)
    if shift > _NOTABLE and abs(free) > max(math.log(_LARGE_RATIO), abs(own)):
        what = "these trials point to a very large effect, which its prior pulls toward none"
    elif shift > min(max(_NOTABLE, analysis.leading.se / 2), _FAR):
        what = "its prior has moved the estimate far"
    else:
        return ""
    return (
        f"RIB: {what}. It gives {ratio_text(own)}, and {other} {ratio_text(free)} "
        "(--table priors compares priors)."
    )


def _under(analysis: MetaAnalysis, prior: PriorChoice) -> Estimate:
    request = replace(analysis.request.only(RIB.at(prior._asdict())), intervals=())
    return MetaAnalysis(analysis.trials, request).estimates[0]
