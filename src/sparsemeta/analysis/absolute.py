"""A pooled effect as risks, and as the number needed to treat."""

import math
from dataclasses import dataclass

import numpy as np

from sparsemeta.analysis.estimates import Estimate
from sparsemeta.core.effects import with_treatment

Triple = tuple[float, float, float]  # an estimate, and what its lower and upper limits imply


@dataclass(frozen=True)
class AbsoluteEffect:
    """The baseline is taken as known. A ratio gives NaN at a baseline that it cannot move."""

    baseline: float
    risk: Triple  # with treatment
    difference: Triple  # treatment less control
    is_capped: bool  # the effect or a limit would put the risk outside 0 to 1
    is_rate: bool  # the risks are then events per unit of time

    @classmethod
    def of(cls, estimate: Estimate, baseline: float) -> "AbsoluteEffect":
        measure, effects = estimate.effect, np.array(estimate.with_limits)
        if effects[0] == math.inf:  # it would read as a risk of 1, on no such evidence
            effects[0] = math.nan
        implied = with_treatment(measure, baseline, effects)
        most = math.inf if measure.has_person_time else 1
        risks = np.clip(implied, 0, most)
        differences = np.round(risks - baseline, 15) if measure.is_ratio else effects
        is_capped = bool(((implied < 0) | (implied > most)).any())
        risk, difference = tuple(risks.tolist()), tuple(differences.tolist())
        return cls(baseline, risk, difference, is_capped, measure.has_person_time)

    def as_row(self) -> dict[str, float]:
        """`nnt` is positive if treatment prevents events, and negative if it adds them."""
        needed = [-1 / change if change else math.inf for change in self.difference]
        if self.is_rate:  # it would be an amount of time, and not a number of people
            needed = [math.nan] * len(needed)
        triples = {"risk": self.risk, "difference": self.difference, "nnt": needed}
        return {"baseline_risk": self.baseline} | {
            name + end: value
            for name, values in triples.items()
            for end, value in zip(("", "_low", "_high"), values, strict=True)
        }
