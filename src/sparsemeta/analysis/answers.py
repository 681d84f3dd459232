"""The two questions that a meta-analysis is asked, and the estimate that answers each."""

from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING

from sparsemeta.analysis.estimates import Estimate
from sparsemeta.estimators.registry import Method

if TYPE_CHECKING:
    from sparsemeta.analysis.meta_analysis import MetaAnalysis


class Question(StrEnum):
    THESE_TRIALS = "these_trials"
    ACROSS_SETTINGS = "across_settings"

    @classmethod
    def answered_by(cls, method: Method) -> "Question":
        return cls.ACROSS_SETTINGS if method.heterogeneity else cls.THESE_TRIALS


@dataclass(frozen=True)
class Answer:
    method: Method
    estimate: Estimate
    analysis: "MetaAnalysis"  # the trials, and the options under which the method was fitted

    @property
    def question(self) -> Question:
        return Question.answered_by(self.method)
