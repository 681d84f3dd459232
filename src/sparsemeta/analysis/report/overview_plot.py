"""Several outcomes in one plot, with a line for each."""

import math
from collections.abc import Sequence
from dataclasses import replace

from matplotlib.figure import Figure

from sparsemeta.analysis.answers import Answer
from sparsemeta.analysis.outcome import Outcome
from sparsemeta.analysis.report.forests import draw_lines, estimate_heading
from sparsemeta.analysis.report.overview import OutcomeRow, methods_note, outcome_rows
from sparsemeta.analysis.report.units import Units, arm_headings
from sparsemeta.analysis.report.words import SHORT_QUESTIONS, failure_text, p_text
from sparsemeta.reporting.figures.forest import Line
from sparsemeta.support.wording import decimals_for, effect_text, interval_text


def outcomes_plot(outcomes: Sequence[Outcome], page_inches: float) -> list[Figure]:
    """A figure for each measure and page. In a report it leaves the other columns to the table."""
    rows, figures = outcome_rows(outcomes), []
    for measure in dict.fromkeys(outcome.measure.name for outcome in outcomes):
        own = [row for row in rows if row.outcome.measure.name == measure]
        figures += _of_one_measure(own, page_inches)
    return figures


def _of_one_measure(rows: Sequence[OutcomeRow], page_inches: float) -> list[Figure]:
    outcomes = [row.outcome for row in rows]
    first, stands_alone = outcomes[0], math.isinf(page_inches)
    effect = estimate_heading(first)
    is_paired = all(len(outcome.answers) == 2 for outcome in outcomes)
    keys = [SHORT_QUESTIONS[answer.question] for answer in first.answers] if is_paired else []
    after: dict[str, list[str]] = {}
    if is_paired:
        after[f"{keys[1]}\n{effect}"] = [_result(outcome.answers[1]) for outcome in outcomes]
    if stands_alone:
        after[f"Difference\n{Units.of(first).per_1000}"] = [row.difference for row in rows]
        after["Adjusted\np"] = [p_text(row.p_adjusted) for row in rows]
    after = {heading: cells for heading, cells in after.items() if any(cells)}
    lines = []
    for place, row in enumerate(rows):
        e = row.first.estimate
        line = Line(row.outcome.name, *e.as_shown.with_limits, remark=failure_text(e))
        line = replace(line, after=tuple(cells[place] for cells in after.values()))
        if is_paired:
            line = replace(line, second=row.outcome.answers[1].estimate.with_limits)
        if stands_alone:
            line = replace(line, cells=(f"{row.outcome.sparsity.k:,}", *row.arms))
        lines.append(line)
    headers = [(first.trials.by or "").capitalize()]
    if stands_alone:
        headers += ["Trials", *arm_headings(outcomes)]
    return draw_lines(
        lines,
        outcomes,
        page_inches,
        headers=headers,
        estimate_header=f"{keys[0]}\n{effect}" if is_paired else effect,
        after_headers=list(after),
        keys=keys,
        footnote=f"{methods_note(rows)} The intervals are not adjusted for their number.",
    )


def _result(answer: Answer) -> str:
    e, ratio = answer.estimate, answer.analysis.measure.is_ratio
    decimals = decimals_for([e.estimate, e.ci_high])
    limits = interval_text(e.ci_low, e.ci_high, ratio, decimals)
    return f"{effect_text(e.estimate, ratio, decimals)} {limits}".strip() or failure_text(e)
