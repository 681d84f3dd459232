"""Figures 1-12 in numbers."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from sparsemeta import jobs
from sparsemeta.reporting.tables import Table, write_tables
from sparsemeta.simulation import results
from sparsemeta.studies.chen2016.design import MAIN, SCENARIO, with_figures


def write(performance: Path, tables: Sequence[Path]) -> None:
    frame = pd.DataFrame(_rows(with_figures(results.read(performance))))
    percent = ("Coverage", "Efficiency", "Lowest efficiency", "Highest efficiency", "Failed")
    formats = dict.fromkeys(percent, ".1%") | {"Largest bias": ".3f"}
    notes = [
        "Each row spans a figure's correlations. Efficiency is the variance of REML's estimate "
        "of the difference over the method's. A failed fit counts as a miss in coverage."
    ]
    write_tables({"table_summary": Table("Figures 1-12 in numbers", frame, notes, formats)}, tables)


def _rows(frame: pd.DataFrame) -> Iterator[dict[str, Any]]:
    shown = frame[frame["figure"] != MAIN]
    for (figure, method), rows in shown.groupby(["figure", "method"], observed=True):
        values = {metric: part["value"] for metric, part in rows.groupby("metric", observed=True)}
        yield {
            "Figure": figure,
            **{factor: rows[factor].iloc[0] for factor in SCENARIO[:3]},
            "Method": method,
            "Largest bias": values["bias"].abs().max(),
            "Coverage": values["coverage"].mean(),
            "Efficiency": values["relative_efficiency"].mean(),
            "Lowest efficiency": values["relative_efficiency"].min(),
            "Highest efficiency": values["relative_efficiency"].max(),
            "Failed": values["failed"].mean(),
        }


if __name__ == "__main__":
    jobs.run(write)
