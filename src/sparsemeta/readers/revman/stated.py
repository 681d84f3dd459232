"""What a RevMan file says of an analysis, beside its counts. None is what it does not say."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from sparsemeta.readers.problems import shorten

_TREATMENT = {"experimental", "treatment", "intervention"}
_CONTROL = {"control", "placebo", "comparator"}
_FAVOURS = {"favours", "favors", "favour", "favor", "better"}
_WORSE = {"worse", "harm", "harms", "harmful"}
# "More with the drug" says nothing of whether more is better.
_AMOUNTS = {"more", "fewer", "less", "higher", "lower", "increased", "decreased", "reduced"}


class Printed(NamedTuple):
    """A pooled result as the review prints it: ratios are not logs, and `i2` is a percentage."""

    estimate: float
    ci_low: float
    ci_high: float
    tau2: float | None = None
    q: float | None = None
    i2: float | None = None
    p_value: float | None = None
    pi_low: float | None = None
    pi_high: float | None = None
    rounding: float = 0.0  # by how much the estimate and its limits may have been rounded


class UnknownSetting(NamedTuple):
    """A setting with a value that we do not know."""

    heading: str
    value: str
    option: str  # ours that can stand in for it, such as `method`; blank if none does

    def __str__(self) -> str:
        return f"'{self.heading}' is '{shorten(self.value)}'"


class SubgroupTest(NamedTuple):
    q: float
    df: int
    p_value: float | None


@dataclass(frozen=True)
class Review:
    measure: str | None = None  # RR, OR or RD
    method: str | None = None  # MH, IV or Peto
    random: bool | None = None  # the model: random effects, or a fixed effect
    estimator: str | None = None  # of tau2: DL or REML
    interval: str | None = None  # wald or hksj
    shows_prediction: bool | None = None
    level: float | None = None  # of the pooled results' intervals, such as 0.95
    swapped: bool | None = None  # the review's effects are those of not having the event
    has_total: bool | None = None
    arms: tuple[str, str] | None = None  # treatment, control
    favours: tuple[str, str] | None = None  # the labels on the left and right of the plot
    overall: Printed | None = None
    subgroups: Mapping[str, Printed] = field(default_factory=dict)
    subgroup_test: SubgroupTest | None = None
    unknown: tuple[UnknownSetting, ...] = ()
    unread: tuple[str, ...] = ()  # the headings of filled columns that are new to us

    @property
    def is_event_good(self) -> bool:
        """Whether the plot's labels say that more events favour the treatment."""
        if not self.favours:
            return False
        treatment, control = set(_TREATMENT), set(_CONTROL)
        if self.arms:
            named, other = map(_words, self.arms)
            treatment, control = (treatment - other) | named, (control - named) | other

        def lean(label: str) -> int:
            """1 if it speaks for the treatment, and -1 if for the control."""
            words = _words(label)
            if words & _AMOUNTS and not words & _FAVOURS:
                return 0
            side = len(words & (treatment - control)) - len(words & (control - treatment))
            sign = (side > 0) - (side < 0)
            return -sign if words & _WORSE and not words & _FAVOURS else sign

        left, right = map(lean, self.favours)
        return right > left


def _words(label: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", label.casefold()))
