"""A RevMan review's own result beside ours, and why the two differ."""

import math
from collections.abc import Iterator

from sparsemeta.analysis.estimates import Estimate
from sparsemeta.analysis.meta_analysis import MetaAnalysis
from sparsemeta.analysis.outcome import Outcome
from sparsemeta.analysis.report.answer import effect_and_limits
from sparsemeta.analysis.report.sections import Section, Table
from sparsemeta.analysis.report.summary import p_clause, p_text
from sparsemeta.analysis.request import Request, method_of
from sparsemeta.estimators.registry import Method
from sparsemeta.readers.revman.stated import Printed, Review
from sparsemeta.support.wording import (
    MEASURE_NAMES,
    counted,
    decimals_for,
    effect_text,
    is_ratio,
    level_text,
    variance_text,
)

_AGREES = 1e-3  # of the larger of the limits' sizes; some exports round their results


def review_section(outcome: Outcome) -> Section | None:
    review, printed, ours = outcome.trials.review, outcome.trials.printed, outcome.leading
    if not review:
        return None
    title, method = "The review's own result", method_of(review)
    if not (review.measure and (printed or method)):
        return Section(title, ["The file lacks it, and the settings to repeat it by."])
    theirs = _refit(outcome, review, method) if method else None
    label = {"MH": "M-H"}.get(review.method or "", review.method or "")
    label += {True: ", random", False: ", fixed", None: ""}[review.random] * bool(label)
    rows = [_printed_row(printed, review, label)] if printed else []
    is_same = printed is not None and _agrees(ours, printed, review)
    if theirs and not is_same and _limits(theirs) != _limits(ours):
        rows.append(_row("Ours, with the review's settings", theirs))
    rows.append(_row("Ours", ours))
    lines = ["The two agree."] if is_same else list(_reasons(outcome, review, method))
    if not printed:
        lines.insert(0, "The file has no pooled result for exactly these trials.")
    elif theirs and not is_same:
        lines.append(
            "With --convention revman and no other option, we give the review's numbers."
            if _agrees(theirs, printed, review)
            else "The review's settings do not give its printed result from these counts. It may "
            "use another estimator of tau2 or interval (try --method REML or --interval hksj), or "
            "the file may have been edited."
        )
    elif not is_same:
        lines.append("The file does not give all the review's settings, so we cannot repeat it.")
    if outcome.subgroups and not outcome.request.extras.subgroup and (test := review.subgroup_test):
        p = "" if test.p_value is None else f", {p_clause(test.p_value)}"
        lines.append(f"The review's subgroup test is Q = {test.q:.2f} on {test.df} df{p}.")
    return Section(title, table=Table.of(rows, left=["Result", "Method"]), notes=[" ".join(lines)])


def _refit(outcome: Outcome, review: Review, method: Method) -> Estimate:
    request = Request.of(
        method.name, measure=review.measure, level=review.level, convention="revman"
    )
    return MetaAnalysis(outcome.trials, request).estimates[0]


def _limits(e: Estimate) -> tuple[float, float, float]:
    return e.estimate, e.ci_low, e.ci_high


def _agrees(e: Estimate, printed: Printed, review: Review) -> bool:
    if review.measure != e.measure:
        return False
    if is_ratio(e.measure):
        return all(
            theirs > 0 and abs(ours - math.log(theirs)) < _AGREES
            for ours, theirs in zip(_limits(e), printed[:3], strict=True)
        )
    slack = _AGREES * max(abs(printed.ci_low), abs(printed.ci_high))
    return all(abs(a - b) <= slack for a, b in zip(_limits(e), printed[:3], strict=True))


def _reasons(outcome: Outcome, review: Review, method: Method | None) -> Iterator[str]:
    options, lead, tables = outcome.request.options, outcome.lead, outcome.trials.tables
    if review.measure != options.measure:
        yield (
            f"The review gives the {MEASURE_NAMES[review.measure or '']}, and we the "
            f"{MEASURE_NAMES[options.measure]}."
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
        ours = f"has the correction {options.correction_name}"
        yield (
            f"Of these trials, {count} ha{'s' if count == 1 else 've'} an empty cell. RevMan adds "
            "0.5 to such a table, and leaves trials with no events out of a ratio; "
            f"{lead.name} {ours if lead.uses_correction else 'uses the counts as they are'}."
        )
    if lead.name == "MH" and options.measure == "RD" and not options.follows_revman:
        yield "RevMan has another formula for the variance of this difference."
    if options.drop_double_zero and (count := int(tables.double_zero.sum())):
        yield f"We dropped {counted(count, 'double-zero trial')}."
    if outcome.leading.interval in ("t", "hksj", "mkh"):
        yield f"Our interval is {outcome.leading.interval}, where RevMan's usual one is Wald's."
    if review.level not in (None, options.level):
        yield f"Its level is {level_text(review.level or 0)}, and ours {level_text(options.level)}."


def _printed_row(printed: Printed, review: Review, method: str) -> dict[str, str]:
    if review.measure in ("RR", "OR") and min(printed[:3]) > 0:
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
        "Effect": f"{e.measure} {effect}" if effect else "not estimable",
        "Interval": limits,
        "p": p_text(e.p) if e.p_kind == "two-sided" else "",
        "tau2": "" if math.isnan(e.i2) else variance_text(e.tau2),
    }
