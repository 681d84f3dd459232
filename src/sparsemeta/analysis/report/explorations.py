"""Sections that probe an outcome's answer: by subgroup, moderator, trial size, time and choice."""

import math

from sparsemeta.analysis.estimates import CONCLUSIONS
from sparsemeta.analysis.other_priors import compared_priors
from sparsemeta.analysis.outcome import Outcome
from sparsemeta.analysis.report.sections import Section, TextTable
from sparsemeta.analysis.report.summary import (
    FURTHER_COLUMNS,
    estimates_table,
    footnotes,
    labelled_method,
)
from sparsemeta.analysis.report.words import p_clause, p_text, q_clause
from sparsemeta.analysis.sensitivity import RISK_OF_BIAS, SensitivityFit
from sparsemeta.analysis.small_studies import ENOUGH_TRIALS
from sparsemeta.analysis.subgroups import Subgroups
from sparsemeta.estimators.bayesian.rib.priors import PRIORS, chosen_prior, distributions_in_words
from sparsemeta.readers.problems import listing
from sparsemeta.support.wording import (
    decimals_for,
    effect_text,
    interval_text,
    level_text,
    variance_text,
)

_SPARE = ("Type", *FURTHER_COLUMNS)
_CORRECTION_LABELS = {
    "half": "0.5 added where a cell is empty",
    "treatment-arm": "Treatment-arm correction",
    "empirical": "Empirical correction",
    "always": "0.5 added to every trial",
    "drop": "Trials with an empty cell left out",
}


def subgroups_section(outcome: Outcome, subgroups: Subgroups) -> Section:
    """Each subgroup's answers, the lead's test, and the tests of any other named methods."""
    rows = [(name, each) for name, answers in subgroups.answers.items() for each in answers]
    labels = [{"Subgroup": name, "Method": answer.method.name} for name, answer in rows]
    labels += [{"Subgroup": "All trials", "Method": a.method.name} for a in outcome.shown_answers]
    estimates = [answer.estimate.as_shown for _, answer in rows]
    estimates += [answer.estimate.as_shown for answer in outcome.shown_answers]
    table = estimates_table(labels, estimates, outcome, ("Type", "Prediction", "rho's interval"))

    lead = outcome.leading
    methods = [outcome.lead] if outcome.request.is_default else outcome.methods
    tests = {m.name: subgroups.between(outcome.answer_by(m).estimate) for m in methods}
    by, lines, notes = subgroups.tested_by(lead.method).name, [], []
    if test := tests[lead.method][0]:
        lines.append(f"Test for subgroup differences, by {by}: {q_clause(test)}.")
    others = {subgroups.tested_by(name).name: test for name, (test, _) in tests.items() if test}
    if listed := [f"{name} {p_text(test.p)}" for name, test in others.items() if name != by]:
        notes.append(f"The test's p by other methods: {', '.join(listed)}.")
    notes += footnotes(
        (f"'{name}' by {answer.method.name}", answer.estimate.as_shown.notes)
        for name, answer in rows
    )
    notes += footnotes((name, remarks) for name, (_, remarks) in tests.items())
    return Section(f"Subgroups by '{subgroups.column}'", lines, table, notes)


def regression_section(outcome: Outcome) -> Section:
    options, rows = outcome.request.options, []
    for e in outcome.estimates:
        regression = outcome.regressions[e.method]
        for s in regression.slopes(e.interval, options.level) if regression.found else ():
            decimals = decimals_for([s.slope_se]) + 1
            rows.append(
                {
                    "Method": labelled_method(outcome, e),
                    "Moderator": s.moderator,
                    "k": str(s.regression_k),
                    "Slope": effect_text(s.slope, False, decimals),
                    "SE": effect_text(s.slope_se, False, decimals),
                    f"{level_text(options.level)} interval": interval_text(
                        s.slope_low, s.slope_high, False, decimals
                    ),
                    "p": p_text(s.slope_p),
                    "p, all slopes": p_text(s.moderators_p) if len(regression.terms) > 1 else "",
                    "Residual tau2": variance_text(s.residual_tau2)
                    if regression.method.heterogeneity
                    else "",
                }
            )
    notes = footnotes((name, each.notes) for name, each in outcome.regressions.items())
    if not rows:
        return Section("Meta-regression", notes=notes)
    meaning = (
        f"A slope is the change in the {outcome.measure.effect_words} for one unit of a moderator, "
        "or between two of its categories. It compares trials, not people, and so shows no cause."
    )
    table = TextTable.of(rows, left=["Method", "Moderator"])
    return Section("Meta-regression", table=table, notes=[meaning, *notes])


def asymmetry_section(outcome: Outcome, *, in_full: bool) -> Section:
    tests = [test for test in outcome.asymmetry if not math.isnan(test.p)]
    if tests and not in_full:
        results = "; ".join(f"{test.test}'s test, {p_clause(test.p)}" for test in tests)
        return Section("", [f"Small-study effects: {results}."])
    rows = [
        {"Test": t.test, "k": str(t.k), "t": f"{t.t:z.2f}", "df": f"{t.df:.0f}", "p": p_text(t.p)}
        for t in tests
    ]
    notes = footnotes((t.test, [t.note]) for t in outcome.asymmetry if t not in tests)
    if tests and min(test.k for test in tests) < ENOUGH_TRIALS:
        notes.append(
            f"With under {ENOUGH_TRIALS} trials, these tests and a funnel plot tell little."
        )
    elif tests:
        notes.append(
            "A small p says that small trials show other effects than large ones. Publication bias "
            "is only one cause of that, and a large p does not rule it out."
        )
    if tests and not outcome.measure.is_ratio:
        notes.append("Harbord's test is of the odds ratio.")
    return Section(
        "Small-study effects", table=TextTable.of(rows, ["Test"]) if rows else None, notes=notes
    )


def cumulative_section(outcome: Outcome) -> Section:
    names, estimates = zip(*outcome.cumulative, strict=True)
    labels = [{"Adding": name} for name in names]
    table = estimates_table(labels, estimates, outcome, _SPARE)
    text = (
        f"{outcome.leading.method} as each trial is added, in the order of {outcome.order.basis}."
    )
    return Section("Cumulative meta-analysis", [text], table)


def sensitivity_section(outcome: Outcome) -> Section:
    variants = outcome.variants
    labels = [
        {
            "Change": _change_text(variant) if i else "None",
            "Method": variant.estimate.method,
            "Conclusion": CONCLUSIONS[variant.estimate.direction],
        }
        for i, variant in enumerate(variants)
    ]
    estimates = [variant.estimate for variant in variants]
    table = estimates_table(labels, estimates, outcome, _SPARE)
    notes = ["A conclusion is where the interval lies: below no effect, across it, or above it."]
    if not outcome.trials.tables.has_zero_cell.any():
        notes.append("No cell is empty, so there is nothing to correct and no double-zero trial.")
    if outcome.risk_of_bias.domains:
        notes.append(_high_risk_note(outcome))
    return Section("Sensitivity of the conclusion", table=table, notes=notes)


def _high_risk_note(outcome: Outcome) -> str:
    bias, names = outcome.risk_of_bias, outcome.trials.names
    high = [names[place] for place in bias.at_high_risk]
    if not high:
        return "No trial was judged at high risk of bias."
    if len(high) == len(names):
        return "Every trial was judged at high risk of bias, so none is left without them."
    where = " in any domain" if len(bias.domains) > 1 and not bias.overall else ""
    return f"Judged at high risk of bias{where}: {listing(high, 12)}."


def _change_text(variant: SensitivityFit) -> str:
    if variant.varies == "method":
        return "Other method"
    if variant.varies == "correction":
        return _CORRECTION_LABELS[variant.choice]
    if variant.varies == RISK_OF_BIAS:
        return "Without trials at high risk of bias"
    return f"Double-zero trials {variant.choice}"


def priors_section(outcome: Outcome) -> Section:
    title, found = "RIB under each prior", outcome.priors
    if not found:
        return Section(title, ["RIB was not fitted, or gave no estimate."])
    labels = [{"Prior": name, "Conclusion": CONCLUSIONS[e.direction]} for name, e in found.items()]
    table = estimates_table(labels, list(found.values()), outcome, (*_SPARE, "k"))
    choices, notes = compared_priors(outcome), []
    for name, choice in choices.items():
        summary = ""
        if name in PRIORS:
            summary = f" ({'; '.join(filter(None, [PRIORS[name].summary, choice.source]))})"
        words = distributions_in_words(chosen_prior(outcome.measure.name, *choice))
        notes.append(f"{name}{summary}: {words}")
    cites = [choice.source for choice in choices.values() if choice.source]
    return Section(title, table=table, notes=notes, cites=cites)
