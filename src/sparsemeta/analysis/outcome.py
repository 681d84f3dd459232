"""One outcome of a review: its meta-analysis, and all that is asked of it besides."""

from collections.abc import Sequence
from functools import cached_property

from sparsemeta.analysis.absolute import AbsoluteEffect
from sparsemeta.analysis.agreement import SizeConflict, Tally, size_warning
from sparsemeta.analysis.cautions import data_warnings, interval_warnings
from sparsemeta.analysis.certainty import certainty_of
from sparsemeta.analysis.columns import Column, headings_in
from sparsemeta.analysis.estimates import Estimate
from sparsemeta.analysis.forest_choices import ForestChoices
from sparsemeta.analysis.meta_analysis import MetaAnalysis
from sparsemeta.analysis.moderators import (
    MetaRegression,
    moderator_warnings,
    regress,
    regression_methods,
)
from sparsemeta.analysis.other_priors import (
    prior_warnings,
    under_other_priors,
    unused_prior_warning,
)
from sparsemeta.analysis.ratio_diagnostics import risk_warning, truncation_probabilities
from sparsemeta.analysis.request import Request
from sparsemeta.analysis.revman_cautions import narrow_hksj_warnings
from sparsemeta.analysis.risk_of_bias import RiskOfBias
from sparsemeta.analysis.sensitivity import (
    SensitivityFit,
    cumulative,
    order_of_entry,
    variants,
    without_high_risk,
)
from sparsemeta.analysis.small_studies import AsymmetryTest, asymmetry_tests
from sparsemeta.analysis.subgroups import Subgroups
from sparsemeta.estimators.registry import Method
from sparsemeta.readers.trials import TrialSet
from sparsemeta.readers.unused_columns import UnequalFollowUp

GENERIC_ARMS = ("treatment", "control")


class Outcome(MetaAnalysis):
    """Raises InputError at once for a column that cannot be used."""

    def __init__(self, trials: TrialSet, request: Request) -> None:
        super().__init__(trials, request.following(trials.review, trials.source))
        self._asked, extras = request, request.extras
        columns = (Column.of(trials, name) for name in headings_in(trials, extras.moderator))
        self.moderators = list({column.name: column for column in columns}.values())
        self.order = order_of_entry(self)
        self.subgroups = Subgroups.of(self)
        self.risk_of_bias = RiskOfBias.of(trials, extras.risk_of_bias)
        self.certainty = certainty_of(trials, extras.certainty)
        self.forest = ForestChoices.of(self)

    @cached_property
    def methods(self) -> tuple[Method, ...]:
        methods = super().methods
        if self.moderators and self._asked.is_default:
            methods += tuple(regression_methods(self.request.options.measure))
        return tuple(dict.fromkeys(methods))

    @cached_property
    def tally(self) -> Tally:
        return Tally.of(self)

    @cached_property
    def size_conflict(self) -> SizeConflict | None:
        return SizeConflict.of(self)

    @property
    def objections(self) -> list[str]:
        """The warnings that must come before any result, as the comparison itself is unfair."""
        return [text for text in self.trials.cautions if isinstance(text, UnequalFollowUp)]

    @cached_property
    def answer_warnings(self) -> list[str]:
        """Those that bear on the answers themselves. They need no other method to be fitted."""
        found = list(data_warnings(self.trials, self.batch))
        found += interval_warnings(
            self.batch, self.lead, self.leading.interval_kind, self.request.intervals
        )
        found += narrow_hksj_warnings(self.leading, self.trials.review, self.request.options.level)
        if self.size_conflict:
            found.append(size_warning(self.size_conflict))
        found += prior_warnings(self)
        if unused := unused_prior_warning(self):
            found.append(unused)
        return found

    @cached_property
    def warnings(self) -> list[str]:
        found = list(self.answer_warnings)
        if method := self.normal_model:
            chances = truncation_probabilities(method, self.batch, self.fit_of(method))
            if warning := risk_warning(chances[0]):
                found.append(f"{method.name}: {warning}")
        found += self.risk_of_bias.warnings
        found += self.subgroups.warnings() if self.subgroups else ()
        if self.moderators:
            regressions = list(self.regressions.values())
            found += moderator_warnings(self.trials, self.moderators, regressions)
        return found

    @cached_property
    def regressions(self) -> dict[str, MetaRegression]:
        methods = self.methods if self.moderators else ()
        return {method.name: regress(method, self.batch, self.moderators) for method in methods}

    @cached_property
    def asymmetry(self) -> list[AsymmetryTest]:
        return asymmetry_tests(self.batch)

    @cached_property
    def cumulative(self) -> list[tuple[str, Estimate]]:
        return cumulative(self, self.order)

    @cached_property
    def variants(self) -> list[SensitivityFit]:
        return [*variants(self), *without_high_risk(self, self.risk_of_bias.at_high_risk)]

    @cached_property
    def priors(self) -> dict[str, Estimate]:
        return under_other_priors(self)

    def absolute(self, estimate: Estimate, part: MetaAnalysis | None = None) -> AbsoluteEffect:
        """At the risk that was given, or else that of all controls, or of a subgroup's."""
        counts = (part or self).sparsity
        observed = counts.control_events / counts.control_total
        return AbsoluteEffect.of(estimate, self.request.extras.baseline_risk or observed)

    @property
    def name(self) -> str:
        """Its group, or the title that was given, or the review's name for it; else blank."""
        trials, title = self.trials, self.request.extras.title
        if trials.by or title:
            return trials.group if trials.by else title or ""
        return trials.column("analysis", blanks=True)[0] if trials.review else ""

    @property
    def arms(self) -> tuple[str, str]:
        """Treatment and control. Codes such as 1 and 0 are no names."""
        extras, own = self.request.extras, self.trials.arms
        if not (own and all(any(map(str.isalpha, name)) for name in own)):
            own = GENERIC_ARMS
        named = extras.treatment_name or own[0], extras.control_name or own[1]
        return named if named[0].casefold() != named[1].casefold() else GENERIC_ARMS

    @property
    def is_event_good(self) -> bool:
        """As the user says; else as the review's plot is labelled; else events are bad."""
        review, said = self.trials.review, self.request.extras.event
        return review.is_event_good if review and not said else said == "good"

    @property
    def favours(self) -> tuple[str, str]:
        """The labels for the left and right of a forest plot."""
        extras = self.request.extras
        if self.trials.favours and not (
            extras.event or extras.treatment_name or extras.control_name
        ):
            return self.trials.favours
        left, right = self.arms[::-1] if self.is_event_good else self.arms
        return f"Favours {left}", f"Favours {right}"


def shared_arms(outcomes: Sequence[Outcome]) -> tuple[str, str]:
    arms = {each.arms for each in outcomes}
    return arms.pop() if len(arms) == 1 else GENERIC_ARMS
