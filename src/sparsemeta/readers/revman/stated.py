"""What a RevMan file says of an analysis, beside its counts. None is what it does not say."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple


class Printed(NamedTuple):
    """A pooled result as the review prints it: ratios are not logs, and `i2` is a percentage."""

    estimate: float
    ci_low: float
    ci_high: float
    tau2: float | None = None
    q: float | None = None
    i2: float | None = None
    p_value: float | None = None


class SubgroupTest(NamedTuple):
    q: float
    df: int
    p_value: float | None


@dataclass(frozen=True)
class Review:
    measure: str | None = None  # RR, OR or RD
    method: str | None = None  # MH, IV or Peto
    random: bool | None = None  # the model: random effects, or a fixed effect
    level: float | None = None  # of the pooled results' intervals, such as 0.95
    swapped: bool | None = None  # the review's effects are those of not having the event
    has_total: bool | None = None
    arms: tuple[str, str] | None = None  # treatment, control
    favours: tuple[str, str] | None = None  # the labels on the left and right of the plot
    overall: Printed | None = None
    subgroups: Mapping[str, Printed] = field(default_factory=dict)
    subgroup_test: SubgroupTest | None = None
