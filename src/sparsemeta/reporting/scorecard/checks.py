"""Comparing simulated figures while allowing for their Monte Carlo errors.

A comparison is made in each scenario, where it holds, fails, or lies within `Z` standard errors
of a tie. Errors are combined as if independent, which overstates the noise in a comparison of
methods fitted to the same data, and so errs toward "within noise".
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd

Z = 2.0
MOST = 0.75  # the share of scenarios in which a general statement has to hold


class Verdict(StrEnum):
    REPLICATED = "replicated"
    WITHIN_NOISE = "within noise"
    IN_PART = "holds in part"
    CONTRADICTED = "contradicted"
    NOT_REPLICATED = "not replicated"  # of a number; format 1 also used it for the two above
    NO_EVIDENCE = "no evidence"  # the check passed, but so did its control
    UNJUDGED = "can't be judged"  # by any run, without the paper's figure or data
    NOT_CHECKABLE = "not checkable"  # by this run

    @property
    def fails(self) -> bool:
        return self in (Verdict.IN_PART, Verdict.CONTRADICTED, Verdict.NOT_REPLICATED)


class NotCheckable(LookupError):
    """The run lacks the scenarios or methods that a check needs."""


@dataclass(frozen=True)
class Range:
    """The levels of a numeric factor that lie within limits."""

    words: str
    holds: Callable[[Any], bool]


def at_least(limit: float) -> Range:
    return Range(f"≥ {limit:g}", lambda level: level >= limit)


def at_most(limit: float) -> Range:
    return Range(f"≤ {limit:g}", lambda level: level <= limit)


def over(limit: float) -> Range:
    return Range(f"> {limit:g}", lambda level: level > limit)


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    evidence: str


@dataclass(frozen=True)
class Measured:
    """Values with standard errors, one for each scenario. Arithmetic pairs equal scenarios.

    A single number, made by `of` or `mean`, pairs with every scenario.
    """

    value: pd.Series
    mcse: pd.Series

    @classmethod
    def of(cls, value: float, mcse: float = 0.0) -> Measured:
        return cls(pd.Series([float(value)]), pd.Series([float(mcse)]))

    def __len__(self) -> int:
        return len(self.value)

    def __str__(self) -> str:
        if len(self) > 1:
            return f"median {_rounded(self.value.median())}"
        value, mcse = self.value.iloc[0], self.mcse.iloc[0]
        return f"{_rounded(value)} ± {mcse:.2g}" if mcse > 0 else _rounded(value)

    def __abs__(self) -> Measured:
        return Measured(self.value.abs(), self.mcse)

    def __mul__(self, factor: float) -> Measured:
        return Measured(self.value * factor, self.mcse * abs(factor))

    def __add__(self, other: Measured | float) -> Measured:
        left, right = _paired(self, other)
        return Measured(left.value + right.value, (left.mcse**2 + right.mcse**2) ** 0.5)

    def __sub__(self, other: Measured | float) -> Measured:
        return self + other * -1

    def mean(self) -> Measured:
        """The mean over scenarios, which are simulated independently."""
        mcse = np.sqrt((self.mcse**2).sum(skipna=False)) / len(self)
        return Measured.of(self.value.mean(), mcse)


def select(frame: pd.DataFrame, **where: Any) -> pd.DataFrame:
    """The rows whose columns hold the given level, or one of a list or Range; None is a null."""
    kept = np.arange(len(frame))
    for column, wanted in where.items():
        values = frame[column].take(kept)
        if isinstance(wanted, Range):
            wanted = [level for level in values.dropna().unique() if wanted.holds(level)]
        kept = kept[values.isna() if wanted is None else values.isin(listed(wanted))]
    return frame.take(kept)


def describe(where: Mapping[str, Any]) -> str:
    return "; ".join(f"{name} {named(levels)}" for name, levels in where.items())


def named(levels: Any) -> str:
    """A group or a range has its own words."""
    return getattr(levels, "words", None) or ", ".join(map(str, listed(levels)))


def below(left: Measured | float, right: Measured | float, share: float = MOST) -> Judgement:
    """Whether `left` is less than `right` in at least `share` of the scenarios."""
    left, right = _paired(left, right)
    return _tally(right - left, share, f"{_brief(left)} against {_brief(right)}")


def above(left: Measured | float, right: Measured | float, share: float = MOST) -> Judgement:
    left, right = _paired(left, right)
    return _tally(left - right, share, f"{_brief(left)} against {_brief(right)}")


def between(measured: Measured, low: float, high: float, share: float = MOST) -> Judgement:
    margin = np.minimum(measured.value - low, high - measured.value)
    return _tally(Measured(pd.Series(margin), measured.mcse), share, str(measured))


def all_of(*outcomes: Judgement) -> Judgement:
    """The weakest verdict among the parts of a claim, or "in part" if they disagree."""
    order = [Verdict.IN_PART, Verdict.CONTRADICTED, Verdict.NOT_CHECKABLE, Verdict.WITHIN_NOISE]
    found = {outcome.verdict for outcome in outcomes}
    if {Verdict.REPLICATED, Verdict.CONTRADICTED} <= found:
        found.add(Verdict.IN_PART)
    verdict = next((v for v in order if v in found), Verdict.REPLICATED)
    return Judgement(verdict, "; ".join(outcome.evidence for outcome in outcomes))


def exactly(holds: bool, evidence: str) -> Judgement:
    """The outcome of a check that involves no simulation."""
    return Judgement(Verdict.REPLICATED if holds else Verdict.CONTRADICTED, evidence)


def _tally(margin: Measured, share: float, figures: str) -> Judgement:
    """Replicated if enough margins are clearly positive; failed, if too many are clearly not.

    A failure is a contradiction if most margins are clearly negative, or none clearly positive.
    """
    noise = Z * margin.mcse  # NaN, from a single replicate, decides nothing
    holds, fails = int((margin.value > noise).sum()), int((margin.value <= -noise).sum())
    total = len(margin)
    if holds >= share * total:
        verdict = Verdict.REPLICATED
    elif total - fails < share * total:
        verdict = Verdict.CONTRADICTED if fails > total / 2 or not holds else Verdict.IN_PART
    else:
        verdict = Verdict.WITHIN_NOISE
    if total == 1:
        return Judgement(verdict, figures)
    return Judgement(verdict, f"holds in {holds} and fails in {fails} of {total} ({figures})")


def _rounded(value: float) -> str:
    """Three digits, with 1000 written in full."""
    return f"{float(f'{value:.3g}'):g}"


def _brief(measured: Measured) -> str:
    if measured.value.nunique() == 1:
        return str(Measured.of(measured.value.iloc[0], measured.mcse.iloc[0]))
    return str(measured)


def _paired(left: Measured | float, right: Measured | float) -> tuple[Measured, Measured]:
    a, b = (x if isinstance(x, Measured) else Measured.of(x) for x in (left, right))
    if a.value.index.equals(b.value.index) and len(a):
        return a, b
    if _is_number(a) or _is_number(b):
        index = (b if _is_number(a) else a).value.index
    else:
        index = a.value.index.intersection(b.value.index)
    if index.empty:
        raise NotCheckable("this run has no scenario with both sides of the comparison")
    return _on(a, index), _on(b, index)


def _is_number(measured: Measured) -> bool:
    return len(measured) == 1 and measured.value.index.names == [None]


def _on(measured: Measured, index: pd.Index) -> Measured:
    parts = (measured.value, measured.mcse)
    if _is_number(measured):
        return Measured(*(pd.Series(part.iloc[0], index=index) for part in parts))
    return Measured(*(part.reindex(index) for part in parts))


def is_one(wanted: Any) -> bool:
    return not isinstance(wanted, list | tuple | set | frozenset | Range)


def listed(wanted: Any) -> list[Any]:
    return list(wanted) if isinstance(wanted, list | tuple | set | frozenset) else [wanted]
