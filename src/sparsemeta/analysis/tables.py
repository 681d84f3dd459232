"""An outcome's results as rows at full precision, for CSV, JSON, workbooks and DataFrames."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from sparsemeta.analysis.estimates import CONCLUSIONS, Estimate
from sparsemeta.analysis.many_outcomes import adjusted_p_values, outcome_row
from sparsemeta.analysis.outcome import Outcome
from sparsemeta.estimators.registry import lookup
from sparsemeta.reporting.row_formats import FORMAT_VERSION, with_group

Row = dict[str, Any]

# fmt: off
_BRIEF = (
    "method", "measure", "k", "tau2", "estimate", "se", "interval", "ci_low", "ci_high", "p",
    "p_kind", "status", "note",
)
# fmt: on


def result_rows(outcomes: Sequence[Outcome], leave_one_out: bool = False) -> list[Row]:
    """For each outcome: the overall rows, then its subgroups', then those that omit a trial."""
    labels: Row = {"subgroup": None} if any(each.subgroups for each in outcomes) else {}
    labels |= {"omitted": None} if leave_one_out else {}

    def rows(outcome: Outcome) -> Iterator[Row]:
        for estimate in outcome.estimates:
            yield from (_row(outcome, e, labels | more) for e, more in _overall(outcome, estimate))
        for name, part in outcome.subgroups.analyses.items() if outcome.subgroups else ():
            yield from (_row(outcome, e, labels | {"subgroup": name}) for e in part.estimates)
        for method in outcome.methods if leave_one_out else ():
            for name, refit in zip(
                outcome.trials.names, outcome.leave_one_out(method), strict=False
            ):
                yield from (_row(outcome, e, labels | {"omitted": name}) for e in refit)

    return grouped(outcomes, rows)


def further_rows(outcomes: Sequence[Outcome], table: str) -> list[Row]:
    rows_of = _beside_the_others(outcomes) if table == "outcomes" else FURTHER[table]
    return [row | {"format_version": FORMAT_VERSION} for row in grouped(outcomes, rows_of)]


def grouped(outcomes: Sequence[Outcome], rows_of: Callable[[Outcome], Iterable[Row]]) -> list[Row]:
    """With the `by` column first, under one heading in every row."""
    rows = [(each.trials, row) for each in outcomes for row in rows_of(each)]
    blank = dict.fromkeys(name for _, row in rows for name in row)
    return [
        with_group(blank | row if trials.by in blank else row, trials.by, trials.group)
        for trials, row in rows
    ]


def _overall(outcome: Outcome, estimate: Estimate) -> Iterator[tuple[Estimate, Row]]:
    """With the subgroup test; and once for each slope, if there are moderators."""
    more: Row = {}
    notes = list(estimate.notes)
    if outcome.subgroups:
        test, remarks = outcome.subgroups.between(estimate)
        q, df, p = (test.q, test.df, test.p) if test else (math.nan, math.nan, math.nan)
        more = {"q_between": q, "q_between_df": df, "q_between_p": p}
        notes += remarks
    slopes: list[Row] = [{}]
    if regression := outcome.regressions.get(estimate.method):
        slopes = list(
            map(vars, regression.slopes(estimate.interval, outcome.request.options.level))
        )
        notes += regression.notes
    for slope in slopes:
        yield replace(estimate, notes=tuple(notes)), more | slope


def _row(outcome: Outcome, estimate: Estimate, more: Row) -> Row:
    options = outcome.request.options
    is_corrected = lookup(estimate.method).uses_correction or options.follows_paper_code
    settings = {
        "level": options.level,
        "convention": options.convention,
        "correction": options.correction_name if is_corrected else "none",
        "format_version": FORMAT_VERSION,
    }
    return estimate.as_row() | more | settings


def _brief(estimate: Estimate) -> Row:
    row = {name: getattr(estimate, name) for name in _BRIEF}
    if "p_above" in estimate.extras:
        row["p_above"] = estimate.extras["p_above"]
    return row


def _weights(outcome: Outcome) -> Iterator[Row]:
    counts, (y, low, high) = outcome.trials.tables.columns, outcome.trial_effects.tolist()
    headings = outcome.measure.denominator.columns
    for method in outcome.methods:
        weights = outcome.weights(method)
        for i, name in enumerate(outcome.trials.names):
            row: Row = {"method": method.name, "study": name}
            for heading, column in zip(headings, counts, strict=True):
                count = float(column[0, i])
                row[heading] = int(count) if count.is_integer() else count
            yield row | {
                "measure": outcome.measure.name,
                "estimate": y[i],
                "ci_low": low[i],
                "ci_high": high[i],
                "weight": float(weights.percent[i]),
                "weight_kind": weights.kind,
                "note": _trial_note(outcome, i),
            }


def _trial_note(outcome: Outcome, i: int) -> str:
    if outcome.measure.is_ratio and outcome.trials.tables.double_zero[0, i]:
        if math.isnan(outcome.trial_effects[0, i]):
            return "no event in either arm"
        return "no event in either arm, so the ratio comes from the continuity correction alone"
    return "the effect has a continuity correction" if outcome.is_corrected[i] else ""


def _absolute(outcome: Outcome) -> Iterator[Row]:
    parts = outcome.subgroups.analyses if outcome.subgroups else {}
    for name, part in [(None, outcome), *parts.items()]:
        for e in part.estimates:
            labels = {"method": e.method, "interval": e.interval}
            yield (
                labels | ({"subgroup": name} if parts else {}) | outcome.absolute(e, part).as_row()
            )


def _asymmetry(outcome: Outcome) -> Iterator[Row]:
    return (dict(vars(test)) for test in outcome.asymmetry)


def _cumulative(outcome: Outcome) -> Iterator[Row]:
    return ({"added": name} | _brief(estimate) for name, estimate in outcome.cumulative)


def _sensitivity(outcome: Outcome) -> Iterator[Row]:
    for varies, choice, e in outcome.variants:
        labels = {"varies": varies, "choice": choice, "conclusion": CONCLUSIONS[e.direction]}
        yield labels | _brief(e)


def _priors(outcome: Outcome) -> Iterator[Row]:
    for prior, e in outcome.priors.items():
        yield {"prior": prior, "conclusion": CONCLUSIONS[e.direction]} | _brief(e)


def _answer(outcome: Outcome) -> Iterator[Row]:
    for answer in outcome.answers:
        e = answer.estimate
        labels = {"question": answer.question.value, "conclusion": CONCLUSIONS[e.direction]}
        yield labels | _brief(e) | {"pi_low": e.extra("pi_low"), "pi_high": e.extra("pi_high")}


def _beside_the_others(outcomes: Sequence[Outcome]) -> Callable[[Outcome], list[Row]]:
    """One row for an outcome, whose p-value is adjusted for them all."""
    adjusted = dict(zip(outcomes, adjusted_p_values(outcomes), strict=True))
    return lambda outcome: [outcome_row(outcome, adjusted[outcome])]


FURTHER: dict[str, Callable[[Outcome], Iterable[Row]]] = {
    "weights": _weights,
    "absolute": _absolute,
    "asymmetry": _asymmetry,
    "cumulative": _cumulative,
    "sensitivity": _sensitivity,
    "priors": _priors,
    "answer": _answer,
}
