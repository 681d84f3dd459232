"""What a report is to show."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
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

    @property
    def has_details(self) -> bool:
        return self.details or self.is_document

    def shows(self, table: str, outcome: Outcome) -> bool:
        if table in self.tables:
            return True
        if table == "asymmetry":
            return min(test.k for test in outcome.asymmetry) >= ENOUGH_TRIALS
        return self.is_document
