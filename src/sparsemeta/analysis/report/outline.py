"""What follows an outcome's answer and warnings, and in what order."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sparsemeta.analysis.outcome import Outcome
from sparsemeta.analysis.report import explorations, summary
from sparsemeta.analysis.report.beside_review import review_section
from sparsemeta.analysis.report.findings import findings_section
from sparsemeta.analysis.report.scope import Scope
from sparsemeta.analysis.report.sections import Section
from sparsemeta.analysis.report.trials_table import trials_section

MOST_TRIALS = 500  # for the parts of a report that draw every trial, or refit for each


@dataclass(frozen=True)
class Part:
    section: Section
    plot: str = ""  # the kind that goes with it, where there are plots


def main_parts(outcome: Outcome, scope: Scope) -> Iterator[Part]:
    if "answer" in scope.tables:
        yield Part(summary.answers_section(outcome))
    if outcome.estimated_answers:
        yield Part(findings_section([outcome]))
    if scope.drawing and outcome.trials.tables.k <= MOST_TRIALS:
        yield Part(Section("Forest plot"), "forest")
    elif scope.drawing:
        cause = f"Above {MOST_TRIALS} trials the report has no forest plot and no refits."
        yield Part(Section("Forest plot", [cause]))
    if len(outcome.estimates) > 1:
        yield Part(summary.estimates_section(outcome, "Comparison of methods"), "methods")
    else:
        yield Part(summary.estimates_section(outcome, "Estimate"))
    if section := review_section(outcome):
        yield Part(section)
    if outcome.subgroups:
        yield Part(explorations.subgroups_section(outcome, outcome.subgroups))
    if outcome.moderators:
        has_line = any(each.found for each in outcome.regressions.values())
        yield Part(explorations.regression_section(outcome), "bubble" if has_line else "")
    if section := summary.heterogeneity_section(outcome):
        yield Part(section)
    if scope.shows("asymmetry", outcome):
        in_full = scope.is_document or "asymmetry" in scope.tables
        section = explorations.asymmetry_section(outcome, in_full=in_full)
        yield Part(section, "funnel" if has_funnel(outcome) else "")
    if scope.shows("sensitivity", outcome):
        yield Part(explorations.sensitivity_section(outcome))
    if "priors" in scope.tables or (scope.shows("priors", outcome) and outcome.priors):
        yield Part(explorations.priors_section(outcome))


def detail_parts(outcome: Outcome, scope: Scope) -> Iterator[Part]:
    k = outcome.trials.tables.k
    if scope.has_details and (section := summary.further_intervals_section(outcome)):
        yield Part(section)
    if scope.draws("cumulative") and 1 < k <= MOST_TRIALS:
        section = explorations.cumulative_section(outcome)
        yield Part(Section(section.title, section.paragraphs), "cumulative")
    elif "cumulative" in scope.tables and not scope.is_document:
        yield Part(explorations.cumulative_section(outcome))
    if scope.drawing:
        yield Part(Section("L'Abbé plot"), "labbe")
    if scope.drawing and 2 < k <= MOST_TRIALS and not math.isnan(outcome.leading.estimate):
        yield Part(summary.leave_one_out_section(outcome, outcome.lead))
    if scope.shows("weights", outcome):
        yield Part(trials_section(outcome, with_diagnostics=k <= MOST_TRIALS))
    if scope.has_details:
        yield Part(summary.sparsity_section(outcome))
        yield Part(summary.recommendation_section(outcome))
    for method in outcome.methods if scope.leave_one_out else ():
        yield Part(summary.leave_one_out_section(outcome, method))


def has_funnel(outcome: Outcome) -> bool:
    return bool(np.isfinite(outcome.trial_effects[0]).sum() >= 3)
