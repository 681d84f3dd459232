"""The forest plots of an outcome: its trials, its methods, and its trials as they accrue."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from matplotlib.figure import Figure

from sparsemeta.analysis.answers import Answer
from sparsemeta.analysis.estimates import Estimate
from sparsemeta.analysis.outcome import Outcome
from sparsemeta.analysis.report.bias_columns import BiasColumns
from sparsemeta.analysis.report.summary import heading
from sparsemeta.analysis.report.trials_table import (
    double_zero_note,
    shown_effects,
    weights_note,
    weights_shown,
)
from sparsemeta.analysis.report.units import Units, arm_headings
from sparsemeta.analysis.report.words import (
    INTERVAL_NAMES,
    SHORT_QUESTIONS,
    Side,
    failure_text,
    p_clause,
    posterior_tau,
    q_clause,
)
from sparsemeta.estimators.registry import Method, lookup
from sparsemeta.readers.person_time import ANY_UNIT
from sparsemeta.readers.problems import InputError
from sparsemeta.reporting.figures.forest import Line, forest_plot, pages_of
from sparsemeta.support.wording import level_text, variance_text

MOST_LINES = 1000


def trials(
    outcomes: Sequence[Outcome], others: Callable[[Outcome], Sequence[Method]], page_inches: float
) -> list[Figure]:
    bias = BiasColumns.of(outcomes)
    lines = _stacked(outcomes, lambda outcome: _forest_lines(outcome, others(outcome), bias))
    notes = dict.fromkeys(note for each in outcomes for note in _forest_notes(each))
    if any(line.hollow and not math.isnan(line.estimate) for line in lines):
        notes["An open square marks a trial whose own effect has a continuity correction."] = None
    is_rough = any(weights_shown(each).kind == "approximate" for each in outcomes)
    return draw_lines(
        lines,
        outcomes,
        page_inches,
        headers=("Study", *arm_headings(outcomes)),
        trait_headers=list(outcomes[0].forest.columns),
        bias_headers=bias.letters,
        footnote=" ".join([*notes, *bias.key]),
        weight_header="Approx.\nweight" if is_rough else "Weight",
    )


def methods(outcomes: Sequence[Outcome], page_inches: float) -> list[Figure]:
    def lines(outcome: Outcome) -> Iterator[Line]:
        for e in outcome.estimates:
            cells = str(e.k), _tau2_text(e), INTERVAL_NAMES.get(e.interval_kind, "")
            yield _line(f"{e.method}: {lookup(e.method).title}", e, cells=cells)

    headers = ("Method", "k", "τ²", "Interval")
    return draw_lines(_stacked(outcomes, lines), outcomes, page_inches, headers=headers)


def cumulative(outcomes: Sequence[Outcome], page_inches: float) -> list[Figure]:
    def lines(outcome: Outcome) -> Iterator[Line]:
        for k, (name, e) in enumerate(outcome.cumulative, start=1):
            yield _line(name, e, cells=(str(k), _tau2_text(e)))

    notes = (f"{each.leading.method}, in the order of {each.order.basis}." for each in outcomes)
    return draw_lines(
        _stacked(outcomes, lines),
        outcomes,
        page_inches,
        headers=("Adding", "Trials", "τ²"),
        footnote=" ".join(dict.fromkeys(notes)),
    )


def _stacked(
    outcomes: Sequence[Outcome], lines_of: Callable[[Outcome], Iterator[Line]]
) -> list[Line]:
    lines = []
    for outcome in outcomes:
        if len(outcomes) > 1:
            lines.append(Line(heading(outcome), kind="heading"))
        lines += lines_of(outcome)
    return lines


def draw_lines(
    lines: Sequence[Line], outcomes: Sequence[Outcome], page_inches: float, **style: Any
) -> list[Figure]:
    if len(lines) > MOST_LINES:
        raise InputError(f"a plot of {len(lines):,} lines is over the limit of {MOST_LINES:,}.")
    request, measure = outcomes[0].request, outcomes[0].measure
    sides = {each.favours for each in outcomes}
    style.setdefault("estimate_header", estimate_heading(outcomes[0]))
    return [
        forest_plot(
            lines,
            title=request.extras.title or "",
            axis_label=measure.words.capitalize(),
            ratio=measure.is_ratio,
            limits=outcomes[0].forest.limits,
            favours=min(sides) if len(sides) == 1 else ("Fewer events", "More events"),
            page=page,
            **style,
        )
        for page in pages_of(lines, page_inches)
    ]


def estimate_heading(outcome: Outcome) -> str:
    return f"{outcome.measure.name} [{level_text(outcome.request.options.level)} interval]"


def _forest_lines(outcome: Outcome, others: Sequence[Method], bias: BiasColumns) -> Iterator[Line]:
    subgroups, trials = outcome.subgroups, list(_trial_lines(outcome, bias))
    order = outcome.forest.order(shown_effects(outcome)[0], weights_shown(outcome).percent)
    if subgroups:
        for name, answers in subgroups.answers.items():
            members = [trials[i] for i in sorted(subgroups.members[name], key=order)]
            yield Line(name, kind="heading")
            yield from members
            yield from _totals(outcome, "Subtotal", answers, members)
            yield from _statistics(outcome, answers)
    else:
        yield from (trials[i] for i in sorted(range(len(trials)), key=order))
    answers = outcome.shown_answers
    if subgroups and outcome.request.asks_both:
        yield Line("All trials", kind="heading")
        yield from _totals(outcome, "Total", answers, trials)
    else:
        first, *rest = _totals(outcome, f"Total, {answers[0].method.name}", answers, trials)
        yield replace(first, set_off=True)
        yield from rest
    last = answers[-1].estimate
    if not math.isnan(low := last.extra("pi_low")):
        yield Line("Prediction interval", low=low, high=last.extra("pi_high"), kind="prediction")
    for method in others:
        yield _line(f"Total, {method.name}", outcome.estimates_by(method)[0], kind="pooled")
    yield from _statistics(outcome, answers)
    if subgroups and (test := subgroups.between(outcome.leading)[0]):
        by = subgroups.tested_by(outcome.leading.method).name
        label = "Subgroup differences"
        if by != outcome.leading.method:
            label += f" by {by}"
        yield Line(f"{label}: I² = {test.i2:.0f}%; {q_clause(test)}", kind="note")


def _trial_lines(outcome: Outcome, bias: BiasColumns) -> Iterator[Line]:
    (y, low, high), units = shown_effects(outcome), Units.of(outcome)
    weights = weights_shown(outcome).percent
    a, n1, c, n2 = (column[0] for column in outcome.trials.tables.columns)
    for i, name in enumerate(outcome.trials.names):
        yield Line(
            name,
            y[i],
            low[i],
            high[i],
            cells=(units.arm(a[i], n1[i]), units.arm(c[i], n2[i])),
            traits=tuple(cells[i] for cells in outcome.forest.columns.values()),
            bias=bias.levels(outcome, i),
            weight=weights[i],
            hollow=bool(outcome.is_corrected[i]),
            remark="not estimable" if outcome.batch.kept_counts[0, i] else "dropped",
        )


def _line(label: str, e: Estimate, **more: Any) -> Line:
    return Line(label, *e.as_shown.with_limits, remark=failure_text(e), **more)


def _totals(
    outcome: Outcome, label: str, answers: Sequence[Answer], members: Sequence[Line]
) -> Iterator[Line]:
    """The first has the counts and the weight. `label` is for the answer of a named method."""
    s, units = answers[0].analysis.sparsity, Units.of(outcome)
    weights = [line.weight for line in members if line.weight >= 0]
    sums: dict[str, Any] = {
        "cells": (
            units.arm(s.treatment_events, s.treatment_total),
            units.arm(s.control_events, s.control_total),
        ),
        "weight": sum(weights) if weights else math.nan,
    }
    for answer in answers:
        if outcome.request.asks_both:
            label = f"{SHORT_QUESTIONS[answer.question]}, {answer.method.name}"
        yield _line(label, answer.estimate, kind="pooled", **sums)
        sums = {}


def _statistics(outcome: Outcome, answers: Sequence[Answer]) -> Iterator[Line]:
    last = answers[-1]
    if last.analysis.sparsity.k > 1 and (spread := "; ".join(_spread(last))):
        yield Line(f"Heterogeneity: {spread}", kind="note")
    if last.method.has_posterior and not math.isnan(last.estimate.tau2):
        yield Line(
            f"Posterior τ, by {last.method.name}: {posterior_tau(last.estimate)}", kind="note"
        )
    for answer in answers:
        e, where = answer.estimate, ""
        if len(answers) > 1:
            where = f" {SHORT_QUESTIONS[answer.question].lower()}"
        if e.p_kind == "posterior":
            side = Side(outcome)
            label = f"Posterior {side.symbol}{where}: {side.chance(e)}"
            if chance := side.threshold_chance(e):
                label += f"; {side.threshold_symbol}: {chance}"
            yield Line(label, kind="note")
        elif e.p_kind:
            is_normal = e.interval_kind in ("wald", "model")
            z = f"Z = {abs(e.estimate) / e.se:.2f}, " if is_normal and e.se else ""
            yield Line(f"Test for an effect{where}: {z}{p_clause(e.p)}", kind="note")


def _spread(answer: Answer) -> Iterator[str]:
    e = answer.estimate
    if not answer.method.has_posterior and (tau2 := _tau2_text(e)):
        yield f"τ² = {tau2}"
    if rho := variance_text(e.extra("rho")):
        yield f"rho = {rho}"
    if test := answer.analysis.q_test(answer.method):
        yield f"I² = {test.i2:.0f}%"
        yield q_clause(test)


def _forest_notes(outcome: Outcome) -> Iterator[str]:
    if outcome.measure.has_person_time and outcome.trials.time_unit != ANY_UNIT:
        yield f"Time is in {outcome.trials.time_unit}."
    elif not outcome.measure.has_person_time:
        yield "n/N is events out of participants."
    answers = list(outcome.answers)
    for more in outcome.subgroups.answers.values() if outcome.subgroups else ():
        answers += more
    for answer in answers:
        if not math.isnan(answer.estimate.estimate):
            kind = INTERVAL_NAMES.get(answer.estimate.interval_kind)
            interval = f", {kind} interval" if kind else ""
            yield f"{answer.method.name}: {answer.method.title}{interval}."
    if outcome.estimated_answers:
        yield weights_note(outcome)
    if note := double_zero_note(outcome):
        yield note


def _tau2_text(estimate: Estimate) -> str:
    return variance_text(estimate.tau2) if lookup(estimate.method).heterogeneity else ""
