"""An analysis as tables and sentences for people, with ratios shown as ratios."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from sparsemeta.analysis.estimates import CONCLUSIONS, Estimate
from sparsemeta.analysis.heterogeneity import QTest
from sparsemeta.analysis.meta_analysis import MetaAnalysis
from sparsemeta.analysis.report.sections import Section, TextTable
from sparsemeta.analysis.report.units import Units
from sparsemeta.analysis.report.words import (
    INTERVAL_NAMES,
    QUESTIONS,
    Side,
    correction_words,
    events_text,
    failure_text,
    p_text,
    posterior_tau,
    q_clause,
)
from sparsemeta.core.options import Options
from sparsemeta.estimators.registry import Method, lookup
from sparsemeta.support.wording import (
    counted,
    decimals_for,
    effect_text,
    interval_text,
    level_text,
    variance_text,
)

FURTHER_COLUMNS = ("I2", "Prediction", "rho's interval")


def settings_text(options: Options) -> str:
    """Only what departs from the defaults."""
    sentences = []
    if options.follows_revman:
        sentences.append("Calculations follow RevMan.")
    if options.follows_paper_code:
        sentences.append("Calculations follow the code of each method's source.")
    if options.drop_double_zero:
        sentences.append("Double-zero trials were dropped.")
    return " ".join(sentences)


def heading(analysis: MetaAnalysis, ungrouped: str = "") -> str:
    trials = analysis.trials
    name = f"{trials.by} = {trials.group}" if trials.by else ungrouped or trials.source
    return f"{name}: {counted(trials.tables.k, 'trial')}"


def answers_section(analysis: MetaAnalysis) -> Section:
    labels = [
        {
            "Question": QUESTIONS[answer.question],
            "Method": answer.method.name,
            "Conclusion": CONCLUSIONS[answer.estimate.direction],
        }
        for answer in analysis.answers
    ]
    estimates = [answer.estimate.as_shown for answer in analysis.answers]
    return Section("Answers", table=estimates_table(labels, estimates, analysis, FURTHER_COLUMNS))


def estimates_section(analysis: MetaAnalysis, title: str) -> Section:
    estimates = analysis.estimates
    labels = [{"Method": e.method} for e in estimates]
    without = FURTHER_COLUMNS if analysis.request.is_default else ()
    remarks = [(e.method, [*e.notes, _correction_note(analysis, e)]) for e in estimates]
    notes = [*chance_note(analysis, estimates), *footnotes(remarks)]
    return Section(title, table=estimates_table(labels, estimates, analysis, without), notes=notes)


def _correction_note(analysis: MetaAnalysis, e: Estimate) -> str:
    is_changed = analysis.is_corrected.any() or analysis.trials.tables.has_zero_cell.any()
    if is_changed and lookup(e.method).uses_correction and not math.isnan(e.estimate):
        return correction_words(analysis.request.options)
    return ""


def heterogeneity_section(analysis: MetaAnalysis) -> Section | None:
    spread, lead = analysis.heterogeneity, analysis.leading
    if math.isnan(spread.q[0]):
        return None
    tests = filter(None, map(analysis.q_test, analysis.methods))
    own = {test.centre: test for test in tests if test.centre}
    lines = [
        f"About the {centre} estimate, as in RevMan: {q_clause(test)}; I2 = {test.i2:.0f}%."
        for centre, test in own.items()
    ]
    cochran = QTest(spread.q[0], int(spread.df[0]))
    text = f"{q_clause(cochran)}; I2 = {cochran.i2:.0f}%."
    if own:
        text = f"About the inverse-variance mean: {text}"
    if spread.tau2_high[0] == 0 and analysis.trials.tables.has_zero_cell.any():
        text += " Q has little power where trials have few events."
    if analysis.lead.has_posterior and not math.isnan(lead.tau2):
        text += (
            f" {lead.method}'s posterior tau, the SD of the {analysis.measure.effect_words} "
            f"across settings, is {posterior_tau(lead)}."
        )
    return Section("Heterogeneity", [*lines, text])


def further_intervals_section(analysis: MetaAnalysis) -> Section | None:
    """Each random-effects method's interval for its heterogeneity, and for a new trial."""
    spread, options = analysis.heterogeneity, analysis.request.options
    estimates = [e for e in analysis.estimates if not math.isnan(e.tau2)]
    estimates = [e for e in estimates if lookup(e.method).heterogeneity == "tau2"]
    decimals = decimals_for(value for e in estimates for value in (e.estimate, e.ci_high))
    rows = []
    for e in estimates:
        fit = analysis.fit_of(lookup(e.method))
        rows.append(
            {
                "Method": labelled_method(analysis, e),
                "tau2": variance_text(e.tau2),
                "Own interval for tau2": _bracket(fit["tau2_low"][0], fit["tau2_high"][0]),
                "I2": _i2_text(e),
                "Prediction": _prediction_text(e, decimals),
            }
        )
    lines = []
    if not math.isnan(spread.q[0]):
        limits = _bracket(spread.tau2_low[0], spread.tau2_high[0])
        lines.append(f"The {level_text(options.level)} Q-profile interval for tau2 is {limits}.")
    if spread.tau2_high[0] == 0:
        lines[-1] += (
            " It is empty: the effects vary less than their variances imply, as is common with "
            "few events. That is no evidence of homogeneity."
        )
    if not (rows or lines):
        return None
    return Section(
        "Further intervals", lines, TextTable.of(rows, left=["Method"]) if rows else None
    )


def labelled_method(analysis: MetaAnalysis, e: Estimate) -> str:
    """With the interval, where a method has several rows."""
    if len(analysis.request.intervals) > 1:
        return f"{e.method}, {INTERVAL_NAMES[e.interval_kind or e.interval]}"
    return e.method


def sparsity_section(analysis: MetaAnalysis) -> Section:
    s, units = analysis.sparsity, Units.of(analysis)
    zeros = (
        f"Single-zero trials (no event in one arm): {s.single_zero} ({s.single_zero / s.k:.0%}). "
        f"Double-zero (none in either): {s.double_zero} ({s.double_zero / s.k:.0%})."
    )
    values, is_rate = vars(s), analysis.measure.has_person_time

    def mean_and_sd(name: str, style: str, scale: float = 1) -> str:
        mean, sd = (scale * values[f"{name}_{part}"] for part in ("mean", "sd"))
        return f"{mean:{style}}" + ("" if math.isnan(sd) else f" ({sd:{style}})")

    rows = [
        [
            arm.capitalize(),
            f"{values[f'{arm}_events']:,}",
            units.size(values[f"{arm}_total"]),
            mean_and_sd(f"{arm}_size", ",.1f"),
            mean_and_sd(f"{arm}_risk", ".3g", 1000 if is_rate else 100),
        ]
        for arm in ("treatment", "control")
    ]
    size, quotient = ("Time", "Rate per 1000") if is_rate else ("Size", "Risk in %")
    header = ["Arm", "Events", units.size_heading, f"{size}, mean (SD)", f"{quotient}, mean (SD)"]
    return Section("Sparsity", [zeros], TextTable(header, rows))


def recommendation_section(analysis: MetaAnalysis) -> Section:
    text = str(analysis.recommendation)
    return Section("The thesis's recommendation", [text], cites=["Martin (2020)"])


def leave_one_out_section(analysis: MetaAnalysis, method: Method) -> Section:
    title = f"{method.name}, leaving out one trial at a time"
    refits = zip(analysis.trials.names, analysis.leave_one_out(method), strict=False)
    named = [(name, e) for name, estimates in refits for e in estimates]
    if not named:
        return Section(title, ["There is only one trial."])
    labels = [{"Without": name} for name, _ in named]
    table = estimates_table(labels, [e for _, e in named], analysis)
    failures = [(f"Without '{name}'", e.notes) for name, e in named if e.failed]
    return Section(title, table=table, notes=footnotes(failures))


def estimates_table(
    labels: Sequence[dict[str, str]],
    estimates: Sequence[Estimate],
    analysis: MetaAnalysis,
    without: Collection[str] = (),
) -> TextTable:
    """The analysis gives the measure, the level, and the side of a posterior probability."""
    measure, side = analysis.measure, Side(analysis)
    level, ratio = level_text(analysis.request.options.level), measure.is_ratio
    decimals = decimals_for(value for e in estimates for value in (e.estimate, e.ci_high))
    rows = []
    for label, e in zip(labels, estimates, strict=True):
        missing = "bound only" if e.is_only_a_bound else failure_text(e)
        cells = {
            "k": str(e.k),
            measure.name: effect_text(e.estimate, ratio, decimals) or missing,
            f"{level} interval": interval_text(e.ci_low, e.ci_high, ratio, decimals),
            "Type": INTERVAL_NAMES.get(e.interval_kind, ""),
            "p": p_text(e.p) if e.p_kind == "two-sided" else "",
            side.symbol: side.chance(e),
            side.threshold_symbol: side.threshold_chance(e),
            "tau2": variance_text(e.tau2) if lookup(e.method).heterogeneity else "",
            "I2": _i2_text(e),
            "Prediction": _prediction_text(e, decimals),
            "rho": variance_text(e.extra("rho")),
            "rho's interval": _bracket(e.extra("rho_low"), e.extra("rho_high")),
        }
        rows.append(label | {name: cell for name, cell in cells.items() if name not in without})
    return TextTable.of(rows, left=[*labels[0], "Type"])


def chance_note(analysis: MetaAnalysis, estimates: Iterable[Estimate]) -> list[str]:
    if not any(e.p_kind == "posterior" for e in estimates):
        return []
    side = Side(analysis)
    events = events_text(analysis.measure, 1 if side.is_higher else -1)
    return [
        f"{side.symbol} is the posterior probability of {events} with treatment. It is not a "
        "p-value."
    ]


def footnotes(labelled: Iterable[tuple[str, Iterable[str]]]) -> list[str]:
    """Each note once, after the names of the rows that it belongs to."""
    owners: dict[str, dict[str, None]] = defaultdict(dict)
    for label, notes in labelled:
        for note in filter(None, notes):
            owners[note][label] = None
    return [f"{', '.join(labels)}: {note}." for note, labels in owners.items()]


def _i2_text(e: Estimate) -> str:
    """A Bayesian method's comes largely from its prior, and would be taken for the usual one."""
    return "" if math.isnan(e.i2) or lookup(e.method).has_posterior else f"{e.i2:.0f}%"


def _prediction_text(e: Estimate, decimals: int) -> str:
    return interval_text(e.extra("pi_low"), e.extra("pi_high"), e.effect.is_ratio, decimals)


def _bracket(low: float, high: float) -> str:
    return "" if math.isnan(low + high) else f"[{variance_text(low)}, {variance_text(high)}]"
