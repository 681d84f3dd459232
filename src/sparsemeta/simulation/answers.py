"""What methods made of the same replicates, as the arrays that the metrics' formulas read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.special import ndtri, stdtrit

from sparsemeta.core.arrays import BoolArray, FloatArray
from sparsemeta.core.fit import Fit
from sparsemeta.simulation.interval_score import BOUND, interval_score
from sparsemeta.simulation.summaries import mean


@dataclass
class Answers:
    """Arrays are (series, replicates), and NaN where a fit failed. `true` broadcasts to that."""

    estimate: FloatArray
    true: float | FloatArray
    failed: BoolArray
    low: FloatArray = None  # type: ignore[assignment]  # a metric's `needs` guards these four
    high: FloatArray = None  # type: ignore[assignment]
    se: FloatArray = None  # type: ignore[assignment]
    ideal_width: FloatArray = None  # type: ignore[assignment]
    level: float = 0.95
    bound: float = BOUND

    @cached_property
    def error(self) -> FloatArray:
        return self.estimate - self.true

    @cached_property
    def squared_error(self) -> FloatArray:
        return np.square(self.error)

    @property
    def bias(self) -> FloatArray:
        return mean(self.error).value[:, None]

    @cached_property
    def width(self) -> FloatArray:
        with np.errstate(invalid="ignore"):
            return self.high - self.low

    @cached_property
    def relative_width(self) -> FloatArray:
        return self.width / self.ideal_width

    @cached_property
    def covered(self) -> BoolArray:
        return self.holds(self.true)

    @property
    def interval_score(self) -> FloatArray:
        return interval_score(self.low, self.high, self.true, self.level, self.bound)

    def holds(self, value: float | FloatArray) -> BoolArray:
        return (self.low <= value) & (value <= self.high)

    def bounded(self, effect: FloatArray) -> FloatArray:
        return np.clip(effect, -self.bound, self.bound)


def stacked(fits: Sequence[Fit], field: str, failed: BoolArray) -> FloatArray:
    values = np.array([fit[field] for fit in fits], dtype=np.float64)
    values.put(np.flatnonzero(failed), np.nan)
    return values


def intervals_of(
    fits: Sequence[Fit], failed: BoolArray, intervals: Sequence[str], level: float
) -> Iterator[tuple[FloatArray, FloatArray, FloatArray]]:
    """The standard errors and limits of each interval: `intervals.limits` for many fits at once."""
    tail = (1 + level) / 2

    @cache
    def field(name: str) -> FloatArray:
        return stacked(fits, name, failed)

    @cache
    def student() -> FloatArray:
        trials = np.array([fit["k"] for fit in fits])
        if (trials == trials[0, 0]).all():
            return stdtrit(trials[0, 0] - 1, tail)
        counts = np.nan_to_num(trials, copy=False).astype(np.intp)
        return stdtrit(np.arange(counts.max() + 1) - 1.0, tail).take(counts)

    for interval in intervals:
        match interval:
            case "wald":
                quantile, se = ndtri(tail), field("se")
            case "model":
                quantile, se = ndtri(tail), field("se_model")
            case "t":
                quantile, se = student(), field("se")
            case "hksj":
                quantile, se = student(), field("se_hksj")
            case "mkh":
                quantile, se = student(), np.maximum(field("se"), field("se_hksj"))
            case _:
                raise ValueError(f"unknown interval {interval!r}")
        half_width = quantile * se
        low, high = field("estimate") - half_width, field("estimate") + half_width
        for row, fit in enumerate(fits):
            if interval == "model" and "ci_low" in fit.values:
                low[row] = np.where(failed[row], np.nan, fit["ci_low"])
                high[row] = np.where(failed[row], np.nan, fit["ci_high"])
        yield se, low, high
