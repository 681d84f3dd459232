"""The summary of findings: each answer as a ratio or difference, and in absolute terms."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sparsemeta.analysis.answers import Answer, Question
from sparsemeta.analysis.outcome import Outcome, shared_arms
from sparsemeta.analysis.report.sections import Section, TextTable
from sparsemeta.analysis.report.units import (
    UNBOUNDED,
    Units,
    change_limits,
    change_text,
    needed_to_treat,
    per_1000,
)
from sparsemeta.analysis.report.words import effect_and_limits, failure_text
from sparsemeta.support.wording import joined, level_text

_QUESTIONS = {
    Question.THESE_TRIALS: "In these\ntrials",
    Question.ACROSS_SETTINGS: "Across\nsettings",
}


class SummaryRow(NamedTuple):
    outcome: Outcome
    label: str
    answer: Answer


def findings_section(outcomes: Sequence[Outcome]) -> Section:
    """Rows for each outcome; for a single outcome, for each of its subgroups too."""
    findings, arms = list(_findings(outcomes)), shared_arms(outcomes)
    table = TextTable.of(
        [_row(finding, arms) for finding in findings], left=["Outcome", "Answer", "Certainty"]
    )
    has_subgroups = len(outcomes) == 1 and outcomes[0].subgroups is not None
    notes = " ".join(_notes(findings, has_subgroups))
    cites = ["Altman (1998)"] if "Number needed\nto treat" in table.header else []
    return Section("Summary of findings", table=table, notes=[notes], cites=cites)


def _findings(outcomes: Sequence[Outcome]) -> Iterator[SummaryRow]:
    for outcome in outcomes:
        subgroups = outcome.subgroups if len(outcomes) == 1 else None
        label = outcome.name or ("All trials" if subgroups else "")
        for answer in outcome.shown_answers:
            yield SummaryRow(outcome, label, answer)
        for name, answers in subgroups.answers.items() if subgroups else ():
            yield from (SummaryRow(outcome, f"Subgroup: {name}", answer) for answer in answers)


def _row(finding: SummaryRow, arms: tuple[str, str]) -> dict[str, str]:
    outcome, label, answer = finding
    e, counts, units = answer.estimate, answer.analysis.sparsity, Units.of(outcome)
    absolute, (effect, limits) = outcome.absolute(e.as_shown, answer.analysis), effect_and_limits(e)
    is_whole = any(answer is own for own in outcome.answers)  # and not a subgroup's
    risk, change = absolute.risk, absolute.difference
    level, per = level_text(outcome.request.options.level), units.per_1000
    row = {
        "Outcome": label,
        "Answer": _QUESTIONS[answer.question] if outcome.request.asks_both else "",
        f"{units.size_heading}\n(trials)": _over(units.size(counts.total), str(counts.k)),
        f"Effect\n({level} interval)": _over(f"{e.measure} {effect}", limits)
        if effect
        else failure_text(e),
        f"P{per[1:]}\nwith {arms[1]}": per_1000(absolute.baseline),
        f"P{per[1:]}\nwith {arms[0]}": _over(
            per_1000(risk[0]), " to ".join(filter(None, map(per_1000, risk[1:])))
        ),
        f"Difference\n{per}": _over(change_text(change[0]), change_limits(*change[1:])),
    }
    if not outcome.measure.has_person_time:
        row["Number needed\nto treat"] = _over(*needed_to_treat(change, outcome.is_event_good))
    return row | {"Certainty": outcome.certainty.capitalize() if is_whole else ""}


def _notes(findings: Sequence[SummaryRow], has_subgroups: bool) -> Iterator[str]:
    first = findings[0].outcome
    fitted = [each for each in findings if not math.isnan(each.answer.estimate.estimate)]
    has_many_rows = has_subgroups or len({id(each.outcome) for each in findings}) > 1
    questions = list(Question) if first.request.asks_both else [None]
    for question in questions if has_many_rows else ():  # or the answer above has said it
        if by := _by([each for each in fitted if question in (None, each.answer.question)]):
            where = f"{_QUESTIONS[question]}: by".replace("\n", " ") if question else "By"
            yield f"{where} {by}."
    leaning = [each.outcome for each in fitted if each.answer.question is Question.ACROSS_SETTINGS]
    if uneven := [outcome for outcome in dict.fromkeys(leaning) if outcome.size_conflict]:
        names = joined(f"'{outcome.name}'" for outcome in uneven if outcome.trials.by)
        yield (
            f"Large and small trials disagree{f' for {names}' if names else ''}, and the average "
            "across settings leans on the small ones."
        )
    baseline = f"The {Units.of(first).quotient} with control is"
    if first.request.extras.baseline_risk:
        yield f"{baseline} the one given, and is taken as known."
    elif has_many_rows:
        yield f"{baseline} that of each row's own controls, and is taken as known."
    else:
        yield f"{baseline} that of all controls together, and is taken as known."
    effects = [outcome.absolute(answer.estimate, answer.analysis) for outcome, _, answer in fitted]
    if any(all(map(math.isnan, effect.risk)) for effect in effects):
        odds = ", nor an odds ratio one of 1" if first.measure.is_on_odds else ""
        yield f"A ratio cannot move a {Units.of(first).quotient} of 0{odds}: give --baseline-risk."
    if any(effect.is_capped for effect in effects):
        yield "The effect or a limit implies a risk outside 0 to 1000 per 1000, which is cut short."
    if any(each.outcome.certainty for each in findings):
        yield "The certainty of the evidence is the reviewer's own rating."
    if not first.measure.has_person_time and any(not math.isnan(e.risk[0]) for e in effects):
        yield _needed_note(list(dict.fromkeys(each.outcome for each in fitted)))


def _by(findings: Sequence[SummaryRow]) -> str:
    """The usual method, and the rows that have another."""
    rows: dict[str, list[str]] = {}
    for each in findings:
        rows.setdefault(each.answer.method.name, []).append(f"'{each.label}'")
    if not rows:
        return ""
    usual, *rest = sorted(rows, key=lambda name: -len(rows[name]))
    return "; ".join([usual, *(f"by {name} for {joined(rows[name])}" for name in rest)])


def _needed_note(outcomes: Sequence[Outcome]) -> str:
    good = [f"'{each.name}'" for each in outcomes if each.is_event_good]
    kind = "good" if len(good) == len(outcomes) else "bad"
    exceptions = f", except in {joined(good)}" if good and kind == "bad" else ""
    return (
        "NNTB and NNTH are the numbers to treat for one more person to benefit or be harmed, "
        f"taking the event as {kind}{exceptions}."
    )


def _over(value: str, limits: str) -> str:
    """Limits go under their value, in two lines if they are long."""
    if f" to {UNBOUNDED} to " in limits:
        limits = limits.replace(f" to {UNBOUNDED} to ", f" to\n{UNBOUNDED} to\n")
    else:
        limits = limits.replace(" fewer to ", " fewer\nto ").replace(" more to ", " more\nto ")
    if not value:
        return limits
    return f"{value}\n({limits})" if limits else value
