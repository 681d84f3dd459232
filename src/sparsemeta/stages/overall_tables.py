"""The default tables of a user's study: each method over all cells, and why fits failed."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from sparsemeta import jobs
from sparsemeta.reporting.tables import Table, write_tables
from sparsemeta.simulation import results

_METRICS = ("theta_bias", "theta_mse", "tau2_bias", "tau2_mse", "failed")
_INTERVAL_METRICS = ("coverage", "width")


def write(performance: Path, tables: Sequence[Path]) -> None:
    about = results.about(performance)
    rows = results.read(performance, metric=[*_METRICS, *_INTERVAL_METRICS])
    reasons = [
        (method, reason, count)
        for method, counts in about["failures"].items()
        for reason, count in counts.items()
    ]
    failures = pd.DataFrame(reasons, columns=["method", "reason", "fits"])
    made = {
        "estimates": _means("Estimates", rows, ["method"], _METRICS),
        "intervals": _means("Intervals", rows, ["method", "interval"], _INTERVAL_METRICS),
        "failures": Table(
            "Why fits failed", failures, ["The command sparsemeta replay gives the data."]
        ),
    }
    write_tables(made, tables)


def _means(title: str, rows: pd.DataFrame, by: list[str], metrics: tuple[str, ...]) -> Table:
    chosen = rows[rows["metric"].isin(metrics)].astype({"metric": str})
    by = [*by, "correction"] if rows["correction"].nunique() > 1 else by
    means = chosen.groupby([*by, "metric"], observed=True)["value"].mean().unstack()
    frame = means[[metric for metric in metrics if metric in means]].reset_index()
    note = "Each cell counts equally. performance.parquet has every cell, with Monte Carlo errors."
    return Table(f"{title}, averaged over the cells", frame, [note])


if __name__ == "__main__":
    jobs.run(write)
