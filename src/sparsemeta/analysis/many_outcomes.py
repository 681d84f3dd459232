"""Several outcomes side by side: their order, and p-values that allow for their number."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from sparsemeta.analysis.answers import Question
from sparsemeta.analysis.estimates import Estimate
from sparsemeta.analysis.outcome import Outcome


def adjusted_p_values(outcomes: Sequence[Outcome]) -> list[float]:
    """Of their first answers, by Benjamini and Hochberg (1995). NaN for one without a p-value."""
    from statsmodels.stats.multitest import multipletests

    p = np.array([two_sided_p(outcome.answers[0].estimate) for outcome in outcomes])
    if (tested := np.isfinite(p)).any():
        p[tested] = multipletests(p[tested], method="fdr_bh")[1]
    return p.tolist()


def two_sided_p(estimate: Estimate) -> float:
    return estimate.p if estimate.p_kind == "two-sided" else math.nan


def outcome_row(outcome: Outcome, p_adjusted: float) -> dict[str, Any]:
    """The first answer is that in these trials, unless a method was named to lead."""
    first, counts = outcome.answers[0].estimate, outcome.sparsity
    totals = (
        counts.treatment_events,
        counts.treatment_total,
        counts.control_events,
        counts.control_total,
    )
    row: dict[str, Any] = {"k": counts.k}
    row |= zip(outcome.measure.denominator.columns, totals, strict=True)
    row |= {
        name: getattr(first, name)
        for name in ("measure", "method", "estimate", "ci_low", "ci_high")
    }
    row |= {"p": two_sided_p(first), "p_adjusted": p_adjusted}
    last = outcome.answers[-1]
    is_mean = last.question is Question.ACROSS_SETTINGS
    row["mean_method"] = last.method.name if is_mean else ""
    mean = last.estimate.with_limits if is_mean else (math.nan, math.nan, math.nan)
    row |= zip(("mean_estimate", "mean_low", "mean_high"), mean, strict=True)
    names = ("difference", "difference_low", "difference_high")
    row |= zip(names, outcome.absolute(first).difference, strict=True)
    return row | {"certainty": outcome.certainty, "status": first.status, "note": first.note}


def in_order(outcomes: Sequence[Outcome], order: str | None) -> list[Outcome]:
    """By one of `extras.OUTCOME_ORDERS`, or else as in the file."""
    if order is None:
        return list(outcomes)
    if order == "name":
        return sorted(outcomes, key=lambda outcome: outcome.name.casefold())
    rank = _evidence if order == "evidence" else _effect
    return sorted(outcomes, key=lambda outcome: rank(outcome.answers[0].estimate))


def _evidence(estimate: Estimate) -> tuple[bool, float]:
    """The strongest first, in either direction."""
    p = estimate.p
    if estimate.p_kind == "posterior":
        p = 2 * min(p, 1 - p)
    return _lacking_last(p)


def _effect(estimate: Estimate) -> tuple[bool, float]:
    """The greatest excess of events first."""
    return _lacking_last(-estimate.estimate)


def _lacking_last(value: float) -> tuple[bool, float]:
    return (True, 0.0) if math.isnan(value) else (False, value)
