"""What a report is to show."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from sparsemeta.analysis.outcome import Outcome
from sparsemeta.analysis.small_studies import ENOUGH_TRIALS

if TYPE_CHECKING:
    from sparsemeta.analysis.report.plots import Drawing


@dataclass(frozen=True)
class Scope:
    tables: Collection[str] = ()  # the further tables that were asked for by name
    details: bool = False
    leave_one_out: bool = False
    is_document: bool = False  # it then has the details, the further tables and the methods
    drawing: Drawing | None = None  # None for no plots
    advise: bool = False
    is_page: bool = False  # which can fold away what is not wanted at first
    is_brief: bool = False  # several outcomes are given only at a glance

    def of(self, outcomes: Sequence[Outcome]) -> Scope:
        """Several outcomes are brief unless something is asked that their one table can't show."""
        request = outcomes[0].request
        asks_for_more = (
            self.details
            or self.leave_one_out
            or self.advise
            or set(self.tables) - {"outcomes"}
            or (self.drawing and (self.drawing.diamonds or request.extras.is_about_trials))
            or request.extras.subgroup
            or request.extras.moderator
            or request.is_all
            or len(request.names) > 1
            or len(request.intervals) > 1
            or (request.options.follows_revman and outcomes[0].trials.review)
        )
        return replace(self, is_brief=len(outcomes) > 1 and not asks_for_more)

    @property
    def has_chapters(self) -> bool:
        return self.is_page or not self.is_brief

    def draws(self, kind: str) -> bool:
        """Of each outcome's plots, a brief page has only the forest, as plots take the time."""
        return self.drawing is not None and (kind == "forest" or not self.is_brief)

    @property
    def has_details(self) -> bool:
        return self.details or self.is_document

    def shows(self, table: str, outcome: Outcome) -> bool:
        if not self.has_chapters or (self.is_brief and table == "priors"):  # a fit for each prior
            return False
        if table in self.tables:
            return True
        if table == "asymmetry":
            return min(test.k for test in outcome.asymmetry) >= ENOUGH_TRIALS
        return self.is_document
