"""The answer in plain words: to both questions, or by the one method that the user named."""

import math

import numpy as np

from sparsemeta.analysis.answers import Answer, Question
from sparsemeta.analysis.common_effect import MANTEL_HAENSZEL
from sparsemeta.analysis.estimates import Estimate
from sparsemeta.analysis.other_priors import RIB, PriorChoice
from sparsemeta.analysis.outcome import Outcome
from sparsemeta.analysis.report.opening import opening
from sparsemeta.analysis.report.units import Units, change_limits, change_text
from sparsemeta.analysis.report.words import (
    QUESTIONS,
    Side,
    effect_and_limits,
    p_clause,
    span_text,
)
from sparsemeta.estimators.registry import Method
from sparsemeta.support.wording import counted, level_text

_CLAIMS = {
    -1: "Events were less frequent",
    0: "The evidence does not show whether events are more or less frequent",
    1: "Events were more frequent",
}
_INTERVALS = {"credible": "credible", "exact": "exact confidence", "mid-p": "mid-p confidence"}


def answer_paragraphs(outcome: Outcome) -> list[str]:
    """The first is the headline."""
    paragraphs = [f"Warning: {objection}" for objection in outcome.objections]
    if not outcome.request.asks_both:
        return [*paragraphs, _named_answer(outcome)]
    paragraphs.append(opening(outcome))
    for answer in outcome.estimated_answers:
        if answer.question is Question.THESE_TRIALS:
            paragraphs.append(_in_these_trials(outcome, answer.estimate))
        else:
            paragraphs.append(_across_settings(outcome, answer.estimate))
    return paragraphs


def basis(outcome: Outcome) -> str:
    """Which method each answer is by."""
    answers = outcome.estimated_answers
    subjects = ["The first", "The second"] if len(answers) == 2 else ["This"]
    return " ".join(
        f"{subject} is by {_method_clause(outcome, answer)}."
        for subject, answer in zip(subjects, answers, strict=False)
    )


def _method_clause(outcome: Outcome, answer: Answer) -> str:
    method = answer.method
    if method.has_effect_prior and answer.estimate.interval_kind == "credible":
        return f"{method.name}, {_prior_clause(outcome, method)}"
    if not outcome.request.asks_both or answer.question is Question.ACROSS_SETTINGS:
        return method.name
    if method == MANTEL_HAENSZEL:
        return f"{method.title} ({method.name}), and says nothing of other settings"
    return (
        f"an exact method ({method.name}), as the counts are too sparse for "
        f"{MANTEL_HAENSZEL.title}, and says nothing of other settings"
    )


def _prior_clause(outcome: Outcome, method: Method) -> str:
    chosen = PriorChoice.of(outcome.request.options.parameters) if method == RIB else PriorChoice()
    if chosen.is_own:
        return "with your own prior"
    if chosen != PriorChoice():
        return f"whose prior, '{chosen.prior}', pulls the estimate toward no effect"
    return "whose prior pulls the estimate toward no effect"


def _named_answer(outcome: Outcome) -> str:
    e, (treatment, control) = outcome.leading, outcome.arms
    if math.isnan(e.estimate):
        return "No method gives an estimate for these trials."
    claim = f"{_CLAIMS[e.direction or 0]} with {treatment} than with {control}"
    result = _effect(outcome, e, _amount_of_data(outcome))
    return f"{claim}: {result}. {_in_absolute_terms(outcome, e)}".strip()


def _in_these_trials(outcome: Outcome, e: Estimate) -> str:
    where = "In this trial" if outcome.trials.tables.k == 1 else QUESTIONS[Question.THESE_TRIALS]
    result = _effect(outcome, e, _amount_of_data(outcome))
    return f"{where}: {result}. {_in_absolute_terms(outcome, e)}".strip()


def _across_settings(outcome: Outcome, e: Estimate) -> str:
    text = f"{QUESTIONS[Question.ACROSS_SETTINGS]}: {_effect(outcome, e)}."
    if limits := span_text(e, e.extra("pi_low"), e.extra("pi_high")):
        level = level_text(outcome.request.options.level)
        text += f" For a new setting, the {level} prediction interval is {limits}."
    return text


def _effect(outcome: Outcome, e: Estimate, *more: str) -> str:
    effect, limits = effect_and_limits(e)[0], span_text(e, e.ci_low, e.ci_high)
    if e.is_only_a_bound:
        effect += f", with no {'upper' if math.isinf(e.ci_high) else 'lower'} bound"
    details = []
    if limits:
        kind = _INTERVALS.get(e.interval_kind, "confidence")
        details.append(f"{level_text(outcome.request.options.level)} {kind} interval {limits}")
    if e.p_kind == "two-sided":
        details.append(p_clause(e.p))
    details += more
    text = f"{outcome.measure.words} {effect}"
    if details:
        text += f" ({'; '.join(details)})"
    side = Side(outcome)
    if e.p_kind == "posterior":
        text += (
            f", with a probability of {_in_words(side.chance(e))} that the "
            f"{Units.of(outcome).quotient} is {'higher' if side.is_higher else 'lower'}"
        )
    if chance := side.threshold_chance(e):
        text += f". The probability of a ratio over {side.threshold:g} is {_in_words(chance)}"
    return text


def _in_words(chance: str) -> str:
    return chance.replace(">", "over").replace("<", "under")


def _amount_of_data(outcome: Outcome) -> str:
    k, units = outcome.trials.tables.k, Units.of(outcome)
    size = f"{units.size(outcome.sparsity.total)} {units.plural}"
    return f"{counted(k, 'trial')}, {size}" if k > 1 else f"from one trial of {size}"


def _in_absolute_terms(outcome: Outcome, e: Estimate) -> str:
    absolute, units = outcome.absolute(e.as_shown), Units.of(outcome)
    change, low, high = absolute.difference
    limits = change_limits(low, high)
    if math.isnan(change):
        # An unbounded ratio would put the risk at 1, which says nothing.
        if not (limits and math.isfinite(e.ci_high)):
            return ""
        text = f"from {limits} {units.per_1000}"
    else:
        text = f"{change_text(change)} {units.per_1000}"
        if limits:
            text += f" ({limits})"
    if absolute.baseline + np.fmin(change, low) < 0:  # a difference need not suit the baseline
        return f"That is {text}."
    return f"Where {units.baseline(absolute.baseline, outcome.arms[1])}, that is {text}."
