"""The words that reports use for our codes, and for single numbers."""

import math

from sparsemeta.analysis.answers import Question
from sparsemeta.analysis.estimates import Estimate
from sparsemeta.analysis.heterogeneity import QTest
from sparsemeta.analysis.meta_analysis import MetaAnalysis
from sparsemeta.core.fit import Status
from sparsemeta.core.measures import Measure
from sparsemeta.core.options import Options
from sparsemeta.support.wording import decimals_for, effect_text

QUESTIONS = {
    Question.THESE_TRIALS: "In these trials",
    Question.ACROSS_SETTINGS: "On average across settings",
}
SHORT_QUESTIONS = {
    Question.THESE_TRIALS: "In these trials",
    Question.ACROSS_SETTINGS: "Across settings",
}
INTERVAL_NAMES = {
    "wald": "Wald",
    "t": "t",
    "hksj": "HKSJ",
    "mkh": "mKH",
    "model": "model Wald",
    "credible": "credible",
    "profile": "profile",
    "exact": "exact",
    "mid-p": "mid-p",
    "own": "own",
}
_TO_SPARSE_TABLES = "was added to all four cells of each table with an empty cell"
CORRECTIONS = {
    "half": f"0.5 {_TO_SPARSE_TABLES}",
    "thesis": "0.5 was added to both event counts and both totals of each trial with a zero count",
    "always": "0.5 was added to all four cells of every table",
    "zero-cell": "0.5 was added to each empty cell",
    "revman": "RevMan's rules applied: 0.5 was added to each cell of tables with an empty cell "
    "(for a risk difference, in the variance only), and trials with no events (for an odds ratio, "
    "also those with only events) were left out of ratios",
    "reciprocal": "the reciprocal of the other arm's size was the continuity correction for "
    "tables with an empty cell",
    "treatment-arm": f"the treatment-arm continuity correction {_TO_SPARSE_TABLES}",
    "empirical": f"the empirical continuity correction {_TO_SPARSE_TABLES}",
    "double-zero": "0.5 was added to all four cells of each table with an empty cell in both "
    "arms, and other trials without a finite effect were left out",
    "double-zero-cell": "0.5 was added to the empty cells of each table with one in both arms, "
    "and other trials without a finite effect were left out",
    "drop": "trials with an empty cell were left out",
    "none": "no continuity correction was made, and trials without a finite effect and a positive "
    "variance were left out",
}
_TO_ZERO_COUNTS = "was added to both event counts of each trial with no event in an arm"
_CORRECTIONS_OF_RATES = {  # person-time has no non-events, and is never added to
    "half": f"0.5 {_TO_ZERO_COUNTS}",
    "thesis": f"0.5 {_TO_ZERO_COUNTS}",
    "always": "0.5 was added to both event counts of every trial",
    "zero-cell": "0.5 was added to each count of no events",
    "revman": f"0.5 {_TO_ZERO_COUNTS}, and trials with no events at all were left out",
    "treatment-arm": f"the treatment-arm continuity correction {_TO_ZERO_COUNTS}",
    "empirical": f"the empirical continuity correction {_TO_ZERO_COUNTS}",
    "drop": "trials with no event in an arm were left out",
} | dict.fromkeys(
    ("double-zero", "double-zero-cell"),
    "0.5 was added to both event counts of each trial with no events, and trials with events in "
    "only one arm were left out",
)


def correction_words(options: Options) -> str:
    """What the continuity correction in force did, as a clause."""
    name = options.correction_name
    if options.effect.has_person_time and name in _CORRECTIONS_OF_RATES:
        return _CORRECTIONS_OF_RATES[name]
    return CORRECTIONS[name]


def events_text(measure: Measure, direction: int) -> str:
    """What a trial found. An arm with less time can have a higher rate and yet fewer events."""
    if measure.has_person_time:
        return f"a {'lower' if direction < 0 else 'higher'} rate of events"
    return f"{'fewer' if direction < 0 else 'more'} events"


def failure_text(e: Estimate) -> str:
    """Stands in for a missing estimate."""
    return "did not converge" if e.status == Status.NOT_CONVERGED.label else "not estimable"


def effect_and_limits(e: Estimate) -> tuple[str, str]:
    """A bound stands for both, as in `at least 1.44`."""
    if e.is_only_a_bound and math.isinf(e.ci_high):
        return f"at least {span_text(e, e.ci_low)}", ""
    if e.is_only_a_bound:
        return f"at most {span_text(e, e.ci_high)}", ""
    return span_text(e, e.estimate), span_text(e, e.ci_low, e.ci_high)


def span_text(e: Estimate, *values: float) -> str:
    """One value, or `low to high`, to the estimate's decimals. Blank if any is missing."""
    if any(map(math.isnan, values)):
        return ""
    decimals = decimals_for([e.estimate, e.ci_high])
    return " to ".join(
        "infinity" if value == math.inf else effect_text(value, e.effect.is_ratio, decimals)
        for value in values
    )


def p_text(p: float) -> str:
    if math.isnan(p):
        return ""
    return "< 0.001" if p < 0.001 else "> 0.999" if p > 0.999 else f"{p:.3f}"


def p_clause(p: float) -> str:
    return f"p = {p_text(p)}" if 0.001 <= p <= 0.999 else f"p {p_text(p)}"


def q_clause(test: QTest) -> str:
    return f"Q = {test.q:.2f} on {test.df} df, {p_clause(test.p)}"


def posterior_tau(e: Estimate) -> str:
    """With its limits, such as `0.17 (0.01 to 0.74)`."""
    tau, low, high = map(math.sqrt, (e.tau2, e.extra("tau2_low"), e.extra("tau2_high")))
    decimals = decimals_for([tau, high])
    limits = "" if math.isnan(low + high) else f" ({low:.{decimals}f} to {high:.{decimals}f})"
    return f"{tau:.{decimals}f}{limits}"


def chance_text(chance: float) -> str:
    """A posterior probability is always a percentage, so that it never looks like a p-value."""
    return "< 0.1%" if chance < 0.001 else "> 99.9%" if chance > 0.999 else f"{chance:.1%}"


class Side:
    """The side of no effect whose posterior probability is given: that which the lead favours."""

    def __init__(self, analysis: MetaAnalysis) -> None:
        lead, self._measure = analysis.leading, analysis.measure
        self.threshold = analysis.request.options.parameters.get("threshold")
        self.is_higher = lead.p < 0.5 if lead.p_kind == "posterior" else lead.estimate > 0

    @property
    def symbol(self) -> str:
        null = 1 if self._measure.is_ratio else 0
        return f"P({self._measure.name} {'>' if self.is_higher else '<'} {null})"

    @property
    def threshold_symbol(self) -> str:
        """Never the same as `symbol`, beside which it heads a column."""
        if not self.threshold:
            return ""
        return f"P({self._measure.name} > {float(self.threshold)})"

    def threshold_chance(self, e: Estimate) -> str:
        """Of a ratio over the user's threshold; blank for a method that doesn't give it."""
        return "" if math.isnan(e.extra("p_above")) else chance_text(e.extra("p_above"))

    def chance(self, e: Estimate) -> str:
        if e.p_kind != "posterior":
            return ""
        return chance_text(1 - e.p if self.is_higher else e.p)
