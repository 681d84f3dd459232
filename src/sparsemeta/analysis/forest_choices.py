"""What a user adds to a forest plot: further columns, the trials' order and the axis's limits."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from sparsemeta.analysis.columns import cells_in, headings_in, labels_in, order_by
from sparsemeta.analysis.extras import TRIAL_ORDERS
from sparsemeta.analysis.meta_analysis import MetaAnalysis, subset
from sparsemeta.analysis.risk_of_bias import rank_of
from sparsemeta.core.arrays import FloatArray
from sparsemeta.readers.headings import key
from sparsemeta.readers.problems import InputError, listing
from sparsemeta.readers.trials import TrialSet

_WIDEST_RATIO = 1e4  # the axis has no ticks beyond this


@dataclass(frozen=True)
class ForestChoices:
    columns: dict[str, tuple[str, ...]]  # each trial's text, by heading
    limits: tuple[float, float] | None  # ratios are logs
    sort_by: str | None
    sort_keys: list[Any] | None  # by trial, with None where missing; None if they need a fit

    @classmethod
    def of(cls, analysis: MetaAnalysis) -> "ForestChoices":
        """Raises InputError at once for a choice that cannot be drawn."""
        trials, extras = analysis.trials, analysis.request.extras
        places = map(trials.sheet.require, headings_in(trials, extras.columns))
        headings = [trials.sheet.header[place] for place in places]
        return cls(
            columns={heading: cells_in(trials, heading) for heading in headings},
            limits=_limits(analysis),
            sort_by=extras.sort_trials,
            sort_keys=_sort_keys(trials, extras.sort_trials) if extras.sort_trials else None,
        )

    def order(self, effects: FloatArray, weights: FloatArray) -> Callable[[int], Any]:
        """A key by which to sort the trials' places. Those that lack the value go last."""
        if self.sort_by is None:
            return int
        keys = self.sort_keys or _known(effects if key(self.sort_by) == "effect" else -weights)
        return lambda place: (True, 0) if keys[place] is None else (False, keys[place])


def _limits(analysis: MetaAnalysis) -> tuple[float, float] | None:
    if analysis.request.extras.axis_limits is None:
        return None
    low, high = analysis.request.extras.axis_limits
    given = f"--axis-limits {low:g},{high:g}"
    if not analysis.measure.is_ratio:
        if not -1 <= low < 0 < high <= 1:
            raise InputError(f"{given}: give a difference on each side of 0, such as -0.05,0.05.")
        return low, high
    if not 1 / _WIDEST_RATIO <= low < 1 < high <= _WIDEST_RATIO:
        raise InputError(
            f"{given}: give a ratio on each side of 1, such as 0.1,10, from "
            f"{1 / _WIDEST_RATIO:g} to {_WIDEST_RATIO:g}."
        )
    return math.log(low), math.log(high)


def _sort_keys(trials: TrialSet, by: str) -> list[Any] | None:
    """A column of the file goes before an order of the same name."""
    if trials.sheet.find(by) is not None:
        return _ranks_by_column(trials, by)
    if key(by) == "year":
        return list(trials.years)
    if key(by) == "name":
        return [name.casefold() for name in trials.names]
    if key(by) not in TRIAL_ORDERS:
        raise InputError(
            f"--sort-trials {by}: give {', '.join(TRIAL_ORDERS)} or one of the columns "
            f"{listing(filter(None, trials.sheet.header))}."
        )
    return None


def _ranks_by_column(trials: TrialSet, name: str) -> list[int | None]:
    """Risks of bias go from low to high, and not by the alphabet."""
    labels = labels_in(trials, name)
    given = [place for place, label in enumerate(labels) if label]
    ranks = list(map(rank_of, labels))
    if any(ranks[place] is None for place in given):
        for rank, index in enumerate(order_by(subset(trials, given), name)):
            ranks[given[index]] = rank
    return ranks


def _known(values: FloatArray) -> list[float | None]:
    return [None if np.isnan(value) else float(value) for value in values]
