"""Study effects under the beta-binomial model (Bakbergenuly and Kulinskaya 2017, section 3).

An intra-class correlation rho multiplies the binomial variance of an arm of n by 1 + (n - 1) rho,
and so that of trial j's log ratio by 1 + a_j rho.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sparsemeta.core.arrays import BoolArray, FloatArray, row_dot, row_sum
from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.effects import Effects
from sparsemeta.core.fit import Fit, Status
from sparsemeta.estimators.two_stage.common_effect import mantel_haenszel

SINGLE_PATIENTS = "every arm has one patient, so the data say nothing of rho"
UNBOUNDED_RATIO = "the Mantel-Haenszel ratio is zero or infinite"
_WEIGHTLESS = 1e100  # as a design effect; infinity would leave an empty table, and so 0/0
_VANISHED = 1e-12  # a design effect this small is zero but for rounding


class Rho(NamedTuple):
    """An estimate with its limits, the replicates to fail for each reason, and a caution."""

    value: FloatArray
    low: FloatArray
    high: FloatArray
    refusals: Mapping[str, BoolArray] = {}
    note: str = ""


@dataclass(frozen=True)
class Overdispersion:
    """Effects with their binomial variances, a_j, and the bound below which a variance is < 0."""

    batch: Batch
    effects: Effects
    a: FloatArray
    lowest: FloatArray
    as_printed: bool  # with the paper's own treatment of zeros, since no correction was named

    @classmethod
    def of(cls, batch: Batch) -> Overdispersion:
        tables, options = batch.tables, batch.options
        # Left to itself, the thesis convention would pick Martin's correction.
        as_printed = options.follows_paper_code and options.correction == "constant"
        if not options.follows_paper_code:
            effects, a = batch.effects, _exact_slopes(batch)
        else:
            if as_printed:
                batch = with_correction(batch, "half")
            if options.effect.is_on_odds:
                effects, a = batch.effects, 2 / (1 / tables.n1i + 1 / tables.n2i) - 1
            else:
                printed, a = _as_supplement(tables)
                effects = printed if as_printed else batch.effects
        steepest = np.maximum(a, np.maximum(tables.n1i, tables.n2i) - 1).max(axis=1)
        return cls(batch, effects, a, -1 / np.maximum(steepest, 1), as_printed)

    def pooled(self, found: Rho, pooling: str) -> Fit:
        """The whole fit, given rho."""
        rho, low, high, refusals, note = found
        tables, options = self.batch.tables, self.batch.options
        inflation = 1 + self.a * rho[:, None]
        # At the bound the largest trials have no variance. As in the 2019 supplement (A.5), they
        # then take all the weight and keep their binomial variances.
        vanished = inflation < _VANISHED
        collapsed = np.asarray(vanished.any(axis=1))
        inflation[collapsed] = np.where(vanished[collapsed], 1.0, _WEIGHTLESS)
        weights = self.effects.weights / inflation
        total = row_sum(weights)
        if pooling == "iv":
            estimate, se = row_dot(weights, self.effects.y) / total, 1 / np.sqrt(total)
        else:
            estimate, se = self._mantel_haenszel(rho, collapsed, inflation)
        scatter = row_dot(weights, self.effects.squares_about(estimate))
        se_hksj = np.where(collapsed, np.nan, np.sqrt(scatter / ((tables.k - 1) * total)))

        fit = Fit.of(estimate=estimate, se=se, se_hksj=se_hksj, rho=rho, rho_low=low, rho_high=high)
        if pooling == "mh" and not options.effect.is_on_odds:
            return fit.failing(~fit.failed, "Mantel-Haenszel pooling is defined for OR only")
        fit = fit.failing(has_single_patients(tables), SINGLE_PATIENTS)
        for reason, where in refusals.items():
            fit = fit.failing(where, reason)
        unsolved = np.isnan(rho + low + high)
        return (
            fit.failing(unsolved, "the search for rho did not converge", Status.NOT_CONVERGED)
            .failing(~np.isfinite(estimate), UNBOUNDED_RATIO)
            .at_boundary((rho == self.lowest) | (rho == 1))
            .noting(collapsed, "rho is at its lower bound, where only the largest trials count")
            .noting((rho < 0) & ~collapsed, "rho is negative, which narrows the interval")
            .noting(np.full(len(rho), bool(note)), note)
        )

    def _mantel_haenszel(
        self, rho: FloatArray, collapsed: BoolArray, inflation: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Equation 3.5 and its variance: the usual ones, on counts over their design effects."""
        a, n1, c, n2 = self.batch.tables.columns
        treated, control = (np.maximum(1 + (n - 1) * rho[:, None], _VANISHED) for n in (n1, n2))
        treated[collapsed] = control[collapsed] = inflation[collapsed]
        effective = Tables(a / treated, n1 / treated, c / control, n2 / control)
        fit = mantel_haenszel(Batch(effective, self.batch.options))
        # An empty cell in the largest trials must not be filled by those without weight.
        counted = ~collapsed[:, None] | (inflation == 1)
        above, below = (row_sum(counted * cells) for cells in (a * (n2 - c), c * (n1 - a)))
        return np.where(above * below > 0, fit.estimate, np.nan), fit.se


def has_single_patients(tables: Tables) -> BoolArray:
    return row_sum(tables.n1i + tables.n2i) <= 2 * tables.k


def with_correction(batch: Batch, correction: str) -> Batch:
    if batch.options.correction_name == correction:
        return batch
    return Batch(batch.tables, replace(batch.options, correction=correction))


def _exact_slopes(batch: Batch) -> FloatArray:
    """The mean of n - 1 over the two arms, weighted by their shares of the binomial variance."""
    corrected, tables = batch.corrected, batch.tables
    if batch.options.effect.is_on_odds:
        treated = 1 / corrected.ai + 1 / corrected.bi
    else:
        treated = 1 / corrected.ai - 1 / corrected.n1i
    share = treated / Effects.of(corrected, batch.options.measure).v  # never the smoothed variance
    return tables.n2i - 1 + (tables.n1i - tables.n2i) * share


def _as_supplement(tables: Tables) -> tuple[Effects, FloatArray]:
    """The effects and a_j of Bakbergenuly et al. (2019, A.4); this a_j assumes equal arms."""
    a, n1, c, n2 = tables.columns
    # With nothing but events the printed variance is zero, so such a trial gains non-events too.
    to_totals = np.where(tables.only_events, 1.0, 0.5)
    effects = Effects.of(Tables(a + 0.5, n1 + to_totals, c + 0.5, n2 + to_totals), "RR")
    ratio, risk = np.exp(effects.y), (a + 0.5) / (n1 + 1)
    return effects, n1 * (1 + ratio - 2 * risk) / (n1 / n2 * (1 - risk) + ratio - risk) - 1
