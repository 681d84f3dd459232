"""Chapter 3, on one study's weight, and Chapter 4, on pooling two studies.

Both measure against the variance at the true risks: exact for the risk difference, and to second
order for the ratios. Relative biases and errors are proportions.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sparsemeta import jobs
from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.options import Options
from sparsemeta.estimators.two_stage.common_effect import inverse_variance
from sparsemeta.estimators.two_stage.corrected_weights import Expansion, bias_corrected_weights
from sparsemeta.simulation import results
from sparsemeta.simulation.provenance import provenance
from sparsemeta.studies.song2024.design import ARMS, CORRECTIONS, arm_sizes, zero_methods
from sparsemeta.studies.song2024.generator import (
    Risks,
    Sampling,
    TableMasses,
    expected_tables,
    outcomes,
)

Row = dict[str, Any]


def write(weights: Path, pooling: Path, *, design: Mapping[str, Any], seed: int) -> None:
    paths = {"weights": weights, "pooling": pooling}
    for name, study in (("weights", single_weights), ("pooling", pooled_effects)):
        levels = dict(design[name])
        sampling = Sampling(seed, levels.pop("replicates"))
        frame = study(
            design["measures"],
            **levels,
            sampling=sampling if design["means"] == "sampled" else None,
        )
        run = {"seed": seed, **design}
        results.write(frame, paths[name], run=run, **provenance())


def single_weights(
    measures: Sequence[str],
    totals: Sequence[int],
    allocations: Sequence[str],
    risks: Sequence[Sequence[float]],
    sampling: Sampling | None = None,
) -> pd.DataFrame:
    """The relative bias and RMSE of both weights; under method 1, among the studies kept."""
    rows = []
    for allocation, total in product(allocations, totals):
        sizes = arm_sizes(total, allocation)
        for tables, settings in outcomes(sizes, [tuple(pair) for pair in risks], sampling):
            for labels, batch in _analyses(tables, measures):
                weights = _both_weights(batch)
                for setting, distribution in settings.items():
                    cell = {"allocation": allocation, "risk1": setting[0], "risk2": setting[1]}
                    true = _true_weight(sizes, setting, batch.options.measure)
                    rows += [
                        {**labels, **cell, "total": total, "method": method, **row}
                        for method, weight in weights.items()
                        for row in _accuracy(weight / true - 1, distribution)
                    ]
    return pd.DataFrame(rows).astype({"interval": "string"})


def pooled_effects(
    measures: Sequence[str],
    sizes: Sequence[Sequence[int]],
    risks: Sequence[float],
    sampling: Sampling | None = None,
) -> pd.DataFrame:
    """The columns of Chapter 4's tables as metrics, with the `sd` of a single meta-analysis."""
    rows = []
    for arms in sizes:
        for tables, settings in outcomes(arms, [(risk,) * len(arms) for risk in risks], sampling):
            for labels, batch in _analyses(tables, measures):
                if batch.options.correction == "drop":
                    continue  # it often leaves no study, and Chapter 4 does without it
                quantities = _both_summaries(batch)
                for setting, distribution in settings.items():
                    cell = {**labels, **dict(zip(ARMS, arms, strict=True)), "risk": setting[0]}
                    true = 1 / _true_weight(arms, setting, batch.options.measure)
                    rows += [cell | row for row in _means(quantities, true, distribution)]
    return pd.DataFrame(rows)


def _analyses(tables: Tables, measures: Sequence[str]) -> Iterator[tuple[Row, Batch]]:
    for measure in measures:
        for name in zero_methods(measure):
            options = Options(measure=measure, correction=CORRECTIONS[name])
            yield {"measure": measure, "zero_method": name}, Batch(tables, options)


def _true_weight(sizes: Sequence[int], risks: Risks, measure: str) -> float:
    return float((1 / Expansion.of(expected_tables(sizes, risks), measure).variance).sum())


def _both_weights(batch: Batch) -> dict[str, FloatArray]:
    with np.errstate(all="ignore"):
        corrected = Expansion.of(batch.corrected, batch.options.measure).weights
        weights = {"FE": batch.effects.weights, "BCW": corrected}
    return {name: np.where(batch.kept_effects, w, np.nan)[:, 0] for name, w in weights.items()}


def _accuracy(errors: FloatArray, distribution: TableMasses) -> Iterator[Row]:
    bias, square = distribution.moments(errors), distribution.moments(errors**2)
    rmse = math.sqrt(square.mean)
    for metric, value, mcse in (
        ("relative_bias", bias.mean, bias.mcse),
        ("relative_rmse", rmse, square.mcse / (2 * rmse) if rmse else 0.0),
    ):
        yield {"interval": None, "metric": metric, "value": value, "mcse": mcse, "n": bias.n}


def _both_summaries(batch: Batch) -> dict[str, FloatArray]:
    # Song keeps every sample, and `fitting` would refuse a ratio from one without events.
    usual, corrected = inverse_variance(batch), bias_corrected_weights(batch)
    return {
        "estimate_iv": usual.estimate,
        "variance_iv": usual.se**2,
        "estimate_bc": corrected.estimate,
        "variance_bc": corrected.se**2,
        "difference": corrected.estimate - usual.estimate,
        "variance_ratio": (corrected.se / usual.se) ** 2,
    }


def _means(
    quantities: Mapping[str, FloatArray], true_variance: float, distribution: TableMasses
) -> Iterator[Row]:
    found = {metric: distribution.moments(values) for metric, values in quantities.items()}
    for kind in ("iv", "bc"):
        mean, sd, mcse, n = variance = found[f"variance_{kind}"]
        found[f"variance_bias_{kind}"] = variance._replace(
            mean=mean / true_variance - 1, sd=sd / true_variance, mcse=mcse / true_variance
        )
    for metric, (mean, sd, mcse, n) in found.items():
        yield {"metric": metric, "value": mean, "mcse": mcse, "sd": sd, "n": n}


if __name__ == "__main__":
    jobs.run(write)
