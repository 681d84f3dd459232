"""Draw one zipper plot.

It needs each replicate's interval in a few cells. A cell's random stream depends on the cell
alone, so drawing and fitting those cells again gives the very intervals that were scored.
"""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from sparsemeta import jobs
from sparsemeta.core.batch import Batch
from sparsemeta.core.intervals import limits
from sparsemeta.estimators.fitting import complete, estimate
from sparsemeta.estimators.registry import lookup
from sparsemeta.reporting.figures.canvas import house_style, notice, save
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
from sparsemeta.simulation import encoding, sampling
from sparsemeta.simulation.grid import cells
from sparsemeta.simulation.results import about
from sparsemeta.simulation.sample import joined


def draw(results: Path, png: Path, pdf: Path, *, spec: Spec) -> None:
    """The entry's `where` picks one row of coverage for each panel."""
    rows = figure_rows(spec, results)
    down, across = listed(spec.get("rows")), listed(spec.get("columns"))
    check_distinct(rows, down + across)
    order = ordered_keys(spec, rows, down + across)
    rows.sort(key=lambda row: order.index(key_of(row, down + across)))
    run = about(results)["run"]
    panels: dict[Key, dict[Key, zipper.Intervals]] = {}
    for row, intervals in zip(rows, replayed(run, rows), strict=True):
        panels.setdefault(key_of(row, down), {})[key_of(row, across)] = intervals
    level = encoding.cell_options({}, run["options"], {}).level
    with house_style():
        save(zipper.draw(spec, panels, level) if rows else notice(spec), [png, pdf])


def replayed(run: Mapping[str, Any], rows: list[Row]) -> Iterator[zipper.Intervals]:
    """The intervals behind each row of results, from the record of the run that made them."""
    design, fits = cells(run["grids"]), {}
    for row in rows:
        cell = next(cell for cell in design if cell.items() <= row.items())
        analysis = {option: row[option] for option in run["analyses"]}
        key = (row["method"], *cell.items(), *analysis.items())
        if key not in fits:
            how = run["seed"], run["replicates"], run["settings"]
            batches = range(1, run.get("batches", 1) + 1)
            sample = joined([sampling.draw(run["generator"], cell, *how, b) for b in batches])
            method = lookup(row["method"])
            batch = Batch(sample.tables, encoding.cell_options(cell, run["options"], analysis))
            fit = complete(method, batch, estimate(method, batch))
            fits[key] = fit, sample.truth["theta"], batch.options.level
        fit, truth, level = fits[key]
        parts = fit.estimate, *limits(fit, row["interval"], level)
        yield zipper.Intervals(*(np.where(fit.failed, np.nan, part - truth) for part in parts))


if __name__ == "__main__":
    jobs.run(draw)
