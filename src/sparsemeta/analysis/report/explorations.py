"""Sections that probe an outcome's answer: by subgroup, moderator, trial size, time and choice."""

import math

from sparsemeta.analysis.other_priors import PRIORS
from sparsemeta.analysis.outcome import Outcome
from sparsemeta.analysis.report.sections import Section, Table
from sparsemeta.analysis.report.summary import (
    estimates_table,
    footnotes,
    p_text,
    q_clause,
)
from sparsemeta.analysis.small_studies import ENOUGH_TRIALS
from sparsemeta.analysis.subgroups import Subgroups
from sparsemeta.analysis.tables import CONCLUSIONS
from sparsemeta.estimators.bayesian.rib.priors import chosen_prior, distributions_in_words
from sparsemeta.support.wording import (
    MEASURE_NAMES,
    counted,
    decimals_for,
    effect_text,
    interval_text,
    is_ratio,
    level_text,
    variance_text,
)

_SPARE = ("Type", "I2", "Prediction", "rho's interval", "Status")


def subgroups_section(outcome: Outcome, subgroups: Subgroups) -> Section:
    """The lead method's subgroups, and every method's test."""
    lead, parts = outcome.leading, subgroups.like(outcome.leading)
    labels = [{"Subgroup": name} for name in [*parts, "All trials"]]
    without = ("Type", "Prediction", "rho's interval")
    table = estimates_table(labels, [*parts.values(), lead], outcome.request.options, without)
    tests = {e.method: subgroups.between(e) for e in outcome.estimates[::-1]}
    tests = dict(reversed(tests.items()))
    lines = []
    if test := tests[lead.method][0]:
        lines.append(f"Test for subgroup differences, by {lead.method}: {q_clause(test)}.")
    others = [f"{m} {p_text(t.p)}" for m, (t, _) in tests.items() if t and m != lead.method]
    notes = [f"The test's p by other methods: {', '.join(others)}."] * bool(others)
    if test and not outcome.lead.needs_events:
        notes.append(
            f"{lead.method}'s prior pulls each subgroup toward no effect, so its test is only "
            "approximate where events are few."
        )
    notes += footnotes((f"'{name}'", e.notes) for name, e in parts.items())
    notes += footnotes((method, [note]) for method, (_, note) in tests.items())
    return Section(f"Subgroups by '{subgroups.column}'", lines, table, notes)


def regression_section(outcome: Outcome) -> Section:
    options, rows = outcome.request.options, []
    for e in outcome.estimates:
        regression = outcome.regressions[e.method]
        for s in regression.slopes(e.interval, options.level) if regression.found else ():
            decimals = decimals_for([s.slope_se]) + 1
            rows.append(
                {
                    "Method": e.method + f", {e.interval}" * (len(outcome.request.intervals) > 1),
                    "Moderator": s.moderator,
                    "k": str(s.regression_k),
                    "Slope": effect_text(s.slope, False, decimals),
                    "SE": effect_text(s.slope_se, False, decimals),
                    f"{level_text(options.level)} interval": interval_text(
                        s.slope_low, s.slope_high, False, decimals
                    ),
                    "p": p_text(s.slope_p),
                    "p, all slopes": p_text(s.moderators_p) * (len(regression.terms) > 1),
                    "Residual tau2": variance_text(s.residual_tau2)
                    * bool(regression.method.heterogeneity),
                }
            )
    scale = "log " * is_ratio(options.measure) + MEASURE_NAMES[options.measure]
    meaning = (
        f"A slope is the change in the {scale} for one unit of a moderator, or between two of its "
        "categories. It compares trials, not people, and so shows no cause."
    )
    notes = footnotes((name, each.notes) for name, each in outcome.regressions.items())
    table = Table.of(rows, left=["Method", "Moderator"]) if rows else None
    return Section("Meta-regression", table=table, notes=[meaning] * bool(rows) + notes)


def asymmetry_section(outcome: Outcome) -> Section:
    tests = [test for test in outcome.asymmetry if not math.isnan(test.p)]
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
    if tests and outcome.request.options.measure == "RD":
        notes.append("Harbord's test is of the odds ratio.")
    return Section(
        "Small-study effects", table=Table.of(rows, ["Test"]) if rows else None, notes=notes
    )


def cumulative_section(outcome: Outcome) -> Section:
    names, estimates = zip(*outcome.cumulative, strict=True)
    labels = [{"Adding": name} for name in names]
    table = estimates_table(labels, estimates, outcome.request.options, _SPARE)
    text = (
        f"{outcome.leading.method} as each trial is added, in the order of {outcome.order.basis}."
    )
    return Section("Cumulative meta-analysis", [text], table)


def sensitivity_section(outcome: Outcome) -> Section:
    variants, lead = outcome.variants, outcome.leading
    changes = {"method": "Other method", "correction": "Correction: {}"}
    labels = [
        {
            "Change": changes.get(varies, "Double-zero trials {}").format(choice) if i else "None",
            "Method": e.method,
            "Conclusion": CONCLUSIONS[e.direction],
        }
        for i, (varies, choice, e) in enumerate(variants)
    ]
    estimates = [variant.estimate for variant in variants]
    table = estimates_table(labels, estimates, outcome.request.options, _SPARE)
    others = [e.direction for e in estimates[1:] if e.direction is not None]
    lines = []
    if others and lead.direction is not None:
        lines.append(
            f"The conclusion, {CONCLUSIONS[lead.direction]}, stands in "
            f"{others.count(lead.direction)} of {counted(len(others), 'other fit')}."
        )
    notes = ["A conclusion is where the interval lies: below no effect, across it, or above it."]
    if not outcome.trials.tables.has_zero_cell.any():
        notes.append("No cell is empty, so there is nothing to correct and no double-zero trial.")
    return Section("Sensitivity of the conclusion", lines, table, notes)


def priors_section(outcome: Outcome) -> Section:
    title, found = "RIB under other priors", outcome.priors
    if not found:
        return Section(title, ["RIB was not fitted, or gave no estimate."])
    labels = [{"Prior": name, "Conclusion": CONCLUSIONS[e.direction]} for name, e in found.items()]
    table = estimates_table(labels, list(found.values()), outcome.request.options, (*_SPARE, "k"))
    measure = outcome.request.options.measure
    notes = [
        f"{name}: {distributions_in_words(chosen_prior(measure, **values))}"
        for name, values in PRIORS.items()
    ]
    return Section(title, table=table, notes=notes)
