"""Each subgroup fitted on its own, and the test of whether their effects differ."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sparsemeta.analysis.answers import Answer
from sparsemeta.analysis.columns import labels_in
from sparsemeta.analysis.estimates import Estimate
from sparsemeta.analysis.heterogeneity import QTest
from sparsemeta.analysis.meta_analysis import MetaAnalysis
from sparsemeta.estimators.registry import Method, lookup
from sparsemeta.readers.problems import InputError, listing

NOT_GIVEN = "(not given)"
_MOST_SUBGROUPS = 100
# A prior on the effect shrinks subgroups unequally, which spoils any test of their difference.
# `benchmarks/subgroup_halves.py` checks the test that stands in.
_STAND_IN = lookup("REML")


@dataclass(frozen=True)
class Subgroups:
    whole: MetaAnalysis
    column: str
    members: dict[str, list[int]]  # each subgroup's places among the trials
    analyses: dict[str, MetaAnalysis]

    @classmethod
    def of(cls, whole: MetaAnalysis) -> "Subgroups | None":
        """Those of the column that was named, or else a RevMan analysis's own."""
        trials, column = whole.trials, whole.request.extras.subgroup
        labels = labels_in(trials, column) if column else trials.subgroups or ()
        members = defaultdict(list)
        for place, label in enumerate(labels):
            members[label or NOT_GIVEN].append(place)
        if not column and len(members) < 2:
            return None
        if len(members) > _MOST_SUBGROUPS:
            raise InputError(
                f"{trials.source}: {len(members):,} subgroups are over the limit of "
                f"{_MOST_SUBGROUPS}. For a column of numbers, try --moderator."
            )
        # A subgroup of one trial shows that trial's own effect, and not a prior's view of it.
        methods = [replace(method, fits_one_trial=False) for method in whole.methods]
        parts = {name: whole.part(places, *methods) for name, places in members.items()}
        return cls(whole, column or "subgroup", dict(members), parts)

    @cached_property
    def answers(self) -> dict[str, list[Answer]]:
        """Each subgroup's, to the same questions as the whole's."""
        return {name: self._answers_of(part) for name, part in self.analyses.items()}

    def _answers_of(self, part: MetaAnalysis) -> list[Answer]:
        lead = part.answer_by(part.request.methods[self.whole.methods.index(self.whole.lead)])
        is_lacking = math.isnan(lead.estimate.estimate)
        if not self.whole.request.asks_both:
            return [part.common_answer if is_lacking and part.is_lone else lead]
        if part.is_lone or is_lacking or part.batch.has_no_contrast[0]:
            return [part.common_answer]
        return [part.common_answer, lead]

    def tested_by(self, method: str) -> Method:
        """The method itself, unless it has a prior on the effect."""
        own = next(each for each in self.whole.methods if each.name == method)
        return _STAND_IN if own.has_effect_prior else replace(own, fits_one_trial=False)

    def between(self, overall: Estimate) -> tuple[QTest | None, list[str]]:
        """Cochran's Q of the subgroups' estimates, given their own standard errors; and notes."""
        method = self.tested_by(overall.method)
        named = {
            name: part.estimates_by(replace(method, needs_events=True))
            for name, part in self.analyses.items()
            if name != NOT_GIVEN
        }
        usable = {}
        for name, estimates in named.items():
            e = next((e for e in estimates if e.interval == overall.interval), estimates[0])
            if math.isfinite(e.estimate + e.se) and e.se > 0:
                usable[name] = e
        if len(usable) < 2:
            return None, ["no subgroup test, as fewer than two subgroups have an estimate"]
        y, w = np.array([(e.estimate, e.se**-2) for e in usable.values()]).T
        q, df = float(w @ (y - np.average(y, weights=w)) ** 2), len(y) - 1
        notes = []
        if method.name != overall.method:
            notes.append(f"the subgroup test is {method.name}'s, as no prior may enter it")
        if lost := listing((name for name in named if name not in usable), 5):
            notes.append(f"the subgroup test leaves out {lost}, for want of an estimate")
        return QTest(q, df), notes

    def warnings(self) -> Iterator[str]:
        parts = {name: part for name, part in self.analyses.items() if name != NOT_GIVEN}
        if unplaced := self.analyses.get(NOT_GIVEN):
            yield (
                f"'{self.column}' is missing for {listing(unplaced.trials.names, 5)}. Those trials "
                f"count in the overall result and are shown as {NOT_GIVEN}, but are not in the "
                "subgroup test."
            )
        if len(parts) < 2:
            yield f"'{self.column}' does not vary, so there are no subgroups to compare."
        for name, part in parts.items():
            tables, is_ratio = part.batch.tables, part.measure.is_ratio
            if tables.double_zero.all():
                fate = "says nothing of a ratio" if is_ratio else "only bounds the difference"
                yield f"Subgroup '{name}' has no events, so it {fate}."
            elif tables.k == 1:
                yield f"Subgroup '{name}' has one trial, so it shows that trial's own effect."
            elif is_ratio and not (tables.ai.any() and tables.ci.any()):
                yield (
                    f"Subgroup '{name}' has events in one arm only, so the size of its ratio, and "
                    "the subgroup test, rest on a correction, a prior or an approximation."
                )
