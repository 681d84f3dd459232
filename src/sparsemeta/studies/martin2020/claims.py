"""What Chapters 8 and 9 of the thesis claim, each statement with its check and its control.

A control is a method or a setting of which the thesis itself says otherwise. A check that names
`solvers` turns on how an iteration ran, so a run with converged solvers can't judge it.
"""

from typing import Any

from sparsemeta.estimators.registry import THESIS_METHODS
from sparsemeta.reporting.scorecard.checks import at_least, over
from sparsemeta.reporting.scorecard.criteria import (
    Criterion,
    claim,
    instead,
    less,
    more,
    swap,
    unjudged,
)
from sparsemeta.reporting.scorecard.quantities import (
    Group,
    gap,
    highest,
    lowest,
    middle,
    minus,
    of,
    times,
)
from sparsemeta.studies.martin2020.run import AS_RUN, GRID, NEGLIGIBLE

VERY_RARE, RARE, COMMON = "very_rare_up", "rare_up", "common_up"
SPARSE = (VERY_RARE, RARE)
PLOTTED = ("small", "small_and_large", "large")  # the sizes of Figures 8.1-8.10
COVERAGE_SIZES = ("medium", "small_and_large")  # and of Figures 8.11-8.14
WITH_LARGE, UP_TO_MEDIUM, NOT_SMALL = PLOTTED[1:], GRID["sizes"][1:3], GRID["sizes"][1:]
SOME = over(0)  # heterogeneity
MODERATE_OR_MORE = at_least(0.4)  # the figures show τ² = 0, a "moderate" value and 1
INTERVALS, NOT_HKSJ = ("wald", "t", "hksj", "mkh"), ("wald", "t", "mkh")

FREQUENTIST = Group(
    "the frequentist estimators",
    ("DL", "DLp", "DLb", "HO", "PM", "HM", "HS", "SJ", "ML", "REML", "AREML", "AB"),
)
EXISTING = Group("the existing estimators", (*FREQUENTIST, "RB", "RB0", "BM"))
GLMMS, MH, CO_VARIANTS = ("PMRM", "CLMRM"), ("MH", "MHc"), ("CO2", "CO3", "CO4")
NON_TRUNCATED, TRUNCATED = ("HM", "SJ"), FREQUENTIST.but("HM", "SJ")
ORDINARY = ("DL", "REML")  # stand-ins for a pair of methods that a claim singles out

BIAS, SIZE_OF_BIAS, MSE, ZEROS = "tau2_bias", "|tau2_bias|", "tau2_mse", "tau2_zero"
RR_BIAS, SIZE_OF_RR_BIAS, RR_MSE, COVERAGE = "theta_bias", "|theta_bias|", "theta_mse", "coverage"
SIMILAR = 0.1  # a gap in bias or coverage that is plain to see in a figure
NEAR_NOMINAL = 0.9  # the thesis reads "near 95" off plots that run from 0 to 100
TIED = 1e-5  # the thesis counts a smaller τ² as zero
NEVER = 0.0005  # under one failure in 1000 fits


def _level_with_best(metric: str, methods: tuple[str, ...], rivals: Group, **at: Any) -> Criterion:
    """A hedged "best", or one shared by a group: no rival is visibly better than its median."""
    ours = middle(metric, methods) if len(methods) > 1 else of(metric, *methods)
    return less(minus(ours, lowest(metric, rivals)), NEGLIGIBLE[metric.strip("|")], **at)


def _low(
    methods: tuple[str, ...], metrics: Any = (SIZE_OF_BIAS, MSE), **at: Any
) -> list[Criterion]:
    """Low bias and MSE: better than the median existing estimator on both."""
    return [
        less(highest(m, methods) if methods[1:] else of(m, *methods), middle(m, EXISTING), **at)
        for m in metrics
    ]


_SIZE_MATTERS = less(
    gap(middle(BIAS, EXISTING, sizes="small"), middle(BIAS, EXISTING, sizes="large")),
    SIMILAR,
    risk=SPARSE,
)
_EVERY_SETTING: dict[str, Any] = {"risk": GRID["risk"], "baseline_variance": (0.1, 3.0)}

# fmt: off
CLAIMS = (
    claim("Sections 8.4 and 8.8", "PM converges in every meta-analysis.",
          less(of("failed", "PM"), NEVER, 1, risk=(*SPARSE, COMMON), solvers=AS_RUN),
          control=swap("PM", "ML")),
    claim("Sections 8.4 and 8.8", "PMRM always converges when events are rare or common.",
          less(of("failed", "PMRM"), NEVER, 1, risk=(RARE, COMMON), solvers=AS_RUN),
          control=swap("PMRM", "MM")),

    claim("Section 8.5.1", "With very rare events in small studies, CLMRM's τ² bias reaches over "
          "1000, which keeps it out of Figure 8.1.",
          more(highest(BIAS, GRID["k"][1:], over="k", method="CLMRM"), 1000,
               risk=VERY_RARE, sizes="small"),
          control=swap("CLMRM", "PMRM")),
    claim("Sections 8.5.1 and 8.8", "With very rare events, heterogeneity and more than 20 "
          "studies, PMRM appears the least biased for τ².",
          _level_with_best(SIZE_OF_BIAS, ("PMRM",), EXISTING,
                           risk=VERY_RARE, sizes=PLOTTED, tau2=SOME, k=over(20), solvers=AS_RUN),
          control=swap("PMRM", "DL")),
    claim("Section 8.5.1", "CLMRM's bias in τ² is close to PMRM's once some studies are large.",
          less(gap(of(BIAS, "CLMRM"), of(BIAS, "PMRM")), SIMILAR,
               risk=SPARSE, sizes=WITH_LARGE, tau2=SOME, k=over(20)),
          control=swap("CLMRM", "DL")),
    claim("Section 8.5.1", "With very rare events and no heterogeneity, both GLMMs are more biased "
          "for τ² than most existing estimators.",
          more(lowest(SIZE_OF_BIAS, GLMMS), middle(SIZE_OF_BIAS, EXISTING),
               risk=VERY_RARE, sizes=WITH_LARGE, tau2=0.0, k=over(5)),
          control=instead(tau2=1.0)),
    claim("Section 8.5.1", "In Figure 8.1, with very rare events, the existing estimators always "
          "underestimate τ².",
          less(of(BIAS), 0, 1, method=FREQUENTIST,
               risk=VERY_RARE, sizes=PLOTTED, tau2=MODERATE_OR_MORE, k=over(5)),
          control=instead(method=GLMMS)),
    claim("Section 8.5.1", "With very rare events, the GLMMs tend to overestimate τ².",
          more(lowest(BIAS, GLMMS), 0, risk=VERY_RARE, sizes=WITH_LARGE, k=over(5)),
          control=swap(GLMMS, ORDINARY)),
    claim("Section 8.5.1", "BM's bias in τ² drops sharply as studies are added.",
          more(minus(of(BIAS, "BM", k=10), of(BIAS, "BM", k=100)), SIMILAR,
               risk=VERY_RARE, sizes=PLOTTED),
          control=swap("BM", "DL")),
    claim("Section 8.5.1", "With very rare events, CO2-CO4 and MM overestimate τ² by more than any "
          "frequentist estimator does.",
          more(lowest(BIAS, (*CO_VARIANTS, "MM")), highest(BIAS, FREQUENTIST),
               risk=VERY_RARE, sizes=PLOTTED, k=over(5)),
          control=swap("CO2", "CO1")),
    claim("Section 8.5.1", "With rare events, some large studies and no heterogeneity, SJ is the "
          "most biased frequentist estimator of τ².",
          more(of(BIAS, "SJ"), highest(BIAS, FREQUENTIST.but("SJ")),
               risk=RARE, sizes=WITH_LARGE, tau2=0.0),
          control=swap("SJ", "HM")),
    claim("Sections 8.5.1 and 9.3.2", "With rare events and no heterogeneity, CO1 is the least "
          "biased for τ², and almost unbiased.",
          less(minus(of(SIZE_OF_BIAS, "CO1"), lowest(SIZE_OF_BIAS, EXISTING.plus(*GLMMS))), TIED,
               risk=RARE, sizes=WITH_LARGE, tau2=0.0),
          less(of(SIZE_OF_BIAS, "CO1"), NEGLIGIBLE[BIAS], risk=RARE, sizes=WITH_LARGE, tau2=0.0),
          control=swap("CO1", "DL")),
    claim("Section 8.5.1", "With common events, heterogeneity and more than 10 studies, one of "
          "CO2-CO4 is the least biased for τ².",
          less(lowest(SIZE_OF_BIAS, CO_VARIANTS), lowest(SIZE_OF_BIAS, EXISTING.plus(*GLMMS)),
               risk=COMMON, sizes=PLOTTED, tau2=SOME, k=over(10)),
          control=instead(risk=RARE)),
    *(claim("Section 8.5.1", f"{words} much the same bias in τ².",
            less(gap(middle(BIAS, EXISTING, **other), middle(BIAS, EXISTING)), SIMILAR,
                 risk=SPARSE, sizes=PLOTTED),
            control=_SIZE_MATTERS)
      for words, other in (
          ("Poisson and binomial counts give", {"event_dist": "poisson"}),
          ("The reciprocal and constant corrections give", {"correction": "reciprocal"}))),
    claim("Section 8.5.1", "The median bias in τ² does not differ much from the mean bias.",
          less(gap(of("tau2_median_bias"), of(BIAS)), SIMILAR,
               method=FREQUENTIST.plus("BM", "CO1", "PMRM"), risk=SPARSE, sizes=PLOTTED),
          control=_SIZE_MATTERS),
    claim("Section 9.3.4", "With many small studies and heterogeneity, BM appears the least biased "
          "existing estimator of τ².",
          _level_with_best(SIZE_OF_BIAS, ("BM",), EXISTING.but("BM"),
                           risk=SPARSE, sizes="small", tau2=SOME, k=over(30)),
          control=swap("BM", "DL")),

    claim("Section 8.5.2", "With very rare events and heterogeneity, HM and SJ have a lower MSE "
          "for τ² than the other frequentist estimators.",
          less(highest(MSE, NON_TRUNCATED), lowest(MSE, TRUNCATED),
               risk=VERY_RARE, sizes=WITH_LARGE, tau2=SOME, k=over(20)),
          control=instead(tau2=0.0)),
    claim("Section 8.5.2", "With rare events, small studies and heterogeneity, HM and SJ have the "
          "lowest MSE for τ².",
          less(highest(MSE, NON_TRUNCATED), lowest(MSE, TRUNCATED.plus(*GLMMS)),
               risk=RARE, sizes="small", tau2=SOME, k=over(5)),
          control=instead(tau2=0.0)),
    claim("Section 8.5.2", "With rare events and no heterogeneity, HM and SJ have the highest MSE "
          "for τ² of the frequentist estimators.",
          more(lowest(MSE, NON_TRUNCATED), highest(MSE, TRUNCATED),
               risk=RARE, sizes=PLOTTED, tau2=0.0, k=over(5)),
          control=instead(tau2=1.0)),
    claim("Section 8.5.2", "With rare events and some large studies, the MSE for τ² falls as "
          "studies are added.",
          less(middle(MSE, EXISTING, k=100), times(0.5, middle(MSE, EXISTING, k=10)),
               risk=RARE, sizes=WITH_LARGE),
          control=instead(sizes="small")),
    claim("Section 9.3.4", "With small studies, adding studies does not bring the MSE for τ² down.",
          more(middle(MSE, FREQUENTIST, k=100), times(0.5, middle(MSE, FREQUENTIST, k=10)),
               risk=SPARSE, sizes="small", tau2=SOME),
          control=instead(sizes="large")),
    claim("Section 8.5.2", "With common events and more than 20 large studies, CO1-CO4 share the "
          "lowest MSE for τ².",
          _level_with_best(MSE, ("CO1", *CO_VARIANTS), EXISTING.plus(*GLMMS),
                           risk=COMMON, sizes="large", k=over(20)),
          control=instead(k=5)),
    claim("Section 9.3.4", "With rare events and unbalanced sizes, HO, RB and RB0 have a high MSE "
          "for τ².",
          more(lowest(MSE, ("HO", "RB", "RB0")), middle(MSE, EXISTING),
               risk=RARE, sizes="small_and_large"),
          control=swap(("HO", "RB", "RB0"), ("ML", "REML", "AREML"))),

    claim("Section 9.3.4", "With small studies, RB swings between all and no zero estimates as the "
          "number of studies changes.",
          more(gap(of(ZEROS, "RB", k=100), of(ZEROS, "RB", k=5)), 0.5, risk=SPARSE, sizes="small"),
          control=swap("RB", "DL")),
    claim("Section 8.5.3", "With very rare events and no heterogeneity, the existing estimators "
          "mostly return zero.",
          more(middle(ZEROS, EXISTING), 0.8, risk=VERY_RARE, sizes=PLOTTED, tau2=0.0),
          control=instead(tau2=1.0)),
    claim("Section 8.5.3", "With very rare events and no heterogeneity, CO1 returns zero at most "
          "about 60% of the time.",
          less(of(ZEROS, "CO1"), 0.65, risk=VERY_RARE, sizes=PLOTTED, tau2=0.0),
          control=swap("CO1", "DL"),
          note="CO1's formula is negative on average without heterogeneity, so it is nearly "
               "always zero. CO2-CO4 do peak near 60%: the text seems to describe their lines."),
    claim("Section 8.5.3", "With rare events, CO1 nearly always returns zero, whatever τ² is.",
          more(of(ZEROS, "CO1"), 0.9, risk=RARE, sizes=PLOTTED),
          control=instead(risk="rare_down")),
    claim("Sections 8.8 and 9.3.1", "With heterogeneity and studies that are not small, PMRM "
          "almost never returns zero.",
          less(of(ZEROS, "PMRM"), 0.05, risk=SPARSE, sizes=NOT_SMALL, tau2=SOME, k=over(10)),
          control=swap("PMRM", "DL")),
    claim("Section 8.5.3", "With rare events and more than 10 large studies, no estimator but CO1 "
          "misses heterogeneity often.",
          less(highest(ZEROS, EXISTING.plus(*GLMMS, *CO_VARIANTS, "MM")), 0.1,
               risk=RARE, sizes="large", tau2=SOME, k=over(10)),
          control=instead(sizes="small")),
    claim("Section 8.5.5", "Without heterogeneity, CO1 is less biased for τp² than CO2-CO4.",
          less(of("|taup2_bias|", "CO1"), lowest("|taup2_bias|", CO_VARIANTS),
               risk=SPARSE, sizes=PLOTTED, tau2=0.0),
          control=swap("CO1", "CO2")),

    claim("Table 8.7", "With very rare events, small studies and heterogeneity, PMRM has low bias "
          "and MSE for τ².",
          *_low(("PMRM",), risk=VERY_RARE, sizes="small", tau2=SOME, solvers=AS_RUN),
          control=instead(tau2=0.0),
          note="The thesis itself leaves PMRM out of these panels of Figure 8.3 for its MSE."),
    claim("Table 8.7", "With rare events and small studies, PMRM and CO1 have low bias and MSE "
          "for τ².",
          *_low(("PMRM", "CO1"), risk=RARE, sizes="small", solvers=AS_RUN),
          control=swap("PMRM", "MM"),
          note="The thesis itself leaves both out of these panels of Figure 8.4 for their MSE."),
    claim("Table 8.7", "With very rare events and more than 30 studies of up to medium size, the "
          "GLMMs have low bias and MSE for τ².",
          *_low(GLMMS, risk=VERY_RARE, sizes=UP_TO_MEDIUM, k=over(30)),
          control=instead(k=10),
          note="Even with 100 studies some CLMRM fits run away, in lme4 too, and they dominate "
               "its bias and MSE."),
    claim("Table 8.7 and section 9.3.1", "With rare events, heterogeneity and more than 10 studies "
          "of up to medium size, the GLMMs have low bias and MSE for τ².",
          *_low(GLMMS, risk=RARE, sizes=UP_TO_MEDIUM, tau2=SOME, k=over(10)),
          control=instead(tau2=0.0)),
    claim("Table 8.7", "With very rare events, heterogeneity and more than 30 studies, some of "
          "them large, the GLMMs have low bias and MSE for τ².",
          *_low(GLMMS, risk=VERY_RARE, sizes=WITH_LARGE, tau2=SOME, k=over(30)),
          control=instead(tau2=0.0)),
    claim("Table 8.7", "With common events and more than 10 large studies, CO2-CO4 have low bias "
          "and MSE for τ².",
          *_low(CO_VARIANTS, risk=COMMON, sizes="large", k=over(10)),
          control=instead(risk=RARE)),
    unjudged("Table 8.7", "With unbalanced sizes, CO2-CO4 have a small bias but a high MSE, and "
             "PMRM a low MSE.",
             needs="the table as printed, since our copy does not show which risks it means"),
    claim("Section 9.3.1", "With heterogeneity and more than 10 studies that are not small, PMRM "
          "has low bias and MSE for τ² at any risk.",
          *_low(("PMRM",), **_EVERY_SETTING, sizes=NOT_SMALL, tau2=SOME, k=over(10)),
          control=instead(tau2=0.0)),
    unjudged("Section 9.3.4", "The bias in τ² and the share of zero estimates are comparable with "
             "those of Friede et al. (2017).", needs="the curves of Figures 2.1 and 2.2"),

    claim("Section 8.6.1", "With very rare events in small studies, MH and MHc are in general the "
          "least biased for the log RR, though CLMRM and MM come near zero at some k.",
          _level_with_best(SIZE_OF_RR_BIAS, MH, EXISTING.plus("CO1", *CO_VARIANTS, "PMRM"),
                           risk=VERY_RARE, sizes="small", solvers=AS_RUN),
          control=swap(MH, ORDINARY)),
    claim("Section 8.6.1", "With very rare events and some large studies, the existing estimators "
          "underestimate the log RR, and the GLMMs and MH overestimate it.",
          less(middle(RR_BIAS, EXISTING), 0, risk=VERY_RARE, sizes=WITH_LARGE),
          more(lowest(RR_BIAS, GLMMS + MH), 0, risk=VERY_RARE, sizes=WITH_LARGE),
          control=instead(risk="very_rare_down")),
    claim("Section 8.6.1", "With rare events in small studies, every existing estimator "
          "underestimates the log RR.",
          less(highest(RR_BIAS, EXISTING), 0, risk=RARE, sizes="small"),
          control=instead(risk="rare_down")),
    claim("Section 8.6.1", "With rare events, some large studies and no heterogeneity, the GLMMs "
          "and MH are less biased for the log RR than any existing estimator.",
          less(highest(SIZE_OF_RR_BIAS, GLMMS + MH), lowest(SIZE_OF_RR_BIAS, EXISTING),
               risk=RARE, sizes=WITH_LARGE, tau2=0.0),
          control=instead(tau2=1.0)),
    claim("Section 8.6.1", "With rare events, some large studies and heterogeneity, PMRM appears "
          "the least biased for the log RR.",
          _level_with_best(SIZE_OF_RR_BIAS, ("PMRM",), EXISTING.plus(*MH),
                           risk=RARE, sizes=WITH_LARGE, tau2=SOME),
          control=swap("PMRM", "DL")),
    claim("Section 8.6.1", "With rare events, some large studies and heterogeneity, MH "
          "overestimates the log RR the most.",
          more(of(RR_BIAS, "MH"), highest(RR_BIAS, EXISTING.plus(*GLMMS)),
               risk=RARE, sizes=WITH_LARGE, tau2=SOME),
          control=swap("MH", "CLMRM")),
    claim("Section 8.6.1", "When treatment lowers a very rare risk, the existing estimators always "
          "overestimate the log RR.",
          more(lowest(RR_BIAS, EXISTING), 0, 1, risk="very_rare_down", sizes=PLOTTED),
          control=instead(risk=VERY_RARE)),
    claim("Section 8.6.1", "When treatment lowers a rare risk and some studies are large, the "
          "GLMMs are less biased for the log RR than any existing estimator.",
          less(highest(SIZE_OF_RR_BIAS, GLMMS), lowest(SIZE_OF_RR_BIAS, EXISTING),
               risk="rare_down", sizes=WITH_LARGE),
          control=swap(GLMMS, ORDINARY)),
    claim("Section 8.6.1", "When treatment lowers the risk and some studies are large, MM "
          "overestimates the log RR by more than any existing estimator.",
          more(of(RR_BIAS, "MM"), highest(RR_BIAS, EXISTING), sizes=WITH_LARGE,
               risk=("very_rare_down", "rare_down", "common_down"), solvers=AS_RUN),
          control=swap("MM", "CLMRM")),

    claim("Section 8.6.2", "With very rare events and 20 or more small studies, MH and MHc have a "
          "lower MSE for the log RR than any existing estimator.",
          less(highest(RR_MSE, MH), lowest(RR_MSE, EXISTING),
               risk=VERY_RARE, sizes="small", k=over(10)),
          control=swap(MH, ORDINARY)),
    claim("Section 8.6.2", "With rare events and 10 or more small studies, PMRM has a lower MSE "
          "for the log RR than any existing estimator.",
          less(of(RR_MSE, "PMRM"), lowest(RR_MSE, EXISTING),
               risk=RARE, sizes="small", k=over(5), solvers=AS_RUN),
          control=swap("PMRM", "DL")),
    claim("Section 8.6.2", "With rare events and some large studies, MH's MSE grows with τ², to "
          "well above the other estimators'.",
          *(more(of(RR_MSE, "MH", tau2=1.0), mark, risk=RARE, sizes=WITH_LARGE)
            for mark in (of(RR_MSE, "MH", tau2=0.0), times(2, middle(RR_MSE, EXISTING, tau2=1.0)))),
          control=swap("MH", "PMRM")),
    claim("Section 8.6.2", "With no effect and some large studies, MM shows promise: it has the "
          "lowest MSE for the log RR.",
          less(of(RR_MSE, "MM"), lowest(RR_MSE, EXISTING.plus(*GLMMS, *MH)),
               risk="rare_null", sizes=WITH_LARGE, solvers=AS_RUN),
          control=instead(risk=RARE),
          note="The sentence says bias, but stands in the section on the MSE."),
    unjudged("Section 8.6.2", "With no effect and small studies, MH's MSE has an unusual peak as "
             "studies are added.", needs="the figure of section E.8, to tell what shape is meant"),
    claim("Section 8.6.2", "With common events and some large studies, MH has the lowest MSE for "
          "the log RR, whatever τ² is.",
          less(of(RR_MSE, "MH"), lowest(RR_MSE, EXISTING.plus(*GLMMS)),
               risk=COMMON, sizes=WITH_LARGE),
          control=instead(risk=RARE)),
    claim("Section 9.3.1", "With heterogeneity and more than 10 studies that are not small, PMRM "
          "has low bias and MSE for the log RR at any risk.",
          *_low(("PMRM",), (SIZE_OF_RR_BIAS, RR_MSE),
                **_EVERY_SETTING, sizes=NOT_SMALL, tau2=SOME, k=over(10)),
          control=swap("PMRM", "MH"), main=True),

    claim("Section 8.7.1", "With very rare events, medium studies and no heterogeneity, most "
          "estimators keep their coverage near 95%.",
          more(middle(COVERAGE, FREQUENTIST), NEAR_NOMINAL,
               risk=VERY_RARE, sizes="medium", tau2=0.0, interval="wald"),
          control=instead(tau2=1.0),
          note="The correction biases every two-stage estimate, so coverage falls to zero as "
               "studies are added. The thesis reports that fall for RB and CO1 alone, but their "
               "intervals are here almost those of DL: their lines may hide the others in "
               "Figure 8.11."),
    claim("Section 8.7.1", "With very rare events and heterogeneity, the existing estimators' "
          "coverage falls as studies are added.",
          more(minus(middle(COVERAGE, EXISTING, k=10), middle(COVERAGE, EXISTING, k=100)), SIMILAR,
               risk=VERY_RARE, sizes=COVERAGE_SIZES, tau2=SOME, interval="wald"),
          control=instead(risk=RARE, sizes="large")),
    claim("Section 8.7.1", "With very rare events and medium studies, no method's HKSJ interval "
          "ever reaches 95% coverage.",
          less(highest(COVERAGE, Group("all methods", THESIS_METHODS)), 0.95, 1,
               risk=VERY_RARE, sizes="medium", interval="hksj"),
          control=instead(interval="mkh")),
    claim("Section 8.7.1", "With very rare events, heterogeneity and more than 20 unbalanced "
          "studies, PMRM's coverage is near 95% and above every existing estimator's.",
          *(more(of(COVERAGE, "PMRM"), mark, risk=VERY_RARE, sizes="small_and_large",
                 tau2=SOME, k=over(20), interval="wald")
            for mark in (NEAR_NOMINAL, highest(COVERAGE, EXISTING))),
          control=swap("PMRM", "DL")),
    claim("Section 8.7.1", "With rare events, unbalanced sizes and heterogeneity, most existing "
          "estimators, but not RB, RB0 or HO, keep their coverage near 95%.",
          more(middle(COVERAGE, EXISTING.but("RB", "RB0", "HO")), NEAR_NOMINAL,
               risk=RARE, sizes="small_and_large", tau2=MODERATE_OR_MORE, interval=INTERVALS),
          control=instead(risk=VERY_RARE)),
    claim("Section 8.7.1", "With unbalanced sizes and no heterogeneity, the GLMMs and MH keep "
          "their coverage near 95%.",
          more(lowest(COVERAGE, GLMMS + MH), NEAR_NOMINAL,
               risk=SPARSE, sizes="small_and_large", tau2=0.0, interval="wald"),
          control=instead(tau2=1.0)),
    claim("Section 8.8", "With rare or very rare events, PMRM's coverage is always near 95%.",
          more(of(COVERAGE, "PMRM"), NEAR_NOMINAL, 1,
               risk=SPARSE, sizes=COVERAGE_SIZES, interval=INTERVALS),
          control=swap("PMRM", "DL"), main=True,
          note="These intervals borrow the corrected two-stage variances. PMRM's own is the "
               "interval named model."),
    claim("Section 9.3.5", "MH's coverage drops sharply as τ² grows.",
          more(minus(of(COVERAGE, "MH", tau2=0.0), of(COVERAGE, "MH", tau2=1.0)), SIMILAR,
               risk=SPARSE, sizes=COVERAGE_SIZES, interval="wald"),
          control=swap("MH", "PMRM")),
    claim("Section 9.3.5", "HKSJ intervals cover less often than the other three kinds.",
          *(less(middle(COVERAGE, EXISTING, interval="hksj"),
                 middle(COVERAGE, EXISTING, interval=other), risk=SPARSE, sizes=COVERAGE_SIZES)
            for other in NOT_HKSJ),
          control=swap("hksj", "mkh", "interval")),

    claim("Section 8.7.2", "With very rare events and more than 10 studies, most estimators have "
          "full power (the share of intervals with a half-width under 2), and MM has less.",
          *(check(quantity, 0.99, risk=VERY_RARE, sizes=COVERAGE_SIZES, k=over(10), interval="wald")
            for check, quantity in ((more, middle("power", EXISTING)), (less, of("power", "MM")))),
          control=swap("MM", "DL")),
    claim("Section 8.7.2", "HKSJ intervals have the lowest mean error of the four kinds.",
          *(less(middle("error_mean", EXISTING, interval="hksj"),
                 middle("error_mean", EXISTING, interval=other), risk=SPARSE, sizes=COVERAGE_SIZES)
            for other in NOT_HKSJ),
          control=swap("hksj", "mkh", "interval"),
          note="They are narrower than t and mKH intervals. With rare events and few studies, "
               "or much heterogeneity, Wald's are narrower still."),
)
# fmt: on
