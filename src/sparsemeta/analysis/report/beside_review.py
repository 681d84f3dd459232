"""A RevMan review's own result beside ours, and why the two differ."""

import math
from collections.abc import Iterator

from sparsemeta.analysis.answers import Answer, Question
from sparsemeta.analysis.estimates import Estimate
from sparsemeta.analysis.meta_analysis import MetaAnalysis
from sparsemeta.analysis.outcome import Outcome
from sparsemeta.analysis.report.sections import Section, TextTable
from sparsemeta.analysis.report.words import (
    INTERVAL_NAMES,
    correction_words,
    effect_and_limits,
    failure_text,
    p_clause,
    p_text,
)
from sparsemeta.analysis.request import Request
from sparsemeta.analysis.revman_settings import intervals_for, method_of
from sparsemeta.core.measures import MEASURES, RATIOS, RISK_DIFFERENCE
from sparsemeta.estimators.registry import Method
from sparsemeta.readers.problems import listing
from sparsemeta.readers.revman.stated import Printed, Review
from sparsemeta.support.wording import (
    counted,
    decimals_for,
    effect_text,
    joined,
    level_text,
    variance_text,
)

_AGREES = 1e-3  # of the larger of the limits' sizes, beyond the export's own rounding


def review_section(outcome: Outcome) -> Section | None:
    review, printed = outcome.trials.review, outcome.trials.printed
    if not review:
        return None
    title, method = "The review's own result", method_of(review)
    unknown = [setting for setting in review.unknown if setting.option]
    cannot = f"We cannot repeat it, as we do not know these settings: {joined(map(str, unknown))}."
    if not (review.measure and (printed or method)):
        lacks = "The file lacks it, and the settings to repeat it by."
        return Section(title, [cannot if unknown else lacks])
    repeated, counterpart = repeated_review(outcome), _counterpart(outcome, review)
    theirs, ours = repeated.estimate if repeated else None, counterpart.estimate
    label = _label(review)
    rows = [_printed_row(printed, review, label)] if printed else []
    is_same = printed is not None and _agrees(ours, printed, review)
    if theirs and not is_same and theirs.with_limits != ours.with_limits:
        rows.append(_row("Ours, with the review's settings", theirs))
    rows.append(_row("Ours", ours))
    lines = ["The two agree."] if is_same else list(_reasons(counterpart, review, method))
    is_hksj = is_same and review.interval == "hksj"
    if is_hksj and printed and printed.p_value and abs(printed.p_value - ours.p) > _AGREES:
        lines.append("The p-value that RevMan exports is not that of its HKSJ interval.")
    if not printed:
        lines.insert(0, "The file has no pooled result for exactly these trials.")
    if unknown and not is_same:
        lines.append(cannot)
    elif theirs and printed and not is_same:
        lines.append(
            "With --convention revman and no other option, we give the review's numbers."
            if _agrees(theirs, printed, review)
            else _unexplained(review)
        )
    elif printed and not is_same:
        lines.append("The file does not give all the review's settings, so we cannot repeat it.")
    lines += _predictions(review, printed, theirs)
    if outcome.subgroups and not outcome.request.extras.subgroup and (test := review.subgroup_test):
        p = "" if test.p_value is None else f", {p_clause(test.p_value)}"
        lines.append(f"The review's subgroup test is Q = {test.q:.2f} on {test.df} df{p}.")
    return Section(
        title, table=TextTable.of(rows, left=["Result", "Method"]), notes=[" ".join(lines)]
    )


def _label(review: Review) -> str:
    """Such as `IV, random, REML, HKSJ`."""
    if not review.method:
        return ""
    model = {True: "random", False: "fixed", None: ""}[review.random]
    interval = "HKSJ" if review.interval == "hksj" else ""
    weights = "M-H" if review.method == "MH" else review.method
    return ", ".join(filter(None, (weights, model, review.estimator, interval)))


def _unexplained(review: Review) -> str:
    finding = "The review's settings do not give its printed result from these counts."
    if review.unread:
        return f"{finding} The file also has {listing(review.unread, 5)}, which we do not know."
    if review.random and not (review.estimator and review.interval):
        return (
            f"{finding} The file does not name its estimator of tau2 or its interval: try "
            "--method REML or --interval hksj."
        )
    return f"{finding} Were the counts changed after the export?"


def _predictions(review: Review, printed: Printed | None, theirs: Estimate | None) -> list[str]:
    """The prediction interval, if the review shows one."""
    ratio, found = review.measure in RATIOS, []
    if printed and printed.pi_low is not None and printed.pi_high is not None:
        limits = printed.pi_low, printed.pi_high
        if not ratio or min(limits) > 0:
            low, high = (effect_text(math.log(x) if ratio else x, ratio) for x in limits)
            found.append(f"The review's prediction interval is {low} to {high}.")
    if (found or review.shows_prediction) and theirs and math.isfinite(theirs.extra("pi_low")):
        low, high = (effect_text(theirs.extra(name), ratio) for name in ("pi_low", "pi_high"))
        found.append(f"With its settings, our prediction interval is {low} to {high}.")
    return found


def repeated_review(outcome: Outcome) -> Answer | None:
    """Our fit with the review's settings, if the file gives them and we know them."""
    review = outcome.trials.review
    if not (review and review.measure and (method := method_of(review))):
        return None
    if any(setting.option for setting in review.unknown):
        return None
    request = Request.of(
        method.name,
        intervals_for(review, [method.name]),
        measure=review.measure,
        level=review.level,
        convention="revman",
    )
    return MetaAnalysis(outcome.trials, request).answers[0]


def _counterpart(outcome: Outcome, review: Review) -> Answer:
    """Of two answers, the one to the question that the review's model asks."""
    question = Question.ACROSS_SETTINGS if review.random else Question.THESE_TRIALS
    answers = outcome.shown_answers
    return next((answer for answer in answers if answer.question is question), answers[0])


def _agrees(e: Estimate, printed: Printed, review: Review) -> bool:
    if review.measure != e.measure:
        return False
    if e.effect.is_ratio:
        return all(
            abs(math.exp(min(ours, 700)) - theirs) <= _AGREES * theirs + printed.rounding
            for ours, theirs in zip(e.with_limits, printed[:3], strict=True)
        )
    slack = _AGREES * max(abs(printed.ci_low), abs(printed.ci_high)) + printed.rounding
    return all(abs(a - b) <= slack for a, b in zip(e.with_limits, printed[:3], strict=True))


def _reasons(ours: Answer, review: Review, method: Method | None) -> Iterator[str]:
    options, lead, tables = ours.analysis.request.options, ours.method, ours.analysis.trials.tables
    if review.measure and review.measure != options.measure:
        yield (
            f"The review gives the {MEASURES[review.measure or ''].words}, and we the "
            f"{options.effect.words}."
        )
    if method and method.name != lead.name:
        yield f"Its method is {method.name} ({method.title}), and ours {lead.name} ({lead.title})."
        if bool(method.heterogeneity) != bool(lead.heterogeneity):
            common, varying = (method, lead) if lead.heterogeneity else (lead, method)
            yield f"{common.name} takes one effect for all trials; {varying.name} lets it vary."
        if lead.has_posterior:
            yield "Ours allows for the uncertainty in tau2, and has priors."
    corrects_alike = options.correction_name == "revman" and (
        lead.uses_correction or lead == method
    )
    if (
        (count := int(tables.has_zero_cell.sum()))
        and not corrects_alike
        and review.method != "Peto"
    ):
        handling = f"{lead.name} uses the counts as they are"
        if lead.uses_correction:
            handling = f"for {lead.name}, {correction_words(options)}"
        yield (
            f"Of these trials, {count} {'has' if count == 1 else 'have'} an empty cell. RevMan "
            "adds 0.5 to such a table, and leaves trials with no events out of a ratio; "
            f"{handling}."
        )
    is_difference = options.effect is RISK_DIFFERENCE
    if lead.weights == "mantel-haenszel" and is_difference and not options.follows_revman:
        yield "RevMan has another formula for the variance of this difference."
    if options.drop_double_zero and (count := int(tables.double_zero.sum())):
        yield f"We dropped {counted(count, 'double-zero trial')}."
    interval = ours.estimate.interval
    if review.interval == "hksj" and interval != "hksj":
        yield "Its interval is HKSJ, and ours is not."
    elif interval in ("t", "hksj", "mkh") and interval != review.interval:
        yield f"Our interval is {INTERVAL_NAMES[interval]}, where RevMan's usual one is Wald's."
    if review.level not in (None, options.level):
        yield f"Its level is {level_text(review.level or 0)}, and ours {level_text(options.level)}."


def _printed_row(printed: Printed, review: Review, method: str) -> dict[str, str]:
    if review.measure in RATIOS and min(printed[:3]) > 0:
        effect, low, high = (effect_text(math.log(value), True) for value in printed[:3])
    else:
        decimals = decimals_for([printed.estimate, printed.ci_high])
        effect, low, high = (effect_text(value, False, decimals) for value in printed[:3])
    return {
        "Result": "The review's",
        "Method": method,
        "Effect": f"{review.measure} {effect}",
        "Interval": f"{low} to {high}",
        "p": p_text(math.nan if printed.p_value is None else printed.p_value),
        "tau2": variance_text(printed.tau2) if review.random and printed.tau2 is not None else "",
    }


def _row(name: str, e: Estimate) -> dict[str, str]:
    effect, limits = effect_and_limits(e)
    return {
        "Result": name,
        "Method": e.method,
        "Effect": f"{e.measure} {effect}" if effect else failure_text(e),
        "Interval": limits,
        "p": p_text(e.p) if e.p_kind == "two-sided" else "",
        "tau2": "" if math.isnan(e.i2) else variance_text(e.tau2),
    }
