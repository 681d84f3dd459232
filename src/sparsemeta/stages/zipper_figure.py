"""Draw one zipper plot, which needs each replicate's interval in a few cells.

They come from the stored fits, if the job is given those. Otherwise the cells are drawn and fitted
again. A cell's random stream depends on the cell alone, so the intervals are those once scored.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from sparsemeta import jobs
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.core.intervals import limits
from sparsemeta.estimators.fitting import complete, estimate
from sparsemeta.estimators.registry import lookup
from sparsemeta.reporting.figures import for_run
from sparsemeta.reporting.figures.canvas import house_style, notice, save
from sparsemeta.reporting.figures.entries import layout_columns
from sparsemeta.reporting.figures.labels import Spec, listed
from sparsemeta.reporting.figures.overview import zipper
from sparsemeta.reporting.figures.selection import (
    Key,
    Row,
    check_distinct,
    figure_rows,
    key_of,
    ordered_keys,
)
from sparsemeta.reporting.run_facts import RunFacts, ShownMethod
from sparsemeta.simulation import encoding, sampling
from sparsemeta.simulation.archive import Archive
from sparsemeta.simulation.grid import Cell, cells
from sparsemeta.simulation.results import about
from sparsemeta.simulation.sample import Sample, joined
from sparsemeta.simulation.stored import StoredShard

# From a cell, an analysis and a variant to the cell's sample and the variant's fit.
Source = Callable[[Cell, Mapping[str, Any], ShownMethod], tuple[Sample, Fit]]


def draw(
    results: Path,
    png: Path,
    pdf: Path,
    counts: Sequence[Path] = (),
    fits: Sequence[Path] = (),
    *,
    spec: Spec,
) -> None:
    """The entry's `where` picks one row of coverage for each panel."""
    record = about(results)
    spec = for_run.completed(spec, RunFacts.of(record))
    rows = figure_rows(spec, results)
    down, across = listed(spec.get("rows")), listed(spec.get("columns"))
    check_distinct(rows, down + across)
    order = ordered_keys(spec, rows, down + across)
    rows.sort(key=lambda row: order.index(key_of(row, down + across)))
    run = record["run"]
    source = stored(run, counts, fits) if fits else replayed(run)
    panels: dict[Key, dict[Key, zipper.Intervals]] = {}
    for row, intervals in zip(rows, intervals_behind(rows, spec, run, source), strict=True):
        panels.setdefault(key_of(row, down), {})[key_of(row, across)] = intervals
    with house_style():
        save(zipper.draw(spec, panels, spec["run"].level) if rows else notice(spec), [png, pdf])


def intervals_behind(
    rows: Sequence[Row], spec: Spec, run: Mapping[str, Any], source: Source
) -> Iterator[zipper.Intervals]:
    design, fitted = cells(run["grids"]), {}
    factors = {factor for grid in run["grids"] for factor in grid}
    for row in rows:
        levels = {factor: row[factor] for factor in factors if row[factor] is not None}
        cell = design[design.index(levels)]  # in which a whole number is still one
        analysis = {option: row[option] for option in run["analyses"]}
        variant = _variant(row, spec)
        key = (variant.label, *cell.items(), *analysis.items())
        if key not in fitted:
            sample, fit = source(cell, analysis, variant)
            fitted[key] = sample.truth["theta"], fit
        truth, fit = fitted[key]
        parts = fit.estimate, *limits(fit, row["interval"], spec["run"].level)
        yield zipper.Intervals(*(np.where(fit.failed, np.nan, part - truth) for part in parts))


def replayed(run: Mapping[str, Any]) -> Source:
    def fit(cell: Cell, analysis: Mapping[str, Any], variant: ShownMethod) -> tuple[Sample, Fit]:
        how = run["seed"], run["replicates"], run["settings"]
        batches = range(1, run.get("batches", 1) + 1)
        sample = joined([sampling.draw(run["generator"], cell, *how, b) for b in batches])
        method = lookup(variant.method).at(variant.values)
        batch = Batch(sample.tables, encoding.cell_options(cell, run["options"], analysis))
        return sample, complete(method, batch, estimate(method, batch))

    return fit


def stored(run: Mapping[str, Any], counts: Sequence[Path], fits: Sequence[Path]) -> Source:
    files: dict[str, tuple[list[Path], list[Path]]] = {}
    for kind, paths in enumerate([counts, fits]):
        for path in paths:
            files.setdefault(Archive(path).header["shard"], ([], []))[kind].append(path)
    shards = [StoredShard(*own) for own in files.values()]

    @cache
    def whole(cell: Key, analysis: Key) -> tuple[Sample, dict[str, Fit]]:
        found = next(
            shard[number]
            for shard in shards
            for number, sample in enumerate(shard.samples)
            if dict(cell) in sample["cells"]
        )
        sample = found.sample()
        options = encoding.cell_options(dict(cell), run["options"], dict(analysis))
        completed = found.completed(Batch(sample.tables, options), dict(analysis))
        return sample, {method.name: fit for method, fit in completed.items()}

    def fit(cell: Cell, analysis: Mapping[str, Any], variant: ShownMethod) -> tuple[Sample, Fit]:
        sample, by_label = whole(tuple(cell.items()), tuple(analysis.items()))
        return sample, by_label[variant.label]

    return fit


def _variant(row: Row, spec: Spec) -> ShownMethod:
    run: RunFacts = spec["run"]
    laid_out = [name for name in layout_columns(spec) if name in run.parameters]
    return next(
        variant
        for variant in run.variants
        if run.name(variant.method, variant.values, laid_out) == row["method"]
        and all(variant.values.get(name) in (None, row[name]) for name in laid_out)
    )


if __name__ == "__main__":
    jobs.run(draw)
