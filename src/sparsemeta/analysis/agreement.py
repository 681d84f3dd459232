"""How far the trials agree: each one's own finding, and the large against the small."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from sparsemeta.analysis.estimates import Estimate
from sparsemeta.analysis.meta_analysis import MetaAnalysis
from sparsemeta.readers.problems import listing
from sparsemeta.support.wording import decimals_for, effect_text

# Q has little power, so trials that exclude no effect on opposite sides need less of it.
CONFLICT_P, OPPOSED_CONFLICT_P = 0.05, 0.1
SIZE_P = 0.01
LARGER = 2.0  # the large trials' mean size, as a multiple of the small ones'


@dataclass(frozen=True)
class Tally:
    """The trials by where their own intervals lie, as in the forest plot."""

    fewer: int
    more: int
    unclear: int
    conflict: bool  # they differ by more than chance explains

    @classmethod
    def of(cls, analysis: MetaAnalysis) -> "Tally":
        _, low, high = analysis.trial_effects
        fewer, more = int((high < 0).sum()), int((low > 0).sum())
        needed = OPPOSED_CONFLICT_P if fewer and more else CONFLICT_P
        conflict = bool(analysis.heterogeneity.p[0] < needed)
        return cls(fewer, more, len(low) - fewer - more, conflict)

    @property
    def shared_direction(self) -> int:
        """-1 if every trial alone found fewer events, 1 if every one found more, else 0."""
        if self.unclear or (self.fewer and self.more):
            return 0
        return -1 if self.fewer else 1


@dataclass(frozen=True)
class SizeConflict:
    """The fewest largest trials that hold half of the events, against all the others."""

    large: MetaAnalysis
    small: MetaAnalysis
    share: float  # of all events, in the large trials

    @property
    def share_text(self) -> str:
        return f"{min(self.share, 0.99):.0%}"

    @classmethod
    def of(cls, analysis: MetaAnalysis) -> "SizeConflict | None":
        """None unless there are large and small trials, and their common effects differ."""
        tables = analysis.trials.tables
        sizes, events = (tables.n1i + tables.n2i)[0], (tables.ai + tables.ci)[0]
        if not events.any():
            return None
        order = np.argsort(-sizes, kind="stable")
        shares = events[order].cumsum() / events.sum()
        count = int(np.searchsorted(shares, 0.5)) + 1
        large, small = order[:count], order[count:]
        if len(small) < 2 or sizes[large].mean() < LARGER * sizes[small].mean():
            return None
        parts = analysis.part(large.tolist()), analysis.part(small.tolist())
        if _p_of_difference(parts[0].these_trials, parts[1].these_trials) < SIZE_P:
            return cls(*parts, float(shares[count - 1]))
        return None


def size_warning(conflict: SizeConflict) -> str:
    def effect(part: MetaAnalysis) -> str:
        e, ratio = part.these_trials, part.measure.is_ratio
        decimals = decimals_for([e.estimate, e.ci_high])
        value, low, high = (effect_text(x, ratio, decimals) for x in e.with_limits)
        return f"{value} ({low} to {high})"

    names = conflict.large.trials.names
    largest = listing(names) if len(names) == 1 else f"the {len(names):,} largest"
    return (
        "Large and small trials disagree. The common "
        f"{conflict.large.measure.words} is {effect(conflict.large)} in {largest}, with "
        f"{conflict.share_text} of the events, and {effect(conflict.small)} in the "
        f"{conflict.small.trials.tables.k:,} smaller trials. An average across settings leans on "
        "the small ones, so look for bias in them, and for other differences, before using it."
    )


def _p_of_difference(first: Estimate, second: Estimate) -> float:
    difference, se = first.estimate - second.estimate, math.hypot(first.se, second.se)
    if not (math.isfinite(difference) and se > 0):
        return math.nan
    return float(2 * ndtr(-abs(difference) / se))
