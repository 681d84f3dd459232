"""The methods paragraphs of a report: what it shows and how that was done, fit for a review."""

import math
from collections.abc import Iterable, Iterator, Sequence

import sparsemeta
from sparsemeta.analysis.answers import Answer, Question
from sparsemeta.analysis.cautions import keeps_double_zero
from sparsemeta.analysis.common_effect import (
    ENOUGH_EVENTS,
    MANTEL_HAENSZEL,
    exact_method,
    needs_non_events,
)
from sparsemeta.analysis.outcome import Outcome
from sparsemeta.analysis.report.beside_review import repeated_review
from sparsemeta.analysis.report.citations import Citations
from sparsemeta.analysis.report.method_choices import method_choices
from sparsemeta.analysis.report.outline import has_funnel
from sparsemeta.analysis.report.overview import FALSE_DISCOVERIES
from sparsemeta.analysis.report.scope import Scope
from sparsemeta.analysis.report.units import Units
from sparsemeta.analysis.report.words import CORRECTIONS, correction_words
from sparsemeta.analysis.sensitivity import RISK_OF_BIAS
from sparsemeta.core.options import Options
from sparsemeta.estimators.registry import Method, lookup
from sparsemeta.support.wording import counted, joined, level_text

_OF_SWEETING = ("reciprocal", "treatment-arm", "empirical")
_INTERVALS = {
    "wald": "Wald intervals",
    "t": "t intervals on k - 1 degrees of freedom",
    "hksj": "Hartung-Knapp-Sidik-Jonkman intervals",
    "mkh": "modified Knapp-Hartung intervals",
    "model": "Wald intervals from the model's own standard error",
    "credible": "central credible intervals",
    "profile": "profile-likelihood intervals",
    "exact": "intervals that invert an exact test",
    "mid-p": "intervals that invert the mid-p form of an exact test",
    "own": "the method's own intervals",
}
_INTERVAL_SOURCES = {
    "hksj": ("Hartung and Knapp (2001)", "Sidik and Jonkman (2002)"),
    "mkh": ("Röver et al. (2015)",),
}


def methods_paragraphs(outcomes: Sequence[Outcome], scope: Scope, cite: Citations) -> list[str]:
    """One on the pooling, and one on all that follows from it."""
    quoted = [answer for outcome in outcomes for answer in _quoted(outcome, scope)]
    fitted = [answer for answer in quoted if not math.isnan(answer.estimate.estimate)]
    methods = list(dict.fromkeys(lookup(answer.method.name) for answer in fitted))
    names = {method.name for method in methods}
    tried = (e.method for outcome in outcomes for e in outcome.estimates)
    if not scope.has_chapters:
        tried = (answer.method.name for answer in quoted)
    unfitted = _each_once(name for name in tried if name not in names)
    program = f"sparsemeta {sparsemeta.__version__}"
    if not methods:
        return [f"None of {unfitted} gave an estimate in {program}."]
    trials, options = outcomes[0].trials, outcomes[0].request.options
    measures = _each_once(f"{each.measure.words}s" for each in outcomes)
    extent = f"from {counted(trials.tables.k, 'trial')}"
    if len(outcomes) > 1:
        extent = f"separately for each of {len(outcomes)} values of '{trials.by}'"
    described = "; ".join(_described(method, cite) for method in methods)
    pooling = [f"We pooled {measures} {extent} with {program}, using: {described}."]
    if len(methods) > 1:
        pooling += _main_results(outcomes)
    if unfitted:
        pooling.append(f"{unfitted} gave no estimate.")
    pooling += _empty_cells(outcomes, methods, options, cite)
    pooling += _double_zero_trials(fitted)
    pooling += method_choices(methods, options, cite)
    pooling += _intervals(fitted, options, cite)
    if scope.has_chapters:
        pooling += _probabilities(fitted)
        pooling += _heterogeneity(outcomes, cite)
    elif any(each.heterogeneity.df[0] > 0 for each in outcomes):
        pooling.append(f"We tested for heterogeneity with Q {cite.bracketed('Cochran (1954)')}.")
    return [" ".join(pooling), " ".join(_further(outcomes, scope, cite))]


def _quoted(outcome: Outcome, scope: Scope) -> Iterator[Answer]:
    """Every pooled result that the report gives, the answers first."""
    yield from outcome.answers
    if not scope.has_chapters:
        return
    for method in outcome.methods:
        yield from (Answer(method, e, outcome) for e in outcome.estimates_by(method))
    if subgroups := outcome.subgroups:
        for answers in subgroups.answers.values():
            yield from answers
        for e in outcome.estimates:
            if subgroups.between(e)[0]:
                yield outcome.answer_by(subgroups.tested_by(e.method))
    if outcome.size_conflict:
        yield outcome.size_conflict.large.common_answer
        yield outcome.size_conflict.small.common_answer
    if repeated := repeated_review(outcome):
        yield repeated
    if scope.shows("sensitivity", outcome):
        names = dict.fromkeys(variant.estimate.method for variant in outcome.variants)
        yield from (outcome.answer_by(lookup(name)) for name in names)
    if scope.drawing:
        yield from map(outcome.answer_by, scope.drawing.others(outcome))


def _described(method: Method, cite: Citations) -> str:
    source = f" {cite.bracketed(method.reference)}" if method.paper.work else ""
    return f"{method.name}, {method.title}{source}"


def _main_results(outcomes: Sequence[Outcome]) -> Iterator[str]:
    answers = [answer for each in outcomes for answer in each.estimated_answers]
    if not any(each.request.asks_both for each in outcomes):
        if names := _each_once(answer.method.name for answer in answers):
            yield f"The main results are by {names}."
        return
    common, mean = (
        _each_once(answer.method.name for answer in answers if answer.question is question)
        for question in Question
    )
    if common:
        measure = outcomes[0].measure
        few = "events, or non-events," if needs_non_events(measure) else "events"
        yield (
            f"The effect in these trials is their common effect by {common}, with no prior and no "
            f"continuity correction. The rule was to use {MANTEL_HAENSZEL.name}, or "
            f"the exact method {exact_method(measure.name).name} if {MANTEL_HAENSZEL.name} had no "
            f"interval or an arm would expect fewer than {ENOUGH_EVENTS} {few} over all trials "
            "were there no effect."
        )
    if mean:
        yield f"The average effect across settings is by {mean}."


def _empty_cells(
    outcomes: Sequence[Outcome], methods: Sequence[Method], options: Options, cite: Citations
) -> Iterator[str]:
    name = options.correction_name
    if corrected := [method.name for method in methods if method.uses_correction]:
        source = f" {cite.bracketed('Sweeting et al. (2004)')}" if name in _OF_SWEETING else ""
        yield f"For {joined(corrected)}, {correction_words(options)}{source}."
    raw = [method.name for method in methods if not method.uses_correction]
    if options.follows_revman and MANTEL_HAENSZEL.name in raw:
        raw.remove(who := MANTEL_HAENSZEL.name)
        if any(each.request.asks_both for each in outcomes):
            who += " in the comparison of methods"
        if corrected and name == "revman":
            yield f"{who} followed the same rules."
        else:
            yield f"For {who}, {CORRECTIONS['revman']}."
    if raw:
        yield f"{joined(raw)} worked on the counts themselves."
    if options.follows_paper_code:
        yield (
            "Corrections and standard errors follow the code of each method's source, for most "
            f"methods {cite.named('Martin (2020)')}, also where that departs from the usual "
            "formulas."
        )


def _double_zero_trials(fitted: Sequence[Answer]) -> Iterator[str]:
    """From what each fit did, and so only if there are such trials."""
    fates: dict[str, list[str]] = {}
    has_one_measure = len({answer.estimate.measure for answer in fitted}) == 1
    for answer in fitted:
        method, analysis = answer.method, answer.analysis
        if analysis.sparsity.double_zero:
            is_kept = keeps_double_zero(method, analysis.batch, analysis.fit_of(method))
            name = method.name if has_one_measure else f"{method.name} for {analysis.measure.name}"
            fates.setdefault("kept" if is_kept else "left out", []).append(name)
    if fates:
        said = ", and ".join(f"{fate} by {_each_once(names)}" for fate, names in fates.items())
        yield f"Trials with no event in either arm were {said}."


def _intervals(fitted: Sequence[Answer], options: Options, cite: Citations) -> Iterator[str]:
    estimates = [answer.estimate for answer in fitted]
    users: dict[str, list[str]] = {}
    for estimate in (estimate for estimate in estimates if estimate.interval_kind):
        users.setdefault(estimate.interval_kind, []).append(estimate.method)
    if not users:
        yield "No method gave an interval."
        return
    kinds = []
    for kind, names in users.items():
        source = f" {cite.bracketed(*_INTERVAL_SOURCES[kind])}" if kind in _INTERVAL_SOURCES else ""
        kinds.append(f"{_INTERVALS[kind]}{source} for {_each_once(names)}")
    yield f"At the {level_text(options.level)} level we give {'; '.join(kinds)}."
    if any(e.p_kind == "two-sided" for e in estimates):
        yield "Each p-value is two-sided, and from the test that goes with its interval."


def _probabilities(fitted: Sequence[Answer]) -> Iterator[str]:
    estimates = [answer.estimate for answer in fitted]
    if bayesian := _each_once(e.method for e in estimates if e.p_kind == "posterior"):
        yield f"For {bayesian} we give the posterior probability of the direction of the effect."


def _heterogeneity(outcomes: Sequence[Outcome], cite: Citations) -> Iterator[str]:
    if any(each.heterogeneity.df[0] > 0 for each in outcomes):
        yield (
            "We tested the trials' effects for heterogeneity with Q "
            f"{cite.bracketed('Cochran (1954)')}, and give the I2 that follows from Q "
            f"{cite.bracketed('Higgins and Thompson (2002)')} and a Q-profile interval for the "
            f"variance between trials, tau2 {cite.bracketed('Viechtbauer (2007)')}."
        )
    tests = (each.q_test(method) for each in outcomes for method in each.methods)
    if centres := _each_once(test.centre for test in tests if test and test.centre):
        yield f"As in RevMan, Q was also taken about the {centres} estimate."
    estimates = [(each, e) for each in outcomes for e in each.estimates]
    if any(not (math.isnan(e.i2) or lookup(e.method).has_posterior) for _, e in estimates):
        yield "In a table of methods, I2 is each one's tau2 as a share of the total variance."
    widened: list[str] = []
    own: list[str] = []
    for each, e in estimates:
        if not math.isnan(e.extra("pi_low")):
            is_own = "pi_low" in each.fit_of(lookup(e.method)).values
            (own if is_own else widened).append(e.method)
    if widened:
        yield (
            f"For {_each_once(widened)}, the prediction interval "
            f"{cite.bracketed('Riley et al. (2011)')} widens the interval by tau2, at the same "
            "quantile."
        )
    if own:
        yield f"For {_each_once(own)}, prediction intervals are from the posterior."


def _further(outcomes: Sequence[Outcome], scope: Scope, cite: Citations) -> Iterator[str]:
    yield _absolute_effects(outcomes[0], scope, cite)
    tested_outcomes = sum(each.answers[0].estimate.p_kind == "two-sided" for each in outcomes)
    if len(outcomes) > 1 and tested_outcomes:
        yield (
            f"In the first table we adjusted the {counted(tested_outcomes, 'p-value')} for the "
            f"false discovery rate {cite.bracketed(FALSE_DISCOVERIES)}."
        )
    yield from _subgroups(outcomes)
    yield from _regressions(outcomes)
    if any(each.size_conflict for each in outcomes):
        yield (
            "We compared the largest trials, which held at least half of the events, with the "
            "others, by a z test of their common effects."
        )
    tested = [each for each in outcomes if scope.shows("asymmetry", each)]
    ways = []
    if scope.draws("funnel") and any(map(has_funnel, tested)):
        ways.append(f"a contour-enhanced funnel plot {cite.bracketed('Peters et al. (2008)')}")
    tests = (test for each in tested for test in each.asymmetry if not math.isnan(test.p))
    if authors := _each_once(cite.named(test.source) for test in tests):
        ways.append(f"the regression tests of {authors}")
    if ways:
        yield f"We looked for small-study effects with {' and '.join(ways)}."
    varied = [
        f"the {variant.varies}"
        for each in outcomes
        if scope.shows("sensitivity", each)
        for variant in each.variants
    ]
    if without_high_risk := f"the {RISK_OF_BIAS}" in varied:
        varied = [choice for choice in varied if choice != f"the {RISK_OF_BIAS}"]
    varied += ["RIB's prior" for each in outcomes if scope.shows("priors", each) and each.priors]
    if varied:
        yield f"As a check of sensitivity, we varied {_each_once(varied)}."
    if without_high_risk:
        yield "We also left out the trials that we had judged at high risk of bias."


def _absolute_effects(outcome: Outcome, scope: Scope, cite: Citations) -> str:
    units, given = Units.of(outcome), outcome.request.extras.baseline_risk
    baseline = f"the observed control {units.quotient}"
    if given:
        baseline = f"a control {units.quotient} of {1000 * given:g} {units.per_1000}"
    text = f"Absolute effects apply the pooled effect and its limits to {baseline}"
    if outcome.measure.has_person_time or not scope.has_chapters:
        return f"{text}."
    return f"{text}; numbers needed to treat follow from them {cite.bracketed('Altman (1998)')}."


def _subgroups(outcomes: Sequence[Outcome]) -> Iterator[str]:
    divided = [each.subgroups for each in outcomes if each.subgroups]
    if not divided:
        return
    columns = _each_once(f"'{each.column}'" for each in divided)
    yield (
        f"Each subgroup of {columns} was fitted on its own, with its own tau2, and one of a single "
        "trial shows that trial's effect."
    )
    leads = [(each, each.whole.leading) for each in divided]
    if testers := _each_once(s.tested_by(e.method).name for s, e in leads if s.between(e)[0]):
        yield (
            "Subgroups were compared by a chi-squared test on their estimates and standard errors "
            f"by {testers}, with no prior on the effect."
        )


def _regressions(outcomes: Sequence[Outcome]) -> Iterator[str]:
    regressions = [r for each in outcomes for r in each.regressions.values() if r.found]
    if not regressions:
        return
    columns = _each_once(f"'{term.column}'" for r in regressions for term in r.terms)
    ways = []
    if names := _each_once(r.method.name for r in regressions if r.method.uses_correction):
        ways.append(f"by weighted least squares for {names}")
    if names := _each_once(r.method.name for r in regressions if not r.method.uses_correction):
        ways.append(f"by maximum likelihood on the counts for {names}")
    yield f"We regressed the effect on {columns}, {', and '.join(ways)}."


def _each_once(words: Iterable[str]) -> str:
    return joined(dict.fromkeys(words))
