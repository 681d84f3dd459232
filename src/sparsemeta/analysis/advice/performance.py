"""How one method did on simulated trials, and whether that earns trust."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.fit import Fit
from sparsemeta.core.intervals import limits
from sparsemeta.simulation.answers import Answers, stacked
from sparsemeta.simulation.metric_table import BY_NAME, columns_of
from sparsemeta.simulation.metrics import summarise
from sparsemeta.simulation.summaries import Summary, mean, median

TRUSTED, BORDERLINE, NOT_TRUSTED = "trusted", "borderline", "not trusted"
MOST_FAILURES = 0.05
MOST_BIAS = 0.5  # in standard deviations of the estimate
_MISS_ALLOWANCE = 1.6  # a 95% interval may miss 8% of the time
_Z = 2.0
_COLUMNS = columns_of("advise")


def least_coverage(level: float) -> float:
    return max(1 - _MISS_ALLOWANCE * (1 - level), level / 2)


class Shortfall(NamedTuple):
    fault: str
    is_clear: bool  # beyond Monte Carlo error


@dataclass(frozen=True)
class TrackRecord:
    """Summaries have a value for each scenario. Only `failed` and the scores count failed fits."""

    method: str
    interval: str
    level: float
    bias: Summary
    coverage: Summary
    failed: Summary
    width: Summary  # the median, since a few intervals can be enormous
    spread: FloatArray  # the standard deviation of the estimate
    scores: FloatArray = field(repr=False)  # the interval score, as (scenarios, replicates)

    @classmethod
    def of(
        cls, method: str, interval: str, level: float, fits: Sequence[Fit], thetas: Sequence[float]
    ) -> "TrackRecord":
        """From the method's fits in each scenario. One without an interval counts as failed."""
        low, high = np.array([limits(fit, interval, level) for fit in fits]).swapaxes(0, 1)
        failed = np.array([fit.failed for fit in fits]) | np.isnan(low) | np.isnan(high)
        answers = Answers(
            stacked(fits, "estimate", failed),
            np.array(thetas)[:, None],
            failed,
            low=np.where(failed, np.nan, low),
            high=np.where(failed, np.nan, high),
            level=level,
        )
        return cls(
            method,
            interval,
            level,
            bias=summarise(_COLUMNS["bias"], answers),
            coverage=summarise(_COLUMNS["coverage"], answers),
            failed=summarise(_COLUMNS["failed"], answers),
            width=summarise(_COLUMNS["width"], answers),
            spread=summarise(BY_NAME["empirical_se"], answers).value,
            scores=_COLUMNS["score"].formula(answers),
        )

    @property
    def shortfalls(self) -> list[Shortfall]:
        """The standards that some scenario misses."""
        excesses = {
            "fails": (self.failed.value - MOST_FAILURES, self.failed.mcse),
            "undercovers": (least_coverage(self.level) - self.coverage.value, self.coverage.mcse),
            "biased": (np.abs(self.bias.value) - MOST_BIAS * self.spread, self.bias.mcse),
        }
        return [
            Shortfall(fault, bool((excess > _Z * mcse + 1e-12).any()))
            for fault, (excess, mcse) in excesses.items()
            if (excess > 1e-12).any()
        ]

    @property
    def verdict(self) -> str:
        if any(shortfall.is_clear for shortfall in self.shortfalls):
            return NOT_TRUSTED
        return BORDERLINE if self.shortfalls else TRUSTED

    @property
    def faults(self) -> list[str]:
        """The shortfalls that decide the verdict."""
        clear = [shortfall.fault for shortfall in self.shortfalls if shortfall.is_clear]
        return clear or [shortfall.fault for shortfall in self.shortfalls]

    @property
    def success(self) -> float:
        """The lowest share of all data sets that get an interval which covers."""
        return float(np.min(np.nan_to_num(self.coverage.value) * (1 - self.failed.value)))

    @property
    def typical_width(self) -> float:
        return float(median(self.width.value[None, :]).value[0])

    @property
    def score(self) -> Summary:
        return mean(self.scores)

    @property
    def covers(self) -> bool:
        """Whether in every scenario it has intervals, which don't clearly undercover."""
        return bool(self.coverage.n.all()) and Shortfall("undercovers", True) not in self.shortfalls

    @property
    def rank(self) -> tuple[bool, float]:
        """Sorts those that cover first, and then by the interval score."""
        return not self.covers, float(self.scores.mean())

    def ties_with(self, other: "TrackRecord") -> bool:
        """Whether their scores, on the same data sets, are within Monte Carlo error."""
        gap, mcse = over_scenarios(self.scores - other.scores)
        return abs(gap) <= _Z * mcse


def over_scenarios(values: FloatArray) -> tuple[float, float]:
    """The mean of (scenarios, replicates), and its Monte Carlo error."""
    each = mean(values)
    return float(each.value.mean()), float(np.linalg.norm(each.mcse) / len(each.mcse))
