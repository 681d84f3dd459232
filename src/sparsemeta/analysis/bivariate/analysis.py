"""One group of studies with two outcomes, fitted by each method."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from sparsemeta.core.arrays import BoolArray, FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.fit import Status
from sparsemeta.core.measures import MEASURES
from sparsemeta.core.options import Options
from sparsemeta.core.pairs import Pairs, reported
from sparsemeta.estimators.bivariate.fitting import fit_pairs
from sparsemeta.readers.problems import listing
from sparsemeta.readers.two_outcomes import PairedOutcomes
from sparsemeta.reporting.row_formats import as_text
from sparsemeta.support.wording import (
    counted,
    decimals_for,
    effect_text,
    interval_text,
    level_text,
    variance_text,
)

_COUNTS = ("k", "k1", "k2", "k_both")
# fmt: off
_ESTIMATES = (
    "estimate1", "se1", "ci_low1", "ci_high1", "estimate2", "se2", "ci_low2", "ci_high2",
    "covariance", "difference", "difference_se", "ci_low", "ci_high",
    "tau2_1", "tau2_2", "between_covariance",
)
# fmt: on


@dataclass(frozen=True)
class PairedAnalysis:
    """One group of studies, with a row of results for each method."""

    outcomes: PairedOutcomes
    pairs: Pairs
    measure: str | None  # None where the file held effects
    level: float
    rows: tuple[dict[str, Any], ...]
    notes: tuple[str, ...]

    @property
    def ratio(self) -> bool:
        return self.measure is not None and MEASURES[self.measure].is_ratio

    def text(self) -> str:
        quantity = MEASURES[self.measure].words.capitalize() if self.measure else "Estimate"
        se = "SE of log" if self.ratio else "SE"
        header = ["Method", "Outcome", "k", quantity, f"{level_text(self.level)} CI", se, "tau2"]
        errors = [row[name] for row in self.rows for name in ("se1", "se2")]
        decimals = decimals_for(errors) + 1
        estimated = [row for row in self.rows if not math.isnan(row["difference"])]
        lines = [line for row in estimated for line in self._lines(row, decimals)]
        remarks = [f"{row['method']}: {_remark(row)}" for row in self.rows]
        heading = f"{self.outcomes.by}: {self.outcomes.group}" if self.outcomes.by else ""
        table = as_text(header, lines, left={0, 1}) if lines else ""
        return "\n\n".join(filter(None, [heading, table, "\n".join([*remarks, *self.notes])]))

    def _lines(self, row: dict[str, Any], decimals: int) -> Iterator[list[str]]:
        contrast = "Ratio, 1 over 2" if self.ratio else "Difference, 1 - 2"
        for j, label in zip(("1", "2", ""), (*self.outcomes.labels, contrast), strict=True):
            estimate, se = (f"estimate{j}", f"se{j}") if j else ("difference", "difference_se")
            yield [
                row["method"] if j == "1" else "",
                label,
                str(row[f"k{j}"]),
                effect_text(row[estimate], self.ratio, decimals),
                interval_text(row[f"ci_low{j}"], row[f"ci_high{j}"], self.ratio, decimals),
                effect_text(row[se], False, decimals),
                variance_text(row[f"tau2_{j}"]) if j else "",
            ]


def analyse(
    outcomes: PairedOutcomes, methods: list[str], options: Options, correlation: float | None
) -> PairedAnalysis:
    notes = list(outcomes.notes)

    def note(text: str, studies: BoolArray) -> None:
        names = [outcomes.names[i] for i in np.flatnonzero(studies)]
        if names:
            whole = len(names) == len(outcomes.names)
            notes.append(f"{text}: {'every study' if whole else listing(names, most=8)}.")

    if outcomes.counts is None:
        measure, (y1, v1, y2, v2, cov) = None, outcomes.values.T
    else:
        measure, cov = options.measure, math.nan
        (y1, v1), (y2, v2) = (
            _effects(tables, label, options, notes)
            for tables, label in zip(outcomes.counts, outcomes.labels, strict=True)
        )
    pairs = Pairs.of(y1, v1, y2, v2, cov)
    unknown = np.isnan(pairs.cov)
    if correlation is not None:
        note(f"A within-study correlation of {correlation:g} is assumed", unknown)
        if not unknown.any():
            notes.append("No study lacks a within-study covariance, so --correlation is not used.")
        pairs = Pairs.of(y1, v1, y2, v2, np.where(unknown, correlation * np.sqrt(v1 * v2), cov))
    elif methods != ["MMoM"]:
        note("No within-study correlation (--correlation assumes one)", unknown)
    note("The within-study correlation is beyond -1 or 1", pairs.indefinite)
    for label, y, effects in zip(outcomes.labels, (y1, y2), pairs.outcomes, strict=True):
        note(
            f"{label} has a huge variance, so counts as missing", ~np.isnan(y) & ~reported(effects)
        )
    rows = tuple(_row(name, pairs, measure, options.level) for name in methods)
    return PairedAnalysis(outcomes, pairs, measure, options.level, rows, tuple(notes))


def _effects(tables: Tables, label: str, options: Options, notes: list[str]) -> FloatArray:
    """One outcome's effects and variances, NaN where it is missing."""
    listed = ~np.isnan(tables.ai[0])
    batch = Batch(tables.map(lambda column: column[:, listed]), options)
    values = np.full((2, len(listed)), math.nan)
    values[:, listed] = np.where(batch.kept_effects, [batch.effects.y, batch.effects.v], math.nan)[
        :, 0
    ]
    corrected = (batch.corrected.n1i > batch.tables.n1i) | (batch.corrected.n2i > batch.tables.n2i)
    for trials, fate in (
        (corrected, f"had the correction `{options.correction_name}`"),
        (~batch.kept_effects, "had empty cells, so this outcome counts as missing there"),
    ):
        if trials.any():
            notes.append(f"{label}: {trials.sum()} of {counted(trials.size, 'trial')} {fate}.")
    return values


def _remark(row: dict[str, Any]) -> str:
    if row["note"]:
        return f"{row['status'].replace('_', ' ')}: {row['note']}."
    edge = (
        "A tau2 is 0."
        if 0 in (row["tau2_1"], row["tau2_2"])
        else "The between-study correlation is 1 or -1."
    )
    covariance = f"the two pooled effects have covariance {row['covariance']:z.4g}."
    return f"{covariance} {edge}" if row["status"] == Status.BOUNDARY.label else covariance


def _row(method: str, pairs: Pairs, measure: str | None, level: float) -> dict[str, Any]:
    fit = fit_pairs(method, pairs, level)
    return {
        "method": method,
        "measure": measure,
        **{name: int(fit[name][0]) for name in _COUNTS},
        **{name: float(fit[name][0]) for name in _ESTIMATES},
        "status": Status(fit.status[0]).label,
        "note": fit.note[0],
    }
