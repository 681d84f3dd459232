"""One set of trials analysed as requested. Each part is computed when first needed."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from sparsemeta.analysis.answers import Answer
from sparsemeta.analysis.common_effect import common_effect_methods, pointing_as_the_data
from sparsemeta.analysis.comparison import default_methods, usual_lead
from sparsemeta.analysis.estimates import Estimate, estimates_of
from sparsemeta.analysis.heterogeneity import Heterogeneity, QTest, peto_q
from sparsemeta.analysis.recommendation import Recommendation, recommend
from sparsemeta.analysis.request import Request
from sparsemeta.analysis.sparsity import Sparsity
from sparsemeta.analysis.weights import Weights, weights_of
from sparsemeta.core.arrays import BoolArray, FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.core.measures import Measure
from sparsemeta.estimators.promptly import fit_promptly
from sparsemeta.estimators.registry import Method, lookup
from sparsemeta.readers.trials import TrialSet

_ABOUT_MH = lookup("MH-DL")  # its Q measures from the Mantel-Haenszel estimate
_CELLS_AT_ONCE = 250_000  # bounds the memory of leave-one-out, which has k(k - 1) tables


class MetaAnalysis:
    def __init__(self, trials: TrialSet, request: Request) -> None:
        self.trials, self.request = trials, request
        self.batch = Batch(trials.tables, request.options)
        self._fits: dict[Method, Fit] = {}

    @property
    def measure(self) -> Measure:
        return self.request.options.effect

    @property
    def is_lone(self) -> bool:
        return bool(self.batch.kept_counts.sum() == 1)

    def fit_of(self, method: Method) -> Fit:
        if method not in self._fits:
            self._fits[method] = fit_promptly(method, self.batch)
        return self._fits[method]

    @cached_property
    def methods(self) -> tuple[Method, ...]:
        """Those named; or the default comparison, with Table 9.1's choice."""
        if not self.request.is_default:
            return self.request.methods
        methods = default_methods(self.batch)
        if name := self.recommendation.method:
            methods.append(lookup(name))
        return tuple(dict.fromkeys(methods))

    @cached_property
    def estimates(self) -> list[Estimate]:
        return [estimate for method in self.methods for estimate in self.estimates_by(method)]

    def estimates_by(self, method: Method) -> list[Estimate]:
        intervals = self.request.intervals_of(method)
        fit = self.fit_of(method)
        return next(estimates_of(method, self.batch, fit, self.heterogeneity, intervals))

    @cached_property
    def lead(self) -> Method:
        """The first method that has an estimate; of `all`, the default comparison's first."""
        usual = default_methods(self.batch) if self.request.asks_both else []
        candidates = usual or self.request.methods
        fitted = (m for m in candidates if not math.isnan(self.fit_of(m).estimate[0]))
        return next(fitted, candidates[0])

    @cached_property
    def leading(self) -> Estimate:
        return self.estimates_by(self.lead)[0]

    def answer_by(self, method: Method) -> Answer:
        return Answer(method, self.estimates_by(method)[0], self)

    @cached_property
    def common_answer(self) -> Answer:
        """The common effect, with no prior and no continuity correction."""
        batch = self.batch
        usual, other = common_effect_methods(batch)
        answer = self.uncorrected(usual).answer_by(usual)
        if not (answer.estimate.ci_low < answer.estimate.ci_high or batch.has_no_contrast[0]):
            answer = self.uncorrected(other).answer_by(other)
        return replace(answer, estimate=pointing_as_the_data(answer.estimate))

    @cached_property
    def mean_answer(self) -> Answer:
        """The mean effect across settings, by the first of the default methods that gives one."""
        if self.is_lone:
            reason = "one trial cannot show how the effect varies across settings"
        elif self.batch.has_no_contrast[0]:
            reason = "every trial has no events, or only events"
        else:
            methods = (method for method in default_methods(self.batch) if method.heterogeneity)
            for answer in map(self.answer_by, methods):
                if not math.isnan(answer.estimate.estimate):
                    return answer
            reason = "no random-effects method gives an estimate"
        method, options = usual_lead(self.measure), self.request.options
        return Answer(method, Estimate.lacking(method, options, self.sparsity.k, reason), self)

    @property
    def these_trials(self) -> Estimate:
        return self.common_answer.estimate

    @property
    def across_settings(self) -> Estimate:
        return self.mean_answer.estimate

    @cached_property
    def answers(self) -> list[Answer]:
        """To both questions; or that of the method which was named to lead."""
        if self.request.asks_both:
            return [self.common_answer, self.mean_answer]
        return [self.answer_by(self.lead)]

    @property
    def estimated_answers(self) -> list[Answer]:
        return [answer for answer in self.answers if not math.isnan(answer.estimate.estimate)]

    @property
    def shown_answers(self) -> list[Answer]:
        """Those with an estimate; if none has, the first stands for them."""
        return self.estimated_answers or self.answers[:1]

    def uncorrected(self, method: Method) -> "MetaAnalysis":
        """By a method on the counts, with its own interval, whatever the convention."""
        request = self.request.only(method, convention="standard", correction="constant")
        return MetaAnalysis(self.trials, replace(request, intervals=()))

    def q_test(self, method: Method) -> QTest | None:
        """The test of heterogeneity that RevMan prints with the method, in its convention."""
        follows = self.request.options.follows_revman
        if follows and method.weights == "peto":
            return peto_q(self.batch.tables)
        if not self.heterogeneity.df[0] > 0:
            return None
        df = int(self.heterogeneity.df[0])
        if method.name == _ABOUT_MH.name or (follows and method.weights == "mantel-haenszel"):
            fit = self.fit_of(_ABOUT_MH)
            if not fit.failed[0]:
                return QTest(float(fit["q"][0]), df, "Mantel-Haenszel")
        return QTest(float(self.heterogeneity.q[0]), df)

    def weights(self, method: Method) -> Weights:
        return weights_of(method, self.batch, self.fit_of(method))

    def part(self, chosen: Sequence[int], *methods: Method) -> "MetaAnalysis":
        """Some of the trials. Where they have no events, no prior stands in for them."""
        needing_events = (replace(method, needs_events=True) for method in methods)
        return MetaAnalysis(subset(self.trials, chosen), self.request.only(*needing_events))

    @cached_property
    def normal_model(self) -> Method | None:
        """The first fitted two-stage random-effects method, to which the diagnostics apply."""
        suited = (m for m in self.methods if m.uses_correction and m.heterogeneity == "tau2")
        return next((method for method in suited if not self.fit_of(method).failed[0]), None)

    @cached_property
    def heterogeneity(self) -> Heterogeneity:
        return Heterogeneity.of(self.batch)

    @cached_property
    def trial_effects(self) -> FloatArray:
        """Each trial's effect and Wald limits, as three rows; NaN where it has none."""
        batch, options = self.batch, self.request.options
        shown = batch.kept_effects[0] & ~(batch.has_no_contrast[0] & self.measure.is_ratio)
        y, v = (np.where(shown, values[0], np.nan) for values in (batch.effects.y, batch.effects.v))
        half_width = ndtri((1 + options.level) / 2) * np.sqrt(v)
        return np.array([y, y - half_width, y + half_width])

    @cached_property
    def is_corrected(self) -> BoolArray:
        """The trials whose own effect has a continuity correction."""
        counts, corrected = self.batch.tables.columns, self.batch.corrected.columns
        return (np.array(counts) != np.array(corrected)).any(axis=(0, 1))

    @cached_property
    def sparsity(self) -> Sparsity:
        return Sparsity.of(self.trials.tables)

    @cached_property
    def recommendation(self) -> Recommendation:
        return recommend(self.batch, self.fit_of)

    def leave_one_out(self, method: Method) -> list[list[Estimate]]:
        """For each trial in turn, the method's estimates without it."""
        tables, intervals = self.trials.tables, self.request.intervals_of(method)
        k, found = tables.k, []
        for omitted in np.array_split(np.arange(k), 1 + k * k // _CELLS_AT_ONCE) if k > 1 else ():
            others = np.arange(k - 1) + (np.arange(k - 1) >= omitted[:, None])
            rest = tables.map(lambda column, others=others: column[0, others])  # type: ignore[misc]
            batch = Batch(rest, self.request.options)
            fit = fit_promptly(method, batch)
            found += list(estimates_of(method, batch, fit, Heterogeneity.of(batch), intervals))
        return found


def subset(trials: TrialSet, chosen: Sequence[int]) -> TrialSet:
    return replace(
        trials,
        names=tuple(trials.names[i] for i in chosen),
        tables=trials.tables.map(lambda column: column[:, list(chosen)]),
        rows=tuple(trials.rows[i] for i in chosen) if trials.rows else (),
        printed=None,
    )
