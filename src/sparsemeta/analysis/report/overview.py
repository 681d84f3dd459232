"""Several outcomes at a glance: what stands out, and a table with a row for each."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sparsemeta.analysis.answers import Answer
from sparsemeta.analysis.many_outcomes import adjusted_p_values, two_sided_p
from sparsemeta.analysis.outcome import Outcome, shared_arms
from sparsemeta.analysis.report.overview_warnings import Marks
from sparsemeta.analysis.report.sections import Section, TextTable
from sparsemeta.analysis.report.units import Units, arm_headings, per_1000
from sparsemeta.analysis.report.words import (
    SHORT_QUESTIONS,
    effect_and_limits,
    events_text,
    failure_text,
    p_text,
)
from sparsemeta.readers.problems import listing
from sparsemeta.support.wording import joined, level_text

FALSE_DISCOVERIES = "Benjamini and Hochberg (1995)"

_MOST_NAMED = 8  # outcomes in a sentence


class OutcomeRow(NamedTuple):
    """An outcome as the table and the plot show it. Its first answer gives its p-value."""

    outcome: Outcome
    p_adjusted: float

    @property
    def first(self) -> Answer:
        return self.outcome.answers[0]

    @property
    def arms(self) -> tuple[str, str]:
        counts, units = self.outcome.sparsity, Units.of(self.outcome)
        return (
            units.arm(counts.treatment_events, counts.treatment_total),
            units.arm(counts.control_events, counts.control_total),
        )

    @property
    def difference(self) -> str:
        """Per 1000, with its limits."""
        absolute = self.outcome.absolute(self.first.estimate.as_shown)
        value, *limits = map(_signed, absolute.difference)
        if all(limits) and not value:
            return " to ".join(limits)
        return f"{value} ({' to '.join(limits)})" if value and all(limits) else value


def outcome_rows(outcomes: Sequence[Outcome]) -> list[OutcomeRow]:
    adjusted = adjusted_p_values(outcomes)
    return [OutcomeRow(*row) for row in zip(outcomes, adjusted, strict=True)]


def overview_section(outcomes: Sequence[Outcome], *, with_p: bool = False) -> Section:
    rows, marks = outcome_rows(outcomes), Marks.of(outcomes)
    cells = [_cells(row, outcomes, marks) for row in rows]
    if not with_p:
        cells = [row | {"p": ""} for row in cells]
    return Section(
        f"Summary of findings for {len(outcomes):,} {_noun(outcomes)}s",
        paragraphs=[*marks.urgent, _findings(rows), _multiplicity(rows)],
        table=TextTable.of(cells, left=[_noun(outcomes).capitalize(), "Certainty", "See"]),
        notes=[*marks.footnotes, " ".join(_notes(rows))],
        cites=[FALSE_DISCOVERIES] if _tested(rows) else [],
    )


def methods_note(rows: Sequence[OutcomeRow]) -> str:
    """For each answer, the usual method and the outcomes that have another."""
    clauses = []
    for place in range(max(len(row.outcome.answers) for row in rows)):
        found = [(r.outcome, a) for r in rows for a in r.outcome.answers[place : place + 1]]
        found = [(outcome, a) for outcome, a in found if not math.isnan(a.estimate.estimate)]
        if not found:
            continue
        usual, *others = (m for m, _ in Counter(a.method for _, a in found).most_common())
        by = [f"by {usual.title} ({usual.name})"]
        for method in others:
            names = (outcome.name for outcome, answer in found if answer.method == method)
            by.append(f"by {method.title} for {listing(names, _MOST_NAMED)}")
        outcome, answer = found[0]
        where = SHORT_QUESTIONS[answer.question] if outcome.request.asks_both else "Effects"
        clauses.append(f"{where}: {'; '.join(by)}.")
    return " ".join(clauses)


def _noun(outcomes: Sequence[Outcome]) -> str:
    """The rows may be regions or doses, and only their column's heading tells."""
    by = (outcomes[0].trials.by or "").casefold()
    words = ("outcome", "event", "endpoint", "analysis", "harm", "term", "reaction", "effect")
    return "outcome" if by in ("ae", "pt") or any(word in by for word in words) else "group"


def _cells(row: OutcomeRow, outcomes: Sequence[Outcome], marks: Marks) -> dict[str, str]:
    outcome = row.outcome
    cells = {_noun(outcomes).capitalize(): outcome.name, "Trials": f"{outcome.sparsity.k:,}"}
    cells |= zip(arm_headings(outcomes), row.arms, strict=True)
    is_mixed = len({each.measure.name for each in outcomes}) > 1
    name = "Effect" if is_mixed else outcome.measure.name
    heading = f"{name} ({level_text(outcomes[0].request.options.level)} interval)"
    is_paired = any(each.request.asks_both for each in outcomes)
    for answer in outcome.answers:
        effect, limits = effect_and_limits(answer.estimate)
        text = f"{effect} ({limits})" if limits else effect
        if effect and is_mixed:
            text = f"{outcome.measure.name} {text}"
        where = f"{SHORT_QUESTIONS[answer.question]}\n" if is_paired else ""
        cells[f"{where}{heading}"] = text if effect else failure_text(answer.estimate)
    return cells | {
        f"Difference\n{Units.of(outcome).per_1000}": row.difference,
        "p": p_text(two_sided_p(row.first.estimate)),
        "Adjusted\np": p_text(row.p_adjusted),
        "Certainty": outcome.certainty.capitalize(),
        "See": marks.of_outcome(outcome),
    }


def _signed(difference: float) -> str:
    size = per_1000(difference)
    return size if size in ("", "0") else f"{'-' if difference < 0 else '+'}{size}"


def _tested(rows: Sequence[OutcomeRow]) -> list[OutcomeRow]:
    return [row for row in rows if not math.isnan(row.p_adjusted)]


def _named(rows: Sequence[OutcomeRow]) -> str:
    names = [f"'{row.outcome.name}'" for row in rows]
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1:,} others"]
    return joined(names)


def _findings(rows: Sequence[OutcomeRow]) -> str:
    outcomes = [row.outcome for row in rows]
    noun, arms = _noun(outcomes), "with {} than with {}".format(*shared_arms(outcomes))
    clauses: list[str] = []
    for direction in (1, -1):
        if found := [row for row in rows if row.first.estimate.direction == direction]:
            events = events_text(outcomes[0].measure, direction)
            clauses.append(f"{events if clauses else f'{events} {arms}'} for {_named(found)}")
    unclear = sum(not row.first.estimate.direction for row in rows)
    caveat = "which does not show that there is none"
    if not clauses:
        return f"These trials found no clear difference for any {noun}, {caveat}."
    finding = f"Taking each {noun} alone, these trials found {', and '.join(clauses)}."
    if not unclear:
        return finding
    rest = "the other one" if unclear == 1 else f"the other {unclear:,}"
    return f"{finding} For {rest} they found no clear difference, {caveat}."


def _multiplicity(rows: Sequence[OutcomeRow]) -> str:
    outcomes = [row.outcome for row in rows]
    alpha, noun = 1 - outcomes[0].request.options.level, _noun(outcomes)
    tested = _tested(rows)
    chance = (
        f"The more {noun}s are examined, the more differences appear by chance, as they do for "
        f"about {level_text(alpha)} of those with no real effect."
    )
    if not tested:
        return f"{chance} Nothing here is adjusted for that."
    alone = [row for row in tested if two_sided_p(row.first.estimate) < alpha]
    standing = [row for row in tested if row.p_adjusted < alpha]
    if not alone:
        return chance
    left = f"p stays below {alpha:g} for {_named(standing)}"
    if not standing:
        left = f"no p stays below {alpha:g}"
    return f"{chance} Adjusted for the {len(tested):,} tests, {left}."


def _notes(rows: Sequence[OutcomeRow]) -> Iterator[str]:
    first = rows[0].outcome
    yield methods_note(rows)
    if any(a.method.has_effect_prior for row in rows for a in row.outcome.estimated_answers):
        yield "The prior pulls toward no effect, the more so with few events."
    units, given = Units.of(first), first.request.extras.baseline_risk
    where = " in these trials" if first.request.asks_both else ""
    whose = "the given" if given else "the controls'"
    yield f"The difference applies the effect{where} to {whose} {units.quotient}."
    if any(row.first.estimate.direction is not None and not row.difference for row in rows):
        yield "It is blank where no control had the event; --baseline-risk fills it in."
    if _tested(rows):
        yield (
            f"The p-values{where} are adjusted by {FALSE_DISCOVERIES}, to limit the expected "
            "share of false findings. The intervals are not."
        )
    if any(row.outcome.certainty for row in rows):
        yield "The certainty of the evidence is the reviewer's own rating."
